//! Formulas with smaller metric bounds that imply, follow from, or resemble a given one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Interval, Node, Response};

impl Formulas {
    /// The largest finite bound in `root`.
    pub fn largest_bound(&self, root: Formula) -> u64 {
        let bound = |formula| match self.node(formula) {
            Node::Until(_, _, within) | Node::Since(_, _, within) => within.high.unwrap_or(within.low),
            _ => 0,
        };
        self.subformulas(root).into_iter().map(bound).max().unwrap_or(0)
    }

    /// A formula that `root` implies, with no bound over `limit` where its sign allows. Every operator is
    /// monotone in its interval, and in its operands but for the goal under a lower bound, which stays as it is.
    pub fn weaken(&mut self, root: Formula, limit: u64) -> Formula {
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
    pub fn miniature(&mut self, root: Formula) -> (Formula, Vec<u64>) {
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

    /// `G (trigger -> F[0,deadline] goal)`.
    pub fn respond(&mut self, response: Response, deadline: Option<u64>) -> Formula {
        let answer = self.eventually(response.goal, Interval::up_to(deadline));
        let body = self.implies(response.trigger, answer);
        self.always(body)
    }

    /// Reads `formula` as a response with a deadline over `limit`, and a rest without that deadline.
    /// It takes `G (p -> X...X (a U[0,D] q))` and `X...X (a U[0,D] q)`.
    pub fn as_response(&mut self, formula: Formula, limit: u64) -> Option<(Response, u64, Formula)> {
        let violation = self.eventual(!formula).unwrap_or_else(|| {
            let first = !self.yesterday(Formula::TRUE);
            self.and(first, !formula)
        });
        let conjuncts = self.conjuncts(violation);
        conjuncts.iter().find_map(|&conjunct| {
            let (mut late, mut steps) = (conjunct, 0);
            while let Node::Next(f) = self.node(late) {
                (late, steps) = (f.negate_if(late.is_negated()), steps + 1);
            }
            let Node::Until(hold, goal, Interval { low: 0, high: Some(deadline) }) = self.node(late) else {
                return None;
            };
            (late.is_negated() && deadline > limit).then(|| {
                let now = conjuncts.iter().filter(|&&f| f != conjunct).fold(Formula::TRUE, |all, &f| self.and(all, f));
                let trigger = (0..steps).fold(now, |f, _| self.yesterday(f));
                let until = self.until(hold, goal, Interval::ALL);
                let body = self.implies(trigger, until);
                let rest = if hold == Formula::TRUE { Formula::TRUE } else { self.always(body) };
                (Response { trigger, goal }, deadline, rest)
            })
        })
    }
}
