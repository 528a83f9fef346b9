//! Integers with NuSMV's 32-bit arithmetic, on no more bits than their values need.

use super::vector::{self, width_for};
use crate::model::{Circuit, Lit};

const LEAST: i64 = i32::MIN as i64;
const GREATEST: i64 = i32::MAX as i64;

/// `offset` plus the unsigned number in `bits`, so that adding a constant costs no gate.
///
/// On valid positions the value lies in `low..=high`; `offset <= low`, and `bits` reach `high`.
#[derive(Clone, Debug)]
pub(crate) struct Int {
    pub bits: Vec<Lit>,
    pub offset: i64,
    pub low: i64,
    pub high: i64,
}

fn span(low: i64, high: i64) -> usize {
    width_for(high.abs_diff(low))
}

impl Int {
    pub fn constant(value: i64) -> Int {
        Int { bits: Vec::new(), offset: value, low: value, high: value }
    }

    /// `low` plus the number in `bits`, which is at most `high` in all.
    pub fn ranging(bits: Vec<Lit>, low: i64, high: i64) -> Int {
        Int { bits, offset: low, low, high }.folded()
    }

    /// One or zero.
    pub fn indicator(lit: Lit) -> Int {
        Int::ranging(vec![lit], 0, 1)
    }

    /// The number in `low..=high`, wrapped to 32 bits, whose last binary digits `residue` gives for any width.
    pub fn from_residue(
        circuit: &mut Circuit,
        (low, high): (i64, i64),
        residue: impl FnOnce(&mut Circuit, usize) -> Vec<Lit>,
    ) -> Int {
        let (low, high) = if low < LEAST || high > GREATEST { (LEAST, GREATEST) } else { (low, high) };
        let offset = low.min(0);
        let width = span(offset, high);
        let bits = residue(circuit, width);
        let bits = vector::add(circuit, &bits, &vector::constant(-offset, width), Lit::FALSE);
        Int { bits, offset, low, high }.folded()
    }

    fn folded(self) -> Int {
        match vector::as_constant(&self.bits) {
            _ if self.low == self.high => Int::constant(self.low),
            Some(code) => Int::constant((self.offset + code).clamp(self.low, self.high)),
            None => self,
        }
    }

    /// The same number, known to lie in `low..=high`.
    pub fn narrowed(&self, low: i64, high: i64) -> Int {
        let (low, high) = (low.max(self.low), high.min(self.high));
        Int { bits: vector::resized(&self.bits, span(self.offset, high)), offset: self.offset, low, high }.folded()
    }

