//! Sets of states that fix some latches.

use crate::model::Bit;
use crate::product::netlist::Machine;
use crate::sat::{Literal, Unroller};

/// A latch with a value: one literal of a cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LatchValue(u32);

impl LatchValue {
    pub fn new(bit: Bit, value: bool) -> LatchValue {
        LatchValue(bit.0 << 1 | u32::from(value))
    }

    pub fn bit(self) -> Bit {
        Bit(self.0 >> 1)
    }

    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn excludes_reset(self, machine: &Machine) -> bool {
        machine.latch(self.bit()).and_then(|latch| latch.reset) == Some(!self.value())
    }

    pub fn literal(self, machine: &Machine, frames: &mut Unroller, frame: usize) -> Literal {
        frames.bit(machine, frame, self.bit()).negate_if(!self.value())
    }
}

/// A conjunction of latch values. A *lemma* is a cube that no run enters, or none within some number of steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    /// Sorted.
    parts: Vec<LatchValue>,
    /// A Bloom filter of the parts, which rejects most tests for subsumption.
    signature: u64,
}

impl FromIterator<LatchValue> for Cube {
    fn from_iter<I: IntoIterator<Item = LatchValue>>(parts: I) -> Cube {
        let mut parts: Vec<LatchValue> = parts.into_iter().collect();
        parts.sort_unstable();
        Cube { signature: parts.iter().fold(0, |all, part| all | 1 << (part.0 % 61)), parts }
    }
}

impl Cube {
    pub fn parts(&self) -> impl ExactSizeIterator<Item = LatchValue> + '_ {
        self.parts.iter().copied()
    }

    pub fn has(&self, part: LatchValue) -> bool {
        self.parts.binary_search(&part).is_ok()
    }

    /// Whether every state of `other` is one of this cube.
    pub fn subsumes(&self, other: &Cube) -> bool {
        self.signature & !other.signature == 0 && self.parts().all(|part| other.has(part))
    }

    pub fn excludes_reset(&self, machine: &Machine) -> bool {
        self.parts().any(|part| part.excludes_reset(machine))
    }

    /// Adds the clause that `frame` is outside the cube, under the activation literal `switch`.
    pub fn exclude(&self, machine: &Machine, frames: &mut Unroller, frame: usize, switch: Literal) {
        let clause: Vec<Literal> = self.parts().map(|part| !part.literal(machine, frames, frame)).collect();
        frames.solver.add(clause.into_iter().chain([!switch]));
    }
}
