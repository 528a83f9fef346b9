//! One system's gates within a product.
//!
//! At each step of the product a run either *takes* a position or pauses. While it pauses its latches hold, and its
//! inputs mean nothing. Only a product with an asynchronous agent has pauses.

use super::RunSystem;
use crate::model::{Bit, Circuit, Gate, Lit, Position};
use crate::product::netlist::{Netlist, Substitution};

pub(crate) struct TwinRun {
    pub system: RunSystem,
    /// The condition that the run takes a position at this step.
    pub moves: Lit,
    /// The gate of the product for each bit of the system's machine that matters.
    values: Vec<Option<Lit>>,
    gates: Substitution,
    /// Latches that have a bit in the product, but no next value yet.
    undefined: Vec<(Bit, Bit)>,
}

impl TwinRun {
    pub(super) fn new(system: RunSystem, moves: Lit) -> TwinRun {
        let values = vec![None; system.machine.latches.len()];
        TwinRun { system, moves, values, gates: Substitution::default(), undefined: Vec::new() }
    }

    /// Copies a gate of the system into the product.
    pub(super) fn copy(&mut self, netlist: &mut Netlist, lit: Lit) -> Lit {
        let TwinRun { system: RunSystem { machine, .. }, values, gates, undefined, .. } = self;
        let count = &mut netlist.bits;
        gates.apply(Some(&machine.circuit), &mut netlist.circuit, lit, |circuit, leaf| {
            let Gate::Now(bit) = leaf else { unreachable!("no gate reads the next position") };
            *values[bit.index()].get_or_insert_with(|| {
                let copy = Bit(*count as u32);
                *count += 1;
                undefined.extend(machine.latch(bit).map(|_| (bit, copy)));
                circuit.now(copy)
            })
        })
    }

    /// Makes the free bit `wish` of the system true only where `granted` is: by putting that in its place, unless
    /// a tester reads it ahead of time.
    pub(super) fn grant(&mut self, netlist: &mut Netlist, wish: Lit, granted: Lit) {
        match self.system.machine.circuit.gate(wish) {
            Gate::Now(bit) if self.system.machine.latch(bit).is_none() && self.values[bit.index()].is_none() => {
                self.values[bit.index()] = Some(granted.negate_if(wish.is_negated()));
            }
            _ => {
                let wish = self.copy(netlist, wish);
                let wished = netlist.circuit.and(self.moves, wish);
                netlist.invar.push(netlist.circuit.implies(wished, granted));
            }
        }
    }

    /// Adds the system's constraints, and the next values of all latches that have been read.
    pub(super) fn finish(&mut self, netlist: &mut Netlist) {
        for rule in self.system.machine.invar.clone() {
            let rule = self.copy(netlist, rule);
            netlist.invar.push(netlist.circuit.implies(self.moves, rule));
        }
        while let Some((bit, copy)) = self.undefined.pop() {
            let latch = self.system.machine.latch(bit).expect("only latches have a next value");
            let (next, now) = (self.copy(netlist, latch.next), netlist.circuit.now(copy));
            let next = netlist.circuit.ite(self.moves, next, now);
            netlist.define(copy, latch.reset, next);
        }
    }

    /// The gate of the product for one of the system that has been copied.
    pub fn gate(&self, lit: Lit) -> Option<Lit> {
        self.gates.get(lit)
    }

    /// The gate of the product for a bit of the system that matters.
    pub fn bit(&self, bit: Bit) -> Option<Lit> {
        self.values[bit.index()]
    }

    /// The position of its machine that it takes at a `step` of the product, if any. Bits that do not matter are false.
    pub fn position(&self, circuit: &Circuit, step: &Position) -> Option<Position> {
        let step = circuit.simulate(|bit| step[bit.index()], |_| unreachable!("no gate reads the next position"));
        step.of(self.moves).then(|| {
            let mut position = Position::with_capacity(self.values.len());
            position.extend((0..self.values.len()).filter(|&index| self.values[index].is_some_and(|lit| step.of(lit))));
            position
        })
    }
}
