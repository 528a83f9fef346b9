//! Advice for what people bring from other languages: Spin, Spot, PSL, C, and mathematics.

use super::is_reserved;

const COMMENT: &str = "a comment starts with `--`, or stands between `/--` and `--/`";
const QUOTES: &str = "a quoted name takes plain double quotes, as in `\"a b\"`";
const WINDOW: &str = "bounds go in brackets, as in `F[0,3] f` and `G[1,inf] f`";

const M4_CALLS: [&str; 9] =
    ["define(", "include(", "ifdef(", "ifelse(", "divert(", "changequote(", "changecom(", "forloop(", "dnl "];

/// Foreign signs. One that contains another comes before it.
#[rustfmt::skip]
const SIGNS: &[(&[&str], &str)] = &[
    (&["<=>", "<-->", "↔", "⇔"], "write `<->` for equivalence"),
    (&["|->", "|=>"], "PSL's suffix implications are not supported; write `a -> b` or `a -> X b`"),
    (&["==>", "=>", "→", "⇒"], "write `->` for implication, and `>=` for at least"),
    (&["[]", "□", "◻"], "write `G` for always"),
    (&["<>", "◇", "◊", "⋄"], "write `F` for eventually, and `!=` for not equal"),
    (&["○", "◯"], "write `X` for next"),
    (&["&&", "/\\", "∧"], "write `&` for and"),
    (&["||", "\\/", "∨"], "write `|` for or"),
    (&["!==", "~=", "/=", "≠"], "write `!=` for not equal"),
    (&["=="], "write `=` for equal"),
    (&["=<", "≤"], "write `<=` for at most"),
    (&["≥"], "write `>=` for at least"),
    (&["~", "¬"], "write `!` for not"),
    (&["//", "/*"], COMMENT),
    (&["%"], "write `mod` for a remainder; a comment starts with `--`"),
    (&["#"], "a comment starts with `--`; a line of the preprocessor must start with its `#`"),
    (&["^", "⊕"], "write `xor` for exclusive or"),
    (&["“", "”", "‘", "’", "`"], QUOTES),
    (&["−", "–"], "write a plain `-`"),
    (&["+oo", "∞"], "write `inf`"),
    (&["@TIME_DOMAIN"], "timed models are not supported"),
];

/// Advice on a syntax error between `before` and `rest`, with how many bytes earlier its cause starts.
pub(super) fn advise(before: &str, rest: &str) -> Option<(usize, String)> {
    let line_end = rest.split('\n').next().unwrap_or_default();
    if format!("{before}{line_end}").lines().any(|line| M4_CALLS.iter().any(|call| line.trim_start().starts_with(call)))
    {
        return Some((0, "this file has macros of m4, which is not built in; run `m4` on it first".to_owned()));
    }
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let earlier = before.trim_end();
    let previous = &earlier[earlier.trim_end_matches(is_word).len()..];
    let word = &rest[..rest.len() - rest.trim_start_matches(is_word).len()];
    if matches!(previous, "F" | "G" | "O" | "H" | "U" | "S")
        && rest.starts_with(['<', '>', '≤'])
        && !rest.starts_with("<>")
    {
        return Some((0, WINDOW.to_owned()));
    }
    // The parser may have taken the start of a sign for one of ours.
    for (signs, advice) in SIGNS {
        let fits = |sign: &str, cut: usize| before.ends_with(&sign[..cut]) && rest.starts_with(&sign[cut..]);
        let cut =
            |&sign: &&'static str| Some((sign, sign.char_indices().map(|place| place.0).find(|&cut| fits(sign, cut))?));
        if let Some((sign, back)) = signs.iter().find_map(cut) {
            return Some((back, format!("unexpected `{sign}`; {advice}")));
        }
    }
    let after = rest[word.len()..].trim_start();
    let here = match (word, rest.chars().next()) {
        // This starts a declaration or an assignment, so a `;` is missing before it.
        _ if !word.is_empty() && after.starts_with(':') || word == "init" && after.starts_with('(') => None,
        ("W", _) => Some("there is no weak until; write `(f U g) | G f`".to_owned()),
        ("R", _) => Some("write `V` for release".to_owned()),
        ("M", _) => Some("there is no strong release; write `g U (f & g)`".to_owned()),
        ("PRED" | "PREDICATES" | "MIRROR" | "FUN" | "URGENT" | "PARSYNTH", _) => {
            Some(format!("`{word}` is not supported"))
        }
        (_, Some('\'')) if before.ends_with(is_word) => Some(format!("write `next({previous})` for the next value")),
        (_, Some('\'')) => Some(QUOTES.to_owned()),
        _ => respelling(word).or_else(|| keyword(word)),
    };
    // A foreign prefix was taken for a name, so the error shows only after it.
    let prefix = || match previous {
        _ if word == "esac" || before[earlier.len()..].contains('\n') && keyword(previous).is_none() => None,
        "A" | "E" if !word.is_empty() => {
            Some(format!("write `{previous}G`, `{previous}F`, `{previous}X` or `{previous} [f U g]`"))
        }
        _ => respelling(previous).or_else(|| keyword(previous)).filter(|_| !word.is_empty() || rest.starts_with('!')),
    };
    let found = if word.is_empty() { "'" } else { word };
    let back = before.len() - earlier.len() + previous.len();
    here.map(|advice| (0, format!("unexpected `{found}`; {advice}")))
        .or_else(|| Some((back, format!("unexpected `{previous}`; {}", prefix()?))))
}

