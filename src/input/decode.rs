//! From bytes to text, for files as people save them.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::MAX_FILE_BYTES;
use crate::error::{Error, Source};

pub(super) struct Decoded {
    pub source: Arc<Source>,
    /// The file does not say what its code page is, and is not Unicode.
    pub guessed: bool,
    /// Its name is a path.
    pub on_disk: bool,
}

pub(super) fn read(path: &Path) -> Result<Decoded, Error> {
    read_part(path).and_then(not_empty)
}

/// Reads a file that may be empty.
pub(super) fn read_part(path: &Path) -> Result<Decoded, Error> {
    let name = path.display().to_string();
    let refuse = |cause: &str| Error::usage(format!("{name}: {cause}"));
    if path.is_dir() {
        return Err(refuse("this is a folder (a directory), not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)).map_err(|error| {
        refuse(&if error.kind() == ErrorKind::NotFound { "no such file".to_owned() } else { error.to_string() })
    })?;
    check_length(&name, bytes.len())?;
    let (text, guessed) = decode(&bytes);
    Ok(Decoded { guessed, on_disk: true, ..part(&name, &text)? })
}

/// `text` as the content of a file.
pub(super) fn file(name: &str, text: &str) -> Result<Decoded, Error> {
    part(name, text).and_then(not_empty)
}

fn not_empty(file: Decoded) -> Result<Decoded, Error> {
    if file.source.text.trim().is_empty() {
        return Err(Error::usage(format!("{}: the file is empty", file.source.name)));
    }
    Ok(file)
}

fn part(name: &str, text: &str) -> Result<Decoded, Error> {
    let source = flag(name, text.trim_end_matches('\u{1a}'))?;
    let is_odd = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let odd = source.text.bytes().filter(is_odd).count();
    let counts = source.text.strip_prefix("aag ").or(source.text.strip_prefix("aig "));
    if counts.is_some_and(|counts| counts.starts_with(|first: char| first.is_ascii_digit())) {
        Err(Error::usage(format!(
            "{name}: AIGER is written by `kmtl export`, but is no input; `aigtosmv` makes SMV of it"
        )))
    } else if source.text.contains('\0') || odd > 2 + source.text.len() / 20 {
        Err(Error::usage(format!("{name}: this is a binary file, not text")))
    } else {
        Ok(Decoded { source, guessed: false, on_disk: false })
    }
}

/// `text` with plain line ends.
pub(super) fn flag(name: &str, text: &str) -> Result<Arc<Source>, Error> {
    check_length(name, text.len())?;
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\r') {
        Source::new(name, text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        Source::new(name, text)
    })
}

fn check_length(name: &str, length: usize) -> Result<(), Error> {
    if length as u64 > MAX_FILE_BYTES {
        return Err(Error::usage(format!("{name}: too large: the limit is {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

/// The text, and whether its code page is a guess.
fn decode(bytes: &[u8]) -> (String, bool) {
    let utf32 = |number: fn([u8; 4]) -> u32| {
        let character = |unit: &[u8; 4]| char::from_u32(number(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
        (bytes.as_chunks().0.iter().map(character).collect(), false)
    };
    // All our formats start with ASCII, which gives away UTF-16 even without a byte-order mark.
    let marked = match bytes {
        [0xff, 0xfe, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => return utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [9..=126, 0, 9..=126, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 9..=126, 0, 9..=126, ..] => Some(UTF_16BE),
        _ if str::from_utf8(bytes).is_ok() => Some(UTF_8),
        _ => declared_in_xml(bytes),
    };
    if let Some(encoding) = marked {
        return (encoding.decode_without_bom_handling(bytes).0.into_owned(), false);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    (text, true)
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.utf8_chunks().next()?.valid().strip_prefix("<?xml")?.split_once("?>")?.0;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}
