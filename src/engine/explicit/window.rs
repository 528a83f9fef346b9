//! What is known of the counter of an until.
//!
//! All untils with the same operands depend on one number, the distance to the first position with their goal. The
//! paper guesses it outright. A window keeps every value that is still allowed, so nothing is guessed before it has to
//! be, and a large bound costs only as many states as a run really waits.

use crate::logic::Interval;

const UNBOUNDED: u64 = u64::MAX;

/// The distances `low..=high`, and with `never` also that the goal is never reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Window {
    low: u64,
    high: u64,
    pub never: bool,
}

impl Window {
    pub const ANY: Window = Window { low: 0, high: UNBOUNDED, never: true };

    fn new(low: u64, high: u64, never: bool) -> Window {
        if low <= high { Window { low, high, never } } else { Window::no_distance(never) }
    }

    fn no_distance(never: bool) -> Window {
        Window { low: 1, high: 0, never }
    }

    /// The values that give an until the value `truth`. The interval has the form `[0,h]` or `[l,inf]`.
    pub fn of(interval: Interval, truth: bool) -> Window {
        match (truth, interval.high, interval.low) {
            (true, high, low) => Window::new(low, high.unwrap_or(UNBOUNDED), false),
            (false, Some(high), _) => Window::new(high + 1, UNBOUNDED, true),
            (false, None, 0) => Window::no_distance(true),
            (false, None, low) => Window::new(0, low - 1, true),
        }
    }

    pub fn meet(self, other: Window) -> Window {
        Window::new(self.low.max(other.low), self.high.min(other.high), self.never && other.never)
    }

    pub fn allows_now(self) -> bool {
        self.low == 0
    }

    /// The window of the next position if the goal is not here, unless that is empty.
    pub fn later(self) -> Option<Window> {
        match self.high {
            0 => self.never.then_some(Window::no_distance(true)),
            UNBOUNDED => Some(Window::new(self.low.saturating_sub(1), UNBOUNDED, self.never)),
            high => Some(Window::new(self.low.saturating_sub(1), high - 1, self.never)),
        }
    }

    /// Whether the goal is owed with no deadline, so that only acceptance can enforce it.
    pub fn is_open_promise(self) -> bool {
        !self.never && self.high == UNBOUNDED
    }

    /// [`Window::ANY`] is stored as zeros.
    pub fn write(self, slots: &mut [u64]) {
        slots[..2].copy_from_slice(&[self.low << 1 | u64::from(!self.never), !self.high]);
    }

    pub fn read(slots: &[u64]) -> Window {
        Window { low: slots[0] >> 1, high: !slots[1], never: slots[0] & 1 == 0 }
    }
}
