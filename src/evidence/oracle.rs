//! What the replay asks about other runs than the one before it.

use rustc_hash::FxHashMap;

use super::checked_run::CheckedRun;
use super::counterexample::{Coverage, EstimateHistory};
use super::track::{Index, Track};
use super::truth::Truth;
use crate::logic::Formula;
use crate::model::{AgentId, Position};

/// A K whose value, the same at all positions of `at`, is to blame.
pub(super) struct Suspect {
    pub formula: Formula,
    pub agent: AgentId,
    pub body: Formula,
    pub knows: bool,
    pub at: Track<bool>,
}

/// How a run answers another for an agent with perfect recall.
pub(super) struct Pairing {
    /// Its positions at which the body is false.
    pub false_at: Track<bool>,
    /// The positions of the first run that look like one of those.
    pub serves: Track<bool>,
    pub coverage: Coverage,
    /// Whether the first run, and whether this one, takes a step.
    pub alignment: Track<(bool, bool)>,
}

/// A position of a run, which looks to `agent` like the one before it in a chain.
pub(super) struct Hop<R> {
    pub agent: AgentId,
    pub run: R,
    pub at: Index,
}

/// Why an agent does not know. `R` stands for a run.
pub(super) enum Doubt<R> {
    Alternative(R, Pairing),
    /// For agents without perfect recall: from the first blamed position to one where the body is false.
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
    fn knowledge(
        &mut self,
        trace: &CheckedRun,
        nodes: &[Formula],
        horizon: Index,
    ) -> Result<FxHashMap<Formula, Track<Truth>>, String>;

    /// The runs that show a K to be false where [`Oracle::knowledge`] said so. `effort` bounds the search for one run
    /// that serves for ever.
    fn doubt(&mut self, trace: &CheckedRun, suspect: &Suspect, effort: u64) -> Option<Doubt<Track<Position>>>;

    /// The states that an agent holds possible until it knows, if they can be counted.
    fn revelation(&mut self, _: &CheckedRun, _: &Suspect) -> Option<EstimateHistory> {
        None
    }

    /// Whether the agent is found to know only because the paths on which the body is false are no words.
    fn rests_on_liveness(&mut self, _: &CheckedRun, _: &Suspect) -> bool {
        false
    }
}
