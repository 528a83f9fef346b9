//! Finds the largest inductive subset of some candidate invariants (Flanagan and Leino, "Houdini, an annotation
//! assistant for ESC/Java", 2001). Greatest fixpoint: a candidate is dropped if it can fail at the start, or one step
//! after a position at which all remaining candidates hold.

use super::lemmas::Lemmas;
use crate::budget;
use crate::model::Lit;
use crate::product::netlist::Machine;
use crate::sat::{Literal, Unroller};

#[derive(Default)]
pub(super) struct Houdini {
    candidates: Vec<Lit>,
    /// The frame in which candidates are refuted: 0 for the start, and then 1 for a step.
    frame: usize,
    /// The solver of the present pass, and whether the pass has dropped a candidate.
    pass: Option<(Unroller, bool)>,
}

impl Houdini {
    pub fn suggest(&mut self, candidates: impl IntoIterator<Item = Lit>) {
        self.candidates.extend(candidates.into_iter().filter(|lit| lit.as_constant().is_none()));
        self.candidates.sort_unstable();
        self.candidates.dedup();
        (self.frame, self.pass) = (0, None);
    }

    /// Adds the provable candidates to `lemmas`, and forgets the others. A frame is done only after a pass that drops
    /// nothing, so a fresh solver has confirmed the result.
    pub fn run(&mut self, machine: &Machine, lemmas: &mut Lemmas) {
        while !self.candidates.is_empty() && self.frame < 2 {
            budget::phase("candidate invariants");
            let frame = self.frame;
            let (frames, dropped) = self.pass.get_or_insert_with(|| {
                let mut frames = Unroller::shallow(frame == 0);
                let premises = lemmas.premises(machine, &self.candidates, &[]);
                if frame == 0 {
                    premises.position(machine, &mut frames, 0)
                } else {
                    premises.step(machine, &mut frames)
                }
                (frames, false)
            });
            let mut at = |frame| self.candidates.iter().map(|&lit| frames.literal(machine, frame, lit)).collect();
            let (before, after): (Vec<Literal>, Vec<Literal>) = (at(0), at(frame));
            let held = if frame == 0 { &[] } else { &before[..] };
            if frames.solver.solve_with(held, after.iter().map(|&literal| !literal)) {
                let mut kept = after.iter().map(|&literal| frames.solver.value(literal));
                self.candidates.retain(|_| kept.next() == Some(true));
                *dropped = true;
            } else {
                self.frame += usize::from(!*dropped);
                self.pass = None;
            }
        }
        self.pass = None;
        lemmas.facts.append(&mut self.candidates);
    }
}
