//! Relational products with a conjunction that is never built: clustering and early quantification (Burch, Clarke
//! and Long, "Symbolic model checking with partitioned transition relations", 1991; Ranjan, Aziz, Brayton, Plessier and
//! Pixley, "Efficient BDD algorithms for FSM synthesis and verification", 1995).

use rustc_hash::FxHashMap;

use super::{Bdd, Var, VarSet};
use crate::budget;
use crate::tuning;

/// One conjunct of a partitioned relation.
#[derive(Clone)]
pub(crate) struct Part {
    pub bdd: Bdd,
    pub support: Vec<Var>,
}

impl Part {
    pub fn new(bdd: Bdd) -> Part {
        Part { support: bdd.support(), bdd }
    }

    pub fn reads(&self, var: Var) -> bool {
        self.support.binary_search(&var).is_ok()
    }
}

/// Conjoins `parts` that are neighbours in the order for as long as the results stay small, or hardly exceed their operands.
pub(crate) fn cluster(parts: impl IntoIterator<Item = Bdd>) -> Vec<Part> {
    let mut parts: Vec<Bdd> = parts.into_iter().collect();
    parts.sort_by_cached_key(|bdd| bdd.support().into_iter().map(Var::level).max());
    cluster_in_sequence(parts)
}

/// The same for `parts` that are neighbours as they are given, whose order it keeps.
pub(crate) fn cluster_in_sequence(parts: impl IntoIterator<Item = Bdd>) -> Vec<Part> {
    // Each cluster's size, the cluster, and whether it has failed to merge with the one after it.
    let mut clusters: Vec<_> =
        parts.into_iter().filter(|bdd| !bdd.is_true()).map(|bdd| (bdd.size(), bdd, false)).collect();
    loop {
        let before = clusters.len();
        let mut rest = clusters.into_iter().peekable();
        clusters = Vec::new();
        while let Some((size, bdd, refused)) = rest.next() {
            let merged = rest.peek().filter(|_| !refused).and_then(|(next_size, next, next_refused)| {
                let limit = tuning::cluster_nodes().max((size + next_size) * 5 / 4);
                let both = budget::attempt(4 * limit as u64, || bdd.and(next))?;
                Some((both.size(), both, *next_refused)).filter(|merged| merged.0 <= limit)
            });
            if merged.is_some() {
                rest.next();
            }
            clusters.push(merged.unwrap_or((size, bdd, true)));
        }
        if clusters.len() == before {
            return clusters.into_iter().map(|cluster| Part::new(cluster.1)).collect();
        }
    }
}

/// A plan for `exists vars. set & part & part & ...` that quantifies each variable after its last part.
pub(crate) struct Product {
    /// The variables that no part mentions.
    first: VarSet,
    steps: Vec<(Bdd, VarSet)>,
}

impl Product {
    /// Plans to quantify `shared`, which the set may mention, and `private`, which it may not.
    pub fn new(parts: &[Part], shared: &[Var], private: &[Var]) -> Product {
        Product::plan(parts, shared, private, false)
    }

    /// The same, with the `parts` taken in their order if they are `in_sequence`.
    pub fn plan(parts: &[Part], shared: &[Var], private: &[Var], in_sequence: bool) -> Product {
        let mut uses: FxHashMap<Var, usize> = shared.iter().chain(private).map(|&var| (var, 0)).collect();
        for var in parts.iter().flat_map(|part| &part.support) {
            uses.entry(*var).and_modify(|count| *count += 1);
        }
        let first = shared.iter().copied().filter(|var| uses[var] == 0).collect();
        let mut present: rustc_hash::FxHashSet<Var> = shared.iter().copied().collect();
        let mut waiting: Vec<&Part> = parts.iter().collect();
        let mut steps = Vec::new();
        while !waiting.is_empty() {
            // Take the part that best removes variables, counting each by how close it is to its last use.
            let score = |part: &Part| -> f64 {
                let gain = |var: &Var| {
                    let removed = uses.get(var).map_or(0.0, |&count| 1.0 / (count * count) as f64);
                    removed - if present.contains(var) { 0.0 } else { 0.5 + 0.5 * removed }
                };
                part.support.iter().map(gain).sum()
            };
            budget::spend(waiting.iter().map(|part| part.support.len() as u64).sum::<u64>() / 2);
            let scores =
                waiting.iter().take(if in_sequence { 1 } else { usize::MAX }).map(|part| score(part)).enumerate();
            let best = scores.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a part is waiting").0;
            let part = waiting.remove(best);
            let (mut last, mut own) = (Vec::new(), Vec::new());
            for &var in &part.support {
                let new = present.insert(var);
                if let Some(count) = uses.get_mut(&var) {
                    *count -= 1;
                    if *count == 0 {
                        if new { own.push(var) } else { last.push(var) }
                    }
                }
            }
            // A variable that only this part mentions is a local choice, and can go before any set is seen.
            let size = part.bdd.size();
            let reduced = budget::attempt(8 * size as u64 + 4096, || part.bdd.exists(&own.iter().copied().collect()));
            match reduced.filter(|bdd| bdd.size() <= 2 * size) {
                Some(bdd) => steps.push((bdd, last.into_iter().collect())),
                None => steps.push((part.bdd.clone(), last.into_iter().chain(own).collect())),
            }
        }
        debug_assert!(uses.values().all(|&count| count == 0), "every variable is quantified after its last part");
        Product { first, steps }
    }

    pub fn apply(&self, set: &Bdd) -> Bdd {
        self.steps.iter().fold(set.exists(&self.first), |set, (part, vars)| set.and_exists(part, vars))
    }
}
