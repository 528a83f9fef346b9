//! The tree of runs, folded into a finite graph.

use std::ops::Range;

use crate::budget;
use crate::engine::explicit::graph::{Graph, State};
use crate::engine::explicit::interner::{Column, Interner, Pairs};
use crate::engine::explicit::positions::Positions;
use crate::engine::explicit::space::START;
use crate::model::{Kind, Model};

/// A *node* is a position with the states of some observers. Node 0 stands before the initial ones, and all others
/// are reachable. Nodes that differ only in their inputs are *siblings*, and make up one state.
pub(super) struct NodeGraph {
    pub position: Vec<State>,
    /// By node, the number of its state, which siblings share.
    state: Vec<u32>,
    /// By node, the number of its list of successors. Many nodes have the same list.
    list: Vec<u32>,
    lists: Interner,
    /// By state, its nodes.
    siblings: Multimap,
    /// By list, the nodes whose successors it has.
    owners: Multimap,
    /// By node, the lists that it is in.
    memberships: Multimap,
    /// For each node, the fairness conditions that it does not meet, as a bit set of fixed width.
    unmet: Vec<u32>,
}

impl NodeGraph {
    /// All reachable positions.
    pub fn new(model: &Model, positions: &mut Positions) -> NodeGraph {
        let inputs = model.variables.iter().filter(|variable| variable.kind == Kind::Input);
        let inputs: Vec<_> = inputs.flat_map(|variable| &variable.bits).collect();
        let (mut graph, mut states) = (NodeGraph::empty(), Interner::of_any_width());
        let (mut node_of, mut list_of) = (Column::default(), Column::default());
        node_of.set(START, 0);
        graph.position.push(START);
        while let Some(&position) = graph.position.get(graph.list.len()) {
            let old = positions.successor_list(position);
            graph.list.push(list_of.get(old).unwrap_or_else(|| {
                let node = |&next: &State| {
                    node_of.get(next).unwrap_or_else(|| {
                        graph.position.push(next);
                        node_of.set(next, graph.position.len() as State - 1)
                    })
                };
                list_of
                    .set(old, graph.lists.intern(&positions.space.lists.get(old).iter().map(node).collect::<Vec<_>>()))
            }));
            let mut words = positions.space.words(position).to_vec();
            inputs.iter().for_each(|bit| words[bit.index() / 32] &= !(1 << (bit.index() % 32)));
            graph.state.push(states.intern(&words));
            positions.unmet(position, &mut graph.unmet);
        }
        graph.indexed()
    }

    /// The product with a deterministic automaton that reads nodes, and may refuse them. Also gives, for each new node,
    /// the old node and the state of the automaton.
    pub fn product(&self, start: u32, mut step: impl FnMut(u32, State) -> Option<u32>) -> (NodeGraph, Pairs) {
        let (mut graph, mut nodes, mut states) = (NodeGraph::empty(), Pairs::new(), Pairs::new());
        let (mut branchings, mut list_of) = (Pairs::new(), Column::default());
        nodes.intern([0, start]);
        while graph.len() < nodes.len() {
            let [old, memory] = nodes.get(graph.len() as State);
            let branching = branchings.intern([self.list[old as usize], memory]);
            graph.list.push(list_of.get(branching).unwrap_or_else(|| {
                let node = |&next: &State| step(memory, next).map(|memory| nodes.intern([next, memory]));
                list_of.set(
                    branching,
                    graph.lists.intern(&self.successors(old).iter().filter_map(node).collect::<Vec<_>>()),
                )
            }));
            graph.position.push(self.position[old as usize]);
            graph.state.push(states.intern([self.state[old as usize], memory]));
            Graph::unmet(&self, old, &mut graph.unmet);
        }
        (graph.indexed(), nodes)
    }

    fn empty() -> NodeGraph {
        let (position, state, list, siblings, owners, memberships, unmet) = Default::default();
        NodeGraph { position, state, list, lists: Interner::of_any_width(), siblings, owners, memberships, unmet }
    }

    fn indexed(mut self) -> NodeGraph {
        self.siblings = Multimap::new(self.len(), self.state.iter().copied().zip(0..));
        self.owners = Multimap::new(self.lists.len(), self.list.iter().copied().zip(0..));
        let members = |list| self.lists.get(list).iter().map(move |&node| (node, list));
        self.memberships = Multimap::new(self.len(), (0..self.lists.len() as u32).flat_map(members));
        self
    }

    pub fn len(&self) -> usize {
        self.position.len()
    }

    pub fn successors(&self, node: State) -> &[State] {
        self.lists.get(self.list[node as usize])
    }

    /// A number that nodes with the same successors share.
    pub fn list(&self, node: State) -> u32 {
        self.list[node as usize]
    }

    /// The nodes of its state, in ascending order.
    pub fn siblings(&self, node: State) -> &[State] {
        self.siblings.get(self.state[node as usize])
    }

    /// Visits the predecessors of `node`. `done` records the lists whose owners have been visited, which are skipped.
    pub fn each_predecessor(&self, node: State, done: &mut Column, mut visit: impl FnMut(State)) {
        budget::spend(1 + self.memberships.get(node).len() as u64 / 4);
        for &list in self.memberships.get(node) {
            if done.get(list).is_none() {
                done.set(list, 0);
                self.owners.get(list).iter().copied().for_each(&mut visit);
            }
        }
    }
}

impl Graph for &NodeGraph {
    fn edges(&mut self, node: State) -> Range<usize> {
        self.lists.span(self.list(node))
    }

    fn target(&self, edge: usize) -> State {
        self.lists.item(edge)
    }

    fn unmet(&self, node: State, set: &mut Vec<u32>) {
        let width = self.unmet.len() / self.len();
        set.extend(&self.unmet[node as usize * width..][..width]);
    }
}

/// For each key, its values in the order in which they came, in compressed sparse rows.
#[derive(Default)]
struct Multimap {
    bounds: Vec<usize>,
    values: Vec<u32>,
}

impl Multimap {
    fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Multimap {
        let mut bounds = vec![0; keys + 2];
        pairs.clone().for_each(|(key, _)| bounds[key as usize + 2] += 1);
        (1..bounds.len()).for_each(|key| bounds[key] += bounds[key - 1]);
        budget::reserve(4 * bounds[keys + 1]);
        let mut values = vec![0; bounds[keys + 1]];
        for (key, value) in pairs {
            budget::spend(1);
            values[bounds[key as usize + 1]] = value;
            bounds[key as usize + 1] += 1;
        }
        Multimap { bounds, values }
    }

    fn get(&self, key: u32) -> &[u32] {
        &self.values[self.bounds[key as usize]..self.bounds[key as usize + 1]]
    }
}
