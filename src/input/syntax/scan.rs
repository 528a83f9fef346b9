//! Passes over the text that need its comments and quotes, but not its grammar.

use std::sync::Arc;

use super::Syntax;
use crate::error::{Error, Source};
use crate::input::limits::max_nesting;
use crate::input::parse::too_deep;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Blank,
    Word,
    Sign,
    /// A block comment that never ends.
    Unclosed,
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'$' | b'#' | 0x80..)
}

/// Cuts `text` into pieces, each with its offset.
fn pieces(text: &str) -> impl Iterator<Item = (usize, Piece, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = &text[offset..];
        let run = |keeps: fn(u8) -> bool| rest.bytes().position(|byte| !keeps(byte)).unwrap_or(rest.len());
        let (piece, length) = match rest.as_bytes() {
            [] => return None,
            [b' ' | b'\n' | b'\t', ..] => (Piece::Blank, run(|byte| matches!(byte, b' ' | b'\n' | b'\t'))),
            [0xc2, 0xa0, ..] => (Piece::Blank, 2),
            [b'-', b'-', ..] => (Piece::Blank, run(|byte| byte != b'\n')),
            [b'/', b'-', b'-', ..] => {
                rest[3..].find("--/").map_or((Piece::Unclosed, rest.len()), |end| (Piece::Blank, end + 6))
            }
            [b'"', ..] => (Piece::Word, quoted_length(rest.as_bytes())),
            [b':', b':' | b'=', ..] => (Piece::Sign, 2),
            [b'0'..=b'9', ..] => (Piece::Word, run(|byte| byte.is_ascii_alphanumeric() || byte == b'_')),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., ..] => {
                let length = run(is_name_byte);
                (Piece::Word, rest[..length].find('\u{a0}').unwrap_or(length))
            }
            _ => (Piece::Sign, 1),
        };
        offset += length;
        Some((offset - length, piece, &rest[..length]))
    })
}

fn quoted_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && !matches!(text[at], b'"' | b'\n') {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

/// Whether `source` has a directive, or is no SMV as it stands and has a comment or a continued line of C.
/// A `//` counts only at the start of the file. A later one is taken for a slip, and gets advice.
pub(crate) fn needs_cpp(source: &Arc<Source>) -> bool {
    let text = &source.text;
    let mut looks_like_c = text.trim_start().starts_with("//");
    for (offset, _, sign) in pieces(text).filter(|(_, piece, _)| *piece == Piece::Sign) {
        let (before, after) = (&text[..offset], &text[offset + sign.len()..]);
        looks_like_c |= match sign {
            "#" if before.trim_end_matches([' ', '\t']).ends_with('\n') => return true,
            "#" => true,
            "/" => after.starts_with('*'),
            "\\" => after.trim_start_matches([' ', '\t']).starts_with('\n'),
            _ => false,
        };
    }
    // A PSLSPEC is passed over unread, so it may have such signs.
    looks_like_c && Syntax::default().read_file(source).is_err()
}

/// Refuses a text on which the parser would recurse too deeply.
pub(super) fn check_nesting(source: &Arc<Source>) -> Result<(), Error> {
    // The first byte of what closes each open bracket.
    let (mut open, limit) = (Vec::new(), max_nesting());
    for (offset, piece, text) in pieces(&source.text) {
        match (piece, text) {
            (Piece::Unclosed, _) => return Err(source.error(offset, "this comment never ends: `--/` is missing")),
            (Piece::Sign, "(") => open.push(b')'),
            (Piece::Sign, "[") => open.push(b']'),
            (Piece::Sign, "{") => open.push(b'}'),
            (Piece::Sign, "?") => open.push(b':'),
            (Piece::Word, "case") => open.push(b'e'),
            (Piece::Sign, ")" | "]" | "}" | ":") | (Piece::Word, "esac") => {
                open.pop_if(|closer| *closer == text.as_bytes()[0]);
            }
            _ => {}
        }
        if open.len() > limit {
            return Err(too_deep(source.at(offset)));
        }
    }
    Ok(())
}

/// `text` with one space for each run of blanks and comments, cut off once it is `length` bytes long.
pub(super) fn one_line(text: &str, length: usize) -> String {
    let mut line = String::new();
    for (_, piece, text) in pieces(text) {
        if line.len() >= length {
            return line + "...";
        } else if piece != Piece::Blank {
            line.push_str(text);
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line.trim().to_owned()
}
