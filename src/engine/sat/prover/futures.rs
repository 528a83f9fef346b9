//! Whether a state is live: whether a fair lasso starts from it.

use super::{Goal, Prover};
use crate::model::{Bit, Lit};
use crate::product::netlist::Netlist;

/// A prover for the runs of a netlist that start anywhere.
pub(crate) struct Futures {
    pub prover: Prover,
    /// True at the first position only.
    first: Lit,
}

impl Futures {
    /// The initial condition of `netlist` is ignored.
    pub fn new(mut netlist: Netlist) -> Futures {
        netlist.init.clear();
        let first = netlist.add_bit();
        netlist.define(first, Some(true), Lit::FALSE);
        Futures { first: netlist.circuit.now(first), prover: Prover::new(netlist) }
    }

    /// The assumption that a run starts in a position that meets `condition`.
    pub fn starting_with(&mut self, condition: Lit) -> Lit {
        self.prover.circuit().implies(self.first, condition)
    }

    /// If no fair lasso starts with these `values`, the places among them of some that are enough to rule it out.
    pub fn dead_part(&mut self, values: &[(Bit, bool)]) -> Option<Vec<usize>> {
        let assume = |&(bit, value): &(Bit, bool)| {
            let now = self.prover.circuit().now(bit);
            self.starting_with(now.negate_if(!value))
        };
        let assumed: Vec<Lit> = values.iter().map(assume).collect();
        let answer = self.prover.solve(Goal::lasso([]).assuming(assumed.iter().copied()));
        answer
            .trace
            .is_none()
            .then(|| (0..values.len()).filter(|&place| answer.core.contains(&assumed[place])).collect())
    }
}
