//! The rows of a CSV log.

use std::io::Read;

use super::cells::Cells;
use super::header::Header;
use super::lines::{Lines, MAX_ENTRY_BYTES};
use super::{Alphabet, Doubts, Flaw, Reading, comment, is_null};
use crate::model::Recall;

pub(super) struct Table {
    pub header: Header,
    /// The line at which the header ends.
    pub start: u64,
    /// The header is a comment, as in `# time,door`.
    pub commented: bool,
    /// The present row, as it is written and in cells.
    text: String,
    cells: Cells,
    /// The cells of the last line that was tried as a row.
    aside: Cells,
}

impl Table {
    pub fn new(header: Header, start: u64, commented: bool) -> Table {
        let (cells, aside) = (Cells::new(header.delimiter), Cells::new(header.delimiter));
        Table { header, start, commented, text: String::new(), cells, aside }
    }

    /// The delimiter, unless there is only one column.
    pub fn delimiter(&self) -> Option<char> {
        (self.header.names.len() > 1).then_some(self.header.delimiter)
    }

    /// Whether `line` has an event, a sensor's value or `null` in the column for it.
    pub fn resembles_row(&mut self, line: &str, alphabet: &Alphabet) -> bool {
        self.aside.start(line);
        self.has_value(&self.aside, alphabet)
    }

    fn has_value(&self, cells: &Cells, alphabet: &Alphabet) -> bool {
        let mut scratch = alphabet.blank();
        let event = self.header.event.and_then(|column| cells.get(column));
        let mut channels = alphabet.channels.iter().zip(&self.header.columns);
        event.is_some_and(|name| alphabet.is_event(name))
            || channels.any(|(channel, columns)| {
                let cell = columns.first().and_then(|&column| cells.get(column));
                cell.is_some_and(|text| is_null(text) || channel.read(text, &mut scratch).is_ok())
            })
    }

    /// Whether `line` is a header that would have the rows read in another way.
    pub fn is_other_header(&self, line: &str, alphabet: &Alphabet) -> bool {
        let other = Header::new(line, alphabet);
        other.is_complete() && (&other.columns, other.event) != (&self.header.columns, self.header.event)
    }

    /// Reads the record that starts at the present line into `reading`, and says whether it is an entry.
    pub fn row<R: Read>(
        &mut self,
        lines: &mut Lines<R>,
        alphabet: &Alphabet,
        reading: &mut Reading,
        doubts: &mut Doubts,
    ) -> Result<bool, Flaw> {
        let line = lines.number();
        self.split(lines, alphabet, doubts)?;
        // A spreadsheet puts a comment in quotes if it has a separator in it.
        let first = self.cells.get(0).filter(|_| self.text.starts_with('"'));
        if first.is_some_and(|first| comment::body(first, None, alphabet).is_some()) {
            if !self.has_value(&self.cells, alphabet) {
                doubts.add(line, "this row starts with a comment in quotes, and is skipped");
                return Ok(false);
            }
            doubts.add(line, "this row starts like a comment, but in quotes, and counts as a step");
        }
        if ["-- ", "% ", "/*"].iter().any(|mark| self.text.starts_with(mark)) {
            doubts.add_once(line, "this and such rows count as steps; a comment starts with `#` or `//`");
        }
        // A spreadsheet pads a comment such as `#TODO!` with separators.
        let is_padded = self.text.starts_with('#') && self.cells.iter().len() > 1;
        if alphabet.recall == Recall::Sync && self.cells.iter().skip(usize::from(is_padded)).all(str::is_empty) {
            doubts.add(line, "this empty row counts as a step at which nothing was read");
        }
        if self.header.event.is_some_and(|column| self.cells.get(column) == Some("")) {
            doubts.add_once(line, "this row has no event, so this and such rows count as silence");
        }
        let Err(message) = self.read(alphabet, reading) else {
            if let Some(doubt) = alphabet.doubt_silence(reading, self.cells.iter()) {
                doubts.add_once(line, &doubt);
            }
            return Ok(true);
        };
        // A further log may have been appended, with its columns in another order.
        let header = Header::new(&self.text, alphabet);
        if !header.is_complete() || header.flaw(alphabet).is_some() {
            return Err((line, message));
        }
        *self = Table::new(header, lines.number(), false);
        alphabet.clear(reading);
        Ok(false)
    }

    /// Splits the present line, and as many more as a quote takes in.
    fn split<R: Read>(&mut self, lines: &mut Lines<R>, alphabet: &Alphabet, doubts: &mut Doubts) -> Result<(), Flaw> {
        let first = lines.number();
        lines.text().clone_into(&mut self.text);
        let mut is_closed = self.cells.start(&self.text);
        while !is_closed {
            if self.text.len() > MAX_ENTRY_BYTES || !lines.advance()? {
                return Err((first, "a quote is opened here and never closed".to_owned()));
            }
            self.text.extend(["\n", lines.text()]);
            is_closed = self.cells.resume(lines.text());
            // Two stray quotes make one cell of all the rows between them.
            let least = self.header.names.len() - usize::from(!is_closed);
            if self.resembles_row(lines.text(), alphabet) && self.aside.iter().len() >= least {
                doubts.add(lines.number(), format!("this looks like a row, but is inside a quote of line {first}"));
            }
        }
        Ok(())
    }

    fn read(&self, alphabet: &Alphabet, reading: &mut Reading) -> Result<(), String> {
        let (cells, Header { names, columns, event, .. }) = (&self.cells, &self.header);
        let misfit = || format!("the row has {} cells, but the header has {}", cells.iter().len(), names.len());
        if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            return Err(misfit());
        }
        let missing = |column: usize| format!("the column `{}` is missing: {}", names[column], misfit());
        let cell = |column: usize| cells.get(column).ok_or_else(|| missing(column));
        if let Some(column) = *event
            && alphabet.read_event(cell(column)?, reading)?
        {
            return Ok(());
        }
        let mut has_value = false;
        for (channel, columns) in alphabet.channels.iter().zip(columns) {
            if let Some(&column) = columns.first() {
                has_value |= channel.read_cell(cell(column)?, reading)?;
            }
        }
        if has_value { Ok(()) } else { alphabet.refuse_stray_event(cells.iter()) }
    }
}
