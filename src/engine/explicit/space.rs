//! The positions of a cone that have been found, and their successors. Properties with one cone share it.

use rustc_hash::FxHashMap;

use super::graph::State;
use super::interner::{Column, Interner};
use super::stepper::Stepper;
use crate::bdd::Bdd;
use crate::budget;
use crate::model::Lasso;
use crate::tuning;

/// The position that stands before the initial ones. It has no bits, and nothing is true there.
pub(super) const START: State = 0;

/// Each position is known by its bits.
///
/// Positions that agree on the bits that a step reads have the same successors, apart from their frozen bits. So
/// the BDDs are asked once for all of them, and the answer is the *pattern* for the others.
pub(super) struct Space {
    pub stepper: Stepper,
    positions: Interner,
    /// Sorted lists of successors.
    pub lists: Interner,
    list_of: Column,
    frozen: Vec<u32>,
    read: Option<Vec<u32>>,
    /// The distinct values of the bits that a step reads, and the pattern for each.
    origins: Interner,
    pattern_of: Column,
    /// Caches of long lists: by the BDD that they enumerate, and by their pattern and their first member.
    listed: FxHashMap<Bdd, u32>,
    copied: FxHashMap<(u32, State), u32>,
    words: Vec<u32>,
    members: Vec<State>,
}

impl Space {
    pub fn new(stepper: Stepper) -> Space {
        // The last word always has a spare bit, which sets the start apart.
        let (mut positions, mut start) = (Interner::of_width(stepper.width()), vec![0; stepper.width()]);
        start[stepper.width() - 1] = 1 << 31;
        positions.intern(&start);
        Space {
            positions,
            lists: Interner::of_any_width(),
            list_of: Column::default(),
            frozen: stepper.frozen_bits(),
            read: stepper.read_bits(),
            origins: Interner::of_width(stepper.width()),
            pattern_of: Column::default(),
            listed: FxHashMap::default(),
            copied: FxHashMap::default(),
            words: Vec::new(),
            members: Vec::new(),
            stepper,
        }
    }

    /// The bit set of a position.
    pub fn words(&self, position: State) -> &[u32] {
        self.positions.get(position)
    }

    /// The number of the list of the successors of `position`.
    pub fn successor_list(&mut self, position: State) -> u32 {
        self.list_of.get(position).unwrap_or_else(|| {
            let list = if position == START {
                self.stepper.each_initial(|words| self.members.push(self.positions.intern(words)));
                self.close_list()
            } else {
                let pattern = self.pattern(position);
                self.copy(pattern, position)
            };
            self.list_of.set(position, list)
        })
    }

    fn pattern(&mut self, position: State) -> u32 {
        let Some(read) = &self.read else { return self.step(position) };
        self.words.clear();
        self.words.extend(self.positions.get(position).iter().zip(read).map(|(word, mask)| word & mask));
        let origin = self.origins.intern(&self.words);
        self.pattern_of.get(origin).unwrap_or_else(|| {
            let pattern = self.step(position);
            self.pattern_of.set(origin, pattern)
        })
    }

    fn step(&mut self, position: State) -> u32 {
        let set = self.stepper.successors(self.words(position));
        if let Some(&list) = self.listed.get(&set) {
            return list;
        }
        let frozen: Vec<u32> = self.words(position).iter().zip(&self.frozen).map(|(word, mask)| word & mask).collect();
        self.stepper.each_successor(&set, &frozen, |words| self.members.push(self.positions.intern(words)));
        let list = self.close_list();
        if self.lists.get(list).len() >= tuning::explicit_list_worth_keeping() {
            self.listed.insert(set, list);
        }
        budget::report(|progress| progress.states = progress.states.max(self.positions.len() as u64));
        list
    }

    /// The list `pattern`, with the frozen bits of `position`.
    fn copy(&mut self, pattern: u32, position: State) -> u32 {
        let span = self.lists.span(pattern);
        let Some(&old) = self.lists.get(pattern).first() else { return pattern };
        let first = self.with_frozen_bits(old, position);
        let long = span.len() >= tuning::explicit_list_worth_keeping();
        if first == old {
            return pattern;
        } else if long && let Some(&list) = self.copied.get(&(pattern, first)) {
            return list;
        }
        self.members.push(first);
        for index in span.skip(1) {
            let member = self.with_frozen_bits(self.lists.item(index), position);
            self.members.push(member);
        }
        let list = self.close_list();
        self.copied.extend(long.then_some(((pattern, first), list)));
        list
    }

    fn with_frozen_bits(&mut self, position: State, of: State) -> State {
        let pairs = self.positions.get(position).iter().zip(self.positions.get(of));
        self.words.clear();
        self.words.extend(pairs.zip(&self.frozen).map(|((own, other), mask)| own & !mask | other & mask));
        if self.words == self.positions.get(position) { position } else { self.positions.intern(&self.words) }
    }

    fn close_list(&mut self) -> u32 {
        self.members.sort_unstable();
        let list = self.lists.intern(&self.members);
        self.members.clear();
        list
    }

    /// The lasso with these positions, with its choices filled in. The cycle may be empty. Bits outside the cone stay
    /// false.
    pub fn spell_out(&self, prefix: &[State], cycle: &[State]) -> Lasso {
        let run = || prefix.iter().chain(cycle).map(|&position| self.words(position));
        let mut nexts = run().skip(1).chain(cycle.first().map(|&position| self.words(position)));
        let mut spelt: Vec<_> = run().map(|position| self.stepper.spell_out(position, nexts.next())).collect();
        let cycle = spelt.split_off(prefix.len());
        Lasso::new(spelt, cycle)
    }
}
