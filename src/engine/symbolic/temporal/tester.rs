//! [Testers](crate::product::temporal::tester) as components, each made once for its operands.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::{Compiled, above, below, number_slots};
use crate::bdd::Bdd;
use crate::bdd::encoding::Slot;
use crate::engine::symbolic::system::{Component, Components, Graph, Role, Systems};
use crate::logic::Interval;
use crate::model::Lit;
use crate::product::temporal::{Counter, Fragment, Tense, tester};

pub(crate) struct Testers {
    model: Components,
    graph: Rc<Graph>,
    pub atoms: FxHashMap<Lit, Bdd>,
    steps: FxHashMap<(Tense, Compiled), Compiled>,
    unbounded: FxHashMap<(Tense, Compiled, Compiled), Compiled>,
    counters: FxHashMap<(Tense, Compiled, u64), (Components, Vec<Slot>)>,
}

/// Adds the tester that `fragment` describes to `read`, the components of its operands.
fn with<const N: usize>(read: &Components, slots: &[Slot], gates: &Gates<N>, fragment: &Fragment) -> Components {
    let role = if fragment.guesses { Role::Prophecy } else { Role::Monitor };
    read.with(Component::new(role, slots.to_vec(), gates.constraints(fragment)))
}

impl Testers {
    pub fn new(systems: &Systems) -> Testers {
        let (atoms, steps, unbounded, counters) = Default::default();
        Testers {
            model: systems.model.clone(),
            graph: systems.of_model().graph.clone(),
            atoms,
            steps,
            unbounded,
            counters,
        }
    }

    pub fn atom(&self, lit: Lit) -> Compiled {
        let truth = lit.as_constant().map_or_else(|| self.atoms[&lit].clone(), Bdd::constant);
        Compiled { components: self.model.clone(), truth }
    }

    pub fn step(&mut self, tense: Tense, f: &Compiled) -> Compiled {
        let make = || {
            let slots = [Slot::new(below(&[&f.truth]))];
            let mut gates = Gates::new(&slots, [f]);
            let (fragment, truth) = tester::step(&mut gates.circuit, tense, gates.bits[0], gates.operands[0]);
            Compiled { components: with(&f.components, &slots, &gates, &fragment), truth: gates.bdd(truth) }
        };
        self.steps.entry((tense, f.clone())).or_insert_with(make).clone()
    }

    pub fn unbounded(&mut self, tense: Tense, hold: &Compiled, goal: &Compiled) -> Compiled {
        let make = || {
            let slots = [Slot::new(below(&[&hold.truth, &goal.truth]))];
            // An `S` can read its operands on leaving a state or on arriving in it. Transient bits stay transient only
            // if they are read on arriving, and free bits stay free only if they are read on leaving.
            let read = [hold.truth.support(), goal.truth.support()].concat();
            let (transient, free) = (&self.graph.transient, &self.graph.free);
            // Among event automata, a bit that reads on arriving also stays unchanged while other components move.
            let eventful = self.graph.is_interleaved() && !transient.vars().is_empty();
            let on_arrival = (eventful || read.iter().any(|&var| transient.contains(var)))
                && read.iter().all(|&var| transient.contains(var) || !free.contains(var));
            let mut gates = Gates::new(&slots, [hold, goal]);
            let (bit, [left, right]) = (gates.bits[0], gates.operands);
            let (fragment, truth) = match tense {
                Tense::Past if on_arrival => tester::since_on_arrival(&mut gates.circuit, bit, left, right),
                _ => tester::unbounded(&mut gates.circuit, tense, bit, left, right),
            };
            let components = with(&hold.components.union(&goal.components), &slots, &gates, &fragment);
            Compiled { components, truth: gates.bdd(truth) }
        };
        self.unbounded.entry((tense, hold.clone(), goal.clone())).or_insert_with(make).clone()
    }

    pub fn in_time(&mut self, tense: Tense, goal: &Compiled, within: Interval, cap: u64) -> Compiled {
        let (components, slots) = self.counters.entry((tense, goal.clone(), cap)).or_insert_with(|| {
            let slots = number_slots(Counter::width(cap), above(&goal.truth));
            let mut gates = Gates::new(&slots, [goal]);
            let fragment = tester::distance(&mut gates.circuit, tense, &gates.bits, gates.operands[0], cap);
            (with(&goal.components, &slots, &gates, &fragment), slots)
        });
        let mut gates = Gates::new(slots, [goal]);
        let truth = tester::in_time(&mut gates.circuit, &gates.bits, gates.operands[0], within);
        Compiled { components: components.clone(), truth: gates.bdd(truth) }
    }
}
