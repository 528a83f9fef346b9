//! The size of a wide model, from its [`Census`].

use num_bigint::BigUint;

use super::Session;
use crate::bdd::encoding::Census;
use crate::bdd::{Bdd, FixedOrder};
use crate::engine::{ConeRuns, Info};
use crate::{budget, tuning};

impl Session<'_> {
    /// [`Session::survey`] for a model that has a `census`.
    pub(super) fn take_census(
        &mut self,
        census: &Census,
        info: &mut Info,
        dead_end: &mut Option<ConeRuns>,
        patient: bool,
    ) {
        // These two need only a localised model, and so are found where the count is out of reach.
        info.fair_path = Some(self.has_word());
        *dead_end = self.run_into_dead_end();
        info.dead_ends = dead_end.is_none().then(|| 0.to_string());

        let (rings, states) = {
            let _order = FixedOrder::hold();
            let rings = rings(census);
            let states = census.count(&rings[rings.len() - 1], &Bdd::TRUE);
            (rings, states)
        };
        info.reachable_states = Some(states.to_string());
        info.dead_ends.get_or_insert_with(|| census.count(&rings[rings.len() - 1], &census.stuck()).to_string());

        // Each ring but the last has a state that the one before it lacks, or else the rings would have ended there.
        let fewer = || rings.len().checked_sub(2).map_or(BigUint::ZERO, |ring| census.count(&rings[ring], &Bdd::TRUE));
        let (_order, allowed) = (FixedOrder::hold(), tuning::diameter_effort() + budget::spent());
        let fewer = if patient { Some(fewer()) } else { budget::attempt(allowed, fewer) };
        info.diameter = fewer.map(|fewer| rings.len() as u64 - u64::from(fewer == states));
    }
}

/// Least fixpoint: ring `n` has the values of the latches that one to `n` steps can lead to. With the first states,
/// it stands for the states that are at most `n` steps away.
fn rings(census: &Census) -> Vec<Bdd> {
    budget::phase("reachability");
    let (mut rings, mut reached) = (vec![Bdd::FALSE], census.second());
    while Some(&reached) != rings.last() {
        budget::iterate();
        rings.push(reached.clone());
        reached = reached.or(&census.post(&reached));
    }
    rings
}
