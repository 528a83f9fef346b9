//! CTL formulas read along one run, with their path quantifiers dropped.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Ctl, CtlNode, Formula, Formulas, Interval};

/// Those subformulas of `root`, and negations of them, that a single run may be enough to show true.
pub(super) fn showable(root: &Ctl) -> FxHashSet<Ctl> {
    let mut found = FxHashSet::default();
    for formula in root.subformulas() {
        let shows = |f: &Ctl| found.contains(f);
        let (when_true, when_false) = match formula.node() {
            CtlNode::Atom(_) => (true, true),
            CtlNode::And(all) => (all.iter().all(shows), all.iter().any(|f| shows(&!f.clone()))),
            CtlNode::Xor(both) => (both.iter().all(shows), both.iter().all(shows)),
            CtlNode::Ex(goal) | CtlNode::Eu([_, goal]) | CtlNode::Eg(goal) => (shows(goal), false),
            CtlNode::Knows(..) => (false, false),
        };
        found.extend(when_true.then(|| formula.clone()));
        found.extend(when_false.then(|| !formula));
    }
    found
}

/// The linear formula of the words that show by themselves that `root` is false, if there can be any (Buccafurri,
/// Eiter, Gottlob and Leone, "On ACTL formulas having linear counterexamples", 2001).
pub(in crate::engine) fn shown_by_one_run(formulas: &mut Formulas, root: &Ctl) -> Option<Formula> {
    // For each subformula and its negation, the words that show it true. No word shows that there is no path.
    let mut shown: FxHashMap<Ctl, Formula> = FxHashMap::default();
    for formula in root.subformulas() {
        let not = |f: &Ctl| shown[&!f.clone()];
        let (when_true, when_false) = match formula.node() {
            CtlNode::Atom(lit) => (formulas.atom(*lit), formulas.atom(!*lit)),
            CtlNode::And(all) => (
                all.iter().fold(Formula::TRUE, |so_far, f| formulas.and(so_far, shown[f])),
                all.iter().fold(Formula::FALSE, |so_far, f| formulas.or(so_far, not(f))),
            ),
            CtlNode::Xor([f, g]) => {
                let mut either = |with_f, without_f| {
                    let cases = [formulas.and(not(f), without_f), formulas.and(shown[f], with_f)];
                    formulas.or(cases[0], cases[1])
                };
                (either(not(g), shown[g]), either(shown[g], not(g)))
            }
            CtlNode::Ex(goal) | CtlNode::Eu([_, goal]) | CtlNode::Eg(goal) if shown[goal] == Formula::FALSE => {
                (Formula::FALSE, Formula::FALSE)
            }
            CtlNode::Ex(goal) => (formulas.next(shown[goal]), Formula::FALSE),
            CtlNode::Eu([hold, goal]) => (formulas.until(shown[hold], shown[goal], Interval::ALL), Formula::FALSE),
            CtlNode::Eg(hold) => (formulas.always(shown[hold]), Formula::FALSE),
            CtlNode::Knows(..) => (Formula::FALSE, Formula::FALSE),
        };
        shown.extend([(formula.clone(), when_true), (!formula, when_false)]);
    }
    Some(shown[&!root.clone()]).filter(|&shown| shown != Formula::FALSE)
}

/// A linear formula that is true on all fair paths from a node exactly if `formula` is true in the node. There is one
/// if the path quantifiers are universal and never needed side by side (a part of the fragment in Maidl, "The common
/// fragment of CTL and LTL", 2000). A `K` ranges over all paths anyway, so its body may be of that kind again.
pub(in crate::engine) fn as_linear(formulas: &mut Formulas, formula: &Ctl) -> Option<Formula> {
    Linearisation { formulas, done: FxHashMap::default() }.on_all_paths(formula)
}

#[derive(Clone, Copy)]
struct PathFormula {
    formula: Formula,
    /// Its value is the same on all paths from a node.
    is_state_formula: bool,
}

struct Linearisation<'a> {
    formulas: &'a mut Formulas,
    done: FxHashMap<Ctl, PathFormula>,
}

impl Linearisation<'_> {
    fn on_all_paths(&mut self, formula: &Ctl) -> Option<Formula> {
        self.on_some_path(&!formula.clone()).map(|path| !path.formula)
    }

    fn state_formula(&mut self, formula: &Ctl) -> Option<Formula> {
        self.on_some_path(formula).filter(|path| path.is_state_formula).map(|path| path.formula)
    }

    /// What is true on some fair path from a node exactly if `formula` is true there.
    fn on_some_path(&mut self, formula: &Ctl) -> Option<PathFormula> {
        if let Some(&known) = self.done.get(formula) {
            return Some(known);
        }
        let negated = formula.is_negated();
        let of_path = |formula| PathFormula { formula, is_state_formula: false };
        let of_state = |formula: Formula| PathFormula { formula: formula.negate_if(negated), is_state_formula: true };
        let path = match formula.node() {
            CtlNode::Atom(lit) => of_state(self.formulas.atom(*lit)),
            CtlNode::And(all) => all.iter().try_fold(of_state(Formula::TRUE), |so_far, f| {
                // Two conjuncts may each need a path of their own.
                let f = self.on_some_path(&f.negate_if(negated));
                let f = f.filter(|f| negated || f.is_state_formula || so_far.is_state_formula)?;
                let join = if negated { Formulas::or } else { Formulas::and };
                let is_state_formula = so_far.is_state_formula && f.is_state_formula;
                Some(PathFormula { formula: join(self.formulas, so_far.formula, f.formula), is_state_formula })
            })?,
            CtlNode::Xor([f, g]) => {
                let (f, g) = (self.state_formula(f)?, self.state_formula(g)?);
                of_state(self.formulas.xor(f, g))
            }
            CtlNode::Knows(agent, body) => {
                let body = self.on_all_paths(body)?;
                of_state(self.formulas.knows(*agent, body))
            }
            CtlNode::Ex(_) | CtlNode::Eu(_) | CtlNode::Eg(_) if negated => return None,
            CtlNode::Ex(goal) => {
                let goal = self.on_some_path(goal)?;
                of_path(self.formulas.next(goal.formula))
            }
            CtlNode::Eu([hold, goal]) => {
                let (hold, goal) = (self.state_formula(hold)?, self.on_some_path(goal)?);
                of_path(self.formulas.until(hold, goal.formula, Interval::ALL))
            }
            CtlNode::Eg(hold) => {
                let hold = self.state_formula(hold)?;
                of_path(self.formulas.always(hold))
            }
        };
        self.done.insert(formula.clone(), path);
        Some(path)
    }
}
