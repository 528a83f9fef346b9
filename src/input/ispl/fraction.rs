//! ISPL's arithmetic, which is exact: nothing wraps, and `3 / 2` is neither 1 nor 2.

use num_integer::Integer;

use crate::input::blast::Int;
use crate::model::{Circuit, Lit};

/// A number may have left the 32 bits in which an [`Int`] is exact.
pub(super) struct TooLarge;

/// The denominator is positive wherever the fraction has a value.
#[derive(Clone)]
pub(super) struct Fraction {
    numerator: Int,
    denominator: Int,
    /// No divisor is zero.
    pub has_value: Lit,
}

fn fits(bounds: impl IntoIterator<Item = i64>) -> Result<(), TooLarge> {
    if bounds.into_iter().all(|bound| i32::try_from(bound).is_ok()) { Ok(()) } else { Err(TooLarge) }
}

fn times(circuit: &mut Circuit, a: &Int, b: &Int) -> Result<Int, TooLarge> {
    fits([a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high])?;
    Ok(match (a.as_constant(), b.as_constant()) {
        (Some(1), _) => b.clone(),
        (_, Some(1)) => a.clone(),
        _ => a.multiply(circuit, b),
    })
}

/// `a` and `b` without a common factor that is plain to see. `b` is positive.
fn cancel(a: &Int, b: &Int) -> (Int, Int) {
    match (a.as_constant(), b.as_constant()) {
        (Some(a), Some(b)) => {
            let factor = a.gcd(&b).max(1);
            (Int::constant(a / factor), Int::constant(b / factor))
        }
        _ if (&a.bits, a.offset) == (&b.bits, b.offset) => (Int::constant(1), Int::constant(1)),
        _ => (a.clone(), b.clone()),
    }
}

fn negate_if(circuit: &mut Circuit, negate: Lit, a: &Int) -> Result<Int, TooLarge> {
    if negate == Lit::FALSE {
        return Ok(a.clone());
    }
    fits([-a.low])?;
    let opposite = a.negate(circuit);
    Ok(if negate == Lit::TRUE { opposite } else { Int::select(circuit, &[(negate, opposite)], a) })
}

impl From<Int> for Fraction {
    fn from(numerator: Int) -> Fraction {
        Fraction { numerator, denominator: Int::constant(1), has_value: Lit::TRUE }
    }
}

impl Fraction {
    /// Both numerators over one denominator, and whether both have a value.
    fn aligned(&self, circuit: &mut Circuit, other: &Fraction) -> Result<(Int, Int, Lit), TooLarge> {
        let (own, others) = cancel(&self.denominator, &other.denominator);
        let (a, b) = (times(circuit, &self.numerator, &others)?, times(circuit, &other.numerator, &own)?);
        Ok((a, b, circuit.and(self.has_value, other.has_value)))
    }

    pub fn add(&self, circuit: &mut Circuit, other: &Fraction, subtract: bool) -> Result<Fraction, TooLarge> {
        let (a, b, has_value) = self.aligned(circuit, other)?;
        fits(if subtract { [a.low - b.high, a.high - b.low] } else { [a.low + b.low, a.high + b.high] })?;
        let numerator = if subtract { a.subtract(circuit, &b) } else { a.add(circuit, &b) };
        let factor = cancel(&self.denominator, &other.denominator).1;
        Ok(Fraction { numerator, denominator: times(circuit, &self.denominator, &factor)?, has_value })
    }

    pub fn multiply(&self, circuit: &mut Circuit, other: &Fraction) -> Result<Fraction, TooLarge> {
        let (own_above, other_below) = cancel(&self.numerator, &other.denominator);
        let (other_above, own_below) = cancel(&other.numerator, &self.denominator);
        Ok(Fraction {
            numerator: times(circuit, &own_above, &other_above)?,
            denominator: times(circuit, &own_below, &other_below)?,
            has_value: circuit.and(self.has_value, other.has_value),
        })
    }

    pub fn divide(&self, circuit: &mut Circuit, other: &Fraction) -> Result<Fraction, TooLarge> {
        let (negative, zero) = (other.numerator.less(circuit, &Int::constant(0)), other.numerator.is(circuit, 0));
        let inverse = Fraction {
            numerator: negate_if(circuit, negative, &other.denominator)?,
            denominator: negate_if(circuit, negative, &other.numerator)?,
            has_value: circuit.and(other.has_value, !zero),
        };
        self.multiply(circuit, &inverse)
    }

    /// False where either has no value, but for `<>`, which is the negation of `=`.
    pub fn compare(&self, circuit: &mut Circuit, operator: &str, other: &Fraction) -> Result<Lit, TooLarge> {
        let (a, b, has_value) = self.aligned(circuit, other)?;
        let holds = match operator {
            "=" | "<>" => a.equal(circuit, &b),
            "<" => a.less(circuit, &b),
            ">" => b.less(circuit, &a),
            "<=" => !b.less(circuit, &a),
            _ => !a.less(circuit, &b),
        };
        Ok(circuit.and(has_value, holds).negate_if(operator == "<>"))
    }

    /// The value as an integer, and whether it is one.
    pub fn whole(&self, circuit: &mut Circuit) -> (Int, Lit) {
        if self.denominator.as_constant() == Some(1) {
            return (self.numerator.clone(), self.has_value);
        }
        let exact = self.numerator.remainder(circuit, &self.denominator).is(circuit, 0);
        (self.numerator.divide(circuit, &self.denominator), circuit.and(self.has_value, exact))
    }
}
