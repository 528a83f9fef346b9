//! Proves that a synchronous agent never knows, by a simulation game (Milner, "An algebraic definition of simulation
//! between programs", 1971).
//!
//! The real run takes a step. The alternative must answer with one that looks the same, and must also have such an
//! answer that falsifies the body. If it has a strategy to keep that up for ever, then every history has an
//! alternative, and no subsets are needed. The converse fails, since the right alternative may depend on what the real
//! run does later.
//!
//! The game on two whole copies of a wide model is too large. So it is played with `handicaps` on the alternative,
//! which are lifted step by step. Each `round` is won only if the whole game is.

mod handicaps;
mod round;

use std::rc::Rc;

use super::body_set::BodySet;
use crate::schedule::{Attempt, Turn};
use handicaps::Handicap;
use round::Round;

/// Rounds with ever smaller handicaps of one kind, for one body.
pub(crate) struct Game {
    body_set: Rc<BodySet>,
    /// The handicaps that are left, the next one last.
    handicaps: Vec<Handicap>,
    round: Option<Round>,
}

impl Game {
    /// The games for a `body_set` with a single body. Which of them is won first cannot be told in advance.
    pub fn all(body_set: &Rc<BodySet>) -> Vec<Game> {
        let game = |mut handicaps: Vec<Handicap>| {
            handicaps.reverse();
            Game { body_set: body_set.clone(), handicaps, round: None }
        };
        handicaps::series(body_set.first()).into_iter().map(game).collect()
    }

    pub fn body_set(&self) -> &BodySet {
        &self.body_set
    }
}

impl Attempt for Game {
    /// The winning handicap, in words.
    type Answer = String;

    fn name(&self) -> String {
        let describe = |Handicap { own, forgotten }: &Handicap| match forgotten.len() {
            0 => format!("{} bits may differ", own.len()),
            freed => format!("{} bits may differ, {freed} of the real run freed", own.len()),
        };
        self.handicaps.last().map(describe).unwrap_or_default()
    }

    fn resume(&mut self, (): &mut ()) -> Turn<String> {
        while let Some(handicap) = self.handicaps.last() {
            if self.round.get_or_insert_with(|| Round::new(&self.body_set, handicap)).is_won() {
                return Turn::Answer(self.name());
            }
            log::debug!("simulation game: lost with {}", self.name());
            self.round = None;
            self.handicaps.pop();
        }
        Turn::Withdrawn
    }
}
