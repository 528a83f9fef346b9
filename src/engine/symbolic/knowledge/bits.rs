//! The `bits` observer: one variable for each hidden state, true while the agent holds that state possible.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::estimator::{Cases, Estimator};
use super::observer::{EncodedObserver, GroupObserver};
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Place, VarSet};
use crate::budget;

/// Each hidden state takes two of the BDD library's variables.
pub(super) const MOST_STATES: usize = 30_000;

struct HiddenState {
    cube: Bdd,
    /// The first observations after which the agent holds this state possible.
    first: Bdd,
    /// Its predecessors, and the steps on which they lead to it.
    sources: Vec<(usize, Bdd)>,
}

/// The hidden states, breadth-first, so that the bits of neighbouring states are close in the order.
pub(super) struct Bits {
    estimator: Rc<dyn Estimator>,
    hidden: VarSet,
    among: Bdd,
    states: Vec<HiddenState>,
    numbers: FxHashMap<Bdd, usize>,
    /// The number of states whose successors have been found.
    expanded: usize,
    /// One for each state. They are made once, however often the encoding is interrupted.
    slots: Vec<Slot>,
}

impl Bits {
    /// `among` includes all hidden states that can occur. `None` if it has more than `most`.
    pub fn new(estimator: Rc<dyn Estimator>, among: Bdd, most: usize) -> Option<Bits> {
        budget::phase("listing hidden states");
        let hidden: VarSet = estimator.hidden().iter().map(|slot| slot.now).collect();
        if !Bits::fit(&*estimator, &among, most) {
            return None;
        }
        let (states, numbers, slots) = Default::default();
        let mut bits = Bits { estimator, hidden, among, states, numbers, expanded: 0, slots };
        for (state, seen) in bits.members(bits.estimator.initial()) {
            bits.states[state].first = bits.states[state].first.or(&seen);
        }
        Some(bits)
    }

    /// Whether `states` has at most `most` hidden states.
    pub fn fit(estimator: &dyn Estimator, states: &Bdd, most: usize) -> bool {
        states.count(&estimator.hidden().iter().map(|slot| slot.now).collect()) <= most.into()
    }

    /// Numbers the states of each case's estimate, and pairs each number with the case's condition.
    fn members(&mut self, cases: Cases) -> Vec<(usize, Bdd)> {
        let mut found = Vec::new();
        for (seen, estimate) in cases {
            let mut rest = estimate.and(&self.among);
            while !rest.is_false() {
                let cube = rest.pick(&self.hidden);
                rest = rest.minus(&cube);
                let number = *self.numbers.entry(cube.clone()).or_insert(self.states.len());
                if number == self.states.len() {
                    self.states.push(HiddenState { cube, first: Bdd::FALSE, sources: Vec::new() });
                }
                found.push((number, seen.clone()));
            }
        }
        found
    }
}

impl GroupObserver for Bits {
    /// Ignores the limit, since an observer on only some of the states would not be exact.
    fn explore(&mut self, _: usize) -> bool {
        budget::phase("listing hidden states");
        while let Some(source) = self.states.get(self.expanded) {
            budget::iterate();
            for (state, seen) in self.members(self.estimator.successors(&source.cube, &Bdd::TRUE)) {
                self.states[state].sources.push((self.expanded, seen));
            }
            self.expanded += 1;
        }
        true
    }

    fn size(&self) -> usize {
        self.states.len()
    }

    /// The update is one constraint for each bit: a state is possible if a possible one leads to it.
    fn encode(&mut self, _: Place, below: Place) -> EncodedObserver {
        debug_assert_eq!(self.expanded, self.states.len());
        while self.slots.len() < self.states.len() {
            self.slots.push(Slot::new(self.slots.last().map_or(below, |last| Place::Below(last.now))));
        }
        let (slots, all) = (&self.slots, || self.slots.iter().zip(&self.states));
        let update = |(slot, state): (&Slot, &HiddenState)| {
            slot.next.bdd().iff(&Bdd::any(state.sources.iter().map(|(from, seen)| slots[*from].now.bdd().and(seen))))
        };
        let constraints = Constraints {
            init: all().map(|(slot, state)| slot.now.bdd().iff(&state.first)).collect(),
            trans: all().map(update).collect(),
            ..Constraints::default()
        };
        let member = Bdd::any(all().map(|(slot, state)| slot.now.bdd().and(&state.cube)));
        EncodedObserver { slots: slots.clone(), constraints, member, recurrent: Bdd::TRUE }
    }
}
