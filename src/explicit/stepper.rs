//! The positions that follow one position. This is all that the explicit engine takes from the BDD encoding.

use rustc_hash::FxHashMap;

use super::graph::has_bit;
use crate::bdd::{Bdd, Product, Renaming, Var, VarSet, cluster};
use crate::encoding::{Cone, Encoding, Paths};

/// Its sets of positions are over the variables of the next position.
pub(super) struct Stepper {
    initial: Bdd,
    step: Product,
    /// The number of each bit of the cone, with its variable at this position.
    now: Vec<(usize, Var)>,
    next: VarSet,
    bit_of: FxHashMap<Var, usize>,
    words: usize,
}

impl Stepper {
    pub fn new(encoding: &mut Encoding<'_>, cone: &Cone) -> Stepper {
        let constraints = encoding.constraints(cone);
        let slots: Vec<_> = cone.bits(encoding.model).map(|bit| (bit.index(), encoding.slot(bit))).collect();
        let changing = || slots.iter().map(|(_, slot)| slot).filter(|slot| !slot.is_frozen());
        let ahead: Renaming = changing().map(|slot| (slot.now, slot.next)).collect();

        let mut always = [constraints.valid, constraints.invar].concat();
        if cone.paths == Paths::Fair {
            // Where TRANS allows few of the inputs, most positions are on no word and need not be listed.
            let next: VarSet = changing().map(|slot| slot.next).collect();
            always.extend(constraints.trans.iter().map(|rule| rule.exists(&next)));
        }
        let initial = Bdd::all(constraints.init.into_iter().chain(always.iter().cloned())).rename(&ahead);
        let parts = cluster(constraints.trans.into_iter().chain(always.iter().map(|rule| rule.rename(&ahead))));
        Stepper {
            initial,
            step: Product::new(&parts, &changing().map(|slot| slot.now).collect::<Vec<_>>(), &[]),
            now: slots.iter().map(|&(bit, slot)| (bit, slot.now)).collect(),
            next: slots.iter().map(|(_, slot)| slot.next).collect(),
            bit_of: slots.iter().map(|&(bit, slot)| (slot.next, bit)).collect(),
            // At least one, so that no position is the empty list.
            words: encoding.model.bit_count() / 32 + 1,
        }
    }

    pub fn initial(&self) -> Bdd {
        self.initial.clone()
    }

    pub fn successors(&self, position: &[u32]) -> Bdd {
        self.step.apply(&Bdd::cube(self.now.iter().map(|&(bit, var)| (var, has_bit(position, bit)))))
    }

    /// Visits each element of `set`, as a bit set over all bits of the model. Those outside the cone are false.
    pub fn enumerate(&self, set: &Bdd, mut visit: impl FnMut(&[u32])) {
        let mut position = vec![0; self.words];
        for valuation in set.store(&self.next).valuations() {
            position.fill(0);
            valuation.iter().map(|var| self.bit_of[var]).for_each(|bit| position[bit / 32] |= 1 << (bit % 32));
            visit(&position);
        }
    }
}
