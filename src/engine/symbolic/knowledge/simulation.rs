//! Subsumption: subsets that differ only in simulated states are one (Abdulla, Chen, Holík, Mayr and Vojnar,
//! "When simulation meets antichains", 2010).
//!
//! `y` simulates `x` if both look the same, `y` falsifies each body that `x` does, and `y` can answer each step
//! of `x` with one to a state that simulates its target. Adding `x` to a subset with `y` in it then changes no
//! verdict, now or later. Adding all such states gives a normal form, and merges bisimilar states too.

use super::body_set::BodySet;
use super::copies::CopyId;
use super::groups::Group;
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Product, Renaming, Var, VarSet};
use crate::budget;

pub(super) struct Simulation {
    /// Over the visible variables, the hidden `x`, and the hidden `y` in the copies. The second has the visible ones primed.
    relation: [Bdd; 2],
    copy: Renaming,
    copies: VarSet,
}

impl Simulation {
    /// `group` must have all the hidden variables of the family's system.
    pub fn new(body_set: &BodySet, group: &Group, keep: &Bdd) -> Simulation {
        let pairs = body_set.copies.of(&group.hidden, CopyId::default());
        let copy: Renaming = pairs.iter().flat_map(|(x, y)| [(x.now, y.now), (x.next, y.next)]).collect();
        let forward =
            |slots: &mut dyn Iterator<Item = Slot>| -> Renaming { slots.map(|slot| (slot.now, slot.next)).collect() };
        let nexts = |slots: &mut dyn Iterator<Item = Slot>| -> Vec<Var> {
            slots.filter(|s| !s.is_frozen()).map(|s| s.next).collect()
        };
        let real = || group.hidden.iter().chain(&group.visible).copied();
        let prime = forward(&mut real().chain(pairs.iter().map(|pair| pair.1)));
        let states = body_set.first().system.graph.reachable().and(keep);
        budget::phase("simulation");
        let steps = bdd::cluster(group.step.iter().cloned().chain([keep.rename(&prime)]));
        let answers = bdd::cluster(steps.iter().map(|part| part.bdd.rename(&copy)));
        let answer = Product::new(&answers, &nexts(&mut pairs.iter().map(|pair| pair.1)), &[]);
        let challenge = Product::new(&steps, &nexts(&mut real()), &[]);

        // Greatest fixpoint: drop the pairs where some step of `x` has no answer among the pairs left.
        let covers = body_set.bodies.iter().map(|body| body.falsifying.implies(&body.falsifying.rename(&copy)));
        let mut relation = states.and(&states.rename(&copy)).and(&Bdd::all(covers));
        loop {
            budget::iterate();
            let spoiled = challenge.apply(&!answer.apply(&relation.rename(&prime))).and(&relation);
            if spoiled.is_false() {
                break;
            }
            relation = relation.minus(&spoiled);
        }
        debug_assert!(relation.is_within(&states), "it relates only kept, reachable states");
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
