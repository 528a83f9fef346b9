//! Knowledge without memory, and common knowledge: quantifications over the reachable live states of the body's
//! system, the *worlds* (Raimondi and Lomuscio, "Automatic verification of multi-agent systems by model checking via
//! ordered binary decision diagrams", 2007). One agent is treated as a group of one.

mod clock;
mod view;

use std::rc::Rc;

pub(super) use clock::Clocks;
use rustc_hash::FxHashMap;
use view::Projection;
pub(super) use view::View;

use super::system::{Components, Graph};
use super::temporal::Compiled;
use crate::bdd::encoding::Encoding;
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::model::{AgentId, Memory};

/// The observations and clocks that one property needs for the K's of some agents.
#[derive(Default)]
pub(crate) struct Memoryless {
    /// The members of each agent that has no perfect recall.
    groups: FxHashMap<AgentId, Vec<AgentId>>,
    views: FxHashMap<AgentId, View>,
    clocks: Clocks,
}

impl Memoryless {
    /// `agents` may include some with perfect recall. Only [`Memoryless::alike`] and [`Memoryless::silent`] apply to
    /// those.
    pub fn new(encoding: &mut Encoding<'_>, agents: impl IntoIterator<Item = AgentId>) -> Memoryless {
        let mut memoryless = Memoryless::default();
        agents.into_iter().for_each(|agent| memoryless.add(encoding, agent));
        memoryless
    }

    pub fn add(&mut self, encoding: &mut Encoding<'_>, id: AgentId) {
        let model = encoding.model;
        let memory = &model.agent(id).memory;
        let members = if let Memory::Common(members) = memory { members.clone() } else { vec![id] };
        for &member in &members {
            let agent = model.agent(member);
            let view = || View::new(encoding.lits(&agent.observation()), agent.memory == Memory::Clock);
            self.views.entry(member).or_insert_with(view);
        }
        self.groups.extend((*memory != Memory::Perfect).then_some((id, members)));
    }

    /// Whether `agent` has no perfect recall, so that its K's are decided here.
    pub fn covers(&self, agent: AgentId) -> bool {
        self.groups.contains_key(&agent)
    }

    /// Whether neither `agent` nor any member of it has a memory or a clock.
    pub fn is_timeless(&self, agent: AgentId) -> bool {
        self.covers(agent) && self.members(agent).all(|view| !view.clock)
    }

    /// Where `agent` knows a body that is false in the `falsifying` ones among the `live` states of `graph`.
    /// It is exact on the reachable live states of the `model`, to which it adds at most a clock.
    pub fn knows(
        &mut self,
        agent: AgentId,
        graph: &Rc<Graph>,
        live: &Bdd,
        falsifying: &Bdd,
        model: &Components,
    ) -> Compiled {
        if self.is_timeless(agent) {
            let doubt = self.doubt(agent, graph, &graph.reachable().and(live), falsifying);
            return Compiled { components: model.clone(), truth: !doubt };
        }
        let layers = self.clocks.layers(graph, live);
        budget::phase("knowledge with a clock");
        if self.members(agent).all(|view| view.clock) {
            let doubts = layers.sets.iter().map(|layer| self.doubt(agent, graph, layer, falsifying)).collect();
            return self.clocks.in_turn(doubts, layers.loop_start, model).negate_if(true);
        }
        // A member without a clock confuses a state with itself at any other time, so the result needs no clock.
        let worlds = Bdd::any(layers.sets.iter().cloned());
        let among = |view: &View| if view.clock { &layers.sets[..] } else { std::slice::from_ref(&worlds) };
        let confusions = self.members(agent).flat_map(|view| among(view).iter().map(|set| (view.on(graph), set)));
        let connected = connected(worlds.and(falsifying), &confusions.collect::<Vec<_>>());
        let timeless = self.members(agent).find(|view| !view.clock).expect("some member has no clock");
        Compiled { components: model.clone(), truth: !timeless.on(graph).alike(&connected) }
    }

    /// `!K`, ignoring clocks: the states that look like a `falsifying` world to `agent` or, for a group, are joined to
    /// one by a chain of such steps. The result is exact on `worlds`, and reads only what is observed.
    pub fn doubt(&self, agent: AgentId, graph: &Graph, worlds: &Bdd, falsifying: &Bdd) -> Bdd {
        let confusions: Vec<_> = self.members(agent).map(|view| (view.on(graph), worlds)).collect();
        let falsifying = worlds.and(falsifying);
        confusions[0].0.alike(&if confusions.len() == 1 { falsifying } else { connected(falsifying, &confusions) })
    }

    /// A superset of `states` that also has every state that looks to some member of `agent` like one of its own.
    pub fn surroundings(&self, agent: AgentId, states: &Bdd) -> Bdd {
        let private = states.support().into_iter().filter(|&var| !self.members(agent).all(|view| view.shows(var)));
        states.exists(&private.collect::<VarSet>())
    }

    /// The states in which a single `agent` observes what it does in one of `states`.
    pub fn alike(&self, agent: AgentId, graph: &Graph, states: &Bdd) -> Bdd {
        self.views[&agent].on(graph).alike(states)
    }

    /// The states in which all that a single `agent` observes is false.
    pub fn silent(&self, agent: AgentId) -> Bdd {
        super::subset::silent(&self.views[&agent].observation)
    }

    fn members(&self, agent: AgentId) -> impl Iterator<Item = &View> {
        self.groups[&agent].iter().map(|member| &self.views[member])
    }
}

/// Least fixpoint: the closure of `found` under each *confusion*, which is an agent's projection with the worlds among
/// which it applies. This is the complement of common knowledge, the greatest fixpoint of "everybody knows". A
/// confusion is an equivalence, so one step closes the set under it, and the search ends when all in a row add nothing.
fn connected(mut found: Bdd, confusions: &[(Rc<Projection>, &Bdd)]) -> Bdd {
    budget::phase("common knowledge");
    let mut closed_under = 0;
    for (projection, worlds) in confusions.iter().cycle() {
        if closed_under == confusions.len() {
            break;
        }
        budget::iterate();
        let wider = found.or(&projection.alike(&found.and(worlds)).and(worlds));
        closed_under = if wider == found { closed_under + 1 } else { 1 };
        found = wider;
    }
    found
}
