//! Sensors and monitors, through the binary and the library. `src/crosscheck` compares them with the definitions.

mod exports;
mod logs;
mod monitor;
mod sensors;
mod spellings;

use std::io::Write;
use std::process::Stdio;

use crate::util::{Run, Scratch};

/// Runs a command with `input` on its standard input.
fn fed(folder: &Scratch, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = folder.command(arguments);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child.wait_with_output().unwrap().into()
}

/// For each line that `monitor --json` has printed: `t`, `f` or `?` for the first formula, or `!` for impossible.
fn answers(run: &Run) -> String {
    let letter = |(number, line): (u64, &str)| {
        let line: serde_json::Value = serde_json::from_str(line).unwrap_or_else(|_| panic!("no JSON: {run:?}"));
        assert_eq!(line["step"], number);
        match line["known"]["formula_1"].as_bool() {
            _ if line["impossible"] == true => '!',
            Some(true) => 't',
            Some(false) => 'f',
            None => '?',
        }
    };
    (1..).zip(run.stdout.lines()).map(letter).collect()
}
