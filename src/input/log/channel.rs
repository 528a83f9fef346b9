//! One observed expression: its type, and the ways in which its values are spelt.

use std::ops::Range;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Reading, is_null, quoted, unquoted};
use crate::error::suggestion;
use crate::model::{Lit, Term, Value};

/// The most values of an enumeration that a message lists.
const LISTED: usize = 8;
/// From this exponent on, spreadsheets round an integer when they save it, as in `1.23457E+11`.
const ROUNDED_FROM: i64 = 11;

/// What the codes 0, 1, 2, ... of a channel stand for. Numbers keep their order.
#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Bool,
    Int { low: i64 },
    Word { signed: bool },
    Enum(Vec<Value>),
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: String,
    pub domain: Domain,
    /// The bits of the code, least significant first.
    pub lits: Vec<Lit>,
    /// The place of the first of them in a [`Reading`].
    first: usize,
    /// The greatest code, as far as 64 bits go.
    pub top: u64,
    symbols: FxHashMap<String, u64>,
}

impl Channel {
    pub(super) fn new(name: String, domain: Domain, mut lits: Vec<Lit>, first: usize) -> Channel {
        let (mut top, mut symbols) =
            (u64::MAX.unbounded_shr(64u32.saturating_sub(lits.len() as u32)), FxHashMap::default());
        match (&domain, lits.last_mut()) {
            (Domain::Word { signed: true }, Some(sign)) => *sign = !*sign,
            (Domain::Enum(values), _) => {
                top = top.min(values.len().saturating_sub(1) as u64);
                symbols.extend(values.iter().map(Value::to_string).zip(0..=top));
            }
            _ => {}
        }
        Channel { name, domain, lits, first, top, symbols }
    }

    /// Its places in a [`Reading`].
    pub fn bits(&self) -> Range<usize> {
        self.first..self.first + self.lits.len()
    }

    pub fn value_of(&self, code: u64) -> Value {
        self.decode(|place| code.unbounded_shr(place as u32) & 1 == 1)
    }

    /// Its value in `reading`, if it was read.
    pub fn value_in(&self, reading: &Reading) -> Option<Value> {
        let is_read = self.bits().all(|bit| reading.get(bit).is_some());
        is_read.then(|| self.decode(|place| reading.get(self.first + place) == Some(true)))
    }

    fn decode(&self, code: impl Fn(usize) -> bool) -> Value {
        let mut bits: Vec<Lit> = (0..self.lits.len()).map(|place| Lit::constant(code(place))).collect();
        let number = || (0..self.lits.len()).rev().fold(0, |number, place| number << 1 | usize::from(code(place)));
        let term = match self.domain {
            Domain::Bool => Term::Bool(bits[0]),
            Domain::Enum(ref values) => return values.get(number()).cloned().unwrap_or(Value::Absent),
            Domain::Int { low } => Term::Int { bits, offset: low },
            Domain::Word { signed } => {
                bits.last_mut().into_iter().for_each(|sign| *sign = sign.negate_if(signed));
                Term::Word { bits, signed }
            }
        };
        term.value(|lit| lit == Lit::TRUE)
    }

    /// Puts the value that `text` spells into `reading`.
    pub fn read(&self, text: &str, reading: &mut Reading) -> Result<(), String> {
        let code = match self.domain {
            Domain::Bool => boolean(text).map(u64::from),
            Domain::Int { low } => {
                let value = text.parse::<i64>().ok().or_else(|| i64::try_from(integer(text)?).ok());
                value.and_then(|value| u64::try_from(i128::from(value) - i128::from(low)).ok())
            }
            Domain::Enum(_) => self.symbol(text),
            Domain::Word { signed } => {
                let code = self.word(text, signed).ok_or_else(|| self.refusal(text))?;
                self.bits().zip(0..).for_each(|(bit, place)| reading.set(bit, Some(code.bit(place))));
                return Ok(());
            }
        };
        let code = code.filter(|&code| code <= self.top).ok_or_else(|| self.refusal(text))?;
        self.bits().zip(0..).for_each(|(bit, place)| reading.set(bit, Some(code.unbounded_shr(place) & 1 == 1)));
        Ok(())
    }

    /// Like [`Channel::read`], but `text` may also be empty or `null`. Says whether it is a value.
    pub(super) fn read_cell(&self, text: &str, reading: &mut Reading) -> Result<bool, String> {
        if text.is_empty() {
            return Ok(false);
        }
        self.read(text, reading).map(|()| true).or_else(|refusal| if is_null(text) { Ok(false) } else { Err(refusal) })
    }

