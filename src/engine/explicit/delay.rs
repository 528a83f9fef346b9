//! The least delay of a response, as the longest wait.

use super::graph::{Graph, State, Within, shortest_path};
use super::interner::Column;
use super::product::Product;
use super::scc::Liveness;
use crate::budget;
use crate::engine::Delay;

/// The mark of a state whose longest wait is being computed.
const ON_PATH: u32 = 0;

/// The least `D` for `G (trigger -> F[0,D] goal)`. `trigger` and `goal` are the slots that hold the two formulas'
/// values.
pub(super) fn least_delay(product: &mut Product<'_>, liveness: &mut Liveness, trigger: usize, goal: usize) -> Delay {
    let waits = |product: &Product<'_>, state| !product.value(state, goal);
    let (start, mut waiting_for_ever, mut triggered) = (product.start(None), Liveness::default(), Vec::new());
    let unanswered = shortest_path(product, start, |product, state| {
        product.value(state, trigger) && waits(product, state) && {
            triggered.push(state);
            waiting_for_ever.is_live(&mut Within(product, waits), state)
        }
    });
    if unanswered.is_some() {
        return Delay::Never;
    }
    let counts = |product: &mut Product<'_>, state| waits(product, state) && liveness.is_live(product, state);
    longest_path(product, &triggered, counts).map_or(Delay::Unbounded, |steps| Delay::Steps(steps.into()))
}

/// The most states on a path from one of `sources` on which every state `counts`; `None` if such states form a cycle.
///
/// Such a cycle need not be fair: a word can go round it any number of times and then leave.
fn longest_path<G: Graph>(
    graph: &mut G,
    sources: &[State],
    mut counts: impl FnMut(&mut G, State) -> bool,
) -> Option<u32> {
    let (mut lengths, mut longest, mut sources) = (Column::default(), 0, sources.iter());
    // Each state of the path, with its remaining edges and the longest path after it so far.
    let mut path: Vec<(State, std::ops::Range<usize>, u32)> = Vec::new();
    loop {
        budget::spend(1);
        let next = match path.last_mut() {
            Some((_, edges, _)) => edges.next().map(|edge| graph.target(edge)),
            None => sources.next().copied(),
        };
        let length = match next {
            Some(state) if !counts(graph, state) => 0,
            Some(state) => match lengths.get(state) {
                Some(ON_PATH) => return None,
                Some(length) => length,
                None => {
                    lengths.set(state, ON_PATH);
                    path.push((state, graph.edges(state), 0));
                    0
                }
            },
            None => match path.pop() {
                Some((state, _, after)) => lengths.set(state, after + 1),
                None => return Some(longest),
            },
        };
        let best = path.last_mut().map_or(&mut longest, |(_, _, after)| after);
        *best = length.max(*best);
    }
}
