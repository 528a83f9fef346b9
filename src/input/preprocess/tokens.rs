//! The preprocessor's tokens, line by line.

use std::rc::Rc;
use std::sync::Arc;

use crate::budget;
use crate::error::{Error, Source};

/// The most warnings about the comments of one file.
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A word that is never replaced, since it came up inside its own macro.
    Painted,
    /// A number, a string or a sign.
    Other,
    /// Blanks or a comment.
    Space,
    /// A `--` comment, which `cpp` takes for text.
    Remark,
    /// With the number of the line that follows.
    Newline(usize),
    /// The start or the end of a macro's text, which must not fuse with its neighbour.
    Edge,
    /// The end of the text of the macro that this token names.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    /// In the file that is being read. For a macro's text, where the macro is used.
    pub at: usize,
}

impl Token {
    pub fn new(kind: Kind, text: &str, at: usize) -> Token {
        Token { kind, text: text.into(), at }
    }

    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::End && &*self.text == text
    }

    pub fn is_blank(&self) -> bool {
        !matches!(self.kind, Kind::Word | Kind::Painted | Kind::Other)
    }
}

pub(super) fn trimmed(tokens: &[Token]) -> &[Token] {
    let first = tokens.iter().position(|token| !token.is_blank()).unwrap_or(tokens.len());
    &tokens[first..tokens.iter().rposition(|token| !token.is_blank()).map_or(first, |last| last + 1)]
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Appends `tokens` to `text`.
pub(super) fn write(tokens: &[Token], text: &mut String) {
    let mut at_edge = false;
    for token in tokens {
        if at_edge && let (Some(left), Some(right)) = (text.chars().next_back(), token.text.chars().next()) {
            let fuses = is_word(left) && is_word(right)
                || matches!((left, right), ('-', '-' | '>') | ('<', '<' | '=') | ('>', '>' | '=') | ('!' | ':', '='));
            text.extend(fuses.then_some(' '));
        }
        at_edge = token.kind == Kind::Edge;
        text.push_str(&token.text);
    }
}

pub(super) fn spelt(tokens: &[Token]) -> String {
    let mut text = String::new();
    write(trimmed(tokens), &mut text);
    text
}

pub(super) struct Lines<'s> {
    source: &'s Arc<Source>,
    /// The source without the line ends that follow a backslash. C joins lines before it looks for tokens or comments.
    text: String,
    /// Where each piece of `text` starts there, and in the source.
    pieces: Vec<(usize, usize)>,
    /// Where the last `*/` of `text` is.
    last_close: Option<usize>,
    offset: usize,
    /// The line ends in `text` before `offset`.
    newlines: usize,
    /// The end of the last `/-- --/` comment with a directive in it. Such a comment is read as text, as `cpp` reads it.
    text_until: usize,
    pub warnings: Vec<String>,
}

impl<'s> Lines<'s> {
    pub fn new(source: &'s Arc<Source>) -> Self {
        let (mut text, mut pieces, mut end) = (String::new(), vec![(0, 0)], 0);
        for line in source.text.split_inclusive('\n') {
            let continued =
                line.strip_suffix('\n').and_then(|line| line.trim_end_matches([' ', '\t']).strip_suffix('\\'));
            text.push_str(continued.unwrap_or(line));
            end += line.len();
            pieces.extend(continued.map(|_| (text.len(), end)));
        }
        Lines {
            last_close: text.rfind("*/"),
            source,
            text,
            pieces,
            offset: 0,
            newlines: 0,
            text_until: 0,
            warnings: Vec::new(),
        }
    }

    /// The place in the source of `offset` in the joined text, and the number of lines joined before it.
    fn locate(&self, offset: usize) -> (usize, usize) {
        let joined = self.pieces.partition_point(|piece| piece.0 <= offset) - 1;
        let (here, there) = self.pieces[joined];
        (there + offset - here, joined)
    }

