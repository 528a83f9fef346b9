//! The body of a K, over its own system: the model, and only the testers, observers and witnesses inside it.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::{Observation, Witness};
use crate::bdd::Bdd;
use crate::bdd::encoding::Constraints;
use crate::budget;
use crate::engine::symbolic::system::{Components, Conjuncts, System};
use crate::engine::symbolic::temporal::Compiled;
use crate::model::{AgentId, Recall};
use crate::tuning;

/// `K[agent] body` is false exactly when some run with the same observations ends in `falsifying`.
/// All sets here are exact on reachable states only.
pub(crate) struct BodySystem {
    pub agent: AgentId,
    pub observation: Rc<Observation>,
    pub components: Components,
    pub system: Rc<System>,
    pub live: Bdd,
    pub falsifying: Bdd,
    pub truth: Bdd,
    /// The witnesses that are among `components`.
    pub witnesses: Vec<Rc<Witness>>,
    /// Whether no live step leads from a state where the body is true to one where it is false.
    persists: OnceCell<bool>,
    /// A brief try to find that out has been made.
    is_tried: Cell<bool>,
}

impl BodySystem {
    /// `system` is the product of the components in which the body `holds`.
    pub fn new(agent: AgentId, observation: Rc<Observation>, holds: Compiled, system: Rc<System>, live: Bdd) -> Self {
        let Compiled { components, truth } = holds;
        let (falsifying, witnesses, persists) = (live.minus(&truth), Vec::new(), OnceCell::new());
        let is_tried = Cell::new(false);
        BodySystem { agent, observation, components, system, live, falsifying, truth, witnesses, persists, is_tried }
    }

    /// `persists` says that the body is known to stay true.
    pub(super) fn with_witnesses(self, witnesses: Vec<Rc<Witness>>, persists: bool) -> Self {
        BodySystem { witnesses, persists: if persists { true.into() } else { OnceCell::new() }, ..self }
    }

    /// The length of the longest chain of witnesses inside.
    pub fn depth(&self) -> usize {
        self.witnesses.iter().map(|witness| witness.body.depth() + 1).max().unwrap_or(0)
    }

    /// Whether an asynchronous agent may confuse a run's first position with a later one of a run that began silently.
    pub(super) fn may_start_late(&self) -> bool {
        let (init, silent) = (&self.system.graph.init, || self.observation.silent());
        self.observation.recall == Recall::Async && init.meets(&silent()) && !init.is_within(&silent())
    }

    /// Whether the body is *stable*: a run that falsifies it now has falsified it, and looked like the real run, at
    /// every earlier position. `O fault` is an example. The answer may be no because the check took too long.
    pub fn is_stable(&self) -> bool {
        self.stability().unwrap_or(false)
    }

    /// Whether the body is stable, if a brief try or [`BodySystem::prove_stable`] has found that out.
    pub fn stability(&self) -> Option<bool> {
        let graph = &self.system.graph;
        // A run that starts late and falsifies the body was no alternative at the earlier positions.
        if self.may_start_late() && graph.init.minus(&self.observation.silent()).meets(&self.falsifying) {
            return Some(false);
        }
        if self.persists.get().is_none() && !self.is_tried.get() {
            let by_conjuncts = || budget::attempt(tuning::conjunct_proof_effort(), || self.is_kept_by_conjuncts());
            if tuning::use_conjunct_proofs() && by_conjuncts() == Some(true) {
                self.persists.get_or_init(|| true);
            }
            budget::attempt(tuning::body_reduction_effort(), || self.prove_stable());
            self.is_tried.set(true);
        }
        self.persists.get().copied()
    }

    /// Settles a [`BodySystem::stability`] that is open, whatever that takes.
    pub fn prove_stable(&self) -> bool {
        let graph = &self.system.graph;
        *self.persists.get_or_init(|| {
            !graph.pre(&!&self.truth).meets(&self.truth)
                || !graph.reach().find(graph, &graph.pre(&self.falsifying).and(&self.truth))
        })
    }

    /// A proof of stability that takes no image, and so does not depend on the size of the model.
    fn is_kept_by_conjuncts(&self) -> bool {
        let all = || self.components.iter().map(|component| &component.constraints);
        let constraints = Constraints {
            valid: all().flat_map(|each| each.valid.clone()).collect(),
            trans: all().flat_map(|each| each.trans.clone()).collect(),
            ..Constraints::default()
        };
        Conjuncts::new(&self.system.graph.slots, &constraints).preserve(&self.truth)
    }
}
