//! Searches that race both directions against each other.

use std::cell::RefMut;

use super::{Direction, Graph, Reach};
use crate::bdd::Bdd;
use crate::budget;
use crate::schedule::{Scheduler, Turn};
use crate::tuning;

/// What [`Graph::path_to`] goes on from after an interruption.
#[derive(Clone)]
pub(super) struct PathSearch {
    target: Bdd,
    backward: Reach,
    scheduler: Scheduler,
}

/// The scheduler for a race between searches.
pub(crate) fn search_scheduler(question: &'static str) -> Scheduler {
    Scheduler::new(question, tuning::search_first_effort(), tuning::search_growth())
}

impl Graph {
    /// The search from the initial states, which all questions about this graph share.
    pub fn reach(&self) -> RefMut<'_, Reach> {
        budget::phase("reachability");
        let start = || Reach::new(Direction::Forward, &self.init, &Bdd::TRUE);
        RefMut::map(self.reach.borrow_mut(), |reach| reach.get_or_insert_with(start))
    }

    pub fn reachable(&self) -> Bdd {
        let mut reach = self.reach();
        reach.find(self, &Bdd::FALSE);
        reach.reached().clone()
    }

    /// Runs a backward computation that is right within any superset of the reachable states. Those usually
    /// keep its sets small but may be out of reach themselves, so some of the effort goes to doing without.
    pub fn with_care<T, S: FnMut(&Bdd) -> T>(&self, mut solve: S) -> T {
        let forward = |_: &mut S| {
            self.reachable();
            Turn::Answer(None)
        };
        let careless = |solve: &mut S| Turn::Answer(Some(solve(&Bdd::TRUE)));
        let answer: Option<T> = search_scheduler("care set")
            .race(&mut solve, &[("reachability", 1.0, &forward), ("all states", self.backward_share(), &careless)]);
        answer.unwrap_or_else(|| solve(&self.forget_free(&self.reachable()).exists(&self.transient)))
    }

    /// A path from an initial state to `target`, if there is one. Searches from both ends.
    pub fn path_to(&self, target: &Bdd) -> Option<Vec<Bdd>> {
        if target.is_false() {
            return None;
        }
        let mut kept = self.interrupted.borrow_mut();
        kept.take_if(|kept| kept.target != *target);
        let PathSearch { backward: search, scheduler, .. } = kept.get_or_insert_with(|| PathSearch {
            target: target.clone(),
            backward: Reach::new(Direction::Backward, &target.and(&self.valid_free), &Bdd::TRUE),
            scheduler: search_scheduler("path"),
        });
        let forward = |_: &mut Reach| Turn::Answer(self.reach().find(self, target).then_some(Direction::Forward));
        let backward = |search: &mut Reach| {
            budget::phase("backward reachability");
            Turn::Answer(search.find(self, &self.init).then_some(Direction::Backward))
        };
        let share = self.backward_share().max(f64::from(self.is_temporary));
        let searches = [
            ("forward", 1.0, &forward as _),
            ("backward", f64::from(tuning::use_backward_search()) * share, &backward as _),
        ];
        let winner: Option<Direction> = scheduler.race(search, &searches);
        let path = winner.map(|winner| match winner {
            Direction::Forward => self.reach().path(self, target),
            Direction::Backward => search.path(self, &self.init),
        });
        *kept = None;
        path
    }

    /// A path from `start` to `target` that stays `within`, if there is one. The two ends get equal effort until they
    /// meet (Pohl, "Bi-directional search", 1971).
    pub fn connect(&self, start: &Bdd, target: &Bdd, within: &Bdd) -> Option<Vec<Bdd>> {
        let mut ends = [(Direction::Forward, start), (Direction::Backward, target)]
            .map(|(direction, from)| Reach::new(direction, &from.and(&self.valid_free), within).stepwise());
        let met = |[forward, backward]: &[Reach; 2]| forward.reached().meets(backward.reached());
        // A forward chain does not show what it has reached, and goes on alone.
        let advance = |ends: &mut [Reach; 2], end: usize| {
            while !met(ends) && !ends[0].is_chained() {
                if ends[end].is_complete() {
                    return Turn::Answer(false);
                }
                ends[end].step(self);
            }
            Turn::Answer(true)
        };
        let effort = tuning::search_first_effort().div_ceil(tuning::bidirectional_first_turns());
        let mut scheduler = Scheduler::new("connection", effort, 2);
        if !scheduler.race(&mut ends, &[("forward", 1.0, &|e| advance(e, 0)), ("backward", 1.0, &|e| advance(e, 1))]) {
            return None;
        }
        if !met(&ends) {
            return ends[0].find(self, target).then(|| ends[0].path(self, target));
        }
        let [forward, backward] = &mut ends;
        let mut path = forward.path(self, backward.reached());
        let middle = path.pop().expect("a path has a state");
        path.extend(backward.path(self, &middle));
        Some(path)
    }
}
