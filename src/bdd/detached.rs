//! BDDs that outlive a call, and belong to no thread.

use std::sync::{Mutex, PoisonError};

use super::kernel::{self, KERNEL, Selected};

/// A value that holds BDDs, together with their kernel. Any thread may borrow it, and has that kernel meanwhile.
///
/// The lock is never taken: it only makes the owner `Sync`.
pub(crate) struct Detached<T>(Mutex<Contents<T>>);

struct Contents<T> {
    kernel: Selected,
    /// `None` once it has been dropped.
    value: Option<T>,
}

/// Holds the thread's own kernel while another is in its place, and puts it back even if the work unwinds.
struct Exchange<'a>(&'a mut Selected);

impl<T> Detached<T> {
    /// Takes this thread's kernel away. All of its BDDs must be in `value`.
    pub fn new(value: T) -> Detached<T> {
        Detached(Mutex::new(Contents { kernel: kernel::take(), value: Some(value) }))
    }

    /// No BDD may enter `work` from outside, or leave it.
    pub fn with<R>(&mut self, work: impl FnOnce(&mut T) -> R) -> R {
        let Contents { kernel, value } = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let _exchange = Exchange::new(kernel);
        work(value.as_mut().expect("the value has not been dropped"))
    }
}

impl<T> Drop for Contents<T> {
    /// A thread that is ending has no place for a kernel any more. The handles are then leaked, but not the nodes.
    fn drop(&mut self) {
        let value = self.value.take();
        if KERNEL.try_with(|own| own.try_borrow_mut().is_ok()) == Ok(true) {
            let _exchange = Exchange::new(&mut self.kernel);
            drop(value);
        } else {
            std::mem::forget(value);
        }
    }
}

impl<'a> Exchange<'a> {
    fn new(kernel: &'a mut Selected) -> Exchange<'a> {
        KERNEL.with_borrow_mut(|own| std::mem::swap(own, kernel));
        Exchange(kernel)
    }
}

impl Drop for Exchange<'_> {
    fn drop(&mut self) {
        KERNEL.with_borrow_mut(|other| std::mem::swap(other, self.0));
    }
}
