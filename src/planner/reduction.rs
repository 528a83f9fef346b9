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

/// Models that have the gates and the bits of a problem's own, and the same words on all that some properties read.
#[derive(Default)]
pub(super) struct Reductions {
    pub models: Vec<Model>,
    /// For each property, the number of the model that serves it, if one does.
    pub chosen: Vec<Option<usize>>,
}

impl Reductions {
    pub fn of(problem: &Problem) -> Reductions {
        budget::phase("simplifying the model");
        let merge = || tuning::use_latch_merging().then(|| latches::merge(&problem.model))?;
        let merged = budget::attempt(tuning::latch_merging_effort(), merge).flatten();
        let mut reductions = Reductions::pin_parts(problem, merged.as_ref().unwrap_or(&problem.model));
        if let Some(merged) = merged {
            reductions.chosen.resize(problem.properties.len(), None);
            reductions.chosen.iter_mut().for_each(|chosen| *chosen = chosen.or(Some(reductions.models.len())));
            reductions.models.push(merged);
        }
        reductions
    }

    /// Copies of `model` in which the [`Parts`] that some properties do not read are pinned.
    fn pin_parts(problem: &Problem, model: &Model) -> Reductions {
        let mut reductions = Reductions::default();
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
            let premises = property.premises.iter().map(|premise| Property::unnamed(premise.never.clone()));
            let roots =
                premises.chain([property.clone()]).flat_map(|property| property.reads(&problem.formulas, model));
            let (mut unread, others) = parts.read_by(roots.collect());
            let read = bits(&unread) + others;
            unread.toggle_range(..);
            // Properties on one model share their work, so a model of their own has to be much smaller.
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
        for group in &groups {
            let pinned: Vec<_> = group.ones().filter_map(|part| Some((part, lassos[part].as_ref()?))).collect();
            log::debug!("{} of {} unrelated parts leave the cone", pinned.len(), group.count_ones(..));
            reductions.models.push(parts.pin(&pinned));
        }
        reductions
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
