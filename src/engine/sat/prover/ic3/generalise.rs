//! From a blocked cube to a short lemma: literals are dropped while the rest stays inductive (Bradley and Manna,
//! "Checking safety by inductive generalization of counterexamples to induction", 2007), and on hard obligations the
//! states that prevent it are blocked first (Hassan, Bradley and Somenzi, "Better generalization in IC3", 2013).

use super::Ic3;
use super::cube::{Cube, LatchValue};
use crate::product::netlist::Machine;
use crate::tuning;

impl Ic3 {
    /// The parts of a cube, sorted so that those in many recent lemmas come first.
    pub(super) fn by_activity(&self, cube: &Cube) -> Vec<LatchValue> {
        let mut parts: Vec<LatchValue> = cube.parts().collect();
        parts.sort_by(|a, b| self.activity[b.bit().index()].total_cmp(&self.activity[a.bit().index()]));
        parts
    }

    /// Learns a lemma from `parts`, which are inductive at `level`, and returns the level up to which it holds. If
    /// `thorough`, counterexamples to generalisation are blocked on the way.
    pub(super) fn learn(
        &mut self,
        machine: &Machine,
        parts: Vec<LatchValue>,
        mut level: usize,
        thorough: bool,
    ) -> usize {
        let mut parts = self.shorten(machine, parts, level, thorough);
        while level < self.frames.top()
            && let Some(core) = self.frames.inductive(machine, level + 1, &parts)
        {
            (parts, level) = (core, level + 1);
        }
        self.activity.iter_mut().for_each(|activity| *activity *= tuning::ic3_activity_decay());
        parts.iter().for_each(|part| self.activity[part.bit().index()] += 1.0);
        self.frames.add(machine, parts.into_iter().collect(), 1, level);
        level
    }

    fn shorten(
        &mut self,
        machine: &Machine,
        mut parts: Vec<LatchValue>,
        level: usize,
        thorough: bool,
    ) -> Vec<LatchValue> {
        // A lemma of the level below that is part of this one may well hold here too (Xia and others, "Searching for
        // i-good lemmas to accelerate safety model checking", 2023), so its parts are dropped last.
        let cube: Cube = parts.iter().copied().collect();
        let parent = self.frames.lemmas(level - 1).iter().find(|lemma| lemma.subsumes(&cube));
        parts.sort_by_key(|&part| !parent.is_some_and(|parent| parent.has(part)));
        let mut kept = Vec::new();
        while let Some(&dropped) = parts.iter().rfind(|part| !kept.contains(*part)) {
            let rest = parts.iter().copied().filter(|&part| part != dropped).collect();
            match self.down(machine, rest, level, &kept, thorough) {
                Some(shorter) => parts = shorter,
                None => kept.push(dropped),
            }
        }
        parts
    }

    /// An inductive sub-cube of `parts`. A state that steps into the cube is blocked, or else the cube is widened to
    /// include it. The search fails once that would drop one of `kept`, the parts that could not be dropped before.
    fn down(
        &mut self,
        machine: &Machine,
        mut parts: Vec<LatchValue>,
        level: usize,
        kept: &[LatchValue],
        thorough: bool,
    ) -> Option<Vec<LatchValue>> {
        let mut blocked = 0;
        while parts.iter().any(|part| part.excludes_reset(machine)) {
            if let Some(core) = self.frames.inductive(machine, level, &parts) {
                return Some(core);
            }
            let (shared, lost): (Vec<LatchValue>, Vec<LatchValue>) =
                parts.iter().partition(|&&part| self.frames.predecessor_has(level, part));
            if thorough && level > 1 && blocked < tuning::ic3_ctg_limit() {
                let position = self.frames.predecessor(machine, level);
                let culprit = self.lift_step(machine, &position, &parts);
                if culprit.excludes_reset(machine)
                    && let Some(core) = self.frames.inductive(machine, level - 1, &self.by_activity(&culprit))
                {
                    self.learn(machine, core, level - 1, false);
                    blocked += 1;
                    continue;
                }
            }
            if lost.iter().any(|part| kept.contains(part)) {
                break;
            }
            (parts, blocked) = (shared, 0);
        }
        None
    }
}
