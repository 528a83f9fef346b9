//! Interning of lists and pairs. All that the engine stores is in a few flat vectors, which are quick to free.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::budget::{self, Limit};

/// Leaves the largest numbers free to serve as flags.
const MAX_ENTRIES: usize = u32::MAX as usize - 2;

/// Numbers distinct lists from 0, in the order in which they come.
pub(super) struct Interner<T = u32> {
    lists: Lists<T>,
    table: HashTable<u32>,
}

struct Lists<T> {
    items: Vec<T>,
    /// The length of every list, if they all have the same. Otherwise `bounds` tells them apart.
    width: Option<usize>,
    bounds: Vec<usize>,
}

impl<T> Lists<T> {
    fn span(&self, id: u32) -> Range<usize> {
        let id = id as usize;
        self.width.map_or_else(|| self.bounds[id]..self.bounds[id + 1], |width| id * width..(id + 1) * width)
    }

    fn get(&self, id: u32) -> &[T] {
        &self.items[self.span(id)]
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn of_width(width: usize) -> Self {
        Interner { lists: Lists { items: Vec::new(), width: Some(width), bounds: Vec::new() }, table: HashTable::new() }
    }

    pub fn of_any_width() -> Self {
        Interner { lists: Lists { items: Vec::new(), width: None, bounds: vec![0] }, table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn get(&self, id: u32) -> &[T] {
        self.lists.get(id)
    }

    /// Where the list `id` lies among the items of all lists.
    pub fn span(&self, id: u32) -> Range<usize> {
        self.lists.span(id)
    }

    pub fn item(&self, index: usize) -> T {
        self.lists.items[index]
    }

    pub fn intern(&mut self, list: &[T]) -> u32 {
        budget::spend(2 + list.len() as u64 / 8);
        let (lists, hash) = (&mut self.lists, FxBuildHasher.hash_one(list));
        if let Some(&id) = self.table.find(hash, |&id| lists.get(id) == list) {
            return id;
        }
        let id = self.table.len();
        if id == MAX_ENTRIES {
            budget::give_up(Limit::Memory);
        }
        if id == self.table.capacity() {
            budget::reserve(2 * self.table.allocation_size());
        }
        lists.items.extend_from_slice(list);
        if lists.width.is_none() {
            lists.bounds.push(lists.items.len());
        }
        // Growing a large table takes seconds, so that too is under the budget.
        self.table.insert_unique(hash, id as u32, |&id| {
            budget::spend(1);
            FxBuildHasher.hash_one(lists.get(id))
        });
        id as u32
    }
}

/// Numbers distinct pairs from 0. Most left members occur in one pair only, which is then found without hashing.
pub(super) struct Pairs {
    pairs: Vec<[u32; 2]>,
    /// By left member: its first pair.
    first: Column,
    others: HashTable<u32>,
}

impl Pairs {
    pub fn new() -> Pairs {
        Pairs { pairs: Vec::new(), first: Column::default(), others: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn get(&self, id: u32) -> [u32; 2] {
        self.pairs[id as usize]
    }

    pub fn intern(&mut self, pair: [u32; 2]) -> u32 {
        budget::spend(1);
        let (id, pairs) = (self.pairs.len() as u32, &mut self.pairs);
        if id as usize == MAX_ENTRIES {
            budget::give_up(Limit::Memory);
        }
        match self.first.get(pair[0]) {
            Some(first) if pairs[first as usize] == pair => return first,
            None => _ = self.first.set(pair[0], id),
            Some(_) => {
                budget::spend(1);
                let hash = |[left, right]: [u32; 2]| FxBuildHasher.hash_one(u64::from(left) << 32 | u64::from(right));
                if let Some(&known) = self.others.find(hash(pair), |&known| pairs[known as usize] == pair) {
                    return known;
                }
                if self.others.len() == self.others.capacity() {
                    budget::reserve(2 * self.others.allocation_size());
                }
                self.others.insert_unique(hash(pair), id, |&known| {
                    budget::spend(1);
                    hash(pairs[known as usize])
                });
            }
        }
        pairs.push(pair);
        id
    }
}

/// A map from dense numbers to numbers, which grows as it is set.
#[derive(Default)]
pub(super) struct Column(Vec<u32>);

impl Column {
    const UNSET: u32 = u32::MAX;

    pub fn get(&self, row: u32) -> Option<u32> {
        self.0.get(row as usize).copied().filter(|&value| value != Column::UNSET)
    }

    pub fn set(&mut self, row: u32, value: u32) -> u32 {
        if row as usize >= self.0.len() {
            self.0.resize(row as usize + 1, Column::UNSET);
        }
        self.0[row as usize] = value;
        value
    }
}

/// Lists of numbers, each computed once for its key.
#[derive(Default)]
pub(super) struct Memo {
    lists: Column,
    bounds: Vec<usize>,
    items: Vec<u32>,
}

impl Memo {
    /// Where the list for `key` lies among the items of all lists.
    pub fn span(&self, key: u32) -> Option<Range<usize>> {
        let list = self.lists.get(key)? as usize;
        Some(list.checked_sub(1).map_or(0, |previous| self.bounds[previous])..self.bounds[list])
    }

    pub fn store(&mut self, key: u32, list: &[u32]) -> Range<usize> {
        let start = self.items.len();
        self.lists.set(key, self.bounds.len() as u32);
        self.items.extend_from_slice(list);
        self.bounds.push(self.items.len());
        start..self.items.len()
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }
}
