//! Conjoins constraints that each repeat one large condition, such as a count, as soon as they are made.
//!
//! Kept apart they take as many copies of it, and sifting then finds the order that suits those copies, in which
//! their conjunction is exponential.

use crate::bdd::{Bdd, Var};
use crate::budget;
use crate::model::Lit;
use crate::tuning;

/// The same conjunction. Those that are left as they were keep their gate.
pub(super) fn merged(conjuncts: impl Iterator<Item = (Lit, Bdd)>) -> Vec<(Option<Lit>, Bdd)> {
    let mut done: Vec<(Option<Lit>, Bdd)> = Vec::new();
    // The last large conjunct: its variables, and the place and the size of what it is part of.
    let mut last: Option<(Vec<Var>, usize, usize)> = None;
    for (lit, bdd) in conjuncts {
        let nodes = bdd.size();
        if nodes < tuning::merged_from_nodes() {
            done.push((Some(lit), bdd));
            continue;
        }
        let support = bdd.support();
        let joined = last.as_ref().and_then(|(read, place, size)| {
            let common = support.iter().filter(|var| read.binary_search(var).is_ok()).count();
            let alike = common as f64 >= support.len().max(read.len()) as f64 * tuning::merged_support_share();
            let both = alike.then(|| budget::attempt(4 * (size + nodes) as u64, || done[*place].1.and(&bdd)))??;
            Some((*place, both.size(), both)).filter(|joined| joined.1 <= size + nodes)
        });
        if let Some((place, size, both)) = joined {
            (done[place], last) = ((None, both), Some((support, place, size)));
        } else {
            last = Some((support, done.len(), nodes));
            done.push((Some(lit), bdd));
        }
    }
    done
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bdd::{self, Place};

    #[test]
    fn only_constraints_on_one_large_condition_are_merged() {
        bdd::reset();
        let bits = |count| -> Vec<Bdd> { (0..count).map(|_| Var::new(Place::Bottom).bdd()).collect() };
        let majority = |bits: Vec<Bdd>| {
            let mut at_least = [vec![Bdd::TRUE], vec![Bdd::FALSE; bits.len() / 2]].concat();
            for bit in bits.iter().rev() {
                (1..at_least.len()).rev().for_each(|k| at_least[k] = bit.ite(&at_least[k - 1], &at_least[k]));
            }
            at_least.pop().unwrap()
        };
        let (shared, apart, flags) = (majority(bits(60)), majority(bits(60)), bits(4));
        let conjuncts: Vec<Bdd> = flags.iter().map(|flag| flag.iff(&shared)).chain([apart, flags[0].clone()]).collect();
        let merged = merged(conjuncts.iter().map(|bdd| (Lit::TRUE, bdd.clone())));
        assert_eq!(merged.iter().map(|entry| entry.0.is_some()).collect::<Vec<_>>(), [false, true, true]);
        assert_eq!(Bdd::all(merged.into_iter().map(|entry| entry.1)), Bdd::all(conjuncts));
    }
}
