//! The states at each position number, and a counter that says which of those sets is the present one.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Place};
use crate::budget;
use crate::engine::symbolic::system::{Component, Components, Graph, Role};
use crate::engine::symbolic::temporal::{Compiled, Number};
use crate::model::tighten;

/// The live states after 0, 1, 2, ... steps. Each set is the image of the one before, and there are finitely many,
/// so after the last they repeat from `loop_start` on.
pub(crate) struct Layers {
    pub sets: Vec<Bdd>,
    pub loop_start: usize,
    graph: Rc<Graph>,
    live: Bdd,
}

#[derive(Default)]
pub(crate) struct Clocks {
    layers: Vec<Rc<Layers>>,
    /// By the number of values, and the value that follows the last.
    counters: FxHashMap<(usize, usize), Components>,
}

impl Clocks {
    pub fn layers(&mut self, graph: &Rc<Graph>, live: &Bdd) -> Rc<Layers> {
        if let Some(known) = self.layers.iter().find(|known| Rc::ptr_eq(&known.graph, graph) && known.live == *live) {
            return known.clone();
        }
        budget::phase("the states at each time");
        let (mut sets, mut times, mut layer) = (Vec::new(), FxHashMap::default(), graph.init.and(live));
        let loop_start = loop {
            if let Some(earlier) = times.insert(layer.clone(), sets.len()) {
                break earlier;
            }
            budget::iterate();
            let next = graph.post(&layer).and(live);
            sets.push(std::mem::replace(&mut layer, next));
        };
        let layers = Rc::new(Layers { sets, loop_start, graph: graph.clone(), live: live.clone() });
        self.layers.push(layers.clone());
        layers
    }

    /// The condition that is `sets[t]` at time `t`, where the sets repeat from `loop_start` on. It adds the shortest
    /// counter that will do to `model`, and none if all sets are equal.
    pub fn in_turn(&mut self, sets: Vec<Bdd>, loop_start: usize, model: &Components) -> Compiled {
        let (prefix, cycle) = tighten(sets[..loop_start].to_vec(), sets[loop_start..].to_vec());
        let (loop_start, sets) = (prefix.len(), [prefix, cycle].concat());
        if let [always] = &sets[..] {
            return Compiled { components: model.clone(), truth: always.clone() };
        }
        let counter = self.counters.entry((sets.len(), loop_start)).or_insert_with(|| counter(sets.len(), loop_start));
        let clock = Number { slots: counter.slots().collect() };
        let truth = Bdd::any(sets.iter().enumerate().map(|(time, set)| clock.is(time).and(set)));
        Compiled { components: model.union(counter), truth }
    }
}

/// Counts from 0 up to `count - 1`, and then goes on with `loop_start`.
fn counter(count: usize, loop_start: usize) -> Components {
    let clock = Number { slots: (0..count.next_power_of_two().ilog2()).map(|_| Slot::new(Place::Top)).collect() };
    let after = |time: usize| if time + 1 == count { loop_start } else { time + 1 };
    let constraints = Constraints {
        valid: vec![Bdd::any((0..count).map(|time| clock.is(time)))],
        init: vec![clock.is(0)],
        trans: vec![Bdd::any((0..count).map(|time| clock.is(time).and(&clock.next_is(after(time)))))],
        ..Constraints::default()
    };
    Components::default().with(Component::new(Role::Monitor, clock.slots, constraints))
}
