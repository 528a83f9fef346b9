//! Planned properties, on engines that race side by side, against the explicit engine on the property as it is written.

use fastrand::Rng;

use super::sat::shaped;
use super::{Case, Question, SYSTEMS, options, seeds, tuned};
use crate::tuning::Tuning;
use crate::{Engine, Observer, Options, Verdict};

/// Shapes that the planner splits, cuts or pumps. A bound of 130 is large enough to have a miniature.
const SHAPES: [&str; 16] = [
    "G (p | q) & G F !K[A] r",
    "G ((p | q) & F !K[A] r & (q -> X K[B] O q))",
    "G (p -> X (F q & !K[A] r & !K[A] p & K[B] (q | r)))",
    "G F p -> G (q -> r U[0,130] K[A] O q)",
    "G p -> X X F[0,130] q",
    "G (F p -> F[0,130] (q & X r))",
    "G (p -> G[0,130] (p | q))",
    "G (p -> O[0,130] q)",
    "G O[0,130] !Y TRUE",
    "G (K[A] p -> O[0,130] !Y TRUE)",
    "G (p -> O[0,130] !p) & G (q -> F[0,130] r)",
    "G (p -> F[0,130] G[0,130] q)",
    "G (p -> !F^1[130,130] q)",
    "G K[A] (p -> O[0,130] !p)",
    "G (K[A] p -> p S[0,130] q)",
    "G !K[A] O[0,130] p",
];

/// What a method says if parts were proved in several ways, and if a version settled one. Each must occur.
const SIGNS: [&str; 6] = ["; ", "bounds cut", "pumped", "symbolic", "sat", "explicit"];

#[test]
fn plans_and_races_change_no_verdict() {
    let mut reached = [0; SIGNS.len()];
    for seed in seeds(240) {
        let rng = &mut Rng::with_seed(seed);
        let system = SYSTEMS[seed as usize % SYSTEMS.len()](rng);
        let case = match seed % 5 {
            0 => Case::random(rng, system),
            _ => Case { question: Question::Spec(shaped(rng, &system, &SHAPES)), system },
        };
        let Some(expected) = case.reference(1 << 21) else { continue };
        // Tiny turns make the engines overlap at once, and make each case give way to the others many times.
        let tuning = Tuning {
            pumped_from_bound: 100,
            case_first_turn: 1 << rng.u8(8..20),
            engine_first_round: 1 << rng.u8(8..16),
            engine_head_start: 0,
            side_by_side_effort: 0,
            poll_effort: 1 << 6,
            ..Tuning::DEFAULT
        };
        let engines = [Engine::Symbolic, Engine::Sat, Engine::Explicit, Engine::Auto, Engine::Auto, Engine::Auto];
        let (engine, jobs) = (engines[seed as usize / 4 % engines.len()], rng.usize(1..4));
        let options = Options { jobs: Some(jobs), effort: Some(1 << 21), ..options(engine, Observer::Auto) };
        let report = tuned(tuning, || case.problem().check(&options));
        let outcomes = report.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}")).outcomes;
        for (outcome, (holds, delay)) in outcomes.iter().zip(expected).filter(|pair| pair.0.unknown_reason.is_none()) {
            let found = (outcome.verdict == Verdict::Holds, outcome.delay.or(delay));
            assert_eq!(found, (holds, delay), "seed {seed}, {}\n{case}", outcome.method);
            reached
                .iter_mut()
                .zip(SIGNS)
                .for_each(|(count, sign)| *count += usize::from(outcome.method.contains(sign)));
        }
    }
    assert!(seeds(240).count() < 240 || reached.iter().all(|&cases| cases >= 3), "{SIGNS:?}: {reached:?}");
}
