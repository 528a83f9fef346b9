//! Whether a run from an initial state enters a cube, for a log that starts anywhere.

use super::system::{MonitoredSystem, State};
use crate::engine::sat::prover::{Cube, Goal, LatchValue, Prover};
use crate::model::Lit;
use crate::tuning;

#[derive(Default)]
pub(super) struct Reachability {
    /// With a free bit that marks where a run ends. Replaced after some `questions`, since each leaves clauses behind.
    prover: Option<(Prover, Lit)>,
    questions: usize,
}

impl Reachability {
    /// A reachable state of `cube`, or else a cube around it in which no position is reachable.
    pub fn reach(&mut self, system: &MonitoredSystem, cube: &Cube) -> Result<State, Cube> {
        self.questions += 1;
        self.prover.take_if(|_| self.questions.is_multiple_of(tuning::monitor_prover_questions()));
        let (prover, last) = self.prover.get_or_insert_with(|| {
            let mut netlist = system.netlist();
            let bit = netlist.add_bit();
            let last = netlist.circuit.now(bit);
            (Prover::new(netlist), last)
        });
        // Each value is an assumption of its own, so that a proof says which of them it needs.
        let assume = |part: LatchValue| {
            let latch = prover.circuit().now(part.bit());
            prover.circuit().implies(*last, latch.negate_if(!part.value()))
        };
        let assumed: Vec<Lit> = cube.parts().map(assume).collect();
        let answer = prover.solve(Goal::reach(*last).assuming(assumed.iter().copied()));
        log::trace!("{} says whether a cube is reachable: {}", answer.method, answer.trace.is_some());
        match answer.trace {
            Some(trace) => Ok(system.state_of(trace.positions.last().expect("a run has a position"))),
            None => {
                Err(cube.parts().zip(assumed).filter(|(_, lit)| answer.core.contains(lit)).map(|it| it.0).collect())
            }
        }
    }
}
