//! The C preprocessor, for SMV and `.kmtl` files that have its lines or comments. No other program is run.

mod condition;
mod integers;
mod macros;
mod predefined;
mod tokens;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decode::{self, Decoded};
use super::limits::{MAX_INCLUSION, MAX_PART_BYTES};
use super::syntax::needs_cpp;
use crate::error::{Error, Origin, Source};
use macros::Macros;
use tokens::{Kind, Lines, Token, spelt, trimmed};

/// Each `#include` counts as this many bytes at least.
const INCLUSION_BYTES: usize = 1 << 10;

/// An `#if` that has not ended.
struct Conditional {
    at: usize,
    /// The present branch counts.
    on: bool,
    /// No later branch does.
    settled: bool,
    has_else: bool,
}

/// Macros carry over from one file to the next.
pub(super) struct Preprocessor {
    macros: Macros,
    /// The files with `#pragma once`.
    once: FxHashSet<PathBuf>,
    /// The bytes of all files read so far.
    read: usize,
    pub included: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// What one file becomes.
#[derive(Default)]
struct Output {
    text: String,
    origins: Vec<Origin>,
    /// The text came from a file, and so may include others.
    on_disk: bool,
}

impl Output {
    /// What follows starts in this line.
    fn mark(&mut self, source: &Source, line: usize) {
        self.origins.push(Origin { offset: self.text.len(), file: source.name.clone(), line });
    }
}

impl Preprocessor {
    pub fn new() -> Preprocessor {
        let (once, included, warnings) = Default::default();
        Preprocessor { macros: Macros::standard(), once, read: 0, included, warnings }
    }

    /// The file itself, unless it has a line or a comment of the preprocessor.
    pub fn run(&mut self, file: &Decoded) -> Result<Arc<Source>, Error> {
        let (source, mut output) = (&file.source, Output { on_disk: file.on_disk, ..Output::default() });
        if !needs_cpp(source) {
            return Ok(Arc::clone(source));
        }
        self.file(source, &mut output, 0)?;
        self.warnings.extend(self.macros.remark_hides.take().map(|at| {
            format!("{at}: this macro ends in a `--` comment, by which `cpp` would drop the rest of this line; here it counts")
        }));
        Ok(Source::spliced(&source.name, output.text, output.origins))
    }

    /// Each macro, with its value if it is an integer.
    pub fn into_integers(self) -> FxHashMap<String, Option<i64>> {
        integers::of(self.macros)
    }

    fn file(&mut self, source: &Arc<Source>, output: &mut Output, depth: usize) -> Result<(), Error> {
        self.read += source.text.len().max(INCLUSION_BYTES);
        if self.read > MAX_PART_BYTES {
            return Err(
                source.error(0, format!("too long to preprocess: the limit is {} MiB in all", MAX_PART_BYTES >> 20))
            );
        }
        output.mark(source, 1);
        let (mut lines, mut open) = (Lines::new(source), Vec::<Conditional>::new());
        // The arguments of a macro may span lines, so text waits until its parentheses are closed and no `(` follows.
        let (mut waiting, mut unclosed, mut number) = (Vec::new(), 0isize, 1);
        while let Some(line) = lines.next()? {
            let is_directive = trimmed(&line).first().is_some_and(|first| first.is("#"));
            if is_directive {
                self.flush(source, &mut waiting, &mut number, output)?;
                self.directive(source, &line, &mut open, output, depth)?;
                // The output may stand in another file now.
                number = 0;
            }
            if is_directive || open.last().is_some_and(|conditional| !conditional.on) {
                waiting.extend(line.last().cloned());
                continue;
            }
            if unclosed <= 0 && trimmed(&line).first().is_some_and(|first| !first.is("(")) {
                self.flush(source, &mut waiting, &mut number, output)?;
            }
            unclosed += line.iter().map(|token| isize::from(token.is("(")) - isize::from(token.is(")"))).sum::<isize>();
            waiting.extend(line);
        }
        self.warnings.append(&mut lines.warnings);
        match open.last() {
            Some(conditional) => Err(source.error(conditional.at, "this `#if` never ends: `#endif` is missing")),
            None => self.flush(source, &mut waiting, &mut number, output),
        }
    }

    /// `number` is that of the line at which the output stands.
    fn flush(
        &mut self,
        source: &Arc<Source>,
        waiting: &mut Vec<Token>,
        number: &mut usize,
        output: &mut Output,
    ) -> Result<(), Error> {
        let expanded = self.macros.expand(source, std::mem::take(waiting), 0)?;
        for line in expanded.split_inclusive(|token| matches!(token.kind, Kind::Newline(_))) {
            tokens::write(line, &mut output.text);
            if let Kind::Newline(next) = line[line.len() - 1].kind
                && std::mem::replace(number, next) + 1 != next
            {
                output.mark(source, next);
            }
        }
        Ok(())
    }

