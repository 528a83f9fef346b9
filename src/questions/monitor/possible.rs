//! The readings that could have come in place of an impossible one.

use crate::input::log::{Alphabet, Reading};
use crate::{budget, tuning};

/// The most readings that a contradiction lists.
const LISTED: usize = 8;

pub(super) struct PossibleReadings {
    pub readings: Vec<Reading>,
    /// There are no others.
    pub complete: bool,
}

impl PossibleReadings {
    /// All possible readings if they are few. Otherwise those that differ from `reading` in one sensor come first.
    /// `possible` gives up to some number of full readings that can come next and agree with a partial one.
    pub fn near(
        reading: &Reading,
        alphabet: &Alphabet,
        mut possible: impl FnMut(&Reading, usize) -> Vec<Reading>,
    ) -> PossibleReadings {
        budget::phase("looking for the readings that were possible");
        let mut unread = reading.clone();
        alphabet.channels.iter().flat_map(|channel| channel.bits()).for_each(|bit| unread.set(bit, None));
        let any = match budget::attempt(tuning::possible_readings_effort() / 8, || possible(&unread, LISTED + 1)) {
            Some(readings) if readings.len() <= LISTED => return PossibleReadings { readings, complete: true },
            many => many.unwrap_or_default(),
        };
        let mut readings = Vec::new();
        budget::attempt(tuning::possible_readings_effort(), || {
            for channel in &alphabet.channels {
                let mut others = reading.clone();
                channel.bits().for_each(|bit| others.set(bit, None));
                readings.extend(possible(&others, LISTED / 2));
                if readings.len() >= LISTED {
                    break;
                }
            }
        });
        readings = if readings.is_empty() { any } else { readings };
        readings.truncate(LISTED);
        PossibleReadings { readings, complete: false }
    }
}
