//! What a monitor says about one entry.

use crate::model::Value;

/// A monitored formula.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    pub text: String,
}

/// The answer to one entry.
#[derive(Clone, Debug)]
pub struct Step<'m> {
    pub(crate) number: u64,
    /// The name of the log, and the line.
    pub(crate) place: Option<(&'m str, u64)>,
    pub(crate) labels: &'m [Label],
    pub(crate) known: &'m [Option<bool>],
    pub(crate) contradiction: Option<Contradiction>,
}

impl Step<'_> {
    /// The number of the entry, counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The line on which the entry starts, if it is from a log.
    pub fn line(&self) -> Option<u64> {
        self.place.map(|(_, line)| line)
    }

    /// For each formula: true if the agent knows it, false if it knows its negation, and else nothing. Nothing
    /// is known at an entry after which the monitor resyncs.
    pub fn known(&self) -> &[Option<bool>] {
        self.known
    }

    /// Given if no word of the model fits the entries so far. The monitor then stays as it was before this one, unless
    /// it is to [`resync`](super::Question::resync).
    pub fn contradiction(&self) -> Option<&Contradiction> {
        self.contradiction.as_ref()
    }
}

/// An entry that the model rules out, and what it allows there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contradiction {
    /// The sensors that the entry has read, with their values. For an asynchronous agent, only the true ones.
    pub entry: Vec<(String, Value)>,
    /// Readings that were possible instead, in the same form. Of many, those closest to the entry are given.
    pub possible: Vec<Vec<(String, Value)>>,
    /// There is no other possible reading.
    pub complete: bool,
    pub(crate) events: bool,
}
