//! Verdicts that are right and yet mislead (Beer, Ben-David, Eisner and Rodeh, "Efficient detection of vacuity in
//! temporal model checking", 2001). Each check here is optional, and gives up after a small effort.

use std::time::Instant;

use super::Engine;
use super::engines::Engines;
use super::worker::Worker;
use crate::budget;
use crate::input::Problem;
use crate::logic::{Claim, Formula, Node, Premise, Property};
use crate::model::{Agent, Lit, Memory, Model};
use crate::sat::Unroller;
use crate::tuning;

pub(super) const NO_WORD: &str =
    "THE MODEL HAS NO FAIR INFINITE PATH, so every temporal property holds, and that is vacuous";
const NO_START: &str = "THE MODEL HAS NO INITIAL STATE, so every property holds, and that is vacuous";
const DEAD_ENDS: &str =
    "the model has reachable dead ends: a path into one is no word, for the formulas and for K alike";
const WORD_UNSEEN: &str = "it was not established that the model has a fair infinite path; `kmtl info` can tell";

/// What the checks of one job have cost and found.
#[derive(Default)]
pub(super) struct Vacuity {
    /// The effort of all verdicts, and that of the checks on premises.
    earned: u64,
    used: u64,
    /// Whether each premise that was tried is never true.
    known: Vec<(Claim, bool)>,
    pub seen: Seen,
}

/// What the verdicts so far have shown the model to have, and what they take for granted.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    start: bool,
    word: bool,
    needs_start: bool,
    temporal: bool,
    engine: Option<Engine>,
}

/// Which verdicts the model as a whole makes vacuous.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Emptiness {
    None,
    Temporal,
    All,
}

impl Seen {
    fn note(&mut self, claim: &Claim, holds: bool) {
        self.start |= !holds;
        self.word |= !holds && !matches!(claim, Claim::Invariant(_));
    }

    pub fn merge(&mut self, other: Seen) {
        self.start |= other.start;
        self.word |= other.word;
        self.needs_start |= other.needs_start;
        self.temporal |= other.temporal;
        self.engine = self.engine.or(other.engine);
    }
}

impl Vacuity {
    /// Notes the verdict that `engine` gave with `effort`, and says whether it is vacuous.
    pub fn examine<'p>(
        &mut self,
        engines: &mut Engines<'_, 'p>,
        property: &'p Property,
        (engine, effort, holds): (Engine, u64, bool),
        warnings: &mut Vec<String>,
    ) -> bool {
        self.earned += effort;
        self.seen.note(&property.claim, holds);
        self.seen.needs_start = true;
        self.seen.temporal |= !matches!(property.claim, Claim::Invariant(_));
        self.seen.engine = Some(engine);
        if !holds {
            return false;
        }
        let reason = property.premises.iter().find_map(|premise| {
            if self.is_never_true(engines, engine, premise) {
                return Some(format!("`{}` is never true", premise.text));
            }
            let trigger = premise.trigger?;
            let sees = move |worker: &mut Worker| {
                budget::attempt(tuning::warning_effort(), || observer_of(worker.problem, property, trigger))
            };
            let agent = engines.call(engine, &property.name, Instant::now(), sees).ok()???;
            Some(format!("agent {agent} observes `{}` itself", premise.text))
        });
        warnings
            .extend(reason.as_ref().map(|reason| format!("{} holds, but that is vacuous: {reason}", property.name)));
        reason.is_some()
    }

    fn is_never_true(&mut self, engines: &mut Engines, engine: Engine, premise: &Premise) -> bool {
        if let Some(known) = self.known.iter().find(|known| known.0 == premise.never) {
            return known.1;
        }
        let allowed = (tuning::warning_effort() + self.earned / 4).saturating_sub(self.used);
        let (holds, effort) = probe(engines, engine, premise.never.clone(), allowed);
        self.used += effort;
        if let Some(holds) = holds {
            self.seen.note(&premise.never, holds);
            self.known.push((premise.never.clone(), holds));
        }
        holds == Some(true)
    }

    /// Warns of dead ends, and of a model without a start or without words.
    pub fn inspect_model(&self, engines: &mut Engines, warnings: &mut Vec<String>) -> Emptiness {
        let Seen { start, word, needs_start, temporal, engine } = self.seen;
        let Some(engine) = engine else { return Emptiness::None };
        let allowed = tuning::warning_effort() + self.earned / 4;
        let with_bdds = |engines: &mut Engines, effort, work: fn(&mut Worker) -> bool| {
            let work = move |worker: &mut Worker| budget::attempt(effort, || work(worker));
            engines.call(Engine::Symbolic, "", Instant::now(), work).ok().flatten()
        };
        // Where SAT has won on a wide model, BDDs would not even get its relation built.
        let hopeless = engine == Engine::Sat && engines.problem.model.bit_count() >= tuning::wide_model_bits();
        let dead_end = |worker: &mut Worker| worker.session().dead_end().is_some();
        if temporal && !hopeless && with_bdds(engines, allowed, dead_end) == Some(true) {
            warnings.push(DEAD_ENDS.to_owned());
        }
        let has_word = match engine {
            _ if word || !temporal => None,
            Engine::Sat => Some(probe(engines, engine, Claim::Kmtl(Formula::FALSE), 8 * allowed).0.map(|empty| !empty)),
            _ => Some(with_bdds(engines, 8 * allowed, |worker| worker.session().has_word())),
        };
        let may_lack_start = needs_start && !start && has_word != Some(Some(true));
        if may_lack_start && probe(engines, engine, Claim::Invariant(Lit::FALSE), allowed).0 == Some(true) {
            warnings.extend(temporal.then_some(NO_WORD).into_iter().chain([NO_START]).map(str::to_owned));
            return Emptiness::All;
        }
        warnings.extend(has_word.and_then(|found| match found {
            Some(true) => None,
            Some(false) => Some(NO_WORD.to_owned()),
            None => Some(WORD_UNSEEN.to_owned()),
        }));
        if has_word == Some(Some(false)) { Emptiness::Temporal } else { Emptiness::None }
    }
}

