//! The words that the forms have in common.

use crate::outcome::{Delay, Report, Verdict};

/// `text` with nothing left that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown
}

/// Control characters, line separators, and what changes the direction of text.
pub(super) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Source text on one line.
pub(super) fn one_line(text: &str) -> String {
    printable(&text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) fn counted(count: impl Into<u128>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

impl Verdict {
    pub(super) fn word(&self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::Unknown(_) => "unknown",
            Verdict::Skipped(_) => "skipped",
        }
    }

    pub(super) fn reason(&self) -> Option<&str> {
        match self {
            Verdict::Holds | Verdict::Fails => None,
            Verdict::Unknown(reason) | Verdict::Skipped(reason) => Some(reason),
        }
    }
}

impl Delay {
    pub(super) fn sentence(self) -> String {
        match self {
            Delay::Steps(steps) => format!("Every fault is known within {}, and no fewer.", counted(steps, "step")),
            Delay::Unbounded => "A fault is known always eventually, but with no bound on the delay.".into(),
            Delay::Never => "The fault is not diagnosable: on some run it is never known.".into(),
        }
    }
}

impl Report {
    /// Such as `3 properties: 2 hold, 1 fails`.
    pub(super) fn tally(&self) -> String {
        let kinds = [("holds", "hold"), ("fails", "fail"), ("unknown", "unknown"), ("skipped", "skipped")];
        let part = |(one, many): (&str, &str)| match self.outcomes.iter().filter(|o| o.verdict.word() == one).count() {
            0 => None,
            1 => Some(format!("1 {one}")),
            count => Some(format!("{count} {many}")),
        };
        let parts = kinds.into_iter().filter_map(part).collect::<Vec<_>>().join(", ");
        match self.outcomes.len() {
            0 => "no properties".into(),
            1 => format!("1 property: {parts}"),
            count => format!("{count} properties: {parts}"),
        }
    }
}
