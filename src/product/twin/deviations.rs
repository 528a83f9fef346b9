//! An abstract observer. It considers only some of the runs that the agent does, and so knows at least as much.
//!
//! The observer sees everything but the bits in which some known alternatives deviate from the real run. A *deviation* gives
//! values to a few latches, and leaves the others as they really are. A *step* does the same for the inputs. Together
//! they make a nondeterministic automaton, and one latch for each deviation does its subset construction. Gates check
//! that a step is allowed, looks the same and lands where it should, so any automaton is sound. It grows from the
//! alternatives to spurious runs (Clarke, Grumberg, Jha, Lu and Veith, "Counterexample-guided abstraction refinement",
//! 2000), and in the limit it is the exact observer.
//!
//! An alternative counts only if it is live. So from a claim on, a second latch for each deviation follows the
//! alternatives that would refute it, along steps that are as fair as the real run's. If some last for ever, then by
//! König's lemma one is a word. A true claim therefore sees them all die, and only then is it *settled*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClaimedK, TwinRun};
use crate::budget;
use crate::model::{Bit, Circuit, Gate, Lit, Model, Position};
use crate::product::netlist::{Netlist, Substitution};

/// Values for some bits of the real run's machine, in ascending order.
pub(crate) type Cube = Vec<(Bit, bool)>;

/// A step of the automaton, from one deviation. Its conditions are gates of the product.
struct Step {
    from: usize,
    inputs: Cube,
    allowed: Lit,
    looks_the_same: Lit,
    falsifies: Lit,
    /// The step meets each fairness condition that the real run does.
    as_fair: Lit,
    /// The next value of each latch.
    next: Vec<Lit>,
    /// The deviations that it may lead to, each with the condition that it does.
    targets: Vec<(usize, Lit)>,
    /// The step leads to a state that is known to be live.
    lives: Lit,
}

pub(crate) struct Deviations {
    pub claim: ClaimedK,
    /// The bits of the machine on which the body, the observation and liveness depend.
    pub latches: Vec<Bit>,
    pub inputs: Vec<Bit>,
    /// Bits with the same number make up one value. They deviate together, whatever the real value is.
    variables: FxHashMap<Bit, usize>,
    /// The first is empty: the real run itself.
    deviations: Vec<Cube>,
    steps: Vec<Step>,
    /// Every position of the model is live.
    all_live: bool,
}

impl Deviations {
    /// The observer that sees everything. Its gates go into `circuit`, which extends the product's.
    pub fn new(circuit: &mut Circuit, model: &Model, real: &TwinRun, claim: ClaimedK, all_live: bool) -> Deviations {
        let (system, machine) = (&real.system, &real.system.machine);
        let roots = system.observations[&claim.agent].iter().chain(&system.fairness).copied().chain([claim.body]);
        let (latches, inputs) = machine.cone(roots).into_iter().partition(|&bit| machine.latch(bit).is_some());
        let bit_of = |lit: Lit| if let Gate::Now(bit) = machine.circuit.gate(lit) { Some(bit) } else { None };
        let mut variables = FxHashMap::default();
        for (&image, owner) in machine.images.iter().zip(&model.owners) {
            let Some(bit) = bit_of(image) else { continue };
            let chosen = machine.latch(bit).and_then(|latch| bit_of(latch.next));
            for bit in chosen.filter(|&next| machine.latch(next).is_none()).into_iter().chain([bit]) {
                variables.entry(bit).or_insert(owner.index());
            }
        }
        let mut observer = Deviations {
            claim,
            latches,
            inputs,
            variables,
            deviations: vec![Cube::new()],
            steps: Vec::new(),
            all_live,
        };
        let step = observer.step(circuit, real, 0, Cube::new());
        observer.steps[step].targets.push((0, Lit::TRUE));
        observer.steps[step].lives = Lit::TRUE;
        observer
    }

    /// The number of deviations.
    pub fn size(&self) -> usize {
        self.deviations.len()
    }

    /// Adds the path of an `alternative` beside some real `positions`. Of the last, only the latches count.
    /// With `live`, every state that has those values is live, and its last is one.
    pub fn learn(
        &mut self,
        circuit: &mut Circuit,
        real: &TwinRun,
        positions: &[Position],
        alternative: &[Position],
        live: Option<&Cube>,
    ) {
        debug_assert_eq!(positions.len(), alternative.len());
        let mut from = self.deviation(&positions[0], &alternative[0]);
        for at in 1..positions.len() {
            let inputs = self.difference(&self.inputs, &positions[at - 1], &alternative[at - 1]);
            let step = self.step(circuit, real, from, inputs);
            if at + 1 == positions.len() {
                if let Some(live) = live {
                    let lives = self.lands(circuit, step, live, None);
                    self.steps[step].lives = circuit.or(self.steps[step].lives, lives);
                }
                if self.all_live || live.is_some() {
                    return;
                }
            }
            from = self.deviation(&positions[at], &alternative[at]);
            if self.steps[step].targets.iter().all(|target| target.0 != from) {
                let lands = self.lands(circuit, step, &self.deviations[from], Some(&self.steps[0].next));
                self.steps[step].targets.push((from, lands));
            }
        }
    }

