//! Splits a formula into parts whose conjunction it is, so that each gets the engine and the cone that suit it.
//!
//! The work is done on the negation, which becomes a disjunction. `G (p & F q)` has the negation `F (!p | G !q)`,
//! and so the parts `G p` and `G F q`.

use rustc_hash::FxHashMap;

use crate::logic::{Formula, Formulas, Interval, Node};
use crate::product::violation::is_plain;
use crate::tuning;

/// A word satisfies `formula` exactly if it satisfies all of these. There is at least one.
pub(super) fn parts(formulas: &mut Formulas, formula: Formula) -> Vec<Formula> {
    if !tuning::use_splitting() {
        return vec![formula];
    }
    // A conjunction that the user wrote at the top is split however long it is, like a list of properties.
    let negations = Splitter { formulas, known: FxHashMap::default() }.split_disjunction(!formula);
    if negations.len() == 1 { vec![formula] } else { negations.into_iter().map(|negation| !negation).collect() }
}

struct Splitter<'f> {
    formulas: &'f mut Formulas,
    known: FxHashMap<Formula, Vec<Formula>>,
}

impl Splitter<'_> {
    /// Splits each disjunct of `formula`, and joins again those pieces that are cheaper together.
    fn split_disjunction(&mut self, formula: Formula) -> Vec<Formula> {
        let (mut plain, mut observed, mut others) = (Formula::FALSE, Formula::FALSE, Vec::new());
        for conjunct in self.formulas.conjuncts(!formula) {
            for piece in self.split(!conjunct) {
                if is_plain(self.formulas, piece) {
                    plain = self.formulas.or(plain, piece);
                } else if self.only_needs_observers(piece) {
                    observed = self.formulas.or(observed, piece);
                } else {
                    others.push(piece);
                }
            }
        }
        let joined = [plain, observed].into_iter().filter(|&piece| piece != Formula::FALSE);
        let pieces: Vec<Formula> = joined.chain(others).collect();
        if pieces.is_empty() { vec![formula] } else { pieces }
    }

    /// Whether `piece` needs a K to be true, and has no `U` outside its K's. The K's of one agent in all such pieces
    /// share one observer, which is then most of the work.
    fn only_needs_observers(&self, piece: Formula) -> bool {
        let until = self.formulas.containing(piece, |node| matches!(node, Node::Until(..)));
        !until.contains(&piece.positive())
            && self.formulas.outermost_knowledge(piece).iter().any(|(_, occurrences)| occurrences.is_needed_true())
    }

    /// `formula` as a disjunction, through `&`, `X` and `F`.
    fn split(&mut self, formula: Formula) -> Vec<Formula> {
        if let Some(pieces) = self.known.get(&formula) {
            return pieces.clone();
        }
        let negated = formula.is_negated();
        let mut pieces = match self.formulas.node(formula) {
            Node::And(..) if is_plain(self.formulas, formula) => vec![formula],
            Node::And(..) if negated => self.split_disjunction(formula),
            Node::And(..) => self.distribute(formula),
            Node::Next(f) => self.split(f.negate_if(negated)).into_iter().map(|f| self.formulas.next(f)).collect(),
            Node::Until(Formula::TRUE, f, Interval::ALL) if !negated => {
                self.split(f).into_iter().map(|f| self.formulas.eventually(f, Interval::ALL)).collect()
            }
            // The goal is late, or it is not reached through `hold` at all. The first is a wait, which needs no counter.
            Node::Until(hold, goal, within @ Interval { low: 0, high: Some(high) })
                if negated && hold != Formula::TRUE && high > tuning::large_bound() =>
            {
                vec![!self.formulas.eventually(goal, within), !self.formulas.until(hold, goal, Interval::ALL)]
            }
            _ => vec![formula],
        };
        if !(2..=tuning::most_parts()).contains(&pieces.len()) {
            pieces = vec![formula];
        }
        self.known.insert(formula, pieces.clone());
        pieces
    }

    /// Splits a conjunction if just one of its conjuncts splits. With more, each piece would repeat most of the work.
    fn distribute(&mut self, conjunction: Formula) -> Vec<Formula> {
        let conjuncts = self.formulas.conjuncts(conjunction);
        let (splitting, whole): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(|&f| self.split(f).len() > 1);
        let [only] = splitting[..] else { return vec![conjunction] };
        let rest = whole.into_iter().fold(Formula::TRUE, |all, f| self.formulas.and(all, f));
        self.split(only).into_iter().map(|piece| self.formulas.and(rest, piece)).collect()
    }
}
