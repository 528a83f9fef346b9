//! The product of the model, a tester, and the observers of the tester's `K`.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bodies::Bodies;
use super::closure::Closure;
use super::graph::{Graph, State, pack};
use super::interner::{Column, Interner, Memo, Pairs};
use super::knowledge::Observer;
use super::positions::Positions;
use super::space::START;
use super::tester::Tester;
use crate::budget;
use crate::logic::{Formula, Formulas, Node};
use crate::model::{AgentId, Model};

type SharedObserver<'a> = Rc<RefCell<Observer<'a, Bodies<'a>>>>;

/// What all products for one property share.
pub(super) struct Context<'a> {
    model: &'a Model,
    pub formulas: &'a Formulas,
    positions: &'a RefCell<Positions>,
    /// One for each agent and list of bodies. Without sharing, K's that recur at each depth would cost exponential
    /// time.
    observers: FxHashMap<(AgentId, Vec<Formula>), SharedObserver<'a>>,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model, formulas: &'a Formulas, positions: &'a RefCell<Positions>) -> Context<'a> {
        Context { model, formulas, positions, observers: FxHashMap::default() }
    }

    /// The numbers of states and of estimates that the observers have found.
    pub fn size(&self) -> (usize, usize) {
        let observers = self.observers.values().map(|observer| observer.borrow());
        observers.fold((0, 0), |sum, observer| (sum.0 + observer.worlds.product.len(), sum.1 + observer.estimates()))
    }

    fn observer(&mut self, key: &(AgentId, Vec<Formula>)) -> SharedObserver<'a> {
        if !self.observers.contains_key(key) {
            let observer = Observer::new(self.model, self.positions, key.0, Bodies::new(self, &key.1));
            self.observers.insert(key.clone(), Rc::new(RefCell::new(observer)));
        }
        self.observers[key].clone()
    }
}

/// Where the tester reads a leaf.
enum Leaf {
    Atom { place: usize },
    Knows { observer: usize, body: usize },
}

/// A state is a position and a *memory*: a type and the state of each observer, after that position.
pub(super) struct Product<'a> {
    positions: &'a RefCell<Positions>,
    tester: Tester,
    leaves: Vec<Leaf>,
    observers: Vec<SharedObserver<'a>>,
    memories: Interner,
    states: Pairs,
    /// Pairs of a memory and a letter, and the memories that follow.
    readings: Pairs,
    updates: Memo,
    /// Pairs of a list of next positions and a memory, and the states that follow.
    branchings: Pairs,
    successors: Memo,
    branching_of: Column,
    /// Buffers that are reused: for a memory, for what the tester reads, for memories and for states.
    scratch: [Vec<u32>; 4],
}

impl<'a> Product<'a> {
    pub fn new(context: &mut Context<'a>, closure: Closure) -> Product<'a> {
        let nodes = || closure.leaves.iter().map(|&formula| context.formulas.node(formula));
        let mut known: Vec<_> =
            nodes().filter_map(|node| if let Node::Knows(a, f) = node { Some((a, f)) } else { None }).collect();
        known.sort_unstable();
        let groups = known.chunk_by(|a, b| a.0 == b.0);
        let keys: Vec<(AgentId, Vec<Formula>)> = groups.map(|ks| (ks[0].0, ks.iter().map(|k| k.1).collect())).collect();
        let leaf = |node| match node {
            Node::Atom(lit) => Leaf::Atom { place: context.positions.borrow().place_of(lit) },
            Node::Knows(agent, body) => {
                let observer = keys.partition_point(|key| key.0 < agent);
                Leaf::Knows { observer, body: keys[observer].1.partition_point(|&other| other < body) }
            }
            _ => unreachable!("a leaf is an atom or a K"),
        };
        Product {
            positions: context.positions,
            leaves: nodes().map(leaf).collect(),
            tester: Tester::new(closure),
            observers: keys.iter().map(|key| context.observer(key)).collect(),
            memories: Interner::of_width(1 + keys.len()),
            states: Pairs::new(),
            readings: Pairs::new(),
            updates: Memo::default(),
            branchings: Pairs::new(),
            successors: Memo::default(),
            branching_of: Column::default(),
            scratch: Default::default(),
        }
    }

    /// The state before the first position. `demand` is the slot of an `X` whose operand the first position must meet.
    pub fn start(&mut self, demand: Option<usize>) -> State {
        let mut memory = vec![self.tester.start(demand)];
        memory.extend(self.observers.iter().map(|observer| observer.borrow_mut().start()));
        self.states.intern([START, self.memories.intern(&memory)])
    }

    pub fn position(&self, state: State) -> State {
        self.states.get(state)[0]
    }

    /// The value at `state` of the formula that is decided in `slot`.
    pub fn value(&self, state: State, slot: usize) -> bool {
        self.tester.value(self.type_of(state), slot)
    }

    pub fn is_expanded(&self, state: State) -> bool {
        self.branching_of.get(state).is_some()
    }

    /// The number of states found.
    pub fn len(&self) -> usize {
        self.states.len()
    }

    fn type_of(&self, state: State) -> u32 {
        self.memories.get(self.states.get(state)[1])[0]
    }

    /// The memories that follow `memory` at a position with this letter, as a span of `updates`.
    /// The observers move first, because the tester reads their verdicts.
    fn read(&mut self, before: u32, letter: u32) -> Range<usize> {
        let key = self.readings.intern([before, letter]);
        if let Some(span) = self.updates.span(key) {
            return span;
        }
        budget::spend(2 + self.leaves.len() as u64 / 4);
        let [memory, reading, memories, _] = &mut self.scratch;
        self.memories.get(before).clone_into(memory);
        for (observer, state) in self.observers.iter().zip(&mut memory[1..]) {
            *state = observer.borrow_mut().step(*state, letter);
        }
        let positions = self.positions.borrow();
        let value = |leaf: &Leaf| match *leaf {
            Leaf::Atom { place } => positions.holds(letter, place),
            Leaf::Knows { observer, body } => self.observers[observer].borrow().knows(memory[1 + observer], body),
        };
        memory[..1].clone_into(reading);
        pack(self.leaves.iter().map(value), reading);
        memories.clear();
        for &successor in self.tester.step(reading) {
            memory[0] = successor;
            memories.push(self.memories.intern(memory));
        }
        self.updates.store(key, memories)
    }
}

impl Graph for Product<'_> {
    fn edges(&mut self, state: State) -> Range<usize> {
        let [position, memory] = self.states.get(state);
        let branching = self.branching_of.get(state).unwrap_or_else(|| {
            let list = self.positions.borrow_mut().successor_list(position);
            self.branching_of.set(state, self.branchings.intern([list, memory]))
        });
        self.successors.span(branching).unwrap_or_else(|| {
            let edges = self.positions.borrow_mut().edges(position);
            self.scratch[3].clear();
            for edge in edges {
                let next = self.positions.borrow().target(edge);
                let letter = self.positions.borrow().letter(next);
                for update in self.read(memory, letter) {
                    self.scratch[3].push(self.states.intern([next, self.updates.items()[update]]));
                }
            }
            if branching.is_multiple_of(64) {
                budget::report(|progress| progress.states = progress.states.max(self.states.len() as u64));
            }
            self.successors.store(branching, &self.scratch[3])
        })
    }

    fn target(&self, edge: usize) -> State {
        self.successors.items()[edge]
    }

    fn unmet(&self, state: State, set: &mut Vec<u32>) {
        self.positions.borrow().unmet(self.position(state), set);
        self.tester.unmet(self.type_of(state), set);
    }
}
