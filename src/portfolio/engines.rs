//! The engines of one job, each on a thread of its own, and their race.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::Scope;
use std::time::Instant;

use super::worker::Worker;
use super::{Engine, Options};
use crate::budget::{self, Exhausted, Limit, Progress};
use crate::input::Problem;
use crate::schedule::{Attempt, Board, Host, Remote, Scheduler, Turn};
use crate::tuning;

pub(super) struct Engines<'s, 'p> {
    scope: &'s Scope<'s, 'p>,
    pub problem: &'p Problem,
    pub options: &'p Options,
    /// The cores that a race may use just now.
    cores: &'p AtomicUsize,
    /// Started when first needed.
    hosts: Vec<(Engine, Host<'s, Worker<'p>>)>,
    /// The effort of all races since the likeliest engine last lost one.
    streak: u64,
}

/// Why an engine has no answer.
#[derive(Clone, Debug)]
pub(super) enum Setback {
    Exhausted(Exhausted),
    /// It cannot take the question, for this reason.
    Declined(String),
}

pub(super) struct Win<T> {
    pub engine: Engine,
    pub answer: T,
    /// What the winner alone spent.
    pub effort: u64,
}

/// Something for an engine to find out, or the reason why it cannot.
type Task<'s, 'p, T> = Arc<dyn Fn(&mut Worker<'p>, Engine) -> Result<T, String> + Send + Sync + 's>;
type Ending<T> = Result<(T, u64), Setback>;

struct Race<'r, 's, 'p, T> {
    engines: &'r mut Engines<'s, 'p>,
    ranked: &'r [Engine],
    task: Task<'s, 'p, T>,
    name: &'r str,
    since: Instant,
    board: Arc<Board<Ending<T>>>,
    spent_before: u64,
    setbacks: Vec<(Engine, Setback)>,
}

struct Entrant<T> {
    engine: Engine,
    remote: Option<Remote<Ending<T>>>,
}

impl<'s, 'p> Engines<'s, 'p> {
    pub fn new(scope: &'s Scope<'s, 'p>, problem: &'p Problem, options: &'p Options, cores: &'p AtomicUsize) -> Self {
        Engines { scope, problem, options, cores, hosts: Vec::new(), streak: 0 }
    }

    /// Fresh engines for another problem.
    pub fn on(&self, problem: &'p Problem) -> Self {
        Engines { problem, hosts: Vec::new(), ..*self }
    }

    fn host(&mut self, engine: Engine) -> Result<&Host<'s, Worker<'p>>, Exhausted> {
        if self.hosts.iter().all(|host| host.0 != engine) {
            let Engines { problem, options, .. } = *self;
            let host = Host::spawn(self.scope, move || Worker::new(problem, options));
            let progress = Progress { phase: "starting a thread", ..Progress::default() };
            self.hosts.push((engine, host.ok_or(Exhausted { limit: Limit::Memory, progress })?));
        }
        Ok(&self.hosts.iter().find(|host| host.0 == engine).expect("it has been started").1)
    }

    /// Runs `work` alone on the thread of `engine`, within the limits that began `since`.
    pub fn call<T: Send + 's>(
        &mut self,
        engine: Engine,
        name: &str,
        since: Instant,
        work: impl FnOnce(&mut Worker<'p>) -> T + Send + 's,
    ) -> Result<T, Exhausted> {
        let name = name.to_owned();
        self.host(engine)?.call(move |worker| worker.govern(&name, since, work))
    }

    /// Frees the memory of all sessions.
    pub fn release(&mut self) {
        self.hosts.iter().for_each(|host| host.1.call(Worker::release));
    }

    /// The first answer of the `ranked` engines to `task`, or what stopped each of them.
    pub fn race<T: Send + 'static>(
        &mut self,
        ranked: &[Engine],
        name: &str,
        since: Instant,
        task: impl Fn(&mut Worker<'p>, Engine) -> Result<T, String> + Send + Sync + 's,
    ) -> Result<Win<T>, Vec<(Engine, Setback)>> {
        let task: Task<'s, 'p, T> = Arc::new(task);
        let mut setbacks = match self.heat(ranked, name, since, task.clone()) {
            Ok(win) => return Ok(win),
            Err(setbacks) => setbacks,
        };
        // The memory is the whole process's. All but the last to run out may have lost theirs to a rival.
        let crowded = |setback: &Setback| matches!(setback, Setback::Exhausted(at) if at.limit == Limit::Memory);
        let mut starved: Vec<Engine> = setbacks.iter().filter(|entry| crowded(&entry.1)).map(|entry| entry.0).collect();
        starved.pop();
        for engine in starved {
            self.release();
            match self.heat(&[engine], name, since, task.clone()) {
                Ok(win) => return Ok(win),
                Err(again) => setbacks.extend(again),
            }
        }
        setbacks.sort_by_key(|entry| ranked.iter().position(|&engine| engine == entry.0));
        Err(setbacks)
    }

