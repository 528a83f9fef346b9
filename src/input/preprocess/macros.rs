//! Macros, and their replacement as the C standard defines it.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::predefined;
use super::tokens::{Kind, Token, is_word, spelt, trimmed};
use crate::budget;
use crate::error::{Error, Location, Source};
use crate::input::limits::{MAX_ARGUMENT_TOKENS, MAX_EXPANSION, MAX_INCLUSION};

const REST: &str = "__VA_ARGS__";
/// The bytes that [`Macros::renew_budget`] allows at least.
const RENEWED_BYTES: usize = 1 << 10;
/// The most tokens that [`goes_on`] looks at.
const LOOKAHEAD: usize = 200;

struct Macro {
    /// `None` for a macro without parentheses.
    parameters: Option<Vec<String>>,
    body: Vec<Token>,
    /// The definition ends in a `--` comment.
    has_remark: bool,
}

#[derive(Default)]
pub(super) struct Macros {
    defined: FxHashMap<Rc<str>, Rc<Macro>>,
    /// Those whose text is being scanned.
    active: FxHashSet<Rc<str>>,
    /// Those that an `#undef` has named.
    removed: FxHashSet<Rc<str>>,
    /// The bytes that replacement has made so far.
    made: usize,
    /// The tokens in the arguments of the calls that are being replaced.
    held: usize,
    /// The text is that of an `#if`, in which `defined` is an operator.
    in_condition: bool,
    /// Where a macro with a remark is first followed by text that `cpp` would make part of that remark.
    pub remark_hides: Option<Location>,
}

impl Macros {
    pub fn standard() -> Macros {
        let mut macros = Macros::default();
        predefined::STANDARD.into_iter().for_each(|name| macros.define_as(name, "1"));
        macros
    }

    /// Whether the macro `name` is defined. It is an error if that depends on the `cpp`.
    pub fn has(&self, source: &Arc<Source>, name: &Token) -> Result<bool, Error> {
        let is_defined = self.defined.contains_key(&name.text);
        if !is_defined && !self.removed.contains(&name.text) && predefined::varies(&name.text) {
            let fault = "may be predefined by `cpp`, which is not supported; `#define` or `#undef` it first";
            return Err(source.error(name.at, format!("`{}` {fault}", name.text)));
        }
        Ok(is_defined)
    }

    /// The macros of the user.
    pub fn names(&self) -> impl Iterator<Item = Rc<str>> {
        self.defined.keys().filter(|name| !predefined::STANDARD.contains(&&***name)).cloned()
    }

    /// The macros in the text of the macro `name`.
    pub fn named_by(&self, name: &str) -> impl Iterator<Item = Rc<str>> {
        let words = self.defined[name].body.iter().map(|token| &token.text);
        words.filter(|word| self.defined.contains_key(*word)).cloned()
    }

    /// Lets replacement go on, if only a little, after it has failed.
    pub fn renew_budget(&mut self) {
        self.active = FxHashSet::default();
        (self.made, self.held) = (self.made.min(MAX_EXPANSION - RENEWED_BYTES), 0);
    }

    pub fn undefine(&mut self, name: &Token) {
        self.defined.remove(&name.text);
        self.removed.insert(Rc::clone(&name.text));
    }

    /// Defines `name` as a `text` that has no macro in it.
    pub fn define_as(&mut self, name: &str, text: &str) {
        let body = vec![Token::new(Kind::Other, text, 0)];
        self.defined.insert(name.into(), Rc::new(Macro { parameters: None, body, has_remark: false }));
    }

    /// `rest` is the line after the macro's name.
    pub fn define(&mut self, source: &Arc<Source>, name: &Token, mut rest: &[Token]) -> Result<(), Error> {
        let mut parameters = None;
        if rest.first().is_some_and(|token| token.is("(")) {
            let malformed = || source.error(name.at, "expected the macro's parameters, as in `#define f(a, b) ...`");
            let close = rest.iter().position(|token| token.is(")")).ok_or_else(malformed)?;
            let list = spelt(&rest[1..close]);
            let mut names: Vec<String> = list.split_terminator(',').map(|name| name.trim().to_owned()).collect();
            names.last_mut().filter(|last| *last == "...").into_iter().for_each(|last| REST.clone_into(last));
            if names.iter().any(|name| name.is_empty() || !name.chars().all(is_word)) {
                return Err(malformed());
            }
            (parameters, rest) = (Some(names), &rest[close + 1..]);
        }
        let body = trimmed(rest).to_vec();
        if let Some(paste) = [body.first(), body.last()].into_iter().flatten().find(|token| token.is("##")) {
            return Err(source.error(paste.at, "`##` needs something on either side"));
        }
        let has_remark = rest.iter().any(|token| token.kind == Kind::Remark);
        self.defined.insert(Rc::clone(&name.text), Rc::new(Macro { parameters, body, has_remark }));
        Ok(())
    }

