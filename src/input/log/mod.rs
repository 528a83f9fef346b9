//! Logs of what an agent has observed, read one entry at a time and in constant memory.
//!
//! `lines` decodes the stream, and `layout` finds the format in its first lines. Each line is then classed as blank, a
//! `comment` or an entry before it is parsed. `table` and `object` read CSV and JSON Lines into a `reading` over the
//! agent's `alphabet`. Nothing reads past the end of an entry before that is handed over, so a log may be a live pipe.

mod alphabet;
mod cells;
mod channel;
mod comment;
mod header;
mod layout;
mod lines;
mod object;
mod reading;
mod table;

use std::io::Read;
use std::sync::Arc;

pub(crate) use alphabet::Alphabet;
pub(crate) use channel::{Channel, Domain};
use layout::Layout;
use lines::Lines;
pub(crate) use reading::{Reading, Readings};
use rustc_hash::FxHashSet;

use crate::error::printable;

/// The most warnings about single lines of one log.
const MAX_DOUBTS: u64 = 100;

/// How the entries of a log are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogFormat {
    /// A header, then a row for each entry. Cells are separated by commas, semicolons, tabs or bars.
    Csv,
    /// A JSON object on each line.
    JsonLines,
    /// The name of an event on each line, for an asynchronous agent.
    Events,
}

/// What is wrong with a log. It is displayed as `log:line: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}:{line}: {}", printable(log), printable(message))]
#[non_exhaustive]
pub struct LogError {
    /// The name of the log.
    pub log: String,
    /// The line, counted from 1.
    pub line: u64,
    /// What is wrong there.
    pub message: String,
}

/// A line, and what is wrong there.
type Flaw = (u64, String);

/// Warnings about lines that may have been meant otherwise than they were read.
#[derive(Default)]
struct Doubts {
    /// Those among the first [`MAX_DOUBTS`] that have not been taken.
    kept: Vec<Flaw>,
    count: u64,
    last_line: u64,
    /// The messages that are given only for the first line that deserves them.
    given_once: FxHashSet<String>,
}

impl Doubts {
    fn add(&mut self, line: u64, message: impl Into<String>) {
        (self.count, self.last_line) = (self.count + 1, line);
        if self.count <= MAX_DOUBTS {
            self.kept.push((line, message.into()));
        }
    }

    fn add_once(&mut self, line: u64, message: &str) {
        if !self.given_once.contains(message) {
            self.given_once.extend((self.count < MAX_DOUBTS).then(|| message.to_owned()));
            self.add(line, message);
        }
    }
}

/// A log that is being read. [`Monitor::log`](crate::monitor::Monitor::log) makes one.
pub struct Log<R> {
    pub(crate) name: String,
    pub(crate) alphabet: Arc<Alphabet>,
    lines: Lines<R>,
    format: Option<LogFormat>,
    started: bool,
    /// Once the log is started, `None` means that it has nothing to read.
    layout: Option<Layout>,
    doubts: Doubts,
    entries: u64,
    /// The bits that some entry has given a value.
    read: Reading,
}

impl<R: Read> Log<R> {
    pub(crate) fn new(name: String, input: R, format: Option<LogFormat>, alphabet: Arc<Alphabet>) -> Log<R> {
        let (lines, doubts, read) = (Lines::new(input), Doubts::default(), alphabet.blank());
        Log { name, alphabet, lines, format, started: false, layout: None, doubts, entries: 0, read }
    }

    /// Reads an entry into `reading` and gives its line, unless the log is over.
    pub(crate) fn next(&mut self, reading: &mut Reading) -> Result<Option<u64>, LogError> {
        self.alphabet.clear(reading);
        let line = self.entry(reading).map_err(|(line, message)| LogError { log: self.name.clone(), line, message })?;
        if line.is_some() {
            self.entries += 1;
            self.read.merge(reading);
        }
        Ok(line)
    }

    /// What is suspicious about the log so far: lines that were skipped though they could be entries, entries that say
    /// nothing, sensors that no entry has read, or that there are no entries.
    pub fn warnings(&self) -> Vec<String> {
        let (name, Doubts { kept, count, last_line, .. }) = (&self.name, &self.doubts);
        let mut warnings: Vec<String> = kept.iter().map(|doubt| self.word(doubt)).collect();
        if *count > MAX_DOUBTS {
            warnings.push(format!("{name}: {} more lines like these, up to line {last_line}", count - MAX_DOUBTS));
        }
        if self.entries == 0 {
            warnings.push(format!("{name} has no entries"));
        } else {
            let unread = self.alphabet.channels.iter().filter(|c| c.bits().any(|bit| self.read.get(bit).is_none()));
            warnings.extend(unread.map(|channel| format!("no entry of {name} has a value for `{}`", channel.name)));
        }
        warnings
    }

    /// Takes the warnings about single lines out of [`Log::warnings`], to show them while the log goes on.
    pub fn take_line_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.doubts.kept).iter().map(|doubt| self.word(doubt)).collect()
    }

    fn word(&self, (line, message): &Flaw) -> String {
        format!("{}:{line}: {message}", self.name)
    }

    fn entry(&mut self, reading: &mut Reading) -> Result<Option<u64>, Flaw> {
        let Log { lines, alphabet, doubts, .. } = self;
        if !std::mem::replace(&mut self.started, true) {
            self.layout = Layout::find(lines, self.format, &self.name, alphabet)?;
            lines.rewind();
        }
        let Some(layout) = &mut self.layout else { return Ok(None) };
        // Blank lines at the very end shift no step, so a warning waits for the next entry.
        let mut blank = None;
        while lines.advance()? {
            let (line, text) = (lines.number(), lines.text());
            let comment = comment::body(text, layout.delimiter(), alphabet);
            if layout.is_blank(text) {
                blank = blank.or((layout.delimiter().is_none() && line > layout.start()).then_some(line));
            } else if comment.is_some() || line <= layout.start() {
                let is_below_header = matches!(layout, Layout::Table(_)) && line > layout.start();
                let error = (is_below_header && comment::resembles_error(text, layout.delimiter())).then_some("a row");
                if let Some(resemblance) = layout.resemblance(comment.unwrap_or(text), alphabet).or(error) {
                    let role = if comment.is_some() { "a comment" } else { "part of the title" };
                    doubts.add(line, format!("this looks like {resemblance}, but is skipped as {role}"));
                }
            } else if layout.read(lines, alphabet, reading, doubts)? {
                if let Some(blank) = blank {
                    doubts.add(blank, "this blank line is skipped; an entry without a value is written `null`");
                }
                return Ok(Some(line));
            }
        }
        Ok(None)
    }
}

fn is_null(text: &str) -> bool {
    text.eq_ignore_ascii_case("null")
}

/// `text` in backquotes, cut short if it is long.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}...`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// `text` without the quotes around it, if it has any.
fn unquoted(text: &str) -> &str {
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}
