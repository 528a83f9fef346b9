//! The positions that follow one position. This is all that the explicit engine takes from the BDD encoding.
//!
//! A *choice* is a bit that nothing observes and that the position before has no say in, such as an input.
//! It only selects a step, so positions leave it out, and it is filled in when a run is written down.

use rustc_hash::FxHashSet;

use super::graph::has_bit;
use crate::bdd::encoding::{Encoding, Slot};
use crate::bdd::{self, Bdd, Product, Renaming, Var, VarSet, cluster};
use crate::budget;
use crate::model::{Bit, Kind, Position};
use crate::product::{Cone, Paths};

/// Sets of positions are BDDs over the next-state variables. Sets of successors leave the frozen bits out.
pub(super) struct Stepper {
    initial: Bdd,
    step: Product,
    /// The bits of a position.
    bits: Vec<(Bit, Slot)>,
    /// The bits on which the successors of a position depend.
    read: Vec<(Bit, Slot)>,
    initial_vars: VarSet,
    successor_vars: VarSet,
    /// The bits that are choices unless they are observed, each with whether it is.
    optional: Vec<(Bit, bool)>,
    /// The bit of each BDD variable, present or next.
    bit_of: Vec<usize>,
    /// The rules that mention a choice: those about one position, and those about a step.
    choosing: [Vec<Bdd>; 2],
    bit_count: usize,
}

impl Stepper {
    /// `observed` has the bits that the property, its agents or fairness read, in order.
    pub fn new(encoding: &mut Encoding<'_>, cone: &Cone, observed: &[Bit]) -> Stepper {
        let (model, constraints) = (encoding.model, encoding.constraints(cone));
        let slots: Vec<_> = cone.bits(model).map(|bit| (bit, encoding.slot(bit))).collect();
        let changing = || slots.iter().map(|(_, slot)| slot).filter(|slot| !slot.is_frozen());
        let ahead: Renaming = changing().map(|slot| (slot.now, slot.next)).collect();

        let [in_init, in_trans] = [&constraints.init, &constraints.trans]
            .map(|rules| rules.iter().flat_map(Bdd::support).collect::<FxHashSet<Var>>());
        let is_optional = |&(bit, slot): &(Bit, Slot)| {
            // CTL can tell a choice that a state has made from one that it leaves open.
            let kind = model.owner(bit).kind;
            (kind == Kind::Input || kind == Kind::State && cone.paths != Paths::Just)
                && !(slot.is_frozen() || in_init.contains(&slot.now) || in_trans.contains(&slot.next))
        };
        let is_observed = |bit: Bit| observed.binary_search(&bit).is_ok();
        let optional = slots.iter().filter(|bit| is_optional(bit)).map(|&(bit, _)| (bit, is_observed(bit))).collect();
        let (choices, bits): (Vec<_>, Vec<_>) = slots.iter().partition(|bit| is_optional(bit) && !is_observed(bit.0));
        let chosen: VarSet = choices.iter().map(|(_, slot): &(Bit, Slot)| slot.now).collect();
        let mut always = [constraints.valid, constraints.invar].concat();
        let choosing = [&always, &constraints.trans].map(|rules| {
            let chooses = |rule: &&Bdd| rule.support().into_iter().any(|var| chosen.contains(var));
            rules.iter().filter(chooses).cloned().collect::<Vec<_>>()
        });

        if cone.paths == Paths::Fair {
            // Where TRANS allows few of the inputs, most positions are on no word and need not be listed.
            let open: VarSet = changing().map(|slot| slot.next).chain(chosen.vars().iter().copied()).collect();
            always.extend(constraints.trans.iter().map(|rule| rule.exists(&open)));
        }
        let initial =
            Bdd::all(constraints.init.into_iter().chain(always.iter().cloned())).exists(&chosen).rename(&ahead);
        // A rule about frozen bits alone is as true later as it was at first.
        let afterwards = always.iter().map(|rule| (rule, rule.rename(&ahead)));
        let afterwards = afterwards.filter(|(rule, later)| later != *rule).map(|(_, later)| later);
        let parts = cluster(constraints.trans.into_iter().chain(choosing[0].iter().cloned()).chain(afterwards));
        let in_step: VarSet = parts.iter().flat_map(|part| part.support.iter().copied()).collect();
        let read: Vec<(Bit, Slot)> = bits.iter().copied().filter(|(_, slot)| in_step.contains(slot.now)).collect();
        let present: Vec<Var> = read.iter().map(|(_, slot)| slot.now).collect();
        let listed =
            |frozen: bool| bits.iter().filter(|bit| frozen || !bit.1.is_frozen()).map(|bit| bit.1.next).collect();
        let private: Vec<Var> = choices.iter().flat_map(|(_, slot)| [slot.now, slot.next]).collect();

        let mut bit_of = vec![0; bdd::variable_count() + 1];
        for (bit, slot) in &slots {
            (bit_of[slot.now.index()], bit_of[slot.next.index()]) = (bit.index(), bit.index());
        }
        Stepper {
            initial,
            step: Product::new(&parts, &present, &private),
            initial_vars: listed(true),
            successor_vars: listed(false),
            bits,
            read,
            optional,
            bit_of,
            choosing,
            bit_count: model.bit_count(),
        }
    }

