//! CTL formulas whose operators name an operand several times, nested so deep that only a DAG can hold them.

use crate::util::Scratch;

const COUNTER: &str = "MODULE main
VAR x : 0..63; ASSIGN init(x) := 0; next(x) := (x + 1) mod 64;
AGENT low OBSERVATIONAL OBSERVES x mod 8;
AGENT high OBSERVATIONAL OBSERVES x / 8;
AGENT clocked CLOCK OBSERVES x < 32;
AGENT a OBSERVES x < 32;
AGENT b OBSERVES x mod 2;
";

/// Checks the formulas on both engines that take CTL. A failure must have a counterexample.
fn assert_verdicts(declarations: &str, cases: &[(String, &str)]) {
    let specs: String = cases.iter().map(|(formula, _)| format!("CTLSPEC {formula}\n")).collect();
    let scratch = Scratch::with(&[("m.smv", format!("{COUNTER}{declarations}\n{specs}"))]);
    for engine in ["symbolic", "explicit"] {
        let run = scratch.run(&["check", "m.smv", "--engine", engine, "--timeout", "60"]);
        let verdicts = run.stdout.lines().filter(|line| line.starts_with("ctl_")).map(|line| line.split(' ').nth(1));
        let expected: Vec<_> = cases.iter().map(|case| Some(case.1)).collect();
        assert_eq!(verdicts.collect::<Vec<_>>(), expected, "{engine}: {}", run.stderr);
        assert!(!run.stdout.contains("no counterexample"), "{engine}");
    }
}

#[test]
fn nested_untils_share_their_goals() {
    let nested = |goal: &str| (0..50).rev().fold(goal.to_owned(), |inner, x| format!("A [x = {x} U {inner}]"));
    let bounded = format!("{}x = 60", "ABF 0..2 ".repeat(30));
    let cases = [(nested("x = 50"), "holds"), (nested("x = 51"), "fails"), (bounded.replace("60", "61"), "fails")];
    assert_verdicts("", &[&cases[..], &[(bounded, "holds")]].concat());
}

#[test]
fn nested_knowledge_shares_its_body() {
    let nested = |operator: &str, times, body: &str| format!("AG (x = 9 -> {} {body})", operator.repeat(times));
    let cases = [
        (nested("EK[low, high] ", 40, "x < 64"), "holds"),
        (nested("EK[low, high] ", 40, "x != 63"), "fails"),
        (nested("KW[low] ", 40, "x = 9"), "holds"),
        (nested("EK[a, b, clocked] ", 20, "x = 9"), "holds"),
        (nested("EK[a, b] ", 20, "x = 8"), "fails"),
        (nested("EK[a, b] ", 20, "EX x = 10"), "holds"),
    ];
    assert_verdicts("", &cases);
}

#[test]
fn a_define_that_is_named_twice_is_worked_on_once() {
    let doubling = |step: &str| -> String {
        let define = |level| format!("d{} := {};", level + 1, step.replace('@', &format!("d{level}")));
        format!("DEFINE d0 := AX x = 1; {}", (0..60).map(define).collect::<String>())
    };
    for step in ["@ & @", "(@ & x < 5) | (@ & x > 2)", "(@ xor EX x = 3) xor (@ xor @)", "K[low] @ | K[high] @ | @"] {
        assert_verdicts(
            &doubling(step),
            &[("d60".into(), "holds"), ("!d60".into(), "fails"), ("AX d60".into(), "fails")],
        );
    }
}

#[test]
fn a_deep_formula_is_dropped_on_a_small_stack() {
    let formula = format!("{}x = 0", "EX ".repeat(15_000));
    let problem = kmtl::Loader::new().text("m.smv", COUNTER).formula(formula).load().unwrap();
    assert_eq!(problem.properties().len(), 1);
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(problem)).unwrap().join().unwrap();
}
