//! The estimate of an asynchronous agent, which cannot tell how many silent steps have passed.

use std::rc::Rc;

use super::BodySystem;
use super::estimator::{Cases, Estimator};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Place};
use crate::engine::symbolic::subset;
use crate::engine::symbolic::system::Graph;

/// An estimator whose estimates are sets of whole states, closed under silent steps. A silent step of the real run
/// leaves the estimate as it is.
pub(super) struct Asynchronous {
    graph: Rc<Graph>,
    observation: Vec<Bdd>,
    silent: Bdd,
    keep: Bdd,
    hidden: Vec<Slot>,
    /// An extra member of the estimate until something is noticed. It stands for the runs whose first position is
    /// noticed.
    unstarted: Bdd,
    /// The members of an estimate that are real states, unlike `unstarted`.
    pub started: Bdd,
}

impl Asynchronous {
    pub fn new(body: &BodySystem, keep: Bdd) -> Asynchronous {
        let (graph, observation) = (body.system.graph.clone(), &body.observation);
        let mark = body.may_start_late().then(|| Slot::frozen(Place::Top));
        let started = mark.map_or(Bdd::TRUE, |mark| mark.now.bdd());
        Asynchronous {
            observation: observation.functions.clone(),
            silent: observation.silent(),
            keep: keep.and(&started),
            hidden: graph.slots.iter().copied().chain(mark).collect(),
            unstarted: graph.pick(&Bdd::TRUE).minus(&started),
            started,
            graph,
        }
    }

    /// The states one step after a member of `estimate`.
    fn post(&self, estimate: &Bdd) -> Bdd {
        let post = self.graph.post(&estimate.and(&self.started));
        if estimate.meets(&self.unstarted) { post.or(&self.graph.init.minus(&self.silent)) } else { post }
    }

    /// `states`, and what silent steps lead to from them.
    fn close(&self, states: Bdd) -> Bdd {
        debug_assert!(states.is_within(&self.keep));
        subset::closure(states, |new| self.graph.post(new).and(&self.silent).and(&self.keep))
    }

    /// Splits the noticed ones among `states` by their observation. A silent position leads to `unchanged`.
    fn classify(&self, states: &Bdd, unchanged: Bdd) -> Cases {
        let mut rest = states.and(&self.keep).minus(&self.silent);
        let mut cases = vec![(self.silent.clone(), unchanged)];
        while !rest.is_false() {
            let state = self.graph.pick(&rest);
            let letter = subset::showing(&self.observation, |bit| Some(state.meets(&self.observation[bit])));
            cases.push((letter.clone(), self.close(rest.and(&letter))));
            rest = rest.minus(&letter);
        }
        cases.push((!Bdd::any(cases.iter().map(|case| case.0.clone())), Bdd::FALSE));
        cases
    }
}

impl Estimator for Asynchronous {
    fn hidden(&self) -> &[Slot] {
        &self.hidden
    }

    fn members(&self, states: Bdd) -> Bdd {
        states.and(&self.started).or(&self.unstarted)
    }

    fn initial(&self) -> Cases {
        let unnoticed = self.close(self.graph.init.and(&self.silent).and(&self.keep));
        self.classify(&self.graph.init.or(&self.graph.post(&unnoticed)), unnoticed.or(&self.unstarted))
    }

    fn successors(&self, estimate: &Bdd, _: &Bdd) -> Cases {
        let cases = self.classify(&self.post(estimate), estimate.clone());
        cases.into_iter().map(|(letter, estimate)| (letter.rename(&self.graph.prime), estimate)).collect()
    }
}
