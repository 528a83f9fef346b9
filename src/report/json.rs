//! The JSON form, as `docs/json.md` describes it.

use std::fmt::Write;

use serde_json::{Value as Json, json};

use super::json_run;
use crate::engine::{Delay, Info};
use crate::error::is_unprintable;
use crate::portfolio::{Outcome, Report};

impl Report {
    /// One JSON document with all results and warnings, ending in a newline.
    pub fn to_json(&self) -> String {
        let results = self.outcomes.iter().map(entry).collect();
        document(&Json::from_iter([("results", results), ("warnings", json!(self.warnings))]))
    }
}

impl Info {
    /// One JSON document, ending in a newline. What a limit left open is `null`.
    pub fn to_json(&self) -> String {
        let mut measures = json!({
            "variables": self.variables,
            "inputs": self.inputs,
            "bits": self.bits,
            "reachable_states": self.reachable_states,
            "diameter": self.diameter,
            "dead_ends": self.dead_ends,
            "fair_path": self.fair_path,
        });
        if let Some(run) = &self.dead_end_run {
            measures["dead_end_run"] = json_run::finite(run);
        }
        if let Some(reason) = &self.unknown {
            measures["reason"] = json!(reason);
        }
        measures["warnings"] = json!(self.warnings);
        document(&measures)
    }
}

/// JSON may be read on a terminal too, so all that one would obey is escaped.
pub(super) fn document(content: &Json) -> String {
    let json = serde_json::to_string_pretty(content).expect("all keys are strings");
    let mut text = String::with_capacity(json.len() + 1);
    for character in json.chars() {
        if character != '\n' && is_unprintable(character) {
            let _ = write!(text, "\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text + "\n"
}

fn entry(outcome: &Outcome) -> Json {
    let mut entry = json!({"name": outcome.name, "formula": outcome.formula, "verdict": outcome.verdict.word()});
    if let Some(reason) = outcome.verdict.reason() {
        entry["reason"] = json!(reason);
    }
    if let Some(delay) = outcome.delay {
        (entry["min_delay"], entry["diagnosable"]) = match delay {
            Delay::Steps(steps) => (json!(steps), json!("bounded")),
            Delay::Unbounded => (Json::Null, json!("eventually")),
            Delay::Never => (Json::Null, json!("no")),
        };
    }
    entry["method"] = json!(outcome.method);
    entry["statistics"] = outcome.statistics.iter().copied().collect();
    entry["seconds"] = json!(outcome.time.as_secs_f64());
    entry["explanation_seconds"] = json!(outcome.explanation_time.as_secs_f64());
    if let Some(example) = &outcome.counterexample {
        entry["counterexample"] = json_run::failure(example);
    }
    entry
}
