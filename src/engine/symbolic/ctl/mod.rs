//! Fair CTL with knowledge, by labelling (Burch, Clarke, McMillan, Dill and Hwang, "Symbolic model checking: 10^20
//! states and beyond", 1992), and the choice of a method for each conjunct.

mod label;
mod leaves;
mod sets;

use label::Labeller;
use leaves::LeafLabels;
use rustc_hash::FxHashSet;

use super::Session;
use super::system::StateLasso;
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::ctl::{FailingRuns, LabelledGraph, as_linear, failing_runs, is_partial, shown_by_one_run};
use crate::engine::{ConeRuns, Decision};
use crate::logic::{Ctl, CtlNode, Formulas};
use crate::model::{Lit, Memory};
use crate::tuning;

const FIXPOINTS: &str = "CTL fixpoints";

impl Session<'_> {
    pub(super) fn decide_ctl(&mut self, formula: &Ctl) -> Decision {
        let (before, mut leaves, mut methods) = (budget::spent(), LeafLabels::new(self, formula), Vec::new());
        let failure = conjuncts(formula).into_iter().find_map(|conjunct| {
            let (method, failure) = self.decide_conjunct(&mut leaves, conjunct);
            methods.extend((!methods.contains(&method)).then_some(method));
            failure
        });
        let runs = failure.map(|failure| match is_partial(&failure) {
            true => self.linear_counterexample(formula, budget::spent() - before).unwrap_or(failure),
            false => failure,
        });
        let method = if methods.is_empty() { FIXPOINTS.into() } else { methods.join(", ") };
        Decision { holds: runs.is_none(), runs, ..self.decision(&leaves.slice.cone, method, []) }
    }

    /// The states in which `formula` is true, exactly as far as they are reachable and fair. Its agents must be
    /// observational, or the truth would depend on the path to a state.
    pub(crate) fn satisfying(&mut self, formula: &Ctl) -> Bdd {
        let mut leaves = LeafLabels::new(self, formula);
        debug_assert!(formula.agents().into_iter().all(|agent| leaves.memoryless.is_timeless(agent)));
        let system = leaves.system_for(self, formula);
        Labeller::on_reachable(&leaves, system).states(formula)
    }

    /// The name of the method, and the failure if there is one.
    ///
    /// Labelling needs complete observers for perfect recall. The methods for linear formulas can often do without, so
    /// they get such a conjunct if it has a linear equivalent. If that fails, labelling is still tried for a while,
    /// since its runs explain more.
    fn decide_conjunct(&mut self, leaves: &mut LeafLabels<'_>, formula: &Ctl) -> (String, Option<ConeRuns>) {
        let (before, mut formulas) = (budget::spent(), Formulas::default());
        let remembers = formula.agents().into_iter().any(|agent| leaves.model.agent(agent).memory == Memory::Perfect);
        let linear = remembers.then(|| as_linear(&mut formulas, formula)).flatten();
        let Some(linear) = linear.filter(|_| paths_are_words(leaves)) else {
            return (FIXPOINTS.into(), self.label(leaves, formula));
        };
        let Decision { method, runs, .. } = self.decide_apart(&formulas, linear);
        let failure = runs.map(|mut word| {
            word.runs[0].facts.push((0, !formula.clone()));
            let effort = tuning::ctl_linear_run_effort() + budget::spent() - before;
            budget::attempt(effort, || self.label(leaves, formula).expect("the formulas are equivalent"))
                .unwrap_or(word)
        });
        (format!("as a linear formula, {method}"), failure)
    }

    /// The failure of `formula`, if there is one. For `AG f` a search for a state without `f` replaces the fixpoint.
    fn label(&mut self, leaves: &mut LeafLabels<'_>, formula: &Ctl) -> Option<ConeRuns> {
        let before = budget::spent();
        let system = leaves.system_for(self, formula);
        let (leaves, graph, bad) = (&*leaves, &system.graph, forbidden_goal(formula));
        if let Some(bad) = bad.filter(|bad| bad.is_local()) {
            let states = Labeller::new(leaves, system.clone(), Bdd::TRUE).states(bad);
            let mut path = graph.path_to(&states)?;
            if !leaves.model.finite_paths {
                let fair = leaves.forget_inputs(&system.live());
                if !path[path.len() - 1].meets(&fair) {
                    path = graph.path_to(&states.and(&fair))?;
                }
            }
            return Some(self.failure(leaves, FailingRuns::finite(path, None)));
        }

        let goal = bad.cloned().unwrap_or(!formula.clone());
        let (mut labeller, states) = if leaves.epistemic {
            Labeller::on_reachable(leaves, system.clone()).with_fair_states(&goal)
        } else {
            graph.with_care(|care| Labeller::new(leaves, system.clone(), care.clone()).with_fair_states(&goal))
        };
        let mut path = if bad.is_some() { graph.path_to(&states)? } else { Vec::new() };
        let ends = path.pop().map_or_else(|| graph.init.and(&states), |last| labeller.siblings(&last));
        if ends.is_false() {
            return None;
        }
        budget::phase("counterexample");
        let search = || failing_runs(leaves.model, &mut labeller, path.clone(), ends.clone(), &goal);
        let runs =
            budget::attempt(tuning::ctl_run_effort() + 4 * (budget::spent() - before), search).unwrap_or_else(|| {
                path.push(graph.pick(&ends));
                FailingRuns::finite(path, Some(goal))
            });
        Some(self.failure(leaves, runs))
    }

    fn failure(&self, leaves: &LeafLabels<'_>, runs: FailingRuns<Bdd>) -> ConeRuns {
        runs.on(&leaves.slice.cone, |prefix, cycle| {
            self.lasso(StateLasso { prefix: vec![(prefix.to_vec(), 1)], cycle: cycle.to_vec() })
        })
    }

    /// A word that shows by itself that `formula` is false, if one is found with little more than this `effort`.
    fn linear_counterexample(&mut self, formula: &Ctl, effort: u64) -> Option<ConeRuns> {
        let mut formulas = Formulas::default();
        let shown = shown_by_one_run(&mut formulas, formula)?;
        budget::attempt(tuning::ctl_linear_run_effort() + effort, || self.decide_apart(&formulas, !shown))?.runs
    }
}

/// Whether the paths that CTL is about are the prefixes of words, and its fair paths the words.
fn paths_are_words(leaves: &LeafLabels<'_>) -> bool {
    let graph = &leaves.slice.system.graph;
    let has_dead_end = || graph.path_to(&!leaves.forget_inputs(&graph.pre(&Bdd::TRUE))).is_some();
    leaves.model.fairness.iter().all(|fairness| !fairness.linear_only) && !(leaves.model.finite_paths && has_dead_end())
}

/// The conjuncts of `formula`, each once and from left to right.
fn conjuncts(formula: &Ctl) -> Vec<&Ctl> {
    let (mut todo, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
    while let Some(formula) = todo.pop() {
        match formula.node() {
            _ if !seen.insert(formula) => {}
            CtlNode::And(all) if !formula.is_negated() => todo.extend(all.iter().rev()),
            _ => found.push(formula),
        }
    }
    found
}

/// The `f` of a formula `!EF f`, which is `AG !f`.
fn forbidden_goal(formula: &Ctl) -> Option<&Ctl> {
    match formula.node() {
        CtlNode::Eu([hold, goal]) if formula.is_negated() && hold.as_atom() == Some(Lit::TRUE) => Some(goal),
        _ => None,
    }
}
