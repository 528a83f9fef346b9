//! The entries of a log, and what is known about the latches between them.
//!
//! *Time* `t` lies after `t` entries. A state *fits* at that time if some run that fits those entries leads to it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::system::{MonitoredSystem, State};
use crate::engine::sat::prover::Cube;
use crate::input::log::{Reading, Readings};
use crate::model::{Lit, Position};
use crate::tuning;

/// What the entries before some time imply about the latches, from below and from above.
#[derive(Default)]
struct Checkpoint {
    /// States that fit, the latest found first.
    states: Vec<State>,
    /// Cubes in which no live state fits.
    lemmas: Vec<Cube>,
    /// The lemmas to try at the next checkpoint, each with the number of times that it has been handed on unasked.
    recent: Vec<(Cube, usize)>,
}

/// A run that fits all entries, and has a fair future.
pub(super) struct FittingRun {
    /// Its state before the last entry. The inputs at an entry already choose the next state, so the run can only be
    /// extended by choosing them again.
    pub state: State,
    /// The value of each formula at the last entry.
    pub values: Vec<bool>,
}

pub(super) struct History {
    entries: Readings,
    /// The first entry is that of any reachable position, and not only of a first one.
    pub starts_anywhere: bool,
    /// The time between two checkpoints.
    pub spacing: usize,
    /// By time. Each only saves work, so any but the first may be dropped.
    checkpoints: BTreeMap<usize, Checkpoint>,
    /// Between them they have each value that a formula can have.
    pub runs: Vec<FittingRun>,
}

impl History {
    pub fn new(system: &MonitoredSystem, starts_anywhere: bool) -> History {
        let lemmas = if starts_anywhere { Vec::new() } else { system.not_initial() };
        let checkpoints = BTreeMap::from([(0, Checkpoint { lemmas, ..Checkpoint::default() })]);
        let spacing = tuning::monitor_checkpoint_spacing();
        History { entries: Readings::default(), starts_anywhere, spacing, checkpoints, runs: Vec::new() }
    }

    /// The number of entries.
    pub fn now(&self) -> usize {
        self.entries.len()
    }

    /// Adds an entry, with `runs` that fit it.
    pub fn push(&mut self, reading: &Reading, runs: Vec<FittingRun>) {
        self.entries.push(reading);
        self.runs = runs;
        while self.checkpoints.len() > tuning::monitor_checkpoints() {
            let oldest = *self.checkpoints.keys().nth(1).expect("at least one checkpoint is allowed");
            self.checkpoints.remove(&oldest);
        }
    }

    /// For each of some entries, the conditions under which a position fits it.
    pub fn conditions(&self, system: &MonitoredSystem, entries: Range<usize>) -> Vec<Vec<Lit>> {
        entries.map(|entry| system.fitting(&self.entries.get(entry))).collect()
    }

    pub fn states(&self, time: usize) -> &[State] {
        self.checkpoints.get(&time).map_or(&[], |checkpoint| &checkpoint.states)
    }

    pub fn lemmas(&self, time: usize) -> &[Cube] {
        self.checkpoints.get(&time).map_or(&[], |checkpoint| &checkpoint.lemmas)
    }

    /// The lemmas at `time` that a search has lately needed, each with its age.
    pub fn recent_lemmas(&self, time: usize) -> Vec<(Cube, usize)> {
        self.checkpoints.get(&time).map_or(Vec::new(), |checkpoint| checkpoint.recent.clone())
    }

    /// Notes that no live state of `lemma` fits at `time`. Its `age` is 0 if a search has asked for it.
    pub fn learn(&mut self, time: usize, lemma: Cube, age: usize) {
        let Checkpoint { lemmas, recent, .. } = self.checkpoints.entry(time).or_default();
        recent.retain(|other| !lemma.subsumes(&other.0));
        recent.extend((age < tuning::monitor_lemma_age()).then(|| (lemma.clone(), age)));
        lemmas.retain(|other| !lemma.subsumes(other));
        lemmas.push(lemma);
    }

    /// Notes that the states of `path` fit from the time `start` on, as far as there are entries.
    pub fn record(&mut self, system: &MonitoredSystem, start: usize, path: &[Position]) {
        for (time, position) in (start..=self.now()).zip(path).filter(|(time, _)| time % self.spacing == 0) {
            let (states, state) = (&mut self.checkpoints.entry(time).or_default().states, system.state_of(position));
            states.retain(|other| *other != state);
            states.insert(0, state);
            states.truncate(system.truths.len() + tuning::monitor_spare_states());
        }
    }
}
