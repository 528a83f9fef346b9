//! One thread's work on one model: the encoding, and what properties can share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::decide::{Answer, MethodRace, Question, WORST};
use super::knowledge::{BodySets, BodySystem, Copies, Exact, Form, Knowledge, Observation};
use super::localisations::Localisations;
use super::modes::LastTwin;
use super::system::{Component, Components, Role, StateLasso, System, Systems};
use super::temporal::{Compiled, Testers};
use super::totality;
use crate::bdd::encoding::Encoding;
use crate::bdd::{self, Bdd};
use crate::budget;
use crate::engine::{ConeRuns, Decide, Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Property, Response};
use crate::model::{AgentId, Lasso, Lit, Stretch};
use crate::product::violation::Violation;
use crate::product::{Cone, Paths};
use crate::tuning;

/// The model, cut down to a cone.
#[derive(Clone)]
pub(super) struct Slice {
    pub cone: Cone,
    pub components: Components,
    pub system: Rc<System>,
}

/// What has been built on one cone for the KMTL cases of one property.
struct Workspace {
    cone: Cone,
    knowledge: Knowledge,
    /// The races that have been interrupted.
    open: FxHashMap<Question, MethodRace>,
}

pub(crate) struct Session<'p> {
    pub(super) problem: &'p Problem,
    pub encoding: Encoding<'p>,
    /// The cone of all properties together.
    widest: Cone,
    /// Most recently used last.
    pub(super) slices: Vec<Slice>,
    copies: Copies,
    last_twin: LastTwin,
    /// Most recently used last.
    workspaces: Vec<Workspace>,
    pub(super) localisations: Localisations<'p>,
}

impl<'p> Session<'p> {
    pub fn new(problem: &'p Problem) -> Session<'p> {
        budget::phase("ordering variables");
        Session::on(problem, Encoding::new(&problem.model))
    }

    pub(super) fn on(problem: &'p Problem, encoding: Encoding<'p>) -> Session<'p> {
        let roots = problem.properties.iter().flat_map(|property| property.reads(&problem.formulas, &problem.model));
        let widest = encoding.cone(roots, Paths::Just);
        let (slices, copies, last_twin, workspaces, localisations) = Default::default();
        Session { problem, encoding, widest, slices, copies, last_twin, workspaces, localisations }
    }

    /// The model as far as `roots` need it.
    pub(super) fn slice_for(&mut self, roots: Vec<Lit>, paths: Paths) -> Slice {
        self.slice(self.cone_for(roots, paths))
    }

    fn cone_for(&self, roots: Vec<Lit>, paths: Paths) -> Cone {
        self.encoding.cone(roots, paths).widened(&self.problem.model, &self.widest, tuning::symbolic_widening_share())
    }

