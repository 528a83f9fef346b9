//! The monitor: a cache of steps between estimates, in front of the BDDs that compute them.
//!
//! The cache is the diagnoser, built as far as the log has used it. It is emptied when it is full, so memory does
//! not grow with the log.

use std::io::Read;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::estimates::{EstimateTable, NumberedEstimate, PossibleReadings};
use super::explore::explore;
use super::minimise::minimise;
use super::step::Label;
use super::{Automaton, Contradiction, Log, LogFormat, Step, Stop};
use crate::bdd::Detached;
use crate::budget::{self, Limits};
use crate::error::Error;
use crate::input::Problem;
use crate::input::log::{Alphabet, Reading};
use crate::model::{AgentId, Recall, Value};
use crate::portfolio::{self, Options};
use crate::tuning;

/// What one agent knows after the entries so far.
///
/// It owns no thread: each call works on that of its caller. So it can move between threads, and goes on working in
/// the child of a `fork`.
pub struct Monitor {
    table: Detached<EstimateTable>,
    options: Options,
    agent: String,
    labels: Vec<Label>,
    warnings: Vec<String>,
    alphabet: Arc<Alphabet>,
    /// The number of the present estimate.
    estimate: u32,
    entries: u64,
    /// By the number of the estimate.
    known: Vec<Vec<Option<bool>>>,
    /// From the number of an estimate, followed by the words of a reading, to the number of the next.
    steps: FxHashMap<Box<[u64]>, u32>,
    /// The entry that is being taken, and its key in `steps`.
    reading: Reading,
    key: Vec<u64>,
}

impl Monitor {
    pub(super) fn start(
        problem: Problem,
        agent: AgentId,
        warnings: Vec<String>,
        options: &Options,
        exploration: u64,
    ) -> Result<Monitor, Stop> {
        let name = problem.model.agent(agent).name.clone();
        let labels = problem.properties().map(|(name, text)| Label { name: name.into(), text: text.into() }).collect();
        let build = || {
            options.adopt();
            let (table, start) = EstimateTable::new(problem, agent, exploration);
            (Arc::new(table.alphabet.clone()), Detached::new(table), start)
        };
        let (alphabet, table, start) = budget::on_deep_stack(|| govern(options, true, build))?;
        Ok(Monitor {
            table,
            options: options.clone(),
            agent: name,
            labels,
            warnings,
            estimate: start.number,
            entries: 0,
            known: vec![start.known],
            steps: FxHashMap::default(),
            reading: alphabet.blank(),
            key: Vec::new(),
            alphabet,
        })
    }

    /// The name and the text of each formula, in the order of [`Step::known`].
    pub fn formulas(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.labels.iter().map(|label| (label.name.as_str(), label.text.as_str()))
    }

    /// The names of what the agent observes.
    pub fn sensors(&self) -> impl ExactSizeIterator<Item = &str> {
        self.alphabet.channels.iter().map(|channel| channel.name.as_str())
    }

