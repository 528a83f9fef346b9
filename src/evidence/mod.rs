//! Replays and explains counterexamples.
//!
//! An engine's lasso is checked against the circuit (`checked_run`) and against the satisfaction relation (`truth`,
//! `replay`; for CTL, `branching`). An `oracle` gives the K's their values, in one of two ways: from a `pool` of given
//! runs and a SAT solver (`likeness`, `leak`), or `exact`ly, from the agent's estimates as BDDs (`observer`, `layers`).
//!
//! Then `blame` finds the K's that make the formula false, and `cause` gives evidence for each. If the agent does not
//! know, that is an `alternative` run, which is replayed in turn. If it knows, it is a `summary` of its estimates. All
//! runs are compressed `track`s.

mod alternative;
mod blame;
mod branching;
mod cause;
mod checked_run;
mod counterexample;
mod exact;
mod layers;
mod leak;
mod likeness;
mod nearest;
mod observer;
mod oracle;
mod pool;
mod replay;
mod runs;
mod salience;
mod shorten;
mod summary;
mod system;
#[cfg(test)]
mod tests;
mod track;
mod truth;

pub use counterexample::{Cause, Counterexample, Run};
pub(crate) use counterexample::{
    Coverage, EVENT, EstimateHistory, Evidence, ExplainedAlternative, Link, Note, Row, View,
};
pub(crate) use runs::{Alternative, Runs};
pub(crate) use system::{Bodies, Body};
pub(crate) use track::{FOREVER, Index, Piece, Track};
pub(crate) use truth::Truth;

use crate::budget;
use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Claim, Formula, Node, Property};
use crate::model::{Lasso, Lit, Model, Position};
use crate::product::Paths;
use crate::schedule::{Scheduler, Turn};
use crate::tuning;
use cause::Explainer;
use checked_run::RunChecker;
use exact::ExactOracle;
use oracle::Oracle;
use pool::Pool;
use replay::Replayer;

/// Replays the runs on which an engine says that `property` fails, and explains the failure.
///
/// # Errors
/// [`Error::Internal`] if they do not replay.
pub(crate) fn explain_failure(
    problem: &Problem,
    property: &Property,
    runs: Runs,
    bodies: &mut dyn Bodies,
) -> Result<Counterexample, Error> {
    budget::phase("replaying the counterexample");
    let explained = match &property.claim {
        Claim::Kmtl(root) => Failure::new(problem, property, *root, runs).explain(bodies),
        Claim::Invariant(holds) => violation(&problem.model, property, runs.lasso, *holds),
        Claim::Ctl(formula) => branching::explain(&problem.model, property, formula, runs),
        Claim::Skipped(_) => Err("the property is not checked".into()),
    };
    explained
        .map_err(|fault| Error::Internal(format!("the counterexample to {:?} does not replay: {fault}", property.name)))
}

/// Whether these runs alone show that a KMTL property fails. No BDD and no solver is used.
pub(crate) fn confirms(problem: &Problem, property: &Property, lasso: &Lasso, alternatives: &[Alternative]) -> bool {
    let Claim::Kmtl(root) = property.claim else { return false };
    let failure = Failure::new(problem, property, root, Runs { lasso, alternatives, facts: &[] });
    failure.pool().is_ok_and(|mut pool| failure.is_refuted(&mut pool))
}

/// Whether a replay soon shows that `lasso` is a word on which a KMTL property is false.
pub(crate) fn refutes(bodies: &mut dyn Bodies, problem: &Problem, property: &Property, lasso: &Lasso) -> bool {
    let Claim::Kmtl(root) = property.claim else { return false };
    let failure = Failure::new(problem, property, root, lasso.into());
    let replay = || {
        confirms(problem, property, lasso, &[]) || failure.is_refuted(&mut ExactOracle::new(bodies, problem, property))
    };
    budget::attempt(tuning::guess_replay_effort() + budget::spent() / 8, replay) == Some(true)
}

/// A finite run of the model in its own names, once it has been checked.
pub(crate) fn finite_run(model: &Model, lasso: &Lasso) -> Result<Run, Error> {
    let run = RunChecker::new(model, &[], &[]).replay(&lasso.into(), Paths::Any);
    let run = run.map_err(|fault| Error::Internal(format!("a run does not replay: {fault}")))?;
    Ok(run.decode(model, &[], FOREVER))
}

