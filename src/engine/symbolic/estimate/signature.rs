//! Finds out which readings have the same effect on an estimate, without going through them one by one.
//!
//! The bits of a reading are decided in turn. The *signature* of a partial reading is the set of successor states
//! that fit it, less the variables that matter no more. If two partial readings have the same signature, then each
//! way to complete them leads to estimates that answer alike on every log.
//!
//! A plain signature has all kept variables, so the values of a sensor that the model reads all differ in it. A
//! *summary* has instead what follows from those variables: the values of the formula, and the live states one step
//! further on. These fix the present answer and all later ones. The summaries of a sensor that is only compared with
//! a threshold are then few, however many bits it has.

use rustc_hash::FxHashMap;

use super::filter::{Filter, Projection};
use super::{Estimate, OnlineObserver};
use crate::bdd::{Bdd, Place, Product, Var, VarSet};
use crate::input::log::Channel;
use crate::{budget, tuning};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    /// One for each image of the estimate.
    sets: Vec<Bdd>,
    /// That of the estimate. The next one follows from it, whatever is read.
    prior: Vec<Bdd>,
    is_plain: bool,
}

impl Signature {
    /// Whether no state fits the partial reading.
    pub fn is_empty(&self) -> bool {
        self.sets[0].is_false()
    }
}

/// Makes the signatures for one observer. The channels are decided in order, each from its highest bit down.
pub(crate) struct Signatures<'o> {
    observer: &'o OnlineObserver,
    channels: &'o [Channel],
    is_plain: bool,
    /// For each formula whose signatures are summaries, how they are made.
    summarisers: Vec<Option<Summariser>>,
    /// The definitions of the auxiliary variables, which are conjoined first.
    definitions: Vec<Condition>,
    /// By bit of a reading: that it is set.
    bits: FxHashMap<usize, Condition>,
}

struct Condition {
    states: Bdd,
    /// For each formula, the variables that no later condition reads, and that its signatures do not need.
    finished: Vec<VarSet>,
}

struct Summariser {
    /// The changing variables that are kept, and that the observation does not read.
    hidden: VarSet,
    relation: Product,
    /// A summary is one BDD. It has the successors where this variable is true, and elsewhere the formula's values.
    part: Var,
    /// The variable that has the formula's value.
    value: Var,
}

impl<'o> Signatures<'o> {
    pub fn new(observer: &'o OnlineObserver, channels: &'o [Channel]) -> Self {
        let summarising = budget::attempt(tuning::monitor_summary_effort(), || Self::build(observer, channels, false));
        summarising.unwrap_or_else(|| Self::build(observer, channels, true))
    }

    fn build(observer: &'o OnlineObserver, channels: &'o [Channel], is_plain: bool) -> Self {
        let read: VarSet = observer.observation.iter().flat_map(Bdd::support).collect();
        let summariser = |filter| if is_plain { None } else { Summariser::new(filter, &read) };
        let summarisers: Vec<_> = observer.filters.iter().map(summariser).collect();
        let (mut functions, mut definitions) = (observer.observation.clone(), Vec::new());
        for channel in channels.iter().filter(|channel| !is_plain && channel.lits.len() > tuning::monitor_narrow_bits())
        {
            definitions.extend(replace_by_variables(&mut functions[channel.bits()]));
        }

        let order: Vec<usize> = channels.iter().flat_map(|channel| channel.bits().rev()).collect();
        let conditions: Vec<&Bdd> = definitions.iter().chain(order.iter().map(|&bit| &functions[bit])).collect();
        let mut last_reader: FxHashMap<Var, usize> = FxHashMap::default();
        for (number, condition) in conditions.iter().enumerate() {
            last_reader.extend(condition.support().into_iter().map(|var| (var, number)));
        }
        let needed = |(filter, summariser): (&Filter, &Option<Summariser>)| -> VarSet {
            let summarised: VarSet = filter.changing.iter().filter(|_| summariser.is_some()).map(|s| s.now).collect();
            filter.kept.vars().iter().copied().filter(|&var| !summarised.contains(var)).collect()
        };
        let needed: Vec<VarSet> = observer.filters.iter().zip(&summarisers).map(needed).collect();
        let mut conditions = conditions.into_iter().enumerate().map(|(number, states)| {
            let last_read: Vec<Var> = states.support().into_iter().filter(|var| last_reader[var] == number).collect();
            let finished = |needed: &VarSet| last_read.iter().copied().filter(|&var| !needed.contains(var)).collect();
            Condition { states: states.clone(), finished: needed.iter().map(finished).collect() }
        });
        let definitions = conditions.by_ref().take(definitions.len()).collect();
        let bits = order.into_iter().zip(conditions).collect();
        Signatures { observer, channels, is_plain, summarisers, definitions, bits }
    }

