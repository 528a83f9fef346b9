//! Attempts on threads of their own.
//!
//! Such an attempt is not unwound when its turn ends: its thread blocks inside [`budget::spend`], so any algorithm
//! is resumable and loses no work. With one core, only one thread runs at a time, and the race is deterministic.
//! With more, the turns of a round overlap, and the first answer stops the others.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};

use super::Host;
use crate::budget::{self, Pacer};

/// What the threads of one race share.
pub(crate) struct Board<T> {
    lanes: Mutex<Vec<Lane<T>>>,
    changed: Condvar,
}

/// The state of one attempt's thread.
enum Lane<T> {
    Paused,
    Running,
    Ended(std::thread::Result<T>),
    /// Its result has been taken.
    Vacant,
}

/// One attempt's thread, as the scheduler sees it. Dropping it dismisses the attempt.
pub(crate) struct Remote<T> {
    turns: Arc<Turns<T>>,
}

/// What an attempt's thread and the scheduler both see of its turns.
struct Turns<T> {
    board: Arc<Board<T>>,
    lane: usize,
    /// The effort of all turns so far.
    granted: AtomicU64,
    dismissed: AtomicBool,
}

impl<T> Board<T> {
    pub fn new() -> Arc<Board<T>> {
        Arc::new(Board { lanes: Mutex::new(Vec::new()), changed: Condvar::new() })
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Lane<T>>> {
        self.lanes.lock().expect("nothing panics under this lock")
    }

    fn wait_until(&self, ready: impl Fn(&[Lane<T>]) -> bool) -> MutexGuard<'_, Vec<Lane<T>>> {
        self.changed.wait_while(self.lock(), |lanes| !ready(lanes)).expect("nothing panics under this lock")
    }
}

impl<T: Send + 'static> Remote<T> {
    /// Gives `job` to `host`. It gets a pacer to govern its work by, and waits for its first turn.
    pub fn start<'s, State: 's>(
        board: &Arc<Board<T>>,
        host: &Host<'s, State>,
        job: impl FnOnce(&mut State, Arc<dyn Pacer>) -> T + Send + 's,
    ) -> Remote<T> {
        let mut lanes = board.lock();
        let (granted, dismissed) = Default::default();
        let turns = Arc::new(Turns { board: board.clone(), lane: lanes.len(), granted, dismissed });
        lanes.push(Lane::Paused);
        let (pacer, reporter) = (turns.clone(), turns.clone());
        host.start(
            move |state| job(state, pacer),
            move |result| {
                reporter.board.lock()[reporter.lane] = Lane::Ended(result);
                reporter.board.changed.notify_all();
            },
        );
        Remote { turns }
    }

    /// Starts a turn as long as the effort that the caller has left, once one of `cores` is free. Returns when
    /// there is a core for the next turn, with the job's result if it has ended.
    pub fn turn(&mut self, cores: usize) -> Option<T> {
        let Turns { board, lane, granted, .. } = &*self.turns;
        let ended = |lanes: &[Lane<T>]| lanes.iter().any(|lane| matches!(lane, Lane::Ended(_)));
        let free = |lanes: &[Lane<T>]| lanes.iter().filter(|lane| matches!(lane, Lane::Running)).count() < cores;
        let mut lanes = board.wait_until(|lanes| ended(lanes) || free(lanes) && matches!(lanes[*lane], Lane::Paused));
        let effort = if ended(&lanes) { 0 } else { budget::allowance() };
        if effort > 0 {
            granted.store(granted.load(Ordering::Relaxed).saturating_add(effort), Ordering::Relaxed);
            lanes[*lane] = Lane::Running;
            drop(lanes);
            board.changed.notify_all();
            lanes = board.wait_until(|lanes| ended(lanes) || free(lanes));
        }
        match std::mem::replace(&mut lanes[*lane], Lane::Vacant) {
            Lane::Ended(result) => {
                drop(lanes);
                Some(result.unwrap_or_else(|bug| resume_unwind(bug)))
            }
            other => {
                lanes[*lane] = other;
                drop(lanes);
                budget::spend(if effort == u64::MAX { 0 } else { effort });
                None
            }
        }
    }
}

impl<T> Drop for Remote<T> {
    fn drop(&mut self) {
        let lanes = self.turns.board.lock();
        self.turns.dismissed.store(true, Ordering::Relaxed);
        drop(lanes);
        self.turns.board.changed.notify_all();
    }
}

impl<T: Send> Pacer for Turns<T> {
    fn pace(&self, effort: u64) {
        let may_go_on = || effort < self.granted.load(Ordering::Relaxed) || self.is_dismissed();
        if may_go_on() {
            return;
        }
        // A turn may be too short to make up for what the last one overran.
        let mut lanes = self.board.lock();
        while !may_go_on() {
            if matches!(std::mem::replace(&mut lanes[self.lane], Lane::Paused), Lane::Running) {
                self.board.changed.notify_all();
            }
            lanes = self.board.changed.wait(lanes).expect("nothing panics under this lock");
        }
    }

    fn is_dismissed(&self) -> bool {
        self.dismissed.load(Ordering::Relaxed)
    }
}
