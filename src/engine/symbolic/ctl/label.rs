//! The states in which each subformula is true. A label reads no input, since inputs belong to the steps.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::LeafLabels;
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::symbolic::system::System;
use crate::logic::{Ctl, CtlNode};

/// Labels one system: the model, and the observers and clocks of the K's. Every set is exact on the reachable fair
/// states.
pub(super) struct Labeller<'a> {
    pub leaves: &'a LeafLabels<'a>,
    pub system: Rc<System>,
    /// A superset of the reachable states. The fixpoints stay inside it.
    care: Bdd,
    fair: OnceCell<Bdd>,
    worlds: OnceCell<Bdd>,
    /// The labels of the temporal operators.
    fixpoints: FxHashMap<Ctl, Bdd>,
}

impl<'a> Labeller<'a> {
    pub fn new(leaves: &'a LeafLabels<'a>, system: Rc<System>, care: Bdd) -> Self {
        let (fair, worlds, fixpoints) = Default::default();
        Labeller { leaves, system, care, fair, worlds, fixpoints }
    }

    /// A labeller whose fixpoints stay inside the reachable states.
    pub fn on_reachable(leaves: &'a LeafLabels<'a>, system: Rc<System>) -> Self {
        let graph = &system.graph;
        let care = graph.forget_free(&graph.reachable()).exists(&graph.transient);
        Labeller::new(leaves, system, care)
    }

    /// The states that count: those that start a fair path, or all if paths may be finite.
    pub fn fair(&self) -> &Bdd {
        self.fair.get_or_init(|| {
            let model = &self.leaves.slice.system;
            // Observers and clocks never block a path, so the live states of the model serve for the product too.
            let live = match () {
                () if self.leaves.model.finite_paths => Bdd::TRUE,
                () if Rc::ptr_eq(model, &self.system) => model.live_within(&self.care),
                () => model.live(),
            };
            self.leaves.forget_inputs(&live.and(&self.system.graph.valid_free)).and(&self.care)
        })
    }

    /// What a `K` ranges over: exactly the reachable fair states.
    pub fn worlds(&self) -> &Bdd {
        self.worlds.get_or_init(|| self.leaves.forget_inputs(&self.system.graph.reachable()).and(self.fair()))
    }

    /// The fair states in which `formula` is true, with the labeller that now has the labels behind them.
    pub fn with_fair_states(mut self, formula: &Ctl) -> (Self, Bdd) {
        let states = self.states(formula).and(self.fair());
        (self, states)
    }

    pub fn states(&mut self, formula: &Ctl) -> Bdd {
        self.states_among(formula, &Bdd::TRUE)
    }

    /// The same, but exact only on the `needed` states. A `K` under a guard then looks at few worlds.
    pub fn states_among(&mut self, formula: &Ctl, needed: &Bdd) -> Bdd {
        let parts = formula.subformulas_through(|part| self.is_about_the_present(part));
        let needs = self.needs(&parts, needed);
        let mut labels: FxHashMap<Ctl, Bdd> = FxHashMap::default();
        for part in parts {
            let of = |f: &Ctl| labels[&f.positive()].clone().negate_if(f.is_negated());
            let label = match part.node() {
                CtlNode::Atom(lit) => self.leaves.atoms[lit].clone(),
                CtlNode::And(all) => Bdd::all(all.iter().map(of)),
                CtlNode::Xor([f, g]) => of(f).xor(&of(g)),
                CtlNode::Knows(..) if !self.is_about_the_present(&part) => self.leaves.meanings[&part].truth.clone(),
                CtlNode::Knows(agent, body) => {
                    let worlds = self.worlds().and(&self.leaves.memoryless.surroundings(*agent, &needs[&part]));
                    budget::phase("knowledge");
                    !self.leaves.memoryless.doubt(*agent, &self.system.graph, &worlds, &!of(body))
                }
                temporal => self.fixpoints.get(&part).cloned().unwrap_or_else(|| {
                    let label = self.leaves.forget_inputs(&self.fixpoint(temporal));
                    self.fixpoints.entry(part.clone()).or_insert(label).clone()
                }),
            };
            labels.insert(part, label);
        }
        labels[&formula.positive()].clone().negate_if(formula.is_negated())
    }

    /// Whether the operator of `formula` reads neither later states nor an observer or a clock.
    fn is_about_the_present(&self, formula: &Ctl) -> bool {
        match formula.node() {
            CtlNode::Atom(_) | CtlNode::And(_) | CtlNode::Xor(_) => true,
            CtlNode::Knows(..) => !self.leaves.meanings.contains_key(formula),
            CtlNode::Ex(_) | CtlNode::Eu(_) | CtlNode::Eg(_) => false,
        }
    }

    /// For each of `parts` that has a `K`, the states on which its label must be exact, if that of the last part must
    /// be so on the `needed` ones. A part that several others read serves them all.
    fn needs(&mut self, parts: &[Ctl], needed: &Bdd) -> FxHashMap<Ctl, Bdd> {
        let mut needs = FxHashMap::from_iter([(parts[parts.len() - 1].clone(), needed.clone())]);
        for part in parts.iter().rev().filter(|part| part.is_epistemic()) {
            let below = match part.node() {
                _ if !self.is_about_the_present(part) => continue,
                CtlNode::And(all) => {
                    let guards = all.iter().filter(|f| f.is_local()).map(|f| self.states(f));
                    needs[part].and(&Bdd::all(guards))
                }
                CtlNode::Knows(agent, _) => self.leaves.memoryless.surroundings(*agent, &needs[part]),
                _ => needs[part].clone(),
            };
            for operand in part.node().operands().iter().filter(|operand| operand.is_epistemic()) {
                let need = needs.entry(operand.positive()).or_insert(Bdd::FALSE);
                *need = need.or(&below);
            }
        }
        needs
    }

    /// The positions that start a path of the kind that a temporal operator asks for. `E [f U g]` is the least set that
    /// has the fair states with `g`, and each state with `f` that has a successor in it. `EG f` is the greatest set of
    /// states with `f` from which each fairness condition can be met again inside the set (Emerson and Lei).
    fn fixpoint(&mut self, formula: &CtlNode) -> Bdd {
        let system = self.system.clone();
        let target = |this: &mut Self, goal| {
            let target = this.states(goal).and(this.fair());
            budget::phase("CTL fixpoints");
            target
        };
        match formula {
            CtlNode::Ex(f) => system.graph.pre(&target(self, f)).and(&self.care),
            CtlNode::Eu([f, g]) => system.graph.until(&self.states(f).and(&self.care), &target(self, g)),
            CtlNode::Eg(f) => system.fair_states(&self.states(f).and(&self.care)),
            _ => unreachable!("only a temporal operator has a fixpoint"),
        }
    }
}
