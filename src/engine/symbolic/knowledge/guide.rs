//! Restricts the subset construction to the observations that the real runs of interest can produce.
//!
//! The guide may *claim* a value for a K at each position. An estimate says what that value really is, and the situations
//! with a false claim are *pruned*. So the observer is built on the fly with the property, and is not followed past a
//! position that settles it.

use std::cell::Cell;
use std::rc::Rc;

use super::BodySystem;
use super::body_set::BodySet;
use super::estimator::{Estimator, Synchronous};
use crate::bdd::{Bdd, Product, Var, VarSet};
use crate::engine::symbolic::system::Graph;

/// A system whose paths from `start` through `within` include every real run that can matter.
pub(crate) struct Guide {
    graph: Rc<Graph>,
    start: Bdd,
    within: Bdd,
    /// Some bodies, each with the free bit of `graph` that claims its K.
    claims: Vec<(Rc<BodySystem>, Var)>,
    /// Whether a false claim has been met.
    has_pruned: Cell<bool>,
}

impl Guide {
    pub fn new(graph: Rc<Graph>, start: Bdd, within: Bdd, claims: Vec<(Rc<BodySystem>, Var)>) -> Guide {
        Guide { graph, start, within, claims, has_pruned: Cell::new(false) }
    }

    pub fn has_pruned(&self) -> bool {
        self.has_pruned.get()
    }
}

/// On the steps `seen`, an estimate becomes `estimate`, and the real run arrives in `situations`.
pub(super) struct Successor {
    pub seen: Bdd,
    pub estimate: Bdd,
    pub situations: Bdd,
}

/// The image operator of a guide. It keeps the visible variables that the estimator of one group reads.
pub(super) struct GuideImage {
    guide: Rc<Guide>,
    image: Product,
    /// The next-state variables on which the successors of an estimate do not depend.
    unseen: VarSet,
    /// The present-state variables that `image` keeps.
    kept: VarSet,
    next_within: Bdd,
    /// The claims that an estimate decides, each with the states that falsify its body, and the estimate's variables.
    claims: Vec<(Var, Bdd)>,
    hidden: VarSet,
    /// If the estimator has parameters: all other variables of a step.
    beside_parameters: Option<VarSet>,
}

impl GuideImage {
    /// `decided` has the bodies whose K's depend on no other group.
    pub fn new(guide: Rc<Guide>, estimator: &Synchronous, decided: Option<&BodySet>) -> GuideImage {
        let graph = &guide.graph;
        let kept: VarSet = estimator.read.iter().copied().collect();
        let visible: VarSet =
            estimator.read_next.iter().copied().chain(estimator.parameters.iter().map(|slot| slot.now)).collect();
        let quantified: Vec<_> = graph.changing(false).into_iter().filter(|&var| !kept.contains(var)).collect();
        let claims = guide.claims.iter().filter(|claim| decided.is_some_and(|bodies| bodies.has(&claim.0)));
        let parameters: VarSet = estimator.parameters.iter().map(|slot| slot.now).collect();
        let others = || {
            graph.slots.iter().flat_map(|slot| [slot.now, slot.next]).filter(|&var| !parameters.contains(var)).collect()
        };
        GuideImage {
            beside_parameters: (!estimator.parameters.is_empty()).then(others),
            claims: claims.map(|(body, bit)| (*bit, body.falsifying.clone())).collect(),
            hidden: estimator.group.hidden.iter().map(|slot| slot.now).collect(),
            image: Product::new(&graph.parts(None), &quantified, &[]),
            unseen: graph.slots.iter().map(|slot| slot.next).filter(|&var| !visible.contains(var)).collect(),
            next_within: guide.within.rename(&graph.prime),
            kept,
            guide,
        }
    }

    /// The guide's first states in which the agent observes `seen`.
    pub fn first(&self, seen: &Bdd) -> Bdd {
        self.guide.start.and(&self.guide.within).and(seen)
    }

    /// Those `situations` whose claims are true if the agent has this `estimate`.
    pub fn truthful(&self, estimate: &Bdd, situations: &Bdd) -> Bdd {
        let right = |(bit, falsifying): &(Var, Bdd)| bit.bdd().xor(&estimate.and_exists(falsifying, &self.hidden));
        let kept = situations.and(&Bdd::all(self.claims.iter().map(right)));
        self.guide.has_pruned.set(self.guide.has_pruned() || kept != *situations);
        kept
    }

    /// The values that the estimator's parameters have in `situations`, if it has any.
    pub fn parameters(&self, situations: &Bdd) -> Option<Bdd> {
        self.beside_parameters.as_ref().map(|others| situations.exists(others))
    }

    /// The successors of `estimate` along the guide's steps from `states`. The situations of the empty estimate are
    /// computed only if `into_empty` asks for them.
    pub fn follow(&self, estimator: &dyn Estimator, estimate: &Bdd, states: &Bdd, into_empty: bool) -> Vec<Successor> {
        let steps = self.image.apply(states).and(&self.next_within);
        let successor = |(seen, estimate): (Bdd, Bdd)| {
            let wanted = into_empty || !estimate.is_false();
            let arrivals = if wanted { steps.and_exists(&seen, &self.kept) } else { Bdd::FALSE };
            Successor { seen, estimate, situations: arrivals.rename(&self.guide.graph.unprime) }
        };
        // A condition on the parameters alone would be conjoined to the relation, and only make it larger.
        let context = steps.exists(&self.unseen);
        let context = self.parameters(&context).map_or(context.clone(), |possible| context.simplify(&possible));
        estimator.successors(estimate, &context).into_iter().map(successor).collect()
    }
}