    /// The condition of an `#if` as text, with its macros and each `defined` replaced.
    pub fn condition(&mut self, source: &Arc<Source>, tokens: &[Token]) -> Result<String, Error> {
        self.in_condition = true;
        let expanded = self.expand(source, tokens.to_vec(), 0)?;
        self.in_condition = false;
        for name in expanded.iter().filter(|token| token.kind == Kind::Word) {
            self.has(source, name)?;
        }
        Ok(spelt(&expanded))
    }

    /// The value of the `defined` at `at`, whose operand is taken from `tokens`.
    fn test(&mut self, source: &Arc<Source>, at: usize, tokens: &mut Vec<Token>) -> Result<Token, Error> {
        let mut next = || std::iter::from_fn(|| self.pop(tokens)).find(|token| !token.is_blank());
        let name = match next() {
            Some(open) if open.is("(") => next().filter(|_| next().is_some_and(|close| close.is(")"))),
            name => name,
        };
        let name = name.filter(|name| name.kind != Kind::Other);
        let name = name.ok_or_else(|| source.error(at, "`defined` needs the name of a macro"))?;
        Ok(Token::new(Kind::Other, if self.has(source, &name)? { " 1 " } else { " 0 " }, at))
    }

    pub fn expand(&mut self, source: &Arc<Source>, mut tokens: Vec<Token>, depth: usize) -> Result<Vec<Token>, Error> {
        let mut done = Vec::with_capacity(tokens.len());
        tokens.reverse();
        while let Some(token) = self.pop(&mut tokens) {
            budget::spend(1);
            if self.in_condition && depth == 0 && token.is("defined") {
                done.push(self.test(source, token.at, &mut tokens)?);
                continue;
            }
            let Some(found) = self.defined.get(&token.text).filter(|_| token.kind == Kind::Word).cloned() else {
                done.push(token);
                continue;
            };
            if self.active.contains(&token.text) {
                done.push(Token { kind: Kind::Painted, ..token });
                continue;
            }
            let is_called =
                |tokens: &[Token]| tokens.iter().rfind(|next| !next.is_blank()).is_some_and(|next| next.is("("));
            let arguments = match &found.parameters {
                None => Vec::new(),
                Some(parameters) if is_called(&tokens) => self.arguments(source, &token, parameters, &mut tokens)?,
                Some(_) => {
                    done.push(token);
                    continue;
                }
            };
            if found.has_remark && !self.in_condition && self.remark_hides.is_none() && goes_on(&tokens) {
                self.remark_hides = Some(source.at(token.at));
            }
            let size: usize = arguments.iter().map(Vec::len).sum();
            self.held += size;
            let text = self.substitute(source, &token, &found, &arguments, depth)?;
            self.held -= size;
            done.push(Token::new(Kind::Edge, "", token.at));
            self.active.insert(Rc::clone(&token.text));
            tokens.push(Token { kind: Kind::End, ..token });
            tokens.extend(text.into_iter().rev());
        }
        Ok(done)
    }

    fn pop(&mut self, tokens: &mut Vec<Token>) -> Option<Token> {
        let token = tokens.pop()?;
        if token.kind != Kind::End {
            return Some(token);
        }
        self.active.remove(&token.text);
        Some(Token::new(Kind::Edge, "", token.at))
    }

    fn arguments(
        &mut self,
        source: &Arc<Source>,
        name: &Token,
        parameters: &[String],
        tokens: &mut Vec<Token>,
    ) -> Result<Vec<Vec<Token>>, Error> {
        let variadic = parameters.last().is_some_and(|last| last == REST);
        while self.pop(tokens).is_some_and(|token| token.is_blank()) {}
        let (mut arguments, mut argument, mut open) = (Vec::new(), Vec::<Token>::new(), 0usize);
        loop {
            let unclosed =
                || source.error(name.at, format!("the arguments of `{}` never end: `)` is missing", name.text));
            let token = self.pop(tokens).ok_or_else(unclosed)?;
            if open == 0 && (token.is(")") || token.is(",") && !(variadic && arguments.len() + 1 == parameters.len())) {
                arguments.push(trimmed(&std::mem::take(&mut argument)).to_vec());
                if token.is(")") {
                    break;
                }
                continue;
            }
            open = open + usize::from(token.is("(")) - usize::from(token.is(")"));
            argument.push(match token.kind {
                Kind::Space | Kind::Newline(_) if argument.last().is_some_and(|last| last.is(" ")) => continue,
                Kind::Newline(_) => Token::new(Kind::Space, " ", token.at),
                Kind::Word if self.active.contains(&token.text) => Token { kind: Kind::Painted, ..token },
                _ => token,
            });
        }
        arguments.pop_if(|only| parameters.len() == usize::from(variadic) && only.is_empty());
        // An edge stands for variable arguments that are absent, and not merely empty.
        let absent = || vec![Token::new(Kind::Edge, "", name.at)];
        arguments.extend((variadic && arguments.len() + 1 == parameters.len()).then(absent));
        if arguments.len() != parameters.len() {
            let counts = format!("takes {}, not {}", parameters.len(), arguments.len());
            return Err(source.error(name.at, format!("wrong number of arguments: the macro `{}` {counts}", name.text)));
        }
        Ok(arguments)
    }

