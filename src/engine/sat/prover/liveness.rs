//! Fair lassos as questions of safety, for IC3. Each method adds its latches to a copy of the machine.

use super::MachineAnswer;
use super::ic3::{Ic3, Outcome};
use super::lemmas::Premises;
use crate::model::{Bit, Gate, Lit};
use crate::product::netlist::{Latch, Machine, Trace};

/// k-liveness (Claessen and Sörensson, "A liveness checking algorithm that counts", 2012). A *round* ends when every
/// fairness condition has been met since the last. There is no fair run exactly if the rounds of all runs have a
/// bound, so IC3 tries one bound after the other, and keeps its lemmas. This never finds a lasso.
pub(super) struct KLiveness {
    machine: Machine,
    ic3: Ic3,
    round: Lit,
    /// True where a round ends that exceeds the present bound.
    exceeded: Lit,
}

impl KLiveness {
    pub fn new(machine: &Machine, fair: &[Lit], premises: Premises) -> KLiveness {
        let mut machine = machine.clone();
        let round = match *fair {
            [only] => only,
            _ => {
                let earlier: Vec<Lit> = fair.iter().map(|_| machine.add_input()).collect();
                let met: Vec<Lit> = earlier.iter().zip(fair).map(|(&a, &b)| machine.circuit.or(a, b)).collect();
                let round = machine.circuit.all(met.iter().copied());
                for (&earlier, met) in earlier.iter().zip(met) {
                    let next = machine.circuit.and(met, !round);
                    let index = bit(&machine, earlier).index();
                    machine.latches[index] = Some(Latch { reset: Some(false), next });
                }
                round
            }
        };
        KLiveness { machine, ic3: Ic3::new(premises), round, exceeded: round }
    }

    pub fn run(&mut self) -> MachineAnswer {
        loop {
            if let Outcome::Invariant(invariant) = self.ic3.run(&self.machine, self.exceeded) {
                return MachineAnswer::Proof(
                    self.ic3.premises().confirm(&self.machine, &invariant, self.exceeded).proof,
                );
            }
            let before = once_before(&mut self.machine, self.exceeded);
            self.exceeded = self.machine.circuit.and(before, self.round);
        }
    }
}

/// Liveness to safety (Biere, Artho and Schuppan, "Liveness checking as safety checking", 2002). The machine guesses
/// the state where the loop starts, and it is bad to come back there after all fairness conditions have been met.
pub(super) struct LoopDetector {
    machine: Machine,
    ic3: Ic3,
    /// The input that starts the loop, the first time it is true.
    save: Bit,
    closed: Lit,
}

impl LoopDetector {
    pub fn new(machine: &Machine, fair: &[Lit], premises: Premises) -> LoopDetector {
        let mut cone = machine.cone(fair.iter().chain(&premises.assuming).copied());
        cone.retain(|&bit| machine.latch(bit).is_some());
        let mut machine = machine.clone();
        let save = machine.add_input();
        let saved = once_before(&mut machine, save);
        let inside = machine.circuit.or(saved, save);
        let mut closed = vec![saved];
        for bit in cone {
            let now = machine.circuit.now(bit);
            let copy = machine.add_latch(Some(false), |machine, copy| machine.circuit.ite(saved, copy, now));
            closed.push(machine.circuit.iff(copy, now));
        }
        for &condition in fair {
            let met = machine.circuit.and(inside, condition);
            closed.push(once_before(&mut machine, met));
        }
        let closed = machine.circuit.all(closed);
        LoopDetector { save: bit(&machine, save), machine, ic3: Ic3::new(premises), closed }
    }

    pub fn run(&mut self) -> MachineAnswer {
        match self.ic3.run(&self.machine, self.closed) {
            Outcome::Invariant(lemmas) => {
                MachineAnswer::Proof(self.ic3.premises().confirm(&self.machine, &lemmas, self.closed).proof)
            }
            Outcome::Stimulus(Trace { mut positions, .. }) => {
                positions.pop();
                let loop_start = positions.iter().position(|position| position[self.save.index()]);
                debug_assert!(loop_start.is_some(), "a state has been saved");
                MachineAnswer::Stimulus(Trace { positions, loop_start })
            }
        }
    }
}

/// A latch that is true once `condition` has been.
fn once_before(machine: &mut Machine, condition: Lit) -> Lit {
    machine.add_latch(Some(false), |machine, before| machine.circuit.or(before, condition))
}

fn bit(machine: &Machine, leaf: Lit) -> Bit {
    let Gate::Now(bit) = machine.circuit.gate(leaf) else { unreachable!("the gate is a bit") };
    bit
}
