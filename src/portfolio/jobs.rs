//! Shares the properties out among jobs, and gathers their outcomes in source order.
//!
//! Each job has its own BDDs and solvers, and so repeats what one alone would do once. Further jobs therefore
//! join only when the run turns out to be long. A job that is alone has all the cores for its engines.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::engines::{Clock, Engines};
use super::job::{Checked, Job};
use super::{Engine, Options, Outcome, Report, UnknownReason, Verdict, unknown, values};
use crate::error::Error;
use crate::input::Problem;
use crate::planner::Plans;
use crate::{budget, tuning};

/// The properties of one call, and what has come of them.
struct Queue<'p> {
    problem: &'p Problem,
    options: &'p Options,
    plans: Plans,
    threads: usize,
    /// What each job's engines may use.
    cores: AtomicUsize,
    state: Mutex<State>,
    emptied: Condvar,
}

#[derive(Default)]
struct State {
    /// The number of properties that have been handed out.
    taken: usize,
    /// The results that have been announced, which are the first ones.
    announced: Vec<Checked>,
    /// The other results, by property. The one that is being announced is in neither place.
    results: Vec<Option<Result<Checked, Error>>>,
    working: usize,
    /// Several jobs have been at work at once.
    crowded: bool,
}

pub(super) fn check_all(problem: &Problem, options: &Options) -> Result<Report, Error> {
    options.adopt();
    let threads = options.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1);
    let state = Mutex::new(State { results: problem.properties.iter().map(|_| None).collect(), ..State::default() });
    let (plans, cores) = (Plans::new(problem, &options.limits(Instant::now())), AtomicUsize::new(threads));
    let queue = Queue { problem, options, plans, threads, cores, state, emptied: Condvar::new() };
    std::thread::scope(|scope| queue.check_all(scope))
}

impl<'p> Queue<'p> {
    fn check_all<'s>(&'p self, scope: &'s Scope<'s, 'p>) -> Result<Report, Error> {
        let Queue { problem: Problem { model, properties, warnings, .. }, options, plans, .. } = self;
        let job = move || Job::new(plans, Engines::new(scope, plans, options, &self.cores));
        let (mut lead, mut report) = (job(), Report { outcomes: Vec::new(), warnings: warnings.clone() });
        if !model.checks.is_empty() {
            match lead.engines.call(Engine::Symbolic, Clock::start(""), values::validate) {
                Ok(valid) => valid?,
                Err(exhausted) => {
                    let (text, reason) = (unknown::reason(&exhausted, options), Some(exhausted.limit.into()));
                    report
                        .outcomes
                        .extend(properties.iter().map(|each| Outcome::undecided(each, text.clone(), reason)));
                    report.outcomes.iter().for_each(|outcome| self.tell(outcome));
                    return Ok(report);
                }
            }
        }
        let help = move || {
            self.wait(Duration::from_millis(if options.jobs.is_some() { 0 } else { tuning::jobs_head_start_millis() }));
            let mut job = job();
            self.drain(&mut job);
            job.vacuity
        };
        let mut helpers = Vec::new();
        for _ in 1..self.threads.min(properties.len()) {
            helpers.extend(budget::spawn(scope, help));
        }
        self.drain(&mut lead);
        for helper in helpers {
            lead.vacuity.merge(helper.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
        }

        let mut state = std::mem::take(&mut *self.lock());
        for (number, property) in properties.iter().enumerate().skip(state.announced.len()) {
            let mut checked = state.results[number].take().expect("the work goes on up to the first error")?;
            if state.deserves_second_try(&checked) {
                lead.release();
                checked = lead.check(property, &plans.plans[number])?;
            }
            self.tell(&checked.outcome);
            state.announced.push(checked);
        }
        let about_model = lead.vacuity.model_warnings(&mut lead.engines);
        for (Checked { mut outcome, warnings }, property) in state.announced.into_iter().zip(properties) {
            outcome.vacuous |= outcome.verdict == Verdict::Holds && lead.vacuity.lacks_runs_for(property);
            report.outcomes.push(outcome);
            report.warnings.extend(warnings);
        }
        report.warnings.extend(about_model);
        Ok(report)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// Waits for `time`, or until no property is left to take.
    fn wait(&self, time: Duration) {
        drop(self.emptied.wait_timeout_while(self.lock(), time, |state| state.taken < state.results.len()));
    }

    fn drain(&'p self, job: &mut Job<'_, 'p>) {
        while let Some(number) = self.take() {
            let result = job.check(&self.problem.properties[number], &self.plans.plans[number]);
            self.hand_in(number, result);
            self.announce();
        }
        self.emptied.notify_all();
    }

    /// The number of the next property to be checked.
    fn take(&self) -> Option<usize> {
        let mut state = self.lock();
        let number = Some(state.taken).filter(|&number| number < state.results.len())?;
        (state.taken, state.working) = (number + 1, state.working + 1);
        state.crowded |= state.working > 1;
        self.cores.store(self.threads / state.working, Ordering::Relaxed);
        Some(number)
    }

    fn hand_in(&self, number: usize, result: Result<Checked, Error>) {
        let mut state = self.lock();
        state.working -= 1;
        self.cores.store(self.threads / state.working.max(1), Ordering::Relaxed);
        if result.is_err() {
            state.taken = state.results.len();
        }
        state.results[number] = Some(result);
    }

    /// Announces the outcomes that are final and next in order. The listener runs without the lock. Meanwhile the
    /// next result is missing from the state, so no other job announces anything.
    fn announce(&self) {
        let next = || self.lock().take_next_final();
        while let Some(checked) = next() {
            self.tell(&checked.outcome);
            self.lock().announced.push(checked);
        }
    }

    fn tell(&self, outcome: &Outcome) {
        self.options.outcome_listener.iter().for_each(|listener| listener(outcome));
    }
}

impl State {
    /// A property that may have lost its memory to another job is checked again at the end, alone.
    fn deserves_second_try(&self, checked: &Checked) -> bool {
        self.crowded && checked.outcome.unknown_reason == Some(UnknownReason::MemoryLimit)
    }

    fn take_next_final(&mut self) -> Option<Checked> {
        let next = self.announced.len();
        let is_final = matches!(self.results.get(next)?, Some(Ok(checked)) if !self.deserves_second_try(checked));
        self.results[next].take_if(|_| is_final)?.ok()
    }
}