/// Whether `claim` holds, if `engine` finds out within the `allowed` effort; and the effort taken.
fn probe(engines: &mut Engines, engine: Engine, claim: Claim, allowed: u64) -> (Option<bool>, u64) {
    let property = Property::new(String::new(), String::new(), claim);
    let decide = move |worker: &mut Worker| {
        let before = budget::spent();
        let decision = budget::attempt(allowed, || worker.decide(engine, &property).ok()).flatten();
        (decision.map(|decision| decision.holds), budget::spent() - before)
    };
    engines.call(engine, "", Instant::now(), decide).unwrap_or((None, allowed))
}

/// The name of an agent that `property` wants to know of `trigger` and of nothing else, and that sees it directly.
fn observer_of(problem: &Problem, property: &Property, trigger: Lit) -> Option<String> {
    let (model, formulas) = (&problem.model, &problem.formulas);
    let Claim::Kmtl(root) = property.claim else { return None };
    let is_about_trigger = |body| {
        formulas.subformulas(body).into_iter().all(|part| match formulas.node(part) {
            Node::Atom(lit) => lit == Lit::FALSE || lit == trigger.positive(),
            Node::Next(_) | Node::Until(..) | Node::Knows(..) => false,
            _ => true,
        })
    };
    formulas.outermost_knowledge(root).into_iter().find_map(|(knows, occurrences)| {
        let Node::Knows(agent, body) = formulas.node(knows) else { return None };
        let agent = model.agent(agent);
        let wanted = occurrences.demand[1] == 0 && agent.memory == Memory::Perfect && is_about_trigger(body);
        (wanted && observes(model, agent, trigger)).then(|| agent.name.clone())
    })
}

/// Whether the observation alone gives the value of `condition`, whatever the model does: no two valid positions
/// look the same and differ in it.
fn observes(model: &Model, agent: &Agent, condition: Lit) -> bool {
    let (circuit, observation) = (&model.circuit, agent.observation());
    let mut pair = Unroller::default();
    let differs = |pair: &mut Unroller, lit| {
        let (first, second) = (pair.literal(circuit, 0, lit), pair.literal(circuit, 1, lit));
        pair.xor(first, second)
    };
    let mut assumed: Vec<_> = observation.iter().map(|&lit| !differs(&mut pair, lit)).collect();
    assumed.push(differs(&mut pair, condition));
    for bit in circuit.support(observation.iter().copied().chain([condition])) {
        (0..2).for_each(|frame| pair.require(circuit, frame, model.owner(bit).valid));
    }
    condition.as_constant().is_none() && !pair.solver.solve(&assumed)
}
