//! Exact hitting sets of least weight, by branch and bound.

use fixedbitset::FixedBitSet;

use crate::budget;

/// A set that has all of `given` must have one of `needs`.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub given: FixedBitSet,
    pub needs: FixedBitSet,
}

impl Clause {
    /// Rules out `set` and its supersets.
    pub fn forbidding(set: &FixedBitSet) -> Clause {
        Clause { given: set.clone(), needs: FixedBitSet::with_capacity(set.len()) }
    }

    pub fn rejects(&self, set: &FixedBitSet) -> bool {
        self.needs.is_disjoint(set) && self.given.is_subset(set)
    }

    /// Whether this clause rejects all that `other` does.
    pub fn subsumes(&self, other: &Clause) -> bool {
        self.needs.is_subset(&other.needs) && self.given.is_subset(&other.given)
    }
}

/// Weights that order sets by cost, and then by size. So a lightest set is minimal even if some members cost nothing.
pub(super) struct Weights(Vec<u128>);

impl Weights {
    pub fn new(costs: impl ExactSizeIterator<Item = u64>) -> Weights {
        let unit = costs.len() as u128 + 1;
        Weights(costs.map(|cost| u128::from(cost) * unit + 1).collect())
    }

    pub fn of(&self, set: &FixedBitSet) -> u128 {
        set.ones().map(|index| self.0[index]).sum()
    }

    /// A lightest set that no clause rejects. The search stops early at one that weighs `lower_bound`.
    pub fn lightest(&self, clauses: &[&Clause], lower_bound: u128) -> Option<FixedBitSet> {
        let nothing = FixedBitSet::with_capacity(self.0.len());
        let mut clauses = clauses.to_vec();
        clauses.sort_by_cached_key(|clause| clause.needs.count_ones(..));
        let mut search = BranchAndBound {
            weights: &self.0,
            lower_bound,
            chosen: nothing.clone(),
            best: None,
            best_weight: u128::MAX,
        };
        search.descend(&clauses, nothing, 0);
        search.best
    }

    /// A light superset of `set` that no clause rejects. Each round adds the member of the first rejecting clause that
    /// weighs least for each clause that it satisfies. This may fail to find one that exists.
    pub fn complete_greedily(&self, clauses: &[&Clause], mut set: FixedBitSet) -> Option<FixedBitSet> {
        loop {
            let open: Vec<_> = clauses.iter().filter(|clause| clause.rejects(&set)).collect();
            let Some(first) = open.first() else { return Some(set) };
            let hits = |index: usize| open.iter().filter(|clause| clause.needs[index]).count() as u128;
            let best = first.needs.ones().min_by_key(|&index| self.0[index] * open.len() as u128 / hits(index))?;
            set.insert(best);
        }
    }
}

struct BranchAndBound<'a> {
    weights: &'a [u128],
    lower_bound: u128,
    chosen: FixedBitSet,
    best: Option<FixedBitSet>,
    best_weight: u128,
}

impl BranchAndBound<'_> {
    /// Looks at the supersets of `chosen`, which has this `weight`, that have nothing `excluded`.
    fn descend(&mut self, clauses: &[&Clause], mut excluded: FixedBitSet, weight: u128) {
        budget::spend(1 + 2 * clauses.len() as u64);
        let unmet: Vec<&Clause> = clauses.iter().copied().filter(|c| c.needs.is_disjoint(&self.chosen)).collect();
        // A lower bound from the dual of the linear relaxation: each clause that still needs a member subtracts the
        // least weight `left` among its members from all of them. Any solution weighs at least the sum of these shares.
        let (mut left, mut bound) = (self.weights.to_vec(), weight);
        let mut narrowest: Option<(usize, &Clause)> = None;
        for &clause in unmet.iter().filter(|clause| clause.given.is_subset(&self.chosen)) {
            let members = || clause.needs.difference(&excluded);
            let Some(share) = members().map(|index| left[index]).min() else { return };
            members().for_each(|index| left[index] -= share);
            bound += share;
            let width = clause.needs.difference_count(&excluded);
            narrowest = narrowest.filter(|least| least.0 <= width).or(Some((width, clause)));
        }
        if bound >= self.best_weight {
            return;
        }
        let Some((_, clause)) = narrowest else {
            (self.best, self.best_weight) = (Some(self.chosen.clone()), weight);
            return;
        };
        let mut members: Vec<usize> = clause.needs.difference(&excluded).collect();
        members.sort_by_key(|&index| (left[index], self.weights[index]));
        for index in members {
            if self.best_weight <= self.lower_bound || bound + left[index] >= self.best_weight {
                return;
            }
            self.chosen.insert(index);
            self.descend(&unmet, excluded.clone(), weight + self.weights[index]);
            self.chosen.remove(index);
            excluded.insert(index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lightest_set_is_that_of_trying_all() {
        const SIZE: usize = 8;
        let set = |mask: usize| FixedBitSet::with_capacity_and_blocks(SIZE, [mask]);
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let weights = Weights::new((0..SIZE).map(|_| random.u64(0..6)));
            let mut mask = |draws: usize| (0..draws).fold(0, |mask, _| mask | 1 << random.usize(..SIZE));
            let clause = |n: usize| Clause { given: set(mask(n % 4 / 2 * 2)), needs: set(mask((n + 1) % 5 + n % 2)) };
            let clauses: Vec<Clause> = (0..seed as usize % 14).map(clause).collect();
            let clauses: Vec<&Clause> = clauses.iter().collect();
            let allowed = |set: &FixedBitSet| !clauses.iter().any(|clause| clause.rejects(set));
            let least = (0..1 << SIZE).map(set).filter(allowed).map(|set| weights.of(&set)).min();
            for lower_bound in [0, least.unwrap_or(0)] {
                let found = weights.lightest(&clauses, lower_bound);
                assert!(found.iter().all(allowed), "seed {seed}");
                assert_eq!(found.map(|set| weights.of(&set)), least, "seed {seed}");
            }
            assert!(weights.complete_greedily(&clauses, set(0)).iter().all(allowed), "seed {seed}");
        }
    }
}
