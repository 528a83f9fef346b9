//! What an agent holds possible after one given history: the observer, built along a single path.
//!
//! For each formula, the *estimate* has the states of the formula's system in which some run that fits the history
//! ends. The agent knows the formula if it is true in all live ones. This is the diagnoser of Sampath, Sengupta,
//! Lafortune, Sinnamohideen and Teneketzis, "Diagnosability of discrete-event systems" (1995).

mod filter;
mod liveness;
mod plant;
mod signature;

pub(crate) use liveness::{Fate, LivenessProver};
pub(crate) use plant::Plant;
pub(crate) use signature::{Signature, Signatures};

use filter::{Filter, Projection};

use super::subset;
use crate::bdd::{self, Bdd};
use crate::input::log::{Alphabet, Reading};
use crate::model::{Memory, Recall};

/// All that matters of a history.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Estimate {
    /// Nothing has been observed, so the next observation may be that of a first position.
    unstarted: bool,
    /// For each formula, the states that fit the whole history. An asynchronous agent's are closed under silent steps.
    states: Vec<Bdd>,
    /// Empty under perfect recall. Otherwise, for each formula, the states that the agent holds possible before it
    /// looks at its sensors: with a clock those that are reached in exactly as many steps, and else all reachable ones.
    prior: Vec<Bdd>,
    /// For each formula, the value that the agent knows it to have.
    pub known: Vec<Option<bool>>,
}

impl Estimate {
    /// The number of BDD nodes.
    pub fn size(&self) -> usize {
        self.states.iter().chain(&self.prior).map(Bdd::size).sum()
    }
}

/// Computes the estimate after a reading from the one before it.
pub(crate) struct OnlineObserver {
    /// One for each formula.
    filters: Vec<Filter>,
    /// One function of the state for each bit of a reading.
    observation: Vec<Bdd>,
    /// The states that leave no trace in the history. A synchronous agent has none.
    silent: Bdd,
    recall: Recall,
    memory: Memory,
}

impl OnlineObserver {
    pub fn new(Plant { systems, observation, .. }: Plant, recall: Recall, memory: Memory) -> OnlineObserver {
        debug_assert!(!systems.is_empty() && !matches!(memory, Memory::Common(_)));
        let filters = systems.into_iter().map(|system| Filter::new(system, &observation)).collect();
        let silent = if recall == Recall::Async { subset::silent(&observation) } else { Bdd::FALSE };
        OnlineObserver { filters, observation, silent, recall, memory }
    }

    /// The estimate before any observation. If the log starts `anywhere`, every reachable position counts as a first
    /// one: those are the first positions and the successors of reachable states, whose testers hold the unseen past.
    pub fn start(&self, anywhere: bool) -> Estimate {
        let reached_within = |within: &Bdd| -> Vec<Bdd> {
            let reached = |f: &Filter| f.close(f.image(&Bdd::FALSE, true, within, Projection::Kept), within);
            self.filters.iter().map(reached).collect()
        };
        let states = reached_within(&if anywhere { Bdd::TRUE } else { self.silent.clone() });
        let prior = match self.memory {
            Memory::Observational if !anywhere => reached_within(&Bdd::TRUE),
            Memory::Observational | Memory::Clock => states.clone(),
            _ => Vec::new(),
        };
        let known = |(filter, states): (&Filter, &Bdd)| match anywhere {
            true => {
                filter.values_in(&filter.image(states, !self.silent.is_false(), &self.silent, Projection::Kept)).sole()
            }
            false => filter.values_in(states).sole(),
        };
        let known = self.filters.iter().zip(&states).map(known).collect();
        Estimate { unstarted: true, states, prior, known }
    }

    /// The estimate after one more entry, unless no word fits it.
    pub fn step(&self, from: &Estimate, reading: &Reading) -> Option<Estimate> {
        if self.recall == Recall::Async && reading.is_silent() {
            return Some(from.clone());
        }
        let images = self.images(from, &self.fitting(reading), Projection::Kept);
        let (of_states, of_prior) = images.split_at(self.filters.len());
        let mut next = Estimate::default();
        for (index, filter) in self.filters.iter().enumerate() {
            let states = filter.close(of_states[index].clone(), &self.silent);
            // An agent that forgets knows only what its prior tells, but the whole history must still fit a word.
            let values = filter.values_in(of_prior.get(index).unwrap_or(&states));
            if values.is_empty() || !of_prior.is_empty() && filter.values_in(&states).is_empty() {
                return None;
            }
            next.known.push(values.sole());
            next.states.push(states);
        }
        let later = |(filter, prior): (&Filter, &Bdd)| match self.memory {
            Memory::Clock => filter.image(prior, from.unstarted, &Bdd::TRUE, Projection::Kept),
            _ => prior.clone(),
        };
        next.prior = self.filters.iter().zip(&from.prior).map(later).collect();
        Some(next)
    }

    /// Up to `limit` full readings that can come next and agree with `given`.
    pub fn possible(&self, from: &Estimate, given: &Reading, limit: usize) -> Vec<Reading> {
        let (filter, seen) = (&self.filters[0], self.fitting(given).minus(&self.silent));
        let mut rest = filter.image(&from.states[0], from.unstarted, &seen, Projection::Observed);
        let mut found = Vec::new();
        while let Some(state) = filter.live_member(&rest).filter(|_| found.len() < limit) {
            let mut reading = given.clone();
            self.observation.iter().enumerate().for_each(|(bit, seen)| reading.set(bit, Some(state.meets(seen))));
            rest = rest.minus(&self.fitting(&reading));
            found.push(reading);
        }
        found
    }

    /// The greatest code that each channel has in its set of `valid` states.
    pub fn greatest_codes(&self, alphabet: &Alphabet, valid: &[Bdd]) -> Vec<u64> {
        let greatest = |bits: &[Bdd], mut rest: Bdd| {
            bits.iter().rev().fold(0, |code, bit| {
                let can_be_set = rest.meets(bit);
                rest = if can_be_set { rest.and(bit) } else { rest.clone() };
                code << 1 | u64::from(can_be_set)
            })
        };
        let channels = alphabet.channels.iter().zip(valid);
        channels.map(|(channel, valid)| greatest(&self.observation[channel.bits()], valid.clone())).collect()
    }

    /// A generous bound on the bytes of stack for one step. BDD operations recurse once or twice for each variable.
    /// There is no bound if a SAT solver takes part.
    pub fn stack_needed(&self) -> usize {
        let only_bdds = self.filters.iter().all(|filter| filter.liveness.is_known());
        if only_bdds { (64 + bdd::variable_count()) * 4096 } else { usize::MAX }
    }

    /// Frees the memory that records which single states were proved live.
    pub fn forget_live_states(&self) {
        self.filters.iter().for_each(|filter| filter.liveness.forget_live_states());
    }

    fn fitting(&self, reading: &Reading) -> Bdd {
        subset::showing(&self.observation, |bit| reading.get(bit))
    }

    /// The successors within `seen` of the states of each formula, followed by those of each prior.
    fn images(&self, from: &Estimate, seen: &Bdd, projection: Projection) -> Vec<Bdd> {
        let image = |or_first| move |(filter, set): (&Filter, &Bdd)| filter.image(set, or_first, seen, projection);
        let of_states = self.filters.iter().zip(&from.states).map(image(from.unstarted));
        let may_be_first = from.unstarted || self.memory == Memory::Observational;
        of_states.chain(self.filters.iter().zip(&from.prior).map(image(may_be_first))).collect()
    }
}
