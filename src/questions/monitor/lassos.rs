//! Tells whether a state is live by looking for a fair lasso from it, with the SAT engine's provers.

use crate::engine::sat::prover::{Goal, Prover};
use crate::engine::symbolic::estimate::{Fate, LivenessProver};
use crate::model::{Bit, Lit};
use crate::product::netlist::Netlist;
use crate::tuning;

pub(super) struct Lassos {
    /// Its runs start anywhere.
    netlist: Netlist,
    /// True at the first position only.
    first: Lit,
    /// With the number of questions that it has had.
    prover: Option<(Prover, usize)>,
}

impl Lassos {
    pub fn new(mut netlist: Netlist) -> Lassos {
        netlist.init.clear();
        let bit = netlist.add_bit();
        netlist.define(bit, Some(true), Lit::FALSE);
        Lassos { first: netlist.circuit.now(bit), netlist, prover: None }
    }
}

impl LivenessProver for Lassos {
    fn fate(&mut self, values: &[(Bit, bool)]) -> Fate {
        self.prover.take_if(|(_, questions)| *questions >= tuning::monitor_prover_questions());
        let (prover, questions) = self.prover.get_or_insert_with(|| (Prover::new(self.netlist.clone()), 0));
        *questions += 1;
        let circuit = prover.circuit();
        let at_first = |&(bit, value): &(Bit, bool)| {
            let literal = circuit.now(bit).negate_if(!value);
            circuit.implies(self.first, literal)
        };
        let start: Vec<Lit> = values.iter().map(at_first).collect();
        let answer = prover.solve(Goal::lasso([]).assuming(start.iter().copied()));
        match answer.trace {
            Some(_) => Fate::Live,
            None => Fate::Dead((0..start.len()).filter(|&place| answer.core.contains(&start[place])).collect()),
        }
    }
}
