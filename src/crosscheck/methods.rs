//! Each shortcut, alone and in random company, against the plain observer and the explicit engine.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::formula::{Bound, Expr, Tense, Vocabulary};
use super::{Case, Question, SYSTEMS, events, options, pick, seeds, smv, tuned};
use crate::model::VarId;
use crate::tuning::Tuning;
use crate::{Engine, Error, Observer, Options, Outcome, Problem, Report, Verdict};

/// How an outcome shows that a shortcut was used.
enum Sign {
    /// These words are in its method.
    Says(&'static str),
    /// Its observer is smaller than the plain one.
    FewerSubsets,
}

/// A way to switch a shortcut on.
type Shortcut = (fn(&mut Tuning), Sign);

const SHORTCUTS: [Shortcut; 15] = [
    (|tuning| tuning.use_witness = true, Sign::Says("witness run")),
    (|tuning| tuning.use_chains = true, Sign::Says("chain of witness runs")),
    (|tuning| tuning.use_bracket = true, Sign::Says("bracket (")),
    (|tuning| tuning.use_bracket = true, Sign::Says("nested brackets")),
    (|tuning| tuning.use_relation = true, Sign::Says("relations")),
    (|tuning| tuning.use_local = true, Sign::Says("local observer")),
    (|tuning| tuning.use_relevance = true, Sign::FewerSubsets),
    (|tuning| tuning.use_groups = true, Sign::Says("groups")),
    (|tuning| tuning.use_guidance = true, Sign::Says("guided")),
    (|tuning| (tuning.use_early_stop, tuning.observer_first_stop) = (true, 1), Sign::Says("stopped early")),
    (|tuning| (tuning.use_subsumption, tuning.antichain_from_subsets) = (true, 0), Sign::Says("subsumption")),
    (|tuning| (tuning.use_antichains, tuning.antichain_from_subsets) = (true, 0), Sign::Says("antichain")),
    (|tuning| (tuning.use_longest_wait, tuning.large_bound) = (true, 0), Sign::Says("longest wait")),
    (
        |tuning| (tuning.use_longest_wait, tuning.use_cut_bounds, tuning.large_bound) = (true, true, 1),
        Sign::Says("bounds cut"),
    ),
    (|tuning| (tuning.use_index, tuning.use_bits) = (false, true), Sign::Says("bits observer")),
];

/// Leaves the few cases undecided on which a plain construction explodes.
fn brief(engine: Engine) -> Options {
    Options { effort: Some(1 << 20), ..options(engine, Observer::Auto) }
}

fn check_with(problem: &Problem, engine: Engine, tuning: &Tuning) -> Result<Report, Error> {
    tuned(tuning.clone(), || problem.check(&brief(engine)))
}

fn subsets(outcome: &Outcome) -> u64 {
    outcome.statistics.iter().filter(|entry| entry.0 == "subsets").map(|entry| entry.1).sum()
}

/// Knowledge of knowledge, two or three deep, in the places where a chain of witnesses may or may not serve.
fn nested(rng: &mut Rng, words: &Vocabulary) -> Expr {
    let (trigger, mut formula) = (words.atom(rng), words.atom(rng));
    if rng.bool() {
        formula = formula.sometime(Tense::Past, Bound::None);
    }
    for _ in 0..rng.usize(2..4) {
        let tense = pick(rng, &[Tense::Past, Tense::Future]);
        formula = match rng.u8(0..9) {
            0 => formula.not(),
            1 => formula.sometime(tense, Bound::None),
            2 => Expr::Always(tense, Bound::None, formula.into()),
            3 => formula.join(pick(rng, &["&", "|"]), words.atom(rng).known_to(rng.usize(0..2))),
            _ => formula,
        }
        .known_to(rng.usize(0..2));
    }
    let bound = pick(rng, &[Bound::Classical(0, 0), Bound::Classical(0, 3), Bound::None]);
    trigger.join("->", formula.sometime(Tense::Future, bound)).globally()
}

/// The plain observer, each shortcut alone, and some mixtures.
fn ways(rng: &mut Rng) -> Vec<Tuning> {
    let only = |chosen: &mut dyn FnMut(usize) -> bool| {
        let mut tuning = Tuning::DEFAULT.plain();
        SHORTCUTS.iter().enumerate().filter(|entry| chosen(entry.0)).for_each(|entry| entry.1.0(&mut tuning));
        tuning
    };
    let mut ways: Vec<_> = (0..=SHORTCUTS.len()).map(|alone| only(&mut |number| number + 1 == alone)).collect();
    for _ in 0..3 {
        // Tiny turns interrupt every search again and again, and make the fallbacks do the work.
        let (search_first_effort, chaining_from_nodes) = (1 << rng.u8(4..12), rng.usize(0..2) * 1000);
        let mixed = only(&mut |number| number < SHORTCUTS.len() - 1 && rng.bool());
        ways.push(Tuning {
            use_method_turns: rng.bool(),
            use_bits: rng.bool(),
            search_first_effort,
            chaining_from_nodes,
            ..mixed
        });
    }
    ways
}

#[test]
fn every_shortcut_is_reached_and_exact() {
    let mut reached = [0; SHORTCUTS.len()];
    let mut faults = Vec::new();
    let [lassos, automata, units, events] = SYSTEMS;
    let systems = [lassos, automata, units, units, units, events, smv::puzzle, units];
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let system = systems[seed as usize % systems.len()](&mut rng);
        let case = match seed % 7 {
            0 => Case { question: Question::Formula(nested(&mut rng, &system.vocabulary)), system },
            _ => Case::random(&mut rng, system),
        };
        let Some(expected) = case.reference(1 << 20) else { continue };
        let mut problem = case.problem();
        problem.model.scattered =
            (0..problem.model.variables.len() as u32).filter(|_| seed % 5 == 0).map(VarId).collect();

        let mut plain = Vec::new();
        for (number, tuning) in ways(&mut rng).into_iter().enumerate() {
            let check = || check_with(&problem, Engine::Symbolic, &tuning);
            let Ok(Ok(report)) =
                catch_unwind(AssertUnwindSafe(check)).map(|result| result.map_err(|error| eprintln!("{error}")))
            else {
                eprintln!("seed {seed}, way {number}\n{case}\n");
                faults.push(seed);
                continue;
            };
            plain.extend(report.outcomes.iter().filter(|_| number == 0).map(subsets));
            for ((outcome, expected), &plain) in report.outcomes.iter().zip(&expected).zip(&plain) {
                if matches!(outcome.verdict, Verdict::Unknown(_)) || outcome.delay.is_none() && expected.1.is_some() {
                    continue;
                }
                if (outcome.verdict == Verdict::Holds, outcome.delay) != *expected {
                    eprintln!("seed {seed}, way {number}: {}, expected {expected:?}\n{case}\n", outcome.method);
                    faults.push(seed);
                }
                if let Some((_, sign)) = number.checked_sub(1).and_then(|alone| SHORTCUTS.get(alone)) {
                    reached[number - 1] += u64::from(match sign {
                        Sign::Says(words) => outcome.method.contains(words),
                        Sign::FewerSubsets => subsets(outcome) < plain,
                    });
                }
            }
        }
    }
    println!("cases decided by each shortcut: {reached:?}");
    assert!(faults.is_empty(), "seeds {faults:?}");
    assert!(seeds(120).count() < 120 || reached.iter().all(|&cases| cases >= 3), "a shortcut is hardly reached");
}

#[test]
fn local_observers_agree_with_the_explicit_engine() {
    let mut local = 0;
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let system = events::row(&mut rng);
        let case = Case::random(&mut rng, system);
        let report =
            check_with(&case.problem(), Engine::Symbolic, &Tuning { use_local: true, ..Tuning::DEFAULT.plain() });
        let report = report.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}"));
        let is_local = report.outcomes.iter().any(|outcome| outcome.method.contains("local observer"));
        let Some(expected) = is_local.then(|| case.reference(1 << 20)).flatten() else { continue };
        for (outcome, expected) in report.outcomes.iter().zip(expected) {
            if outcome.method.contains("local observer") {
                local += 1;
                assert_eq!((outcome.verdict == Verdict::Holds, outcome.delay), expected, "seed {seed}\n{case}");
            }
        }
    }
    println!("{local} were decided by a local observer");
    assert!(local >= seeds(200).count() / 5, "only {local} were decided by a local observer");
}
