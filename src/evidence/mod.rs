//! Replays and explains counterexamples.
//!
//! An engine's lasso is checked against the circuit (`trace`) and the satisfaction relation (`truth`, `replay`; for CTL,
//! `branching`). An `oracle` gives the K's their values: a `pool` of witness runs with a SAT solver (`likeness`, `leak`),
//! or `subsets` of the states of a BDD `system` (`follow`, `layers`). Then `blame` finds the K's that make the formula
//! false, and `cause` gives evidence for each: a `companion` run or a chain of runs, which are replayed in turn, or the
//! `estimate`s that lead to knowledge. None of it shares search code with the engines, and all of it works on
//! compressed `track`s.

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
pub(crate) use runs::{Alternative, Fact, Runs};
pub(crate) use system::{Bodies, Body};
pub(crate) use track::{FOREVER, Index, Piece, Track};
pub(crate) use truth::Truth;

use crate::budget;
use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Claim, Formula, Node, Property};
use crate::model::{Lasso, Lit, Model, Position};
use crate::product::Paths;
use crate::tuning;
use cause::Explainer;
use checked_run::RunChecker;
use exact::ExactOracle;
use oracle::Oracle;
use pool::Pool;
use replay::{Replayer, atoms};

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
    let case = Failure::new(problem, property, root, Runs { lasso, alternatives, facts: &[] });
    case.pool().is_ok_and(|mut pool| case.is_refuted(&mut pool))
}

/// Whether a replay soon shows that `lasso` is a word on which a KMTL property is false.
pub(crate) fn refutes(bodies: &mut dyn Bodies, problem: &Problem, property: &Property, lasso: &Lasso) -> bool {
    let Claim::Kmtl(root) = property.claim else { return false };
    let case = Failure::new(problem, property, root, lasso.into());
    let replay =
        || confirms(problem, property, lasso, &[]) || case.is_refuted(&mut ExactOracle::new(bodies, problem, property));
    budget::attempt(tuning::guess_replay_effort() + budget::spent() / 8, replay) == Some(true)
}

/// A finite run of the model in its own names, once it has been checked.
pub(crate) fn finite_run(model: &Model, lasso: &Lasso) -> Result<Run, Error> {
    let trace = RunChecker::new(model, &[], &[]).replay(&lasso.into(), Paths::Any);
    let trace = trace.map_err(|fault| Error::Internal(format!("a run does not replay: {fault}")))?;
    Ok(trace.decode(model, &[], FOREVER))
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
        let checker = RunChecker::new(&problem.model, &property.defines, &atoms(problem, root));
        Failure { problem, property, root, runs, positions: runs.lasso.into(), checker }
    }

    fn pool(&self) -> Result<Pool<'_>, String> {
        let run = self.checker.replay(&self.positions, Paths::Fair)?;
        if run.len() != FOREVER {
            return Err("the run has no cycle".into());
        }
        Pool::new(self.problem, &self.checker, &run, self.runs.alternatives)
    }

    fn is_refuted(&self, oracle: &mut dyn Oracle) -> bool {
        let mut replayer = Replayer { problem: self.problem, checker: &self.checker, oracle };
        replayer.refute(&self.positions, self.root, &Track::only(0)).is_ok()
    }

    fn explain_by(&self, oracle: &mut dyn Oracle) -> Result<Counterexample, String> {
        let replayer = Replayer { problem: self.problem, checker: &self.checker, oracle };
        Explainer { replayer, labels: &self.property.labels }.explain(&self.positions, self.root)
    }

    /// Lets the solver prove K's as far as the run was written out, and a round further.
    fn prove(&self, pool: &mut Pool) {
        let written: usize = self.runs.lasso.prefix.iter().map(|stretch| stretch.positions.len()).sum();
        pool.prove_up_to(tuning::leak_depth().min(written + 2 * self.runs.lasso.cycle.len()));
    }

    /// Uses BDDs where they cost little, and where nothing else will do.
    fn explain(&self, bodies: &mut dyn Bodies) -> Result<Counterexample, String> {
        let (Problem { model, formulas, .. }, mut pool) = (self.problem, self.pool()?);
        if !formulas.subformulas(self.root).iter().any(|&node| matches!(formulas.node(node), Node::Knows(..))) {
            return self.explain_by(&mut pool);
        }
        let (shown, ready) = (self.is_refuted(&mut pool), bodies.is_ready());
        let mut exactly = || self.explain_by(&mut ExactOracle::new(bodies, self.problem, self.property));
        if (shown || !ready)
            && (ready || model.bit_count() <= tuning::detailed_model_bits())
            && let Some(explained) = budget::attempt(tuning::detail_effort(), &mut exactly)
        {
            return explained;
        }
        let proved = |pool: &mut Pool| {
            self.prove(pool);
            self.is_refuted(pool)
        };
        if shown || !ready && proved(&mut pool) {
            return self.explain_by(&mut pool);
        }
        log::debug!("{}: the runs do not settle the K's, so the replay takes BDDs", self.property.name);
        exactly()
    }
}

/// A finite run, up to its first position without `holds`. If that reads an input, the position must have a successor.
fn violation(model: &Model, property: &Property, lasso: &Lasso, holds: Lit) -> Result<Counterexample, String> {
    let more = Index::from(model.reads_input(holds));
    let trace = RunChecker::new(model, &property.defines, &[holds]).replay(&lasso.into(), Paths::Any)?;
    let broken = trace.truth(!holds).first().filter(|&at| at + more < trace.len());
    let broken = broken.ok_or("the invariant holds on the run")?;
    Ok(Counterexample::finite(
        trace.decode(model, &[holds], broken + 1 + more).focused(model, broken, &[holds]),
        broken,
    ))
}
