//! Reachability that can stop early, go on later, and give a path.

use super::chain::Chain;
use super::{Graph, Pace};
use crate::bdd::Bdd;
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
    /// Growing sets. Without chaining, each new state of a ring is one step from the ring before it.
    rings: Vec<Bdd>,
    /// Includes every state whose neighbours have not been added yet.
    frontier: Bdd,
    /// Breadth-first search gives shortest paths. Once its sets have this many nodes, an interleaved system is chained instead.
    patience: usize,
    chain: Option<Chain>,
}

impl Reach {
    /// Searches from `start` along paths that stay `within`.
    pub fn new(direction: Direction, start: &Bdd, within: &Bdd) -> Reach {
        let start = start.and(within);
        let (rings, patience) = (vec![start.clone()], Pace::current().chain_from);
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
        let candidates = [new.simplify(&!&old), new].map(|set| (set.size(), set));
        self.frontier =
            candidates.into_iter().chain([(size, reached.clone())]).min_by_key(|c| c.0).expect("three sets").1;
        self.rings.push(reached);
        if size > self.patience && graph.is_interleaved() {
            self.chain = Some(Chain::new(graph, self.direction, &self.rings[0], &self.within));
            self.rings.truncate(1);
        }
    }

    fn take_turn(&mut self, graph: &Graph) {
        let Some(chain) = &mut self.chain else { return };
        let complete = !chain.advance(graph);
        let reached = match self.direction {
            Direction::Forward if !complete => return,
            Direction::Forward => self.rings[0].or(&graph.post(&chain.core).and(&self.within)),
            Direction::Backward => chain.core.clone(),
        };
        self.rings.splice(1.., [reached]);
        if complete {
            self.frontier = Bdd::FALSE;
        }
    }

    /// The chain of a forward search. Until that is complete, `reached` lags behind it.
    fn forward_chain(&self) -> Option<&Chain> {
        self.chain.as_ref().filter(|_| self.direction == Direction::Forward)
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
            if let Some(chain) = self.forward_chain()
                && chain.core.meets(before.get_or_insert_with(|| graph.pre(&target.and(&self.within))))
            {
                break;
            }
            self.step(graph);
        }
        true
    }

    /// The states of a path between the start and a state of `target` that was found, in the order of time.
    pub fn path(&self, graph: &Graph, target: &Bdd) -> Vec<Bdd> {
        let chain = match &self.chain {
            Some(chain) if self.direction == Direction::Backward => {
                return self.descend(graph, &chain.rings(graph, target), target);
            }
            Some(chain) if !self.rings[0].meets(target) => chain,
            _ => return self.descend(graph, &self.rings, target),
        };
        // The transient bits of each state are whatever the step into it sets.
        let goal = target.and(&self.within);
        let before = graph.pre(&goal);
        let cores = self.descend(graph, &chain.rings(graph, &before), &before);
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
            let state = if self.forward_chain().is_some() { state.exists(&graph.transient).and(&self.within) } else { state };
            (wanted, rings) = (self.neighbours(graph, against, &state), &rings[..first]);
        }
        if self.direction == Direction::Forward {
            path.reverse();
        }
        path
    }
}
