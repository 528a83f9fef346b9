//! Evaluates K's exactly, on the BDDs of their bodies' systems.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::alternative::{Path, Search};
use super::checked_run::CheckedRun;
use super::counterexample::{Coverage, EstimateHistory};
use super::layers::Layers;
use super::observer::{Follower, Subset};
use super::oracle::{Doubt, Oracle, Pairing, Suspect};
use super::replay::atoms;
use super::summary::revelation;
use super::system::{Bodies, BodyGraph};
use super::track::{FOREVER, Index, Track};
use super::truth::Truth;
use crate::bdd::Bdd;
use crate::budget::{self, Limit};
use crate::input::Problem;
use crate::logic::{Formula, Node, Property};
use crate::model::{AgentId, Kind, Lasso, Memory, Position};

/// What an agent holds possible in one system. All K's with that agent and system share it.
enum Tracker {
    Recalling(Follower),
    Forgetful(Layers),
}

#[derive(Clone)]
struct Knowledge {
    system: Rc<BodyGraph>,
    /// An index into [`ExactOracle::trackers`].
    tracker: usize,
    truth: Bdd,
    /// The live states in which the body is false.
    falsifying: Bdd,
}

pub(super) struct ExactOracle<'a> {
    bodies: &'a mut dyn Bodies,
    problem: &'a Problem,
    property: &'a Property,
    trackers: Vec<(AgentId, Rc<BodyGraph>, Tracker)>,
    knowledge: FxHashMap<Formula, Knowledge>,
}

impl<'a> ExactOracle<'a> {
    pub fn new(bodies: &'a mut dyn Bodies, problem: &'a Problem, property: &'a Property) -> Self {
        ExactOracle { bodies, problem, property, trackers: Vec::new(), knowledge: FxHashMap::default() }
    }

    fn learn(&mut self, knows: Formula, id: AgentId) -> Knowledge {
        let learn = || {
            let (body, agent) = (self.bodies.body(self.property, knows), self.problem.model.agent(id));
            let (truth, falsifying) = (body.truth.clone(), body.live.minus(&body.truth));
            let shared = self.trackers.iter().position(|known| (known.0, known.1.body.key) == (id, body.key));
            let tracker = shared.unwrap_or_else(|| {
                let system = BodyGraph::new(body);
                let tracker = match agent.memory {
                    Memory::Perfect => Tracker::Recalling(Follower::new(&system, agent, system.body.live.clone())),
                    _ => Tracker::Forgetful(Layers::new(&system, &self.problem.model, id)),
                };
                self.trackers.push((id, system, tracker));
                self.trackers.len() - 1
            });
            Knowledge { system: self.trackers[tracker].1.clone(), tracker, truth, falsifying }
        };
        self.knowledge.entry(knows).or_insert_with(learn).clone()
    }

    /// A path through `system` as a word of the whole model. A finite one is continued fairly.
    fn word(&mut self, system: &BodyGraph, states: Track<Bdd>) -> Track<Position> {
        let width = self.problem.model.bit_count();
        let lasso = Lasso::from(&system.continued(states).map(|state| system.position(state, width)));
        Track::from(&self.bodies.complete(lasso).unwrap_or_else(|| budget::give_up(Limit::Memory)))
    }
}

