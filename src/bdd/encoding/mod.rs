//! A model's bits as BDD variables, and its circuit as BDDs. Both engines start from here.

mod localise;
mod merge;
mod order;
mod placement;
mod translate;
mod zip;

pub(crate) use localise::Census;
use rustc_hash::FxHashMap;
pub(crate) use translate::translate;

use crate::bdd::{self, Bdd, Place, Var, VarSet};
use crate::model::{Bit, Gate, Kind, Lit, Model, Position};
use crate::product::{Cone, Paths, Rules};
use crate::tuning;

/// The BDD variables of one bit, at this position and the next. A frozen bit has one for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub now: Var,
    pub next: Var,
}

impl Slot {
    pub fn new(place: Place) -> Slot {
        let now = Var::new(place);
        Slot { now, next: Var::new(Place::Beside(now)) }
    }

    /// One block at the bottom, with all present variables above all next ones. A relation is then a list of
    /// successors under a search tree, and the image of a few states touches only those.
    fn apart(count: usize) -> Vec<Slot> {
        let mut vars: Vec<Var> = Vec::new();
        for _ in 0..2 * count {
            vars.push(Var::new(vars.first().map_or(Place::Bottom, |&first| Place::Beside(first))));
        }
        vars.iter().zip(&vars[count..]).map(|(&now, &next)| Slot { now, next }).collect()
    }

    pub fn frozen(place: Place) -> Slot {
        let now = Var::new(place);
        Slot { now, next: now }
    }

    pub fn is_frozen(self) -> bool {
        self.now == self.next
    }

    /// Whether other variables lie between the two.
    pub fn is_apart(self) -> bool {
        self.next.level() > self.now.level() + 1
    }
}

/// The conjuncts of a cone's constraints. Those of `valid` and `invar` read one position and hold at all.
#[derive(Clone, Default)]
pub(crate) struct Constraints {
    pub valid: Vec<Bdd>,
    pub init: Vec<Bdd>,
    pub invar: Vec<Bdd>,
    pub trans: Vec<Bdd>,
    pub fairness: Vec<Bdd>,
}

pub(crate) struct Encoding<'m> {
    pub model: &'m Model,
    pub rules: Rules,
    /// By bit. A localised encoding has only those of its cone.
    slots: Vec<Option<Slot>>,
    /// The gates that were asked for so far.
    known: FxHashMap<Lit, Bdd>,
    local: Option<localise::Local>,
}

