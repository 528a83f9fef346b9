//! The race between the search by modes and all other methods, on a question that has the form of a diagnosis.

use super::Answer;
use super::attempt::Context;
use super::diagnosis::ModeSearch;
use super::question::Question;
use crate::engine::symbolic::knowledge::Knowledge;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::{budget, tuning};

pub(super) struct ModeRace {
    search: ModeSearch,
    scheduler: Scheduler,
    sides: Vec<Side>,
    /// The other methods are yet to have a first turn, in which small checks end.
    is_opening: bool,
    /// The thread's effort when the race began.
    since: u64,
}

enum Side {
    Modes,
    Others,
}

struct Work<'a, 'k> {
    context: &'a mut Context<'k>,
    search: &'a mut ModeSearch,
    others: &'a mut dyn FnMut(&mut Context) -> Answer,
}

impl ModeRace {
    /// A twin that has answered before goes first, for as long as that took.
    pub fn new(knowledge: &mut Knowledge, question: Question) -> Option<ModeRace> {
        let (search, dearest) = (ModeSearch::new(knowledge, question)?, knowledge.last_twin.dearest_answer());
        let effort = (tuning::method_first_efforts() * tuning::search_first_effort()).max(dearest.unwrap_or(0));
        let scheduler = Scheduler::new("diagnosis", effort, tuning::method_growth());
        let (sides, since) = (vec![Side::Modes, Side::Others], budget::spent());
        Some(ModeRace { search, scheduler, sides, is_opening: dearest.is_none(), since })
    }

    pub fn run(&mut self, context: &mut Context, others: &mut dyn FnMut(&mut Context) -> Answer) -> Answer {
        if self.is_opening
            && let Some(answer) = budget::attempt(tuning::modes_after_effort(), || others(context))
        {
            return answer;
        }
        self.is_opening = false;
        let work = &mut Work { context, search: &mut self.search, others };
        let (winner, answer) = self.scheduler.run(&mut self.sides, work).expect("the other methods never withdraw");
        if matches!(self.sides[winner], Side::Modes) {
            context.knowledge.last_twin.note_answer(budget::spent().saturating_sub(self.since));
        }
        answer
    }
}

impl Attempt<Work<'_, '_>> for Side {
    type Answer = Answer;

    fn name(&self) -> String {
        if matches!(self, Side::Modes) { "modes" } else { "other methods" }.to_owned()
    }

    fn share(&self, work: &Work) -> f64 {
        match (self, work.search.has_many_modes()) {
            (Side::Modes, _) => 1.0,
            (Side::Others, false) => tuning::beside_modes_share(),
            (Side::Others, true) => 1.0 / tuning::beside_modes_share(),
        }
    }

    fn resume(&mut self, work: &mut Work) -> Turn<Answer> {
        match self {
            Side::Modes => work.search.resume(work.context.knowledge),
            Side::Others => Turn::Answer((work.others)(work.context)),
        }
    }
}
