//! The independent subsystems of a model.
//!
//! A constraint that is no definition may block runs, and so stays in every cone. But where such constraints share
//! no variable with a question, all that matters is whether they can be met for ever. Once one fair lasso of them is
//! known, the subsystem can be *pinned* to it: its constraints become definitions, which the cone drops. Every run of the
//! pinned model is one of the original, and both have the same runs and the same words on all other variables.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Rules;
use crate::model::{Bit, Circuit, Constraint, Gate, Kind, Lit, Model, VarId};
use crate::product::netlist::{Netlist, Substitution, Trace};
use crate::product::union_find::find;

/// The connected components of the constraints and fairness conditions, each with the definitions that it reads.
pub(crate) struct Subsystems<'m> {
    model: &'m Model,
    rules: Rules,
    /// The defining constraints of each variable.
    definitions: Vec<Vec<Lit>>,
    /// The subsystem of each gate, and of each variable.
    of_gate: Vec<Option<usize>>,
    of_variable: Vec<Option<usize>>,
    subsystems: Vec<Subsystem>,
}

#[derive(Default)]
struct Subsystem {
    variables: Vec<VarId>,
    /// `init`, `invar`, `trans` and fairness.
    sections: [Vec<Lit>; 4],
}

impl<'m> Subsystems<'m> {
    pub fn of(model: &'m Model) -> Subsystems<'m> {
        let rules = Rules::of(model);
        let mut definitions = vec![Vec::new(); model.variables.len()];
        let mut seeds: Vec<Lit> = model.fairness.iter().map(|fairness| fairness.holds).collect();
        for rule in rules.all() {
            rule.defines.map_or(&mut seeds, |id| &mut definitions[id.index()]).push(rule.holds);
        }
        // Each seed marks what it reaches first, and joins the seeds whose marks it meets (union-find).
        let (mut of_gate, mut of_variable) = (vec![None; model.circuit.size()], vec![None; model.variables.len()]);
        let mut leader: Vec<usize> = (0..seeds.len()).collect();
        for (seed, &root) in seeds.iter().enumerate() {
            let mut todo = vec![root];
            while let Some(lit) = todo.pop() {
                let mut is_new = |mark: &mut Option<usize>| {
                    let earlier = mark.replace(seed).map(|other| find(&mut leader, other));
                    earlier.inspect(|&other| leader[other] = seed).is_none()
                };
                match model.circuit.gate(lit) {
                    Gate::False => {}
                    _ if !is_new(&mut of_gate[lit.index()]) => {}
                    Gate::Now(bit) | Gate::Next(bit) => {
                        let id = model.owners[bit.index()].index();
                        todo.extend(is_new(&mut of_variable[id]).then_some(&definitions[id]).into_iter().flatten());
                    }
                    gate => todo.extend(gate.operands()),
                }
            }
        }
        let mut numbers = FxHashMap::default();
        for mark in of_variable.iter_mut().chain(&mut of_gate).flatten() {
            let fresh = numbers.len();
            *mark = *numbers.entry(find(&mut leader, *mark)).or_insert(fresh);
        }
        let mut subsystems = Subsystems { model, rules, definitions, of_gate, of_variable, subsystems: Vec::new() };
        subsystems.subsystems = subsystems.gather(numbers.len());
        subsystems
    }

    fn gather(&self, count: usize) -> Vec<Subsystem> {
        let mut subsystems: Vec<Subsystem> = std::iter::repeat_with(Subsystem::default).take(count).collect();
        for (id, subsystem) in (0..).map(VarId).zip(&self.of_variable) {
            subsystem.iter().for_each(|&subsystem| subsystems[subsystem].variables.push(id));
        }
        let fairness = self.model.fairness.iter().map(|fairness| Constraint { holds: fairness.holds, defines: None });
        let fairness: Vec<Constraint> = fairness.collect();
        for (section, rules) in self.rules.sections.iter().chain([&fairness]).enumerate() {
            for rule in rules {
                self.subsystem_of(rule)
                    .iter()
                    .for_each(|&subsystem| subsystems[subsystem].sections[section].push(rule.holds));
            }
        }
        subsystems
    }

    fn subsystem_of(&self, rule: &Constraint) -> Option<usize> {
        rule.defines.map_or(self.of_gate[rule.holds.index()], |id| self.of_variable[id.index()])
    }

    pub fn count(&self) -> usize {
        self.subsystems.len()
    }

    /// The bits of a subsystem, in the order of its netlist.
    pub fn bits(&self, subsystem: usize) -> impl Iterator<Item = Bit> + '_ {
        self.subsystems[subsystem].variables.iter().flat_map(|&id| self.model.variable(id).bits.iter().copied())
    }

