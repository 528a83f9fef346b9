//! Decides invariants. Those with the same cone share one prover.

use super::prover::{Goal, Prover};
use crate::engine::{ConeRuns, Decision};
use crate::model::{Lit, Model};
use crate::product::netlist::Netlist;
use crate::product::{Cone, Rules};

pub(super) struct Invariants {
    pub cone: Cone,
    prover: Prover,
}

impl Invariants {
    pub fn new(model: &Model, rules: &Rules, cone: Cone) -> Invariants {
        Invariants { prover: Prover::new(Netlist::of(model, rules, &cone)), cone }
    }

    pub fn decide(&mut self, model: &Model, invariant: Lit) -> Decision {
        // An invariant that reads an input counts only at positions that have a successor.
        let bad = match model.reads_input(invariant) {
            true => self.prover.add_latch(false, |_, _| !invariant),
            false => !invariant,
        };
        let answer = self.prover.solve(Goal::reach(bad));
        Decision {
            holds: answer.trace.is_none(),
            method: format!("sat: {}", answer.method),
            statistics: vec![("cone_bits", self.cone.bits(model).count() as u64)],
            delay: None,
            runs: answer.trace.map(|run| ConeRuns::new(&self.cone, [run.lasso(model.bit_count())])),
        }
    }
}
