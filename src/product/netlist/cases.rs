//! A transition relation as guarded assignments, `guard -> next(bit) = value`, and the constraints that are left.
//!
//! Conjunctions, implications and `case`s are taken apart from the top. A disjunction of moves gets fresh inputs that
//! choose among those whose guards hold. For some value of those inputs, the result is equivalent to the relation.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Netlist;
use super::definitions::conjuncts;
use crate::budget;
use crate::model::{Bit, Gate, Lit};
use crate::tuning;

/// A condition under which part of the relation applies.
#[derive(Clone)]
pub(super) struct Guard {
    pub holds: Lit,
    /// Some literals that the guard implies, sorted.
    implied: Vec<Lit>,
}

impl Guard {
    /// Whether the two guards imply opposite literals, and so never hold together.
    pub fn excludes(&self, other: &Guard) -> bool {
        let (short, long) = if self.implied.len() < other.implied.len() { (self, other) } else { (other, self) };
        // In a `case`, the earlier arm's own condition is what the later arm denies, and it tends to be the newest gate.
        let found = short.implied.iter().rev().position(|&lit| long.implied.binary_search(&!lit).is_ok());
        budget::spend(found.unwrap_or(short.implied.len()) as u64 / 4);
        found.is_some()
    }
}

#[derive(Default)]
pub(super) struct Cases {
    pub guards: Vec<Guard>,
    /// For each bit, pairs of a guard's number and the next value under that guard. Both may read other next values.
    pub assignments: BTreeMap<Bit, Vec<(usize, Lit)>>,
    pub constraints: Vec<Lit>,
    /// The bits for which some assignment applies whenever the constraints hold.
    pub covered: FxHashSet<Bit>,
}

impl Cases {
    pub fn of(netlist: &mut Netlist) -> Cases {
        let (rules, fuel) = (netlist.trans.clone(), netlist.circuit.size() * tuning::splitting_steps_per_gate());
        let mut splitter =
            Splitter { netlist, cases: Cases::default(), values: FxHashMap::default(), reads_next: Vec::new(), fuel };
        let covered = splitter.conjunction(Guard { holds: Lit::TRUE, implied: Vec::new() }, rules);
        Cases { covered, ..splitter.cases }
    }
}

struct Splitter<'n> {
    netlist: &'n mut Netlist,
    cases: Cases,
    /// The next values that are assigned under the present guard.
    values: FxHashMap<Bit, Lit>,
    reads_next: Vec<bool>,
    /// Shared gates are taken apart once for each reader, so the work has a limit. What remains is a constraint.
    fuel: usize,
}