    /// The subsystems that `roots` read, directly or through definitions, and the number of other bits that they read.
    pub fn read_by(&self, mut roots: Vec<Lit>) -> (FixedBitSet, usize) {
        let (mut read, mut others) = (FixedBitSet::with_capacity(self.count()), 0);
        let mut seen = FixedBitSet::with_capacity(self.model.circuit.size());
        let mut entered = FixedBitSet::with_capacity(self.model.variables.len());
        while let Some(lit) = roots.pop() {
            match (self.model.circuit.gate(lit), self.of_gate[lit.index()]) {
                _ if seen.put(lit.index()) => {}
                (_, Some(subsystem)) => read.insert(subsystem),
                (Gate::Now(bit) | Gate::Next(bit), None) => {
                    let id = self.model.owners[bit.index()].index();
                    match self.of_variable[id] {
                        Some(subsystem) => read.insert(subsystem),
                        None if entered.put(id) => {}
                        None => {
                            others += self.model.variables[id].bits.len();
                            roots.extend(&self.definitions[id]);
                        }
                    }
                }
                (gate, None) => roots.extend(gate.operands()),
            }
        }
        (read, others)
    }

    /// One subsystem as a netlist of its own, with its bits numbered from 0.
    pub fn netlist(&self, subsystem: usize) -> Netlist {
        let (model, Subsystem { variables, sections }) = (self.model, &self.subsystems[subsystem]);
        let local: FxHashMap<Bit, Bit> = self.bits(subsystem).zip((0..).map(Bit)).collect();
        let (mut circuit, mut copies) = (Circuit::default(), Substitution::default());
        let mut copy = |&lit: &Lit| {
            copies.apply(Some(&model.circuit), &mut circuit, lit, &mut |circuit: &mut Circuit, gate| match gate {
                Gate::Now(bit) => circuit.now(local[&bit]),
                Gate::Next(bit) => circuit.next(local[&bit]),
                _ => unreachable!("only bits are leaves"),
            })
        };
        let [init, mut invar, trans, fairness] =
            sections.each_ref().map(|lits| lits.iter().map(&mut copy).collect::<Vec<_>>());
        invar.extend(variables.iter().map(|&id| copy(&model.variable(id).valid)));
        let mut netlist = Netlist { circuit, bits: local.len(), init, invar, trans, fairness };
        self.bits(subsystem)
            .filter(|&bit| model.owner(bit).kind == Kind::Frozen)
            .for_each(|bit| netlist.freeze(local[&bit]));
        netlist
    }

    /// The model in which each of these subsystems follows a fair lasso of its netlist.
    pub fn pin(&self, lassos: &[(usize, &Trace)]) -> Model {
        let mut model = self.model.clone();
        let pinned: FixedBitSet = lassos.iter().map(|lasso| lasso.0).collect();
        let stays = |rule: &Constraint| self.subsystem_of(rule).is_none_or(|subsystem| !pinned.contains(subsystem));
        [model.init, model.invar, model.trans] =
            self.rules.sections.each_ref().map(|rules| rules.iter().copied().filter(stays).collect());
        model.fairness.retain(|fairness| stays(&Constraint { holds: fairness.holds, defines: None }));
        model.checks.clear();
        for &(subsystem, lasso) in lassos {
            let step = step_counter(&mut model, lasso);
            for (index, bit) in self.bits(subsystem).enumerate() {
                let values = lasso.positions.iter().map(|position| position[index]).collect();
                let (id, kind) = (model.owners[bit.index()], model.owner(bit).kind);
                let (own, value) = (model.circuit.now(bit), select(&mut model.circuit, &step, values));
                let rule = Constraint { holds: model.circuit.iff(own, value), defines: Some(id) };
                match kind {
                    Kind::State => model.invar.push(rule),
                    Kind::Frozen => model.init.push(rule),
                    Kind::Input => model.trans.push(rule),
                }
            }
        }
        model
    }
}

/// Adds a variable that holds the index of the present position of `lasso`, and returns its bits.
fn step_counter(model: &mut Model, lasso: &Trace) -> Vec<Lit> {
    let len = lasso.positions.len();
    let width = len.next_power_of_two().ilog2() as usize;
    let id = model.declare(format!("@step{}", model.variables.len()), Kind::State, width, true);
    let bits = model.variable(id).bits.clone();
    let step: Vec<Lit> = bits.iter().map(|&bit| model.circuit.now(bit)).collect();
    for (place, &bit) in bits.iter().enumerate() {
        let digit = |index| lasso.successor(index).expect("a lasso goes on") >> place & 1 == 1;
        let (next, value) = (model.circuit.next(bit), select(&mut model.circuit, &step, (0..len).map(digit).collect()));
        model.init.push(Constraint { holds: !step[place], defines: Some(id) });
        model.trans.push(Constraint { holds: model.circuit.iff(next, value), defines: Some(id) });
    }
    step
}

/// The entry of `values` at `index`. Past their end it is the first, so that every index gives a valid value.
fn select(circuit: &mut Circuit, index: &[Lit], mut values: Vec<bool>) -> Lit {
    values.resize(1 << index.len(), values[0]);
    let leaves: Vec<Lit> = values.into_iter().map(Lit::constant).collect();
    index.iter().fold(leaves, |cases, &bit| cases.chunks(2).map(|pair| circuit.ite(bit, pair[1], pair[0])).collect())[0]
}
