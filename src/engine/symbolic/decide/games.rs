//! The method that makes a K simply false, once a simulation game has shown that its agent never knows.

use std::rc::Rc;

use super::Notes;
use super::attempt::Context;
use super::method::{Judgement, Method};
use crate::engine::symbolic::compiler::Meanings;
use crate::engine::symbolic::knowledge::{Form, Game, method_scheduler};
use crate::logic::{Formula, Occurrences};
use crate::model::Lit;
use crate::schedule::Scheduler;

/// Each of the other K's is taken as whatever suits a counterexample. If there still is none, the property holds.
pub(super) struct ByGames {
    knows: Vec<(Formula, Occurrences)>,
    /// For each K that is never true, the handicap under which its game was won.
    won: Vec<Option<String>>,
    scheduler: Scheduler,
    games: Option<Vec<Game>>,
    /// A game has been won since the question was last searched.
    has_news: bool,
}

impl ByGames {
    /// No K may be rigid, and all agents must be synchronous.
    pub fn new(knows: &[(Formula, Occurrences)]) -> ByGames {
        let (won, scheduler) = (vec![None; knows.len()], method_scheduler("simulation game"));
        ByGames { knows: knows.to_vec(), won, scheduler, games: None, has_news: false }
    }
}

impl Method for ByGames {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        let knowledge = &mut *context.knowledge;
        let bodies: Vec<_> = self.knows.iter().map(|entry| knowledge.body(entry.0, Form::Plain)).collect();
        let games = self.games.get_or_insert_with(|| {
            let needed = bodies.iter().zip(&self.knows).filter(|(_, entry)| entry.1.is_needed_true());
            needed.flat_map(|(body, _)| Game::all(&knowledge.body_sets.of_one(body.clone()))).collect()
        });
        if !self.has_news {
            let (winner, handicap) = self.scheduler.run(games, &mut ())?;
            let number = bodies.iter().position(|body| games[winner].body_set().has(body)).expect("a game has a body");
            games.retain(|game| !Rc::ptr_eq(&game.body_set().bodies[0], &bodies[number]));
            (self.won[number], self.has_news) = (Some(handicap), true);
        }
        let signs =
            self.knows.iter().zip(&self.won).flat_map(|(entry, won)| [(entry.0, won.is_none()), (!entry.0, true)]);
        Some(signs.map(|(k, value)| (k, knowledge.compiler.testers.atom(Lit::constant(value)))).collect())
    }

    fn judge(&mut self, value: u64) -> Judgement {
        self.has_news = false;
        if value == 0 || self.won.iter().all(Option::is_some) { Judgement::Exact } else { Judgement::Refined }
    }

    fn note(&self, notes: &mut Notes) {
        let handicaps: Vec<&str> = self.won.iter().flatten().map(String::as_str).collect();
        notes.method(format!("simulation game ({})", handicaps.join(" and ")));
    }
}
