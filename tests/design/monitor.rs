//! Following a log.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::atomic::Ordering;

use kmtl::monitor::{Monitor, Question, Start, Stop};
use kmtl::{Engine, Loader, Options, Value};

use super::{answers, fed};
use crate::util::Scratch;

const PUMP: [&str; 5] = ["monitor", "examples/pump.smv", "--fault", "leak", "--json"];

fn pump(options: &Options) -> Monitor {
    let problem = Loader::new().text("pump.smv", include_str!("../../examples/pump.smv")).formula("O leak").load();
    Monitor::new(&problem.unwrap(), &Question::default(), options).unwrap()
}

fn with(engine: Engine) -> Options {
    let mut options = Options::default();
    options.engine = engine;
    options
}

#[test]
fn every_engine_follows_the_example() {
    let folder = Scratch::with_examples();
    for engine in ["auto", "symbolic", "sat", "explicit"] {
        let run = folder.run(&[&PUMP[..], &["--log", "examples/pump.csv", "--engine", engine]].concat());
        assert_eq!((answers(&run).as_str(), run.status), ("f?????ttt", 0), "{engine}");
    }
}

#[test]
fn a_live_pipe_gets_each_answer_before_the_next_entry() {
    let folder = Scratch::with_examples();
    for (header, entry) in [("pump\r\n", "0\r\n"), ("", "{\"pump\": false}\n")] {
        let mut child = folder.command(&PUMP).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        input.write_all(header.as_bytes()).unwrap();
        for step in 1..=3 {
            input.write_all(entry.as_bytes()).unwrap();
            assert!(output.next().unwrap().unwrap().starts_with(&format!("{{\"step\": {step},")));
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_contradiction_names_its_line_and_what_was_possible() {
    let run = fed(&Scratch::with_examples(), &PUMP, "pump\n\n0\n1\n0\n");
    assert_eq!((answers(&run).as_str(), run.status), ("f!", 1));
    assert!(run.stderr.contains("<stdin>:4: ") && run.stderr.ends_with("Possible here:\n  pump=FALSE\n"), "{run:?}");
}

#[test]
fn a_log_that_starts_anywhere_has_an_unseen_past_but_no_unreachable_state() {
    // The counter never reaches 7, and has passed 2 wherever it is 3 or more.
    let model = "MODULE main VAR n : 0..7; ASSIGN init(n) := 0; next(n) := n < 6 ? n + 1 : n; AGENT a OBSERVES n > 5;";
    let folder = Scratch::with(&[("m.smv", model)]);
    for engine in ["auto", "symbolic", "sat"] {
        let command = ["monitor", "m.smv", "--json", "--start", "anywhere", "--engine", engine, "--formula"];
        let follow = |formula, log| answers(&fed(&folder, &[&command[..], &[formula]].concat(), log));
        assert_eq!(follow("n = 6", "n > 5\n1\n0\n"), "t!", "{engine}");
        assert_eq!(follow("O n = 2", "n > 5\n0\n0\n0\n1\n"), "??tt", "{engine}");
    }
}

#[test]
fn a_resync_reports_each_contradiction_and_forgets_what_came_before() {
    let (folder, log) = (Scratch::with_examples(), "pump\n0\n1\n1\n1\n1\n0\n1\n0\n");
    for engine in ["auto", "symbolic", "sat"] {
        let command = [&PUMP[..], &["--resync", "--engine", engine]].concat();
        let run = fed(&folder, &command, log);
        assert_eq!((answers(&run).as_str(), run.status), ("f!??tt!?", 1), "{engine}");
        assert!(run.stderr.contains("<stdin>:3: ") && run.stderr.contains("<stdin>:8: "), "{run:?}");
        assert_eq!(fed(&folder, &command, "pump\n0\n0\n").status, 0);
    }
    let quiet = fed(&folder, &[&PUMP[..], &["--resync", "-q"]].concat(), "pump\n0\n0\n1\n0\n0\n");
    assert_eq!(quiet.stdout.lines().count(), 4, "{quiet:?}");
    folder.run(&[&PUMP[..], &["--resync", "--export", "m.c"]].concat()).assert_refused("--resync");
}

#[test]
fn the_library_starts_anywhere_and_resyncs() {
    let problem = Loader::new().file("examples/pump.smv").formula("O leak").load().unwrap();
    for engine in [Engine::Symbolic, Engine::Sat] {
        let mut question = Question::default();
        (question.start, question.resync) = (Start::Anywhere, true);
        let mut monitor = Monitor::new(&problem, &question, &with(engine)).unwrap();
        let observe = |on| {
            let step = monitor.observe([("pump", Value::Bool(on))]).unwrap();
            (step.number(), step.contradiction().is_some())
        };
        assert_eq!([true, false, true, true].map(observe), [(1, false), (2, false), (3, true), (4, false)]);
        assert!(matches!(monitor.automaton(), Err(Stop::Error(_))));
    }
}

#[test]
fn a_model_without_small_bdds_is_followed_by_default() {
    // No variable order suits a product, and the clock keeps every lasso too long to find.
    let model =
        "MODULE main VAR x : unsigned word[24]; y : unsigned word[24]; clock : unsigned word[400]; bad : boolean;
        INIT !bad & clock = 0ud400_0 TRANS bad -> next(bad) ASSIGN next(clock) := clock + 0ud400_1;
        INVAR clock = 0ud400_2 -> x != 0ud24_7
        DEFINE out := bad ? 0ud24_0 : x * y; AGENT a OBSERVES x, y, out;";
    let log = "x,y,out\n1234,567,699678\n0,9,0\n3,5,15\n3,5,0\n0,1,0\n3,5,15\n";
    let run = fed(&Scratch::with(&[("m.smv", model)]), &["monitor", "m.smv", "--fault", "bad", "--json"], log);
    assert_eq!(answers(&run), "f?ftt!", "{run:?}");
}

#[test]
fn a_run_that_cannot_go_on_for_ever_is_not_held_possible() {
    let model = "MODULE main VAR s : 0..3; INIT s = 0 FAIRNESS s != 3 AGENT a OBSERVES s = 2;
        TRANS s = 0 & next(s) in {0, 1, 3} | s = 1 & next(s) = 2 | s = 3 & next(s) = 3";
    for engine in ["symbolic", "sat"] {
        let command = ["monitor", "m.smv", "--formula", "G s = 0", "--json", "--engine", engine];
        assert_eq!(answers(&fed(&Scratch::with(&[("m.smv", model)]), &command, "s = 2\n0\n0\n1\n")), "tt!", "{engine}");
    }
}

#[test]
fn an_agent_of_an_ispl_file_remembers_only_if_asked_to() {
    let (folder, log) = (Scratch::with_examples(), "Environment.lamp,Pilot.speed\nfalse,2\ntrue,2\nfalse,2\n");
    let command = ["monitor", "examples/beacon.ispl", "--for", "Pilot", "--formula", "danger", "--json"];
    assert_eq!(answers(&fed(&folder, &command, log)), "?t?");
    assert_eq!(answers(&fed(&folder, &[&command[..], &["--recall", "sync"]].concat(), log)), "?tt");
}

#[test]
fn a_wrong_question_is_refused() {
    let folder = Scratch::with_examples();
    let refused =
        |arguments: &[&str], words| fed(&folder, &[&["monitor"], arguments].concat(), "").assert_refused(words);
    refused(&["examples/pump.smv"], "--formula");
    refused(&["examples/pump.smv", "--formula", "AG leak"], "cannot be monitored");
    refused(&["examples/pump.smv", "--fault", "leak", "--for", "plx"], "no agent is called `plx`");
    refused(&["examples/pump.smv", "--fault", "leak", "--log", "absent.csv"], "absent.csv");
    refused(&["examples/kettle.smv", "--fault", "scaled"], "pick one with --for");
}

#[test]
fn the_library_survives_a_wrong_entry_a_contradiction_and_a_limit() {
    let options = Options::default();
    let mut monitor = pump(&options);
    assert_eq!(monitor.sensors().collect::<Vec<_>>(), ["pump"]);
    assert!(matches!(monitor.observe([("level", Value::Int(4))]), Err(Stop::Error(_))));
    assert!(matches!(monitor.observe([("pump", Value::Int(4))]), Err(Stop::Error(_))));

    let step = monitor.observe([("pump", Value::Bool(true))]).unwrap();
    let contradiction = step.contradiction().unwrap();
    assert!(contradiction.complete && contradiction.possible == [[("pump".to_owned(), Value::Bool(false))]]);

    options.cancel.store(true, Ordering::Relaxed);
    assert!(matches!(monitor.observe([("pump", Value::Bool(false))]), Err(Stop::Limit(_))));
    options.cancel.store(false, Ordering::Relaxed);
    let step = monitor.observe([("pump", Value::Bool(false))]).unwrap();
    assert_eq!((step.number(), step.known()), (1, &[Some(false)][..]));

    let mut foreign = pump(&options).log("log", "pump\n0\n".as_bytes(), None);
    assert!(matches!(monitor.advance(&mut foreign), Err(Stop::Error(_))));
}

#[test]
fn monitors_take_turns_on_one_thread_and_move_to_another() {
    fn shareable(_: &(impl Send + Sync)) {}
    let known = |monitor: &mut Monitor, on| monitor.observe([("pump", Value::Bool(on))]).unwrap().known()[0];
    let [mut first, mut second] = [Engine::Symbolic, Engine::Auto].map(|engine| pump(&with(engine)));
    let mut third = pump(&with(Engine::Sat));
    shareable(&first);
    for on in [false, false, false, false, true, true] {
        let expected = known(&mut first, on);
        assert_eq!([known(&mut second, on), known(&mut third, on)], [expected; 2]);
    }
    drop(first);
    let small = std::thread::Builder::new().stack_size(64 << 10);
    let last = small.spawn(move || [known(&mut second, true), known(&mut third, true)]);
    assert_eq!(last.unwrap().join().unwrap(), [Some(true); 2]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_waiting_monitor_holds_no_deep_stack() {
    let folder = Scratch::with_examples();
    let mut child = folder.command(&PUMP).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b"pump\n0\n").unwrap();
    output.next().unwrap().unwrap();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB")).unwrap();
    assert!(size.trim().parse::<u64>().unwrap() < 1 << 20, "{size} kB of addresses");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn runs_take_over_when_estimates_are_out_of_memory() {
    // Once `i` goes unread, each `y` is a tangled function of its last 40 values.
    let mut model = String::from(
        "MODULE main VAR x : array 0..39 of boolean; y : array 0..39 of boolean; f : boolean; i : boolean;\n\
         ASSIGN init(f) := FALSE; next(f) := f ? TRUE : {TRUE, FALSE};\n",
    );
    for k in 0..40 {
        let [a, b, c, d] = [7, 11, 13, 17].map(|factor| (k * k * factor + k + factor) % 37);
        let before = if k == 0 { "i".to_owned() } else { format!("x[{}]", k - 1) };
        model += &format!("init(x[{k}]) := FALSE; next(x[{k}]) := {before}; init(y[{k}]) := FALSE;\n");
        model += &format!("next(y[{k}]) := (x[{a}] & x[{b}]) xor x[{c}] xor x[{d}];\n");
    }
    let clauses: Vec<String> = (0..40).map(|k| format!("(y[{k}] | y[{}])", (7 * k + 3) % 40)).collect();
    model += &format!("DEFINE o := f & {};\nAGENT g OBSERVES o, i;\n", clauses.join(" & "));
    let log = format!("o,i\n{}{}", "0,0\n".repeat(50), "0,\n".repeat(60));
    let folder = Scratch::with(&[("m.smv", model), ("log.csv", log)]);
    let line = "monitor m.smv --fault f --log log.csv --memory-limit 48M -vv \
        --tune monitor_rival_share=0 --tune monitor_stalled_rival_share=0";
    let output = folder.command(&line.split_whitespace().collect::<Vec<_>>()).output().unwrap();
    let [answers, notes] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success() && notes.contains("with SAT, for lack of space"), "{notes}");
    assert_eq!(answers.lines().last(), Some("step 110: O f is not known"));
}

#[test]
fn answers_stay_right_when_the_cache_is_emptied() {
    // Each entry leads to a new estimate, and there are more of those than a monitor remembers.
    let model =
        "MODULE main VAR n : unsigned word[16]; INIT n = 0ud16_0 ASSIGN next(n) := n + 0ud16_1; AGENT a OBSERVES;";
    let problem = Loader::new().text("m.smv", model).formula("n[1:0] = 0ud2_0").load().unwrap();
    let mut monitor = Monitor::new(&problem, &Question::default(), &Options::default()).unwrap();
    for count in 0..33_000 {
        assert_eq!(monitor.observe([]).unwrap().known(), [Some(count % 4 == 0)], "{count}");
    }
}
