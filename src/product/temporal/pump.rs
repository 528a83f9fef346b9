//! Guesses at a counterexample that has to wait out a huge bound: runs for small bounds, with a loop repeated, as in
//! the pumping lemma. A run and its witnesses are pumped at the same place, and so go on looking alike.
//!
//! Each guess is made of words of the model, but need not violate the property. Only one that is evaluated and does, counts.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::{Lasso, Position, Stretch};
use crate::tuning;

/// The versions of `runs`, which have cycles, that are longer by one of `gaps`, at one common loop or at each.
pub(crate) fn pumped(runs: &[Lasso], gaps: &[u64]) -> Vec<Vec<Lasso>> {
    let runs = aligned(runs);
    let mut visits: FxHashMap<Vec<&Position>, Vec<usize>> = FxHashMap::default();
    for index in 0..runs[0].0.len() {
        visits.entry(runs.iter().map(|run| &run.0[index]).collect()).or_default().push(index);
    }
    // The wait is where the runs keep coming back to.
    let mut visits: Vec<Vec<usize>> = visits.into_values().filter(|visits| visits.len() > 1).collect();
    visits.sort_by_key(|visits| (std::cmp::Reverse(visits.len()), visits[0]));
    let mut loops: Vec<_> =
        visits.iter().take(tuning::pumped_loops()).map(|at| at[at.len() / 2 - 1]..at[at.len() / 2]).collect();
    loops.sort_by_key(|span| span.start);

    let choices = loops.chunks(1).chain((loops.len() > 1).then_some(&loops[..]));
    let versions = choices.flat_map(|chosen| gaps.iter().map(move |&gap| (chosen, gap)));
    versions.map(|(chosen, gap)| runs.iter().map(|run| stretched(run, chosen, gap)).collect()).collect()
}

/// The prefix and the cycle of each run, with all prefixes written out to one length.
fn aligned(runs: &[Lasso]) -> Vec<(Vec<Position>, Vec<Position>)> {
    let written = |run: &Lasso| {
        let rounds = run.prefix.iter().flat_map(|stretch| (0..stretch.times).map(|_| &stretch.positions));
        (rounds.flatten().cloned().collect(), run.cycle.clone())
    };
    let mut runs: Vec<(Vec<Position>, Vec<Position>)> = runs.iter().map(written).collect();
    let longest = runs.iter().map(|run| run.0.len()).max().unwrap_or(0);
    for (prefix, cycle) in &mut runs {
        let (more, period) = (longest - prefix.len(), cycle.len());
        prefix.extend(cycle.iter().cycle().take(more).cloned());
        cycle.rotate_left(more % period);
    }
    runs
}

/// The run with each of `loops` taken for `gap` more positions, or as few more as it can be.
fn stretched((prefix, cycle): &(Vec<Position>, Vec<Position>), loops: &[Range<usize>], gap: u64) -> Lasso {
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
