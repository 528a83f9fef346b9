//! Tells whether a state is live by looking for a fair lasso from it, with the SAT engine's provers.

use crate::engine::sat::prover::Futures;
use crate::engine::symbolic::estimate::{Fate, LivenessProver};
use crate::model::Bit;
use crate::product::netlist::Netlist;
use crate::tuning;

pub(super) struct Lassos {
    netlist: Netlist,
    /// Replaced after some `questions`, since each leaves clauses behind.
    futures: Option<Futures>,
    questions: usize,
}

impl Lassos {
    pub fn new(netlist: Netlist) -> Lassos {
        Lassos { netlist, futures: None, questions: 0 }
    }
}

impl LivenessProver for Lassos {
    fn fate(&mut self, values: &[(Bit, bool)]) -> Fate {
        self.questions += 1;
        self.futures.take_if(|_| self.questions.is_multiple_of(tuning::monitor_prover_questions()));
        let futures = self.futures.get_or_insert_with(|| Futures::new(self.netlist.clone()));
        futures.dead_part(values).map_or(Fate::Live, Fate::Dead)
    }
}
