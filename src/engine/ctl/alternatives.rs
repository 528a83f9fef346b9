//! The alternatives that show a `K` to be false: they look like a given path, and end where its body is false.

use super::LabelledGraph;
use crate::budget;
use crate::logic::Ctl;
use crate::model::{AgentId, Memory, Model, Recall};

/// An agent without perfect recall.
struct Member {
    agent: AgentId,
    has_clock: bool,
}

/// The estimate after some history.
struct NodeEstimate<S> {
    /// Where such a run makes the last observation of that history.
    entries: S,
    /// Those, and where silent steps lead from them.
    all: S,
}

/// Paths from initial nodes, each of which looks like the one before it, and the first like `path`, to `agent` or
/// to one of its members. `goal` is true at the end of the last. Only common knowledge needs more than one.
pub(super) fn alternatives<T: LabelledGraph>(
    model: &Model,
    graph: &mut T,
    agent: AgentId,
    goal: &Ctl,
    path: &[T::Set],
) -> Vec<Vec<T::Set>> {
    let member = |&agent: &AgentId| Member { agent, has_clock: model.agent(agent).memory == Memory::Clock };
    match &model.agent(agent).memory {
        Memory::Perfect => vec![same_history(graph, agent, model.agent(agent).recall, goal, path)],
        Memory::Common(members) => chain(graph, &members.iter().map(member).collect::<Vec<_>>(), goal, path),
        Memory::Clock | Memory::Observational => chain(graph, &[member(&agent)], goal, path),
    }
}

/// A path to `goal` with the observations of `path`. It computes the estimate after each observation, and then picks
/// nodes from the last estimate back to the first.
fn same_history<T: LabelledGraph>(
    graph: &mut T,
    agent: AgentId,
    recall: Recall,
    goal: &Ctl,
    path: &[T::Set],
) -> Vec<T::Set> {
    let initial = graph.initial();
    let unnoticed = |graph: &mut T, nodes: &T::Set| match recall {
        Recall::Sync => T::minus(nodes, nodes),
        Recall::Async => graph.silent(agent, nodes),
    };
    let closure = |graph: &mut T, entries: T::Set| {
        let (mut all, mut new) = (entries.clone(), entries.clone());
        while recall == Recall::Async && !T::is_empty(&new) {
            budget::iterate();
            let next = graph.after(&new);
            new = T::minus(&unnoticed(graph, &next), &all);
            all = T::union(&all, &new);
        }
        NodeEstimate { entries, all }
    };
    // One estimate for each length of the history.
    let silent_starts = unnoticed(graph, &initial);
    let mut estimates = vec![closure(graph, silent_starts)];
    for node in path {
        if T::is_empty(&unnoticed(graph, node)) {
            let next = graph.after(&estimates[estimates.len() - 1].all);
            let next = if estimates.len() == 1 { T::union(&next, &initial) } else { next };
            let entries = graph.alike(agent, &next, node);
            estimates.push(closure(graph, entries));
        }
    }
    let mut wanted = graph.select(&estimates[estimates.len() - 1].all, goal);
    let mut backwards = Vec::new();
    for (length, NodeEstimate { entries, all }) in estimates.iter().enumerate().rev() {
        let end = graph.pick(&wanted);
        let way = if T::meets(&end, entries) { vec![end] } else { graph.connect(entries, &end, all) };
        let entry = way.iter().rposition(|node| T::meets(node, entries)).expect("it starts at an entry");
        backwards.extend(way[entry..].iter().rev().cloned());
        if length == 0 || length == 1 && T::meets(&way[entry], &initial) {
            break;
        }
        wanted = graph.before(&estimates[length - 1].all, &way[entry]);
    }
    backwards.reverse();
    backwards
}

/// A shortest chain from the end of `path` to `goal`, in which some member cannot tell each node from the one before.
/// Ring `n` of the breadth-first search has, for each time, the nodes that are at most `n + 1` links away.
fn chain<T: LabelledGraph>(graph: &mut T, members: &[Member], goal: &Ctl, path: &[T::Set]) -> Vec<Vec<T::Set>> {
    let timed = members.iter().any(|member| member.has_clock);
    let now = if timed { path.len() - 1 } else { 0 };
    // The nodes at each time, up to where they repeat. If no member has a clock, all times are one.
    let mut layers = vec![if timed { graph.initial() } else { graph.nodes() }];
    let repeats = |layers: &[T::Set]| layers[..layers.len() - 1].contains(&layers[layers.len() - 1]);
    while layers.len() <= now || timed && members.iter().any(|member| !member.has_clock) && !repeats(&layers) {
        budget::iterate();
        layers.push(graph.after(&layers[layers.len() - 1]));
    }
    let nothing = T::minus(&layers[0], &layers[0]);
    let neighbours = |graph: &mut T, among: &[T::Set], nodes: &[T::Set]| -> Vec<T::Set> {
        let ever = nodes.iter().fold(nothing.clone(), |all, some| T::union(&all, some));
        let at = |(among, then): (&T::Set, &T::Set)| {
            let seen = members.iter().map(|member| (member.agent, if member.has_clock { then } else { &ever }));
            let seen = seen.filter(|(_, seen)| !T::is_empty(seen));
            seen.fold(nothing.clone(), |all, (member, seen)| T::union(&all, &graph.alike(member, among, seen)))
        };
        among.iter().zip(nodes).map(at).collect()
    };
    let only = |time: usize, node: &T::Set| {
        let mut sets = vec![nothing.clone(); layers.len()];
        sets[time] = node.clone();
        sets
    };

    let mut rings = vec![neighbours(graph, &layers, &only(now, &path[path.len() - 1]))];
    let mut wanted = loop {
        budget::iterate();
        let ring = &rings[rings.len() - 1];
        let reached: Vec<T::Set> = ring.iter().map(|nodes| graph.select(nodes, goal)).collect();
        if !reached.iter().all(T::is_empty) {
            break reached;
        }
        let wider = neighbours(graph, &layers, ring);
        assert!(wider != *ring, "the K is false");
        rings.push(wider);
    };
    let mut links = Vec::new();
    while rings.pop().is_some() {
        let time = wanted.iter().position(|nodes| !T::is_empty(nodes)).expect("each ring borders on the one before");
        let node = graph.pick(&wanted[time]);
        if let Some(ring) = rings.last() {
            wanted = neighbours(graph, ring, &only(time, &node));
        }
        links.push(if timed {
            through(graph, &layers[..time], node)
        } else {
            let initial = graph.initial();
            graph.connect(&initial, &node, &layers[0])
        });
    }
    links.reverse();
    links
}

/// A path to `end` with one node from each of the `layers` before it.
fn through<T: LabelledGraph>(graph: &mut T, layers: &[T::Set], end: T::Set) -> Vec<T::Set> {
    let mut path = vec![end];
    for layer in layers.iter().rev() {
        let earlier = graph.before(layer, &path[path.len() - 1]);
        path.push(graph.pick(&earlier));
    }
    path.reverse();
    path
}
