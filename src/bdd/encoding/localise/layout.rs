//! A variable order from the structure of a network.
//!
//! Signals are eliminated from the graph of the network by least degree in bits, which gives its *elimination tree*.
//! Two subtrees share no factor, so given their ancestors they are independent. In the preorder of that tree, a cut of
//! a BDD therefore need remember little more than some ancestors (McMillan, "Hierarchical representations of discrete
//! functions, with application to model checking", 1994). What steers many components comes first, and then each
//! component in one piece.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::network::{Network, sorted};
use crate::{budget, tuning};

impl Network {
    /// The remaining signals, top first. Ties are broken by the present order.
    pub fn layout(&self) -> Vec<usize> {
        let mut neighbours = vec![BTreeSet::new(); self.signals.len()];
        let join = |neighbours: &mut [BTreeSet<usize>], clique: &[usize]| {
            budget::spend(clique.len().pow(2) as u64);
            for &signal in clique {
                neighbours[signal].extend(clique.iter().filter(|&&other| other != signal));
            }
        };
        let cliques = self.factors().map(|entry| sorted(entry.1.signals()));
        for clique in cliques.filter(|clique| clique.len() <= tuning::layout_clique()) {
            join(&mut neighbours, &clique);
        }
        let level = |signal: usize| self.signals[signal].slots.first().map(|slot| slot.now.level());
        let levels: Vec<_> = (0..self.signals.len()).map(level).collect();
        let bits = |set: &BTreeSet<usize>| set.iter().map(|&signal| self.signals[signal].slots.len()).sum::<usize>();
        let mut degrees: Vec<usize> = neighbours.iter().map(bits).collect();

        // Each signal in the order of elimination, with the neighbours that it has then.
        let (mut left, mut eliminated): (Vec<usize>, Vec<(usize, Vec<usize>)>) =
            (self.remaining().collect(), Vec::new());
        while !left.is_empty() {
            budget::spend(left.len() as u64);
            let degree = |place: &usize| (degrees[left[*place]], Reverse(levels[left[*place]]));
            let signal = left.swap_remove((0..left.len()).min_by_key(degree).expect("a signal is left"));
            let clique: Vec<usize> = std::mem::take(&mut neighbours[signal]).into_iter().collect();
            clique.iter().for_each(|&other| _ = neighbours[other].remove(&signal));
            join(&mut neighbours, &clique);
            clique.iter().for_each(|&other| degrees[other] = bits(&neighbours[other]));
            eliminated.push((signal, clique));
        }

        // The parent of a signal is the first of those neighbours to be eliminated. The last entry stands for a root.
        let mut ranks = vec![0; self.signals.len()];
        eliminated.iter().enumerate().for_each(|(rank, entry)| ranks[entry.0] = rank);
        let mut subtrees: Vec<Vec<Vec<usize>>> = vec![Vec::new(); eliminated.len() + 1];
        // An ancestor is remembered until its last subtree ends, so the largest comes last.
        let in_order = |mut subtrees: Vec<Vec<usize>>| {
            subtrees.sort_by_key(|subtree| (subtree.len(), levels[subtree[0]]));
            subtrees.concat()
        };
        for (rank, (signal, clique)) in eliminated.iter().enumerate() {
            let below = in_order(std::mem::take(&mut subtrees[rank]));
            let parent = clique.iter().map(|&other| ranks[other]).min().unwrap_or(eliminated.len());
            subtrees[parent].push([vec![*signal], below].concat());
        }
        in_order(subtrees.pop().expect("there is a root"))
    }
}
