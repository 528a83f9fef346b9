//! Whether a property gains or loses when an agent observes more.
//!
//! More observations split the positions that look the same, so the agent's `K` can only turn from false to true,
//! and so can the `DK` and `CK` of its groups. Every operator is monotone in its operands, except exclusive or and
//! the right side of a first-time operator with a lower bound.

use rustc_hash::FxHashSet;

use crate::input::Problem;
use crate::logic::{Claim, Ctl, CtlNode, Formula, Node};
use crate::model::AgentId;

/// How the knowledge of one agent occurs in the properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Polarity {
    pub positive: bool,
    pub negative: bool,
}

impl Polarity {
    pub fn of(problem: &Problem, agent: AgentId) -> Polarity {
        let mut search = PolaritySearch { problem, agent, found: Polarity::default() };
        for property in &problem.properties {
            match &property.claim {
                Claim::Kmtl(root) => search.kmtl(*root),
                Claim::Ctl(root) => search.ctl(root),
                Claim::Invariant(_) | Claim::Skipped(_) => {}
            }
        }
        search.found
    }
}

struct PolaritySearch<'p> {
    problem: &'p Problem,
    agent: AgentId,
    found: Polarity,
}

impl PolaritySearch<'_> {
    fn note(&mut self, knower: AgentId, negated: bool) {
        let groups = &self.problem.model.groups;
        if knower == self.agent || groups.iter().any(|(id, members)| *id == knower && members.contains(&self.agent)) {
            self.found.positive |= !negated;
            self.found.negative |= negated;
        }
    }

    fn kmtl(&mut self, root: Formula) {
        let (mut todo, mut seen) = (vec![root], FxHashSet::default());
        while let Some(formula) = todo.pop() {
            if !seen.insert(formula) {
                continue;
            }
            let (node, negated) = (self.problem.formulas.node(formula), formula.is_negated());
            todo.extend(node.operands().map(|operand| operand.negate_if(negated)));
            match node {
                Node::Knows(knower, _) => self.note(knower, negated),
                Node::Xor(f, g) => todo.extend([f, !f, g, !g]),
                Node::Until(_, goal, within) | Node::Since(_, goal, within) if within.low > 0 => {
                    todo.extend([goal, !goal]);
                }
                _ => {}
            }
        }
    }

    fn ctl(&mut self, root: &Ctl) {
        let (mut todo, mut seen) = (vec![root.clone()], FxHashSet::default());
        while let Some(formula) = todo.pop() {
            if !seen.insert(formula.clone()) {
                continue;
            }
            let (node, negated) = (formula.node(), formula.is_negated());
            todo.extend(node.operands().iter().map(|operand| operand.negate_if(negated)));
            match node {
                CtlNode::Knows(knower, _) => self.note(*knower, negated),
                CtlNode::Xor(both) => todo.extend(both.iter().map(|operand| operand.negate_if(!negated))),
                _ => {}
            }
        }
    }
}
