//! From bits back to the model's own names and values.

use std::fmt;

use num_bigint::{BigInt, BigUint};

use super::Lit;

/// The value of a variable or an observed expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// `TRUE` or `FALSE`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// An enumeration constant, or the name of a state or an event.
    Symbol(String),
    /// A word, spelt as a decimal SMV constant such as `0ud8_200` or `-0sd4_3`.
    Word(String),
    /// No value: the event at a position where none happens.
    Absent,
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => out.write_str(if *value { "TRUE" } else { "FALSE" }),
            Value::Int(value) => write!(out, "{value}"),
            Value::Symbol(text) | Value::Word(text) => out.write_str(text),
            Value::Absent => out.write_str("-"),
        }
    }
}

/// A value as a function of the bits. Vectors have their least significant bit first.
///
/// The encoding is canonical: on valid positions, the value is the same exactly when all of
/// [`Term::lits`] are. Observing a term therefore means observing those.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    Bool(Lit),
    /// `offset` plus the unsigned number in `bits`.
    Int {
        bits: Vec<Lit>,
        offset: i64,
    },
    Word {
        bits: Vec<Lit>,
        signed: bool,
    },
    /// The entry of `values` whose index is in `bits`.
    Enum {
        bits: Vec<Lit>,
        values: Vec<Value>,
    },
    /// The value of the one true guard, or [`Value::Absent`] if there is none.
    OneHot(Vec<(Lit, Value)>),
}

impl Term {
    pub fn lits(&self) -> Vec<Lit> {
        match self {
            Term::Bool(lit) => vec![*lit],
            Term::Int { bits, .. } | Term::Word { bits, .. } | Term::Enum { bits, .. } => bits.clone(),
            Term::OneHot(cases) => cases.iter().map(|case| case.0).collect(),
        }
    }

    pub fn value(&self, truth: impl Fn(Lit) -> bool) -> Value {
        let number = |bits: &[Lit]| bits.iter().rev().fold(0u64, |n, &bit| n << 1 | u64::from(truth(bit)));
        match self {
            Term::Bool(lit) => Value::Bool(truth(*lit)),
            Term::Int { bits, offset } => Value::Int(offset.wrapping_add_unsigned(number(bits))),
            Term::Enum { bits, values } => values.get(number(bits) as usize).cloned().unwrap_or(Value::Absent),
            Term::OneHot(cases) => cases.iter().find(|case| truth(case.0)).map_or(Value::Absent, |case| case.1.clone()),
            Term::Word { bits, signed } => {
                let width = bits.len();
                let plain = bits.iter().rev().fold(BigUint::ZERO, |n, &bit| (n << 1u8) + u8::from(truth(bit)));
                Value::Word(match (signed, bits.last().is_some_and(|&sign| truth(sign))) {
                    (false, _) => format!("0ud{width}_{plain}"),
                    (true, false) => format!("0sd{width}_{plain}"),
                    (true, true) => format!("-0sd{width}_{}", (BigInt::from(1) << width) - BigInt::from(plain)),
                })
            }
        }
    }
}

/// A term under the name by which the user knows it.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub term: Term,
}
