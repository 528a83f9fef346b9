//! The SAT engine.

use serde_json::json;

use crate::util::{Run, Scratch};

/// After a fault the alarm may be put off as long as one likes, but not for ever.
pub const LATE_ALARM: &str = "MODULE main
VAR s : {sound, broken, ringing};
INIT s = sound
TRANS s = sound & next(s) != ringing | s = broken & next(s) != sound | s = ringing & next(s) = ringing
FAIRNESS s != broken
AGENT a OBSERVES s = ringing;
";

/// The lamp lights after a fault. It also lights in `decoy`, whose future is left open.
const DECOY: &str = "MODULE main
VAR s : {sound, broken, decoy, doomed};
INIT s = sound
TRANS s = sound -> next(s) != doomed
TRANS s = broken -> next(s) = broken
AGENT a OBSERVES s != sound;
";

fn sat(files: &[(&str, &str)], arguments: &[&str]) -> Run {
    Scratch::with(files).run(&[arguments, &["--engine", "sat", "--json"]].concat())
}

#[test]
fn a_witness_that_is_not_live_is_no_alternative() {
    let futures = [
        ("TRANS s = decoy -> next(s) = doomed\nTRANS s != doomed", "holds"),
        ("TRANS s in {decoy, doomed} -> next(s) = doomed\nFAIRNESS s != doomed", "holds"),
        ("TRANS s in {decoy, doomed} -> next(s) = doomed", "fails"),
    ];
    for (future, verdict) in futures {
        let model = format!("{DECOY}{future}");
        let [now, ever, leak] =
            ["G (s = broken -> K[a] s = broken)", "G (s = broken -> F K[a] O s = broken)", "G !K[a] s = broken"];
        let run = sat(&[("m.smv", &model)], &["check", "m.smv", "--formula", now, "--formula", ever]);
        assert_eq!(run.verdicts(), [verdict; 2], "{future}");
        let run = sat(&[("m.smv", &model)], &["check", "m.smv", "--formula", leak]);
        assert_eq!(run.verdicts(), [if verdict == "holds" { "fails" } else { "holds" }], "{future}");
    }
}

#[test]
fn a_witness_may_follow_for_ever_on_an_unfair_loop_that_it_could_leave() {
    let model =
        format!("{DECOY}TRANS s = decoy -> next(s) in {{decoy, sound}}\nTRANS s != doomed\nFAIRNESS s != decoy");
    let run = sat(&[("m.smv", &model)], &["diagnose", "m.smv", "--fault", "s = broken"]);
    assert_eq!(run.verdicts(), ["fails"]);
    assert!(!run.field("counterexample")[0].is_null(), "{run:?}");
}

#[test]
fn a_wait_that_must_end_has_no_bound_and_is_not_counted_to() {
    let files = [("m.smv", LATE_ALARM)];
    let run = sat(&files, &["diagnose", "m.smv", "--fault", "s = broken"]);
    assert_eq!((run.verdicts(), run.field("min_delay")), (vec!["holds".to_owned()], vec![json!(null)]));
    let run = sat(&files, &["diagnose", "m.smv", "--fault", "s = broken", "--delay", "1000000000000"]);
    assert_eq!(run.verdicts(), ["fails"]);
    assert!(!run.field("counterexample")[0].is_null(), "{run:?}");
}

#[test]
fn least_delays_are_found_with_and_without_a_clock() {
    let scratch = Scratch::with_examples();
    let questions: [(&[&str], u64); 3] = [
        (&["examples/pump.smv", "--fault", "leak"], 6),
        (&["examples/pump.smv", "--fault", "leak", "--delay", "3"], 6),
        (&["examples/press.fsm", "--fault", "crack", "--agent", "a=rattle", "--agent", "b=burr"], 4),
    ];
    for (question, delay) in questions {
        let run = scratch.run(&[&["diagnose"], question, &["--engine", "sat", "--json"]].concat());
        assert_eq!(run.field("min_delay"), [json!(delay)], "{question:?}");
    }
}

#[test]
fn a_run_that_is_noticed_at_once_is_no_witness_for_the_empty_history() {
    // `quiet` looks like `idle` until the bell, and `loud`, which starts with the bell, from then on.
    let model = "MODULE main
VAR s : {quiet, idle, loud, ringing}; FROZENVAR fault : boolean;
INIT fault ? s = idle : s in {quiet, loud}
ASSIGN next(s) := s = quiet ? quiet : ringing;
AGENT a ASYNC OBSERVES s in {loud, ringing};";
    let run = sat(&[("m.smv", model)], &["check", "m.smv", "--formula", "fault -> F K[a] O fault"]);
    assert_eq!(run.verdicts(), ["fails"]);
}

#[test]
fn what_it_cannot_take_is_unknown_with_the_reason() {
    let model = format!("{LATE_ALARM}AGENT b OBSERVATIONAL OBSERVES s;");
    for (formula, reason) in
        [("AG EF s = ringing", "CTL"), ("F G !K[a] s = broken", "subsets"), ("F K[b] s = sound", "recall")]
    {
        let run = sat(&[("m.smv", &model)], &["check", "m.smv", "--formula", formula]);
        assert_eq!((run.status, run.verdicts()), (3, vec!["unknown".to_owned()]), "{formula}");
        assert!(run.field("reason")[0].as_str().unwrap().contains(reason), "{run:?}");
    }
}
