//! A cone as a constraint network: its variables, and many small BDDs that each read a few of them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::bdd::encoding::{Encoding, Slot, translate};
use crate::bdd::{Bdd, Place, Renaming, Var, VarSet};
use crate::model::{Bit, Constraint, Gate, Kind, Lit, VarId};
use crate::product::Cone;

/// A variable of the model, or a cut point.
#[derive(Clone)]
pub(super) struct Signal {
    pub origin: Origin,
    pub kind: Kind,
    /// Least significant first.
    pub slots: Vec<Slot>,
    pub valid: Bdd,
    /// The question reads it, so it must stay.
    pub is_root: bool,
    pub is_eliminated: bool,
    /// The factors that read it. Some of them may have been removed.
    readers: Vec<usize>,
}

#[derive(Clone)]
pub(super) enum Origin {
    Variable(VarId),
    /// The function of one position that each bit is equal to, on the variables of the plain encoding.
    CutPoint(Vec<Bdd>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Init,
    Invar,
    Trans,
}

/// One conjunct of a section.
#[derive(Clone)]
pub(super) struct Factor {
    pub section: Section,
    pub bdd: Bdd,
    pub nodes: usize,
    /// The signals that it reads at the present position and at the next, in ascending order. A frozen one is read
    /// at the present.
    pub now: Vec<usize>,
    pub next: Vec<usize>,
}

impl Factor {
    /// Each signal that it reads. One that is read at both positions comes twice.
    pub fn signals(&self) -> impl Iterator<Item = usize> + '_ {
        self.now.iter().chain(&self.next).copied()
    }
}

/// Signals and factors are known by their numbers, which stay as they are when others are removed.
#[derive(Clone, Default)]
pub(super) struct Network {
    pub signals: Vec<Signal>,
    factors: Vec<Option<Factor>>,
    /// The signal of each BDD variable, and whether that variable is for the next position.
    owners: FxHashMap<Var, (usize, bool)>,
    /// The conditions that the question reads.
    pub roots: Vec<Bdd>,
    /// Each signal that the model assigns within one position, with the factor of that assignment.
    pub definitions: Vec<(usize, usize)>,
}

impl Network {
    /// The network of `cone`.
    ///
    /// A bit that an invariant fixes is replaced by its value wherever else it is read. That takes the failure modes
    /// of a component out of the constraints if the component is declared sound.
    pub fn of(encoding: &Encoding, cone: &Cone, roots: &[Lit]) -> Network {
        let (model, mut network) = (encoding.model, Network::default());
        let [init, invar, trans] = encoding.rules.sections.each_ref().map(|rules| {
            rules.iter().filter(|rule| cone.keeps_rule(rule.defines)).copied().collect::<Vec<Constraint>>()
        });
        let fixes = |rule: &Constraint| match model.circuit.gate(rule.holds) {
            Gate::Now(bit) => Some((bit, !rule.holds.is_negated())),
            _ => None,
        };
        let fixed: FxHashMap<Bit, bool> = invar.iter().filter_map(fixes).collect();
        let encode = |lits: &[Lit]| {
            translate(&model.circuit, lits, |_, gate| match gate {
                Gate::Now(bit) | Gate::Next(bit) if fixed.contains_key(&bit) => Some(Bdd::constant(fixed[&bit])),
                Gate::Now(bit) => Some(encoding.slot(bit).now.bdd()),
                Gate::Next(bit) => Some(encoding.slot(bit).next.bdd()),
                _ => None,
            })
        };

        let valid = encode(&cone.variables().map(|id| model.variable(id).valid).collect::<Vec<_>>());
        for (id, valid) in cone.variables().zip(valid) {
            let variable = model.variable(id);
            let value = |bit: &Bit| Some((encoding.slot(*bit).now, *fixed.get(bit)?));
            let valid = valid.and(&Bdd::cube(variable.bits.iter().filter_map(value)));
            let slots: Vec<Slot> = variable.bits.iter().map(|&bit| encoding.slot(bit)).collect();
            let kind = if slots.iter().any(|slot| slot.is_frozen()) { Kind::Frozen } else { variable.kind };
            network.add_signal(Origin::Variable(id), kind, slots, valid);
        }
        for (section, rules) in [(Section::Init, init), (Section::Invar, invar), (Section::Trans, trans)] {
            let mut assignments: BTreeMap<VarId, Vec<Bdd>> = BTreeMap::new();
            for (rule, bdd) in rules.iter().zip(encode(&rules.iter().map(|rule| rule.holds).collect::<Vec<_>>())) {
                match rule.defines.filter(|_| section == Section::Invar) {
                    Some(id) => assignments.entry(id).or_default().push(bdd),
                    None => network.add(network.factor(section, bdd)),
                }
            }
            for (id, parts) in assignments {
                let (factor, first) = (network.factor(section, Bdd::all(parts)), model.variable(id).bits.first());
                let signal = first.map(|&bit| network.owners[&encoding.slot(bit).now].0);
                let defined = signal.filter(|signal| factor.now.contains(signal));
                network.definitions.extend(defined.map(|signal| (signal, network.factors.len())));
                network.add(factor);
            }
        }
        Network { roots: encode(roots), ..network }
    }

