//! Generalises the failure of one set of candidates to other sets, from the runs of its counterexample.

use fixedbitset::FixedBitSet;

use super::agreement::{self, AlignedAlternative};
use super::selection::SelectionProblem;
use crate::budget;
use crate::evidence::{Evidence, Index, Track};
use crate::model::{Lit, Memory, Position, Recall};
use crate::portfolio::Outcome;
use crate::tuning;

/// The value of every candidate, and of all else that the agent observes, along a run.
struct Readings(Track<Vec<FixedBitSet>>);

impl Readings {
    /// Each position has one entry for each candidate, and a last one for what the agent observes anyway.
    fn along(selection: &SelectionProblem, positions: &Track<Position>) -> Readings {
        let mut lits: Vec<Vec<Lit>> = selection.candidates.iter().map(|candidate| candidate.lits().collect()).collect();
        lits.push(selection.agent().observation());
        Readings(positions.map(|position| {
            let gates = selection.problem.model.simulate(position, position);
            let read = |lits: &Vec<Lit>| (0..lits.len()).filter(|&index| gates.of(lits[index])).collect();
            lits.iter().map(read).collect()
        }))
    }

    /// What the agent remembers if it also observes the candidates that are `seen`.
    fn history(&self, seen: &FixedBitSet, recall: Recall) -> Track<Vec<FixedBitSet>> {
        self.0.flat_map(|row| {
            let sight: Vec<_> = seen.ones().chain([row.len() - 1]).map(|index| row[index].clone()).collect();
            (recall == Recall::Sync || sight.iter().any(|value| !value.is_clear())).then_some(sight)
        })
    }
}

/// A guess at a large superset of `set` that fails too. It adds candidates for as long as the agent still cannot tell
/// the run of `outcome` from its alternatives. There is none if that failure does not rest on alternatives.
pub(super) fn still_failing(selection: &SelectionProblem, set: &FixedBitSet, outcome: &Outcome) -> Option<FixedBitSet> {
    let (agent, example) = (selection.agent(), outcome.counterexample.as_ref()?);
    if selection.hides || agent.memory != Memory::Perfect || example.causes.iter().any(|c| c.agent != agent.name) {
        return None;
    }
    let mut alternatives = Vec::new();
    for cause in example.causes.iter().filter(|cause| !cause.untrue) {
        let Some(Evidence::Alternative(companion)) = &cause.evidence else { return None };
        let positions = &companion.refutation.run.positions;
        alternatives.push(AlignedAlternative {
            positions,
            until: companion.serves.end(),
            own_until: companion.false_at.end(),
        });
    }

    // Without a clock, two events may tell the runs apart only together, so candidates are added one by one.
    let run = &example.run.positions;
    let readings = |run: &Track<Position>, until: Index| Readings::along(selection, &run.slice(0, until));
    let pairs: Vec<_> = alternatives
        .iter()
        .map(|other| [readings(run, other.until), readings(other.positions, other.own_until)])
        .collect();
    let mut grown = set.clone();
    for index in selection.by_cost(&selection.complement(set)) {
        grown.insert(index);
        let alike = |[a, b]: &[Readings; 2]| a.history(&grown, agent.recall).equals(&b.history(&grown, agent.recall));
        grown.set(index, pairs.iter().all(alike));
    }
    if agent.recall == Recall::Sync {
        budget::attempt(tuning::sensor_agreement_effort(), || {
            agreement::grow(selection, &outcome.name, run, &alternatives, &mut grown)
        });
    }
    Some(grown)
}

/// The members of a failing `set` that its subsets must keep in order to fail as well. Only K-step opacity has any.
///
/// In K-step opacity the leak is about a moment at most K observations back. With more events seen, the agent
/// knows as much about that moment or a part of it. So the leak stays, unless one of them has happened since then.
pub(super) fn must_stay_hidden(selection: &SelectionProblem, set: &FixedBitSet, outcome: &Outcome) -> FixedBitSet {
    let Some(steps) = selection.counted_observations() else { return selection.nothing() };
    let Some(example) = &outcome.counterexample else { return set.clone() };
    let readings = Readings::along(selection, &example.run.positions.slice(0, example.breaks_at + 1)).0;
    let (mut hidden, mut observations) = (selection.nothing(), 0);
    for index in (0..readings.len()).rev() {
        budget::spend(1);
        let row = readings.at(index);
        let happening = || (0..row.len()).filter(|&candidate| !row[candidate].is_clear());
        hidden.extend(happening().filter(|&candidate| set.contains(candidate)));
        observations += u64::from(happening().any(|candidate| !set.contains(candidate)));
        if observations > steps {
            break;
        }
    }
    hidden
}
