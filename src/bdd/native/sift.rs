//! Sifting: each block in turn is tried at other places and left where the arena is smallest (Rudell, "Dynamic variable
//! ordering for ordered binary decision diagrams", 1993; for groups, Panda and Somenzi, "Who are the variables in your
//! neighborhood", 1995).
//!
//! Nodes are rewritten in place, so every `Bdd` keeps its meaning.

use super::arena::{Arena, FREE, Node, hash};
use super::compact::packed;
use crate::bdd::kernel::Edge;
use crate::budget;
use crate::tuning;

struct Sifter<'a> {
    arena: &'a mut Arena,
    /// The nodes of each variable.
    rows: Vec<Vec<u32>>,
    /// The things that move, top first, as (an identity, a number of levels).
    units: Vec<(u32, usize)>,
    /// A unique table for the one row that a swap adds to.
    table: Vec<u32>,
    /// The nodes of a swap's upper variable that have a child of its lower one.
    dependent: Vec<u32>,
    effort: u64,
    allowed: u64,
    /// The part of `effort` that the budget has been told of.
    counted: u64,
}

/// Sifts an arena without garbage, moving whole families or single blocks, until done or `allowed`
/// effort is spent. Returns the effort.
pub(super) fn sift(arena: &mut Arena, families: bool, allowed: u64) -> u64 {
    let effort = packed(arena, |arena| sift_in_place(arena, families, allowed));
    arena.rehash();
    arena.clear_cache();
    arena.assert_canonical();
    arena.order.reorderings += 1;
    effort
}

fn sift_in_place(arena: &mut Arena, families: bool, allowed: u64) -> u64 {
    let mut rows = vec![Vec::new(); arena.order.blocks.len()];
    for (node, &handles) in arena.nodes.iter_mut().zip(&arena.handles) {
        if node.var != FREE {
            node.link = u32::from(handles > 0);
        }
    }
    for index in 1..arena.nodes.len() {
        let node = arena.nodes[index];
        if node.var != FREE {
            rows[node.var as usize].push(index as u32);
            arena.nodes[(node.low >> 1) as usize].link += 1;
            arena.nodes[(node.high >> 1) as usize].link += 1;
        }
    }
    let kin = if families { &arena.order.families } else { &arena.order.blocks };
    let runs = arena.order.vars.chunk_by(|&a, &b| kin[a as usize] == kin[b as usize]);
    let units: Vec<_> = runs.clone().map(|run| (run[0], run.len())).collect();
    let mut widest_first: Vec<_> =
        runs.map(|run| (run.iter().map(|&v| rows[v as usize].len()).sum::<usize>(), run[0])).collect();
    widest_first.sort_unstable_by(|a, b| b.cmp(a));

    let before = arena.used;
    let (table, dependent) = (Vec::new(), Vec::new());
    let mut sifter = Sifter { arena, rows, units, table, dependent, effort: 0, allowed, counted: 0 };
    for (nodes, unit) in widest_first {
        // The widest rows come first and gain the most. If they have gained little, the others are not worth it.
        let gained = 1.0 - sifter.arena.used as f64 / before as f64;
        let earned = allowed as f64 * (tuning::sift_trial_share() + gained / tuning::sift_full_gain());
        if nodes == 0 || sifter.must_stop() || sifter.effort as f64 > earned {
            break;
        }
        sifter.place(unit);
    }
    sifter.effort
}

