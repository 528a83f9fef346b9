//! Obligations: one-sided testers, for future operators that a counterexample only has to make true.
//!
//! A set bit (or a counter above 0) is a promise that must be kept; a clear one says nothing. Once all are
//! clear, the prefix is a counterexample however it goes on, and no cycle has to be searched for: it is
//! *informative* (Kupferman and Vardi, "Model checking of safety properties", 2001).

use super::{Counter, Fragment};
use crate::model::{Bit, Circuit, Lit};

/// A future operator in negation normal form, over the operands `left` and `right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Promise {
    /// `X right`.
    Next,
    /// `left U right`. Fairness rules out putting off the goal for ever.
    Until,
    /// `right` holds up to and including a position of `left`, or for ever.
    Release,
    /// `left U[0,D] right`, for any `D` under `cap`. The counter is the number of positions left.
    UntilWithin { cap: u64 },
    /// A release for the next `D` steps, for any `D` under `cap`. The counter is the number of positions to keep.
    ReleaseWithin { cap: u64 },
}

impl Promise {
    /// The number of bits that the promise needs.
    pub fn width(self) -> usize {
        match self {
            Promise::UntilWithin { cap } | Promise::ReleaseWithin { cap } => Counter::width(cap),
            _ => 1,
        }
    }

    /// Whether the promise may stay pending for ever on a fair path.
    pub fn is_endless(self) -> bool {
        self == Promise::Release
    }

    /// The constraints that force a path to keep the promise that `bits` hold.
    pub fn keep(self, circuit: &mut Circuit, bits: &[Bit], left: Lit, right: Lit) -> Fragment {
        debug_assert_eq!(bits.len(), self.width());
        let mut fragment = Fragment { bits: bits.to_vec(), guesses: true, ..Fragment::default() };
        let (now, next) = (Counter::now(circuit, bits), Counter::next(circuit, bits));
        let (idle, renewed) = (now.is(circuit, 0), !next.is(circuit, 0));
        let carried_on = match self {
            Promise::Next | Promise::Until | Promise::Release => renewed,
            Promise::UntilWithin { .. } => {
                let falls = next.less(circuit, &now);
                circuit.and(falls, renewed)
            }
            Promise::ReleaseWithin { .. } => {
                let by_one = next.plus(circuit, Lit::TRUE).agree(circuit, &now);
                let (falls, by_one) = (next.less(circuit, &now), circuit.all(by_one));
                circuit.implies(falls, by_one)
            }
        };
        let duty = match self {
            Promise::Next => circuit.primed(right),
            Promise::Until | Promise::UntilWithin { .. } => {
                let waits = circuit.and(left, carried_on);
                circuit.or(right, waits)
            }
            Promise::Release | Promise::ReleaseWithin { .. } => {
                let onward = circuit.or(left, carried_on);
                circuit.and(right, onward)
            }
        };
        fragment.trans.push(circuit.or(idle, duty));
        match self {
            Promise::Until => fragment.fairness.push(circuit.or(idle, right)),
            Promise::UntilWithin { cap } | Promise::ReleaseWithin { cap } => {
                fragment.valid.push(now.at_most(circuit, cap));
            }
            Promise::Next | Promise::Release => {}
        }
        fragment
    }

    /// The states in which the promise is made. `high` is the bound `D` of the bounded operators.
    pub fn made(self, circuit: &mut Circuit, bits: &[Bit], left: Lit, right: Lit, high: u64) -> Lit {
        let counter = Counter::now(circuit, bits);
        let pending = !counter.is(circuit, 0);
        let (first, second) = match self {
            Promise::Next => (pending, Lit::TRUE),
            Promise::Until => (pending, circuit.or(left, right)),
            Promise::Release => (pending, right),
            Promise::UntilWithin { .. } => (pending, counter.at_most(circuit, high + 1)),
            Promise::ReleaseWithin { .. } => (right, counter.at_least(circuit, high + 1)),
        };
        circuit.and(first, second)
    }
}
