//! The store of shared nodes: a unique table, a computed table, complement edges and a mark-and-sweep collector
//! (Brace, Rudell and Bryant, "Efficient implementation of a BDD package", 1990).
//!
//! An edge is a node's index, doubled, with the low bit for negation. [`Arena::assert_canonical`] states what makes
//! equal functions have equal edges.

use std::panic::resume_unwind;

use crate::bdd::kernel::{Edge, ONE};
use crate::bdd::order::Order;
use crate::bdd::vars::FIRST_TAG;
use crate::budget;
use crate::tuning;

/// Entries that the unique and the computed table start with, so that a small model touches few pages.
const FIRST_TABLE: usize = 1 << 11;

/// The terminal node's variable, which is below all others.
pub(super) const TERMINAL: u32 = 0;
/// The variable of a node that is not in use.
pub(super) const FREE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub var: u32,
    pub low: Edge,
    pub high: Edge,
    /// The next node of the same bucket, or of the free list. Sifting keeps a reference count here.
    pub link: u32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    key: [u32; 3],
    result: Edge,
}

/// The unwinding payload of an operation that has outgrown [`Arena::interrupt_at`].
pub(super) struct Overgrown;

pub(super) struct Arena {
    pub nodes: Vec<Node>,
    /// How many `Bdd` values point at each node.
    pub handles: Vec<u32>,
    pub order: Order,
    /// Nodes that are not free, garbage included.
    pub used: usize,
    pub interrupt_at: usize,
    /// Steps of all operations so far, and that count when the running one began.
    pub steps: u64,
    pub steps_at_start: u64,
    pub free: u32,
    /// The unique table: the first node of each chain.
    buckets: Vec<u32>,
    /// The computed table, in which a new result overwrites whatever has its slot.
    cache: Vec<Entry>,
    /// The most entries that an operation has wanted since the last collection.
    cache_wanted: usize,
    countdown: u32,
    /// Traversals mark a node by writing their own number here.
    stamps: Vec<u32>,
    stamp: u32,
}

#[inline(always)]
pub(super) fn hash(a: u32, b: u32, c: u32) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32 ^ u64::from(c)).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as usize
}

impl Default for Arena {
    fn default() -> Self {
        Arena {
            nodes: vec![Node { var: TERMINAL, low: ONE, high: ONE, link: 0 }],
            handles: vec![0],
            order: Order::default(),
            used: 1,
            interrupt_at: usize::MAX,
            steps: 0,
            steps_at_start: 0,
            free: 0,
            buckets: vec![0; FIRST_TABLE],
            cache: vec![Entry::default(); FIRST_TABLE],
            cache_wanted: 0,
            countdown: tuning::bdd_steps_per_poll(),
            stamps: Vec::new(),
            stamp: 0,
        }
    }
}

impl Arena {
    #[inline(always)]
    pub fn node(&self, edge: Edge) -> Node {
        debug_assert!(self.nodes[(edge >> 1) as usize].var != FREE, "no edge leads to a freed node");
        self.nodes[(edge >> 1) as usize]
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge) -> u32 {
        self.order.level(self.node(edge).var)
    }

    /// The level of `edge`, its variable, and its low and high cofactors.
    #[inline(always)]
    pub fn open(&self, edge: Edge) -> (u32, u32, Edge, Edge) {
        let node = self.node(edge);
        (self.order.level(node.var), node.var, node.low ^ (edge & 1), node.high ^ (edge & 1))
    }

    /// The function "if `var` then `high` else `low`", where `var` is above both.
    #[inline(always)]
    pub fn make(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        debug_assert!(self.order.level(var) < self.level(low).min(self.level(high)), "a node lies above its children");
        if low == high {
            return low;
        }
        let negate = high & 1;
        let (low, high) = (low ^ negate, high ^ negate);
        let bucket = hash(low, high, var) & (self.buckets.len() - 1);
        let mut index = self.buckets[bucket];
        let link = index;
        while index != 0 {
            let node = &self.nodes[index as usize];
            if node.low == low && node.high == high && node.var == var {
                return index << 1 | negate;
            }
            index = node.link;
        }
        let index = self.allocate(Node { var, low, high, link });
        self.buckets[bucket] = index;
        index << 1 | negate
    }

    #[inline(always)]
    pub fn allocate(&mut self, node: Node) -> u32 {
        self.used += 1;
        let index = self.free;
        if index == 0 {
            self.nodes.push(node);
            self.handles.push(0);
            return self.nodes.len() as u32 - 1;
        }
        debug_assert!(self.nodes[index as usize].var == FREE && self.handles[index as usize] == 0);
        self.free = self.nodes[index as usize].link;
        self.nodes[index as usize] = node;
        index
    }

    #[inline(always)]
    pub fn lookup(&self, a: u32, b: u32, c: u32) -> Option<Edge> {
        let entry = &self.cache[hash(a, b, c) & (self.cache.len() - 1)];
        (entry.key[0] == a && entry.key[1] == b && entry.key[2] == c).then_some(entry.result)
    }

    #[inline(always)]
    pub fn insert(&mut self, a: u32, b: u32, c: u32, result: Edge) -> Edge {
        let slot = hash(a, b, c) & (self.cache.len() - 1);
        self.cache[slot] = Entry { key: [a, b, c], result };
        self.step();
        result
    }