impl Sifter<'_> {
    fn must_stop(&self) -> bool {
        self.effort >= self.allowed
    }

    /// Sifting pauses here between turns. It cannot unwind, since the unique table is out of date until it ends.
    fn count_effort(&mut self) {
        let uncounted = (self.effort - self.counted) / tuning::sift_visits_per_effort();
        if uncounted >= tuning::poll_effort() {
            self.counted = self.effort;
            if budget::spend_without_unwinding(uncounted).is_some() {
                self.allowed = 0;
            }
        }
    }

    fn place(&mut self, unit: u32) {
        let mut at = self.units.iter().position(|u| u.0 == unit).expect("units only change places");
        let mut level: usize = self.units[..at].iter().map(|u| u.1).sum();
        self.effort += self.units.len() as u64 / 8;
        let (start, last) = (at, self.units.len() - 1);
        let (mut best, mut best_at) = (self.arena.used, at);
        let nearer_end_is_down = 2 * at > last;
        for down in [nearer_end_is_down, !nearer_end_is_down] {
            while at != if down { last } else { 0 } && !self.must_stop() {
                self.shift(&mut at, &mut level, down);
                if self.arena.used < best {
                    (best, best_at) = (self.arena.used, at);
                }
                let new_ground = if down { at > start } else { at < start };
                if new_ground && self.arena.used as f64 > best as f64 * tuning::sift_max_growth() {
                    break;
                }
            }
        }
        // Any order is a valid one, so a reached limit need not wait for the way back.
        while at != best_at && self.allowed > 0 {
            let down = at < best_at;
            self.shift(&mut at, &mut level, down);
        }
    }

    /// Moves the unit number `at`, which starts at `level`, past its neighbour, unless a limit is reached.
    fn shift(&mut self, at: &mut usize, level: &mut usize, down: bool) {
        let upper = if down { *at } else { *at - 1 };
        let (above, below) = (self.units[upper].1, self.units[upper + 1].1);
        let top = if down { *level } else { *level - above };
        let levels = |swaps: usize| (0..swaps).map(move |swap| top + above - 1 - swap / below + swap % below);
        for (done, level) in levels(above * below).enumerate() {
            // Wide units may blow the arena up on their way past each other, so a reached limit turns back instead.
            if self.allowed == 0 {
                return levels(done).rev().for_each(|level| self.swap(level));
            }
            self.swap(level);
            self.count_effort();
        }
        self.units.swap(upper, upper + 1);
        (*at, *level) = if down { (upper + 1, top + below) } else { (upper, top) };
    }

    /// Exchanges the variable `x` at `level` with `y` under it. A node of `x` with a child of `y`
    /// becomes a node of `y` over two of `x`; all others stay as they are.
    fn swap(&mut self, level: usize) {
        let (x, y) = (self.arena.order.vars[level], self.arena.order.vars[level + 1]);
        self.arena.order.swap(level);
        self.effort += 2;
        if self.rows[x as usize].is_empty() || self.rows[y as usize].is_empty() {
            return;
        }
        let mut row = std::mem::take(&mut self.rows[x as usize]);
        let mut dependent = std::mem::take(&mut self.dependent);
        self.effort += row.len() as u64 / 2;
        let arena = &*self.arena;
        row.retain(|&index| {
            let node = arena.nodes[index as usize];
            let stays = arena.node(node.low).var != y && arena.node(node.high).var != y;
            if !stays {
                dependent.push(index);
            }
            stays
        });
        if !dependent.is_empty() {
            self.effort += (2 * dependent.len() + row.len() / 2) as u64;
            self.table.clear();
            self.table.resize((2 * row.len() + 4 * dependent.len()).next_power_of_two(), 0);
            for &index in &row {
                let node = self.arena.nodes[index as usize];
                let slot = self.slot(node.low, node.high);
                self.table[slot] = index;
            }
            for &index in &dependent {
                let node = self.arena.nodes[index as usize];
                let (f0, f1) = (self.release(node.low, y), self.release(node.high, y));
                let (low, high) = (self.acquire(x, f0[0], f1[0], &mut row), self.acquire(x, f0[1], f1[1], &mut row));
                let node = &mut self.arena.nodes[index as usize];
                (node.var, node.low, node.high) = (y, low, high);
            }
            self.sweep(y);
            self.rows[y as usize].append(&mut dependent);
        }
        (self.rows[x as usize], self.dependent) = (row, dependent);
    }

    /// Drops one reference to `edge`, and returns its cofactors by `var`.
    #[inline]
    fn release(&mut self, edge: Edge, var: u32) -> [Edge; 2] {
        let node = &mut self.arena.nodes[(edge >> 1) as usize];
        debug_assert!(node.link > 0, "every edge is counted");
        node.link -= 1;
        if node.var == var { [node.low ^ (edge & 1), node.high ^ (edge & 1)] } else { [edge, edge] }
    }

    /// Finds or makes a node of `var`, and takes one reference to it.
    #[inline]
    fn acquire(&mut self, var: u32, low: Edge, high: Edge, row: &mut Vec<u32>) -> Edge {
        let mut edge = low;
        if low != high {
            let negate = high & 1;
            let (low, high) = (low ^ negate, high ^ negate);
            let slot = self.slot(low, high);
            if self.table[slot] == 0 {
                self.table[slot] = self.arena.allocate(Node { var, low, high, link: 0 });
                row.push(self.table[slot]);
                self.arena.nodes[(low >> 1) as usize].link += 1;
                self.arena.nodes[(high >> 1) as usize].link += 1;
            }
            edge = self.table[slot] << 1 | negate;
        }
        self.arena.nodes[(edge >> 1) as usize].link += 1;
        edge
    }

    #[inline]
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = hash(low, high, 0) & mask;
        while self.table[slot] != 0 {
            let node = &self.arena.nodes[self.table[slot] as usize];
            if node.low == low && node.high == high {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// Frees the unreferenced nodes of `var`. Their children live on, under the nodes that replaced them.
    fn sweep(&mut self, var: u32) {
        let arena = &mut *self.arena;
        self.rows[var as usize].retain(|&index| {
            let node = arena.nodes[index as usize];
            if node.link == 0 {
                arena.nodes[(node.low >> 1) as usize].link -= 1;
                arena.nodes[(node.high >> 1) as usize].link -= 1;
                arena.nodes[index as usize] = Node { var: FREE, link: arena.free, ..node };
                arena.free = index;
                arena.used -= 1;
            }
            node.link != 0
        });
    }
}
