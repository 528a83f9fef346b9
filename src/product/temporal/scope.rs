//! Translates a formula bottom-up: each operator adds a tester or an obligation to those of its operands.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Promise, Tense};
use crate::budget;
use crate::logic::{Formula, Formulas, Interval, Node};
use crate::model::Lit;

/// Builds testers and obligations. Two calls with the same arguments should share one.
pub(crate) trait Operators {
    /// A condition on one position of the product.
    type Truth: Clone + PartialEq + Not<Output = Self::Truth>;

    fn atom(&mut self, lit: Lit) -> Self::Truth;

    fn and(&mut self, f: &Self::Truth, g: &Self::Truth) -> Self::Truth;

    fn or(&mut self, f: &Self::Truth, g: &Self::Truth) -> Self::Truth {
        !self.and(&!f.clone(), &!g.clone())
    }

    /// [`tester::step`](super::tester::step).
    fn step(&mut self, tense: Tense, f: &Self::Truth) -> Self::Truth;

    /// [`tester::unbounded`](super::tester::unbounded).
    fn unbounded(&mut self, tense: Tense, hold: &Self::Truth, goal: &Self::Truth) -> Self::Truth;

    /// [`tester::in_time`](super::tester::in_time), on the one counter for this `goal` and `cap`.
    fn in_time(&mut self, tense: Tense, goal: &Self::Truth, within: Interval, cap: u64) -> Self::Truth;

    /// [`Promise::made`], on the one obligation for this `promise` and these operands.
    fn promise(&mut self, promise: Promise, left: &Self::Truth, right: &Self::Truth, high: u64) -> Self::Truth;

    /// The goal of a past operator as a disjunction, if it pays to give each disjunct a tester of its own.
    fn cases(&mut self, goal: Self::Truth) -> Vec<Self::Truth> {
        vec![goal]
    }
}

/// What each outermost K, and its negation, stands for. An approximation may give the two unrelated meanings,
/// and need only give those signs that occur.
pub(crate) type Meanings<T> = FxHashMap<Formula, T>;

/// One translation of a formula, under one meaning of its outermost K's.
pub(crate) struct Scope<T> {
    done: Meanings<T>,
    /// The nodes over an approximated K, whose negation has to be translated on its own.
    signed: FxHashSet<Formula>,
    /// The nodes whose future operators may become obligations.
    promised: FxHashSet<Formula>,
    /// For each goal, where its counter saturates. All bounds on the distance to it share that counter.
    caps: FxHashMap<(Tense, Formula), u64>,
}

fn negate_if<T: Not<Output = T>>(truth: T, negate: bool) -> T {
    if negate { !truth } else { truth }
}

impl<T: Clone + PartialEq + Not<Output = T>> Scope<T> {
    /// A scope for `root` and its subformulas. Only `root` itself, or its conjuncts and disjuncts, may be promised.
    pub fn new(formulas: &Formulas, root: Formula, meanings: Meanings<T>) -> Scope<T> {
        let exact = |k: &Formula| meanings.get(&!*k).is_some_and(|other| !other.clone() == meanings[k]);
        let inexact: FxHashSet<Node> = meanings.keys().filter(|k| !exact(k)).map(|&k| formulas.node(k)).collect();
        let occurrences = formulas.occurrences(root);
        let mut caps = FxHashMap::default();
        for &formula in occurrences.keys() {
            let (tense, goal, within) = match formulas.node(formula) {
                Node::Until(_, goal, within) => (Tense::Future, goal, within),
                Node::Since(_, goal, within) => (Tense::Past, goal, within),
                _ => continue,
            };
            let cap: &mut u64 = caps.entry((tense, goal)).or_default();
            *cap = within.high.map_or(within.low, |high| high + 1).max(*cap);
        }
        let future = formulas.containing(root, |node| matches!(node, Node::Next(_) | Node::Until(..)));
        let until = formulas.containing(root, |node| matches!(node, Node::Until(..)));
        let promises = |f: &Formula| match formulas.node(*f) {
            Node::And(..) | Node::Next(_) | Node::Until(_, _, Interval { low: 0, .. }) => !occurrences[f].tested,
            _ => false,
        };
        // Once some future operator needs a tester, chains of X get testers too, which are shared and so smaller.
        let guesses = occurrences.keys().any(|f| future.contains(f) && !promises(f));
        let wanted = if guesses { &until } else { &future };
        Scope {
            promised: occurrences.keys().copied().filter(|f| wanted.contains(f) && promises(f)).collect(),
            signed: formulas.containing(root, |node| inexact.contains(&node)),
            done: meanings,
            caps,
        }
    }

