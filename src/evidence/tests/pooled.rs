//! Alternatives and the solver against the exact oracle: they may leave a K open, but never give it another value.

use fastrand::Rng;

use super::corrupted::{lasso, problem};
use crate::crosscheck::{self, SYSTEMS, seeds};
use crate::engine::Decide;
use crate::engine::symbolic::Session;
use crate::evidence::exact::ExactOracle;
use crate::evidence::oracle::Oracle;
use crate::evidence::{
    Alternative, Bodies, Body, Counterexample, Coverage, Evidence, FOREVER, Failure, Runs, Truth, confirms,
    explain_failure,
};
use crate::logic::{Claim, Formula, Property};
use crate::model::{Lasso, Memory, Recall};
use crate::sat::Completion;
use crate::{Loader, Problem, Report, TextStyle};

/// Stands for a model that is too large for BDDs.
struct NoBodies;

impl Bodies for NoBodies {
    fn is_ready(&self) -> bool {
        false
    }

    fn body(&mut self, _: &Property, _: Formula) -> Body {
        crate::budget::give_up(crate::budget::Limit::Memory)
    }
}

/// Collects the other runs of an explanation, and tells whether they alone must be enough.
fn harvest(example: &Counterexample, alternatives: &mut Vec<Alternative>) -> bool {
    let mut enough = example.notes.iter().all(|note| !matches!(note, crate::evidence::Note::MoreCauses(_)));
    for cause in &example.causes {
        let (others, complete): (Vec<&Counterexample>, bool) = match &cause.evidence {
            Some(Evidence::Alternative(other)) => (vec![&other.refutation], other.coverage == Coverage::All),
            Some(Evidence::Chain(links)) => {
                (links.iter().map(|link| &link.example).collect(), cause.at.end() == cause.step())
            }
            _ => (Vec::new(), false),
        };
        enough &= complete;
        for other in others {
            alternatives.push(Lasso::from(&other.run.positions).into());
            enough &= harvest(other, alternatives);
        }
    }
    enough
}

#[test]
fn runs_and_the_solver_agree_with_the_exact_oracle() {
    let (mut by_runs, mut by_solver, mut chains) = (0, 0, 0);
    for seed in seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let system = SYSTEMS[seed as usize % SYSTEMS.len()](&mut rng);
        let given = crosscheck::Case::random(&mut rng, system);
        let mut problem = given.problem();
        for agent in problem.model.agents.iter_mut().filter(|agent| agent.recall == Recall::Sync && !agent.synthetic) {
            match rng.u8(0..6) {
                0 if agent.memory == Memory::Perfect => agent.memory = Memory::Clock,
                1 if agent.memory == Memory::Perfect => agent.memory = Memory::Observational,
                _ => {}
            }
        }
        let property = &problem.properties[0];
        let Claim::Kmtl(root) = property.claim else { continue };
        let mut check = || {
            let mut session = Session::new(&problem);
            let Some(runs) = session.decide(property, false).unwrap().runs else { return };
            let found = runs.complete(&mut Completion::new(&problem.model)).unwrap().0.lasso;
            let exact = Failure::new(&problem, property, root, (&found).into());
            let example = exact.explain_by(&mut ExactOracle::new(&mut session, &problem, property));
            let example = example.unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{given}"));
            let (run, mut alternatives) = (Lasso::from(&example.run.positions), Vec::new());
            let enough = harvest(&example, &mut alternatives);
            let shown = confirms(&problem, property, &run, &alternatives);
            assert!(shown || !enough, "seed {seed}: the runs are not enough\n{given}");

            let failure =
                Failure::new(&problem, property, root, Runs { lasso: &run, alternatives: &alternatives, facts: &[] });
            let mut pool = failure.pool().unwrap();
            pool.prove_up_to(8);
            let (trace, nodes) = (
                failure.checker.replay(&failure.positions, crate::product::Paths::Fair).unwrap(),
                problem.formulas.subformulas(root),
            );
            let truths = ExactOracle::new(&mut session, &problem, property).knowledge(&trace, &nodes, FOREVER).unwrap();
            for (knows, truth) in pool.knowledge(&trace, &nodes, FOREVER).unwrap() {
                let agree = truth.zip(&truths[&knows], |&found, &exact| found == exact || found == Truth::Open);
                assert!(agree.values().all(|&same| same), "seed {seed}: {truth:?}\n{:?}\n{given}", truths[&knows]);
            }
            if failure.is_refuted(&mut pool) {
                let pooled =
                    failure.explain_by(&mut pool).unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{given}"));
                assert!(pooled.causes.iter().all(|cause| cause.knows || cause.evidence.is_some()), "seed {seed}");
                assert!(text(&problem, pooled).contains("breaks at step"));
                by_runs += usize::from(shown && !alternatives.is_empty());
                by_solver += usize::from(!shown);
                chains += example.causes.iter().filter(|c| matches!(c.evidence, Some(Evidence::Chain(_)))).count();
            }
        };
        crate::budget::attempt(1 << 23, &mut check);
    }
    assert!(by_runs > 30 && by_solver > 5 && chains > 5, "{by_runs} {by_solver} {chains}");
}