impl Oracle for ExactOracle<'_> {
    fn knowledge(
        &mut self,
        trace: &CheckedRun,
        nodes: &[Formula],
        horizon: Index,
    ) -> Result<FxHashMap<Formula, Track<Truth>>, String> {
        let model = &self.problem.model;
        let mut followed: FxHashMap<usize, Track<Subset>> = FxHashMap::default();
        let mut found = FxHashMap::default();
        for &node in nodes {
            let Node::Knows(agent, _) = self.problem.formulas.node(node) else { continue };
            let Knowledge { tracker, falsifying, .. } = self.learn(node, agent);
            let doubted = match &mut self.trackers[tracker].2 {
                Tracker::Recalling(follower) => {
                    let follow = || follower.follow(&trace.sights(model.agent(agent)).slice(0, horizon));
                    let subsets = followed.entry(tracker).or_insert_with(follow);
                    if subsets.values().any(|subset| subset.states.is_false()) {
                        return Err("an agent holds the run itself impossible".into());
                    }
                    subsets.map(|subset| subset.states.meets(&falsifying))
                }
                Tracker::Forgetful(layers) => layers.doubted(model, trace, &falsifying, horizon),
            };
            found.insert(node, doubted.map(|&doubted| Truth::from(!doubted)));
        }
        Ok(found)
    }

    fn doubt(&mut self, trace: &CheckedRun, suspect: &Suspect, effort: u64) -> Option<Doubt<Track<Position>>> {
        let model = &self.problem.model;
        let Knowledge { system, tracker, falsifying, .. } = self.learn(suspect.formula, suspect.agent);
        let doubt = match &mut self.trackers[tracker].2 {
            Tracker::Forgetful(layers) => Doubt::Chain(layers.chain(model, trace, &falsifying, suspect.at.first()?)?),
            Tracker::Recalling(follower) => {
                let states = trace.positions.map(|position| system.cube(position));
                let sights = trace.sights(model.agent(suspect.agent));
                let given = states.zip(&sights, |state, sight| (state.clone(), sight.clone()));
                let Path { visits, alignment, serves, coverage } =
                    Search { follower, falsifying: &falsifying }.path(&given, &suspect.at, effort)?;
                let false_at = visits.map(|visit| visit.falsifies).pad(FOREVER, false);
                let serves = suspect.at.pad(if coverage == Coverage::All { FOREVER } else { serves }, false);
                Doubt::Alternative(
                    visits.map(|visit| visit.state.clone()),
                    Pairing { false_at, serves, coverage, alignment },
                )
            }
        };
        Some(doubt.map(|states| self.word(&system, states)))
    }

    fn revelation(&mut self, trace: &CheckedRun, suspect: &Suspect) -> Option<EstimateHistory> {
        let (model, len) = (&self.problem.model, suspect.at.first()? + 1);
        let (agent, knowledge) = (model.agent(suspect.agent), self.learn(suspect.formula, suspect.agent));
        let sights = trace.sights(agent).slice(0, len);
        let possible = match &mut self.trackers[knowledge.tracker].2 {
            Tracker::Recalling(follower) => follower.follow(&sights).map(|subset| subset.states.clone()),
            Tracker::Forgetful(layers) => layers.possible(&sights)?,
        };
        let read = atoms(self.problem, suspect.body);
        // The body's cone may be wider, for the sake of other K's and properties.
        let cone = self.bodies.cone([read.clone(), agent.observation()].concat());
        Some(revelation(model, agent, &read, &cone, &knowledge.system, &possible))
    }

    /// That can be said only of a body that looks neither ahead nor at other runs.
    fn rests_on_liveness(&mut self, trace: &CheckedRun, suspect: &Suspect) -> bool {
        let Problem { model, formulas, .. } = self.problem;
        let (agent, Knowledge { system, truth, .. }) =
            (model.agent(suspect.agent), self.learn(suspect.formula, suspect.agent));
        let looks_away = |&f: &Formula| matches!(formulas.node(f), Node::Next(_) | Node::Until(..) | Node::Knows(..));
        let mut doomed = (!&system.body.live).minus(&truth);
        if agent.memory != Memory::Perfect
            || doomed.is_false()
            || formulas.subformulas(suspect.body).iter().any(looks_away)
        {
            return false;
        }
        // An input that no transition takes is not a step of the model at all.
        if system.body.bits.iter().any(|&(bit, _)| model.owner(bit).kind == Kind::Input) {
            doomed = doomed.and(&system.pre(&Bdd::TRUE));
        }
        let sights = trace.sights(agent).slice(0, suspect.at.first().unwrap_or(0) + 1);
        let subsets = Follower::new(&system, agent, Bdd::TRUE).follow(&sights);
        subsets.at(subsets.len() - 1).states.meets(&doomed)
    }
}
