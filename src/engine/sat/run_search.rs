//! The search for a live run of one shape. A run that proves dead, or claims a K falsely, is ruled out and the search
//! goes on.

use super::goals::RunShape;
use super::instance::Instance;
use super::liveness::Candidate;
use super::prover::{Answer, GoalSearch, Method};
use crate::product::netlist::Trace;
use crate::schedule::{Attempt, Turn};
use crate::tuning;

pub(super) enum RunResult {
    /// There is no such run.
    None(Method),
    /// There is such a run, and its liveness was not asked for.
    Unconfirmed,
    Live(Box<Candidate>, Method),
    /// There is no such run within the bound.
    Open,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Finds a live run, or proves that there is none.
    Complete,
    /// Only proves, and stops at the first run.
    Proving,
    /// Only finds live lassos that are about as long as the longest wait so far. Those below this length have been tried.
    Bounded(usize),
}

pub(super) struct RunSearch {
    pub shape: RunShape,
    mode: Mode,
    /// The provers' work in progress, with the length of the longest waiting run when it began.
    search: Option<(GoalSearch, usize)>,
    /// A run whose claims are yet to be checked.
    unchecked: Option<(Trace, Method)>,
    /// The steps of the last run that made a false claim. Refinement only removes runs, so the next is no shorter.
    refuted: usize,
    /// A run that is yet to be shown live.
    found: Option<(Candidate, Method)>,
}

impl RunSearch {
    pub fn complete(shape: RunShape) -> RunSearch {
        RunSearch { shape, mode: Mode::Complete, search: None, unchecked: None, refuted: 0, found: None }
    }

    pub fn proving(shape: RunShape) -> RunSearch {
        RunSearch { mode: Mode::Proving, ..RunSearch::complete(shape) }
    }

    pub fn bounded(shape: RunShape) -> RunSearch {
        RunSearch { mode: Mode::Bounded(0), ..RunSearch::complete(shape) }
    }

    pub fn is_bounded(&self) -> bool {
        matches!(self.mode, Mode::Bounded(_))
    }

    /// Whether a bounded search has nothing to try until a longer wait is found.
    pub fn is_idle(&self, instance: &Instance) -> bool {
        matches!(self.mode, Mode::Bounded(tried) if tried >= instance.longest_run)
    }

    /// The search can be interrupted, and goes on where it was.
    pub fn run(&mut self, instance: &mut Instance) -> RunResult {
        loop {
            if let Some((trace, method)) = &self.unchecked {
                match instance
                    .abstraction
                    .as_mut()
                    .is_some_and(|abstraction| abstraction.refine(&instance.shared, trace))
                {
                    true => (instance.own, self.refuted) = (None, trace.positions.len() - 1),
                    false => self.found = Some((Candidate::new(&instance.shared, instance.index, trace), *method)),
                }
                self.unchecked = None;
            }
            if let Some((candidate, _)) = &mut self.found {
                instance.liveness_in_doubt = true;
                let verdict = candidate.confirm(&instance.shared);
                let (candidate, method) = self.found.take().expect("it is in hand");
                match verdict {
                    Ok(()) => return RunResult::Live(Box::new(candidate), method),
                    Err(cube) => {
                        log::trace!("a run is dead in a cube of {} gates", cube.len());
                        instance.dead.push(cube);
                    }
                }
            }
            if instance.abstraction.is_some() && instance.own.is_none() {
                instance.specialise();
            }
            let Some(answer) = self.search(instance) else { return RunResult::Open };
            let Some(trace) = answer.trace else { return RunResult::None(answer.method) };
            if matches!(self.shape, RunShape::Wait(_)) {
                instance.longest_run = instance.longest_run.max(trace.positions.len());
            }
            if self.mode == Mode::Proving {
                return RunResult::Unconfirmed;
            }
            self.unchecked = Some((trace, answer.method));
        }
    }

    fn search(&mut self, instance: &mut Instance) -> Option<Answer> {
        let (query, bounded) = (&instance.shared.product.queries[instance.index], self.is_bounded());
        let (mut borrowed, confined) = (None, self.shape.is_confined(query));
        let monitored = match instance.own.as_mut().filter(|_| confined) {
            Some(own) => own,
            None => borrowed.insert(instance.shared.monitored(confined)),
        };
        let (search, length) = self.search.get_or_insert_with(|| {
            let (goal, length) = (monitored.goal(query, self.shape, &instance.dead), instance.longest_run);
            (
                if bounded {
                    GoalSearch::bounded(goal, length + tuning::lasso_slack())
                } else {
                    GoalSearch::new(goal).beyond(self.refuted)
                },
                length,
            )
        });
        let answer = match search.resume(&mut monitored.prover) {
            Turn::Answer(answer) => Some(answer),
            Turn::NotYet | Turn::Withdrawn => {
                self.mode = Mode::Bounded(*length);
                None
            }
        };
        debug_assert!(bounded || answer.is_some(), "the provers together are complete");
        self.search = None;
        answer
    }
}
