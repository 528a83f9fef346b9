//! Images in the system of one formula, under a given observation.
//!
//! The observation is conjoined before the first constraint is, so each constraint counts only for the observed
//! values. And a variable that no step reads is quantified as soon as its constraints have been taken. So neither
//! the relation nor the set of all states with one observation is ever built.

use std::cell::OnceCell;

use super::liveness::Liveness;
use super::plant::FormulaSystem;
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Part, Product, Renaming, Var, VarSet};
use crate::budget;
use crate::engine::symbolic::subset;

/// The variables that an image is over.
#[derive(Clone, Copy)]
pub(super) enum Projection {
    /// Those on which the future, liveness or the formula depends.
    Kept,
    /// Also those that the observation reads.
    Observed,
}

/// The values that a formula has in a set of live states.
#[derive(Clone, Copy)]
pub(super) struct TruthValues {
    some_true: bool,
    some_false: bool,
}

impl TruthValues {
    pub fn is_empty(self) -> bool {
        !self.some_true && !self.some_false
    }

    /// The value, if there is exactly one.
    pub fn sole(self) -> Option<bool> {
        (self.some_true != self.some_false).then_some(self.some_true)
    }
}

/// The constraints on arriving at a position, which they have as the next one.
struct Arrival {
    parts: Vec<Part>,
    /// By projection.
    plans: [OnceCell<Product>; 2],
}

pub(super) struct Filter {
    /// The bits that are not frozen.
    pub changing: Vec<Slot>,
    first: Arrival,
    later: Arrival,
    pub kept: VarSet,
    observed: VarSet,
    prime: Renaming,
    unprime: Renaming,
    pub truth: Bdd,
    pub liveness: Liveness,
}

impl Filter {
    pub fn new(system: FormulaSystem, observation: &[Bdd]) -> Filter {
        budget::phase("building the transition relation");
        let FormulaSystem { slots, init, step, truth, liveness } = system;
        let prime: Renaming = slots.iter().map(|slot| (slot.now, slot.next)).collect();
        let init = init.iter().map(|rule| rule.rename(&prime)).collect();
        let [first, later] =
            [init, step].map(|rules| Arrival { parts: bdd::cluster(rules), plans: Default::default() });
        let by_steps = later.parts.iter().flat_map(|part| part.support.iter().copied());
        let read: VarSet = by_steps.chain(truth.support()).chain(liveness.possible().support()).collect();
        let kept: VarSet = slots.iter().filter(|s| s.is_frozen() || read.contains(s.now)).map(|s| s.now).collect();
        let observed = kept.vars().iter().copied().chain(observation.iter().flat_map(Bdd::support)).collect();
        let unprime = slots.iter().map(|slot| (slot.next, slot.now)).collect();
        let changing = slots.into_iter().filter(|slot| !slot.is_frozen()).collect();
        Filter { changing, first, later, kept, observed, prime, unprime, truth, liveness }
    }

    /// The positions in `seen` that follow one of `states`, or with `or_first` are the first of a run.
    pub fn image(&self, states: &Bdd, or_first: bool, seen: &Bdd, projection: Projection) -> Bdd {
        let seen = seen.rename(&self.prime);
        let by = |arrival: &Arrival, from: Bdd| match from.is_false() {
            true => from,
            false => arrival.plans[projection as usize].get_or_init(|| self.plan(arrival, projection)).apply(&from),
        };
        let first = by(&self.first, if or_first { seen.clone() } else { Bdd::FALSE });
        first.or(&by(&self.later, states.and(&seen))).rename(&self.unprime).and(&self.liveness.possible())
    }

    fn plan(&self, arrival: &Arrival, projection: Projection) -> Product {
        let wanted = match projection {
            Projection::Kept => &self.kept,
            Projection::Observed => &self.observed,
        };
        let dropped = self.changing.iter().filter(|slot| !wanted.contains(slot.now));
        let seen = dropped.filter(|slot| self.observed.contains(slot.now)).map(|slot| slot.next);
        let present = self.changing.iter().map(|slot| slot.now).filter(|&var| self.kept.contains(var));
        Product::new(&arrival.parts, &present.chain(seen).collect::<Vec<_>>(), &self.unread_next())
    }

    /// A plan that relates states to their live successors. It quantifies the `hidden` variables of the states.
    pub fn plan_relation(&self, hidden: &VarSet) -> Product {
        let mut parts = self.later.parts.clone();
        parts.push(Part::new(self.liveness.possible().rename(&self.prime)));
        Product::new(&parts, hidden.vars(), &self.unread_next())
    }

    /// The next variables of the bits that no projection has.
    fn unread_next(&self) -> Vec<Var> {
        self.changing.iter().filter(|slot| !self.observed.contains(slot.now)).map(|slot| slot.next).collect()
    }

    /// `states`, and all that steps to positions `within` a set lead to from them.
    pub fn close(&self, states: Bdd, within: &Bdd) -> Bdd {
        if within.is_false() {
            return states;
        }
        subset::closure(states, |new| self.image(new, false, within, Projection::Kept))
    }

    /// A live one of `states`, with a value for each variable that is kept or observed.
    pub fn live_member(&self, states: &Bdd) -> Option<Bdd> {
        self.liveness.member(states, &self.kept).map(|state| state.and(states).pick(&self.observed))
    }

    /// The values of the formula in the live ones of `states`.
    pub fn values_in(&self, states: &Bdd) -> TruthValues {
        let occurs = |case: Bdd| self.liveness.member(&case, &self.kept).is_some();
        TruthValues { some_true: occurs(states.and(&self.truth)), some_false: occurs(states.minus(&self.truth)) }
    }
}
