//! The search for a fair lasso along which some obligation is never settled.
//!
//! Emerson-Lei always decides. While it is slow, other ways get turns, since they may do so much sooner.

use super::ending::continuation;
use crate::bdd::Bdd;
use crate::engine::symbolic::system::{Graph, Pruning, Reach, SccSearch, StateLasso, System, search_scheduler};
use crate::schedule::{Scheduler, Turn};
use crate::tuning;

/// A search in progress, within the states that a complete forward search has reached.
pub(super) struct CycleSearch {
    pub reached: Bdd,
    /// The reached states that are not settled, with any value of their transient bits.
    region: Bdd,
    scheduler: Scheduler,
    pruning: Pruning,
    /// The system without the steps that cannot recur, once pruning has ended.
    pruned: Option<System>,
    components: SccSearch,
}

/// What the methods share during one call.
struct Work<'a> {
    onward: &'a mut Reach,
    pruning: &'a mut Pruning,
    pruned: &'a mut Option<System>,
    components: &'a mut SccSearch,
}

impl CycleSearch {
    pub fn new(graph: &Graph, reached: &Bdd, settled: &Bdd) -> CycleSearch {
        let region = reached.exists(&graph.transient).minus(settled);
        let (scheduler, components) = (search_scheduler("fair cycle"), SccSearch::new(&region));
        CycleSearch {
            reached: reached.clone(),
            region,
            scheduler,
            pruning: Pruning::default(),
            pruned: None,
            components,
        }
    }

    /// A fair lasso of `tail` from the start of `onward`, if there is one. `model` is the graph of the model alone.
    pub fn run(&mut self, tail: &System, onward: &mut Reach, model: &Graph) -> Option<StateLasso> {
        let (graph, CycleSearch { region, scheduler, pruning, pruned, components, .. }) = (&tail.graph, self);
        let fixpoint = |Work { onward, pruned, .. }: &mut Work| {
            let fair = pruned.as_ref().unwrap_or(tail).fair_states(&region.and(&tail.recurrent));
            Turn::Answer(onward.reached().meets(&fair).then(|| {
                let path = onward.path(graph, &fair);
                continuation(tail, &fair, path.last().expect("a path has a state")).after(path)
            }))
        };
        let greedy = |Work { onward, pruned, .. }: &mut Work| {
            let lasso = tail.lasso(onward.start(), &pruned.as_ref().unwrap_or(tail).fair_so_far(region));
            lasso.map_or(Turn::NotYet, |lasso| Turn::Answer(Some(lasso)))
        };
        // Ruling out steps that cannot recur spares the fixpoint their counting.
        let prune = |work: &mut Work| {
            work.pruned.get_or_insert_with(|| work.pruning.run(tail, model, region));
            fixpoint(work)
        };
        let enumerate = |Work { onward, components, .. }: &mut Work| {
            Turn::Answer(components.run(tail).map(|lasso| {
                let path = onward.path(graph, lasso.first());
                lasso.after(path)
            }))
        };
        let interleaved = |used: bool| f64::from(used && graph.is_interleaved()) * tuning::interleaved_cycle_share();
        scheduler.race(
            &mut Work { onward, pruning, pruned, components },
            &[
                ("Emerson-Lei", tuning::fixpoint_share(), &fixpoint),
                ("greedy lasso", f64::from(tuning::use_greedy_lasso()) * tuning::greedy_lasso_share(), &greedy),
                ("pruning", interleaved(tuning::use_pruning()), &prune),
                ("Xie-Beerel", interleaved(tuning::use_xie_beerel()), &enumerate),
            ],
        )
    }
}
