//! Each accelerated search against the plain fixpoint, on random models and within random sets.

use fastrand::Rng;

use super::chain::Chain;
use super::recursive::RecursiveReach;
use super::*;
use crate::crosscheck::{Case, SYSTEMS, seeds};
use crate::engine::symbolic::Session;
use crate::product::Paths;
use crate::tuning::Tuning;

/// Runs `check` on SMV models and event automata, each with a random set of most of its states.
fn on_random_systems(check: impl Fn(&System, &Bdd, &mut Rng) -> bool) {
    let mut telling = 0;
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let system = SYSTEMS[2 + seed as usize % 2](&mut rng);
        let problem = Case::random(&mut rng, system).problem();
        Tuning {
            search_first_effort: 1 << rng.u8(2..10),
            chaining_from_nodes: rng.usize(0..2) * 1000,
            ..Tuning::DEFAULT
        }
        .adopt();
        let mut session = Session::new(&problem);
        let system = session.slice(session.encoding.cone([], Paths::Fair).everything()).system;
        let within = if rng.bool() { Bdd::TRUE } else { !some_states(&system.graph, &mut rng) };
        telling += u64::from(check(&system, &within, &mut rng));
    }
    assert!(telling >= seeds(300).count() as u64 / 20, "only {telling} cases reach what is tested");
}

fn some_states(graph: &Graph, rng: &mut Rng) -> Bdd {
    let vars = graph.now.vars();
    Bdd::all((0..3).map(|_| vars[rng.usize(..vars.len())].is(rng.bool())))
}

fn plain_closure(start: &Bdd, within: &Bdd, step: impl Fn(&Bdd) -> Bdd) -> Bdd {
    let mut reached = start.and(within);
    loop {
        let more = reached.or(&step(&reached).and(within));
        if more == std::mem::replace(&mut reached, more.clone()) {
            return reached;
        }
    }
}

fn assert_path(graph: &Graph, path: &[Bdd], within: &Bdd) {
    assert!(path.iter().all(|state| !state.is_false() && state.is_within(within)));
    assert!(path.windows(2).all(|pair| pair[1].is_within(&graph.post(&pair[0]))));
}

#[test]
fn the_recursive_closure_reaches_what_steps_do() {
    on_random_systems(|system, within, _| {
        let graph = &*system.graph;
        let start = graph.init.and(within);
        let closed = RecursiveReach::new().try_after(1 << 20, graph, &start, within);
        closed.inspect(|all| assert_eq!(*all, plain_closure(&graph.init, within, |set| graph.post(set)))).is_some()
    });
}

#[test]
fn a_backward_chain_reaches_what_steps_do() {
    on_random_systems(|system, within, rng| {
        let (graph, target) = (&*system.graph, some_states(&system.graph, rng).and(within));
        let worklist = [Worklist::new, Worklist::sweeping][rng.usize(..2)](graph.moves.len());
        let mut chain = Chain::new(graph, Direction::Backward, &target, within, worklist);
        while chain.advance(graph) {}
        assert!(graph.moves.is_empty() || chain.core == plain_closure(&target, within, |set| graph.pre(set)));
        graph.is_interleaved() && chain.core != target
    });
}

#[test]
fn searches_give_paths_to_all_that_is_reachable() {
    on_random_systems(|system, within, rng| {
        let (graph, target) = (&*system.graph, some_states(&system.graph, rng));
        let reachable = plain_closure(&graph.init, within, |set| graph.post(set));
        let mut reach = Reach::new(Direction::Forward, &graph.init, within);
        if rng.bool() {
            reach.find(graph, &Bdd::FALSE);
            assert_eq!(*reach.reached(), reachable);
        }
        let forward = reach.find(graph, &target).then(|| reach.path(graph, &target));
        for path in [forward, graph.connect(&graph.init, &target, within)] {
            assert_eq!(path.is_some(), reachable.meets(&target));
            if let Some(path) = path {
                assert_path(graph, &path, within);
                assert!(path[0].is_within(&graph.init) && path[path.len() - 1].is_within(&target));
            }
        }
        reach.is_chained() && reachable.meets(&target)
    });
}

#[test]
fn components_and_pruning_agree_with_emerson_lei() {
    on_random_systems(|system, within, rng| {
        let graph = &*system.graph;
        let holes = Bdd::any((0..rng.usize(..12)).map(|_| some_states(graph, rng)));
        let region = graph.reachable().and(within).minus(&holes);
        let exists = !system.fair_states(&region).is_false();
        let lasso = SccSearch::new(&region).run(system);
        assert_eq!(lasso.is_some(), exists);
        if let Some(StateLasso { cycle, .. }) = lasso {
            assert_path(graph, &[&cycle[..], &cycle[..1]].concat(), &region);
            assert!(system.fairness.iter().all(|fair| cycle.iter().any(|state| state.is_within(fair))));
        }
        if graph.is_interleaved() {
            let region = region.exists(&graph.transient);
            let pruned = Pruning::default().run(system, graph, &region);
            assert_eq!(pruned.fair_states(&region).is_false(), system.fair_states(&region).is_false());
        }
        graph.is_interleaved() && !exists
    });
}
