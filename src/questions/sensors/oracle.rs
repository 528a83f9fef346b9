//! Model-checks sets of candidates, and remembers what follows from the verdicts.
//!
//! The search relies on these verdicts alone. Its guesses at failing sets are checked here too, so a wrong guess
//! costs only time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::generalise;
use super::hitting::Clause;
use super::selection::SelectionProblem;
use crate::budget::{Exhausted, Limit, Progress};
use crate::error::Error;
use crate::input::Problem;
use crate::portfolio::{self, Options, Outcome, Verdict};

/// Every set that `clause` rejects fails, and `outcome` shows how.
pub(super) struct Conflict {
    pub clause: Clause,
    pub outcome: Arc<Outcome>,
}

pub(super) enum SetVerdict {
    Works,
    Fails(Arc<Outcome>),
    /// The effort that was allowed ran out.
    Open,
}

/// Why the search cannot go on.
pub(super) enum SearchStop {
    Error(Error),
    Limit(String),
}

impl From<Error> for SearchStop {
    fn from(error: Error) -> SearchStop {
        SearchStop::Error(error)
    }
}

pub(super) struct Oracle<'s> {
    selection: &'s SelectionProblem,
    /// The caller's options, but cancelled also when the time for the whole search is up.
    pub options: Options,
    caller: &'s Options,
    deadline: Option<Instant>,
    /// What progress reports say that the work is for.
    heading: Arc<Mutex<String>>,
    pub conflicts: Vec<Conflict>,
    /// The sets that are known to work.
    pub working: Vec<FixedBitSet>,
    pub warnings: Vec<String>,
    pub checks: u64,
    /// The most effort that finding one failure has taken.
    pub failure_effort: u64,
    /// The property that failed last, which is likely to fail next.
    last_failed: usize,
}

impl<'s> Oracle<'s> {
    pub fn new(selection: &'s SelectionProblem, caller: &'s Options) -> Oracle<'s> {
        let deadline = caller.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let heading = Arc::new(Mutex::new("sensors".to_owned()));
        let mut options = caller.for_call();
        (options.cancel, options.outcome_listener) = (Arc::new(AtomicBool::new(false)), None);
        let (stop, shown, outer) = (options.cancel.clone(), heading.clone(), caller.clone());
        options.on_progress(move |progress| {
            if stopped(&outer, deadline).is_some() {
                stop.store(true, Ordering::Relaxed);
            }
            if let (Some(listener), Ok(shown)) = (&outer.listener, shown.lock()) {
                listener(&Progress { property: shown.clone(), ..progress.clone() });
            }
        });
        let (conflicts, working, warnings) = (Vec::new(), Vec::new(), selection.problem.warnings.clone());
        let (checks, failure_effort, last_failed) = (0, 0, 0);
        Oracle {
            selection,
            options,
            caller,
            deadline,
            heading,
            conflicts,
            working,
            warnings,
            checks,
            failure_effort,
            last_failed,
        }
    }

    pub fn report_progress(&self, text: String) {
        log::debug!("{text}");
        *self.heading.lock().expect("nothing panics under this lock") = text;
    }

    /// Which limit on the whole search has been reached, if any.
    pub fn stopped(&self) -> Option<String> {
        let progress = Progress { phase: "the search for sensors", ..Progress::default() };
        Some(portfolio::reason(&Exhausted { limit: stopped(self.caller, self.deadline)?, progress }, self.caller))
    }

    /// The conflict that rejects `set`, and of those the one with the fewest candidates that could resolve it.
    pub fn conflict_for(&self, set: &FixedBitSet) -> Option<&Conflict> {
        let conflicts = self.conflicts.iter().filter(|conflict| conflict.clause.rejects(set));
        conflicts.min_by_key(|conflict| conflict.clause.needs.count_ones(..))
    }

    /// Whether `set` works. Without a limit on the `effort`, the verdict is never open.
    pub fn decide(&mut self, set: &FixedBitSet, effort: Option<u64>) -> Result<SetVerdict, SearchStop> {
        if let Some(conflict) = self.conflict_for(set) {
            return Ok(SetVerdict::Fails(conflict.outcome.clone()));
        }
        let monotone = self.selection.counted_observations().is_none();
        if self.working.iter().any(|known| known == set || monotone && known.is_subset(set)) {
            return Ok(SetVerdict::Works);
        }
        let verdict = self.check(self.selection.instance(set)?, effort)?;
        let word = match &verdict {
            SetVerdict::Works => {
                self.working.push(set.clone());
                "works"
            }
            SetVerdict::Fails(outcome) => {
                let given = generalise::must_stay_hidden(self.selection, set, outcome);
                let clause = Clause { given, needs: self.selection.complement(set) };
                self.conflicts.retain(|conflict| !clause.subsumes(&conflict.clause));
                self.conflicts.push(Conflict { clause, outcome: outcome.clone() });
                "fails"
            }
            SetVerdict::Open => "is left open",
        };
        log::debug!("check {}: the set {:?} {word}", self.checks, set.ones().collect::<Vec<_>>());
        Ok(verdict)
    }

    /// The first check also looks at the model: for errors in its values, dead ends and vacuous verdicts. Later ones
    /// skip that, and try the property that failed last before the others.
    fn check(&mut self, mut instance: Problem, effort: Option<u64>) -> Result<SetVerdict, SearchStop> {
        let mut options = self.options.clone();
        (options.bare, options.effort) = (self.checks > 0, effort);
        let properties = std::mem::take(&mut instance.properties);
        let mut batches: Vec<Vec<usize>> = vec![(0..properties.len()).collect()];
        if options.bare {
            instance.model.checks.clear();
            batches[0].remove(self.last_failed);
            batches.insert(0, vec![self.last_failed]);
        }
        self.checks += 1;
        for batch in batches.iter().filter(|batch| !batch.is_empty()) {
            if let Some(reason) = self.stopped() {
                return Err(SearchStop::Limit(reason));
            }
            instance.properties = batch.iter().map(|&index| properties[index].clone()).collect();
            let report = instance.check(&options)?;
            if !options.bare {
                self.warnings = report.warnings;
            }
            let mut undecided = None;
            for (&index, outcome) in batch.iter().zip(report.outcomes) {
                match outcome.verdict {
                    Verdict::Holds => {}
                    Verdict::Fails => {
                        (self.last_failed, self.failure_effort) = (index, self.failure_effort.max(outcome.effort));
                        return Ok(SetVerdict::Fails(Arc::new(outcome)));
                    }
                    Verdict::Unknown(reason) | Verdict::Skipped(reason) => undecided = Some(reason),
                }
            }
            match (undecided, self.stopped()) {
                (None, _) => {}
                (Some(_), None) if effort.is_some() => return Ok(SetVerdict::Open),
                (Some(reason), stopped) => return Err(SearchStop::Limit(stopped.unwrap_or(reason))),
            }
        }
        Ok(SetVerdict::Works)
    }
}

fn stopped(options: &Options, deadline: Option<Instant>) -> Option<Limit> {
    if options.cancel.load(Ordering::Relaxed) {
        return Some(Limit::Cancelled);
    }
    deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Limit::Time)
}
