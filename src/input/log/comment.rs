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
    // A spreadsheet shows `####` where a date or a number does not fit its column.
    let is_overflow = first.len() > 2 && first.bytes().all(|byte| byte == b'#') && rest.contains(char::is_alphanumeric);
    let is_entry = is_overflow || is_spreadsheet_error(first) || alphabet.is_name(first);
    (!is_entry).then(|| body.trim_start_matches(['#', ' ']))
}

/// Whether the comment `line` starts with a cell that may be a spreadsheet's error in some other language.
pub(super) fn resembles_error(line: &str, delimiter: Option<char>) -> bool {
    let first = line.split(|character| Some(character) == delimiter).next().unwrap_or_default().trim();
    let is_one_word = first.contains(char::is_uppercase) && !first.contains(|c: char| c.is_lowercase() || c == ' ');
    // In a log of one column, `####` may be a number that did not fit.
    first.starts_with('#') && is_one_word
        || delimiter.is_none() && first.len() > 2 && first.bytes().all(|byte| byte == b'#')
}

/// Whether `cell` is like `#N/A`, `#DIV/0!` or `#NAME?`.
fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#') else { return false };
    let is_one_word = name.contains(char::is_uppercase) && !name.contains(|c: char| c.is_lowercase() || c == ' ');
    is_one_word && name.ends_with(['!', '?']) || NOT_AVAILABLE.contains(&&*name.to_uppercase())
}
