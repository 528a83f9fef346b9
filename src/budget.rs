//! Limits on time, memory and effort, and progress reports.
//!
//! Long work calls [`spend`] as it goes. When a limit is reached that call unwinds (without the
//! panic hook) to the enclosing [`govern`] or [`attempt`], so no algorithm has an error path for it.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Effort between two looks at the clock. One unit is about one step of a BDD operation.
const CLOCK_EVERY: u64 = 1 << 12;
const MEMORY_EVERY: Duration = Duration::from_millis(20);
/// Any machine has this much, so smaller runs never ask how much it has.
const SURE_MEMORY: u64 = 128 << 20;
/// BDD operations recurse once per variable, and formulas once per level. Unused stack costs nothing.
const STACK_BYTES: usize = 1 << 30;

/// What long work is doing just now.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The property being checked; empty for work on the model alone.
    pub property: String,
    /// The phase, such as `reachability`.
    pub phase: &'static str,
    /// Rounds of the phase's fixpoint so far.
    pub iteration: u64,
    /// BDD nodes in use.
    pub nodes: u64,
    /// Observer subsets found.
    pub subsets: u64,
    /// States stored by the explicit engine.
    pub states: u64,
}

impl fmt::Display for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.phase)?;
        if self.iteration > 0 {
            write!(out, ", iteration {}", self.iteration)?;
        }
        let sizes = [(self.nodes, "BDD nodes"), (self.subsets, "subsets"), (self.states, "states")];
        sizes.iter().filter(|size| size.0 > 0).try_for_each(|(count, what)| write!(out, ", {count} {what}"))
    }
}

pub(crate) type Listener = Arc<dyn Fn(&Progress) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub deadline: Option<Instant>,
    /// Resident bytes of the whole process. By default, most of the machine's memory.
    pub memory: Option<u64>,
    pub cancel: Arc<AtomicBool>,
    pub listener: Option<Listener>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory,
    Cancelled,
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
    /// Memory that earlier work freed may stay resident. Reusing it is no growth.
    resident_at_start: u64,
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
    let next_memory_check = Instant::now();
    let governor = Governor { limits: limits.clone(), progress, next_memory_check, resident_at_start: resident() };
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

/// Counts `effort`, and unwinds if a limit is reached.
#[inline]
pub(crate) fn spend(effort: u64) {
    SPENT.set(SPENT.get() + effort);
    if SPENT.get() >= NEXT_POLL.get() {
        if spent() >= ALLOWED.get() {
            resume_unwind(Box::new(OutOfEffort));
        }
        NEXT_POLL.set(ALLOWED.get().min(spent() + CLOCK_EVERY));
        poll();
    }
}

/// The limit that is reached, if any, for work that has to tidy up before it may unwind.
pub(crate) fn reached() -> Option<Limit> {
    GOVERNOR.with_borrow_mut(|governor| governor.as_mut()?.reached())
}

#[cold]
fn poll() {
    if let Some(limit) = reached() {
        stop(limit);
    }
}

/// Whether `bytes` more can be allocated within the memory limit.
pub(crate) fn affords(bytes: usize) -> bool {
    bytes < 1 << 20 || GOVERNOR.with_borrow(|governor| governor.as_ref().is_none_or(|g| g.affords(bytes as u64)))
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

/// A thread with room for deep recursion.
pub(crate) fn deep_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `work` on a [`deep_thread`] and waits for it.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let worker = deep_thread().spawn_scoped(scope, work).expect("the system can start a thread");
        worker.join().unwrap_or_else(|bug| resume_unwind(bug))
    })
}

impl Governor {
    fn reached(&mut self) -> Option<Limit> {
        let now = Instant::now();
        if self.limits.cancel.load(Ordering::Relaxed) {
            return Some(Limit::Cancelled);
        }
        if self.limits.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Limit::Time);
        }
        if now >= self.next_memory_check {
            if !self.affords(0) {
                return Some(Limit::Memory);
            }
            self.next_memory_check = now + MEMORY_EVERY;
            if let Some(listener) = &self.limits.listener {
                listener(&self.progress);
            }
        }
        None
    }

    fn affords(&self, bytes: u64) -> bool {
        let needed = resident() + bytes;
        needed <= self.resident_at_start
            || match self.limits.memory {
                Some(limit) => needed <= limit,
                None => needed <= SURE_MEMORY || needed <= default_memory_limit(),
            }
    }
}

fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Four fifths of the machine's memory, or of the container's.
fn default_memory_limit() -> u64 {
    static LIMIT: OnceLock<u64> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        match system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory) {
            0 => u64::MAX,
            total => total / 5 * 4,
        }
    })
}
