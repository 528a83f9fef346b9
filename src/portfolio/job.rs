//! Checks properties one after another: the verdict, then its counterexample, least delay and vacuity.

use std::time::Instant;

use super::cases::{self, Settled};
use super::engines::{Clock, Engines};
use super::race::{Race, Setback, Win};
use super::replay::replay;
use super::vacuity::Vacuity;
use super::worker::Worker;
use super::{Engine, Options, Outcome, Verdict, unknown};
use crate::engine::{Decision, Delay};
use crate::error::Error;
use crate::logic::{Claim, Property};
use crate::planner::{Plan, Plans};
use crate::tuning;

pub(super) struct Job<'s, 'p> {
    plans: &'p Plans,
    pub engines: Engines<'s, 'p>,
    /// The engines for the other reductions of the model.
    resting: Vec<Engines<'s, 'p>>,
    pub vacuity: Vacuity,
}

/// All that comes of checking one property.
pub(super) struct Checked {
    pub outcome: Outcome,
    pub warnings: Vec<String>,
}

impl<'s, 'p> Job<'s, 'p> {
    pub fn new(plans: &'p Plans, engines: Engines<'s, 'p>) -> Self {
        Job { plans, engines, resting: Vec::new(), vacuity: Vacuity::default() }
    }

    /// Frees the memory of all engines.
    pub fn release(&mut self) {
        self.resting.clear();
        self.engines.each(Worker::release);
    }

    pub fn check(&mut self, property: &'p Property, plan: &'p Plan) -> Result<Checked, Error> {
        let mut checked = Checked { outcome: Outcome::undecided(property, String::new(), None), warnings: Vec::new() };
        if matches!(property.claim, Claim::Skipped(_)) {
            return Ok(checked);
        }
        self.turn_to(plan);
        let clock = Clock::start(&property.name);
        match cases::decide(&mut self.engines, property, plan, clock) {
            Ok(settled) => self.follow_up(property, plan, clock, settled, &mut checked)?,
            Err(setbacks) => {
                let (text, reason) = unknown::explain(&setbacks, self.engines.options);
                checked.outcome = Outcome::undecided(property, text, Some(reason));
            }
        }
        checked.outcome.time = clock.since.elapsed();
        Ok(checked)
    }

    /// Gets the engines for the model of `plan` ready for a new property.
    fn turn_to(&mut self, plan: &Plan) {
        self.engines.each(Worker::forget_cases);
        let problem = &self.plans.problems[plan.problem];
        if !std::ptr::eq(self.engines.problem, problem) {
            let known = self.resting.iter().position(|engines| std::ptr::eq(engines.problem, problem));
            let engines = known.map_or_else(|| self.engines.on(problem), |index| self.resting.remove(index));
            self.resting.push(std::mem::replace(&mut self.engines, engines));
        }
    }

    /// Fills in the verdict, and what goes with it.
    fn follow_up(
        &mut self,
        property: &'p Property,
        plan: &'p Plan,
        clock: Clock<'p>,
        Settled { case, win }: Settled<'p>,
        Checked { outcome, warnings }: &mut Checked,
    ) -> Result<(), Error> {
        let Win { engine, answer: Decision { holds, method, statistics, delay, runs }, effort } = win;
        let (options, verdict) = (self.engines.options, Win { engine, answer: holds, effort });
        log::debug!("{}: {method}, effort {effort}", property.name);
        outcome.verdict = if holds { Verdict::Holds } else { Verdict::Fails };
        (outcome.method, outcome.statistics, outcome.delay, outcome.effort) = (method, statistics, delay, effort);
        if !holds {
            let (replaying, allowed) = (Instant::now(), allowance(options, tuning::replay_effort(), effort));
            let has_bdds = engine == Engine::Symbolic;
            let replay = move |worker: &mut Worker| replay(worker, property, case, runs, has_bdds, allowed);
            let replayed = self.engines.call(Engine::Symbolic, clock, replay);
            match replayed.unwrap_or_else(|exhausted| Ok(Err(unknown::reason(&exhausted, options))))? {
                Ok(counterexample) => outcome.counterexample = Some(counterexample),
                Err(why) => {
                    warnings.push(format!("{} fails, but has no replayed counterexample: {why}", property.name))
                }
            }
            outcome.explanation_time = replaying.elapsed();
        }
        if let Some(without_deadline) = plan.without_deadline.as_ref().filter(|_| delay.is_none()) {
            match self.least_delay(property, without_deadline, clock, &verdict) {
                Ok(delay) => outcome.delay = Some(delay),
                Err(setbacks) => {
                    warnings.push(format!("the least delay is unknown: {}", unknown::explain(&setbacks, options).0));
                }
            }
        }
        outcome.vacuous = !options.bare && self.vacuity.examine(&mut self.engines, property, &verdict, warnings);
        Ok(())
    }

    /// The least delay of `property`. `case` is its response without a deadline, which holds if the property does.
    fn least_delay(
        &mut self,
        property: &Property,
        case: &'p Property,
        clock: Clock<'p>,
        verdict: &Win<bool>,
    ) -> Result<Delay, Vec<Setback>> {
        let (holds, response) = (verdict.answer, case.least_delay.expect("the case asks for its least delay"));
        if !holds && property.claim == case.claim {
            return Ok(Delay::Never);
        }
        let options = self.engines.options;
        let allowed = options.effort.unwrap_or(allowance(options, tuning::least_delay_effort(), verdict.effort));
        let race = Race::new(&self.engines, case, clock, allowed, move |engine| {
            let is_answered = holds || engine.decide(case, false)?.holds;
            if is_answered { engine.least_delay(case, response) } else { Ok(Delay::Never) }
        });
        race.led_by(verdict.engine).run(&mut self.engines).map(|win| win.answer)
    }
}

/// The effort for something that adds to a verdict which took `effort`. It must not hold that back for ever.
fn allowance(options: &Options, base: u64, effort: u64) -> u64 {
    if options.timeout.is_some() { u64::MAX } else { base + 4 * effort }
}
