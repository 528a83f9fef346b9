//! How the subformulas of a formula occur in its negation normal form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Formula, Formulas, Interval, Node};

/// The occurrences of one subformula outside all K operators.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occurrences {
    /// At how many positions a word may need the subformula to be true, and to be false: 0, 1, or 2 for "several".
    demand: [u8; 2],
    /// The subformula is in the goal of a first-time operator with a lower bound, which is not monotone in that goal.
    pub rigid: bool,
    /// The subformula is under a past operator or an exclusive or, or is rigid. An obligation cannot stand for it.
    pub tested: bool,
}

/// When one witness run finds every word on which a K is false wherever a formula needs that.
///
/// A witness run looks like the real one and falsifies the body, so it always implies that the K is false. It must
/// also exist whenever it is needed. For one position that is the definition of K. For several it takes a *stable*
/// body, which stays true once it is: a run that falsifies such a body late has falsified it all along, and by
/// König's lemma one run does so for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WitnessFit {
    Always,
    IfStable,
    Never,
}

impl Occurrences {
    pub fn is_needed_true(self) -> bool {
        self.demand[0] > 0
    }

    pub fn is_needed_false(self) -> bool {
        self.demand[1] > 0
    }

    /// For the occurrences of a K.
    pub fn witness_fit(self) -> WitnessFit {
        match self.demand[1] {
            _ if self.rigid => WitnessFit::Never,
            0 | 1 => WitnessFit::Always,
            _ => WitnessFit::IfStable,
        }
    }
}

impl Formulas {
    /// The occurrences of each node of `root` that is outside all K operators, the outermost K's included.
    pub fn occurrences(&self, root: Formula) -> FxHashMap<Formula, Occurrences> {
        let mut all = FxHashMap::<Formula, Occurrences>::default();
        all.entry(root.positive()).or_default().demand[usize::from(root.is_negated())] = 1;
        for formula in self.outside_knowledge(root).into_iter().rev() {
            let Some(&here) = all.get(&formula) else { continue };
            let [plain, negated] = here.demand;
            let several = |demand: u8| demand.min(1) * 2;
            let mut visit = |operand: Formula, mut demand: [u8; 2], rigid: bool, tested: bool| {
                if operand.is_negated() {
                    demand.reverse();
                }
                let entry = all.entry(operand.positive()).or_default();
                entry.demand = [0, 1].map(|sign| (entry.demand[sign] + demand[sign]).min(2));
                entry.rigid |= here.rigid || rigid;
                entry.tested |= here.tested || rigid || tested;
            };
            match self.node(formula) {
                Node::Atom(_) | Node::Knows(..) => {}
                node @ (Node::And(..) | Node::Next(_)) => {
                    node.operands().for_each(|f| visit(f, here.demand, false, false))
                }
                Node::Yesterday(f) => visit(f, here.demand, false, true),
                Node::Xor(f, g) => [f, g].into_iter().for_each(|f| visit(f, [plain + negated; 2], false, true)),
                node @ (Node::Until(hold, goal, within) | Node::Since(hold, goal, within)) => {
                    let tested = matches!(node, Node::Since(..)) || within.low > 0;
                    if within.low > 0 {
                        visit(hold, here.demand.map(several), false, tested);
                        visit(goal, [2, 2], true, tested);
                    } else {
                        // Negated, it is a release: `!goal` all along, and `!hold` once.
                        visit(hold, [several(plain), negated], false, tested);
                        visit(goal, [plain, several(negated)], false, tested);
                    }
                }
            }
        }
        all
    }

    /// The K's of `root` that are inside no other, oldest first.
    pub fn outermost_knowledge(&self, root: Formula) -> Vec<(Formula, Occurrences)> {
        let all = self.occurrences(root).into_iter();
        let mut found: Vec<_> = all.filter(|entry| matches!(self.node(entry.0), Node::Knows(..))).collect();
        found.sort_by_key(|entry| entry.0);
        found
    }

    /// The nodes of `root` that have a node of this `kind` in them, outside all K operators.
    pub fn containing(&self, root: Formula, kind: impl Fn(Node) -> bool) -> FxHashSet<Formula> {
        let mut found = FxHashSet::default();
        for formula in self.outside_knowledge(root) {
            let node = self.node(formula);
            if kind(node) || !matches!(node, Node::Knows(..)) && node.operands().any(|f| found.contains(&f.positive()))
            {
                found.insert(formula);
            }
        }
        found
    }

    /// Whether `formula` can only be true if `needed` is true at the same position or a later one.
    pub fn requires(&self, formula: Formula, needed: Formula) -> bool {
        let mut found = FxHashSet::from_iter([needed]);
        for f in self.subformulas(formula) {
            let has = |g: Formula| found.contains(&g);
            let signs = match self.node(f) {
                Node::And(a, b) => [has(a) || has(b), has(!a) && has(!b)],
                Node::Next(a) => [has(a), has(!a)],
                Node::Until(_, goal, within) => [has(goal), within.low == 0 && has(!goal)],
                _ => [false; 2],
            };
            found.extend([f, !f].into_iter().zip(signs).filter(|sign| sign.1).map(|sign| sign.0));
        }
        found.contains(&formula)
    }

    /// `f`, if `formula` is `F f`.
    pub fn eventual(&self, formula: Formula) -> Option<Formula> {
        match self.node(formula) {
            Node::Until(Formula::TRUE, f, Interval::ALL) if !formula.is_negated() => Some(f),
            _ => None,
        }
    }

    /// `formula` as a conjunction of formulas that are not conjunctions.
    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        let mut seen = FxHashSet::default();
        let (mut todo, mut found) = (vec![formula], Vec::new());
        while let Some(formula) = todo.pop() {
            match self.node(formula) {
                _ if !seen.insert(formula) => {}
                Node::And(f, g) if !formula.is_negated() => todo.extend([g, f]),
                _ => found.push(formula),
            }
        }
        found
    }
}
