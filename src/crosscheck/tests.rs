//! The engines and the encodings, against the definitions and against each other.

use std::panic::catch_unwind;

use fastrand::Rng;

use super::lassos::Lassos;
use super::{Answers, Case, Question, SYSTEMS, options, seeds, smv};
use crate::bdd::Package;
use crate::{Engine, Observer, Options};

const WAYS: [(Engine, Observer, Package); 5] = [
    (Engine::Explicit, Observer::Auto, Package::Native),
    (Engine::Symbolic, Observer::Auto, Package::Native),
    (Engine::Symbolic, Observer::Index, Package::Native),
    (Engine::Symbolic, Observer::Bits, Package::Native),
    (Engine::Symbolic, Observer::Auto, Package::Biodivine),
];

/// Decides `count` cases in all ways. Each must give the answers that come with the case, or else the reference.
pub(super) fn agree(count: u64, generate: impl Fn(&mut Rng) -> (Case, Option<Answers>)) {
    let (mut undecided, mut holding, mut faults) = (Vec::new(), 0, Vec::new());
    for seed in seeds(count) {
        let (case, given) = generate(&mut Rng::with_seed(seed));
        let mut expected = given.or_else(|| case.reference(1 << 21));
        // The second package is slower, and takes every fourth case.
        for (engine, observer, bdd) in WAYS.into_iter().filter(|way| way.2 == Package::Native || seed % 4 == 0) {
            let way = format!("seed {seed}, {engine:?} {observer:?} {bdd:?}");
            match catch_unwind(|| case.answers(&Options { bdd, effort: Some(1 << 21), ..options(engine, observer) })) {
                Ok(None) => undecided.push(way),
                Ok(Some(answers)) if answers == *expected.get_or_insert_with(|| answers.clone()) => {}
                wrong => {
                    eprintln!("{way}: {wrong:?}, expected {expected:?}\n{case}\n");
                    faults.push(way);
                }
            }
        }
        holding += usize::from(expected.is_some_and(|answers| answers[0].0));
    }
    let total = seeds(count).count();
    println!("{holding} of {total} hold; out of budget: {undecided:?}");
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(undecided.len() <= total / 10, "too many checks ran out of budget");
    assert!(total < 100 || (total / 6..total * 5 / 6).contains(&holding), "the verdicts are lopsided");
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
            0 => format!("CTLSPEC AG {}", words.branching(rng, 1, false)),
            _ => format!("CTLSPEC {}", words.branching(rng, 3, false)),
        };
        (Case { system, question: Question::Spec(spec) }, None)
    });
}
