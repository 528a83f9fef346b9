//! Formulas with smaller metric bounds that imply, follow from, or resemble a given one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::logic::{Formula, Formulas, Interval, Node};

impl Formulas {
    /// A formula that `root` implies, with no bound over `limit` where its sign allows. With a limit of 8,
    /// `G[0,1000] p` is cut to `G[0,8] p`, and the bound of `F[0,1000] p` is lifted, which gives `F p`.
    ///
    /// Every operator is monotone in its interval. It is monotone in its operands too, except for the goal under a
    /// lower bound, which therefore stays as it is.
    pub(super) fn weaken(&mut self, root: Formula, limit: u64) -> Formula {
        // For each node, a weaker and a stronger version.
        let mut versions: FxHashMap<Formula, [Formula; 2]> = FxHashMap::default();
        let version = |versions: &FxHashMap<Formula, [Formula; 2]>, f: Formula, stronger: bool| {
            versions[&f.positive()][usize::from(stronger != f.is_negated())].negate_if(f.is_negated())
        };
        for formula in self.subformulas(root) {
            let both = [false, true].map(|stronger| {
                let of = |f: Formula| version(&versions, f, stronger);
                let fit = |within: Interval| match (within.low > limit, within.high.is_some_and(|high| high > limit)) {
                    (true, _) if stronger => None,
                    (_, true) if stronger => Some(Interval { high: Some(limit), ..within }),
                    (true, _) | (_, true) => Some(Interval { low: within.low.min(limit), high: None }),
                    _ => Some(within),
                };
                let goal_of = |goal: Formula, within: Interval| if within.low > 0 { goal } else { of(goal) };
                match self.node(formula) {
                    Node::Atom(_) => formula,
                    Node::And(f, g) => self.and(of(f), of(g)),
                    Node::Xor(f, g) if [f, g, !f, !g].into_iter().all(|f| of(f) == f) => formula,
                    Node::Xor(f, g) => {
                        let (left, right) = (self.and(of(f), of(!g)), self.and(of(!f), of(g)));
                        self.or(left, right)
                    }
                    Node::Next(f) => self.next(of(f)),
                    Node::Yesterday(f) => self.yesterday(of(f)),
                    Node::Knows(agent, f) => self.knows(agent, of(f)),
                    Node::Until(f, g, within) => {
                        fit(within).map_or(Formula::FALSE, |i| self.until(of(f), goal_of(g, within), i))
                    }
                    Node::Since(f, g, within) => {
                        fit(within).map_or(Formula::FALSE, |i| self.since(of(f), goal_of(g, within), i))
                    }
                }
            });
            versions.insert(formula, both);
        }
        version(&versions, root, false)
    }

    /// `root` with small bounds in the same order, and the amounts by which they were lowered, in ascending order.
    /// Those are multiples of 60, so that most short loops can make up for them exactly.
    pub(super) fn miniature(&mut self, root: Formula) -> (Formula, Vec<u64>) {
        let nodes = self.subformulas(root);
        let mut smaller = BTreeMap::from([(0, 0)]);
        for &formula in &nodes {
            if let Node::Until(_, _, within) | Node::Since(_, _, within) = self.node(formula) {
                smaller.extend([within.low].into_iter().chain(within.high).map(|bound| (bound, 0)));
            }
        }
        let (mut last, mut gaps) = (0, vec![0]);
        for (&bound, small) in &mut smaller {
            let excess = (bound - std::mem::replace(&mut last, bound)).saturating_sub(60) / 60 * 60;
            gaps.extend((excess > 0).then_some(gaps[gaps.len() - 1] + excess));
            *small = bound - gaps[gaps.len() - 1];
        }
        let mut versions: FxHashMap<Formula, Formula> = FxHashMap::default();
        for formula in nodes {
            let of = |f: Formula| versions[&f.positive()].negate_if(f.is_negated());
            let fit = |within: Interval| Interval { low: smaller[&within.low], high: within.high.map(|h| smaller[&h]) };
            let version = match self.node(formula) {
                Node::Atom(_) => formula,
                Node::And(f, g) => self.and(of(f), of(g)),
                Node::Xor(f, g) => self.xor(of(f), of(g)),
                Node::Next(f) => self.next(of(f)),
                Node::Yesterday(f) => self.yesterday(of(f)),
                Node::Knows(agent, f) => self.knows(agent, of(f)),
                Node::Until(f, g, within) => self.until(of(f), of(g), fit(within)),
                Node::Since(f, g, within) => self.since(of(f), of(g), fit(within)),
            };
            versions.insert(formula, version);
        }
        (versions[&root.positive()].negate_if(root.is_negated()), gaps.split_off(1))
    }
}
