//! The model as a graph of positions, as one property sees it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::conditions::{ConditionCircuit, LANES};
use super::graph::{Graph, State, has_bit, pack};
use super::interner::{Column, Interner};
use super::space::{START, Space};
use crate::model::{Lit, Model};

/// The *letter* of a position is the bit set of the conditions that are true there, among those that the property
/// reads.
pub(super) struct Positions {
    pub space: Space,
    circuit: ConditionCircuit,
    /// The place of each condition in a letter.
    places: FxHashMap<Lit, usize>,
    /// The places of the fairness conditions.
    fairness: Range<usize>,
    letters: Interner,
    letter_of: Column,
    constants: Interner,
    constants_of: Column,
    /// For each list of successors: set once its members have their letters.
    lettered: Column,
    count: usize,
    words: Vec<u32>,
    members: Vec<State>,
}

impl Positions {
    pub fn new(model: &Model, space: Space, fairness: &[Lit], conditions: &[Lit]) -> Positions {
        let outputs = [fairness, conditions].concat();
        let (width, places) = (outputs.len().div_ceil(32), outputs.iter().copied().zip(0..).collect());
        let (circuit, mut letters, mut letter_of) =
            (ConditionCircuit::new(model, outputs), Interner::of_width(width), Column::default());
        letter_of.set(START, letters.intern(&vec![0; width]));
        Positions {
            space,
            places,
            fairness: 0..fairness.len(),
            letters,
            letter_of,
            constants: Interner::of_width(circuit.constant_words()),
            constants_of: Column::default(),
            lettered: Column::default(),
            count: 0,
            words: Vec::new(),
            members: Vec::new(),
            circuit,
        }
    }

    /// The number of positions that have been visited.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn letter(&self, position: State) -> u32 {
        self.letter_of.get(position).expect("the position is in a list that was asked for")
    }

    /// The place in a letter of one of the conditions given to [`Positions::new`].
    pub fn place_of(&self, condition: Lit) -> usize {
        self.places[&condition]
    }

    pub fn holds(&self, letter: u32, place: usize) -> bool {
        has_bit(self.letters.get(letter), place)
    }

    /// A number that positions with the same successors share.
    pub fn successor_list(&mut self, position: State) -> u32 {
        let list = self.space.successor_list(position);
        if self.lettered.get(list).is_none() {
            self.read_letters(list, self.constants_of.get(position));
            self.lettered.set(list, 0);
        }
        list
    }

    fn read_letters(&mut self, list: u32, inherited: Option<u32>) {
        self.members.clear();
        self.members.extend(self.space.lists.get(list).iter().filter(|&&member| self.letter_of.get(member).is_none()));
        self.count += self.members.len();
        for batch in self.members.chunks(LANES) {
            let words = batch.iter().map(|&member| self.space.words(member));
            self.circuit.simulate(words, inherited.map(|constants| self.constants.get(constants)));
            for (lane, &member) in batch.iter().enumerate() {
                let constants = inherited.unwrap_or_else(|| {
                    self.circuit.constants(lane, &mut self.words);
                    self.constants.intern(&self.words)
                });
                self.constants_of.set(member, constants);
                self.circuit.letter(lane, &mut self.words);
                self.letter_of.set(member, self.letters.intern(&self.words));
            }
        }
    }
}

impl Graph for Positions {
    fn edges(&mut self, position: State) -> Range<usize> {
        let list = self.successor_list(position);
        self.space.lists.span(list)
    }

    fn target(&self, edge: usize) -> State {
        self.space.lists.item(edge)
    }

    fn unmet(&self, position: State, set: &mut Vec<u32>) {
        pack(self.fairness.clone().map(|place| !self.holds(self.letter(position), place)), set);
    }
}
