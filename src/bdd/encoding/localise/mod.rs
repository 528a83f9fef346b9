//! Localisation: an encoding of a wide model that has only what one question needs, and is still exact.
//!
//! Most bits of such a model are outputs that constraints fix or bound within one step. The cone becomes a `network`
//! of small constraints. It gets `cut_points` for what the question and the next step read of those outputs, and the
//! outputs then go by `elimination`. What is left is mostly latches, and gets a `layout` of its own.

mod census;
mod cut_points;
mod elimination;
mod layout;
mod network;
mod substitution;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Constraints, Encoding};
use crate::bdd::{Bdd, FixedOrder, Var};
use crate::model::{Bit, Gate, Lit, Model};
use crate::product::{Cone, CutPoints, Paths};
use crate::{budget, tuning};
pub(crate) use census::Census;
use network::{Network, Origin, Section, sorted};

/// What a localised encoding is made of.
pub(super) struct Local {
    /// Its one cone.
    pub cone: Cone,
    network: Network,
    /// The bit of each variable of the plain encoding, in whose terms cut points are defined.
    bits: FxHashMap<Var, Bit>,
}

impl Local {
    /// The constraints of the cone, without fairness.
    pub fn constraints(&self) -> Constraints {
        let network = &self.network;
        let valid = network.each_valid(&network.remaining().collect::<Vec<_>>()).collect();
        let [init, invar, trans] =
            [Section::Init, Section::Invar, Section::Trans].map(|section| network.section(section).collect());
        Constraints { valid, init, invar, trans, fairness: Vec::new() }
    }
}

impl<'m> Encoding<'m> {
    /// Whether `cone` is worth localising: it has many bits, and a good part of them are outputs.
    /// Interleaved components, tables and a given order all depend on the bits as they are.
    pub fn is_wide(&self, cone: &Cone) -> bool {
        let Model { moves, stutters, scattered, order, .. } = self.model;
        let is_plain = moves.is_empty() && stutters.is_none() && scattered.is_empty() && order.is_empty();
        let bits = cone.bits(self.model).count();
        let is_large = tuning::use_localisation() && is_plain && bits >= tuning::localised_from_bits();
        is_large && !self.binds_more_than(cone, (bits as f64 * tuning::localised_bound_share()) as usize)
    }

    /// Whether more than `most` bits of `cone` are unlikely to be eliminated, because a step sets them or a wide
    /// constraint on steps reads them.
    fn binds_more_than(&self, cone: &Cone, most: usize) -> bool {
        let circuit = &self.model.circuit;
        let kept = self.rules.sections[2].iter().filter(|rule| cone.keeps_rule(rule.defines));
        let steps: Vec<Lit> = kept.map(|rule| rule.holds).collect();
        let set = |lit| if let Gate::Next(bit) = circuit.gate(lit) { Some(bit) } else { None };
        let mut bound: FxHashSet<Bit> = circuit.fan_in(steps.clone()).into_iter().filter_map(set).collect();
        steps.into_iter().any(|step| {
            let read = circuit.support([step]);
            budget::spend(read.len() as u64);
            if read.len() > tuning::widest_bucket() {
                bound.extend(read);
            }
            bound.len() > most
        })
    }

    /// An encoding on new variables that is bisimilar to this one as far as `roots` and fairness can tell. There is
    /// none unless it has far fewer bits than their cone.
    pub fn localised(&self, roots: &[Lit]) -> Option<Encoding<'m>> {
        let (cone, roots) = (self.cone(roots.iter().copied(), Paths::Fair), self.with_fairness(roots));
        let bits: FxHashMap<Var, Bit> = cone.bits(self.model).map(|bit| (self.slot(bit).now, bit)).collect();
        budget::phase("localising the model");
        let _order = FixedOrder::hold();
        let (network, ()) = self.reduced(&cone, &roots, Network::eliminate)?;
        let left = network.width(&network.remaining().collect::<Vec<_>>());
        log::debug!("localisation leaves {left} of {} bits", bits.len());
        let is_small = left as f64 <= bits.len() as f64 * tuning::localised_share();
        is_small.then(|| self.on_network(Local { cone, network, bits }, roots))
    }

    /// This localised encoding with only the runs that keep the values of `cube` for ever, localised once more. The
    /// signals of the cube stay, so that a run is completed with those values.
    pub fn confined(&mut self, cube: &Bdd, roots: &[Lit]) -> Encoding<'m> {
        let roots = self.with_fairness(roots);
        let conditions = self.lits(&roots);
        let Local { cone, network, bits } = self.local.as_ref().expect("the encoding is localised");
        let (mut cone, mut network, _order) = (cone.clone(), network.clone(), FixedOrder::hold());
        cone.total = false;
        network.confine(cube);
        let read = sorted(conditions.iter().chain([cube]).flat_map(|condition| network.read_by(condition)));
        network.signals.iter_mut().enumerate().for_each(|(number, signal)| signal.is_root = read.contains(&number));
        network.roots = conditions;
        network.eliminate();
        self.on_network(Local { cone, network, bits: bits.clone() }, roots)
    }

    /// The network of `cone` with its cut points and its layout, after `reduce`. There is none if that takes too long.
    fn reduced<T>(&self, cone: &Cone, roots: &[Lit], reduce: impl FnOnce(&mut Network) -> T) -> Option<(Network, T)> {
        let allowed = |per_bit: u64| per_bit.saturating_mul(cone.bits(self.model).count() as u64 + 1);
        let mut network =
            budget::attempt(allowed(tuning::network_effort_per_bit()), || Network::of(self, cone, roots))?;
        budget::attempt(allowed(tuning::localisation_effort_per_bit()), || {
            network.mark_roots();
            network.substitute();
            network.retime();
            network.move_to(&network.layout());
            let found = reduce(&mut network);
            (network, found)
        })
    }

    /// The gates of `roots` and of the fairness conditions, each once.
    fn with_fairness(&self, roots: &[Lit]) -> Vec<Lit> {
        let all = roots.iter().copied().chain(Paths::Fair.fairness(self.model));
        all.map(Lit::positive).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The encoding of what remains of a network. Its cone is cut down to that.
    fn on_network(&self, mut local: Local, roots: Vec<Lit>) -> Encoding<'m> {
        let (model, Local { network, bits, .. }) = (self.model, &local);
        let (mut slots, mut circuit) = (vec![None; model.bit_count()], model.circuit.clone());
        let (mut kept, mut gates) = (Vec::new(), Vec::new());
        for signal in network.remaining().map(|signal| &network.signals[signal]) {
            let own = signal.slots.iter().copied().map(Some);
            match &signal.origin {
                &Origin::Variable(id) => {
                    kept.push(id);
                    model.variable(id).bits.iter().zip(own).for_each(|(bit, slot)| slots[bit.index()] = slot);
                }
                Origin::CutPoint(functions) => {
                    gates.extend(functions.iter().map(|bdd| bdd.to_gates(&mut circuit, |var| bits[&var])));
                    slots.extend(own);
                }
            }
        }
        let known = roots.into_iter().zip(network.roots.clone()).collect();
        local.cone = local.cone.localised(kept, CutPoints::new(circuit, model.bit_count(), gates));
        Encoding { model, rules: self.rules.clone(), slots, known, local: Some(local) }
    }
}
