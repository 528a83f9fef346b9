//! One search for one kind of run, which goes on past the runs that prove dead.

use std::rc::Rc;

use super::family::Family;
use super::goals::{Aim, Monitored};
use super::leak::Abstraction;
use super::liveness::Candidate;
use super::prover::{Answer, GoalSearch, Method};
use crate::model::Lit;
use crate::product::netlist::Trace;
use crate::product::twin::Question;
use crate::schedule::{Attempt, Turn};
use crate::tuning;

/// A question, and what all searches have found out about it.
pub(super) struct Case {
    pub family: Rc<Family>,
    pub index: usize,
    /// A prover for this question alone, with all that its wait needs built in.
    own: Option<Monitored>,
    /// For a question with claims, which has no other prover than its own.
    pub abstraction: Option<Abstraction>,
    /// Cubes of the product's gates that no counterexample enters.
    dead: Vec<Vec<Lit>>,
    /// A run has been found that did not soon prove live.
    pub troubled: bool,
    /// The steps of waiting that are being asked for. Runs have been found for half as many.
    pub waited: u64,
    /// The most positions of a waiting run that has been found, live or not.
    pub longest_run: usize,
}

impl Case {
    pub fn new(family: Rc<Family>, index: usize) -> Case {
        Case {
            family,
            index,
            own: None,
            abstraction: None,
            dead: Vec::new(),
            troubled: false,
            waited: 0,
            longest_run: 0,
        }
    }

    pub fn question(&self) -> &Question {
        &self.family.product.questions[self.index]
    }

    /// Whether the searches use the family's prover.
    pub fn is_shared(&self) -> bool {
        self.own.is_none() && self.abstraction.is_none()
    }

    /// Gives the question a prover of its own. Searches that have begun cannot go on.
    pub fn specialise(&mut self) {
        let question = self.question();
        self.own = Some(match &self.abstraction {
            Some(abstraction) => abstraction.monitored(&self.family, question),
            None => Monitored::new(&self.family.product, question.confines()),
        });
    }
}

pub(super) enum Finding {
    /// There is no such run.
    None(Method),
    /// There is one, whose liveness was not asked for.
    Unconfirmed,
    Live(Box<Candidate>, Method),
    /// There is none within the bound.
    Open,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// Finds a live run, or proves that there is none.
    Complete,
    /// Only proves, and stops at the first run.
    Proving,
    /// Only finds live lassos, about as long as the waits that have been found. It has tried those below this length.
    Bounded(usize),
}

pub(super) struct Probe {
    pub aim: Aim,
    effort: Effort,
    search: Option<(GoalSearch, usize)>,
    /// A run whose claims are yet to be checked.
    unchecked: Option<(Trace, Method)>,
    /// The steps of the last run that made a false claim. A refinement only takes runs away.
    refuted: usize,
    /// A run that is yet to be shown live.
    found: Option<(Candidate, Method)>,
}

impl Probe {
    pub fn complete(aim: Aim) -> Probe {
        Probe { aim, effort: Effort::Complete, search: None, unchecked: None, refuted: 0, found: None }
    }

    pub fn proving(aim: Aim) -> Probe {
        Probe { effort: Effort::Proving, ..Probe::complete(aim) }
    }

    pub fn bounded(aim: Aim) -> Probe {
        Probe { effort: Effort::Bounded(0), ..Probe::complete(aim) }
    }

    pub fn is_bounded(&self) -> bool {
        matches!(self.effort, Effort::Bounded(_))
    }

    /// Whether a bounded probe has nothing to try until a longer wait is found.
    pub fn is_idle(&self, case: &Case) -> bool {
        matches!(self.effort, Effort::Bounded(tried) if tried >= case.longest_run)
    }

    /// Can be interrupted, and goes on where it was.
    pub fn run(&mut self, case: &mut Case) -> Finding {
        loop {
            if let Some((trace, method)) = &self.unchecked {
                match case.abstraction.as_mut().is_some_and(|abstraction| abstraction.refine(&case.family, trace)) {
                    true => (case.own, self.refuted) = (None, trace.positions.len() - 1),
                    false => self.found = Some((Candidate::new(&case.family, case.index, trace), *method)),
                }
                self.unchecked = None;
            }
            if let Some((candidate, _)) = &mut self.found {
                case.troubled = true;
                let verdict = candidate.confirm(&case.family);
                let (candidate, method) = self.found.take().expect("it is in hand");
                match verdict {
                    Ok(()) => return Finding::Live(Box::new(candidate), method),
                    Err(cube) => {
                        log::trace!("a run is dead in a cube of {} gates", cube.len());
                        case.dead.push(cube);
                    }
                }
            }
            if case.abstraction.is_some() && case.own.is_none() {
                case.specialise();
            }
            let Some(answer) = self.search(case) else { return Finding::Open };
            let Some(trace) = answer.trace else { return Finding::None(answer.method) };
            if matches!(self.aim, Aim::Wait(_)) {
                case.longest_run = case.longest_run.max(trace.positions.len());
            }
            if self.effort == Effort::Proving {
                return Finding::Unconfirmed;
            }
            self.unchecked = Some((trace, answer.method));
        }
    }

    fn search(&mut self, case: &mut Case) -> Option<Answer> {
        let (question, bounded) = (&case.family.product.questions[case.index], self.is_bounded());
        let (mut shared, confined) = (None, self.aim.is_confined(question));
        let monitored = match case.own.as_mut().filter(|_| confined) {
            Some(own) => own,
            None => shared.insert(case.family.monitored(confined)),
        };
        let (search, length) = self.search.get_or_insert_with(|| {
            let (goal, length) = (monitored.goal(question, self.aim, &case.dead), case.longest_run);
            (
                if bounded {
                    GoalSearch::bounded(goal, length + tuning::lasso_slack())
                } else {
                    GoalSearch::new(goal).beyond(self.refuted)
                },
                length,
            )
        });
        let answer = match search.resume(&mut monitored.prover) {
            Turn::Answer(answer) => Some(answer),
            Turn::NotYet | Turn::Withdrawn => {
                self.effort = Effort::Bounded(*length);
                None
            }
        };
        debug_assert!(bounded || answer.is_some(), "the provers together are complete");
        self.search = None;
        answer
    }
}
