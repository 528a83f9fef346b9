//! The longest wait of `G (trigger -> F goal)`, by layers instead of a counter.

use std::rc::Rc;

use super::ending::continuation;
use super::question::{Finding, ProductSearch, WORST};
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::symbolic::compiler::{Compiler, Scope};
use crate::engine::symbolic::system::{Components, Direction, Reach, StateLasso, System};
use crate::logic::Response;

/// The search on the product of a response's testers.
pub(super) struct LongestWait {
    stem: Rc<System>,
    trigger: Bdd,
    waiting: Bdd,
    layers: WaitLayers,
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
        let stem = if restricted == components { system.clone() } else { compiler.systems.temporary(&restricted) };
        let host = if components.only_monitor() { compiler.systems.of_model() } else { system.clone() };
        LongestWait {
            stem,
            trigger: trigger.truth,
            waiting: waiting.truth,
            layers: WaitLayers::new(system, host, deadline),
        }
    }
}

impl ProductSearch for LongestWait {
    fn run(&mut self) -> Finding {
        let (system, stem, live) = (self.layers.system.clone(), &self.stem.graph, self.layers.host.live());
        let triggered = stem.reachable().and(&self.trigger);
        let region = || {
            let waiting = self.waiting.and(&live);
            let mut region = Reach::new(Direction::Forward, &triggered, &waiting);
            region.find(&system.graph, &Bdd::FALSE);
            region.reached().exists(&system.graph.transient).and(&waiting)
        };
        self.layers.run(&triggered, region, |target| stem.reach().path(stem, target))
    }
}

/// Layer `k` has the live states that can go on waiting for `k` more steps.
pub(super) struct WaitLayers {
    system: Rc<System>,
    /// The system that decides which states are live, and in which a word is continued.
    host: Rc<System>,
    deadline: Option<u64>,
    layers: Vec<Bdd>,
}

impl WaitLayers {
    pub fn new(system: Rc<System>, host: Rc<System>, deadline: Option<u64>) -> WaitLayers {
        WaitLayers { system, host, deadline, layers: Vec::new() }
    }

    /// Greatest fixpoint, layer by layer: the live states that can wait for `k` more steps. The layers shrink.
    ///
    /// Either the `triggered` states, which are reachable, drop out of them, which gives the least delay, or they stop
    /// shrinking, and then a wait can be as long as one likes.
    /// The loop of such a wait need not be fair, since its states are live and it can be left later.
    ///
    /// `region` gives live waiting states, among them all that a wait goes through. `path_to` gives a path from the start.
    pub fn run(
        &mut self,
        triggered: &Bdd,
        region: impl FnOnce() -> Bdd,
        path_to: impl FnOnce(&Bdd) -> Vec<Bdd>,
    ) -> Finding {
        budget::phase("longest wait");
        if self.layers.is_empty() {
            self.layers.push(region());
        }
        loop {
            budget::iterate();
            let steps = self.layers.len() as u64 - 1;
            let layer = self.layers[steps as usize].clone();
            if !layer.meets(triggered) {
                return Finding { value: if self.deadline.is_some() { 0 } else { steps }, trace: None };
            }
            let deeper = self.system.graph.pre(&layer).and(&layer);
            if deeper == layer || self.deadline == Some(steps) {
                let trace = self.deadline.map(|deadline| self.trace(path_to(&triggered.and(&layer)), deadline));
                return Finding { value: WORST, trace };
            }
            if self.deadline.is_none() {
                self.layers[steps as usize] = Bdd::FALSE;
            }
            self.layers.push(deeper);
        }
    }

    /// Continues a `path` into the last layer to a word that misses the `deadline`.
    fn trace(&self, mut path: Vec<Bdd>, deadline: u64) -> StateLasso {
        let (graph, live) = (&self.system.graph, &self.host.live());
        let (last, earlier) = self.layers.split_last().expect("there is a layer");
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
