//! Checks that a formula is false on a run, and finds how much of the run that takes.

use super::checked_run::{CheckedRun, RunChecker, Sight};
use super::likeness::distinct_histories;
use super::oracle::{Oracle, Pairing, Truths};
use super::track::{FOREVER, Index, Track};
use super::truth::{Future, Valuation};
use crate::input::Problem;
use crate::logic::{Formula, Node};
use crate::model::Position;

/// A run on which a formula has been found false.
pub(super) struct Refutation {
    pub run: CheckedRun,
    /// The truth of each subformula. It is open where the first `horizon` positions do not decide it.
    pub valuation: Valuation,
    /// The length of the shortest prefix that makes the formula false; [`FOREVER`] if no prefix does.
    pub horizon: Index,
}

pub(super) struct Replayer<'a> {
    pub problem: &'a Problem,
    pub checker: &'a RunChecker<'a>,
    pub oracle: &'a mut dyn Oracle,
}

impl Replayer<'_> {
    /// Checks that `positions` is a word of the model, and that `root` is false at each position of `at`.
    pub fn refute(
        &mut self,
        positions: &Track<Position>,
        root: Formula,
        at: &Track<bool>,
    ) -> Result<Refutation, String> {
        let formulas = &self.problem.formulas;
        let nodes = formulas.subformulas(root);
        let run = self.checker.word(positions)?;
        let evaluate = |leaves: &Truths, horizon| {
            let valuation =
                Valuation::new(formulas, &nodes, Future::OpenFrom(horizon), |leaf, _| leaves[&leaf].clone());
            at.minus(&valuation.holds(!root)).first().is_none().then_some(valuation)
        };

        // Prefixes of doubling length come first, so a safety failure needs no estimate beyond twice its length.
        let (mut too_few, mut horizon) = (at.end().saturating_sub(1), at.end());
        while horizon < run.extent() {
            let leaves = self.leaves(&run, &nodes, horizon)?;
            if let Some(valuation) = evaluate(&leaves, horizon) {
                let (valuation, horizon) = least(too_few, horizon, valuation, |horizon| evaluate(&leaves, horizon));
                return Ok(Refutation { run, valuation, horizon });
            }
            (too_few, horizon) = (horizon, 2 * horizon);
        }
        let leaves = self.leaves(&run, &nodes, FOREVER)?;
        let whole = evaluate(&leaves, FOREVER).ok_or("the formula is true on the run")?;
        // If any prefix makes the formula false, so does the one that gives each operator its full lookahead.
        let extent = whole.extent();
        let lookahead = |&node: &Formula| match formulas.node(node) {
            Node::Next(_) => 1,
            Node::Until(_, _, within) => extent + Index::from(within.high.unwrap_or(within.low)),
            _ => 0,
        };
        let enough = nodes.iter().map(lookahead).fold(at.end(), Index::saturating_add);
        let (valuation, horizon) = match (enough < FOREVER).then(|| evaluate(&leaves, enough)).flatten() {
            Some(valuation) => least(too_few, enough, valuation, |horizon| evaluate(&leaves, horizon)),
            None => (whole, FOREVER),
        };
        Ok(Refutation { run, valuation, horizon })
    }

    /// Checks that the alternative `positions` refutes `knows` where it serves `run`: it is a word, its positions
    /// `false_at` have the same histories as the served ones, and the body is false there.
    pub fn check_alternative(
        &mut self,
        run: &CheckedRun,
        knows: Formula,
        positions: &Track<Position>,
        Pairing { serves: at, false_at, .. }: &Pairing,
    ) -> Result<Refutation, String> {
        let Node::Knows(agent, body) = self.problem.formulas.node(knows) else { unreachable!("only a K has a body") };
        let agent = self.problem.model.agent(agent);
        let other = self.refute(positions, body, false_at).map_err(|fault| format!("in a companion run, {fault}"))?;
        if !marked_history(&run.sights(agent), at).equals(&marked_history(&other.run.sights(agent), false_at)) {
            return Err("a companion run has other observations".into());
        }
        Ok(other)
    }

    /// The truth of the atoms and the K's among `nodes`, on the first `horizon` positions.
    fn leaves(&mut self, run: &CheckedRun, nodes: &[Formula], horizon: Index) -> Result<Truths, String> {
        let mut leaves = self.oracle.knowledge(run, nodes, horizon)?;
        for &node in nodes {
            if let Node::Atom(lit) = self.problem.formulas.node(node) {
                leaves.insert(node, run.truth(lit).map(|&value| value.into()));
            }
        }
        Ok(leaves)
    }
}

/// Bisects for the least horizon above `too_few` that gives a result, given that `enough` gives `found`.
fn least<T>(mut too_few: Index, mut enough: Index, mut found: T, attempt: impl Fn(Index) -> Option<T>) -> (T, Index) {
    while too_few + 1 < enough {
        let middle = too_few.midpoint(enough);
        match attempt(middle) {
            Some(result) => (found, enough) = (result, middle),
            None => too_few = middle,
        }
    }
    (found, enough)
}

/// A run's observations up to its last marked position, with a `None` after each history that has a mark.
/// Where two runs agree on this, each marked position of one looks like a marked position of the other.
fn marked_history(sights: &Track<Option<Sight>>, marks: &Track<bool>) -> Track<Option<Sight>> {
    let marks = distinct_histories(sights, marks);
    let cues = sights.zip(&marks, |sight, &mark| (sight.clone(), mark)).slice(0, marks.end());
    cues.flat_map(|(sight, mark)| sight.clone().map(Some).into_iter().chain(mark.then_some(None)))
}
