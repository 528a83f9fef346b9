//! The race of the engines on one task: they take turns, or run side by side, and the first answer wins.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::Engine;
use super::engines::{Clock, Engines};
use super::ranking;
use super::worker::Worker;
use crate::budget::{self, Exhausted, Limit};
use crate::engine::Decide;
use crate::logic::Property;
use crate::schedule::{Attempt, Board, Remote, Scheduler, Turn};
use crate::tuning;

pub(super) const TOO_SLOW: &str = "it takes far longer than the verdict did; give it more time with --timeout";

/// Why an engine has no answer.
#[derive(Clone, Debug)]
pub(super) enum Setback {
    Exhausted(Exhausted),
    /// The engine cannot do the task, for this reason.
    Declined(String),
}

impl Setback {
    pub fn is_memory(&self) -> bool {
        matches!(self, Setback::Exhausted(exhausted) if exhausted.limit == Limit::Memory)
    }
}

pub(super) struct Win<T> {
    pub engine: Engine,
    pub answer: T,
    /// What the winner alone spent.
    pub effort: u64,
}

type Ending<T> = Result<Win<T>, Setback>;

/// Something for an engine to find out, or else the reason why it cannot.
type Task<'p, T> = Arc<dyn Fn(&mut dyn Decide) -> Result<T, String> + Send + Sync + 'p>;

/// A race can be interrupted. Its engines are then free for other tasks, and take this one up again in the next `run`.
pub(super) struct Race<'p, T> {
    task: Task<'p, T>,
    clock: Clock<'p>,
    /// The effort after which an engine gives up.
    allowed: u64,
    /// The engines, likeliest first.
    ranked: Vec<Engine>,
    scheduler: Scheduler,
    entrants: Vec<Entrant>,
    record: Record,
}

/// How a race has gone so far.
#[derive(Default)]
struct Record {
    /// The effort of all turns.
    spent: u64,
    setbacks: Vec<(Engine, Setback)>,
    /// The engines that ran out of memory while a rival held some. Each gets a second try alone.
    crowded_out: Vec<Engine>,
}

struct Entrant {
    engine: Engine,
    /// The effort of its turns.
    spent: u64,
}

/// One call of [`Race::run`]. Dropping it stops the engines.
struct Running<'r, 's, 'p, T> {
    engines: &'r mut Engines<'s, 'p>,
    task: &'r Task<'p, T>,
    clock: Clock<'p>,
    allowed: u64,
    ranked: &'r [Engine],
    record: &'r mut Record,
    /// Nothing will interrupt this call. Otherwise the engines never overlap, since a turn that has only just begun
    /// on another core would be cut off.
    may_overlap: bool,
    board: Arc<Board<Ending<T>>>,
    remotes: Vec<(Engine, Remote<Ending<T>>)>,
}

impl<'p, T: Send + 'static> Race<'p, T> {
    /// A race of the engines that suit `case`.
    pub fn new(
        engines: &Engines,
        case: &Property,
        clock: Clock<'p>,
        allowed: u64,
        task: impl Fn(&mut dyn Decide) -> Result<T, String> + Send + Sync + 'p,
    ) -> Self {
        let ranked = ranking::rank(engines, case);
        let entrants = ranked.iter().map(|&engine| Entrant { engine, spent: 0 }).collect();
        let scheduler = Scheduler::new("engines", tuning::engine_first_round(), tuning::engine_round_growth());
        Race { task: Arc::new(task), clock, allowed, ranked, scheduler, entrants, record: Record::default() }
    }

    /// Ranks `engine` first.
    pub fn led_by(mut self, engine: Engine) -> Self {
        self.ranked.sort_by_key(|&other| other != engine);
        self.entrants.sort_by_key(|entrant| entrant.engine != engine);
        self
    }

    /// The engine that is ranked first.
    pub fn leader(&self) -> Engine {
        self.ranked[0]
    }

    /// The first answer, or else what stopped each engine, the likeliest one first.
    pub fn run(&mut self, engines: &mut Engines<'_, 'p>) -> Result<Win<T>, Vec<Setback>> {
        let Race { task, clock, allowed, ranked, scheduler, entrants, record } = self;
        let may_overlap = budget::allowance() == u64::MAX;
        loop {
            let (clock, allowed, board, remotes) = (*clock, *allowed, Board::new(), Vec::new());
            let mut running = Running { engines, task, clock, allowed, ranked, record, may_overlap, board, remotes };
            if let Some((_, win)) = scheduler.run(entrants, &mut running) {
                return Ok(win);
            }
            let Some(engine) = record.crowded_out.pop() else { break };
            engines.each(Worker::release);
            entrants.push(Entrant { engine, spent: 0 });
        }
        record.setbacks.sort_by_key(|(engine, _)| ranked.iter().position(|other| other == engine));
        Err(record.setbacks.drain(..).map(|(_, setback)| setback).collect())
    }
}

