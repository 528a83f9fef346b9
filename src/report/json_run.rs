//! Runs and their causes in JSON.

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::timeline::{Entry, Timeline};
use crate::evidence::{self, Counterexample, Coverage, EstimateHistory, Evidence, FOREVER, Index, Note, Track};
use crate::model::{Memory, Value};

type Valuation = Map<String, Json>;

/// Counts past 2^64 lose their last digits, as they would in most readers.
#[derive(Serialize)]
#[serde(untagged)]
enum Count {
    Exact(u64),
    Rounded(f64),
}

impl From<Index> for Count {
    fn from(count: Index) -> Count {
        u64::try_from(count).map_or(Count::Rounded(count as f64), Count::Exact)
    }
}

#[derive(Serialize)]
pub(super) struct Failure<'a> {
    #[serde(flatten)]
    run: Run<'a>,
    breaks_at: Count,
}

#[derive(Serialize)]
struct Run<'a> {
    prefix: Vec<Step>,
    cycle: Vec<Step>,
    bad_prefix: Option<Count>,
    subformulas: Vec<&'a str>,
    causes: Vec<Cause<'a>>,
    notes: Vec<Remark<'a>>,
}

/// An entry of a list of steps, which may stand for many.
#[derive(Serialize)]
pub(super) struct Folded<T> {
    #[serde(flatten)]
    content: T,
    #[serde(rename = "@repeat", skip_serializing_if = "Option::is_none")]
    repeat: Option<Count>,
    #[serde(rename = "@loop", skip_serializing_if = "Option::is_none")]
    opens: Option<Loop>,
}

#[derive(Serialize)]
struct Loop {
    steps: usize,
    times: Count,
}

pub(super) type Step = Folded<State>;

#[derive(Serialize)]
pub(super) struct State {
    #[serde(flatten)]
    variables: Valuation,
    #[serde(rename = "@defines", skip_serializing_if = "Map::is_empty")]
    defines: Valuation,
    #[serde(rename = "@truth", skip_serializing_if = "Vec::is_empty")]
    truth: Vec<Json>,
    #[serde(rename = "@body_false", skip_serializing_if = "std::ops::Not::not")]
    body_false: bool,
}

#[derive(Serialize)]
struct Cause<'a> {
    agent: &'a str,
    formula: &'a str,
    knows: bool,
    step: Count,
    text: String,
    #[serde(flatten)]
    evidence: Option<Grounds<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Grounds<'a> {
    Companion {
        #[serde(flatten)]
        run: Run<'a>,
        serves_until: Option<Count>,
    },
    Chain(Vec<Link<'a>>),
    Observations(Vec<Folded<Observation<'a>>>),
}

#[derive(Serialize)]
struct Link<'a> {
    agent: &'a str,
    step: Count,
    #[serde(flatten)]
    run: Run<'a>,
}

#[derive(Serialize)]
struct Observation<'a> {
    sees: Valuation,
    possible_states: &'a str,
    examples: Vec<Valuation>,
}

