//! Graphs that are built while they are searched, and breadth-first search.

use std::collections::VecDeque;
use std::ops::Range;

use super::interner::Column;
use crate::budget;

/// States are numbered from 0 as they are found.
pub(super) type State = u32;

pub(super) trait Graph {
    /// The edges that leave `state`.
    fn edges(&mut self, state: State) -> Range<usize>;

    fn target(&self, edge: usize) -> State;

    /// Appends a bit set, of one length for all states: the acceptance conditions that `state` does not meet.
    /// A path is *fair* if it meets each condition infinitely often.
    fn unmet(&self, state: State, set: &mut Vec<u32>);
}

/// A graph in which only the states that pass a test keep their edges, so that infinite paths stay among those.
pub(super) struct Within<'a, G, F>(pub &'a mut G, pub F);

impl<G: Graph, F: Fn(&G, State) -> bool> Graph for Within<'_, G, F> {
    fn edges(&mut self, state: State) -> Range<usize> {
        if self.1(self.0, state) { self.0.edges(state) } else { 0..0 }
    }

    fn target(&self, edge: usize) -> State {
        self.0.target(edge)
    }

    fn unmet(&self, state: State, set: &mut Vec<u32>) {
        self.0.unmet(state, set);
    }
}

/// The states after `from` on a shortest path of at least one step to a `goal`.
/// The goal is tried once on each state, nearest first.
pub(super) fn shortest_path<G: Graph>(
    graph: &mut G,
    from: State,
    mut goal: impl FnMut(&mut G, State) -> bool,
) -> Option<Vec<State>> {
    let mut parents = Column::default();
    let mut queue = VecDeque::from([from]);
    while let Some(state) = queue.pop_front() {
        for edge in graph.edges(state) {
            budget::spend(1);
            let target = graph.target(edge);
            if parents.get(target).is_some() {
                continue;
            }
            parents.set(target, state);
            if goal(graph, target) {
                let earlier = |&state: &State| parents.get(state).filter(|&parent| parent != from);
                let mut path: Vec<State> = std::iter::successors(Some(target), earlier).collect();
                path.reverse();
                return Some(path);
            }
            queue.push_back(target);
        }
    }
    None
}

/// Appends to `words` the bit set with these members.
pub(super) fn pack(members: impl IntoIterator<Item = bool>, words: &mut Vec<u32>) {
    for (index, member) in members.into_iter().enumerate() {
        if index % 32 == 0 {
            words.push(0);
        }
        *words.last_mut().expect("a word has been pushed") |= u32::from(member) << (index % 32);
    }
}

pub(super) fn has_bit(words: &[u32], index: usize) -> bool {
    words[index / 32] >> (index % 32) & 1 == 1
}
