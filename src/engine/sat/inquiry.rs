//! Whether a word has one violation: the race of the searches for its kinds of run.
//!
//! A word that waits for a span has waited for every shorter one. So a proof that no run waits for 0, 1, 2, 4, ...
//! steps settles any longer span, and that is a question of safety. A live loop on which the wait goes on settles
//! every finite span the other way, without counting to it.

use super::goals::Aim;
use super::liveness::Candidate;
use super::probe::{Case, Finding, Probe};
use super::prover::Method;
use crate::budget;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

pub(super) struct Conclusion {
    pub aim: Aim,
    pub method: Method,
    /// `None` if it is proved that the product has none.
    pub counterexample: Option<Candidate>,
}

pub(super) struct Inquiry {
    pub case: Case,
    scheduler: Scheduler,
    probes: Vec<Probe>,
}

/// The search for a wait of `steps`. Only the whole span is a counterexample.
fn wait(case: &Case, steps: u64) -> Probe {
    let question = case.question();
    match question.plan.violation.span.filter(|&span| span <= steps) {
        Some(span) if question.finite => Probe::complete(Aim::Wait(span)),
        span => Probe::proving(Aim::Wait(span.unwrap_or(steps))),
    }
}

impl Inquiry {
    pub fn new(mut case: Case) -> Inquiry {
        // One property has a second question for its least delay.
        if case.family.product.questions.len() <= 2 {
            case.specialise();
        }
        let (scheduler, probes) = Inquiry::start(&case);
        Inquiry { case, scheduler, probes }
    }

    fn start(case: &Case) -> (Scheduler, Vec<Probe>) {
        let question = case.question();
        let scheduler = Scheduler::new("runs", case.family.first_turn(), tuning::prover_turn_growth());
        if case.abstraction.is_some() {
            return (scheduler, vec![wait(case, tuning::large_bound())]);
        }
        let (span, word) = (question.plan.violation.span, Aim::Word { strict: false });
        let mut probes = vec![wait(case, 0)];
        probes.extend(span.is_none().then(|| Probe::bounded(word)));
        probes.extend(
            span.filter(|&span| span > tuning::likely_delay() && tuning::use_endless_wait())
                .map(|_| Probe::bounded(Aim::Stall)),
        );
        probes.push(Probe::complete(word));
        if question.fairness != question.strict_fairness {
            probes.push(Probe::complete(Aim::Word { strict: true }));
        }
        (scheduler, probes)
    }

    /// Can be interrupted, and goes on where it was.
    pub fn run(&mut self) -> Conclusion {
        if self.case.is_shared() {
            if let Some(conclusion) =
                budget::attempt(tuning::shared_turns() * self.case.family.first_turn(), || self.race())
            {
                return conclusion;
            }
            self.case.specialise();
            self.case.waited = 0;
            (self.scheduler, self.probes) = Inquiry::start(&self.case);
        }
        self.race()
    }

    /// The methods that gave `conclusion`, in words.
    pub fn describe(&self, conclusion: &Conclusion) -> String {
        let plan = &self.case.question().plan;
        let deepest = plan.witnesses.iter().map(|witness| witness.parent).max();
        let witnesses =
            deepest.map(|parent| if parent == 0 { "witness run" } else { "chain of witness runs" }.to_owned());
        let claims = self.case.abstraction.as_ref().map(|_| "deviations".to_owned());
        let aim = match conclusion.aim {
            Aim::Wait(steps) if Some(steps) != plan.violation.span => Some(format!("delay {steps}")),
            Aim::Stall => Some("endless wait".to_owned()),
            _ => None,
        };
        let words: Vec<String> =
            [witnesses, claims, aim, Some(conclusion.method.to_string())].into_iter().flatten().collect();
        format!("sat: {}", words.join(", "))
    }

    fn race(&mut self) -> Conclusion {
        self.scheduler.run(&mut self.probes, &mut self.case).expect("the search for a word is complete").1
    }
}

impl Attempt<Case> for Probe {
    type Answer = Conclusion;

    fn name(&self) -> String {
        format!("{:?}", self.aim)
    }

    fn share(&self, case: &Case) -> f64 {
        let (question, waits_long) = (case.question(), case.waited > tuning::likely_delay());
        let span = question.plan.violation.span;
        match self.aim {
            Aim::Wait(_) if waits_long && span.is_none() => tuning::unlikely_share(),
            Aim::Wait(_) => 1.0,
            // A lasso starts with a wait, so it is no use looking before one has been found.
            _ if case.longest_run == 0 || self.is_idle(case) => 0.0,
            _ if self.is_bounded() => tuning::likely_share(),
            Aim::Word { strict: true } if !case.troubled => 0.0,
            _ if !question.finite => 1.0,
            // A finite run and an ending for each of its runs are found sooner than one lasso of them all.
            _ if span.is_some() => f64::from(case.troubled && span == Some(case.waited)),
            _ if waits_long => 1.0,
            _ => tuning::unlikely_share(),
        }
    }

    fn resume(&mut self, case: &mut Case) -> Turn<Conclusion> {
        let (aim, span) = (self.aim, case.question().plan.violation.span);
        match (self.run(case), aim) {
            (Finding::Live(candidate, method), _) => {
                Turn::Answer(Conclusion { aim, method, counterexample: Some(*candidate) })
            }
            (Finding::None(method), Aim::Wait(_) | Aim::Word { strict: false }) => {
                Turn::Answer(Conclusion { aim, method, counterexample: None })
            }
            (Finding::Unconfirmed, Aim::Wait(steps)) if Some(steps) != span => {
                case.waited = (2 * steps).max(1).min(span.unwrap_or(u64::MAX));
                *self = wait(case, case.waited);
                Turn::NotYet
            }
            (Finding::Open, _) => Turn::NotYet,
            _ => Turn::Withdrawn,
        }
    }
}
