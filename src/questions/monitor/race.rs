//! Estimates and runs compete to follow a log.
//!
//! One of them *leads*: it has taken every entry, and is asked first. The other is its *rival*. That gets a share of
//! the effort that the leader spends, works through the entries that it has missed, and leads once it answers the
//! present one. So it takes over where the leader is stuck or much slower. Both are exact, so no answer depends on this.

use std::time::Instant;

use super::Stop;
use super::diagnoser::{Diagnoser, Efforts};
use super::follower::Follower;
use super::possible::PossibleReadings;
use super::subject::Subject;
use crate::budget::{self, Exhausted, Limit, Limits};
use crate::engine::sat::estimate::greatest_code;
use crate::engine::symbolic::estimate::OnlineObserver;
use crate::input::log::{Reading, Readings};
use crate::portfolio::{self, Engine, Options};
use crate::tuning;

pub(super) struct Race {
    pub subject: Subject,
    options: Options,
    pub leader: Follower,
    /// There is none if the options or the subject leave no choice.
    rival: Option<Rival>,
    /// What the leader still has to take, if it got the lead because estimates ran out of space.
    arrears: Backlog,
    /// The entries since the last restart begin at any reachable position.
    anywhere: bool,
}

#[derive(Default)]
struct Rival {
    /// Built on its first turn.
    follower: Option<Follower>,
    backlog: Backlog,
    /// It has fallen too far behind or run out of memory, and gets no turn before the next restart.
    is_out: bool,
    /// The effort that it is owed.
    credit: u64,
    /// The longest turn in which it took no entry. Work that is interrupted is lost, so the next must be much longer.
    stalled: u64,
}

/// Entries that one follower has taken. Another has `taken` only the first of them.
#[derive(Default)]
struct Backlog {
    readings: Readings,
    taken: usize,
}

impl Race {
    /// Runs lead at first on a wide model, as in a check, and else only if the BDDs are not quickly built.
    pub fn new(mut subject: Subject, anywhere: bool, options: &Options) -> Result<Race, Stop> {
        let (limits, stop) = (options.for_call().limits(Instant::now()), |limit| stop(&limit, options));
        let competes = subject.suits_runs() && !matches!(options.engine, Engine::Symbolic | Engine::Sat);
        let mut efforts = unhurried(options);
        if competes {
            efforts.total = efforts.exploration.saturating_add(tuning::monitor_encoding_effort());
        }
        let is_wide = subject.problem.model.bit_count() >= tuning::wide_model_bits();
        let (diagnoser, stalled) = match competes && is_wide || subject.suits_runs() && options.engine == Engine::Sat {
            true => (None, 0),
            false => match Diagnoser::new(&subject, efforts, options, &limits) {
                Ok(Some(diagnoser)) => (Some(diagnoser), 0),
                Err(exhausted) if !(competes && is_lack_of_space(&exhausted)) => return Err(stop(exhausted)),
                _ => (None, efforts.total),
            },
        };
        let lead = || match diagnoser {
            Some(mut diagnoser) => {
                let codes = diagnoser.with_table(|table| table.greatest_codes.clone());
                subject.narrow(|_, sensor| codes[sensor]);
                Follower::Estimates(Box::new(diagnoser))
            }
            None => budget::with_stack(usize::MAX, || {
                subject.narrow(|it, sensor| greatest_code(&it.problem.model, &it.alphabet.channels[sensor].lits));
                Follower::runs(&subject)
            }),
        };
        let leader = budget::govern(&limits, "", lead).map_err(stop)?;
        log::debug!("the log is followed with {}", leader.name());
        let rival = competes.then(|| Rival { stalled, ..Rival::default() });
        let mut race =
            Race { subject, options: options.clone(), leader, rival, arrears: Backlog::default(), anywhere: false };
        if anywhere {
            race.restart();
        }
        Ok(race)
    }

    /// For each formula, the value that the agent knows it to have.
    pub fn known(&self) -> &[Option<bool>] {
        self.leader.known()
    }

