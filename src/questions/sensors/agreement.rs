//! Changes the runs of a counterexample so that they agree on as many candidates as possible.
//!
//! An engine's runs differ in much that has no bearing on the failure. Here they are sought again by a SAT solver, as
//! lassos of the same shapes on which the formula's atoms have the same values. A selector for each candidate says
//! that the runs agree on it, and the selectors are switched on one by one for as long as there are such runs.

use fixedbitset::FixedBitSet;

use super::selection::SelectionProblem;
use crate::budget;
use crate::evidence::{Index, Track};
use crate::logic::{Formula, Node};
use crate::model::{Lit, Position};
use crate::product::netlist::Netlist;
use crate::product::{Cone, Paths, Rules};
use crate::sat::{Literal, Unroller};
use crate::tuning;

/// A run that the agent cannot tell from the real one.
pub(super) struct AlignedAlternative<'a> {
    pub positions: &'a Track<Position>,
    /// The positions of the real run before this one are those that it stands in for.
    pub until: Index,
    /// Its own positions before this one have the same observations as those.
    pub own_until: Index,
}

/// The frames of the unrolling that hold one lasso.
#[derive(Clone, Copy)]
struct LassoFrames {
    first: usize,
    prefix: usize,
    cycle: usize,
}

impl LassoFrames {
    fn at(self, index: usize) -> usize {
        self.first + index.checked_sub(self.prefix).map_or(index, |round| self.prefix + round % self.cycle)
    }
}

struct LassoUnrolling<'s> {
    selection: &'s SelectionProblem,
    netlist: Netlist,
    unroller: Unroller,
    /// The number of frames that are in use.
    frames: usize,
}

/// Adds candidates to `set`. `run` and its `alternatives` refute the property called `name`, and agree on `set`.
pub(super) fn grow(
    selection: &SelectionProblem,
    name: &str,
    run: &Track<Position>,
    alternatives: &[AlignedAlternative],
    set: &mut FixedBitSet,
) {
    let is_short =
        |run: &Track<Position>| run.cycle().is_some() && run.extent() <= tuning::sensor_agreement_positions();
    let Some(property) = selection.problem.properties.iter().find(|property| property.name == name) else { return };
    if set.is_full() || !is_short(run) || !alternatives.iter().all(|alternative| is_short(alternative.positions)) {
        return;
    }
    budget::phase("making the runs look more alike");
    let (model, formulas) = (&selection.problem.model, &selection.problem.formulas);
    let nodes = property.nodes(formulas);
    let atom = |node: Node| if let Node::Atom(lit) = node { Some(lit) } else { None };
    let body = |node: &Node| if let Node::Knows(_, body) = *node { Some(body) } else { None };
    let atoms: Vec<Lit> = nodes.iter().copied().filter_map(atom).collect();
    let inside = nodes.iter().filter_map(body).flat_map(|body: Formula| formulas.subformulas(body));
    let inner_atoms: Vec<Lit> = inside.filter_map(|formula| atom(formulas.node(formula))).collect();

    let (rules, own) = (Rules::of(model), selection.agent().observation());
    let candidates = selection.candidates.iter().flat_map(|candidate| candidate.lits());
    let cone = Cone::new(model, &rules, candidates.chain(own.clone()).chain(atoms.clone()), Paths::Fair);
    let mut runs = LassoUnrolling {
        selection,
        netlist: Netlist::of(model, &rules, &cone),
        unroller: Unroller::default(),
        frames: 0,
    };
    let real = runs.lasso(run, &atoms);
    let mut pairs = Vec::new();
    for alternative in alternatives {
        let other = runs.lasso(alternative.positions, &inner_atoms);
        let repeats = real.prefix.max(other.prefix) + real.cycle * other.cycle;
        pairs.extend(
            (0..alternative.until.min(repeats as Index) as usize).map(|index| [real.at(index), other.at(index)]),
        );
    }
    pairs.sort_unstable();
    pairs.dedup();

    let agreed = runs.agreement(&pairs, own.into_iter());
    let selectors: Vec<Literal> = selection.candidates.iter().map(|c| runs.agreement(&pairs, c.lits())).collect();
    let solver = &mut runs.unroller.solver;
    set.ones().map(|index| selectors[index]).chain([agreed]).for_each(|selector| solver.add([selector]));
    for index in selection.by_cost(&selection.complement(set)) {
        if solver.solve(&[selectors[index]]) {
            solver.add([selectors[index]]);
            set.insert(index);
        }
    }
}

impl LassoUnrolling<'_> {
    /// Adds a word with the shape of `pattern`, and its values of `atoms`.
    fn lasso(&mut self, pattern: &Track<Position>, atoms: &[Lit]) -> LassoFrames {
        let (len, cycle) = (pattern.extent() as usize, pattern.cycle().map_or(1, |piece| piece.pattern.len()));
        let frames = LassoFrames { first: self.frames, prefix: len - cycle, cycle };
        self.frames += len + 1;
        let (Netlist { circuit, init, invar, trans, fairness, .. }, unroller) = (&self.netlist, &mut self.unroller);
        for bit in circuit.support(trans.iter().copied()) {
            let again = unroller.bit(circuit, frames.at(len), bit);
            unroller.bind(frames.first + len, bit, again);
        }
        init.iter().for_each(|&rule| unroller.require(circuit, frames.first, rule));
        for index in 0..len {
            let position = pattern.at(index as Index);
            let gates = self.selection.problem.model.simulate(position, position);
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
