//! Restricts the subset construction to the observations that the real runs of interest can produce.

use std::rc::Rc;

use super::estimator::{Estimator, Synchronous};
use crate::bdd::{Bdd, Product, VarSet};
use crate::engine::symbolic::system::Graph;

/// A system whose paths from `start` through `within` include every real run that can matter.
pub(crate) struct Guide {
    pub graph: Rc<Graph>,
    pub start: Bdd,
    pub within: Bdd,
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
}

impl GuideImage {
    pub fn new(guide: Rc<Guide>, estimator: &Synchronous) -> GuideImage {
        let graph = &guide.graph;
        let kept: VarSet = estimator.read.iter().copied().collect();
        let visible: VarSet = estimator.group.visible.iter().map(|slot| slot.next).collect();
        let quantified: Vec<_> = graph.changing(false).into_iter().filter(|&var| !kept.contains(var)).collect();
        GuideImage {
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

    /// The successors of `estimate` along the guide's steps from `states`. The situations of the empty estimate are
    /// computed only if `into_empty` asks for them.
    pub fn follow(&self, estimator: &dyn Estimator, estimate: &Bdd, states: &Bdd, into_empty: bool) -> Vec<Successor> {
        let steps = self.image.apply(states).and(&self.next_within);
        let successor = |(seen, estimate): (Bdd, Bdd)| {
            let wanted = into_empty || !estimate.is_false();
            let arrivals = if wanted { steps.and_exists(&seen, &self.kept) } else { Bdd::FALSE };
            Successor { seen, estimate, situations: arrivals.rename(&self.guide.graph.unprime) }
        };
        estimator.successors(estimate, &steps.exists(&self.unseen)).into_iter().map(successor).collect()
    }
}
