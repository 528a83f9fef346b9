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
use crate::tuning;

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
            let first = index.arrive(Successor { seen, estimate, situations });
            index.initial.extend(first);
        }
        index
    }

    /// Records a successor, and gives the edge to it: a condition on the step, and the number of an estimate. There is
    /// none if no path of the guide takes that step with true claims.
    fn arrive(&mut self, Successor { seen, estimate, situations }: Successor) -> Option<(Bdd, usize)> {
        let Some(guide) = self.guide.as_ref().filter(|_| !estimate.is_false()) else {
            return Some((seen, self.meet(estimate, &situations)));
        };
        let situations = guide.truthful(&estimate, &situations);
        if situations.is_false() {
            return None;
        }
        // A relation only has to be right for the parameters of the situations that are left. An earlier one that agrees
        // on those can stand in for it, on an edge that no other parameters may take.
        if let Some(parameters) = guide.parameters(&situations).filter(|_| !self.frontier.has(&estimate)) {
            let (possible, impossible) = (parameters.and(&estimate), parameters.minus(&estimate));
            let mut recent =
                self.frontier.entries.iter().rev().take(tuning::relation_stand_ins()).map(|entry| &entry.estimate);
            if let Some(other) = recent.find(|other| possible.is_within(other) && !impossible.meets(other)) {
                return Some((seen.and(&parameters), self.meet(other.clone(), &situations)));
            }
        }
        Some((seen, self.meet(estimate, &situations)))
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

    /// For each estimate, whether a cycle of the explored part leads to it. Those that none does are peeled off from the
    /// start. They are often most, since an estimate tells the time until it has settled.
    fn after_cycles(&self) -> Vec<bool> {
        let entries = &self.frontier.entries;
        let mut edges_into = vec![0usize; entries.len()];
        entries.iter().flat_map(|entry| entry.data.keys()).for_each(|&to| edges_into[to] += 1);
        let mut peeled: Vec<usize> = (0..entries.len()).filter(|&number| edges_into[number] == 0).collect();
        while let Some(number) = peeled.pop() {
            for &to in entries[number].data.keys() {
                edges_into[to] -= 1;
                peeled.extend((edges_into[to] == 0).then_some(to));
            }
        }
        edges_into.into_iter().map(|edges| edges > 0).collect()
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
            for successor in successors.into_iter().filter(|to| !to.seen.is_false()) {
                let Some((seen, target)) = self.arrive(successor) else { continue };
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
        let recurrent = match tuning::use_recurrence() {
            true => number.select(self.after_cycles().into_iter().map(Bdd::constant).collect()),
            false => Bdd::TRUE,
        };
        EncodedObserver { slots: number.slots, constraints, member, recurrent }
    }
}
