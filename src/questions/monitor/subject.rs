//! What a monitor is about, apart from any way to follow it.

use crate::input::Problem;
use crate::input::log::{Alphabet, Domain};
use crate::logic::{Claim, Formula, Node, Property};
use crate::model::{Agent, AgentId, Recall};

pub(super) struct Subject {
    /// Its properties are the monitored ones.
    pub problem: Problem,
    pub agent: Agent,
    pub formulas: Vec<Formula>,
    pub alphabet: Alphabet,
}

impl Subject {
    /// The properties of `problem` must be KMTL formulas.
    pub fn new(problem: Problem, agent: AgentId) -> Subject {
        let agent = problem.model.agent(agent).clone();
        let root = |property: &Property| if let Claim::Kmtl(root) = property.claim { Some(root) } else { None };
        let formulas = problem.properties.iter().filter_map(root).collect();
        Subject { alphabet: Alphabet::new(&problem.model, &agent), problem, agent, formulas }
    }

    /// Whether some formula has a `K`.
    pub fn needs_observers(&self) -> bool {
        let mut nodes = self.problem.properties.iter().flat_map(|property| property.nodes(&self.problem.formulas));
        nodes.any(|node| matches!(node, Node::Knows(..)))
    }

    /// Whether single runs can follow it. Observers are BDDs, and between two entries of an asynchronous agent there
    /// may be any number of positions.
    pub fn suits_runs(&self) -> bool {
        self.agent.recall == Recall::Sync && !self.needs_observers()
    }

    /// Narrows each integer sensor to the codes up to the `greatest` that it can have, which gets its number.
    pub fn narrow(&mut self, greatest: impl Fn(&Subject, usize) -> u64) {
        for index in 0..self.alphabet.channels.len() {
            if matches!(self.alphabet.channels[index].domain, Domain::Int { .. }) {
                self.alphabet.channels[index].top = greatest(self, index);
            }
        }
    }
}
