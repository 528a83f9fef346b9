//! The integer expressions of `#if`, with C's precedences.

use super::tokens::is_word;
use crate::input::limits::MAX_INCLUSION;

/// Loosest first.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Number {
    /// `None` after a division by zero, which is no error in an operand that is passed over.
    bits: Option<i64>,
    unsigned: bool,
}

impl Number {
    fn truth(value: Option<bool>) -> Number {
        Number { bits: value.map(i64::from), unsigned: false }
    }
}

/// The value of `text`, whose macros have been replaced. Other names count as 0.
pub(super) fn evaluate(text: &str) -> Result<i64, &'static str> {
    let mut reader = Reader { rest: text, depth: 0 };
    match reader.choice().filter(|_| reader.rest.trim().is_empty()) {
        Some(value) => value.bits.ok_or("division by zero, or a shift out of range"),
        None => Err("expected an integer expression of C, such as `N > 2 && defined(FAST)`"),
    }
}

/// Each method gives `None` on a syntax error.
struct Reader<'a> {
    rest: &'a str,
    depth: usize,
}

impl Reader<'_> {
    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self) -> Option<Number> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_INCLUSION)?;
        let mut value = self.binary(0)?;
        if self.eat("?") {
            let (then, otherwise) = (self.choice().filter(|_| self.eat(":"))?, self.choice()?);
            let bits = value.bits.and_then(|guard| if guard != 0 { then.bits } else { otherwise.bits });
            value = Number { bits, unsigned: then.unsigned || otherwise.unsigned };
        }
        self.depth -= 1;
        Some(value)
    }

    fn binary(&mut self, least: usize) -> Option<Number> {
        let mut left = self.operand()?;
        loop {
            let signs =
                LEVELS.iter().enumerate().flat_map(|(level, signs)| signs.iter().map(move |&sign| (sign, level)));
            let longest =
                signs.filter(|(sign, _)| self.rest.trim_start().starts_with(sign)).max_by_key(|found| found.0.len());
            let Some((sign, level)) = longest.filter(|found| found.1 >= least) else { return Some(left) };
            self.eat(sign);
            let right = self.binary(level + 1)?;
            left = apply(sign, left, right);
        }
    }

    fn operand(&mut self) -> Option<Number> {
        let signs: Vec<&str> =
            std::iter::from_fn(|| ["!", "-", "+", "~"].into_iter().find(|sign| self.eat(sign))).collect();
        let value = if self.eat("(") { self.choice().filter(|_| self.eat(")"))? } else { self.word()? };
        let unary = |value: Number, sign: &&str| match *sign {
            "!" => Number::truth(value.bits.map(|bits| bits == 0)),
            "-" => Number { bits: value.bits.map(i64::wrapping_neg), ..value },
            "~" => Number { bits: value.bits.map(|bits| !bits), ..value },
            _ => value,
        };
        Some(signs.iter().rev().fold(value, unary))
    }

    fn word(&mut self) -> Option<Number> {
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) = rest.split_at(rest.len() - rest.trim_start_matches(is_word).len());
        if !word.chars().next()?.is_ascii_digit() {
            return Some(Number::truth(Some(false)));
        }
        let word = word.to_ascii_lowercase();
        let digits = word.trim_end_matches(['u', 'l']);
        let value = match digits.split_at_checked(2) {
            Some(("0x", hex)) => u64::from_str_radix(hex, 16),
            Some(("0b", binary)) => u64::from_str_radix(binary, 2),
            _ => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        let bits = value.ok()?.cast_signed();
        Some(Number { bits: Some(bits), unsigned: word.contains('u') || bits < 0 })
    }
}

fn apply(sign: &str, left: Number, right: Number) -> Number {
    let is_shift = matches!(sign, "<<" | ">>");
    let unsigned = left.unsigned || right.unsigned && !is_shift;
    let widen = |bits: i64| if unsigned { i128::from(bits.cast_unsigned()) } else { i128::from(bits) };
    let operands = left.bits.map(widen).zip(right.bits.map(widen));
    let compare = |holds: fn(&i128, &i128) -> bool| Number::truth(operands.map(|(a, b)| holds(&a, &b)));
    // The cast wraps the result to 64 bits.
    let compute = |operation: fn(i128, i128) -> Option<i128>| Number {
        bits: operands.and_then(|(a, b)| operation(a, b)).map(|result| result as i64),
        unsigned,
    };
    match sign {
        "||" | "&&" if left.bits.is_some_and(|bits| (bits != 0) == (sign == "||")) => Number::truth(Some(sign == "||")),
        "||" | "&&" => compare(|_, b| *b != 0),
        "==" => compare(i128::eq),
        "!=" => compare(i128::ne),
        "<" => compare(i128::lt),
        "<=" => compare(i128::le),
        ">" => compare(i128::gt),
        ">=" => compare(i128::ge),
        "|" => compute(|a, b| Some(a | b)),
        "^" => compute(|a, b| Some(a ^ b)),
        "&" => compute(|a, b| Some(a & b)),
        "<<" => compute(|a, b| (0..64).contains(&b).then(|| a << b)),
        ">>" => compute(|a, b| (0..64).contains(&b).then(|| a >> b)),
        "+" => compute(i128::checked_add),
        "-" => compute(i128::checked_sub),
        "*" => compute(|a, b| Some(a.wrapping_mul(b))),
        "/" => compute(i128::checked_div),
        _ => compute(i128::checked_rem),
    }
}
