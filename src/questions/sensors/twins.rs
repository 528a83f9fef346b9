//! What the runs of a counterexample say about other sets of candidates.

use fixedbitset::FixedBitSet;

use super::lookalike::{self, Twin};
use super::study::Study;
use crate::budget;
use crate::evidence::{Evidence, Index, Track};
use crate::model::{Lit, Memory, Position, Recall};
use crate::portfolio::Outcome;
use crate::tuning;

/// The value of every candidate, and of all else that the agent observes, along a run.
struct Readings(Track<Vec<FixedBitSet>>);

impl Readings {
    /// One entry for each candidate, and a last for the agent's own.
    fn along(study: &Study, positions: &Track<Position>) -> Readings {
        let mut lits: Vec<Vec<Lit>> = study.candidates.iter().map(|candidate| candidate.lits().collect()).collect();
        lits.push(study.agent().observation());
        Readings(positions.map(|position| {
            let gates = study.problem.model.simulate(position, position);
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

/// A guess at a large superset of `set` that fails as `set` does in `outcome`: one with which the runs that look
/// the same to the agent still do. There is none if the failure is not a matter of such runs.
pub(super) fn still_failing(study: &Study, set: &FixedBitSet, outcome: &Outcome) -> Option<FixedBitSet> {
    let (agent, example) = (study.agent(), outcome.counterexample.as_ref()?);
    if study.hides || agent.memory != Memory::Perfect || example.causes.iter().any(|c| c.agent != agent.name) {
        return None;
    }
    let mut twins = Vec::new();
    for cause in example.causes.iter().filter(|cause| !cause.untrue) {
        let Some(Evidence::Alternative(companion)) = &cause.evidence else { return None };
        let positions = &companion.refutation.run.positions;
        twins.push((Twin { positions, until: companion.serves.end() }, companion.false_at.end()));
    }

    // Without a clock, two events may tell the runs apart only together, so candidates are added one by one.
    let run = &example.run.positions;
    let readings = |run: &Track<Position>, until: Index| Readings::along(study, &run.slice(0, until));
    let pairs: Vec<_> =
        twins.iter().map(|(twin, end)| [readings(run, twin.until), readings(twin.positions, *end)]).collect();
    let mut grown = set.clone();
    for index in study.by_cost(&study.complement(set)) {
        grown.insert(index);
        let alike = |[a, b]: &[Readings; 2]| a.history(&grown, agent.recall).equals(&b.history(&grown, agent.recall));
        grown.set(index, pairs.iter().all(alike));
    }
    if agent.recall == Recall::Sync {
        let twins: Vec<Twin> = twins.into_iter().map(|(twin, _)| twin).collect();
        budget::attempt(tuning::lookalike_effort(), || lookalike::grow(study, &outcome.name, run, &twins, &mut grown));
    }
    Some(grown)
}

/// The members of a failing `set` that its subsets must keep in order to fail as well. Mostly there are none.
///
/// In K-step opacity the leak is about a moment at most K observations back. With more events seen, the agent
/// knows as much about that moment or a part of it. So the leak stays, unless one of them has happened since then.
pub(super) fn must_stay_hidden(study: &Study, set: &FixedBitSet, outcome: &Outcome) -> FixedBitSet {
    let Some(steps) = study.counted_observations() else { return study.nothing() };
    let Some(example) = &outcome.counterexample else { return set.clone() };
    let readings = Readings::along(study, &example.run.positions.slice(0, example.breaks_at + 1)).0;
    let (mut hidden, mut observations) = (study.nothing(), 0);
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
