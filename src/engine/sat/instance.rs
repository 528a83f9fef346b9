//! A query in its product, with all that the searches for its runs have learnt.

use std::rc::Rc;

use super::goals::MonitoredProver;
use super::leak::Abstraction;
use super::shared::SharedProduct;
use crate::model::Lit;
use crate::product::twin::Query;

pub(super) struct Instance {
    pub shared: Rc<SharedProduct>,
    /// The query's place in the product.
    pub index: usize,
    /// A prover for this query alone, with all that its wait needs built in.
    pub own: Option<MonitoredProver>,
    /// The observers for the K's that the query claims to be true, if it has any. It then uses only its own prover.
    pub abstraction: Option<Abstraction>,
    /// Cubes of the product's gates from which no fair path starts, so that no counterexample enters them.
    pub dead: Vec<Vec<Lit>>,
    /// Some run has been found that turned out dead, or is taking long to prove live. Lassos are then worth more.
    pub liveness_in_doubt: bool,
    /// The steps of waiting that are being asked for. Runs have been found for half as many.
    pub waited: u64,
    /// The most positions of a waiting run that has been found, live or not.
    pub longest_run: usize,
}

impl Instance {
    pub fn new(shared: Rc<SharedProduct>, index: usize) -> Instance {
        let (own, abstraction, dead) = Default::default();
        Instance { shared, index, own, abstraction, dead, liveness_in_doubt: false, waited: 0, longest_run: 0 }
    }

    pub fn query(&self) -> &Query {
        &self.shared.product.queries[self.index]
    }

    /// Whether the searches use the prover of the shared product.
    pub fn is_shared(&self) -> bool {
        self.own.is_none() && self.abstraction.is_none()
    }

    /// Gives the query a prover of its own. Searches that have begun cannot go on.
    pub fn specialise(&mut self) {
        self.own = Some(match &self.abstraction {
            Some(abstraction) => abstraction.monitored(&self.shared, self.query()),
            None => MonitoredProver::new(&self.shared.product, self.query().confines()),
        });
    }
}
