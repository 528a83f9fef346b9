//! Zips the orders of independent parts of a model whose variables a property compares, as the copies of a
//! hyperproperty are. No constraint draws them together, and their comparison is exponential while they lie apart.

use std::collections::BTreeMap;

use super::placement::Edge;
use crate::model::{Gate, Lit, Model};
use crate::product::union_find::find;
use crate::tuning;

pub(super) struct Parts {
    /// For each variable, one that stands for its connected part.
    leaders: Vec<usize>,
    /// For two parts, the lower leader first: the variables of each pair of bits that a gate compares.
    compared: BTreeMap<[usize; 2], Vec<[usize; 2]>>,
}

impl Parts {
    pub fn of<'e>(model: &Model, edges: impl Iterator<Item = &'e Edge>) -> Parts {
        let mut leaders: Vec<usize> = (0..model.variables.len()).collect();
        for pair in edges.flat_map(|edge| edge.vertices.windows(2)) {
            let (a, b) = (find(&mut leaders, pair[0]), find(&mut leaders, pair[1]));
            leaders[a.max(b)] = a.min(b);
        }
        // A leader is never greater than those that it leads, so one pass takes each variable to its own.
        (0..leaders.len()).for_each(|variable| leaders[variable] = leaders[leaders[variable]]);
        let variable = |lit: Lit| match model.circuit.gate(lit) {
            Gate::Now(bit) => Some(model.owners[bit.index()].index()),
            _ => None,
        };
        let mut compared: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (_, gate) in model.circuit.gates_from(0) {
            if let Gate::Xor(a, b) = gate
                && let (Some(a), Some(b)) = (variable(a), variable(b))
                && leaders[a] != leaders[b]
            {
                let pair = if leaders[a] < leaders[b] { [a, b] } else { [b, a] };
                compared.entry(pair.map(|variable| leaders[variable])).or_default().push(pair);
            }
        }
        Parts { leaders, compared }
    }

    /// Where many bits of two parts are compared, each compared variable of the second moves behind its partner, and
    /// takes along the variables that follow it.
    pub fn zip(self, mut order: Vec<usize>) -> Vec<usize> {
        let mut moved = vec![false; self.leaders.len()];
        for (&[_, part], pairs) in self.compared.iter().filter(|entry| entry.1.len() >= tuning::order_zip_bits()) {
            if std::mem::replace(&mut moved[part], true) {
                continue;
            }
            let mut places = vec![(0, false); self.leaders.len()];
            order.iter().enumerate().for_each(|(rank, &variable)| places[variable] = (rank + 1, false));
            let partners: BTreeMap<usize, usize> = pairs.iter().map(|&[stays, moves]| (moves, stays)).collect();
            let mut behind = 0;
            for &variable in order.iter().filter(|&&variable| self.leaders[variable] == part) {
                behind = partners.get(&variable).map_or(behind, |&partner| places[partner].0);
                places[variable] = (behind, true);
            }
            order.sort_by_key(|&variable| places[variable]);
        }
        order
    }
}
