//! The whole monitor as a deterministic automaton, whose steps are decision diagrams over the sensors.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::step::Label;
use crate::budget;
use crate::input::log::Alphabet;

/// Where a reading leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    Impossible,
    State(u32),
    /// That depends on a further sensor.
    Test(u32),
}

/// The codes of a channel after those of the range before, up to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CodeRange {
    pub last: u64,
    pub target: Target,
}

/// A choice by the code of one channel. It leads only to tests of later channels, which have smaller numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub channel: usize,
    /// At least two, in ascending order. Neighbours have different targets.
    pub ranges: Vec<CodeRange>,
}

impl Test {
    /// The codes of each range, with its target.
    pub fn cases(&self) -> impl Iterator<Item = (RangeInclusive<u64>, Target)> {
        let firsts = [0].into_iter().chain(self.ranges.iter().map(|range| range.last + 1));
        firsts.zip(&self.ranges).map(|(first, range)| (first..=range.last, range.target))
    }
}

/// A unique table of tests, so that equal functions of a reading are equal targets.
#[derive(Default)]
pub(super) struct Tests {
    pub all: Vec<Test>,
    numbers: FxHashMap<Test, u32>,
    /// The number of ranges in all tests.
    pub branches: usize,
}

impl Tests {
    pub fn make(&mut self, channel: usize, given: impl IntoIterator<Item = CodeRange>) -> Target {
        let mut ranges: Vec<CodeRange> = Vec::new();
        for range in given {
            ranges.pop_if(|before| before.target == range.target);
            ranges.push(range);
        }
        budget::spend(2 + ranges.len() as u64);
        if let [only] = ranges[..] {
            return only.target;
        }
        Target::Test(*self.numbers.entry(Test { channel, ranges }).or_insert_with_key(|test| {
            self.branches += test.ranges.len();
            self.all.push(test.clone());
            self.all.len() as u32 - 1
        }))
    }
}

/// The states, of which the first is the start, and the steps between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct MooreMachine {
    /// For each state, what is known of each formula.
    pub known: Vec<Vec<Option<bool>>>,
    /// For each state, where the next reading leads.
    pub roots: Vec<Target>,
    pub tests: Vec<Test>,
}

/// A minimal deterministic monitor. [`Monitor::automaton`](super::Monitor::automaton) makes one.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) agent: String,
    pub(crate) labels: Vec<Label>,
    pub(crate) alphabet: Alphabet,
    pub(crate) machine: MooreMachine,
}

impl Automaton {
    /// The most estimates that are explored.
    pub const MAX_STATES: usize = 100_000;
    /// The most branches on the value of a sensor, in all steps together.
    pub const MAX_BRANCHES: usize = 2_000_000;

    /// The number of states, not counting the one after an impossible reading.
    pub fn states(&self) -> usize {
        self.machine.roots.len()
    }
}
