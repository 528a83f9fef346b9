//! The least delay of a response that always gets its answer: the shortest wait that no live run has.
//!
//! The wait is doubled until no run has it, and then bisected. A live loop on which the wait goes on shows that there is
//! no such bound.

use super::goals::RunShape;
use super::instance::Instance;
use super::run_search::{RunResult, RunSearch};
use crate::engine::Delay;
use crate::schedule::{Scheduler, Turn};

struct Bisection {
    instance: Instance,
    /// Live runs have every wait below `low`, and none has `high`.
    low: u64,
    high: Option<u64>,
    wait: Option<RunSearch>,
    endless: RunSearch,
}

/// `proved` is a wait that no run has, if one is known.
pub(super) fn least_delay(instance: Instance, proved: Option<u64>) -> Delay {
    let mut scheduler = Scheduler::new("least delay", instance.shared.first_turn(), 2);
    let mut search =
        Bisection { instance, low: 0, high: proved, wait: None, endless: RunSearch::bounded(RunShape::EndlessWait) };
    scheduler.race(&mut search, &[("bisection", 1.0, &Bisection::narrow), ("endless wait", 1.0, &Bisection::endless)])
}

impl Bisection {
    fn narrow(&mut self) -> Turn<Delay> {
        while self.high != Some(self.low) {
            let steps = self.high.map_or(2 * self.low, |high| self.low.midpoint(high));
            match self.wait.get_or_insert_with(|| RunSearch::complete(RunShape::Wait(steps))).run(&mut self.instance) {
                RunResult::Live(..) => self.low = steps + 1,
                RunResult::None(_) => self.high = Some(steps),
                RunResult::Unconfirmed | RunResult::Open => unreachable!("the search is complete"),
            }
            self.wait = None;
        }
        Turn::Answer(Delay::Steps(self.low))
    }

    fn endless(&mut self) -> Turn<Delay> {
        if self.high.is_some() {
            return Turn::Withdrawn;
        }
        match (!self.endless.is_idle(&self.instance)).then(|| self.endless.run(&mut self.instance)) {
            Some(RunResult::Live(..)) => Turn::Answer(Delay::Unbounded),
            Some(RunResult::None(_)) => Turn::Withdrawn,
            _ => Turn::NotYet,
        }
    }
}
