//! The invariants that have been proved, and the independent check that each must pass first.

use fixedbitset::FixedBitSet;

use super::ic3::Cube;
use crate::model::Lit;
use crate::product::netlist::Machine;
use crate::sat::{Literal, Unroller};

/// The invariants that the goals of one machine share.
#[derive(Clone, Default)]
pub(super) struct Lemmas {
    /// Conditions that hold at every position of every run.
    pub facts: Vec<Lit>,
    /// Cubes that no run enters.
    pub cubes: Vec<Cube>,
}

/// What one proof may assume at every position, besides the machine's constraints.
#[derive(Clone)]
pub(super) struct Premises {
    pub assuming: Vec<Lit>,
    pub lemmas: Lemmas,
}

/// The assumptions that an invariant needs to be inductive, and those that it needs to exclude the bad positions too.
pub(super) struct Cores {
    pub inductive: Vec<Lit>,
    pub proof: Vec<Lit>,
}

impl Lemmas {
    /// The premises for a proof: `assuming`, and the lemmas that read only the cone of `roots` and `assuming`.
    pub fn premises(&self, machine: &Machine, roots: &[Lit], assuming: &[Lit]) -> Premises {
        let mut cone = FixedBitSet::with_capacity(machine.latches.len());
        if !(self.facts.is_empty() && self.cubes.is_empty()) {
            cone.extend(machine.cone(roots.iter().chain(assuming).copied()).iter().map(|bit| bit.index()));
        }
        let inside = |&fact: &Lit| machine.circuit.support([fact]).iter().all(|bit| cone[bit.index()]);
        let facts = self.facts.iter().copied().filter(inside).collect();
        let cubes = self.cubes.iter().filter(|cube| cube.parts().all(|part| cone[part.bit().index()]));
        Premises { assuming: assuming.to_vec(), lemmas: Lemmas { facts, cubes: cubes.cloned().collect() } }
    }

    /// Asserts all lemmas at `frame`, under the activation literal `switch`.
    pub fn require(&self, machine: &Machine, frames: &mut Unroller, frame: usize, switch: Literal) {
        self.facts.iter().for_each(|&fact| frames.require_if(machine, frame, fact, switch));
        self.cubes.iter().for_each(|cube| cube.exclude(machine, frames, frame, switch));
    }
}

impl Premises {
    /// What every position of a run must meet.
    pub fn constraints<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Lit> + 'a {
        machine.invar.iter().chain(&self.assuming).copied()
    }

    /// Asserts the lemmas and the constraints at `frame`.
    pub fn position(&self, machine: &Machine, frames: &mut Unroller, frame: usize) {
        self.lemmas.require(machine, frames, frame, Literal::TRUE);
        self.constraints(machine).for_each(|rule| frames.require(machine, frame, rule));
    }

    /// Asserts a step from frame 0 to frame 1.
    pub fn step(&self, machine: &Machine, frames: &mut Unroller) {
        self.position(machine, frames, 0);
        machine.step.iter().for_each(|&rule| frames.require(machine, 0, rule));
        self.constraints(machine).for_each(|rule| frames.require(machine, 1, rule));
    }

    /// Checks with a fresh solver that the states outside the cubes of `invariant` are closed under steps and not bad.
    ///
    /// # Panics
    /// If that is not so, which is a bug in the prover.
    pub fn confirm(&self, machine: &Machine, invariant: &[Cube], bad: Lit) -> Cores {
        assert!(invariant.iter().all(|cube| cube.excludes_reset(machine)), "the invariant holds at the start");
        let mut frames = Unroller::default();
        let switches: Vec<Literal> = self.assuming.iter().map(|_| frames.solver.fresh()).collect();
        let enter = |frames: &mut Unroller, frame| {
            machine.invar.iter().for_each(|&rule| frames.require(machine, frame, rule));
            self.assuming.iter().zip(&switches).for_each(|(&lit, &on)| frames.require_if(machine, frame, lit, on));
        };
        let refute = |frames: &mut Unroller, claim: Vec<Literal>, needed: &mut FixedBitSet| {
            // Assumptions that are needed anyway come first, so that the solver prefers them.
            let order = needed.ones().chain(needed.zeroes()).map(|index| switches[index]);
            let assumptions: Vec<Literal> = claim.into_iter().chain(order).collect();
            assert!(!frames.solver.solve(&assumptions), "a fresh solver confirms the invariant");
            needed.extend((0..switches.len()).filter(|&index| frames.solver.needed(switches[index])));
        };
        self.lemmas.require(machine, &mut frames, 0, Literal::TRUE);
        Lemmas { facts: Vec::new(), cubes: invariant.to_vec() }.require(machine, &mut frames, 0, Literal::TRUE);
        enter(&mut frames, 0);
        let [mut safe, mut closed] = [(); 2].map(|()| FixedBitSet::with_capacity(switches.len()));
        let bad = frames.literal(machine, 0, bad);
        refute(&mut frames, vec![bad], &mut safe);
        if !invariant.is_empty() {
            machine.step.iter().for_each(|&rule| frames.require(machine, 0, rule));
            enter(&mut frames, 1);
        }
        for cube in invariant {
            let entered = cube.parts().map(|part| part.literal(machine, &mut frames, 1)).collect();
            refute(&mut frames, entered, &mut closed);
        }
        let lits = |needed: &FixedBitSet| needed.ones().map(|index| self.assuming[index]).collect();
        Cores { inductive: lits(&closed), proof: lits(&(&closed | &safe)) }
    }
}