impl<T: Send + 'static> Running<'_, '_, '_, T> {
    /// Gives `entrant` a turn, and starts its thread's work if this is its first turn in this call.
    fn turn(&mut self, entrant: &mut Entrant) -> Result<Option<Win<T>>, Setback> {
        let Entrant { engine, spent } = *entrant;
        if self.remotes.iter().all(|remote| remote.0 != engine) {
            let (task, clock, allowed) = (self.task.clone(), self.clock, self.allowed.saturating_sub(spent));
            let host = self.engines.host(engine).map_err(Setback::Exhausted)?;
            let remote = Remote::start(&self.board, host, move |worker, pacer| {
                let before = budget::spent();
                let work = |worker: &mut Worker| budget::attempt(allowed, || task(worker.engine()));
                let answer = worker.govern(clock, Some(pacer), work).map_err(Setback::Exhausted)?;
                let answer = answer.unwrap_or_else(|| Err(TOO_SLOW.to_owned())).map_err(Setback::Declined)?;
                Ok(Win { engine, answer, effort: spent + budget::spent() - before })
            });
            self.remotes.push((engine, remote));
        }
        let side_by_side = self.may_overlap && self.record.spent >= tuning::side_by_side_effort();
        let cores = if side_by_side { self.engines.cores.load(Ordering::Relaxed) } else { 1 };
        entrant.spent = entrant.spent.saturating_add(budget::allowance());
        self.record.spent = self.record.spent.saturating_add(budget::allowance());
        let (_, remote) = self.remotes.iter_mut().find(|remote| remote.0 == engine).expect("it has been started");
        remote.turn(cores).transpose()
    }

    fn has_withdrawn(&self, engine: Engine) -> bool {
        self.record.setbacks.iter().any(|setback| setback.0 == engine)
    }
}

impl<T: Send + 'static> Attempt<Running<'_, '_, '_, T>> for Entrant {
    type Answer = Win<T>;

    fn name(&self) -> String {
        self.engine.name().to_owned()
    }

    fn share(&self, race: &Running<T>) -> f64 {
        let left = || race.ranked.iter().copied().filter(|&engine| !race.has_withdrawn(engine));
        let sits_out = |engine| ranking::sits_out(race.engines, engine, left(), race.record.spent);
        let mut ahead = race.ranked.iter().take_while(|&&engine| engine != self.engine);
        match ahead.all(|&engine| race.has_withdrawn(engine) || sits_out(engine)) {
            _ if sits_out(self.engine) => 0.0,
            true => 1.0,
            false => ranking::share(race.engines, self.engine, race.record.spent),
        }
    }

    fn resume(&mut self, race: &mut Running<T>) -> Turn<Win<T>> {
        let setback = match race.turn(self) {
            Ok(win) => return win.map_or(Turn::NotYet, Turn::Answer),
            Err(setback) => setback,
        };
        let has_rival = race.ranked.iter().any(|&engine| engine != self.engine && !race.has_withdrawn(engine));
        if has_rival && setback.is_memory() {
            race.record.crowded_out.insert(0, self.engine);
        }
        race.record.setbacks.push((self.engine, setback));
        Turn::Withdrawn
    }
}
