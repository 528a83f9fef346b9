//! CTL formulas, in terms of `EX`, `EU`, `EG` and `K`.

mod quantifiers;

use rustc_hash::FxHashMap;

use super::formula::Label;
use super::{InstanceId, Lowering, Reach};
use crate::error::Error;
use crate::input::limits::{MAX_CTL_LABELS, MAX_CTL_STEPS, max_nesting};
use crate::input::syntax::Connective::{And, Iff, Implies, Or, Xor};
use crate::input::syntax::{Branching, Epistemic, Expr, ExprId, Knowledge, Path};
use crate::logic::{Ctl, CtlNode, Interval, MAX_BOUND};
use crate::model::{AgentId, Kind, Lit, Memory};
use quantifiers::Quantifiers;

const PLACE: &str = "a CTL property";

/// The state of work on one formula.
struct CtlContext {
    instance: InstanceId,
    quantifiers: Quantifiers,
    depth: usize,
    /// The steps that bounded operators have been unfolded into.
    steps: u64,
    labels: Vec<Label<Ctl>>,
    /// By their bodies; `None` while one is being lowered.
    defines: FxHashMap<(ExprId, InstanceId), Option<Ctl>>,
}

impl CtlContext {
    fn label(&mut self, formula: &Ctl, written_at: ExprId, text: Option<String>) {
        if self.labels.len() < MAX_CTL_LABELS {
            self.labels.push((formula.clone(), written_at, text));
        }
    }
}

