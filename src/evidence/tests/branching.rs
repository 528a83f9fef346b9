//! A CTL failure is replayed as far as its run shows it, and the rest is named.

use super::corrupted::{lasso, problem};
use super::pooled::text;
use crate::Problem;
use crate::evidence::branching::explain;
use crate::evidence::runs::Fact;
use crate::evidence::{Alternative, Counterexample, Runs};
use crate::logic::Claim;

fn replay(problem: &Problem, run: &str, witnesses: &[&str], facts: &[Fact]) -> Result<Counterexample, String> {
    let Claim::Ctl(root) = &problem.properties[0].claim else { unreachable!("it is a CTLSPEC") };
    let witnesses: Vec<Alternative> = witnesses.iter().map(|run| lasso(problem, run).into()).collect();
    let runs = Runs { lasso: &lasso(problem, run), alternatives: &witnesses, facts };
    explain(&problem.model, &problem.properties[0], root, runs)
}

/// That the subformula with this text is false at a position.
fn denial(problem: &Problem, text: &str, at: u64) -> Fact {
    let label = problem.properties[0].ctl_labels.iter().find(|label| label.1 == text).unwrap();
    (at, !label.0.clone())
}

#[test]
fn a_missed_response_needs_a_fair_cycle_without_it() {
    let problem = problem("CTLSPEC AG (fault -> AF lamp)");
    let example = replay(&problem, "- l f | f f1", &[], &[]).unwrap();
    assert_eq!((example.breaks_at(), example.bad_prefix(), example.notes.len()), (3, None, 0));
    for (run, fault) in [("- f |", "holds on the run"), ("- f | fl", "holds on the run"), ("- | f1", "fairness")] {
        assert!(replay(&problem, run, &[], &[]).unwrap_err().contains(fault), "{run}");
    }
}

#[test]
fn what_no_run_can_show_is_a_fact_that_is_named() {
    let problem = problem("CTLSPEC AG EF !fault");
    assert!(replay(&problem, "- f |", &[], &[]).unwrap_err().contains("holds on the run"));
    assert!(replay(&problem, "- f |", &[], &[denial(&problem, "EF !fault", 0)]).unwrap_err().contains("belies"));
    let text = text(&problem, replay(&problem, "- f |", &[], &[denial(&problem, "EF !fault", 1)]).unwrap());
    assert!(text.contains("At step 2, `EF !fault` is false") && !text.contains("however"), "{text}");
}

#[test]
fn each_kind_of_memory_has_its_own_likeness() {
    let agents = "AGENT c CLOCK OBSERVES lamp; AGENT o OBSERVATIONAL OBSERVES lamp;";
    for (agent, serving) in [("clocked", 1), ("c", 2), ("o", 3)] {
        let problem = problem(&format!("{agents} CTLSPEC AG (fault -> K[{agent}] fault)"));
        for (number, other) in ["l - |", "- - |", "- |", "l l |"].into_iter().enumerate() {
            assert_eq!(replay(&problem, "l f |", &[other], &[]).is_ok(), number < serving, "{agent}, {other}");
        }
    }
}

#[test]
fn common_knowledge_is_refuted_by_a_chain() {
    let agents = "AGENT a OBSERVATIONAL OBSERVES fault, mode; AGENT b OBSERVATIONAL OBSERVES lamp, mode;";
    let problem = problem(&format!("{agents} CTLSPEC AG (fault & lamp -> CK[a,b] (fault | lamp))"));
    assert!(replay(&problem, "1 fl |", &["- |"], &[]).is_err());
    let text = text(&problem, replay(&problem, "1 fl |", &["- |", "1 f |"], &[]).unwrap());
    let words = ["not common knowledge of a,b at step 2", "chain of 2 steps", "To a, it looks like step 2", "To b, it"];
    assert!(words.iter().all(|words| text.contains(words)), "{text}");
}
