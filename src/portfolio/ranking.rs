//! Which engines a case gets, which of them is likeliest to answer first, and how long their turns are.

use super::Engine;
use super::engines::Engines;
use crate::input::Problem;
use crate::logic::{Claim, Property};
use crate::model::Kind;
use crate::product::violation::is_plain;
use crate::tuning;

/// The engines for `case`, likeliest first.
pub(super) fn rank(engines: &Engines, case: &Property) -> Vec<Engine> {
    let mut ranked = engines.options.sole_engine().map_or_else(|| guess(engines.problem, case), |engine| vec![engine]);
    ranked.sort_by_key(|&engine| Some(engine) != engines.favourite);
    ranked
}

fn guess(Problem { model, formulas, .. }: &Problem, case: &Property) -> Vec<Engine> {
    let changing = model.variables.iter().filter(|variable| variable.kind != Kind::Frozen);
    let is_wide = changing.map(|variable| variable.bits.len()).sum::<usize>() >= tuning::wide_model_bits();
    let is_invariant = match case.claim {
        Claim::Kmtl(formula) => formulas.eventual(!formula).is_some_and(|bad| is_plain(formulas, bad)),
        Claim::Invariant(_) => true,
        Claim::Ctl(_) | Claim::Skipped(_) => return vec![Engine::Symbolic, Engine::Explicit],
    };
    if !model.scattered.is_empty() {
        // A table without a pattern has no small BDD, and no short invariant.
        vec![Engine::Explicit, Engine::Symbolic, Engine::Sat]
    } else if model.stutters.is_none() && (is_wide || is_invariant) {
        // Event automata are left to the BDDs however many they are: a run takes a step for each event of each.
        vec![Engine::Sat, Engine::Symbolic, Engine::Explicit]
    } else {
        vec![Engine::Symbolic, Engine::Sat, Engine::Explicit]
    }
}

/// The length of the next turn of a `rival` as a share of the first engine's, in a race that has taken this `effort`.
///
/// The first engine runs alone for a while. Its head start is longer if there are several properties, which share its
/// first work, and grows with its winning streak. In the *opening*, until one engine has worked on the model for long
/// without losing, SAT gets long turns.
pub(super) fn share(engines: &Engines, rival: Engine, effort: u64) -> f64 {
    let model = &engines.problem.model;
    let head_start = tuning::engine_head_start() * engines.properties.min(tuning::pooled_head_starts()) as u64
        + (engines.streak as f64 * tuning::streak_share()) as u64;
    let is_enumerable = !model.agents.is_empty() && model.bit_count() <= tuning::enumerable_bits();
    let is_opening = engines.streak.saturating_add(effort) < tuning::opening_effort();
    let grown = |share: f64| (share * (1.0 + effort as f64 / tuning::engine_doubt_effort() as f64)).min(1.0);
    match rival {
        _ if effort < head_start => 0.0,
        Engine::Explicit if is_enumerable || !model.scattered.is_empty() => grown(tuning::explicit_share()),
        Engine::Explicit if is_opening => 0.0,
        Engine::Explicit => grown(tuning::outsider_share()),
        // BDDs would not even get the relation of a wide model built in the opening.
        Engine::Symbolic if is_opening && model.bit_count() >= tuning::wide_model_bits() => 0.0,
        Engine::Sat if is_opening => tuning::opening_share(),
        Engine::Sat => grown(tuning::sat_share()),
        _ => grown(tuning::symbolic_share()),
    }
}

/// Whether `engine` sits out a race with `rivals` that has taken this `effort`: that is far more than it needed for any
/// win, and about what a rival has needed for one. In a table of faults, SAT finds the shallow failures and BDDs prove
/// the rest.
pub(super) fn sits_out(
    engines: &Engines,
    engine: Engine,
    mut rivals: impl Iterator<Item = Engine>,
    effort: u64,
) -> bool {
    let usual = |engine| engines.dearest_win(engine).saturating_mul(tuning::dearest_win_factor());
    effort > usual(engine).saturating_add(tuning::opening_effort()) && rivals.any(|rival| effort < usual(rival))
}
