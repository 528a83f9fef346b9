//! The estimates of agents without perfect recall. *Layer* `n` has the live states that a word can be in at position
//! `n`. An agent with a clock confuses states of one layer, and an agent without one those of all layers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checked_run::{CheckedRun, Sight};
use super::likeness::members;
use super::oracle::Hop;
use super::system::{BodyGraph, seeing};
use super::track::{FOREVER, Index, Track};
use crate::bdd::{Bdd, Place, Var, VarSet};
use crate::budget;
use crate::model::{AgentId, Memory, Model};

struct Member {
    id: AgentId,
    clocked: bool,
    observation: Vec<Bdd>,
    /// Equates each observed function that is not a plain variable with a new variable. Only a group needs these.
    ties: Vec<Bdd>,
    tied: VarSet,
    unseen: VarSet,
}

impl Member {
    /// The states of each layer that look like one of `marked`.
    fn alike(&self, layers: &Track<Bdd>, marked: &Track<Bdd>) -> Track<Bdd> {
        let tie = |states: &Bdd| self.ties.iter().fold(states.clone(), |states, tie| states.and(tie));
        let sights = self.confused(marked).map(|states| tie(states).exists(&self.unseen));
        layers.zip(&sights, |layer, sights| tie(&layer.and(sights)).exists(&self.tied))
    }

    /// For each position, the members of `states` at all positions that the agent cannot tell from it by time.
    fn confused(&self, states: &Track<Bdd>) -> Track<Bdd> {
        if self.clocked { states.clone() } else { Track::repeat(Bdd::any(states.values().cloned()), FOREVER) }
    }
}

pub(super) struct Layers {
    graph: Rc<BodyGraph>,
    members: Vec<Member>,
    /// If no member has a clock, every layer is the union of all.
    layers: Track<Bdd>,
    /// Without a clock: the states by their distance from the start.
    frontiers: Vec<Bdd>,
    /// The results of [`Layers::rings`], for the present layers.
    rings: FxHashMap<Bdd, Rc<Vec<Track<Bdd>>>>,
}

impl Layers {
    pub fn new(graph: &Rc<BodyGraph>, model: &Model, agent: AgentId) -> Layers {
        let ids = members(model, agent);
        let member = |&id: &AgentId| {
            let observation = graph.observation(model.agent(id));
            let (plain, compound): (Vec<&Bdd>, Vec<&Bdd>) = observation.iter().partition(|f| f.support().len() < 2);
            let seen: VarSet = plain.into_iter().flat_map(Bdd::support).collect();
            let lowest = |function: &Bdd| function.support().into_iter().max_by_key(|var| var.level());
            let below = compound.iter().filter(|_| ids.len() > 1).filter_map(|function| lowest(function));
            let tied: Vec<Var> = below.map(|var| Var::new(Place::Below(var))).collect();
            Member {
                clocked: model.agent(id).memory == Memory::Clock,
                ties: tied.iter().zip(compound).map(|(var, function)| var.bdd().iff(function)).collect(),
                tied: tied.into_iter().collect(),
                unseen: graph.body.slots.iter().map(|slot| slot.0).filter(|&var| !seen.contains(var)).collect(),
                id,
                observation,
            }
        };
        let (layers, frontiers, rings) = Default::default();
        Layers { graph: graph.clone(), members: ids.iter().map(member).collect(), layers, frontiers, rings }
    }

    /// Computes the layers that bear on the first `horizon` positions of a run.
    fn explore(&mut self, horizon: Index) {
        let (graph, body) = (&self.graph, &self.graph.body);
        let needed = if self.members.iter().all(|member| member.clocked) { horizon } else { FOREVER };
        if self.layers.len() >= needed {
            return;
        }
        let next = |layer: Option<&Bdd>| {
            budget::iterate();
            layer.map_or(body.init.clone(), |layer| graph.post(layer)).and(&body.live)
        };
        self.rings.clear();
        if self.members.iter().any(|member| member.clocked) {
            let layers = Track::repeat((), needed).scan(None, |layer, ()| Some(next(layer.as_ref())));
            self.layers = layers.flat_map(Clone::clone);
            return;
        }
        let (mut frontiers, mut reached) = (Vec::new(), Bdd::FALSE);
        while let Some(new) = Some(next(frontiers.last()).minus(&reached)).filter(|new| !new.is_false()) {
            reached = reached.or(&new);
            frontiers.push(new);
        }
        (self.frontiers, self.layers) = (frontiers, Track::repeat(reached, FOREVER));
    }

