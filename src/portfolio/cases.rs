//! Decides one property from its plan. The cases take turns, so that a hard one does not hide another that fails.

use super::Engine;
use super::engines::{Clock, Engines};
use super::race::{Race, Setback, Win};
use super::replay;
use super::worker::Worker;
use crate::engine::Decision;
use crate::logic::Property;
use crate::planner::{Case, Plan, Version};
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

/// A case that settles its part, with the answer.
pub(super) struct Settled<'p> {
    pub case: &'p Property,
    pub win: Win<Decision>,
}

/// What all cases of the property share.
struct Context<'c, 's, 'p> {
    engines: &'c mut Engines<'s, 'p>,
    property: &'p Property,
    plan: &'p Plan,
    clock: Clock<'p>,
    /// The parts that are yet to be proved, in order.
    open: Vec<usize>,
    /// What has stopped the engines on the cases of each part.
    setbacks: Vec<(usize, Setback)>,
}

/// What is left of one list of cases.
struct CaseList<'p> {
    part: usize,
    cases: &'p [Case],
    /// The race on the first case, once it has begun.
    race: Option<Race<'p, Decision>>,
    /// The list may run out of memory once, since other parts may have held it.
    has_second_try: bool,
}

/// The case that refutes `property`, or the last that proves a part of it with the methods and sizes of all.
pub(super) fn decide<'p>(
    engines: &mut Engines<'_, 'p>,
    property: &'p Property,
    plan: &'p Plan,
    clock: Clock<'p>,
) -> Result<Settled<'p>, Vec<Setback>> {
    let (mut lists, has_second_try) = (Vec::new(), plan.parts.len() > 1);
    for (part, of_part) in plan.parts.iter().enumerate() {
        lists.extend(of_part.iter().filter(|cases| !cases.is_empty()).map(|cases| CaseList {
            part,
            cases,
            race: None,
            has_second_try,
        }));
    }
    let (open, setbacks) = ((0..plan.parts.len()).collect(), Vec::new());
    let mut context = Context { engines, property, plan, clock, open, setbacks };
    let (mut scheduler, mut proved) = (Scheduler::new("cases", tuning::case_first_turn(), 2), None::<Win<Decision>>);
    while let Some((index, mut settled)) = scheduler.run(&mut lists, &mut context) {
        let part = lists[index].part;
        lists.retain(|list| list.part != part);
        context.open.retain(|&other| other != part);
        context.setbacks.retain(|setback| setback.0 != part);
        if let Some(earlier) = proved.take() {
            settled.win.effort += earlier.effort;
            settled.win.answer.add_proof(earlier.answer);
        }
        if !settled.win.answer.holds || context.open.is_empty() {
            return Ok(settled);
        }
        proved = Some(settled.win);
    }
    Err(context.setbacks.into_iter().map(|(_, setback)| setback).collect())
}

impl<'p> Context<'_, '_, 'p> {
    fn race(&self, case: &'p Property) -> Race<'p, Decision> {
        let (allowed, with_witnesses) = (self.engines.options.effort.unwrap_or(u64::MAX), self.plan.needs_witnesses);
        Race::new(self.engines, case, self.clock, allowed, move |engine| engine.decide(case, with_witnesses))
    }

    /// What a decision of `case` says about its part, if it settles that.
    fn conclude(&mut self, case: &'p Case, mut decision: Decision) -> Option<Decision> {
        match (&case.version, decision.holds) {
            (Version::Exact, _) => {}
            (Version::Weaker(limit), false) | (Version::Stronger(limit), true) => {
                decision.method += &format!(", bounds cut to {limit} or lifted");
            }
            (Version::Miniature(gaps), false) => {
                let (property, runs) = (self.property, decision.runs?);
                let pump = move |worker: &mut _| replay::pump(worker, property, &case.property, runs, gaps);
                decision.runs = Some(self.engines.call(Engine::Symbolic, self.clock, pump).ok()??);
                decision.method += ", a run for small bounds, pumped";
            }
            _ => return None,
        }
        Some(decision)
    }
}

impl<'p> Attempt<Context<'_, '_, 'p>> for CaseList<'p> {
    type Answer = Settled<'p>;

    fn name(&self) -> String {
        format!("part {}", self.part + 1)
    }

    /// The first open part gets as much as all the others together, since each interruption loses some work.
    fn share(&self, context: &Context) -> f64 {
        if context.open[0] == self.part { 1.0 } else { 1.0 / (context.open.len() - 1) as f64 }
    }

    fn resume(&mut self, context: &mut Context<'_, '_, 'p>) -> Turn<Settled<'p>> {
        while let [case, rest @ ..] = self.cases {
            // Where the engines have declined a case or run out of budget, counting further would only hold up the answer.
            if case.version.counts_far() && context.setbacks.iter().any(|setback| setback.0 == self.part) {
                break;
            }
            let race = self.race.get_or_insert_with(|| context.race(&case.property));
            let (leader, result) = (race.leader(), race.run(context.engines));
            self.race = None;
            if self.has_second_try && result.as_ref().is_err_and(|setbacks| setbacks.iter().any(Setback::is_memory)) {
                self.has_second_try = false;
                context.engines.each(Worker::release);
                continue;
            }
            self.cases = rest;
            match result {
                Ok(win) => {
                    context.engines.note_win(win.engine, leader, win.effort);
                    if let Some(answer) = context.conclude(case, win.answer) {
                        return Turn::Answer(Settled { case: &case.property, win: Win { answer, ..win } });
                    }
                }
                Err(setbacks) => context.setbacks.extend(setbacks.into_iter().map(|setback| (self.part, setback))),
            }
        }
        Turn::Withdrawn
    }
}
