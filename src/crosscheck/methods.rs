//! Each shortcut, alone and in random company, against the plain observer and the explicit engine.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::formula::{Bound, Expr, Tense, Vocabulary};
use super::{Case, Question, SYSTEMS, copies, events, options, pick, seeds, smv, tuned};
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

const SHORTCUTS: [Shortcut; 18] = [
    (|tuning| tuning.use_witness = true, Sign::Says("witness run")),
    (|tuning| tuning.use_chains = true, Sign::Says("chain of witness runs")),
    (|tuning| tuning.use_bracket = true, Sign::Says("bracket (")),
    (|tuning| tuning.use_bracket = true, Sign::Says("nested brackets")),
    (|tuning| tuning.use_relation = true, Sign::Says("relations")),
    (recollection, Sign::Says("recollection (")),
    (recollection, Sign::Says("nested recollection")),
    (|tuning| tuning.use_local = true, Sign::Says("local observer")),
    (|tuning| tuning.use_relevance = true, Sign::FewerSubsets),
    (|tuning| tuning.use_groups = true, Sign::Says("groups")),
    (|tuning| tuning.use_guidance = true, Sign::Says("guided")),
    (
        |tuning| (tuning.use_guidance, tuning.use_claims, tuning.use_recurrence) = (true, true, true),
        Sign::Says("pruned"),
    ),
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

fn recollection(tuning: &mut Tuning) {
    (tuning.use_recollection, tuning.recollection_frozen_share) = (true, 0.0);
}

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

/// Checks each case in each of the `ways`, and once more in all of them together with tiny turns, which interrupt every
/// search again and again. Gives how often each way decided that a property holds, and that one fails.
fn verdicts_by(ways: &[Shortcut], count: u64, case: fn(&mut Rng) -> Case) -> Vec<[u64; 2]> {
    let mut verdicts = vec![[0; 2]; ways.len()];
    for seed in seeds(count) {
        let mut rng = Rng::with_seed(seed);
        let case = case(&mut rng);
        let Some(expected) = case.reference(1 << 20) else { continue };
        let (problem, plain) = (case.problem(), Tuning::DEFAULT.plain());
        let check = |tuning: &Tuning| {
            let report = check_with(&problem, Engine::Symbolic, tuning);
            let outcome = report.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}")).outcomes.remove(0);
            let is_right =
                matches!(outcome.verdict, Verdict::Unknown(_)) || (outcome.verdict == Verdict::Holds) == expected[0].0;
            assert!(is_right, "seed {seed}: {}\n{case}", outcome.method);
            outcome
        };
        let plain_subsets = subsets(&check(&plain));
        let search_first_effort = 1 << rng.u8(2..8);
        let mut together = Tuning {
            use_method_turns: true,
            use_witness: rng.bool(),
            use_early_stop: true,
            observer_first_stop: 1,
            search_first_effort,
            ..plain.clone()
        };
        for ((switch_on, sign), verdicts) in ways.iter().zip(&mut verdicts) {
            let mut tuning = plain.clone();
            switch_on(&mut tuning);
            switch_on(&mut together);
            let outcome = check(&tuning);
            verdicts[usize::from(outcome.verdict == Verdict::Fails)] += u64::from(match sign {
                Sign::Says(words) => outcome.method.contains(words),
                Sign::FewerSubsets => (1..plain_subsets).contains(&subsets(&outcome)),
            });
        }
        check(&together);
    }
    println!("holds and fails by each way: {verdicts:?}");
    verdicts
}

#[test]
fn the_shortcuts_for_hyperproperties_are_reached_and_exact() {
    fn pinned(tuning: &mut Tuning) -> &mut Tuning {
        (tuning.use_bystanders, tuning.order_zip_bits) = (true, 1);
        tuning
    }
    fn pruned(tuning: &mut Tuning) -> &mut Tuning {
        (tuning.use_guidance, tuning.use_claims, tuning.use_groups, tuning.use_recurrence) = (true, true, true, true);
        tuning
    }
    let ways: [Shortcut; 9] = [
        (|tuning| pinned(tuning).use_witness = true, Sign::Says("witness run, bystanders")),
        (|tuning| pinned(tuning).use_bracket = true, Sign::Says("nodes), bystanders")),
        (|tuning| pinned(tuning).use_relevance = true, Sign::FewerSubsets),
        (|tuning| pinned(tuning).use_subsumption = true, Sign::FewerSubsets),
        (|tuning| pruned(tuning).use_relevance = true, Sign::Says("subsets, guided, pruned")),
        (|tuning| pruned(tuning).use_relation = true, Sign::Says("relations, guided, pruned")),
        (
            |tuning| (pruned(pinned(tuning)).use_relation, tuning.use_subsumption) = (true, true),
            Sign::Says("pruned), bystanders"),
        ),
        (
            |tuning| (pinned(tuning).use_antichains, tuning.antichain_from_subsets) = (true, 0),
            Sign::Says("subsets), bystanders"),
        ),
        (|tuning| (pruned(tuning).use_samples, tuning.sample_open_bits) = (true, 0), Sign::Says("sample of")),
    ];
    let verdicts = verdicts_by(&ways, 100, copies::case);
    let (samples, others) = verdicts.split_last().expect("there are ways");
    assert_eq!(samples[0], 0, "a sample proves nothing");
    let reached = others.iter().flatten().chain(&samples[1..]).all(|&cases| cases >= 2);
    assert!(seeds(100).count() < 100 || reached, "{verdicts:?}");
}

#[test]
fn the_shortcuts_for_puzzles_are_reached_and_exact() {
    let ways: [Shortcut; 2] = [
        (recollection, Sign::Says("recollection")),
        (
            |tuning| (tuning.use_relation, tuning.use_guidance, tuning.use_claims) = (true, true, true),
            Sign::Says("relations, guided"),
        ),
    ];
    let verdicts = verdicts_by(&ways, 100, |rng| {
        let mut system = smv::puzzle(rng);
        let constraints =
            ["", "", "FAIRNESS p | round < 2 | q\n", "TRANS !(said & r & round = 1)\n", "INVAR p | !said\n"];
        system.files[0].1 += pick(rng, &constraints);
        let words = &system.vocabulary;
        let formula = match rng.u8(0..4) {
            0 => nested(rng, words),
            1 => words.property(rng),
            _ => {
                let knows = words.body(rng).known_to(rng.usize(0..2));
                let goal = if rng.bool() { knows.not() } else { knows };
                words.atom(rng).join("->", goal.sometime(Tense::Future, Bound::None))
            }
        };
        Case { question: Question::Formula(formula), system }
    });
    assert!(seeds(100).count() < 100 || verdicts.iter().flatten().all(|&cases| cases >= 5), "{verdicts:?}");
}
