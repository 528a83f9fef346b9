//! The methods for wide models, made to run on small ones: localisation, calm runs, simulation games and the census.

use fastrand::Rng;

use super::formula::Vocabulary;
use super::{Case, Question, SYSTEMS, System, agents_file, memories, options, pick, seeds, smv, some, tuned};
use crate::bdd::encoding::Encoding;
use crate::tuning::Tuning;
use crate::{Engine, Info, Loader, Notion, Observer, Options, Outcome, Verdict};

/// Valves in a row or side by side, whose failure modes are written as a fault injector would, and a wheel behind them.
pub(super) fn valves(rng: &mut Rng) -> System {
    let mut text =
        String::from("MODULE main\nVAR supply : 0..2; pedal : boolean; wired : boolean; rolling : boolean;\n");
    text += &format!("ASSIGN wired := {};\n", pick(rng, &["pedal", "!pedal", "pedal & rolling", "supply > 0"]));
    let (mut signals, mut atoms) = (vec!["supply".to_owned()], vec!["pedal".to_owned(), "rolling".to_owned()]);
    let mut seen = atoms.clone();
    if rng.u8(0..4) == 0 {
        text += &format!(
            "FROZENVAR tap : 0..2;\n{}",
            pick(
                rng,
                &["", "INIT tap > 0\n", "INVAR tap <= supply + 1\n", "INVAR tap = supply\nINVAR tap > 0 | pedal\n"]
            )
        );
        signals.push("tap".into());
    }
    let mut modules = String::new();
    for number in 0..rng.usize(1..3) {
        let (name, command) = (format!("v{number}"), pick(rng, &["pedal", "wired", "TRUE"]));
        modules += &valve(rng, number);
        text += &format!("VAR {name} : valve{number}({}, {command});\n", pick(rng, &signals));
        if number > 0 && rng.u8(0..4) == 0 {
            text += &format!("INVAR {name}.mode = ok\n");
        }
        signals.push(format!("{name}.out"));
        atoms.extend([format!("{name}.mode != ok"), format!("{name}.mode = stuck"), format!("{name}.out > 1")]);
        seen.push(format!("{name}.out > 0"));
    }
    let force = &signals[signals.len() - 1];
    text += &format!(
        "ASSIGN next(rolling) := {};\n",
        pick(rng, &["FORCE < 2", "FORCE < supply", "FORCE = 0 | rolling"]).replace("FORCE", force)
    );
    for _ in 0..rng.usize(0..3) {
        let condition = format!("({}) | !({})", pick(rng, &atoms), pick(rng, &atoms));
        text += &match rng.u8(0..7) {
            0 => format!("INVAR {condition}\n"),
            1 => format!("TRANS {condition}\n"),
            2 => format!("TRANS ({}) | next({condition})\n", pick(rng, &atoms)),
            3 => format!("COMPASSION ({condition}, {})\n", pick(rng, &atoms)),
            4 => format!("INVAR {}\n", pick(rng, &["pedal", "wired", "!wired"])),
            _ => format!("FAIRNESS {condition}\n"),
        };
    }
    let agents = [(); 2].map(|()| {
        let (clock, mut observes) = (rng.u8(0..5) > 0, some(rng, &seen));
        observes.extend((clock && rng.u8(0..3) == 0).then(|| "supply".to_owned()));
        (clock, observes)
    });
    System::new(vec![("valves.smv".into(), modules + &text), agents_file(agents)], Vocabulary { atoms })
}

/// A valve whose output is `held` once it has failed. Some modes give that a memory, and some do not.
fn valve(rng: &mut Rng, number: usize) -> String {
    let stuck = pick(rng, &["0", "0", "2", "next(input)", "input", "held"]);
    format!(
        "MODULE valve{number}(input, open)\nVAR mode : {{ok, stuck, loose}}; held : 0..2; sound : 0..2;\n\
         IVAR event : {{none, sticks, loosens}};\nDEFINE out := mode = ok ? sound : held;\n\
         ASSIGN sound := open ? {} : 0;\nINIT mode = ok\n\
         TRANS mode = ok & event != none ? next(mode) = (event = sticks ? stuck : loose) : (next(mode) = mode & event = none)\n\
         TRANS next(mode) = ok -> next(held) = held\nTRANS mode = ok & next(mode) = stuck -> next(held) = {stuck}\n\
         TRANS mode = stuck -> next(held) = held\nTRANS next(mode) = loose -> next(held) <= {}\n",
        pick(rng, &["input", "input", "(input > 0 ? 1..2 : 0)"]),
        pick(rng, &["next(input)", "2"]),
    )
}