    /// Forgets all entries. The next is that of any reachable position.
    pub fn restart(&mut self) {
        (self.anywhere, self.arrears) = (true, Backlog::default());
        self.leader.restart();
        if let Some(rival) = &mut self.rival {
            rival.follower.iter_mut().for_each(Follower::restart);
            (rival.backlog, rival.is_out) = Default::default();
        }
    }

    /// Takes an entry, or if that is impossible, gives what could have been read instead.
    pub fn take(&mut self, reading: &Reading) -> Result<Option<PossibleReadings>, Stop> {
        let is_cached = match &mut self.leader {
            Follower::Estimates(diagnoser) => diagnoser.take_cached(reading),
            Follower::Runs(..) => false,
        };
        if !is_cached {
            let limits = Limits { listener: None, ..self.options.for_call().limits(Instant::now()) };
            let fits = match self.compete(reading, &limits) {
                Err(exhausted) if is_lack_of_space(&exhausted) && self.can_drop_estimates() => {
                    self.drop_estimates().and_then(|()| self.compete(reading, &limits))
                }
                fits => fits,
            };
            if !fits.map_err(|limit| stop(&limit, &self.options))? {
                let instead = budget::govern(&limits, "", || self.leader.instead_of(reading, &self.subject));
                return instead.map(Some).map_err(|limit| stop(&limit, &self.options));
            }
        }
        if let Some(rival) = self.rival.as_mut().filter(|rival| !rival.is_out) {
            rival.backlog.readings.push(reading);
            if rival.backlog.readings.len() > tuning::monitor_backlog() {
                rival.drop_out();
            }
        }
        Ok(None)
    }

    /// Runs `work` on the estimates, which are built for it if need be.
    pub fn with_observer<T>(&mut self, work: impl FnOnce(&OnlineObserver) -> T) -> Result<T, Stop> {
        let (limits, stop) = (self.options.for_call().limits(Instant::now()), |limit| stop(&limit, &self.options));
        let mut built;
        let diagnoser = match &mut self.leader {
            Follower::Estimates(diagnoser) => diagnoser,
            Follower::Runs(..) => {
                let efforts = unhurried(&self.options);
                built = Diagnoser::new(&self.subject, efforts, &self.options, &limits).map_err(stop)?;
                built.as_mut().expect("the effort has no limit")
            }
        };
        let deep = || diagnoser.with_table(|table| budget::with_stack(usize::MAX, || work(&table.observer)));
        budget::govern(&limits, "", deep).map_err(stop)
    }

    fn can_drop_estimates(&self) -> bool {
        matches!(self.leader, Follower::Estimates(_)) && self.rival.as_ref().is_some_and(|rival| !rival.is_out)
    }

    /// Gives runs the lead although they are behind, so that the space of the estimates becomes free.
    fn drop_estimates(&mut self) -> Result<(), Exhausted> {
        let rival = self.rival.as_mut().expect("there is a rival");
        if rival.follower.is_none() {
            // The memory is full until the leader has gone.
            let limits = Limits { listener: None, memory: None, ..self.options.for_call().limits(Instant::now()) };
            rival.enter(Some(budget::govern(&limits, "", || Follower::runs(&self.subject))?), self.anywhere);
        }
        self.leader = rival.follower.take().expect("it has been built");
        self.arrears = std::mem::take(&mut rival.backlog);
        rival.drop_out();
        log::debug!("the log is now followed with {}, for lack of space", self.leader.name());
        Ok(())
    }

    /// Has one follower take the entry, and leaves that one in the lead. False if the entry is impossible.
    fn compete(&mut self, reading: &Reading, limits: &Limits) -> Result<bool, Exhausted> {
        let mut turn = tuning::monitor_first_turn();
        while self.rival.as_ref().is_some_and(|rival| !rival.is_out) {
            if let Some(fits) = self.challenge(reading, limits)? {
                return Ok(fits);
            }
            let before = budget::spent();
            let fits = budget::govern(limits, "", || budget::attempt(turn, || self.leader.take(reading)))?;
            // An entry that is easy for estimates will mostly be cached, which no solver call can beat.
            let easy = if matches!(self.leader, Follower::Estimates(_)) { tuning::monitor_easy_effort() } else { 0 };
            let share =
                if fits.is_some() { tuning::monitor_rival_share() } else { tuning::monitor_stalled_rival_share() };
            let owed = (budget::spent() - before).saturating_sub(easy) as f64 * share;
            let rival = self.rival.as_mut().expect("there is a rival");
            rival.credit += owed as u64;
            if let Some(fits) = fits {
                rival.credit = rival.credit.min(tuning::monitor_saved_credit());
                return Ok(fits);
            }
            turn = turn.saturating_mul(4);
        }
        budget::govern(limits, "", || self.arrears.hand_to(&mut self.leader, reading))
    }

