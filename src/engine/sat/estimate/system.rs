//! The machine whose runs a monitor follows: the model's cone, with the testers of all its formulas.

use crate::engine::sat::prover::{Cube, LatchValue};
use crate::input::Problem;
use crate::input::log::Reading;
use crate::logic::Formula;
use crate::model::{Bit, Lit, Position};
use crate::product::netlist::{Machine, Netlist};
use crate::product::temporal::{Meanings, Scope, Tableau};
use crate::product::{Cone, Paths, Rules};

/// The values of the latches, in a position whose other bits are false.
pub(super) type State = Position;

/// Every word has exactly one fair run of the testers, so one machine serves all formulas. All conditions here are
/// gates of that machine.
pub(super) struct MonitoredSystem {
    /// Words are infinite, so its constraints on steps are among those on positions.
    pub machine: Machine,
    /// The latches that anything here depends on.
    pub latches: Vec<Bit>,
    pub fairness: Vec<Lit>,
    /// One for each bit of a reading.
    pub observation: Vec<Lit>,
    /// Where each formula is true, if the position is live.
    pub truths: Vec<Lit>,
    /// The form of the constraints shows that a state is live if any position has it.
    pub is_all_live: bool,
}

impl MonitoredSystem {
    /// The `formulas` must have no `K`.
    pub fn new(problem: &Problem, formulas: &[Formula], observation: &[Lit]) -> MonitoredSystem {
        let (model, rules) = (&problem.model, Rules::of(&problem.model));
        let atoms = formulas.iter().flat_map(|&formula| problem.formulas.atoms(formula));
        let cone = Cone::new(model, &rules, atoms.chain(observation.iter().copied()), Paths::Fair);
        let (mut netlist, mut tableau) = (Netlist::of(model, &rules, &cone), Tableau::default());
        let test = |&formula: &Formula| {
            let mut scope = Scope::new(&problem.formulas, formula, Meanings::default());
            scope.test(&problem.formulas, formula, &mut tableau.on(&mut netlist))
        };
        let truths: Vec<Lit> = formulas.iter().map(test).collect();
        let testers = tableau.testers;
        let is_all_live = cone.is_all_live(model, &rules) && !testers.guesses;
        netlist.init.extend(testers.init);
        netlist.invar.extend(testers.valid);
        netlist.trans.extend(testers.trans);
        netlist.fairness.extend(testers.fairness);

        let mut machine = Machine::of(&netlist);
        machine.invar.append(&mut machine.step);
        let [fairness, observation, truths] = [&netlist.fairness, observation, &truths]
            .map(|lits| lits.iter().map(|&lit| machine.translate(&netlist, lit)).collect::<Vec<_>>());
        let mut latches = machine.cone([&fairness, &observation, &truths].into_iter().flatten().copied());
        latches.retain(|&bit| machine.latch(bit).is_some());
        MonitoredSystem { machine, latches, fairness, observation, truths, is_all_live }
    }

    /// The same runs as a netlist, for the provers. Bits and gates keep their numbers.
    pub fn netlist(&self) -> Netlist {
        let Machine { circuit, latches, invar, .. } = &self.machine;
        let (circuit, invar, fairness) = (circuit.clone(), invar.clone(), self.fairness.clone());
        let mut netlist = Netlist { circuit, bits: latches.len(), invar, fairness, ..Netlist::default() };
        for &bit in &self.latches {
            let latch = self.machine.latch(bit).expect("it is a latch");
            netlist.define(bit, latch.reset, latch.next);
        }
        netlist
    }

    /// The conditions under which a position fits `reading`.
    pub fn fitting(&self, reading: &Reading) -> Vec<Lit> {
        let read = |(bit, lit): (usize, &Lit)| Some(lit.negate_if(!reading.get(bit)?));
        self.observation.iter().enumerate().filter_map(read).collect()
    }

    /// The value of each of `lits` at `position`.
    pub fn evaluate(&self, position: &Position, lits: &[Lit]) -> Vec<bool> {
        let values = self.machine.circuit.simulate(|bit| position[bit.index()], |_| false);
        lits.iter().map(|&lit| values.of(lit)).collect()
    }

    pub fn state_of(&self, position: &Position) -> State {
        let mut state = State::with_capacity(self.machine.latches.len());
        self.move_to(&mut state, position);
        state
    }

    /// Gives `position` the latches of `state`. It keeps its inputs.
    pub fn move_to(&self, position: &mut Position, state: &State) {
        self.latches.iter().for_each(|bit| position.set(bit.index(), state[bit.index()]));
    }

    /// The value of each latch in `state`.
    pub fn parts(&self, state: &State) -> Vec<LatchValue> {
        self.latches.iter().map(|&bit| LatchValue::new(bit, state[bit.index()])).collect()
    }

    /// Cubes that together have all states but the initial ones.
    pub fn not_initial(&self) -> Vec<Cube> {
        let wrong = |&bit: &Bit| Some(Cube::from_iter([LatchValue::new(bit, !self.machine.latch(bit)?.reset?)]));
        self.latches.iter().filter_map(wrong).collect()
    }
}

/// A part of `cube` that `state` does not have, unless the state is in the cube.
pub(super) fn missing_part(cube: &Cube, state: &State) -> Option<LatchValue> {
    cube.parts().find(|part| state[part.bit().index()] != part.value())
}