    pub fn as_constant(&self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The value minus `offset`, modulo `2^width`.
    pub fn coded(&self, circuit: &mut Circuit, offset: i64, width: usize) -> Vec<Lit> {
        let bits = vector::resized(&self.bits, width);
        if offset == self.offset {
            return bits;
        }
        vector::add(circuit, &bits, &vector::constant(self.offset - offset, width), Lit::FALSE)
    }

    /// Wraps a value that may have left 32 bits, and tightens an offset that has drifted.
    fn normalised(self, circuit: &mut Circuit) -> Int {
        let needed = span(self.low, self.high);
        if self.low < LEAST || self.high > GREATEST {
            Int::ranging(self.coded(circuit, LEAST, 32), LEAST, GREATEST)
        } else if self.bits.len() > needed + 1 {
            Int::ranging(self.coded(circuit, self.low, needed), self.low, self.high)
        } else {
            self.folded()
        }
    }

    fn aligned(&self, circuit: &mut Circuit, other: &Int) -> (Vec<Lit>, Vec<Lit>) {
        let offset = self.offset.min(other.offset);
        let width = span(offset, self.high.max(other.high));
        (self.coded(circuit, offset, width), other.coded(circuit, offset, width))
    }

    pub fn is(&self, circuit: &mut Circuit, value: i64) -> Lit {
        if value < self.low || value > self.high {
            return Lit::FALSE;
        }
        vector::is(circuit, &self.bits, value.abs_diff(self.offset))
    }

    pub fn equal(&self, circuit: &mut Circuit, other: &Int) -> Lit {
        match (self.as_constant(), other.as_constant()) {
            _ if self.high < other.low || other.high < self.low => Lit::FALSE,
            (_, Some(value)) => self.is(circuit, value),
            (Some(value), _) => other.is(circuit, value),
            _ => {
                let (a, b) = self.aligned(circuit, other);
                vector::equal(circuit, &a, &b)
            }
        }
    }

    pub fn less(&self, circuit: &mut Circuit, other: &Int) -> Lit {
        if self.high < other.low || self.low >= other.high {
            return Lit::constant(self.high < other.low);
        }
        let (a, b) = self.aligned(circuit, other);
        vector::less(circuit, &a, &b)
    }

    pub fn within(&self, circuit: &mut Circuit, low: i64, high: i64) -> Lit {
        let (below, above) = (self.less(circuit, &Int::constant(low)), Int::constant(high).less(circuit, self));
        circuit.and(!below, !above)
    }

    /// The first of `guarded` whose guard holds, else `otherwise`.
    pub fn select(circuit: &mut Circuit, guarded: &[(Lit, Int)], otherwise: &Int) -> Int {
        let all = || guarded.iter().map(|arm| &arm.1);
        let offset = all().fold(otherwise.offset, |least, int| least.min(int.offset));
        let low = all().fold(otherwise.low, |least, int| least.min(int.low));
        let high = all().fold(otherwise.high, |greatest, int| greatest.max(int.high));
        let width = span(offset, high);
        let mut bits = otherwise.coded(circuit, offset, width);
        for (guard, int) in guarded.iter().rev() {
            let then = int.coded(circuit, offset, width);
            bits = vector::select(circuit, *guard, &then, &bits);
        }
        Int { bits, offset, low, high }.normalised(circuit)
    }

    /// May be 2^31, which is not yet wrapped.
    fn opposite(&self) -> Int {
        let offset = -self.offset - ((1 << self.bits.len()) - 1);
        Int { bits: vector::inverted(&self.bits), offset, low: -self.high, high: -self.low }
    }

    pub fn negate(&self, circuit: &mut Circuit) -> Int {
        self.opposite().normalised(circuit)
    }

    pub fn add(&self, circuit: &mut Circuit, other: &Int) -> Int {
        let (offset, low, high) = (self.offset + other.offset, self.low + other.low, self.high + other.high);
        let width = span(offset, high);
        let (a, b) = (vector::resized(&self.bits, width), vector::resized(&other.bits, width));
        Int { bits: vector::add(circuit, &a, &b, Lit::FALSE), offset, low, high }.normalised(circuit)
    }

    pub fn subtract(&self, circuit: &mut Circuit, other: &Int) -> Int {
        self.add(circuit, &other.opposite())
    }

    pub fn multiply(&self, circuit: &mut Circuit, other: &Int) -> Int {
        let mut corners = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        corners.sort_unstable();
        Int::from_residue(circuit, (corners[0], corners[3]), |circuit, width| {
            let (a, b) = (self.coded(circuit, 0, width), other.coded(circuit, 0, width));
            vector::multiply(circuit, &a, &b)
        })
    }

    fn largest_magnitude(&self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    /// Whether the value is negative, and its absolute value.
    fn sign_and_magnitude(&self, circuit: &mut Circuit) -> (Lit, Vec<Lit>) {
        let negative = self.less(circuit, &Int::constant(0));
        let bits = self.coded(circuit, 0, span(0, self.largest_magnitude()));
        (negative, vector::negate_if(circuit, negative, &bits))
    }

    fn from_magnitude(circuit: &mut Circuit, bounds: (i64, i64), negative: Lit, magnitude: &[Lit]) -> Int {
        Int::from_residue(circuit, bounds, |circuit, width| {
            vector::negate_if(circuit, negative, &vector::resized(magnitude, width))
        })
    }

    pub fn abs(&self, circuit: &mut Circuit) -> Int {
        let (_, magnitude) = self.sign_and_magnitude(circuit);
        Int::from_magnitude(circuit, (self.low.max(0), self.largest_magnitude()), Lit::FALSE, &magnitude)
    }

    /// Truncates towards zero. Arbitrary where `other` is zero.
    pub fn divide(&self, circuit: &mut Circuit, other: &Int) -> Int {
        let ((a_negative, a), (b_negative, b)) = (self.sign_and_magnitude(circuit), other.sign_and_magnitude(circuit));
        let bounds = if other.low >= 0 {
            let (least, greatest) = (other.low.max(1), other.high.max(1));
            ((self.low / least).min(self.low / greatest), (self.high / least).max(self.high / greatest))
        } else {
            (-self.largest_magnitude(), self.largest_magnitude())
        };
        let (negative, (quotient, _)) = (circuit.xor(a_negative, b_negative), vector::divide(circuit, &a, &b));
        Int::from_magnitude(circuit, bounds, negative, &quotient)
    }

    /// Has the sign of `self`. Arbitrary where `other` is zero.
    pub fn remainder(&self, circuit: &mut Circuit, other: &Int) -> Int {
        if self.largest_magnitude() < other.low {
            return self.clone();
        }
        let ((negative, a), (_, b)) = (self.sign_and_magnitude(circuit), other.sign_and_magnitude(circuit));
        let largest = (other.largest_magnitude() - 1).max(0);
        let (_, remainder) = vector::divide(circuit, &a, &b);
        Int::from_magnitude(circuit, (self.low.clamp(-largest, 0), self.high.clamp(0, largest)), negative, &remainder)
    }
}
