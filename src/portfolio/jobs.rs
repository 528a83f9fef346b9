//! Shares the properties out among jobs, and gathers their outcomes in source order.
//!
//! Each job has its own BDDs and solvers, and so repeats what one alone would do once. Further jobs therefore
//! join only when the run turns out to be long. A job that is alone has all the cores for its engines.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::engines::Engines;
use super::job::{Checked, Job};
use super::reduction::Reductions;
use super::vacuity::{Emptiness, Seen};
use super::{Engine, Options, Outcome, Report, Verdict, unknown, values};
use crate::budget::{self, Limit};
use crate::error::Error;
use crate::input::Problem;
use crate::logic::Claim;
use crate::tuning;

/// The properties of one call, and what has come of them.
struct Queue<'p> {
    problem: &'p Problem,
    options: &'p Options,
    reductions: Reductions,
    threads: usize,
    /// What each job's engines may use.
    cores: AtomicUsize,
    state: Mutex<State>,
    emptied: Condvar,
}

#[derive(Default)]
struct State {
    /// The properties that have been handed out, and those that have been announced.
    taken: usize,
    announced: usize,
    results: Vec<Option<Result<Checked, Error>>>,
    working: usize,
    /// Several jobs have been at work at once.
    crowded: bool,
}

pub(super) fn check_all(problem: &Problem, options: &Options) -> Result<Report, Error> {
    options.adopt();
    let properties = &problem.properties;
    let threads = options.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1);
    let state = Mutex::new(State { results: properties.iter().map(|_| None).collect(), ..State::default() });
    let reductions =
        budget::govern(&options.limits(Instant::now()), "", || Reductions::of(problem)).unwrap_or_default();
    let queue = &Queue {
        problem,
        options,
        reductions,
        threads,
        cores: AtomicUsize::new(threads),
        state,
        emptied: Condvar::new(),
    };
    let mut warnings = problem.warnings.clone();
    std::thread::scope(|scope| {
        let mut lead = Job::new(Engines::new(scope, problem, options, &queue.cores));
        if !problem.model.checks.is_empty() {
            match lead.engines.call(Engine::Symbolic, "", Instant::now(), values::validate) {
                Ok(valid) => valid?,
                Err(exhausted) => {
                    let undecided = |property| Outcome::undecided(property, unknown::reason(&exhausted, options));
                    let outcomes: Vec<Outcome> = properties.iter().map(undecided).collect();
                    options.herald.iter().for_each(|herald| outcomes.iter().for_each(&**herald));
                    return Ok(Report { outcomes, warnings });
                }
            }
        }
        let help = move || {
            queue.wait(if options.jobs.is_some() {
                Duration::ZERO
            } else {
                Duration::from_millis(tuning::jobs_head_start_millis())
            });
            let mut job = Job::new(Engines::new(scope, problem, options, &queue.cores));
            queue.drain(&mut job);
            job.vacuity.seen
        };
        let spawn = |_| budget::spawn(scope, help);
        let helpers: Vec<_> = (1..threads.min(properties.len())).filter_map(spawn).collect();
        queue.drain(&mut lead);
        for helper in helpers {
            let seen: Seen = helper.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug));
            lead.vacuity.seen.merge(seen);
        }

        let State { announced, results, crowded, .. } = std::mem::take(&mut *queue.lock());
        let mut outcomes = Vec::new();
        for (number, result) in results.into_iter().enumerate() {
            let mut checked = result.expect("the work goes on up to the first error")?;
            if number >= announced {
                if crowded && checked.limit == Some(Limit::Memory) {
                    lead.release();
                    checked = lead.check(queue.problem_for(number), &properties[number])?;
                }
                options.herald.iter().for_each(|herald| herald(&checked.outcome));
            }
            warnings.append(&mut checked.warnings);
            outcomes.push(checked.outcome);
        }
        let emptiness = lead.vacuity.inspect_model(&mut lead.engines, &mut warnings);
        for (property, outcome) in properties.iter().zip(&mut outcomes).filter(|pair| pair.1.verdict == Verdict::Holds)
        {
            let temporal = !matches!(property.claim, Claim::Invariant(_));
            outcome.vacuous |= emptiness == Emptiness::All || emptiness == Emptiness::Temporal && temporal;
        }
        Ok(Report { outcomes, warnings })
    })
}

impl<'p> Queue<'p> {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn problem_for(&self, number: usize) -> &Problem {
        self.reductions.serving(number).unwrap_or(self.problem)
    }

    /// Waits for `time`, or until no property is left to take.
    fn wait(&self, time: Duration) {
        drop(self.emptied.wait_timeout_while(self.lock(), time, |state| state.taken < state.results.len()));
    }

    fn drain(&'p self, job: &mut Job<'_, 'p>) {
        let mut state = self.lock();
        while let Some(property) = self.problem.properties.get(state.taken) {
            let number = state.taken;
            (state.taken, state.working) = (number + 1, state.working + 1);
            state.crowded |= state.working > 1;
            self.cores.store(self.threads / state.working, Ordering::Relaxed);
            drop(state);
            let result = job.check(self.problem_for(number), property);
            state = self.lock();
            state.working -= 1;
            self.cores.store(self.threads / state.working.max(1), Ordering::Relaxed);
            if result.is_err() {
                state.taken = state.results.len();
            }
            state.results[number] = Some(result);
            self.announce(&mut state);
        }
        self.emptied.notify_all();
    }

    /// Announces the outcomes that are final, and next in order. One that may have lost its memory to another job
    /// gets a second try at the end.
    fn announce(&self, state: &mut State) {
        while let Some(Some(Ok(checked))) = state.results.get(state.announced)
            && !(state.crowded && checked.limit == Some(Limit::Memory))
        {
            self.options.herald.iter().for_each(|herald| herald(&checked.outcome));
            state.announced += 1;
        }
    }
}
