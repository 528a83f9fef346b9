//! What an agent with a clock knows after one given history, without building the set of states that it holds possible.
//!
//! The agent knows that a formula has a value if no live run that fits the history gives it the other. So a run is kept
//! for each value, and extended by one small solver call for each entry. Only where that fails is the `history` given
//! to the `search`, which finds another run or proves that there is none. That works on one `window` of entries at a
//! time, and asks about the `liveness` of a run's last state and the `reachability` of its first.

mod commitments;
mod cubes;
mod history;
mod liveness;
mod reachability;
mod search;
mod steady;
mod system;
mod trap;
mod window;

use history::{FittingRun, History};
use search::Searcher;
use system::MonitoredSystem;

use crate::budget;
use crate::input::Problem;
use crate::input::log::{Alphabet, Reading};
use crate::logic::Formula;
use crate::model::{Lit, Memory, Model, Recall};
use crate::sat::Unroller;

/// Follows one log. If the budget unwinds, it has taken no entry.
pub(crate) struct RunFollower {
    searcher: Searcher,
    memory: Memory,
    log: History,
    /// What an agent without perfect recall remembers: with a clock an unread entry for each step, and else nothing.
    remembered: Option<History>,
    unread: Reading,
}

impl RunFollower {
    /// The `formulas` must have no `K`, and the agent must be synchronous.
    pub fn new(problem: &Problem, formulas: &[Formula], alphabet: &Alphabet, memory: Memory) -> RunFollower {
        debug_assert!(alphabet.recall == Recall::Sync && !matches!(memory, Memory::Common(_)));
        budget::phase("simplifying the model");
        let system = MonitoredSystem::new(problem, formulas, &alphabet.lits());
        let (log, unread) = (History::new(&system, false), alphabet.blank());
        let mut follower = RunFollower { searcher: Searcher::new(system), memory, log, remembered: None, unread };
        follower.restart(false);
        follower
    }

    /// Forgets all entries. The next is that of a first position, or of any reachable one if the log starts `anywhere`.
    pub fn restart(&mut self, anywhere: bool) {
        let system = &self.searcher.system;
        // The states of the old log's runs are reachable, which spares the provers a path that may be very long.
        let old = &self.log;
        let reached = || old.states(0).iter().rev().chain(old.runs.iter().map(|run| &run.state));
        let history = |anywhere| {
            let mut history = History::new(system, anywhere);
            reached().filter(|_| anywhere).for_each(|state| history.record(system, 0, std::slice::from_ref(state)));
            history
        };
        self.remembered =
            (self.memory != Memory::Perfect).then(|| history(anywhere || self.memory == Memory::Observational));
        self.log = history(anywhere);
    }

    /// Takes an entry, unless no word fits it. Gives the value that the agent then knows each formula to have.
    pub fn step(&mut self, reading: &Reading) -> Option<Vec<Option<bool>>> {
        budget::phase("following the log");
        let searcher = &mut self.searcher;
        searcher.solvers.tidy();
        let (seen, truths) = (searcher.system.fitting(reading), searcher.system.truths.clone());
        let Some(remembered) = &mut self.remembered else {
            let runs = runs_for(searcher, &mut self.log, &seen, &truths)?;
            let known = known(&runs);
            self.log.push(reading, runs);
            return Some(known);
        };
        // An agent that forgets knows only what it remembers, but the whole log must still fit a word.
        let whole = runs_for(searcher, &mut self.log, &seen, &[Lit::TRUE])?;
        let runs = runs_for(searcher, remembered, &seen, &truths).expect("what fits the log fits a part of it");
        let known = known(&runs);
        self.log.push(reading, whole);
        if self.memory == Memory::Clock {
            remembered.push(&self.unread, runs);
        }
        Some(known)
    }

    /// The parts of the method that have been at work, for the tests.
    #[cfg(test)]
    pub fn signs(&self) -> Vec<&'static str> {
        let (Searcher { liveness, solvers, .. }, log) = (&self.searcher, &self.log);
        let signs = [
            ("lemma", (1..=log.now()).any(|time| !log.lemmas(time).is_empty())),
            ("dropped checkpoint", log.now() > log.spacing + 1 && log.states(log.spacing).is_empty()),
            ("useless cube", !solvers.useless.is_empty()),
            ("reachable start", log.starts_anywhere && log.now() > 0),
            ("forgetful agent", self.remembered.is_some()),
        ];
        signs.into_iter().chain(liveness.signs()).filter(|sign| sign.1).map(|sign| sign.0).collect()
    }

    /// Up to `limit` full readings that can come next and agree with `given`.
    ///
    /// The readings other than one that has been found are split by the first bit in which they differ from it.
    pub fn possible(&mut self, given: &Reading, limit: usize) -> Vec<Reading> {
        let (mut found, mut open) = (Vec::new(), vec![given.clone()]);
        let likely: Vec<usize> = (0..self.log.runs.len().min(1)).collect();
        while let Some(mut reading) = open.pop().filter(|_| found.len() < limit) {
            let seen = self.searcher.system.fitting(&reading);
            let Some(position) = self.searcher.find(&mut self.log, &seen, &likely) else { continue };
            let system = &self.searcher.system;
            for (bit, value) in system.evaluate(&position, &system.observation).into_iter().enumerate() {
                if reading.get(bit).is_none() {
                    reading.set(bit, Some(!value));
                    open.push(reading.clone());
                    reading.set(bit, Some(value));
                }
            }
            found.push(reading);
        }
        found
    }
}

/// Runs that fit `history` and then meet `seen`, with each value that one of `truths` can have there. Nothing if there
/// is no such run.
fn runs_for(searcher: &mut Searcher, history: &mut History, seen: &[Lit], truths: &[Lit]) -> Option<Vec<FittingRun>> {
    searcher.hand_on(history);
    let mut runs: Vec<FittingRun> = Vec::new();
    for (index, truth) in truths.iter().enumerate() {
        for value in [false, true] {
            let has = |run: &FittingRun| run.values[index] == value;
            if runs.iter().any(has) || truth.as_constant() == Some(!value) {
                continue;
            }
            let likely = [history.runs.iter().position(has), history.runs.iter().position(|run| !has(run))];
            let likely: Vec<usize> = likely.into_iter().flatten().collect();
            let wanted = [seen, &[truth.negate_if(!value)]].concat();
            if let Some(position) = searcher.find(history, &wanted, &likely) {
                let system = &searcher.system;
                runs.push(FittingRun { state: system.state_of(&position), values: system.evaluate(&position, truths) });
            }
        }
        runs.first()?;
    }
    Some(runs)
}

/// For each formula, its value if all `runs` agree on it.
fn known(runs: &[FittingRun]) -> Vec<Option<bool>> {
    let agreed = |(index, &value): (usize, &bool)| runs.iter().all(|run| run.values[index] == value).then_some(value);
    runs[0].values.iter().enumerate().map(agreed).collect()
}

/// The greatest number that the `bits`, lowest first, spell while the variables that they read have values of their types.
pub(crate) fn greatest_code(model: &Model, bits: &[Lit]) -> u64 {
    let (circuit, mut frames) = (&model.circuit, Unroller::default());
    for read in circuit.support(bits.iter().copied()) {
        frames.require(circuit, 0, model.owner(read).valid);
    }
    bits.iter().rev().fold(0, |code, &bit| {
        let bit = frames.literal(circuit, 0, bit);
        let can_be_set = frames.solver.solve(&[bit]);
        frames.solver.add([bit.negate_if(!can_be_set)]);
        code << 1 | u64::from(can_be_set)
    })
}
