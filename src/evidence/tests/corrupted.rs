//! The replay accepts right lassos and alternatives, and rejects each kind of wrong one.

use crate::engine::symbolic::Session;
use crate::evidence::checked_run::RunChecker;
use crate::evidence::exact::ExactOracle;
use crate::evidence::oracle::Pairing;
use crate::evidence::replay::Replayer;
use crate::evidence::track::{FOREVER, Track};
use crate::evidence::{Counterexample, Coverage, Runs, explain_failure};
use crate::logic::Claim;
use crate::model::{Lasso, Position, Stretch};
use crate::{Error, Loader, Problem};

const MODEL: &str = "MODULE main
VAR fault : boolean; lamp : boolean; mode : 0..2;
FROZENVAR spare : boolean;
INIT !fault
TRANS fault -> next(fault)
INVAR lamp -> mode = 0
FAIRNESS mode = 0
AGENT clocked OBSERVES lamp;
AGENT timeless ASYNC OBSERVES lamp;
";

pub(super) fn problem(spec: &str) -> Problem {
    Loader::new().text("m.smv", format!("{MODEL}{spec}")).load().unwrap()
}

/// One position for each word. `f`, `l` and `s` set the Boolean with that initial, and a digit the mode.
pub(super) fn positions(problem: &Problem, words: &str) -> Vec<Position> {
    let position = |word: &str| {
        let mut position = Position::with_capacity(problem.model.bit_count());
        for variable in &problem.model.variables {
            let digit = word.chars().find_map(|letter| letter.to_digit(10)).unwrap_or(0);
            let value = if variable.name == "mode" { digit } else { word.contains(&variable.name[..1]).into() };
            (0..).zip(&variable.bits).for_each(|(place, bit)| position.set(bit.index(), value >> place & 1 == 1));
        }
        position
    };
    words.split_whitespace().map(position).collect()
}

/// The prefix, `|`, and the cycle.
pub(super) fn lasso(problem: &Problem, text: &str) -> Lasso {
    let (prefix, cycle) = text.split_once('|').unwrap();
    Lasso::new(positions(problem, prefix), positions(problem, cycle))
}

fn replay(problem: &Problem, lasso: Lasso) -> Result<Counterexample, Error> {
    explain_failure(problem, &problem.properties[0], Runs::from(&lasso), &mut Session::new(problem))
}

#[track_caller]
fn assert_rejected(problem: &Problem, lasso: Lasso, words: &str) {
    let result = replay(problem, lasso);
    assert!(matches!(&result, Err(Error::Internal(text)) if text.contains(words)), "no `{words}` in {result:?}");
}

#[test]
fn a_lasso_must_be_a_word_on_which_the_formula_is_false() {
    let problem = problem("KMTLSPEC G (fault -> F K[clocked] fault)");
    assert_eq!(replay(&problem, lasso(&problem, "- 1 | f fl")).unwrap().breaks_at(), 3);
    // A detour that the failure does not need is cut out.
    assert_eq!(replay(&problem, lasso(&problem, "- 1 2 1 - | f fl")).unwrap().breaks_at(), 2);
    for (text, words) in [
        ("f | f", "step 1 is not initial"),
        ("- 3 | f", "step 2 has a value outside its type"),
        ("- l1 | f", "step 2 breaks an invariant"),
        ("- f - | f", "step 2 has no transition"),
        ("| - f", "step 2 has no transition"),
        ("- | fs", "step 1 changes a frozen variable"),
        ("- f | f1 f2", "misses fairness"),
        ("- | l", "the formula is true"),
        ("- f |", "no cycle"),
        ("|", "lacks positions"),
    ] {
        assert_rejected(&problem, lasso(&problem, text), words);
    }
}

#[test]
fn knowledge_is_evaluated_and_not_trusted() {
    let problem = problem("KMTLSPEC G (lamp -> K[clocked] mode = 0) & G !K[timeless] fault");
    assert_rejected(&problem, lasso(&problem, "- l | f fl"), "the formula is true");
}

#[test]
fn a_repetition_must_close_and_be_long_enough() {
    let problem = problem("KMTLSPEC F[0,1000000000000] lamp");
    let waiting = |words, times| Lasso {
        prefix: vec![Stretch { positions: positions(&problem, words), times }],
        cycle: positions(&problem, "fl"),
    };
    assert_eq!(replay(&problem, waiting("-", 1_000_000_000_001)).unwrap().bad_prefix(), Some(1_000_000_000_001));
    assert_rejected(&problem, waiting("-", 1_000_000_000_000), "the formula is true");
    assert_rejected(&problem, waiting("- f", 1_000_000_000_000), "step 2 has no transition");
}

#[test]
fn a_finite_run_must_reach_the_violation() {
    for spec in ["INVARSPEC !fault", "CTLSPEC AG !fault"] {
        let problem = problem(spec);
        assert_eq!(replay(&problem, lasso(&problem, "- 1 f1 |")).unwrap().breaks_at(), 3);
        assert_rejected(&problem, lasso(&problem, "- 1 |"), "holds on the run");
        assert_rejected(&problem, lasso(&problem, "f |"), "not initial");
    }
}

/// Checks `other`, at its position `false_at`, as an alternative to position 2 of a run with one lamp and a fault.
fn check_alternative(agent: &str, other: &str, false_at: u128) -> Result<(), String> {
    let problem = problem(&format!("KMTLSPEC K[{agent}] fault"));
    let Claim::Kmtl(knows) = problem.properties[0].claim else { unreachable!("it is a KMTLSPEC") };
    let mut session = Session::new(&problem);
    let checker = RunChecker::new(&problem.model, &[], &problem.formulas.atoms(knows));
    let oracle = &mut ExactOracle::new(&mut session, &problem, &problem.properties[0]);
    let mut replayer = Replayer { problem: &problem, checker: &checker, oracle };
    let trace = replayer.checker.word(&Track::from(&lasso(&problem, "- l | f")))?;
    let (false_at, serves) = (Track::only(false_at), Track::only(2));
    let pairing = Pairing { false_at, serves, coverage: Coverage::All, alignment: Track::default() };
    let refutation = replayer.check_alternative(&trace, knows, &Track::from(&lasso(&problem, other)), &pairing)?;
    assert_ne!(refutation.horizon, FOREVER);
    Ok(())
}

#[test]
fn an_alternative_must_look_the_same_and_falsify_the_body() {
    for (agent, other, false_at, fault) in [
        ("clocked", "1 l - | fl", 2, None),
        ("clocked", "l - | -", 2, Some("other observations")),
        ("clocked", "- l | -", 3, Some("other observations")),
        ("clocked", "- l | f", 2, Some("the formula is true")),
        ("clocked", "- l | 1", 2, Some("misses fairness")),
        ("timeless", "l | f", 0, None),
        ("timeless", "- - - l - | l", 4, None),
        ("timeless", "- - - l - | l", 5, Some("other observations")),
        ("timeless", "- - - l - | l", 2, Some("other observations")),
    ] {
        match (check_alternative(agent, other, false_at), fault) {
            (Ok(()), None) => {}
            (Err(text), Some(words)) if text.contains(words) => {}
            (result, _) => panic!("{agent}, {other}: {result:?}, expected {fault:?}"),
        }
    }
}
