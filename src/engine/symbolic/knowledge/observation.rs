//! What an agent with perfect recall observes, as BDDs.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::bdd::encoding::{Constraints, Encoding, Slot};
use crate::bdd::{Bdd, Var, VarSet};
use crate::engine::symbolic::subset;
use crate::engine::symbolic::system::{Component, Components, Role};
use crate::engine::symbolic::temporal::below;
use crate::model::{AgentId, Recall};
use crate::tuning;

pub(crate) struct Observation {
    pub recall: Recall,
    /// One function for each bit of the observation.
    pub functions: Vec<Bdd>,
    /// The model's variables that never change.
    frozen: VarSet,
    /// The number of the model's bits.
    bits: usize,
    visible_bits: OnceCell<VisibleBits>,
}

/// One variable for each observed function. A function that is not a plain variable gets a new one.
pub(super) struct VisibleBits {
    pub vars: Vec<Var>,
    /// Equates the new variables with their functions.
    pub definitions: Components,
}

impl Observation {
    pub fn of(encoding: &mut Encoding, agent: AgentId, model: &Components) -> Observation {
        let agent = encoding.model.agent(agent);
        let (recall, functions) = (agent.recall, encoding.lits(&agent.observation()));
        let frozen = model.slots().filter(|slot| slot.is_frozen()).map(|slot| slot.now).collect();
        Observation { recall, functions, frozen, bits: model.slots().count(), visible_bits: OnceCell::new() }
    }

    /// The states that an asynchronous agent does not notice.
    pub(super) fn silent(&self) -> Bdd {
        subset::silent(&self.functions)
    }

    /// The variables that are observed as they are.
    pub fn variables(&self) -> VarSet {
        self.functions.iter().map(Bdd::support).filter(|support| support.len() == 1).flatten().collect()
    }

    /// Whether a synchronous agent sees something that never changes.
    pub fn has_frozen_part(&self) -> bool {
        let constant = |support: Vec<Var>| !support.is_empty() && self.is_frozen(&support);
        self.recall == Recall::Sync && self.functions.iter().map(Bdd::support).any(constant)
    }

    /// Whether the state is likely to determine the history, since much of it never changes.
    pub fn suits_recollection(&self) -> bool {
        let enough = self.frozen.vars().len() as f64 >= tuning::recollection_frozen_share() * self.bits as f64;
        tuning::use_recollection() && self.recall == Recall::Sync && enough
    }

    fn is_frozen(&self, support: &[Var]) -> bool {
        support.iter().all(|&var| self.frozen.contains(var))
    }

    pub(super) fn visible_bits(&self) -> &VisibleBits {
        self.visible_bits.get_or_init(|| {
            let (mut visible, mut slots, mut constraints) = (Vec::new(), Vec::new(), Constraints::default());
            let mut seen = FxHashSet::default();
            for function in self.functions.iter().filter(|&function| seen.insert(function.clone())) {
                let support = function.support();
                if support.len() <= 1 {
                    visible.extend(support);
                    continue;
                }
                let (slot, section) = match self.is_frozen(&support) {
                    true => (Slot::frozen(below(&[function])), &mut constraints.init),
                    false => (Slot::new(below(&[function])), &mut constraints.invar),
                };
                section.push(slot.now.bdd().iff(function));
                visible.push(slot.now);
                slots.push(slot);
            }
            let component = (!slots.is_empty()).then(|| Component::new(Role::Monitor, slots, constraints));
            let definitions = component.map_or_else(Components::default, |new| Components::default().with(new));
            VisibleBits { vars: visible, definitions }
        })
    }
}
