//! The body of a K, over its own system: the model, and only the testers, observers and witnesses inside it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Observation, Witness};
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::symbolic::system::{Components, System};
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
}

impl BodySystem {
    /// `system` is the product of the components in which the body `holds`.
    pub fn new(agent: AgentId, observation: Rc<Observation>, holds: Compiled, system: Rc<System>, live: Bdd) -> Self {
        let Compiled { components, truth } = holds;
        let (falsifying, witnesses, persists) = (live.minus(&truth), Vec::new(), OnceCell::new());
        BodySystem { agent, observation, components, system, live, falsifying, truth, witnesses, persists }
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
        let graph = &self.system.graph;
        // A run that starts late and falsifies the body was no alternative at the earlier positions.
        if self.may_start_late() && graph.init.minus(&self.observation.silent()).meets(&self.falsifying) {
            return false;
        }
        let check = || {
            !graph.pre(&!&self.truth).meets(&self.truth)
                || !graph.reach().find(graph, &graph.pre(&self.falsifying).and(&self.truth))
        };
        *self.persists.get_or_init(|| budget::attempt(tuning::body_reduction_effort(), check).unwrap_or(false))
    }
}
