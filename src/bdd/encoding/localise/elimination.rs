//! Bucket elimination (Dechter, "Bucket elimination: a unifying framework for reasoning", 1999): the factors that read
//! a signal are conjoined, and the signal is quantified.
//!
//! That is done only where the steps of the other signals do not depend on the signal's present value. To forget the
//! signal is then a bisimulation on the reachable states: each state can take exactly the steps that its image can. So
//! no run, dead end, branch or observation is lost or gained.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Factor, Network, Section, sorted};
use crate::bdd::{Bdd, Renaming, VarSet};
use crate::model::Kind;
use crate::{budget, tuning};

/// The conjunction of the factors that read one signal, by section.
struct Bucket<'n> {
    network: &'n Network,
    signal: usize,
    /// All that the factors read, the signal included.
    signals: Vec<usize>,
    init: Bdd,
    invar: Bdd,
    trans: Bdd,
}

impl Network {
    /// Eliminates all the signals that it can without making large factors, those with the narrowest buckets first. A
    /// signal that has to stay is tried again when its bucket has shrunk.
    pub fn eliminate(&mut self) {
        self.eliminate_if(|_| true);
    }

    /// The same for those signals alone that the invariants determine, so that the number of solutions is kept.
    pub fn eliminate_determined(&mut self) {
        self.eliminate_if(|Bucket { network, signal, signals, invar, .. }| {
            invar.and(&network.valid(signals)).determines(&network.present(&[*signal]))
        });
    }

    fn eliminate_if(&mut self, may_go: impl Fn(&Bucket) -> bool) {
        // For each signal, the width of its bucket at the last try, and its nodes unless the signal was found to
        // matter.
        let mut tried: Vec<Option<(usize, Option<usize>)>> = vec![None; self.signals.len()];
        let entry = |network: &Network, signal: usize| Reverse((network.bucket_width(signal), signal));
        let mut queue: BinaryHeap<_> = self.remaining().map(|signal| entry(self, signal)).collect();
        while let Some(Reverse((width, signal))) = queue.pop().filter(|next| next.0.0 <= tuning::widest_bucket()) {
            let (own, nodes) = (&self.signals[signal], self.bucket(signal).map(|entry| entry.1.nodes).sum());
            let is_no_better =
                tried[signal].is_some_and(|(wide, large)| width >= wide && large.is_none_or(|large| nodes >= large));
            if own.is_root || own.is_eliminated || is_no_better || width != self.bucket_width(signal) {
                continue;
            }
            let allowed = tuning::largest_factor().max(nodes);
            let without = || Some(Bucket::new(self, signal)).filter(&may_go)?.without_signal();
            let found = budget::attempt(tuning::bucket_effort_per_node() * allowed as u64, without);
            tried[signal] = Some((width, (!matches!(found, Some(None))).then_some(nodes)));
            let Some(replacements) = found.flatten().filter(|all| all.iter().all(|factor| factor.nodes <= allowed))
            else {
                continue;
            };
            let numbers: Vec<usize> = self.bucket(signal).map(|entry| entry.0).collect();
            let removed: Vec<Factor> = numbers.into_iter().map(|number| self.remove(number)).collect();
            replacements.into_iter().for_each(|factor| self.add(factor));
            self.signals[signal].is_eliminated = true;
            queue.extend(sorted(removed.iter().flat_map(Factor::signals)).into_iter().map(|other| entry(self, other)));
        }
    }

    /// The number of bits that the bucket of `signal` reads.
    fn bucket_width(&self, signal: usize) -> usize {
        let signals = sorted(self.bucket(signal).flat_map(|entry| entry.1.signals()));
        budget::spend(signals.len() as u64);
        self.width(&signals)
    }

    /// The conjunction of the factors of `section` that read one of `signals` and nothing else.
    pub fn unary(&self, section: Section, signals: &[usize]) -> Bdd {
        let on = |&signal: &usize| {
            let own = self.bucket(signal).map(|entry| entry.1);
            own.filter(move |factor| factor.section == section && factor.signals().all(|read| read == signal))
        };
        Bdd::all(signals.iter().flat_map(on).map(|factor| factor.bdd.clone()))
    }
}

