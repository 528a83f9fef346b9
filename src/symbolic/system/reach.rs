//! Reachability that can stop early, go on later, and give a path.

use std::cell::RefMut;

use super::Graph;
use crate::bdd::{Bdd, knob};
use crate::budget;

/// The effort of the first round of a race between searches. Each round allows four times the last.
pub(crate) const FIRST_EFFORT: u64 = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A search in progress. Being interrupted by a budget leaves it sound.
pub(crate) struct Reach {
    direction: Direction,
    within: Bdd,
    /// Growing sets. Each new state of a ring is one step from the ring before it.
    rings: Vec<Bdd>,
    /// Includes every state whose neighbours have not been added yet.
    frontier: Bdd,
    /// Breadth-first search gives shortest paths; after this much effort, an interleaved system is chained instead.
    patience: u64,
    /// While chaining: the next move, and how many in a row have found nothing.
    chain: (usize, usize),
}

impl Reach {
    /// Searches from `start` along paths that stay `within`.
    pub fn new(direction: Direction, start: &Bdd, within: &Bdd) -> Reach {
        let start = start.and(within);
        let patience = knob("CHAIN", 1e6) as u64;
        Reach {
            direction,
            within: within.clone(),
            rings: vec![start.clone()],
            frontier: start,
            patience,
            chain: (0, 0),
        }
    }

    pub fn reached(&self) -> &Bdd {
        self.rings.last().expect("the start is a ring")
    }

    pub fn is_complete(&self) -> bool {
        self.frontier.is_false()
    }

    /// The rings, if the search has been breadth-first throughout.
    pub fn layers(&self) -> Option<&[Bdd]> {
        (self.chain == (0, 0)).then_some(&self.rings)
    }

    /// Never leaves breadth-first order.
    pub fn breadth_first(mut self) -> Reach {
        self.patience = u64::MAX;
        self
    }

    pub fn step(&mut self, graph: &Graph) {
        budget::iterate();
        let old = self.reached().clone();
        if self.patience == 0 && self.direction == Direction::Forward && graph.moves.len() > 1 {
            // Chaining: each process at once continues from what the others have just reached. The sets
            // stay close to products, where breadth-first layers would have to count steps.
            let (turn, idle) = self.chain;
            let reached = old.or(&graph.post_by(turn % graph.moves.len(), &old).and(&self.within));
            self.chain = if reached == old { (turn + 1, idle + 1) } else { (turn + 1, 0) };
            self.rings.extend((reached != old).then_some(reached));
            if self.chain.1 == graph.moves.len() {
                self.frontier = Bdd::FALSE;
            }
            return;
        }
        let before = budget::spent();
        let new = self.neighbours(graph, self.direction, &self.frontier).and(&self.within).minus(&old);
        let reached = old.or(&new);
        let frontier = if new.is_false() { new } else { smallest([new.simplify(&!&old), new, reached.clone()]) };
        self.rings.extend((reached != old).then_some(reached));
        self.frontier = frontier;
        self.patience = self.patience.saturating_sub(budget::spent() - before);
    }

    fn neighbours(&self, graph: &Graph, direction: Direction, states: &Bdd) -> Bdd {
        if direction == Direction::Forward { graph.post(states) } else { graph.pre(states) }
    }

    /// Goes on until a state of `target` is reached, and says whether one is.
    pub fn find(&mut self, graph: &Graph, target: &Bdd) -> bool {
        while !self.reached().meets(target) {
            if self.is_complete() {
                return false;
            }
            self.step(graph);
        }
        true
    }

    /// The states of a path between the start and a reached state of `target`, in the order of time.
    pub fn path(&self, graph: &Graph, target: &Bdd) -> Vec<Bdd> {
        let against = if self.direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
        let (mut path, mut wanted, mut rings) = (Vec::new(), target.clone(), &self.rings[..]);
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
            (wanted, rings) = (self.neighbours(graph, against, &state), &rings[..first]);
        }
        if self.direction == Direction::Forward {
            path.reverse();
        }
        path
    }
}

fn smallest<const N: usize>(candidates: [Bdd; N]) -> Bdd {
    candidates.into_iter().min_by_key(Bdd::size).expect("there is a candidate")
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
        let mut effort = FIRST_EFFORT;
        loop {
            if let Some(reachable) = budget::attempt(effort, || self.reachable()) {
                return solve(&self.forget_free(&reachable));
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
        let mut effort = FIRST_EFFORT;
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
            .map(|(direction, from)| (Reach::new(direction, &from.and(&self.valid_free), within).breadth_first(), 0));
        while !ends[0].0.reached().meets(ends[1].0.reached()) {
            let (reach, effort) = ends.iter_mut().min_by_key(|end| end.1).expect("two ends");
            if reach.is_complete() {
                return None;
            }
            let before = budget::spent();
            budget::attempt(*effort + FIRST_EFFORT, || reach.step(self));
            *effort += budget::spent() - before;
        }
        let mut path = ends[0].0.path(self, ends[1].0.reached());
        let middle = path.pop().expect("a path has a state");
        path.extend(ends[1].0.path(self, &middle));
        Some(path)
    }
}