    /// The signature before any bit of the reading after `from` is decided. Once a summary has cost too much, this
    /// and all later signatures are plain.
    pub fn undecided(&mut self, from: &Estimate) -> Signature {
        let mut sets = self.observer.images(from, &Bdd::TRUE, Projection::Observed);
        if !self.is_plain {
            match budget::attempt(tuning::monitor_summary_effort(), || self.summarise(&sets)) {
                Some(summaries) => sets = summaries,
                None => *self = Self::build(self.observer, self.channels, true),
            }
        }
        Signature { sets, prior: from.prior.clone(), is_plain: self.is_plain }
    }

    /// The signature once the next `bit` has this `value`.
    pub fn decide(&self, signature: &Signature, bit: usize, value: bool) -> Signature {
        let sets = self.bits[&bit].narrow(&signature.sets, value);
        Signature { sets, prior: signature.prior.clone(), is_plain: signature.is_plain }
    }

    fn summarise(&self, sets: &[Bdd]) -> Vec<Bdd> {
        let formulas = self.observer.filters.iter().zip(&self.summarisers).cycle();
        let summaries = sets.iter().zip(formulas).map(|(set, (filter, summariser))| match summariser {
            Some(summariser) => summariser.summarise(set, &filter.truth),
            None => set.clone(),
        });
        self.definitions.iter().fold(summaries.collect(), |sets, definition| definition.narrow(&sets, true))
    }
}

impl Condition {
    fn narrow(&self, sets: &[Bdd], value: bool) -> Vec<Bdd> {
        let states = self.states.clone().negate_if(!value);
        sets.iter().zip(self.finished.iter().cycle()).map(|(set, finished)| set.and_exists(&states, finished)).collect()
    }
}

impl Summariser {
    /// There is none if the live states are not all known, or if the observation reads no kept variable anyway.
    fn new(filter: &Filter, read: &VarSet) -> Option<Summariser> {
        let kept = || filter.changing.iter().map(|slot| slot.now).filter(|&var| filter.kept.contains(var));
        if !filter.liveness.is_known() || !kept().any(|var| read.contains(var)) {
            return None;
        }
        let hidden: VarSet = kept().filter(|&var| !read.contains(var)).collect();
        let (value, part) = (Var::new(Place::Top), Var::new(Place::Top));
        Some(Summariser { relation: filter.plan_relation(&hidden), hidden, part, value })
    }

    /// The `states` must be live.
    fn summarise(&self, states: &Bdd, truth: &Bdd) -> Bdd {
        let values = states.and_exists(&self.value.bdd().iff(truth), &self.hidden);
        self.part.bdd().ite(&self.relation.apply(states), &values)
    }
}

/// Replaces the `bits` of a computed number, such as `level / 10`, by auxiliary variables, and returns their
/// definitions. Otherwise `level` could not be quantified before the last bit is decided. The new variables are
/// spread evenly among those that the number reads, which lie with their highest bits on top.
fn replace_by_variables(bits: &mut [Bdd]) -> Vec<Bdd> {
    let mut read = bits.iter().flat_map(Bdd::support).collect::<VarSet>().vars().to_vec();
    read.sort_by_cached_key(|var| var.level());
    let width = bits.len();
    let computed = bits.iter_mut().rev().enumerate().filter(|(_, bit)| bit.support().len() > 1);
    let define = |(rank, bit): (usize, &mut Bdd)| {
        let auxiliary = Var::new(Place::Below(read[((rank + 1) * read.len() - 1) / width])).bdd();
        std::mem::replace(bit, auxiliary.clone()).iff(&auxiliary)
    };
    computed.map(define).collect()
}
