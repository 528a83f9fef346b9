//! What counterexamples say, in text and JSON and through the library.

use kmtl::{Loader, Options, TextStyle, Value};
use serde_json::{Value as Json, json};

use crate::util::{ENGINES, Scratch};

/// A fault may come at any time. Fairness makes it show some day.
const DRIFT: &str = "MODULE main
VAR drift : boolean; shown : boolean;
ASSIGN
  init(drift) := FALSE; init(shown) := FALSE;
  next(drift) := drift ? TRUE : {FALSE, TRUE};
  next(shown) := drift & !shown ? {FALSE, TRUE} : shown;
FAIRNESS drift -> shown
AGENT gauge OBSERVES shown;
";

/// The counterexample to the one property, from each engine.
fn examples(file: &str, model: &str, arguments: &[&str]) -> [Json; 4] {
    let scratch = Scratch::with(&[(file, model)]);
    ENGINES.map(|engine| {
        let run = scratch.run(&[arguments, &[file, "--json"], engine].concat());
        assert_eq!(run.status, 1, "{run:?}");
        run.field("counterexample").remove(0)
    })
}

fn refuting(model: &str, formula: &str) -> [Json; 4] {
    examples("m.smv", model, &["check", "--formula", formula])
}

/// One key of the first `count` steps of a run, with all repetitions written out.
fn lane(run: &Json, key: &str, count: usize) -> Vec<Json> {
    let written = |part: &str| -> Vec<Json> {
        let (mut steps, mut values) = (run[part].as_array().unwrap().as_slice(), Vec::new());
        while let Some(first) = steps.first() {
            let (body, rest) = steps.split_at(first["@loop"]["steps"].as_u64().unwrap_or(1) as usize);
            let times = first["@loop"]["times"].as_u64().or(first["@repeat"].as_u64()).unwrap_or(1) as usize;
            values.extend(body.iter().map(|step| step[key].clone()).cycle().take(body.len() * times.min(count)));
            steps = rest;
        }
        values
    };
    written("prefix").into_iter().chain(written("cycle").into_iter().cycle()).take(count).collect()
}

fn kinds(example: &Json) -> Vec<&str> {
    example["notes"].as_array().unwrap().iter().map(|note| note["kind"].as_str().unwrap()).collect()
}

#[test]
fn a_missed_deadline_has_a_bad_prefix_and_one_companion() {
    for example in refuting(DRIFT, "G (drift -> F[0,3] K[gauge] drift)") {
        let breaks = example["breaks_at"].as_u64().unwrap() as usize;
        assert_eq!(lane(&example, "drift", breaks)[breaks - 2..], [false, true]);
        assert_eq!(example["bad_prefix"], breaks + 3);
        assert_ne!(example["cycle"], json!([]));
        let (cause, companion) = (&example["causes"][0], &example["causes"][0]["companion"]);
        assert_eq!((&cause["formula"], &cause["knows"]), (&json!("K[gauge] drift"), &json!(false)));
        assert_eq!(lane(companion, "shown", breaks + 3), lane(&example, "shown", breaks + 3));
        assert_eq!(lane(companion, "drift", breaks + 3), vec![false; breaks + 3]);
        assert_eq!(lane(companion, "@body_false", breaks + 3)[breaks - 1..], [true; 4]);
        assert_eq!(companion["serves_until"], Json::Null);
    }
}

#[test]
fn a_long_wait_is_a_repeat_count() {
    let scratch = Scratch::with(&[("m.smv", DRIFT)]);
    let arguments = ["check", "m.smv", "--formula", "G (drift -> F[0,1000000000000] K[gauge] drift)"];
    let example = scratch.run(&[&arguments[..], &["--json"]].concat()).field("counterexample").remove(0);
    assert_eq!(example["bad_prefix"], example["breaks_at"].as_u64().unwrap() + 1_000_000_000_000);
    for run in [&example, &example["causes"][0]["companion"]] {
        let repeats = run["prefix"].as_array().unwrap().iter().filter_map(|step| step["@repeat"].as_u64());
        assert!(repeats.max() >= Some(999_999_999_990), "{run}");
    }
    assert!(scratch.run(&arguments).stdout.lines().count() < 30);
}

