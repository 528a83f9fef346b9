//! The subset construction, for an agent with perfect recall.
//!
//! After a history of observations, the *estimate* has the live worlds in which runs with that history can be. The
//! agent knows a body when it is true in all of them. A settled world can never make a body false, and is left out.

use std::mem::take;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Sight, Worlds, edges_of};
use crate::budget;
use crate::engine::explicit::graph::{State, has_bit, pack};
use crate::engine::explicit::interner::{Column, Interner, Memo};
use crate::engine::explicit::space::START;
use crate::model::Recall;

pub(super) struct SubsetConstruction<'a> {
    sight: Sight<'a>,
    /// The observation that an agent without a clock does not notice.
    silence: Option<u32>,
    /// The estimates, as sparse bit sets: each non-zero word follows its index.
    estimates: Interner,
    /// For each estimate, `width` words: the set of the bodies that are known.
    known: Vec<u32>,
    width: usize,
    /// For each estimate, its observations in ascending order, each followed by the estimate that it leads to.
    steps: Memo,
    /// By world: the last estimate among whose successors it was found.
    found_after: Column,
    edges: Vec<Range<usize>>,
    reached: Vec<(u32, State)>,
    /// Buffers that are reused: for members, for an estimate and for steps.
    scratch: [Vec<u32>; 3],
}

impl<'a> SubsetConstruction<'a> {
    pub fn new(sight: Sight<'a>, recall: Recall, worlds: &impl Worlds) -> SubsetConstruction<'a> {
        SubsetConstruction {
            sight,
            silence: (recall == Recall::Async).then_some(Sight::SILENCE),
            estimates: Interner::of_any_width(),
            known: Vec::new(),
            width: worlds.bodies().div_ceil(32),
            steps: Memo::default(),
            found_after: Column::default(),
            edges: Vec::new(),
            reached: Vec::new(),
            scratch: Default::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.estimates.len()
    }

    /// The estimate of the empty history.
    pub fn start(&mut self, worlds: &mut impl Worlds) -> u32 {
        let start = worlds.start();
        self.estimate(worlds, [start])
    }

    /// The estimate after a position with this letter.
    pub fn step(&mut self, worlds: &mut impl Worlds, estimate: u32, letter: u32) -> u32 {
        budget::spend(1);
        let observation = self.sight.of_letter(letter);
        if Some(observation) == self.silence {
            return estimate;
        }
        let span = self.steps.span(estimate).unwrap_or_else(|| self.expand(worlds, estimate));
        let steps = self.steps.items()[span].as_chunks::<2>().0;
        match steps.binary_search_by_key(&observation, |step| step[0]) {
            Ok(found) => steps[found][1],
            Err(_) => self.estimate(worlds, []),
        }
    }

    pub fn knows(&self, estimate: u32, body: usize) -> bool {
        has_bit(&self.known[estimate as usize * self.width..], body)
    }

    /// What the agent observes in `world`, if that world belongs in an estimate.
    fn observe(&mut self, worlds: &mut impl Worlds, world: State) -> Option<u32> {
        budget::spend(1);
        (!worlds.is_settled(world) && worlds.is_live(world)).then(|| self.sight.at(worlds.position(world)))
    }

    /// Finds the successors of `estimate` for all observations at once.
    fn expand(&mut self, worlds: &mut impl Worlds, estimate: u32) -> Range<usize> {
        let (mut edges, mut reached, mut steps) =
            (take(&mut self.edges), take(&mut self.reached), take(&mut self.scratch[2]));
        edges_of(worlds, members(self.estimates.get(estimate)), &mut edges);
        for span in edges.drain(..) {
            budget::spend(2 + span.len() as u64 / 4);
            for edge in span {
                let target = worlds.target(edge);
                if self.found_after.get(target) != Some(estimate) {
                    self.found_after.set(target, estimate);
                    let noticed = self.observe(worlds, target).filter(|&seen| Some(seen) != self.silence);
                    reached.extend(noticed.map(|observation| (observation, target)));
                }
            }
        }
        reached.sort_unstable();
        for group in reached.chunk_by(|a, b| a.0 == b.0) {
            steps.extend([group[0].0, self.estimate(worlds, group.iter().map(|pair| pair.1))]);
        }
        let span = self.steps.store(estimate, &steps);
        reached.clear();
        steps.clear();
        (self.edges, self.reached, self.scratch[2]) = (edges, reached, steps);
        span
    }

    /// The number of the estimate with these ascending `entries`, and all that they reach unnoticed.
    fn estimate(&mut self, worlds: &mut impl Worlds, entries: impl IntoIterator<Item = State>) -> u32 {
        let mut members = take(&mut self.scratch[0]);
        members.extend(entries);
        if self.silence.is_some() {
            self.add_unnoticed(worlds, &mut members);
        }
        let words = &mut self.scratch[1];
        words.clear();
        for block in members.chunk_by(|a, b| a / 32 == b / 32) {
            words.extend([block[0] / 32, block.iter().fold(0, |word, state| word | 1 << (state % 32))]);
        }
        let (count, estimate) = (self.estimates.len(), self.estimates.intern(words));
        if estimate as usize == count {
            budget::spend(1 + (members.len() * worlds.bodies()) as u64 / 8);
            members.retain(|&member| worlds.position(member) != START);
            let knows = |body| members.iter().all(|&member| worlds.is_true(member, body));
            pack((0..worlds.bodies()).map(knows), &mut self.known);
            budget::report(|progress| progress.subsets += 1);
        }
        members.clear();
        self.scratch[0] = members;
        estimate
    }

    fn add_unnoticed(&mut self, worlds: &mut impl Worlds, members: &mut Vec<State>) {
        let (mut seen, mut next): (FxHashSet<State>, _) = (members.iter().copied().collect(), 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for edge in worlds.edges(member) {
                let target = worlds.target(edge);
                if self.observe(worlds, target) == self.silence && seen.insert(target) {
                    members.push(target);
                }
            }
        }
        members.sort_unstable();
    }
}

fn members(estimate: &[u32]) -> impl Iterator<Item = State> {
    estimate.as_chunks::<2>().0.iter().flat_map(|&[index, word]| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
        rests.map(move |rest| index * 32 + rest.trailing_zeros())
    })
}
