//! Interned names.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// A name. As in NuSMV, `a` and `"a"` are two names; each stands for the other where only that is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    /// `running`, which processes define whether or not any text has it.
    pub const RUNNING: Symbol = Symbol(0);

    pub fn is_quoted(self) -> bool {
        self.0 & 1 == 1
    }

    /// This spelling, then the other one.
    pub fn spellings(self) -> [Symbol; 2] {
        [self, Symbol(self.0 ^ 1)]
    }

    pub fn quoted(self) -> Symbol {
        Symbol(self.0 | 1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    texts: Vec<Arc<str>>,
    known: FxHashMap<Arc<str>, Symbol>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols { texts: Vec::new(), known: FxHashMap::default() };
        symbols.intern("running");
        symbols
    }
}

impl Symbols {
    /// The unquoted name `text`.
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let (symbol, text) = (Symbol((self.texts.len() as u32) << 1), Arc::<str>::from(text));
            self.texts.push(Arc::clone(&text));
            self.known.insert(text, symbol);
            symbol
        })
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.known.get(text).copied()
    }

    /// The name without quotes.
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.texts[(symbol.0 >> 1) as usize]
    }
}

#[rustfmt::skip]
pub(crate) fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "MODULE" | "DEFINE" | "MDEFINE" | "CONSTANTS" | "VAR" | "IVAR" | "FROZENVAR" | "ASSIGN" | "INIT" | "TRANS"
        | "INVAR" | "SPEC" | "CTLSPEC" | "LTLSPEC" | "PSLSPEC" | "INVARSPEC" | "KMTLSPEC" | "COMPUTE" | "NAME" | "IN"
        | "FAIRNESS" | "JUSTICE" | "COMPASSION" | "ISA" | "TRUE" | "FALSE" | "self" | "process" | "array" | "of"
        | "boolean" | "word" | "signed" | "unsigned" | "case" | "esac" | "init" | "next" | "mod" | "union" | "in"
        | "xor" | "xnor" | "word1" | "bool" | "toint" | "extend" | "resize" | "sizeof" | "uwconst" | "swconst"
        | "count" | "abs" | "min" | "max" | "EX" | "AX" | "EF" | "AF" | "EG" | "AG" | "EBF" | "ABF" | "EBG" | "ABG"
        | "BU" | "E" | "A" | "F" | "G" | "X" | "U" | "V" | "O" | "H" | "Y" | "Z" | "S" | "T"
    )
}

/// `name` as formulas spell it: in quotes unless it is a plain identifier.
pub(crate) fn spell(name: &str) -> String {
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$#-".contains(c))
        && !is_reserved(name);
    if plain { name.to_owned() } else { format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")) }
}
