//! Whether some word has a violation: the race of one search for each shape of run.
//!
//! A word that waits for a span has waited for every shorter one. So a proof that no run waits for 0, 1, 2, 4, ...
//! steps settles any longer span, and that is a query of safety. A live loop on which the wait goes on settles
//! every finite span the other way, without counting to it.

use super::goals::RunShape;
use super::instance::Instance;
use super::liveness::Candidate;
use super::prover::Method;
use super::run_search::{RunResult, RunSearch};
use crate::budget;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

pub(super) struct Conclusion {
    pub shape: RunShape,
    pub method: Method,
    /// `None` if it is proved that the product has no counterexample.
    pub counterexample: Option<Candidate>,
}

pub(super) struct ViolationSearch {
    pub instance: Instance,
    scheduler: Scheduler,
    searches: Vec<RunSearch>,
}

/// The search for a run that waits for `steps`. Such a run is a counterexample only if that is the whole span.
fn wait(instance: &Instance, steps: u64) -> RunSearch {
    let query = instance.query();
    match query.plan.violation.span.filter(|&span| span <= steps) {
        Some(span) if query.finite => RunSearch::complete(RunShape::Wait(span)),
        span => RunSearch::proving(RunShape::Wait(span.unwrap_or(steps))),
    }
}

impl ViolationSearch {
    pub fn new(mut instance: Instance) -> ViolationSearch {
        // The product serves one property, whose least delay may be a second query. So nothing is gained by sharing.
        if instance.shared.product.queries.len() <= 2 {
            instance.specialise();
        }
        let (scheduler, searches) = ViolationSearch::start(&instance);
        ViolationSearch { instance, scheduler, searches }
    }

    fn start(instance: &Instance) -> (Scheduler, Vec<RunSearch>) {
        let query = instance.query();
        let scheduler = Scheduler::new("runs", instance.shared.first_turn(), tuning::prover_turn_growth());
        if instance.abstraction.is_some() {
            return (scheduler, vec![wait(instance, tuning::large_bound())]);
        }
        let (span, word) = (query.plan.violation.span, RunShape::Word { strict: false });
        let mut searches = vec![wait(instance, 0)];
        searches.extend(span.is_none().then(|| RunSearch::bounded(word)));
        searches.extend(
            span.filter(|&span| span > tuning::likely_delay() && tuning::use_endless_wait())
                .map(|_| RunSearch::bounded(RunShape::EndlessWait)),
        );
        searches.push(RunSearch::complete(word));
        if query.fairness != query.strict_fairness {
            searches.push(RunSearch::complete(RunShape::Word { strict: true }));
        }
        (scheduler, searches)
    }

    /// The search can be interrupted, and goes on where it was. If the shared prover is slow, it starts again on its own.
    pub fn run(&mut self) -> Conclusion {
        if self.instance.is_shared() {
            if let Some(conclusion) =
                budget::attempt(tuning::shared_turns() * self.instance.shared.first_turn(), || self.race())
            {
                return conclusion;
            }
            self.instance.specialise();
            self.instance.waited = 0;
            (self.scheduler, self.searches) = ViolationSearch::start(&self.instance);
        }
        self.race()
    }

    /// The methods that gave `conclusion`, in words.
    pub fn describe(&self, conclusion: &Conclusion) -> String {
        let plan = &self.instance.query().plan;
        let deepest = plan.witnesses.iter().map(|witness| witness.parent).max();
        let witnesses =
            deepest.map(|parent| if parent == 0 { "witness run" } else { "chain of witness runs" }.to_owned());
        let claims = self.instance.abstraction.as_ref().map(|_| "deviations".to_owned());
        let shape = match conclusion.shape {
            RunShape::Wait(steps) if Some(steps) != plan.violation.span => Some(format!("delay {steps}")),
            RunShape::EndlessWait => Some("endless wait".to_owned()),
            _ => None,
        };
        let words: Vec<String> =
            [witnesses, claims, shape, Some(conclusion.method.to_string())].into_iter().flatten().collect();
        format!("sat: {}", words.join(", "))
    }

    fn race(&mut self) -> Conclusion {
        self.scheduler.run(&mut self.searches, &mut self.instance).expect("the search for a word is complete").1
    }
}

impl Attempt<Instance> for RunSearch {
    type Answer = Conclusion;

    fn name(&self) -> String {
        format!("{:?}", self.shape)
    }

    fn share(&self, instance: &Instance) -> f64 {
        let (query, waits_long) = (instance.query(), instance.waited > tuning::likely_delay());
        let span = query.plan.violation.span;
        match self.shape {
            RunShape::Wait(_) if waits_long && span.is_none() => tuning::unlikely_share(),
            RunShape::Wait(_) => 1.0,
            // A lasso starts with a wait, so it is no use looking before one has been found.
            _ if instance.longest_run == 0 || self.is_idle(instance) => 0.0,
            _ if self.is_bounded() => tuning::likely_share(),
            RunShape::Word { strict: true } if !instance.liveness_in_doubt => 0.0,
            _ if !query.finite => 1.0,
            // A finite run and an ending for each of its runs are found sooner than one lasso of them all.
            _ if span.is_some() => f64::from(instance.liveness_in_doubt && span == Some(instance.waited)),
            _ if waits_long => 1.0,
            _ => tuning::unlikely_share(),
        }
    }

    fn resume(&mut self, instance: &mut Instance) -> Turn<Conclusion> {
        let (shape, span) = (self.shape, instance.query().plan.violation.span);
        match (self.run(instance), shape) {
            (RunResult::Live(candidate, method), _) => {
                Turn::Answer(Conclusion { shape, method, counterexample: Some(*candidate) })
            }
            (RunResult::None(method), RunShape::Wait(_) | RunShape::Word { strict: false }) => {
                Turn::Answer(Conclusion { shape, method, counterexample: None })
            }
            (RunResult::Unconfirmed, RunShape::Wait(steps)) if Some(steps) != span => {
                instance.waited = (2 * steps).max(1).min(span.unwrap_or(u64::MAX));
                *self = wait(instance, instance.waited);
                Turn::NotYet
            }
            (RunResult::Open, _) => Turn::NotYet,
            _ => Turn::Withdrawn,
        }
    }
}
