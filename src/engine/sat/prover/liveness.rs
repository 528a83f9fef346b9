//! Proves that there is no fair lasso, as a series of questions of safety for IC3 on a copy of the machine.

use super::MachineAnswer;
use super::ic3::{Ic3, Outcome};
use super::lemmas::Premises;
use crate::model::{Gate, Lit};
use crate::product::netlist::{Latch, Machine};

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
                    let Gate::Now(bit) = machine.circuit.gate(earlier) else { unreachable!("an input is a bit") };
                    machine.latches[bit.index()] = Some(Latch { reset: Some(false), next });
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
            let exceeded = self.exceeded;
            let before = self.machine.add_latch(Some(false), |machine, before| machine.circuit.or(before, exceeded));
            self.exceeded = self.machine.circuit.and(before, self.round);
        }
    }
}
