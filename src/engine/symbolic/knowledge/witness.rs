//! The witness method guesses an alternative: `!K body` is read as "the twin's copy still looks like the real run, and
//! falsifies the body".
//!
//! That implies `!K body`, so a counterexample found with it is real. It finds every counterexample if one alternative
//! can serve wherever `!K body` is needed: at a single position, or at any number if the body is stable, since a run
//! that falsifies it late has falsified it all along (and by König's lemma, for ever). The copy needs no fairness,
//! since a falsifying state is live, and each position may continue it differently.

use std::rc::Rc;

use super::BodySystem;
use super::body_set::BodySet;
use super::twin::Twin;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Place, Renaming, VarSet};
use crate::engine::symbolic::system::{Component, Components, Role, StateLasso};
use crate::engine::symbolic::temporal::Compiled;
use crate::model::Recall;

pub(crate) struct Witness {
    pub body: Rc<BodySystem>,
    /// The meaning of the negated K.
    pub doubt: Compiled,
    /// Confines a system to the paths on which the copy still looks like the real run.
    pub following: Components,
    /// From the variables of the body's system to the copy's.
    copy: Renaming,
}

impl Witness {
    /// `body_set` has a single body. Witnesses in one product need different numbers.
    pub(super) fn new(body_set: &BodySet, model: &Components, number: usize) -> Witness {
        let twin = Twin::new(body_set, number);
        let falsifies = twin.falsifies(body_set.first());
        let Twin { mut slots, constraints, agree, copy, .. } = twin;
        let alive = Slot::new(Place::Top);
        slots.push(alive);
        let guard = |bit: Bdd, parts: Vec<Bdd>| parts.iter().map(|part| bit.implies(part)).collect();
        let constraints = Constraints {
            init: guard(alive.now.bdd(), constraints.init),
            invar: guard(alive.now.bdd(), [constraints.invar, agree].concat()),
            trans: guard(alive.next.bdd(), [constraints.trans, vec![alive.now.bdd()]].concat()),
            ..constraints
        };
        let components = model.with(Component::new(Role::Monitor, slots, constraints));
        let constraints = Constraints { invar: vec![alive.now.bdd()], ..Constraints::default() };
        Witness {
            body: body_set.bodies[0].clone(),
            doubt: Compiled { components, truth: falsifies.and(&alive.now.bdd()) },
            following: Components::default().with(Component::new(Role::Prophecy, Vec::new(), constraints)),
            copy,
        }
    }

    /// The alternatives in `trace`: the copy's path up to the last `!K`, continued to a word, and those of the
    /// witnesses inside the body. An asynchronous copy skips its silent steps, and so gives none.
    pub fn runs(&self, trace: &StateLasso) -> Vec<StateLasso> {
        let (system, states) = (&self.body.system, trace.states());
        let doubts = states.iter().rposition(|state| state.is_within(&self.doubt.truth));
        let Some(last) = doubts.filter(|_| self.body.observation.recall == Recall::Sync) else { return Vec::new() };
        let twin = |state: &&Bdd| {
            let set: VarSet = state.path().into_iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
            Bdd::cube(system.graph.now.vars().iter().map(|&var| (var, set.contains(self.copy.of(var)))))
        };
        let path: Vec<Bdd> = states[..=last].iter().map(twin).collect();
        let run = system.lasso(&path[last], &self.body.live).expect("a falsifying state is live").after(path);
        let inner: Vec<StateLasso> = self.body.witnesses.iter().flat_map(|witness| witness.runs(&run)).collect();
        [run].into_iter().chain(inner).collect()
    }
}
