//! Further copies of variables, each beside its original.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::bdd::encoding::Slot;
use crate::bdd::{Place, Var};

/// Identifies a copy. The copies in one product must have different ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CopyId {
    /// How deeply witnesses are nested inside the body that is copied.
    pub depth: usize,
    pub number: usize,
}

/// The copies made so far. BDD variables are never freed, so all properties share these, and so does a clone.
#[derive(Clone, Default)]
pub(crate) struct Copies(Rc<RefCell<FxHashMap<(Slot, CopyId), Slot>>>);

impl Copies {
    /// Each slot with its copy. The copies are laid out as the originals are.
    pub fn of(&self, slots: &[Slot], id: CopyId) -> Vec<(Slot, Slot)> {
        let mut made = self.0.borrow_mut();
        let missing: Vec<Slot> = slots.iter().copied().filter(|&slot| !made.contains_key(&(slot, id))).collect();
        let mut vars: Vec<Var> = missing.iter().flat_map(|slot| [slot.now, slot.next]).collect();
        vars.sort_by_cached_key(|var| var.level());
        vars.dedup();
        let copies: FxHashMap<Var, Var> = vars.into_iter().map(|var| (var, Var::new(Place::Beside(var)))).collect();
        let copy = |slot: Slot| ((slot, id), Slot { now: copies[&slot.now], next: copies[&slot.next] });
        made.extend(missing.into_iter().map(copy));
        slots.iter().map(|&slot| (slot, made[&(slot, id)])).collect()
    }
}
