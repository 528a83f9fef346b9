//! Runs and their causes in JSON. Runs may be long, so they are moved into place: `json!` would copy them.

use serde_json::{Value as Json, json};

use super::timeline::{Entry, Timeline};
use crate::evidence::{
    Cause, Counterexample, Coverage, EstimateHistory, Evidence, FOREVER, Index, Link, Note, Run, Track,
};
use crate::model::{Memory, Value};

pub(super) fn failure(example: &Counterexample) -> Json {
    let mut failure = with_run(json!({}), example, &Track::repeat(false, FOREVER));
    failure["breaks_at"] = count(example.breaks_at());
    failure
}

/// The steps of a run without a cycle.
pub(super) fn finite(run: &Run) -> Json {
    with_run(json!({}), &Counterexample::finite(run.clone(), 0), &Track::repeat(false, FOREVER))["prefix"].take()
}

/// Counts past 2^64 lose their last digits, as they would in most readers.
fn count(count: Index) -> Json {
    u64::try_from(count).map_or(Json::from(count as f64), Json::from)
}

fn value(value: &Value) -> Json {
    match value {
        Value::Bool(value) => Json::from(*value),
        Value::Int(value) => Json::from(*value),
        Value::Symbol(text) | Value::Word(text) => Json::from(text.as_str()),
        Value::Absent => Json::Null,
    }
}

fn valuation(names: &[String], values: &[Value]) -> Json {
    names.iter().zip(values.iter().map(value)).collect()
}

/// The steps before the cycle, and those in it. An entry of either list may stand for many steps.
fn steps(timeline: &Timeline, content: impl Fn(&Entry) -> Json) -> (Json, Json) {
    let step = |entry: &Entry| {
        let mut step = content(entry);
        if entry.repeat > 1 {
            step["@repeat"] = count(entry.repeat);
        }
        if let Some((steps, times)) = entry.opens.filter(|opens| opens.1 != FOREVER) {
            step["@loop"] = json!({"steps": steps, "times": count(times)});
        }
        step
    };
    let turn = timeline.entries.iter().position(|entry| entry.opens.is_some_and(|opens| opens.1 == FOREVER));
    let (prefix, cycle) = timeline.entries.split_at(turn.unwrap_or(timeline.entries.len()));
    (prefix.iter().map(step).collect(), cycle.iter().map(step).collect())
}

/// `object` with the members of a run added.
fn with_run(mut object: Json, example: &Counterexample, body_false: &Track<bool>) -> Json {
    let timeline = Timeline::run(example, body_false, FOREVER);
    let (truth, values) = (&timeline.bands[0], &timeline.bands[1]);
    let (variables, defines) = values.names.split_at(values.names.len() - example.run.defines);
    (object["prefix"], object["cycle"]) = steps(&timeline, |entry| {
        let row = values.row(entry).expect("the timeline ends with the run");
        let mut state = valuation(variables, row);
        if !defines.is_empty() {
            state["@defines"] = valuation(defines, &row[variables.len()..]);
        }
        if let Some(row) = truth.row(entry).filter(|row| !row.is_empty()) {
            state["@truth"] = row.iter().map(value).collect();
        }
        if entry.marked {
            state["@body_false"] = json!(true);
        }
        state
    });
    object["bad_prefix"] = example.bad_prefix().map(count).into();
    object["subformulas"] = example.subformulas.iter().map(|subformula| subformula.text.as_str()).collect();
    object["causes"] = example.causes.iter().map(cause).collect();
    object["notes"] = example.notes.iter().map(note).collect();
    object
}

fn cause(cause: &Cause) -> Json {
    let mut object = json!({
        "agent": cause.agent,
        "formula": cause.formula,
        "knows": cause.knows,
        "step": count(cause.step()),
        "text": cause.headline(),
    });
    match &cause.evidence {
        Some(Evidence::Alternative(other)) => {
            let serves_until = (other.coverage != Coverage::All).then(|| other.serves.end());
            object["companion"] = companion(&other.refutation, &other.false_at, serves_until);
        }
        Some(Evidence::Chain(links)) if !matches!(cause.memory, Memory::Common(_)) => {
            let serves_until = (cause.at.end() > cause.step()).then(|| cause.step());
            object["companion"] = companion(&links[0].example, &Track::only(links[0].at), serves_until);
        }
        Some(Evidence::Chain(links)) => object["chain"] = chain(links),
        Some(Evidence::Estimates(history)) => object["observations"] = observations(cause, history),
        None => {}
    }
    object
}

fn companion(example: &Counterexample, body_false: &Track<bool>, serves_until: Option<Index>) -> Json {
    let mut companion = with_run(json!({}), example, body_false);
    companion["serves_until"] = serves_until.map(count).into();
    companion
}

fn chain(links: &[Link]) -> Json {
    let link = |(number, link): (usize, &Link)| {
        let body_false = if number + 1 == links.len() { Track::only(link.at) } else { Track::repeat(false, FOREVER) };
        with_run(json!({"agent": link.agent, "step": count(link.at + 1)}), &link.example, &body_false)
    };
    links.iter().enumerate().map(link).collect()
}

fn observations(cause: &Cause, history: &EstimateHistory) -> Json {
    let observation = |entry: &Entry| {
        let estimate = history.estimates.at(entry.index);
        json!({
            "sees": valuation(&cause.view.names, cause.view.rows.at(entry.index)),
            "possible_states": estimate.count,
            "examples": estimate.samples.iter().map(|state| valuation(&history.names, state)).collect::<Json>(),
        })
    };
    steps(&Timeline::revelation(cause, history), observation).0
}

fn note(note: &Note) -> Json {
    let step = |at: &Index| count(at + 1);
    let mut object = match note {
        Note::DeadEnd(at) => json!({"kind": "dead_end", "step": step(at)}),
        Note::SilentLoop(agent, from) => json!({"kind": "unobservable_loop", "agent": agent, "step": step(from)}),
        Note::NoWord(agent, at) => json!({"kind": "no_fair_alternative", "agent": agent, "step": step(at)}),
        Note::Unshown(formula, value, at) => {
            json!({"kind": "branching", "formula": formula, "value": value, "step": step(at)})
        }
        Note::MoreCauses(count) => json!({"kind": "more_causes", "count": count}),
    };
    object["text"] = json!(note.sentence());
    object
}
