//! Loading within limits. Its last step needs an engine: fairness that is stated in CTL becomes a condition on a state.

use std::path::PathBuf;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::{Options, Outcome, Report, reason};
use crate::bdd::Var;
use crate::budget::{self, Exhausted, Limit, Limits};
use crate::engine::symbolic::Session;
use crate::error::{Error, Location};
use crate::input::{Loader, ModalFairness, Problem};
use crate::model::{Bit, Fairness, Model};

/// Why [`Loader::load_with`] has no problem to give.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// An input cannot be read, is wrong, or is too large.
    #[error(transparent)]
    Error(#[from] Error),
    /// Loading was cancelled, or reached a limit of the options.
    #[error("{reason}")]
    #[non_exhaustive]
    Limit {
        /// Which limit, and where the work stood.
        reason: String,
        /// Each property as unknown. It has none if the inputs had not been read to their end.
        report: Report,
        /// As [`Problem::files`], or none in that case.
        files: Vec<PathBuf>,
    },
}

impl Loader {
    /// Reads all inputs.
    ///
    /// # Errors
    /// If an input cannot be read, is wrong, or is past a limit.
    pub fn load(&self) -> Result<Problem, Error> {
        budget::on_deep_stack(|| {
            let mut problem = self.read()?;
            let too_large = "the model is too large to find the states in which this line is true";
            add_fairness(&mut problem, &Limits::default()).map_err(|stop| Error::at(stop.0, too_large))?;
            Ok(problem)
        })
    }

    /// Like [`Loader::load`], but reports progress to `options`, and stops when they are cancelled. Their limits on
    /// time and memory are for the `Fairness` lines of ISPL, which take a model check of their own.
    ///
    /// ```
    /// let options = kmtl::Options::default();
    /// options.cancel.store(true, std::sync::atomic::Ordering::Relaxed);
    /// let loaded = kmtl::Loader::new().file("examples/pump.smv").load_with(&options);
    /// assert!(matches!(loaded, Err(kmtl::LoadError::Limit { .. })));
    /// ```
    ///
    /// # Errors
    /// Those of [`Loader::load`], or if the work is stopped.
    pub fn load_with(&self, options: &Options) -> Result<Problem, LoadError> {
        let stopped = |reason: String, limit: Limit, problem: Problem| {
            let outcomes = problem
                .properties
                .iter()
                .map(|property| Outcome::undecided(property, reason.clone(), Some(limit.into())));
            let report = Report { outcomes: outcomes.collect(), warnings: problem.warnings };
            LoadError::Limit { reason, report, files: problem.files }
        };
        budget::on_deep_stack(|| {
            let unlimited = Limits { deadline: None, memory: Some(u64::MAX), ..options.limits(Instant::now()) };
            let read = budget::govern(&unlimited, "", || {
                budget::phase("reading");
                self.read()
            });
            let mut problem =
                read.map_err(|exhausted| stopped(reason(&exhausted, options), exhausted.limit, Problem::default()))??;
            match add_fairness(&mut problem, &options.for_call().limits(Instant::now())) {
                Ok(()) => Ok(problem),
                Err(stop) => Err(stopped(
                    format!("`Fairness` at {}: {}", stop.0, reason(&stop.1, options)),
                    stop.1.limit,
                    problem,
                )),
            }
        })
    }
}

/// Labels the model as it is without any fairness, and demands each label infinitely often. A label is exact on the
/// reachable states, and no run meets another.
/// The error has the line at which a limit was reached.
fn add_fairness(problem: &mut Problem, limits: &Limits) -> Result<(), Box<(Location, Exhausted)>> {
    let Some(ModalFairness { lines, agents, groups }) = problem.modal_fairness.take() else { return Ok(()) };
    let model = &mut problem.model;
    let unfair = Model { agents, groups, fairness: Vec::new(), finite_paths: true, ..model.clone() };
    let unfair = Problem { model: unfair, ..Problem::default() };
    let mut at = &lines[0].1;
    let labelled = budget::govern(limits, "", || {
        let mut session = Session::new(&unfair);
        let bits = (0..model.bit_count() as u32).map(Bit);
        let bits: FxHashMap<Var, Bit> = bits.map(|bit| (session.encoding.slot(bit).now, bit)).collect();
        for (formula, location) in &lines {
            at = location;
            let holds = session.satisfying(formula).to_gates(&mut model.circuit, |var| bits[&var]);
            model.fairness.push(Fairness { holds, linear_only: false });
        }
    });
    labelled.map_err(|exhausted| Box::new((at.clone(), exhausted)))
}
