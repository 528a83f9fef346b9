//! The worlds of an agent in a linear formula: the states of the product for the bodies of its `K`.
//!
//! Each state says which bodies are true. The product includes the observers of the inner `K`, of whatever agent, so
//! liveness in it is the paper's relative liveness.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::closure::Closure;
use super::graph::{Graph, State};
use super::knowledge::Worlds;
use super::product::{Context, Product};
use super::scc::Liveness;
use crate::logic::{Formula, Formulas, Interval, Node};

pub(super) struct Bodies<'a> {
    pub product: Product<'a>,
    liveness: Liveness,
    /// For each body, the slot of a type that holds its value.
    slots: Vec<usize>,
    /// Whether every body stays true once it is true.
    stable: bool,
}

impl<'a> Bodies<'a> {
    pub fn new(context: &mut Context<'a>, bodies: &[Formula]) -> Bodies<'a> {
        let mut closure = Closure::default();
        Bodies {
            slots: bodies.iter().map(|&body| closure.decide(context.formulas, body)).collect(),
            stable: bodies.iter().all(|&body| is_stable(context.formulas, body)),
            product: Product::new(context, closure),
            liveness: Liveness::default(),
        }
    }
}

impl Worlds for Bodies<'_> {
    fn start(&mut self) -> State {
        self.product.start(None)
    }

    fn edges(&mut self, world: State) -> Range<usize> {
        self.product.edges(world)
    }

    fn target(&self, edge: usize) -> State {
        self.product.target(edge)
    }

    fn position(&self, world: State) -> State {
        self.product.position(world)
    }

    fn is_live(&mut self, world: State) -> bool {
        self.liveness.is_live(&mut self.product, world)
    }

    fn bodies(&self) -> usize {
        self.slots.len()
    }

    fn is_true(&self, world: State, body: usize) -> bool {
        self.product.value(world, self.slots[body])
    }

    fn is_settled(&self, world: State) -> bool {
        self.stable && (0..self.bodies()).all(|body| self.is_true(world, body))
    }
}

/// Whether `formula` is `O f`, or a conjunction or disjunction of such.
fn is_stable(formulas: &Formulas, formula: Formula) -> bool {
    let (mut todo, mut seen) = (vec![formula], FxHashSet::default());
    while let Some(formula) = todo.pop() {
        match formulas.node(formula) {
            _ if !seen.insert(formula) => {}
            Node::Since(Formula::TRUE, _, Interval::ALL) if !formula.is_negated() => {}
            Node::And(f, g) => todo.extend([f, g].map(|operand| operand.negate_if(formula.is_negated()))),
            _ => return false,
        }
    }
    true
}
