//! The search for each kind of property.

use std::cell::RefCell;

use super::closure::Closure;
use super::ctl::Labelling;
use super::graph::{Graph, State, shortest_path};
use super::positions::Positions;
use super::product::{Context, Product};
use super::scc::Liveness;
use super::space::START;
use super::{delay, lasso};
use crate::budget;
use crate::engine::ctl::{LabelledGraph, failing_runs, is_partial, shown_by_one_run};
use crate::engine::{ConeRuns, Decision};
use crate::logic::{Ctl, Formula, Formulas, Response};
use crate::model::{Lasso, Lit, Model};
use crate::product::Cone;
use crate::tuning;

pub(super) struct Check<'a> {
    pub model: &'a Model,
    pub cone: &'a Cone,
    pub positions: &'a RefCell<Positions>,
}

impl Check<'_> {
    /// Looks for a fair path of the product that starts with the demand that `formula` is false.
    pub fn kmtl(&self, formulas: &Formulas, formula: Formula, response: Option<Response>) -> Decision {
        let mut closure = Closure::default();
        let refuted = closure.add_next(formulas, !formula);
        let response = response.map(|response| [response.trigger, response.goal].map(|f| closure.decide(formulas, f)));
        let mut context = Context::new(self.model, formulas, self.positions);
        let (mut product, mut liveness) = (Product::new(&mut context, closure), Liveness::default());

        let before = budget::spent();
        let start = product.start(Some(refuted));
        let holds = !liveness.is_live(&mut product, start);
        let run = (!holds).then(|| {
            budget::phase("counterexample");
            lasso::find(&mut product, start, budget::spent() - before)
        });
        let delay = response.map(|[trigger, goal]| {
            budget::phase("least delay");
            delay::least_delay(&mut product, &mut liveness, trigger, goal)
        });
        let (inner, subsets) = context.size();
        let sizes = [("states", (product.len() + inner) as u64), ("subsets", subsets as u64)];
        Decision {
            holds,
            method: "SCC search".into(),
            statistics: sizes.into_iter().filter(|size| size.1 > 0).collect(),
            delay,
            runs: run.map(|(prefix, cycle)| ConeRuns::new(self.cone, [self.spell_out(&prefix, &cycle)])),
        }
    }

    pub fn invariant(&self, invariant: Lit) -> Decision {
        let (model, mut positions) = (self.model, self.positions.borrow_mut());
        let needs_step = model.reads_input(invariant);
        let place = positions.place_of(invariant);
        let mut path = shortest_path(&mut *positions, START, |positions, position| {
            !(positions.holds(positions.letter(position), place) || needs_step && positions.edges(position).is_empty())
        });
        // The step that the inputs lead to is part of the violation.
        if let Some(path) = path.as_mut().filter(|_| needs_step) {
            let step = positions.edges(path[path.len() - 1]).start;
            path.push(positions.target(step));
        }
        drop(positions);
        Decision {
            holds: path.is_none(),
            method: "breadth-first search".into(),
            runs: path.map(|path| ConeRuns::new(self.cone, [self.spell_out(&path, &[])])),
            ..Decision::default()
        }
    }

    pub fn ctl(&self, formula: &Ctl) -> Decision {
        let (model, method, before) = (self.model, "CTL labelling".to_owned(), budget::spent());
        let mut labelling = Labelling::new(model, self.positions, formula);
        let (initial, violation) = (labelling.initial(), !formula.clone());
        let failing = labelling.select(&initial, &violation);
        if failing.is_empty() {
            return Decision { holds: true, method, ..Decision::default() };
        }
        budget::phase("counterexample");
        let runs = failing_runs(model, &mut labelling, Vec::new(), failing, &violation);
        let positions = |nodes: &[Vec<State>]| nodes.iter().map(|node| labelling.position(node[0])).collect::<Vec<_>>();
        let failure = runs.on(self.cone, |prefix, cycle| self.spell_out(&positions(prefix), &positions(cycle)));
        // All reachable positions have their successors and letters by now, so an unwinding leaves those sound.
        let joint = || {
            let mut formulas = Formulas::default();
            let shown = shown_by_one_run(&mut formulas, formula)?;
            self.kmtl(&formulas, !shown, None).runs
        };
        let effort = tuning::ctl_linear_run_effort() + budget::spent() - before;
        let word = is_partial(&failure).then(|| budget::attempt(effort, joint)?).flatten();
        Decision { method, runs: word.or(Some(failure)), ..Decision::default() }
    }

    fn spell_out(&self, prefix: &[State], cycle: &[State]) -> Lasso {
        self.positions.borrow().space.spell_out(prefix, cycle)
    }
}