/// `tuning`, with every model taken as wide, and with limits that sometimes leave signals where they are.
pub(super) fn localising(rng: &mut Rng, tuning: Tuning) -> Tuning {
    Tuning {
        use_localisation: true,
        localised_from_bits: 0,
        localised_share: f64::MAX,
        census_after_effort: 0,
        localised_bound_share: 1.0,
        largest_factor: pick(rng, &[4, 5000, 5000]),
        counted_lists: pick(rng, &[64, 1 << 20]),
        ..tuning
    }
}

fn system(rng: &mut Rng, seed: u64) -> System {
    [valves, valves, |rng: &mut Rng| smv::with_inputs(rng, false), valves, smv::puzzle, SYSTEMS[0]][seed as usize % 6](
        rng,
    )
}

/// The outcome of the symbolic engine under `tuning`, once it has been compared with the reference.
pub(super) fn checked(seed: u64, case: &Case, tuning: Tuning) -> Option<Outcome> {
    let expected = case.reference(1 << 21)?[0];
    let brief = Options { effort: Some(1 << 21), ..options(Engine::Symbolic, Observer::Auto) };
    let report = tuned(tuning, || case.problem().check(&brief));
    let outcome = report.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}")).outcomes.remove(0);
    if matches!(outcome.verdict, Verdict::Unknown(_)) {
        return None;
    }
    let found = (outcome.verdict == Verdict::Holds, outcome.delay.or(expected.1));
    assert_eq!(found, expected, "seed {seed}: {}\n{case}", outcome.method);
    assert!(found.0 || outcome.counterexample.is_some(), "seed {seed}: no counterexample\n{case}");
    Some(outcome)
}

#[test]
fn a_localised_model_has_the_verdicts_of_the_whole() {
    let (mut smaller, mut calm) = ([0; 2], 0);
    for seed in seeds(240) {
        let rng = &mut Rng::with_seed(seed);
        let mut system = if seed % 7 == 0 { smv::system(rng) } else { system(rng, seed) };
        if rng.u8(0..4) == 0 {
            system = system.forgetting(memories(rng));
        }
        let question = match rng.u8(0..8) {
            0 if seed % 7 > 0 && seed % 6 < 4 => format!("CTLSPEC {}", system.vocabulary.branching(rng, 3, false)),
            1 if seed % 7 > 0 && seed % 6 < 4 => format!("CTLSPEC {}", system.vocabulary.branching_property(rng)),
            2 if seed % 7 > 0 && seed % 6 < 4 => format!("INVARSPEC {}", system.vocabulary.atom(rng)),
            _ => format!("KMTLSPEC {}", system.vocabulary.property(rng)),
        };
        let case = match rng.u8(0..3) {
            0 if system.files[1].1.matches("SYNC").count() == 2 => Case::random(rng, system),
            _ => Case { system, question: Question::Spec(question) },
        };
        let base = if rng.u8(0..4) == 0 { Tuning::DEFAULT.plain() } else { Tuning::DEFAULT };
        let Some(outcome) = checked(seed, &case, localising(rng, base)) else { continue };
        let bits = outcome.statistics.iter().find(|entry| entry.0 == "cone_bits").map(|entry| entry.1 as usize);
        let is_smaller = outcome.method.contains("localised")
            && bits.is_some_and(|bits| 3 * bits < 2 * case.problem().model.bit_count());
        smaller[usize::from(outcome.verdict == Verdict::Fails)] += u64::from(is_smaller);
        calm += u64::from(outcome.method.contains("calm runs"));
    }
    println!("holds and fails on a much smaller model: {smaller:?}; fails among calm runs: {calm}");
    assert!(seeds(240).count() < 240 || smaller.iter().all(|&cases| cases >= 15) && calm >= 5);
}

