//! A binary number in BDD variables: the index of an estimate, or the time on a clock.

use super::number_slots;
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Place};
use crate::product::temporal::Counter;

pub(crate) struct Number {
    /// Least significant first.
    pub slots: Vec<Slot>,
}

impl Number {
    /// Makes room for `0..count`.
    pub fn new(count: usize, place: Place) -> Number {
        Number { slots: number_slots(Counter::width(count.saturating_sub(1) as u64), place) }
    }

    pub fn is(&self, value: usize) -> Bdd {
        Bdd::cube(self.slots.iter().enumerate().map(|(bit, slot)| (slot.now, value >> bit & 1 == 1)))
    }

    pub fn next_is(&self, value: usize) -> Bdd {
        Bdd::cube(self.slots.iter().enumerate().map(|(bit, slot)| (slot.next, value >> bit & 1 == 1)))
    }

    /// The entry of `cases` that the number selects; false past their end.
    pub fn select(&self, mut cases: Vec<Bdd>) -> Bdd {
        for slot in &self.slots {
            let bit = slot.now.bdd();
            cases = cases.chunks(2).map(|pair| bit.ite(pair.get(1).unwrap_or(&Bdd::FALSE), &pair[0])).collect();
        }
        cases.pop().unwrap_or(Bdd::FALSE)
    }
}
