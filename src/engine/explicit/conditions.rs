//! The part of the circuit that computes some conditions on one position. It is simulated on 64 positions at a time,
//! one in each *lane* of a word.

use super::graph::{has_bit, pack};
use crate::budget;
use crate::model::{Gate, Kind, Lit, Model};

pub(super) const LANES: usize = 64;

/// Gates that read only frozen bits keep their values along a run. They are computed at the first position, and those
/// that anything else reads are handed on as *constants*.
pub(super) struct ConditionCircuit {
    frozen: Vec<(usize, Gate)>,
    changing: Vec<(usize, Gate)>,
    constants: Vec<usize>,
    outputs: Vec<Lit>,
    /// The value of each gate, with a bit for each lane.
    values: Vec<u64>,
}

impl ConditionCircuit {
    pub fn new(model: &Model, outputs: Vec<Lit>) -> ConditionCircuit {
        let circuit = &model.circuit;
        let (mut changes, mut frozen, mut changing) = (vec![false; circuit.size()], Vec::new(), Vec::new());
        for lit in circuit.fan_in(outputs.iter().copied()) {
            budget::spend(2);
            let gate = circuit.gate(lit);
            changes[lit.index()] = match gate {
                Gate::Now(bit) => model.owner(bit).kind != Kind::Frozen,
                _ => gate.operands().any(|operand| changes[operand.index()]),
            };
            if changes[lit.index()] { &mut changing } else { &mut frozen }.push((lit.index(), gate));
        }
        let read = changing.iter().flat_map(|(_, gate): &(usize, Gate)| gate.operands()).chain(outputs.iter().copied());
        let mut constants: Vec<usize> = read.map(Lit::index).filter(|&index| !changes[index]).collect();
        constants.sort_unstable();
        constants.dedup();
        ConditionCircuit { frozen, changing, constants, outputs, values: vec![0; circuit.size()] }
    }

    /// The number of words in a set of constants.
    pub fn constant_words(&self) -> usize {
        self.constants.len().div_ceil(32)
    }

    /// Evaluates up to [`LANES`] positions. Unless they are initial, they share these `constants`.
    pub fn simulate<'a>(&mut self, positions: impl Iterator<Item = &'a [u32]> + Clone, constants: Option<&[u32]>) {
        match constants {
            None => evaluate(&self.frozen, positions.clone(), &mut self.values),
            Some(set) => {
                for (place, &index) in self.constants.iter().enumerate() {
                    self.values[index] = if has_bit(set, place) { u64::MAX } else { 0 };
                }
            }
        }
        evaluate(&self.changing, positions, &mut self.values);
    }

    /// Replaces `set` by the constants that are true in this lane.
    pub fn constants(&self, lane: usize, set: &mut Vec<u32>) {
        set.clear();
        pack(self.constants.iter().map(|&index| self.values[index] >> lane & 1 == 1), set);
    }

    /// Replaces `set` by the conditions that are true in this lane.
    pub fn letter(&self, lane: usize, set: &mut Vec<u32>) {
        budget::spend((self.outputs.len() + self.constants.len()) as u64 / 16);
        set.clear();
        pack(self.outputs.iter().map(|&lit| value(&self.values, lit) >> lane & 1 == 1), set);
    }
}

fn value(values: &[u64], lit: Lit) -> u64 {
    values[lit.index()] ^ if lit.is_negated() { u64::MAX } else { 0 }
}

fn evaluate<'a>(gates: &[(usize, Gate)], positions: impl Iterator<Item = &'a [u32]> + Clone, values: &mut [u64]) {
    budget::spend(1 + gates.len() as u64 / 8);
    for &(index, gate) in gates {
        let of = |lit| value(values, lit);
        values[index] = match gate {
            Gate::False => 0,
            Gate::Now(bit) => {
                let lanes = positions.clone().enumerate();
                lanes.fold(0, |all, (lane, words)| all | u64::from(has_bit(words, bit.index())) << lane)
            }
            Gate::Next(_) => unreachable!("a condition reads one position"),
            Gate::And(a, b) => of(a) & of(b),
            Gate::Xor(a, b) => of(a) ^ of(b),
            Gate::Ite(guard, then, otherwise) => of(guard) & of(then) | !of(guard) & of(otherwise),
        };
    }
}
