//! Tells comments from entries that happen to start with `#`.

use super::Alphabet;

/// A spreadsheet's "not available", in several languages. Its other errors end in `!` or `?`.
const NOT_AVAILABLE: [&str; 9] = ["N/A", "NV", "N/D", "N/B", "I/T", "Н/Д", "Δ/Υ", "YOK", "HIÁNYZIK"];

/// The text behind the `#` or `//`, if `line` is a comment. The `delimiter` is that of a log with several columns.
pub(super) fn body<'l>(line: &'l str, delimiter: Option<char>, alphabet: &Alphabet) -> Option<&'l str> {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != delimiter);
    let body = line.strip_prefix('#').or_else(|| line.strip_prefix("//"))?;
    let (first, rest) = match delimiter.map(|delimiter| line.split_once(delimiter)) {
        Some(None) if !alphabet.is_name(line.trim()) => return Some(body.trim_start_matches(['#', ' '])),
        Some(Some((first, rest))) => (first.trim(), rest),
        _ => (line.trim(), ""),
    };
    let did_not_fit = is_overflow(first) && rest.contains(char::is_alphanumeric);
    let is_entry = did_not_fit || is_spreadsheet_error(first) || alphabet.is_name(first);
    (!is_entry).then(|| body.trim_start_matches(['#', ' ']))
}

/// Whether the comment `line` starts with a cell that may be a spreadsheet's error in some other language.
pub(super) fn resembles_error(line: &str, delimiter: Option<char>) -> bool {
    let first = line.split(|character| Some(character) == delimiter).next().unwrap_or_default().trim();
    // In a log of one column, `####` may be a number that did not fit.
    first.starts_with('#') && is_capital_word(first) || delimiter.is_none() && is_overflow(first)
}

/// Whether `cell` is like `#N/A`, `#DIV/0!` or `#NAME?`.
fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#') else { return false };
    is_capital_word(name) && name.ends_with(['!', '?']) || NOT_AVAILABLE.contains(&&*name.to_uppercase())
}

fn is_capital_word(text: &str) -> bool {
    text.contains(char::is_uppercase) && !text.contains(|c: char| c.is_lowercase() || c == ' ')
}

/// A spreadsheet shows `####` where a date or a number does not fit its column.
fn is_overflow(cell: &str) -> bool {
    cell.len() > 2 && cell.bytes().all(|byte| byte == b'#')
}
