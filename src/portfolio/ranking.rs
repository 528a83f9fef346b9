//! Which engines a property gets, and which of them is likeliest to answer first.

use super::{Engine, Options};
use crate::input::Problem;
use crate::logic::{Claim, Node, Property};
use crate::model::Kind;
use crate::tuning;

/// The engines for `property`, likeliest first. `last` decided the property before it.
pub(super) fn rank(problem: &Problem, options: &Options, property: &Property, last: Option<Engine>) -> Vec<Engine> {
    if let Some(engine) = options.sole_engine() {
        return vec![engine];
    }
    let (model, formulas) = (&problem.model, &problem.formulas);
    let is_knowledge = |node: Node| matches!(node, Node::Knows(..));
    let is_nested = |node| match node {
        Node::Knows(_, body) => formulas.subformulas(body).into_iter().any(|f| is_knowledge(formulas.node(f))),
        _ => false,
    };
    let changing = model.variables.iter().filter(|variable| variable.kind != Kind::Frozen);
    let changing_bits: usize = changing.map(|variable| variable.bits.len()).sum();
    let mut engines = if matches!(property.claim, Claim::Ctl(_)) {
        vec![Engine::Symbolic, Engine::Explicit]
    } else if !model.scattered.is_empty() {
        // A table without a pattern has no small BDD, and no short invariant.
        vec![Engine::Explicit, Engine::Symbolic, Engine::Sat]
    } else if property.nodes(formulas).into_iter().any(is_nested) {
        // Nesting costs the explicit engine little, as long as there are few states.
        vec![Engine::Symbolic, Engine::Explicit, Engine::Sat]
    } else if model.stutters.is_none() && changing_bits >= tuning::wide_model_bits() {
        // Event automata are left to the BDDs however many they are: a run takes a step for each event of each.
        vec![Engine::Sat, Engine::Symbolic, Engine::Explicit]
    } else {
        vec![Engine::Symbolic, Engine::Sat, Engine::Explicit]
    };
    engines.sort_by_key(|&engine| Some(engine) != last);
    engines
}