    /// The alternative's values of those `bits` that belong to a variable in which it differs.
    fn difference(&self, bits: &[Bit], real: &Position, alternative: &Position) -> Cube {
        let differs = |bit: &Bit| real[bit.index()] != alternative[bit.index()];
        let changed: FxHashSet<_> =
            bits.iter().filter(|bit| differs(bit)).filter_map(|bit| self.variables.get(bit)).collect();
        let deviates = |bit: &&Bit| differs(bit) || self.variables.get(bit).is_some_and(|id| changed.contains(id));
        bits.iter().filter(deviates).map(|&bit| (bit, alternative[bit.index()])).collect()
    }

    fn deviation(&mut self, real: &Position, alternative: &Position) -> usize {
        let cube = self.difference(&self.latches, real, alternative);
        self.deviations.iter().position(|known| *known == cube).unwrap_or_else(|| {
            self.deviations.push(cube);
            self.deviations.len() - 1
        })
    }

    fn step(&mut self, circuit: &mut Circuit, real: &TwinRun, from: usize, inputs: Cube) -> usize {
        if let Some(known) = self.steps.iter().position(|step| step.from == from && step.inputs == inputs) {
            return known;
        }
        let (system, machine) = (&real.system, &real.system.machine);
        budget::spend(machine.circuit.size() as u64);
        let given: FxHashMap<Bit, bool> = self.deviations[from].iter().chain(&inputs).copied().collect();
        let mut gates = Substitution::default();
        let mut copy = |circuit: &mut Circuit, lit| {
            gates.apply(Some(&machine.circuit), circuit, lit, |_, leaf| {
                let Gate::Now(bit) = leaf else { unreachable!("no gate reads the next position") };
                given.get(&bit).map(|&value| Lit::constant(value)).or(real.bit(bit)).expect("the product has the bit")
            })
        };
        let mut compare = |lits: &[Lit], relation: fn(&mut Circuit, Lit, Lit) -> Lit| {
            lits.iter().fold(Lit::TRUE, |all, &lit| {
                let own = copy(circuit, lit);
                let related = relation(circuit, real.gate(lit).expect("the product has the gate"), own);
                circuit.and(all, related)
            })
        };
        // The real run keeps each constraint, so those that read nothing that deviates need no gate.
        let allowed = compare(&machine.invar, |_, real, own| if real == own { Lit::TRUE } else { own });
        let looks_the_same = compare(&system.observations[&self.claim.agent], Circuit::iff);
        let as_fair = compare(&system.fairness, Circuit::implies);
        let falsifies = !copy(circuit, self.claim.body);
        let next =
            self.latches.iter().filter_map(|&bit| machine.latch(bit)).map(|latch| copy(circuit, latch.next)).collect();
        let (targets, lives) = (Vec::new(), Lit::constant(self.all_live));
        self.steps.push(Step { from, inputs, allowed, looks_the_same, falsifies, as_fair, next, targets, lives });
        self.steps.len() - 1
    }

    /// The condition that after a step the latches have the values in `cube`, and the others those in `otherwise`.
    fn lands(&self, circuit: &mut Circuit, step: usize, cube: &Cube, otherwise: Option<&[Lit]>) -> Lit {
        let cube: FxHashMap<Bit, bool> = cube.iter().copied().collect();
        self.latches.iter().zip(&self.steps[step].next).enumerate().fold(Lit::TRUE, |all, (index, (bit, &next))| {
            let wanted = cube.get(bit).map(|&value| Lit::constant(value)).or(otherwise.map(|real| real[index]));
            let same = wanted.map_or(Lit::TRUE, |wanted| circuit.iff(next, wanted));
            circuit.and(all, same)
        })
    }

    /// Adds the observer to `netlist`, whose circuit has its gates, and forbids the claim where a live alternative
    /// refutes it. Gives the condition that all claims so far are settled.
    pub fn add_to(&self, netlist: &mut Netlist, real: &TwinRun) -> Lit {
        let claimed = real.gate(self.claim.made).expect("the product has the claim");
        let mut bits = || self.deviations.iter().map(|_| netlist.add_bit()).collect::<Vec<Bit>>();
        let (possible, refuting) = (bits(), bits());
        let mut next = vec![[Lit::FALSE; 2]; self.deviations.len()];
        let circuit = &mut netlist.circuit;
        for step in &self.steps {
            let held = if step.from == 0 { Lit::TRUE } else { circuit.now(possible[step.from]) };
            let taken = circuit.all([step.allowed, step.looks_the_same, held]);
            let refutes = circuit.all([taken, step.falsifies, claimed]);
            netlist.invar.push(!circuit.and(refutes, step.lives));
            let followed = circuit.now(refuting[step.from]);
            let goes_on = circuit.all([step.allowed, step.as_fair, followed]);
            let either = circuit.or(refutes, goes_on);
            for &(target, lands) in &step.targets {
                for (next, source) in next[target].iter_mut().zip([taken, either]) {
                    let arrives = circuit.and(source, lands);
                    *next = circuit.or(*next, arrives);
                }
            }
        }
        // An alternative that joins the real run is as live as that.
        netlist.invar.push(if self.all_live { Lit::TRUE } else { !next[0][1] });
        let mut settled = Lit::TRUE;
        for (index, cube) in self.deviations.iter().enumerate() {
            let reset = |bit| real.system.machine.latch(bit).and_then(|latch| latch.reset);
            let initial = cube.iter().all(|&(bit, value)| reset(bit) != Some(!value));
            let pending = if self.all_live || index == 0 { Lit::FALSE } else { next[index][1] };
            netlist.define(possible[index], Some(initial), next[index][0]);
            netlist.define(refuting[index], Some(false), pending);
            settled = netlist.circuit.and(settled, !pending);
        }
        settled
    }
}
