//! The search for a fair lasso along which some obligation is never settled.
//!
//! Emerson-Lei always decides. While it is slow, other ways get turns, since they may do so much sooner.

use std::cell::RefCell;

use super::ending::continuation;
use crate::bdd::Bdd;
use crate::engine::symbolic::system::{Graph, Pruning, Reach, SccSearch, System, Trace, Walks, search_scheduler};
use crate::schedule::{Scheduler, Turn};
use crate::tuning;

/// A search in progress, within the states that a complete forward search has reached.
pub(super) struct CycleSearch {
    pub reached: Bdd,
    /// Those that are not settled, with any value of their transient bits.
    region: Bdd,
    scheduler: Scheduler,
    pruning: RefCell<Pruning>,
    walks: RefCell<Option<Walks>>,
    pruned: Option<System>,
    components: SccSearch,
}

/// What the ways share: the forward search, the pruned system once there is one, and the search of components.
type Work<'a> = (&'a mut Reach, &'a mut Option<System>, &'a mut SccSearch);

impl CycleSearch {
    pub fn new(graph: &Graph, reached: &Bdd, settled: &Bdd) -> CycleSearch {
        let region = reached.exists(&graph.transient).minus(settled);
        let (scheduler, components) = (search_scheduler("fair cycle"), SccSearch::new(&region));
        let (pruning, walks) = Default::default();
        CycleSearch { reached: reached.clone(), region, scheduler, pruning, walks, pruned: None, components }
    }

    /// A fair lasso of `tail` from the start of `onward`, if there is one. `model` is the graph of the model alone.
    pub fn run(&mut self, tail: &System, onward: &mut Reach, model: &Graph) -> Option<Trace> {
        let (graph, region) = (&tail.graph, &self.region);
        let fixpoint = |(onward, pruned, _): &mut Work| {
            let fair = pruned.as_ref().unwrap_or(tail).fair_states(region);
            Turn::Answer(onward.reached().meets(&fair).then(|| {
                let path = onward.path(graph, &fair);
                continuation(tail, &fair, path.last().expect("a path has a state")).after(path)
            }))
        };
        let greedy = |(onward, pruned, _): &mut Work| {
            let lasso = tail.lasso(onward.start(), &pruned.as_ref().unwrap_or(tail).fair_so_far(region));
            lasso.map_or(Turn::NotYet, |lasso| Turn::Answer(Some(lasso)))
        };
        // Ruling out steps that cannot recur spares the fixpoint their counting.
        let prune = |work: &mut Work| {
            work.1.get_or_insert_with(|| self.pruning.borrow_mut().run(tail, model, region));
            fixpoint(work)
        };
        let walk = |(onward, ..): &mut Work| {
            let (start, mut walks) = (onward.start().and(region), self.walks.borrow_mut());
            if start.is_false() {
                return Turn::Withdrawn;
            }
            let lasso = walks.get_or_insert_with(|| Walks::new(graph, &[graph.pick(&start)])).run(
                graph,
                &tail.fairness,
                region,
            );
            lasso.map_or(Turn::Withdrawn, |lasso| Turn::Answer(Some(lasso)))
        };
        let components = |(onward, _, components): &mut Work| {
            Turn::Answer(components.run(tail).map(|lasso| {
                let path = onward.path(graph, lasso.first());
                lasso.after(path)
            }))
        };
        let interleaved = |used: bool| f64::from(used && graph.is_interleaved()) * tuning::interleaved_cycle_share();
        self.scheduler.race(
            &mut (onward, &mut self.pruned, &mut self.components),
            &[
                ("Emerson-Lei", tuning::fixpoint_share(), &fixpoint),
                ("greedy lasso", f64::from(tuning::use_greedy_lasso()) * tuning::greedy_lasso_share(), &greedy),
                ("pruning", interleaved(tuning::use_pruning()), &prune),
                ("priority walks", interleaved(tuning::use_walks()), &walk),
                ("Xie-Beerel", interleaved(tuning::use_xie_beerel()), &components),
            ],
        )
    }
}
