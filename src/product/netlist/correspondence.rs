//! Latch correspondence: finds latches that are constant or equal, as far as structural hashing shows it (van Eijk,
//! "Sequential equivalence checking based on structural similarities", 2000).
//!
//! Each latch is read with the sign that makes it false at reset, and all start in one class with the constant false.
//! A class is split while the next values of its members differ under the assumption that all classes hold. The
//! classes of this greatest fixpoint hold at reset and are inductive, so they hold on every run.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Substitution;
use crate::budget;
use crate::model::{Circuit, Gate, Lit};
use crate::tuning;

/// The gate of a latch and its next value, both negated if the latch starts true.
#[derive(Clone, Copy)]
pub(super) struct SignedLatch {
    now: Lit,
    next: Lit,
}

impl SignedLatch {
    pub fn new(now: Lit, reset: bool, next: Lit) -> SignedLatch {
        SignedLatch { now: now.negate_if(reset), next: next.negate_if(reset) }
    }
}

/// Two literals that are equal on every run: a latch, and the constant or the first latch of its class.
pub(super) struct Equality {
    pub latch: Lit,
    pub leader: Lit,
}

/// The equalities among `latches`, with all other bits taken as free inputs. Finds none if that takes too long.
pub(super) fn equal_latches(circuit: &Circuit, latches: &[SignedLatch]) -> Vec<Equality> {
    let constant = SignedLatch { now: Lit::FALSE, next: Lit::FALSE };
    let mut classes = vec![[&[constant], latches].concat()];
    split_by_simulation(circuit, latches, &mut classes);
    for _ in 0..tuning::correspondence_rounds() {
        let (mut merged, mut images) = (Circuit::default(), Substitution::default());
        for class in &classes {
            let leader = merged.rebuild(circuit.gate(class[0].now), |lit| lit);
            class.iter().for_each(|latch| images.set(latch.now, leader.negate_if(class[0].now.is_negated())));
        }
        let next = |latch: SignedLatch| {
            images.apply(Some(circuit), &mut merged, latch.next, |to, leaf| to.rebuild(leaf, |lit| lit))
        };
        let stable = !split(&mut classes, next);
        budget::spend((merged.size() + classes.iter().map(Vec::len).sum::<usize>()) as u64);
        if stable {
            let pairs = classes.iter().flat_map(|class| class[1..].iter().map(|latch| (latch.now, class[0].now)));
            return pairs.map(|(latch, leader)| Equality { latch, leader }).collect();
        }
    }
    Vec::new()
}

/// Splits the classes by `key`, and drops those with one member. Returns whether any class was split.
fn split<K: Hash + Eq>(classes: &mut Vec<Vec<SignedLatch>>, mut key: impl FnMut(SignedLatch) -> K) -> bool {
    let mut parts: Vec<Vec<SignedLatch>> = Vec::new();
    for class in classes.iter() {
        let mut numbers = FxHashMap::default();
        for &latch in class {
            let number = *numbers.entry(key(latch)).or_insert(parts.len());
            parts.resize_with(parts.len().max(number + 1), Vec::new);
            parts[number].push(latch);
        }
    }
    let changed = parts.len() > classes.len();
    parts.retain(|class| class.len() > 1);
    *classes = parts;
    changed
}

/// Splits the classes by 64 parallel runs on pseudo-random inputs. A step costs far less than a round of hashing.
fn split_by_simulation(circuit: &Circuit, latches: &[SignedLatch], classes: &mut Vec<Vec<SignedLatch>>) {
    let gates = circuit.fan_in(latches.iter().map(|latch| latch.next));
    let sign = |lit: Lit| 0u64.wrapping_sub(u64::from(lit.is_negated()));
    let (mut values, mut state) = (vec![0u64; circuit.size()], vec![None; circuit.size()]);
    latches.iter().for_each(|latch| state[latch.now.index()] = Some(sign(latch.now)));
    for step in 0..tuning::simulated_steps() {
        for &lit in &gates {
            let of = |lit: Lit| values[lit.index()] ^ sign(lit);
            let random = || FxBuildHasher.hash_one(FxBuildHasher.hash_one((lit, step)));
            values[lit.index()] = match circuit.gate(lit) {
                Gate::Now(_) => state[lit.index()].unwrap_or_else(random),
                Gate::And(a, b) => of(a) & of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
                Gate::Ite(a, b, c) => of(a) & of(b) | !of(a) & of(c),
                Gate::False | Gate::Next(_) => 0,
            };
        }
        budget::spend(gates.len() as u64 / 16);
        let next = |latch: SignedLatch| values[latch.next.index()] ^ sign(latch.next);
        split(classes, next);
        if classes.is_empty() {
            break;
        }
        latches.iter().for_each(|&latch| state[latch.now.index()] = Some(next(latch) ^ sign(latch.now)));
    }
}
