//! Unsigned bit vectors, least significant bit first. Operands have equal widths, and results wrap.

use crate::model::{Circuit, Lit};

/// The bits needed for the numbers up to `largest`.
pub(crate) fn width_for(largest: u64) -> usize {
    (u64::BITS - largest.leading_zeros()) as usize
}

/// `value` in two's complement.
pub(crate) fn constant(value: i64, width: usize) -> Vec<Lit> {
    (0..width).map(|bit| Lit::constant(value >> bit.min(63) & 1 == 1)).collect()
}

/// The number in `bits`, if they are all constant and it is below 2^63.
pub(crate) fn as_constant(bits: &[Lit]) -> Option<i64> {
    bits.iter().rev().try_fold(0i64, |number, bit| Some(number.checked_mul(2)? + i64::from(bit.as_constant()?)))
}

/// `bits` cut off, or extended with zeros.
pub(crate) fn resized(bits: &[Lit], width: usize) -> Vec<Lit> {
    (0..width).map(|bit| bits.get(bit).copied().unwrap_or(Lit::FALSE)).collect()
}

pub(crate) fn inverted(bits: &[Lit]) -> Vec<Lit> {
    bits.iter().map(|&bit| !bit).collect()
}

pub(crate) fn select(circuit: &mut Circuit, guard: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
    then.iter().zip(otherwise).map(|(&a, &b)| circuit.ite(guard, a, b)).collect()
}

/// Built from the most significant bit down, so that comparisons with near constants share gates.
pub(crate) fn equal(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Lit {
    a.iter().zip(b).rev().fold(Lit::TRUE, |above, (&a, &b)| {
        let same = circuit.iff(a, b);
        circuit.and(above, same)
    })
}

/// `bits` hold `code`, which must fit.
pub(crate) fn is(circuit: &mut Circuit, bits: &[Lit], code: u64) -> Lit {
    circuit.all(bits.iter().enumerate().rev().map(|(place, bit)| bit.negate_if(code >> place & 1 == 0)))
}

/// [`is`] for each of `codes`, which ascend strictly, with one step for each gate.
pub(crate) fn each_is(circuit: &mut Circuit, bits: &[Lit], codes: impl IntoIterator<Item = u64>) -> Vec<Lit> {
    // At each place, that the bits from there up match the code before.
    let mut upper = vec![Lit::TRUE; bits.len() + 1];
    let mut before = None;
    let cube = |code: u64| {
        let changed = before.replace(code).map_or(bits.len(), |before| width_for(before ^ code));
        for place in (0..changed).rev() {
            upper[place] = circuit.and(upper[place + 1], bits[place].negate_if(code >> place & 1 == 0));
        }
        upper[0]
    };
    codes.into_iter().map(cube).collect()
}

pub(crate) fn less(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Lit {
    a.iter().zip(b).fold(Lit::FALSE, |below, (&a, &b)| {
        let differ = circuit.xor(a, b);
        circuit.ite(differ, b, below)
    })
}

/// `bits` hold at most `largest`, which must fit.
pub(crate) fn at_most(circuit: &mut Circuit, bits: &[Lit], largest: u64) -> Lit {
    !less(circuit, &constant(largest as i64, bits.len()), bits)
}

pub(crate) fn add(circuit: &mut Circuit, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
    let mut sum = Vec::with_capacity(a.len());
    for (&a, &b) in a.iter().zip(b) {
        let differ = circuit.xor(a, b);
        sum.push(circuit.xor(differ, carry));
        // Where the two agree either is the carry, and the smaller is the constant if there is one.
        carry = circuit.ite(differ, carry, a.min(b));
    }
    sum
}

pub(crate) fn subtract(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    add(circuit, a, &inverted(b), Lit::TRUE)
}

pub(crate) fn negate_if(circuit: &mut Circuit, negate: Lit, bits: &[Lit]) -> Vec<Lit> {
    let flipped: Vec<Lit> = bits.iter().map(|&bit| circuit.xor(bit, negate)).collect();
    add(circuit, &flipped, &constant(0, bits.len()), negate)
}

pub(crate) fn multiply(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let zeros = |bits: &[Lit]| bits.iter().filter(|&&bit| bit == Lit::FALSE).count();
    let (a, b) = if zeros(a) > zeros(b) { (b, a) } else { (a, b) };
    let mut product = constant(0, a.len());
    for (place, &factor) in b.iter().enumerate().filter(|(_, factor)| **factor != Lit::FALSE) {
        let row: Vec<Lit> = a[..a.len() - place].iter().map(|&bit| circuit.and(bit, factor)).collect();
        let upper = add(circuit, &product[place..], &row, Lit::FALSE);
        product[place..].copy_from_slice(&upper);
    }
    product
}

/// Quotient and remainder, both as wide as `a`; `b` may have any width. Arbitrary where `b` is zero.
pub(crate) fn divide(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
    if let Some(power) = as_constant(b).filter(|divisor| divisor.count_ones() == 1) {
        let (low, high) = a.split_at(a.len().min(power.trailing_zeros() as usize));
        return (resized(high, a.len()), resized(low, a.len()));
    }
    let width = b.iter().rposition(|&bit| bit != Lit::FALSE).map_or(0, |top| top + 1);
    let divisor = resized(b, width + 1);
    let (mut quotient, mut remainder) = (constant(0, a.len()), constant(0, width));
    for place in (0..a.len()).rev() {
        remainder.insert(0, a[place]);
        quotient[place] = !less(circuit, &remainder, &divisor);
        let reduced = subtract(circuit, &remainder[..width], &divisor[..width]);
        remainder = select(circuit, quotient[place], &reduced, &remainder[..width]);
    }
    (quotient, resized(&remainder, a.len()))
}

/// Moves `bits` down by `amount` places, with `fill` coming in at the top.
pub(crate) fn shift_down(circuit: &mut Circuit, bits: &[Lit], amount: &[Lit], fill: Lit) -> Vec<Lit> {
    amount.iter().enumerate().fold(bits.to_vec(), |bits, (place, &moves)| {
        let moved: Vec<Lit> =
            (0..bits.len()).map(|bit| bits.get(bit + (1 << place)).copied().unwrap_or(fill)).collect();
        select(circuit, moves, &moved, &bits)
    })
}

/// The entry whose code is in `bits`, or false if there is none, as a decision tree. Codes ascend strictly.
pub(crate) fn table(circuit: &mut Circuit, bits: &[Lit], entries: &[(u64, Lit)]) -> Lit {
    match (bits.split_last(), entries) {
        (_, []) => Lit::FALSE,
        (None, _) => entries[0].1,
        (Some((&top, rest)), _) => {
            let (low, high) = entries.split_at(entries.partition_point(|entry| entry.0 >> rest.len() & 1 == 0));
            let (low, high) = (table(circuit, rest, low), table(circuit, rest, high));
            circuit.ite(top, high, low)
        }
    }
}
