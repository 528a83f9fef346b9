//! The interface through which the replay evaluates K's, which depend on runs other than the one being replayed.

use rustc_hash::FxHashMap;

use super::checked_run::CheckedRun;
use super::counterexample::{Coverage, EstimateHistory};
use super::track::{Index, Track};
use super::truth::Truth;
use crate::logic::Formula;
use crate::model::{AgentId, Position};

/// The truth of some subformulas at each position of a run.
pub(super) type Truths = FxHashMap<Formula, Track<Truth>>;

/// A K that is to blame for a failure. It has the value `knows` at all positions of `at`.
pub(super) struct Suspect {
    pub formula: Formula,
    pub agent: AgentId,
    pub body: Formula,
    pub knows: bool,
    pub at: Track<bool>,
}

/// How an alternative matches the real run, for an agent with perfect recall.
pub(super) struct Pairing {
    /// The positions of the alternative at which the body is false.
    pub false_at: Track<bool>,
    /// The positions of the real run that look like one of `false_at`.
    pub serves: Track<bool>,
    pub coverage: Coverage,
    /// The two runs side by side: whether the real run, and whether the alternative, takes a step.
    pub alignment: Track<(bool, bool)>,
}

/// A position of a run, which looks to `agent` like the one before it in a chain.
pub(super) struct Hop<R> {
    pub agent: AgentId,
    pub run: R,
    pub at: Index,
}

/// The runs that show why an agent does not know. `R` stands for a run.
pub(super) enum Doubt<R> {
    Alternative(R, Pairing),
    /// For agents without perfect recall: hops from the first blamed position to one where the body is false.
    Chain(Vec<Hop<R>>),
}

impl<R> Doubt<R> {
    pub fn map<S>(self, mut change: impl FnMut(R) -> S) -> Doubt<S> {
        match self {
            Doubt::Alternative(run, pairing) => Doubt::Alternative(change(run), pairing),
            Doubt::Chain(hops) => Doubt::Chain(
                hops.into_iter().map(|Hop { agent, run, at }| Hop { agent, run: change(run), at }).collect(),
            ),
        }
    }
}

/// Evaluates K's. Every run that it offers is checked again.
pub(super) trait Oracle {
    /// The truth of the K's among `nodes` on the first `horizon` positions of a word. It may leave some open.
    fn knowledge(&mut self, run: &CheckedRun, nodes: &[Formula], horizon: Index) -> Result<Truths, String>;

    /// The runs that show a K to be false where [`Oracle::knowledge`] said so. `effort` bounds the search for a single
    /// alternative that serves infinitely many positions.
    fn doubt(&mut self, run: &CheckedRun, suspect: &Suspect, effort: u64) -> Option<Doubt<Track<Position>>>;

    /// The agent's estimates up to the position at which it knows, if this oracle can count them.
    fn estimate_history(&mut self, _: &CheckedRun, _: &Suspect) -> Option<EstimateHistory> {
        None
    }

    /// Whether the agent is found to know only because the paths on which the body is false are no words.
    fn rests_on_liveness(&mut self, _: &CheckedRun, _: &Suspect) -> bool {
        false
    }
}
