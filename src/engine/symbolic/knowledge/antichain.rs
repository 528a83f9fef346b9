//! Proves that a synchronous agent never knows, by antichains (De Wulf, Doyen, Henzinger and Raskin, "Antichains: a new
//! algorithm for checking universality of finite automata", 2006).
//!
//! The search is over pairs of a live state and an estimate that the agent may have there. A smaller estimate stays
//! smaller along every run from that state, so the agent knows with it whenever it does with a larger one. A pair is
//! therefore *spared* if its state has been met with a smaller estimate. If the agent knows in none of the other pairs,
//! it never knows.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigUint;

use super::body_set::BodySet;
use super::estimator::{Estimator, Frozen, Synchronous};
use super::frontier::Frontier;
use super::groups::View;
use super::guide::{Guide, GuideImage};
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::engine::symbolic::system::{Components, Systems};
use crate::tuning;

pub(crate) struct Antichain {
    body_set: Rc<BodySet>,
    estimator: Synchronous,
    steps: GuideImage,
    hidden: VarSet,
    /// Each estimate has its number of states as data.
    frontier: Frontier<BigUint>,
    /// The size and number of each estimate with pending states. The smallest goes first, since it may spare others.
    queue: BTreeSet<(BigUint, usize)>,
    expansions: usize,
    /// How often a smaller estimate has spared some states.
    spared: usize,
}

impl Antichain {
    /// Only the words that `pin` allows are considered.
    pub fn new(body_set: &Rc<BodySet>, systems: &mut Systems, pin: &Components) -> Antichain {
        let (body, view) = (body_set.first(), View::of(body_set.first()));
        let (graph, group) = (&systems.temporary(&body.components.union(&view.shared).union(pin)).graph, view.whole());
        let hidden = group.hidden.iter().map(|slot| slot.now).collect();
        let estimator = Synchronous::new(group, &body_set.keep, None, Frozen::Told);
        let guide = Guide::new(graph.clone(), graph.init.and(&body.live), body.live.clone(), Vec::new());
        let (first, steps) = (estimator.initial(), GuideImage::new(Rc::new(guide), &estimator, None));
        let (frontier, queue, expansions, spared) = Default::default();
        let mut antichain =
            Antichain { body_set: body_set.clone(), estimator, steps, hidden, frontier, queue, expansions, spared };
        for (seen, estimate) in first {
            antichain.meet(estimate, &antichain.steps.first(&seen));
        }
        antichain
    }

    pub fn size(&self) -> usize {
        self.expansions
    }

    fn meet(&mut self, estimate: Bdd, states: &Bdd) {
        if states.is_false() {
            return;
        }
        let number = self.frontier.number(estimate, |estimate| estimate.count(&self.hidden));
        if self.frontier.meet(number, states) {
            self.queue.insert((self.frontier.entries[number].data.clone(), number));
        }
    }

    /// Whether it is proved that the K of each body is false at every position of every word. The search gives up if
    /// hardly any pair is spared, since the plain observer is then as good. An interruption loses nothing.
    pub fn never_knows(&mut self) -> bool {
        budget::phase("exploring an antichain");
        while let Some((size, number)) = self.queue.first().cloned() {
            budget::iterate();
            let entries = &self.frontier.entries;
            budget::report(|progress| progress.subsets = entries.len() as u64);
            let (estimate, pending) = (entries[number].estimate.clone(), entries[number].pending.clone());
            let mut states = pending.clone();
            for smaller in entries.iter().filter(|other| other.data < size) {
                if smaller.estimate.is_within(&estimate) {
                    states = states.minus(&smaller.met);
                }
                if states.is_false() {
                    break;
                }
            }
            let spared = self.spared + usize::from(states != pending);
            if self.expansions > tuning::antichain_trial() + tuning::antichain_reward() * spared {
                return false;
            }
            if !states.is_false() {
                let doubts = |falsifying| states.is_within(&estimate.and_exists(falsifying, &self.hidden));
                if !self.body_set.bodies.iter().all(|body| doubts(&body.falsifying)) {
                    return false;
                }
                for successor in self.steps.follow(&self.estimator, &estimate, &states, true) {
                    self.meet(successor.estimate, &successor.situations);
                }
            }
            if !self.frontier.finish(number, &pending) {
                self.queue.remove(&(size, number));
            }
            // The counters change last, so that a round that is interrupted and repeated counts once.
            self.spared = spared;
            self.expansions += usize::from(!states.is_false());
        }
        true
    }
}