    fn heat<T: Send + 'static>(
        &mut self,
        ranked: &[Engine],
        name: &str,
        since: Instant,
        task: Task<'s, 'p, T>,
    ) -> Result<Win<T>, Vec<(Engine, Setback)>> {
        let mut entrants: Vec<Entrant<T>> = ranked.iter().map(|&engine| Entrant { engine, remote: None }).collect();
        let (board, spent_before, setbacks) = (Board::new(), budget::spent(), Vec::new());
        let mut race = Race { engines: self, ranked, task, name, since, board, spent_before, setbacks };
        let mut scheduler = Scheduler::new("engines", tuning::engine_first_round(), tuning::engine_round_growth());
        let Some((winner, (answer, effort))) = scheduler.run(&mut entrants, &mut race) else {
            return Err(race.setbacks);
        };
        let engine = entrants[winner].engine;
        self.streak = if engine == ranked[0] { self.streak + effort } else { 0 };
        Ok(Win { engine, answer, effort })
    }
}

impl<T: Send + 'static> Race<'_, '_, '_, T> {
    fn spent(&self) -> u64 {
        budget::spent() - self.spent_before
    }

    fn start(&mut self, engine: Engine) -> Result<Remote<Ending<T>>, Exhausted> {
        let (task, name, since) = (self.task.clone(), self.name.to_owned(), self.since);
        Ok(Remote::start(&self.board, self.engines.host(engine)?, move |worker, pacer| {
            let before = budget::spent();
            worker.pacer = Some(pacer);
            let answer = worker.govern(&name, since, |worker| task(worker, engine)).map_err(Setback::Exhausted)?;
            Ok((answer.map_err(Setback::Declined)?, budget::spent() - before))
        }))
    }
}

impl<T: Send + 'static> Attempt<Race<'_, '_, '_, T>> for Entrant<T> {
    type Answer = (T, u64);

    fn name(&self) -> String {
        self.engine.name().to_owned()
    }

    fn share(&self, race: &Race<T>) -> f64 {
        // Those that have withdrawn from before it leave it their place.
        let ahead = race.ranked.iter().take_while(|&&engine| engine != self.engine);
        let place = ahead.filter(|&&engine| race.setbacks.iter().all(|setback| setback.0 != engine)).count();
        let model = &race.engines.problem.model;
        let tiny = !model.agents.is_empty() && model.bit_count() <= tuning::enumerable_bits();
        let share = match place {
            0 => 1.0,
            // One that keeps winning may spend half as much again before the others start.
            _ if race.spent() < tuning::engine_head_start() + race.engines.streak / 2 && self.remote.is_none() => 0.0,
            _ if self.engine == Engine::Explicit && race.ranked.last() == Some(&self.engine) && !tiny => {
                tuning::outsider_share()
            }
            _ => tuning::rival_share(),
        };
        (share * (1.0 + race.spent() as f64 / tuning::engine_doubt_effort() as f64)).min(1.0)
    }

    fn resume(&mut self, race: &mut Race<T>) -> Turn<(T, u64)> {
        let cores =
            if race.spent() < tuning::side_by_side_effort() { 1 } else { race.engines.cores.load(Ordering::Relaxed) };
        let remote = match self.remote.take() {
            Some(remote) => Ok(remote),
            None => race.start(self.engine).map_err(Setback::Exhausted),
        };
        if let Ok(remote) = &remote
            && race.spent() >= tuning::engine_head_start()
            && race.engines.options.jobs != Some(1)
        {
            remote.time_turns();
        }
        match remote.map(|remote| self.remote.insert(remote).turn(cores)).and_then(Option::transpose) {
            Ok(None) => Turn::NotYet,
            Ok(Some(answer)) => Turn::Answer(answer),
            Err(setback) => {
                race.setbacks.push((self.engine, setback));
                Turn::Withdrawn
            }
        }
    }
}
