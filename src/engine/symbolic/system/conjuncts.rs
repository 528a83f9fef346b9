//! What single constraints prove about a system without a search: which bits are *sticky*, and which sets are stable.

use rustc_hash::FxHashMap;

use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Part, Renaming, Var};

/// A bit that keeps the value `last` for ever once it has it, such as a permanent fault.
#[derive(Clone, Copy)]
pub(crate) struct Sticky {
    pub slot: Slot,
    pub last: bool,
}

/// The conjuncts of a transition relation, each on its own.
pub(crate) struct Conjuncts<'c> {
    slots: &'c [Slot],
    prime: Renaming,
    /// Those of `trans`, and those of `invar` at the next position.
    pub parts: Vec<Part>,
    /// For each variable of either position, the bit patterns that stand for the values that it is a part of.
    valid: FxHashMap<Var, Bdd>,
}

impl<'c> Conjuncts<'c> {
    pub fn new(slots: &'c [Slot], constraints: &Constraints) -> Conjuncts<'c> {
        let prime: Renaming = slots.iter().map(|slot| (slot.now, slot.next)).collect();
        let invar = constraints.invar.iter().map(|bdd| bdd.rename(&prime));
        let parts = constraints.trans.iter().cloned().chain(invar).map(Part::new).collect();
        let mut valid: FxHashMap<Var, Bdd> = FxHashMap::default();
        for patterns in constraints.valid.iter().flat_map(|bdd| [bdd.clone(), bdd.rename(&prime)]) {
            for var in patterns.support() {
                let all = valid.get(&var).map_or(patterns.clone(), |known| known.and(&patterns));
                valid.insert(var, all);
            }
        }
        Conjuncts { slots, prime, parts, valid }
    }

    /// The valid patterns of the values that have a bit among `vars`.
    pub fn valid(&self, vars: &[Var]) -> Bdd {
        let mut patterns: Vec<Bdd> = vars.iter().filter_map(|var| self.valid.get(var)).cloned().collect();
        patterns.dedup();
        Bdd::all(patterns)
    }

    /// The bit in `slot`, if one conjunct lets it change in one direction only.
    pub fn sticks(&self, slot: Slot) -> Option<Sticky> {
        let valid = self.valid(&[slot.now, slot.next]);
        let reads = |part: &&Part| part.reads(slot.now) && part.reads(slot.next);
        let keeps = |&last: &bool| {
            let leaves = Bdd::cube([(slot.now, last), (slot.next, !last)]).and(&valid);
            self.parts.iter().filter(reads).any(|part| !part.bdd.meets(&leaves))
        };
        [true, false].into_iter().filter(|_| !slot.is_frozen()).find(keeps).map(|last| Sticky { slot, last })
    }

    pub fn sticky_bits(&self) -> Vec<Sticky> {
        self.slots.iter().filter_map(|&slot| self.sticks(slot)).collect()
    }

    /// Whether the conjuncts that update the bits of `set` allow no step out of it.
    pub fn preserve(&self, set: &Bdd) -> bool {
        let (after, now) = (set.rename(&self.prime), set.support());
        let updates = |part: &&Part| now.iter().any(|&var| part.reads(var) && part.reads(self.prime.of(var)));
        let mut leaving = set.minus(&after).and(&self.valid(&now)).and(&self.valid(&after.support()));
        for part in self.parts.iter().filter(updates) {
            leaving = leaving.and(&part.bdd);
        }
        leaving.is_false()
    }
}
