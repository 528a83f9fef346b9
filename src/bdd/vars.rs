//! Variables, and the sets and maps of them that operations take.

use std::cell::Cell;

use super::Bdd;
use super::apply::Action;
use super::closure::Pairs;
use super::kernel::KERNEL;
use super::order::{Order, Place};
use crate::budget::{self, Limit};

/// What the BDD library can number.
const MAX_VARIABLES: usize = 65_533;

/// A BDD variable of this thread. Its level in the order may change at any operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub(super) u32);

impl Var {
    pub fn new(place: Place) -> Var {
        if variable_count() >= MAX_VARIABLES {
            budget::give_up(Limit::Variables);
        }
        KERNEL.with_borrow_mut(|kernel| Var(kernel.arena.order.insert(place)))
    }

    /// A small number, unique to this variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The present place in the order, from 0 at the top.
    pub fn level(self) -> u32 {
        KERNEL.with_borrow(|kernel| kernel.arena.order.level(self.0))
    }

    /// Declares that this variable is a bit of the same value as `other`.
    pub fn join_family(self, other: Var) {
        KERNEL.with_borrow_mut(|kernel| {
            let families = &mut kernel.arena.order.families;
            families[self.index()] = families[other.index()];
        });
    }

    pub fn bdd(self) -> Bdd {
        self.is(true)
    }

    pub fn is(self, value: bool) -> Bdd {
        Bdd::cube([(self, value)])
    }
}

pub(crate) fn variable_count() -> usize {
    KERNEL.with_borrow(|kernel| kernel.arena.order.vars.len())
}

/// An entry for each variable, with what an operation needs to stop early and to cache.
#[derive(Clone)]
struct Table<T> {
    entries: Vec<T>,
    touched: Vec<Var>,
    tag: u32,
    /// An epoch of the order, and the level under the lowest touched variable at that time.
    floor: Cell<(u64, u32)>,
}

impl<T> Table<T> {
    fn new(entries: Vec<T>, touched: Vec<Var>) -> Self {
        Table {
            entries,
            touched,
            tag: KERNEL.with_borrow_mut(|kernel| kernel.arena.fresh_tag()),
            floor: Cell::new((0, 0)),
        }
    }

    fn action(&self, order: &Order) -> Action<'_, T> {
        if self.floor.get().0 != order.epoch {
            self.floor.set((order.epoch, self.touched.iter().map(|var| order.level(var.0) + 1).max().unwrap_or(0)));
        }
        Action { on: &self.entries, floor: self.floor.get().1, tag: self.tag }
    }
}

/// Variables to quantify. Results are cached under the set's identity, so keep one and reuse it.
#[derive(Clone)]
pub(crate) struct VarSet(Table<bool>);

impl FromIterator<Var> for VarSet {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> VarSet {
        let mut vars: Vec<Var> = vars.into_iter().collect();
        vars.sort_unstable();
        vars.dedup();
        let mut entries = vec![false; vars.last().map_or(0, |var| var.index() + 1)];
        vars.iter().for_each(|var| entries[var.index()] = true);
        VarSet(Table::new(entries, vars))
    }
}

impl VarSet {
    pub fn contains(&self, var: Var) -> bool {
        self.0.entries.get(var.index()) == Some(&true)
    }

    /// In the order of their creation.
    pub fn vars(&self) -> &[Var] {
        &self.0.touched
    }

    pub(super) fn action(&self, order: &Order) -> Action<'_, bool> {
        self.0.action(order)
    }
}

/// A simultaneous renaming, from (old, new) pairs. Keep one and reuse it, as with [`VarSet`].
#[derive(Clone)]
pub(crate) struct Renaming(Table<u32>);

impl FromIterator<(Var, Var)> for Renaming {
    fn from_iter<I: IntoIterator<Item = (Var, Var)>>(pairs: I) -> Renaming {
        let pairs: Vec<_> = pairs.into_iter().filter(|pair| pair.0 != pair.1).collect();
        let mut entries: Vec<u32> = (0..pairs.iter().map(|pair| pair.0.0 + 1).max().unwrap_or(0)).collect();
        pairs.iter().for_each(|(old, new)| entries[old.index()] = new.0);
        Renaming(Table::new(entries, pairs.iter().map(|pair| pair.0).collect()))
    }
}

impl Renaming {
    pub fn of(&self, var: Var) -> Var {
        self.0.entries.get(var.index()).map_or(var, |&new| Var(new))
    }

    pub(super) fn action(&self, order: &Order) -> Action<'_, u32> {
        self.0.action(order)
    }
}

/// The variables of each bit at this position and the next, for [`Bdd::closure`]. The second must have been made
/// beside the first, or be the same for a bit that never changes.
pub(crate) struct Steps {
    pairs: Vec<Option<[u32; 2]>>,
    tags: [u32; 2],
}

impl FromIterator<(Var, Var)> for Steps {
    fn from_iter<I: IntoIterator<Item = (Var, Var)>>(bits: I) -> Steps {
        let mut pairs = vec![None; variable_count() + 1];
        for (now, next) in bits.into_iter().filter(|bit| bit.0 != bit.1) {
            assert_eq!(now.level() + 1, next.level(), "the variables of a bit are neighbours");
            (pairs[now.index()], pairs[next.index()]) = (Some([now.0, next.0]), Some([now.0, next.0]));
        }
        Steps { pairs, tags: KERNEL.with_borrow_mut(|kernel| [(); 2].map(|()| kernel.arena.fresh_tag())) }
    }
}

impl Steps {
    pub(super) fn pairs(&self) -> Pairs<'_> {
        Pairs { of: &self.pairs, image: self.tags[0], closure: self.tags[1] }
    }
}
