//! Runs the engines over the properties of a problem, within the limits.
//!
//! The properties are shared out among `jobs`. Each `job` has its `engines`, each a `worker` on a thread of its own.
//! The `cases` of a property take turns, and on each case the engines `race`. A verdict is followed by its `replay`,
//! its least delay and a look for `vacuity`.

mod cases;
mod engines;
mod info;
mod job;
mod jobs;
mod load;
mod options;
mod outcome;
mod race;
mod ranking;
mod replay;
mod unknown;
mod vacuity;
mod values;
mod worker;

pub use load::LoadError;
pub use options::{Engine, Observer, Options};
pub use outcome::{Outcome, Report, UnknownReason, Verdict};
pub(crate) use unknown::reason;
use vacuity::NO_WORD;

use crate::error::Error;
use crate::input::Problem;

impl Problem {
    /// Checks every property.
    ///
    /// Limits stop work by unwinding, so they need the default `panic = "unwind"`.
    ///
    /// # Errors
    ///
    /// If some values make the model wrong (a `case` that is not exhaustive, say), or if a counterexample does not replay.
    pub fn check(&self, options: &Options) -> Result<Report, Error> {
        crate::budget::on_deep_stack(|| jobs::check_all(self, &options.for_call()))
    }

    /// Looks for the errors that depend on values, as a check does first. Gives the reason if a limit stops that.
    pub(crate) fn validate(&self, options: &Options) -> Result<Option<String>, Error> {
        match crate::budget::on_deep_stack(|| {
            worker::Worker::new(self, &options.for_call(), Engine::Symbolic).validate()
        }) {
            Ok(valid) => valid.map(|()| None),
            Err(exhausted) => Ok(Some(reason(&exhausted, options))),
        }
    }
}
