//! The monitor on random logs, against the model checker: a log is a formula, which the words that fit it satisfy.

use std::fmt;

use fastrand::Rng;

use super::formula::Expr;
use super::{Case, Question, SYSTEMS, System, memories, options, seeds};
use crate::model::{Memory, Recall};
use crate::monitor::{self, Automaton, Monitor, Start};
use crate::{Engine, Observer, Value};

/// What is known of the formula, or nothing if the entry is impossible.
pub(super) type Answer = Option<Option<bool>>;

/// A formula that the agent `a` has followed through a log. Only the last entry can be impossible.
pub(super) struct Followed {
    case: Case,
    formula: Expr,
    start: Start,
    pub automaton: Automaton,
    /// The code of each sensor, and the answer.
    pub log: Vec<(Vec<u64>, Answer)>,
}

impl Followed {
    /// Nothing if the monitor is too large.
    pub fn random(rng: &mut Rng, length: usize) -> Option<Followed> {
        let forgets = if rng.u8(0..4) == 0 { memories(rng) } else { [None, None] };
        let system: System = SYSTEMS[rng.usize(..SYSTEMS.len())](rng).forgetting(forgets);
        let formula = system.vocabulary.body(rng);
        let case = Case { system, question: Question::Formula(formula.clone()) };
        let start = if rng.u8(0..3) == 0 { Start::Anywhere } else { Start::Initial };
        let mut monitor = monitor_of(&case, Engine::Symbolic, start, false)?;
        let mut followed = Followed { automaton: monitor.automaton().ok()?, case, formula, start, log: Vec::new() };
        while followed.log.len() < length && followed.log.last().is_none_or(|entry| entry.1.is_some()) {
            let channels = &followed.automaton.alphabet.channels;
            let mut codes: Vec<u64> = channels.iter().map(|channel| rng.u64(..=channel.top)).collect();
            let step = monitor.observe(followed.entry(&codes)).ok()?;
            let mut answer = step.contradiction().is_none().then(|| step.known()[0]);
            let possible = step.contradiction().map(|contradiction| contradiction.possible.clone());
            if let Some(other) = possible.and_then(|possible| rng.choice(possible)).filter(|_| rng.u8(0..10) > 0) {
                for (code, channel) in codes.iter_mut().zip(channels) {
                    let value = other.iter().find(|read| read.0 == channel.name).map(|read| read.1.clone());
                    *code = (0..=channel.top).find(|&code| Some(channel.value_of(code)) == value).unwrap_or(0);
                }
                answer = followed.answer(&mut monitor, &codes)?;
                assert!(answer.is_some(), "{other:?} was said to be possible\n{followed}");
            }
            followed.log.push((codes, answer));
        }
        Some(followed)
    }

    fn entry(&self, codes: &[u64]) -> impl Iterator<Item = (&str, Value)> {
        let channels = self.automaton.alphabet.channels.iter();
        channels.zip(codes).map(|(channel, &code)| (channel.name.as_str(), channel.value_of(code)))
    }

    fn answer(&self, monitor: &mut Monitor, codes: &[u64]) -> Option<Answer> {
        let step = monitor.observe(self.entry(codes)).ok()?;
        Some(step.contradiction().is_none().then(|| step.known()[0]))
    }

    /// The answer to the first `length` entries by the definition, unless a check runs out of its budget.
    fn defined_answer(&self, length: usize) -> Option<Answer> {
        let problem = self.case.problem();
        let agent = &problem.model.agents[0];
        let seen = |codes: &[u64]| {
            let tests: String = self.entry(codes).map(|(name, value)| format!(" & (({name}) = {value})")).collect();
            format!("(TRUE{tests})")
        };
        let silent = seen(&vec![0; self.automaton.alphabet.channels.len()]);
        let entries: Vec<String> = self.log[..length].iter().map(|entry| seen(&entry.0)).collect();
        let (first, quiet) = match self.start {
            Start::Initial => ("Z FALSE", format!("H {silent}")),
            _ => ("TRUE", silent.clone()),
        };
        // True at the positions that have the history of the log.
        let history = match agent.recall {
            Recall::Sync => entries.iter().fold(first.to_owned(), |before, now| format!("Y ({now} & {before})")),
            Recall::Async => {
                let observations = entries.iter().filter(|&entry| *entry != silent);
                let before_first = if self.start == Start::Initial { format!("Z {quiet}") } else { first.to_owned() };
                let extend = |before: Option<String>, now| {
                    let before = before.map_or(before_first.clone(), |before| format!("Y {before}"));
                    Some(format!("({silent} S ({now} & {before}))"))
                };
                observations.fold(None, extend).unwrap_or(quiet)
            }
        };
        let history = history.strip_prefix("Y ").unwrap_or(&history);
        let alike = match agent.memory {
            Memory::Observational => entries[length - 1].clone(),
            Memory::Clock => format!("{} & Y^{} {first}", entries[length - 1], length - 1),
            _ => history.to_owned(),
        };
        let claims =
            [format!("!({history})"), format!("{alike} -> {}", self.formula), format!("{alike} -> !{}", self.formula)];
        let question = Question::Spec(claims.map(|claim| format!("KMTLSPEC G ({claim})\n")).concat());
        let holds = Case { question, ..self.case.clone() }.answers(&options(Engine::Explicit, Observer::Auto))?;
        let has_begun = agent.recall == Recall::Sync || entries.iter().any(|entry| *entry != silent);
        Some(match (holds[0].0, holds[1].0, holds[2].0) {
            (true, ..) if has_begun => None,
            (_, yes, no) => Some((yes != no).then_some(yes)),
        })
    }
}

impl fmt::Display for Followed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}\nstart: {:?}, log: {:?}", self.case, self.start, self.log)
    }
}

/// A monitor for the agent `a`, unless a limit is reached.
pub(super) fn monitor_of(case: &Case, engine: Engine, start: Start, resync: bool) -> Option<Monitor> {
    let question = monitor::Question { agent: Some("a".into()), faults: Vec::new(), start, resync };
    match Monitor::new(&case.problem(), &question, &options(engine, Observer::Auto)) {
        Err(monitor::Stop::Limit(_)) => None,
        other => Some(other.unwrap_or_else(|error| panic!("{error}\n{case}"))),
    }
}

#[test]
fn a_monitor_knows_what_the_definition_says() {
    let mut answers = Vec::new();
    for seed in seeds(200) {
        let Some(followed) = Followed::random(&mut Rng::with_seed(seed), 5) else { continue };
        // This one follows runs if it can, and else finds out about live states one at a time.
        let mut solver = monitor_of(&followed.case, Engine::Sat, followed.start, false);
        for (length, (codes, answer)) in (1..).zip(&followed.log) {
            let solved = solver.as_mut().and_then(|monitor| followed.answer(monitor, codes));
            solver.take_if(|_| solved.is_none());
            for (way, other) in [("by SAT", solved), ("by definition", followed.defined_answer(length))] {
                assert!(
                    other.is_none_or(|other| other == *answer),
                    "seed {seed}: {other:?} {way} at {length}\n{followed}"
                );
                answers.extend(other);
            }
        }
    }
    for kind in [None, Some(None), Some(Some(false)), Some(Some(true))] {
        let count = answers.iter().filter(|&&answer| answer == kind).count();
        assert!(count >= seeds(200).count() / 5, "only {count} answers are {kind:?}");
    }
}
