//! The K's that a counterexample needs true, as in a leak of a secret.
//!
//! The product lets the real run *claim* such a K wherever [`Deviations`] knows no alternative. For each claim of a
//! run that is found, the solver is asked for a live alternative: one that looks the same and falsifies the body. If
//! there is none, the claim is true. If there is one, it is taken as close to the real run as can be, so that it
//! rules out the many runs from which the same deviation is possible.

use super::goals::MonitoredProver;
use super::shared::SharedProduct;
use crate::budget;
use crate::model::{Bit, Lit, Model, Position};
use crate::product::netlist::{Machine, Netlist, Trace};
use crate::product::twin::{Cube, Deviations, Query};
use crate::sat::{Literal, Unroller};

/// The observers for all claims of one query, which are refined until a run with only true claims is found.
pub(super) struct Abstraction {
    /// The product, with the observers' gates but not their latches.
    netlist: Netlist,
    observers: Vec<Deviations>,
    alternatives: Alternatives,
    all_live: bool,
}

/// An unrolling of the real run's machine, in which alternatives are looked for.
struct Alternatives {
    frames: Unroller,
    /// For each frame, a switch for its constraints.
    allowed: Vec<Literal>,
    dead: Vec<Cube>,
}

impl Abstraction {
    /// With `all_live`, every position of the model starts a word.
    pub fn new(model: &Model, shared: &SharedProduct, query: usize, all_live: bool) -> Abstraction {
        let (mut netlist, real) = (shared.product.netlist.clone(), &shared.product.runs[0]);
        let claims = real.system.duties[query].claims.iter();
        let observers =
            claims.map(|&claim| Deviations::new(&mut netlist.circuit, model, real, claim, all_live)).collect();
        let alternatives = Alternatives { frames: Unroller::anchored(), allowed: Vec::new(), dead: Vec::new() };
        Abstraction { netlist, observers, alternatives, all_live }
    }

    /// The number of deviations so far.
    pub fn size(&self) -> usize {
        self.observers.iter().map(Deviations::size).sum()
    }

    /// A prover for the product with the observers as they are now.
    pub fn monitored(&self, shared: &SharedProduct, query: &Query) -> MonitoredProver {
        let mut netlist = self.netlist.clone();
        let settled: Vec<Lit> =
            self.observers.iter().map(|one| one.add_to(&mut netlist, &shared.product.runs[0])).collect();
        let settled = netlist.circuit.all(settled);
        MonitoredProver::on(netlist, &shared.product, query.always.clone(), settled)
    }

    /// Whether a finite run of the product makes a false claim. If so, later provers will not find it again.
    pub fn refine(&mut self, shared: &SharedProduct, trace: &Trace) -> bool {
        budget::phase("looking for an alternative run");
        let real = &shared.product.runs[0];
        let (system, machine) = (&real.system, &real.system.machine);
        let position = |step| real.position(&shared.product.netlist.circuit, step).expect("no run pauses");
        let mut positions: Vec<Position> = trace.positions.iter().map(position).collect();
        let last = positions.len() - 1;
        positions.push(machine.after(&positions[last]));
        let values: Vec<_> =
            positions.iter().map(|at| machine.circuit.simulate(|bit| at[bit.index()], |_| false)).collect();
        let alternatives = &mut self.alternatives;
        for observer in &mut self.observers {
            let claim = observer.claim;
            for at in (0..=last).rev().filter(|&at| values[at].of(claim.made)) {
                let mut wanted = vec![alternatives.frames.literal(machine, at, !claim.body)];
                for (frame, values) in values[..=at].iter().enumerate() {
                    wanted.push(alternatives.allowed(machine, frame));
                    let seen = system.observations[&claim.agent].iter().map(|&lit| lit.negate_if(!values.of(lit)));
                    wanted.extend(seen.map(|lit| alternatives.frames.literal(machine, frame, lit)));
                }

                // The best alternative is as fair as the real run up to its end, since that needs no proof of liveness.
                let end = if self.all_live { at } else { last };
                let mut onward = wanted.clone();
                for (frame, values) in values.iter().enumerate().take(end + 1).skip(at + 1) {
                    onward.push(alternatives.allowed(machine, frame));
                    let met = system.fairness.iter().filter(|&&condition| values.of(condition));
                    onward.extend(met.map(|&condition| alternatives.frames.literal(machine, frame, condition)));
                }
                onward.extend((!self.all_live).then(|| alternatives.allowed(machine, end + 1)));
                if let Some(run) = alternatives.closest(machine, observer, &positions[..end + 2], onward) {
                    observer.learn(&mut self.netlist.circuit, real, &positions[..end + 2], &run, None);
                    return true;
                }
                if self.all_live {
                    continue;
                }
                loop {
                    let wanted = [wanted.clone(), alternatives.not_dead(machine, at + 1)].concat();
                    let Some(run) = alternatives.closest(machine, observer, &positions[..at + 2], wanted) else {
                        break;
                    };
                    let state = machine.cone(system.fairness.iter().copied()).into_iter();
                    let state = state.filter(|&bit| machine.latch(bit).is_some());
                    let state: Cube = state.map(|bit| (bit, run[at + 1][bit.index()])).collect();
                    match shared.futures(0).dead_part(&state) {
                        Some(places) => alternatives.dead.push(places.into_iter().map(|place| state[place]).collect()),
                        None => {
                            observer.learn(&mut self.netlist.circuit, real, &positions[..at + 2], &run, Some(&state));
                            return true;
                        }
                    }
                }
            }
        }
        false
    }
}

