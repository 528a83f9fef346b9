//! Which values of a system are near which others, going by the constraints that read both.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Components, Graph};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Var, VarSet};

/// Some values of a system, each with all its bits, and the constraints on a step that read them.
pub(crate) struct Neighbourhood {
    pub values: Vec<Vec<Slot>>,
    /// The value of each variable.
    numbers: FxHashMap<Var, usize>,
    /// Each constraint, with the values that it reads.
    rules: Vec<(Bdd, Vec<usize>)>,
    /// For each value, the rules that read it.
    readers: Vec<Vec<usize>>,
}

impl Neighbourhood {
    /// The values of `graph`, the product of `components`, without the bits that are `left_out`.
    pub fn new(components: &Components, graph: &Graph, left_out: &VarSet) -> Neighbourhood {
        let (mut values, mut families, mut numbers) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for &slot in graph.slots.iter().filter(|slot| !left_out.contains(slot.now)) {
            let value = *families.entry(slot.now.family()).or_insert(values.len());
            values.resize(values.len().max(value + 1), Vec::new());
            values[value].push(slot);
            numbers.extend([(slot.now, value), (slot.next, value)]);
        }
        let mut all = Neighbourhood { readers: vec![Vec::new(); values.len()], rules: Vec::new(), values, numbers };
        for constraints in components.iter().map(|component| &component.constraints) {
            let arriving = constraints.invar.iter().map(|rule| rule.rename(&graph.prime));
            for rule in constraints.trans.iter().cloned().chain(arriving) {
                let read = all.read_by(&rule);
                read.iter().for_each(|&value| all.readers[value].push(all.rules.len()));
                all.rules.push((rule, read));
            }
        }
        all
    }

    pub fn read_by(&self, function: &Bdd) -> Vec<usize> {
        let mut read: Vec<usize> = function.support().iter().filter_map(|var| self.numbers.get(var).copied()).collect();
        read.sort_unstable();
        read.dedup();
        read
    }

    pub fn slots(&self, values: &[usize]) -> Vec<Slot> {
        values.iter().flat_map(|&value| self.values[value].iter().copied()).collect()
    }

    /// What each constraint says of `value` and of the bits that were left out, whatever the other values are.
    pub fn steps_of(&self, value: usize) -> Bdd {
        let alone = |&rule: &usize| {
            let (rule, read) = &self.rules[rule];
            let others = read.iter().filter(|&&other| other != value).flat_map(|&other| &self.values[other]);
            rule.exists(&others.flat_map(|slot| [slot.now, slot.next]).collect())
        };
        Bdd::all(self.readers[value].iter().map(alone))
    }

    /// All values, those nearest to some `conditions` first, by Dijkstra's algorithm.
    ///
    /// A value is as far from its neighbour as it has readers, so a signal that all components read comes after the
    /// rest of one component. Likewise a condition that reads many values is far from each.
    pub fn by_distance(&self, conditions: &[Bdd]) -> Vec<usize> {
        let mut queue: BinaryHeap<_> = (0..self.values.len()).map(|value| Reverse((usize::MAX / 2, value))).collect();
        for read in conditions.iter().map(|condition| self.read_by(condition)) {
            queue.extend(read.iter().map(|&value| Reverse((read.len(), value))));
        }
        let shared_readers =
            |value: usize| self.readers[value].iter().filter(|&&rule| self.rules[rule].1.len() > 1).count();
        let (mut sorted, mut placed) = (Vec::new(), vec![false; self.values.len()]);
        let mut crossed = vec![false; self.rules.len()];
        while let Some(Reverse((distance, value))) = queue.pop() {
            if !std::mem::replace(&mut placed[value], true) {
                sorted.push(value);
                let rules = self.readers[value].iter().filter(|&&rule| !std::mem::replace(&mut crossed[rule], true));
                let neighbours = rules.flat_map(|&rule| &self.rules[rule].1);
                queue.extend(neighbours.map(|&other| Reverse((distance + shared_readers(other), other))));
            }
        }
        sorted
    }
}
