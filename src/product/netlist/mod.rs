//! Transition systems as gates alone: the relational [`Netlist`] in which a question is put, and the functional
//! [`Machine`] on which it is answered.

mod aiger;
mod cases;
mod correspondence;
mod definitions;
mod machine;
mod simulation;
mod substitution;
mod trace;
mod transition;

pub(crate) use aiger::Aiger;
pub(crate) use machine::{Latch, Machine};
pub(crate) use substitution::Substitution;
pub(crate) use trace::Trace;

use super::{Cone, Rules};
use crate::model::{Bit, Circuit, Kind, Lit, Model};

/// A *run* starts in a position that meets `init`, and keeps `invar` at all its positions and `trans` on all its
/// steps. A position may have no successor. Only `trans` reads `Next`. A bit that nothing constrains is free.
#[derive(Clone, Debug, Default)]
pub(crate) struct Netlist {
    pub circuit: Circuit,
    /// The number of bits.
    pub bits: usize,
    pub init: Vec<Lit>,
    pub invar: Vec<Lit>,
    pub trans: Vec<Lit>,
    /// Conditions that each hold somewhere on the loop of a fair lasso.
    pub fairness: Vec<Lit>,
}

impl Netlist {
    /// The constraints that `cone` keeps, and the fairness of its paths. The model's bits and gates keep their
    /// numbers, and bits outside the cone are free.
    pub fn of(model: &Model, rules: &Rules, cone: &Cone) -> Netlist {
        let [init, invar, trans] = rules.select(|defines| cone.keeps_rule(defines));
        let fairness = cone.paths.fairness(model).collect();
        let mut netlist =
            Netlist { circuit: model.circuit.clone(), bits: model.bit_count(), init, invar, trans, fairness };
        for variable in cone.variables().map(|id| model.variable(id)) {
            netlist.invar.extend((variable.valid != Lit::TRUE).then_some(variable.valid));
            if variable.kind == Kind::Frozen {
                variable.bits.iter().for_each(|&bit| netlist.freeze(bit));
            }
        }
        netlist
    }

    /// A new bit, free at every position.
    pub fn add_bit(&mut self) -> Bit {
        self.bits += 1;
        Bit(self.bits as u32 - 1)
    }

    /// Makes `bit` start as `reset`, if that is given, and then have the value that `next` had on the step before.
    pub fn define(&mut self, bit: Bit, reset: Option<bool>, next: Lit) {
        let (now, later) = (self.circuit.now(bit), self.circuit.next(bit));
        self.init.extend(reset.map(|value| now.negate_if(!value)));
        self.trans.push(self.circuit.iff(later, next));
    }

    /// Makes `bit` keep its first value.
    pub fn freeze(&mut self, bit: Bit) {
        let now = self.circuit.now(bit);
        self.define(bit, None, now);
    }
}
