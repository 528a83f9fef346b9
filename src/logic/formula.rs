//! KMTL formulas, as a shared DAG over the paper's core operators.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Response;
use crate::model::{AgentId, Lit};

/// The largest metric bound.
pub(crate) const MAX_BOUND: u64 = 1 << 62;

/// A node of [`Formulas`], possibly negated. Operands have smaller indices than their operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Formula(u32);

impl Formula {
    pub const FALSE: Formula = Formula(0);
    pub const TRUE: Formula = Formula(1);

    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Formula {
        Formula(self.0 & !1)
    }

    pub fn negate_if(self, negate: bool) -> Formula {
        Formula(self.0 ^ u32::from(negate))
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

/// The distances `low..=high`, never empty. No `high` means no upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub low: u64,
    pub high: Option<u64>,
}

impl Interval {
    pub const ALL: Interval = Interval { low: 0, high: None };

    pub fn up_to(high: Option<u64>) -> Interval {
        Interval { low: 0, high }
    }

    pub fn contains(self, distance: u64) -> bool {
        self.low <= distance && self.high.is_none_or(|high| distance <= high)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A condition on one position, inputs included.
    Atom(Lit),
    And(Formula, Formula),
    Xor(Formula, Formula),
    Next(Formula),
    /// False at the first position.
    Yesterday(Formula),
    /// The *first* position from now on where the right side holds lies at a distance in the
    /// interval, and the left side holds until then.
    Until(Formula, Formula, Interval),
    /// The mirror image of `Until`, for the most recent position.
    Since(Formula, Formula, Interval),
    Knows(AgentId, Formula),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Formula> {
        let (operands, count) = match self {
            Node::Atom(_) => ([Formula::FALSE; 2], 0),
            Node::Next(f) | Node::Yesterday(f) | Node::Knows(_, f) => ([f, f], 1),
            Node::And(f, g) | Node::Xor(f, g) | Node::Until(f, g, _) | Node::Since(f, g, _) => ([f, g], 2),
        };
        operands.into_iter().take(count)
    }
}

/// The arena in which equal subformulas are one node.
#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    nodes: Vec<Node>,
    /// By node.
    has_future: Vec<bool>,
    known: FxHashMap<Node, Formula>,
}

impl Default for Formulas {
    fn default() -> Self {
        let mut formulas = Formulas { nodes: Vec::new(), has_future: Vec::new(), known: FxHashMap::default() };
        formulas.atom(Lit::FALSE);
        formulas
    }
}

impl Formulas {
    /// The node behind `formula`, without its negation.
    pub fn node(&self, formula: Formula) -> Node {
        self.nodes[formula.index()]
    }

    /// Whether `formula` has an `X` or a `U` in it, also inside a K.
    pub fn has_future(&self, formula: Formula) -> bool {
        self.has_future[formula.index()]
    }

    fn intern(&mut self, node: Node) -> Formula {
        *self.known.entry(node).or_insert_with(|| {
            let is_future = matches!(node, Node::Next(_) | Node::Until(..));
            self.has_future.push(is_future || node.operands().any(|f| self.has_future[f.index()]));
            self.nodes.push(node);
            Formula((self.nodes.len() as u32 - 1) << 1)
        })
    }

    pub fn atom(&mut self, lit: Lit) -> Formula {
        self.intern(Node::Atom(lit.positive())).negate_if(lit.is_negated())
    }

    pub fn and(&mut self, f: Formula, g: Formula) -> Formula {
        let (f, g) = (f.min(g), f.max(g));
        if f == Formula::FALSE || f == !g {
            Formula::FALSE
        } else if f == Formula::TRUE || f == g {
            g
        } else {
            self.intern(Node::And(f, g))
        }
    }

    /// Keeps both operands, even where [`Formulas::and`] would see that they do not matter.
    pub fn and_as_written(&mut self, f: Formula, g: Formula) -> Formula {
        self.intern(Node::And(f.min(g), f.max(g)))
    }

    pub fn or(&mut self, f: Formula, g: Formula) -> Formula {
        !self.and(!f, !g)
    }

    pub fn implies(&mut self, f: Formula, g: Formula) -> Formula {
        !self.and(f, !g)
    }

    pub fn xor(&mut self, f: Formula, g: Formula) -> Formula {
        let negate = f.is_negated() != g.is_negated();
        self.intern(Node::Xor(f.min(g).positive(), f.max(g).positive())).negate_if(negate)
    }

    pub fn next(&mut self, f: Formula) -> Formula {
        self.intern(Node::Next(f.positive())).negate_if(f.is_negated())
    }

    pub fn yesterday(&mut self, f: Formula) -> Formula {
        self.intern(Node::Yesterday(f))
    }

    pub fn until(&mut self, f: Formula, g: Formula, within: Interval) -> Formula {
        self.intern(Node::Until(f, g, within))
    }

    pub fn since(&mut self, f: Formula, g: Formula, within: Interval) -> Formula {
        self.intern(Node::Since(f, g, within))
    }

    pub fn knows(&mut self, agent: AgentId, f: Formula) -> Formula {
        self.intern(Node::Knows(agent, f))
    }

    pub fn eventually(&mut self, f: Formula, within: Interval) -> Formula {
        self.until(Formula::TRUE, f, within)
    }

    pub fn always(&mut self, f: Formula) -> Formula {
        !self.eventually(!f, Interval::ALL)
    }

    /// `G (trigger -> F[0,deadline] goal)`.
    pub fn respond(&mut self, response: Response, deadline: Option<u64>) -> Formula {
        let answer = self.eventually(response.goal, Interval::up_to(deadline));
        let body = self.implies(response.trigger, answer);
        self.always(body)
    }

    /// The largest finite bound in `root`.
    pub fn largest_bound(&self, root: Formula) -> u64 {
        let bound = |formula| match self.node(formula) {
            Node::Until(_, _, within) | Node::Since(_, _, within) => within.high.unwrap_or(within.low),
            _ => 0,
        };
        self.subformulas(root).into_iter().map(bound).max().unwrap_or(0)
    }

    /// The nodes of `root`, none negated, operands first.
    pub fn subformulas(&self, root: Formula) -> Vec<Formula> {
        self.down_to(root, |_| false)
    }

    /// The atoms among them, in the same order.
    pub fn atoms(&self, root: Formula) -> Vec<Lit> {
        let atom = |formula| if let Node::Atom(lit) = self.node(formula) { Some(lit) } else { None };
        self.subformulas(root).into_iter().filter_map(atom).collect()
    }

    /// The [subformulas](Self::subformulas) without what only the K's of `root` have in them.
    pub fn outside_knowledge(&self, root: Formula) -> Vec<Formula> {
        self.down_to(root, |formula| matches!(self.node(formula), Node::Knows(..)))
    }

    /// The same, without looking into any node that `is_leaf`.
    pub fn down_to(&self, root: Formula, is_leaf: impl Fn(Formula) -> bool) -> Vec<Formula> {
        let mut seen = FxHashSet::default();
        let (mut todo, mut found) = (vec![root], Vec::new());
        while let Some(formula) = todo.pop() {
            if seen.insert(formula.positive()) {
                found.push(formula.positive());
                if !is_leaf(formula.positive()) {
                    todo.extend(self.node(formula).operands());
                }
            }
        }
        found.sort_unstable();
        found
    }
}
