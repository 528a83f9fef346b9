//! KMTL formulas, in terms of the core operators.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{InstanceId, Lowering, Reach};
use crate::error::Error;
use crate::input::blast::lits_of;
use crate::input::limits::{MAX_FORMULA_STEPS, MAX_LABEL, MAX_STEPS, max_nesting};
use crate::input::parse::too_deep;
use crate::input::syntax::{Connective, Epistemic, Expr, ExprId, Knowledge, Operator, Temporal};
use crate::logic::{Formula, Node};
use crate::model::{Constraint, Kind, Lit};

/// A subformula, where it is written, and its text unless that is what is written there.
pub(super) type Label<F> = (F, ExprId, Option<String>);

/// The state of work on one formula.
struct Walk {
    instance: InstanceId,
    labels: Vec<Label<Formula>>,
    /// By their bodies; `None` while one is being lowered.
    defines: FxHashMap<(ExprId, InstanceId), Option<Formula>>,
    steps: u64,
    depth: usize,
    /// Where the present subformula matters, as in `x != 0 -> (6 / x > 1 & F done)`. Elsewhere its faults are masked.
    matters: Lit,
}

impl Lowering<'_> {
    /// The formula, and the labels of its subformulas.
    pub fn formula(&mut self, id: ExprId, instance: InstanceId) -> Result<(Formula, Vec<(Formula, String)>), Error> {
        let (labels, defines) = Default::default();
        let mut walk = Walk { instance, labels, defines, steps: 0, depth: 0, matters: Lit::TRUE };
        let formula = self.subformula(id, &mut walk)?;
        Ok((formula, self.spelt(walk.labels, id)))
    }

    /// Each subformula once, with its text. The parts of `root` come before those of DEFINEs, and each before its own.
    pub(super) fn spelt<F: Clone + Eq + Hash>(&self, mut labels: Vec<Label<F>>, root: ExprId) -> Vec<(F, String)> {
        labels.sort_by_key(|&(_, id, _)| {
            let ((start, end), (from, to)) = (self.syntax.span(id), self.syntax.span(root));
            (start < from || end > to, start, !end)
        });
        let mut seen = FxHashSet::default();
        labels.retain(|(formula, ..)| seen.insert(formula.clone()));
        let spell =
            |(formula, id, text): Label<F>| (formula, text.unwrap_or_else(|| self.syntax.excerpt(id, MAX_LABEL)));
        labels.into_iter().map(spell).collect()
    }

    /// A condition on one position. One that reads the next position becomes an input that previews it.
    pub(super) fn atom(&mut self, id: ExprId, instance: InstanceId, matters: Lit) -> Result<Lit, Error> {
        let mut value = self.whole(id, instance, Reach::Next, "a property")?;
        let lit = self.truth(&value, id)?;
        value.mask(self.circuit(), matters);
        self.forbid_faults(&value.faults)?;
        Ok(if self.looks_ahead() { self.preview(lit, id) } else { lit })
    }

    /// The last [`Lowering::whole`] expression may depend on the next position.
    pub(super) fn looks_ahead(&self) -> bool {
        self.reads.next.is_some() && self.reads.step
    }

    /// An input that equals `lit`, a condition on the step, which is written at `id`.
    pub(super) fn preview(&mut self, lit: Lit, id: ExprId) -> Lit {
        if let Some(&preview) = self.names.previews.get(&lit) {
            return preview;
        }
        // The input is a function of the step, so each run has exactly one extension, and no agent sees it.
        let variable = self.model.declare(self.syntax.excerpt(id, MAX_LABEL), Kind::Input, 1, true);
        let preview = lits_of(self.model, variable, false)[0];
        let holds = self.circuit().iff(preview, lit);
        self.model.trans.push(Constraint { holds, defines: Some(variable) });
        self.names.previews.insert(lit, preview);
        preview
    }

    /// Splits `a op b op c ...` into the longest start that has no connective over a temporal operator, and the rest.
    pub(super) fn connectives(&mut self, mut id: ExprId, instance: InstanceId) -> (ExprId, Vec<(Connective, ExprId)>) {
        let mut rest = Vec::new();
        while let Expr::Binary(Operator::Logic(connective), left, right) = *self.syntax.expr(id)
            && self.is_temporal(id, instance)
        {
            rest.push((connective, right));
            id = left;
        }
        rest.reverse();
        (id, rest)
    }

    fn subformula(&mut self, id: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        if !self.is_temporal(id, walk.instance) {
            let lit = self.atom(id, walk.instance, walk.matters)?;
            return Ok(self.formulas.atom(lit));
        }
        walk.depth += 1;
        if walk.depth > max_nesting() {
            return Err(too_deep(self.syntax.location(id)));
        }
        let outer = walk.matters;
        if !matches!(self.syntax.expr(id), Expr::Not(_) | Expr::Binary(..)) {
            walk.matters = Lit::TRUE;
        }
        let formula = match *self.syntax.expr(id) {
            Expr::Not(operand) => !self.subformula(operand, walk)?,
            Expr::Binary(..) => self.combination(id, walk)?,
            Expr::Temporal(ref operator, left, right) => self.temporal(id, **operator, left, right, walk)?,
            Expr::Knows(ref operator, body) => self.knowledge(id, operator, body, walk)?,
            _ => self.unfold(id, walk)?,
        };
        (walk.depth, walk.matters) = (walk.depth - 1, outer);
        Ok(formula)
    }

    fn combination(&mut self, id: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        let (first, rest) = self.connectives(id, walk.instance);
        let mut f = self.subformula(first, walk)?;
        let (outer, leading) = (walk.matters, rest[0].0);
        let mut guard = match self.formulas.node(f) {
            Node::Atom(lit) => lit.negate_if(f.is_negated() != (leading == Connective::Or)),
            _ => Lit::TRUE,
        };
        for (index, (connective, right)) in rest.into_iter().enumerate() {
            let keeps = connective == leading && matches!(leading, Connective::And | Connective::Or);
            if !(keeps || index == 0 && leading == Connective::Implies) {
                guard = Lit::TRUE;
            }
            walk.matters = self.circuit().and(outer, guard);
            let g = self.subformula(right, walk)?;
            f = match connective {
                Connective::And => self.formulas.and(f, g),
                Connective::Or => self.formulas.or(f, g),
                Connective::Xor => self.formulas.xor(f, g),
                Connective::Iff => !self.formulas.xor(f, g),
                Connective::Implies => self.formulas.implies(f, g),
            };
        }
        Ok(f)
    }

    fn temporal(
        &mut self,
        id: ExprId,
        Temporal { past, dual, timing }: Temporal,
        left: Option<ExprId>,
        right: ExprId,
        walk: &mut Walk,
    ) -> Result<Formula, Error> {
        let (steps, within) = self.timing(timing, walk.instance)?;
        walk.steps += steps;
        if steps > MAX_STEPS || walk.steps > MAX_FORMULA_STEPS {
            let message = format!(
                "too many steps to unfold: the limit is {MAX_STEPS} for one operator and {MAX_FORMULA_STEPS} for a \
                 formula; the first-time operators `F^1[l,h]`, `O^1`, `U^1` and `S^1` take bounds up to 2^62"
            );
            return self.refuse(id, message);
        }
        let meanwhile = match left {
            Some(left) => self.subformula(left, walk)?.negate_if(dual),
            None => Formula::TRUE,
        };
        let goal = self.subformula(right, walk)?.negate_if(dual);
        let formulas = &mut *self.formulas;
        let mut formula = match within.high {
            Some(0) => goal,
            _ if past => formulas.since(meanwhile, goal, within),
            _ => formulas.until(meanwhile, goal, within),
        };
        for _ in 0..steps {
            let step = if past { formulas.yesterday(formula) } else { formulas.next(formula) };
            formula = formulas.and(meanwhile, step);
        }
        // An operator that amounts to its operand, as `F[0,0]` does, must not take that one's label.
        if formula != goal {
            walk.labels.push((formula.negate_if(dual), id, None));
        }
        Ok(formula.negate_if(dual))
    }

    fn knowledge(&mut self, id: ExprId, operator: &Epistemic, body: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        let agents = self.knowers(id, operator)?;
        let mut all = Formula::TRUE;
        if operator.kind == Knowledge::Whether {
            let facts = if self.is_temporal(body, walk.instance) {
                vec![(self.subformula(body, walk)?, self.operand_label(body))]
            } else {
                let digits = self.digits(body, walk.instance, Reach::Next, "a property")?;
                digits.into_iter().map(|(lit, text)| (self.formulas.atom(lit), text)).collect()
            };
            for (fact, text) in facts {
                let [yes, no] = [(fact, text.clone()), (!fact, format!("!{text}"))].map(|(fact, text)| {
                    let known = self.formulas.knows(agents[0], fact);
                    walk.labels
                        .extend([(known, id, Some(self.knows_label(agents[0], &text))), (fact, body, Some(text))]);
                    known
                });
                let either = self.formulas.or(yes, no);
                all = self.formulas.and(all, either);
            }
        } else {
            let fact = self.subformula(body, walk)?;
            for &agent in &agents {
                let known = self.formulas.knows(agent, fact);
                walk.labels.extend(
                    (agents.len() > 1).then(|| (known, id, Some(self.knows_label(agent, &self.operand_label(body))))),
                );
                all = self.formulas.and(all, known);
            }
            walk.labels.push((fact, body, None));
        }
        walk.labels.push((all, id, None));
        Ok(all)
    }

    /// A DEFINE that is a formula. It is lowered once, however often it is named.
    fn unfold(&mut self, id: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        let Some((body, scope)) = self.definition(id, walk.instance) else {
            let rule = "a path quantifier needs a CTLSPEC, a SPEC or a --formula without linear-time operators";
            return self.refuse(id, format!("a CTL operator may not stand here: {rule}"));
        };
        match walk.defines.get(&(body, scope)) {
            Some(&Some(formula)) => return Ok(formula),
            Some(None) => return self.refuse(id, format!("circular definition: {} depends on itself", self.quote(id))),
            None => walk.defines.insert((body, scope), None),
        };
        let outer = std::mem::replace(&mut walk.instance, scope);
        let formula = self.subformula(body, walk)?;
        walk.instance = outer;
        walk.defines.insert((body, scope), Some(formula));
        Ok(formula)
    }
}
