//! The values of a circuit's gates on one step.

use std::cell::Cell;

use super::{Bit, Circuit, Gate, Lit};
use crate::budget;

/// Gates are evaluated on demand, so a step through a large table visits only its own row.
pub(crate) struct Simulation<'c> {
    circuit: &'c Circuit,
    now: Box<dyn Fn(Bit) -> bool + 'c>,
    next: Box<dyn Fn(Bit) -> bool + 'c>,
    values: Vec<Cell<Option<bool>>>,
}

impl Circuit {
    pub fn simulate<'c>(&'c self, now: impl Fn(Bit) -> bool + 'c, next: impl Fn(Bit) -> bool + 'c) -> Simulation<'c> {
        budget::spend(self.size() as u64 / 4096);
        Simulation {
            circuit: self,
            now: Box::new(now),
            next: Box::new(next),
            values: vec![Cell::new(None); self.size()],
        }
    }
}

impl Simulation<'_> {
    pub fn of(&self, lit: Lit) -> bool {
        let value = self.values[lit.index()].get().unwrap_or_else(|| {
            budget::spend(u64::from(lit.index().is_multiple_of(8)));
            match self.circuit.gate(lit) {
                Gate::False => false,
                Gate::Now(bit) => (self.now)(bit),
                Gate::Next(bit) => (self.next)(bit),
                Gate::And(a, b) => self.of(a) && self.of(b),
                Gate::Xor(a, b) => self.of(a) ^ self.of(b),
                Gate::Ite(a, b, c) => self.of(if self.of(a) { b } else { c }),
            }
        });
        self.values[lit.index()].set(Some(value));
        value != lit.is_negated()
    }
}
