//! One thread's work on one model: the encoding, and what properties can share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::decide;
use super::knowledge::{BodySets, BodySystem, Copies, Exact, Form, Knowledge, Observation};
use super::memoryless::Memoryless;
use super::system::{Component, Components, Role, System, Systems, Trace};
use super::temporal::{Compiled, Testers};
use crate::bdd::encoding::Encoding;
use crate::bdd::{self, Bdd, VarSet};
use crate::budget;
use crate::engine::{Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Node, Property, Response};
use crate::model::{AgentId, Kind, Lasso, Lit, Stretch};
use crate::product::{Cone, Paths};
use crate::tuning;

/// The model, cut down to a cone.
#[derive(Clone)]
pub(super) struct Slice {
    pub cone: Cone,
    pub components: Components,
    pub system: Rc<System>,
}

/// The KMTL property in hand.
struct Focus {
    formula: Formula,
    cone: Cone,
    knowledge: Knowledge,
}

pub(crate) struct Session<'p> {
    pub(super) problem: &'p Problem,
    pub encoding: Encoding<'p>,
    /// The cone of all properties together.
    widest: Cone,
    /// Most recently used last.
    pub(super) slices: Vec<Slice>,
    copies: Copies,
    focus: Option<Focus>,
}

impl<'p> Session<'p> {
    pub fn new(problem: &'p Problem) -> Session<'p> {
        budget::phase("ordering variables");
        let encoding = Encoding::new(&problem.model);
        let roots = problem.properties.iter().flat_map(|property| property.reads(&problem.formulas, &problem.model));
        let widest = encoding.cone(roots, Paths::Just);
        Session { problem, encoding, widest, slices: Vec::new(), copies: Copies::default(), focus: None }
    }

    /// The model as far as `roots` need it. A cone that is most of the widest is widened, so that one search serves many.
    pub(super) fn slice_for(&mut self, roots: Vec<Lit>, paths: Paths) -> Slice {
        let own = self.encoding.cone(roots, paths);
        let wide = own.union(&self.widest);
        let bits = |cone: &Cone| cone.bits(&self.problem.model).count() as f64;
        self.slice(if bits(&own) >= tuning::cone_widened_from() * bits(&wide) { wide } else { own })
    }

    pub(super) fn slice(&mut self, cone: Cone) -> Slice {
        let slice = match self.slices.iter().position(|slice| slice.cone == cone) {
            Some(known) => self.slices.remove(known),
            None => {
                budget::phase("encoding the model");
                let model = &self.problem.model;
                let slots: Vec<_> = cone.bits(model).map(|bit| self.encoding.slot(bit)).collect();
                let total = cone.total || model.stutters.is_some();
                let role = Role::Model { total: total && !self.encoding.rules.defines_input_of(model, &cone) };
                let mut component = Component::new(role, slots, self.encoding.constraints(&cone));
                let kept = |bit: &crate::model::Bit| cone.keeps(model.owners[bit.index()]);
                if model.circuit.support(model.moves.iter().copied()).iter().all(kept) {
                    component.moves = self.encoding.lits(&model.moves);
                    component.moves.sort_by_key(Bdd::top_level);
                }
                let components = Components::default().with(component);
                let system = match self.slices.iter().find(|slice| slice.cone.variables().eq(cone.variables())) {
                    Some(alike) => System::on(alike.system.graph.clone(), &components),
                    None => System::new(&components),
                };
                Slice { cone, components, system: Rc::new(system) }
            }
        };
        self.slices.drain(..(self.slices.len() + 1).saturating_sub(tuning::cones_kept()));
        self.slices.push(slice.clone());
        slice
    }

    pub(super) fn inputs(&self) -> VarSet {
        let inputs = self.problem.model.variables.iter().filter(|variable| variable.kind == Kind::Input);
        inputs.flat_map(|variable| &variable.bits).map(|&bit| self.encoding.slot(bit).now).collect()
    }

    pub(super) fn atoms(&mut self, lits: Vec<Lit>) -> FxHashMap<Lit, Bdd> {
        let bdds = self.encoding.lits(&lits);
        lits.into_iter().zip(bdds).collect()
    }

    /// Gets ready for a KMTL property, unless it is in hand already, and lets go of what was built for the last.
    pub fn focus_on(&mut self, property: &Property) {
        let Claim::Kmtl(formula) = property.claim else { return };
        if self.focus.as_ref().is_none_or(|focus| focus.formula != formula) {
            self.focus = None;
            let (cone, knowledge) = self.knowledge(&self.problem.formulas, property);
            self.focus = Some(Focus { formula, cone, knowledge });
        }
    }

    fn focus(&mut self) -> &mut Focus {
        self.focus.as_mut().expect("a property is in hand")
    }

    /// The cone of a KMTL property, and a place for all that is built on it.
    fn knowledge(&mut self, formulas: &Formulas, property: &Property) -> (Cone, Knowledge) {
        let roots = property.reads(formulas, &self.problem.model);
        let Slice { cone, components, system } = self.slice_for(roots.clone(), Paths::Fair);
        let atoms = self.atoms(roots);
        let mut observations = FxHashMap::default();
        for node in property.nodes(formulas) {
            if let Node::Knows(agent, _) = node {
                observations.entry(agent).or_insert_with(|| self.observation(agent, &components));
            }
        }
        let memoryless = Memoryless::new(&mut self.encoding, observations.keys().copied());
        let systems = Systems::new(components, system);
        let compiler = Compiler { formulas: formulas.clone(), testers: Testers::new(&systems, atoms), systems };
        (cone, Knowledge::new(compiler, self.copies.clone(), observations, memoryless))
    }

    fn observation(&mut self, agent: AgentId, model: &Components) -> Rc<Observation> {
        let agent = self.problem.model.agent(agent);
        Rc::new(Observation::new(agent.recall, self.encoding.lits(&agent.observation()), model))
    }

    /// The cone of the property in hand.
    pub(super) fn focused_cone(&self) -> &Cone {
        &self.focus.as_ref().expect("a property is in hand").cone
    }

    /// The body of a K of the property in hand, with exact meanings for the K's inside it.
    pub(super) fn body_system(&mut self, knows: Formula) -> Rc<BodySystem> {
        self.focus().knowledge.body(knows.positive(), Form::Plain)
    }

    /// Where an agent with perfect recall knows each of `truths`, if the runs through `live` count. Those are sets
    /// over `components`, which are the slice's and monitors.
    pub(super) fn observe(
        &mut self,
        slice: &Slice,
        agent: AgentId,
        components: &Components,
        live: &Bdd,
        truths: &[Bdd],
    ) -> Vec<Compiled> {
        let observation = self.observation(agent, &slice.components);
        let system = Systems::new(slice.components.clone(), slice.system.clone()).of(components);
        let body = |truth: &Bdd| {
            let holds = Compiled { components: components.clone(), truth: truth.clone() };
            Rc::new(BodySystem::new(agent, observation.clone(), holds, system.clone(), live.clone()))
        };
        let mut race = Exact::new(truths.iter().map(body).collect());
        let (doubts, _) = race.run(&mut BodySets::new(self.copies.clone()));
        doubts.into_iter().map(|doubt| !doubt).collect()
    }

    /// A word that violates `formula`, with its cone and the method. `formulas` may extend those of the problem.
    pub(super) fn refute(&mut self, formulas: &Formulas, formula: Formula) -> (Cone, Option<Trace>, String) {
        let property = Property::new(String::new(), String::new(), Claim::Kmtl(formula));
        let (cone, mut knowledge) = self.knowledge(formulas, &property);
        let answer = decide::decide(&mut knowledge, formula, false);
        (cone, answer.counterexample, answer.notes.describe())
    }

    /// Decides a property that is not skipped. `refutes` may confirm that a guessed word violates it.
    pub fn decide(&mut self, property: &Property, refutes: impl Fn(&mut Self, &Lasso) -> bool) -> Decision {
        bdd::take_peak_nodes();
        let Problem { model, formulas, .. } = self.problem;
        let roots = property.reads(formulas, model);
        let mut decision = Decision::default();
        let (cone, refutation, method) = match &property.claim {
            Claim::Skipped(_) => unreachable!("skipped properties reach no engine"),
            &Claim::Kmtl(formula) => {
                self.focus_on(property);
                let cone = self.focused_cone().clone();
                let mut answer = decide::decide(&mut self.focus().knowledge, formula, true);
                if answer.counterexample.is_none() && !answer.miniatures.is_empty() {
                    if let Some(failure) = self.pump(property, &answer.miniatures, refutes) {
                        return failure;
                    }
                    answer = decide::decide(&mut self.focus().knowledge, formula, false);
                }
                // Without them, the replay would count through the bounds inside the K's.
                if let Some(trace) = answer
                    .counterexample
                    .as_ref()
                    .filter(|_| formulas.largest_bound(formula) > tuning::pumped_from_bound())
                {
                    let words = answer.notes.witness_runs(trace).into_iter().map(|run| self.lasso(run));
                    decision.witnesses =
                        words.filter_map(|run| self.encoding.complete(&cone, run)).map(Into::into).collect();
                }
                let method = answer.notes.describe();
                decision.statistics = answer.notes.statistics;
                (cone, answer.counterexample.map(Some), method)
            }
            Claim::Invariant(lit) => {
                let Slice { cone, system, .. } = self.slice_for(roots, Paths::Any);
                let (graph, bad) = (&system.graph, !self.encoding.lit(*lit));
                let on_steps = model.reads_input(*lit);
                let path =
                    graph.path_to(&if on_steps { bad.and(&graph.pre(&Bdd::TRUE)) } else { bad }).map(|mut path| {
                        path.extend(on_steps.then(|| graph.pick(&graph.post(&path[path.len() - 1]))));
                        Some(Trace::finite(path))
                    });
                (cone, path, "reachability".to_owned())
            }
            Claim::Ctl(formula) => return self.decide_ctl(formula),
        };
        decision.holds = refutation.is_none();
        decision.method = format!("symbolic: {method}");
        decision
            .statistics
            .extend([("cone_bits", cone.bits(model).count() as u64), ("peak_bdd_nodes", bdd::take_peak_nodes())]);
        decision.lasso = refutation.flatten().and_then(|trace| self.encoding.complete(&cone, self.lasso(trace)));
        decision
    }

    /// The least deadline for the `response` of a property, given whether that `holds`.
    pub fn least_delay(&mut self, property: &Property, response: Response, holds: bool) -> Delay {
        self.focus_on(property);
        let Focus { formula, knowledge, .. } = self.focus();
        decide::least_delay(knowledge, response, *formula, holds)
    }

    pub(super) fn lasso(&self, trace: Trace) -> Lasso {
        let positions = |states: &[Bdd]| states.iter().map(|state| self.encoding.position(state)).collect();
        let blocks = trace.prefix.iter().filter(|block| !block.0.is_empty());
        let prefix = blocks.map(|(states, times)| Stretch { positions: positions(states), times: *times }).collect();
        Lasso { prefix, cycle: positions(&trace.cycle) }
    }
}
