//! The engines of one job on one model, each on a thread of its own.

use std::sync::atomic::AtomicUsize;
use std::thread::Scope;
use std::time::Instant;

use super::worker::Worker;
use super::{Engine, Options};
use crate::budget::{Exhausted, Limit, Progress};
use crate::input::Problem;
use crate::planner::Plans;
use crate::schedule::Host;

pub(super) struct Engines<'s, 'p> {
    scope: &'s Scope<'s, 'p>,
    pub problem: &'p Problem,
    pub options: &'p Options,
    /// The number of properties of the whole check.
    pub properties: usize,
    /// The cores that a race may use just now.
    pub cores: &'p AtomicUsize,
    /// Each is started when it is first needed.
    hosts: Vec<(Engine, Host<'s, Worker<'p>>)>,
    /// The last engine that won a race in which it was not ranked first. It is ranked first from then on.
    pub favourite: Option<Engine>,
    /// The effort of all races since the engine that was ranked first last lost one.
    pub streak: u64,
    /// By engine: the most effort that it has spent on a race that it won.
    dearest_wins: [u64; 3],
}

/// The property that some work is for, and the time at which its limits began.
#[derive(Clone, Copy)]
pub(super) struct Clock<'p> {
    pub property: &'p str,
    pub since: Instant,
}

impl<'p> Clock<'p> {
    pub fn start(property: &'p str) -> Clock<'p> {
        Clock { property, since: Instant::now() }
    }
}

impl<'s, 'p> Engines<'s, 'p> {
    /// The engines for the model as it was read.
    pub fn new(scope: &'s Scope<'s, 'p>, plans: &'p Plans, options: &'p Options, cores: &'p AtomicUsize) -> Self {
        let (problem, properties) = (&plans.problems[0], plans.plans.len());
        Engines {
            scope,
            problem,
            options,
            properties,
            cores,
            hosts: Vec::new(),
            favourite: None,
            streak: 0,
            dearest_wins: [0; 3],
        }
    }

    /// Fresh engines for another problem.
    pub fn on(&self, problem: &'p Problem) -> Self {
        Engines { problem, hosts: Vec::new(), ..*self }
    }

    pub fn host(&mut self, engine: Engine) -> Result<&Host<'s, Worker<'p>>, Exhausted> {
        if self.hosts.iter().all(|host| host.0 != engine) {
            let Engines { problem, options, .. } = *self;
            let host = Host::spawn(self.scope, move || Worker::new(problem, options, engine));
            let progress = Progress { phase: "starting a thread", ..Progress::default() };
            self.hosts.push((engine, host.ok_or(Exhausted { limit: Limit::Memory, progress })?));
        }
        Ok(&self.hosts.iter().find(|host| host.0 == engine).expect("it has been started").1)
    }

    /// Notes that `winner` has decided a case with this `effort`, in a race that ranked `leader` first.
    pub fn note_win(&mut self, winner: Engine, leader: Engine, effort: u64) {
        self.dearest_wins[winner as usize] = self.dearest_win(winner).max(effort);
        if winner == leader {
            self.streak += effort;
        } else {
            (self.favourite, self.streak) = (Some(winner), 0);
        }
    }

    pub fn dearest_win(&self, engine: Engine) -> u64 {
        self.dearest_wins[engine as usize]
    }

    /// Runs `work` alone on the thread of `engine`, within the limits.
    pub fn call<T: Send + 's>(
        &mut self,
        engine: Engine,
        clock: Clock<'p>,
        work: impl FnOnce(&mut Worker<'p>) -> T + Send + 's,
    ) -> Result<T, Exhausted> {
        self.host(engine)?.call(move |worker| worker.govern(clock, None, work))
    }

    /// Runs `work` on the thread of each engine that has been started.
    pub fn each(&self, work: fn(&mut Worker<'p>)) {
        self.hosts.iter().for_each(|host| host.1.call(work));
    }
}
