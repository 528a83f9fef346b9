//! Checks properties one after another: the verdict, then its counterexample, least delay and vacuity.

use std::time::Instant;

use super::engines::{Engines, Win};
use super::ranking::rank;
use super::replay::replay;
use super::vacuity::Vacuity;
use super::worker::Worker;
use super::{Engine, Outcome, Verdict, unknown};
use crate::budget::{self, Limit};
use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Claim, Property};
use crate::tuning;

pub(super) const TOO_SLOW: &str = "it takes far longer than the verdict did; give it more time with --timeout";

pub(super) struct Job<'s, 'p> {
    pub engines: Engines<'s, 'p>,
    /// Those for other reductions of the model.
    resting: Vec<Engines<'s, 'p>>,
    pub vacuity: Vacuity,
    /// The engine that decided the last property.
    winner: Option<Engine>,
}

/// All that comes of checking one property.
pub(super) struct Checked {
    pub outcome: Outcome,
    /// What left it unknown.
    pub limit: Option<Limit>,
    pub warnings: Vec<String>,
}

impl<'s, 'p> Job<'s, 'p> {
    pub fn new(engines: Engines<'s, 'p>) -> Self {
        Job { engines, resting: Vec::new(), vacuity: Vacuity::default(), winner: None }
    }

    /// Frees the memory of all sessions.
    pub fn release(&mut self) {
        self.resting.clear();
        self.engines.release();
    }

    pub fn check(&mut self, problem: &'p Problem, property: &'p Property) -> Result<Checked, Error> {
        if !std::ptr::eq(self.engines.problem, problem) {
            let known = self.resting.iter().position(|engines| std::ptr::eq(engines.problem, problem));
            let engines = known.map_or_else(|| self.engines.on(problem), |index| self.resting.remove(index));
            self.resting.push(std::mem::replace(&mut self.engines, engines));
        }
        let (start, options) = (Instant::now(), self.engines.options);
        let (mut outcome, mut limit, mut warnings) = (Outcome::undecided(property, String::new()), None, Vec::new());
        if matches!(property.claim, Claim::Skipped(_)) {
            return Ok(Checked { outcome, limit, warnings });
        }
        let ranked = rank(problem, options, property, self.winner);
        let decide = |worker: &mut Worker, engine| match options.effort {
            Some(effort) => budget::attempt(effort, || worker.decide(engine, property))
                .unwrap_or_else(|| Err("it takes too long".to_owned())),
            None => worker.decide(engine, property),
        };
        match self.engines.race(&ranked, &property.name, start, decide) {
            Err(setbacks) => {
                let reason;
                (reason, limit) = unknown::explain(&setbacks, options);
                outcome.verdict = Verdict::Unknown(reason);
            }
            Ok(Win { engine, answer: mut decision, effort }) => {
                log::debug!("{}: {}, effort {effort}", property.name, decision.method);
                (self.winner, outcome.effort) = (Some(engine), effort);
                let holds = decision.holds;
                outcome.verdict = if holds { Verdict::Holds } else { Verdict::Fails };
                outcome.method = std::mem::take(&mut decision.method);
                (outcome.statistics, outcome.delay) = (std::mem::take(&mut decision.statistics), decision.delay);
                // What adds to a verdict must not hold it back for ever.
                let allowed = |base: u64| if options.timeout.is_some() { u64::MAX } else { base + 4 * effort };

                if decision.lasso.is_some() || !holds && !matches!(property.claim, Claim::Ctl(_)) {
                    let (replaying, allowed) = (Instant::now(), allowed(tuning::replay_effort()));
                    let replay = move |worker: &mut Worker| replay(worker, property, &decision, allowed);
                    let replayed = self.engines.call(engine, &property.name, start, replay);
                    match replayed.unwrap_or_else(|exhausted| Ok(Err(unknown::reason(&exhausted, options))))? {
                        Ok(counterexample) => outcome.counterexample = Some(counterexample),
                        Err(why) => {
                            warnings.push(format!("{} fails, but has no replayed counterexample: {why}", property.name))
                        }
                    }
                    outcome.explanation_time = replaying.elapsed();
                }
                if let Some(response) = property.least_delay.filter(|_| outcome.delay.is_none()) {
                    let allowed = allowed(tuning::least_delay_effort());
                    let least = move |worker: &mut Worker, engine| {
                        let found = budget::attempt(allowed, || worker.least_delay(engine, property, response, holds));
                        found.unwrap_or_else(|| Err(TOO_SLOW.to_owned()))
                    };
                    let ranked = rank(problem, options, property, Some(engine));
                    match self.engines.race(&ranked, &property.name, start, least) {
                        Ok(win) => outcome.delay = Some(win.answer),
                        Err(setbacks) => warnings
                            .push(format!("the least delay is unknown: {}", unknown::explain(&setbacks, options).0)),
                    }
                }
                if !options.bare {
                    outcome.vacuous =
                        self.vacuity.examine(&mut self.engines, property, (engine, effort, holds), &mut warnings);
                }
            }
        }
        outcome.time = start.elapsed();
        Ok(Checked { outcome, limit, warnings })
    }
}
