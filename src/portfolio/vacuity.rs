//! Verdicts that are right and yet mislead (Beer, Ben-David, Eisner and Rodeh, "Efficient detection of vacuity in
//! temporal model checking", 2001). Each check here is optional, and gives up after a small effort.

use super::Engine;
use super::engines::{Clock, Engines};
use super::race::{Race, Win};
use super::worker::Worker;
use crate::budget;
use crate::engine::Decide;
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
    /// The effort of all verdicts, which sets what the checks may take.
    earned: u64,
    spent_on_premises: u64,
    /// Whether each premise that was tried is never true.
    premises: Vec<(Claim, bool)>,
    /// Whether the model has an initial state, and whether it has a word.
    start: Existence,
    word: Existence,
    /// Some verdict is about words or fair paths, and not only about reachable states.
    temporal: bool,
    /// The engine that gave the last verdict.
    engine: Option<Engine>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Existence {
    #[default]
    Untried,
    /// This much effort was not enough to find out.
    Open(u64),
    Known(bool),
}

impl Existence {
    /// Finds it out with the `allowed` effort, unless it is known or nearly as much has been tried in vain.
    fn establish(&mut self, allowed: u64, search: impl FnOnce() -> Option<bool>) {
        if *self < Existence::Open(allowed / 4) {
            *self = search().map_or(Existence::Open(allowed), Existence::Known);
        }
    }
}

impl Vacuity {
    /// Notes whether `property` holds, and says whether it does so vacuously.
    pub fn examine<'p>(
        &mut self,
        engines: &mut Engines<'_, 'p>,
        property: &'p Property,
        &Win { engine, answer: holds, effort }: &Win<bool>,
        warnings: &mut Vec<String>,
    ) -> bool {
        let temporal = !matches!(property.claim, Claim::Invariant(_));
        (self.earned, self.temporal, self.engine) = (self.earned + effort, self.temporal || temporal, Some(engine));
        if !holds {
            self.note_failure(&property.claim);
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
            let agent = engines.call(engine, Clock::start(&property.name), sees).ok()???;
            Some(format!("agent {agent} observes `{}` itself", premise.text))
        });
        warnings.extend(reason.iter().map(|reason| format!("{} holds, but that is vacuous: {reason}", property.name)));
        self.look_for_runs(engines, engine);
        reason.is_some() || self.lacks_runs_for(property)
    }

    /// Whether the model has been found to have none of the runs that `property` speaks of.
    pub fn lacks_runs_for(&self, property: &Property) -> bool {
        Existence::Known(false) == if matches!(property.claim, Claim::Invariant(_)) { self.start } else { self.word }
    }

    /// Takes in what another job has found.
    pub fn merge(&mut self, other: Vacuity) {
        (self.start, self.word) = (self.start.max(other.start), self.word.max(other.word));
        (self.temporal, self.engine) = (self.temporal || other.temporal, self.engine.or(other.engine));
    }

    /// A counterexample starts in an initial state. Unless it is to an invariant, it is also a word.
    fn note_failure(&mut self, claim: &Claim) {
        self.start = Existence::Known(true);
        if !matches!(claim, Claim::Invariant(_)) {
            self.word = Existence::Known(true);
        }
    }

    fn allowance(&self) -> u64 {
        tuning::warning_effort() + self.earned / 4
    }

    fn is_never_true(&mut self, engines: &mut Engines, engine: Engine, premise: &Premise) -> bool {
        if let Some(known) = self.premises.iter().find(|known| known.0 == premise.never) {
            return known.1;
        }
        let allowed = self.allowance().saturating_sub(self.spent_on_premises);
        let win = try_claim(engines, engine, premise.never.clone(), allowed);
        self.spent_on_premises += win.as_ref().map_or(allowed, |win| win.effort);
        let holds = win.map(|win| win.answer);
        self.premises.extend(holds.map(|holds| (premise.never.clone(), holds)));
        if holds == Some(false) {
            self.note_failure(&premise.never);
        }
        holds == Some(true)
    }

    /// Tries to find out whether the model has an initial state and, if a verdict depends on that, a word.
    fn look_for_runs(&mut self, engines: &mut Engines, engine: Engine) {
        let allowed = self.allowance();
        let fails =
            |engines: &mut Engines, claim, allowed| try_claim(engines, engine, claim, allowed).map(|win| !win.answer);
        if self.temporal {
            self.word.establish(allowed, || match engine {
                Engine::Sat => fails(engines, Claim::Kmtl(Formula::FALSE), 8 * allowed),
                _ => with_bdds(engines, 8 * allowed, |worker| worker.symbolic().has_word()),
            });
        }
        if self.word == Existence::Known(true) {
            self.start = self.word;
        }
        self.start.establish(allowed, || fails(engines, Claim::Invariant(Lit::FALSE), allowed));
        if self.start == Existence::Known(false) {
            self.word = self.start;
        }
    }

    /// Warns of dead ends, and of a model without an initial state or without words.
    pub fn model_warnings(&mut self, engines: &mut Engines) -> Vec<String> {
        let Some(engine) = self.engine else { return Vec::new() };
        self.look_for_runs(engines, engine);
        // Where SAT has won on a wide model, BDDs would not even get its relation built.
        let hopeless = engine == Engine::Sat && engines.problem.model.bit_count() >= tuning::wide_model_bits();
        let dead_end = |worker: &mut Worker| worker.symbolic().run_into_dead_end().is_some();
        let warnings = [
            (self.temporal && !hopeless && with_bdds(engines, self.allowance(), dead_end) == Some(true), DEAD_ENDS),
            (self.temporal && self.word == Existence::Known(false), NO_WORD),
            (matches!(self.word, Existence::Open(_)), WORD_UNSEEN),
            (self.start == Existence::Known(false), NO_START),
        ];
        warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect()
    }
}

/// What `work` finds on the symbolic engine's thread within the `allowed` effort.
fn with_bdds(engines: &mut Engines, allowed: u64, work: fn(&mut Worker) -> bool) -> Option<bool> {
    let work = move |worker: &mut Worker| budget::attempt(allowed, || work(worker));
    engines.call(Engine::Symbolic, Clock::start(""), work).ok().flatten()
}

/// Whether `claim` holds, if a race that `engine` leads finds out. One engine may take the `allowed` effort, and all
/// together twice that.
fn try_claim(engines: &mut Engines, engine: Engine, claim: Claim, allowed: u64) -> Option<Win<bool>> {
    let case = Property::unnamed(claim);
    let holds = {
        let case = case.clone();
        move |engine: &mut dyn Decide| Ok(engine.decide(&case, false)?.holds)
    };
    let mut race = Race::new(engines, &case, Clock::start(""), allowed, holds).led_by(engine);
    budget::attempt(2 * allowed, || race.run(engines).ok())?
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
        let wanted = !occurrences.is_needed_false() && agent.memory == Memory::Perfect && is_about_trigger(body);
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
