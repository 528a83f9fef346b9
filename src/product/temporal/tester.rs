//! Testers: bits that carry the truth of a temporal formula. Every word has exactly one fair run of them
//! (Kesten, Pnueli and Raviv, "Algorithmic verification of linear temporal logic specifications", 1998).
//!
//! Operands are conditions on one position. Each function gives the constraints and, where it has one, the truth.

use super::{Counter, Fragment, Tense};
use crate::logic::Interval;
use crate::model::{Bit, Circuit, Lit};

/// `X f` or `Y f`: the bit holds what `f` will be at the next position, or was at the last (false at the first).
pub(crate) fn step(circuit: &mut Circuit, tense: Tense, bit: Bit, f: Lit) -> (Fragment, Lit) {
    let now = circuit.now(bit);
    let (init, later, earlier) = match tense {
        Tense::Future => (Vec::new(), circuit.primed(f), now),
        Tense::Past => (vec![!now], circuit.next(bit), f),
    };
    let trans = vec![circuit.iff(later, earlier)];
    (Fragment { bits: vec![bit], init, trans, guesses: tense == Tense::Future, ..Fragment::default() }, now)
}

/// `hold U goal` or `hold S goal`, by `goal | hold & X itself`. Fairness rules out putting off the goal for ever.
pub(crate) fn unbounded(circuit: &mut Circuit, tense: Tense, bit: Bit, hold: Lit, goal: Lit) -> (Fragment, Lit) {
    let again = circuit.now(bit);
    let waiting = circuit.and(hold, again);
    let truth = circuit.or(goal, waiting);
    let (mut fragment, _) = step(circuit, tense, bit, truth);
    if tense == Tense::Future {
        fragment.fairness.push(circuit.implies(truth, goal));
    }
    (fragment, truth)
}

/// `hold S goal` as a bit that holds its present truth, and so reads its operands at the position that a step enters.
pub(crate) fn since_on_arrival(circuit: &mut Circuit, bit: Bit, hold: Lit, goal: Lit) -> (Fragment, Lit) {
    let (now, next) = (circuit.now(bit), circuit.next(bit));
    let (holds, reached) = (circuit.primed(hold), circuit.primed(goal));
    let still = circuit.and(holds, now);
    let value = circuit.or(reached, still);
    let (init, trans) = (vec![circuit.iff(now, goal)], vec![circuit.iff(next, value)]);
    (Fragment { bits: vec![bit], init, trans, ..Fragment::default() }, now)
}

/// A counter for the distance to the nearest `goal` other than this position, in `1..=cap`; `cap` if there is none.
/// A future counter under `cap` counts down to the goal, so it needs no fairness.
pub(crate) fn distance(circuit: &mut Circuit, tense: Tense, bits: &[Bit], goal: Lit, cap: u64) -> Fragment {
    let (now, next) = (Counter::now(circuit, bits), Counter::next(circuit, bits));
    let valid = vec![now.at_least(circuit, 1), now.at_most(circuit, cap)];
    let (init, nearer, farther, goal) = match tense {
        Tense::Future => (Vec::new(), next, now, circuit.primed(goal)),
        Tense::Past => (now.agree(circuit, &now.constant(cap)), now, next, goal),
    };
    let saturated = nearer.is(circuit, cap);
    let value = nearer.plus(circuit, !saturated).reset(circuit, goal, 1);
    let trans = farther.agree(circuit, &value);
    Fragment { bits: bits.to_vec(), init, valid, trans, fairness: Vec::new(), guesses: tense == Tense::Future }
}

/// Whether the nearest `goal` is at a distance `within`, by a counter from [`distance`]. Its cap must be at least the
/// lower bound, and above the upper. Without an upper bound, this is also true if there is no goal.
pub(crate) fn in_time(circuit: &mut Circuit, bits: &[Bit], goal: Lit, within: Interval) -> Lit {
    let counter = Counter::now(circuit, bits);
    let late_enough = counter.at_least(circuit, within.low);
    let soon_enough = within.high.map_or(Lit::TRUE, |high| counter.at_most(circuit, high));
    let away = circuit.and(late_enough, soon_enough);
    circuit.ite(goal, Lit::constant(within.low == 0), away)
}
