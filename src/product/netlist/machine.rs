//! A netlist in functional form: latches, inputs and the constraints that are left.

use fixedbitset::FixedBitSet;

use super::correspondence::{Equality, SignedLatch, equal_latches};
use super::{Netlist, Substitution, definitions, transition};
use crate::budget;
use crate::model::{Bit, Circuit, Gate, Lit};
use crate::tuning;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Latch {
    /// The first value. Without one, the latch may start with either value.
    pub reset: Option<bool>,
    pub next: Lit,
}

/// Every bit is a latch or a free input, and no gate reads `Next`. Through `images`, the runs of a machine are
/// exactly those of the netlist that it was made from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    pub circuit: Circuit,
    /// The latch of each bit; `None` for an input.
    pub latches: Vec<Option<Latch>>,
    /// True at every position of a run.
    pub invar: Vec<Lit>,
    /// True at every position of a run but the last.
    pub step: Vec<Lit>,
    /// For each bit of the netlist, the gate that has its value.
    pub images: Vec<Lit>,
    translated: Substitution,
}

impl Machine {
    pub fn of(netlist: &Netlist) -> Machine {
        let mut netlist = netlist.clone();
        let mut images: Vec<Lit> = (0..netlist.bits).map(|index| netlist.circuit.now(Bit(index as u32))).collect();
        let mut rounds = 0..tuning::merging_rounds();
        let machine = loop {
            definitions::inline(&mut netlist, &mut images);
            let machine = Machine::functional(netlist, images);
            let equalities = rounds.next().map_or_else(Vec::new, |_| machine.equalities());
            if equalities.is_empty() {
                break machine;
            }
            // What holds on every run can be demanded without losing one. The next round then merges these latches.
            (netlist, images) = machine.relational();
            for Equality { latch, leader } in equalities {
                netlist.invar.push(netlist.circuit.iff(leader, latch));
            }
        };
        log::debug!(
            "machine: {} gates, {} latches, {} constraints on positions, {} on steps",
            machine.circuit.size(),
            machine.latches.iter().flatten().count(),
            machine.invar.len(),
            machine.step.len()
        );
        machine
    }

    /// Makes a latch of each bit that `trans` reads at the next position, in a circuit without unread gates.
    fn functional(mut netlist: Netlist, images: Vec<Lit>) -> Machine {
        let (functions, step) = transition::solve(&mut netlist);
        let mut machine = Machine { latches: vec![None; netlist.bits], ..Machine::default() };
        let mut copies = Substitution::default();
        let mut copy = |machine: &mut Machine, lit| {
            copies.apply(Some(&netlist.circuit), &mut machine.circuit, lit, |to, leaf| to.rebuild(leaf, |lit| lit))
        };
        machine.invar = netlist.invar.iter().map(|&lit| copy(&mut machine, lit)).collect();
        for (bit, next) in functions {
            machine.latches[bit.index()] = Some(Latch { reset: None, next: copy(&mut machine, next) });
        }
        machine.step = step.into_iter().map(|lit| copy(&mut machine, lit)).collect();
        machine.images = images.into_iter().map(|lit| copy(&mut machine, lit)).collect();
        let mut first = None;
        for &rule in &netlist.init {
            if let Gate::Now(bit) = netlist.circuit.gate(rule)
                && let Some(Latch { reset: reset @ None, .. }) = &mut machine.latches[bit.index()]
            {
                *reset = Some(!rule.is_negated());
                continue;
            }
            let first = *first.get_or_insert_with(|| machine.add_latch(Some(true), |_, _| Lit::FALSE));
            let rule = copy(&mut machine, rule);
            machine.invar.push(machine.circuit.implies(first, rule));
        }
        budget::spend(2 * machine.circuit.size() as u64);
        machine
    }

    fn equalities(&self) -> Vec<Equality> {
        let signed = |(now, gate): (Lit, Gate)| {
            let Gate::Now(bit) = gate else { return None };
            let Latch { reset, next } = self.latch(bit)?;
            Some(SignedLatch::new(now, reset?, next))
        };
        let latches: Vec<SignedLatch> = self.circuit.gates_from(0).filter_map(signed).collect();
        equal_latches(&self.circuit, &latches)
    }

    /// The same system as a netlist without fairness, and its `images`.
    fn relational(self) -> (Netlist, Vec<Lit>) {
        let Machine { circuit, latches, invar, step, images, .. } = self;
        let mut netlist = Netlist { circuit, bits: latches.len(), invar, trans: step, ..Netlist::default() };
        for (index, latch) in latches.into_iter().enumerate() {
            if let Some(latch) = latch {
                netlist.define(Bit(index as u32), latch.reset, latch.next);
            }
        }
        (netlist, images)
    }

    pub fn latch(&self, bit: Bit) -> Option<Latch> {
        self.latches[bit.index()]
    }

    pub fn add_input(&mut self) -> Lit {
        self.latches.push(None);
        self.circuit.now(Bit(self.latches.len() as u32 - 1))
    }

    /// A new latch, whose next value is made from its present one.
    pub fn add_latch(&mut self, reset: Option<bool>, next: impl FnOnce(&mut Machine, Lit) -> Lit) -> Lit {
        let (index, now) = (self.latches.len(), self.add_input());
        self.latches[index] = Some(Latch { reset, next: next(self, now) });
        now
    }

    /// The gate for a condition on one position of the netlist.
    pub fn translate(&mut self, netlist: &Netlist, lit: Lit) -> Lit {
        self.translated.apply(Some(&netlist.circuit), &mut self.circuit, lit, |_, leaf| match leaf {
            Gate::Now(bit) => self.images[bit.index()],
            _ => unreachable!("the condition is on one position"),
        })
    }

    /// The bits on which `roots` and the constraints depend, at any distance in time.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Bit> {
        let mut todo: Vec<Lit> = roots.into_iter().chain(self.invar.iter().chain(&self.step).copied()).collect();
        let mut seen = FixedBitSet::with_capacity(self.circuit.size());
        let mut bits = Vec::new();
        while let Some(lit) = todo.pop() {
            match self.circuit.gate(lit) {
                _ if seen.put(lit.index()) => {}
                Gate::Now(bit) => {
                    bits.push(bit);
                    todo.extend(self.latch(bit).map(|latch| latch.next));
                }
                gate => todo.extend(gate.operands()),
            }
        }
        budget::spend(seen.count_ones(..) as u64 / 2);
        bits.sort_unstable();
        bits
    }
}
