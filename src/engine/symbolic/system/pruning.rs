//! Rules out steps of an interleaved system that cannot be on a cycle, by looking at a few variables at a time.
//!
//! A cycle of the system is also a cycle of its projection on the variables that one move changes. So a step of
//! that move between two strongly connected components of the projection is on no cycle. Removing it may break
//! the cycles of the neighbouring moves in turn. A pipeline that drains is thus seen to stop one stage after
//! another, where Emerson-Lei would count all the steps that are left.

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Graph, System};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Renaming, VarSet};
use crate::budget;
use crate::tuning;

/// A pruning in progress. Being interrupted by a budget leaves it sound.
#[derive(Default)]
pub(crate) struct Pruning {
    moves: Vec<Move>,
    todo: VecDeque<usize>,
}

struct Move {
    changes: Vec<Slot>,
    /// Its steps that are left, and the condition on `changes` that has removed the others.
    steps: Bdd,
    allowed: Bdd,
}

impl Pruning {
    /// `system` with only those of its steps within `region` that may be on a cycle there. `model` is the
    /// graph of the model alone, which has the same moves.
    pub fn run(&mut self, system: &System, model: &Graph, region: &Bdd) -> System {
        budget::phase("ruling out steps that cannot recur");
        let (graph, Pruning { moves, todo }) = (&*system.graph, self);
        let onward = region.rename(&graph.prime);
        for number in moves.len()..graph.moves.len() {
            let steps = graph.relation_from(region, Some(number)).and(&onward);
            moves.push(Move { changes: changed_by(model, number), steps, allowed: Bdd::TRUE });
            todo.push_back(number);
        }
        while let Some(&number) = todo.front() {
            budget::iterate();
            let Move { changes: local, steps, allowed } = &moves[number];
            if local.len() > tuning::pruning_most_bits() || steps.is_false() {
                todo.pop_front();
                continue;
            }
            let overlaps = |other: &usize| moves[*other].changes.iter().any(|slot| local.contains(slot));
            let neighbours: Vec<usize> = (0..moves.len()).filter(overlaps).collect();
            let others: VarSet =
                graph.slots.iter().filter(|slot| !local.contains(slot)).flat_map(|s| [s.now, s.next]).collect();
            let projection = Bdd::any(neighbours.iter().map(|&other| moves[other].steps.exists(&others)));
            let cyclic = within_components(&projection, local);
            let pruned = (!steps.is_within(&cyclic)).then(|| (steps.and(&cyclic), allowed.and(&cyclic)));
            todo.pop_front();
            if let Some(pruned) = pruned {
                (moves[number].steps, moves[number].allowed) = pruned;
                let fresh: Vec<usize> = neighbours.into_iter().filter(|other| !todo.contains(other)).collect();
                fresh.into_iter().for_each(|other| todo.push_front(other));
            }
        }
        let limit =
            |(case, left): (&Bdd, &Move)| case.implies(if left.steps.is_false() { &left.steps } else { &left.allowed });
        System {
            recurrent: system.recurrent.clone(),
            graph: Rc::new(graph.restricted(graph.moves.iter().zip(&*moves).map(limit))),
            fairness: system.fairness.clone(),
            total: false,
            live: Default::default(),
            hulls: Default::default(),
        }
    }
}

/// The bits that a move can change. They are few, and found by bisection.
fn changed_by(model: &Graph, number: usize) -> Vec<Slot> {
    let steps = model.relation_from(&Bdd::TRUE, Some(number));
    let lasting = |slot: &Slot| !model.transient.contains(slot.now) && !model.free.contains(slot.now);
    let mut slots: Vec<Slot> = model.slots.iter().copied().filter(lasting).collect();
    slots.sort_by_cached_key(|slot| slot.now.level());
    let (mut todo, mut changed) = (vec![&slots[..]], Vec::new());
    while let Some(slots) = todo.pop() {
        match slots {
            _ if steps.is_within(&Bdd::all(slots.iter().map(|slot| slot.now.bdd().iff(&slot.next.bdd())))) => {}
            [slot] => changed.push(*slot),
            _ => todo.extend(slots.chunks(slots.len().div_ceil(2))),
        }
    }
    changed
}

/// The pairs of values of `slots` that are equal, or in one strongly connected component of `edges`.
fn within_components(edges: &Bdd, slots: &[Slot]) -> Bdd {
    let now: VarSet = slots.iter().map(|slot| slot.now).collect();
    let next: VarSet = slots.iter().map(|slot| slot.next).collect();
    let swap: Renaming = slots.iter().flat_map(|slot| [(slot.now, slot.next), (slot.next, slot.now)]).collect();
    let closure = |edges: &Bdd, mut states: Bdd| loop {
        let more = states.or(&states.and_exists(edges, &now).rename(&swap));
        if more == std::mem::replace(&mut states, more.clone()) {
            return states;
        }
    };
    let reversed = edges.rename(&swap);
    let mut pairs = Bdd::all(slots.iter().map(|slot| slot.now.bdd().iff(&slot.next.bdd())));
    let mut left = edges.minus(&pairs).exists(&next);
    while !left.is_false() {
        let seed = left.pick(&now);
        let component = closure(edges, seed.clone()).and(&closure(&reversed, seed));
        pairs = pairs.or(&component.and(&component.rename(&swap)));
        left = left.minus(&component);
    }
    pairs
}
