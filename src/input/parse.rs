//! Runs a pest parser, and words its complaints.

use std::sync::Arc;

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};
use pest::{Parser, RuleType};

use super::limits::{MAX_PART_BYTES, max_nesting};
use crate::budget;
use crate::error::{Error, Location, Source};

/// A grammar whose rules can be named in a message.
pub(super) trait Language<R: RuleType>: Parser<R> {
    /// What `rule` stands for; empty for one that is not worth naming.
    fn describe(rule: R) -> &'static str;

    /// Advice on a syntax error between `before` and `rest`, with how many bytes earlier its cause starts.
    fn advise(_before: &str, _rest: &str) -> Option<(usize, String)> {
        None
    }

    /// Parses all of `source`.
    fn read(rule: R, source: &Arc<Source>) -> Result<Pairs<'_, R>, Error> {
        if source.text.len() > MAX_PART_BYTES {
            return Err(too_long(source, 0));
        }
        Self::parse(rule, &source.text).map_err(|error| Self::complain(error, source, 0))
    }

    /// Parses one `rule` at `from`, and moves that past it. A long file read like this needs little memory.
    fn step<'s>(rule: R, source: &'s Arc<Source>, from: &mut usize) -> Result<Pairs<'s, R>, Error> {
        budget::spend(1);
        // The parser sees a little more than a part may have, so that the cut cannot pass for the end of the file.
        let cut = source.floor(*from + MAX_PART_BYTES + (1 << 20));
        let parsed = Self::parse(rule, &source.text[*from..cut]).map(|mut pairs| take(&mut pairs));
        let length = parsed.as_ref().map_or_else(position, |pair| pair.as_span().end());
        if length > MAX_PART_BYTES {
            return Err(too_long(source, *from));
        }
        let pair = parsed.map_err(|error| Self::complain(error, source, *from))?;
        *from += length;
        Ok(pair.into_inner())
    }

    fn complain(error: pest::error::Error<R>, source: &Arc<Source>, from: usize) -> Error {
        let offset = from + position(&error);
        match error.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                if let Some((back, advice)) = Self::advise(&source.text[..offset], &source.text[offset..]) {
                    return source.error(offset - back, format!("syntax error: {advice}"));
                }
                let mut expected = Vec::new();
                for wish in positives.into_iter().map(Self::describe) {
                    if !wish.is_empty() && !expected.contains(&wish) {
                        expected.push(wish);
                    }
                }
                if expected.contains(&"an expression") {
                    expected.retain(|&wish| wish != "a name");
                }
                unexpected(source, offset, &expected)
            }
            ErrorVariant::CustomError { message } => source.error(offset, message),
        }
    }
}

fn position<R>(error: &pest::error::Error<R>) -> usize {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    offset
}

fn too_long(source: &Arc<Source>, offset: usize) -> Error {
    source.error(offset, format!("too long to read in one piece: the limit is {} MiB", MAX_PART_BYTES >> 20))
}

fn unexpected(source: &Arc<Source>, offset: usize, expected: &[&str]) -> Error {
    let rest = &source.text[offset..];
    let word: String = rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').take(40).collect();
    let (offset, found) = match rest.chars().next() {
        _ if rest.trim().is_empty() => (source.text.trim_end().len(), "end of input".to_owned()),
        Some('\n') => (offset, "end of line".to_owned()),
        Some(first) if word.is_empty() => (offset, format!("`{first}`")),
        _ => (offset, format!("`{word}`")),
    };
    let wish = match expected {
        [] => String::new(),
        [only] => format!("; expected {only}"),
        [most @ .., last] => format!("; expected {} or {last}", most.join(", ")),
    };
    source.error(offset, format!("syntax error: unexpected {found}{wish}"))
}

pub(super) fn too_deep(location: Location) -> Error {
    Error::at(location, format!("nested too deeply: the limit is {} levels", max_nesting()))
}

pub(super) fn start<R: RuleType>(pair: &Pair<'_, R>) -> usize {
    pair.as_span().start()
}

/// The next part of a rule, which the grammar guarantees.
pub(super) fn take<'i, R: RuleType>(parts: &mut impl Iterator<Item = Pair<'i, R>>) -> Pair<'i, R> {
    parts.next().expect("the grammar has this part")
}

/// The text between the quotes of `quoted`, with `\"` and `\\` resolved.
pub(super) fn unquote(quoted: &str) -> String {
    let mut text = String::with_capacity(quoted.len());
    let mut characters = quoted[1..quoted.len() - 1].chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|&next| character == '\\' && matches!(next, '"' | '\\'));
        text.push(escaped.unwrap_or(character));
    }
    text
}
