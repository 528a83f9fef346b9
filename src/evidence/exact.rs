//! Evaluates K's exactly, on the BDDs of their bodies' systems.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::alternative::AlternativeSearch;
use super::checked_run::CheckedRun;
use super::counterexample::EstimateHistory;
use super::layers::Layers;
use super::observer::{Estimate, OnlineObserver};
use super::oracle::{Doubt, Oracle, Suspect, Truths};
use super::summary::estimate_history;
use super::system::{Bodies, BodyGraph};
use super::track::{Index, Track};
use super::truth::Truth;
use crate::bdd::Bdd;
use crate::budget::{self, Limit};
use crate::input::Problem;
use crate::logic::{Formula, Node, Property};
use crate::model::{AgentId, Kind, Lasso, Memory, Position};
use crate::product::violation::is_plain;
use crate::product::{Cone, Paths};
use crate::sat::Completion;

/// Computes the estimates of one agent in one graph. All K's with that agent and graph share it.
struct AgentView {
    agent: AgentId,
    graph: Rc<BodyGraph>,
    method: Method,
}

enum Method {
    PerfectRecall(OnlineObserver),
    Memoryless(Layers),
}

/// The body of one K.
#[derive(Clone)]
struct BodyOfK {
    graph: Rc<BodyGraph>,
    /// An index into [`ExactOracle::views`].
    view: usize,
    truth: Bdd,
    /// The live states in which the body is false.
    falsifying: Bdd,
}

pub(super) struct ExactOracle<'a> {
    bodies: &'a mut dyn Bodies,
    problem: &'a Problem,
    property: &'a Property,
    views: Vec<AgentView>,
    built: FxHashMap<Formula, BodyOfK>,
    completion: Option<Completion<'a>>,
}

impl<'a> ExactOracle<'a> {
    pub fn new(bodies: &'a mut dyn Bodies, problem: &'a Problem, property: &'a Property) -> Self {
        ExactOracle { bodies, problem, property, views: Vec::new(), built: FxHashMap::default(), completion: None }
    }

    fn completion(&mut self) -> &mut Completion<'a> {
        self.completion.get_or_insert_with(|| Completion::new(&self.problem.model))
    }

    fn body_of(&mut self, knows: Formula, id: AgentId) -> BodyOfK {
        let build = || {
            let (body, agent) = (self.bodies.body(self.property, knows), self.problem.model.agent(id));
            let (truth, falsifying) = (body.truth.clone(), body.live.minus(&body.truth));
            let shared = self.views.iter().position(|known| known.agent == id && known.graph.body.key == body.key);
            let view = shared.unwrap_or_else(|| {
                let graph = BodyGraph::new(body);
                let method = match agent.memory {
                    Memory::Perfect => {
                        Method::PerfectRecall(OnlineObserver::new(&graph, agent, graph.body.live.clone()))
                    }
                    _ => Method::Memoryless(Layers::new(&graph, &self.problem.model, id)),
                };
                self.views.push(AgentView { agent: id, graph, method });
                self.views.len() - 1
            });
            BodyOfK { graph: self.views[view].graph.clone(), view, truth, falsifying }
        };
        self.built.entry(knows).or_insert_with(build).clone()
    }

    /// A path through `graph` as a word of the whole model. A finite one is continued fairly.
    fn word(&mut self, graph: &BodyGraph, states: Track<Bdd>) -> Track<Position> {
        let width = self.problem.model.bit_count();
        let lasso = Lasso::from(&graph.continued(states).map(|state| graph.position(state, width)));
        let complete = self.completion().complete(&graph.body.cone, lasso, None);
        Track::from(&complete.unwrap_or_else(|| budget::give_up(Limit::Memory)))
    }
}

