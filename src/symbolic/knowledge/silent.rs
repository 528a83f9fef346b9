//! The estimate of an asynchronous agent, which cannot tell how many silent steps have passed.

use std::rc::Rc;

use super::Subject;
use super::estimator::{Cases, Estimator};
use crate::bdd::Bdd;
use crate::budget;
use crate::encoding::Slot;
use crate::symbolic::system::Graph;

/// Subsets are sets of whole states, closed under silent steps. A silent step of the real run changes nothing.
pub(super) struct Asynchronous {
    graph: Rc<Graph>,
    observation: Vec<Bdd>,
    silent: Bdd,
    keep: Bdd,
}

impl Asynchronous {
    pub fn new(subject: &Subject, keep: Bdd) -> Asynchronous {
        let observation = subject.sight.observation.clone();
        Asynchronous { graph: subject.system.graph.clone(), observation, silent: subject.sight.silent(), keep }
    }

    /// Least fixpoint: `states`, and what silent steps lead to from them.
    fn close(&self, states: Bdd) -> Bdd {
        let (mut closed, mut new) = (states.clone(), states);
        while !new.is_false() {
            budget::spend(16);
            new = self.graph.post(&new).and(&self.silent).and(&self.keep).minus(&closed);
            closed = closed.or(&new);
        }
        closed
    }

    /// Sorts the noticed ones among `states` by their observation; a silent position leads to `unchanged`.
    fn classify(&self, states: &Bdd, unchanged: Bdd) -> Cases {
        let mut rest = states.and(&self.keep).minus(&self.silent);
        let mut cases = vec![(self.silent.clone(), unchanged)];
        while !rest.is_false() {
            let state = self.graph.pick(&rest);
            let letter = Bdd::all(self.observation.iter().map(|seen| seen.clone().negate_if(!state.meets(seen))));
            cases.push((letter.clone(), self.close(rest.and(&letter))));
            rest = rest.minus(&letter);
        }
        cases.push((!Bdd::any(cases.iter().map(|case| case.0.clone())), Bdd::FALSE));
        cases
    }
}

impl Estimator for Asynchronous {
    fn hidden(&self) -> &[Slot] {
        &self.graph.slots
    }

    fn initial(&self) -> Cases {
        let unnoticed = self.close(self.graph.init.and(&self.silent).and(&self.keep));
        self.classify(&self.graph.init.or(&self.graph.post(&unnoticed)), unnoticed)
    }

    fn successors(&self, subset: &Bdd, _: &Bdd) -> Cases {
        let cases = self.classify(&self.graph.post(subset), subset.clone());
        cases.into_iter().map(|(letter, subset)| (letter.rename(&self.graph.prime), subset)).collect()
    }
}
