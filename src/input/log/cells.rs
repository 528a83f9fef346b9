//! Splits one CSV record, which a line break in quotes may spread over several lines.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

pub(super) struct Cells {
    reader: Reader,
    delimiter: u8,
    /// The text of all cells, without their quotes.
    text: Vec<u8>,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

impl Cells {
    pub fn new(delimiter: char) -> Cells {
        let delimiter = delimiter as u8;
        Cells { reader: ReaderBuilder::new().delimiter(delimiter).build(), delimiter, text: vec![], ends: vec![] }
    }

    /// Starts a record with `line`, and says whether the record ends there.
    pub fn start(&mut self, line: &str) -> bool {
        self.reader.reset();
        self.text.clear();
        self.ends.clear();
        self.resume(line)
    }

    /// Adds `line` to a record that has a quote open, and says whether the record ends there.
    pub fn resume(&mut self, line: &str) -> bool {
        // The reader takes an empty input for the end of the file.
        if !line.is_empty() {
            self.feed(line.as_bytes());
        }
        self.feed(b"\n") == ReadRecordResult::Record
    }

    fn feed(&mut self, input: &[u8]) -> ReadRecordResult {
        let (bytes, cells) = (self.text.len(), self.ends.len());
        let delimiters = input.iter().filter(|&&byte| byte == self.delimiter).count();
        self.text.resize(bytes + input.len() + 1, 0);
        self.ends.resize(cells + delimiters + 1, 0);
        let (result, _, written, ended) =
            self.reader.read_record(input, &mut self.text[bytes..], &mut self.ends[cells..]);
        self.text.truncate(bytes + written);
        self.ends.truncate(cells + ended);
        result
    }

    /// The cell in `column`, without the spaces around it.
    pub fn get(&self, column: usize) -> Option<&str> {
        let end = *self.ends.get(column)?;
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(str::from_utf8(&self.text[start..end]).expect("only ASCII was taken out of the text").trim())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|column| self.get(column).unwrap_or_default())
    }
}