impl<'m> Encoding<'m> {
    /// Starts this thread's BDDs afresh, in the user's order if there is one, else in one derived from the model.
    pub fn new(model: &'m Model) -> Encoding<'m> {
        let rules = Rules::of(model);
        let families = order::derive(model, &rules);
        bdd::reset();
        bdd::set_reordering(model.order.is_empty() && tuning::use_sifting());
        let mut slots = vec![None; model.bit_count()];
        let unchanged = rules.unchanged_bits(model);
        for family in &families {
            let frozen = |bit: &Bit| model.owner(*bit).bits.iter().all(|bit| unchanged[bit.index()]);
            let scattered = |bit: &Bit| model.scattered.contains(&model.owners[bit.index()]) && !frozen(bit);
            let made = if model.order.is_empty() && family.iter().all(scattered) {
                Slot::apart(family.len())
            } else {
                family.iter().map(|bit| if frozen(bit) { Slot::frozen } else { Slot::new }(Place::Bottom)).collect()
            };
            for (bit, slot) in family.iter().zip(&made) {
                slot.now.join_family(made[0].now);
                slot.next.join_family(made[0].now);
                slots[bit.index()] = Some(*slot);
            }
        }
        Encoding { model, rules, slots, known: FxHashMap::default(), local: None }
    }

    pub fn slot(&self, bit: Bit) -> Slot {
        self.slots[bit.index()].expect("the encoding has the bit")
    }

    /// The variables of the inputs.
    pub fn inputs(&self) -> VarSet {
        let inputs = self.model.variables.iter().filter(|variable| variable.kind == Kind::Input);
        inputs.flat_map(|variable| &variable.bits).filter_map(|bit| Some(self.slots[bit.index()]?.now)).collect()
    }

    pub fn is_localised(&self) -> bool {
        self.local.is_some()
    }

    /// Whether `lit` can be encoded. A localised encoding has its roots, and what reads only the bits that it keeps.
    pub fn has(&self, lit: Lit) -> bool {
        let is_kept = |bit: Bit| self.slots[bit.index()].is_some();
        self.known.contains_key(&lit.positive()) || self.model.circuit.support([lit]).into_iter().all(is_kept)
    }

    pub fn lit(&mut self, lit: Lit) -> Bdd {
        self.lits(&[lit]).remove(0)
    }

    /// Asking for many at once computes the gates that they share once.
    pub fn lits(&mut self, lits: &[Lit]) -> Vec<Bdd> {
        let bdds = translate(&self.model.circuit, lits, |lit, gate| self.given(lit, gate));
        lits.iter().zip(&bdds).for_each(|(&lit, bdd)| self.remember(lit, bdd));
        bdds
    }

    fn given(&self, lit: Lit, gate: Gate) -> Option<Bdd> {
        // What is known comes first, since a localised encoding may have a root that is a bit without a slot.
        self.known.get(&lit).cloned().or_else(|| match gate {
            Gate::Now(bit) => Some(self.slot(bit).now.bdd()),
            Gate::Next(bit) => Some(self.slot(bit).next.bdd()),
            _ => None,
        })
    }

    fn remember(&mut self, lit: Lit, bdd: &Bdd) {
        self.known.insert(lit.positive(), bdd.clone().negate_if(lit.is_negated()));
    }

    /// The smallest part of the model that has the same `paths`, as far as `roots` can tell.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>, paths: Paths) -> Cone {
        let Some(local) = &self.local else { return Cone::new(self.model, &self.rules, roots, paths) };
        let mut cone = local.cone.clone();
        cone.paths = paths;
        cone
    }

    pub fn constraints(&mut self, cone: &Cone) -> Constraints {
        let model = self.model;
        if let Some(constraints) = self.local.as_ref().map(localise::Local::constraints) {
            return Constraints { fairness: self.lits(&cone.paths.fairness(model).collect::<Vec<_>>()), ..constraints };
        }
        let [init, invar, trans] = self.rules.select(|defined| cone.keeps_rule(defined));
        let valid = cone.variables().map(|id| model.variable(id).valid).filter(|&lit| lit != Lit::TRUE).collect();
        let sections: [Vec<Lit>; 5] = [valid, init, invar, trans, cone.paths.fairness(model).collect()];
        let roots = sections.concat();
        let mut bdds = translate::one_by_one(&model.circuit, &roots, |lit, gate| self.given(lit, gate));
        let [valid, init, invar, trans, fairness] = sections;
        let conjuncts = [valid, init, invar, trans].map(|lits| merge::merged(lits.into_iter().zip(&mut bdds)));
        let fairness: Vec<_> = fairness.into_iter().map(Some).zip(bdds).collect();
        for (lit, bdd) in conjuncts.iter().flatten().chain(&fairness) {
            lit.inspect(|&lit| self.remember(lit, bdd));
        }
        let plain = |section: Vec<(Option<Lit>, Bdd)>| section.into_iter().map(|entry| entry.1).collect();
        let ([valid, init, invar, trans], fairness) = (conjuncts.map(plain), plain(fairness));
        Constraints { valid, init, invar, trans, fairness }
    }

    /// The bits of one element of `states`. Those on which the set does not depend are false.
    pub fn position(&self, states: &Bdd) -> Position {
        let set: rustc_hash::FxHashSet<Var> = states.path().into_iter().filter(|l| l.1).map(|l| l.0).collect();
        let mut position = Position::with_capacity(self.slots.len());
        position
            .extend((0..self.slots.len()).filter(|&bit| self.slots[bit].is_some_and(|slot| set.contains(&slot.now))));
        position
    }
}
