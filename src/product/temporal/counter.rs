//! Binary numbers in bits of a circuit.

use crate::model::{Bit, Circuit, Lit};

/// An unsigned number at one position, least significant bit first.
#[derive(Clone, Debug)]
pub(crate) struct Counter(Vec<Lit>);

impl Counter {
    /// The number of bits for `0..=largest`.
    pub fn width(largest: u64) -> usize {
        (u64::BITS - largest.leading_zeros()) as usize
    }

    pub fn now(circuit: &mut Circuit, bits: &[Bit]) -> Counter {
        Counter(bits.iter().map(|&bit| circuit.now(bit)).collect())
    }

    pub fn next(circuit: &mut Circuit, bits: &[Bit]) -> Counter {
        Counter(bits.iter().map(|&bit| circuit.next(bit)).collect())
    }

    /// `value`, as wide as this counter.
    pub fn constant(&self, value: u64) -> Counter {
        debug_assert!(Counter::width(value) <= self.0.len(), "{value} does not fit");
        Counter((0..self.0.len()).map(|bit| Lit::constant(value >> bit & 1 == 1)).collect())
    }

    /// For each bit, that the two numbers agree in it.
    pub fn agree(&self, circuit: &mut Circuit, other: &Counter) -> Vec<Lit> {
        self.0.iter().zip(&other.0).map(|(&a, &b)| circuit.iff(a, b)).collect()
    }

    pub fn is(&self, circuit: &mut Circuit, value: u64) -> Lit {
        let agree = self.agree(circuit, &self.constant(value));
        circuit.all(agree)
    }

    pub fn less(&self, circuit: &mut Circuit, other: &Counter) -> Lit {
        self.0.iter().zip(&other.0).fold(Lit::FALSE, |lower, (&a, &b)| {
            let (either, both) = (circuit.or(b, lower), circuit.and(b, lower));
            circuit.ite(a, both, either)
        })
    }

    pub fn at_least(&self, circuit: &mut Circuit, value: u64) -> Lit {
        !self.less(circuit, &self.constant(value))
    }

    pub fn at_most(&self, circuit: &mut Circuit, value: u64) -> Lit {
        !self.constant(value).less(circuit, self)
    }

    /// This number, plus one where `carry` is true. It wraps around.
    pub fn plus(&self, circuit: &mut Circuit, mut carry: Lit) -> Counter {
        let add = |&bit: &Lit| {
            let sum = circuit.xor(bit, carry);
            carry = circuit.and(bit, carry);
            sum
        };
        Counter(self.0.iter().map(add).collect())
    }

    /// `value` where `reset` is true, and this number elsewhere.
    pub fn reset(&self, circuit: &mut Circuit, reset: Lit, value: u64) -> Counter {
        Counter(self.0.iter().zip(self.constant(value).0).map(|(&old, new)| circuit.ite(reset, new, old)).collect())
    }
}
