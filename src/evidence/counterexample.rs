//! A replayed counterexample, in the model's own names and values.

use std::sync::Arc;

use super::checked_run::CheckedRun;
use super::oracle::Pairing;
use super::track::{FOREVER, Index, Track};
use super::truth::Truth;
use crate::model::{Agent, AgentId, Memory, Model, Position, Recall, Value};

/// The signal that names the event of a position, in event automata.
pub(crate) const EVENT: &str = "@event";

/// One value for each name of some list.
pub(crate) type Row = Arc<Vec<Value>>;

/// A run of the model: a prefix, then a cycle that repeats for ever. Steps are numbered from 1.
///
/// Repetitions are stored once, so the prefix can be far too long to go through step by step.
#[derive(Clone, Debug)]
pub struct Run {
    /// The model's variables, its signals that start with `@`, and last the DEFINEs.
    pub(crate) names: Vec<String>,
    /// How many DEFINEs the property names.
    pub(crate) defines: usize,
    /// For each name, whether the formula reads it.
    pub(crate) read: Vec<bool>,
    /// For each name, whether it gives an atom its value where the formula breaks.
    pub(crate) decisive: Vec<bool>,
    pub(crate) rows: Track<Row>,
    /// The same steps as bits.
    pub(crate) positions: Track<Position>,
}

impl Run {
    /// The names of the model's variables.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.names[..self.names.len() - self.defines].iter().map(String::as_str).filter(|name| !name.starts_with('@'))
    }

    /// The value of `variable` at `step`, which may lie in any round of the cycle. A DEFINE that the
    /// property names will do too. It is `None` if the run has no such variable or step.
    pub fn value(&self, step: u128, variable: &str) -> Option<&Value> {
        let index = step.checked_sub(1).filter(|&index| index < self.rows.len())?;
        Some(&self.rows.at(index)[self.names.iter().position(|name| name == variable)?])
    }

    /// The number of steps before the cycle.
    pub fn prefix_len(&self) -> u128 {
        self.rows.extent() - self.cycle_len()
    }

    /// The number of steps in the cycle. It is 0 for a finite run, which an invariant has and a CTL property may have.
    pub fn cycle_len(&self) -> u128 {
        self.rows.cycle().map_or(0, |cycle| cycle.period())
    }
}

/// A run on which a property fails, and why. It has been replayed against the model and the formula.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub(crate) run: Run,
    pub(crate) breaks_at: Index,
    /// The length of the shortest prefix that shows the failure; [`FOREVER`] if it takes the cycle.
    pub(crate) horizon: Index,
    pub(crate) subformulas: Vec<Subformula>,
    pub(crate) causes: Vec<Cause>,
    pub(crate) notes: Vec<Note>,
}

impl Counterexample {
    pub(crate) fn finite(run: Run, breaks_at: Index) -> Counterexample {
        let horizon = run.rows.extent();
        Counterexample { run, breaks_at, horizon, subformulas: Vec::new(), causes: Vec::new(), notes: Vec::new() }
    }

    /// The run.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The step at which the property breaks. For `G f` it is the first at which `f` is false.
    pub fn breaks_at(&self) -> u128 {
        self.breaks_at + 1
    }

    /// For a safety failure, the number of steps after which the property is false however the run goes on.
    pub fn bad_prefix(&self) -> Option<u128> {
        (self.horizon != FOREVER).then_some(self.horizon)
    }

