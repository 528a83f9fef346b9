//! The two kinds of question that the symbolic engine answers for a KMTL case.

use super::violation::WordSearch;
use super::wait::LongestWait;
use crate::engine::symbolic::compiler::{Compiler, Scope};
use crate::engine::symbolic::system::{Components, StateLasso};
use crate::logic::{Formula, Formulas, Interval, Response};

/// Something to find out about the words of a model. The answer is a number that can only grow as the
/// negated property is made easier to satisfy, so approximations of K bound it from both sides.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    /// [`WORST`] if a word violates this formula, else 0.
    Violation(Formula),
    /// With a deadline: [`WORST`] if a word misses it, else 0. Without: the least deadline that holds, or [`WORST`].
    Wait(Response, Option<u64>),
}

pub(crate) const WORST: u64 = u64::MAX;

pub(crate) struct Finding {
    pub value: u64,
    pub trace: Option<StateLasso>,
}

/// The search that answers a question under one meaning of its K's. It keeps most of its work if it is interrupted.
pub(super) trait ProductSearch {
    fn run(&mut self) -> Finding;
}

impl Question {
    /// The formula that a counterexample satisfies, deadline aside. It has in it all that the search compiles.
    pub fn negation(self, formulas: &mut Formulas) -> Formula {
        match self {
            Question::Violation(formula) => !formula,
            Question::Wait(Response { trigger, goal }, _) => {
                let never = !formulas.eventually(goal, Interval::ALL);
                let late = formulas.and_as_written(trigger, never);
                formulas.eventually(late, Interval::ALL)
            }
        }
    }

    /// `until_violation` restricts the path up to the position where `G` fails.
    pub(super) fn search(
        self,
        compiler: &mut Compiler,
        mut scope: Scope,
        until_violation: &Components,
    ) -> Box<dyn ProductSearch> {
        match self {
            Question::Violation(f) => Box::new(WordSearch::new(compiler, !f, &mut scope, until_violation)),
            Question::Wait(response, deadline) => {
                Box::new(LongestWait::new(compiler, response, deadline, &mut scope, until_violation))
            }
        }
    }
}
