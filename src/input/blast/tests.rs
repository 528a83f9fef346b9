//! Every operation against the machine's own arithmetic, on all values of small types.

use super::{Int, Scalar, Type, Word, lits_of, vector};
use crate::model::{Bit, Circuit, Kind, Lit, Model, Simulation};

/// Two variables, with a way to try their values.
struct Bench {
    model: Model,
    a: Scalar,
    b: Scalar,
}

impl Bench {
    fn new(a: &Type, b: &Type) -> Bench {
        let mut model = Model::default();
        let [a, b] = [a, b].map(|kind| {
            let variable = kind.declare(&mut model, String::new(), Kind::State, false);
            kind.decode(lits_of(&mut model, variable, false))
        });
        Bench { model, a, b }
    }

    /// One simulation for each pair of values.
    fn simulations(&self) -> impl Iterator<Item = Simulation<'_>> {
        let simulate = |code: u64| self.model.circuit.simulate(move |Bit(bit)| code >> bit & 1 == 1, |_| false);
        let is_valid = |values: &Simulation| self.model.variables.iter().all(|variable| values.of(variable.valid));
        (0..1 << self.model.bit_count()).map(simulate).filter(is_valid)
    }
}

fn unsigned(values: &Simulation, bits: &[Lit]) -> i64 {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | i64::from(values.of(bit)))
}

fn int(values: &Simulation, int: &Int) -> i32 {
    let value = int.offset + unsigned(values, &int.bits);
    assert!((int.low..=int.high).contains(&value), "{value} is outside {int:?}");
    value.try_into().unwrap()
}

fn word(values: &Simulation, word: &Word) -> i64 {
    let negative = word.signed && values.of(word.bits[word.bits.len() - 1]);
    unsigned(values, &word.bits) - (i64::from(negative) << word.bits.len())
}

type Operation = (fn(&mut Circuit, &Int, &Int) -> Int, fn(i32, i32) -> Option<i32>);

const OPERATIONS: [Operation; 11] = [
    (|c, a, b| a.add(c, b), |a, b| Some(a.wrapping_add(b))),
    (|c, a, b| a.subtract(c, b), |a, b| Some(a.wrapping_sub(b))),
    (|c, a, b| a.multiply(c, b), |a, b| Some(a.wrapping_mul(b))),
    (|c, a, b| a.divide(c, b), |a, b| (b != 0).then(|| a.wrapping_div(b))),
    (|c, a, b| a.remainder(c, b), |a, b| (b != 0).then(|| a.wrapping_rem(b))),
    (|c, a, _| a.negate(c), |a, _| Some(a.wrapping_neg())),
    (|c, a, _| a.abs(c), |a, _| Some(a.wrapping_abs())),
    (|c, a, b| Int::indicator(a.less(c, b)), |a, b| Some((a < b).into())),
    (|c, a, b| Int::indicator(a.equal(c, b)), |a, b| Some((a == b).into())),
    (|c, a, _| Int::indicator(a.within(c, -1, 2)), |a, _| Some((-1..=2).contains(&a).into())),
    (lesser, |a, b| Some(a.min(b))),
];

fn lesser(circuit: &mut Circuit, a: &Int, b: &Int) -> Int {
    let guard = a.less(circuit, b);
    Int::select(circuit, &[(guard, a.clone())], b)
}

const RANGES: [(i64, i64); 12] = [
    (0, 0),
    (4, 4),
    (-3, -3),
    (0, 1),
    (0, 7),
    (1, 5),
    (-4, 3),
    (-9, -5),
    (-1, 4),
    (65_535, 65_537),
    (i32::MAX as i64 - 2, i32::MAX as i64),
    (i32::MIN as i64, i32::MIN as i64 + 2),
];

/// Compares `outer(inner(a, b), b)` with its definition.
fn check_nested(ranges: [(i64, i64); 2], inner: Operation, outer: Operation) {
    let [a, b] = ranges.map(|(low, high)| Type::Range(low, high));
    let mut bench = Bench::new(&a, &b);
    let circuit = &mut bench.model.circuit;
    let (a, b) = (bench.a.to_int(circuit).unwrap(), bench.b.to_int(circuit).unwrap());
    let first = inner.0(circuit, &a, &b);
    let second = outer.0(circuit, &first, &b);
    for values in bench.simulations() {
        let (x, y) = (int(&values, &a), int(&values, &b));
        let Some(expected) = inner.1(x, y) else { continue };
        assert_eq!(int(&values, &first), expected, "{x} {y} {ranges:?}");
        if let Some(expected) = outer.1(expected, y) {
            assert_eq!(int(&values, &second), expected, "{x} {y} {ranges:?}");
        }
    }
}

#[test]
fn integers_compute_as_32_bit_numbers_do() {
    let mut random = fastrand::Rng::with_seed(1);
    for a in RANGES {
        for b in RANGES {
            for inner in OPERATIONS {
                check_nested([a, b], inner, OPERATIONS[random.usize(..OPERATIONS.len())]);
            }
        }
    }
}

#[test]
fn words_wrap() {
    for (width, signed) in (1..=4).flat_map(|width| [(width, false), (width, true)]) {
        let kind = Type::Word { width, signed };
        let mut bench = Bench::new(&kind, &kind);
        let (Scalar::Word(a), Scalar::Word(b)) = (bench.a.clone(), bench.b.clone()) else { unreachable!() };
        let circuit = &mut bench.model.circuit;
        let sum = vector::add(circuit, &a.bits, &b.bits, Lit::FALSE);
        let difference = vector::subtract(circuit, &a.bits, &b.bits);
        let product = vector::multiply(circuit, &a.bits, &b.bits);
        let (quotient, remainder) = a.divide(circuit, &b);
        let (left, right) = (a.shift_left(circuit, &b.bits), a.shift_right(circuit, &b.bits));
        let (less, number) = (a.less(circuit, &b), a.to_int(circuit));
        for values in bench.simulations() {
            let (x, y, places) = (word(&values, &a), word(&values, &b), unsigned(&values, &b.bits));
            let mut expected = vec![(&sum, x + y), (&difference, x - y), (&product, x * y)];
            expected.extend([(&left.bits, x << places), (&right.bits, x >> places)]);
            if y != 0 {
                expected.extend([(&quotient.bits, x / y), (&remainder.bits, x % y)]);
            }
            for (index, (bits, value)) in expected.into_iter().enumerate() {
                assert_eq!(unsigned(&values, bits), value.rem_euclid(1 << width), "operation {index} on {x} and {y}");
            }
            assert_eq!((values.of(less), i64::from(int(&values, &number))), (x < y, x));
            assert_eq!(word(&values, &a.resize(width + 2)), x);
        }
    }
}

#[test]
fn a_power_of_two_divides_without_gates() {
    let mut bench = Bench::new(&Type::Range(0, 63), &Type::Range(8, 8));
    let circuit = &mut bench.model.circuit;
    let (a, b) = (bench.a.to_int(circuit).unwrap(), bench.b.to_int(circuit).unwrap());
    assert_eq!(a.divide(circuit, &b).bits, a.bits[3..]);
    assert_eq!(a.remainder(circuit, &b).bits, a.bits[..3]);
}
