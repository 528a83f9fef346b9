//! A model checker for KMTL: LTL with past, metric bounds and perfect-recall knowledge.
//!
//! A [`Loader`] turns files and texts into a [`Problem`]: a model, its agents and some properties.
//! [`Problem::check`] decides them under [`Options`] and gives a [`Report`].
//!
//! # Load a model and check its properties
//!
//! ```
//! use kmtl::{Loader, Options, Verdict};
//!
//! let problem = Loader::new().file("examples/pump.smv").load()?;
//! let report = problem.check(&Options::default())?;
//! assert_eq!(report.outcomes[0].name, "detected");
//! assert_eq!(report.outcomes[0].verdict, Verdict::Holds);
//! # Ok::<(), kmtl::Error>(())
//! ```
//!
//! # Build a model and read a counterexample
//!
//! A model is built as text in one of the input formats. Here a bulb may blow while it is switched off,
//! which nobody can see. The counterexample has that run, and another that looks the same.
//!
//! ```
//! use kmtl::{Loader, Options, Value, Verdict};
//!
//! let model = "MODULE main
//!     VAR on : boolean; blown : boolean;
//!     ASSIGN init(blown) := FALSE; next(blown) := blown ? TRUE : {FALSE, TRUE};
//!     DEFINE light := on & !blown;";
//! let problem = Loader::new()
//!     .text("bulb.smv", model)
//!     .agent("eye=on,light")
//!     .formula("G (blown -> F K[eye] blown)")
//!     .load()?;
//! let report = problem.check(&Options::default())?;
//! assert_eq!(report.outcomes[0].verdict, Verdict::Fails);
//!
//! let counterexample = report.outcomes[0].counterexample.as_ref().unwrap();
//! let step = counterexample.breaks_at();
//! assert_eq!(counterexample.run().value(step, "blown"), Some(&Value::Bool(true)));
//! let other_run = counterexample.causes()[0].companion().unwrap();
//! assert_eq!(other_run.value(step, "blown"), Some(&Value::Bool(false)));
//! # Ok::<(), kmtl::Error>(())
//! ```
//!
//! # Ask a question, set limits and read the statistics
//!
//! [`Problem::diagnosis`] and [`Problem::opacity`] replace the properties by the formula of their question.
//! A limit that is reached is no error: it makes the verdict [`Verdict::Unknown`].
//!
//! ```
//! use std::time::Duration;
//!
//! use kmtl::{Delay, Loader, Observer, Options};
//!
//! let problem = Loader::new().file("examples/press.fsm").agent("plc=rattle").load()?;
//! let mut options = Options::default();
//! options.observer = Observer::Index;
//! options.timeout = Some(Duration::from_secs(60));
//! let report = problem.diagnosis("crack", None)?.check(&options)?;
//!
//! let outcome = &report.outcomes[0];
//! assert_eq!(outcome.delay, Some(Delay::Steps(5)));
//! assert!(outcome.statistics.iter().any(|&(name, size)| name == "subsets" && size > 0));
//! println!("{} in {:?}", outcome.method, outcome.time);
//! # Ok::<(), kmtl::Error>(())
//! ```
//!
//! Limits stop work by unwinding, so a program that uses this crate must not be built with `panic = "abort"`.

mod bdd;
mod budget;
#[cfg(test)]
mod crosscheck;
mod engine;
mod error;
mod evidence;
mod input;
mod logic;
mod model;
mod planner;
mod portfolio;
mod product;
mod questions;
mod report;
mod sat;
mod schedule;
mod tuning;

pub use bdd::Package as BddPackage;
pub use budget::Progress;
pub use engine::{Delay, Info};
pub use error::{Error, Location};
pub use evidence::{Cause, Counterexample, Run};
pub use input::{Loader, Memoryless, Problem};
pub use model::{Recall, Value};
pub use portfolio::{Engine, LoadError, Observer, Options, Outcome, Report, UnknownReason, Verdict};
pub use questions::{Notion, export, monitor, sensors};
pub use report::{Declaration, TextStream, TextStyle};
#[doc(hidden)]
pub use tuning::tune;
