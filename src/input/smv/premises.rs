//! Value errors in the conditions on one position.
//!
//! NuSMV conjoins all initial conditions before it looks for a fault, and likewise all invariants. So one of them
//! masks the faults of another, as in `init(i) := 1; init(y) := a[i];`. Conditions on steps mask nothing.

use std::sync::Arc;

use crate::error::Error;
use crate::input::lower::{Fault, Lowering, Value};
use crate::input::syntax::Moment;
use crate::model::{Constraint, Lit, VarId};

#[derive(Default)]
struct Conjunction {
    /// For each conjunct, that it is not plainly false.
    possible: Vec<Lit>,
    faults: Vec<Fault>,
}

/// The way by which constraints enter the model.
#[derive(Default)]
pub(super) struct Premises {
    initial: Conjunction,
    invariant: Conjunction,
}

impl Premises {
    /// Takes note of the faults of `value`, and returns where it has any that may yet be masked.
    pub fn faults(&mut self, lowering: &mut Lowering<'_>, moment: Moment, value: &Value) -> Result<Lit, Error> {
        match moment {
            Moment::Initial => self.initial.faults.extend(&value.faults),
            Moment::Always => self.invariant.faults.extend(&value.faults),
            Moment::Next => return lowering.forbid_faults(&value.faults).map(|()| Lit::FALSE),
        }
        Ok(value.is_faulty(lowering.circuit()))
    }

    pub fn add(
        &mut self,
        lowering: &mut Lowering<'_>,
        moment: Moment,
        holds: Lit,
        faulty: Lit,
        defines: Option<VarId>,
    ) {
        let model = &mut *lowering.model;
        let (constraints, conjunction) = match moment {
            Moment::Initial => (&mut model.init, &mut self.initial),
            Moment::Always => (&mut model.invar, &mut self.invariant),
            Moment::Next => return model.trans.push(Constraint { holds, defines }),
        };
        constraints.push(Constraint { holds, defines });
        conjunction.possible.push(model.circuit.or(holds, faulty));
    }

    pub fn finish(self, lowering: &mut Lowering<'_>) -> Result<(), Error> {
        [self.initial, self.invariant]
            .into_iter()
            .try_for_each(|all| lowering.forbid_faults_assuming(&all.faults, &Arc::from(all.possible)))
    }
}
