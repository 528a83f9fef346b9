//! Independent groups of hidden variables.
//!
//! If no constraint reads hidden variables of two groups, then given the visible history the groups
//! evolve independently, and the set of possible states is the product of one set for each group.

use rustc_hash::{FxHashMap, FxHashSet};

use super::observation::VisibleBits;
use super::{BodySystem, Observation};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Part, Renaming, Var, VarSet};
use crate::engine::symbolic::system::{Components, Role};
use crate::model::AgentId;

/// Some hidden variables of a synchronous agent, with all that constrains them.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub hidden: Vec<Slot>,
    pub visible: Vec<Slot>,
    pub init: Vec<Bdd>,
    /// The transition relation, with the invariants of the next position.
    pub step: Vec<Bdd>,
}

/// A system as one agent sees it.
pub(super) struct View {
    /// The components that define the visible variables, and so are shared with the real run.
    pub shared: Components,
    pub hidden: Vec<Slot>,
    pub visible: Vec<Slot>,
    init: Vec<Part>,
    step: Vec<Part>,
}

impl View {
    pub fn of(body: &BodySystem) -> View {
        View::new(&body.components, body.agent, &body.observation)
    }

    fn new(components: &Components, agent: AgentId, observation: &Observation) -> View {
        let VisibleBits { vars: observed, definitions } = observation.visible_bits();
        let all = components.union(definitions);
        // The agent's own observers are the same on all runs that it confuses, so they count as visible.
        let own = all.iter().filter(|component| component.role == Role::Observer(agent));
        let own_vars = own.clone().flat_map(|component| component.slots.iter().map(|slot| slot.now));
        let seen: FxHashSet<Var> = observed.iter().copied().chain(own_vars).collect();
        let (visible, hidden) = all.slots().partition(|slot| seen.contains(&slot.now));
        let prime: Renaming = all.slots().map(|slot| (slot.now, slot.next)).collect();
        let (mut init, mut step) = (Vec::new(), Vec::new());
        for constraints in all.iter().map(|component| &component.constraints) {
            let always = constraints.valid.iter().chain(&constraints.invar);
            init.extend(constraints.init.iter().chain(always.clone()).cloned().map(Part::new));
            step.extend(constraints.trans.iter().cloned().chain(always.map(|bdd| bdd.rename(&prime))).map(Part::new));
        }
        // The agent's own observers read only visible bits, so they need no observer of another agent.
        let shared = definitions.iter().chain(own).cloned().collect::<Components>().union(&all.model());
        View { shared, hidden, visible, init, step }
    }

    /// The view of the runs whose visible variables start as `sample` demands.
    pub fn within(mut self, sample: &Components) -> View {
        self.init.extend(sample.iter().flat_map(|component| &component.constraints.init).cloned().map(Part::new));
        View { shared: self.shared.union(sample), ..self }
    }

    pub fn whole(&self) -> Group {
        let bdds = |parts: &[Part]| parts.iter().map(|part| part.bdd.clone()).collect();
        Group {
            hidden: self.hidden.clone(),
            visible: self.visible.clone(),
            init: bdds(&self.init),
            step: bdds(&self.step),
        }
    }

    /// The groups with a `wanted` variable. The others can always follow the real run, so they change no K.
    /// If they are `guided`, it is left to the guide to say which observations can occur.
    pub fn groups(&self, wanted: impl Fn(Var) -> bool, guided: bool) -> Vec<Group> {
        let number = |slots: &[Slot]| -> FxHashMap<Var, usize> {
            slots.iter().enumerate().flat_map(|(index, slot)| [(slot.now, index), (slot.next, index)]).collect()
        };
        let (hidden, visible) = (number(&self.hidden), number(&self.visible));
        let among = |part: &Part, slots: &FxHashMap<Var, usize>| -> Vec<usize> {
            part.support.iter().filter_map(|var| slots.get(var).copied()).collect()
        };
        let parts: Vec<&Part> = self.init.iter().chain(&self.step).collect();
        let mut readers = vec![Vec::new(); self.hidden.len()];
        for (index, part) in parts.iter().enumerate() {
            among(part, &hidden).into_iter().for_each(|slot| readers[slot].push(index));
        }
        let (mut placed, mut used) = (vec![false; self.hidden.len()], vec![false; parts.len()]);
        let mut found: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
        for seed in (0..self.hidden.len()).filter(|&slot| wanted(self.hidden[slot].now)) {
            let (mut todo, mut slots, mut own) = (vec![seed], Vec::new(), Vec::new());
            while let Some(slot) = todo.pop() {
                if !std::mem::replace(&mut placed[slot], true) {
                    slots.push(slot);
                    for &part in readers[slot].iter().filter(|&&part| !std::mem::replace(&mut used[part], true)) {
                        own.push(part);
                        todo.extend(among(parts[part], &hidden));
                    }
                }
            }
            found.extend((!slots.is_empty()).then_some((slots, own)));
        }
        // Constraints on visible variables alone change no estimate, but rule out histories that need no exploring.
        let useful = if guided { self.init.len() } else { parts.len() };
        let visible_only: Vec<usize> = (0..useful).filter(|&part| among(parts[part], &hidden).is_empty()).collect();
        let alone = found.len() == 1 && !guided;
        let group = |(slots, mut own): (Vec<usize>, Vec<usize>)| {
            let mut seen = vec![false; self.visible.len()];
            own.iter().flat_map(|&part| among(parts[part], &visible)).for_each(|slot| seen[slot] = true);
            // A group that reads nothing that changes has one history for each first observation.
            if alone && self.visible.iter().zip(&seen).any(|(slot, &seen)| seen && !slot.is_frozen()) {
                seen.fill(true);
            }
            own.extend(visible_only.iter().filter(|&&part| parts[part].support.iter().all(|var| seen[visible[var]])));
            own.sort_unstable();
            let (init, step) = own.split_at(own.partition_point(|&part| part < self.init.len()));
            let bdds = |numbers: &[usize]| numbers.iter().map(|&part| parts[part].bdd.clone()).collect();
            Group {
                hidden: slots.into_iter().map(|slot| self.hidden[slot]).collect(),
                visible: self.visible.iter().zip(seen).filter(|pair| pair.1).map(|pair| *pair.0).collect(),
                init: bdds(init),
                step: bdds(step),
            }
        };
        found.into_iter().map(group).collect()
    }
}

/// For each of the model's groups, if it has several, the variables that are neither in it nor seen by it.
pub(super) fn complements(model: &Components, agent: AgentId, observation: &Observation) -> Vec<VarSet> {
    let groups = View::new(model, agent, observation).groups(|_| true, false);
    let others = |group: &Group| {
        let own: FxHashSet<&Slot> = group.hidden.iter().chain(&group.visible).collect();
        model.slots().filter(|slot| !own.contains(slot)).map(|slot| slot.now).collect()
    };
    if groups.len() > 1 { groups.iter().map(others).collect() } else { Vec::new() }
}
