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

use rustc_hash::FxHashMap;

use super::{Constraints, Encoding};
use crate::bdd::{Bdd, FixedOrder, Var};
use crate::model::{Bit, Lit, Model};
use crate::product::{Cone, CutPoints, Paths};
use crate::{budget, tuning};
pub(crate) use census::Census;
use network::{Network, Origin, Section};

/// The one cone of a localised encoding, with its constraints but without fairness.
pub(super) struct Local {
    pub cone: Cone,
    pub constraints: Constraints,
}

impl<'m> Encoding<'m> {
    /// Whether `cone` is worth localising. Interleaved components, tables and a given order all depend on the bits as
    /// they are.
    pub fn is_wide(&self, cone: &Cone) -> bool {
        let Model { moves, stutters, scattered, order, .. } = self.model;
        let is_plain = moves.is_empty() && stutters.is_none() && scattered.is_empty() && order.is_empty();
        tuning::use_localisation() && is_plain && cone.bits(self.model).count() >= tuning::localised_from_bits()
    }

    /// A copy of this localised encoding with only the runs that keep the values of `cube` for ever.
    pub fn confined(&self, cube: &Bdd) -> Encoding<'m> {
        let Local { cone, constraints } = self.local.as_ref().expect("the encoding is localised");
        let prime = self.slots.iter().flatten().map(|slot| (slot.now, slot.next)).collect();
        let care = cube.and(&cube.rename(&prime));
        let simplified = |rules: &[Bdd]| rules.iter().map(|rule| rule.simplify(&care)).collect::<Vec<_>>();
        let constraints = Constraints {
            init: simplified(&constraints.init),
            invar: [simplified(&constraints.invar), vec![cube.clone()]].concat(),
            trans: simplified(&constraints.trans),
            ..constraints.clone()
        };
        let mut cone = cone.clone();
        cone.total = false;
        let Encoding { model, rules, slots, known, .. } = self;
        let local = Some(Local { cone, constraints });
        Encoding { model, rules: rules.clone(), slots: slots.clone(), known: known.clone(), local }
    }

    /// An encoding on new variables that is bisimilar to this one as far as `roots` and fairness can tell. There is
    /// none unless it has far fewer bits than their cone.
    pub fn localised(&self, roots: &[Lit]) -> Option<Encoding<'m>> {
        let model = self.model;
        let cone = self.cone(roots.iter().copied(), Paths::Fair);
        let bits = cone.bits(model).count();
        budget::phase("localising the model");
        let all = roots.iter().copied().chain(Paths::Fair.fairness(model)).map(Lit::positive);
        let mut roots: Vec<Lit> = all.collect();
        roots.sort_unstable();
        roots.dedup();
        let _order = FixedOrder::hold();
        let mut network = Network::of(self, &cone, &roots);
        network.mark_roots();
        network.substitute();
        network.retime();
        network.move_to(&network.layout());
        network.eliminate();
        let left = network.width(&network.remaining().collect::<Vec<_>>());
        log::debug!("localisation leaves {left} of {bits} bits");
        if left as f64 > bits as f64 * tuning::localised_share() {
            return None;
        }
        Some(self.on_network(network, &cone, roots))
    }

    /// The encoding of what remains of the `network` of `cone`.
    fn on_network(&self, network: Network, cone: &Cone, roots: Vec<Lit>) -> Encoding<'m> {
        let model = self.model;
        let bits: FxHashMap<Var, Bit> = cone.bits(model).map(|bit| (self.slot(bit).now, bit)).collect();
        let (mut slots, mut circuit) = (vec![None; model.bit_count()], model.circuit.clone());
        let (mut kept, mut gates, mut valid) = (Vec::new(), Vec::new(), Vec::new());
        for signal in network.remaining().map(|signal| &network.signals[signal]) {
            valid.extend((!signal.valid.is_true()).then(|| signal.valid.clone()));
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
        let [init, invar, trans] =
            [Section::Init, Section::Invar, Section::Trans].map(|section| network.section(section).collect());
        let constraints = Constraints { valid, init, invar, trans, fairness: Vec::new() };
        let cone = cone.localised(kept, CutPoints::new(circuit, model.bit_count(), gates));
        let (known, local) = (roots.into_iter().zip(network.roots).collect(), Some(Local { cone, constraints }));
        Encoding { model, rules: self.rules.clone(), slots, known, local }
    }
}