    /// Ends one step of an operation. This is the only place where an operation can be interrupted.
    #[inline(always)]
    pub fn step(&mut self) {
        self.countdown -= 1;
        if self.countdown == 0 {
            self.poll();
        }
    }

    #[cold]
    #[inline(never)]
    fn poll(&mut self) {
        self.countdown = tuning::bdd_steps_per_poll();
        self.steps += u64::from(tuning::bdd_steps_per_poll());
        budget::spend(tuning::bdd_steps_per_poll().into());
        if self.used > self.interrupt_at {
            resume_unwind(Box::new(Overgrown));
        }
        if self.nodes.len() >= (FIRST_TAG >> 1) as usize - (1 << 20) {
            budget::give_up(budget::Limit::Memory);
        }
        if self.used > self.buckets.len() {
            budget::reserve(self.buckets.len() * 8);
            self.buckets = vec![0; self.buckets.len() * 2];
            self.rehash();
            budget::report(|progress| progress.nodes = self.used as u64);
        }
        // A small cache is fast; one that a single operation overwrites makes it exponential.
        let usual = (self.used / 2).min(tuning::bdd_fast_cache()).max(self.used / tuning::bdd_nodes_per_cache_entry());
        let wanted = usual.max((self.steps - self.steps_at_start) as usize / 2).min(tuning::bdd_largest_cache());
        self.cache_wanted = self.cache_wanted.max(wanted);
        if wanted > self.cache.len() && budget::affords(self.cache.len() * 4 * size_of::<Entry>()) {
            self.cache.extend_from_within(..);
        }
    }

    /// Rebuilds the buckets and the free list from the nodes.
    pub fn rehash(&mut self) {
        debug_assert!(self.buckets.len().is_power_of_two() && self.cache.len().is_power_of_two());
        self.buckets.fill(0);
        let mask = self.buckets.len() - 1;
        self.free = 0;
        for (index, node) in self.nodes.iter_mut().enumerate().skip(1).rev() {
            let head = match node.var {
                FREE => &mut self.free,
                var => &mut self.buckets[hash(node.low, node.high, var) & mask],
            };
            node.link = std::mem::replace(head, index as u32);
        }
    }

    pub fn clear_cache(&mut self) {
        self.cache.fill(Entry::default());
    }

    /// Frees the nodes that no `Bdd` reaches, and forgets the results that mention them.
    pub fn collect_garbage(&mut self) {
        let mut live = fixedbitset::FixedBitSet::with_capacity(self.nodes.len());
        live.insert(0);
        let mut todo = Vec::new();
        for root in (1..self.nodes.len()).filter(|&index| self.handles[index] > 0) {
            todo.push(root);
            while let Some(index) = todo.pop() {
                if !live.put(index) {
                    todo.extend([self.nodes[index].low as usize >> 1, self.nodes[index].high as usize >> 1]);
                }
            }
        }
        self.used = live.count_ones(..);
        self.nodes.truncate(live.maximum().unwrap_or(0) + 1);
        self.handles.truncate(self.nodes.len());
        for index in live.zeroes().take_while(|&index| index < self.handles.len()) {
            self.nodes[index].var = FREE;
        }
        self.rehash();
        self.cache.truncate(std::mem::take(&mut self.cache_wanted).next_power_of_two().max(tuning::bdd_fast_cache()));
        let alive = |word: u32| word >= FIRST_TAG || live.contains(word as usize >> 1);
        for entry in &mut self.cache {
            if !(alive(entry.result) && entry.key.into_iter().all(alive)) {
                *entry = Entry::default();
            }
        }
        self.assert_canonical();
    }

    /// In a debug build, checks that the nodes are ordered, reduced and unique, that no high edge is negated, and that
    /// the counts are right.
    pub fn assert_canonical(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        assert_eq!(self.handles.len(), self.nodes.len());
        assert_eq!(self.used, self.nodes.iter().filter(|node| node.var != FREE).count());
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            if node.var == FREE {
                assert_eq!(self.handles[index], 0, "a held node is never freed");
                continue;
            }
            assert!(node.low != node.high && node.high & 1 == 0);
            assert!(self.order.level(node.var) < self.level(node.low).min(self.level(node.high)));
            let first = self.buckets[hash(node.low, node.high, node.var) & (self.buckets.len() - 1)];
            let chain = std::iter::successors(Some(first), |&other| Some(self.nodes[other as usize].link));
            let same = chain.take_while(|&other| other != 0).find(|&other| {
                let other = self.nodes[other as usize];
                (other.var, other.low, other.high) == (node.var, node.low, node.high)
            });
            assert_eq!(same, Some(index as u32), "the unique table finds each node, and no other like it");
        }
    }

    /// Shows each inner node under `root` to `visit`, once.
    pub fn traverse(&mut self, root: Edge, mut visit: impl FnMut(Node)) {
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.stamps.clear();
            self.stamp = 1;
        }
        self.stamps.resize(self.nodes.len().max(self.stamps.len()), 0);
        self.stamps[0] = self.stamp;
        let mut todo = vec![root];
        while let Some(edge) = todo.pop() {
            if std::mem::replace(&mut self.stamps[(edge >> 1) as usize], self.stamp) != self.stamp {
                let node = self.node(edge);
                visit(node);
                todo.extend([node.low, node.high]);
            }
        }
    }
}
