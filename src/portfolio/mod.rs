//! Runs the engines over the properties of a problem, within the limits.

mod engines;
mod info;
mod job;
mod jobs;
mod load;
mod options;
mod outcome;
mod ranking;
mod reduction;
mod replay;
#[cfg(test)]
mod tests;
mod unknown;
mod vacuity;
mod values;
mod worker;

pub use load::LoadError;
pub use options::{Engine, Observer, Options};
pub use outcome::{Outcome, Report, Verdict};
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
        crate::budget::on_deep_stack(|| jobs::check_all(self, options))
    }

    /// Looks for the errors that depend on values, as a check does first. Gives the reason if a limit stops that.
    pub(crate) fn validate(&self, options: &Options) -> Result<Option<String>, Error> {
        match crate::budget::on_deep_stack(|| worker::Worker::new(self, options).validate()) {
            Ok(valid) => valid.map(|()| None),
            Err(exhausted) => Ok(Some(reason(&exhausted, options))),
        }
    }
}