fn keyword(word: &str) -> Option<String> {
    let upper = word.to_uppercase();
    let is_section = upper.len() > 2 && is_reserved(&upper) || matches!(&*upper, "AGENT" | "OBSERVES");
    (is_section && upper != word && upper != "NAME").then(|| format!("keywords are in capitals; write `{upper}`"))
}

/// What to write for `word`, which is no name, if it is an operator of another language or several of ours in a row.
pub(crate) fn respelling(word: &str) -> Option<String> {
    let ours = match &*word.to_lowercase() {
        "true" => "`TRUE`",
        "false" => "`FALSE`",
        "and" => "`&`",
        "or" => "`|`",
        "not" => "`!`",
        "implies" => "`->`",
        "iff" => "`<->`",
        "always" | "globally" => "`G`",
        "never" => "`G !`",
        "eventually" | "finally" => "`F`",
        "until" => "`U`",
        "release" | "releases" => "`V`",
        "since" => "`S`",
        "once" => "`O`",
        "historically" => "`H`",
        "if" | "then" | "else" | "ite" => "`c ? a : b`, or a `case`",
        "gk" => "`EK[a,b] f`",
        "gck" => "`CK[a,b] f`",
        _ if matches!(word, "K" | "KW") => return Some(format!("write `{word}[agent] f`")),
        _ if matches!(word, "EK" | "DK" | "CK") => return Some(format!("write `{word}[a,b] f`")),
        _ => {
            return match (word.strip_prefix("K_"), operators(word)) {
                (Some(agent), _) => Some(format!("write `K[{agent}] f`")),
                (_, (operators, "")) if operators.len() > 1 => Some(format!("write `{}`", operators.join(" "))),
                _ => None,
            };
        }
    };
    Some(format!("write {ours}"))
}

/// The unary temporal operators with which `word` starts, and the rest.
pub(crate) fn operators(mut word: &str) -> (Vec<&str>, &str) {
    let mut found = Vec::new();
    loop {
        let length = match word.as_bytes() {
            [b'A' | b'E', b'X' | b'F' | b'G', ..] => 2,
            [b'X' | b'F' | b'G' | b'Y' | b'Z' | b'O' | b'H', ..] => 1,
            _ => return (found, word),
        };
        found.push(&word[..length]);
        word = &word[length..];
    }
}