    /// Least fixpoint: ring `n` has, by layer, the states that at most `n` hops join to a falsifying one. A hop goes to
    /// a state that looks the same to some member. Only common knowledge, which fails on the last ring, goes beyond
    /// ring 0.
    fn rings(&mut self, falsifying: &Bdd, horizon: Index) -> Rc<Vec<Track<Bdd>>> {
        self.explore(horizon);
        let grow = || {
            let mut rings = vec![self.layers.map(|layer| layer.and(falsifying))];
            while self.members.len() > 1 {
                let last = &rings[rings.len() - 1];
                let add = |ring: Track<Bdd>, member: &Member| ring.zip(&member.alike(&self.layers, last), Bdd::or);
                let ring = self.members.iter().fold(last.clone(), add);
                if ring.equals(last) {
                    break;
                }
                rings.push(ring);
            }
            Rc::new(rings)
        };
        self.rings.entry(falsifying.clone()).or_insert_with(grow).clone()
    }

    /// At which of the first `horizon` positions of `run` the K with these `falsifying` states is false.
    pub fn doubted(&mut self, model: &Model, run: &CheckedRun, falsifying: &Bdd, horizon: Index) -> Track<bool> {
        let rings = self.rings(falsifying, horizon);
        // The last ring is closed under the hops of all members, so any one of them gives the answer for the group.
        let member = &self.members[0];
        let sights = run.sights(model.agent(member.id)).slice(0, horizon).flat_map(Clone::clone);
        let doubtful = member.confused(&rings[rings.len() - 1]);
        sights.zip(&doubtful, |sight, states| !seeing(states, &member.observation, sight).is_false())
    }

    /// The estimate at each of `sights`. A group has none.
    pub fn possible(&mut self, sights: &Track<Option<Sight>>) -> Option<Track<Bdd>> {
        self.explore(sights.len());
        let [member] = &self.members[..] else { return None };
        Some(sights.flat_map(Clone::clone).zip(&self.layers, |sight, layer| seeing(layer, &member.observation, sight)))
    }

    /// A shortest chain from position `at` of `run` to a falsifying state. Each hop has a path to its state.
    pub fn chain(
        &mut self,
        model: &Model,
        run: &CheckedRun,
        falsifying: &Bdd,
        at: Index,
    ) -> Option<Vec<Hop<Track<Bdd>>>> {
        let rings = self.rings(falsifying, at + 1);
        let (mut state, mut at) = (self.graph.cube(run.positions.at(at)), at);
        let sight = |member: &Member| run.sights(model.agent(member.id)).at(at).clone();
        let mut sights: Vec<Sight> = self.members.iter().map(sight).collect::<Option<_>>()?;
        let (mut hops, mut nearer) = (Vec::new(), rings.len());
        while nearer > 0 {
            let hop = |ring: &Track<Bdd>| {
                self.members.iter().zip(&sights).find_map(|(member, sight)| {
                    let alike = |states: &Bdd| seeing(states, &member.observation, sight);
                    let number = if member.clocked { at } else { ring.find(0, |states| !alike(states).is_false())? };
                    Some((member.id, number, alike(ring.at(number)))).filter(|hop| !hop.2.is_false())
                })
            };
            let (ring, (agent, number, states)) = (0..nearer).find_map(|ring| Some((ring, hop(&rings[ring])?)))?;
            let path = self.path(number, &states, &state)?;
            (nearer, at) = (ring, path.len() - 1);
            state = path.at(at).clone();
            let sight = |member: &Member| Rc::new(member.observation.iter().map(|seen| seen.meets(&state)).collect());
            sights = self.members.iter().map(sight).collect();
            hops.push(Hop { agent, run: path, at });
        }
        Some(hops)
    }

    /// A path from the start to one of `states`, which are in layer `number`.
    fn path(&self, number: Index, states: &Bdd, near: &Bdd) -> Option<Track<Bdd>> {
        let stages = match self.frontiers.as_slice() {
            [] => self.layers.slice(0, number + 1),
            all => Track::lasso(all[..=all.iter().position(|frontier| frontier.meets(states))?].to_vec(), Vec::new()),
        };
        let back = stages.reversed().scan(None, |after: &Option<Bdd>, stage| {
            let wanted = after.as_ref().map_or(states.clone(), |after| self.graph.pre(after));
            Some(self.graph.pick(wanted.and(stage), after.as_ref().unwrap_or(near)))
        });
        Some(back.flat_map(Clone::clone).reversed())
    }
}
