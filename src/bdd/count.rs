//! Counts the solutions of a conjunction that is too large to build.
//!
//! The search decides the variables in their order, and remembers the count for each list of cofactors that it meets
//! (Bacchus, Dalmao and Pitassi, "Algorithms and complexity results for #SAT and Bayesian inference", 2003). It visits
//! about as many lists as the conjunction has nodes, but may forget them at any time.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::kernel::{Diagram, Edge, Kernel, ONE, ZERO, with_kernel};
use super::{Bdd, Var, VarSet};
use crate::{budget, tuning};

/// A node of a conjunct, without complement edges. `rank` is the place of its variable among those that are counted.
#[derive(Clone, Copy)]
struct Node {
    rank: u32,
    children: [u32; 2],
}

/// A list of nodes, sorted by rank. Lists share their tails, and equal lists have one number.
struct List {
    head: u32,
    tail: u32,
    /// The solutions of its conjunction, over the variables from the head's on.
    count: Option<BigUint>,
}

/// The number of the empty list. As a node, it is [`ONE`].
const EMPTY: u32 = 0;

struct Search {
    nodes: Vec<Node>,
    lists: Vec<List>,
    numbers: FxHashMap<(u32, u32), u32>,
    /// The lists that are being counted, which survive when the others are forgotten.
    open: Vec<u32>,
}

/// The number of valuations of `vars` that satisfy all `conjuncts`, which read no other variables.
pub(crate) fn count_conjunction(conjuncts: &[Bdd], vars: &VarSet) -> BigUint {
    let mut vars = vars.vars().to_vec();
    vars.sort_by_cached_key(|var| var.level());
    let ranks: FxHashMap<Var, u32> = vars.iter().copied().zip(0..).collect();
    let terminal = Node { rank: vars.len() as u32, children: [ONE, ONE] };
    let mut search =
        Search { nodes: vec![terminal; 2], lists: Vec::new(), numbers: FxHashMap::default(), open: Vec::new() };
    search.forget();
    let mut list = EMPTY;
    for conjunct in conjuncts {
        let root = with_kernel!(|kernel| {
            let (diagram, mut done) = (kernel.diagram(conjunct.0), [(ONE, ONE), (ZERO, ZERO)].into_iter().collect());
            search.import(&diagram, diagram.root(), &ranks, &mut done)
        });
        if root == ZERO {
            return BigUint::ZERO;
        }
        list = search.insert(root, list);
    }
    search.count(list, 0)
}

impl Search {
    fn import(
        &mut self,
        diagram: &impl Diagram,
        edge: Edge,
        ranks: &FxHashMap<Var, u32>,
        done: &mut FxHashMap<Edge, u32>,
    ) -> u32 {
        if let Some(&node) = done.get(&edge) {
            return node;
        }
        let (var, low, high) = diagram.branch(edge);
        let children = [low, high].map(|child| self.import(diagram, child, ranks, done));
        self.nodes.push(Node { rank: ranks[&var], children });
        done.insert(edge, self.nodes.len() as u32 - 1);
        self.nodes.len() as u32 - 1
    }

    /// The rank of the first variable that `list` reads.
    fn rank(&self, list: u32) -> u32 {
        self.nodes[self.lists[list as usize].head as usize].rank
    }

    fn prepend(&mut self, head: u32, tail: u32) -> u32 {
        *self.numbers.entry((head, tail)).or_insert_with(|| {
            self.lists.push(List { head, tail, count: None });
            self.lists.len() as u32 - 1
        })
    }

    fn insert(&mut self, node: u32, list: u32) -> u32 {
        let List { head, tail, .. } = self.lists[list as usize];
        if node == ONE {
            list
        } else if (self.nodes[node as usize].rank, node) < (self.rank(list), head) {
            self.prepend(node, list)
        } else {
            let tail = self.insert(node, tail);
            self.prepend(head, tail)
        }
    }

    /// `list` with the variable at `rank` set to `value`, unless a conjunct is then false.
    fn cofactor(&mut self, list: u32, rank: u32, value: usize) -> Option<u32> {
        let List { head, tail, .. } = self.lists[list as usize];
        let node = self.nodes[head as usize];
        if node.rank != rank {
            return Some(list);
        }
        let child = Some(node.children[value]).filter(|&child| child != ZERO)?;
        let tail = self.cofactor(tail, rank, value)?;
        Some(self.insert(child, tail))
    }

    /// The solutions of `list` over the variables from the rank `from` on.
    fn count(&mut self, list: u32, from: u32) -> BigUint {
        let rank = self.rank(list);
        if let Some(count) = &self.lists[list as usize].count {
            return count << (rank - from);
        }
        budget::spend(4);
        self.open.push(list);
        if self.lists.len() > tuning::counted_lists() {
            self.forget();
        }
        let mut count = BigUint::ZERO;
        for value in 0..2 {
            if let Some(rest) = self.cofactor(self.open[self.open.len() - 1], rank, value) {
                let more = self.count(rest, rank + 1);
                count = if count == BigUint::ZERO { more } else { count + more };
            }
        }
        let (list, all) = (self.open.pop().expect("the list is open"), &count << (rank - from));
        self.lists[list as usize].count = Some(count);
        all
    }

    /// Drops all lists but the open ones, which get new numbers.
    fn forget(&mut self) {
        let old = std::mem::replace(&mut self.lists, vec![List { head: ONE, tail: EMPTY, count: Some(1u8.into()) }]);
        self.numbers.clear();
        for place in 0..self.open.len() {
            let tails = std::iter::successors(Some(self.open[place]), |&list| Some(old[list as usize].tail));
            let heads: Vec<u32> = tails.take_while(|&list| list != EMPTY).map(|list| old[list as usize].head).collect();
            self.open[place] = heads.into_iter().rfold(EMPTY, |tail, head| self.prepend(head, tail));
        }
    }
}
