//! The bookkeeping of a search over pairs of an estimate and a *situation* of the real run. A situation is a state of
//! the guide or, without a guide, a value of the visible variables.

use rustc_hash::FxHashMap;

use crate::bdd::Bdd;

pub(super) struct Entry<T> {
    pub estimate: Bdd,
    /// The situations in which the estimate has been met.
    pub met: Bdd,
    /// Those of `met` whose successors are still to be found.
    pub pending: Bdd,
    /// What the search itself keeps for the estimate.
    pub data: T,
}

/// The estimates that have been met, numbered in that order. An interrupted call can be repeated.
#[derive(Default)]
pub(super) struct Frontier<T> {
    pub entries: Vec<Entry<T>>,
    numbers: FxHashMap<Bdd, usize>,
}

impl<T> Frontier<T> {
    pub fn has(&self, estimate: &Bdd) -> bool {
        self.numbers.contains_key(estimate)
    }

    /// The number of `estimate`. If it is new, `data` is called for it.
    pub fn number(&mut self, estimate: Bdd, data: impl FnOnce(&Bdd) -> T) -> usize {
        *self.numbers.entry(estimate).or_insert_with_key(|estimate| {
            let data = data(estimate);
            self.entries.push(Entry { estimate: estimate.clone(), met: Bdd::FALSE, pending: Bdd::FALSE, data });
            self.entries.len() - 1
        })
    }

    /// Records that an estimate occurs in `situations`. Returns whether it has to be queued: it had no pending
    /// situation, and now has one.
    pub fn meet(&mut self, number: usize, situations: &Bdd) -> bool {
        let entry = &mut self.entries[number];
        let (new, was_idle) = (situations.minus(&entry.met), entry.pending.is_false());
        (entry.met, entry.pending) = (entry.met.or(&new), entry.pending.or(&new));
        was_idle && !new.is_false()
    }

    /// Records that the successors in `situations` have been found. Returns whether other situations are pending.
    pub fn finish(&mut self, number: usize, situations: &Bdd) -> bool {
        let entry = &mut self.entries[number];
        entry.pending = entry.pending.minus(situations);
        !entry.pending.is_false()
    }
}