impl<'n> Bucket<'n> {
    fn new(network: &'n Network, signal: usize) -> Bucket<'n> {
        let factors = network.bucket(signal).map(|entry| entry.1);
        let all = |section| Bdd::all(factors.clone().filter(|f| f.section == section).map(|f| f.bdd.clone()));
        Bucket {
            signals: sorted(factors.clone().flat_map(Factor::signals).chain([signal])),
            init: all(Section::Init),
            invar: all(Section::Invar).and(&network.signals[signal].valid),
            trans: all(Section::Trans),
            network,
            signal,
        }
    }

    /// The factors that say of the other signals what the bucket does, unless their steps depend on the signal. They
    /// are simplified by what the network says of each of those signals alone.
    fn without_signal(&self) -> Option<Vec<Factor>> {
        let Bucket { network, signal, signals, init, invar, trans } = self;
        let others: Vec<usize> = signals.iter().copied().filter(|other| other != signal).collect();
        let (own, valid) = (network.present(&[*signal]), network.valid(&others));
        let first = network.unary(Section::Init, &others).and(&valid);
        let starts = init.and(invar).and(&first);
        let mut factors = vec![network.factor(Section::Init, starts.exists(&own).simplify(&first))];

        let kind = network.signals[*signal].kind;
        if trans.is_true() && (kind != Kind::Frozen || network.bucket(*signal).all(|f| f.1.section == Section::Init)) {
            factors.truncate(usize::from(!init.is_true()));
            factors.push(network.factor(Section::Invar, invar.exists(&own).simplify(&valid)));
            return Some(factors);
        }
        let prime = network.prime(signals);
        let care = network.unary(Section::Trans, &others).and(&valid).and(&valid.rename(&prime));
        let steps = if kind == Kind::Input { trans.and(invar) } else { trans.and(&invar.rename(&prime)) }.and(&care);
        let later = network.slots(std::slice::from_ref(signal)).filter(|slot| !slot.is_frozen()).map(|slot| slot.next);
        let of_others = steps.exists(&later.collect());
        let projected = of_others.exists(&own);
        if kind == Kind::Input || projected == of_others {
            factors.push(network.factor(Section::Trans, projected.simplify(&care)));
            return Some(factors);
        }

        let reachable = self.reachable(&starts, &steps);
        let projected = reachable.and_exists(&of_others, &own);
        reachable.and(&projected).is_within(&of_others).then_some(())?;
        factors.push(network.factor(Section::Trans, projected.simplify(&care.and(&reachable.exists(&own)))));
        Some(factors)
    }

    /// Least fixpoint: the values that the signals which `steps` read at present can have together, if nothing but
    /// this bucket constrains them. The network has fewer runs, so this is an invariant of it.
    fn reachable(&self, starts: &Bdd, steps: &Bdd) -> Bdd {
        let network = self.network;
        let read = sorted(
            network
                .bucket(self.signal)
                .flat_map(|(_, factor)| match factor.section {
                    Section::Trans => factor.now.clone(),
                    _ => {
                        factor.now.iter().copied().filter(|&read| network.signals[read].kind == Kind::Frozen).collect()
                    }
                })
                .chain([self.signal]),
        );
        let is_state = |signal: &usize| read.contains(signal) && network.signals[*signal].kind != Kind::Input;
        let (state, rest): (Vec<usize>, Vec<usize>) = self.signals.iter().copied().partition(is_state);
        let unread: VarSet = network.slots(&rest).flat_map(|slot| [slot.now, slot.next]).collect();
        let leaving: VarSet = network.slots(&state).filter(|slot| !slot.is_frozen()).map(|slot| slot.now).collect();
        let unprime: Renaming = network.slots(&state).map(|slot| (slot.next, slot.now)).collect();
        let (steps, mut reached) = (steps.exists(&unread), starts.exists(&unread));
        loop {
            let more = reached.or(&reached.and_exists(&steps, &leaving).rename(&unprime));
            if more == std::mem::replace(&mut reached, more.clone()) {
                return reached;
            }
        }
    }
}
