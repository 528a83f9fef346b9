//! No output replaces an input, and a signal keeps the results so far.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::util::{Run, Scratch};

const FILES: [(&str, &str); 5] = [
    ("m.smv", "#include \"top.h\"\nMODULE main VAR x : boolean; AGENT a OBSERVES x;"),
    ("top.h", "\n"),
    ("p.kmtl", "KMTLSPEC G (x | !x)"),
    ("m.ord", "x"),
    ("l.csv", "x\n1\n"),
];
const INPUTS: [&str; 4] = ["m.smv", "p.kmtl", "--order", "m.ord"];

pub fn signal(child: &Child, name: &str) {
    assert!(Command::new("kill").args([name, &child.id().to_string()]).status().unwrap().success());
}

#[track_caller]
fn assert_untouched(folder: &Scratch) {
    for (name, text) in FILES {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Scratch::with(&FILES);
    for (command, end) in [
        (&["check", "--html"][..], "check"),
        (&["info", "--html"], "info"),
        (&["diagnose", "--fault", "x", "--html"], "diagnose"),
        (&["opacity", "--secret", "x", "--html"], "opacity"),
        (&["sensors", "--fault", "x", "--html"], "sensors"),
        (&["monitor", "--fault", "x", "--export"], "smv"),
        (&["export", "--output"], "aag"),
    ] {
        for (input, _) in &FILES[..4] {
            let (soft, hard) = (format!("soft-{input}.{end}"), format!("./hard-{input}.{end}"));
            std::os::unix::fs::symlink(input, folder.path().join(&soft)).unwrap();
            fs::hard_link(folder.path().join(input), folder.path().join(&hard)).unwrap();
            for output in [soft, hard] {
                let run = folder.run(&[command, &[&output], &INPUTS].concat());
                run.assert_refused(&format!("{output} would overwrite the input {input}"));
            }
        }
    }
    assert_untouched(&folder);
}

#[test]
fn standard_output_goes_to_no_input_and_to_no_other_output() {
    let folder = Scratch::with(&FILES);
    let appending = |name| File::options().append(true).create(true).open(folder.path().join(name)).unwrap();
    for (command, target) in [
        (&["check"][..], "p.kmtl"),
        (&["check", "--html", "page"], "page"),
        (&["monitor", "--fault", "x", "--log", "l.csv"], "l.csv"),
        (&["monitor", "--fault", "x"], "l.csv"),
    ] {
        let mut command = folder.command(&[command, &INPUTS].concat());
        command.stdin(File::open(folder.path().join("l.csv")).unwrap()).stdout(appending(target));
        Run::from(command.output().unwrap()).assert_refused("would overwrite");
    }
    assert_untouched(&folder);
    let piped = folder.run(&[&["check", "--html", "/dev/stdout"][..], &INPUTS].concat());
    assert!(piped.status == 0 && piped.stdout.contains("</html>"), "{piped:?}");
}

#[test]
fn a_signal_ends_a_monitor_that_waits_for_input() {
    for name in ["-INT", "-TERM"] {
        let folder = Scratch::with(&FILES);
        let mut command = folder.command(&["monitor", "m.smv", "--formula", "x", "--json"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"x\n1\n#0\n0").unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(answers.next().unwrap().unwrap(), "{\"step\": 1, \"known\": {\"formula_1\": true}}");
        signal(&child, name);
        assert_eq!(answers.count(), 0, "a line without its end is no entry");
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(run.status == 3 && run.stderr.contains("<stdin>:3: ") && run.stderr.contains("interrupted"), "{run:?}");
    }
}

#[test]
fn a_signal_ends_a_command_that_waits_for_its_model() {
    let folder = Scratch::with::<&str>(&[]);
    let pipe = folder.path().join("m.smv");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let child = folder.command(&["check", "m.smv"]).stderr(Stdio::piped()).spawn().unwrap();
    // This returns once the command has opened the other end.
    let _writer = File::create(pipe).unwrap();
    signal(&child, "-TERM");
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, run.stderr.as_str()), (3, "unknown: interrupted\n"));
}
