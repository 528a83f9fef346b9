//! Runs the engines over the properties of a problem.

mod options;

pub use options::{Engine, Observer, Options};

use crate::{Error, Info, Problem, Report};

impl Problem {
    /// Checks every property.
    pub fn check(&self, _options: &Options) -> Result<Report, Error> {
        Err(Error::Internal("no engine yet".into()))
    }

    /// Measures the model.
    pub fn info(&self, _options: &Options) -> Result<Info, Error> {
        Err(Error::Internal("no engine yet".into()))
    }
}
