//! The `index` observer: estimates are found one by one, and numbered in binary.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::estimator::Estimator;
use super::frontier::{Entry, Frontier};
use super::guide::{GuideImage, Successor};
use super::observer::{EncodedObserver, GroupObserver};
use crate::bdd::encoding::Constraints;
use crate::bdd::{Bdd, Place};
use crate::budget;
use crate::engine::symbolic::temporal::Number;

/// For each successor of an estimate, by number, the steps that lead to it.
type Edges = FxHashMap<usize, Bdd>;

/// An observer under construction. The explored part is exact, and steps that are not yet explored are blocked.
pub(super) struct Index {
    estimator: Rc<dyn Estimator>,
    guide: Option<GuideImage>,
    frontier: Frontier<Edges>,
    /// Each first observation, with the number of its estimate.
    initial: Vec<(Bdd, usize)>,
    /// The estimates that have pending situations.
    queue: VecDeque<usize>,
    expansions: usize,
}

impl Index {
    pub fn new(estimator: Rc<dyn Estimator>, guide: Option<GuideImage>) -> Index {
        let cases = estimator.initial();
        let (frontier, initial, queue) = Default::default();
        let mut index = Index { estimator, guide, frontier, initial, queue, expansions: 0 };
        for (seen, estimate) in cases.into_iter().filter(|(seen, _)| !seen.is_false()) {
            let situations = match &index.guide {
                _ if estimate.is_false() => Bdd::FALSE,
                Some(guide) => guide.first(&seen),
                None => index.estimator.first_context(&seen),
            };
            let number = index.meet(estimate, &situations);
            index.initial.push((seen, number));
        }
        index
    }

    fn meet(&mut self, estimate: Bdd, situations: &Bdd) -> usize {
        // The empty estimate stays empty whatever happens, so it gets a loop and is never expanded.
        let new = self.frontier.entries.len();
        let edges = |estimate: &Bdd| estimate.is_false().then_some((new, Bdd::TRUE)).into_iter().collect();
        let number = self.frontier.number(estimate, edges);
        if self.frontier.meet(number, situations) {
            self.queue.push_back(number);
        }
        number
    }

    fn successors(&self, estimate: &Bdd, situations: &Bdd) -> Vec<Successor> {
        if let Some(guide) = &self.guide {
            return guide.follow(&*self.estimator, estimate, situations, false);
        }
        let successor = |(seen, estimate): (Bdd, Bdd)| {
            let situations = if estimate.is_false() { Bdd::FALSE } else { self.estimator.arrival(&seen) };
            Successor { seen, estimate, situations }
        };
        self.estimator.successors(estimate, situations).into_iter().map(successor).collect()
    }
}

impl GroupObserver for Index {
    fn size(&self) -> usize {
        self.frontier.entries.len()
    }

    /// Searches breadth-first. An estimate leaves the queue only once all its successors are recorded, so an
    /// interruption loses nothing.
    fn explore(&mut self, limit: usize) -> bool {
        budget::phase("exploring the observer");
        while let Some(&number) = self.queue.front().filter(|_| self.expansions < limit) {
            budget::iterate();
            budget::report(|progress| progress.subsets = self.size() as u64);
            let pending = self.frontier.entries[number].pending.clone();
            let successors = self.successors(&self.frontier.entries[number].estimate, &pending);
            for Successor { seen, estimate, situations } in successors.into_iter().filter(|to| !to.seen.is_false()) {
                let target = self.meet(estimate, &situations);
                let edge = self.frontier.entries[number].data.entry(target).or_insert(Bdd::FALSE);
                *edge = edge.or(&seen);
            }
            if self.frontier.finish(number, &pending) {
                self.queue.push_back(number);
            }
            self.queue.pop_front();
            self.expansions += 1;
        }
        debug_assert_eq!(self.frontier.entries.iter().filter(|e| !e.pending.is_false()).count(), self.queue.len());
        self.queue.is_empty()
    }

    fn encode(&mut self, above: Place, _: Place) -> EncodedObserver {
        let entries = &self.frontier.entries;
        let number = Number::new(entries.len(), above);
        let step = |entry: &Entry<Edges>| Bdd::any(entry.data.iter().map(|(&to, seen)| number.next_is(to).and(seen)));
        let constraints = Constraints {
            init: vec![Bdd::any(self.initial.iter().map(|(seen, first)| number.is(*first).and(seen)))],
            trans: vec![number.select(entries.iter().map(step).collect())],
            ..Constraints::default()
        };
        let member = number.select(entries.iter().map(|entry| entry.estimate.clone()).collect());
        EncodedObserver { slots: number.slots, constraints, member }
    }
}
