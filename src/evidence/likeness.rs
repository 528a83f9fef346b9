//! Which positions of given runs look the same to an agent: the definition of K, on compressed runs.
//!
//! A set of positions is an infinite `Track<bool>`, also for a finite run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checked_run::{CheckedRun, Sight};
use super::counterexample::Coverage;
use super::oracle::{Doubt, Hop, Pairing};
use super::track::{FOREVER, Index, Track};
use crate::budget;
use crate::model::{Agent, AgentId, Memory, Model, Recall};
use crate::tuning;

type Sights = Track<Option<Sight>>;

/// Some runs by number, each with a set of its positions.
type Ring = Vec<(usize, Track<bool>)>;

/// The positions of `to` that look to `agent` like a marked position of `from`.
pub(super) fn alike(agent: &Agent, from: &CheckedRun, marks: &Track<bool>, to: &CheckedRun) -> Track<bool> {
    if marks.first().is_none() {
        return marks.clone();
    }
    let (from, to) = (from.sights(agent), to.sights(agent));
    let marked = || from.zip(marks, |sight, &mark| sight.clone().filter(|_| mark));
    let found = match agent.memory {
        Memory::Perfect => same_history(&from, marks, &to),
        Memory::Clock => marked().zip(&to, Option::eq),
        Memory::Observational => {
            let marked: FxHashSet<Sight> = marked().values().flatten().cloned().collect();
            to.map(|sight| sight.as_ref().is_some_and(|sight| marked.contains(sight)))
        }
        Memory::Common(_) => unreachable!("a group has no likeness but those of its members"),
    };
    found.pad(FOREVER, false)
}

/// [`alike`] for perfect recall. The histories of a run are numbered by their lengths, and two runs have the same ones
/// up to their first different observation.
fn same_history(from: &Sights, marks: &Track<bool>, to: &Sights) -> Track<bool> {
    let agreement = from.flat_map(Clone::clone).zip(&to.flat_map(Clone::clone), Sight::eq);
    let shared = agreement.find(0, |&same| !same).unwrap_or(agreement.len());
    // The state after a position: if it starts a new history, whether the one before had a mark; and whether the
    // present history has a mark.
    let cues = from.zip(marks, |sight, &mark| (sight.is_some(), mark));
    let progress =
        cues.scan((None, false), |&(_, had), &(noticed, mark)| (noticed.then_some(had), mark || had && !noticed));
    let mut marked = progress.flat_map(|state| state.0);
    if marked.len() != FOREVER {
        marked.push_once(vec![progress.at(progress.extent() - 1).1]);
    }
    let marked = marked.pad(shared.saturating_add(1), false);
    marked.slice(1, FOREVER).spread(&to.map(Option::is_some)).scan(*marked.at(0), |&last, new| new.unwrap_or(last))
}

/// Keeps only the first of the `marks` with each history. The agent cannot tell the others from that one.
pub(super) fn distinct_histories(sights: &Sights, marks: &Track<bool>) -> Track<bool> {
    let cues = sights.zip(marks, |sight, &mark| (sight.is_some(), mark));
    let progress = cues.scan((false, false), |&(_, had_mark), &(noticed, mark)| {
        let had_mark = had_mark && !noticed;
        (mark && !had_mark, mark || had_mark)
    });
    progress.map(|&(first, _)| first)
}

/// The members of a group with common knowledge, or else the agent itself.
pub(super) fn members(model: &Model, id: AgentId) -> Vec<AgentId> {
    if let Memory::Common(members) = &model.agent(id).memory { members.clone() } else { vec![id] }
}

/// The runs over which a K of `agent` ranges, each with positions at which the body is false.
pub(super) struct PossibleRuns<'a> {
    pub model: &'a Model,
    pub agent: AgentId,
    pub runs: Vec<&'a CheckedRun>,
    pub falsity: Vec<Track<bool>>,
}

