//! The values of macros, for texts that are not preprocessed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::condition;
use super::macros::Macros;
use super::tokens::{Kind, Token, spelt};
use crate::error::Source;

/// Each macro, with its value if it is an integer wherever it stands: a number, or arithmetic in parentheses.
///
/// A macro is evaluated after those that it names, and then redefined as its value. A chain thus takes linear time.
pub(super) fn of(mut macros: Macros) -> FxHashMap<String, Option<i64>> {
    let (nowhere, mut values) = (Source::new("", ""), FxHashMap::default());
    let mut stack: Vec<(Rc<str>, bool)> = macros.names().map(|name| (name, false)).collect();
    while let Some((name, is_ready)) = stack.pop() {
        if is_ready {
            macros.renew_budget();
            let text = macros
                .expand(&nowhere, vec![Token::new(Kind::Word, &name, 0)], 0)
                .map(|tokens| spelt(&tokens))
                .unwrap_or_default();
            let Some(value) = integer(&text) else { continue };
            let short = if text.starts_with('(') { format!("({value})") } else { text };
            macros.define_as(&name, &short);
            values.insert(name.to_string(), Some(value));
        } else if !values.contains_key(&*name) {
            values.insert(name.to_string(), None);
            stack.push((Rc::clone(&name), true));
            stack.extend(macros.named_by(&name).map(|inner| (inner, false)));
        }
    }
    values
}

fn integer(text: &str) -> Option<i64> {
    let is_arithmetic = text.chars().all(|character| character.is_ascii_digit() || " ()+-*/".contains(character));
    let is_decimal = text.split(|c: char| !c.is_ascii_digit()).all(|number| number == "0" || !number.starts_with('0'));
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|_| is_arithmetic && is_decimal);
    text.parse().ok().or_else(|| i32::try_from(condition::evaluate(inner?).ok()?).ok()).map(i64::from)
}
