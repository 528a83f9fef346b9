//! When to sift: once the work since the last time has earned its cost, or when the live nodes explode.

use super::arena::Arena;
use super::sift::sift;
use crate::tuning;

pub(super) struct Reordering {
    /// `Arena::steps` at the last sifting, and the nodes that it left.
    sifted_at: u64,
    sifted_size: usize,
    /// Sifting may cost this much for each step of the operations since the last.
    share: f64,
    /// With this many live nodes, sift whatever it costs.
    threshold: usize,
    /// The most steps of one operation since the last sifting.
    heaviest: u64,
}

impl Default for Reordering {
    fn default() -> Self {
        Reordering {
            sifted_at: 0,
            sifted_size: 0,
            share: tuning::sift_first_share(),
            threshold: tuning::sift_first_threshold(),
            heaviest: 0,
        }
    }
}

impl Reordering {
    #[inline]
    pub fn note_operation(&mut self, steps: u64) {
        self.heaviest = self.heaviest.max(steps);
    }

    /// The arena must be without garbage.
    pub fn sift_if_due(&mut self, arena: &mut Arena) {
        let before = arena.used;
        let credit = (arena.steps - self.sifted_at) as f64 * self.share;
        let cost = before as f64 * (arena.order.vars.len() as f64).min(tuning::sift_typical_range()) * 2.0;
        let grown = before as f64 > self.sifted_size as f64 * 1.5;
        // Many small values, such as the rings of a long search, are no explosion.
        let exploding = before > self.threshold && 2 * self.heaviest > self.threshold as u64;
        if !exploding && credit < cost * if grown { 1.0 } else { 4.0 } {
            return;
        }
        let allowed = credit.max(cost / 4.0) as u64;
        let mut effort = sift(arena, true, allowed);
        if arena.order.families != arena.order.blocks {
            effort += sift(arena, false, allowed);
        }
        let after = arena.used;
        log::trace!("sifting: {before} to {after} nodes, effort {effort}");
        let gain = before as f64 / after as f64;
        let (factor, growth) = match tuning::sift_forcing_growth() {
            growth if gain > tuning::sift_good_gain() => (2.0, growth),
            growth if gain > tuning::sift_fair_gain() => (1.0, 2 * growth),
            growth => (tuning::sift_poor_share(), 8 * growth),
        };
        self.share = (self.share * factor).max(tuning::sift_least_share()).min(tuning::sift_most_share());
        self.threshold = (after * growth).max(tuning::sift_first_threshold());
        (self.sifted_at, self.sifted_size, self.heaviest) = (arena.steps, after, 0);
    }
}
