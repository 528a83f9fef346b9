//! A model as the search by modes sees it: without the bits that nothing needs, and with the graph of its modes.

use std::rc::Rc;

use super::stages::Stages;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Part, Product, Renaming, Var, VarSet};
use crate::engine::symbolic::system::{Component, Components, Conjuncts, Graph, Role, StateLasso, Sticky, System};
use crate::{budget, tuning};

pub(crate) struct Plant {
    /// The model without its transient bits, other than those that are asked about.
    pub stages: Stages,
    pub system: Rc<System>,
    /// A graph on the sticky bits alone, which has every change of mode that the model has.
    pub modes: Graph,
    /// There are more modes than two faults at a time would give.
    pub has_many_modes: bool,
    /// The model with all its bits.
    whole: Rc<System>,
}

impl Plant {
    /// `conjuncts` are those of `model`, and `whole` is its system. The bits in `asked` are kept.
    pub fn new(model: &Component, conjuncts: &Conjuncts, whole: Rc<System>, asked: &VarSet) -> Plant {
        let sticky = conjuncts.sticky_bits();
        let Constraints { valid, fairness, .. } = &model.constraints;
        let needed: VarSet = fairness.iter().chain(&model.moves).flat_map(Bdd::support).collect();
        let is_spare = |slot: &Slot| {
            !(slot.is_frozen() || asked.contains(slot.now) || needed.contains(slot.now))
                && conjuncts.parts.iter().all(|part| !part.reads(slot.now))
        };
        // The validity of a value with a spare bit becomes a constraint on steps, from which that bit is quantified too.
        let spare: VarSet = model.slots.iter().filter(|slot| is_spare(slot)).map(|slot| slot.now).collect();
        let (bound, valid): (Vec<Bdd>, Vec<Bdd>) =
            valid.iter().cloned().partition(|bdd| bdd.support().iter().any(|&var| spare.contains(var)));
        let mut parts = conjuncts.parts.clone();
        parts.extend(bound.iter().map(|bdd| Part::new(bdd.rename(&whole.graph.prime))));
        let (gone, slots): (Vec<Slot>, Vec<Slot>) =
            model.slots.iter().partition(|slot| spare.contains(slot.now) && quantify(&mut parts, slot.next));
        let init = vec![whole.graph.init.exists(&gone.iter().map(|slot| slot.now).collect())];
        let trans = parts.into_iter().map(|part| part.bdd).collect();
        let constraints = Constraints { valid, init, invar: Vec::new(), trans, fairness: fairness.clone() };
        let mut component = Component::new(model.role, slots, constraints);
        component.moves = model.moves.clone();
        let (modes, stages) = (modes(conjuncts, &sticky, &whole.graph), Stages::new(component, sticky));
        let system = Rc::new(System::new(&Components::from_iter([stages.component.clone()])));
        let has_many_modes = modes.reachable().count(&modes.now) > (stages.sticky.len() + 1).pow(2).into();
        Plant { stages, system, modes, has_many_modes, whole }
    }

    /// The live states, which are also those of the whole model.
    pub fn live(&self) -> Bdd {
        let live = self.live_in(&self.system);
        [&self.system, &self.whole].iter().for_each(|system| system.adopt_live(&live));
        live
    }

    /// The live states of a `system` that has some of the plant's paths.
    pub fn live_in(&self, system: &System) -> Bdd {
        system.known_live().unwrap_or_else(|| {
            let graph = &self.system.graph;
            let reachable = self.stages.reachable(&Bdd::TRUE, graph);
            system.live_within(&graph.forget_free(&reachable).exists(&graph.transient))
        })
    }

    /// The run of the whole model that has the plant's bits as they are in `trace`, after `copy` is undone.
    ///
    /// The missing bits are transient, so each step can choose them anew. They may differ on entering a loop and on coming
    /// round it, and so its first round is written out.
    pub fn complete(&self, trace: &StateLasso, copy: &Renaming) -> StateLasso {
        let (whole, mut last) = (&self.whole.graph, None::<Bdd>);
        let mut fill = |states: &[Bdd]| -> Vec<Bdd> {
            let step = |state: &Bdd| {
                let set: VarSet =
                    state.path().into_iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
                let own = Bdd::cube(self.system.graph.now.vars().iter().map(|&var| (var, set.contains(copy.of(var)))));
                let possible = last.as_ref().map_or_else(|| whole.init.clone(), |last| whole.post(last));
                last.insert(whole.pick(&possible.and(&own))).clone()
            };
            states.iter().map(step).collect()
        };
        let mut prefix = Vec::new();
        for (states, times) in &trace.prefix {
            prefix.push((fill(states), 1));
            prefix.extend((*times > 1).then(|| (fill(states), times - 1)));
        }
        let (first, cycle) = (fill(&trace.cycle), fill(&trace.cycle));
        prefix.extend((first != cycle).then_some((first, 1)));
        StateLasso { prefix, cycle }
    }
}

/// Quantifies `var` out of `parts`, unless that would make them larger.
fn quantify(parts: &mut Vec<Part>, var: Var) -> bool {
    let readers: Vec<Bdd> = parts.iter().filter(|part| part.reads(var)).map(|part| part.bdd.clone()).collect();
    let nodes: usize = readers.iter().map(Bdd::size).sum();
    let without = budget::attempt(16 * nodes as u64 + 4096, || Bdd::all(readers).exists(&VarSet::from_iter([var])));
    let Some(without) = without.filter(|bdd| bdd.size() <= nodes) else { return false };
    parts.retain(|part| !part.reads(var));
    parts.push(Part::new(without));
    true
}

/// The graph of the `conjuncts` that read the next value of a `sticky` bit, with any values of the other bits. If that
/// is slow to find, each conjunct chooses those values for itself.
fn modes(conjuncts: &Conjuncts, sticky: &[Sticky], whole: &Graph) -> Graph {
    let slots: Vec<Slot> = sticky.iter().map(|bit| bit.slot).collect();
    let others = whole.slots.iter().filter(|slot| !slots.contains(slot));
    let others: VarSet = others.flat_map(|slot| [slot.now, slot.next]).collect();
    let changes = |part: &&Part| slots.iter().any(|slot| part.reads(slot.next));
    let valid = |part: &Part| Part::new(part.bdd.and(&conjuncts.valid(&part.support)));
    let parts: Vec<Part> = conjuncts.parts.iter().filter(changes).map(valid).collect();
    let jointly = || vec![Product::new(&parts, &[], others.vars()).apply(&Bdd::TRUE)];
    let trans = budget::attempt(tuning::conjunct_proof_effort(), jointly)
        .unwrap_or_else(|| parts.iter().map(|part| part.bdd.exists(&others)).collect());
    let constraints = Constraints { init: vec![whole.init.exists(&others)], trans, ..Constraints::default() };
    Graph::new(&Components::default().with(Component::new(Role::Model { total: false }, slots, constraints)))
}
