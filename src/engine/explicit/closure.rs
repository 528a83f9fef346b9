//! The closure of some formulas, down to their atoms and outermost `K`, in the paper's normal form.

use std::ops::Not;

use rustc_hash::FxHashMap;

use crate::budget;
use crate::logic::{Formula, Formulas, Interval, Node};

/// An entry of the closure, possibly negated.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub index: usize,
    pub negated: bool,
}

impl Literal {
    /// The literal that is true when this one has the value `truth`.
    pub fn is(self, truth: bool) -> Literal {
        if truth { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { negated: !self.negated, ..self }
    }
}

/// All untils, or all sinces, with the same operands. They differ in their intervals, and share one counter.
pub(super) struct Scheme {
    pub left: Literal,
    pub right: Literal,
    pub slot: usize,
    /// The entries that compare the counter with an interval.
    pub bounds: Vec<(usize, Interval)>,
}

/// A `slot` is where a temporal type keeps what the entry passes on to the next position.
pub(super) enum Entry {
    /// An atom or a `K`, by its place among the leaves.
    Leaf(usize),
    And(Literal, Literal),
    Xor(Literal, Literal),
    Next {
        operand: Literal,
        slot: usize,
    },
    Yesterday {
        operand: Literal,
        slot: usize,
    },
    Until(Scheme),
    Since(Scheme),
    /// One of the `bounds` of a scheme: `[0,h]` or `[l,inf]`.
    Bound,
    /// A formula whose value every type has to store, so that a caller can read it.
    Decided {
        operand: Literal,
        slot: usize,
    },
}

/// Entries come after all that they read.
#[derive(Default)]
pub(super) struct Closure {
    pub entries: Vec<Entry>,
    /// The atoms and `K` formulas, none negated.
    pub leaves: Vec<Formula>,
    /// The number of slots in a type.
    pub slots: usize,
    known: FxHashMap<Formula, usize>,
    /// The entry of each scheme, by whether it is an until, and its operands.
    schemes: FxHashMap<(bool, Formula, Formula), usize>,
}

impl Closure {
    /// Makes every type store the value of `formula`, and returns the slot.
    pub fn decide(&mut self, formulas: &Formulas, formula: Formula) -> usize {
        let (operand, slot) = (self.add(formulas, formula), self.allot(1));
        self.push(Entry::Decided { operand, slot });
        slot
    }

    /// Adds `X formula`, and returns the slot through which a type can demand `formula` of the next.
    pub fn add_next(&mut self, formulas: &Formulas, formula: Formula) -> usize {
        let (operand, slot) = (self.add(formulas, formula), self.allot(1));
        self.push(Entry::Next { operand, slot });
        slot
    }

    fn add(&mut self, formulas: &Formulas, formula: Formula) -> Literal {
        let node = formula.positive();
        let index = self.known.get(&node).copied().unwrap_or_else(|| {
            let index = self.add_node(formulas, node);
            self.known.insert(node, index);
            index
        });
        Literal { index, negated: formula.is_negated() }
    }

    fn add_node(&mut self, formulas: &Formulas, formula: Formula) -> usize {
        budget::spend(2);
        let entry = match formulas.node(formula) {
            Node::Atom(_) | Node::Knows(..) => {
                self.leaves.push(formula);
                Entry::Leaf(self.leaves.len() - 1)
            }
            Node::And(f, g) => Entry::And(self.add(formulas, f), self.add(formulas, g)),
            Node::Xor(f, g) => Entry::Xor(self.add(formulas, f), self.add(formulas, g)),
            Node::Next(f) => Entry::Next { operand: self.add(formulas, f), slot: self.allot(1) },
            Node::Yesterday(f) => Entry::Yesterday { operand: self.add(formulas, f), slot: self.allot(1) },
            Node::Until(f, g, within) => return self.add_metric(formulas, true, f, g, within),
            Node::Since(f, g, within) => return self.add_metric(formulas, false, f, g, within),
        };
        self.push(entry)
    }

    fn add_metric(&mut self, formulas: &Formulas, is_until: bool, f: Formula, g: Formula, within: Interval) -> usize {
        let (key, left, right) = ((is_until, f, g), self.add(formulas, f), self.add(formulas, g));
        let scheme = self.schemes.get(&key).copied().unwrap_or_else(|| {
            let scheme = Scheme { left, right, slot: self.allot(if is_until { 2 } else { 1 }), bounds: Vec::new() };
            self.push(if is_until { Entry::Until(scheme) } else { Entry::Since(scheme) })
        });
        self.schemes.insert(key, scheme);
        if within.low == 0 || within.high.is_none() {
            return self.add_bound(scheme, within).index;
        }
        let at_most = self.add_bound(scheme, Interval::up_to(within.high));
        let at_least = self.add_bound(scheme, Interval { high: None, ..within });
        self.push(Entry::And(at_most, at_least))
    }

    fn add_bound(&mut self, scheme: usize, within: Interval) -> Literal {
        let index = self.push(Entry::Bound);
        if let Entry::Until(scheme) | Entry::Since(scheme) = &mut self.entries[scheme] {
            scheme.bounds.push((index, within));
        }
        Literal { index, negated: false }
    }

    fn push(&mut self, entry: Entry) -> usize {
        self.entries.push(entry);
        self.entries.len() - 1
    }

    fn allot(&mut self, slots: usize) -> usize {
        self.slots += slots;
        self.slots - slots
    }
}
