//! Gives properties a model without the constraints that they share nothing with.

use fixedbitset::FixedBitSet;

use crate::budget;
use crate::engine::sat::prover::{Goal, GoalSearch, Method, Prover};
use crate::input::Problem;
use crate::logic::{Claim, Property};
use crate::model::Model;
use crate::product::cone::subsystems::Subsystems;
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
    /// Copies of the model in which the [`Subsystems`] that some properties do not read are pinned.
    pub fn of(problem: &Problem) -> Reductions {
        budget::phase("simplifying the model");
        let (model, mut reductions) = (&problem.model, Reductions::default());
        // Where paths into dead ends count, a subsystem that has both kinds of path is not the same as one lasso of it.
        if !tuning::use_pinning()
            || model.finite_paths
            || model.stutters.is_some()
            || model.bit_count() < tuning::unrelated_bits()
        {
            return reductions;
        }
        let subsystems = Subsystems::of(model);
        let sizes: Vec<usize> = (0..subsystems.count()).map(|subsystem| subsystems.bits(subsystem).count()).collect();
        let bits = |set: &FixedBitSet| set.ones().map(|subsystem| sizes[subsystem]).sum::<usize>();
        let mut groups: Vec<FixedBitSet> = Vec::new();
        for property in &problem.properties {
            let premises = property.premises.iter().map(|premise| Property::unnamed(premise.never.clone()));
            let roots =
                premises.chain([property.clone()]).flat_map(|property| property.reads(&problem.formulas, model));
            let (mut unread, others) = subsystems.read_by(roots.collect());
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
        let wanted = |subsystem: usize| groups.iter().any(|group| group.contains(subsystem));
        let lassos: Vec<Option<Trace>> = (0..subsystems.count())
            .map(|subsystem| wanted(subsystem).then(|| lasso(&subsystems, subsystem))?)
            .collect();
        for group in &groups {
            let pinned: Vec<_> =
                group.ones().filter_map(|subsystem| Some((subsystem, lassos[subsystem].as_ref()?))).collect();
            log::debug!("{} of {} unrelated subsystems leave the cone", pinned.len(), group.count_ones(..));
            reductions.models.push(subsystems.pin(&pinned));
        }
        reductions
    }
}

/// A fair lasso of a subsystem, if a short search finds one. Otherwise the subsystem stays in the cone.
fn lasso(subsystems: &Subsystems, subsystem: usize) -> Option<Trace> {
    let netlist = subsystems.netlist(subsystem);
    let search = || {
        let mut searches = vec![GoalSearch::with(Goal::lasso([]), &[Method::Bmc])];
        Scheduler::new("unrelated subsystem", tuning::subsystem_lasso_effort(), 2.0)
            .run(&mut searches, &mut Prover::new(netlist.clone()))
    };
    let lasso = budget::attempt(tuning::subsystem_lasso_effort(), search)??.1.trace?;
    let cycle = lasso.loop_start?..lasso.positions.len();
    let fair = netlist.fairness.iter().all(|&fair| cycle.clone().any(|index| lasso.value(&netlist, index, fair)));
    assert!(fair && lasso.is_run_of(&netlist), "the lasso of an unrelated subsystem does not replay");
    Some(lasso)
}
