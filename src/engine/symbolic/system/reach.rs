//! Reachability that can stop early, go on later, and give a path.

use super::chain::Chain;
use super::recursive::RecursiveReach;
use super::{Graph, Worklist};
use crate::bdd::Bdd;
use crate::budget;
use crate::tuning;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A search in progress. Being interrupted by a budget leaves it sound.
///
/// It starts breadth-first, which gives shortest paths. An interleaved system whose sets grow large is chained
/// instead. If a [`RecursiveReach`] finds all the states, either goes on only for as long as a path needs it to.
#[derive(Clone)]
pub(crate) struct Reach {
    direction: Direction,
    within: Bdd,
    /// The breadth-first sets. Each new state of a ring is one step from the ring before it.
    rings: Vec<Bdd>,
    /// Includes every state of the rings whose neighbours have not been added yet.
    frontier: Bdd,
    chain: Option<Chain>,
    recursive: Option<RecursiveReach>,
    /// All reachable states, once they are known.
    all: Option<Bdd>,
    effort: u64,
    /// The reached set is measured again once the frontiers have had this many more nodes in total.
    unmeasured: usize,
}

impl Reach {
    /// Searches from `start` along paths that stay `within`.
    pub fn new(direction: Direction, start: &Bdd, within: &Bdd) -> Reach {
        let start = start.and(within);
        Reach {
            direction,
            within: within.clone(),
            rings: vec![start.clone()],
            all: start.is_false().then_some(Bdd::FALSE),
            frontier: start,
            chain: None,
            recursive: (direction == Direction::Forward && tuning::use_closure()).then(RecursiveReach::new),
            effort: 0,
            unmeasured: 0,
        }
    }

    /// The same search without the closure. That suits one that is likely to end in a path, since the closure gives none.
    pub fn stepwise(self) -> Reach {
        Reach { recursive: None, ..self }
    }

    /// The states found. It lags behind a forward chain that is not complete.
    pub fn reached(&self) -> &Bdd {
        let backward = self.chain.as_ref().filter(|_| self.direction == Direction::Backward);
        self.all.as_ref().or(backward.map(|chain| &chain.core)).unwrap_or(self.last_ring())
    }

    fn last_ring(&self) -> &Bdd {
        self.rings.last().expect("the start is a ring")
    }

    pub fn start(&self) -> &Bdd {
        &self.rings[0]
    }

    pub fn is_complete(&self) -> bool {
        self.all.is_some()
    }

    pub fn is_chained(&self) -> bool {
        self.chain.is_some()
    }

    /// Takes the breadth-first search to its end, however large its sets grow, and returns them.
    pub fn layers(&mut self, graph: &Graph) -> &[Bdd] {
        while !self.frontier.is_false() {
            budget::iterate();
            self.widen(graph);
        }
        &self.rings
    }

    /// Some of the states: those of `count` layers or more, unless the search has ended or turned to chaining.
    pub fn at_least(&mut self, graph: &Graph, count: usize) -> &Bdd {
        while self.rings.len() < count && !self.is_complete() && !self.is_chained() {
            self.step(graph);
        }
        self.reached()
    }

    pub fn step(&mut self, graph: &Graph) {
        // The closure gains nothing on frozen bits. Where most bits are frozen, it is tried only once the search is deep.
        let shallow = graph.is_mostly_frozen && self.rings.len() < graph.slots.len() && self.chain.is_none();
        if let Some(recursive) = self.recursive.as_mut().filter(|_| self.all.is_none() && !shallow)
            && let Some(all) = recursive.try_after(self.effort, graph, &self.rings[0], &self.within)
        {
            (self.all, self.recursive, self.chain) = (Some(all), None, None);
            debug_assert!(self.last_ring().is_within(self.reached()), "the closure includes every ring");
            return;
        }
        let before = budget::spent();
        self.walk(graph);
        self.effort += budget::spent() - before;
    }

    /// One step of the search that gives paths.
    fn walk(&mut self, graph: &Graph) {
        budget::iterate();
        if self.chain.is_none()
            && tuning::use_chaining()
            && graph.is_interleaved()
            && self.last_ring().size() > tuning::chaining_from_nodes()
        {
            let worklist = if self.all.is_some() { Worklist::sweeping } else { Worklist::new };
            self.chain =
                Some(Chain::new(graph, self.direction, self.start(), &self.within, worklist(graph.moves.len())));
        }
        let Some(chain) = &mut self.chain else { return self.widen(graph) };
        if !chain.advance(graph) {
            self.all = Some(match self.direction {
                Direction::Forward => self.rings[0].or(&graph.post(&chain.core).and(&self.within)),
                Direction::Backward => chain.core.clone(),
            });
        }
    }