impl Oracle for ExactOracle<'_> {
    fn knowledge(&mut self, run: &CheckedRun, nodes: &[Formula], horizon: Index) -> Result<Truths, String> {
        let model = &self.problem.model;
        let mut followed: FxHashMap<usize, Track<Estimate>> = FxHashMap::default();
        let mut found = FxHashMap::default();
        for &node in nodes {
            let Node::Knows(agent, _) = self.problem.formulas.node(node) else { continue };
            let BodyOfK { view, falsifying, .. } = self.body_of(node, agent);
            let doubted = match &mut self.views[view].method {
                Method::PerfectRecall(observer) => {
                    let follow = || observer.follow(&run.sights(model.agent(agent)).slice(0, horizon));
                    let estimates = followed.entry(view).or_insert_with(follow);
                    if estimates.values().any(|estimate| estimate.states.is_false()) {
                        return Err("an agent holds the run itself impossible".into());
                    }
                    estimates.map(|estimate| estimate.states.meets(&falsifying))
                }
                Method::Memoryless(layers) => layers.doubted(model, run, &falsifying, horizon),
            };
            found.insert(node, doubted.map(|&doubted| Truth::from(!doubted)));
        }
        Ok(found)
    }

    fn doubt(&mut self, run: &CheckedRun, suspect: &Suspect, effort: u64) -> Option<Doubt<Track<Position>>> {
        let model = &self.problem.model;
        let BodyOfK { graph, view, falsifying, .. } = self.body_of(suspect.formula, suspect.agent);
        let doubt = match &mut self.views[view].method {
            Method::Memoryless(layers) => Doubt::Chain(layers.chain(model, run, &falsifying, suspect.at.first()?)?),
            Method::PerfectRecall(observer) => {
                let states = run.positions.map(|position| graph.cube(position));
                let sights = run.sights(model.agent(suspect.agent));
                let real = states.zip(&sights, |state, sight| (state.clone(), sight.clone()));
                AlternativeSearch { observer, falsifying: &falsifying }.path(&real, &suspect.at, effort)?
            }
        };
        Some(doubt.map(|states| self.word(&graph, states)))
    }

    fn estimate_history(&mut self, run: &CheckedRun, suspect: &Suspect) -> Option<EstimateHistory> {
        let (model, len) = (&self.problem.model, suspect.at.first()? + 1);
        let (agent, body) = (model.agent(suspect.agent), self.body_of(suspect.formula, suspect.agent));
        // A localised body has too few of the variables to count states.
        body.graph.body.cone.cut_points.is_none().then_some(())?;
        let sights = run.sights(agent).slice(0, len);
        let possible = match &mut self.views[body.view].method {
            Method::PerfectRecall(observer) => observer.follow(&sights).map(|estimate| estimate.states.clone()),
            Method::Memoryless(layers) => layers.possible(&sights)?,
        };
        let read = self.problem.formulas.atoms(suspect.body);
        // The body's cone may be wider, for the sake of other K's and properties.
        let roots = [read.clone(), agent.observation()].concat();
        let cone = Cone::new(model, &self.completion().rules, roots, Paths::Fair);
        Some(estimate_history(model, agent, &read, &cone, &body.graph, &possible))
    }

    /// Repeats the estimate with dead states allowed. That is meaningful only if the body has no future operator or K.
    fn rests_on_liveness(&mut self, run: &CheckedRun, suspect: &Suspect) -> bool {
        let Problem { model, formulas, .. } = self.problem;
        let (agent, BodyOfK { graph, truth, .. }) =
            (model.agent(suspect.agent), self.body_of(suspect.formula, suspect.agent));
        let mut doomed = (!&graph.body.live).minus(&truth);
        if agent.memory != Memory::Perfect || doomed.is_false() || !is_plain(formulas, suspect.body) {
            return false;
        }
        // An input that no transition takes is not a step of the model at all.
        if graph.body.cone.variables().any(|id| model.variable(id).kind == Kind::Input) {
            doomed = doomed.and(&graph.pre(&Bdd::TRUE));
        }
        let sights = run.sights(agent).slice(0, suspect.at.first().unwrap_or(0) + 1);
        let estimates = OnlineObserver::new(&graph, agent, Bdd::TRUE).follow(&sights);
        estimates.at(estimates.len() - 1).states.meets(&doomed)
    }
}
