//! The format of a log, found from its first lines.

use std::io::Read;

use super::header::{DELIMITERS, Header};
use super::lines::Lines;
use super::table::Table;
use super::{Alphabet, Doubts, Flaw, LogFormat, Reading, channel, comment, object};
use crate::model::Recall;

/// The most lines of a title above the header. Comments and blank lines do not count.
const TITLE_LINES: usize = 10;

pub(super) enum Layout {
    Table(Box<Table>),
    Objects,
    Events,
}

impl Layout {
    /// Reads `lines` up to the first that is a header, an object or an event. `None` is for a log of mere comments.
    ///
    /// A comment that names all sensors is the header only if a row comes before any other header does.
    pub fn find<R: Read>(
        lines: &mut Lines<R>,
        format: Option<LogFormat>,
        name: &str,
        alphabet: &Alphabet,
    ) -> Result<Option<Layout>, Flaw> {
        let may_list_events = alphabet.recall == Recall::Async && format.is_none();
        let (mut title, mut commented) = (Vec::<(u64, String)>::new(), None);
        while title.len() <= TITLE_LINES && lines.advance()? {
            let (line, text) = (lines.number(), lines.text().trim());
            if let Some(body) = comment::body(lines.text(), Some('\t'), alphabet) {
                let header = Header::new(body, alphabet);
                if header.is_complete() && header.flaw(alphabet).is_none() {
                    commented = Some(Table::new(header, line, true));
                }
                continue;
            }
            match format {
                _ if text.is_empty() => continue,
                Some(LogFormat::Events) if alphabet.recall == Recall::Async => return Ok(Some(Layout::Events)),
                Some(LogFormat::Events) => {
                    return Err((line, "only an asynchronous agent can follow a list of events".into()));
                }
                None if may_list_events && starts_list(lines, name, alphabet) => return Ok(Some(Layout::Events)),
                None if !(text.starts_with('{') || text == "[" || text.starts_with("[{")) => {}
                Some(LogFormat::Csv) => {}
                _ => return Ok(Some(Layout::Objects)),
            }
            title.push((line, lines.text().to_owned()));
            if let Some(header) = headers(&title, alphabet).find(|header| header.flaw(alphabet).is_none()) {
                return Ok(Some(Layout::Table(Box::new(Table::new(header, line, false)))));
            }
            if commented.as_mut().is_some_and(|table| table.resembles_row(lines.text(), alphabet)) {
                break;
            }
        }
        let Some((_, first)) = title.first() else { return Ok(None) };
        // Of the lines that are no header, the first that names the most sensors was meant to be one.
        let tried = title.iter().rev().map(|(line, text)| (*line, Header::new(text, alphabet)));
        let (line, header) = tried.max_by_key(|(_, header)| header.found()).expect("the title has a line");
        match commented {
            Some(table) => Ok(Some(Layout::Table(Box::new(table)))),
            None if may_list_events && header.found() == 0 && !first.contains(DELIMITERS) => Ok(Some(Layout::Events)),
            None => Err((line, header.flaw(alphabet).expect("a header without a flaw would have been taken"))),
        }
    }

    /// The last line before the entries.
    pub fn start(&self) -> u64 {
        if let Layout::Table(table) = self { table.start } else { 0 }
    }

    /// What separates the values of an entry, if it can have several.
    pub fn delimiter(&self) -> Option<char> {
        match self {
            Layout::Table(table) => table.delimiter(),
            Layout::Objects => Some(','),
            Layout::Events => None,
        }
    }

    pub fn is_blank(&self, line: &str) -> bool {
        line.chars().all(|character| character.is_whitespace() && Some(character) != self.delimiter())
    }

    /// What `text`, which is skipped, could have been meant as.
    pub fn resemblance(&mut self, text: &str, alphabet: &Alphabet) -> Option<&'static str> {
        match self {
            Layout::Table(table) if table.commented && table.is_other_header(text, alphabet) => Some("a header"),
            Layout::Table(table) => table.resembles_row(text, alphabet).then_some("a row"),
            Layout::Objects => text.trim_start().starts_with('{').then_some("an entry"),
            Layout::Events => alphabet.is_event(text.trim()).then_some("an event"),
        }
    }

    /// Reads what starts at the present line into `reading`, and says whether it is an entry.
    pub fn read<R: Read>(
        &mut self,
        lines: &mut Lines<R>,
        alphabet: &Alphabet,
        reading: &mut Reading,
        doubts: &mut Doubts,
    ) -> Result<bool, Flaw> {
        let (line, text) = (lines.number(), lines.text().trim());
        match self {
            Layout::Table(table) => return table.row(lines, alphabet, reading, doubts),
            Layout::Events => _ = alphabet.read_event(text, reading).map_err(|message| (line, message))?,
            Layout::Objects => {
                if let Some(doubt) = object::read(text, alphabet, reading).map_err(|message| (line, message))? {
                    doubts.add_once(line, &doubt);
                }
            }
        }
        Ok(true)
    }
}

/// The headers that end at the last of `lines`, longest first: a name in quotes may have line breaks in it.
fn headers(lines: &[(u64, String)], alphabet: &Alphabet) -> impl Iterator<Item = Header> {
    let starts = (0..lines.len()).filter(|&first| first + 1 == lines.len() || lines[first].1.contains('"'));
    let joined = starts.map(|first| lines[first..].iter().map(|line| line.1.as_str()).collect::<Vec<_>>().join("\n"));
    joined.map(|text| Header::new(&text, alphabet))
}

/// Whether the present line is an event. The one thing that the agent observes may also be the header over its values.
fn starts_list<R: Read>(lines: &Lines<R>, name: &str, alphabet: &Alphabet) -> bool {
    let has_values = || match lines.waiting().find(|line| comment::body(line, None, alphabet).is_none()) {
        Some(next) => !alphabet.is_event(&next) && channel::boolean(&next).is_some(),
        None => [".csv", ".tsv"].iter().any(|end| name.to_lowercase().ends_with(end)),
    };
    let text = lines.text().trim();
    alphabet.is_event(text) && !(Header::new(text, alphabet).is_complete() && has_values())
}