    fn symbol(&self, text: &str) -> Option<u64> {
        let exactly = |text: &str| self.symbols.get(text).copied();
        let loosely = || {
            let mut alike = self.symbols.iter().filter(|(name, _)| name.eq_ignore_ascii_case(unquoted(text)));
            alike.next().filter(|_| alike.next().is_none()).map(|(_, &code)| code)
        };
        exactly(text)
            .or_else(|| exactly(unquoted(text)))
            .or_else(|| exactly(&integer(text)?.to_string()))
            .or_else(loosely)
    }

    /// The code of a number, or of a constant such as `0ud8_200`, `-0sd4_3` or `0sb4_1101`.
    fn word(&self, text: &str, signed: bool) -> Option<BigInt> {
        let size = BigInt::from(1) << self.lits.len();
        let half: BigInt = if signed { &size >> 1 } else { BigInt::ZERO };
        let constant = || {
            let text = unquoted(text).to_ascii_lowercase();
            let rest = text.strip_prefix('-').unwrap_or(&text).strip_prefix('0')?;
            let (kind, digits) = rest.strip_prefix(if signed { 's' } else { 'u' }).unwrap_or(rest).split_once('_')?;
            let (base, width) = kind.split_at_checked(1)?;
            let radix = [("b", 2), ("o", 8), ("d", 10), ("h", 16)].into_iter().find(|known| known.0 == base)?.1;
            let fits = width.is_empty() || width.parse() == Ok(self.lits.len());
            let number = digits_in(&digits.replace('_', ""), radix).filter(|number| fits && *number < size)?;
            let number = if signed && radix != 10 && number >= half { number - &size } else { number };
            Some(if text.starts_with('-') { -number } else { number })
        };
        let code = integer(text).or_else(constant)? + &half;
        (BigInt::ZERO <= code && code < size).then_some(code)
    }

    fn refusal(&self, text: &str) -> String {
        let expected = match &self.domain {
            Domain::Bool => "a Boolean (TRUE, FALSE, 1 or 0)".to_owned(),
            Domain::Int { low } => format!("an integer from {low} to {}", self.value_of(self.top)),
            Domain::Word { signed } => {
                format!("{} word of {} bits", if *signed { "a signed" } else { "an unsigned" }, self.lits.len())
            }
            Domain::Enum(values) => {
                let names: Vec<String> = values.iter().map(Value::to_string).collect();
                let more = if names.len() > LISTED { ", ..." } else { "" };
                format!("one of {}{more}{}", names[..names.len().min(LISTED)].join(", "), suggestion(text, &names))
            }
        };
        let rounded = text.to_ascii_lowercase().contains("e+");
        let hint = if rounded { "; a long number needs all its digits, since it may have been rounded" } else { "" };
        format!("{} is not a value of `{}`, which is {expected}{hint}", quoted(text), self.name)
    }
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    let text = unquoted(text);
    let among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match () {
        () if among(["1", "true", "yes", "on"]) => Some(true),
        () if among(["0", "false", "no", "off"]) => Some(false),
        () => integer(text).and_then(|number| u8::try_from(number).ok()).filter(|&n| n < 2).map(|n| n == 1),
    }
}

/// A decimal or `0x` number. It may end in a fraction of zeros, but not of three: `1.000` may be a thousand.
/// With an exponent, as in `1.20E+02`, it must be whole.
fn integer(text: &str) -> Option<BigInt> {
    let text = unquoted(text);
    let (negative, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let number = match (text.strip_prefix("0x").or(text.strip_prefix("0X")), text.split_once(['.', ','])) {
        (Some(hex), _) => digits_in(hex, 16)?,
        _ if text.contains(['e', 'E']) => scientific(text)?,
        (_, Some((whole, zeros))) if zeros.bytes().all(|digit| digit == b'0') => {
            digits_in(whole, 10).filter(|_| zeros.len() != 3 || whole == "0")?
        }
        _ => digits_in(text, 10)?,
    };
    Some(if negative { -number } else { number })
}

fn scientific(text: &str) -> Option<BigInt> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let digits = digits_in(whole, 10).and(digits_in(&format!("{whole}{fraction}"), 10))?;
    let exponent = i64::from(exponent.parse::<i16>().ok()?);
    let shift = exponent - fraction.len() as i64;
    let scale = BigInt::from(10).pow(shift.unsigned_abs().try_into().ok()?);
    if shift <= 0 {
        return (&digits % &scale == BigInt::ZERO).then(|| digits / scale);
    }
    let may_be_rounded = exponent >= ROUNDED_FROM && fraction.bytes().any(|digit| digit != b'0');
    (!may_be_rounded).then(|| digits * scale)
}

fn digits_in(digits: &str, radix: u32) -> Option<BigInt> {
    digits.chars().all(|digit| digit.is_digit(radix)).then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?
}
