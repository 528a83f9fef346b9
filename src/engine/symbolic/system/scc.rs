//! A search for a fair cycle by reachability alone, one strongly connected component at a time
//! (Xie and Beerel, "Implicit enumeration of strongly connected components", 1999).
//!
//! Emerson-Lei removes dying states layer by layer, and in an interleaved system those layers count the steps that
//! are left. Reachability can be chained instead, so this finds a large fair component at once.

use super::{Direction, Reach, StateLasso, System};
use crate::bdd::Bdd;
use crate::budget;

/// A search in progress. Being interrupted by a budget leaves it sound.
pub(crate) struct SccSearch {
    /// Sets that are unions of components. All fair cycles lie within them; the last is searched first.
    regions: Vec<Bdd>,
    /// From a pivot in the last region: where it leads, and then which of those states lead back.
    searches: Option<(Bdd, Reach, Option<Reach>)>,
}

impl SccSearch {
    /// All states of `region` must be reachable, but for their transient bits.
    pub fn new(region: &Bdd) -> SccSearch {
        SccSearch { regions: vec![region.clone()], searches: None }
    }

    /// A fair lasso within the region, if there is one.
    pub fn run(&mut self, system: &System) -> Option<StateLasso> {
        let graph = &*system.graph;
        loop {
            budget::phase("strongly connected components");
            let region = self.regions.last_mut()?;
            if self.searches.is_none() {
                // A dead end would make a poor pivot.
                *region = graph.pre(region).and(region);
            }
            let region = region.clone();
            if region.is_false() || !system.fairness.iter().all(|condition| region.meets(condition)) {
                self.regions.pop();
                continue;
            }
            // The pivot has all its bits clear that it can, which is how systems tend to rest. With any value
            // of the transient bits, it stands for states that have the same future.
            let (pivot, forward, backward) = self.searches.get_or_insert_with(|| {
                let pivot = graph.pick(&region).exists(&graph.transient).and(&region);
                (pivot.clone(), Reach::new(Direction::Forward, &graph.post(&pivot), &region), None)
            });
            if system.fairness.is_empty() && forward.find(graph, pivot) {
                return Some(StateLasso { prefix: Vec::new(), cycle: forward.path(graph, pivot) });
            }
            forward.find(graph, &Bdd::FALSE);
            let below = forward.reached().clone();
            let within = below.exists(&graph.transient).and(&region);
            let backward = backward.get_or_insert_with(|| Reach::new(Direction::Backward, pivot, &within));
            backward.find(graph, &Bdd::FALSE);
            let component = backward.reached().and(&below);
            if !component.is_false() && system.fairness.iter().all(|condition| component.meets(condition)) {
                return Some(system.lasso(&component.and(pivot), &component).expect("the component is fair"));
            }
            let rest = [region.minus(&below).minus(pivot), below.minus(&component)];
            debug_assert!(rest.iter().all(|part| part.is_within(&region) && *part != region), "the regions shrink");
            self.searches = None;
            self.regions.pop();
            self.regions.extend(rest);
        }
    }
}
