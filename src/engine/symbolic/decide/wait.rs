//! The longest wait of `G (trigger -> F goal)`, by layers instead of a counter.

use std::rc::Rc;

use super::ending::continuation;
use super::question::{Finding, ProductSearch, WORST};
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::symbolic::compiler::{Compiler, Scope};
use crate::engine::symbolic::system::{Components, Direction, Reach, StateLasso, System};
use crate::logic::Response;

pub(super) struct LongestWait {
    stem: Rc<System>,
    system: Rc<System>,
    /// The system that decides which states are live, and in which a word is continued.
    host: Rc<System>,
    trigger: Bdd,
    waiting: Bdd,
    deadline: Option<u64>,
    /// Layer `k` has the live states that can go on waiting for `k` more steps.
    layers: Vec<Bdd>,
}

impl LongestWait {
    pub fn new(
        compiler: &mut Compiler,
        response: Response,
        deadline: Option<u64>,
        scope: &mut Scope,
        until_violation: &Components,
    ) -> LongestWait {
        let (trigger, waiting) = (compiler.test(response.trigger, scope), compiler.test(!response.goal, scope));
        let components = trigger.components.union(&waiting.components);
        let system = compiler.systems.temporary(&components);
        let restricted = components.union(until_violation);
        LongestWait {
            stem: if restricted == components { system.clone() } else { compiler.systems.temporary(&restricted) },
            host: if components.only_monitor() { compiler.systems.of_model() } else { system.clone() },
            trigger: trigger.truth,
            waiting: waiting.truth,
            layers: Vec::new(),
            system,
            deadline,
        }
    }

    fn trace(&self, triggered: &Bdd, deadline: u64, live: &Bdd) -> StateLasso {
        let graph = &self.system.graph;
        let (last, earlier) = self.layers.split_last().expect("there is a layer");
        let mut path = self.stem.graph.reach().path(&self.stem.graph, &triggered.and(last));
        let mut state = path.last().expect("a path has a state").clone();
        if earlier.len() as u64 == deadline {
            for layer in earlier.iter().rev() {
                state = graph.pick(&graph.post(&state).and(layer));
                path.push(state.clone());
            }
            return continuation(&self.host, live, &state).after(path);
        }
        let StateLasso { mut prefix, cycle } =
            self.system.lasso_through(&[], &state, last).expect("the last layer has no dead end");
        let ending = continuation(&self.host, live, &cycle[0]);
        let times = deadline.div_ceil(cycle.len() as u64).max(1);
        prefix.push((cycle, times));
        prefix.extend(ending.prefix);
        StateLasso { prefix, cycle: ending.cycle }.after(path)
    }
}

impl ProductSearch for LongestWait {
    /// Greatest fixpoint, layer by layer: the live states that can wait for `k` more steps. The layers shrink.
    ///
    /// Either the triggered states drop out of them, which gives the least delay, or they stop
    /// shrinking, and then a wait can be as long as one likes.
    /// The loop of such a wait need not be fair, since its states are live and it can be left later.
    fn run(&mut self) -> Finding {
        let graph = &self.system.graph;
        let live = self.host.live();
        let triggered = self.stem.graph.reachable().and(&self.trigger);
        budget::phase("longest wait");
        if self.layers.is_empty() {
            let waiting = self.waiting.and(&live);
            let mut region = Reach::new(Direction::Forward, &triggered, &waiting);
            region.find(graph, &Bdd::FALSE);
            self.layers.push(region.reached().exists(&graph.transient).and(&waiting));
        }
        loop {
            budget::iterate();
            let steps = self.layers.len() as u64 - 1;
            let layer = self.layers[steps as usize].clone();
            if !layer.meets(&triggered) {
                return Finding { value: if self.deadline.is_some() { 0 } else { steps }, trace: None };
            }
            let deeper = graph.pre(&layer).and(&layer);
            if deeper == layer || self.deadline == Some(steps) {
                let trace = self.deadline.map(|deadline| self.trace(&triggered, deadline, &live));
                return Finding { value: WORST, trace };
            }
            if self.deadline.is_none() {
                self.layers[steps as usize] = Bdd::FALSE;
            }
            self.layers.push(deeper);
        }
    }
}
