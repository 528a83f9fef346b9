//! k-induction (Sheeran, Singh and Stålmarck, "Checking safety properties using induction and a SAT-solver", 2000).
//!
//! If no run is bad within `k` steps, and no path from any state is bad for the first time after `k` steps, then no
//! run is ever bad. Paths are not asked to be simple: IC3 proves what would need that.

use super::MachineAnswer;
use super::bmc::Unrolling;
use crate::budget;
use crate::model::Lit;
use crate::product::netlist::Machine;

pub(super) struct Induction {
    bad: Lit,
    assuming: Vec<Lit>,
    /// The inductive step has failed for every smaller `k`.
    depth: usize,
    stage: Stage,
    /// The assumptions that the proof has needed so far.
    core: Vec<Lit>,
}

enum Stage {
    Step,
    /// A fresh solver checks the step again.
    Confirming(Box<Unrolling>),
    /// The step is proved, and so is this number of base cases.
    Base(usize),
}

impl Induction {
    pub fn new(bad: Lit, assuming: Vec<Lit>) -> Induction {
        Induction { bad, assuming, depth: 0, stage: Stage::Step, core: Vec::new() }
    }

    /// `paths` is the unrolling from any state, and `runs` that from the initial ones.
    pub fn run(&mut self, machine: &Machine, paths: &mut Unrolling, runs: &mut Unrolling) -> MachineAnswer {
        budget::phase("k-induction");
        let (bad, assuming) = (self.bad, &self.assuming[..]);
        loop {
            budget::report(|progress| progress.iteration = self.depth as u64);
            match self.stage {
                Stage::Step if first_bad_at(machine, paths, self.depth, bad, assuming) => self.depth += 1,
                // The constraints alone exclude a bad position, so there is no invariant to check.
                Stage::Step if self.depth == 0 => return MachineAnswer::Proof(paths.core(machine, 0, assuming)),
                Stage::Step => {
                    self.core = paths.core(machine, self.depth, assuming);
                    self.stage = Stage::Confirming(Box::new(Unrolling::within(paths.lemmas.clone())));
                }
                Stage::Confirming(ref mut fresh) => {
                    let refuted = first_bad_at(machine, fresh, self.depth, bad, &self.core);
                    assert!(!refuted, "a fresh solver confirms the step");
                    self.stage = Stage::Base(0);
                }
                Stage::Base(proved) if proved == self.depth => return MachineAnswer::Proof(self.core.clone()),
                Stage::Base(proved) => {
                    if first_bad_at(machine, runs, proved, bad, assuming) {
                        return MachineAnswer::Stimulus(runs.stimulus(machine, proved + 1, None));
                    }
                    self.core.extend(runs.core(machine, proved, assuming));
                    self.stage = Stage::Base(proved + 1);
                }
            }
        }
    }
}

fn first_bad_at(machine: &Machine, unrolling: &mut Unrolling, depth: usize, bad: Lit, assuming: &[Lit]) -> bool {
    let mut assumptions = unrolling.path(machine, depth, assuming);
    assumptions.extend((0..=depth).map(|frame| unrolling.frames.literal(machine, frame, bad).negate_if(frame < depth)));
    unrolling.frames.solver.solve(&assumptions)
}
