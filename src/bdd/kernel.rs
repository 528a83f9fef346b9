//! The arena of this thread, and when it collects garbage and reorders.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::arena::{Arena, Edge, Overgrown};
use super::sift::sift;
use crate::budget;

/// Garbage is first collected at this many nodes.
const FIRST_COLLECTION: usize = 1 << 16;
/// Up to this many nodes, garbage is kept longer and longer, since it holds results that may be asked for again.
const ROOMY: usize = 1 << 21;
/// The least value of [`Kernel::alarm_at`].
const FIRST_ALARM: usize = 50_000;
/// The first value of [`Kernel::appetite`], and its limits.
const APPETITE: (f64, f64, f64) = (1.5, 0.2, 16.0);
/// Sifting moves each variable over the whole order, but seldom farther than this.
const SIFTING_RANGE: f64 = 300.0;

pub(super) struct Kernel {
    pub arena: Arena,
    /// How many `Bdd` values there are that are not constant.
    pub values: usize,
    pub peak: usize,
    pub may_reorder: bool,
    collect_at: usize,
    room: usize,
    /// `Arena::steps` at the last sifting, and the nodes that it left.
    sifted_at: u64,
    sifted_size: usize,
    /// Sifting may cost this much for each step of the operations since the last. It rises while
    /// sifting pays and falls while it does not, so that a good order costs little to keep.
    appetite: f64,
    /// With this many live nodes, sift whatever it costs.
    alarm_at: usize,
    /// The most steps of one operation since the last sifting.
    heaviest: u64,
}

impl Default for Kernel {
    fn default() -> Self {
        Kernel {
            arena: Arena::default(),
            values: 0,
            peak: 0,
            may_reorder: true,
            collect_at: FIRST_COLLECTION,
            room: FIRST_COLLECTION,
            sifted_at: 0,
            heaviest: 0,
            sifted_size: 0,
            appetite: APPETITE.0,
            alarm_at: FIRST_ALARM,
        }
    }
}

thread_local! {
    pub(super) static KERNEL: RefCell<Kernel> = RefCell::default();
}

impl Kernel {
    /// Runs one operation. If it grows out of all proportion it is interrupted, and run again after tidying.
    pub fn run(&mut self, operation: impl Fn(&mut Arena) -> Edge) -> Edge {
        if self.arena.used > self.collect_at {
            self.tidy();
        }
        let mut allowance = 2 * self.collect_at;
        loop {
            self.arena.interrupt_at = self.arena.used + allowance;
            self.arena.steps_at_start = self.arena.steps;
            let result = catch_unwind(AssertUnwindSafe(|| operation(&mut self.arena)));
            self.heaviest = self.heaviest.max(self.arena.steps - self.arena.steps_at_start);
            match result {
                Ok(edge) => return edge,
                Err(payload) if payload.is::<Overgrown>() => self.tidy(),
                Err(payload) => resume_unwind(payload),
            }
            allowance *= 8;
        }
    }

    pub fn tidy(&mut self) {
        self.peak = self.peak.max(self.arena.used);
        self.arena.collect_garbage();
        if self.may_reorder {
            self.reorder_if_due();
        }
        self.room = (self.room + self.room / 4).min(ROOMY);
        let live = self.arena.used;
        let spare = self.room.max(live);
        let resident = self.arena.nodes.len().saturating_sub(live);
        let affordable = budget::affords(spare.saturating_sub(resident) * 64);
        self.collect_at = live + if affordable { spare } else { resident.max(live / 4).max(FIRST_COLLECTION) };
        budget::report(|progress| progress.nodes = live as u64);
        budget::spend(live as u64 / 4);
    }

    /// Sifts when the work since last time has earned the price, or when the live nodes explode.
    fn reorder_if_due(&mut self) {
        let before = self.arena.used;
        let credit = (self.arena.steps - self.sifted_at) as f64 * self.appetite;
        let price = before as f64 * (self.arena.order.vars.len() as f64).min(SIFTING_RANGE) * 2.0;
        let grown = before as f64 > self.sifted_size as f64 * 1.5;
        // Many small values, such as the rings of a long search, are no explosion.
        let exploding = before > self.alarm_at && 2 * self.heaviest > self.alarm_at as u64;
        if !exploding && credit < price * if grown { 1.0 } else { 4.0 } {
            return;
        }
        let allowed = credit.max(price / 4.0) as u64;
        let mut effort = sift(&mut self.arena, true, allowed);
        if self.arena.order.families != self.arena.order.blocks {
            effort += sift(&mut self.arena, false, allowed);
        }
        let after = self.arena.used;
        log::trace!("sifting: {before} to {after} nodes, effort {effort}");
        let gain = before as f64 / after as f64;
        let (hunger, patience) = if gain > 2.0 {
            (2.0, 4)
        } else if gain > 1.4 {
            (1.0, 8)
        } else {
            (0.4, 32)
        };
        self.appetite = (self.appetite * hunger).clamp(APPETITE.1, APPETITE.2);
        self.alarm_at = (after * patience).max(FIRST_ALARM);
        (self.sifted_at, self.sifted_size, self.heaviest) = (self.arena.steps, after, 0);
    }
}
