//! A cycle by simulation under static priorities.
//!
//! A walk that always takes the first event, or always the last, is deterministic, so it closes once a state comes
//! again. In a pipeline one of the two fills every stage first, and the other takes a single item through.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Graph, Trace};
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::tuning;

/// Walks that take steps in turn. Being interrupted by a budget leaves them sound.
pub(crate) struct Walks {
    open: VecDeque<Walk>,
    /// The variables that do not name the event.
    lasting: VarSet,
    longest: usize,
}

struct Walk {
    /// The value that it prefers for the bits of an event.
    prefers: bool,
    states: Vec<Bdd>,
    places: FxHashMap<Bdd, usize>,
}

impl Walks {
    /// They go on from `path`. Without interleaving there is only one.
    pub fn new(graph: &Graph, path: &[Bdd]) -> Walks {
        let walk = |prefers| Walk { prefers, states: path.to_vec(), places: path.iter().cloned().zip(0..).collect() };
        Walks {
            open: graph.is_interleaved().then_some(true).into_iter().chain([false]).map(walk).collect(),
            lasting: graph.now.vars().iter().copied().filter(|&var| !graph.transient.contains(var)).collect(),
            longest: path.len() + tuning::walk_steps_per_bit() * graph.slots.len(),
        }
    }

    /// A lasso that stays `within` and meets all `conditions` on its cycle, if a walk closes so.
    pub fn run(&mut self, graph: &Graph, conditions: &[Bdd], within: &Bdd) -> Option<Trace> {
        while let Some(Walk { prefers, states, places }) = self.open.front_mut() {
            budget::iterate();
            let onward = graph.post(&states[states.len() - 1]).and(within);
            if !onward.is_false() && states.len() < self.longest {
                let state = graph.pick(&onward.and(&Bdd::cube(onward.exists(&self.lasting).path_towards(*prefers))));
                let Some(&entry) = places.get(&state) else {
                    places.insert(state.clone(), states.len());
                    states.push(state);
                    self.open.rotate_left(1);
                    continue;
                };
                let (prefix, cycle) = states.split_at(entry);
                if conditions.iter().all(|fair| cycle.iter().any(|state| state.meets(fair))) {
                    return Some(Trace { prefix: vec![(prefix.to_vec(), 1)], cycle: cycle.to_vec() });
                }
            }
            self.open.pop_front();
        }
        None
    }
}
