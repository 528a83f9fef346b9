//! The monitor: a cache of steps between estimates, in front of the thread that computes them.
//!
//! The cache is the diagnoser, built as far as the log has used it. It is emptied when it is full, so memory does
//! not grow with the log.

use std::io::Read;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::step::Label;
use super::tracker::{Alternatives, Arrived, Tracker};
use super::worker::{Reporting, Worker};
use super::{Automaton, Contradiction, Log, LogFormat, Step, Stop};
use crate::error::Error;
use crate::input::Problem;
use crate::input::log::{Alphabet, Reading};
use crate::model::{AgentId, Recall, Value};
use crate::portfolio::Options;
use crate::tuning;

/// What one agent knows after the entries so far.
pub struct Monitor {
    worker: Worker<Tracker>,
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
        let (worker, (alphabet, start)) = Worker::start(options, move || {
            let (tracker, start) = Tracker::new(problem, agent, exploration);
            let alphabet = Arc::new(tracker.alphabet.clone());
            (tracker, (alphabet, start))
        })?;
        Ok(Monitor {
            worker,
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
        let (agent, labels) = (self.agent.clone(), self.labels.clone());
        Ok(self.worker.call(Reporting::Progress, |tracker| Automaton::build(tracker, agent, labels))??)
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
            match self.worker.call(Reporting::Silent, move |tracker| tracker.step(from, &reading))? {
                Ok(arrived) => self.remember(arrived),
                Err(alternatives) => contradiction = Some(self.contradiction(&alternatives)),
            }
        }
        Ok(Step { number, place, labels: &self.labels, known: &self.known[self.estimate as usize], contradiction })
    }

    fn remember(&mut self, Arrived { number, forgot, known }: Arrived) {
        if forgot || self.steps.len() >= tuning::monitor_cached_steps() {
            self.steps.clear();
        }
        if forgot {
            self.known.clear();
        } else {
            self.steps.insert(self.key[..].into(), number);
        }
        debug_assert!(number as usize <= self.known.len(), "estimates are numbered as they are met");
        self.known.extend((number as usize == self.known.len()).then_some(known));
        (self.estimate, self.entries) = (number, self.entries + 1);
    }

    fn contradiction(&self, alternatives: &Alternatives) -> Contradiction {
        let events = self.alphabet.recall == Recall::Async;
        let values = |reading: &Reading| {
            let values = self.alphabet.channels.iter().filter_map(|c| Some((c.name.clone(), c.value_in(reading)?)));
            values.filter(|(_, value)| !events || *value == Value::Bool(true)).collect()
        };
        let possible = alternatives.readings.iter().map(values).collect();
        Contradiction { entry: values(&self.reading), possible, complete: alternatives.complete, events }
    }
}
