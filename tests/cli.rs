//! The command line: flags, exit status, budgets, signals and terminals.

use std::process::Stdio;

use crate::util::{Run, Scratch};

const PUMP: &str = "examples/pump.smv";

/// Amounts to factoring a number of 96 bits.
const FACTORS: &str = "G extend(a, 48) * extend(b, 48) != 0uh96_c3a5c85c97cb3127b492b66f";

/// Between two easy properties stands one that is out of reach for `engine`.
fn hard_for(engine: &str) -> Scratch {
    let hard = if engine == "explicit" { "G (a = b -> X Y a = b)" } else { FACTORS };
    let model = format!(
        "MODULE main
        VAR a : word[48]; b : word[48]; tick : boolean;
        ASSIGN init(tick) := FALSE; next(tick) := !tick;
        LTLSPEC NAME before := G F tick
        LTLSPEC NAME hard := {hard}
        LTLSPEC NAME after := G (tick -> X !tick)"
    );
    Scratch::with(&[("m.smv", model)])
}

#[test]
fn the_exit_status_tells_the_verdicts() {
    let examples = Scratch::with_examples();
    assert_eq!(examples.run(&["check", PUMP]).status, 1);
    assert_eq!(examples.run(&["check", PUMP, "--property", "detected", "--property", "best_alarm"]).status, 0);
    examples.run(&["check", PUMP, "--property", "detcted"]).assert_refused("did you mean `detected`");
    examples.run(&["check", "examples/press.fsm"]).assert_refused("nothing to check");
    examples.run(&["check", PUMP, "--memory-limit", "4"]).assert_refused("at least 1M");
    examples.run(&["check", PUMP, "--jobs", "0"]).assert_refused("--jobs");
    examples.run(&["check", PUMP, "--html", "no/such/folder.html"]).assert_refused("cannot write no/such/folder.html");
    examples.run(&["check"]).assert_refused("FILE");
}

#[test]
fn sizes_and_times_are_read_as_people_type_them() {
    let folder = Scratch::with(&[("m.smv", "MODULE main INVARSPEC TRUE")]);
    let status = |flag: &str, value: &str| folder.run(&["check", "m.smv", "--list", &format!("{flag}={value}")]).status;
    // The least size is 1M, so those on either side of it show what each unit is worth.
    for size in ["1.5G", "1536 MB", "1.5GiB", "1m", "1024K", "1048576", "0.001G", "0.000001T"] {
        assert_eq!(status("--memory-limit", size), 0, "{size}");
    }
    for size in ["", "G", "4", "-1G", "4X", "inf", "4é", "1023K", "1048575", "0.0009G", "0.0000009T"] {
        assert_eq!(status("--memory-limit", size), 2, "{size}");
    }
    assert_eq!(["0.5", "60s", "1e300"].map(|time| status("--timeout", time)), [0; 3]);
    assert_eq!(["", "0", "-1", "NaN", "1m"].map(|time| status("--timeout", time)), [2; 5]);
    assert_eq!(folder.run(&["check", "m.smv", "--timeout", "1e300"]).status, 0);
}

#[test]
fn the_listed_names_split_a_run() {
    let examples = Scratch::with_examples();
    let names = examples.run(&["check", PUMP, "--list"]).stdout;
    assert_eq!(names, "detected\nbest_alarm\nat_once\n");
    let parts = names.lines().map(|name| examples.run(&["check", PUMP, "-q", "--property", name]).stdout);
    assert_eq!(parts.collect::<String>(), examples.run(&["check", PUMP, "-q"]).stdout);
    let listed = examples.run(&["check", PUMP, "--list", "--json"]).json();
    assert_eq!(listed["properties"][2]["formula"], "G (leak -> K[plc] leak)");
}

