//! Which engines a case gets, which of them is likeliest to answer first, and how long their turns are.

use super::Engine;
use super::engines::Engines;
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Node, Property};
use crate::model::Kind;
use crate::product::violation::is_plain;
use crate::tuning;

/// An engine's place among those that are still in a race.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    First,
    Between,
    Last,
}

/// The engines for `case`, likeliest first.
pub(super) fn rank(engines: &Engines, case: &Property) -> Vec<Engine> {
    let mut ranked = engines.options.sole_engine().map_or_else(|| guess(engines.problem, case), |engine| vec![engine]);
    ranked.sort_by_key(|&engine| Some(engine) != engines.favourite);
    ranked
}

fn guess(Problem { model, formulas, .. }: &Problem, case: &Property) -> Vec<Engine> {
    let changing = model.variables.iter().filter(|variable| variable.kind != Kind::Frozen);
    let is_wide = changing.map(|variable| variable.bits.len()).sum::<usize>() >= tuning::wide_model_bits();
    let (is_invariant, is_nested) = match case.claim {
        Claim::Kmtl(formula) => (
            formulas.eventual(!formula).is_some_and(|bad| is_plain(formulas, bad)),
            has_nested_knowledge(formulas, formula),
        ),
        Claim::Invariant(_) => (true, false),
        Claim::Ctl(_) | Claim::Skipped(_) => return vec![Engine::Symbolic, Engine::Explicit],
    };
    if !model.scattered.is_empty() {
        // A table without a pattern has no small BDD, and no short invariant.
        vec![Engine::Explicit, Engine::Symbolic, Engine::Sat]
    } else if is_nested {
        // Nesting costs the explicit engine little, as long as there are few states.
        vec![Engine::Symbolic, Engine::Explicit, Engine::Sat]
    } else if model.stutters.is_none() && (is_wide || is_invariant) {
        // Event automata are left to the BDDs however many they are: a run takes a step for each event of each.
        vec![Engine::Sat, Engine::Symbolic, Engine::Explicit]
    } else {
        vec![Engine::Symbolic, Engine::Sat, Engine::Explicit]
    }
}

fn has_nested_knowledge(formulas: &Formulas, formula: Formula) -> bool {
    let is_nested =
        |knows| matches!(formulas.node(knows), Node::Knows(_, body) if !formulas.outermost_knowledge(body).is_empty());
    formulas.outermost_knowledge(formula).into_iter().any(|(knows, _)| is_nested(knows))
}

/// The length of an engine's next turn as a share of the first engine's, in a race that has taken this `effort`.
///
/// The first engine runs alone for a while. That head start grows by half the effort of its winning streak. In the
/// *opening*, until one engine has worked on the model for long without losing, SAT gets long turns.
pub(super) fn share(engines: &Engines, engine: Engine, standing: Standing, effort: u64) -> f64 {
    let model = &engines.problem.model;
    let is_enumerable = !model.agents.is_empty() && model.bit_count() <= tuning::enumerable_bits();
    let is_outsider = engine == Engine::Explicit && standing == Standing::Last && !is_enumerable;
    let is_opening = engines.streak.saturating_add(effort) < tuning::opening_effort();
    let grown = |share: f64| (share * (1.0 + effort as f64 / tuning::engine_doubt_effort() as f64)).min(1.0);
    match standing {
        Standing::First => 1.0,
        _ if effort < tuning::engine_head_start() + engines.streak / 2 || is_outsider && is_opening => 0.0,
        _ if is_outsider => grown(tuning::outsider_share()),
        _ if is_opening && engine == Engine::Sat => tuning::opening_share(),
        _ => grown(tuning::rival_share()),
    }
}
