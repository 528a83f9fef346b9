//! Tries to finish a forward search in one operation, [`Bdd::closure`] (Brand, Bäck and Laarman, "A decision diagram
//! operation for reachability", 2023).
//!
//! That needs the whole relation as one BDD and gives no paths, so it only runs beside the search, on a share of its
//! effort. Where components or the bits of a counter change one at a time, it is faster by orders of magnitude.

use super::Graph;
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Part, Product, Steps};
use crate::budget;
use crate::tuning;

#[derive(Clone)]
pub(super) struct RecursiveReach {
    relation: Option<Bdd>,
    /// The search's effort at which to try next.
    due_at: u64,
}

impl RecursiveReach {
    pub fn new() -> RecursiveReach {
        RecursiveReach { relation: None, due_at: tuning::search_first_effort() / 2 }
    }

    /// All that paths from `start` reach `within`, if a try is due after this `effort` of the search, and succeeds.
    pub fn try_after(&mut self, effort: u64, graph: &Graph, start: &Bdd, within: &Bdd) -> Option<Bdd> {
        if effort < self.due_at {
            return None;
        }
        let (share, most) = (tuning::closure_share(), tuning::closure_most_effort());
        let (share, most) = match graph.parts(None).len() {
            _ if graph.is_interleaved() => (share, most),
            ..=2 => (share / 4.0, most / 2),
            _ => (share / 16.0, most / 8),
        };
        let allowed = ((effort as f64 * share) as u64).min(most);
        let possible = budget::affords((allowed * tuning::closure_bytes_per_step()) as usize)
            && within.exists(&graph.free) == *within
            && !graph.slots.iter().any(|slot| slot.is_apart());
        let reached = possible.then(|| budget::overdraw(allowed, || self.reach(graph, start, within))).flatten();
        self.due_at =
            if possible && allowed < most { effort.saturating_mul(tuning::search_growth() as u64) } else { u64::MAX };
        reached
    }

    /// Between the first step and the last, states need neither their free bits nor their transient ones.
    fn reach(&mut self, graph: &Graph, start: &Bdd, within: &Bdd) -> Bdd {
        let loose = |slot: &&Slot| graph.free.contains(slot.now) || graph.transient.contains(slot.now);
        let relation = self.relation.get_or_insert_with(|| {
            let gone: Vec<_> = graph.slots.iter().filter(loose).flat_map(|slot| [slot.now, slot.next]).collect();
            let parts = [graph.parts(None), vec![Part::new(within.rename(&graph.prime))]].concat();
            Product::new(&parts, &[], &gone).apply(&Bdd::TRUE)
        });
        let second = graph.post(start).and(within);
        let cores = second.exists(&graph.slots.iter().filter(loose).map(|slot| slot.now).collect());
        let steps: Steps = graph.slots.iter().map(|slot| (slot.now, slot.next)).collect();
        start.or(&second).or(&graph.post(&cores.closure(relation, &steps)).and(within))
    }
}
