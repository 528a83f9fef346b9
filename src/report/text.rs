//! The form for a terminal.

use anstyle::{AnsiColor, Style};

use super::outline::{Block, outline};
use super::table::{WIDTH, table, wrap};
use super::wording::one_line;
use crate::engine::Info;
use crate::error::printable;
use crate::evidence::Counterexample;
use crate::portfolio::{Outcome, Report, Verdict};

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

/// The ways in which text stands out.
#[derive(Clone, Copy)]
pub(super) enum Ink {
    Bold,
    Faint,
    Red,
    Green,
    Yellow,
    Magenta,
    Cyan,
}

impl TextStyle {
    pub(super) fn paint(&self, ink: Ink, text: &str) -> String {
        let style = match ink {
            _ if !self.colour || text.is_empty() => return text.to_owned(),
            Ink::Bold => Style::new().bold(),
            Ink::Faint => Style::new().dimmed(),
            Ink::Red => AnsiColor::Red.on_default(),
            Ink::Green => AnsiColor::Green.on_default(),
            Ink::Yellow => AnsiColor::Yellow.on_default(),
            Ink::Magenta => AnsiColor::Magenta.on_default(),
            Ink::Cyan => AnsiColor::Cyan.on_default(),
        };
        format!("{style}{text}{style:#}")
    }
}

impl Report {
    /// All verdicts and counterexamples as lines of text. The warnings are not among them.
    pub fn to_text(&self, style: &TextStyle) -> String {
        let mut stream = TextStream::new(*style);
        let outcomes: String = self.outcomes.iter().map(|outcome| stream.outcome(outcome)).collect();
        outcomes + &stream.end(self)
    }
}

/// Writes a report piece by piece, so that each verdict can be shown as it is reached. The pieces add up to
/// [`Report::to_text`].
#[derive(Clone, Debug)]
pub struct TextStream {
    style: TextStyle,
    /// An empty line is due if anything follows.
    gap: bool,
}

impl TextStream {
    /// Starts a report.
    pub fn new(style: TextStyle) -> TextStream {
        TextStream { style, gap: false }
    }

    /// The lines for the next outcome.
    pub fn outcome(&mut self, outcome: &Outcome) -> String {
        let mut lines = outcome_lines(outcome, &self.style);
        let gap = lines.pop_if(|line| line.is_empty()).is_some();
        let start = if std::mem::replace(&mut self.gap, gap) { "\n" } else { "" };
        [start].into_iter().chain(lines.iter().flat_map(|line| [line, "\n"])).collect()
    }

    /// What follows the last outcome of `report`.
    pub fn end(self, report: &Report) -> String {
        if self.style.quiet || report.outcomes.len() == 1 {
            return String::new();
        }
        format!("{}{}\n", if self.gap { "\n" } else { "" }, report.tally())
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
    if let Some(example) = &outcome.counterexample {
        details.extend(counterexample_lines(example, style));
        details.push(String::new());
    }
    lines.extend(indented(details));
    lines
}

/// Where the property breaks, the run, and the reasons.
pub(super) fn counterexample_lines(example: &Counterexample, style: &TextStyle) -> Vec<String> {
    [vec![example.summary()], block_lines(&outline(example), style)].concat()
}

pub(super) fn indented(lines: Vec<String>) -> Vec<String> {
    lines.into_iter().map(|line| if line.is_empty() { line } else { format!("  {line}") }).collect()
}

fn block_lines(blocks: &[Block], style: &TextStyle) -> Vec<String> {
    let mut lines = Vec::new();
    for block in blocks {
        match block {
            Block::Paragraph(text) => lines.extend(wrap(text.split(' '), " ", WIDTH)),
            Block::Highlights(words, values) => {
                lines.extend([String::new(), words.clone()]);
                lines.extend(
                    wrap(values.iter().map(String::as_str), "  ", WIDTH - 3).iter().map(|line| format!("   {line}")),
                );
            }
            Block::Timeline(timeline) => lines.extend(table(timeline, style)),
            Block::Cause(headline, evidence) => {
                lines.extend([String::new(), style.paint(Ink::Bold, headline)]);
                lines.extend(block_lines(evidence, style));
            }
            Block::Deeper(reasons) => {
                lines.extend([String::new(), "On that other run:".into()]);
                lines.extend(indented(block_lines(reasons, style)).into_iter().skip(1));
            }
            Block::Note(text) => lines.extend([String::new(), style.paint(Ink::Yellow, text)]),
        }
    }
    lines
}

impl Info {
    /// One line for each measure, then a run into a dead end if there is one. The warnings are not among them.
    pub fn to_text(&self) -> String {
        let mut lines: Vec<String> = self.facts().iter().map(|(name, value)| format!("{name}: {value}")).collect();
        if let Some((sentence, timeline)) = self.dead_end() {
            lines.extend([String::new(), sentence]);
            lines.extend(table(&timeline, &TextStyle::default()));
        }
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }
}
