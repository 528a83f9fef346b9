//! The monitor: it takes entries from a caller or a log, and turns what its followers find into answers.

use std::io::Read;
use std::sync::Arc;

use super::explore::explore;
use super::minimise::minimise;
use super::possible::PossibleReadings;
use super::race::Race;
use super::step::Label;
use super::subject::Subject;
use super::{Automaton, Contradiction, Log, LogFormat, Question, Start, Step, Stop};
use crate::error::Error;
use crate::input::log::{Alphabet, Reading};
use crate::model::{Recall, Value};
use crate::portfolio::Options;

/// What one agent knows after the entries so far.
///
/// It owns no thread: each call works on that of its caller. So it can move between threads, and goes on working in
/// the child of a `fork`.
pub struct Monitor {
    race: Race,
    agent: String,
    labels: Vec<Label>,
    warnings: Vec<String>,
    alphabet: Arc<Alphabet>,
    start: Start,
    resync: bool,
    entries: u64,
    /// The entry that is being taken.
    reading: Reading,
    /// What is known when all entries have been dropped: no value for each formula.
    nothing: Vec<Option<bool>>,
}

impl Monitor {
    pub(super) fn start(
        subject: Subject,
        question: &Question,
        warnings: Vec<String>,
        options: &Options,
    ) -> Result<Monitor, Stop> {
        let labels = subject.problem.properties().map(|(name, text)| Label { name: name.into(), text: text.into() });
        let (agent, labels) = (subject.agent.name.clone(), labels.collect());
        let Question { start, resync, .. } = *question;
        let race = Race::new(subject, start == Start::Anywhere, options)?;
        let alphabet = Arc::new(race.subject.alphabet.clone());
        let (reading, nothing) = (alphabet.blank(), vec![None; race.known().len()]);
        Ok(Monitor { race, agent, labels, warnings, reading, nothing, alphabet, start, resync, entries: 0 })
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
    /// sensor has more than 63 bits, if [`Question::resync`] is set, or if a limit is reached.
    pub fn automaton(&mut self) -> Result<Automaton, Stop> {
        if self.resync {
            return Err(Error::usage("an exported monitor cannot resync: it stops at an impossible entry").into());
        }
        let (alphabet, anywhere) = (Alphabet::clone(&self.alphabet), self.start == Start::Anywhere);
        let explored = self.race.with_observer(|observer| {
            explore(observer, &alphabet, anywhere).map(|machine| minimise(&machine, alphabet.recall))
        })?;
        let machine = explored.map_err(|why| Error::usage(format!("the monitor is too large to export: {why}")))?;
        Ok(Automaton { agent: self.agent.clone(), labels: self.labels.clone(), alphabet, machine })
    }

    /// The name of the leading follower, and the parts of its method that have been at work.
    #[cfg(test)]
    pub(crate) fn signs(&self) -> (&'static str, Vec<&'static str>) {
        let leader = &self.race.leader;
        (leader.name(), if let super::follower::Follower::Runs(runs, _) = leader { runs.signs() } else { Vec::new() })
    }

    fn step<'m>(&'m mut self, place: Option<(&'m str, u64)>) -> Result<Step<'m>, Stop> {
        let number = self.entries + 1;
        let contradiction = self.race.take(&self.reading)?.map(|instead| self.contradiction(&instead));
        if contradiction.is_none() || self.resync {
            self.entries = number;
        }
        let known = if contradiction.is_some() && self.resync {
            self.race.restart();
            &self.nothing
        } else {
            self.race.known()
        };
        Ok(Step { number, place, labels: &self.labels, known, contradiction })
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