impl Lowering<'_> {
    /// The formula, and the labels of its subformulas.
    pub(super) fn ctl(&mut self, id: ExprId, instance: InstanceId) -> Result<(Ctl, Vec<(Ctl, String)>), Error> {
        let mut context = self.ctl_context(instance);
        let formula = self.state_formula(id, &mut context)?;
        let formula = context.quantifiers.if_live(formula);
        context.label(&formula, id, None);
        Ok((formula, self.spelt(context.labels, id)))
    }

    /// `!id`, or with `always` that is `AG !id`.
    pub(super) fn ctl_never(&mut self, id: ExprId, instance: InstanceId, always: bool) -> Result<Ctl, Error> {
        let mut context = self.ctl_context(instance);
        let formula = self.state_formula(id, &mut context)?;
        let ever = if always { context.quantifiers.until(Ctl::atom(Lit::TRUE), formula) } else { formula };
        Ok(context.quantifiers.if_live(!ever))
    }

    fn ctl_context(&self, instance: InstanceId) -> CtlContext {
        let (quantifiers, (labels, defines)) = (Quantifiers { steady: self.names.steady }, Default::default());
        CtlContext { instance, quantifiers, depth: 0, steps: 0, labels, defines }
    }

    fn state_formula(&mut self, id: ExprId, context: &mut CtlContext) -> Result<Ctl, Error> {
        context.depth += 1;
        self.check_ctl_depth(context.depth, id)?;
        let formula = match *self.syntax.expr(id) {
            _ if !self.is_temporal(id, context.instance) => {
                Ctl::atom(self.condition(id, context.instance, Reach::State, PLACE)?)
            }
            Expr::Not(operand) => !self.state_formula(operand, context)?,
            Expr::Binary(..) => self.connected(id, context)?,
            Expr::Branching(ref operator, left, right) => {
                let left = left.map(|left| self.state_formula(left, context)).transpose()?;
                let right = self.state_formula(right, context)?;
                self.quantified(id, **operator, left, right, context)?
            }
            Expr::Knows(ref operator, body) => self.known(id, operator, body, context)?,
            _ => self.unfolded(id, context)?,
        };
        self.check_ctl_depth(formula.depth(), id)?;
        context.depth -= 1;
        context.label(&formula, id, None);
        Ok(formula)
    }

    /// A row of `&`, or of `|`, becomes one node.
    fn connected(&mut self, id: ExprId, context: &mut CtlContext) -> Result<Ctl, Error> {
        let (first, rest) = self.connectives(id, context.instance);
        let mut f = self.state_formula(first, context)?;
        for row in rest.chunk_by(|a, b| matches!((a.0, b.0), (And, And) | (Or, Or))) {
            let mut operands = vec![f];
            for &(_, operand) in row {
                operands.push(self.state_formula(operand, context)?);
            }
            let xor = |operands: Vec<Ctl>| Ctl::new(CtlNode::Xor(operands.try_into().expect("it has two operands")));
            f = match row[0].0 {
                And => Ctl::all(operands),
                Or => Ctl::any(operands),
                Xor => xor(operands),
                Iff => !xor(operands),
                Implies => Ctl::any([!operands.remove(0), operands.remove(0)]),
            };
        }
        Ok(f)
    }

    fn quantified(
        &mut self,
        id: ExprId,
        operator: Branching,
        left: Option<Ctl>,
        g: Ctl,
        context: &mut CtlContext,
    ) -> Result<Ctl, Error> {
        let (Branching { universal, path, steps }, exists) = (operator, context.quantifiers);
        let anything = || Ctl::atom(Lit::TRUE);
        if let Some(ends) = steps {
            let Interval { low, high } = self.interval(ends, context.instance)?;
            let (f, mut formula, high) = (left.unwrap_or_else(anything), g.clone(), high.unwrap_or(MAX_BOUND));
            context.steps += high;
            if context.steps > MAX_CTL_STEPS {
                let limit = format!("the limit is {MAX_CTL_STEPS} steps in all");
                return self.refuse(id, format!("the bounds of this CTL formula are too large: {limit}"));
            }
            for step in (0..high).rev() {
                formula = Ctl::all([f.clone(), exists.next(formula, universal)]);
                if step >= low {
                    let operands = [g.clone(), formula];
                    formula = if path == Path::Globally { Ctl::all(operands) } else { Ctl::any(operands) };
                }
                self.check_ctl_depth(formula.depth(), id)?;
            }
            return Ok(formula);
        }
        Ok(match (path, universal, left) {
            (Path::Next, ..) => exists.next(g, universal),
            (Path::Globally, false, _) => exists.globally(g),
            (Path::Globally, true, _) => !exists.until(anything(), !g),
            (Path::Until, false, f) => exists.until(f.unwrap_or_else(anything), g),
            (Path::Until, true, None) => !exists.globally(!g),
            (Path::Until, true, Some(f)) => {
                let broken = exists.until(!g.clone(), Ctl::all([!f, !g.clone()]));
                !Ctl::any([broken, exists.globally(!g)])
            }
        })
    }

    fn known(
        &mut self,
        id: ExprId,
        operator: &Epistemic,
        body: ExprId,
        context: &mut CtlContext,
    ) -> Result<Ctl, Error> {
        let agents = self.knowers(id, operator)?;
        agents.iter().try_for_each(|&agent| self.check_knower(id, agent))?;
        let whether = operator.kind == Knowledge::Whether;
        let facts = if whether && !self.is_temporal(body, context.instance) {
            let digits = self.digits(body, context.instance, Reach::State, PLACE)?;
            digits.into_iter().map(|(lit, text)| (Ctl::atom(lit), text)).collect()
        } else {
            vec![(self.state_formula(body, context)?, self.operand_label(body))]
        };
        let mut all = Vec::new();
        for (&agent, (fact, text)) in agents.iter().flat_map(|agent| facts.iter().map(move |fact| (agent, fact))) {
            let mut knows = |fact: Ctl, text: &str| {
                context.label(&fact, body, Some(text.to_owned()));
                let known = Ctl::new(CtlNode::Knows(agent, context.quantifiers.if_live(fact)));
                if whether || agents.len() > 1 {
                    context.label(&known, id, Some(self.knows_label(agent, text)));
                }
                known
            };
            let yes = knows(fact.clone(), text);
            all.push(if whether { Ctl::any([yes, knows(!fact.clone(), &format!("!{text}"))]) } else { yes });
        }
        Ok(Ctl::all(all))
    }

    /// A node of the tree of runs is a state, without the inputs that leave it.
    fn check_knower(&self, id: ExprId, agent: AgentId) -> Result<(), Error> {
        let (model, agent) = (&*self.model, self.model.agent(agent));
        let is_input = |lits| model.circuit.support(lits).into_iter().any(|bit| model.owner(bit).kind == Kind::Input);
        if let Some(signal) = agent.observes.iter().find(|signal| is_input(signal.term.lits())) {
            let fault = format!("`{}` observes `{}`, which reads an input", agent.name, signal.name);
            return self.refuse(id, format!("{fault}; in {PLACE} an agent can observe only the state"));
        }
        if self.names.steady.is_some() && matches!(agent.memory, Memory::Common(_)) {
            return self.refuse(id, "common knowledge inside CTL is not supported on an automaton with `Fin`");
        }
        Ok(())
    }

    /// A DEFINE that is a formula. It is lowered once, however often it is named.
    fn unfolded(&mut self, id: ExprId, context: &mut CtlContext) -> Result<Ctl, Error> {
        let Some((body, scope)) = self.definition(id, context.instance) else {
            let rule = "in CTL each `X`, `F`, `G` and `U` has its own `A` or `E`";
            return self.refuse(id, format!("a CTL property cannot have linear-time operators: {rule}"));
        };
        match context.defines.get(&(body, scope)) {
            Some(Some(formula)) => return Ok(formula.clone()),
            Some(None) => return self.refuse(id, format!("circular definition: {} depends on itself", self.quote(id))),
            None => context.defines.insert((body, scope), None),
        };
        let outer = std::mem::replace(&mut context.instance, scope);
        let formula = self.state_formula(body, context)?;
        context.instance = outer;
        context.defines.insert((body, scope), Some(formula.clone()));
        Ok(formula)
    }

    fn check_ctl_depth(&self, depth: usize, id: ExprId) -> Result<(), Error> {
        if depth > max_nesting() {
            let limit = format!("the limit is {} levels", max_nesting());
            return self.refuse(id, format!("this CTL formula is too large once unfolded: {limit}"));
        }
        Ok(())
    }
}
