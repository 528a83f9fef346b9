//! The hash-consed node store in which operations work, with its cache and garbage collector.

use std::panic::resume_unwind;

use super::order::Order;
use crate::budget;

/// A node's index, doubled; the low bit negates. A stored node's high edge is never negated.
pub(super) type Edge = u32;
pub(super) const ONE: Edge = 0;
pub(super) const ZERO: Edge = 1;

/// Cache keys from here up name an operation instead of an edge.
pub(super) const FIRST_TAG: u32 = 0xC000_0000;
/// The terminal node's variable, which is below all others.
pub(super) const TERMINAL: u32 = 0;
/// The variable of a node that is not in use.
pub(super) const FREE: u32 = u32::MAX;

const STEPS_PER_TICK: u32 = 1 << 10;
const SMALLEST_TABLE: usize = 1 << 11;
/// A cache of this many entries stays close to the processor.
const FAST_CACHE: usize = 1 << 16;
const LARGEST_CACHE: usize = 1 << 25;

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
    buckets: Vec<u32>,
    cache: Vec<Entry>,
    /// The most entries that an operation has wanted since the last collection.
    cache_wanted: usize,
    countdown: u32,
    last_tag: u32,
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
            buckets: vec![0; SMALLEST_TABLE],
            cache: vec![Entry::default(); SMALLEST_TABLE],
            cache_wanted: 0,
            countdown: STEPS_PER_TICK,
            last_tag: FIRST_TAG + 16,
            stamps: Vec::new(),
            stamp: 0,
        }
    }
}

impl Arena {
    #[inline(always)]
    pub fn node(&self, edge: Edge) -> Node {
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
        self.free = self.nodes[index as usize].link;
        self.nodes[index as usize] = node;
        index
    }

    /// A cache key that no other operation has.
    pub fn fresh_tag(&mut self) -> u32 {
        self.last_tag = self.last_tag.checked_add(1).unwrap_or_else(|| budget::give_up(budget::Limit::Memory));
        self.last_tag
    }

    #[inline(always)]
    pub fn recall(&self, a: u32, b: u32, c: u32) -> Option<Edge> {
        let entry = &self.cache[hash(a, b, c) & (self.cache.len() - 1)];
        (entry.key[0] == a && entry.key[1] == b && entry.key[2] == c).then_some(entry.result)
    }

    #[inline(always)]
    pub fn remember(&mut self, a: u32, b: u32, c: u32, result: Edge) -> Edge {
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
            self.tick();
        }
    }

    #[cold]
    #[inline(never)]
    fn tick(&mut self) {
        self.countdown = STEPS_PER_TICK;
        self.steps += u64::from(STEPS_PER_TICK);
        budget::spend(STEPS_PER_TICK.into());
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
        let usual = (self.used / 2).min(FAST_CACHE).max(self.used / 16);
        let wanted = usual.max((self.steps - self.steps_at_start) as usize / 2).min(LARGEST_CACHE);
        self.cache_wanted = self.cache_wanted.max(wanted);
        if wanted > self.cache.len() && budget::affords(self.cache.len() * 4 * size_of::<Entry>()) {
            self.cache.extend_from_within(..);
        }
    }

    /// Rebuilds the buckets and the free list from the nodes.
    pub fn rehash(&mut self) {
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

    pub fn forget_results(&mut self) {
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
        self.cache.truncate(std::mem::take(&mut self.cache_wanted).next_power_of_two().max(FAST_CACHE));
        let alive = |word: u32| word >= FIRST_TAG || live.contains(word as usize >> 1);
        for entry in &mut self.cache {
            if !(alive(entry.result) && entry.key.into_iter().all(alive)) {
                *entry = Entry::default();
            }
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
