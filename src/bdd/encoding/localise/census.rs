//! Counts the reachable states of a wide model, whose set has no BDD of a practical size.
//!
//! Whether a state can follow another depends on little of it, and that little becomes cut points: the *latches*. The
//! reachable states are then the first ones, and all those whose latches have a value that a step can lead to. So sets
//! are over the latches alone, and all other bits are quantified within a step. They come back only when the
//! constraints are [counted](bdd::count_conjunction).

use num_bigint::BigUint;

use super::network::{Network, Section, sorted};
use crate::bdd::encoding::Encoding;
use crate::bdd::{self, Bdd, FixedOrder, Product, Renaming, Var};
use crate::model::{Kind, VarId, Variable};
use crate::product::Paths;
use crate::{budget, tuning};

pub(crate) struct Census {
    /// The model, whose steps read only the latches of the state that they enter.
    network: Network,
    /// The cut points, and the frozen signals.
    latches: Vec<usize>,
    unprime: Renaming,
    image: Product,
}

impl Encoding<'_> {
    /// `None` unless the model is wide, its latches are few beside its bits, and it reads no generated state.
    pub fn census(&self) -> Option<Census> {
        let model = self.model;
        let cone = self.cone(model.signals.iter().flat_map(|signal| signal.term.lits()), Paths::Any);
        let is_counted_if_kept = |(id, variable): (u32, &Variable)| {
            variable.kind == Kind::Input || variable.bits.is_empty() || cone.keeps(VarId(id)) != variable.generated
        };
        if !self.is_wide(&cone) || !(0..).zip(&model.variables).all(is_counted_if_kept) {
            return None;
        }
        budget::phase("finding the latches");
        let _order = FixedOrder::hold();
        let (network, latches) = self.reduced(&cone, &[], |network| {
            network.join_steps();
            [network.of_kind(Kind::Frozen), network.cut_arrivals()].concat()
        })?;
        log::debug!("the model has {} latches in {} bits", network.width(&latches), model.bit_count());
        (network.width(&latches) as f64 <= model.bit_count() as f64 * tuning::localised_share()).then(|| Census {
            unprime: network.slots(&latches).map(|slot| (slot.next, slot.now)).collect(),
            image: network.clone().image(&latches, false),
            network,
            latches,
        })
    }
}

impl Census {
    /// The values of the latches that a step from a first state can lead to.
    pub fn second(&self) -> Bdd {
        self.network.clone().image(&self.latches, true).apply(&Bdd::TRUE).rename(&self.unprime)
    }

    /// Those that a step from a state with one of these `latches` can lead to. Some may belong to no state.
    pub fn post(&self, latches: &Bdd) -> Bdd {
        self.image.apply(latches).rename(&self.unprime)
    }

    /// A condition on a state: that no step leaves it.
    pub fn stuck(&self) -> Bdd {
        let network = &self.network;
        let state: Vec<usize> =
            network.remaining().filter(|&signal| network.signals[signal].kind != Kind::Input).collect();
        let (inputs, prime) = (network.of_kind(Kind::Input), network.prime(&state));
        let entered = network.section(Section::Invar).chain(network.each_valid(&state)).map(|rule| rule.rename(&prime));
        let steps = bdd::cluster(network.section(Section::Trans).chain(network.each_valid(&inputs)).chain(entered));
        let later = network.slots(&state).filter(|slot| !slot.is_frozen()).map(|slot| slot.next);
        let gone: Vec<Var> = later.chain(network.slots(&inputs).map(|slot| slot.now)).collect();
        !Product::new(&steps, &[], &gone).apply(&Bdd::TRUE)
    }

    /// The number of states that are first or have one of these `latches`, and that meet `condition`.
    pub fn count(&self, latches: &Bdd, condition: &Bdd) -> BigUint {
        budget::phase("counting states");
        let first = self.network.section(Section::Init).chain([!latches, condition.clone()]).collect();
        [first, vec![latches.clone(), condition.clone()]].map(|all| self.network.clone().count(all)).into_iter().sum()
    }
}