    pub fn add_signal(&mut self, origin: Origin, kind: Kind, slots: Vec<Slot>, valid: Bdd) {
        let number = self.signals.len();
        for slot in &slots {
            self.owners.extend([(slot.next, (number, true)), (slot.now, (number, false))]);
        }
        let readers = Vec::new();
        self.signals.push(Signal { origin, kind, slots, valid, is_root: false, is_eliminated: false, readers });
    }

    /// The factor for `bdd`, which is not yet part of the network.
    pub fn factor(&self, section: Section, bdd: Bdd) -> Factor {
        let mut sides = [Vec::new(), Vec::new()];
        for var in bdd.support() {
            let (signal, is_next) = self.owners[&var];
            sides[usize::from(is_next)].push(signal);
        }
        let [now, next] = sides.map(sorted);
        Factor { section, nodes: bdd.size(), bdd, now, next }
    }

    /// The signals that a function reads.
    pub fn read_by(&self, condition: &Bdd) -> Vec<usize> {
        sorted(condition.support().iter().map(|var| self.owners[var].0))
    }

    /// Moves the signals in `order` to new variables under all others, the first of them on top.
    pub fn move_to(&mut self, order: &[usize]) {
        let mut moves = Vec::new();
        for &number in order {
            let signal = &mut self.signals[number];
            let make = if signal.kind == Kind::Frozen { Slot::frozen } else { Slot::new };
            let made: Vec<Slot> = signal.slots.iter().map(|_| make(Place::Bottom)).collect();
            for (slot, new) in signal.slots.iter_mut().rev().zip(&made) {
                [new.now, new.next].into_iter().for_each(|var| var.join_family(made[0].now));
                self.owners.extend([(new.next, (number, true)), (new.now, (number, false))]);
                moves.extend([(slot.now, new.now), (slot.next, new.next)]);
                *slot = *new;
            }
        }
        let moves: Renaming = moves.into_iter().collect();
        let valid = self.signals.iter_mut().map(|signal| &mut signal.valid);
        valid.chain(&mut self.roots).for_each(|bdd| *bdd = bdd.rename(&moves));
        for factor in self.factors.iter_mut().flatten() {
            factor.bdd = factor.bdd.rename(&moves);
            factor.nodes = factor.bdd.size();
        }
    }

    /// Leaves the signals of `cube` only their values in it, which then stand in for them in all factors.
    pub fn confine(&mut self, cube: &Bdd) {
        let values = cube.path();
        for &(var, value) in &values {
            let valid = &mut self.signals[self.owners[&var].0].valid;
            *valid = valid.and(&var.bdd().negate_if(!value));
        }
        let signals = self.read_by(cube);
        let both = cube.and(&cube.rename(&self.prime(&signals)));
        let vars: VarSet = both.support().into_iter().collect();
        for number in sorted(signals.iter().flat_map(|&signal| self.bucket(signal)).map(|entry| entry.0)) {
            let Factor { section, bdd, .. } = self.remove(number);
            self.add(self.factor(section, bdd.and_exists(&both, &vars)));
        }
    }

    pub fn add(&mut self, factor: Factor) {
        if !factor.bdd.is_true() {
            sorted(factor.signals())
                .into_iter()
                .for_each(|signal| self.signals[signal].readers.push(self.factors.len()));
            self.factors.push(Some(factor));
        }
    }

