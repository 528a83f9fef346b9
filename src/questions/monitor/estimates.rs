//! The estimates that a monitor has met lately, by number.

use rustc_hash::FxHashMap;

use super::lassos::Lassos;
use super::subject::Subject;
use crate::engine::symbolic::estimate::{Estimate, OnlineObserver, Plant};
use crate::input::log::Reading;
use crate::logic::Claim;
use crate::model::{Agent, AgentId, Memory};
use crate::{budget, tuning};

/// What the monitor needs of an estimate, without its BDDs.
pub(super) struct NumberedEstimate {
    /// A new estimate has the next number. It is 0 for the start, and after the table has been emptied.
    pub number: u32,
    /// The table was full and has been emptied, so earlier numbers mean nothing any more.
    pub restarted: bool,
    pub known: Vec<Option<bool>>,
}

pub(super) struct EstimateTable {
    pub observer: OnlineObserver,
    /// The greatest code that each sensor can have.
    pub greatest_codes: Vec<u64>,
    estimates: Vec<Estimate>,
    numbers: FxHashMap<Estimate, u32>,
    /// The BDD nodes of all estimates.
    nodes: usize,
    /// The estimate before a log that starts anywhere. It takes a fixpoint, and may be needed again and again.
    anywhere: Option<Estimate>,
}

impl EstimateTable {
    /// The live states are computed in advance if that takes at most the effort `exploration`.
    pub fn new(subject: &Subject, exploration: u64) -> EstimateTable {
        let Subject { problem, agent, formulas, alphabet } = subject;
        // The symbolic engine builds the system of a formula as the body of a `K` with perfect recall.
        let (mut problem, follower) = (problem.clone(), AgentId(problem.model.agents.len() as u32));
        problem.model.agents.push(Agent { memory: Memory::Perfect, synthetic: true, ..agent.clone() });
        for (property, &formula) in problem.properties.iter_mut().zip(formulas) {
            (property.claim, property.least_delay) = (Claim::Kmtl(problem.formulas.knows(follower, formula)), None);
        }
        let explored = || Plant::explored(&problem, alphabet);
        let plant = if subject.needs_observers() { Some(explored()) } else { budget::attempt(exploration, explored) };
        let mut plant = plant.unwrap_or_else(|| {
            log::debug!("the model is too large to explore, so live states are sought one at a time");
            Plant::unexplored(&problem, formulas, alphabet, |netlist| Box::new(Lassos::new(netlist)))
        });

        let valid = std::mem::take(&mut plant.valid);
        let observer = OnlineObserver::new(plant, agent.recall, agent.memory.clone());
        let greatest_codes = observer.greatest_codes(alphabet, &valid);
        let (estimates, numbers) = Default::default();
        EstimateTable { observer, greatest_codes, estimates, numbers, nodes: 0, anywhere: None }
    }

    /// The estimate before a log that starts at a first position, or `anywhere`.
    pub fn start(&mut self, anywhere: bool) -> NumberedEstimate {
        let start = match anywhere {
            true => self.anywhere.get_or_insert_with(|| self.observer.start(true)).clone(),
            false => self.observer.start(false),
        };
        self.number(start)
    }

    /// The estimate after a reading, unless that is impossible.
    pub fn step(&mut self, from: u32, reading: &Reading) -> Option<NumberedEstimate> {
        budget::phase("following the log");
        self.observer.step(&self.estimates[from as usize], reading).map(|estimate| self.number(estimate))
    }

    /// Up to `limit` full readings that can come next and agree with `given`.
    pub fn possible(&self, from: u32, given: &Reading, limit: usize) -> Vec<Reading> {
        self.observer.possible(&self.estimates[from as usize], given, limit)
    }

    fn number(&mut self, estimate: Estimate) -> NumberedEstimate {
        let known = estimate.known.clone();
        if let Some(&number) = self.numbers.get(&estimate) {
            return NumberedEstimate { number, restarted: false, known };
        }
        let size = estimate.size();
        log::trace!("estimate {} has {size} nodes", self.estimates.len());
        let restarted =
            self.estimates.len() >= tuning::monitor_cached_estimates() || self.nodes > tuning::monitor_cached_nodes();
        if restarted {
            self.observer.forget_live_states();
            self.estimates.clear();
            self.numbers.clear();
            self.nodes = 0;
        }
        let number = self.estimates.len() as u32;
        self.nodes += size;
        self.numbers.insert(estimate.clone(), number);
        self.estimates.push(estimate);
        NumberedEstimate { number, restarted, known }
    }
}