    /// Gives the rival a turn, if it is owed one. If it gets to say whether the entry is possible, it leads.
    fn challenge(&mut self, reading: &Reading, limits: &Limits) -> Result<Option<bool>, Exhausted> {
        let is_rival_estimates = matches!(self.leader, Follower::Runs(..));
        let Some(rival) = self.rival.as_mut().filter(|rival| rival.is_due()) else {
            return Ok(None);
        };
        let (turn, taken) = (std::mem::take(&mut rival.credit), rival.backlog.taken);
        let build = || match self.leader {
            Follower::Estimates(_) => {
                budget::govern(limits, "", || budget::attempt(turn, || Follower::runs(&self.subject)))
            }
            Follower::Runs(..) => {
                let exploration = Some(turn / 2).filter(|&half| half > tuning::monitor_exploration_effort());
                let efforts = Efforts { exploration: exploration.unwrap_or(0), total: turn };
                let diagnoser = Diagnoser::new(&self.subject, efforts, &self.options, limits)?;
                Ok(diagnoser.map(|diagnoser| Follower::Estimates(Box::new(diagnoser))))
            }
        };
        let prepared = if rival.follower.is_some() { Ok(()) } else { build().map(|it| rival.enter(it, self.anywhere)) };
        let catch_up = || {
            let follower = rival.follower.as_mut()?;
            budget::attempt(turn, || rival.backlog.hand_to(follower, reading))
        };
        match prepared.and_then(|()| budget::govern(limits, "", catch_up)) {
            Ok(Some(fits)) => {
                std::mem::swap(&mut self.leader, rival.follower.as_mut().expect("it has answered"));
                log::debug!("the log is now followed with {}", self.leader.name());
                *rival = Rival { follower: rival.follower.take(), ..Rival::default() };
                return Ok(Some(fits));
            }
            Ok(None) if rival.backlog.taken == taken => rival.stalled = turn,
            Ok(None) => {}
            Err(exhausted) if is_lack_of_space(&exhausted) && is_rival_estimates => rival.drop_out(),
            Err(exhausted) => return Err(exhausted),
        }
        Ok(None)
    }
}

impl Rival {
    fn is_due(&self) -> bool {
        self.credit >= self.stalled.saturating_mul(2).max(tuning::monitor_least_rival_turn())
    }

    fn enter(&mut self, follower: Option<Follower>, anywhere: bool) {
        self.follower = follower;
        self.follower.iter_mut().filter(|_| anywhere).for_each(Follower::restart);
    }

    fn drop_out(&mut self) {
        *self = Rival { is_out: true, stalled: self.stalled, ..Rival::default() };
    }
}

impl Backlog {
    /// Has `follower` take the entries that it lacks, and then `reading`. False if that one is impossible.
    fn hand_to(&mut self, follower: &mut Follower, reading: &Reading) -> bool {
        while self.taken < self.readings.len() {
            assert!(follower.take(&self.readings.get(self.taken)), "both followers find the same entries possible");
            self.taken += 1;
        }
        follower.take(reading)
    }
}

/// The efforts for estimates that have no rival.
fn unhurried(options: &Options) -> Efforts {
    let exploration = match options.engine {
        Engine::Symbolic => u64::MAX,
        Engine::Sat => 0,
        _ => tuning::monitor_exploration_effort(),
    };
    Efforts { exploration, total: u64::MAX }
}

fn is_lack_of_space(exhausted: &Exhausted) -> bool {
    matches!(exhausted.limit, Limit::Memory | Limit::Variables)
}

fn stop(exhausted: &Exhausted, options: &Options) -> Stop {
    Stop::Limit(portfolio::reason(exhausted, options))
}
