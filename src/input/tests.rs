//! What the engines are promised beyond the meaning of the model.

use crate::model::Model;
use crate::{Loader, Problem};

fn load(text: &str) -> Problem {
    Loader::new().text("m.smv", format!("MODULE main {text}")).load().unwrap()
}

fn defined_in_trans(model: &Model) -> Vec<Option<&str>> {
    model.trans.iter().map(|constraint| Some(model.variable(constraint.defines?).name.as_str())).collect()
}

#[test]
fn labels_are_source_texts_outermost_first() {
    let problem =
        load("VAR a : boolean; AGENT i OBSERVES; KMTLSPEC G ((a | !a) & a -> F[0,0] (K[i] (a -- b\n U Y a)))");
    let labels: Vec<&str> = problem.properties[0].labels.iter().map(|label| label.1.as_str()).collect();
    assert_eq!(labels, ["G ((a | !a) & a -> F[0,0] (K[i] (a U Y a)))", "K[i] (a U Y a)", "a U Y a", "Y a"]);
}

#[test]
fn a_deterministic_assignment_defines_each_bit() {
    let problem = load("VAR x : 0..3; y : 0..3; ASSIGN next(x) := y; next(y) := {0, x}; TRANS next(x) != x");
    assert_eq!(defined_in_trans(&problem.model), [None, Some("x"), Some("x"), Some("y")]);
}

#[test]
fn assignments_in_a_circle_promise_nothing() {
    let problem = load("VAR a : boolean; b : boolean; ASSIGN next(a) := !next(b); b := a;");
    assert_eq!(defined_in_trans(&problem.model), [None]);
}

#[test]
fn values_that_meet_are_related_but_guards_and_indices_are_not() {
    let Problem { model, .. } = load(
        "VAR x : 0..3; y : 0..3; g : 0..3; i : 1..4; r : array 1..4 of boolean; DEFINE d := y;
         ASSIGN next(x) := g = 0 & r[i] ? d : 0;",
    );
    let names: Vec<_> = model.related.iter().map(|pair| [pair.0, pair.1].map(|id| &model.variable(id).name)).collect();
    assert_eq!(names, [["x", "y"]]);
}

#[test]
fn intervals_spare_value_checks() {
    let checks = |value| load(&format!("VAR x : 0..9; ASSIGN next(x) := {value};")).model.checks.len();
    assert_eq!(["(x + 1) mod 10", "min(x + 1, 9)", "9 / (x + 1)", "x < 9 ? x + 1 : 0"].map(checks), [0, 0, 0, 1]);
}