    /// The next line with its `Newline`. A comment that spans several lines makes one of them.
    pub fn next(&mut self) -> Result<Option<Vec<Token>>, Error> {
        let mut line = Vec::new();
        // `a--b` is one name in SMV.
        let mut in_name = false;
        while let rest = &self.text[self.offset..]
            && let Some(first) = rest.chars().next()
        {
            budget::spend(1);
            let (at, joined) = self.locate(self.offset);
            let run = |keeps: fn(char) -> bool| rest.find(|character| !keeps(character)).unwrap_or(rest.len());
            let comment = |open: usize, close: &str| {
                let unclosed = || self.source.error(at, format!("this comment never ends: `{close}` is missing"));
                rest[open..].find(close).map(|end| (Kind::Space, open + end + close.len())).ok_or_else(unclosed)
            };
            let is_smv = self.offset >= self.text_until;
            let (kind, mut length) = match first {
                '\n' => (Kind::Newline(self.newlines + joined + 2), 1),
                _ if rest.starts_with("/*") => comment(2, "*/")?,
                _ if is_smv && rest.starts_with("/--") => comment(3, "--/")?,
                _ if rest.starts_with("//") => (Kind::Space, run(|c| c != '\n')),
                _ if is_smv && rest.starts_with("--") && !in_name => (Kind::Remark, run(|c| c != '\n')),
                '"' => (Kind::Other, quoted_length(rest).unwrap_or(1)),
                _ if rest.starts_with("##") => (Kind::Other, 2),
                _ if first.is_whitespace() => (Kind::Space, run(|c| c.is_whitespace() && c != '\n')),
                _ if first.is_ascii_digit() => (Kind::Other, run(is_word)),
                _ if is_word(first) => (Kind::Word, run(is_word)),
                _ => (Kind::Other, first.len_utf8()),
            };
            in_name =
                kind == Kind::Word || in_name && kind == Kind::Other && (is_word(first) || matches!(first, '-' | '#'));
            let is_block = kind == Kind::Space && rest.starts_with("/--");
            if is_block && rest[..length].lines().any(is_directive) {
                self.text_until = self.offset + length;
                self.warn(
                    at,
                    "as in `cpp`, the directives in this comment count; put `//` before them if they should not",
                );
                continue;
            }
            if (kind == Kind::Remark || rest.starts_with("//")) && self.hides_next_line(length) {
                self.warn(at, "this comment ends in `\\`, so as in `cpp` the next line is part of it");
            }
            if is_block || kind == Kind::Remark {
                length = self.length_for_cpp(length)?;
            }
            let text = &self.text[self.offset..][..length];
            self.offset += length;
            self.newlines += text.matches('\n').count();
            line.push(Token::new(kind, if matches!(kind, Kind::Space | Kind::Remark) { " " } else { text }, at));
            if first == '\n' {
                return Ok(Some(line));
            }
        }
        let (at, joined) = self.locate(self.offset);
        line.extend((!line.is_empty()).then(|| Token::new(Kind::Newline(self.newlines + joined + 2), "\n", at)));
        Ok((!line.is_empty()).then_some(line))
    }

    fn warn(&mut self, at: usize, message: &str) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(format!("{}: {message}", self.source.at(at)));
        }
    }

    /// Whether a backslash has joined a line that is no comment to the next `length` bytes.
    fn hides_next_line(&self, length: usize) -> bool {
        let end = self.offset + length;
        let joins = &self.pieces[self.locate(self.offset).1 + 1..=self.locate(end).1];
        joins.iter().any(|&(start, _)| !is_idle(&self.text[start..end]))
    }

    /// The length of the SMV comment that is next. To `cpp`, a `/*` in its `length` bytes starts a comment of its own.
    /// The lines up to the `*/` are then added, and it is an error unless they are comments in SMV too.
    fn length_for_cpp(&self, length: usize) -> Result<usize, Error> {
        let (comment, after) = self.text[self.offset..].split_at(length);
        let closes_later = self.last_close >= Some(self.offset + length);
        let Some(open) = unclosed_comment(comment).filter(|_| closes_later) else { return Ok(length) };
        let hidden = &after[..after.find("*/").expect("a comment closes later") + 2];
        match hidden.rfind('\n') {
            Some(last_line) if comment.starts_with("--") && hidden.lines().all(is_idle) => Ok(length + last_line),
            _ => {
                let fault = "for `cpp`, this `/*` starts a comment that outlasts SMV's; write `/ *`";
                Err(self.source.error(self.locate(self.offset + open).0, fault))
            }
        }
    }
}

/// Whether `line` is blank, or only a comment.
fn is_idle(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty() || line.starts_with("--") || line.starts_with("//")
}

fn is_directive(line: &str) -> bool {
    let word = line.trim_start().strip_prefix('#').and_then(|rest| rest.trim_start().split(|c| !is_word(c)).next());
    matches!(word, Some("define" | "undef" | "include" | "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"))
}

/// Where a comment of C starts that is still open at the end of `text`. None starts in quotes or behind `//`.
fn unclosed_comment(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].find(['/', '"', '\''])?;
        let rest = &text[at..];
        at += match rest.as_bytes() {
            [b'/', b'*', ..] => match rest[2..].find("*/") {
                Some(end) => end + 4,
                None => return Some(at),
            },
            [b'/', b'/', ..] => rest.find('\n')?,
            [b'/', ..] => 1,
            _ => quoted_length(rest).or_else(|| rest.find('\n'))?,
        };
    }
}

/// The length of the string or character constant with which `text` starts, if it ends in its line.
fn quoted_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (at, character) in text.char_indices().skip(1).take_while(|place| place.1 != '\n') {
        if text.starts_with(character) && !escaped {
            return Some(at + 1);
        }
        escaped = character == '\\' && !escaped;
    }
    None
}
