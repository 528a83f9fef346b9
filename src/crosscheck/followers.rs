//! Runs, and their race with estimates, against estimates alone: on long logs with unread sensors and impossible entries.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::formula::{Bound, Tense};
use super::monitor::monitor_of;
use super::{Case, Question, SYSTEMS, memories, pick, seeds, smv, tuned};
use crate::input::log::Alphabet;
use crate::model::Recall;
use crate::monitor::{Contradiction, Monitor, Start};
use crate::tuning::Tuning;
use crate::{Engine, Value, budget};

const ENTRIES: usize = 40;

type Entry = Vec<(String, Value)>;
type Answer = Result<Vec<Option<bool>>, Contradiction>;

/// Some formulas, about a system whose agent mostly has a clock.
fn random_case(rng: &mut Rng) -> Case {
    let forgets = if rng.u8(0..5) == 0 { memories(rng) } else { [None, None] };
    let mut system = if rng.bool() { smv::system(rng) } else { pick(rng, &SYSTEMS)(rng) }.forgetting(forgets);
    if rng.u8(0..8) > 0 {
        let agents = &mut system.files.last_mut().expect("a file declares the agents").1;
        *agents = agents.replacen("a ASYNC", "a SYNC", 1);
    }
    let spec = |_| {
        let formula = match rng.u8(0..4) {
            0 => system.vocabulary.atom(rng).sometime(Tense::Past, Bound::None),
            _ => system.vocabulary.body(rng),
        };
        Some(format!("KMTLSPEC {formula}\n")).filter(|spec| !spec.contains("K[") || rng.u8(0..10) == 0)
    };
    let specs = (0..100).filter_map(spec).take(3).collect::<Vec<_>>();
    Case { question: Question::Spec(specs[..rng.usize(1..=3)].concat()), system }
}

/// Settings under which short logs on small models reach every part of the search, and the lead changes often.
fn random_tuning(rng: &mut Rng) -> Tuning {
    Tuning {
        monitor_checkpoint_spacing: pick(rng, &[1, 1, 2, 4]),
        monitor_checkpoints: pick(rng, &[1, 3, 100]),
        monitor_lemma_age: pick(rng, &[0, 2, 32]),
        monitor_spare_states: rng.usize(0..2),
        monitor_window_failures: rng.usize(1..4),
        monitor_window_doublings: rng.usize(0..3),
        monitor_easy_call_effort: pick(rng, &[0, 2, 20]),
        monitor_hard_calls: 3,
        monitor_solver_cubes: pick(rng, &[2, 1000]),
        monitor_walk_steps: pick(rng, &[0, 3, 200]),
        monitor_settling_steps: 1,
        monitor_live_states: pick(rng, &[0, 1000]),
        monitor_prover_questions: pick(rng, &[2, 500]),
        monitor_exploration_effort: pick(rng, &[0, 1 << 25]),
        monitor_encoding_effort: pick(rng, &[0, 1 << 23]),
        monitor_cached_estimates: pick(rng, &[2, 1000]),
        monitor_first_turn: pick(rng, &[1, 100]),
        monitor_easy_effort: 0,
        monitor_least_rival_turn: 1,
        monitor_rival_share: pick(rng, &[1.0, 100.0]),
        monitor_backlog: pick(rng, &[5, 1000]),
        wide_model_bits: pick(rng, &[0, 1000]),
        ..Tuning::DEFAULT
    }
}

fn observe(monitor: &mut Monitor, entry: &Entry) -> Answer {
    let step =
        monitor.observe(entry.iter().map(|(name, value)| (name.as_str(), value.clone()))).expect("no limit is set");
    step.contradiction().map_or_else(|| Ok(step.known().to_vec()), |contradiction| Err(contradiction.clone()))
}

