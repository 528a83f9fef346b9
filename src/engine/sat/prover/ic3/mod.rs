//! IC3 (Bradley, "SAT-based model checking without unrolling", 2011), in the form of Eén, Mishchenko and Brayton
//! ("Efficient implementation of property directed reachability", 2011).
//!
//! Each bad position of the top frame is traced back until it is blocked by a lemma, or a reset state is met. Then
//! a frame is added, and lemmas move up where they can. A level that is left without lemmas has the same frame as
//! the next: that frame is closed under steps and has no bad position. Every lemma is right when it is added, so the
//! budget may unwind anywhere.

mod cube;
mod frames;
mod generalise;
mod lifting;

pub(crate) use cube::{Cube, LatchValue};
pub(crate) use lifting::Lifter;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lemmas::Premises;
use crate::budget;
use crate::model::{Lit, Position};
use crate::product::netlist::{Machine, Trace};
use crate::tuning;
use frames::Frames;

/// A proof obligation: states that lead to a bad position. On the inputs of `position`, each of them meets the
/// constraints and steps into the cube of `successor`, or is bad if there is none.
struct Obligation {
    cube: Cube,
    position: Position,
    successor: Option<usize>,
    /// How many predecessors have been blocked.
    blocked: usize,
}

pub(super) enum Outcome {
    Stimulus(Trace),
    /// Lemmas that are inductive together, and exclude the bad positions.
    Invariant(Vec<Cube>),
}

pub(super) struct Ic3 {
    frames: Frames,
    obligations: Vec<Obligation>,
    /// Obligations by the level at which they are to be blocked: the lowest first, and of those the newest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    /// While lemmas are propagated: the present level, and its lemmas that have not been tried.
    propagating: Option<(usize, Vec<Cube>)>,
    /// For each bit, how much recent lemmas have used it.
    activity: Vec<f64>,
    lifter: Lifter,
}

impl Ic3 {
    pub fn new(premises: Premises) -> Ic3 {
        let (obligations, queue, activity, lifter) = Default::default();
        Ic3 { frames: Frames::new(premises), obligations, queue, propagating: None, activity, lifter }
    }

    pub fn premises(&self) -> &Premises {
        &self.frames.premises
    }

    /// Finds a run to `bad`, or an invariant. After a run, it may be called again for a `bad` that is reached later.
    pub fn run(&mut self, machine: &Machine, bad: Lit) -> Outcome {
        budget::phase("IC3");
        self.activity.resize(machine.latches.len(), 0.0);
        loop {
            let top = self.frames.top();
            budget::report(|progress| progress.iteration = top as u64);
            if let Some(level) = self.propagate(machine) {
                return Outcome::Invariant(self.frames.lemmas_from(level).cloned().collect());
            }
            if let Some(stimulus) = self.block(machine) {
                self.queue.clear();
                return Outcome::Stimulus(stimulus);
            }
            self.obligations.clear();
            match self.frames.bad_position(machine, top, bad) {
                Some(position) => {
                    let roots = self.premises().constraints(machine).chain([bad]).collect();
                    let cube = self.lifter.lift(machine, &position, &self.activity, roots);
                    self.oblige(top, Obligation { cube, position, successor: None, blocked: 0 });
                }
                None => {
                    let sizes = || (1..=top).map(|level| self.frames.lemmas(level).len()).collect::<Vec<_>>();
                    log::trace!("IC3: lemmas {:?}, after effort {}", sizes(), budget::spent());
                    self.frames.grow();
                    self.propagating = Some((0, Vec::new()));
                }
            }
        }
    }

    fn oblige(&mut self, level: usize, obligation: Obligation) {
        self.queue.push((Reverse(level), self.obligations.len()));
        self.obligations.push(obligation);
    }

    /// A cube of states that step into the cube `parts` on the inputs of `position`.
    fn lift_step(&mut self, machine: &Machine, position: &Position, parts: &[LatchValue]) -> Cube {
        let next = |part: &LatchValue| Some(machine.latch(part.bit())?.next.negate_if(!part.value()));
        let constraints = self.premises().constraints(machine).chain(machine.step.iter().copied());
        let roots = constraints.chain(parts.iter().filter_map(next)).collect();
        self.lifter.lift(machine, position, &self.activity, roots)
    }

    /// Blocks all obligations. If one contains a reset state, returns the run from there.
    fn block(&mut self, machine: &Machine) -> Option<Trace> {
        while let Some(&(Reverse(level), index)) = self.queue.peek() {
            let Obligation { cube, successor, .. } = &self.obligations[index];
            if !cube.excludes_reset(machine) {
                let chain = std::iter::successors(Some(index), |&index| self.obligations[index].successor);
                let positions = chain.map(|index| self.obligations[index].position.clone()).collect();
                return Some(Trace { positions, loop_start: None });
            }
            debug_assert!(level > 0, "frame 0 has only reset states");
            let (parts, successor) = (self.by_activity(cube), *successor);
            let blocked = if let Some(blocked) = self.frames.blocked_at(level, cube) {
                blocked
            } else if let Some(core) = self.frames.inductive(machine, level, &parts) {
                let tries = successor.map_or(0, |successor| {
                    self.obligations[successor].blocked += 1;
                    self.obligations[successor].blocked
                });
                self.learn(machine, core, level, tries > tuning::ic3_ctg_after())
            } else {
                let position = self.frames.predecessor(machine, level);
                let cube = self.lift_step(machine, &position, &parts);
                self.oblige(level - 1, Obligation { cube, position, successor: Some(index), blocked: 0 });
                continue;
            };
            // These states lead to a bad one, so they must be blocked at every level in the end.
            self.queue.pop();
            self.queue.extend((blocked < self.frames.top()).then_some((Reverse(blocked + 1), index)));
        }
        None
    }

    /// Propagates lemmas after a frame has been added. Returns a level that is left without any: its frame is
    /// inductive.
    fn propagate(&mut self, machine: &Machine) -> Option<usize> {
        while let Some((level, untried)) = &mut self.propagating {
            if let Some(lemma) = untried.last() {
                if self.frames.lemmas(*level).contains(lemma)
                    && let Some(core) = self.frames.inductive(machine, *level + 1, &lemma.parts().collect::<Vec<_>>())
                {
                    let from = if core.len() < lemma.parts().len() { 1 } else { *level + 1 };
                    self.frames.add(machine, core.into_iter().collect(), from, *level + 1);
                }
                untried.pop();
            } else if *level > 0 && self.frames.lemmas(*level).is_empty() {
                return Some(*level);
            } else if *level + 1 < self.frames.top() {
                *level += 1;
                *untried = self.frames.lemmas(*level).to_vec();
                untried.sort_by_key(|lemma| Reverse(lemma.parts().len()));
            } else {
                self.propagating = None;
            }
        }
        None
    }
}
