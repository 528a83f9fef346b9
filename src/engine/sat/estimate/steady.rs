//! States that are live because constant inputs lead from each of them to another.
//!
//! This proves a state live however long its lassos are, as they are beside a counter that runs on.

use super::system::{MonitoredSystem, State, missing_part};
use crate::engine::sat::prover::Cube;
use crate::model::{Bit, Lit, Position};
use crate::sat::{Literal, Unroller};

/// The states of `cube` that meet all constraints and all fairness conditions on the `inputs`. The successor of each
/// on those inputs is such a state again.
pub(super) struct SteadyRegion {
    cube: Cube,
    inputs: Position,
}

impl SteadyRegion {
    /// A region with the state and the inputs of `position`, if there is one. The cube starts as that state, and loses
    /// each value that a step from the region can change, as in Houdini.
    pub fn around(system: &MonitoredSystem, position: &Position) -> Option<SteadyRegion> {
        if system.evaluate(position, &system.fairness).contains(&false) {
            return None;
        }
        let (machine, mut frames) = (&system.machine, Unroller::default());
        for input in (0..machine.latches.len() as u32).map(Bit).filter(|&bit| machine.latch(bit).is_none()) {
            (0..2).for_each(|frame| frames.bind(frame, input, Literal::constant(position[input.index()])));
        }
        demands(system).for_each(|demand| frames.require(machine, 0, demand));
        let again = demands(system).map(|demand| frames.literal(machine, 1, demand)).collect();
        let (again, mut parts) = (frames.all(again), system.parts(position));
        loop {
            let [now, next] = [0, 1]
                .map(|frame| parts.iter().map(|part| part.literal(machine, &mut frames, frame)).collect::<Vec<_>>());
            if !frames.solver.solve_with(&now, next.iter().chain([&again]).map(|&kept| !kept)) {
                return Some(SteadyRegion { cube: parts.into_iter().collect(), inputs: position.clone() });
            }
            if !frames.solver.value(again) {
                return None;
            }
            parts = parts.into_iter().zip(next).filter(|&(_, kept)| frames.solver.value(kept)).map(|it| it.0).collect();
        }
    }

    pub fn contains(&self, system: &MonitoredSystem, state: &State) -> bool {
        missing_part(&self.cube, state).is_none() && {
            let mut position = self.inputs.clone();
            system.move_to(&mut position, state);
            !system.evaluate(&position, &demands(system).collect::<Vec<_>>()).contains(&false)
        }
    }
}

fn demands(system: &MonitoredSystem) -> impl Iterator<Item = Lit> {
    system.machine.invar.iter().chain(&system.fairness).copied()
}