#[test]
fn the_critical_pair_is_fair() {
    // Only while `fault` is false does fairness ask for `tick`, which nobody sees.
    let model = "MODULE main VAR fault : boolean; tick : boolean; INIT !fault TRANS fault -> next(fault)
        FAIRNESS fault | tick FAIRNESS fault | !tick AGENT a OBSERVES;";
    for example in refuting(model, "G (fault -> F K[a] fault)") {
        let companion = &example["causes"][0]["companion"];
        assert_eq!((&example["bad_prefix"], &companion["serves_until"]), (&Json::Null, &Json::Null));
        assert_eq!(lane(companion, "fault", 30), [false; 30]);
        assert!([true, false].iter().all(|&tick| lane(companion, "tick", 30)[20..].contains(&json!(tick))));
    }
}

#[test]
fn where_no_one_run_serves_the_text_says_why() {
    let unfair = "MODULE main VAR done : boolean; TRANS done -> next(done) FAIRNESS done AGENT a OBSERVES;";
    let several = "MODULE main VAR done : boolean; TRANS next(done) = !done AGENT a OBSERVES;";
    for (model, words) in [(unfair, "no fair run serves for all"), (several, "later steps need other runs")] {
        let run = Scratch::with(&[("m.smv", model)]).run(&["check", "m.smv", "--formula", "F K[a] done"]);
        assert!(run.stdout.split_whitespace().collect::<Vec<_>>().join(" ").contains(words), "{run:?}");
    }
}

#[test]
fn knowledge_is_explained_by_the_states_that_remain() {
    let model = "MODULE main FROZENVAR code : 0..7; VAR turn : 0..3; leak : boolean;
        ASSIGN init(turn) := 0; next(turn) := min(turn + 1, 3);
        leak := case turn = 0 : FALSE; turn = 1 : code >= 4; turn = 2 : code mod 4 >= 2; TRUE : code mod 2 = 1; esac;
        AGENT spy OBSERVES leak;";
    for example in refuting(model, "G !K[spy] (code = 5)") {
        let observations = example["causes"][0]["observations"].as_array().unwrap();
        let counts: Vec<&Json> = observations.iter().map(|step| &step["possible_states"]).collect();
        assert_eq!(counts, ["8", "4", "2", "1"]);
        assert_eq!(observations[3]["examples"], json!([{"code": 5, "turn": 3}]));
        assert_eq!(example["bad_prefix"], 4);
    }
}

#[test]
fn nested_knowledge_goes_down_a_level() {
    let model = "MODULE main FROZENVAR p : boolean; q : boolean; AGENT a OBSERVES p; AGENT b OBSERVES p & q;";
    for example in refuting(model, "p & q -> K[a] K[b] p") {
        let first = &example["causes"][0]["companion"];
        let second = &first["causes"][0]["companion"];
        assert_eq!([lane(first, "p", 1), lane(first, "q", 1), lane(second, "p", 1)], [[true], [false], [false]]);
        assert_eq!(first["causes"][0]["agent"], "b");
    }
}

#[test]
fn dead_ends_and_unobservable_loops_are_named() {
    let start = "2\n\nfine\t1\t2\nf\tbroken\tuc\tuo\ngo\tfine\tuc\to\n\nbroken\t1\t";
    let cases = [("0\n", vec!["dead_end"]), ("1\nspin\tbroken\tuc\tuo\n", vec!["unobservable_loop"])];
    for (end, expected) in cases.into_iter().chain([("1\ngo\tbroken\tuc\to\n", vec![])]) {
        for example in examples("m.fsm", &format!("{start}{end}"), &["diagnose", "--fault", "f"]) {
            assert_eq!(kinds(&example), expected);
            let companion = &example["causes"][0]["companion"];
            let marked = lane(companion, "@body_false", 20).iter().rposition(|mark| mark == true).unwrap();
            assert_eq!(lane(companion, "m", marked + 1), vec!["fine"; marked + 1]);
        }
    }
}

