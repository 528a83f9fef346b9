//! States that are dead because they can never again meet some fairness condition.

use super::system::{MonitoredSystem, State};
use super::window::{Window, WindowSolvers};
use crate::engine::sat::prover::{Cube, LatchValue};
use crate::model::Lit;

/// A *trap* around `state`, if one is found: a cube that no path leaves, and in which no position meets `condition`.
///
/// It has the values that rule out the condition, those that keep these as they are, and so on. Where one of them
/// can change, the search starts again without it.
pub(super) fn trap(
    system: &MonitoredSystem,
    solvers: &mut WindowSolvers,
    state: &State,
    condition: Lit,
) -> Option<Cube> {
    let mut allowed = system.parts(state);
    let mut reasons_against = |allowed: &[LatchValue], condition: Lit| {
        let window = Window { outside: &[], from: allowed, conditions: &[vec![condition], Vec::new()], to: &[] };
        solvers.path(system, window).err().map(|core| core.from)
    };
    'candidates: loop {
        let (mut parts, mut kept) = (reasons_against(&allowed, condition)?, 0);
        while let Some(&part) = parts.get(kept) {
            let changes = system.machine.latch(part.bit())?.next.negate_if(part.value());
            // The values that are needed anyway come first, so that the solver prefers them.
            allowed.sort_by_key(|other| !parts.contains(other));
            let Some(mut reasons) = reasons_against(&allowed, changes) else {
                allowed.retain(|&other| other != part);
                continue 'candidates;
            };
            reasons.retain(|reason| !parts.contains(reason));
            parts.extend(reasons);
            kept += 1;
        }
        return Some(parts.into_iter().collect());
    }
}
