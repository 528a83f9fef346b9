//! Puts definitions in the place of the signals that they define, wherever that makes no factor wider.
//!
//! Unlike elimination, this joins no factors. It removes the other names of a signal that many components read, and it
//! dissolves a check that compares outputs with what they are defined to be.

use std::collections::BTreeMap;

use super::network::{Factor, Network, Section, sorted};
use crate::bdd::Bdd;
use crate::tuning;

impl Network {
    /// No definition is circular, so repeated substitution ends. Each stays, so the network says what it did before.
    pub fn substitute(&mut self) {
        let is_output = |signal: usize| !self.signals[signal].is_root && !self.is_read_by_steps(signal)[0];
        let is_function = |&(signal, definition): &(usize, usize)| {
            is_output(signal) && self.get(definition).bdd.determines(&self.present(&[signal]))
        };
        let outputs: BTreeMap<usize, usize> = self.definitions.iter().copied().filter(is_function).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            outputs.keys().for_each(|&signal| changed |= self.substitute_one(signal, &outputs));
        }
    }

    /// Returns whether any factor has changed.
    fn substitute_one(&mut self, signal: usize, outputs: &BTreeMap<usize, usize>) -> bool {
        let readers: Vec<usize> = self.bucket(signal).map(|entry| entry.0).collect();
        let (definition, mut changed) = (self.get(outputs[&signal]), Vec::new());
        for number in readers.into_iter().filter(|&number| number != outputs[&signal]) {
            let Factor { section, bdd, now, next, .. } = self.get(number);
            let side = if *section == Section::Trans { next } else { now };
            let added: Vec<usize> = definition.now.iter().copied().filter(|read| !side.contains(read)).collect();
            let equation = match self.width(&added) <= self.width(&[signal]) {
                true => Some(definition.bdd.clone()),
                false => self.equation_within(signal, side, outputs, tuning::substitution_depth()),
            };
            let Some(mut equation) = equation else { continue };
            let mut own = self.present(&[signal]);
            if *section == Section::Trans {
                let prime = self.prime(&sorted(self.read_by(&equation).into_iter().chain([signal])));
                (equation, own) = (equation.rename(&prime), own.vars().iter().map(|&var| prime.of(var)).collect());
            }
            let substituted = bdd.and_exists(&equation, &own).simplify(&equation.exists(&own));
            changed.push((number, self.factor(*section, substituted)));
        }
        let any = !changed.is_empty();
        changed.into_iter().for_each(|(number, factor)| self.replace(number, factor));
        any
    }

    /// The definition of `signal` in terms of the signals `known` alone, through at most `depth` further definitions.
    fn equation_within(
        &self,
        signal: usize,
        known: &[usize],
        outputs: &BTreeMap<usize, usize>,
        depth: usize,
    ) -> Option<Bdd> {
        let definition = self.get(*outputs.get(&signal)?);
        let mut others = definition.now.iter().filter(|&read| *read != signal && !known.contains(read));
        others.try_fold(definition.bdd.clone(), |equation, &other| {
            let further = self.equation_within(other, known, outputs, depth.checked_sub(1)?)?;
            Some(equation.and_exists(&further, &self.present(&[other])))
        })
    }
}
