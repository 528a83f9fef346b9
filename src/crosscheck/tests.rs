//! The engines and the encodings, against the definitions and against each other.

use fastrand::Rng;

use super::lassos::Lassos;
use super::{Answers, Case, Question, SYSTEMS, options, seeds, smv};
use crate::{Engine, Observer};

const WAYS: [(Engine, Observer); 4] = [
    (Engine::Explicit, Observer::Auto),
    (Engine::Symbolic, Observer::Auto),
    (Engine::Symbolic, Observer::Index),
    (Engine::Symbolic, Observer::Bits),
];

/// Decides `count` cases in all ways. Each must give the answers that come with the case, or else those of the first.
fn agree(count: u64, generate: impl Fn(&mut Rng) -> (Case, Option<Answers>)) {
    let (mut undecided, mut holding, total) = (0, 0, seeds(count).count());
    for seed in seeds(count) {
        let (case, mut expected) = generate(&mut Rng::with_seed(seed));
        for (engine, observer) in WAYS {
            let Some(answers) = case.answers(&options(engine, observer)) else {
                undecided += 1;
                continue;
            };
            let expected = expected.get_or_insert_with(|| answers.clone());
            assert_eq!(&answers, expected, "seed {seed}, {engine:?} {observer:?}\n{case}");
        }
        holding += usize::from(expected.is_some_and(|answers| answers[0].0));
    }
    assert!(undecided <= total / 10, "{undecided} checks of {total} cases ran out of budget");
    assert!(total < 100 || (total / 6..total * 5 / 6).contains(&holding), "lopsided: {holding} of {total} hold");
}

fn engines_agree(count: u64, kind: usize) {
    agree(count, |rng| {
        let system = SYSTEMS[kind](rng);
        (Case::random(rng, system), None)
    });
}

#[test]
fn lassos_follow_the_satisfaction_relation() {
    agree(400, |rng| {
        let lassos = Lassos::random(rng);
        let case = Case::random(rng, lassos.system());
        let answers = lassos.answers(&case.question);
        (case, Some(answers))
    });
}

#[test]
fn engines_agree_on_automata() {
    engines_agree(200, 1);
}

#[test]
fn engines_agree_on_smv_models() {
    engines_agree(150, 2);
}

#[test]
fn engines_agree_on_event_automata() {
    engines_agree(150, 3);
}

#[test]
fn engines_agree_on_invariants_and_ctl() {
    agree(200, |rng| {
        let invariant = rng.u8(0..3) == 0;
        let system = smv::with_inputs(rng, invariant);
        let words = &system.vocabulary;
        let spec = match rng.u8(0..4) {
            0 if invariant => format!("INVARSPEC {} -> next(u0.mode) > 0", words.atom(rng)),
            _ if invariant => format!("INVARSPEC {} | {}", words.atom(rng), words.atom(rng)),
            0 => format!("CTLSPEC AG {}", words.branching(rng, 1)),
            _ => format!("CTLSPEC {}", words.branching(rng, 3)),
        };
        (Case { system, question: Question::Spec(spec) }, None)
    });
}