    pub(super) fn slice(&mut self, cone: Cone) -> Slice {
        let slice = match self.slices.iter().position(|slice| slice.cone == cone) {
            Some(known) => self.slices.remove(known),
            None => {
                budget::phase("encoding the model");
                let model = &self.problem.model;
                let slots: Vec<_> = cone.bits(model).map(|bit| self.encoding.slot(bit)).collect();
                let (constraints, is_localised) = (self.encoding.constraints(&cone), self.encoding.is_localised());
                let total = cone.never_blocks(model, &self.encoding.rules)
                    || !is_localised && totality::never_blocks(&mut self.encoding, &cone, &constraints);
                let mut component = Component::new(Role::Model { total }, slots, constraints);
                component.is_localised = is_localised;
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

    /// The workspace for a KMTL case, ready for its atoms and agents.
    fn workspace(&mut self, case: &Property) -> &mut Workspace {
        let Problem { model, formulas, .. } = self.problem;
        let cone = self.cone_for(case.reads(formulas, model), Paths::Fair);
        let workspace = match self.workspaces.iter().position(|known| known.cone == cone) {
            Some(known) => self.workspaces.remove(known),
            None => self.new_workspace(formulas, cone),
        };
        let old = self.workspaces.len().saturating_sub(tuning::cones_kept());
        self.workspaces.extract_if(..old, |known| known.open.is_empty()).for_each(drop);
        self.workspaces.push(workspace);
        let workspace = self.workspaces.last_mut().expect("it was just added");
        workspace.knowledge.admit(&mut self.encoding, &case.nodes(formulas));
        workspace
    }

    fn new_workspace(&mut self, formulas: &Formulas, cone: Cone) -> Workspace {
        let Slice { cone, components, system } = self.slice(cone);
        let systems = Systems::new(components, system);
        let compiler = Compiler { formulas: formulas.clone(), testers: Testers::new(&systems), systems };
        let knowledge = Knowledge::new(compiler, self.copies.clone(), self.last_twin.clone());
        Workspace { cone, knowledge, open: FxHashMap::default() }
    }

    /// The body of a K, with exact meanings for the K's inside it, and the cone of the `case` that has it.
    pub(super) fn body_system(&mut self, case: &Property, knows: Formula) -> (Cone, Rc<BodySystem>) {
        let workspace = self.workspace(case);
        (workspace.cone.clone(), workspace.knowledge.body(knows.positive(), Form::Plain))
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
        let observation = Rc::new(Observation::of(&mut self.encoding, agent, &slice.components));
        let system = Systems::new(slice.components.clone(), slice.system.clone()).of(components);
        let body = |truth: &Bdd| {
            let holds = Compiled { components: components.clone(), truth: truth.clone() };
            Rc::new(BodySystem::new(agent, observation.clone(), holds, system.clone(), live.clone()))
        };
        let mut race = Exact::new(truths.iter().map(body).collect());
        let (doubts, _) = race.run(&mut BodySets::new(self.copies.clone()));
        doubts.into_iter().map(|doubt| !doubt).collect()
    }

    /// Decides a `formula` of other `formulas` than the problem's. The method is given without the engine's name.
    pub(super) fn decide_apart(&mut self, formulas: &Formulas, formula: Formula) -> Decision {
        let case = Property::unnamed(Claim::Kmtl(formula));
        let cone = self.cone_for(case.reads(formulas, &self.problem.model), Paths::Fair);
        let mut workspace = self.new_workspace(formulas, cone);
        workspace.knowledge.admit(&mut self.encoding, &case.nodes(formulas));
        let answer = workspace.answer(Question::Violation(formula));
        self.decision(&workspace.cone, answer.notes.describe(), answer.finding.trace)
    }

    pub(super) fn decide_kmtl(&mut self, case: &Property, formula: Formula, with_witnesses: bool) -> Decision {
        let workspace = self.workspace(case);
        let formulas = &mut workspace.knowledge.compiler.formulas;
        let violation = Violation::of(formulas, !formula);
        let question = match violation.has_large_span() && tuning::use_longest_wait() {
            true => Question::Wait(violation.response(formulas), violation.span),
            false => Question::Violation(formula),
        };
        let (Answer { finding, notes }, cone) = (workspace.answer(question), workspace.cone.clone());
        let witnesses = finding.trace.iter().filter(|_| with_witnesses).flat_map(|trace| notes.witness_runs(trace));
        let witnesses: Vec<StateLasso> = witnesses.chain(notes.alternative.clone()).collect();
        let mut decision = self.decision(&cone, notes.describe(), finding.trace.into_iter().chain(witnesses));
        decision.statistics.splice(..0, notes.statistics);
        decision
    }

    fn decide_invariant(&mut self, invariant: Lit) -> Decision {
        let Slice { cone, system, .. } = self.slice_for(vec![invariant], Paths::Any);
        let (graph, bad) = (&system.graph, !self.encoding.lit(invariant));
        // An invariant that reads an input counts only at positions that have a successor.
        let on_steps = self.problem.model.reads_input(invariant);
        let path = graph.path_to(&if on_steps { bad.and(&graph.pre(&Bdd::TRUE)) } else { bad }).map(|mut path| {
            path.extend(on_steps.then(|| graph.pick(&graph.post(&path[path.len() - 1]))));
            StateLasso::finite(path)
        });
        self.decision(&cone, "reachability".to_owned(), path)
    }

    /// The case holds if there are no `runs`. Otherwise the first of them is its counterexample.
    pub(super) fn decision(&self, cone: &Cone, method: String, runs: impl IntoIterator<Item = StateLasso>) -> Decision {
        let runs = ConeRuns::new(cone, runs.into_iter().map(|run| self.lasso(run)));
        let (holds, statistics) =
            (runs.runs.is_empty(), vec![("cone_bits", cone.bits(&self.problem.model).count() as u64)]);
        Decision { holds, method, statistics, delay: None, runs: (!holds).then_some(runs) }
    }

    pub(super) fn lasso(&self, trace: StateLasso) -> Lasso {
        let positions = |states: &[Bdd]| states.iter().map(|state| self.encoding.position(state)).collect();
        let blocks = trace.prefix.iter().filter(|block| !block.0.is_empty());
        let prefix = blocks.map(|(states, times)| Stretch { positions: positions(states), times: *times }).collect();
        Lasso { prefix, cycle: positions(&trace.cycle) }
    }
}

impl Workspace {
    fn answer(&mut self, question: Question) -> Answer {
        let race = self.open.entry(question).or_insert_with(|| MethodRace::new(&mut self.knowledge, question));
        let answer = race.run(&mut self.knowledge);
        self.open.remove(&question);
        answer
    }
}

impl Decide for Session<'_> {
    fn decide(&mut self, case: &Property, with_witnesses: bool) -> Result<Decision, String> {
        let session = self.for_case(case);
        let is_localised = session.encoding.is_localised();
        let mut decision = match &case.claim {
            Claim::Kmtl(formula) if is_localised => session.decide_localised(case, *formula),
            Claim::Kmtl(formula) => session.decide_kmtl(case, *formula, with_witnesses),
            Claim::Invariant(lit) => session.decide_invariant(*lit),
            Claim::Ctl(formula) => session.decide_ctl(formula),
            Claim::Skipped(_) => unreachable!("skipped properties reach no engine"),
        };
        decision.method.insert_str(0, if is_localised { "symbolic: localised, " } else { "symbolic: " });
        decision.statistics.push(("peak_bdd_nodes", bdd::take_peak_nodes()));
        Ok(decision)
    }

    fn least_delay(&mut self, case: &Property, response: Response) -> Result<Delay, String> {
        Ok(match self.for_case(case).workspace(case).answer(Question::Wait(response, None)).finding.value {
            WORST => Delay::Unbounded,
            steps => Delay::Steps(steps),
        })
    }

    fn forget_cases(&mut self) {
        self.workspaces.clear();
        self.localisations.calm.clear();
        self.localisations.sessions.iter_mut().for_each(Session::forget_cases);
        bdd::take_peak_nodes();
    }
}
