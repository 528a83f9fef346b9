//! Follows the one subset that an agent holds possible along a run.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checked_run::Sight;
use super::system::{BodyGraph, seeing};
use super::track::Track;
use crate::bdd::Bdd;
use crate::budget;
use crate::model::{Agent, Recall};

/// Where runs can be after some history.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subset {
    /// Live states of the body's system.
    pub states: Bdd,
    /// Whether the empty run has this history too.
    pub unstarted: bool,
}

impl Subset {
    pub const START: Subset = Subset { states: Bdd::FALSE, unstarted: true };

    pub fn is_empty(&self) -> bool {
        self.states.is_false() && !self.unstarted
    }
}

impl From<Bdd> for Subset {
    fn from(states: Bdd) -> Subset {
        Subset { states, unstarted: false }
    }
}

/// The steps of one agent's subsets in one system. Each is computed once, however often it is taken.
pub(super) struct Follower {
    pub system: Rc<BodyGraph>,
    observation: Vec<Bdd>,
    /// The states that count.
    within: Bdd,
    /// The states that leave no trace in the history: none, for an agent with a clock.
    silent: Bdd,
    observed: FxHashMap<(Subset, Sight), Subset>,
    wandered: FxHashMap<Subset, Subset>,
}

impl Follower {
    pub fn new(system: &Rc<BodyGraph>, agent: &Agent, within: Bdd) -> Follower {
        let observation = system.observation(agent);
        let silent = match agent.recall {
            Recall::Sync => Bdd::FALSE,
            Recall::Async => !Bdd::any(observation.iter().cloned()),
        };
        let (observed, wandered) = Default::default();
        Follower { system: system.clone(), observation, within, silent, observed, wandered }
    }

    /// The subset after each position.
    pub fn follow(&mut self, sights: &Track<Option<Sight>>) -> Track<Subset> {
        let start = self.wander(&Subset::START);
        sights.scan(start, |subset, sight| match sight {
            Some(sight) => {
                let entered = self.observe(subset, sight);
                self.wander(&entered)
            }
            None => subset.clone(),
        })
    }

    /// The states one step on, whether they count or not.
    fn successors(&self, subset: &Subset) -> Bdd {
        budget::iterate();
        let first = if subset.unstarted { self.system.body.init.clone() } else { Bdd::FALSE };
        self.system.post(&subset.states).or(&first)
    }

    /// One step, on which the agent sees `sight`.
    pub fn observe(&mut self, subset: &Subset, sight: &Sight) -> Subset {
        let key = (subset.clone(), sight.clone());
        if let Some(known) = self.observed.get(&key) {
            return known.clone();
        }
        let next = Subset::from(seeing(&self.successors(subset), &self.observation, sight).and(&self.within));
        self.observed.insert(key, next.clone());
        next
    }

    /// Any number of silent steps.
    pub fn wander(&mut self, subset: &Subset) -> Subset {
        if let Some(known) = self.wandered.get(subset) {
            return known.clone();
        }
        let closed = self.silent_rings(subset, &Bdd::FALSE).pop().unwrap_or_else(|| subset.clone());
        self.wandered.insert(closed.clone(), closed.clone());
        self.wandered.insert(subset.clone(), closed.clone());
        closed
    }

    /// What at most 0, 1, 2, ... silent steps reach, until that meets `goal` or stops growing.
    pub fn silent_rings(&self, subset: &Subset, goal: &Bdd) -> Vec<Subset> {
        let (mut rings, mut reached) = (vec![subset.clone()], subset.clone());
        while !self.silent.is_false() && !reached.states.meets(goal) {
            let further = self.successors(&reached).and(&self.silent).and(&self.within).or(&reached.states);
            if further == reached.states {
                break;
            }
            reached.states = further;
            rings.push(reached.clone());
        }
        rings
    }
}
