//! Handicaps that make a simulation game small. Any choice of them is sound, so all here is heuristic.
//!
//! One series confines the alternative: it may differ from the real run only in the values near the body. That suits
//! a secret that little depends on, or that a neighbour can stand in for. The other frees the real run: its hidden
//! values are chosen anew at each step, except those that steer the most. That suits an alternative that can explain
//! whatever is seen, such as one in which many components have failed in an arbitrary way.

use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, VarSet};
use crate::engine::symbolic::knowledge::BodySystem;
use crate::engine::symbolic::system::Neighbourhood;
use crate::{budget, tuning};

pub(super) struct Handicap {
    /// The bits in which the alternative may differ from the real run.
    pub own: Vec<Slot>,
    /// Those of them whose values in the real run are left out.
    pub forgotten: Vec<Slot>,
}

/// The series of handicaps for `body`, each from the largest handicap down. The first ends with the whole game.
pub(super) fn series(body: &BodySystem) -> Vec<Vec<Handicap>> {
    let hidden = Neighbourhood::new(&body.components, &body.system.graph, &body.observation.variables());
    let (asked, mut near) = (hidden.read_by(&body.truth), hidden.by_distance(std::slice::from_ref(&body.truth)));
    near.retain(|value| asked.contains(value) || !is_told(&hidden, *value));
    let sizes = std::iter::successors(Some(tuning::game_first_values()), |size| Some(size + size.div_ceil(2)));
    let sizes: Vec<usize> = sizes.take_while(|&size| size < near.len()).collect();

    let confined = sizes.iter().map(|&size| hidden.slots(&near[..size])).chain([hidden.values.concat()]);
    let confined = confined.map(|own| Handicap { own, forgotten: Vec::new() }).collect();
    // The variables were made in the first order, which has what steers many components on top.
    near.sort_by_key(|value| (!asked.contains(value), hidden.values[*value][0].now));
    // An observation that is no plain bit is compared between the runs, which needs the real bits that it reads.
    let compared: VarSet = body.observation.functions.iter().flat_map(Bdd::support).collect();
    let freed = |&size: &usize| {
        let forgotten = hidden.slots(&near[size..]).into_iter().filter(|slot| !compared.contains(slot.now)).collect();
        Handicap { own: hidden.slots(&near), forgotten }
    };
    vec![confined, [0].iter().chain(&sizes).filter(|_| !sizes.is_empty()).map(freed).collect()]
}

/// Whether the agent can tell a hidden `value` from one step: it follows from what is seen and from its own last value,
/// or what is seen next gives it away. An alternative gains nothing by having such a value of its own.
fn is_told(hidden: &Neighbourhood, value: usize) -> bool {
    let slots = &hidden.values[value];
    let (now, next): (VarSet, VarSet) = (slots.iter().map(|s| s.now).collect(), slots.iter().map(|s| s.next).collect());
    let is_told = || {
        let steps = hidden.steps_of(value);
        steps.determines(&next) || steps.exists(&next).determines(&now)
    };
    slots.iter().all(|slot| !slot.is_frozen()) && budget::attempt(tuning::game_telling_effort(), is_told) == Some(true)
}