#[test]
fn a_simulation_game_is_won_only_if_the_agent_never_knows() {
    let (mut won, mut freed, mut fails) = (0, 0, 0);
    for seed in seeds(240) {
        let rng = &mut Rng::with_seed(seed);
        let system = system(rng, seed);
        let (secret, words) = (system.vocabulary.atom(rng), &system.vocabulary);
        let question = match rng.u8(0..6) {
            0 => {
                Question::Formula(words.atom(rng).known_to(0).join("->", words.body(rng).known_to(0).not()).globally())
            }
            1 => Question::Formula(words.body(rng).known_to(0).not().globally()),
            2 => Question::Formula(words.property(rng)),
            _ => {
                let notions = [Notion::Past { window: None }, Notion::CurrentState, Notion::KStep { steps: 1 }];
                Question::Opacity { secret, notion: pick(rng, &notions) }
            }
        };
        let mut tuning = Tuning { use_games: true, game_first_values: 1, ..Tuning::DEFAULT.plain() };
        (tuning.use_relevance, tuning.use_witness) = (rng.bool(), rng.bool());
        if rng.bool() {
            (tuning.use_method_turns, tuning.search_first_effort, tuning.game_likely_bits) =
                (true, 1 << rng.u8(4..10), 0);
        }
        let tuning = if rng.bool() { localising(rng, tuning) } else { tuning };
        let Some(outcome) = checked(seed, &Case { system, question }, tuning) else { continue };
        won += u64::from(outcome.method.contains("simulation game"));
        freed += u64::from(outcome.method.contains("real run freed"));
        fails += u64::from(outcome.verdict == Verdict::Fails);
    }
    println!("decided by a game: {won}, with the real run freed: {freed}; failing: {fails}");
    assert!(seeds(240).count() < 240 || won >= 30 && freed >= 3 && fails >= 50);
}

#[test]
fn a_census_counts_what_the_whole_model_has() {
    let (mut counted, mut stuck) = (0, 0);
    let facts = |info: Info| {
        (info.reachable_states, info.diameter, info.dead_ends, info.fair_path, info.dead_end_run.is_some())
    };
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case { system: system(rng, seed), question: Question::Spec("KMTLSPEC TRUE".into()) };
        let (problem, tuning) = (case.problem(), localising(rng, Tuning::DEFAULT));
        let info = || problem.info(&Options::default()).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}"));
        if tuned(tuning.clone(), || Encoding::new(&problem.model).census().is_some()) {
            let expected = facts(info());
            assert_eq!(facts(tuned(tuning, info)), expected, "seed {seed}\n{case}");
            (counted, stuck) = (counted + 1, stuck + u64::from(expected.4));
        }
    }
    println!("{counted} models were counted, {stuck} of them with dead ends");
    assert!(seeds(120).count() < 120 || counted >= 60 && stuck >= 5);
}

#[test]
fn a_census_keeps_the_invariants_of_a_frozen_variable_that_others_determine() {
    let model = "MODULE main FROZENVAR f : boolean; VAR x : 0..3; INVAR f <-> x > 0 INVAR f | x > 0";
    for steps in ["", " VAR z : boolean; INIT z TRANS !z"] {
        let problem = Loader::new().text("frozen.smv", model.to_owned() + steps).load().unwrap();
        let tuning = localising(&mut Rng::with_seed(0), Tuning::DEFAULT);
        let info = tuned(tuning, || problem.info(&Options::default())).unwrap();
        assert_eq!((info.reachable_states.as_deref(), info.diameter), (Some("3"), Some(1)), "{steps}");
    }
}

#[test]
fn an_atom_may_be_a_bit_that_an_invariant_fixes() {
    let model = "MODULE main VAR x : boolean; y : boolean; INVAR x ASSIGN next(y) := !y;";
    for (formula, holds) in [("G (y -> X x)", true), ("G (x -> K[a] y)", false)] {
        let agents = agents_file([(); 2].map(|()| (true, vec!["x".to_owned()])));
        let system = System::new(vec![("fixed.smv".into(), model.into()), agents], Vocabulary { atoms: Vec::new() });
        let case = Case { system, question: Question::Spec(format!("KMTLSPEC {formula}")) };
        let outcome = checked(0, &case, localising(&mut Rng::with_seed(0), Tuning::DEFAULT)).unwrap();
        assert!(outcome.method.contains("localised") && (outcome.verdict == Verdict::Holds) == holds, "{formula}");
    }
}
