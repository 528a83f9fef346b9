//! The parts of one property go to different engines, and the tuning table can be set from outside.

use crate::util::Scratch;

/// No BDD holds the product of two such words, and only observers decide that `eye` never learns the secret.
const MODEL: &str = "MODULE main
VAR a : unsigned word[20]; b : unsigned word[20]; odd : boolean; secret : boolean; late : boolean;
ASSIGN
  init(odd) := FALSE; next(odd) := (a * b)[19:19] != (a * b + 0ud20_1)[19:19] & (a * b)[0:0] = 0ud1_0;
  init(late) := FALSE; next(late) := secret;
AGENT eye OBSERVES late;
";

#[test]
fn a_conjunction_is_decided_though_no_engine_can_do_both_parts() {
    let model = Scratch::with(&[("m.smv", MODEL)]);
    let check = |formula| model.run(&["check", "m.smv", "--json", "--jobs", "1", "--formula", formula]);
    for formula in ["G !odd & G F !K[eye] secret", "G (F !K[eye] secret & !odd)"] {
        let run = check(formula);
        assert_eq!(run.verdicts(), ["holds"]);
        let method = run.field("method")[0].as_str().unwrap().to_owned();
        assert!(method.contains("sat: ") && method.contains("symbolic: "), "{method}");
    }
    let run = check("G !odd & G F !K[eye] Y secret");
    assert_eq!(run.verdicts(), ["fails"]);
    assert!(run.field("counterexample")[0].is_object());
}

/// The first part never ends on BDDs. Its engine must give way also when there are cores to spare.
#[test]
fn a_hard_part_does_not_hide_one_that_fails() {
    let model = Scratch::with(&[("m.smv", MODEL)]);
    let flags = ["--json", "--engine=symbolic", "--jobs=2", "--tune=side_by_side_effort=0", "--timeout=100"];
    let run = model.run(&[&["check", "m.smv", "--formula", "G !odd & G F late"], &flags[..]].concat());
    assert_eq!(run.verdicts(), ["fails"]);
}

#[test]
fn a_part_that_an_engine_declines_does_not_hide_one_that_fails() {
    let model = Scratch::with(&[("m.smv", MODEL)]);
    let check = |formula| model.run(&["check", "m.smv", "--json", "--engine", "sat", "--formula", formula]).verdicts();
    assert_eq!(check("G F !K[eye] secret & G F late"), ["fails"]);
    assert_eq!(check("G F !K[eye] secret & G (secret -> X late)"), ["unknown"]);
}

#[test]
fn a_method_can_be_switched_off_and_a_number_set() {
    let examples = Scratch::with_examples();
    let run = |setting| {
        let formula = "G (leak -> F[0,100] K[plc] leak)";
        examples.run(&[
            "check",
            "examples/pump.smv",
            "--json",
            "--engine=symbolic",
            "--formula",
            formula,
            "--tune",
            setting,
        ])
    };
    let waits = |setting| run(setting).field("method")[0].as_str().unwrap().contains("longest wait");
    assert_eq!(["large_bound=99", "large_bound=100", "use_longest_wait=off"].map(waits), [true, false, false]);
    run("no_such_row=1").assert_refused("no row is called");
    run("case_first_turn=0").assert_refused("must lie in");
    run("use_pumping=7").assert_refused("does not fit");
}
