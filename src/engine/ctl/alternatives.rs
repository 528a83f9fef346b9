//! The alternatives that show a `K` to be false: they look like a given path, and end where its body is false.

use super::Labelled;
use crate::budget;
use crate::logic::Ctl;
use crate::model::{AgentId, Memory, Model, Recall};

/// An agent without perfect recall.
struct Member {
    agent: AgentId,
    has_clock: bool,
}

/// The nodes of the runs that have some history.
struct Stage<S> {
    /// Where such a run makes the last observation of that history.
    entries: S,
    /// Those, and where silent steps lead from them.
    all: S,
}

/// Paths from initial nodes, each of which looks like the one before it, and the first like `path`, to `agent` or
/// to one of its members. `goal` is true at the end of the last. Only common knowledge needs more than one.
pub(super) fn alternatives<T: Labelled>(
    model: &Model,
    tree: &mut T,
    agent: AgentId,
    goal: &Ctl,
    path: &[T::Set],
) -> Vec<Vec<T::Set>> {
    let member = |&agent: &AgentId| Member { agent, has_clock: model.agent(agent).memory == Memory::Clock };
    match &model.agent(agent).memory {
        Memory::Perfect => vec![same_history(tree, agent, model.agent(agent).recall, goal, path)],
        Memory::Common(members) => chain(tree, &members.iter().map(member).collect::<Vec<_>>(), goal, path),
        Memory::Clock | Memory::Observational => chain(tree, &[member(&agent)], goal, path),
    }
}

/// Follows the observations of `path` forwards with sets, and then picks a way back through those.
fn same_history<T: Labelled>(tree: &mut T, agent: AgentId, recall: Recall, goal: &Ctl, path: &[T::Set]) -> Vec<T::Set> {
    let initial = tree.initial();
    let unnoticed = |tree: &mut T, nodes: &T::Set| match recall {
        Recall::Sync => T::minus(nodes, nodes),
        Recall::Async => tree.silent(agent, nodes),
    };
    let closure = |tree: &mut T, entries: T::Set| {
        let (mut all, mut new) = (entries.clone(), entries.clone());
        while recall == Recall::Async && !T::is_empty(&new) {
            budget::iterate();
            let next = tree.after(&new);
            new = T::minus(&unnoticed(tree, &next), &all);
            all = T::union(&all, &new);
        }
        Stage { entries, all }
    };
    // One stage for each length of the history.
    let silent_starts = unnoticed(tree, &initial);
    let mut stages = vec![closure(tree, silent_starts)];
    for node in path {
        if T::is_empty(&unnoticed(tree, node)) {
            let next = tree.after(&stages[stages.len() - 1].all);
            let next = if stages.len() == 1 { T::union(&next, &initial) } else { next };
            let entries = tree.alike(agent, &next, node);
            stages.push(closure(tree, entries));
        }
    }
    let mut wanted = tree.select(&stages[stages.len() - 1].all, goal);
    let mut backwards = Vec::new();
    for (length, Stage { entries, all }) in stages.iter().enumerate().rev() {
        let end = tree.pick(&wanted);
        let way = if T::meets(&end, entries) { vec![end] } else { tree.connect(entries, &end, all) };
        let entry = way.iter().rposition(|node| T::meets(node, entries)).expect("it starts at an entry");
        backwards.extend(way[entry..].iter().rev().cloned());
        if length == 0 || length == 1 && T::meets(&way[entry], &initial) {
            break;
        }
        wanted = tree.before(&stages[length - 1].all, &way[entry]);
    }
    backwards.reverse();
    backwards
}

/// A shortest chain, by breadth-first search: ring `n` has the nodes that are `n + 1` confusions of `members` away.
fn chain<T: Labelled>(tree: &mut T, members: &[Member], goal: &Ctl, path: &[T::Set]) -> Vec<Vec<T::Set>> {
    let timed = members.iter().any(|member| member.has_clock);
    let now = if timed { path.len() - 1 } else { 0 };
    // The nodes at each time, up to where they repeat. If no member has a clock, all times are one.
    let mut layers = vec![if timed { tree.initial() } else { tree.nodes() }];
    let repeats = |layers: &[T::Set]| layers[..layers.len() - 1].contains(&layers[layers.len() - 1]);
    while layers.len() <= now || timed && members.iter().any(|member| !member.has_clock) && !repeats(&layers) {
        budget::iterate();
        layers.push(tree.after(&layers[layers.len() - 1]));
    }
    let nothing = T::minus(&layers[0], &layers[0]);
    let neighbours = |tree: &mut T, among: &[T::Set], nodes: &[T::Set]| -> Vec<T::Set> {
        let ever = nodes.iter().fold(nothing.clone(), |all, some| T::union(&all, some));
        let at = |(among, then): (&T::Set, &T::Set)| {
            let seen = members.iter().map(|member| (member.agent, if member.has_clock { then } else { &ever }));
            let seen = seen.filter(|(_, seen)| !T::is_empty(seen));
            seen.fold(nothing.clone(), |all, (member, seen)| T::union(&all, &tree.alike(member, among, seen)))
        };
        among.iter().zip(nodes).map(at).collect()
    };
    let only = |time: usize, node: &T::Set| {
        let mut sets = vec![nothing.clone(); layers.len()];
        sets[time] = node.clone();
        sets
    };

    let mut rings = vec![neighbours(tree, &layers, &only(now, &path[path.len() - 1]))];
    let mut wanted = loop {
        budget::iterate();
        let ring = &rings[rings.len() - 1];
        let reached: Vec<T::Set> = ring.iter().map(|nodes| tree.select(nodes, goal)).collect();
        if !reached.iter().all(T::is_empty) {
            break reached;
        }
        let wider = neighbours(tree, &layers, ring);
        assert!(wider != *ring, "the K is false");
        rings.push(wider);
    };
    let mut links = Vec::new();
    while rings.pop().is_some() {
        let time = wanted.iter().position(|nodes| !T::is_empty(nodes)).expect("each ring borders on the one before");
        let node = tree.pick(&wanted[time]);
        if let Some(ring) = rings.last() {
            wanted = neighbours(tree, ring, &only(time, &node));
        }
        links.push(if timed {
            through(tree, &layers[..time], node)
        } else {
            let initial = tree.initial();
            tree.connect(&initial, &node, &layers[0])
        });
    }
    links.reverse();
    links
}

/// A path to `end` with one node from each of the `layers` before it.
fn through<T: Labelled>(tree: &mut T, layers: &[T::Set], end: T::Set) -> Vec<T::Set> {
    let mut path = vec![end];
    for layer in layers.iter().rev() {
        let earlier = tree.before(layer, &path[path.len() - 1]);
        path.push(tree.pick(&earlier));
    }
    path.reverse();
    path
}
