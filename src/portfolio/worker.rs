//! What one thread keeps between properties: the sessions of the engines that it runs.

use std::sync::Arc;
use std::time::Instant;

use super::{Engine, Options, values};
use crate::bdd;
use crate::budget::{self, Exhausted, Limit, Limits, Pacer};
use crate::engine::symbolic::Session;
use crate::engine::{Decision, Delay, explicit, sat};
use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Property, Response};
use crate::tuning;

pub(super) struct Worker<'p> {
    pub problem: &'p Problem,
    pub options: &'p Options,
    pub symbolic: Option<Session<'p>>,
    sat: Option<sat::Session<'p>>,
    /// Never beside `symbolic`: each starts the thread's BDDs afresh.
    explicit: Option<explicit::Session<'p>>,
    /// For the next work to be governed.
    pub pacer: Option<Arc<dyn Pacer>>,
}

impl<'p> Worker<'p> {
    pub fn new(problem: &'p Problem, options: &'p Options) -> Worker<'p> {
        options.adopt();
        Worker { problem, options, symbolic: None, sat: None, explicit: None, pacer: None }
    }

    /// Runs `work` within the limits. What it leaves behind after reaching one is dropped, to make room.
    pub fn govern<T>(&mut self, name: &str, since: Instant, work: impl FnOnce(&mut Self) -> T) -> Result<T, Exhausted> {
        let limits = Limits { pacer: self.pacer.take(), ..self.options.limits(since) };
        let result = budget::govern(&limits, name, || work(self));
        if result.as_ref().is_err_and(|exhausted| exhausted.limit != Limit::Dismissed) {
            self.release();
        }
        result
    }

    pub fn release(&mut self) {
        (self.symbolic, self.sat, self.explicit) = (None, None, None);
        bdd::reset();
    }

    pub fn session(&mut self) -> &mut Session<'p> {
        self.explicit = None;
        self.symbolic.get_or_insert_with(|| Session::new(self.problem))
    }

    fn sat(&mut self) -> &mut sat::Session<'p> {
        self.sat.get_or_insert_with(|| sat::Session::new(self.problem))
    }

    /// Looks for errors that depend on values. No verdict counts before this has succeeded.
    pub fn validate(&mut self) -> Result<Result<(), Error>, Exhausted> {
        self.govern("", Instant::now(), values::validate)
    }

    /// The decision of one engine, or why it cannot take the property.
    pub fn decide(&mut self, engine: Engine, property: &Property) -> Result<Decision, String> {
        let problem = self.problem;
        match engine {
            Engine::Symbolic => {
                if bdd::variable_count() > tuning::worn_out_variables() {
                    self.release();
                }
                Ok(self
                    .session()
                    .decide(property, |session, guess| crate::evidence::refutes(session, problem, property, guess)))
            }
            Engine::Sat => self.sat().decide(property).map_err(|why| format!("the SAT engine cannot decide it: {why}")),
            Engine::Explicit => {
                self.symbolic = None;
                Ok(self
                    .explicit
                    .get_or_insert_with(|| explicit::Session::new(&problem.model, &problem.formulas))
                    .decide(property))
            }
            Engine::Auto => unreachable!("a worker runs one engine at a time"),
        }
    }

    /// The least deadline of `response`, given whether the property `holds`.
    pub fn least_delay(
        &mut self,
        engine: Engine,
        property: &Property,
        response: Response,
        holds: bool,
    ) -> Result<Delay, String> {
        match engine {
            Engine::Symbolic => Some(self.session().least_delay(property, response, holds)),
            Engine::Sat => self.sat().least_delay(property, response, holds),
            _ => self.decide(engine, property)?.delay,
        }
        .ok_or_else(|| "this engine cannot find it".to_owned())
    }
}
