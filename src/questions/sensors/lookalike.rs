//! Makes the runs of a counterexample look alike to as many candidates as they can.
//!
//! An engine's runs differ in much that has no bearing on the failure. Here they are sought again by a SAT solver, as
//! lassos of the same shapes on which the formula's atoms have the same values. A selector for each candidate says
//! that the runs agree on it, and the selectors are switched on one by one for as long as there are such runs.

use fixedbitset::FixedBitSet;

use super::study::Study;
use crate::budget;
use crate::evidence::{Index, Track};
use crate::logic::{Formula, Node};
use crate::model::{Lit, Position};
use crate::product::netlist::Netlist;
use crate::product::{Cone, Paths, Rules};
use crate::sat::{Literal, Unroller};
use crate::tuning;

/// A run that looks like the real one at the positions before `until`.
pub(super) struct Twin<'a> {
    pub positions: &'a Track<Position>,
    pub until: Index,
}

/// The frames of the unrolling that hold one lasso.
#[derive(Clone, Copy)]
struct Frames {
    first: usize,
    prefix: usize,
    cycle: usize,
}

impl Frames {
    fn at(self, index: usize) -> usize {
        self.first + index.checked_sub(self.prefix).map_or(index, |round| self.prefix + round % self.cycle)
    }
}

struct Runs<'s> {
    study: &'s Study,
    netlist: Netlist,
    unroller: Unroller,
    frames: usize,
}

/// Adds candidates to `set`, on which `run` and its `twins` agree. They refute the property called `name`.
pub(super) fn grow(study: &Study, name: &str, run: &Track<Position>, twins: &[Twin], set: &mut FixedBitSet) {
    let is_short = |run: &Track<Position>| run.cycle().is_some() && run.extent() <= tuning::lookalike_positions();
    let Some(property) = study.problem.properties.iter().find(|property| property.name == name) else { return };
    if set.is_full() || !is_short(run) || !twins.iter().all(|twin| is_short(twin.positions)) {
        return;
    }
    budget::phase("making the runs look more alike");
    let (model, formulas) = (&study.problem.model, &study.problem.formulas);
    let nodes = property.nodes(formulas);
    let atom = |node: Node| if let Node::Atom(lit) = node { Some(lit) } else { None };
    let body = |node: &Node| if let Node::Knows(_, body) = *node { Some(body) } else { None };
    let atoms: Vec<Lit> = nodes.iter().copied().filter_map(atom).collect();
    let inside = nodes.iter().filter_map(body).flat_map(|body: Formula| formulas.subformulas(body));
    let inner_atoms: Vec<Lit> = inside.filter_map(|formula| atom(formulas.node(formula))).collect();

    let (rules, own) = (Rules::of(model), study.agent().observation());
    let candidates = study.candidates.iter().flat_map(|candidate| candidate.lits());
    let cone = Cone::new(model, &rules, candidates.chain(own.clone()).chain(atoms.clone()), Paths::Fair);
    let mut runs = Runs { study, netlist: Netlist::of(model, &rules, &cone), unroller: Unroller::default(), frames: 0 };
    let real = runs.lasso(run, &atoms);
    let mut pairs = Vec::new();
    for twin in twins {
        let other = runs.lasso(twin.positions, &inner_atoms);
        let repeats = real.prefix.max(other.prefix) + real.cycle * other.cycle;
        pairs.extend((0..twin.until.min(repeats as Index) as usize).map(|index| [real.at(index), other.at(index)]));
    }
    pairs.sort_unstable();
    pairs.dedup();

    let agreed = runs.agreement(&pairs, own.into_iter());
    let selectors: Vec<Literal> = study.candidates.iter().map(|c| runs.agreement(&pairs, c.lits())).collect();
    let solver = &mut runs.unroller.solver;
    set.ones().map(|index| selectors[index]).chain([agreed]).for_each(|selector| solver.add([selector]));
    for index in study.by_cost(&study.complement(set)) {
        if solver.solve(&[selectors[index]]) {
            solver.add([selectors[index]]);
            set.insert(index);
        }
    }
}

impl Runs<'_> {
    /// Adds a word with the shape of `pattern`, and its values of `atoms`.
    fn lasso(&mut self, pattern: &Track<Position>, atoms: &[Lit]) -> Frames {
        let (len, cycle) = (pattern.extent() as usize, pattern.cycle().map_or(1, |piece| piece.pattern.len()));
        let frames = Frames { first: self.frames, prefix: len - cycle, cycle };
        self.frames += len + 1;
        let (Netlist { circuit, init, invar, trans, fairness, .. }, unroller) = (&self.netlist, &mut self.unroller);
        for bit in circuit.support(trans.iter().copied()) {
            let again = unroller.bit(circuit, frames.at(len), bit);
            unroller.bind(frames.first + len, bit, again);
        }
        init.iter().for_each(|&rule| unroller.require(circuit, frames.first, rule));
        for index in 0..len {
            let position = pattern.at(index as Index);
            let gates = self.study.problem.model.simulate(position, position);
            let values = atoms.iter().map(|&atom| atom.negate_if(!gates.of(atom)));
            for rule in values.chain(invar.iter().chain(trans).copied()) {
                unroller.require(circuit, frames.at(index), rule);
            }
        }
        for &condition in fairness {
            let met = (frames.prefix..len).map(|index| unroller.literal(circuit, frames.at(index), condition));
            let met: Vec<Literal> = met.collect();
            unroller.solver.add(met);
        }
        frames
    }

    /// A selector that makes each of `lits` the same in the two frames of each pair.
    fn agreement(&mut self, pairs: &[[usize; 2]], lits: impl Iterator<Item = Lit>) -> Literal {
        let selector = self.unroller.solver.fresh();
        for lit in lits {
            for frames in pairs {
                let [a, b] = frames.map(|frame| self.unroller.literal(&self.netlist.circuit, frame, lit));
                self.unroller.solver.add([!selector, !a, b]);
                self.unroller.solver.add([!selector, a, !b]);
            }
        }
        selector
    }
}
