//! Limits on time, memory and effort, and progress reports.
//!
//! Long work calls [`spend`] as it goes. When a limit is reached that call unwinds (without the
//! panic hook) to the enclosing [`govern`] or [`attempt`], so no algorithm has an error path for it.

mod cgroup;
mod memory;
mod progress;
mod stack;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::tuning;
use memory::Gauge;
pub(crate) use memory::resident_bytes;
pub(crate) use progress::Listener;
pub use progress::Progress;
pub(crate) use stack::{on_deep_stack, spawn, stack_bytes, with_stack};

#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub deadline: Option<Instant>,
    /// Resident bytes of the whole process; by default, most of the machine's memory.
    pub memory: Option<u64>,
    pub cancel: Arc<AtomicBool>,
    pub listener: Option<Listener>,
    /// For work that shares the cores with its rivals.
    pub pacer: Option<Arc<dyn Pacer>>,
}

/// Holds a thread to the turns that a scheduler on another thread gives it.
pub(crate) trait Pacer: Send + Sync {
    /// Blocks while the work, which has taken `effort` so far, has no turn.
    fn pace(&self, effort: u64);
    /// Whether the work is no longer wanted.
    fn is_dismissed(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory,
    Cancelled,
    /// A rival has answered.
    Dismissed,
    /// More variables than the BDD library has.
    Variables,
}

/// A limit was reached, at this point of the work.
#[derive(Clone, Debug)]
pub(crate) struct Exhausted {
    pub limit: Limit,
    pub progress: Progress,
}

/// The unwinding payload of an [`attempt`] that ran out.
struct OutOfEffort;

struct Governor {
    limits: Limits,
    progress: Progress,
    next_memory_check: Instant,
    memory: Gauge,
    spent_at_start: u64,
}

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static NEXT_POLL: Cell<u64> = const { Cell::new(0) };
    static ALLOWED: Cell<u64> = const { Cell::new(u64::MAX) };
    static GOVERNOR: RefCell<Option<Governor>> = const { RefCell::new(None) };
}

/// Runs `work` for `property` on this thread until it ends or a limit stops it.
pub(crate) fn govern<T>(limits: &Limits, property: &str, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    let progress = Progress { property: property.to_owned(), phase: "starting", ..Progress::default() };
    let (memory, next_memory_check) = (Gauge::new(limits.memory), Instant::now());
    let governor = Governor { limits: limits.clone(), progress, next_memory_check, memory, spent_at_start: spent() };
    let outer = GOVERNOR.replace(Some(governor));
    let result = catch_unwind(AssertUnwindSafe(|| {
        poll();
        work()
    }));
    let progress = GOVERNOR.replace(outer).map(|governor| governor.progress).unwrap_or_default();
    result.map_err(|payload| match payload.downcast::<Limit>() {
        Ok(limit) => Exhausted { limit: *limit, progress },
        Err(bug) => resume_unwind(bug),
    })
}

/// Runs `work` unless it takes more than `effort`. Effort is counted, not timed, so runs repeat.
pub(crate) fn attempt<T>(effort: u64, work: impl FnOnce() -> T) -> Option<T> {
    let outer = ALLOWED.get();
    ALLOWED.set(outer.min(spent().saturating_add(effort)));
    NEXT_POLL.set(NEXT_POLL.get().min(ALLOWED.get()));
    let result = catch_unwind(AssertUnwindSafe(work));
    ALLOWED.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(payload) if payload.is::<OutOfEffort>() && spent() < outer => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// An [`attempt`] that may outlast those around it, for work that would be lost if it were interrupted.
/// They end at the next [`spend`].
pub(crate) fn overdraw<T>(effort: u64, work: impl FnOnce() -> T) -> Option<T> {
    let outer = ALLOWED.replace(u64::MAX);
    let result = catch_unwind(AssertUnwindSafe(|| attempt(effort, work)));
    ALLOWED.set(outer);
    NEXT_POLL.set(NEXT_POLL.get().min(outer));
    result.unwrap_or_else(|payload| resume_unwind(payload))
}

/// Ends the innermost [`attempt`] now, or with `limit` the whole work if there is none.
pub(crate) fn give_up(limit: Limit) -> ! {
    if ALLOWED.get() == u64::MAX { stop(limit) } else { resume_unwind(Box::new(OutOfEffort)) }
}

fn stop(limit: Limit) -> ! {
    resume_unwind(Box::new(limit))
}

/// All effort of this thread so far.
pub(crate) fn spent() -> u64 {
    SPENT.get()
}

/// The effort left to the innermost [`attempt`]; `u64::MAX` outside all.
pub(crate) fn allowance() -> u64 {
    if ALLOWED.get() == u64::MAX { u64::MAX } else { ALLOWED.get().saturating_sub(spent()) }
}

/// Counts `effort`, and unwinds if a limit is reached.
#[inline]
pub(crate) fn spend(effort: u64) {
    SPENT.set(SPENT.get() + effort);
    if SPENT.get() >= NEXT_POLL.get() {
        if spent() >= ALLOWED.get() {
            resume_unwind(Box::new(OutOfEffort));
        }
        NEXT_POLL.set(ALLOWED.get().min(spent() + tuning::poll_effort()));
        poll();
    }
}

/// Counts `effort` and waits for a turn as [`spend`] does, for work that has to tidy up before it may unwind. Gives the
/// limit that is reached, if any. An [`attempt`] that has run out ends at the next [`spend`].
pub(crate) fn spend_without_unwinding(effort: u64) -> Option<Limit> {
    SPENT.set(SPENT.get() + effort);
    GOVERNOR.with_borrow_mut(|governor| governor.as_mut()?.reached())
}

#[cold]
fn poll() {
    if let Some(limit) = spend_without_unwinding(0) {
        stop(limit);
    }
}

/// Whether `bytes` more can be allocated within the memory limit.
pub(crate) fn affords(bytes: usize) -> bool {
    bytes < 1 << 20 || GOVERNOR.with_borrow(|governor| governor.as_ref().is_none_or(|g| g.memory.affords(bytes as u64)))
}

/// Unwinds unless `bytes` more can be allocated. Call it before a large allocation.
pub(crate) fn reserve(bytes: usize) {
    if !affords(bytes) {
        stop(Limit::Memory);
    }
}

pub(crate) fn report(update: impl FnOnce(&mut Progress)) {
    GOVERNOR.with_borrow_mut(|governor| governor.as_mut().map(|governor| update(&mut governor.progress)));
}

pub(crate) fn phase(name: &'static str) {
    log::trace!("{name}, after effort {}", spent());
    report(|progress| (progress.phase, progress.iteration) = (name, 0));
}

/// Counts one round of the phase's fixpoint.
pub(crate) fn iterate() {
    report(|progress| progress.iteration += 1);
    spend(16);
}

impl Governor {
    fn reached(&mut self) -> Option<Limit> {
        if let Some(pacer) = &self.limits.pacer {
            pacer.pace(spent() - self.spent_at_start);
            if pacer.is_dismissed() {
                return Some(Limit::Dismissed);
            }
        }
        let now = Instant::now();
        if self.limits.cancel.load(Ordering::Relaxed) {
            return Some(Limit::Cancelled);
        }
        if self.limits.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Limit::Time);
        }
        if now >= self.next_memory_check {
            if !self.memory.affords(0) {
                return Some(Limit::Memory);
            }
            self.next_memory_check = now + Duration::from_millis(tuning::memory_poll_millis());
            if let Some(listener) = &self.limits.listener {
                listener(&self.progress);
            }
        }
        None
    }
}
