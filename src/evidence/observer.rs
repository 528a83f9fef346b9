//! The subset construction along a single run: the estimate of an agent with perfect recall after each position.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checked_run::Sight;
use super::system::{BodyGraph, seeing};
use super::track::Track;
use crate::bdd::Bdd;
use crate::budget;
use crate::model::{Agent, Recall};

/// The states in which a run with a given history of observations can be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Estimate {
    /// Live states of the body's system.
    pub states: Bdd,
    /// Whether the empty run has this history too.
    pub unstarted: bool,
}

impl Estimate {
    pub const START: Estimate = Estimate { states: Bdd::FALSE, unstarted: true };

    pub fn is_empty(&self) -> bool {
        self.states.is_false() && !self.unstarted
    }
}

impl From<Bdd> for Estimate {
    fn from(states: Bdd) -> Estimate {
        Estimate { states, unstarted: false }
    }
}

/// The steps between one agent's estimates in one graph. Each is computed once, however often it is taken.
pub(super) struct OnlineObserver {
    pub graph: Rc<BodyGraph>,
    observation: Vec<Bdd>,
    /// Estimates are confined to these states, which are usually the live ones.
    within: Bdd,
    /// The states that the agent does not notice: none, if it is synchronous.
    silent: Bdd,
    observed: FxHashMap<(Estimate, Sight), Estimate>,
    closures: FxHashMap<Estimate, Estimate>,
}

impl OnlineObserver {
    pub fn new(graph: &Rc<BodyGraph>, agent: &Agent, within: Bdd) -> OnlineObserver {
        let observation = graph.observation(agent);
        let silent = match agent.recall {
            Recall::Sync => Bdd::FALSE,
            Recall::Async => !Bdd::any(observation.iter().cloned()),
        };
        let (observed, closures) = Default::default();
        OnlineObserver { graph: graph.clone(), observation, within, silent, observed, closures }
    }

    /// The estimate after each position.
    pub fn follow(&mut self, sights: &Track<Option<Sight>>) -> Track<Estimate> {
        let start = self.silent_closure(&Estimate::START);
        sights.scan(start, |estimate, sight| match sight {
            Some(sight) => {
                let entered = self.observe(estimate, sight);
                self.silent_closure(&entered)
            }
            None => estimate.clone(),
        })
    }

    /// The states one step on, not yet confined to `within`.
    fn successors(&self, estimate: &Estimate) -> Bdd {
        budget::iterate();
        let first = if estimate.unstarted { self.graph.body.init.clone() } else { Bdd::FALSE };
        self.graph.post(&estimate.states).or(&first)
    }

    /// One step, on which the agent sees `sight`.
    pub fn observe(&mut self, estimate: &Estimate, sight: &Sight) -> Estimate {
        let key = (estimate.clone(), sight.clone());
        if let Some(known) = self.observed.get(&key) {
            return known.clone();
        }
        let next = Estimate::from(seeing(&self.successors(estimate), &self.observation, sight).and(&self.within));
        self.observed.insert(key, next.clone());
        next
    }

    /// Any number of silent steps.
    pub fn silent_closure(&mut self, estimate: &Estimate) -> Estimate {
        if let Some(known) = self.closures.get(estimate) {
            return known.clone();
        }
        let closed = self.silent_rings(estimate, &Bdd::FALSE).pop().unwrap_or_else(|| estimate.clone());
        self.closures.insert(closed.clone(), closed.clone());
        self.closures.insert(estimate.clone(), closed.clone());
        closed
    }

    /// Least fixpoint: the sets that at most 0, 1, 2, ... silent steps reach, until one meets `goal` or none is new.
    pub fn silent_rings(&self, estimate: &Estimate, goal: &Bdd) -> Vec<Estimate> {
        let (mut rings, mut reached) = (vec![estimate.clone()], estimate.clone());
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
