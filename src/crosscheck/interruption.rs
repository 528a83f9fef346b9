//! Each engine is interrupted at its n-th `spend` and resumed, again and again. That must change no answer.

use fastrand::Rng;

use super::{Case, Question, SYSTEMS, copies, seeds, smv, tuned, wide};
use crate::engine::{Decide, explicit, sat, symbolic};
use crate::evidence::{Runs, explain_failure};
use crate::sat::Completion;
use crate::tuning::Tuning;
use crate::{Problem, budget};

type Start = fn(&Problem) -> Box<dyn Decide + '_>;

const ENGINES: [Start; 3] = [
    |problem| Box::new(symbolic::Session::new(problem)),
    |problem| Box::new(sat::Session::new(problem)),
    |problem| Box::new(explicit::Session::new(problem)),
];

/// Calls `work` with ever more effort until it ends, and counts the interruptions. The first ones come at each of the
/// first `spend`s, and later ones at random places.
fn interrupted<T>(rng: &mut Rng, count: &mut usize, mut work: impl FnMut() -> T) -> Option<T> {
    let mut efforts = std::iter::successors(Some(1), |&effort| Some(effort + 1 + rng.u64(..=effort / 4)));
    efforts.by_ref().take_while(|&effort| effort < 1 << 19).find_map(|effort| {
        *count += 1;
        budget::attempt(effort, &mut work)
    })
}

/// Whether the engine has decided the case, whose answer it must then get right.
pub(super) fn resume(case: &Case, engine: usize, rng: &mut Rng, count: &mut usize) -> Option<()> {
    let ((holds, delay), problem) = (case.reference(1 << 20)?[0], case.problem());
    let (mut session, property) = (ENGINES[engine](&problem), &problem.properties[0]);
    let decision = interrupted(rng, count, || session.decide(property, true))?.ok()?;
    assert_eq!(decision.holds, holds, "{}\n{case}", decision.method);
    if let Some(response) = property.least_delay.filter(|_| holds) {
        let found = interrupted(rng, count, || session.least_delay(property, response))?.ok()?;
        assert_eq!(Some(found), delay, "{case}");
    }
    drop(session);
    if let Some((real, others)) = decision.runs.and_then(|runs| runs.complete(&mut Completion::new(&problem.model))) {
        let runs = Runs { lasso: &real.lasso, alternatives: &others, facts: &real.facts };
        let replay = || explain_failure(&problem, property, runs, &mut symbolic::Session::new(&problem));
        budget::attempt(1 << 21, replay)?.unwrap_or_else(|error| panic!("{error}\n{case}"));
    }
    Some(())
}

#[test]
fn an_engine_that_is_interrupted_anywhere_goes_on_to_the_right_answer() {
    let (mut decided, mut interruptions) = ([0; ENGINES.len()], 0);
    for seed in seeds(150) {
        let (rng, engine) = (&mut Rng::with_seed(seed), seed as usize % ENGINES.len());
        let case = match seed % 5 {
            0 => {
                let system = smv::with_inputs(rng, false);
                let (invariant, branching) = (system.vocabulary.atom(rng), system.vocabulary.branching(rng, 3, false));
                let spec = if rng.bool() { format!("INVARSPEC {invariant}") } else { format!("CTLSPEC {branching}") };
                Case { system, question: Question::Spec(spec) }
            }
            1 if engine == 0 => copies::case(rng),
            2 if engine == 0 => {
                let system = wide::valves(rng);
                Case::random(rng, system)
            }
            _ => {
                let system = SYSTEMS[seed as usize % SYSTEMS.len()](rng);
                Case::random(rng, system)
            }
        };
        // Every step of a BDD operation is then a `spend` of its own, and small models are collected and sifted too.
        let tuning = Tuning { bdd_steps_per_poll: 1, gc_first_nodes: 1 << 8, gc_most_slack: 1 << 8, ..Tuning::DEFAULT };
        let tuning = if seed % 5 == 2 { wide::localising(rng, tuning) } else { tuning };
        decided[engine] += tuned(tuning, || resume(&case, engine, rng, &mut interruptions)).iter().count();
    }
    assert!(seeds(150).count() < 150 || decided.iter().all(|&cases| cases >= 20), "{decided:?}");
    assert!(interruptions >= 20 * decided.iter().sum::<usize>(), "only {interruptions} interruptions");
}
