//! Latches that are constant or equal (van Eijk, "Sequential equivalence checking based on structural similarities",
//! 2000), as far as structural hashing shows it.
//!
//! Latches start in one class, each with the sign that makes it false at reset. A class is split while its members'
//! next values differ under the assumption that all classes hold. What remains holds at reset and is inductive.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Machine, Substitution};
use crate::budget;
use crate::model::{Circuit, Gate, Lit};
use crate::tuning;

/// A latch and its next value, both with that sign. The first member of all is the constant.
#[derive(Clone, Copy)]
struct Member {
    now: Lit,
    next: Lit,
}

/// Pairs of gates that are equal on every run, whatever the constraints.
pub(super) fn equal_latches(machine: &Machine) -> Vec<(Lit, Lit)> {
    let member = |(now, gate): (Lit, Gate)| match gate {
        Gate::False => Some(Member { now, next: now }),
        Gate::Now(bit) => {
            let latch = machine.latch(bit)?;
            latch.reset.map(|reset| Member { now: now.negate_if(reset), next: latch.next.negate_if(reset) })
        }
        _ => None,
    };
    let mut classes = vec![machine.circuit.gates_from(0).filter_map(member).collect()];
    simulate(machine, &mut classes);
    for _ in 0..tuning::correspondence_rounds() {
        let (mut merged, mut images) = (Circuit::default(), Substitution::default());
        for class in &classes {
            let leader = merged.rebuild(machine.circuit.gate(class[0].now), |lit| lit);
            class.iter().for_each(|member| images.set(member.now, leader.negate_if(class[0].now.is_negated())));
        }
        let next = |member: Member| {
            images.apply(Some(&machine.circuit), &mut merged, member.next, |to, leaf| to.rebuild(leaf, |lit| lit))
        };
        let stable = !split(&mut classes, next);
        budget::spend(2 * merged.size() as u64);
        if stable {
            return classes
                .iter()
                .flat_map(|class| class[1..].iter().map(|member| (class[0].now, member.now)))
                .collect();
        }
    }
    Vec::new()
}

/// Splits the classes by `key`, and drops those with one member. Says whether any was split.
fn split<K: Hash + Eq>(classes: &mut Vec<Vec<Member>>, mut key: impl FnMut(Member) -> K) -> bool {
    let mut parts: Vec<Vec<Member>> = Vec::new();
    for class in classes.iter() {
        let mut numbers = FxHashMap::default();
        for &member in class {
            let number = *numbers.entry(key(member)).or_insert(parts.len());
            parts.resize_with(parts.len().max(number + 1), Vec::new);
            parts[number].push(member);
        }
    }
    let changed = parts.len() > classes.len();
    parts.retain(|class| class.len() > 1);
    *classes = parts;
    changed
}

/// Splits by 64 runs on arbitrary inputs, which is much cheaper than a round of hashing.
fn simulate(machine: &Machine, classes: &mut Vec<Vec<Member>>) {
    let word = |values: &[u64], lit: Lit| values[lit.index()] ^ 0u64.wrapping_sub(u64::from(lit.is_negated()));
    let mut earlier: Vec<u64> = Vec::new();
    for step in 0..tuning::simulated_steps() {
        let mut values = Vec::with_capacity(machine.circuit.size());
        for (lit, gate) in machine.circuit.gates_from(0) {
            let of = |lit| word(&values, lit);
            values.push(match gate {
                Gate::Now(bit) => match machine.latch(bit).map(|latch| (latch.next, latch.reset)) {
                    Some((next, _)) if step > 0 => word(&earlier, next),
                    Some((_, Some(reset))) => 0u64.wrapping_sub(u64::from(reset)),
                    _ => FxBuildHasher.hash_one(FxBuildHasher.hash_one((lit, step))),
                },
                Gate::And(a, b) => of(a) & of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
                Gate::Ite(a, b, c) => of(a) & of(b) | !of(a) & of(c),
                Gate::False | Gate::Next(_) => 0,
            });
        }
        budget::spend(values.len() as u64 / 8);
        split(classes, |member| word(&values, member.next));
        if classes.is_empty() {
            break;
        }
        earlier = values;
    }
}
