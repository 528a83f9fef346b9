//! `diagnose` and `opacity`, beyond the paper's examples.

use serde_json::json;

use crate::util::Scratch;

/// An event automaton from transitions such as `0 a 1`. Events that start with `u` are unobservable.
fn automaton(transitions: &str) -> Scratch {
    let moves: Vec<Vec<&str>> = transitions.split(", ").map(|words| words.split(' ').collect()).collect();
    let count =
        moves.iter().flat_map(|words| [words[0], words[2]]).map(|s| s.parse::<usize>().unwrap()).max().unwrap() + 1;
    let mut text = format!("{count}\n");
    for state in 0..count {
        let own: Vec<_> = moves.iter().filter(|words| words[0] == state.to_string()).collect();
        text += &format!("\ns{state}\t0\t{}\n", own.len());
        for words in own {
            text +=
                &format!("{}\ts{}\tuc\t{}\n", words[1], words[2], if words[1].starts_with('u') { "uo" } else { "o" });
        }
    }
    Scratch::with(&[("m.fsm", text)])
}

fn opaque(model: &Scratch, secret: &str, notion: &[&str]) -> bool {
    let run = model.on_all_engines(&[&["opacity", "m.fsm", "--secret", secret, "--notion"], notion].concat());
    run.verdicts() == ["holds"]
}

#[test]
fn the_delay_counts_unobservable_events_too() {
    let model = automaton("0 a 0, 0 uf 1, 1 a 2, 2 u 3, 3 b 3");
    let run = model.on_all_engines(&["diagnose", "m.fsm", "--fault", "uf"]);
    assert_eq!((run.status, run.field("min_delay")), (0, vec![json!(3)]));
    assert_eq!(run.field("formula"), ["G (uf -> F K[observer] O uf)"]);
    assert_eq!(model.on_all_engines(&["diagnose", "m.fsm", "--fault", "uf", "--delay", "2"]).status, 1);
    assert_eq!(model.on_all_engines(&["diagnose", "m.fsm", "--fault", "uf", "--delay", "3"]).status, 0);
}

#[test]
fn a_dead_end_or_a_silent_loop_hides_a_fault() {
    for transitions in ["0 a 0, 0 uf 1", "0 a 0, 0 uf 1, 1 u 1, 1 b 1"] {
        assert_eq!(
            automaton(transitions).on_all_engines(&["diagnose", "m.fsm", "--fault", "uf"]).verdicts(),
            ["fails"]
        );
    }
}

#[test]
fn k_step_opacity_counts_observations() {
    // The second event after the secret state gives it away.
    let model = automaton("0 a 1, 0 a 2, 1 b 3, 2 b 4, 3 u 5, 5 c 6, 4 d 6");
    assert!(opaque(&model, "m = s1", &["current-state"]));
    assert!(opaque(&model, "m = s1", &["k-step", "--steps", "0"]));
    assert!(opaque(&model, "m = s1", &["k-step", "--steps", "1"]));
    assert!(!opaque(&model, "m = s1", &["k-step", "--steps", "2"]));
    assert!(!opaque(&model, "m = s1", &["infinite-step"]));
    // One other state in the same unobservable stretch hides the secret.
    assert!(opaque(&model, "m = s3", &["infinite-step"]));
    assert!(!opaque(&model, "m = s3", &["past"]));
    assert!(!opaque(&model, "m = s3 | m = s5", &["k-step", "--steps", "1"]));
}

#[test]
fn the_moment_before_any_observation_counts() {
    let model = automaton("0 a 2, 0 u 1, 1 b 2");
    assert!(opaque(&model, "m = s0", &["k-step", "--steps", "0"]));
    assert!(!opaque(&model, "m = s0", &["k-step", "--steps", "1"]));
    assert!(opaque(&model, "m = s1", &["infinite-step"]));
}

#[test]
fn initial_state_opacity_follows_the_initial_flag() {
    let model = automaton("0 a 2, 1 a 2, 1 b 2");
    assert!(opaque(&model, "m = s0", &["initial-state", "--initial", "m = s0 | m = s1"]));
    assert!(!opaque(&model, "m = s1", &["initial-state", "--initial", "m = s0 | m = s1"]));
}

#[test]
fn a_window_lets_old_secrets_go() {
    let model = automaton("0 a 1, 0 a 2, 1 a 3, 2 a 4, 3 b 5, 5 b 5");
    assert!(opaque(&model, "m = s1", &["past", "--window", "1"]));
    assert!(!opaque(&model, "m = s1", &["past", "--window", "2"]));
}

#[test]
fn opacity_gives_one_result_for_each_agent() {
    let model = automaton("0 a 1, 0 b 2");
    for notion in ["past", "infinite-step"] {
        let agents = ["--agent", "keen=a,b", "--agent", "blind="];
        let run = model
            .on_all_engines(&[&["opacity", "m.fsm", "--secret", "m = s1", "--notion", notion], &agents[..]].concat());
        assert_eq!(run.field("name"), ["keen", "blind"]);
        assert_eq!(run.verdicts(), ["fails", "holds"]);
    }
}

#[test]
fn the_printed_formula_can_be_checked_as_it_stands() {
    let examples = Scratch::with_examples();
    let asked = examples.run(&["diagnose", "examples/pump.smv", "--fault", "leak & level < 4 | FALSE", "--json"]);
    let formula = asked.field("formula").remove(0);
    let checked = examples.run(&["check", "examples/pump.smv", "--formula", formula.as_str().unwrap(), "--json"]);
    assert_eq!((asked.verdicts(), checked.status), (vec!["holds".to_owned()], 0));
    assert_eq!(examples.run(&["diagnose", "examples/pump.smv", "--fault", "leak -- of the tank"]).status, 0);
}

#[test]
fn bad_questions_are_refused() {
    let model = automaton("0 alarm 0, 0 uf 1");
    let opacity = |flags: &[&str]| model.run(&[&["opacity", "m.fsm", "--secret", "uf"], flags].concat());
    opacity(&["--notion", "k-step"]).assert_refused("needs --steps");
    opacity(&["--steps", "1"]).assert_refused("--steps goes only with");
    opacity(&["--notion", "current-state", "--window", "1"]).assert_refused("--window goes only with");
    opacity(&["--notion", "k-step", "--steps", "18446744073709551615"]).assert_refused("2^62");
    model.run(&["diagnose", "m.fsm", "--fault", "alram"]).assert_refused("--fault:1:1");
    model.run(&["diagnose", "m.fsm", "--fault", "F uf"]).assert_refused("--fault:1:");
    model.run(&["diagnose", "m.fsm", "--fault", "uf) | (uf"]).assert_refused("--fault:1:");
    let lonely = Scratch::with(&[("m.smv", "MODULE main VAR x : boolean;")]);
    lonely.run(&["diagnose", "m.smv", "--fault", "x"]).assert_refused("no agent");
}
