//! Brings an alternative closer to the real run, so that few variables tell them apart.
//!
//! The variables that differ are freed, and tied to the real run one by one for as long as a SAT solver still finds a
//! word: a minimal correction set, by linear search (Marques-Silva, Heras, Janota, Previti and Belov, "On computing
//! minimal correction subsets", 2013). The other variables are constants, so the formula is as small as the difference.

use super::leak::unroll;
use super::track::{Index, Track};
use crate::budget;
use crate::model::{Bit, Kind, Lit, Model, Position, Variable};
use crate::sat::{Literal, Unroller};
use crate::tuning;

/// A word that differs from `run` in fewer variables than `other` does on the first `end` positions, if one is found
/// soon. It agrees with `other` on `seen` at those positions, and on `kept` at all.
pub(super) fn nearest(
    model: &Model,
    [run, other]: [&Track<Position>; 2],
    end: Index,
    seen: &[Lit],
    kept: &[Lit],
) -> Option<Track<Position>> {
    if run.extent().max(other.extent()) > tuning::nearest_positions() {
        return None;
    }
    let both = run.zip(other, |ours, theirs| (ours.clone(), theirs.clone()));
    let cycle_start = both.cycle()?.start as usize;
    let frames: Vec<&(Position, Position)> = (0..both.extent()).map(|index| both.at(index)).collect();
    let compared = end.min(both.extent()) as usize;
    let differs = |variable: &&Variable| {
        let apart = |bit: &Bit| frames[..compared].iter().any(|pair| pair.0[bit.index()] != pair.1[bit.index()]);
        variable.bits.iter().any(apart)
    };
    let (mut free, fixed): (Vec<&Variable>, Vec<&Variable>) = model.variables.iter().partition(differs);
    if free.len() < 2 {
        return None;
    }
    // If something has to differ, it had best be what the body reads.
    let read = model.circuit.support(kept.iter().copied());
    free.sort_by_key(|variable| variable.bits.iter().any(|bit| read.binary_search(bit).is_ok()));

    let mut best = None;
    budget::attempt(tuning::nearest_effort(), || {
        let (circuit, mut unroller) = (&model.circuit, Unroller::default());
        for (frame, (_, theirs)) in frames.iter().enumerate() {
            for &bit in fixed.iter().flat_map(|variable| &variable.bits) {
                unroller.bind(frame, bit, Literal::constant(theirs[bit.index()]));
            }
        }
        for bit in (0..model.bit_count() as u32).map(Bit) {
            let again = unroller.bit(circuit, if model.owner(bit).kind == Kind::Frozen { 0 } else { cycle_start }, bit);
            unroller.bind(frames.len(), bit, again);
        }
        (0..=frames.len()).for_each(|frame| unroll(&mut unroller, model, frame));
        for (frame, (_, theirs)) in frames.iter().enumerate() {
            let gates = model.simulate(theirs, theirs);
            let fair = model
                .fairness
                .iter()
                .map(|fairness| fairness.holds)
                .filter(|&lit| frame >= cycle_start && gates.of(lit));
            let same =
                kept.iter().chain(if frame < compared { seen } else { &[] }).map(|&lit| lit.negate_if(!gates.of(lit)));
            same.chain(fair).for_each(|lit| unroller.require(circuit, frame, lit));
        }
        let mut tie = |variable: &&Variable| {
            let places = (0..compared).flat_map(|frame| variable.bits.iter().map(move |&bit| (frame, bit)));
            let equal =
                |(frame, bit): (usize, Bit)| unroller.bit(circuit, frame, bit).negate_if(!frames[frame].0[bit.index()]);
            let equal = places.map(equal).collect();
            unroller.all(equal)
        };
        let mut ties: Vec<Literal> = free.iter().rev().map(&mut tie).collect();
        while let Some(tie) = ties.pop() {
            if !unroller.solver.solve(&[tie]) {
                continue;
            }
            let position = |frame| {
                let mut position = Position::with_capacity(model.bit_count());
                position.extend((0..model.bit_count()).filter(|&bit| unroller.value(frame, Bit(bit as u32))));
                position
            };
            best =
                Some(((0..cycle_start).map(position).collect(), (cycle_start..frames.len()).map(position).collect()));
            let (met, open): (Vec<Literal>, _) = ties.into_iter().partition(|&tie| unroller.solver.value(tie));
            met.into_iter().chain([tie]).for_each(|tie| unroller.solver.add([tie]));
            ties = open;
        }
    });
    best.map(|(prefix, cycle)| Track::lasso(prefix, cycle))
}
