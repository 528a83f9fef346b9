//! Hands the runs of a failure to the replay, on the symbolic engine's thread.

use super::race::TOO_SLOW;
use super::worker::Worker;
use crate::budget;
use crate::engine::ConeRuns;
use crate::error::Error;
use crate::evidence::{self, Bodies, Body, Counterexample, Runs};
use crate::logic::{Formula, Property};
use crate::model::Lasso;
use crate::planner::pumped;

const NO_REPETITION: &str = "variables that it does not depend on take too long to repeat";

/// The symbolic engine as a source of bodies. The model's BDDs are built only if the replay asks for them.
struct LazyBodies<'a, 'p> {
    worker: &'a mut Worker<'p>,
    /// The case that failed, and whether the symbolic engine found that out.
    case: &'a Property,
    has_bdds: bool,
}

/// The counterexample to `property` in the `runs` on which its `case` fails, or why there is none within the
/// `allowed` effort.
pub(super) fn replay(
    worker: &mut Worker,
    property: &Property,
    case: &Property,
    runs: Option<ConeRuns>,
    has_bdds: bool,
    allowed: u64,
) -> Result<Result<Counterexample, String>, Error> {
    let Some((real, others)) = runs.and_then(|runs| runs.complete(worker.completion())) else {
        return Ok(Err(NO_REPETITION.to_owned()));
    };
    let (problem, runs) = (worker.problem, Runs { lasso: &real.lasso, alternatives: &others, facts: &real.facts });
    let bodies = &mut LazyBodies { worker, case, has_bdds };
    let explained = budget::attempt(allowed, || evidence::explain_failure(problem, property, runs, bodies));
    Ok(explained.transpose()?.ok_or_else(|| TOO_SLOW.to_owned()))
}

/// Runs on which the replay shows `property` to fail, if pumping the `small` runs of its miniature `case` gives any.
pub(super) fn pump(
    worker: &mut Worker,
    property: &Property,
    case: &Property,
    small: ConeRuns,
    gaps: &[u64],
) -> Option<ConeRuns> {
    let (problem, mut unsettled) = (worker.problem, Vec::new());
    let words: Vec<Lasso> = small.runs.into_iter().filter(|run| run.exit.is_none()).map(|run| run.lasso).collect();
    // The real run is tried with its witnesses, and then alone: it may be its own witness, and they may have no loop
    // in common with it.
    for count in [words.len()].into_iter().chain((words.len() > 1).then_some(1)) {
        for guess in pumped(&words[..count], gaps) {
            let guess = ConeRuns::new(&small.cone, guess);
            let Some((real, others)) = guess.clone().complete(worker.completion()) else { continue };
            if evidence::confirms(problem, property, &real.lasso, &others) {
                return Some(guess);
            }
            unsettled.extend((count == 1).then_some((guess, real.lasso)));
        }
    }
    let bodies = &mut LazyBodies { worker, case, has_bdds: true };
    unsettled.into_iter().find(|(_, lasso)| evidence::refutes(bodies, problem, property, lasso)).map(|(guess, _)| guess)
}

impl Bodies for LazyBodies<'_, '_> {
    fn is_ready(&self) -> bool {
        self.has_bdds
    }

    fn body(&mut self, _: &Property, knows: Formula) -> Body {
        self.worker.symbolic().body(self.case, knows)
    }
}