impl Splitter<'_> {
    fn reads_next(&mut self, lit: Lit) -> bool {
        if lit.index() >= self.reads_next.len() {
            for (_, gate) in self.netlist.circuit.gates_from(self.reads_next.len()) {
                let reads = matches!(gate, Gate::Next(_)) || gate.operands().any(|lit| self.reads_next[lit.index()]);
                self.reads_next.push(reads);
            }
        }
        self.reads_next[lit.index()]
    }

    fn spend_fuel(&mut self, steps: usize) {
        budget::spend(2 * steps as u64);
        self.fuel = self.fuel.saturating_sub(steps);
    }

    /// `lit` with the assigned values in place of their bits.
    fn substitute(&mut self, lit: Lit, done: &mut FxHashMap<Lit, Lit>) -> Lit {
        if !self.reads_next(lit) {
            return lit;
        }
        let image = match (done.get(&lit.positive()), self.netlist.circuit.gate(lit)) {
            (Some(&image), _) => image,
            (None, Gate::Next(bit)) => self.values.get(&bit).copied().unwrap_or(lit.positive()),
            (None, gate) => {
                self.spend_fuel(1);
                let mut operands = [(Lit::FALSE, Lit::FALSE); 3];
                for (slot, operand) in operands.iter_mut().zip(gate.operands()) {
                    *slot = (operand, self.substitute(operand, done));
                }
                let of = |operand| operands.iter().find(|pair| pair.0 == operand).map_or(operand, |pair| pair.1);
                let image = self.netlist.circuit.rebuild(gate, of);
                done.insert(lit.positive(), image);
                image
            }
        };
        image.negate_if(lit.is_negated())
    }

    /// If `rule` is `next(bit) = value` and the bit has no value yet under this guard: the two. With `settled`, the
    /// value must not read the next position.
    fn assignment(&mut self, rule: Lit, settled: bool) -> Option<(Bit, Lit)> {
        let sides = match self.netlist.circuit.gate(rule) {
            Gate::Next(_) => [(rule, Lit::FALSE); 2],
            Gate::Xor(a, b) => [(b, a), (a, b)],
            _ => return None,
        };
        sides.into_iter().find_map(|(own, value)| match self.netlist.circuit.gate(own) {
            Gate::Next(bit) if !(self.values.contains_key(&bit) || settled && self.reads_next(value)) => {
                Some((bit, value.negate_if(!rule.is_negated())))
            }
            _ => None,
        })
    }

    /// Takes apart `guard -> rules`. Returns the bits that it assigns in every case.
    fn conjunction(&mut self, guard: Guard, mut rules: Vec<Lit>) -> FxHashSet<Bit> {
        let number = self.cases.guards.len();
        self.cases.guards.push(guard);
        let mut assigned = Vec::new();
        let mut settled = true;
        loop {
            rules = conjuncts(&self.netlist.circuit, &rules);
            self.spend_fuel(rules.len());
            let before = assigned.len();
            rules.retain(|&rule| {
                let Some((bit, value)) = self.assignment(rule, settled) else { return true };
                self.values.insert(bit, value);
                self.cases.assignments.entry(bit).or_default().push((number, value));
                assigned.push(bit);
                false
            });
            if !settled {
                break;
            }
            settled = assigned.len() > before && self.fuel > 0;
            if settled {
                let mut done = FxHashMap::default();
                rules.iter_mut().for_each(|rule| *rule = self.substitute(*rule, &mut done));
            }
        }
        let mut covered: FxHashSet<Bit> = assigned.iter().copied().collect();
        for rule in rules {
            match self.branches(number, rule) {
                Some(bits) => covered.extend(bits),
                None => self.constrain(number, rule),
            }
        }
        assigned.iter().for_each(|bit| _ = self.values.remove(bit));
        covered
    }

    fn constrain(&mut self, guard: usize, rule: Lit) {
        self.cases.constraints.push(self.netlist.circuit.implies(self.cases.guards[guard].holds, rule));
    }

    /// The conjunction of the guard with this number and `condition`.
    fn narrow(&mut self, guard: usize, condition: Lit) -> Guard {
        let Guard { holds, mut implied } = self.cases.guards[guard].clone();
        implied.extend(self.netlist.circuit.conjuncts(condition).into_iter().chain([condition]));
        implied.sort_unstable();
        self.spend_fuel(implied.len() / 4);
        Guard { holds: self.netlist.circuit.and(holds, condition), implied }
    }

    /// Takes apart a rule that is no conjunction, if that may give assignments.
    fn branches(&mut self, guard: usize, rule: Lit) -> Option<FxHashSet<Bit>> {
        if self.fuel == 0 || !self.reads_next(rule) {
            return None;
        }
        let (branches, exhaustive) = match self.netlist.circuit.gate(rule) {
            Gate::Ite(condition, then, otherwise) => {
                let branches = [(condition, then), (!condition, otherwise)];
                (branches.map(|(when, then)| (when, then.negate_if(rule.is_negated()))).to_vec(), true)
            }
            Gate::And(..) => self.disjunction(guard, rule)?,
            _ => return None,
        };
        let mut covered: Option<FxHashSet<Bit>> = (!exhaustive).then(FxHashSet::default);
        for (condition, then) in branches {
            let guard = self.narrow(guard, condition);
            let bits = self.conjunction(guard, vec![then]);
            covered = Some(covered.map_or_else(|| bits.clone(), |covered| &covered & &bits));
        }
        covered
    }

    /// Reads the disjunction `rule` as branches `condition -> effect`. Also returns whether some condition is always
    /// met.
    fn disjunction(&mut self, guard: usize, rule: Lit) -> Option<(Vec<(Lit, Lit)>, bool)> {
        let disjuncts: Vec<Lit> = self.netlist.circuit.conjuncts(!rule).into_iter().map(|lit| !lit).collect();
        self.spend_fuel(disjuncts.len());
        let (mut moves, mut exemptions): (Vec<Lit>, Vec<Lit>) =
            disjuncts.into_iter().partition(|&d| self.reads_next(d));
        let circuit = &mut self.netlist.circuit;
        let is_bit = |lit: &Lit| matches!(circuit.gate(*lit), Gate::Next(_));
        if moves.iter().filter(|lit| !is_bit(lit)).count() == 1 {
            exemptions.extend(moves.extract_if(.., |lit| is_bit(lit)));
        }
        let compound = moves.iter().any(|&lit| matches!(circuit.gate(lit), Gate::And(..) | Gate::Ite(..)));
        let applies = !circuit.any(exemptions);
        match moves[..] {
            [only] => return Some((vec![(applies, only)], false)),
            _ if !compound || moves.len() > tuning::cases_per_split() => return None,
            _ => {}
        }
        let mut enabled = Vec::new();
        for part in &mut moves {
            let parts = self.netlist.circuit.conjuncts(*part);
            let (effect, condition): (Vec<Lit>, Vec<Lit>) = parts.into_iter().partition(|&lit| self.reads_next(lit));
            let condition = self.netlist.circuit.all(condition);
            enabled.push((condition, self.narrow(0, condition)));
            *part = self.netlist.circuit.all(effect);
        }
        // A move is taken if it is enabled and chosen, and no earlier one is taken.
        let mut taken: Vec<Lit> = Vec::new();
        for (index, (condition, own)) in enabled.iter().enumerate() {
            self.spend_fuel(enabled.len() / 8);
            let rivals = (0..index).filter(|&other| !own.excludes(&enabled[other].1));
            let mut parts: Vec<Lit> = [applies].into_iter().chain(rivals.map(|other| !taken[other])).collect();
            parts.push(*condition);
            if enabled[index + 1..].iter().any(|other| !own.excludes(&other.1)) {
                let choice = self.netlist.add_bit();
                parts.push(self.netlist.circuit.now(choice));
            }
            taken.push(self.netlist.circuit.all(parts));
        }
        let some = self.netlist.circuit.any(taken.iter().copied().chain([!applies]));
        self.constrain(guard, some);
        Some((taken.into_iter().zip(moves).collect(), applies == Lit::TRUE))
    }
}
