//! Runs a machine on given inputs.

use rustc_hash::FxHashMap;

use super::{Machine, Trace};
use crate::budget;
use crate::model::{Bit, Position, Simulation};

impl Machine {
    /// The position `given`, with each latch that has a reset value set to it.
    pub fn start(&self, given: &Position) -> Position {
        let mut state = given.clone();
        state.grow(self.latches.len());
        for (index, latch) in self.latches.iter().enumerate() {
            if let Some(reset) = latch.and_then(|latch| latch.reset) {
                state.set(index, reset);
            }
        }
        state
    }

    /// The latches one step after `position`.
    pub fn after(&self, position: &Position) -> Position {
        self.next_state(&self.evaluate(position, position))
    }

    /// The run of the netlist on the inputs of `stimulus`, whose first position also sets the latches without a reset.
    pub fn run(&self, stimulus: &Trace) -> Trace {
        self.play(self.start(&stimulus.positions[0]), stimulus, usize::MAX).expect("there is no limit").0
    }

    /// The run of the netlist from the latches in `state` on the inputs of `stimulus`, and for a lasso the latches
    /// where its loop starts. `None` if the run has more than `limit` positions. The loop of a stimulus may have been
    /// closed on some latches only, so it is repeated until the netlist's position repeats.
    pub fn play(&self, mut state: Position, stimulus: &Trace, limit: usize) -> Option<(Trace, Position)> {
        let (mut positions, mut rounds, mut at) = (Vec::new(), FxHashMap::default(), Some(0));
        while let Some(now) = at {
            if positions.len() == limit {
                return None;
            }
            budget::spend(self.latches.len() as u64 / 4);
            let values = self.evaluate(&state, &stimulus.positions[now]);
            let mut position = Position::with_capacity(self.images.len());
            position.extend((0..self.images.len()).filter(|&index| values.of(self.images[index])));
            if at == stimulus.loop_start
                && let Some((start, state)) = rounds.insert(position.clone(), (positions.len(), state.clone()))
            {
                return Some((Trace { positions, loop_start: Some(start) }, state));
            }
            positions.push(position);
            let next = self.next_state(&values);
            drop(values);
            (state, at) = (next, stimulus.successor(now));
        }
        Some((Trace { positions, loop_start: None }, state))
    }

    fn evaluate<'a>(&'a self, state: &'a Position, inputs: &'a Position) -> Simulation<'a> {
        let value = |bit: Bit| if self.latch(bit).is_some() { state[bit.index()] } else { inputs[bit.index()] };
        self.circuit.simulate(value, |_| unreachable!("no gate reads the next position"))
    }

    fn next_state(&self, values: &Simulation) -> Position {
        let is_set = |&index: &usize| self.latches[index].is_some_and(|latch| values.of(latch.next));
        let mut next = Position::with_capacity(self.latches.len());
        next.extend((0..self.latches.len()).filter(is_set));
        next
    }
}
