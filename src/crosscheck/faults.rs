//! Controlled plants with several permanent faults, on which the search by modes must agree with the explicit engine.

use fastrand::Rng;

use super::formula::Vocabulary;
use super::{Case, Question, System, agents_file, interruption, options, pick, seeds, some, tuned};
use crate::tuning::Tuning;
use crate::{Delay, Engine, Observer, Options, Outcome, Problem, Verdict};

/// The classes of faults that are asked about. The last two are not stable.
const FAULTS: [&str; 9] =
    ["jam", "jam", "!sound", "gauge = high", "gauge = low", "gauge != fine", "broken", "jam & sound", "pos = 2"];
const CONDITIONS: [&str; 8] = ["request", "!request", "pos = 0", "pos != 1", "top", "!jam", "phase", "!top | sound"];

/// A piston with a gauge and a controller. It may jam, its gauge may stick, and its lamp may stop being sound.
fn plant(rng: &mut Rng) -> System {
    let free = pick(rng, &["TRUE", "TRUE", "!broken", "pos = 1", "noise"]);
    let mut text = format!(
        "MODULE main\nIVAR noise : boolean;\n\
         VAR pos : 0..2; push : boolean; top : boolean; lamp : boolean; phase : boolean; request : boolean; job : boolean;\n  \
         echo : 0..2; jam : boolean; sound : boolean; gauge : {{{}}};\n\
         DEFINE broken := jam | !sound | gauge != fine;\nASSIGN\n  \
         init(jam) := {}; next(jam) := jam ? TRUE : {free} ? {{FALSE, TRUE}} : FALSE;\n  \
         init(sound) := TRUE; next(sound) := sound & {free} ? {{FALSE, TRUE}} : sound;\n  \
         init(gauge) := fine; next(gauge) := gauge = fine & {free} ? {{fine, low, high}} : gauge;\n  \
         init(pos) := 0; next(pos) := next(jam) ? pos : push ? min(pos + 1, 2) : max(pos - 1, 0);\n  \
         init(top) := FALSE; next(top) := next(gauge) = fine ? next(pos) = 2 : next(gauge) = high;\n  \
         init(job) := FALSE; next(job) := {};\n  \
         init(phase) := FALSE; next(phase) := {};\n  \
         init(push) := FALSE; next(push) := {};\n  \
         init(lamp) := FALSE; next(lamp) := {};\n  \
         echo := {};\n",
        pick(rng, &["fine, low, high", "low, fine, high", "low, high, fine"]),
        pick(rng, &["FALSE", "FALSE", "{FALSE, TRUE}"]),
        pick(rng, &["next(request) | job & !top", "TRUE", "TRUE", "noise"]),
        pick(rng, &["!phase", "phase xor top", "push", "pos = 1"]),
        pick(rng, &["next(job) & !next(top)", "next(job) & !next(top)", "phase ? !push : push", "next(job)"]),
        pick(rng, &["next(sound) & pos = 0", "next(sound) & push", "sound & (noise | pos = 1)", "sound & !lamp"]),
        pick(rng, &["pos", "{0, pos}", "jam ? {1, 2} : {0, 1}"]),
    );
    text += pick(rng, &["", "INVAR count(jam, !sound, gauge != fine) <= 1\n", "TRANS broken -> next(jam) = jam\n"]);
    for _ in 0..rng.usize(0..3) {
        let (first, second) = (pick(rng, &CONDITIONS), pick(rng, &CONDITIONS));
        text += &match rng.u8(0..6) {
            0 => format!("TRANS {first} | {second} | !broken\n"),
            1 => format!("INVAR {first} | {second} | !jam\n"),
            2 => format!("FAIRNESS {first}\n"),
            3 => "FAIRNESS broken\n".to_owned(),
            _ => String::new(),
        };
    }
    let mut seen = some(rng, &["push", "job", "echo = 2", "pos = 0"]);
    seen.extend(["top", "lamp"].into_iter().chain((rng.u8(0..8) == 0).then_some("sound")));
    let (name, agents) = agents_file([(); 2].map(|()| (true, seen.iter().map(|&text| text.to_owned()).collect())));
    let agent = agents.lines().next().expect("there is an agent").to_owned();
    System::new(vec![("plant.smv".into(), text), (name, agent)], Vocabulary { atoms: Vec::new() })
}

/// That a fault comes to be known, perhaps by a deadline and under assumptions.
fn response(rng: &mut Rng) -> String {
    let (fault, bound) = (pick(rng, &FAULTS), pick(rng, &["", "", "[0,2]", "[0,6]", "[0,100]"]));
    let body = pick(rng, &[format!("O ({fault})"), format!("({fault})"), "broken".to_owned()]);
    let (first, second) = (pick(rng, &CONDITIONS), pick(rng, &CONDITIONS));
    let assumed = pick(rng, &["TRUE".to_owned(), format!("G F ({first})"), format!("G ({first} | {second})")]);
    format!("KMTLSPEC ({assumed}) -> G (({fault}) -> F{bound} K[a] {body})\n")
}

