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

use rustc_hash::FxHashMap;

use super::{Constraints, Encoding};
use crate::bdd::{Bdd, FixedOrder, Var};
use crate::model::{Bit, Lit, Model};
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
    /// Whether `cone` is worth localising. Interleaved components, tables and a given order all depend on the bits as
    /// they are.
    pub fn is_wide(&self, cone: &Cone) -> bool {
        let Model { moves, stutters, scattered, order, .. } = self.model;
        let is_plain = moves.is_empty() && stutters.is_none() && scattered.is_empty() && order.is_empty();
        tuning::use_localisation() && is_plain && cone.bits(self.model).count() >= tuning::localised_from_bits()
    }

    /// An encoding on new variables that is bisimilar to this one as far as `roots` and fairness can tell. There is
    /// none unless it has far fewer bits than their cone.
    pub fn localised(&self, roots: &[Lit]) -> Option<Encoding<'m>> {
        let (cone, roots) = (self.cone(roots.iter().copied(), Paths::Fair), self.with_fairness(roots));
        let bits: FxHashMap<Var, Bit> = cone.bits(self.model).map(|bit| (self.slot(bit).now, bit)).collect();
        budget::phase("localising the model");
        let _order = FixedOrder::hold();
        let mut network = Network::of(self, &cone, &roots);
        network.mark_roots();
        network.substitute();
        network.retime();
        network.move_to(&network.layout());
        network.eliminate();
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
