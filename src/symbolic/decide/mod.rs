//! Decides KMTL properties: splits them, avoids large bounds, and has the methods for knowledge race.

mod ending;
mod endless;
mod race;
mod violation;
mod wait;

use super::compiler::{Compiler, Scope};
use super::system::{Components, Trace};
use crate::logic::{Formula, Response};
use crate::outcome::Delay;
use violation::Violation;
use wait::Wait;

/// Something to find out about the words of a model. The answer is a number that can only grow as the
/// negated property is made easier to satisfy, so approximations of K bound it from both sides.
#[derive(Clone, Copy)]
enum Question {
    /// [`WORST`] if a word violates this formula, else 0.
    Violation(Formula),
    /// With a deadline, the same for the response. Without, the least deadline that holds, or [`WORST`].
    Wait(Response, Option<u64>),
}

const WORST: u64 = u64::MAX;

#[derive(Default)]
struct Finding {
    value: u64,
    trace: Option<Trace>,
}

impl Finding {
    fn of(trace: Option<Trace>) -> Finding {
        Finding { value: if trace.is_some() { WORST } else { 0 }, trace }
    }
}

/// A question under one meaning of its K's. It can be interrupted and run again, and keeps most of its work.
enum Search {
    Violation(Box<Violation>),
    Wait(Wait),
}

impl Question {
    /// The formula that a counterexample satisfies, deadline aside.
    fn negation(self, compiler: &mut Compiler) -> Formula {
        match self {
            Question::Violation(formula) => !formula,
            Question::Wait(response, _) => !compiler.formulas.respond(response, None),
        }
    }

    /// `until_violation` restricts the path up to the position where `G` fails.
    fn search(self, compiler: &mut Compiler, mut scope: Scope, until_violation: &Components) -> Search {
        match self {
            Question::Violation(f) => {
                Search::Violation(Box::new(Violation::new(compiler, !f, &mut scope, until_violation)))
            }
            Question::Wait(response, deadline) => {
                Search::Wait(Wait::new(compiler, response, deadline, &mut scope, until_violation))
            }
        }
    }
}

impl Search {
    fn run(&mut self) -> Finding {
        match self {
            Search::Violation(search) => Finding::of(search.run()),
            Search::Wait(search) => search.run(),
        }
    }
}

/// A verdict, and how it came about.
#[derive(Default)]
pub(crate) struct Ruling {
    pub counterexample: Option<Trace>,
    pub delay: Option<Delay>,
    pub methods: Vec<String>,
    pub statistics: Vec<(&'static str, u64)>,
}

impl Ruling {
    fn note(&mut self, method: impl Into<String>) {
        let method = method.into();
        if !self.methods.contains(&method) {
            self.methods.push(method);
        }
    }
}

impl Compiler {
    pub fn decide(&mut self, formula: Formula, least_delay: Option<Response>) -> Ruling {
        let mut ruling = Ruling::default();
        ruling.counterexample = self.refute(formula, &mut ruling);
        if let Some(response) = least_delay {
            let eventually = self.formulas.respond(response, None);
            let never = ruling.counterexample.is_some()
                && (formula == eventually || self.refute(eventually, &mut ruling).is_some());
            ruling.delay = Some(match never {
                true => Delay::Never,
                false => match self.answer(Question::Wait(response, None), &mut ruling).value {
                    WORST => Delay::Unbounded,
                    steps => Delay::Steps(steps),
                },
            });
        }
        ruling
    }

    fn refute(&mut self, formula: Formula, ruling: &mut Ruling) -> Option<Trace> {
        let large =
            |this: &Self, f: Formula| this.methods.large_bound.filter(|&limit| this.formulas.largest_bound(f) > limit);
        let mut conjuncts = self.formulas.conjuncts(formula);
        if let Some(body) = self.formulas.eventual(!formula).filter(|_| large(self, formula).is_some()) {
            conjuncts = self.formulas.conjuncts(!body).into_iter().map(|f| self.formulas.always(f)).collect();
        }
        if conjuncts.len() > 1 {
            // Conjuncts with a future or a large bound are checked one by one, the others together.
            let future = self.formulas.containing(formula, |node| matches!(node, crate::logic::Node::Until(..)));
            let (alone, plain): (Vec<_>, Vec<_>) =
                conjuncts.iter().partition(|&&f| future.contains(&f.positive()) || large(self, formula).is_some());
            if !alone.is_empty() {
                let together = plain.into_iter().fold(Formula::TRUE, |all, f| self.formulas.and(all, f));
                return [together]
                    .into_iter()
                    .chain(alone)
                    .filter(|&f| f != Formula::TRUE)
                    .find_map(|f| self.refute(f, ruling));
            }
        }
        let Some(mut limit) = large(self, formula) else {
            return self.answer(Question::Violation(formula), ruling).trace;
        };
        if let Some((response, deadline, rest)) = self.formulas.as_response(formula, limit) {
            let late = self.answer(Question::Wait(response, Some(deadline)), ruling).trace;
            return late.or_else(|| (rest != Formula::TRUE).then(|| self.refute(rest, ruling)).flatten());
        }
        // If a weaker formula fails, so does this one; if a stronger one holds, so does this one.
        limit = (limit / 8).max(1);
        let mut tried = vec![formula];
        while limit < self.formulas.largest_bound(formula) {
            let (weaker, stronger) = (self.formulas.weaken(formula, limit), !self.formulas.weaken(!formula, limit));
            for (version, decides_if_failing) in [(weaker, true), (stronger, false)] {
                if !tried.contains(&version) {
                    tried.push(version);
                    let mut own = Ruling::default();
                    let trace = self.answer(Question::Violation(version), &mut own).trace;
                    if trace.is_some() == decides_if_failing {
                        ruling.note(format!("bounds cut to {limit} or lifted"));
                        own.methods.into_iter().for_each(|method| ruling.note(method));
                        ruling.statistics.extend(own.statistics);
                        return trace;
                    }
                }
            }
            limit = limit.saturating_mul(8);
        }
        self.answer(Question::Violation(formula), ruling).trace
    }
}
