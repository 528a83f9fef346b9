//! What an agent observes, as a number.

use std::cell::RefCell;

use crate::budget;
use crate::engine::explicit::graph::{State, pack};
use crate::engine::explicit::interner::{Column, Interner};
use crate::engine::explicit::positions::Positions;
use crate::model::Agent;

pub(in crate::engine::explicit) struct Sight<'a> {
    positions: &'a RefCell<Positions>,
    places: Vec<usize>,
    observations: Interner,
    /// The number of the observation in each letter.
    observation_of: Column,
    words: Vec<u32>,
}

impl<'a> Sight<'a> {
    /// The observation in which everything is false.
    pub const SILENCE: u32 = 0;

    pub fn new(positions: &'a RefCell<Positions>, agent: &Agent) -> Sight<'a> {
        let places: Vec<_> = agent.observation().iter().map(|&lit| positions.borrow().place_of(lit)).collect();
        let words = vec![0; places.len().div_ceil(32)];
        let mut observations = Interner::of_width(words.len());
        observations.intern(&words);
        Sight { positions, places, observations, observation_of: Column::default(), words }
    }

    pub fn of_letter(&mut self, letter: u32) -> u32 {
        self.observation_of.get(letter).unwrap_or_else(|| {
            budget::spend(self.places.len() as u64 / 8);
            let positions = self.positions.borrow();
            self.words.clear();
            pack(self.places.iter().map(|&place| positions.holds(letter, place)), &mut self.words);
            self.observation_of.set(letter, self.observations.intern(&self.words))
        })
    }

    pub fn at(&mut self, position: State) -> u32 {
        let letter = self.positions.borrow().letter(position);
        self.of_letter(letter)
    }
}
