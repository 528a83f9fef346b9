//! Fair CTL with knowledge, by labelling the reachable nodes (Clarke, Emerson and Sistla, "Automatic verification of
//! finite-state concurrent systems using temporal logic specifications", 1986).
//!
//! Nodes without a fair path are cut off first. Then each `K`, innermost first, multiplies the graph by its observer,
//! after which it is a label like any other. CTL speaks of states, so a label has all siblings of a node or none:
//! a state has a path if one of its nodes has.

mod nodes;
mod sets;

use std::cell::RefCell;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use nodes::NodeGraph;
use rustc_hash::FxHashMap;

use super::graph::{Graph, State, Within};
use super::interner::Column;
use super::knowledge::{Observer, Sight, Worlds};
use super::positions::Positions;
use super::scc::Liveness;
use crate::budget;
use crate::logic::{Ctl, CtlNode};
use crate::model::{AgentId, Model};

pub(super) struct Labelling<'a> {
    model: &'a Model,
    positions: &'a RefCell<Positions>,
    graph: NodeGraph,
    /// The labels that have been computed, for formulas without a leading negation.
    labels: FxHashMap<Ctl, FixedBitSet>,
    sights: FxHashMap<AgentId, Sight<'a>>,
}

impl<'a> Labelling<'a> {
    /// Ready for `formula` and its subformulas.
    pub fn new(model: &'a Model, positions: &'a RefCell<Positions>, formula: &Ctl) -> Labelling<'a> {
        let mut graph = NodeGraph::new(model, &mut positions.borrow_mut());
        if !model.finite_paths {
            let mut liveness = Liveness::default();
            graph = graph.product(0, |_, node| liveness.is_live(&mut &graph, node).then_some(0)).0;
        }
        let (labels, sights) = Default::default();
        let mut labelling = Labelling { model, positions, graph, labels, sights };
        formula.subformulas().iter().for_each(|f| labelling.add_observer(f));
        labelling
    }

    pub fn position(&self, node: State) -> State {
        self.graph.position[node as usize]
    }

    /// If the formula is a `K`, multiplies the graph by its observer and labels it. Earlier labels carry over.
    fn add_observer(&mut self, knows: &Ctl) {
        let CtlNode::Knows(agent, body) = knows.node() else { return };
        let worlds = LabelledWorlds { truth: self.label(body), graph: &self.graph };
        let mut observer = Observer::new(self.model, self.positions, *agent, worlds);
        let letter = |node| self.positions.borrow().letter(self.position(node));
        let (graph, pairs) =
            self.graph.product(observer.start(), |state, node| Some(observer.step(state, letter(node))));
        let known = nodes_where(&graph, |node| observer.knows(pairs.get(node)[1], 0));
        for label in self.labels.values_mut() {
            *label = nodes_where(&graph, |node| label[pairs.get(node)[0] as usize]);
        }
        self.labels.insert(knows.clone(), known);
        self.graph = graph;
    }

    /// The nodes in which `formula` is true. Whether it has node 0 means nothing.
    fn label(&mut self, formula: &Ctl) -> FixedBitSet {
        budget::spend(1 + self.graph.len() as u64 / 512);
        let mut label = self.positive_label(formula).clone();
        if formula.is_negated() {
            label.toggle_range(..);
        }
        label
    }

    /// The same without a leading negation.
    fn positive_label(&mut self, formula: &Ctl) -> &FixedBitSet {
        let positive = formula.positive();
        if !self.labels.contains_key(&positive) {
            let label = self.evaluate(formula.node());
            self.labels.insert(positive.clone(), label);
        }
        &self.labels[&positive]
    }

    /// `EU` is a search backwards from its goal, and `EG` one for the fair cycles among the nodes of its operand.
    fn evaluate(&mut self, formula: &CtlNode) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.graph.len());
        let mut done = Column::default();
        match formula {
            CtlNode::Atom(lit) => {
                let positions = self.positions.borrow();
                let place = positions.place_of(*lit);
                set = nodes_where(&self.graph, |node| positions.holds(positions.letter(self.position(node)), place));
            }
            CtlNode::And(all) => {
                set.insert_range(..);
                all.iter().for_each(|f| set &= self.label(f));
            }
            CtlNode::Xor([f, g]) => set = &self.label(f) ^ &self.label(g),
            CtlNode::Ex(f) => {
                for later in self.label(f).ones() {
                    self.graph.each_predecessor(later as State, &mut done, |node| _ = self.add_state(node, &mut set));
                }
            }
            CtlNode::Eu([f, g]) => {
                let hold = self.label(f);
                set = self.label(g);
                let mut todo: Vec<State> = set.ones().map(|node| node as State).collect();
                while let Some(later) = todo.pop() {
                    self.graph.each_predecessor(later, &mut done, |node| {
                        if hold[node as usize] {
                            todo.extend(self.add_state(node, &mut set));
                        }
                    });
                }
            }
            CtlNode::Eg(f) => {
                let (hold, mut liveness, mut graph) = (self.label(f), Liveness::default(), &self.graph);
                let inside = &mut Within(&mut graph, |_: &&NodeGraph, node| hold[node as usize]);
                for node in hold.ones().map(|node| node as State).filter(|&node| liveness.is_live(inside, node)) {
                    self.add_state(node, &mut set);
                }
            }
            CtlNode::Knows(..) => unreachable!("every K has its observer"),
        }
        set
    }

    /// Adds the siblings of `node`, and returns them if they are new.
    fn add_state(&self, node: State, set: &mut FixedBitSet) -> &[State] {
        budget::spend(1);
        if set[node as usize] {
            return &[];
        }
        let siblings = self.graph.siblings(node);
        set.extend(siblings.iter().map(|&sibling| sibling as usize));
        siblings
    }
}

fn nodes_where(graph: &NodeGraph, test: impl Fn(State) -> bool) -> FixedBitSet {
    budget::spend(1 + graph.len() as u64 / 4);
    let mut set = FixedBitSet::with_capacity(graph.len());
    set.extend((0..graph.len()).filter(|&node| test(node as State)));
    set
}

/// The nodes as the possible worlds of a `K`, whose body is true in `truth`.
struct LabelledWorlds<'a> {
    graph: &'a NodeGraph,
    truth: FixedBitSet,
}

impl Worlds for LabelledWorlds<'_> {
    fn start(&mut self) -> State {
        0
    }

    fn edges(&mut self, node: State) -> Range<usize> {
        self.graph.edges(node)
    }

    fn target(&self, edge: usize) -> State {
        self.graph.target(edge)
    }

    fn position(&self, node: State) -> State {
        self.graph.position[node as usize]
    }

    fn is_live(&mut self, _: State) -> bool {
        true
    }

    fn bodies(&self) -> usize {
        1
    }

    fn is_true(&self, node: State, _: usize) -> bool {
        self.truth[node as usize]
    }

    fn is_settled(&self, _: State) -> bool {
        false
    }
}
