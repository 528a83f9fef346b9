//! The estimates that a monitor has met lately, by number.

use rustc_hash::FxHashMap;

use super::lassos::Lassos;
use crate::budget;
use crate::engine::symbolic::estimate::{Estimate, OnlineObserver, Plant};
use crate::input::Problem;
use crate::input::log::{Alphabet, Domain, Reading};
use crate::logic::{Claim, Formula, Node, Property};
use crate::model::{Agent, AgentId, Memory};
use crate::tuning;

/// The most readings that a contradiction lists.
const LISTED: usize = 8;

/// What the monitor needs of an estimate, without its BDDs.
pub(super) struct NumberedEstimate {
    /// A new estimate has the next number. It is 0 for the start, and after the table has been emptied.
    pub number: u32,
    /// The table was full and has been emptied, so earlier numbers mean nothing any more.
    pub restarted: bool,
    pub known: Vec<Option<bool>>,
}

/// Readings that were possible in place of one that is not.
pub(super) struct PossibleReadings {
    pub readings: Vec<Reading>,
    /// There are no others.
    pub complete: bool,
}

pub(super) struct EstimateTable {
    pub observer: OnlineObserver,
    pub alphabet: Alphabet,
    estimates: Vec<Estimate>,
    numbers: FxHashMap<Estimate, u32>,
    /// The BDD nodes of all estimates.
    nodes: usize,
}

impl EstimateTable {
    /// Follows the properties of `problem`, which must be KMTL formulas. The live states are computed in advance if
    /// that takes at most the effort `exploration`. Also gives the first estimate.
    pub fn new(mut problem: Problem, agent: AgentId, exploration: u64) -> (EstimateTable, NumberedEstimate) {
        let agent = problem.model.agent(agent).clone();
        let mut alphabet = Alphabet::new(&problem.model, &agent);
        let root = |property: &Property| if let Claim::Kmtl(root) = property.claim { Some(root) } else { None };
        let formulas: Vec<Formula> = problem.properties.iter().filter_map(root).collect();
        let mut nodes = problem.properties.iter().flat_map(|property| property.nodes(&problem.formulas));
        let needs_observers = nodes.any(|node| matches!(node, Node::Knows(..)));

        // The symbolic engine builds the system of a formula as the body of a `K` with perfect recall.
        let follower = AgentId(problem.model.agents.len() as u32);
        problem.model.agents.push(Agent { memory: Memory::Perfect, synthetic: true, ..agent.clone() });
        for (property, &formula) in problem.properties.iter_mut().zip(&formulas) {
            (property.claim, property.least_delay) = (Claim::Kmtl(problem.formulas.knows(follower, formula)), None);
        }
        let explored = || Plant::explored(&problem, &alphabet);
        let plant = if needs_observers { Some(explored()) } else { budget::attempt(exploration, explored) };
        let mut plant = plant.unwrap_or_else(|| {
            log::debug!("the model is too large to explore, so live states are sought one at a time");
            Plant::unexplored(&problem, &formulas, &alphabet, |netlist| Box::new(Lassos::new(netlist)))
        });

        let valid = std::mem::take(&mut plant.valid);
        let observer = OnlineObserver::new(plant, agent.recall, agent.memory);
        let tops = observer.greatest_codes(&alphabet, &valid);
        let numbers = alphabet.channels.iter_mut().zip(tops).filter(|(c, _)| matches!(c.domain, Domain::Int { .. }));
        numbers.for_each(|(channel, top)| channel.top = top);
        let start = observer.start();
        let mut table =
            EstimateTable { observer, alphabet, estimates: Vec::new(), numbers: FxHashMap::default(), nodes: 0 };
        let start = table.number(start);
        (table, start)
    }

    /// The estimate after a reading, or if that is impossible, what could have been read.
    pub fn step(&mut self, from: u32, reading: &Reading) -> Result<NumberedEstimate, PossibleReadings> {
        budget::phase("following the log");
        let from = &self.estimates[from as usize];
        match self.observer.step(from, reading) {
            Some(estimate) => Ok(self.number(estimate)),
            None => Err(self.possible_readings(from, reading)),
        }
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

    /// All possible readings if they are few. Otherwise those that differ from `reading` in one sensor come first.
    fn possible_readings(&self, from: &Estimate, reading: &Reading) -> PossibleReadings {
        budget::phase("looking for the readings that were possible");
        let possible = |given: &Reading| self.observer.possible(from, given, LISTED + 1);
        let mut unread = reading.clone();
        self.alphabet.channels.iter().flat_map(|channel| channel.bits()).for_each(|bit| unread.set(bit, None));
        let any = match budget::attempt(tuning::possible_readings_effort() / 8, || possible(&unread)) {
            Some(readings) if readings.len() <= LISTED => return PossibleReadings { readings, complete: true },
            many => many.unwrap_or_default(),
        };
        let mut readings = Vec::new();
        budget::attempt(tuning::possible_readings_effort(), || {
            for channel in &self.alphabet.channels {
                let mut others = reading.clone();
                channel.bits().for_each(|bit| others.set(bit, None));
                readings.extend(possible(&others).into_iter().take(LISTED / 2));
                if readings.len() >= LISTED {
                    break;
                }
            }
        });
        readings = if readings.is_empty() { any } else { readings };
        readings.truncate(LISTED);
        PossibleReadings { readings, complete: false }
    }
}
