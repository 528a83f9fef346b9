//! Bit blasting: numbers, words and enumerations as circuits.

mod int;
mod scalar;
#[cfg(test)]
mod tests;
pub(crate) mod vector;
mod word;

pub(super) use int::Int;
pub(super) use scalar::{Constant, Domain, Scalar, Type, lits_of};
pub(super) use word::Word;
