//! KMTL formulas, in terms of the core operators.

use super::{InstanceId, Lowering, Reach};
use crate::error::{Error, suggestion};
use crate::input::blast::lits_of;
use crate::input::limits::{MAX_FORMULA_STEPS, MAX_NESTING, MAX_STEPS};
use crate::input::parse::too_deep;
use crate::input::syntax::{Connective, Expr, ExprId, Name, Operator, Temporal};
use crate::logic::{Formula, Node};
use crate::model::{AgentId, Constraint, Kind, Lit};

/// A label is cut off at about this many bytes.
const LABEL_LENGTH: usize = 200;

/// The state of work on one formula.
struct Walk {
    instance: InstanceId,
    labelled: Vec<(Formula, ExprId)>,
    steps: u64,
    depth: usize,
    /// Where the present subformula matters, as in `x != 0 -> (6 / x > 1 & F done)`. Elsewhere its faults are masked.
    matters: Lit,
}

impl Lowering<'_> {
    /// The formula, and the labels of its subformulas.
    pub fn formula(&mut self, id: ExprId, instance: InstanceId) -> Result<(Formula, Vec<(Formula, String)>), Error> {
        let mut walk = Walk { instance, labelled: Vec::new(), steps: 0, depth: 0, matters: Lit::TRUE };
        let formula = self.subformula(id, &mut walk)?;
        walk.labelled.sort_by_key(|&(_, id)| (self.syntax.span(id).0, !self.syntax.span(id).1));
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct = walk.labelled.into_iter().filter(|label| seen.insert(label.0));
        Ok((formula, distinct.map(|(formula, id)| (formula, self.syntax.excerpt(id, LABEL_LENGTH))).collect()))
    }

    /// A condition on one position. One that reads the next position becomes an input that previews it.
    pub(super) fn atom(&mut self, id: ExprId, instance: InstanceId, matters: Lit) -> Result<Lit, Error> {
        let mut value = self.whole(id, instance, Reach::Next, "a property")?;
        let lit = self.truth(&value, id)?;
        value.mask(self.circuit(), matters);
        self.forbid_faults(&value.faults)?;
        if self.reads.next.is_none() {
            return Ok(lit);
        }
        if let Some(&preview) = self.names.previews.get(&lit) {
            return Ok(preview);
        }
        // The input is a function of the step, so each run has exactly one extension, and no agent sees it.
        let variable = self.model.declare(self.syntax.excerpt(id, LABEL_LENGTH), Kind::Input, 1, true);
        let preview = lits_of(self.model, variable, false)[0];
        let holds = self.circuit().iff(preview, lit);
        self.model.trans.push(Constraint { holds, defines: Some(variable) });
        self.names.previews.insert(lit, preview);
        Ok(preview)
    }

    /// Splits `a op b op c ...` into the longest start that has no connective over a temporal operator, and the rest.
    pub(super) fn connectives(&self, mut id: ExprId) -> (ExprId, Vec<(Connective, ExprId)>) {
        let mut rest = Vec::new();
        while let Expr::Binary(Operator::Logic(connective), left, right) = *self.syntax.expr(id)
            && self.syntax.is_temporal(id)
        {
            rest.push((connective, right));
            id = left;
        }
        rest.reverse();
        (id, rest)
    }

    fn subformula(&mut self, id: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        if !self.syntax.is_temporal(id) {
            let lit = self.atom(id, walk.instance, walk.matters)?;
            return Ok(self.formulas.atom(lit));
        }
        walk.depth += 1;
        if walk.depth > MAX_NESTING {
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
            Expr::Knows(agent, body) => {
                let (agent, known) = (self.agent_named(agent)?, self.subformula(body, walk)?);
                let formula = self.formulas.knows(agent, known);
                walk.labelled.extend([(formula, id), (known, body)]);
                formula
            }
            _ => return self.refuse(id, "a CTL operator may stand only in a CTLSPEC or SPEC"),
        };
        (walk.depth, walk.matters) = (walk.depth - 1, outer);
        Ok(formula)
    }

    fn combination(&mut self, id: ExprId, walk: &mut Walk) -> Result<Formula, Error> {
        let (first, rest) = self.connectives(id);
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
        Temporal { past, dual, steps, within }: Temporal,
        left: Option<ExprId>,
        right: ExprId,
        walk: &mut Walk,
    ) -> Result<Formula, Error> {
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
            walk.labelled.push((formula.negate_if(dual), id));
        }
        Ok(formula.negate_if(dual))
    }

    fn agent_named(&self, name: Name) -> Result<AgentId, Error> {
        let text = self.syntax.name(name);
        let known = || self.model.agents.iter().map(|agent| agent.name.as_str());
        match (known().position(|other| other == text), &self.names.unusable_agent) {
            (_, Some((unusable, reason))) if unusable == text => self.refuse(name.at, reason),
            (Some(index), _) => Ok(AgentId(index as u32)),
            (None, _) => {
                let hint = Some(suggestion(text, known())).filter(|near| !near.is_empty());
                let hint = hint.unwrap_or_else(|| format!("; declare it with `AGENT` or `--agent {text}=...`"));
                self.refuse(name.at, format!("there is no agent `{text}`{hint}"))
            }
        }
    }
}
