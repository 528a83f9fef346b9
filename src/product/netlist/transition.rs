//! Next-state functions for a transition relation.
//!
//! A bit takes the value of the first assignment that applies, or else that of a fresh input. An assignment that an
//! earlier one may override, or that depends on its own bit, is also kept as a constraint. So the functions allow
//! exactly the steps of the relation, and the more of it they express, the more states one step stands for in IC3.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Cases;
use super::definitions::conjuncts;
use super::substitution::Resolve;
use super::{Netlist, Substitution};
use crate::budget;
use crate::model::{Bit, Circuit, Gate, Lit};
use crate::tuning;

/// The next-state function of each bit whose next value `trans` reads, and the constraints on a step. None reads
/// `Next`.
pub(super) fn solve(netlist: &mut Netlist) -> (Vec<(Bit, Lit)>, Vec<Lit>) {
    let cases = Cases::of(netlist);
    let bits: Vec<Bit> = cases.assignments.keys().copied().collect();
    let (images, entered) = Default::default();
    let mut functions = Functions { netlist, cases, images, entered, made: Vec::new() };
    for bit in bits {
        let later = functions.netlist.circuit.next(bit);
        functions.image(later);
    }
    let mut step = Vec::new();
    while let Some(rule) = functions.cases.constraints.pop() {
        step.push(functions.image(rule));
    }
    (functions.made, conjuncts(&netlist.circuit, &step))
}

struct Functions<'n> {
    netlist: &'n mut Netlist,
    cases: Cases,
    images: Substitution,
    entered: FxHashSet<Bit>,
    made: Vec<(Bit, Lit)>,
}

/// The assignments of one value to one bit.
struct Group {
    value: Lit,
    guards: Vec<usize>,
    applies: Lit,
}

impl Functions<'_> {
    fn constrain(&mut self, later: Lit, guard: usize, value: Lit) {
        let equal = self.netlist.circuit.iff(later, value);
        self.cases.constraints.push(self.netlist.circuit.implies(self.cases.guards[guard].holds, equal));
    }

    fn function(&mut self, bit: Bit, later: Lit) -> Lit {
        let assignments = self.cases.assignments.remove(&bit).unwrap_or_default();
        let mut covered = self.cases.covered.contains(&bit);
        let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
        for &(guard, value) in &assignments {
            let (Some(applies), Some(value)) = (self.resolve(self.cases.guards[guard].holds), self.resolve(value))
            else {
                self.constrain(later, guard, value);
                covered = false;
                continue;
            };
            let number = *numbers.entry(value).or_insert_with(|| {
                groups.push(Group { value, guards: Vec::new(), applies: Lit::FALSE });
                groups.len() - 1
            });
            groups[number].guards.push(guard);
            groups[number].applies = self.netlist.circuit.or(groups[number].applies, applies);
        }
        // The commonest value comes last, where it may need no guard.
        groups.sort_by_key(|group| group.guards.len());
        let mut earlier: Vec<usize> = Vec::new();
        for group in &groups {
            for &guard in &group.guards {
                budget::spend(earlier.len().min(tuning::cases_per_split()) as u64);
                let excluded = |&other: &usize| self.cases.guards[guard].excludes(&self.cases.guards[other]);
                if earlier.len() > tuning::cases_per_split() || !earlier.iter().all(excluded) {
                    self.constrain(later, guard, group.value);
                }
            }
            earlier.extend(&group.guards);
        }
        let otherwise = groups.pop_if(|_| covered).map(|group| group.value).unwrap_or_else(|| {
            let input = self.netlist.add_bit();
            self.netlist.circuit.now(input)
        });
        groups.iter().rev().fold(otherwise, |rest, group| self.netlist.circuit.ite(group.applies, group.value, rest))
    }
}

impl Resolve for Functions<'_> {
    fn parts(&mut self) -> (&mut Circuit, &mut Substitution) {
        (&mut self.netlist.circuit, &mut self.images)
    }

    fn leaf(&mut self, lit: Lit, gate: Gate) -> Option<Lit> {
        let Gate::Next(bit) = gate else { return Some(lit) };
        self.entered.insert(bit).then(|| {
            let function = self.function(bit, lit);
            self.made.push((bit, function));
            function
        })
    }
}