impl PossibleRuns<'_> {
    /// The positions of one of the runs at which the runs show the K to be false.
    pub fn doubted(&self, run: usize) -> Track<bool> {
        self.one_hop(&self.rings().concat(), run)
    }

    /// [`PossibleRuns::doubted`] for each run.
    pub fn doubted_on_all(&self) -> Vec<Track<bool>> {
        let sources = self.rings().concat();
        (0..self.runs.len()).map(|run| self.one_hop(&sources, run)).collect()
    }

    /// The positions of `run` that look to some member like one of `sources`.
    fn one_hop(&self, sources: &Ring, run: usize) -> Track<bool> {
        let (members, mut found) = (members(self.model, self.agent), Track::repeat(false, FOREVER));
        for (source, marks) in sources {
            for &member in &members {
                found = found.or(&alike(self.model.agent(member), self.runs[*source], marks, self.runs[run]));
            }
        }
        found
    }

    /// Least fixpoint: ring `n` has the positions that `n` hops, and no fewer, join to one where the body is false.
    /// Only common knowledge goes beyond ring 0.
    fn rings(&self) -> Vec<Ring> {
        let filled = |ring: &(usize, Track<bool>)| ring.1.first().is_some();
        let mut reached = self.falsity.clone();
        let mut rings: Vec<Vec<_>> = vec![reached.iter().cloned().enumerate().filter(filled).collect()];
        while matches!(self.model.agent(self.agent).memory, Memory::Common(_)) {
            let last = &rings[rings.len() - 1];
            let further = (0..self.runs.len()).map(|run| (run, self.one_hop(last, run).minus(&reached[run])));
            let ring: Vec<_> = further.filter(filled).collect();
            if ring.is_empty() {
                break;
            }
            ring.iter().for_each(|(run, marks)| reached[*run] = reached[*run].or(marks));
            rings.push(ring);
        }
        rings
    }

    /// The runs, by number, that show the K to be false at the first positions of `blamed` on `run`.
    pub fn doubt(&self, run: usize, blamed: &Track<bool>) -> Option<Doubt<usize>> {
        let agent = self.model.agent(self.agent);
        if agent.memory != Memory::Perfect {
            return self.chain(run, blamed.first()?).map(Doubt::Chain);
        }
        let reach = |other: usize| {
            let served = alike(agent, self.runs[other], &self.falsity[other], self.runs[run]);
            (blamed.minus(&served).first().unwrap_or(FOREVER), other == run, std::cmp::Reverse(other))
        };
        let other = (0..self.runs.len()).max_by_key(|&other| reach(other))?;
        Some(Doubt::Alternative(other, pair(agent, self.runs[run], blamed, self.runs[other], &self.falsity[other])?))
    }

    fn chain(&self, mut run: usize, mut at: Index) -> Option<Vec<Hop<usize>>> {
        let (rings, members, mut hops) = (self.rings(), members(self.model, self.agent), Vec::new());
        let mut nearer = rings.len();
        while nearer > 0 {
            let here = Track::only(at);
            let hop = |(other, marks): &(usize, Track<bool>)| {
                members.iter().find_map(|&agent| {
                    let alike = alike(self.model.agent(agent), self.runs[run], &here, self.runs[*other]);
                    Some(Hop { agent, run: *other, at: alike.and(marks).first()? })
                })
            };
            let (ring, hop) = (0..nearer).find_map(|ring| Some((ring, rings[ring].iter().find_map(hop)?)))?;
            (nearer, run, at) = (ring, hop.run, hop.at);
            hops.push(hop);
        }
        Some(hops)
    }
}

/// Matches `other`, on which the body is false at `falsity`, with as many of the first `blamed` positions as it can.
pub(super) fn pair(
    agent: &Agent,
    run: &CheckedRun,
    blamed: &Track<bool>,
    other: &CheckedRun,
    falsity: &Track<bool>,
) -> Option<Pairing> {
    let unanswered = blamed.minus(&alike(agent, other, falsity, run)).first();
    let serves = blamed.pad(unanswered.unwrap_or(FOREVER), false);
    serves.first()?;
    let (ours, theirs) = (run.sights(agent), other.sights(agent));
    let false_at = distinct_histories(&theirs, &alike(agent, run, &serves, other).and(falsity)).pad(FOREVER, false);
    let alignment = match agent.recall {
        Recall::Sync => Track::repeat((true, true), false_at.end()),
        Recall::Async => interleaving([(&ours, distinct_histories(&ours, &serves).end()), (&theirs, false_at.end())]),
    };
    let coverage = if unanswered.is_some() { Coverage::Part } else { Coverage::All };
    Some(Pairing { false_at, serves, coverage, alignment })
}

/// Aligns two runs with the same observations, each up to its given end: silent steps alone, the others together.
fn interleaving(runs: [(&Sights, Index); 2]) -> Track<(bool, bool)> {
    let noticed = runs.map(|(sights, end)| sights.map(Option::is_some).slice(0, end));
    let (mut alignment, mut at, mut seen) = (Track::default(), [0; 2], FxHashMap::default());
    for _ in 0..tuning::aligned_observations() {
        let phase = |side: usize| match noticed[side].cycle() {
            Some(cycle) if at[side] >= cycle.start => cycle.start + cycle.phase(at[side]) as Index,
            _ => at[side],
        };
        if let Some(start) = seen.insert([phase(0), phase(1)], alignment.len()) {
            budget::reserve(usize::try_from(2 * (alignment.len() - start)).unwrap_or(usize::MAX / 2));
            let round = (start..alignment.len()).map(|index| *alignment.at(index)).collect();
            alignment.push(round, FOREVER);
            return alignment;
        }
        let mut more = true;
        for (side, noticed) in noticed.iter().enumerate() {
            let next = noticed.find(at[side], |&noticed| noticed);
            alignment.push(vec![(side == 0, side == 1)], next.unwrap_or(noticed.len()) - at[side]);
            (more, at[side]) = (more && next.is_some(), next.map_or(0, |next| next + 1));
        }
        if !more {
            return alignment;
        }
        alignment.push_once(vec![(true, true)]);
    }
    budget::give_up(budget::Limit::Memory)
}
