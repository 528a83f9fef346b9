//! ISPL, the language of MCMAS (Lomuscio, Qu and Raimondi, "MCMAS: an open-source model checker for the verification
//! of multi-agent systems", 2017). A position is the state of all agents, with the joint action that leaves it.
//!
//! `tree` and `postfix` read the text. `system` declares the variables, `condition` and `steps` make the constraints,
//! and `formulas` hands the properties to the lowering that all formats share.

mod assignment;
mod condition;
mod formulas;
mod fraction;
mod guards;
mod names;
mod postfix;
mod steps;
mod system;
mod tree;
mod value;

use std::mem::take;
use std::sync::Arc;

use super::Problem;
use super::lower::{Binding, InstanceId, Lowering, Scope};
use super::syntax::{Expr, ExprId, Name, Spec, SpecKind, Symbol};
use crate::error::{Error, Location, Source};
use crate::logic::{Claim, Ctl, Property};
use crate::model::{Agent, AgentId, Fairness, Memory, Recall, Signal, Term};
use formulas::{Translated, Translator};
use postfix::Logic;
use system::System;

/// What an ISPL file has beside its model.
pub(super) struct Rest {
    /// Each with its local state.
    agents: Vec<(Name, Vec<Signal>)>,
    /// Each with its whole text.
    formulas: Vec<(ExprId, SpecKind, Translated)>,
    has_fairness: bool,
}

/// The `Fairness` lines with a temporal or knowledge operator. Each stands for the states in which it is true in the
/// model without any fairness, dead ends included, which takes an engine to find.
#[derive(Clone, Debug)]
pub(crate) struct ModalFairness {
    pub lines: Vec<(Ctl, Location)>,
    /// The model's `agents` and `groups` for those lines. They are observational, whatever the user asks of the others.
    pub agents: Vec<Agent>,
    pub groups: Vec<(AgentId, Vec<AgentId>)>,
}

/// The recall of ISPL's agents unless the user asks for another.
pub(super) const USUAL_RECALL: (Recall, Memory) = (Recall::Sync, Memory::Observational);

/// Whether `text` starts as an ISPL file does.
pub(super) fn recognises(text: &str) -> bool {
    let mut words = text.lines().flat_map(|line| line.split("--").next().unwrap_or("").split([' ', '\t', '=']));
    matches!(words.find(|word| !word.is_empty()), Some("Agent" | "Semantics"))
}

pub(super) fn build(source: &Arc<Source>, scope: &mut Scope, problem: &mut Problem) -> Result<Rest, Error> {
    let file = tree::parse(source)?;
    let mut system = System::declare(source, &file, &mut problem.model, &mut scope.syntax.symbols)?;
    for (number, agent) in file.agents.iter().enumerate() {
        system.protocol(number, agent)?;
        system.evolution(number, agent, file.single_assignment)?;
    }
    system.bind(&file, &mut scope.names)?;
    system.initial(&file.initial)?;
    problem.warnings.extend(system.zero_divisor.as_ref().map(|at| {
        format!(
            "{at}: this divisor may be zero; a comparison is then false (`<>` true), and an assignment gives no step"
        )
    }));
    let views: Vec<_> = (0..file.agents.len()).map(|agent| system.local_state(agent)).collect();

    let mut translator = Translator::new(source, &file, &mut scope.syntax);
    let agents = file.agents.iter().map(|agent| translator.name(agent.name)).zip(views).collect();
    let mut fairness = Vec::new();
    for items in &file.fairness {
        let refuse = |reason| source.error(items[items.len() - 1].span.0, format!("{reason} in `Fairness`"));
        fairness.push(translator.translate(items, Logic::Ctl)?.body.map_err(refuse)?);
    }
    let mut formulas = Vec::new();
    for formula in &file.formulas {
        let kind = if formula.logic == Logic::Ltl { SpecKind::Ltl } else { SpecKind::Ctl };
        let translated = translator.translate(&formula.body, formula.logic)?;
        formulas.push((translator.push(Expr::Unread, formula.text), kind, translated));
    }
    let rest = Rest { agents, formulas, has_fairness: !fairness.is_empty() };
    rest.add_fairness(&fairness, scope, problem)?;
    Ok(rest)
}

