//! The system of each monitored formula, as BDDs that have not been conjoined.

use super::liveness::{Liveness, LivenessProver};
use crate::bdd::Bdd;
use crate::bdd::encoding::{Encoding, Slot};
use crate::budget;
use crate::engine::symbolic::Session;
use crate::input::Problem;
use crate::input::log::Alphabet;
use crate::logic::{Claim, Formula, Formulas};
use crate::model::{Bit, Circuit, Kind, Lit, Model};
use crate::product::Paths;
use crate::product::netlist::Netlist;
use crate::product::temporal::{Fragment, Meanings, Scope, Tableau, TableauCircuit};

/// The model's cone, with the testers and observers of one formula.
pub(super) struct FormulaSystem {
    pub slots: Vec<Slot>,
    /// All that holds at a first position.
    pub init: Vec<Bdd>,
    /// All that holds on a step and at the position that it leads to.
    pub step: Vec<Bdd>,
    /// Where the formula is true, if the state is live.
    pub truth: Bdd,
    pub liveness: Liveness,
}

/// What a monitor follows: a system for each formula, and one function of the state for each bit of a reading.
pub(crate) struct Plant {
    pub(super) systems: Vec<FormulaSystem>,
    pub(super) observation: Vec<Bdd>,
    /// For each channel, the states in which the variables that it reads have values of their types.
    pub valid: Vec<Bdd>,
}

impl Plant {
    /// The systems that the engine builds for the properties of `problem`, each of which is the `K` of a formula
    /// for an agent with this `alphabet`. Their live states are computed in advance.
    pub fn explored(problem: &Problem, alphabet: &Alphabet) -> Plant {
        let mut session = Session::new(problem);
        let mut systems = Vec::new();
        for property in &problem.properties {
            let Claim::Kmtl(knows) = property.claim else { unreachable!("each property is a K") };
            let (_, body) = session.body_system(property, knows);
            let graph = &body.system.graph;
            systems.push(FormulaSystem {
                slots: graph.slots.clone(),
                init: vec![graph.init.clone()],
                step: graph.parts(None).into_iter().map(|part| part.bdd).collect(),
                truth: body.truth.clone(),
                liveness: Liveness::known(body.live.clone()),
            });
        }
        Plant::with(systems, &mut session.encoding, alphabet)
    }

    /// The systems of formulas without `K`, constraint by constraint. Nothing is computed over all states: a
    /// `prover` for each system's netlist tells which are live when it matters.
    pub fn unexplored(
        problem: &Problem,
        formulas: &[Formula],
        alphabet: &Alphabet,
        prover: impl Fn(Netlist) -> Box<dyn LivenessProver>,
    ) -> Plant {
        let mut host = ModelWithTesters(problem.model.clone());
        let testers: Vec<_> = formulas.iter().map(|&formula| host.add(&problem.formulas, formula)).collect();
        let model = host.0;
        budget::phase("ordering variables");
        let mut encoding = Encoding::new(&model);
        budget::phase("encoding the model");
        let mut systems = Vec::new();
        for (testers, truth) in testers {
            let Fragment { init, valid, trans, fairness, guesses, .. } = testers;
            let own = [&init, &valid, &trans, &fairness].into_iter().flatten().copied();
            let cone = encoding.cone(own.chain(alphabet.lits()).chain([truth]), Paths::Fair);
            let bits: Vec<(Bit, Slot)> = cone.bits(&model).map(|bit| (bit, encoding.slot(bit))).collect();
            let prime = bits.iter().map(|(_, slot)| (slot.now, slot.next)).collect();
            let rules = encoding.constraints(&cone);
            let always = [rules.valid, rules.invar, encoding.lits(&valid)].concat();
            let arriving = always.iter().map(|rule| rule.rename(&prime)).collect();
            let is_total = cone.never_blocks(&model, &encoding.rules);
            let liveness = if is_total && rules.fairness.is_empty() && !guesses {
                Liveness::known(Bdd::TRUE)
            } else {
                let mut netlist = Netlist::of(&model, &encoding.rules, &cone);
                netlist.invar.extend(valid);
                netlist.trans.extend(&trans);
                netlist.fairness.extend(fairness);
                Liveness::lazy(prover(netlist), bits.iter().map(|&(bit, slot)| (bit, slot.now)).collect())
            };
            systems.push(FormulaSystem {
                slots: bits.into_iter().map(|(_, slot)| slot).collect(),
                init: [rules.init, encoding.lits(&init), always].concat(),
                step: [rules.trans, encoding.lits(&trans), arriving].concat(),
                truth: encoding.lit(truth),
                liveness,
            });
        }
        Plant::with(systems, &mut encoding, alphabet)
    }

    fn with(systems: Vec<FormulaSystem>, encoding: &mut Encoding, alphabet: &Alphabet) -> Plant {
        let model = encoding.model;
        let mut valid = |lits: &[Lit]| {
            let read = model.circuit.support(lits.iter().copied());
            Bdd::all(encoding.lits(&read.into_iter().map(|bit| model.owner(bit).valid).collect::<Vec<_>>()))
        };
        let valid = alphabet.channels.iter().map(|channel| valid(&channel.lits)).collect();
        Plant { systems, observation: encoding.lits(&alphabet.lits()), valid }
    }
}

/// A copy of the model to which the bits of testers are added. Their constraints stay apart, one set for each formula.
struct ModelWithTesters(Model);

impl ModelWithTesters {
    fn add(&mut self, formulas: &Formulas, formula: Formula) -> (Fragment, Lit) {
        let mut tableau = Tableau::default();
        let truth = Scope::new(formulas, formula, Meanings::default()).test(formulas, formula, &mut tableau.on(self));
        (tableau.testers, truth)
    }
}

impl TableauCircuit for ModelWithTesters {
    fn circuit(&mut self) -> &mut Circuit {
        &mut self.0.circuit
    }

    fn fresh_bit(&mut self) -> Bit {
        let variable = self.0.declare(format!("@tester{}", self.0.variables.len()), Kind::State, 1, true);
        self.0.variable(variable).bits[0]
    }
}