    /// Whether a stepper made for `observed` would have the same choices as this one.
    pub fn suits(&self, observed: &[Bit]) -> bool {
        self.optional.iter().all(|(bit, was)| observed.binary_search(bit).is_ok() == *was)
    }

    /// The number of words in a position, which is a bit set over all bits of the model.
    pub fn width(&self) -> usize {
        self.bit_count / 32 + 1
    }

    pub fn frozen_bits(&self) -> Vec<u32> {
        self.mask(self.bits.iter().filter(|(_, slot)| slot.is_frozen()))
    }

    /// The bits on which the successors depend, unless that is all of them.
    pub fn read_bits(&self) -> Option<Vec<u32>> {
        (self.read.len() < self.bits.len()).then(|| self.mask(self.read.iter()))
    }

    fn mask<'a>(&self, bits: impl Iterator<Item = &'a (Bit, Slot)>) -> Vec<u32> {
        let mut mask = vec![0; self.width()];
        bits.for_each(|(bit, _)| mask[bit.index() / 32] |= 1 << (bit.index() % 32));
        mask
    }

    pub fn each_initial(&self, visit: impl FnMut(&[u32])) {
        self.enumerate(&self.initial, &self.initial_vars, &vec![0; self.width()], visit);
    }

    pub fn successors(&self, position: &[u32]) -> Bdd {
        self.step.apply(&cube(&self.read, position, |slot| slot.now))
    }

    /// Visits each member of a set of `successors`, with these `frozen` bits.
    pub fn each_successor(&self, successors: &Bdd, frozen: &[u32], visit: impl FnMut(&[u32])) {
        self.enumerate(successors, &self.successor_vars, frozen, visit);
    }

    fn enumerate(&self, set: &Bdd, vars: &VarSet, others: &[u32], mut visit: impl FnMut(&[u32])) {
        let mut position = others.to_vec();
        budget::spend(8 + vars.vars().len() as u64);
        for valuation in set.store(vars).valuations() {
            position.copy_from_slice(others);
            valuation.iter().map(|var| self.bit_of[var.index()]).for_each(|bit| position[bit / 32] |= 1 << (bit % 32));
            visit(&position);
        }
    }

    /// `position` with choices that lead to `next`. Bits outside the cone stay false.
    pub fn spell_out(&self, position: &[u32], next: Option<&[u32]>) -> Position {
        let mut spelt = Position::with_capacity(self.bit_count);
        spelt.extend((0..self.bit_count).filter(|&bit| has_bit(position, bit)));
        let rules = self.choosing[..1 + usize::from(next.is_some())].concat();
        if !rules.is_empty() {
            let after = next.map_or(Bdd::TRUE, |next| cube(&self.bits, next, |slot| slot.next));
            let given = cube(&self.bits, position, |slot| slot.now).and(&after);
            let choices = Bdd::all(rules.iter().map(|rule| rule.simplify(&given))).path();
            spelt.extend(choices.iter().filter(|literal| literal.1).map(|literal| self.bit_of[literal.0.index()]));
        }
        spelt
    }
}

fn cube(bits: &[(Bit, Slot)], position: &[u32], var: impl Fn(Slot) -> Var) -> Bdd {
    Bdd::cube(bits.iter().map(|&(bit, slot)| (var(slot), has_bit(position, bit.index()))))
}
