//! Looks for a counterexample among a few values of the frozen variables that the agents see.
//!
//! A relation over all those values may be too large, though many of them refute the property. A *sample* fixes most of
//! their bits. Every alternative shares them with the real run, so the observers are exact on the words of a sample.
//! A counterexample there is real, and the lack of one proves nothing.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Notes;
use super::attempt::Context;
use super::method::{ByObservers, Judgement, Method};
use super::question::WORST;
use crate::bdd::Var;
use crate::bdd::encoding::Constraints;
use crate::engine::symbolic::compiler::Meanings;
use crate::engine::symbolic::knowledge::{Knowledge, Variant};
use crate::engine::symbolic::system::{Component, Components, Role};
use crate::logic::{Formula, Occurrences};
use crate::tuning;

pub(super) struct BySamples {
    knows: Vec<(Formula, Occurrences)>,
    /// The frozen variables that all their agents see.
    parameters: Vec<Var>,
    /// How many of those the present sample leaves open. Each leaves one more than the last.
    open: usize,
    observers: Option<ByObservers>,
}

impl BySamples {
    /// `None` if the parameters are too few for a sample to be much smaller than the whole.
    pub fn new(knowledge: &Knowledge, knows: &[(Formula, Occurrences)]) -> Option<BySamples> {
        let seen: Vec<_> = knows.iter().map(|entry| knowledge.observation(entry.0).variables()).collect();
        let frozen = knowledge.compiler.systems.model.slots().filter(|slot| slot.is_frozen()).map(|slot| slot.now);
        let parameters = frozen.filter(|&var| seen.iter().all(|seen| seen.contains(var))).collect();
        let samples =
            BySamples { knows: knows.to_vec(), parameters, open: tuning::sample_open_bits(), observers: None };
        samples.is_worth_it().then_some(samples)
    }

    fn is_worth_it(&self) -> bool {
        2 * self.open < self.parameters.len() && self.open < tuning::sample_open_bits() + tuning::most_samples()
    }

    /// A component that fixes all but `open` parameters to values of an initial state. The choice is pseudo-random.
    fn sample(&self, knowledge: &Knowledge) -> Components {
        let mut parameters: Vec<_> = self
            .parameters
            .iter()
            .map(|&var| (FxBuildHasher.hash_one(FxBuildHasher.hash_one((self.open, var))), var))
            .collect();
        parameters.sort_unstable();
        let (mut states, mut init) = (knowledge.compiler.systems.of_model().graph.init.clone(), Vec::new());
        for &(hash, var) in &parameters[self.open..] {
            let wish = var.is(hash.count_ones() % 2 == 0);
            let value = if states.meets(&wish) { wish } else { !wish };
            states = states.and(&value);
            init.push(value);
        }
        Components::default().with(Component::new(
            Role::Monitor,
            Vec::new(),
            Constraints { init, ..Constraints::default() },
        ))
    }
}

impl Method for BySamples {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        if self.observers.is_none() {
            let sample = self.is_worth_it().then(|| self.sample(context.knowledge))?;
            self.observers = Some(ByObservers::new(&self.knows, Variant::Relation, true).within(sample));
        }
        self.observers.as_mut()?.meanings(context)
    }

    fn judge(&mut self, value: u64) -> Judgement {
        let judgement = self.observers.as_mut().expect("the meanings came from observers").judge(value);
        if value != WORST && matches!(judgement, Judgement::Exact) {
            (self.observers, self.open) = (None, self.open + 1);
            return Judgement::Refined;
        }
        judgement
    }

    fn note(&self, notes: &mut Notes) {
        self.observers.iter().for_each(|observers| observers.note(notes));
        notes.method(format!("sample of {} frozen bits", self.parameters.len() - self.open));
    }
}