#[test]
fn json_and_html_go_with_every_command() {
    let examples = Scratch::with_examples();
    for command in [&["check"][..], &["diagnose", "--fault", "leak"], &["opacity", "--secret", "leak"], &["info"]] {
        let page = format!("{}.html", command[0]);
        let run = examples.run(&[command, &[PUMP, "--json", "-vv", "--html", &page]].concat());
        assert_eq!(run.json()["warnings"], serde_json::json!([]));
        let page = std::fs::read_to_string(examples.path().join(page)).unwrap();
        assert!(page.to_lowercase().starts_with("<!doctype html>"), "{page}");
    }
}

#[test]
fn a_budget_leaves_one_property_unknown_and_the_others_run() {
    for engine in ["symbolic", "explicit"] {
        for (limit, cause) in [(["--timeout", "1"], "time"), (["--memory-limit", "32M"], "memory")] {
            let run = hard_for(engine)
                .run(&[&["check", "m.smv", "--json", "--jobs", "1", "--engine", engine], &limit[..]].concat());
            assert_eq!(run.verdicts(), ["holds", "unknown", "holds"], "{engine} {limit:?}");
            assert!(run.field("reason")[1].as_str().unwrap().contains(cause), "{run:?}");
            assert_eq!(run.status, 3);
        }
    }
}

#[test]
fn a_failure_outranks_an_unknown() {
    let run = hard_for("symbolic").run(&[
        "check",
        "m.smv",
        "--json",
        "--timeout",
        "1",
        "--formula",
        "G tick",
        "--formula",
        FACTORS,
    ]);
    assert_eq!((run.status, run.verdicts()), (1, vec!["fails".to_owned(), "unknown".to_owned()]));
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_results_so_far() {
    use std::io::{BufRead, BufReader};

    for (engine, signal) in [("symbolic", "-INT"), ("explicit", "-TERM")] {
        let model = hard_for(engine);
        let mut command =
            model.command(&["check", "m.smv", "--json", "-vv", "--jobs", "1", "--timeout", "60", "--engine", engine]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("working on hard")));
        crate::lost_work::signal(&child, signal);
        log.for_each(drop);
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.verdicts(), ["holds", "unknown", "unknown"], "{engine}");
        assert!(run.field("reason")[1].as_str().unwrap().contains("interrupted"), "{run:?}");
        assert_eq!(run.status, 3);
    }
}

#[test]
fn a_closed_pipe_is_silent() {
    let examples = Scratch::with_examples();
    for (arguments, status) in
        [(&["check", PUMP][..], 1), (&["info", PUMP], 0), (&["completions", "zsh"], 0), (&["--help"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(examples.command(arguments).stdout(writer).output().unwrap());
        assert_eq!((run.status, run.stderr.as_str()), (status, ""), "{arguments:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn colour_and_progress_are_for_terminals_only() {
    let model = hard_for("symbolic");
    let on_terminal = |prefix: &str, flags: &str| {
        let line = format!("TERM=xterm {prefix} '{}' check m.smv {flags}", crate::util::BINARY);
        let mut script = std::process::Command::new("script");
        script.args(["-qec", &line, "/dev/null"]).env_remove("NO_COLOR").current_dir(model.path());
        Run::from(script.output().unwrap()).stdout
    };
    let quick = on_terminal("", "--property before");
    assert!(quick.contains("\x1b[32mholds"), "{quick:?}");
    assert!(on_terminal("NO_COLOR=1", "--property before -q").starts_with("before: holds"));
    let slow = on_terminal("NO_COLOR=1", "--property hard --timeout 2");
    assert!(slow.contains(" s] hard: ") && slow.contains("\r\x1b[Khard: unknown"), "{slow:?}");
    let piped = model.run(&["check", "m.smv", "--property", "hard", "--timeout", "1"]);
    assert!(!piped.stdout.contains('\x1b') && piped.stderr.is_empty(), "{piped:?}");
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Scratch::with::<&str>(&[]).run(&["completions", shell]).stdout;
        assert!(script.contains("diagnose") && script.contains("memory-limit"), "{shell}");
    }
}
