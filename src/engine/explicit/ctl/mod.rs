//! Fair CTL with knowledge, by labelling the reachable nodes (Clarke, Emerson and Sistla, "Automatic verification of
//! finite-state concurrent systems using temporal logic specifications", 1986).
//!
//! Nodes without a fair path are cut off first. Then each `K`, innermost first, multiplies the graph by its observer,
//! after which it is a label like any other. CTL speaks of states, so a label has all siblings of a node or none:
//! a state has a path if one of its nodes has.

mod sets;
mod tree;

use std::cell::RefCell;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use tree::Tree;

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
    tree: Tree,
    /// Those found so far, for formulas without a leading negation.
    labels: FxHashMap<Ctl, FixedBitSet>,
    sights: FxHashMap<AgentId, Sight<'a>>,
}

impl<'a> Labelling<'a> {
    /// Ready for `formula` and its subformulas.
    pub fn new(model: &'a Model, positions: &'a RefCell<Positions>, formula: &Ctl) -> Labelling<'a> {
        let mut tree = Tree::new(model, &mut positions.borrow_mut());
        if !model.finite_paths {
            let mut liveness = Liveness::default();
            tree = tree.product(0, |_, node| liveness.is_live(&mut &tree, node).then_some(0)).0;
        }
        let (labels, sights) = Default::default();
        let mut labelling = Labelling { model, positions, tree, labels, sights };
        formula.subformulas().iter().for_each(|f| labelling.add_observer(f));
        labelling
    }

    pub fn position(&self, node: State) -> State {
        self.tree.position[node as usize]
    }

    fn add_observer(&mut self, knows: &Ctl) {
        let CtlNode::Knows(agent, body) = knows.node() else { return };
        let worlds = LabelledWorlds { truth: self.label(body), tree: &self.tree };
        let mut observer = Observer::new(self.model, self.positions, *agent, worlds);
        let letter = |node| self.positions.borrow().letter(self.position(node));
        let (tree, pairs) = self.tree.product(observer.start(), |state, node| Some(observer.step(state, letter(node))));
        let known = such_that(&tree, |node| observer.knows(pairs.get(node)[1], 0));
        for label in self.labels.values_mut() {
            *label = such_that(&tree, |node| label[pairs.get(node)[0] as usize]);
        }
        self.labels.insert(knows.clone(), known);
        self.tree = tree;
    }

    /// The nodes in which `formula` is true. Whether it has node 0 means nothing.
    fn label(&mut self, formula: &Ctl) -> FixedBitSet {
        budget::spend(1 + self.tree.len() as u64 / 512);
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
        let mut set = FixedBitSet::with_capacity(self.tree.len());
        let mut done = Column::default();
        match formula {
            CtlNode::Atom(lit) => {
                let positions = self.positions.borrow();
                let place = positions.place_of(*lit);
                set = such_that(&self.tree, |node| positions.holds(positions.letter(self.position(node)), place));
            }
            CtlNode::And(all) => {
                set.insert_range(..);
                all.iter().for_each(|f| set &= self.label(f));
            }
            CtlNode::Xor([f, g]) => set = &self.label(f) ^ &self.label(g),
            CtlNode::Ex(f) => {
                for later in self.label(f).ones() {
                    self.tree.each_predecessor(later as State, &mut done, |node| _ = self.add_state(node, &mut set));
                }
            }
            CtlNode::Eu([f, g]) => {
                let hold = self.label(f);
                set = self.label(g);
                let mut todo: Vec<State> = set.ones().map(|node| node as State).collect();
                while let Some(later) = todo.pop() {
                    self.tree.each_predecessor(later, &mut done, |node| {
                        if hold[node as usize] {
                            todo.extend(self.add_state(node, &mut set));
                        }
                    });
                }
            }
            CtlNode::Eg(f) => {
                let (hold, mut liveness, mut tree) = (self.label(f), Liveness::default(), &self.tree);
                let inside = &mut Within(&mut tree, |_: &&Tree, node| hold[node as usize]);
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
        let siblings = self.tree.siblings(node);
        set.extend(siblings.iter().map(|&sibling| sibling as usize));
        siblings
    }
}

fn such_that(tree: &Tree, test: impl Fn(State) -> bool) -> FixedBitSet {
    budget::spend(1 + tree.len() as u64 / 4);
    let mut set = FixedBitSet::with_capacity(tree.len());
    set.extend((0..tree.len()).filter(|&node| test(node as State)));
    set
}

/// The nodes as the worlds of a `K`.
struct LabelledWorlds<'a> {
    tree: &'a Tree,
    truth: FixedBitSet,
}

impl Worlds for LabelledWorlds<'_> {
    fn start(&mut self) -> State {
        0
    }

    fn edges(&mut self, node: State) -> Range<usize> {
        self.tree.edges(node)
    }

    fn target(&self, edge: usize) -> State {
        self.tree.target(edge)
    }

    fn position(&self, node: State) -> State {
        self.tree.position[node as usize]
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
