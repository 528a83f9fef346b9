//! The parts of the subset construction that the observers share with the monitor.
//!
//! An `observation` is a list of functions of the state, one for each bit that the agent sees.

use crate::bdd::Bdd;
use crate::budget;

/// The states that an asynchronous agent does not notice.
pub(super) fn silent(observation: &[Bdd]) -> Bdd {
    !Bdd::any(observation.iter().cloned())
}

/// The states in which each bit of the observation has its `value`, if it has one.
pub(super) fn showing(observation: &[Bdd], value: impl Fn(usize) -> Option<bool>) -> Bdd {
    Bdd::all(observation.iter().enumerate().filter_map(|(bit, seen)| Some(seen.clone().negate_if(!value(bit)?))))
}

/// The least set that includes `states` and is closed under `successors`. An asynchronous agent cannot tell how many
/// silent steps have passed, so its estimate is the closure under those of the states that fit its last observation.
pub(super) fn closure(states: Bdd, successors: impl Fn(&Bdd) -> Bdd) -> Bdd {
    let (mut closed, mut new) = (states.clone(), states);
    while !new.is_false() {
        budget::spend(16);
        new = successors(&new).minus(&closed);
        closed = closed.or(&new);
    }
    closed
}
