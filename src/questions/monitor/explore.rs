//! Finds all estimates that complete logs lead to, and the steps between them.
//!
//! The readings after an estimate are split bit by bit. Parts with the same [`Signature`] have the same effect, so
//! only the first of them is split further, and only one reading is taken for each signature that is left at the end.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, CodeRange, MooreMachine, Target, Tests};
use crate::budget;
use crate::engine::symbolic::estimate::{Estimate, OnlineObserver, Signature, Signatures};
use crate::input::log::{Alphabet, Channel, Reading};
use crate::model::Recall;

/// Why a monitor is too large to export.
#[derive(Debug, thiserror::Error)]
pub(super) enum TooLarge {
    #[error("`{0}` has more than the limit of 63 bits")]
    Sensor(String),
    #[error("it has more than the limit of {} states", Automaton::MAX_STATES)]
    States,
    #[error("it has more than the limit of {} branches", Automaton::MAX_BRANCHES)]
    Branches,
}

/// The readings that agree on the channels before `channel`, and on its bits above the lowest `undecided` ones.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PartialReading {
    channel: usize,
    undecided: usize,
    signature: Signature,
    /// The agent is asynchronous, and no bit is set so far. So one completion is no observation at all.
    may_be_silent: bool,
}

struct Exploration<'a> {
    observer: &'a OnlineObserver,
    channels: &'a [Channel],
    signatures: Signatures<'a>,
    estimates: Vec<Estimate>,
    numbers: FxHashMap<Estimate, u32>,
    tests: Tests,
    /// Where a complete reading with this signature leads.
    targets: FxHashMap<Signature, Target>,
    /// The number of the estimate whose readings are being split.
    source: usize,
    /// It has the bits that are decided so far.
    reading: Reading,
    /// For the source: where the codes lead that the undecided bits spell.
    splits: FxHashMap<PartialReading, Rc<Vec<CodeRange>>>,
}

/// The machine for logs that start at a first position, or `anywhere`.
pub(super) fn explore(
    observer: &OnlineObserver,
    alphabet: &Alphabet,
    anywhere: bool,
) -> Result<MooreMachine, TooLarge> {
    let channels = &alphabet.channels[..];
    if let Some(wide) = channels.iter().find(|channel| channel.lits.len() > 63) {
        return Err(TooLarge::Sensor(wide.name.clone()));
    }
    budget::phase("building the monitor");
    let (signatures, reading) = (Signatures::new(observer, channels), alphabet.blank());
    let (estimates, numbers, tests, targets, splits) = Default::default();
    let mut exploration =
        Exploration { observer, channels, signatures, estimates, numbers, tests, targets, source: 0, reading, splits };
    exploration.state_of(observer.start(anywhere))?;
    let mut roots = Vec::new();
    while let Some(source) = exploration.estimates.get(roots.len()) {
        budget::report(|progress| progress.subsets = exploration.estimates.len() as u64);
        let signature = exploration.signatures.undecided(source);
        exploration.source = roots.len();
        exploration.splits.clear();
        roots.push(exploration.split_channel(0, signature, alphabet.recall == Recall::Async)?);
    }
    let known = exploration.estimates.into_iter().map(|estimate| estimate.known).collect();
    Ok(MooreMachine { known, roots, tests: exploration.tests.all })
}

impl Exploration<'_> {
    fn state_of(&mut self, estimate: Estimate) -> Result<Target, TooLarge> {
        let number = *self.numbers.entry(estimate).or_insert_with_key(|estimate| {
            self.estimates.push(estimate.clone());
            self.estimates.len() as u32 - 1
        });
        if self.estimates.len() > Automaton::MAX_STATES { Err(TooLarge::States) } else { Ok(Target::State(number)) }
    }

    /// Where the present reading leads, which is complete.
    fn step(&mut self, signature: Signature) -> Result<Target, TooLarge> {
        if let Some(&target) = self.targets.get(&signature) {
            return Ok(target);
        }
        let next = self.observer.step(&self.estimates[self.source], &self.reading);
        let target = next.map_or(Ok(Target::Impossible), |next| self.state_of(next))?;
        self.targets.insert(signature, target);
        Ok(target)
    }

    /// Decides this channel and the later ones.
    fn split_channel(&mut self, channel: usize, signature: Signature, may_be_silent: bool) -> Result<Target, TooLarge> {
        let Some(Channel { lits, top, .. }) = self.channels.get(channel) else {
            return if may_be_silent { Ok(Target::State(self.source as u32)) } else { self.step(signature) };
        };
        let ranges = self.split_bits(PartialReading { channel, undecided: lits.len(), signature, may_be_silent })?;
        let used = &ranges[..=ranges.partition_point(|range| range.last < *top)];
        let target =
            self.tests.make(channel, used.iter().map(|&range| CodeRange { last: range.last.min(*top), ..range }));
        if self.tests.branches > Automaton::MAX_BRANCHES { Err(TooLarge::Branches) } else { Ok(target) }
    }

    /// Decides the remaining bits of a channel, highest first, and then the later channels.
    fn split_bits(&mut self, partial: PartialReading) -> Result<Rc<Vec<CodeRange>>, TooLarge> {
        budget::spend(8);
        let PartialReading { channel, undecided, ref signature, may_be_silent } = partial;
        if signature.is_empty() && !may_be_silent {
            return Ok(Rc::new(vec![CodeRange { last: (1 << undecided) - 1, target: Target::Impossible }]));
        }
        if let Some(known) = self.splits.get(&partial) {
            return Ok(known.clone());
        }
        let mut ranges: Vec<CodeRange> = Vec::new();
        if let Some(place) = undecided.checked_sub(1) {
            let bit = self.channels[channel].bits().start + place;
            for value in [false, true] {
                self.reading.set(bit, Some(value));
                let (signature, may_be_silent) =
                    (self.signatures.decide(signature, bit, value), may_be_silent && !value);
                let half = self.split_bits(PartialReading { channel, undecided: place, signature, may_be_silent })?;
                ranges.pop_if(|before| before.target == half[0].target);
                ranges.extend(
                    half.iter().map(|&range| CodeRange { last: u64::from(value) << place | range.last, ..range }),
                );
            }
        } else {
            ranges.push(CodeRange {
                last: 0,
                target: self.split_channel(channel + 1, signature.clone(), may_be_silent)?,
            });
        }
        budget::spend(ranges.len() as u64);
        if ranges.len().max(self.splits.len()) > Automaton::MAX_BRANCHES {
            return Err(TooLarge::Branches);
        }
        Ok(self.splits.entry(partial).or_insert(Rc::new(ranges)).clone())
    }
}
