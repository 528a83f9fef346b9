//! The testers and obligations of some formulas, added to a circuit.

use rustc_hash::FxHashMap;

use super::{Counter, Fragment, Operators, Promise, Tense, tester};
use crate::logic::Interval;
use crate::model::{Bit, Circuit, Lit};

/// The circuit to which a tableau adds.
pub(crate) trait TableauCircuit {
    fn circuit(&mut self) -> &mut Circuit;

    /// A bit that nothing reads yet.
    fn fresh_bit(&mut self) -> Bit;

    /// An atom of a formula, which is a gate of the model, in this circuit.
    fn atom(&mut self, lit: Lit) -> Lit {
        lit
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Step(Tense, Lit),
    Unbounded(Tense, Lit, Lit),
    Distance(Tense, Lit, u64),
    Promise(Promise, Lit, Lit),
}

/// The testers and obligations built so far. Their bits and gates are in the circuit, but the caller has to add the
/// constraints that are collected here.
#[derive(Clone, Default)]
pub(crate) struct Tableau {
    pub testers: Fragment,
    pub obligations: Fragment,
    /// Some promise may take for ever to keep.
    pub endless: bool,
    bits: FxHashMap<Key, Vec<Bit>>,
}

impl Tableau {
    /// The operators to give to a [`Scope`](super::Scope). `target` must be the same in each call.
    pub fn on<'a, C: TableauCircuit>(&'a mut self, target: &'a mut C) -> impl Operators<Truth = Lit> + 'a {
        Gates { tableau: self, target }
    }

    /// The states with no promise left.
    pub fn kept(&self, circuit: &mut Circuit) -> Lit {
        let clear: Vec<Lit> = self.obligations.bits.iter().map(|&bit| !circuit.now(bit)).collect();
        circuit.all(clear)
    }
}

struct Gates<'a, C> {
    tableau: &'a mut Tableau,
    target: &'a mut C,
}

impl<C: TableauCircuit> Gates<'_, C> {
    /// Calls `build` on the bits of `key`. The circuit shares equal gates, so only the first call adds constraints.
    fn add(&mut self, key: Key, width: usize, build: impl FnOnce(&mut Circuit, &[Bit]) -> (Fragment, Lit)) -> Lit {
        let Tableau { testers, obligations, bits, .. } = &mut *self.tableau;
        let new = !bits.contains_key(&key);
        let bits = bits.entry(key).or_insert_with(|| (0..width).map(|_| self.target.fresh_bit()).collect());
        let (fragment, truth) = build(self.target.circuit(), bits);
        if new {
            if matches!(key, Key::Promise(..)) { obligations } else { testers }.append(fragment);
        }
        truth
    }
}

impl<C: TableauCircuit> Operators for Gates<'_, C> {
    type Truth = Lit;

    fn atom(&mut self, lit: Lit) -> Lit {
        if lit.as_constant().is_some() { lit } else { self.target.atom(lit) }
    }

    fn and(&mut self, f: &Lit, g: &Lit) -> Lit {
        self.target.circuit().and(*f, *g)
    }

    fn step(&mut self, tense: Tense, &f: &Lit) -> Lit {
        self.add(Key::Step(tense, f), 1, |circuit, bits| tester::step(circuit, tense, bits[0], f))
    }

    fn unbounded(&mut self, tense: Tense, &hold: &Lit, &goal: &Lit) -> Lit {
        let key = Key::Unbounded(tense, hold, goal);
        self.add(key, 1, |circuit, bits| tester::unbounded(circuit, tense, bits[0], hold, goal))
    }

    fn in_time(&mut self, tense: Tense, &goal: &Lit, within: Interval, cap: u64) -> Lit {
        self.add(Key::Distance(tense, goal, cap), Counter::width(cap), |circuit, bits| {
            (tester::distance(circuit, tense, bits, goal, cap), tester::in_time(circuit, bits, goal, within))
        })
    }

    fn promise(&mut self, promise: Promise, &left: &Lit, &right: &Lit, high: u64) -> Lit {
        self.tableau.endless |= promise.is_endless();
        self.add(Key::Promise(promise, left, right), promise.width(), |circuit, bits| {
            (promise.keep(circuit, bits, left, right), promise.made(circuit, bits, left, right, high))
        })
    }
}