impl Alternatives {
    fn allowed(&mut self, machine: &Machine, frame: usize) -> Literal {
        while self.allowed.len() <= frame {
            let (next, switch) = (self.allowed.len(), self.frames.solver.fresh());
            machine.invar.iter().for_each(|&rule| self.frames.require_if(machine, next, rule, switch));
            self.allowed.push(switch);
        }
        self.allowed[frame]
    }

    /// Assumptions that exclude, at `frame`, every cube already proved to have no fair future.
    fn not_dead(&mut self, machine: &Machine, frame: usize) -> Vec<Literal> {
        let mut conditions = vec![self.allowed(machine, frame)];
        for cube in &self.dead {
            let cube =
                cube.iter().map(|&(bit, value)| self.frames.bit(machine, frame, bit).negate_if(!value)).collect();
            conditions.push(!self.frames.all(cube));
        }
        conditions
    }

    /// A run as long as `real` that meets `wanted`. It differs from `real` in a minimal set of inputs and first values.
    fn closest(
        &mut self,
        machine: &Machine,
        observer: &Deviations,
        real: &[Position],
        mut wanted: Vec<Literal>,
    ) -> Option<Vec<Position>> {
        let frames = &mut self.frames;
        let mut literals = |frame: usize, bits: &[Bit]| -> Vec<Literal> {
            bits.iter().map(|&bit| frames.bit(machine, frame, bit).negate_if(!real[frame][bit.index()])).collect()
        };
        let states: Vec<_> = (0..real.len()).map(|frame| literals(frame, &observer.latches)).collect();
        let choices = (0..real.len() - 1).flat_map(|frame| literals(frame, &observer.inputs));
        let mut same: Vec<Literal> = states[0].iter().copied().chain(choices).collect();
        let (solver, mut given_up) = (&mut frames.solver, Vec::new());
        while !solver.solve(&[&wanted[..], &same].concat()) {
            let before = given_up.len();
            given_up.extend(same.extract_if(.., |&mut literal| solver.needed(literal)));
            if given_up.len() == before {
                return None;
            }
        }
        wanted.extend(same);
        for literal in given_up {
            wanted.push(literal);
            if !solver.solve(&wanted) {
                wanted.pop();
            }
        }
        assert!(solver.solve(&wanted), "it was met before");
        let position = |frame: usize| {
            let mut position = real[frame].clone();
            let bits = observer.latches.iter().chain(&observer.inputs);
            bits.for_each(|&bit| position.set(bit.index(), frames.value(frame, bit)));
            position
        };
        Some((0..real.len()).map(position).collect())
    }
}