pub(super) fn text(problem: &Problem, example: Counterexample) -> String {
    let mut outcome = crate::Outcome::undecided(&problem.properties[0], String::new(), None);
    outcome.counterexample = Some(example);
    let report = Report { outcomes: vec![outcome], ..Report::default() };
    assert!(report.to_json().contains("prefix") && report.to_html().contains("timeline"));
    report.to_text(&TextStyle::default()).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn without_bdds(problem: &Problem, run: &str, alternatives: &[(&str, Option<&str>)]) -> Result<Counterexample, String> {
    let witness = |&(run, exit): &(&str, Option<&str>)| Alternative {
        exit: exit.map(|exit| lasso(problem, exit)),
        ..lasso(problem, run).into()
    };
    let (lasso, alternatives) = (lasso(problem, run), alternatives.iter().map(witness).collect::<Vec<_>>());
    let runs = Runs { lasso: &lasso, alternatives: &alternatives, facts: &[] };
    let replay = || explain_failure(problem, &problem.properties[0], runs, &mut NoBodies).map_err(|e| e.to_string());
    crate::budget::attempt(1 << 30, replay).unwrap_or(Err("needs BDDs".into()))
}

#[test]
fn an_alternative_must_be_live_and_look_the_same_and_falsify_the_body() {
    let problem = problem("KMTLSPEC G (fault -> F K[clocked] O fault)");
    for (witness, fault) in [
        (("- 1 | l -", None), None),
        (("- 1 l - | l - l 2", None), None),
        (("- 1 l - l - | l", None), Some("needs BDDs")),
        (("- 1 l - | fl f", None), Some("needs BDDs")),
        (("- f | l -", None), Some("in a witness run, step 2 has no transition")),
        (("- 1 l - |", None), Some("in a witness run, the run has no cycle")),
    ] {
        let result = without_bdds(&problem, "- f | fl f", &[witness]);
        assert_eq!(result.is_ok(), fault.is_none(), "{witness:?}: {result:?}");
        assert!(result.err().is_none_or(|text| text.contains(fault.unwrap())), "{witness:?}");
    }
}

#[test]
fn an_unfair_alternative_needs_an_exit_and_cannot_promise_what_never_comes() {
    let unfair = |exit| [("- | 1", exit)];
    let never = problem("KMTLSPEC G (fault -> F K[clocked] fault)");
    assert!(without_bdds(&never, "- | f", &unfair(None)).unwrap_err().contains("misses fairness"));
    assert!(without_bdds(&never, "- | f", &unfair(Some("2 | -"))).unwrap_err().contains("no lasso from the cycle"));
    assert!(without_bdds(&never, "- | f", &unfair(Some("1 | 2"))).unwrap_err().contains("misses fairness"));
    let example = without_bdds(&never, "- | f", &unfair(Some("1 | fl"))).unwrap();
    assert!(text(&never, example).contains("serve for any number of steps"));

    // The cycle never has `mode = 0`, but every word has.
    let promise = problem("KMTLSPEC F K[clocked] F mode = 0");
    assert_eq!(without_bdds(&promise, "- | f", &unfair(Some("1 | -"))).unwrap_err(), "needs BDDs");
    // Here only the exit makes the body false.
    let later = problem("KMTLSPEC F K[clocked] G !lamp");
    assert!(without_bdds(&later, "- | f", &unfair(Some("1 | l"))).unwrap().causes[0].companion().is_some());
    assert_eq!(without_bdds(&later, "- | f", &unfair(Some("1 | -"))).unwrap_err(), "needs BDDs");
}

#[test]
fn an_agent_without_a_clock_is_matched_by_what_it_has_seen() {
    let problem = problem("KMTLSPEC G (fault -> F K[timeless] fault)");
    let example = without_bdds(&problem, "- f | fl f f", &[("- l | 1 l l", None)]).unwrap();
    assert!(matches!(&example.causes[0].evidence, Some(Evidence::Alternative(c)) if c.coverage == Coverage::All));
    assert!(without_bdds(&problem, "- f | fl f f", &[("l l | -", None)]).is_err());
}

#[test]
fn a_leak_is_proved_by_the_solver() {
    let model = "MODULE main VAR fault : boolean; lamp : boolean; INIT !lamp TRANS next(lamp) -> fault
        AGENT a OBSERVES lamp; KMTLSPEC G !K[a] O fault";
    let problem = Loader::new().text("m.smv", model).load().unwrap();
    let example = without_bdds(&problem, "- f l | -", &[]).unwrap();
    assert_eq!((example.breaks_at(), example.causes[0].knows()), (3, true));
    assert!(text(&problem, example).contains("step a sees 1 !lamp 2 > 3 lamp"));
    assert!(without_bdds(&problem, "- f | -", &[]).is_err());
}

#[test]
fn an_alternative_is_brought_close_to_the_run() {
    let problem = problem("KMTLSPEC G (fault -> F K[clocked] fault)");
    let example = without_bdds(&problem, "- | f", &[("s2 | s1 s", None)]).unwrap();
    let (run, other) = (example.run(), example.causes[0].companion().unwrap());
    let differs = |name: &&str| (1..9).any(|step| run.value(step, name) != other.value(step, name));
    assert_eq!(run.variables().filter(differs).collect::<Vec<_>>(), ["fault"]);
}
