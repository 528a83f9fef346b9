//! The temporal operators as components. Their gates come from [`crate::product::temporal`]. Here their bits become BDD
//! variables, each at a place in the order that is near its operands.

mod gates;
mod number;
mod obligation;
mod tester;

use std::ops::Not;

pub(crate) use number::Number;
pub(crate) use obligation::Obligations;
pub(crate) use tester::Testers;

use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Place};
use crate::engine::symbolic::system::Components;

/// The states of some components in which a formula is true.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Compiled {
    pub components: Components,
    pub truth: Bdd,
}

impl Compiled {
    pub fn negate_if(self, negate: bool) -> Compiled {
        if negate { !self } else { self }
    }
}

impl Not for Compiled {
    type Output = Compiled;

    fn not(self) -> Compiled {
        Compiled { truth: !self.truth, ..self }
    }
}

/// The place for a bit that is a function of `operands`.
pub(crate) fn below(operands: &[&Bdd]) -> Place {
    operands.iter().flat_map(|bdd| bdd.support()).max_by_key(|var| var.level()).map_or(Place::Top, Place::Below)
}

/// The place for a counter that `condition` resets.
fn above(condition: &Bdd) -> Place {
    condition.support().into_iter().min_by_key(|var| var.level()).map_or(Place::Top, Place::Above)
}

/// The bits of a binary number, least significant first, which is lowest in the order.
fn number_slots(width: usize, mut place: Place) -> Vec<Slot> {
    let mut slots: Vec<Slot> = Vec::new();
    for _ in 0..width {
        let slot = Slot::new(place);
        let first = slots.first().unwrap_or(&slot).now;
        slot.now.join_family(first);
        slot.next.join_family(first);
        place = Place::Above(slot.now);
        slots.push(slot);
    }
    slots
}
