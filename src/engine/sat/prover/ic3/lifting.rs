//! From one state to a cube of states that behave alike on the same inputs, by justifying the values of gates
//! (Ravi and Somenzi, "Minimal assignments for bounded model checking", 2004).
//!
//! The constraints must be among the gates that are justified. Else the cube could hold a state that cannot take the
//! step, and a chain of cubes would be no run.

use super::cube::{Cube, LatchValue};
use crate::budget;
use crate::model::{Bit, Gate, Lit, Position};
use crate::product::netlist::Machine;

#[derive(Clone, Copy, Default)]
struct Node {
    /// The numbers of the last calls of `lift` that evaluated the gate, and that justified it.
    evaluated: u32,
    justified: u32,
    value: bool,
    /// The highest price of a latch in the cheapest justification; zero exactly if that needs no latch.
    price: f32,
}

#[derive(Default)]
pub(crate) struct Lifter {
    nodes: Vec<Node>,
    call: u32,
}

impl Lifter {
    /// The latches of `position` that, with its inputs, make all `roots` true. Those of high `activity` are preferred.
    pub fn lift(&mut self, machine: &Machine, position: &Position, activity: &[f64], mut roots: Vec<Lit>) -> Cube {
        self.nodes.resize(machine.circuit.size(), Node::default());
        self.call += 1;
        let leaf = |bit: Bit| {
            let price = machine.latch(bit).map_or(0.0, |_| 1.0 / (1.0 + activity[bit.index()] as f32));
            (position[bit.index()], price)
        };
        let mut work = 0;
        for &root in &roots {
            let (value, _) = self.evaluate(machine, &leaf, root, &mut work);
            debug_assert!(value, "the position meets the roots");
        }
        let mut parts = Vec::new();
        while let Some(lit) = roots.pop() {
            let node = &mut self.nodes[lit.index()];
            if node.price == 0.0 || std::mem::replace(&mut node.justified, self.call) == self.call {
                continue;
            }
            let value = node.value;
            match machine.circuit.gate(lit) {
                Gate::Now(bit) => parts.push(LatchValue::new(bit, value)),
                Gate::And(a, b) if !value => roots.push(if self.cost(a) <= self.cost(b) { a } else { b }),
                Gate::Ite(guard, then, otherwise) => {
                    let [guard_is, then_is, otherwise_is] = [guard, then, otherwise].map(|lit| self.known(lit));
                    let (taken, other) = if guard_is.0 { (then, otherwise) } else { (otherwise, then) };
                    let indifferent = then_is.0 == otherwise_is.0 && self.known(other).1 < guard_is.1;
                    roots.extend([taken, if indifferent { other } else { guard }]);
                }
                gate => roots.extend(gate.operands()),
            }
        }
        budget::spend(work / 2);
        parts.into_iter().collect()
    }

    fn known(&self, lit: Lit) -> (bool, f32) {
        let node = self.nodes[lit.index()];
        (node.value != lit.is_negated(), node.price)
    }

    /// The further price of justifying a false conjunction by this operand.
    fn cost(&self, lit: Lit) -> f32 {
        let node = self.nodes[lit.index()];
        match self.known(lit) {
            (false, _) if node.evaluated == self.call && node.justified == self.call => 0.0,
            (false, price) if node.evaluated == self.call => price,
            _ => f32::INFINITY,
        }
    }

    fn evaluate(
        &mut self,
        machine: &Machine,
        leaf: &impl Fn(Bit) -> (bool, f32),
        lit: Lit,
        work: &mut u64,
    ) -> (bool, f32) {
        if self.nodes[lit.index()].evaluated != self.call {
            *work += 1;
            let mut of = |operand| self.evaluate(machine, leaf, operand, work);
            let (value, price) = match machine.circuit.gate(lit) {
                Gate::Now(bit) => leaf(bit),
                Gate::And(a, b) => match of(a) {
                    (false, 0.0) => (false, 0.0),
                    a => match (a, of(b)) {
                        ((true, a), (true, b)) => (true, a.max(b)),
                        ((false, a), (false, b)) => (false, a.min(b)),
                        ((false, price), _) | (_, (false, price)) => (false, price),
                    },
                },
                Gate::Xor(a, b) => {
                    let (a, b) = (of(a), of(b));
                    (a.0 != b.0, a.1.max(b.1))
                }
                Gate::Ite(guard, then, otherwise) => {
                    let (guard, then, otherwise) = (of(guard), of(then), of(otherwise));
                    let (taken, other) = if guard.0 { (then, otherwise) } else { (otherwise, then) };
                    (taken.0, taken.1.max(if taken.0 == other.0 { guard.1.min(other.1) } else { guard.1 }))
                }
                Gate::False | Gate::Next(_) => (false, 0.0),
            };
            self.nodes[lit.index()] = Node { evaluated: self.call, justified: 0, value, price };
        }
        self.known(lit)
    }
}
