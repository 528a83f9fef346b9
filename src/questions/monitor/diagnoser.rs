//! Follows a log with estimates: a cache of steps between them, in front of the BDDs that compute them.
//!
//! The cache is the diagnoser, built as far as the log has used it. It is emptied when it is full, so memory does
//! not grow with the log.

use rustc_hash::FxHashMap;

use super::estimates::{EstimateTable, NumberedEstimate};
use super::subject::Subject;
use crate::bdd::Detached;
use crate::budget::{self, Exhausted, Limits};
use crate::input::log::Reading;
use crate::portfolio::Options;
use crate::tuning;

pub(super) struct Diagnoser {
    table: Detached<EstimateTable>,
    /// The number of the present estimate.
    estimate: u32,
    /// The next entry is of any reachable position, whatever the present estimate.
    pub restarts: bool,
    /// By the number of the estimate.
    known: Vec<Vec<Option<bool>>>,
    /// From the number of an estimate, followed by the words of a reading, to the number of the next.
    steps: FxHashMap<Box<[u64]>, u32>,
    /// The key in `steps` of the entry that is being taken.
    key: Vec<u64>,
}

/// The efforts that building a [`Diagnoser`] may take.
#[derive(Clone, Copy)]
pub(super) struct Efforts {
    /// For computing the live states in advance.
    pub exploration: u64,
    pub total: u64,
}

impl Diagnoser {
    /// Nothing if the effort does not suffice. The BDDs are made on a thread of their own, and taken from it.
    pub fn new(
        subject: &Subject,
        efforts: Efforts,
        options: &Options,
        limits: &Limits,
    ) -> Result<Option<Diagnoser>, Exhausted> {
        let build = || {
            options.adopt();
            let mut table = EstimateTable::new(subject, efforts.exploration);
            let known = vec![table.start(false).known];
            let (steps, key) = Default::default();
            Diagnoser { table: Detached::new(table), estimate: 0, restarts: false, known, steps, key }
        };
        budget::on_deep_stack(|| budget::govern(limits, "", || budget::attempt(efforts.total, build)))
    }

    pub fn known(&self) -> &[Option<bool>] {
        &self.known[self.estimate as usize]
    }

    /// Takes an entry if the cache has its step.
    pub fn take_cached(&mut self, reading: &Reading) -> bool {
        self.key.clear();
        self.key.push(self.estimate.into());
        self.key.extend(reading.words());
        let next = self.steps.get(&self.key[..]).filter(|_| !self.restarts);
        next.map(|&next| self.estimate = next).is_some()
    }

    /// Takes an entry, unless it is impossible.
    pub fn take(&mut self, reading: &Reading) -> bool {
        if self.restarts {
            let start = self.with_table(|table| table.start(true));
            self.enter(start);
            self.restarts = false;
        }
        if self.take_cached(reading) {
            return true;
        }
        let from = self.estimate;
        let Some(next) = self.with_table(|table| table.step(from, reading)) else { return false };
        if self.steps.len() >= tuning::monitor_cached_steps() {
            self.steps.clear();
        }
        self.steps.insert(self.key[..].into(), next.number);
        self.enter(next);
        true
    }

    /// Up to `limit` full readings that can come next and agree with `given`.
    pub fn possible(&mut self, given: &Reading, limit: usize) -> Vec<Reading> {
        let from = self.estimate;
        self.with_table(|table| table.possible(from, given, limit))
    }

    /// Runs `work` on the caller's thread, with the BDDs and a stack that is deep enough for them.
    pub fn with_table<T>(&mut self, work: impl FnOnce(&mut EstimateTable) -> T) -> T {
        self.table.with(|table| budget::with_stack(table.observer.stack_needed(), || work(table)))
    }

    fn enter(&mut self, NumberedEstimate { number, restarted, known }: NumberedEstimate) {
        if restarted {
            self.steps.clear();
            self.known.clear();
        }
        debug_assert!(number as usize <= self.known.len(), "estimates are numbered as they are met");
        self.known.extend((number as usize == self.known.len()).then_some(known));
        self.estimate = number;
    }
}
