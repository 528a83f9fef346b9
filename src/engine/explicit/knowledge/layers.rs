//! Knowledge without memory, and the common knowledge of a group of such agents. One agent is a group of one.
//!
//! A *layer* is the set of the live worlds at one position number. Each follows from the one before, so they repeat.
//! A member confuses the worlds in which it observes the same: those of one layer if it has a clock, and otherwise
//! all. A body is known in a *class* of worlds that such confusions connect if none of them denies it.
//!
//! If all members have a clock, no class leaves its layer. Otherwise a world is in one class at all of its position
//! numbers, since a member without a clock confuses those, and so the observer need not count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Sight, Worlds, edges_of};
use crate::budget;
use crate::engine::explicit::graph::{State, has_bit, pack};
use crate::engine::explicit::interner::{Column, Interner};

pub(super) struct Layers<'a> {
    /// Each member's observation, and whether it has a clock. Members without a clock come first.
    members: Vec<(Sight<'a>, bool)>,
    layers: Interner,
    /// For each layer, the next one, once the classes of that are known.
    next: Column,
    /// The observer's states: a layer, followed by the bit set of the bodies that are known.
    states: Interner,
    /// The state for each layer and observation of the first member.
    state_of: FxHashMap<(u32, u32), u32>,
    /// The set of all bodies.
    all: Vec<u32>,
}

impl<'a> Layers<'a> {
    pub fn new(mut members: Vec<(Sight<'a>, bool)>, worlds: &impl Worlds) -> Layers<'a> {
        members.sort_by_key(|member| member.1);
        let mut all = Vec::new();
        pack((0..worlds.bodies()).map(|_| true), &mut all);
        Layers {
            members,
            layers: Interner::of_any_width(),
            next: Column::default(),
            states: Interner::of_width(1 + all.len()),
            state_of: FxHashMap::default(),
            all,
        }
    }

    pub fn start(&mut self, worlds: &mut impl Worlds) -> u32 {
        let layer = self.layers.intern(&[worlds.start()]);
        self.knowing_all(layer)
    }

    pub fn step(&mut self, worlds: &mut impl Worlds, state: u32, letter: u32) -> u32 {
        budget::spend(2);
        let before = self.states.get(state)[0];
        let layer = self.next.get(before).unwrap_or_else(|| {
            let (layer, groups) = if self.members[0].1 {
                let layer = self.layer_after(worlds, before);
                (layer, vec![self.layers.get(layer).to_vec()])
            } else {
                (before, self.all_layers(worlds, before))
            };
            self.classify(worlds, layer, &groups);
            self.next.set(before, layer)
        });
        // If no word has this observation here, it does not matter what is known.
        let observation = self.members[0].0.of_letter(letter);
        self.state_of.get(&(layer, observation)).copied().unwrap_or_else(|| self.knowing_all(layer))
    }

    pub fn knows(&self, state: u32, body: usize) -> bool {
        has_bit(&self.states.get(state)[1..], body)
    }

    fn knowing_all(&mut self, layer: u32) -> u32 {
        self.states.intern(&[&[layer], &self.all[..]].concat())
    }

    fn layer_after(&mut self, worlds: &mut impl Worlds, layer: u32) -> u32 {
        let mut next = new_successors(worlds, self.layers.get(layer), &mut FxHashSet::default());
        next.sort_unstable();
        self.layers.intern(&next)
    }

    /// The layers after `start`. If no member has a clock only their union matters, so breadth-first rings serve
    /// instead.
    fn all_layers(&mut self, worlds: &mut impl Worlds, start: u32) -> Vec<Vec<State>> {
        let mut groups = Vec::new();
        if self.members.iter().any(|member| member.1) {
            let mut layer = self.layer_after(worlds, start);
            while layer as usize > groups.len() {
                groups.push(self.layers.get(layer).to_vec());
                layer = self.layer_after(worlds, layer);
            }
        } else {
            let (mut ring, mut seen) = (self.layers.get(start).to_vec(), FxHashSet::default());
            while !ring.is_empty() {
                ring = new_successors(worlds, &ring, &mut seen);
                groups.push(ring.clone());
            }
        }
        groups
    }

    /// Finds the classes of the worlds in `groups` by union-find, and records under `layer` what is known in each.
    fn classify(&mut self, worlds: &impl Worlds, layer: u32, groups: &[Vec<State>]) {
        let mut classes = Classes::default();
        for (sight, clock) in &mut self.members {
            let mut first_with = FxHashMap::default();
            for (time, group) in groups.iter().enumerate() {
                for &world in group {
                    let view = (if *clock { time } else { 0 }, sight.at(worlds.position(world)));
                    classes.join(*first_with.entry(view).or_insert(world), world);
                }
            }
        }
        let mut known: FxHashMap<State, Vec<u32>> = FxHashMap::default();
        for &world in groups.iter().flatten() {
            budget::spend(2 + worlds.bodies() as u64 / 4);
            let state = known.entry(classes.root(world)).or_insert_with(|| [&[layer], &self.all[..]].concat());
            for body in (0..worlds.bodies()).filter(|&body| !worlds.is_true(world, body)) {
                state[1 + body / 32] &= !(1 << (body % 32));
            }
        }
        for &world in groups.iter().flatten() {
            let state = self.states.intern(&known[&classes.root(world)]);
            self.state_of.insert((layer, self.members[0].0.at(worlds.position(world))), state);
        }
    }
}

/// The live successors of `members` that have not been `seen`.
fn new_successors(worlds: &mut impl Worlds, members: &[State], seen: &mut FxHashSet<State>) -> Vec<State> {
    let (mut edges, mut found) = (Vec::new(), Vec::new());
    budget::iterate();
    edges_of(worlds, members.iter().copied(), &mut edges);
    for edge in edges.into_iter().flatten() {
        budget::spend(1);
        let target = worlds.target(edge);
        if seen.insert(target) && worlds.is_live(target) {
            found.push(target);
        }
    }
    found
}

/// A forest whose trees are the classes. A world without a parent is a root.
#[derive(Default)]
struct Classes(FxHashMap<State, State>);

impl Classes {
    /// Halves the path as it goes.
    fn root(&mut self, mut world: State) -> State {
        while let Some(&parent) = self.0.get(&world) {
            budget::spend(1);
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(world, grandparent);
            world = grandparent;
        }
        world
    }

    fn join(&mut self, one: State, other: State) {
        budget::spend(2);
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            self.0.insert(one.max(other), one.min(other));
        }
    }
}