    /// Carries out `line`, which starts with `#`.
    fn directive(
        &mut self,
        source: &Arc<Source>,
        line: &[Token],
        open: &mut Vec<Conditional>,
        output: &mut Output,
        depth: usize,
    ) -> Result<(), Error> {
        let at = trimmed(line)[0].at;
        let Some((word, rest)) = trimmed(&trimmed(line)[1..]).split_first() else { return Ok(()) };
        let (on, rest) = (open.last().is_none_or(|conditional| conditional.on), trimmed(rest));
        match &*word.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = on && self.test(source, word, rest)?;
                open.push(Conditional { at, on: holds, settled: holds || !on, has_else: false });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                let Some(last) = open.last_mut().filter(|last| !last.has_else || word.is("endif")) else {
                    return Err(source.error(at, format!("this `#{}` belongs to no `#if`", word.text)));
                };
                last.on = !last.settled && (!word.text.starts_with("elif") || self.test(source, word, rest)?);
                (last.settled, last.has_else) = (last.settled || last.on, word.is("else"));
                open.pop_if(|_| word.is("endif"));
            }
            _ if !on => {}
            "define" => {
                let name = name(source, word, rest)?;
                self.macros.define(source, name, &line[line.partition_point(|token| token.at <= name.at)..])?;
            }
            "undef" => self.macros.undefine(name(source, word, rest)?),
            "include" => self.include(source, at, rest, output, depth)?,
            "error" => return Err(source.error(at, format!("#error {}", spelt(rest)))),
            "warning" => self.warnings.push(format!("{}: #warning {}", source.at(at), spelt(rest))),
            "pragma" if spelt(rest) == "once" => self.once.extend(Path::new(&source.name).canonicalize()),
            "pragma" if rest.first().is_some_and(|first| first.is("pop_macro")) => {
                return Err(source.error(at, "`#pragma pop_macro` is not supported"));
            }
            // Messages name the file that was read, whatever it was made from.
            "pragma" | "line" => {}
            marker if marker.bytes().all(|byte| byte.is_ascii_digit()) => {}
            other => {
                return Err(source.error(at, format!("the preprocessor has no `#{other}`; a comment starts with `--`")));
            }
        }
        Ok(())
    }

    /// The condition of an `#if` or one of its kind.
    fn test(&mut self, source: &Arc<Source>, word: &Token, rest: &[Token]) -> Result<bool, Error> {
        if word.text.ends_with("def") {
            return Ok(self.macros.has(source, name(source, word, rest)?)? != word.text.ends_with("ndef"));
        }
        let text = self.macros.condition(source, rest)?;
        condition::evaluate(&text).map(|value| value != 0).map_err(|fault| source.error(word.at, fault))
    }

    fn include(
        &mut self,
        source: &Arc<Source>,
        at: usize,
        rest: &[Token],
        output: &mut Output,
        depth: usize,
    ) -> Result<(), Error> {
        let is_macro = rest.first().is_some_and(|first| first.kind == Kind::Word);
        let written = if is_macro { spelt(&self.macros.expand(source, rest.to_vec(), 0)?) } else { spelt(rest) };
        let between = |(open, close)| written.strip_prefix(open)?.strip_suffix(close);
        let Some(name) = [('"', '"'), ('<', '>')].into_iter().find_map(between) else {
            return Err(source.error(at, "expected `#include \"file\"`"));
        };
        let path = Path::new(&source.name).parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"));
        let fault = match path.metadata() {
            _ if !output.on_disk => "only a file can include another, and this text is not one".to_owned(),
            _ if depth == MAX_INCLUSION => {
                format!("files include each other too deeply: the limit is {MAX_INCLUSION} levels")
            }
            Ok(file) if file.is_file() => {
                self.included.push(path.clone());
                if path.canonicalize().is_ok_and(|path| self.once.contains(&path)) {
                    return Ok(());
                }
                let included = decode::read_part(&path).map_err(|error| source.error(at, error))?;
                return self.file(&included.source, output, depth + 1);
            }
            _ => format!("cannot include {}: no such file", path.display()),
        };
        Err(source.error(at, fault))
    }
}

/// The name with which `rest`, the line after `word`, starts.
fn name<'t>(source: &Arc<Source>, word: &Token, rest: &'t [Token]) -> Result<&'t Token, Error> {
    let lack = || source.error(word.at, format!("`#{}` needs the name of a macro", word.text));
    rest.first().filter(|first| first.kind == Kind::Word).ok_or_else(lack)
}
