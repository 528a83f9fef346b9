//! The questions that are more than one formula to check: diagnosis, opacity, sensors, monitors and exports.

mod agent;
mod diagnosis;
pub mod export;
mod marker;
pub mod monitor;
mod opacity;
pub mod sensors;

pub use opacity::Notion;

use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Claim, MAX_BOUND, Premise};
use crate::model::Lit;

/// A condition that the user gave, and how a formula refers to it.
struct Condition {
    lit: Lit,
    /// A name or a text in parentheses, so that it can be the operand of any operator.
    text: String,
}

impl Problem {
    /// Drops the properties and reads the condition that a question is about. `role` is its name in messages.
    fn read_condition(&mut self, role: &str, text: &str) -> Result<Condition, Error> {
        let lit = self.parse_condition(&format!("--{role}"), text)?;
        self.require_agent()?;
        self.properties.clear();
        let text = self.scope.spell_event(text);
        let text = text.trim();
        let is_name = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        let text = if text.contains("--") || text.ends_with(';') {
            // A comment or a semicolon would cut the formula short, so the condition gets a name instead.
            self.bind(role, lit)
        } else if is_name(text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)) {
            text.to_owned()
        } else {
            format!("({text})")
        };
        Ok(Condition { lit, text })
    }

    /// The premise that `condition` is true at the first position or, with `ever`, at any.
    fn premise(&mut self, condition: &Condition, ever: bool) -> Premise {
        let absent = !self.formulas.atom(condition.lit);
        let never = Claim::Kmtl(if ever { self.formulas.always(absent) } else { absent });
        let text = condition.text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&condition.text);
        Premise { never, trigger: Some(condition.lit), text: text.to_owned() }
    }
}

/// The interval `[0,bound]` as it follows an operator; nothing without a bound.
fn within(what: &str, bound: Option<u64>) -> Result<String, Error> {
    match bound {
        Some(bound) if bound > MAX_BOUND => Err(Error::usage(format!("the {what} {bound} is past the limit of 2^62"))),
        Some(bound) => Ok(format!("[0,{bound}]")),
        None => Ok(String::new()),
    }
}
