//! The names and types of a model's variables.

use serde::Serialize;

use super::json::document;
use crate::error::printable;
use crate::input::Problem;
use crate::model::{Kind, Model, Signal, Term, Value};

/// A variable that runs give values to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Declaration {
    /// Its full name.
    pub name: String,
    /// `VAR`, `IVAR` or `FROZENVAR`.
    pub kind: &'static str,
    /// Its type as SMV would spell it, such as `boolean`, `0..7` or `{idle, busy}`.
    #[serde(rename = "type")]
    pub domain: String,
}

impl Problem {
    /// The model's variables, in the order in which runs list them.
    pub fn variables(&self) -> Vec<Declaration> {
        let named = self.model.signals.iter().filter(|signal| !signal.name.starts_with('@'));
        named.map(|signal| declaration(&self.model, signal)).collect()
    }

    /// [`Problem::variables`], one on each line.
    pub fn variables_to_text(&self) -> String {
        let line =
            |Declaration { name, kind, domain }| format!("{kind} {} : {}\n", printable(&name), printable(&domain));
        self.variables().into_iter().map(line).collect()
    }

    /// [`Problem::variables`] and the warnings as one JSON document, ending in a newline.
    pub fn variables_to_json(&self) -> String {
        document(&serde_json::json!({"variables": self.variables(), "warnings": self.warnings()}))
    }
}

fn declaration(model: &Model, signal: &Signal) -> Declaration {
    let owner = match model.circuit.support(signal.term.lits()).first() {
        Some(&bit) => Some(model.owner(bit)),
        None => model.variables.iter().find(|variable| variable.name == signal.name),
    };
    let listed =
        |values: Vec<&Value>| format!("{{{}}}", values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "));
    let domain = match &signal.term {
        Term::Bool(_) => "boolean".to_owned(),
        Term::Word { bits, signed } => format!("{}signed word[{}]", if *signed { "" } else { "un" }, bits.len()),
        Term::Enum { values, .. } => listed(values.iter().filter(|&value| *value != Value::Absent).collect()),
        Term::OneHot(cases) => listed(cases.iter().map(|case| &case.1).collect()),
        Term::Int { offset, .. } => {
            // The valid patterns are those up to the greatest, which is found bit by bit from the top.
            let mut position = crate::model::Position::with_capacity(model.bit_count());
            for (bit, valid) in owner.iter().flat_map(|owner| owner.bits.iter().rev().map(|bit| (bit, owner.valid))) {
                position.insert(bit.index());
                let is_valid = model.simulate(&position, &position).of(valid);
                position.set(bit.index(), is_valid);
            }
            let gates = model.simulate(&position, &position);
            format!("{offset}..{}", signal.term.value(|lit| gates.of(lit)))
        }
    };
    let kind = match owner.map(|owner| owner.kind) {
        Some(Kind::Input) => "IVAR",
        Some(Kind::Frozen) => "FROZENVAR",
        Some(Kind::State) | None => "VAR",
    };
    Declaration { name: signal.name.clone(), kind, domain }
}
