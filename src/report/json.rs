//! The JSON form, as `docs/json.md` describes it.

use std::fmt::Write;

use serde_json::{Map, Value as Json, json};

use super::wording::is_unprintable;
use crate::outcome::{Delay, Info, Outcome, Report};

impl Report {
    /// One JSON document with all results and warnings, ending in a newline.
    pub fn to_json(&self) -> String {
        let results: Vec<Json> = self.outcomes.iter().map(outcome).collect();
        document(&json!({"results": results, "warnings": self.warnings}))
    }
}

impl Info {
    /// One JSON document, ending in a newline. What a limit left open is `null`.
    pub fn to_json(&self) -> String {
        let mut info = json!({
            "variables": self.variables,
            "inputs": self.inputs,
            "bits": self.bits,
            "reachable_states": self.reachable_states,
            "diameter": self.diameter,
            "dead_ends": self.dead_ends,
            "fair_path": self.fair_path,
        });
        if let Some(reason) = &self.unknown {
            info["reason"] = json!(reason);
        }
        info["warnings"] = json!(self.warnings);
        document(&info)
    }
}

/// JSON may be read on a terminal too, so all that one would obey is escaped.
fn document(json: &Json) -> String {
    let mut text = String::new();
    for character in format!("{json:#}\n").chars() {
        if character != '\n' && is_unprintable(character) {
            let _ = write!(text, "\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}

fn outcome(outcome: &Outcome) -> Json {
    let mut result = json!({"name": outcome.name, "formula": outcome.formula, "verdict": outcome.verdict.word()});
    if let Some(reason) = outcome.verdict.reason() {
        result["reason"] = json!(reason);
    }
    if let Some(delay) = outcome.delay {
        (result["min_delay"], result["diagnosable"]) = match delay {
            Delay::Steps(steps) => (json!(steps), json!("bounded")),
            Delay::Unbounded => (Json::Null, json!("eventually")),
            Delay::Never => (Json::Null, json!("no")),
        };
    }
    let statistics: Map<_, _> = outcome.statistics.iter().map(|&(name, size)| (name.into(), json!(size))).collect();
    result["method"] = json!(outcome.method);
    result["statistics"] = Json::Object(statistics);
    result["seconds"] = json!(outcome.time.as_secs_f64());
    result["explanation_seconds"] = json!(outcome.explanation_time.as_secs_f64());
    result
}
