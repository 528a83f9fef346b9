//! Gives properties a model without redundant latches, and without the constraints that they share nothing with.

use fixedbitset::FixedBitSet;

use crate::budget;
use crate::engine::sat::prover::{Goal, GoalSearch, Method, Prover};
use crate::input::Problem;
use crate::logic::{Claim, Property};
use crate::model::Model;
use crate::product::cone::latches;
use crate::product::cone::parts::Parts;
use crate::product::netlist::Trace;
use crate::schedule::Scheduler;
use crate::tuning;

/// Models with some [`Parts`] pinned. Each serves the properties that it lists.
#[derive(Default)]
pub(super) struct Reductions {
    /// For the properties that have none of the others.
    merged: Option<Problem>,
    problems: Vec<Problem>,
    /// By property.
    chosen: Vec<Option<usize>>,
}

impl Reductions {
    pub fn of(problem: &Problem) -> Reductions {
        budget::phase("simplifying the model");
        let model = budget::attempt(tuning::latch_merging_effort(), || latches::merge(&problem.model))
            .flatten()
            .filter(|_| tuning::use_latch_merging());
        let merged = model.map(|model| with_model(problem, model, problem.properties.clone()));
        let pinned = Reductions::pin_parts(merged.as_ref().unwrap_or(problem));
        Reductions { merged, ..pinned }
    }

    fn pin_parts(problem: &Problem) -> Reductions {
        let (model, mut reductions) = (&problem.model, Reductions::default());
        // Where paths into dead ends count, a part that has both kinds of path is not the same as one lasso of it.
        if !tuning::use_pinning()
            || model.finite_paths
            || model.stutters.is_some()
            || model.bit_count() < tuning::unrelated_bits()
        {
            return reductions;
        }
        let parts = Parts::of(model);
        let sizes: Vec<usize> = (0..parts.count()).map(|part| parts.bits(part).count()).collect();
        let bits = |set: &FixedBitSet| set.ones().map(|part| sizes[part]).sum::<usize>();
        let mut groups: Vec<FixedBitSet> = Vec::new();
        for property in &problem.properties {
            let premises = property
                .premises
                .iter()
                .map(|premise| Property::new(String::new(), String::new(), premise.never.clone()));
            let roots =
                premises.chain([property.clone()]).flat_map(|property| property.reads(&problem.formulas, model));
            let (mut unread, others) = parts.read_by(roots.collect());
            let read = bits(&unread) + others;
            unread.toggle_range(..);
            // Properties over one model share their work, so it takes a good gain to part them.
            let pays =
                bits(&unread) >= tuning::unrelated_bits().max(read / 2) && !matches!(property.claim, Claim::Skipped(_));
            reductions.chosen.push(pays.then(|| {
                groups.iter().position(|group| *group == unread).unwrap_or_else(|| {
                    groups.extend((groups.len() < tuning::reduced_models()).then(|| unread.clone()));
                    let last = groups.len() - 1;
                    groups[last].intersect_with(&unread);
                    last
                })
            }));
        }
        let wanted = |part: usize| groups.iter().any(|group| group.contains(part));
        let lassos: Vec<Option<Trace>> =
            (0..parts.count()).map(|part| wanted(part).then(|| lasso(&parts, part))?).collect();
        for (number, group) in groups.iter().enumerate() {
            let pinned: Vec<_> = group.ones().filter_map(|part| Some((part, lassos[part].as_ref()?))).collect();
            log::debug!("{} of {} unrelated parts leave the cone", pinned.len(), group.count_ones(..));
            let served = problem.properties.iter().zip(&reductions.chosen).filter(|pair| *pair.1 == Some(number));
            reductions.problems.push(with_model(
                problem,
                parts.pin(&pinned),
                served.map(|pair| pair.0.clone()).collect(),
            ));
        }
        reductions
    }

    /// The problem for the property of this number, unless it is the original.
    pub fn serving(&self, number: usize) -> Option<&Problem> {
        self.chosen.get(number).and_then(|&chosen| Some(&self.problems[chosen?])).or(self.merged.as_ref())
    }
}

/// `model` must have the gates and the bits of the problem's own.
fn with_model(problem: &Problem, model: Model, properties: Vec<Property>) -> Problem {
    Problem {
        model,
        properties,
        formulas: problem.formulas.clone(),
        scope: problem.scope.clone(),
        ..Problem::default()
    }
}

/// A fair lasso of a part, if a short search finds one. Otherwise the part stays in the cone.
fn lasso(parts: &Parts, part: usize) -> Option<Trace> {
    let netlist = parts.netlist(part);
    let search = || {
        let mut searches = vec![GoalSearch::with(Goal::lasso([]), &[Method::Bmc])];
        Scheduler::new("unrelated part", tuning::part_lasso_effort(), 2.0)
            .run(&mut searches, &mut Prover::new(netlist.clone()))
    };
    let lasso = budget::attempt(tuning::part_lasso_effort(), search)??.1.trace?;
    let cycle = lasso.loop_start?..lasso.positions.len();
    let fair = netlist.fairness.iter().all(|&fair| cycle.clone().any(|index| lasso.value(&netlist, index, fair)));
    assert!(fair && lasso.is_run_of(&netlist), "the lasso of an unrelated part does not replay");
    Some(lasso)
}
