//! A proof that a model has no dead end although it has constraints, such as "at most one fault".
//!
//! Definitions never block. So it is enough that every step may *hold* the variables that the other constraints bind:
//! that doing so meets those constraints, and the definitions of the variables themselves.

use rustc_hash::FxHashSet;

use crate::bdd::encoding::{Constraints, Encoding, Slot};
use crate::bdd::{Bdd, Renaming, VarSet};
use crate::model::{Kind, VarId};
use crate::product::Cone;
use crate::{budget, tuning};

/// Whether every position of `cone`, whose `constraints` are given, is shown to have a successor.
pub(super) fn never_blocks(encoding: &mut Encoding, cone: &Cone, constraints: &Constraints) -> bool {
    let proof = || can_hold(encoding, cone, constraints);
    tuning::use_conjunct_proofs() && budget::attempt(tuning::conjunct_proof_effort(), proof).unwrap_or(false)
}

fn can_hold(encoding: &mut Encoding, cone: &Cone, constraints: &Constraints) -> bool {
    let model = encoding.model;
    // The step out of a position constrains an input that has a definition.
    let is_kept_input = |id: VarId| cone.keeps(id) && model.variable(id).kind == Kind::Input;
    if encoding.rules.all().filter_map(|rule| rule.defines).any(is_kept_input) {
        return false;
    }
    let slots: Vec<_> = cone.bits(model).map(|bit| (model.owners[bit.index()], encoding.slot(bit))).collect();
    let prime: Renaming = slots.iter().map(|(_, slot)| (slot.now, slot.next)).collect();
    let mut steps = |wanted: &dyn Fn(Option<VarId>) -> bool| -> Vec<Bdd> {
        let [_, invar, trans] = encoding.rules.select(wanted);
        let invar: Vec<Bdd> = encoding.lits(&invar).iter().map(|bdd| bdd.rename(&prime)).collect();
        [invar, encoding.lits(&trans)].concat()
    };
    let limits = steps(&|defines| defines.is_none());
    let read: VarSet = limits.iter().flat_map(Bdd::support).collect();
    // A constraint that keeps a variable as it is shows in no BDD, but in the variable's frozen slots.
    let is_bound = |slot: &Slot| slot.is_frozen() || read.contains(slot.next);
    let bound: FxHashSet<VarId> = slots.iter().filter(|bit| is_bound(&bit.1)).map(|bit| bit.0).collect();
    let hold: Renaming =
        slots.iter().filter(|bit| bound.contains(&bit.0)).map(|(_, slot)| (slot.next, slot.now)).collect();
    let definitions = steps(&|defines| defines.is_some_and(|id| bound.contains(&id)));
    let positions = Bdd::all(constraints.valid.iter().chain(&constraints.invar).cloned());
    limits.iter().chain(&definitions).all(|step| positions.is_within(&step.rename(&hold)))
}
