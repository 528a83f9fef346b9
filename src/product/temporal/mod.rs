//! The temporal operators as gates: testers, counters and obligations.
//!
//! [`Scope`] translates a formula by calling some [`Operators`]. A [`Tableau`] implements those on a circuit. The
//! symbolic engine implements them on BDDs, and encodes the same gates one [`Fragment`] at a time.

mod counter;
pub(crate) mod obligation;
mod scope;
mod tableau;
pub(crate) mod tester;

pub(crate) use counter::Counter;
pub(crate) use obligation::Promise;
pub(crate) use scope::{Meanings, Operators, Scope};
pub(crate) use tableau::{Tableau, TableauCircuit};

use crate::model::{Bit, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tense {
    Future,
    Past,
}

/// New bits, and constraints on them that may also read their operands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fragment {
    pub bits: Vec<Bit>,
    pub init: Vec<Lit>,
    /// The bit patterns that stand for a value, at every position. Reads only `bits`.
    pub valid: Vec<Lit>,
    pub trans: Vec<Lit>,
    pub fairness: Vec<Lit>,
    /// The bits guess the future, and wrong guesses end in dead ends or unfair paths. Otherwise they follow every path.
    pub guesses: bool,
}

impl Fragment {
    pub fn append(&mut self, other: Fragment) {
        self.bits.extend(other.bits);
        self.init.extend(other.init);
        self.valid.extend(other.valid);
        self.trans.extend(other.trans);
        self.fairness.extend(other.fairness);
        self.guesses |= other.guesses;
    }
}
