//! The two ways to follow a log, behind one interface.

use super::diagnoser::Diagnoser;
use super::possible::PossibleReadings;
use super::subject::Subject;
use crate::budget;
use crate::engine::sat::estimate::RunFollower;
use crate::input::log::Reading;

/// If the budget unwinds, it has taken no entry.
pub(super) enum Follower {
    /// All states that fit the log, as a BDD.
    Estimates(Box<Diagnoser>),
    /// A few runs that fit the log, with what is known after the last entry.
    Runs(Box<RunFollower>, Vec<Option<bool>>),
}

impl Follower {
    pub fn runs(Subject { problem, agent, formulas, alphabet }: &Subject) -> Follower {
        let runs =
            budget::with_stack(usize::MAX, || RunFollower::new(problem, formulas, alphabet, agent.memory.clone()));
        Follower::Runs(Box::new(runs), vec![None; formulas.len()])
    }

    pub fn name(&self) -> &'static str {
        if matches!(self, Follower::Estimates(_)) { "BDDs" } else { "SAT" }
    }

    /// For each formula, the value that the agent knows it to have.
    pub fn known(&self) -> &[Option<bool>] {
        match self {
            Follower::Estimates(diagnoser) => diagnoser.known(),
            Follower::Runs(_, known) => known,
        }
    }

    /// Forgets all entries. The next is that of any reachable position.
    pub fn restart(&mut self) {
        match self {
            Follower::Estimates(diagnoser) => diagnoser.restarts = true,
            Follower::Runs(runs, _) => runs.restart(true),
        }
    }

    /// Takes an entry, unless it is impossible.
    pub fn take(&mut self, reading: &Reading) -> bool {
        match self {
            Follower::Estimates(diagnoser) => diagnoser.take(reading),
            Follower::Runs(runs, known) => {
                budget::with_stack(usize::MAX, || runs.step(reading)).map(|now| *known = now).is_some()
            }
        }
    }

    /// What could have been read in place of the impossible `reading`.
    pub fn instead_of(&mut self, reading: &Reading, subject: &Subject) -> PossibleReadings {
        PossibleReadings::near(reading, &subject.alphabet, |given, limit| match self {
            Follower::Estimates(diagnoser) => diagnoser.possible(given, limit),
            Follower::Runs(runs, _) => budget::with_stack(usize::MAX, || runs.possible(given, limit)),
        })
    }
}
