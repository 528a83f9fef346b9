//! From a stream of bytes to lines of text, in any of the encodings and line ends that logs come in.

use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Flaw;

/// The most bytes of one entry.
pub(super) const MAX_ENTRY_BYTES: usize = 16 << 20;
const CHUNK_BYTES: usize = 64 << 10;

pub(super) struct Lines<R> {
    input: R,
    chunk: Box<[u8]>,
    /// Unknown at first. Then a decoder for UTF-16, or none where each line is UTF-8 or else Windows-1252.
    decoder: Option<Option<Decoder>>,
    /// What has been read. It is used up before `start`, and has no line end from there to `scanned`.
    pending: Vec<u8>,
    start: usize,
    scanned: usize,
    ended: bool,
    /// The last line ended in a carriage return, so a line feed may still belong to it.
    after_return: bool,
    text: String,
    number: u64,
    /// All that has been read stays in `pending`, for [`Lines::rewind`].
    keeps: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Lines<R> {
        Lines {
            input,
            chunk: vec![0; CHUNK_BYTES].into(),
            decoder: None,
            pending: Vec::new(),
            start: 0,
            scanned: 0,
            ended: false,
            after_return: false,
            text: String::new(),
            number: 0,
            keeps: true,
        }
    }

    /// The present line, without its end.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// Goes back to before the first line. That is possible only once.
    pub fn rewind(&mut self) {
        debug_assert!(self.keeps, "the first lines are gone");
        (self.start, self.scanned, self.number) = (0, 0, 0);
        (self.keeps, self.after_return) = (false, false);
    }

    /// The lines that have arrived behind the present one, without those that are blank.
    pub fn waiting(&self) -> impl Iterator<Item = String> {
        let lines = self.pending[self.start..].split(|&byte| byte == b'\r' || byte == b'\n');
        lines.map(|line| String::from_utf8_lossy(line).trim().to_owned()).filter(|line| !line.is_empty())
    }

    /// Moves to the next line, if there is one.
    pub fn advance(&mut self) -> Result<bool, Flaw> {
        loop {
            let line_end = self.pending[self.scanned..].iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let end = match line_end {
                Some(offset) => self.scanned + offset,
                None if self.ended && self.start == self.pending.len() => return Ok(false),
                None if self.ended => self.pending.len(),
                None => {
                    self.fill().map_err(|message| (self.number + 1, message))?;
                    continue;
                }
            };
            let (bytes, mark) = (&self.pending[self.start..end], self.pending.get(end).copied());
            self.start = self.pending.len().min(end + 1);
            self.scanned = self.start;
            if std::mem::replace(&mut self.after_return, mark == Some(b'\r')) && bytes.is_empty() && mark == Some(b'\n')
            {
                continue;
            }
            self.number += 1;
            self.text.clear();
            match str::from_utf8(bytes) {
                Ok(text) => self.text.push_str(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}')),
                Err(_) => self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
            }
            return Ok(true);
        }
    }

    /// Waits for more input.
    fn fill(&mut self) -> Result<(), String> {
        if !self.keeps {
            self.pending.drain(..std::mem::take(&mut self.start));
        }
        self.scanned = self.pending.len();
        if self.pending.len() > MAX_ENTRY_BYTES {
            let what = if self.start == 0 { "the line" } else { "the text above the first entry" };
            return Err(format!("{what} is too long: the limit is {} MiB", MAX_ENTRY_BYTES >> 20));
        }
        // Two bytes tell the encoding, and any line that is not blank has two.
        let (mut len, wanted) = (0, if self.decoder.is_some() { 1 } else { 2 });
        while len < wanted && !self.ended {
            match self.input.read(&mut self.chunk[len..]) {
                Ok(count) => (len, self.ended) = (len + count, count == 0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(format!("cannot read the log: {error}")),
            }
        }
        let bytes = &self.chunk[..len];
        if self.decoder.is_none() {
            self.decoder = Some(match bytes {
                [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                    return Err("this is UTF-32: save it as UTF-8".into());
                }
                [0xff, 0xfe, ..] | [1..=127, 0, ..] => Some(UTF_16LE.new_decoder_without_bom_handling()),
                [0xfe, 0xff, ..] | [0, 1..=127, ..] => Some(UTF_16BE.new_decoder_without_bom_handling()),
                [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                    return Err("this is a spreadsheet or an archive, not text: save it as CSV, or unpack it".into());
                }
                _ => None,
            });
        }
        match &mut self.decoder {
            Some(Some(decoder)) => {
                let mut text = String::with_capacity(decoder.max_utf8_buffer_length(len).unwrap_or(0));
                let _ = decoder.decode_to_string(bytes, &mut text, self.ended);
                self.pending.extend(text.as_bytes());
            }
            _ => self.pending.extend(bytes),
        }
        Ok(())
    }
}
