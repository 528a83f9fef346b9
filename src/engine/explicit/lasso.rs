//! A short fair lasso, once one is known to exist.

use super::graph::{Graph, State, Within, shortest_path};
use super::interner::Column;
use super::product::Product;
use super::scc::fair_components;
use crate::budget;
use crate::model::tighten;
use crate::tuning;

/// The positions of a prefix and a cycle from `start`, which a search that took `effort` has shown to be live.
///
/// That search went deep, so first the neighbourhood of the start is explored too. The lasso then leads
/// to the nearest fair component of the explored part, and through it to each condition in turn.
pub(super) fn find(product: &mut Product<'_>, start: State, effort: u64) -> (Vec<State>, Vec<State>) {
    let enough = budget::spent() + tuning::explicit_look_around().max(effort / 8);
    shortest_path(product, start, |_, _| budget::spent() > enough);

    let explored = &mut Within(&mut *product, |product: &Product<'_>, state| product.is_expanded(state));
    let (prefix, cycle) = nearest(explored, start);
    let positions = |states: Vec<State>| states.into_iter().map(|state| product.position(state)).collect();
    tighten(positions(prefix), positions(cycle))
}

/// The states after `start` on a shortest path to a fair component, which must exist, and a fair cycle in that
/// component.
pub(super) fn nearest(graph: &mut impl Graph, start: State) -> (Vec<State>, Vec<State>) {
    let mut component_of = Column::default();
    for (number, component) in (0..).zip(fair_components(graph, start)) {
        for state in component {
            component_of.set(state, number);
        }
    }
    let path = shortest_path(graph, start, |_, state| component_of.get(state).is_some());
    let mut prefix = path.expect("there is a fair cycle");
    let entry = prefix.pop().expect("a path has a step");
    (prefix, fair_cycle(graph, entry, |state| component_of.get(state) == component_of.get(entry)))
}

/// A fair cycle that starts with `entry` and stays `inside` its component.
fn fair_cycle<G: Graph>(graph: &mut G, entry: State, inside: impl Fn(State) -> bool) -> Vec<State> {
    let unmet_at = |graph: &G, state| {
        let mut set = Vec::new();
        graph.unmet(state, &mut set);
        set
    };
    let (mut cycle, mut unmet) = (vec![entry], unmet_at(graph, entry));
    let component = &mut Within(graph, |_: &G, state| inside(state));
    loop {
        let closing = unmet.iter().all(|&word| word == 0);
        let path = shortest_path(component, cycle[cycle.len() - 1], |component, state| {
            let helps = || unmet.iter().zip(unmet_at(component.0, state)).any(|(open, here)| open & !here != 0);
            if closing { state == entry } else { inside(state) && helps() }
        });
        cycle.extend(path.expect("the component is strongly connected and fair"));
        if closing {
            cycle.pop();
            return cycle;
        }
        unmet.iter_mut().zip(unmet_at(component.0, cycle[cycle.len() - 1])).for_each(|(open, here)| *open &= here);
    }
}