/// Several questions about one plant: a table of diagnoses, or some responses.
fn questions(rng: &mut Rng) -> (Problem, String) {
    let case = Case { system: plant(rng), question: Question::Spec((0..4).map(|_| response(rng)).collect()) };
    if rng.bool() {
        return (case.problem(), case.to_string());
    }
    let (faults, delay) = ([(); 4].map(|()| pick(rng, &FAULTS)), pick(rng, &[None, None, Some(3)]));
    (case.problem().diagnoses(faults, delay).unwrap(), format!("{case}diagnose {faults:?}, delay {delay:?}"))
}

fn outcomes(problem: &Problem, text: &str, engine: Engine, tuning: Tuning) -> Vec<Outcome> {
    let options = Options { effort: Some(1 << 22), ..options(engine, Observer::Auto) };
    tuned(tuning, || problem.check(&options)).unwrap_or_else(|error| panic!("{error}\n{text}")).outcomes
}

/// Asserts that the `engine` agrees with the reference, and gives the outcomes that both have decided.
fn compared(seed: u64, engine: Engine, tuning: Tuning) -> Vec<Outcome> {
    let (problem, text) = questions(&mut Rng::with_seed(seed));
    let expected = outcomes(&problem, &text, Engine::Explicit, Tuning::DEFAULT.unplanned());
    let is_decided = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Holds | Verdict::Fails);
    let pairs = outcomes(&problem, &text, engine, tuning).into_iter().zip(expected);
    let agreed = |(found, expected): (Outcome, Outcome)| {
        let context = format!("seed {seed}, {}: {}\n{text}", found.name, found.method);
        assert_eq!(found.verdict, expected.verdict, "{context}");
        assert!(found.delay.zip(expected.delay).is_none_or(|(found, expected)| found == expected), "{context}");
        assert_eq!(found.counterexample.is_some(), found.verdict == Verdict::Fails, "{context}");
        found
    };
    pairs.filter(|(found, expected)| is_decided(found) && is_decided(expected)).map(agreed).collect()
}

/// The search by modes starts at once, and has most of the effort unless modes are many.
fn by_modes() -> Tuning {
    Tuning { modes_after_effort: 0, ..Tuning::DEFAULT }
}

#[test]
fn the_search_by_modes_agrees_with_the_explicit_engine() {
    let (mut holds, mut fails, mut delays) = (0, 0, 0);
    for seed in seeds(60) {
        let search_first_effort = if seed % 3 == 0 { 1 << 6 } else { Tuning::DEFAULT.search_first_effort };
        let tuning = Tuning { search_first_effort, use_conjunct_proofs: seed % 4 > 0, ..by_modes() };
        for outcome in compared(seed, Engine::Symbolic, tuning).iter().filter(|one| one.method.contains("by modes")) {
            holds += usize::from(outcome.verdict == Verdict::Holds);
            fails += usize::from(outcome.verdict == Verdict::Fails);
            delays += usize::from(matches!(outcome.delay, Some(Delay::Steps(1..))));
        }
    }
    println!("by modes, {holds} hold, {fails} fail, and {delays} have a least delay");
    let least = seeds(60).count() / 4;
    assert!(holds >= least && fails >= least && 3 * delays >= least, "{holds}, {fails}, {delays}");
}

#[test]
fn the_search_by_modes_can_be_interrupted_anywhere() {
    let (mut decided, mut interruptions) = (0, 0);
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let question = match rng.bool() {
            true => Question::Spec(response(rng)),
            false => {
                let fault = Vocabulary { atoms: FAULTS.map(str::to_owned).to_vec() }.atom(rng);
                Question::Diagnosis { fault, delay: None }
            }
        };
        let case = Case { system: plant(rng), question };
        let tuning = Tuning { bdd_steps_per_poll: 1, gc_first_nodes: 1 << 10, gc_most_slack: 1 << 10, ..by_modes() };
        decided += tuned(tuning, || interruption::resume(&case, 0, rng, &mut interruptions)).iter().count();
    }
    assert!(decided >= seeds(30).count() / 2 && interruptions >= 20 * decided, "{decided}, {interruptions}");
}

#[test]
fn a_body_that_is_slow_to_prove_stable_still_gets_a_witness() {
    let hurried =
        Tuning { use_witness: true, body_reduction_effort: 0, stability_effort: 0, ..Tuning::DEFAULT.plain() };
    let by_conjuncts = Tuning { use_conjunct_proofs: true, ..hurried.clone() };
    for (engine, tuning) in [(Engine::Symbolic, &hurried), (Engine::Symbolic, &by_conjuncts), (Engine::Sat, &hurried)] {
        let outcomes = seeds(20).flat_map(|seed| compared(seed, engine, tuning.clone()));
        let is_proof = |one: &Outcome| one.verdict == Verdict::Holds && one.method.contains("witness run");
        let proved = outcomes.filter(|one| is_proof(one) && !one.formula.contains("] O")).count();
        println!("{engine:?} proves {proved} with a witness for a body that is stable only in the model");
        assert!(proved >= seeds(20).count() / 5, "{engine:?} proves only {proved}");
    }
}
