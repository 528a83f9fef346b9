//! The product of a plant with a copy that a synchronous agent cannot tell from it. It says nothing of any one fault.

use rustc_hash::FxHashSet;

use super::Plant;
use super::stages::Stages;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Renaming};
use crate::budget;
use crate::engine::symbolic::knowledge::{Copies, CopyId, Observation};
use crate::engine::symbolic::system::{Component, Components, Role, Sticky};
use crate::model::AgentId;

/// All that a twin depends on.
#[derive(Clone, PartialEq)]
pub(crate) struct TwinKey {
    pub model: Components,
    pub agent: AgentId,
    /// What is assumed of the real run, at every position and at infinitely many.
    pub always: Vec<Bdd>,
    pub recurring: Vec<Bdd>,
}

pub(crate) struct ModeTwin {
    pub key: TwinKey,
    pub plant: Plant,
    /// From the real variables to the copy's.
    pub copy: Renaming,
    pub stages: Stages,
}

impl ModeTwin {
    pub fn new(key: TwinKey, plant: Plant, observation: &Observation, copies: &Copies) -> ModeTwin {
        budget::phase("building the twin");
        let real = &plant.stages.component;
        let shared = observation.variables();
        let hidden: Vec<Slot> = real.slots.iter().copied().filter(|slot| !shared.contains(slot.now)).collect();
        let pairs = copies.of(&hidden, CopyId::default());
        let copy: Renaming =
            pairs.iter().flat_map(|(real, copy)| [(real.now, copy.now), (real.next, copy.next)]).collect();
        let both = |bdds: &[Bdd]| -> Vec<Bdd> {
            let mut seen = FxHashSet::default();
            let all = bdds.iter().flat_map(|bdd| [bdd.clone(), bdd.rename(&copy)]);
            all.filter(|bdd| seen.insert(bdd.clone())).collect()
        };
        let agree = observation.functions.iter().map(|seen| seen.iff(&seen.rename(&copy)));
        let invar: Vec<Bdd> = agree.chain(key.always.iter().cloned()).collect();
        let slots: Vec<Slot> = real.slots.iter().copied().chain(pairs.iter().map(|pair| pair.1)).collect();
        let prime: Renaming = slots.iter().map(|slot| (slot.now, slot.next)).collect();
        let Constraints { valid, init, trans, fairness, .. } = &real.constraints;
        let constraints = Constraints {
            valid: both(valid),
            trans: both(trans).into_iter().chain(invar.iter().map(|bdd| bdd.rename(&prime))).collect(),
            init: vec![Bdd::all(both(init).into_iter().chain(invar))],
            invar: Vec::new(),
            fairness: [&fairness[..], &key.recurring].concat(),
        };
        let copied = plant.stages.sticky.iter().filter(|bit| !shared.contains(bit.slot.now));
        let copied = copied
            .map(|&bit| Sticky { slot: Slot { now: copy.of(bit.slot.now), next: copy.of(bit.slot.next) }, ..bit });
        let sticky: Vec<Sticky> = plant.stages.sticky.iter().copied().chain(copied).collect();
        let mut product = Component::new(Role::Model { total: false }, slots, constraints);
        product.moves = real.moves.clone();
        ModeTwin { key, plant, copy, stages: Stages::new(product, sticky) }
    }
}