    /// The `K` subformulas that are to blame, earliest first. Of many, only the first few are given.
    pub fn causes(&self) -> &[Cause] {
        &self.causes
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Subformula {
    pub text: String,
    pub truth: Track<Truth>,
    /// A rank for display: 2 for a blamed K or its body, plus 1 if the subformula is blamed itself.
    pub interest: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    /// The failure needs the stuttering after this position.
    DeadEnd(Index),
    /// The failure needs a loop in which this agent sees nothing, from this position on.
    SilentLoop(String, Index),
    /// This agent knows at this position only because the other paths are no words.
    NoWord(String, Index),
    /// This CTL subformula has this value at this position, which the run cannot show.
    Unshown(String, bool, Index),
    /// The number of further causes, which are not explained.
    MoreCauses(usize),
}

/// Something that an agent knows, or does not know, and that makes a property fail.
#[derive(Clone, Debug)]
pub struct Cause {
    pub(crate) agent: String,
    pub(crate) memory: Memory,
    pub(crate) formula: String,
    pub(crate) body: String,
    pub(crate) knows: bool,
    /// The body is false on the run itself, wherever the K is to blame.
    pub(crate) untrue: bool,
    /// The positions at which the K is to blame. There is at least one.
    pub(crate) at: Track<bool>,
    pub(crate) view: View,
    /// Missing if it would have taken too long, or needs BDDs that the replay did without.
    pub(crate) evidence: Option<Evidence>,
}

impl Cause {
    /// A cause without evidence. `texts` are those of the K and of its body.
    pub(super) fn new(agent: &Agent, run: &CheckedRun, texts: (String, String), knows: bool, at: Track<bool>) -> Cause {
        let ((formula, body), view) = (texts, View::new(agent, run));
        let (agent, memory) = (agent.name.clone(), agent.memory.clone());
        Cause { agent, memory, formula, body, knows, untrue: false, at, view, evidence: None }
    }

    /// The agent's name.
    pub fn agent(&self) -> &str {
        &self.agent
    }

    /// The source text of the `K` subformula.
    pub fn formula(&self) -> &str {
        &self.formula
    }

    /// Whether the trouble is that the agent knows, rather than that it does not.
    pub fn knows(&self) -> bool {
        self.knows
    }

    /// The first step at which this is to blame.
    pub fn step(&self) -> u128 {
        self.at.first().unwrap_or(0) + 1
    }

    /// Where the agent does not know: another run, which looks the same to it as far as [`Cause::step`] at
    /// least, and on which the body of the `K` is false. It is `None` also if finding one was too costly.
    ///
    /// To an agent without perfect recall, one step of that run looks like this step. For common knowledge it is the
    /// run at the end of a chain of such steps.
    pub fn companion(&self) -> Option<&Run> {
        match &self.evidence {
            Some(Evidence::Alternative(alternative)) => Some(&alternative.refutation.run),
            Some(Evidence::Chain(links)) => links.last().map(|link| &link.example.run),
            _ => None,
        }
    }
}

/// What an agent observes along a run.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub names: Vec<String>,
    pub clocked: bool,
    pub rows: Track<Row>,
}

impl View {
    fn new(agent: &Agent, run: &CheckedRun) -> View {
        let names = agent.observes.iter().map(|signal| signal.name.clone()).collect();
        View { names, clocked: agent.recall == Recall::Sync, rows: run.rows(&agent.observes) }
    }
}

/// A position of a run, which looks the same to `agent` as the one before it in a chain.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub agent: String,
    pub at: Index,
    /// For the last link a counterexample to the body of the K, and else just the run.
    pub example: Counterexample,
}

impl Link {
    pub(super) fn new(model: &Model, id: AgentId, run: &CheckedRun, at: Index, last: Option<Counterexample>) -> Link {
        let plain =
            || Counterexample { horizon: at + 1, ..Counterexample::finite(run.decode(model, &[], FOREVER), at) };
        Link { agent: model.agent(id).name.clone(), at, example: last.unwrap_or_else(plain) }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    Alternative(Box<ExplainedAlternative>),
    /// For agents without perfect recall. It starts at the first blamed position, and is never empty.
    Chain(Vec<Link>),
    Estimates(EstimateHistory),
}

/// An alternative: a run that an agent cannot tell from the one being explained.
#[derive(Clone, Debug)]
pub(crate) struct ExplainedAlternative {
    /// The run, as a counterexample to the body of the K at the positions `false_at`.
    pub refutation: Counterexample,
    pub false_at: Track<bool>,
    /// The blamed positions of the real run that look like one of `false_at`.
    pub serves: Track<bool>,
    pub coverage: Coverage,
    /// The two runs side by side: whether the real run, and whether the alternative, takes a step.
    pub alignment: Track<(bool, bool)>,
}

impl ExplainedAlternative {
    /// Extends the alignment after the last of `false_at` by as much of the alternative as makes the body false.
    pub(super) fn new(refutation: Counterexample, pairing: Pairing) -> ExplainedAlternative {
        let Pairing { false_at, serves, coverage, mut alignment } = pairing;
        if alignment.len() != FOREVER {
            let taken = alignment.flat_map(|steps| steps.1.then_some(())).len();
            let horizon = refutation.horizon;
            alignment
                .push(vec![(false, true)], if horizon == FOREVER { FOREVER } else { horizon.saturating_sub(taken) });
        }
        ExplainedAlternative { refutation, false_at, serves, coverage, alignment }
    }
}

/// Whether one alternative serves all blamed positions, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    All,
    /// Later positions need other runs.
    Several,
    /// Any finite number of positions have an alternative in common, but all together have no fair one.
    Unfair,
    /// The search for a single alternative was given up.
    Unsettled,
    /// Other alternatives serve the later positions, and a single one was not looked for.
    Part,
    /// The alternative serves any finite number of positions, if it stays on an unfair cycle for long enough.
    Live,
}

/// An agent's estimate at each position, up to the one at which it knows.
#[derive(Clone, Debug)]
pub(crate) struct EstimateHistory {
    /// The unobserved variables that bear on the K, those that its body reads first.
    pub names: Vec<String>,
    /// How many of `names` the body reads.
    pub read: usize,
    pub estimates: Track<Arc<EstimateSummary>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct EstimateSummary {
    /// The number of states, in decimal.
    pub count: String,
    pub samples: Vec<Vec<Value>>,
}
