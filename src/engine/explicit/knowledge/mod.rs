//! Deterministic automata that read a run and say which of some bodies an agent knows.

mod layers;
mod sight;
mod subsets;

use std::cell::RefCell;
use std::ops::Range;

use layers::Layers;
pub(super) use sight::Sight;
use subsets::SubsetConstruction;

use super::graph::State;
use super::positions::Positions;
use crate::model::{AgentId, Memory, Model};

/// What a `K` ranges over: a graph whose live states stand for the positions of words, and say which bodies are true.
pub(super) trait Worlds {
    /// The world that stands before the first position.
    fn start(&mut self) -> State;
    fn edges(&mut self, world: State) -> Range<usize>;
    fn target(&self, edge: usize) -> State;
    fn position(&self, world: State) -> State;
    fn is_live(&mut self, world: State) -> bool;
    fn bodies(&self) -> usize;
    fn is_true(&self, world: State, body: usize) -> bool;
    /// Whether the form of the bodies shows that none is false in `world` or after it.
    fn is_settled(&self, world: State) -> bool;
}

pub(super) struct Observer<'a, W> {
    pub worlds: W,
    method: Method<'a>,
}

enum Method<'a> {
    PerfectRecall(Box<SubsetConstruction<'a>>),
    Layers(Box<Layers<'a>>),
}

impl<'a, W: Worlds> Observer<'a, W> {
    pub fn new(model: &Model, positions: &'a RefCell<Positions>, id: AgentId, worlds: W) -> Self {
        let member = |&id: &AgentId| (Sight::new(positions, model.agent(id)), model.agent(id).memory == Memory::Clock);
        let agent = model.agent(id);
        let method = match &agent.memory {
            Memory::Perfect => Method::PerfectRecall(
                SubsetConstruction::new(Sight::new(positions, agent), agent.recall, &worlds).into(),
            ),
            Memory::Common(members) => {
                Method::Layers(Layers::new(members.iter().map(member).collect(), &worlds).into())
            }
            Memory::Clock | Memory::Observational => Method::Layers(Layers::new(vec![member(&id)], &worlds).into()),
        };
        Observer { worlds, method }
    }

    /// The state before the first position.
    pub fn start(&mut self) -> u32 {
        match &mut self.method {
            Method::PerfectRecall(subsets) => subsets.start(&mut self.worlds),
            Method::Layers(layers) => layers.start(&mut self.worlds),
        }
    }

    /// The state after a position with this letter.
    pub fn step(&mut self, state: u32, letter: u32) -> u32 {
        match &mut self.method {
            Method::PerfectRecall(subsets) => subsets.step(&mut self.worlds, state, letter),
            Method::Layers(layers) => layers.step(&mut self.worlds, state, letter),
        }
    }

    pub fn knows(&self, state: u32, body: usize) -> bool {
        match &self.method {
            Method::PerfectRecall(subsets) => subsets.knows(state, body),
            Method::Layers(layers) => layers.knows(state, body),
        }
    }

    pub fn estimates(&self) -> usize {
        if let Method::PerfectRecall(subsets) = &self.method { subsets.len() } else { 0 }
    }
}

/// Replaces `edges` by those that leave `members`. Members often differ only in their inputs, and then share them.
fn edges_of(worlds: &mut impl Worlds, members: impl IntoIterator<Item = State>, edges: &mut Vec<Range<usize>>) {
    edges.clear();
    edges.extend(members.into_iter().map(|member| worlds.edges(member)));
    edges.sort_unstable_by_key(|span| (span.start, span.end));
    edges.dedup();
}
