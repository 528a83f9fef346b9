//! Reachability that can stop early, go on later, and give a path.

use std::cell::RefMut;

use super::{Graph, Pace};
use crate::bdd::{Bdd, knob};
use crate::budget;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A search in progress. Being interrupted by a budget leaves it sound.
#[derive(Clone)]
pub(crate) struct Reach {
    direction: Direction,
    within: Bdd,
    /// Growing sets. Each new state of a ring is one step from the ring before it.
    rings: Vec<Bdd>,
    /// Includes every state whose neighbours have not been added yet.
    frontier: Bdd,
    /// Breadth-first search gives shortest paths. Once its sets have this many nodes, an interleaved system is chained instead.
    patience: usize,
    chain: Option<Chain>,
}

/// In chaining, each process at once goes on from what the others have just reached. The sets stay close to
/// products, where breadth-first layers would have to count steps. They also leave out the transient bits.
#[derive(Clone)]
struct Chain {
    /// Rings again, but of states with any value of their transient bits.
    cores: Vec<Bdd>,
    turn: usize,
    /// How many moves in a row have found nothing.
    idle: usize,
}

impl Reach {
    /// Searches from `start` along paths that stay `within`.
    pub fn new(direction: Direction, start: &Bdd, within: &Bdd) -> Reach {
        let start = start.and(within);
        let (rings, patience) = (vec![start.clone()], knob("CHAIN", Pace::current().chain_from as f64) as usize);
        Reach { direction, within: within.clone(), rings, frontier: start, patience, chain: None }
    }

    pub fn reached(&self) -> &Bdd {
        self.rings.last().expect("the start is a ring")
    }

    pub fn start(&self) -> &Bdd {
        &self.rings[0]
    }

    pub fn is_complete(&self) -> bool {
        self.frontier.is_false()
    }

    /// The rings, if the search has been breadth-first throughout.
    pub fn layers(&self) -> Option<&[Bdd]> {
        self.chain.is_none().then_some(&self.rings)
    }

    /// Never leaves breadth-first order.
    pub fn breadth_first(mut self) -> Reach {
        self.patience = usize::MAX;
        self
    }

    pub fn step(&mut self, graph: &Graph) {
        budget::iterate();
        let old = self.reached().clone();
        if self.chain.is_some() {
            return self.take_turn(graph);
        }
        let new = self.neighbours(graph, self.direction, &self.frontier).and(&self.within).minus(&old);
        if new.is_false() {
            self.frontier = new;
            return;
        }
        let reached = old.or(&new);
        let size = reached.size();
        if knob("ITER", 0.0) > 0.0 {
            log::trace!("ring {} size {size} new {} spent {}", self.rings.len(), new.size(), budget::spent());
        }
        let candidates = [new.simplify(&!&old), new].map(|set| (set.size(), set));
        self.frontier =
            candidates.into_iter().chain([(size, reached.clone())]).min_by_key(|c| c.0).expect("three sets").1;
        self.rings.push(reached);
        if size > self.patience && self.direction == Direction::Forward && graph.moves.len() > 2 {
            let cores = vec![self.rings[0].exists(&graph.transient)];
            self.rings.truncate(1);
            self.chain = Some(Chain { cores, turn: 0, idle: 0 });
        }
    }

    fn take_turn(&mut self, graph: &Graph) {
        let Some(chain) = &mut self.chain else { return };
        let old = &chain.cores[chain.cores.len() - 1];
        let core = old.or(&graph.post_by(chain.turn, old).and_exists(&self.within, &graph.transient));
        if knob("ITER", 0.0) > 0.0 && chain.turn == 0 {
            log::trace!("chain {} size {} spent {}", chain.cores.len(), core.size(), budget::spent());
        }
        if core != *old {
            chain.cores.push(core);
            chain.idle = 0;
        } else if chain.idle + 1 < graph.moves.len() {
            chain.idle += 1;
        } else {
            let arrivals = graph.post(old).and(&self.within);
            self.rings.push(self.rings[0].or(&arrivals));
            self.frontier = Bdd::FALSE;
        }
        chain.turn = (chain.turn + 1) % graph.moves.len();
    }

    fn neighbours(&self, graph: &Graph, direction: Direction, states: &Bdd) -> Bdd {
        if direction == Direction::Forward { graph.post(states) } else { graph.pre(states) }
    }

    /// Goes on until a state of `target` is reached, and says whether one is.
    pub fn find(&mut self, graph: &Graph, target: &Bdd) -> bool {
        let mut before = None;
        while !self.reached().meets(target) {
            if self.is_complete() {
                return false;
            }
            if let Some(core) = self.chain.as_ref().and_then(|chain| chain.cores.last()) {
                if core.meets(before.get_or_insert_with(|| graph.pre(&target.and(&self.within)))) {
                    break;
                }
            }
            self.step(graph);
        }
        true
    }