    /// Gives `factor` the number of another, which is removed.
    pub fn replace(&mut self, number: usize, factor: Factor) {
        for signal in sorted(self.remove(number).signals()) {
            self.signals[signal].readers.retain(|&reader| reader != number);
        }
        sorted(factor.signals()).into_iter().for_each(|signal| self.signals[signal].readers.push(number));
        self.factors[number] = Some(factor);
    }

    pub fn get(&self, number: usize) -> &Factor {
        self.factors[number].as_ref().expect("the factor has not been removed")
    }

    pub fn remove(&mut self, number: usize) -> Factor {
        self.factors[number].take().expect("a factor is removed once")
    }

    pub fn factors(&self) -> impl Iterator<Item = (usize, &Factor)> {
        self.factors.iter().enumerate().filter_map(|(number, factor)| Some((number, factor.as_ref()?)))
    }

    /// The numbers of the factors of `section`.
    pub fn numbers(&self, section: Section) -> Vec<usize> {
        self.factors().filter(|entry| entry.1.section == section).map(|entry| entry.0).collect()
    }

    pub fn section(&self, section: Section) -> impl Iterator<Item = Bdd> + '_ {
        self.factors().filter(move |entry| entry.1.section == section).map(|entry| entry.1.bdd.clone())
    }

    /// The connected groups of those signals `among` the marked ones that steps read at present, each with the factors
    /// of `trans` that read it.
    pub fn groups_of_steps(&self, among: &[bool]) -> Vec<(Vec<usize>, Vec<usize>)> {
        let (mut unvisited, mut groups) = (among.to_vec(), Vec::new());
        for seed in 0..among.len() {
            let (mut todo, mut signals, mut factors) = (vec![seed], Vec::new(), Vec::new());
            while let Some(signal) = todo.pop() {
                if std::mem::take(&mut unvisited[signal]) {
                    signals.push(signal);
                    let leaves =
                        |entry: &(usize, &Factor)| entry.1.section == Section::Trans && entry.1.now.contains(&signal);
                    for (number, factor) in self.bucket(signal).filter(leaves) {
                        factors.push(number);
                        todo.extend(&factor.now);
                    }
                }
            }
            groups.extend((!factors.is_empty()).then(|| (signals, sorted(factors))));
        }
        groups
    }

    /// The factors that read `signal`: its *bucket*.
    pub fn bucket(&self, signal: usize) -> impl Iterator<Item = (usize, &Factor)> + Clone {
        self.signals[signal].readers.iter().filter_map(|&number| Some((number, self.factors[number].as_ref()?)))
    }

    /// The signals that have not been eliminated.
    pub fn remaining(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.signals.len()).filter(|&signal| !self.signals[signal].is_eliminated)
    }

    /// Whether a step reads `signal` at the position that it leaves, and at the one that it enters.
    pub fn is_read_by_steps(&self, signal: usize) -> [bool; 2] {
        let steps = || self.bucket(signal).map(|entry| entry.1).filter(|factor| factor.section == Section::Trans);
        [steps().any(|factor| factor.now.contains(&signal)), steps().any(|factor| factor.next.contains(&signal))]
    }

    pub fn width(&self, signals: &[usize]) -> usize {
        signals.iter().map(|&signal| self.signals[signal].slots.len()).sum()
    }

    pub fn slots<'a>(&'a self, signals: &'a [usize]) -> impl Iterator<Item = Slot> + 'a {
        signals.iter().flat_map(|&signal| self.signals[signal].slots.iter().copied())
    }

    /// The variables of `signals` at the present position.
    pub fn present(&self, signals: &[usize]) -> VarSet {
        self.slots(signals).map(|slot| slot.now).collect()
    }

    pub fn prime(&self, signals: &[usize]) -> Renaming {
        self.slots(signals).map(|slot| (slot.now, slot.next)).collect()
    }

    /// The condition that each of `signals` has a value of its type.
    pub fn valid(&self, signals: &[usize]) -> Bdd {
        Bdd::all(self.each_valid(signals))
    }

    pub fn each_valid<'a>(&'a self, signals: &'a [usize]) -> impl Iterator<Item = Bdd> + 'a {
        signals.iter().map(|&signal| self.signals[signal].valid.clone()).filter(|valid| !valid.is_true())
    }
}

/// The `numbers` in ascending order, each once.
pub(super) fn sorted(numbers: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut numbers: Vec<usize> = numbers.into_iter().collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
