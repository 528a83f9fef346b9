//! Which changes of a latch seem to be for good, such as the onset of a permanent fault.
//!
//! A run that makes such a change without need is soon contradicted, and the search then has to go back to before the
//! change. So paths avoid them where they can. This steers only which run is found.

use super::system::MonitoredSystem;
use crate::engine::sat::prover::LatchValue;
use crate::model::Position;

pub(super) struct Commitments {
    /// For each value, the latches that have changed to it on some run.
    regained: [Position; 2],
}

impl Commitments {
    pub fn new(system: &MonitoredSystem) -> Commitments {
        Commitments { regained: [(); 2].map(|()| Position::with_capacity(system.machine.latches.len())) }
    }

    /// Notes the changes on a part of a run.
    pub fn watch(&mut self, path: &[Position]) {
        for step in path.windows(2) {
            self.regained[0].extend(step[0].difference(&step[1]));
            self.regained[1].extend(step[1].difference(&step[0]));
        }
    }

    /// Whether no run has been seen to get this value back.
    pub fn is_lost_for_good(&self, part: LatchValue) -> bool {
        !self.regained[usize::from(part.value())][part.bit().index()]
    }
}