    /// The macro's text with its arguments, after `#` and `##`.
    fn substitute(
        &mut self,
        source: &Arc<Source>,
        name: &Token,
        found: &Macro,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Result<Vec<Token>, Error> {
        if depth > MAX_INCLUSION {
            return Err(source.error(name.at, format!("macros nest too deeply: the limit is {MAX_INCLUSION} levels")));
        }
        if depth > 0 && self.held > MAX_ARGUMENT_TOKENS {
            let limit = format!("the limit is {MAX_ARGUMENT_TOKENS} tokens in all their arguments");
            return Err(source.error(name.at, format!("macros nest too deeply: {limit}")));
        }
        let argument =
            |token: &Token| Some(&arguments[found.parameters.as_ref()?.iter().position(|own| token.is(own))?]);
        let edge = || Token::new(Kind::Edge, "", name.at);
        let (mut text, mut rest, mut pasting) = (Vec::<Token>::new(), &found.body[..], false);
        while let Some((token, after)) = rest.split_first() {
            let following = trimmed(after);
            let pasted = following.first().is_some_and(|next| next.is("##"));
            rest = if pasted || token.is("##") { following } else { after };
            let mut part = match (argument(token), following.first().and_then(argument)) {
                _ if token.is("##") => {
                    pasting = true;
                    continue;
                }
                _ if token.is("__VA_OPT__") => return Err(source.error(name.at, "`__VA_OPT__` is not supported")),
                (None, Some(quoted)) if token.is("#") => {
                    rest = &following[1..];
                    vec![Token::new(
                        Kind::Other,
                        &format!("\"{}\"", spelt(quoted).replace('\\', "\\\\").replace('"', "\\\"")),
                        name.at,
                    )]
                }
                // An empty argument leaves a token, so that nothing else is pasted in its place.
                (Some(given), _) if pasted || pasting => {
                    if given.is_empty() {
                        vec![edge()]
                    } else {
                        given.clone()
                    }
                }
                (Some(given), _) => {
                    [vec![edge()], self.expand(source, given.clone(), depth + 1)?, vec![edge()]].concat()
                }
                (None, _) => vec![Token { at: name.at, ..token.clone() }],
            };
            if let Some(left) = text.pop_if(|_| std::mem::take(&mut pasting)) {
                if !(left.is(",") && token.is(REST)) {
                    part[0] = paste(left, &part[0]);
                } else if part[0].kind != Kind::Edge || argument(token).is_some_and(Vec::is_empty) {
                    // In GNU's `, ## __VA_ARGS__`, nothing is pasted, and the comma goes if the arguments are absent.
                    text.push(left);
                }
            }
            self.made += part.iter().map(|token| token.text.len().max(1)).sum::<usize>();
            if self.made > MAX_EXPANSION {
                return Err(source.error(
                    name.at,
                    format!("the macros make too much text: the limit is {} MiB", MAX_EXPANSION >> 20),
                ));
            }
            text.append(&mut part);
        }
        Ok(text)
    }
}

fn paste(left: Token, right: &Token) -> Token {
    if left.text.is_empty() || right.text.is_empty() {
        return if right.text.is_empty() { left } else { right.clone() };
    }
    let joined = format!("{}{}", left.text, right.text);
    let is_name = joined.chars().all(is_word) && joined.starts_with(|first: char| !first.is_ascii_digit());
    Token::new(if is_name { Kind::Word } else { Kind::Other }, &joined, left.at)
}

/// Whether the line at the top of the stack `tokens` has more text, without which it might still be SMV.
fn goes_on(tokens: &[Token]) -> bool {
    let line = tokens.iter().rev().take(LOOKAHEAD).take_while(|token| !matches!(token.kind, Kind::Newline(_)));
    line.clone().any(|token| !token.is_blank()) && !line.clone().any(|token| token.is(";"))
}
