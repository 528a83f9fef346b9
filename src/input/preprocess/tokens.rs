//! The preprocessor's tokens, line by line.

use std::rc::Rc;
use std::sync::Arc;

use crate::budget;
use crate::error::{Error, Source};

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
        Lines { last_close: text.rfind("*/"), source, text, pieces, offset: 0, newlines: 0 }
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
            let (kind, length) = match first {
                '\n' => (Kind::Newline(self.newlines + joined + 2), 1),
                _ if rest.starts_with("/*") => comment(2, "*/")?,
                _ if rest.starts_with("/--") => comment(3, "--/")?,
                _ if rest.starts_with("//") => (Kind::Space, run(|c| c != '\n')),
                _ if rest.starts_with("--") && !in_name => (Kind::Remark, run(|c| c != '\n')),
                '"' => (Kind::Other, quoted_length(rest)),
                _ if rest.starts_with("##") => (Kind::Other, 2),
                _ if first.is_whitespace() => (Kind::Space, run(|c| c.is_whitespace() && c != '\n')),
                _ if first.is_ascii_digit() => (Kind::Other, run(is_word)),
                _ if is_word(first) => (Kind::Word, run(is_word)),
                _ => (Kind::Other, first.len_utf8()),
            };
            in_name =
                kind == Kind::Word || in_name && kind == Kind::Other && (is_word(first) || matches!(first, '-' | '#'));
            let text = &rest[..length];
            if (kind == Kind::Remark || text.starts_with("/--"))
                && let Some((inside, fault)) = seen_by_cpp(text, self.last_close >= Some(self.offset + length))
            {
                return Err(self.source.error(self.locate(self.offset + inside).0, fault));
            }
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
}

/// The place and the nature of anything in the SMV `comment` by which `cpp` would change the text after it.
/// `closes_later` says that a `*/` comes in that text.
fn seen_by_cpp(comment: &str, closes_later: bool) -> Option<(usize, &'static str)> {
    let mut start = 0;
    for line in comment.split_inclusive('\n') {
        let word = line.trim_start().strip_prefix('#').and_then(|rest| rest.trim_start().split(|c| !is_word(c)).next());
        if matches!(word, Some("define" | "undef" | "include" | "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"))
        {
            return Some((start, "`cpp` obeys this line though it is in an SMV comment; put `//` before it"));
        }
        if let Some(open) = line.split("//").next().and_then(|code| code.rfind("/*"))
            && closes_later
            && !comment[start + open + 2..].contains("*/")
        {
            return Some((start + open, "for `cpp`, this `/*` starts a comment that outlasts SMV's; write `/ *`"));
        }
        start += line.len();
    }
    None
}

/// The length of the string with which `text` starts, or 1 if it does not end in its line.
fn quoted_length(text: &str) -> usize {
    let mut escaped = false;
    for (at, character) in text.char_indices().skip(1).take_while(|place| place.1 != '\n') {
        if character == '"' && !escaped {
            return at + 1;
        }
        escaped = character == '\\' && !escaped;
    }
    1
}
