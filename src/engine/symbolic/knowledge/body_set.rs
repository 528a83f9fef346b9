//! Sets of K bodies that have one agent and one system, and so can share a twin or an observer.

use std::rc::Rc;

use super::{BodySystem, Copies, bystanders};
use crate::bdd::Bdd;
use crate::budget;
use crate::tuning;

pub(crate) struct BodySet {
    pub bodies: Vec<Rc<BodySystem>>,
    /// The states that a twin or an estimate has to keep. Every run to a falsifying state stays inside them.
    pub keep: Bdd,
    pub copies: Copies,
    /// As in [`BodySets`].
    pub(super) has_bystanders: bool,
}

impl BodySet {
    /// The first body, which stands for all as far as the agent and the system go.
    pub fn first(&self) -> &BodySystem {
        &self.bodies[0]
    }

    pub fn has(&self, body: &Rc<BodySystem>) -> bool {
        self.bodies.iter().any(|member| Rc::ptr_eq(member, body))
    }
}

/// The body sets that have been formed. They are cached, since several methods ask for the same ones.
pub(crate) struct BodySets {
    pub copies: Copies,
    formed: Vec<Rc<BodySet>>,
    /// The model has [`bystanders`], so its reachable states are a product that no search needs.
    pub(super) has_bystanders: bool,
}

impl BodySets {
    pub fn new(copies: Copies) -> BodySets {
        BodySets { copies, formed: Vec::new(), has_bystanders: false }
    }

    /// Partitions `bodies` by agent and system.
    pub fn of(&mut self, bodies: &[Rc<BodySystem>]) -> Vec<Rc<BodySet>> {
        let mut sorted: Vec<Vec<Rc<BodySystem>>> = Vec::new();
        for body in bodies {
            match sorted.iter_mut().find(|f| f[0].agent == body.agent && f[0].components == body.components) {
                Some(body_set) => body_set.push(body.clone()),
                None => sorted.push(vec![body.clone()]),
            }
        }
        sorted.into_iter().map(|bodies| self.form(bodies)).collect()
    }

    pub fn of_one(&mut self, body: Rc<BodySystem>) -> Rc<BodySet> {
        self.form(vec![body])
    }

    fn form(&mut self, bodies: Vec<Rc<BodySystem>>) -> Rc<BodySet> {
        let same = |body_set: &&Rc<BodySet>| body_set.bodies.iter().map(Rc::as_ptr).eq(bodies.iter().map(Rc::as_ptr));
        if let Some(known) = self.formed.iter().find(same) {
            return known.clone();
        }
        let keep = match tuning::use_relevance() {
            true if self.has_bystanders => bystanders::relevant(&bodies),
            true => relevant(&bodies),
            false => bodies[0].live.clone(),
        };
        self.formed.push(Rc::new(BodySet {
            bodies,
            keep,
            copies: self.copies.clone(),
            has_bystanders: self.has_bystanders,
        }));
        self.formed[self.formed.len() - 1].clone()
    }
}

/// A set that includes the live states from which one of the bodies can still become false.
fn relevant(bodies: &[Rc<BodySystem>]) -> Bdd {
    let (graph, live) = (&bodies[0].system.graph, &bodies[0].live);
    let falsifying = Bdd::any(bodies.iter().map(|body| body.falsifying.clone()));
    if bodies.iter().all(|body| body.is_stable()) {
        return falsifying;
    }
    let reaching = || {
        let reachable = graph.reachable();
        graph.until(&reachable.and(live), &reachable.and(&falsifying)).simplify(&reachable)
    };
    budget::attempt(tuning::body_reduction_effort(), reaching).unwrap_or_else(|| live.clone())
}
