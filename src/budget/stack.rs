//! Threads with room for deep recursion: BDD operations recurse once per variable, and readers once per level.

use std::panic::resume_unwind;
use std::thread::{Scope, ScopedJoinHandle};

use super::memory::address_space;
use crate::tuning::Tuning;

/// Unused stack costs nothing but addresses.
const FULL_STACK: u64 = 1 << 30;
/// Where addresses are limited, one stack gets this part of them. A check has a thread for each engine.
const STACKS_PER_ADDRESS_SPACE: u64 = 24;

/// The stack of a thread from [`spawn`].
pub(crate) fn stack_bytes() -> usize {
    address_space().map_or(FULL_STACK, |space| FULL_STACK.min(space / STACKS_PER_ADDRESS_SPACE)) as usize
}

/// Starts a thread with a deep stack and the caller's tuning. `None` if the system has no thread to give.
pub(crate) fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> Option<ScopedJoinHandle<'s, T>> {
    let tuning = Tuning::current();
    let tuned = move || {
        tuning.adopt();
        work()
    };
    std::thread::Builder::new().stack_size(stack_bytes()).spawn_scoped(scope, tuned).ok()
}

/// Runs `work` on a thread from [`spawn`] and waits for it. If the system has no thread to give, this one does the work.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("the work runs once")();
    let elsewhere = std::thread::scope(|scope| {
        let worker = spawn(scope, &mut run)?;
        Some(worker.join().unwrap_or_else(|bug| resume_unwind(bug)))
    });
    elsewhere.unwrap_or_else(run)
}

/// Runs `work` on this thread. If less than `bytes` of stack are left, it gets a deep one that lasts only for the call.
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes, stack_bytes(), work)
}
