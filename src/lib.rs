//! A model checker for KMTL: LTL with past, metric bounds and perfect-recall knowledge.

mod bdd;
mod budget;
mod check;
#[cfg(test)]
mod crosscheck;
mod encoding;
mod error;
mod explain;
mod explicit;
mod input;
mod logic;
mod model;
mod outcome;
mod problem;
mod questions;
mod report;
mod symbolic;

pub use budget::Progress;
pub use check::{Engine, Observer, Options};
pub use error::{Error, Location};
pub use explain::{Cause, Counterexample, Run};
pub use input::Loader;
pub use model::{Recall, Value};
pub use outcome::{Delay, Info, Outcome, Report, Verdict};
pub use problem::Problem;
pub use questions::Notion;
pub use report::TextStyle;
