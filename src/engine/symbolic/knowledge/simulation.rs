//! Subsumption: subsets that differ only in simulated states are one (Abdulla, Chen, Holík, Mayr and Vojnar,
//! "When simulation meets antichains", 2010).
//!
//! `y` simulates `x` if both look the same, `y` falsifies each body that `x` does, and `y` can answer each step
//! of `x` with one to a state that simulates its target. Adding `x` to a subset with `y` in it then changes no
//! verdict, now or later. Adding all such states gives a normal form, and merges bisimilar states too.

use std::rc::Rc;

use super::BodySystem;
use super::body_set::BodySet;
use super::copies::CopyId;
use super::groups::Group;
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Product, Renaming, Var, VarSet};
use crate::budget;
use crate::tuning;

pub(super) struct Simulation {
    /// Over the visible variables, the hidden `x`, and the hidden `y` in the copies. The second has the visible ones primed.
    relation: [Bdd; 2],
    copy: Renaming,
    copies: VarSet,
}

impl Simulation {
    /// `group` must have all the hidden variables of the body set's system.
    pub fn new(body_set: &BodySet, group: &Group, keep: &Bdd) -> Simulation {
        let states = body_set.first().system.graph.reachable().and(keep);
        let prime: Renaming = group.hidden.iter().chain(&group.visible).map(|slot| (slot.now, slot.next)).collect();
        let steps = group.step.iter().cloned().chain([keep.rename(&prime)]).collect();
        Simulation::greatest(body_set, group, &group.hidden, steps, &states, &VarSet::from_iter([]))
    }

    /// The simulation among states that differ only in their testers, whatever the model does. For example, a state in
    /// which `O p` is true can do all that its twin without it can, to falsify `!O p`. This takes no step of the model.
    /// `None` if it relates only equal states, or is not soon found.
    pub fn of_testers(body_set: &BodySet, group: &Group) -> Option<Simulation> {
        let components = &body_set.first().components;
        let model: VarSet = components.model().slots().map(|slot| slot.now).collect();
        let added: VarSet = components.slots().map(|slot| slot.now).filter(|&var| !model.contains(var)).collect();
        let testers: Vec<Slot> = group.hidden.iter().copied().filter(|slot| added.contains(slot.now)).collect();
        let own: VarSet = testers.iter().flat_map(|slot| [slot.now, slot.next]).collect();
        let all = components.slots().chain(group.visible.iter().copied());
        let others = all.map(|slot| slot.now).filter(|&var| !own.contains(var)).collect();
        let steps = group.step.iter().filter(|step| step.support().into_iter().any(|var| own.contains(var)));
        let greatest =
            || Simulation::greatest(body_set, group, &testers, steps.cloned().collect(), &Bdd::TRUE, &others);
        let found = budget::attempt(tuning::body_reduction_effort(), greatest)?;
        let equal = Bdd::all(testers.iter().map(|slot| slot.now.bdd().iff(&found.copy.of(slot.now).bdd())));
        (!found.relation[0].is_within(&equal)).then_some(found)
    }

    /// Greatest fixpoint: drops the pairs of `states` where some step of `x` has no answer among the pairs left. The two
    /// differ only in the `differing` slots, and `steps` has all constraints on those. A pair that is dropped for one
    /// value of the `ignored` variables is dropped for all.
    fn greatest(
        body_set: &BodySet,
        group: &Group,
        differing: &[Slot],
        steps: Vec<Bdd>,
        states: &Bdd,
        ignored: &VarSet,
    ) -> Simulation {
        budget::phase("simulation");
        let pairs = body_set.copies.of(differing, CopyId::default());
        let copy: Renaming = pairs.iter().flat_map(|(x, y)| [(x.now, y.now), (x.next, y.next)]).collect();
        let forward =
            |slots: &mut dyn Iterator<Item = Slot>| -> Renaming { slots.map(|slot| (slot.now, slot.next)).collect() };
        let nexts = |slots: &mut dyn Iterator<Item = Slot>| -> Vec<Var> {
            slots.filter(|s| !s.is_frozen()).map(|s| s.next).collect()
        };
        let real = || group.hidden.iter().chain(&group.visible).copied();
        let prime = forward(&mut real().chain(pairs.iter().map(|pair| pair.1)));
        let steps = bdd::cluster(steps);
        let answers = bdd::cluster(steps.iter().map(|part| part.bdd.rename(&copy)));
        let answer = Product::new(&answers, &nexts(&mut pairs.iter().map(|pair| pair.1)), &[]);
        let challenge = Product::new(&steps, &nexts(&mut real()), &[]);

        let uncovered = |body: &Rc<BodySystem>| body.falsifying.and_exists(&!body.falsifying.rename(&copy), ignored);
        let mut relation = states.and(&states.rename(&copy)).minus(&Bdd::any(body_set.bodies.iter().map(uncovered)));
        loop {
            budget::iterate();
            let spoiled = challenge.apply(&!answer.apply(&relation.rename(&prime))).and_exists(&relation, ignored);
            if spoiled.is_false() {
                break;
            }
            relation = relation.minus(&spoiled);
        }
        debug_assert!(relation.is_within(states), "it relates only those states");
        let primed = relation.rename(&forward(&mut group.visible.iter().copied()));
        Simulation { relation: [relation, primed], copy, copies: pairs.iter().map(|pair| pair.1.now).collect() }
    }

    /// Closes the subsets at the first position, which `joint` gives for each visible value.
    pub fn close_first(&self, joint: &Bdd) -> Bdd {
        joint.or(&joint.rename(&self.copy).and_exists(&self.relation[0], &self.copies))
    }

    /// Closes the subsets after a step.
    pub fn close(&self, joint: &Bdd) -> Bdd {
        joint.or(&joint.rename(&self.copy).and_exists(&self.relation[1], &self.copies))
    }
}
