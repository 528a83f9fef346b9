//! Fair cycles, by Couvreur's depth-first search for strongly connected components ("On-the-fly verification of
//! linear temporal logic", 1999).
//!
//! The search keeps the visited states of unfinished components on a stack, cut into pieces that are known
//! to be strongly connected. An edge back into the stack merges the pieces above its target. A piece with
//! a cycle, in which each condition is met somewhere, holds a fair cycle.

use std::ops::Range;

use super::graph::{Graph, State};
use super::interner::Column;
use crate::budget;

const LIVE: u32 = u32::MAX - 1;
const FINISHED: u32 = u32::MAX - 2;

/// Which states of one graph start a fair path. All queries together visit each edge once.
#[derive(Default)]
pub(super) struct Liveness {
    /// For a visited state: [`LIVE`], [`FINISHED`], or its place on the stack.
    status: Column,
    /// The path from the first state, with the edges that are still to be followed. Like the three vectors below it is
    /// empty between queries, most of which are too small to pay for allocating them.
    path: Vec<(State, Range<usize>)>,
    stack: Vec<State>,
    pieces: Vec<Piece>,
    /// For each piece, `words` words: the conditions that none of its states meets.
    unmet: Vec<u32>,
    words: usize,
}

/// The components that `from` reaches and that hold a fair cycle.
pub(super) fn fair_components(graph: &mut impl Graph, from: State) -> Vec<Vec<State>> {
    let mut components = Vec::new();
    Liveness::default().search(graph, from, Some(&mut components));
    components
}

struct Piece {
    /// Where it starts on the stack.
    bottom: u32,
    cyclic: bool,
}

impl Liveness {
    /// An interrupted query cannot be resumed, and spoils the answers to later ones.
    pub fn is_live(&mut self, graph: &mut impl Graph, state: State) -> bool {
        match self.status.get(state) {
            Some(status) => status == LIVE,
            None => self.search(graph, state, None),
        }
    }

    /// Gathers all fair `components`, or without that list stops with `true` at the first sign of a fair path.
    fn search(&mut self, graph: &mut impl Graph, from: State, mut components: Option<&mut Vec<Vec<State>>>) -> bool {
        self.enter(graph, from);
        self.words = self.unmet.len();
        while let Some((state, edges)) = self.path.last_mut() {
            budget::spend(1);
            let Some(edge) = edges.next() else {
                let state = *state;
                self.leave(state, components.as_deref_mut());
                continue;
            };
            let target = graph.target(edge);
            match self.status.get(target) {
                None => self.enter(graph, target),
                Some(FINISHED) => {}
                Some(LIVE) => return self.succeed(),
                Some(place) => {
                    self.merge_down_to(place);
                    if components.is_none() && self.top_is_fair() {
                        return self.succeed();
                    }
                }
            }
        }
        false
    }

    fn enter(&mut self, graph: &mut impl Graph, state: State) {
        budget::spend(2);
        let bottom = self.status.set(state, self.stack.len() as u32);
        self.stack.push(state);
        self.pieces.push(Piece { bottom, cyclic: false });
        graph.unmet(state, &mut self.unmet);
        self.path.push((state, graph.edges(state)));
    }

    fn leave(&mut self, state: State, components: Option<&mut Vec<Vec<State>>>) {
        self.path.pop();
        let bottom = self.top().bottom as usize;
        if self.stack[bottom] != state {
            return;
        }
        if let Some(components) = components.filter(|_| self.top_is_fair()) {
            components.push(self.stack[bottom..].to_vec());
        }
        for member in self.stack.drain(bottom..) {
            self.status.set(member, FINISHED);
        }
        self.pieces.pop();
        self.unmet.truncate(self.unmet.len() - self.words);
    }

    fn merge_down_to(&mut self, place: u32) {
        while self.top().bottom > place {
            self.pieces.pop();
            let (below, top) = self.unmet.split_at_mut(self.pieces.len() * self.words);
            below.iter_mut().rev().zip(top.iter().rev()).for_each(|(word, other)| *word &= other);
            self.unmet.truncate(self.pieces.len() * self.words);
        }
        self.pieces.last_mut().expect("the target is in a piece").cyclic = true;
    }

    fn top(&self) -> &Piece {
        self.pieces.last().expect("each state on the path is in a piece")
    }

    fn top_is_fair(&self) -> bool {
        self.top().cyclic && self.unmet[self.unmet.len() - self.words..].iter().all(|&word| word == 0)
    }

    /// Every state on the stack reaches the path, and so the fair path just found.
    fn succeed(&mut self) -> bool {
        for state in self.stack.drain(..) {
            self.status.set(state, LIVE);
        }
        self.path.clear();
        self.pieces.clear();
        self.unmet.clear();
        true
    }
}
