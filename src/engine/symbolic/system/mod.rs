//! Fair transition systems as BDDs, and the fixpoints and searches on them. No formulas here.

mod cache;
mod chain;
mod component;
mod conjuncts;
mod fair;
mod graph;
mod lasso;
mod neighbourhood;
mod pruning;
mod reach;
mod recursive;
mod scc;
mod search;
#[cfg(test)]
mod tests;
mod worklist;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use cache::Systems;
pub(crate) use component::{Component, Components, Role};
pub(crate) use conjuncts::{Conjuncts, Sticky};
pub(crate) use graph::Graph;
pub(crate) use lasso::StateLasso;
pub(crate) use neighbourhood::Neighbourhood;
pub(crate) use pruning::Pruning;
pub(crate) use reach::{Direction, Reach};
pub(crate) use scc::SccSearch;
pub(crate) use search::search_scheduler;
pub(crate) use worklist::Worklist;

use crate::bdd::Bdd;

/// The synchronous product of some components.
pub(crate) struct System {
    pub graph: Rc<Graph>,
    pub fairness: Vec<Bdd>,
    /// Includes every state that is on a cycle.
    pub recurrent: Bdd,
    /// The system is known, without any search, to have no dead end.
    total: bool,
    live: OnceCell<Bdd>,
    /// For each set whose fair states were being computed when a turn ended, the last iterate of that fixpoint.
    hulls: RefCell<FxHashMap<Bdd, Bdd>>,
}

impl System {
    pub fn new(components: &Components) -> System {
        System::on(Rc::new(Graph::new(components)), components)
    }

    /// Reuses a `graph` that was made from the same constraints, fairness aside.
    pub fn on(graph: Rc<Graph>, components: &Components) -> System {
        let fairness = components.iter().flat_map(|component| &component.constraints.fairness);
        System {
            graph,
            fairness: fairness.filter(|condition| !condition.is_true()).cloned().collect(),
            recurrent: Bdd::all(components.iter().map(|component| component.recurrent.clone())),
            total: components.iter().all(|component| component.role == Role::Model { total: true }),
            live: OnceCell::new(),
            hulls: RefCell::default(),
        }
    }

    /// The live set if it is known already.
    pub fn known_live(&self) -> Option<Bdd> {
        if self.total && self.fairness.is_empty() { Some(Bdd::TRUE) } else { self.live.get().cloned() }
    }

    /// The states that start a fair path. On unreachable states the set is whatever keeps it small.
    pub fn live(&self) -> Bdd {
        self.known_live().unwrap_or_else(|| self.graph.with_care(|care| self.live_within(care)))
    }

    /// Takes over the `live` set of a system that has the same fair paths.
    pub fn adopt_live(&self, live: &Bdd) {
        self.live.get_or_init(|| live.clone());
    }

    /// [`System::live`], computed within `care` (a superset of the reachable states) if it has to be computed.
    pub fn live_within(&self, care: &Bdd) -> Bdd {
        self.known_live().unwrap_or_else(|| {
            let live = self.fair_states(care).simplify(&care.and(&self.graph.valid_free));
            self.live.get_or_init(|| live).clone()
        })
    }
}