impl Rest {
    fn add_fairness(&self, bodies: &[ExprId], scope: &mut Scope, problem: &mut Problem) -> Result<(), Error> {
        if bodies.is_empty() {
            return Ok(());
        }
        let mut lowering = Lowering::new(scope, &mut problem.model, &mut problem.formulas);
        self.add_agents(&mut lowering, &USUAL_RECALL)?;
        let mut lines = Vec::new();
        for &body in bodies {
            let spec = Spec { kind: SpecKind::Ctl, ..Spec::kmtl(body) };
            match lowering.property(String::new(), spec, InstanceId::MAIN)?.claim {
                Claim::Ctl(formula) => match formula.as_atom() {
                    Some(holds) => lowering.model.fairness.push(Fairness { holds, linear_only: false }),
                    None => lines.push((formula, lowering.syntax.location(body))),
                },
                _ => unreachable!("a CTL spec makes a CTL claim"),
            }
        }
        let (agents, groups) = (take(&mut problem.model.agents), take(&mut problem.model.groups));
        problem.modal_fairness = (!lines.is_empty()).then_some(ModalFairness { lines, agents, groups });
        Ok(())
    }

    /// Comes once the model is complete, since any fairness, a side file's too, rules out the finite paths.
    pub fn add_agents(&self, lowering: &mut Lowering<'_>, (recall, memory): &(Recall, Memory)) -> Result<(), Error> {
        lowering.model.finite_paths = !self.has_fairness && lowering.model.fairness.is_empty();
        for (name, observes) in &self.agents {
            let (at, name) = (name.at, lowering.syntax.name(*name).to_owned());
            if *recall == Recall::Async
                && let Some(other) = observes.iter().find(|signal| !matches!(signal.term, Term::Bool(_)))
            {
                let rule = format!("the asynchronous agent `{name}` can observe only Booleans");
                return lowering.refuse(at, format!("{rule}, and `{}` is not one", other.name));
            }
            let (recall, memory, observes) = (*recall, memory.clone(), observes.clone());
            lowering.model.agents.push(Agent { name, recall, memory, synthetic: false, observes });
        }
        Ok(())
    }

    /// The file's formulas, as `formula_1` and so on, and then `others`.
    pub fn properties(&self, lowering: &mut Lowering<'_>, others: Vec<Property>) -> Result<Vec<Property>, Error> {
        let mut properties = Vec::new();
        for (number, (whole, kind, Translated { body, common, atoms })) in (1..).zip(&self.formulas) {
            let mut name = format!("formula_{number}");
            while others.iter().any(|other| other.name == name) {
                name.push('_');
            }
            let text = lowering.syntax.text(*whole).trim_end().to_owned();
            let decidable = common.iter().all(|group| is_forgetful(lowering, *group));
            properties.push(match *body {
                Ok(body) if decidable => {
                    let property =
                        lowering.property(name, Spec { kind: *kind, ..Spec::kmtl(body) }, InstanceId::MAIN)?;
                    Property { text, defines: propositions(lowering, atoms), ..property }
                }
                other => {
                    let reason = other.err().unwrap_or("common knowledge is undecidable under perfect recall");
                    Property::new(name, text, Claim::Skipped(reason.to_owned()))
                }
            });
        }
        properties.extend(others);
        Ok(properties)
    }
}

/// Whether no member of `group` has perfect recall.
fn is_forgetful(lowering: &Lowering<'_>, group: Symbol) -> bool {
    let is_member =
        |name| lowering.names.groups[&group].iter().any(|&member| lowering.syntax.symbols.text(member) == name);
    !lowering.model.declared_agents().any(|(_, agent)| agent.memory == Memory::Perfect && is_member(&agent.name))
}

/// Each of `atoms` once, for a counterexample to show.
fn propositions(lowering: &Lowering<'_>, atoms: &[Symbol]) -> Vec<Signal> {
    let mut seen = rustc_hash::FxHashSet::default();
    let signal = |&atom: &Symbol| match *lowering.names.binding(lowering.names.member(InstanceId::MAIN, atom)?) {
        Binding::Condition { now, .. } => {
            Some(Signal { name: lowering.syntax.symbols.text(atom).to_owned(), term: Term::Bool(now) })
        }
        _ => None,
    };
    atoms.iter().filter(|&&atom| seen.insert(atom)).filter_map(signal).collect()
}
