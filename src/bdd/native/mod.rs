//! The native kernel: an arena of shared nodes, and when it collects garbage and reorders.

mod apply;
mod arena;
mod closure;
mod compact;
mod reorder;
mod sift;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Var;
use super::kernel::{Diagram, Edge, Kernel, ONE, Operation, ZERO};
use super::order::Order;
use crate::budget;
use crate::tuning;
use arena::{Arena, Overgrown};
use reorder::Reordering;

/// A node with its share of the tables, which may be twice as large as they need be.
const BYTES_PER_NODE: usize = 64;

pub(super) struct Native {
    arena: Arena,
    /// The sum of `arena.handles`.
    held: usize,
    peak: usize,
    /// Garbage is collected once this many nodes are in use.
    collect_at: usize,
    /// How much garbage is tolerated, however few nodes are live.
    slack: usize,
    reordering: Reordering,
}

impl Default for Native {
    fn default() -> Self {
        Native {
            arena: Arena::default(),
            held: 0,
            peak: 0,
            collect_at: tuning::gc_first_nodes(),
            slack: tuning::gc_first_nodes(),
            reordering: Reordering::default(),
        }
    }
}

impl Kernel for Native {
    #[inline]
    fn order(&self) -> &Order {
        &self.arena.order
    }

    fn order_mut(&mut self) -> &mut Order {
        &mut self.arena.order
    }

    /// An operation that grows out of all proportion is interrupted, and run again after a collection.
    fn apply(&mut self, operation: Operation<'_>) -> Edge {
        if self.arena.used > self.collect_at {
            self.collect();
        }
        let mut allowance = 2 * self.collect_at;
        loop {
            self.arena.interrupt_at = self.arena.used + allowance;
            self.arena.steps_at_start = self.arena.steps;
            let result = catch_unwind(AssertUnwindSafe(|| self.arena.apply(operation)));
            self.reordering.note_operation(self.arena.steps - self.arena.steps_at_start);
            match result {
                Ok(edge) => return edge,
                Err(payload) if payload.is::<Overgrown>() => self.collect(),
                Err(payload) => resume_unwind(payload),
            }
            allowance *= tuning::gc_retry_growth();
        }
    }

    #[inline]
    fn hold(&mut self, edge: Edge) {
        self.arena.handles[(edge >> 1) as usize] += 1;
        self.held += 1;
    }

    #[inline]
    fn release(&mut self, edge: Edge) {
        self.arena.handles[(edge >> 1) as usize] -= 1;
        self.held -= 1;
    }

    fn is_idle(&self) -> bool {
        self.held == 0
    }

    fn diagram(&self, edge: Edge) -> impl Diagram {
        (&self.arena, edge)
    }

    fn traverse(&mut self, edge: Edge, mut visit: impl FnMut(Var)) {
        self.arena.traverse(edge, |node| visit(Var(node.var)));
    }

    fn take_peak(&mut self) -> usize {
        std::mem::take(&mut self.peak).max(self.arena.used)
    }
}

impl Diagram for (&Arena, Edge) {
    fn root(&self) -> Edge {
        self.1
    }

    #[inline]
    fn branch(&self, node: Edge) -> (Var, Edge, Edge) {
        debug_assert!(node != ONE && node != ZERO);
        let (_, var, low, high) = self.0.open(node);
        (Var(var), low, high)
    }
}

impl Native {
    /// Collects garbage, reorders if that is due, and plans the next collection.
    fn collect(&mut self) {
        debug_assert_eq!(self.arena.handles.iter().map(|&count| count as usize).sum::<usize>(), self.held);
        self.peak = self.peak.max(self.arena.used);
        self.arena.collect_garbage();
        if self.arena.order.may_change {
            self.reordering.sift_if_due(&mut self.arena);
        }
        self.slack = (self.slack + self.slack / 4).min(tuning::gc_most_slack());
        let live = self.arena.used;
        let spare = self.slack.max(live);
        let resident = self.arena.nodes.len().saturating_sub(live);
        let affordable = budget::affords(spare.saturating_sub(resident) * BYTES_PER_NODE);
        self.collect_at = live + if affordable { spare } else { resident.max(live / 4).max(tuning::gc_first_nodes()) };
        budget::report(|progress| progress.nodes = live as u64);
        budget::spend(live as u64 / 4);
    }

    /// Collects and sifts now. Returns the nodes in use before sifting, after it, and after another collection.
    #[cfg(test)]
    pub fn force_sifting(&mut self, families: bool) -> [usize; 3] {
        self.arena.collect_garbage();
        let before = self.arena.used;
        sift::sift(&mut self.arena, families, u64::MAX);
        let after = self.arena.used;
        self.arena.collect_garbage();
        [before, after, self.arena.used]
    }
}
