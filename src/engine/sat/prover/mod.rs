//! The provers: whether a netlist has a run to a bad position, or a fair lasso.

mod bmc;
mod futures;
mod houdini;
mod ic3;
mod induction;
mod lemmas;
mod liveness;
mod search;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use futures::Futures;
pub(crate) use ic3::{Cube, LatchValue, Lifter};
pub(crate) use search::{GoalSearch, Method};

use crate::model::{Circuit, Lit};
use crate::product::netlist::{Machine, Netlist, Trace};
use crate::schedule::{Attempt, Turn};

/// What a wanted run must do. All conditions are on one position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// End in a position where this holds. It need have no successor, and fairness plays no part.
    Reach(Lit),
    /// Be a lasso whose loop meets each of these, and each fairness condition of the netlist.
    Lasso(Vec<Lit>),
}

impl Target {
    fn conditions(&self) -> &[Lit] {
        match self {
            Target::Reach(bad) => std::slice::from_ref(bad),
            Target::Lasso(fair) => fair,
        }
    }
}

/// The question to a prover: is there such a run?
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Goal {
    pub target: Target,
    /// Conditions that hold at every position of the run, such as the values of selector bits.
    pub assuming: Vec<Lit>,
}

impl Goal {
    pub fn reach(bad: Lit) -> Goal {
        Goal { target: Target::Reach(bad), assuming: Vec::new() }
    }

    pub fn lasso(fair: impl IntoIterator<Item = Lit>) -> Goal {
        Goal { target: Target::Lasso(fair.into_iter().collect()), assuming: Vec::new() }
    }

    pub fn assuming(mut self, conditions: impl IntoIterator<Item = Lit>) -> Goal {
        self.assuming.extend(conditions);
        self
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// A run over all bits of the netlist, or `None` if it is proved that there is none.
    pub trace: Option<Trace>,
    /// If there is no run: a subset of the goal's assumptions that suffices to rule it out.
    pub core: Vec<Lit>,
    pub method: Method,
}

/// What one method finds, in terms of the machine.
enum MachineAnswer {
    /// A run, given by the values of the inputs and the first values of the latches.
    Stimulus(Trace),
    /// There is no run under these assumptions.
    Proof(Vec<Lit>),
}

/// One netlist, with all that its goals share: the simplified machine, its unrollings and the lemmas. It remains usable
/// after an interruption.
pub(crate) struct Prover {
    netlist: Netlist,
    machine: Machine,
    houdini: houdini::Houdini,
    lemmas: lemmas::Lemmas,
    unrolling: bmc::Unrolling,
    /// The unrolling from any state, for induction.
    paths: Option<bmc::Unrolling>,
}

impl Prover {
    pub fn new(netlist: Netlist) -> Prover {
        let machine = Machine::of(&netlist);
        let (houdini, lemmas) = Default::default();
        Prover { netlist, machine, houdini, lemmas, unrolling: bmc::Unrolling::anchored(), paths: None }
    }

    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// The circuit, to which a caller may add the gates of further goals.
    pub fn circuit(&mut self) -> &mut Circuit {
        &mut self.netlist.circuit
    }

    /// Adds a bit that starts as `reset`. Its next value is a condition on one position, made from its present value.
    pub fn add_latch(&mut self, reset: bool, next: impl FnOnce(&mut Circuit, Lit) -> Lit) -> Lit {
        let bit = self.netlist.add_bit();
        let now = self.netlist.circuit.now(bit);
        let next = next(&mut self.netlist.circuit, now);
        self.netlist.define(bit, Some(reset), next);
        self.machine.add_latch(Some(reset), |machine, image| {
            machine.images.push(image);
            machine.translate(&self.netlist, next)
        });
        now
    }

    /// Suggests invariants: conditions on one position. Those that are inductive together become lemmas.
    pub fn suggest(&mut self, candidates: impl IntoIterator<Item = Lit>) {
        self.houdini.suggest(candidates.into_iter().map(|lit| self.machine.translate(&self.netlist, lit)));
    }

    /// Races all methods until one answers.
    pub fn solve(&mut self, goal: Goal) -> Answer {
        let mut search = GoalSearch::new(goal);
        loop {
            match search.resume(self) {
                Turn::Answer(answer) => return answer,
                Turn::NotYet => {}
                Turn::Withdrawn => unreachable!("the methods together are complete"),
            }
        }
    }
}
