//! The labelled graph in terms of sets of nodes, as ascending lists: what the search for a run needs of it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Labelling;
use super::nodes::NodeGraph;
use crate::budget;
use crate::engine::ctl::LabelledGraph;
use crate::engine::explicit::graph::{Graph, State, shortest_path};
use crate::engine::explicit::knowledge::Sight;
use crate::engine::explicit::lasso;
use crate::logic::Ctl;
use crate::model::AgentId;

type Set = Vec<State>;

fn has(set: &Set, node: State) -> bool {
    set.binary_search(&node).is_ok()
}

fn sorted(nodes: impl Iterator<Item = State>) -> Set {
    let mut set: Set = nodes.collect();
    budget::spend(1 + set.len() as u64);
    set.sort_unstable();
    set.dedup();
    set
}

fn filter(set: &Set, mut test: impl FnMut(State) -> bool) -> Set {
    budget::spend(1 + set.len() as u64);
    set.iter().copied().filter(|&node| test(node)).collect()
}

fn singletons(path: Vec<State>) -> Vec<Set> {
    path.into_iter().map(|node| vec![node]).collect()
}

impl Labelling<'_> {
    fn observation(&mut self, agent: AgentId, node: State) -> u32 {
        let position = self.position(node);
        self.sights.entry(agent).or_insert_with(|| Sight::new(self.positions, self.model.agent(agent))).at(position)
    }
}

impl LabelledGraph for Labelling<'_> {
    type Set = Set;

    fn nodes(&mut self) -> Set {
        (1..self.graph.len() as State).collect()
    }

    fn initial(&mut self) -> Set {
        self.after(&vec![0])
    }

    fn after(&mut self, nodes: &Set) -> Set {
        let mut lists = FxHashSet::default();
        let distinct = nodes.iter().filter(|&&node| lists.insert(self.graph.list(node)));
        sorted(distinct.flat_map(|&node| self.graph.successors(node)).copied())
    }

    fn before(&mut self, among: &Set, nodes: &Set) -> Set {
        filter(among, |node| {
            budget::spend(self.graph.successors(node).len() as u64 / 4);
            self.graph.successors(node).iter().any(|&next| has(nodes, next))
        })
    }

    fn siblings(&mut self, node: &Set) -> Set {
        self.graph.siblings(node[0]).to_vec()
    }

    fn select(&mut self, among: &Set, formula: &Ctl) -> Set {
        let label = self.positive_label(formula);
        filter(among, |node| label[node as usize] != formula.is_negated())
    }

    fn alike(&mut self, agent: AgentId, among: &Set, nodes: &Set) -> Set {
        let seen = sorted(nodes.iter().map(|&node| self.observation(agent, node)));
        filter(among, |node| has(&seen, self.observation(agent, node)))
    }

    fn silent(&mut self, agent: AgentId, among: &Set) -> Set {
        filter(among, |node| self.observation(agent, node) == Sight::SILENCE)
    }

    fn connect(&mut self, start: &Set, goal: &Set, within: &Set) -> Vec<Set> {
        let path = shortest_path(&mut Subgraph { graph: &self.graph, start, within }, 0, |_, node| has(goal, node));
        singletons(path.expect("there is a path"))
    }

    fn lasso(&mut self, start: &Set, within: &Set) -> (Vec<Set>, Vec<Set>) {
        let (prefix, cycle) = lasso::nearest(&mut Subgraph { graph: &self.graph, start, within }, 0);
        (singletons(prefix), singletons(cycle))
    }

    fn is_empty(nodes: &Set) -> bool {
        nodes.is_empty()
    }

    fn union(left: &Set, right: &Set) -> Set {
        sorted(left.iter().chain(right).copied())
    }

    fn minus(left: &Set, right: &Set) -> Set {
        filter(left, |node| !has(right, node))
    }

    fn pick(&mut self, nodes: &Set) -> Set {
        vec![nodes[0]]
    }
}

/// The graph in which node 0 leads to `start`, and only the nodes `within` lead further.
struct Subgraph<'a> {
    graph: &'a NodeGraph,
    start: &'a Set,
    within: &'a Set,
}

impl Graph for Subgraph<'_> {
    /// The edges to `start` come before those of the graph.
    fn edges(&mut self, node: State) -> Range<usize> {
        let (own, edges) = (self.start.len(), self.graph.edges(node));
        match node {
            0 => 0..own,
            _ if has(self.within, node) => own + edges.start..own + edges.end,
            _ => 0..0,
        }
    }

    fn target(&self, edge: usize) -> State {
        edge.checked_sub(self.start.len()).map_or_else(|| self.start[edge], |edge| self.graph.target(edge))
    }

    fn unmet(&self, node: State, set: &mut Vec<u32>) {
        self.graph.unmet(node, set);
    }
}