/// A log that mostly fits, with the answers of estimates alone. In place of a resync, a new monitor starts anywhere.
fn random_log(rng: &mut Rng, case: &Case, start: Start, resync: bool) -> Option<Vec<(Entry, Answer)>> {
    let problem = case.problem();
    let alphabet = Alphabet::new(&problem.model, &problem.model.agents[0]);
    let mut monitor = monitor_of(case, Engine::Symbolic, start, false)?;
    let (mut log, unread) = (Vec::new(), if alphabet.recall == Recall::Sync { pick(rng, &[0, 2, 7]) } else { 0 });
    let mut possible: Vec<Entry> = Vec::new();
    for _ in 0..2 * ENTRIES {
        let mut entry = rng.choice(std::mem::take(&mut possible)).unwrap_or_else(|| {
            alphabet
                .channels
                .iter()
                .map(|channel| (channel.name.clone(), channel.value_of(rng.u64(..=channel.top))))
                .collect()
        });
        entry.retain(|_| rng.u8(0..10) >= unread);
        // A value above the greatest of its sensor is refused.
        let Ok(step) = monitor.observe(entry.iter().map(|(name, value)| (name.as_str(), value.clone()))) else {
            continue;
        };
        let answer = step.contradiction().cloned().map_or_else(|| Ok(step.known().to_vec()), Err);
        match &answer {
            Err(contradiction) if rng.u8(0..6) > 0 => {
                possible.clone_from(&contradiction.possible);
                continue;
            }
            Err(_) if resync => monitor = monitor_of(case, Engine::Symbolic, Start::Anywhere, false)?,
            _ => {}
        }
        log.push((entry, answer));
    }
    log.truncate(ENTRIES);
    Some(log)
}

/// Of many possible readings, each method may list others.
fn canonical(answer: &Answer) -> Result<&[Option<bool>], (bool, Vec<String>)> {
    answer.as_deref().map_err(|contradiction| {
        let listed = contradiction.possible.iter().filter(|_| contradiction.complete);
        let mut listed: Vec<String> = listed.map(|reading| format!("{reading:?}")).collect();
        listed.sort();
        (contradiction.complete, listed)
    })
}

#[test]
fn runs_answer_as_estimates_do() {
    let mut reached: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (case, start, resync) = (random_case(rng), pick(rng, &[Start::Initial, Start::Anywhere]), rng.bool());
        let Some(log) = random_log(rng, &case, start, resync) else { continue };
        for engine in [Engine::Sat, Engine::Auto] {
            let mut signs = tuned(random_tuning(rng), || {
                let mut monitor = monitor_of(&case, engine, start, resync).expect("no limit is set");
                let (mut signs, interrupts) = (Vec::new(), engine == Engine::Sat && rng.bool());
                for (number, (entry, expected)) in log.iter().enumerate() {
                    let (leader, first) = (monitor.signs().0, if interrupts && expected.is_ok() { 1 } else { 1 << 40 });
                    let mut efforts = std::iter::successors(Some(first), |&effort| Some(2 * effort + rng.u64(..8)));
                    let answer = efforts.find_map(|effort| budget::attempt(effort, || observe(&mut monitor, entry)));
                    let answer = answer.expect("the efforts never end");
                    assert_eq!(
                        canonical(&answer),
                        canonical(expected),
                        "seed {seed}, entry {number}, {engine:?}, {start:?}, resync {resync}\n{case}\n{log:?}"
                    );
                    let (now, used) = monitor.signs();
                    signs.extend(used);
                    signs.extend((now != leader).then_some(now));
                    signs.extend((now == "SAT" && resync && answer.is_err()).then_some("resync"));
                }
                signs
            });
            signs.sort_unstable();
            signs.dedup();
            signs.into_iter().for_each(|sign| *reached.entry(sign).or_default() += 1);
        }
    }
    let parts = ["lemma", "dropped checkpoint", "useless cube", "reachable start", "forgetful agent", "resync"];
    for sign in parts.into_iter().chain(["trap", "steady region", "proof of liveness", "SAT", "BDDs"]) {
        assert!(reached.get(sign).is_some_and(|&count| count > seeds(150).count() / 30), "{sign}: {reached:?}");
    }
}
