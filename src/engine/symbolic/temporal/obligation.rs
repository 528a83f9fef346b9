//! The [obligations](crate::product::temporal::obligation) of one formula, as one component.

use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::{Compiled, above, below, number_slots};
use crate::bdd::Bdd;
use crate::bdd::encoding::{Constraints, Slot};
use crate::engine::symbolic::system::{Component, Components, Role};
use crate::product::temporal::Promise;

#[derive(Default)]
pub(crate) struct Obligations {
    slots: Vec<Slot>,
    constraints: Constraints,
    made: FxHashMap<(Promise, Bdd, Bdd), Vec<Slot>>,
    /// Some promise may take for ever to keep.
    pub endless: bool,
}

impl Obligations {
    /// Given the states that promise the operands, returns those that promise the operator.
    pub fn promise(&mut self, promise: Promise, left: &Compiled, right: &Compiled, high: u64) -> Compiled {
        let slots = self.made.entry((promise, left.truth.clone(), right.truth.clone())).or_insert_with(|| {
            let slots = match promise {
                Promise::Next | Promise::Until | Promise::Release => {
                    vec![Slot::new(below(&[&left.truth, &right.truth]))]
                }
                _ => number_slots(promise.width(), above(&right.truth)),
            };
            let mut gates = Gates::new(&slots, [left, right]);
            gates.also_read = &self.slots;
            let fragment = promise.keep(&mut gates.circuit, &gates.bits, gates.operands[0], gates.operands[1]);
            let Constraints { valid, trans, fairness, .. } = gates.constraints(&fragment);
            self.constraints.valid.extend(valid);
            self.constraints.trans.extend(trans);
            self.constraints.fairness.extend(fairness);
            self.slots.extend(&slots);
            self.endless |= promise.is_endless();
            slots
        });
        let mut gates = Gates::new(slots, [left, right]);
        let truth = promise.made(&mut gates.circuit, &gates.bits, gates.operands[0], gates.operands[1], high);
        Compiled { components: left.components.union(&right.components), truth: gates.bdd(truth) }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// The states with no promise left.
    pub fn kept(&self) -> Bdd {
        Bdd::cube(self.slots.iter().map(|slot| (slot.now, false)))
    }

    /// Adds the obligations to `read`, the components whose variables they read.
    pub fn on(&self, read: &Components) -> Components {
        if self.is_empty() {
            return read.clone();
        }
        read.with(Component::new(Role::Prophecy, self.slots.clone(), self.constraints.clone()))
    }
}
