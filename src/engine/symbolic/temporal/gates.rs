//! Encodes the gates of one operator. Its operands are BDDs already, so placeholder bits stand for them.

use super::Compiled;
use crate::bdd::Bdd;
use crate::bdd::encoding::{Constraints, Slot, translate};
use crate::model::{Bit, Circuit, Gate, Lit};
use crate::product::temporal::Fragment;

/// A circuit whose bits are an operator's own, and then its operands.
pub(super) struct Gates<'a, const N: usize> {
    pub circuit: Circuit,
    /// The bits of the slots.
    pub bits: Vec<Bit>,
    pub operands: [Lit; N],
    slots: &'a [Slot],
    meanings: [&'a Compiled; N],
    /// Slots that the operands may read besides those of their components.
    pub also_read: &'a [Slot],
}

impl<'a, const N: usize> Gates<'a, N> {
    pub fn new(slots: &'a [Slot], meanings: [&'a Compiled; N]) -> Self {
        let mut circuit = Circuit::default();
        let operands = std::array::from_fn(|index| circuit.now(Bit((slots.len() + index) as u32)));
        Gates { circuit, bits: (0..slots.len() as u32).map(Bit).collect(), operands, slots, meanings, also_read: &[] }
    }

    pub fn bdd(&self, lit: Lit) -> Bdd {
        self.bdds(&[lit]).remove(0)
    }

    /// Encodes `fragment`. Each section becomes a single BDD, since its gates are all about one counter or bit.
    pub fn constraints(&self, fragment: &Fragment) -> Constraints {
        let conjunct = |lits: &[Lit]| Vec::from_iter((!lits.is_empty()).then(|| Bdd::all(self.bdds(lits))));
        Constraints {
            valid: conjunct(&fragment.valid),
            init: conjunct(&fragment.init),
            trans: conjunct(&fragment.trans),
            fairness: self.bdds(&fragment.fairness),
            invar: Vec::new(),
        }
    }

    fn bdds(&self, lits: &[Lit]) -> Vec<Bdd> {
        let operand = |bit: Bit| self.meanings[bit.index() - self.slots.len()];
        translate(&self.circuit, lits, |_, gate| match gate {
            Gate::Now(bit) => {
                Some(self.slots.get(bit.index()).map_or_else(|| operand(bit).truth.clone(), |s| s.now.bdd()))
            }
            Gate::Next(bit) => {
                Some(self.slots.get(bit.index()).map_or_else(|| self.primed(operand(bit)), |s| s.next.bdd()))
            }
            _ => None,
        })
    }

    /// The truth of `operand` at the next position.
    fn primed(&self, operand: &Compiled) -> Bdd {
        let support = operand.truth.support();
        let slots = operand.components.slots().chain(self.also_read.iter().copied());
        let read = slots.filter(|slot| support.binary_search(&slot.now).is_ok());
        operand.truth.rename(&read.map(|slot| (slot.now, slot.next)).collect())
    }
}