/// The failure of a KMTL property.
struct Failure<'a> {
    problem: &'a Problem,
    property: &'a Property,
    root: Formula,
    runs: Runs<'a>,
    positions: Track<Position>,
    checker: RunChecker<'a>,
}

impl<'a> Failure<'a> {
    fn new(problem: &'a Problem, property: &'a Property, root: Formula, runs: Runs<'a>) -> Failure<'a> {
        let checker = RunChecker::new(&problem.model, &property.defines, &problem.formulas.atoms(root));
        Failure { problem, property, root, runs, positions: runs.lasso.into(), checker }
    }

    fn pool(&self) -> Result<Pool<'_>, String> {
        Pool::new(self.problem, &self.checker, &self.checker.word(&self.positions)?, self.runs.alternatives)
    }

    fn is_refuted(&self, oracle: &mut dyn Oracle) -> bool {
        let mut replayer = Replayer { problem: self.problem, checker: &self.checker, oracle };
        replayer.refute(&self.positions, self.root, &Track::only(0)).is_ok()
    }

    fn explain_by(&self, oracle: &mut dyn Oracle) -> Result<Counterexample, String> {
        let replayer = Replayer { problem: self.problem, checker: &self.checker, oracle };
        Explainer { replayer, labels: &self.property.labels }.explain(&self.positions, self.root)
    }

    /// Lets the SAT solver prove K's as far as the run was written out, and one round of its cycle further.
    fn with_solver<'p, 'q>(&self, pool: &'p mut Pool<'q>) -> &'p mut Pool<'q> {
        let written: usize = self.runs.lasso.prefix.iter().map(|stretch| stretch.positions.len()).sum();
        pool.prove_up_to(tuning::leak_depth().min(written + 2 * self.runs.lasso.cycle.len()));
        pool
    }

    /// Chooses the oracle. The exact one explains more, so it is tried briefly if its BDDs are cheap. Otherwise the
    /// pool is used if it settles the failure, with the solver if need be, and the exact oracle is the last resort.
    fn explain(&self, bodies: &mut dyn Bodies) -> Result<Counterexample, String> {
        let (Problem { model, formulas, .. }, mut pool) = (self.problem, self.pool()?);
        if !formulas.subformulas(self.root).iter().any(|&node| matches!(formulas.node(node), Node::Knows(..))) {
            return self.explain_by(&mut pool);
        }
        let (shown, ready) = (self.is_refuted(&mut pool), bodies.is_ready());
        let exactly = || self.explain_by(&mut ExactOracle::new(bodies, self.problem, self.property));
        if (shown || !ready)
            && (ready || model.bit_count() <= tuning::detailed_model_bits())
            && let Some(explained) = budget::attempt(tuning::detail_effort(), exactly)
        {
            return explained;
        }
        if shown {
            return self.explain_by(&mut pool);
        }
        log::debug!("{}: the runs do not settle the K's", self.property.name);
        // Either way may take a hundred times as long as the other, so they take turns unless the BDDs are at hand.
        let with_solver = |(pool, _): &mut (&mut Pool, _)| match self.is_refuted(*pool) {
            true => Turn::Answer(true),
            false => Turn::Withdrawn,
        };
        let with_bdds = |(_, bodies): &mut (_, &mut dyn Bodies)| {
            self.is_refuted(&mut ExactOracle::new(*bodies, self.problem, self.property));
            Turn::Answer(false)
        };
        let tasks = [("solver", tuning::replay_solver_share(), &with_solver as _), ("BDDs", 1.0, &with_bdds as _)];
        let mut oracles = (self.with_solver(&mut pool), bodies);
        if !ready && Scheduler::new("replay", tuning::detail_effort(), 2).race(&mut oracles, &tasks) {
            return self.explain_by(oracles.0);
        }
        self.explain_by(&mut ExactOracle::new(oracles.1, self.problem, self.property))
    }
}

/// Explains a failed invariant: the run up to its first position without `holds`, and one more if that reads an input.
fn violation(model: &Model, property: &Property, lasso: &Lasso, holds: Lit) -> Result<Counterexample, String> {
    let more = Index::from(model.reads_input(holds));
    let run = RunChecker::new(model, &property.defines, &[holds]).replay(&lasso.into(), Paths::Any)?;
    let broken = run.truth(!holds).first().filter(|&at| at + more < run.len());
    let broken = broken.ok_or("the invariant holds on the run")?;
    Ok(Counterexample::finite(run.decode(model, &[holds], broken + 1 + more).focused(model, broken, &[holds]), broken))
}