    /// Adds a ring.
    fn widen(&mut self, graph: &Graph) {
        let old = self.last_ring().clone();
        let new = neighbours(graph, self.direction, &self.frontier).and(&self.within).minus(&old);
        if new.is_false() {
            (self.frontier, self.all) = (new, Some(old));
            return;
        }
        debug_assert!(self.frontier.is_within(&old) && old.is_within(&self.within), "rings grow within the bound");
        let reached = old.or(&new);
        let (nodes, mut frontier) = frontier(new, &old);
        // All that is reached may serve too, but to measure it at each of many small steps would be quadratic.
        self.unmeasured = self.unmeasured.saturating_sub(nodes);
        if self.unmeasured == 0 {
            self.unmeasured = reached.size();
            if self.unmeasured < nodes {
                frontier = reached.clone();
            }
        }
        self.frontier = frontier;
        self.rings.push(reached);
    }

    /// Goes on until a state of `target` is reached, and says whether one is.
    pub fn find(&mut self, graph: &Graph, target: &Bdd) -> bool {
        let mut goal = Goal::new(target, &self.within);
        while !self.reached().meets(target) {
            if self.is_complete() {
                return false;
            }
            if self.has_path(graph, &mut goal) {
                break;
            }
            self.step(graph);
        }
        true
    }

    fn has_path(&self, graph: &Graph, goal: &mut Goal) -> bool {
        self.last_ring().meets(&goal.states)
            || self.chain.as_ref().is_some_and(|chain| chain.core.meets(goal.for_chain(graph, self.direction)))
    }

    /// The states of a path between the start and a state of `target` that was found, in the order of time.
    pub fn path(&mut self, graph: &Graph, target: &Bdd) -> Vec<Bdd> {
        assert!(self.all.as_ref().is_none_or(|all| all.meets(target)), "the target was found");
        let mut goal = Goal::new(target, &self.within);
        while !self.has_path(graph, &mut goal) {
            self.walk(graph);
        }
        let Some(chain) = self.chain.as_ref().filter(|_| !self.last_ring().meets(target)) else {
            return self.descend(graph, &self.rings, target, false);
        };
        let (end, forward) = (goal.for_chain(graph, self.direction), self.direction == Direction::Forward);
        let cores = self.descend(graph, &chain.rings(graph, end), end, forward);
        if !forward {
            return cores;
        }
        // The transient bits of each state are whatever the step into it sets.
        let mut path: Vec<Bdd> = Vec::new();
        for wanted in cores.iter().map(|core| core.exists(&graph.transient)).chain([goal.states]) {
            let next = path.last().map_or(self.rings[0].clone(), |last| graph.post(last));
            path.push(graph.pick(&next.and(&wanted).and(&self.within)));
        }
        path
    }

    /// Walks from `target` to the first of `rings`, always into the earliest ring that a step allows.
    /// `cores` says that their states have any value of the transient bits.
    fn descend(&self, graph: &Graph, mut rings: &[Bdd], target: &Bdd, cores: bool) -> Vec<Bdd> {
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
            let state = if cores { state.exists(&graph.transient).and(&self.within) } else { state };
            (wanted, rings) = (neighbours(graph, against, &state), &rings[..first]);
        }
        if self.direction == Direction::Forward {
            path.reverse();
        }
        path
    }
}

/// The `new` states, with some `old` ones if that makes the set much smaller, and its nodes.
pub(super) fn frontier(new: Bdd, old: &Bdd) -> (usize, Bdd) {
    let loose = new.simplify(&!old);
    let (nodes, fewer) = (new.size(), loose.size());
    if (fewer as f64) < nodes as f64 * tuning::frontier_worth_widening() { (fewer, loose) } else { (nodes, new) }
}

fn neighbours(graph: &Graph, direction: Direction, states: &Bdd) -> Bdd {
    if direction == Direction::Forward { graph.post(states) } else { graph.pre(states) }
}

struct Goal {
    states: Bdd,
    before: Option<Bdd>,
}

impl Goal {
    fn new(target: &Bdd, within: &Bdd) -> Goal {
        Goal { states: target.and(within), before: None }
    }

    /// What a chain has to meet. A forward one lacks the transient bits, so it stops a step short.
    fn for_chain(&mut self, graph: &Graph, direction: Direction) -> &Bdd {
        match direction {
            Direction::Forward => self.before.get_or_insert_with(|| graph.pre(&self.states)),
            Direction::Backward => &self.states,
        }
    }
}
