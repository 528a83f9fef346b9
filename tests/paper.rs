//! The examples of the paper that defines KMTL, on every engine.

use serde_json::{Value, json};

use crate::util::{Run, Scratch};

/// A Büchi automaton over `p`, `r` and `f`. A state is a list of edges, such as `pf>1`; a `*` makes it accepting.
fn automaton(states: &[&str]) -> Scratch {
    let mut text = String::from("HOA: v1\nStart: 0\nAP: 3 \"p\" \"r\" \"f\"\nAcceptance: 1 Inf(0)\n--BODY--\n");
    for (number, state) in states.iter().enumerate() {
        text += &format!("State: {number}{}\n", if state.starts_with('*') { " {0}" } else { "" });
        for (letter, target) in state.split(' ').filter_map(|edge| edge.split_once('>')) {
            let [p, r, f] = ['p', 'r', 'f'].map(|name| if letter.contains(name) { "" } else { "!" });
            text += &format!("[{p}0 & {r}1 & {f}2] {target}\n");
        }
    }
    Scratch::with(&[("m.hoa", text + "--END--\n")])
}

const M1: &[&str] = &["* p>0 pf>1", "* p>1"];
const M2: &[&str] = &["* p>0 f>1", "* p>1"];
const M3: &[&str] = &["* p>0 pf>1", "p>1 r>2", "* r>2"];

fn ask(model: &[&str], command: &str, arguments: &[&str]) -> Run {
    automaton(model).on_all_engines(&[&[command, "m.hoa"], arguments].concat())
}

fn holds(model: &[&str], agent: &str, formula: &str) -> bool {
    let run = ask(model, "check", &["--agent", agent, "--formula", formula]);
    assert_eq!(run.verdicts(), [["holds", "fails"][run.status as usize]]);
    run.status == 0
}

fn diagnose(model: &[&str], arguments: &[&str]) -> (i32, Value) {
    let run = ask(model, "diagnose", &[&["--fault", "f"], arguments].concat());
    (run.status, run.field("min_delay").remove(0))
}

#[test]
fn a_fault_that_changes_no_observation_is_never_known() {
    assert!(!holds(M1, "a=p,r", "G (f -> F K[a] O f)"));
    assert_eq!(diagnose(M1, &["--agent", "a=p,r"]), (1, Value::Null));
}

#[test]
fn perfect_recall_keeps_what_one_position_revealed() {
    assert!(holds(M2, "a=p,r", "G (f -> F[0,0] K[a] O f)"));
    assert!(holds(M2, "a=p,r", "G (f -> G K[a] O f)"));
    assert_eq!(diagnose(M2, &["--agent", "a=p,r"]), (0, json!(0)));
}

#[test]
fn eventual_diagnosis_needs_no_bound() {
    assert!(holds(M3, "a=p,r", "G (f -> F K[a] O f)"));
    assert!(!holds(M3, "a=p,r", "G (f -> F[0,40] K[a] O f)"));
    assert!(!holds(M3, "a=p,r", "G (f -> X^3 K[a] O f)"));
    assert_eq!(diagnose(M3, &["--agent", "a=p,r"]), (0, Value::Null));
    assert_eq!(diagnose(M3, &["--agent", "a=p,r", "--delay", "5"]), (1, Value::Null));
}

#[test]
fn two_agents_diagnose_what_neither_does_alone() {
    let model = &["* >0 f>1 f>2", "p>3", ">4", "* >3", "r>3"];
    assert_eq!(diagnose(model, &["--agent", "a=p"]), (1, Value::Null));
    assert_eq!(diagnose(model, &["--agent", "b=r"]), (1, Value::Null));
    assert_eq!(diagnose(model, &["--agent", "a=p", "--agent", "b=r"]), (0, json!(2)));
    assert_eq!(diagnose(model, &["--agent", "a=p", "--agent", "b=r", "--delay", "1"]), (1, json!(2)));
}

#[test]
fn opacity_is_lack_of_knowledge() {
    let verdicts = |notion| {
        [M1, M2, M3]
            .map(|model| ask(model, "opacity", &["--agent", "a=p,r", "--secret", "f", "--notion", notion]).status)
    };
    assert_eq!(verdicts("past"), [0, 1, 1]);
    assert_eq!(verdicts("two-sided"), [0, 1, 1]);
    // The secret cannot come first here, and the agent knows that.
    let late = &[">1", "* p>1 pf>1"];
    assert!(holds(late, "a=p", "G !K[a] O f"));
    assert!(!holds(late, "a=p", "G !(K[a] O f | K[a] !O f)"));
}

#[test]
fn histories_that_meet_in_one_state_stay_apart() {
    let model = &["* p>1 >2", "* >3", "* >3", "* >3"];
    assert!(holds(model, "a=", "G (!K[a] O p & !K[a] !O p)"));
    assert!(holds(model, "a=", "X G K[a] !p"));
}

#[test]
fn inner_knowledge_is_followed_into_the_future() {
    let formula = "G K[a] F K[a] (r & F K[a] p)";
    let model = &["* r>1 rf>1", "* p>0"];
    assert!(holds(model, "a=", formula));
    // Without a clock in the model, the agent has to see `p` and `r` to know them.
    let drifting = &["* r>1", ">1 p>0"];
    assert!(!holds(drifting, "a=", formula));
    assert!(!holds(drifting, "a=r", "G K[a] F K[a] (!r & K[a] p)"));
    assert!(holds(drifting, "a=p", formula));
}

#[test]
fn knowledge_ranges_over_accepted_words_only() {
    let unfair_rival = &["f>1 >2", "* >1", ">2"];
    assert!(holds(unfair_rival, "a=", "K[a] f"));
}

#[test]
fn a_first_time_bound_is_about_the_first_witness() {
    let always = &["* p>0"];
    assert!(holds(always, "a=", "F[2,3] p"));
    assert!(!holds(always, "a=", "F^1[2,3] p"));
    let third = &[">1", ">2", "* p>2"];
    assert!(holds(third, "a=", "F^1[2,2] p & !F^1[3,inf] p & G (p -> !O^1[1,inf] p)"));
}
