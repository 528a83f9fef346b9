//! What the thread of one engine keeps between cases.

use std::sync::Arc;

use super::engines::Clock;
use super::{Engine, Options, values};
use crate::budget::{self, Exhausted, Limit, Limits, Pacer};
use crate::engine::{Decide, explicit, sat, symbolic};
use crate::error::Error;
use crate::input::Problem;
use crate::sat::Completion;
use crate::{bdd, tuning};

pub(super) struct Worker<'p> {
    pub problem: &'p Problem,
    pub options: &'p Options,
    engine: Engine,
    /// The symbolic engine is kept apart from the others, since the replay and the warnings need more of it than verdicts.
    symbolic: Option<symbolic::Session<'p>>,
    other: Option<Box<dyn Decide + 'p>>,
    completion: Option<Completion<'p>>,
}

impl<'p> Worker<'p> {
    pub fn new(problem: &'p Problem, options: &'p Options, engine: Engine) -> Worker<'p> {
        options.adopt();
        Worker { problem, options, engine, symbolic: None, other: None, completion: None }
    }

    /// Runs `work` within the limits, in the turns that `pacer` gives. If it reaches a limit, the engine is dropped to
    /// make room.
    pub fn govern<T>(
        &mut self,
        clock: Clock,
        pacer: Option<Arc<dyn Pacer>>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, Exhausted> {
        let limits = Limits { pacer, ..self.options.limits(clock.since) };
        let result = budget::govern(&limits, clock.property, || work(self));
        if result.as_ref().is_err_and(|exhausted| exhausted.limit != Limit::Dismissed) {
            self.release();
        }
        result
    }

    pub fn release(&mut self) {
        (self.symbolic, self.other, self.completion) = (None, None, None);
        bdd::reset();
    }

    pub fn forget_cases(&mut self) {
        self.symbolic.iter_mut().for_each(Decide::forget_cases);
        self.other.iter_mut().for_each(|engine| engine.forget_cases());
    }

    pub fn engine(&mut self) -> &mut dyn Decide {
        if bdd::variable_count() > tuning::worn_out_variables() && self.engine == Engine::Symbolic {
            self.release();
        }
        let problem = self.problem;
        match self.engine {
            Engine::Symbolic => self.symbolic(),
            Engine::Sat => self.other.get_or_insert_with(|| Box::new(sat::Session::new(problem))).as_mut(),
            Engine::Explicit => self.other.get_or_insert_with(|| Box::new(explicit::Session::new(problem))).as_mut(),
            Engine::Auto => unreachable!("a worker runs one engine"),
        }
    }

    pub fn symbolic(&mut self) -> &mut symbolic::Session<'p> {
        debug_assert_eq!(self.engine, Engine::Symbolic, "a session starts the BDDs of its thread afresh");
        self.symbolic.get_or_insert_with(|| symbolic::Session::new(self.problem))
    }

    pub fn completion(&mut self) -> &mut Completion<'p> {
        self.completion.get_or_insert_with(|| Completion::new(&self.problem.model))
    }

    /// Looks for errors that depend on values. No verdict counts before this has succeeded.
    pub fn validate(&mut self) -> Result<Result<(), Error>, Exhausted> {
        self.govern(Clock::start(""), None, values::validate)
    }
}