#[derive(Serialize)]
struct Remark<'a> {
    #[serde(flatten)]
    topic: Topic<'a>,
    text: String,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Topic<'a> {
    DeadEnd { step: Count },
    UnobservableLoop { agent: &'a str, step: Count },
    NoFairAlternative { agent: &'a str, step: Count },
    Branching { formula: &'a str, value: bool, step: Count },
    MoreCauses { count: usize },
}

impl<'a> From<&'a Counterexample> for Failure<'a> {
    fn from(example: &'a Counterexample) -> Failure<'a> {
        Failure { run: run(example, &Track::repeat(false, FOREVER)), breaks_at: example.breaks_at().into() }
    }
}

/// The steps of a run without a cycle.
pub(super) fn finite(finite: &evidence::Run) -> Vec<Step> {
    run(&Counterexample::finite(finite.clone(), 0), &Track::repeat(false, FOREVER)).prefix
}

fn value(value: &Value) -> Json {
    match value {
        Value::Bool(value) => Json::from(*value),
        Value::Int(value) => Json::from(*value),
        Value::Symbol(text) | Value::Word(text) => Json::from(text.as_str()),
        Value::Absent => Json::Null,
    }
}

fn valuation(names: &[String], values: &[Value]) -> Valuation {
    names.iter().cloned().zip(values.iter().map(value)).collect()
}

/// The steps before the cycle, and those in it.
fn steps<T>(timeline: &Timeline, content: impl Fn(&Entry) -> T) -> (Vec<Folded<T>>, Vec<Folded<T>>) {
    let step = |entry: &Entry| Folded {
        content: content(entry),
        repeat: (entry.repeat > 1).then(|| entry.repeat.into()),
        opens: entry.opens.filter(|opens| opens.1 != FOREVER).map(|(steps, times)| Loop { steps, times: times.into() }),
    };
    let turn = timeline.entries.iter().position(|entry| entry.opens.is_some_and(|opens| opens.1 == FOREVER));
    let (prefix, cycle) = timeline.entries.split_at(turn.unwrap_or(timeline.entries.len()));
    (prefix.iter().map(step).collect(), cycle.iter().map(step).collect())
}

fn run<'a>(example: &'a Counterexample, body_false: &Track<bool>) -> Run<'a> {
    let timeline = Timeline::run(example, body_false, FOREVER);
    let (truth, values) = (&timeline.bands[0], &timeline.bands[1]);
    let (variables, defines) = values.names.split_at(values.names.len() - example.run.defines);
    let (prefix, cycle) = steps(&timeline, |entry| {
        let row = values.row(entry).expect("the timeline ends with the run");
        State {
            variables: valuation(variables, row),
            defines: valuation(defines, &row[variables.len()..]),
            truth: truth.row(entry).map_or_else(Vec::new, |row| row.iter().map(value).collect()),
            body_false: entry.marked,
        }
    });
    Run {
        prefix,
        cycle,
        bad_prefix: example.bad_prefix().map(Count::from),
        subformulas: example.subformulas.iter().map(|subformula| subformula.text.as_str()).collect(),
        causes: example.causes.iter().map(cause).collect(),
        notes: example.notes.iter().map(remark).collect(),
    }
}

fn cause(cause: &evidence::Cause) -> Cause<'_> {
    let evidence = cause.evidence.as_ref().map(|evidence| match evidence {
        Evidence::Alternative(companion) => Grounds::Companion {
            run: run(&companion.refutation, &companion.false_at),
            serves_until: (companion.coverage != Coverage::All).then(|| companion.serves.end().into()),
        },
        Evidence::Chain(links) if !matches!(cause.memory, Memory::Common(_)) => Grounds::Companion {
            run: run(&links[0].example, &Track::only(links[0].at)),
            serves_until: (cause.at.end() > cause.step()).then(|| cause.step().into()),
        },
        Evidence::Chain(links) => Grounds::Chain(chain(links)),
        Evidence::Estimates(revelation) => Grounds::Observations(observations(cause, revelation)),
    });
    let (agent, formula, text) = (&cause.agent, &cause.formula, cause.headline());
    Cause { agent, formula, knows: cause.knows, step: cause.step().into(), text, evidence }
}

fn chain<'a>(links: &'a [evidence::Link]) -> Vec<Link<'a>> {
    let link = |(number, link): (usize, &'a evidence::Link)| {
        let body_false = if number + 1 == links.len() { Track::only(link.at) } else { Track::repeat(false, FOREVER) };
        Link { agent: &link.agent, step: (link.at + 1).into(), run: run(&link.example, &body_false) }
    };
    links.iter().enumerate().map(link).collect()
}

fn observations<'a>(cause: &evidence::Cause, revelation: &'a EstimateHistory) -> Vec<Folded<Observation<'a>>> {
    let observation = |entry: &Entry| {
        let estimate = revelation.estimates.at(entry.index);
        Observation {
            sees: valuation(&cause.view.names, cause.view.rows.at(entry.index)),
            possible_states: &estimate.count,
            examples: estimate.samples.iter().map(|state| valuation(&revelation.names, state)).collect(),
        }
    };
    steps(&Timeline::revelation(cause, revelation), observation).0
}

fn remark(note: &Note) -> Remark<'_> {
    let step = |at: &Index| Count::from(at + 1);
    let topic = match note {
        Note::DeadEnd(at) => Topic::DeadEnd { step: step(at) },
        Note::SilentLoop(agent, from) => Topic::UnobservableLoop { agent, step: step(from) },
        Note::NoWord(agent, at) => Topic::NoFairAlternative { agent, step: step(at) },
        Note::Unshown(formula, value, at) => Topic::Branching { formula, value: *value, step: step(at) },
        Note::MoreCauses(count) => Topic::MoreCauses { count: *count },
    };
    Remark { topic, text: note.sentence() }
}
