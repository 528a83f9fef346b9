//! Queries that share one product, with its simplification, its unrolling and its lemmas.

use std::cell::{RefCell, RefMut};

use super::goals::MonitoredProver;
use super::prover::Futures;
use crate::logic::{Formulas, Node};
use crate::model::{Lit, Model};
use crate::product::netlist::Netlist;
use crate::product::twin::{Query, TwinPlan, TwinProduct};
use crate::product::{Cone, Paths, Rules};
use crate::tuning;

/// The provers are made when they are first needed.
pub(super) struct SharedProduct {
    pub product: TwinProduct,
    pub cone: Cone,
    monitored: RefCell<Option<MonitoredProver>>,
    /// What the waits of all queries need at every step, such as that the witnesses look like the real run.
    common: Vec<Lit>,
    /// A prover that has `common` built in.
    confined: RefCell<Option<MonitoredProver>>,
    /// For each run of the product, the prover that says whether its states are live.
    futures: Vec<RefCell<Option<Futures>>>,
}

/// The part of the model that a plan depends on.
pub(super) fn cone_of(model: &Model, rules: &Rules, formulas: &Formulas, plan: &TwinPlan) -> Cone {
    let nodes = plan.violation.parts().flat_map(|part| formulas.subformulas(part));
    let reads = |formula| -> Vec<Lit> {
        match formulas.node(formula) {
            Node::Atom(lit) => vec![lit],
            Node::Knows(agent, _) => model.agent(agent).observation(),
            _ => Vec::new(),
        }
    };
    Cone::new(model, rules, nodes.flat_map(reads), Paths::Fair)
}

fn lazily<T>(cell: &RefCell<Option<T>>, make: impl FnOnce() -> T) -> RefMut<'_, T> {
    RefMut::map(cell.borrow_mut(), |slot| slot.get_or_insert_with(make))
}

impl SharedProduct {
    pub fn new(model: &Model, rules: &Rules, formulas: &Formulas, cone: Cone, plans: Vec<TwinPlan>) -> SharedProduct {
        let product = TwinProduct::new(&Netlist::of(model, rules, &cone), model, formulas, plans);
        let futures = product.runs.iter().map(|_| RefCell::default()).collect();
        let mut common = product.queries[0].confines();
        product.queries.iter().map(Query::confines).for_each(|own| common.retain(|lit| own.contains(lit)));
        let (monitored, confined) = Default::default();
        SharedProduct { product, cone, monitored, common, confined, futures }
    }

    /// The effort of a search's first turn.
    pub fn first_turn(&self) -> u64 {
        tuning::prover_first_turn() + tuning::turn_per_gate() * self.product.netlist.circuit.size() as u64
    }

    /// The prover for the product as it is, or for those of its runs that are `confined` to what a wait needs.
    pub fn monitored(&self, confined: bool) -> RefMut<'_, MonitoredProver> {
        match confined && !self.common.is_empty() {
            true => lazily(&self.confined, || MonitoredProver::new(&self.product, self.common.clone())),
            false => lazily(&self.monitored, || MonitoredProver::new(&self.product, Vec::new())),
        }
    }

    pub fn futures(&self, run: usize) -> RefMut<'_, Futures> {
        lazily(&self.futures[run], || Futures::new(self.product.runs[run].system.netlist()))
    }
}
