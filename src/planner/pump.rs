//! Candidates for a counterexample that has to wait out a huge bound: runs for small bounds, with a loop repeated, as
//! in the pumping lemma. A run and its alternatives are pumped at the same place, and so go on looking alike.
//!
//! Each candidate consists of words of the model, but need not violate the property, so the caller has to replay it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::{Lasso, Position, Stretch};
use crate::tuning;

/// Pumps the lassos `runs` by each of `gaps` positions: at each of some common loops alone, and at all of those
/// together.
pub(crate) fn pumped(runs: &[Lasso], gaps: &[u64]) -> Vec<Vec<Lasso>> {
    let runs = aligned(runs);
    let mut visits: FxHashMap<Vec<&Position>, Vec<usize>> = FxHashMap::default();
    for index in 0..runs[0].prefix.len() {
        visits.entry(runs.iter().map(|run| &run.prefix[index]).collect()).or_default().push(index);
    }
    // The wait is most likely at the positions that the runs visit most often.
    let mut visits: Vec<Vec<usize>> = visits.into_values().filter(|visits| visits.len() > 1).collect();
    visits.sort_by_key(|visits| (std::cmp::Reverse(visits.len()), visits[0]));
    let mut loops: Vec<_> =
        visits.iter().take(tuning::pumped_loops()).map(|at| at[at.len() / 2 - 1]..at[at.len() / 2]).collect();
    loops.sort_by_key(|span| span.start);

    let choices = loops.chunks(1).chain((loops.len() > 1).then_some(&loops[..]));
    let versions = choices.flat_map(|chosen| gaps.iter().map(move |&gap| (chosen, gap)));
    versions.map(|(chosen, gap)| runs.iter().map(|run| stretched(run, chosen, gap)).collect()).collect()
}

/// A lasso whose prefix is written out.
struct Unrolled {
    prefix: Vec<Position>,
    cycle: Vec<Position>,
}

/// The runs, with all prefixes written out to one length.
fn aligned(runs: &[Lasso]) -> Vec<Unrolled> {
    let written = |run: &Lasso| {
        let rounds = run.prefix.iter().flat_map(|stretch| (0..stretch.times).map(|_| &stretch.positions));
        Unrolled { prefix: rounds.flatten().cloned().collect(), cycle: run.cycle.clone() }
    };
    let mut runs: Vec<Unrolled> = runs.iter().map(written).collect();
    let longest = runs.iter().map(|run| run.prefix.len()).max().unwrap_or(0);
    for Unrolled { prefix, cycle } in &mut runs {
        let (more, period) = (longest - prefix.len(), cycle.len());
        prefix.extend(cycle.iter().cycle().take(more).cloned());
        cycle.rotate_left(more % period);
    }
    runs
}

/// The run with each of `loops` repeated for `gap` more positions, rounded up to whole rounds.
fn stretched(Unrolled { prefix, cycle }: &Unrolled, loops: &[Range<usize>], gap: u64) -> Lasso {
    let (mut stretches, mut done) = (Vec::new(), 0);
    for span in loops {
        stretches.push(Stretch { positions: prefix[done..span.start].to_vec(), times: 1 });
        stretches.push(Stretch { positions: prefix[span.clone()].to_vec(), times: gap.div_ceil(span.len() as u64) });
        done = span.start;
    }
    stretches.push(Stretch { positions: prefix[done..].to_vec(), times: 1 });
    stretches.retain(|stretch| !stretch.positions.is_empty());
    Lasso { prefix: stretches, cycle: cycle.clone() }
}