    /// The states of a path between the start and a state of `target` that was found, in the order of time.
    pub fn path(&self, graph: &Graph, target: &Bdd) -> Vec<Bdd> {
        let Some(chain) = self.chain.as_ref().filter(|_| !self.rings[0].meets(target)) else {
            return self.descend(graph, &self.rings, target);
        };
        // The transient bits of each state are whatever the step into it sets.
        let goal = target.and(&self.within);
        let cores = self.descend(graph, &chain.cores, &graph.pre(&goal));
        let mut path: Vec<Bdd> = Vec::new();
        for wanted in cores.iter().map(|core| core.exists(&graph.transient)).chain([goal]) {
            let next = path.last().map_or(self.rings[0].clone(), |last| graph.post(last));
            path.push(graph.pick(&next.and(&wanted).and(&self.within)));
        }
        path
    }

    /// Walks from `target` to the first of `rings`, always into the earliest ring that a step allows.
    fn descend(&self, graph: &Graph, mut rings: &[Bdd], target: &Bdd) -> Vec<Bdd> {
        let against = if self.direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
        let (mut path, mut wanted) = (Vec::new(), target.clone());
        loop {
            let first = match rings {
                [.., before, _] if !before.meets(&wanted) => rings.len() - 1,
                _ => rings.partition_point(|ring| !ring.meets(&wanted)),
            };
            let state = graph.pick(&rings[first].and(&wanted));
            path.push(state.clone());
            if first == 0 {
                break;
            }
            let state = if self.chain.is_some() { state.exists(&graph.transient).and(&self.within) } else { state };
            (wanted, rings) = (self.neighbours(graph, against, &state), &rings[..first]);
        }
        if self.direction == Direction::Forward {
            path.reverse();
        }
        path
    }
}

impl Graph {
    /// The search from the initial states, which all questions about this graph share.
    pub fn reach(&self) -> RefMut<'_, Reach> {
        budget::phase("reachability");
        let start = || Reach::new(Direction::Forward, &self.init, &Bdd::TRUE);
        RefMut::map(self.reach.borrow_mut(), |reach| reach.get_or_insert_with(start))
    }

    pub fn reachable(&self) -> Bdd {
        let mut reach = self.reach();
        reach.find(self, &Bdd::FALSE);
        reach.reached().clone()
    }

    /// Runs a backward computation that is right within any superset of the reachable states. Those usually
    /// keep its sets small but may be out of reach themselves, so a quarter of the effort goes to doing without.
    pub fn with_care<T>(&self, mut solve: impl FnMut(&Bdd) -> T) -> T {
        let mut effort = Pace::current().first_effort;
        loop {
            if let Some(reachable) = budget::attempt(effort, || self.reachable()) {
                return solve(&self.forget_free(&reachable).exists(&self.transient));
            }
            if let Some(answer) = budget::attempt(effort / 4, || solve(&Bdd::TRUE)) {
                return answer;
            }
            effort = effort.saturating_mul(4);
        }
    }

    /// A path from an initial state to `target`, if there is one. Searches from both ends.
    pub fn path_to(&self, target: &Bdd) -> Option<Vec<Bdd>> {
        let mut backward = Reach::new(Direction::Backward, &target.and(&self.valid_free), &Bdd::TRUE);
        let mut effort = Pace::current().first_effort;
        while !target.is_false() {
            if let Some(found) = budget::attempt(effort, || self.reach().find(self, target)) {
                return found.then(|| self.reach().path(self, target));
            }
            budget::phase("backward reachability");
            if let Some(found) = budget::attempt(effort / 4, || backward.find(self, &self.init)) {
                return found.then(|| backward.path(self, &self.init));
            }
            effort = effort.saturating_mul(4);
        }
        None
    }

    /// A path from `start` to `target` that stays `within`, if there is one. Whichever end is cheaper moves next.
    pub fn connect(&self, start: &Bdd, target: &Bdd, within: &Bdd) -> Option<Vec<Bdd>> {
        let mut ends = [(Direction::Forward, start), (Direction::Backward, target)]
            .map(|(direction, from)| (Reach::new(direction, &from.and(&self.valid_free), within), 0));
        while !ends[0].0.reached().meets(ends[1].0.reached()) {
            if let [(forward @ Reach { chain: Some(_), .. }, _), _] = &mut ends {
                return forward.find(self, target).then(|| forward.path(self, target));
            }
            let (reach, effort) = ends.iter_mut().min_by_key(|end| end.1).expect("two ends");
            if reach.is_complete() {
                return None;
            }
            let before = budget::spent();
            budget::attempt(*effort + Pace::current().first_effort, || reach.step(self));
            *effort += budget::spent() - before;
        }
        let mut path = ends[0].0.path(self, ends[1].0.reached());
        let middle = path.pop().expect("a path has a state");
        path.extend(ends[1].0.path(self, &middle));
        Some(path)
    }
}
