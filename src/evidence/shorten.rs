//! Cuts needless detours out of a counterexample.

use rustc_hash::FxHashMap;

use super::blame::breaking_point;
use super::replay::{Refutation, Replayer};
use super::track::{FOREVER, Index, Track};
use crate::budget;
use crate::logic::Formula;
use crate::model::Position;
use crate::tuning;

impl Replayer<'_> {
    /// Erases the loops in the prefix, or at least those before the property breaks, if a replay within `effort` shows
    /// that `root` is still false. It may not be: a bound or an agent's memory may need the loops.
    pub fn shorten(&mut self, refutation: Refutation, root: Formula, effort: u64) -> Refutation {
        let positions = &refutation.run.positions;
        let cycle_start = positions.cycle().map_or(0, |cycle| cycle.start);
        let breaks = breaking_point(&self.problem.formulas, &refutation.valuation, root, 0);
        let ends = [Some(cycle_start), (breaks < cycle_start).then_some(breaks)].into_iter().flatten();
        let shorter = ends.filter(|&end| end < tuning::detour_positions()).find_map(|end| {
            let direct = without_loops(positions, end)?;
            let found = budget::attempt(effort, || self.refute(&direct, root, &Track::only(0)))?.ok()?;
            (found.horizon <= refutation.horizon).then_some(found)
        });
        shorter.unwrap_or(refutation)
    }
}

/// The run without the loops that close by position `end`; `None` if there are none.
fn without_loops(positions: &Track<Position>, end: Index) -> Option<Track<Position>> {
    let last: FxHashMap<&Position, Index> = (0..=end).map(|index| (positions.at(index), index)).collect();
    let (mut direct, mut index) = (Vec::new(), 0);
    while index <= end {
        direct.push(positions.at(index).clone());
        index = last[positions.at(index)] + 1;
    }
    (direct.len() as Index <= end).then(|| Track::lasso(direct, Vec::new()).then(&positions.slice(end + 1, FOREVER)))
}
