//! The fair transition system that every input format becomes. No BDDs and no syntax here.
//!
//! A *position* gives a value to every bit. A *run* starts in a position that meets `init`, keeps
//! `invar` and every variable's `valid` at all positions, and `trans` on all steps. A *word* is an
//! infinite run on which each fairness condition holds infinitely often.

mod agent;
mod circuit;
mod run;
mod signal;
mod simulation;

pub use agent::Recall;
pub(crate) use agent::{Agent, AgentId, Memory};
pub(crate) use circuit::{Bit, Circuit, Gate, Lit};
pub(crate) use run::{Lasso, Position, Stretch, tighten};
pub use signal::Value;
pub(crate) use signal::{Signal, Term};
pub(crate) use simulation::Simulation;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::error::Location;

/// The most bits that a model may have: each takes two of the BDD library's 65,533 variables.
pub(crate) const MAX_BITS: usize = 32_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VarId(pub u32);

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    /// Never changes. No constraint needs to say so.
    Frozen,
    /// Labels the step that leaves a position. Only `trans` constrains it, and never at the next position.
    Input,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: Kind,
    /// Least significant first. Empty for a variable with one value.
    pub bits: Vec<Bit>,
    /// The bit patterns that stand for a value; reads only this variable, at this position.
    pub valid: Lit,
    /// Made by us (a monitor, the process selector, the last event): never shown, never counted.
    pub generated: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub holds: Lit,
    /// Promises that this constraint only chooses the value of one variable: whatever valid values
    /// the others have, some valid value meets all of that variable's defining constraints at once,
    /// and definitions are not circular. (In `trans` the value chosen is the next one, or for an input the
    /// present one.) Such a constraint blocks no run, so it can be dropped along with its variable.
    pub defines: Option<VarId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fairness {
    /// Over one position, inputs included.
    pub holds: Lit,
    /// CTL ignores it: it stands for COMPASSION, or for something that CTL formulas demand themselves.
    pub linear_only: bool,
}

/// A condition that makes the input an error if any valid values meet it, reachable or not.
#[derive(Clone, Debug)]
pub(crate) struct ValueCheck {
    /// May read both positions.
    pub violated: Lit,
    /// Over one position: only values that meet all of these count. Needed only once `violated` can be met.
    pub assuming: Arc<[Lit]>,
    pub message: String,
    pub location: Location,
    /// Values worth showing beside those of the variables that `violated` reads.
    pub shown: Vec<Signal>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub circuit: Circuit,
    pub variables: Vec<Variable>,
    /// The variable of each bit.
    pub owners: Vec<VarId>,
    pub init: Vec<Constraint>,
    pub invar: Vec<Constraint>,
    pub trans: Vec<Constraint>,
    pub fairness: Vec<Fairness>,
    pub agents: Vec<Agent>,
    /// The members of each synthetic agent.
    pub groups: Vec<(AgentId, Vec<AgentId>)>,
    /// What a step of a counterexample shows.
    pub signals: Vec<Signal>,
    /// The `defines` promises, and all verdicts, count only once none of these can be violated.
    pub checks: Vec<ValueCheck>,
    /// A hint: numbers or words that are copied, compared or added, so that their bits belong side by side.
    pub related: Vec<(VarId, VarId)>,
    /// A hint: variables that step by a table without a pattern, so that nothing is gained by interleaving their
    /// present and next bits.
    pub scattered: Vec<VarId>,
    /// A hint: conditions on a step, one for each interleaved component. Every step meets at least one.
    pub moves: Vec<Lit>,
    /// The order that the user asked for, top first. Bits may be missing.
    pub order: Vec<Bit>,
    /// In event automata: nothing happens at this position, which (after the first) means a dead end.
    /// Promises that every position has a successor.
    pub stutters: Option<Lit>,
    /// CTL follows paths into dead ends too, as MCMAS does where there is no fairness: every reachable state counts as
    /// fair (as an initial state, as a target of `EX` and `EU`, and among those that `K` ranges over), and only `EG`
    /// needs an infinite path.
    pub finite_paths: bool,
}

impl Model {
    /// Adds a variable of `width` bits on which every pattern is valid.
    pub fn declare(&mut self, name: String, kind: Kind, width: usize, generated: bool) -> VarId {
        let id = VarId(self.variables.len() as u32);
        let first = self.owners.len();
        self.owners.resize(first + width, id);
        let bits = (first..first + width).map(|index| Bit(index as u32)).collect();
        self.variables.push(Variable { name, kind, bits, valid: Lit::TRUE, generated });
        id
    }

    /// Notes that a variable steps by these (old, new) values. Where those follow a pattern, their upper halves
    /// form few pairs.
    pub fn note_table(&mut self, id: VarId, steps: impl Iterator<Item = (u64, u64)>) {
        let width = self.variable(id).bits.len();
        let pairs: FxHashSet<_> = steps.map(|(old, new)| (old >> (width / 2), new >> (width / 2))).collect();
        self.scattered.extend((pairs.len() > 6 << width.div_ceil(2)).then_some(id));
    }

    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn owner(&self, bit: Bit) -> &Variable {
        self.variable(self.owners[bit.index()])
    }

    pub fn reads_input(&self, lit: Lit) -> bool {
        self.circuit.support([lit]).into_iter().any(|bit| self.owner(bit).kind == Kind::Input)
    }

    pub fn bit_count(&self) -> usize {
        self.owners.len()
    }

    /// The value of every gate on the step from `now` to `next`.
    pub fn simulate<'a>(&'a self, now: &'a Position, next: &'a Position) -> Simulation<'a> {
        self.circuit.simulate(|bit| now[bit.index()], |bit| next[bit.index()])
    }
}
