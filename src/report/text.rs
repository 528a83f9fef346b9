//! The form for a terminal.

use super::wording::{one_line, printable};
use crate::outcome::{Info, Outcome, Report, Verdict};

/// How [`Report::to_text`] writes. Start from `TextStyle::default()` and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextStyle {
    /// Use ANSI colours.
    pub colour: bool,
    /// Add methods, sizes and times, and leave less out of counterexamples.
    pub verbose: bool,
    /// Give only one line for each property.
    pub quiet: bool,
}

/// An ANSI graphic rendition.
#[derive(Clone, Copy)]
pub(super) enum Ink {
    Bold = 1,
    Faint = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
}

impl TextStyle {
    pub(super) fn paint(&self, ink: Ink, text: &str) -> String {
        if self.colour { format!("\x1b[{}m{text}\x1b[0m", ink as u8) } else { text.to_owned() }
    }
}

impl Report {
    /// All verdicts and counterexamples as lines of text. The warnings are not among them.
    pub fn to_text(&self, style: &TextStyle) -> String {
        let mut lines: Vec<String> = self.outcomes.iter().flat_map(|outcome| outcome_lines(outcome, style)).collect();
        if !style.quiet && self.outcomes.len() != 1 {
            lines.push(self.tally());
        }
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }
}

fn outcome_lines(outcome: &Outcome, style: &TextStyle) -> Vec<String> {
    let ink = match outcome.verdict {
        Verdict::Holds => Ink::Green,
        Verdict::Fails => Ink::Red,
        Verdict::Unknown(_) => Ink::Yellow,
        Verdict::Skipped(_) => Ink::Faint,
    };
    let name = style.paint(Ink::Bold, &printable(&outcome.name));
    let mut lines = vec![format!("{name}: {}", style.paint(ink, outcome.verdict.word()))];
    if style.quiet {
        return lines;
    }
    let mut details = vec![one_line(&outcome.formula)];
    details.extend(outcome.verdict.reason().map(printable));
    details.extend(outcome.delay.map(|delay| delay.sentence()));
    if style.verbose && !outcome.method.is_empty() {
        let sizes = outcome.statistics.iter().map(|(name, size)| format!("{}: {size}", name.replace('_', " ")));
        let facts = [format!("method: {}", printable(&outcome.method))].into_iter().chain(sizes);
        let time = format!("time: {:.3} s", outcome.time.as_secs_f64());
        details.extend(facts.chain([time]).map(|fact| style.paint(Ink::Faint, &fact)));
    }
    lines.extend(details.iter().map(|line| format!("  {line}")));
    lines
}

impl Info {
    /// One line for each measure. The warnings are not among them.
    pub fn to_text(&self) -> String {
        let facts = [
            ("variables", Some(self.variables.to_string())),
            ("inputs", Some(self.inputs.to_string())),
            ("bits", Some(self.bits.to_string())),
            ("reachable states", self.reachable_states.clone()),
            ("diameter", self.diameter.map(|layers| layers.to_string())),
            ("dead ends", self.dead_ends.clone()),
            ("fair path", self.fair_path.map(|exists| if exists { "yes" } else { "no" }.to_owned())),
        ];
        let reason = self.unknown.as_deref().map(|reason| ("stopped", Some(printable(reason))));
        let line =
            |(name, value): (&str, Option<String>)| format!("{name}: {}\n", value.as_deref().unwrap_or("unknown"));
        facts.into_iter().chain(reason).map(line).collect()
    }
}
