//! What the fixpoints of a formula start from: its atoms, and the K's that need a memory or a clock.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::label::Labeller;
use crate::bdd::{Bdd, VarSet};
use crate::engine::symbolic::Session;
use crate::engine::symbolic::memoryless::Memoryless;
use crate::engine::symbolic::session::Slice;
use crate::engine::symbolic::system::{Components, System};
use crate::engine::symbolic::temporal::Compiled;
use crate::logic::{Ctl, CtlNode};
use crate::model::{AgentId, Lit, Model};
use crate::product::Paths;

pub(super) struct LeafLabels<'p> {
    pub model: &'p Model,
    pub slice: Slice,
    pub atoms: FxHashMap<Lit, Bdd>,
    /// The formula has a `K`.
    pub epistemic: bool,
    pub memoryless: Memoryless,
    /// The labels of the K's that read an observer or a clock, each with the components that it and its body read.
    pub meanings: FxHashMap<Ctl, Compiled>,
    inputs: VarSet,
    systems: FxHashMap<Components, Rc<System>>,
}

/// A `K` that needs an observer or a clock, and has no label yet.
struct Unresolved {
    knows: Ctl,
    agent: AgentId,
    body: Ctl,
}

impl<'p> LeafLabels<'p> {
    /// Ready for `formula` and its parts, once [`LeafLabels::system_for`] has seen them.
    pub fn new(session: &mut Session<'p>, formula: &Ctl) -> LeafLabels<'p> {
        let (model, agents, lits) = (&session.problem.model, formula.agents(), formula.atoms());
        let observed = agents.iter().flat_map(|&agent| model.agent(agent).observation());
        let slice = session.slice_for(lits.iter().copied().chain(observed).collect(), Paths::Just);
        LeafLabels {
            model,
            atoms: session.encoding.lits(&lits).into_iter().zip(lits).map(|(bdd, lit)| (lit, bdd)).collect(),
            epistemic: !agents.is_empty(),
            memoryless: Memoryless::new(&mut session.encoding, agents),
            meanings: FxHashMap::default(),
            inputs: session.encoding.inputs(),
            systems: [(slice.components.clone(), slice.system.clone())].into_iter().collect(),
            slice,
        }
    }

    /// The states that belong to one of these positions, with any inputs.
    pub fn forget_inputs(&self, positions: &Bdd) -> Bdd {
        positions.exists(&self.inputs)
    }

    /// The product of the model and of all that the K's of `formula` read.
    ///
    /// An observer is a function of the path, and follows every path. So the product unfolds into the same tree as
    /// the model, and a node's label is that of its state in the product.
    pub fn system_for(&mut self, session: &mut Session<'_>, formula: &Ctl) -> Rc<System> {
        loop {
            let mut ready = self.ready(formula);
            let Some(&Unresolved { agent, ref body, .. }) = ready.first() else { break };
            let components = self.components_of(body);
            ready.retain(|other| other.agent == agent && self.components_of(&other.body) == components);
            self.resolve(session, agent, &components, ready);
        }
        self.system(&self.components_of(formula))
    }

    /// The K's of `formula` that are unresolved, and have no unresolved one inside them.
    fn ready(&self, formula: &Ctl) -> Vec<Unresolved> {
        let (mut ready, mut waiting) = (Vec::new(), FxHashSet::default());
        for part in formula.subformulas_through(|part| part.is_epistemic() && !self.meanings.contains_key(part)) {
            if part.node().operands().iter().any(|operand| waiting.contains(&operand.positive())) {
                waiting.insert(part);
            } else if let &CtlNode::Knows(agent, ref body) = part.node()
                && !self.memoryless.is_timeless(agent)
                && !self.meanings.contains_key(&part)
            {
                ready.push(Unresolved { knows: part.clone(), agent, body: body.clone() });
                waiting.insert(part);
            }
        }
        ready
    }

    /// Labels some K's of one agent, whose bodies read the same `components`.
    fn resolve(&mut self, session: &mut Session<'_>, agent: AgentId, components: &Components, all: Vec<Unresolved>) {
        let system = self.system(components);
        let mut labeller = Labeller::on_reachable(self, system.clone());
        let truths: Vec<Bdd> = all.iter().map(|one| labeller.states(&one.body)).collect();
        let live = if self.model.finite_paths { Bdd::TRUE } else { self.slice.system.live() };
        let meanings = if self.memoryless.covers(agent) {
            let meaning = |truth| self.memoryless.knows(agent, &system.graph, &live, &live.minus(truth), components);
            truths.iter().map(meaning).collect()
        } else {
            session.observe(&self.slice, agent, components, &live, &truths)
        };
        for (one, Compiled { components: own, truth }) in all.into_iter().zip::<Vec<_>>(meanings) {
            self.meanings.insert(one.knows, Compiled { components: own.union(components), truth });
        }
    }

    fn components_of(&self, formula: &Ctl) -> Components {
        let parts = formula.subformulas_through(Ctl::is_epistemic);
        let meanings = parts.iter().filter_map(|part| self.meanings.get(part));
        meanings.fold(self.slice.components.clone(), |all, meaning| all.union(&meaning.components))
    }

    fn system(&mut self, components: &Components) -> Rc<System> {
        self.systems.entry(components.clone()).or_insert_with(|| Rc::new(System::new(components))).clone()
    }
}
