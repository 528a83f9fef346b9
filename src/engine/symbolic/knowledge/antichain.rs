//! Proves that a synchronous agent never knows, by antichains (De Wulf, Doyen, Henzinger and Raskin, "Antichains: a new
//! algorithm for checking universality of finite automata", 2006).
//!
//! The search is over pairs of a live state and a subset that the agent may have there. A smaller subset stays smaller
//! along every run from that state, so it knows whenever a larger one does. A pair is therefore not expanded if its
//! state has been met with a smaller subset, and if no pair that is left knows, none does.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::estimator::{Estimator, Synchronous};
use super::family::Family;
use super::groups::View;
use super::index::{Guide, GuideImage};
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::engine::symbolic::system::Systems;
use crate::tuning;

struct Subset {
    members: Bdd,
    size: BigUint,
    /// The real states with which it has been met, and those of them that are yet to be looked at.
    met: Bdd,
    pending: Bdd,
}

pub(crate) struct Antichain {
    family: Rc<Family>,
    estimator: Synchronous,
    steps: GuideImage,
    hidden: VarSet,
    subsets: Vec<Subset>,
    numbers: FxHashMap<Bdd, usize>,
    /// The smallest subset first, since it may spare the others.
    queue: BTreeSet<(BigUint, usize)>,
    expansions: usize,
    /// How often a smaller subset has spared some states.
    spared: usize,
}

impl Antichain {
    pub fn new(family: &Rc<Family>, systems: &mut Systems) -> Antichain {
        let (body, view) = (family.first(), View::of(family.first()));
        let (graph, group) = (&systems.temporary(&body.components.union(&view.shared)).graph, view.whole());
        let hidden = group.hidden.iter().map(|slot| slot.now).collect();
        let estimator = Synchronous::new(group, &family.keep, None, false);
        let guide = Guide { graph: graph.clone(), start: graph.init.and(&body.live), within: body.live.clone() };
        let first = estimator.initial().into_iter().map(|(seen, members)| (members, guide.start.and(&seen)));
        let first: Vec<(Bdd, Bdd)> = first.collect();
        let steps = GuideImage::new(Rc::new(guide), &estimator);
        let (subsets, numbers, queue, expansions) = Default::default();
        let mut antichain = Antichain {
            family: family.clone(),
            estimator,
            steps,
            hidden,
            subsets,
            numbers,
            queue,
            expansions,
            spared: 0,
        };
        first.into_iter().for_each(|(members, states)| antichain.meet(members, &states));
        antichain
    }

    pub fn size(&self) -> usize {
        self.expansions
    }

    fn meet(&mut self, members: Bdd, states: &Bdd) {
        if states.is_false() {
            return;
        }
        let number = self.numbers.get(&members).copied().unwrap_or(self.subsets.len());
        if number == self.subsets.len() {
            let size = members.count(&self.hidden);
            self.numbers.insert(members.clone(), number);
            self.subsets.push(Subset { size, members, met: Bdd::FALSE, pending: Bdd::FALSE });
        }
        let subset = &mut self.subsets[number];
        let (met, pending) = (subset.met.or(states), subset.pending.or(&states.minus(&subset.met)));
        self.queue.extend((!pending.is_false()).then(|| (subset.size.clone(), number)));
        (subset.met, subset.pending) = (met, pending);
    }

    /// Whether it is proved that each K of the family is false at every position of every word. That is given up if
    /// hardly any pair is spared, since the plain observer is then as good. An interruption loses nothing.
    pub fn never_knows(&mut self) -> bool {
        budget::phase("exploring an antichain");
        while let Some((size, number)) = self.queue.first().cloned() {
            budget::iterate();
            budget::report(|progress| progress.subsets = self.subsets.len() as u64);
            let (members, pending) = (self.subsets[number].members.clone(), self.subsets[number].pending.clone());
            let mut states = pending.clone();
            for other in self.subsets.iter().filter(|other| other.size < size) {
                if other.members.is_within(&members) {
                    states = states.minus(&other.met);
                }
                if states.is_false() {
                    break;
                }
            }
            self.spared += usize::from(states != pending);
            if self.expansions > tuning::antichain_trial() + tuning::antichain_reward() * self.spared {
                return false;
            }
            if !states.is_false() {
                let doubts = |falsifying| states.is_within(&members.and_exists(falsifying, &self.hidden));
                if !self.family.bodies.iter().all(|body| doubts(&body.falsifying)) {
                    return false;
                }
                for (successor, arrived) in self.steps.follow(&self.estimator, &members, &states) {
                    self.meet(successor, &arrived);
                }
                self.expansions += 1;
            }
            self.subsets[number].pending = self.subsets[number].pending.minus(&pending);
            if self.subsets[number].pending.is_false() {
                self.queue.remove(&(size, number));
            }
        }
        true
    }
}