#[test]
fn knowledge_that_rests_on_a_dead_end_is_named() {
    let model = |rule| {
        format!("MODULE main VAR on : boolean; FROZENVAR secret : boolean; INIT !on {rule} AGENT a OBSERVES on;")
    };
    let dead_end = model("TRANS next(on) TRANS on -> secret");
    let given_away = model("INVAR on -> secret TRANS next(on) = secret");
    for (model, expected) in [(dead_end, vec!["no_fair_alternative"]), (given_away, vec![])] {
        for example in refuting(&model, "G !K[a] secret") {
            assert_eq!(kinds(&example), expected);
        }
    }
}

#[test]
fn names_cannot_steer_a_terminal_or_a_page() {
    let name = "</script>\u{1b}[2J\u{9b}1m\u{202e}x";
    let automaton = format!("2\n\ns\t1\t2\n{name}\ts\tc\to\nf\t{name}\tc\tuo\n\n{name}\t1\t1\n{name}\t{name}\tc\to\n");
    let scratch = Scratch::with(&[("m.fsm", automaton)]);
    let text = scratch.run(&["diagnose", "m.fsm", "--fault", "f", "--html", "page.html"]).stdout;
    let json = scratch.run(&["diagnose", "m.fsm", "--fault", "f", "--json"]);
    let page = std::fs::read_to_string(scratch.path().join("page.html")).unwrap();
    for form in [&text, &json.stdout, &page] {
        assert!(form.contains("[2J") && !form.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{form}");
    }
    assert_eq!(page.matches("</script>").count(), 1);
    assert!(lane(&json.field("counterexample")[0], "m", 9).contains(&json!(name)));
}

#[test]
fn a_wide_and_long_run_stays_readable() {
    let spares: String = (0..200).map(|number| format!("spare{number} : boolean; ")).collect();
    let model = format!("MODULE main VAR {spares} n : 0..500; ASSIGN init(n) := 0; next(n) := min(n + 1, 500);");
    let text = Scratch::with(&[("m.smv", model)]).run(&["check", "m.smv", "--formula", "G n < 500"]).stdout;
    assert!(text.lines().count() < 50 && text.lines().all(|line| line.len() <= 120), "{text}");
    assert!(["n=0", "n=500", "rows left out"].iter().all(|words| text.contains(words)), "{text}");
}

#[test]
fn the_library_reads_steps_by_name() {
    let loader = Loader::new().text("m.smv", format!("{DRIFT} INVARSPEC !shown KMTLSPEC G (drift -> K[gauge] drift)"));
    let report = loader.load().unwrap().check(&Options::default()).unwrap();
    let [finite, lasso] = [0, 1].map(|number| report.outcomes[number].counterexample.as_ref().unwrap());
    assert_eq!((finite.breaks_at(), finite.run().prefix_len(), finite.run().cycle_len()), (3, 3, 0));
    assert_eq!([3, 4].map(|step| finite.run().value(step, "shown")), [Some(&Value::Bool(true)), None]);
    assert_eq!(lasso.run().variables().collect::<Vec<_>>(), ["drift", "shown"]);
    assert_eq!(lasso.run().value(1 << 100, "shown"), Some(&Value::Bool(true)));
    let cause = &lasso.causes()[0];
    assert_eq!(cause.companion().unwrap().value(cause.step(), "drift"), Some(&Value::Bool(false)));

    let mut style = TextStyle::default();
    assert!(!report.to_text(&style).contains('\u{1b}'));
    style.colour = true;
    assert!(report.to_text(&style).contains("\u{1b}[31mfails"));
}