impl Network {
    fn of_kind(&self, kind: Kind) -> Vec<usize> {
        self.remaining().filter(|&signal| self.signals[signal].kind == kind).collect()
    }

    /// Joins the factors of `trans` that read the same signals at present, and quantifies their inputs.
    fn join_steps(&mut self) {
        let changing: Vec<bool> = self.signals.iter().map(|signal| signal.kind != Kind::Frozen).collect();
        for (mut inputs, factors) in self.groups_of_steps(&changing) {
            inputs.retain(|&signal| self.signals[signal].kind == Kind::Input);
            let all = factors.iter().map(|&number| self.get(number).bdd.clone()).chain(self.each_valid(&inputs));
            let join = || Bdd::all(all).exists(&self.present(&inputs));
            if let Some(steps) = budget::attempt(tuning::census_cut_effort(), join) {
                factors.into_iter().for_each(|number| drop(self.remove(number)));
                self.add(self.factor(Section::Trans, steps));
            }
        }
    }

    /// Makes each factor of `trans` read only a cut point of the state that it enters, and returns those.
    fn cut_arrivals(&mut self) -> Vec<usize> {
        let first = self.signals.len();
        for number in self.numbers(Section::Trans) {
            // Cuts are made at the present position, so the two positions change places meanwhile.
            let (entered, backwards) = (self.get(number).next.clone(), self.reversed(&self.get(number).bdd));
            let cut = budget::attempt(tuning::census_cut_effort(), || self.merging_cut(&backwards, entered.clone()));
            let backwards = match cut.flatten() {
                Some(cut) => self.add_cut_point(cut),
                None => self.add_copy(&backwards, &entered),
            };
            self.replace(number, self.factor(Section::Trans, self.reversed(&backwards)));
        }
        (first..self.signals.len()).collect()
    }

    /// `steps` with the present position and the next exchanged.
    fn reversed(&self, steps: &Bdd) -> Bdd {
        let read = self.read_by(steps);
        steps.rename(&self.slots(&read).flat_map(|slot| [(slot.now, slot.next), (slot.next, slot.now)]).collect())
    }

    /// The product that takes values of the `latches` to their next ones, through any state or through a `first` one.
    /// All other signals of that state are like inputs, and most are eliminated beforehand.
    fn image(mut self, latches: &[usize], first: bool) -> Product {
        for number in [self.numbers(Section::Init), self.numbers(Section::Invar)].concat() {
            let factor = self.remove(number);
            if first || factor.section == Section::Invar {
                self.add(self.factor(Section::Trans, factor.bdd));
            }
        }
        for (number, signal) in self.signals.iter_mut().enumerate() {
            signal.is_root = latches.contains(&number);
            signal.kind = if signal.is_root { signal.kind } else { Kind::Input };
        }
        self.eliminate();
        let remaining: Vec<usize> = self.remaining().collect();
        let steps = bdd::cluster(self.section(Section::Trans).chain(self.each_valid(&remaining)));
        let [leaving, wires] = [Kind::State, Kind::Input].map(|kind| self.present(&self.of_kind(kind)));
        Product::new(&steps, leaving.vars(), wires.vars())
    }

    /// The number of states that meet the invariants and `conditions`. A signal that the others determine is counted
    /// by leaving it out, which also takes away the logic that only computes it.
    fn count(mut self, conditions: Vec<Bdd>) -> BigUint {
        [self.numbers(Section::Init), self.numbers(Section::Trans)]
            .concat()
            .into_iter()
            .for_each(|number| drop(self.remove(number)));
        for signal in sorted(conditions.iter().flat_map(|condition| self.read_by(condition))) {
            self.signals[signal].is_root = true;
        }
        // Within one position a frozen signal is like any other, and its invariants must stay invariants.
        self.of_kind(Kind::Frozen).into_iter().for_each(|signal| self.signals[signal].kind = Kind::State);
        self.eliminate_determined();
        let state = self.of_kind(Kind::State);
        let all: Vec<Bdd> = self.section(Section::Invar).chain(self.each_valid(&state)).chain(conditions).collect();
        bdd::count_conjunction(&all, &self.present(&state))
    }
}