    /// The states in which `formula` is true, on every fair path. If the meanings of the K's are too small or too
    /// large, so is the result.
    pub fn test(&mut self, formulas: &Formulas, formula: Formula, on: &mut impl Operators<Truth = T>) -> T {
        if let Some(known) = self.done.get(&formula) {
            return known.clone();
        }
        let negated = formula.is_negated();
        if negated && !self.signed.contains(&!formula) {
            return !self.test(formulas, !formula, on);
        }
        budget::spend(16);
        let node = formulas.node(formula);
        let tense = if matches!(node, Node::Next(_) | Node::Until(..)) { Tense::Future } else { Tense::Past };
        // Operators are monotone, so under a negation each operand is the complement of its own negation.
        let mut operand = |f: Formula| negate_if(self.test(formulas, f.negate_if(negated), on), negated);
        let plain = match node {
            Node::Atom(lit) => on.atom(lit),
            Node::Knows(..) => unreachable!("every outermost K has a meaning"),
            Node::And(f, g) => {
                let [f, g] = [f, g].map(operand);
                on.and(&f, &g)
            }
            Node::Xor(f, g) => {
                let [f, not_g, not_f, g] = [f, !g, !f, g].map(operand);
                let (left, right) = (on.and(&f, &not_g), on.and(&not_f, &g));
                on.or(&left, &right)
            }
            Node::Next(f) | Node::Yesterday(f) => {
                let f = operand(f);
                on.step(tense, &f)
            }
            Node::Until(f, g, within) | Node::Since(f, g, within) => {
                let [hold, goal] = [f, g].map(operand);
                // `hold S (a | b)` is `hold S a | hold S b`, if there is no lower bound.
                let cases = if tense == Tense::Past && within.low == 0 { on.cases(goal) } else { vec![goal] };
                let cap = self.caps[&(tense, g)];
                let cases: Vec<T> = cases.iter().map(|goal| first_time(on, tense, &hold, goal, within, cap)).collect();
                cases.into_iter().reduce(|any, case| on.or(&any, &case)).expect("there is a case")
            }
        };
        let truth = negate_if(plain, negated);
        self.done.insert(formula, truth.clone());
        truth
    }

    /// States from which `formula` is true on every fair path; and every word on which it is true has a fair path
    /// through one. Future operators become obligations where that is enough, so the result must not be negated.
    pub fn promise(&mut self, formulas: &Formulas, formula: Formula, on: &mut impl Operators<Truth = T>) -> T {
        if !self.promised.contains(&formula.positive()) || self.done.contains_key(&formula) {
            return self.test(formulas, formula, on);
        }
        let (negated, node) = (formula.is_negated(), formulas.node(formula));
        let operands: Vec<T> = node.operands().map(|f| self.promise(formulas, f.negate_if(negated), on)).collect();
        let (f, g) = (&operands[0], &operands[operands.len() - 1]);
        let truth = match node {
            Node::And(..) if negated => on.or(f, g),
            Node::And(..) => on.and(f, g),
            Node::Until(_, goal, Interval { high: Some(high), .. }) => {
                let cap = self.caps[&(Tense::Future, goal)];
                on.promise(
                    if negated { Promise::ReleaseWithin { cap } } else { Promise::UntilWithin { cap } },
                    f,
                    g,
                    high,
                )
            }
            Node::Until(..) => on.promise(if negated { Promise::Release } else { Promise::Until }, f, g, 0),
            _ => on.promise(Promise::Next, f, g, 0),
        };
        self.done.insert(formula, truth.clone());
        truth
    }
}

/// `hold U goal` or `hold S goal`, where the nearest goal is at a distance `within`.
fn first_time<O: Operators>(
    on: &mut O,
    tense: Tense,
    hold: &O::Truth,
    goal: &O::Truth,
    within: Interval,
    cap: u64,
) -> O::Truth {
    if within == Interval::ALL {
        return on.unbounded(tense, hold, goal);
    }
    let in_time = on.in_time(tense, goal, within, cap);
    if within.high.is_some() && *hold == on.atom(Lit::TRUE) {
        return in_time;
    }
    let reached = on.unbounded(tense, hold, goal);
    on.and(&in_time, &reached)
}