    /// Things about the model that the user should know.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Takes one entry. A sensor that it leaves out was not read, or for an asynchronous agent is false.
    ///
    /// # Errors
    /// If a name is not among the [`sensors`](Monitor::sensors), a value is outside its type, or a limit is reached.
    pub fn observe<'a>(&mut self, entry: impl IntoIterator<Item = (&'a str, Value)>) -> Result<Step<'_>, Stop> {
        let alphabet = &self.alphabet;
        alphabet.clear(&mut self.reading);
        for (name, value) in entry.into_iter().filter(|(_, value)| *value != Value::Absent) {
            let unknown = || format!("{} does not observe `{name}`{}", self.agent, alphabet.suggestion(name));
            let channel = alphabet.find_exactly(name).ok_or_else(unknown).map(|index| &alphabet.channels[index]);
            channel.and_then(|channel| channel.read(&value.to_string(), &mut self.reading)).map_err(Error::usage)?;
        }
        self.step(None)
    }

    /// Prepares to read a log from `input`, which may be a live pipe. Messages call it `name`. Without a `format`,
    /// its first line tells.
    pub fn log<R: Read>(&self, name: impl Into<String>, input: R, format: Option<LogFormat>) -> Log<R> {
        Log::new(name.into(), input, format, self.alphabet.clone())
    }

    /// Takes the next entry of `log`, unless that is over. It waits for no input beyond the end of the entry.
    ///
    /// # Errors
    /// If the log is wrong or cannot be read, if another monitor made it, or if a limit is reached.
    pub fn advance<'m, R: Read>(&'m mut self, log: &'m mut Log<R>) -> Result<Option<Step<'m>>, Stop> {
        if !Arc::ptr_eq(&log.alphabet, &self.alphabet) {
            return Err(Error::usage(format!("{} is being read by another monitor", log.name)).into());
        }
        let line = log.next(&mut self.reading)?;
        line.map(|line| self.step(Some((&log.name, line)))).transpose()
    }

    /// The minimal deterministic automaton that answers as this monitor does, from the start of a log in which
    /// every entry has all sensors.
    ///
    /// # Errors
    /// If it is larger than [`Automaton::MAX_STATES`] or [`Automaton::MAX_BRANCHES`] before it is minimised, if a
    /// sensor has more than 63 bits, or if a limit is reached.
    pub fn automaton(&mut self) -> Result<Automaton, Stop> {
        let explored = self.with_table(true, |table| {
            let minimal = |machine| minimise(&machine, table.alphabet.recall);
            budget::with_stack(usize::MAX, || explore(&table.observer, &table.alphabet).map(minimal))
        })?;
        let machine = explored.map_err(|why| Error::usage(format!("the monitor is too large to export: {why}")))?;
        let alphabet = Alphabet::clone(&self.alphabet);
        Ok(Automaton { agent: self.agent.clone(), labels: self.labels.clone(), alphabet, machine })
    }

    /// Runs `work` on the caller's thread, with the monitor's BDDs and a stack that is deep enough for them.
    fn with_table<T>(&mut self, reports: bool, work: impl FnOnce(&mut EstimateTable) -> T) -> Result<T, Stop> {
        self.table.with(|table| {
            budget::with_stack(table.observer.stack_needed(), || govern(&self.options, reports, || work(table)))
        })
    }

    fn step<'m>(&'m mut self, place: Option<(&'m str, u64)>) -> Result<Step<'m>, Stop> {
        self.key.clear();
        self.key.push(self.estimate.into());
        self.key.extend(self.reading.words());
        let (number, mut contradiction) = (self.entries + 1, None);
        if let Some(&next) = self.steps.get(&self.key[..]) {
            (self.estimate, self.entries) = (next, number);
        } else {
            let (from, reading) = (self.estimate, self.reading.clone());
            match self.with_table(false, |table| table.step(from, &reading))? {
                Ok(next) => self.remember(next),
                Err(instead) => contradiction = Some(self.contradiction(&instead)),
            }
        }
        Ok(Step { number, place, labels: &self.labels, known: &self.known[self.estimate as usize], contradiction })
    }

    fn remember(&mut self, NumberedEstimate { number, restarted, known }: NumberedEstimate) {
        if restarted || self.steps.len() >= tuning::monitor_cached_steps() {
            self.steps.clear();
        }
        if restarted {
            self.known.clear();
        } else {
            self.steps.insert(self.key[..].into(), number);
        }
        debug_assert!(number as usize <= self.known.len(), "estimates are numbered as they are met");
        self.known.extend((number as usize == self.known.len()).then_some(known));
        (self.estimate, self.entries) = (number, self.entries + 1);
    }

    fn contradiction(&self, instead: &PossibleReadings) -> Contradiction {
        let events = self.alphabet.recall == Recall::Async;
        let values = |reading: &Reading| {
            let values = self.alphabet.channels.iter().filter_map(|c| Some((c.name.clone(), c.value_in(reading)?)));
            values.filter(|(_, value)| !events || *value == Value::Bool(true)).collect()
        };
        let possible = instead.readings.iter().map(values).collect();
        Contradiction { entry: values(&self.reading), possible, complete: instead.complete, events }
    }
}

/// Runs `work` within the limits of `options`. Their listener hears of its progress only if it `reports`.
fn govern<T>(options: &Options, reports: bool, work: impl FnOnce() -> T) -> Result<T, Stop> {
    let limits = options.for_call().limits(Instant::now());
    let limits = Limits { listener: limits.listener.filter(|_| reports), ..limits };
    budget::govern(&limits, "", work).map_err(|exhausted| Stop::Limit(portfolio::reason(&exhausted, options)))
}
