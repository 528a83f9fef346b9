//! Runs the binary in a scratch folder.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_kmtl");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The flags for each engine and encoding.
pub const ENGINES: [&[&str]; 4] = [&[], &["--observer", "bits"], &["--observer", "index"], &["--engine", "explicit"]];

/// A folder that is removed afterwards.
pub struct Scratch(TempDir);

impl Scratch {
    /// A folder with these names and contents.
    pub fn with<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Scratch {
        let scratch = Scratch(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| std::fs::write(scratch.path().join(name), content).unwrap());
        scratch
    }

    /// A folder with a copy of `examples/`.
    pub fn with_examples() -> Scratch {
        let scratch = Scratch::with::<&str>(&[]);
        let copy = scratch.path().join("examples");
        std::fs::create_dir(&copy).unwrap();
        for entry in Path::new(ROOT).join("examples").read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), copy.join(entry.file_name())).unwrap();
        }
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(self.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// The JSON results of a command, on which all engines must agree in verdicts, delays and exit status.
    pub fn on_all_engines(&self, arguments: &[&str]) -> Run {
        let [first, others @ ..] = ENGINES.map(|engine| self.run(&[arguments, engine, &["--json"]].concat()));
        for (other, engine) in others.iter().zip(&ENGINES[1..]) {
            let gist = |run: &Run| (run.status, run.verdicts(), run.field("min_delay"));
            assert_eq!(gist(other), gist(&first), "{arguments:?} {engine:?}");
        }
        // The SAT engine may decline a property, and say so. What it does decide must agree.
        let sat = self.run(&[arguments, &["--engine", "sat", "--json"]].concat());
        let [own, expected] = [&sat, &first].map(|run| run.verdicts().into_iter().zip(run.field("min_delay")));
        for ((own, expected), reason) in own.zip(expected).zip(sat.field("reason")) {
            let declined = own.0 == "unknown" && reason.as_str().unwrap().contains("the SAT engine cannot decide it");
            assert!(declined || own == expected, "{arguments:?} {sat:?}");
        }
        first
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let status = output.status.code().unwrap_or_else(|| panic!("killed: {output:?}"));
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status, stdout, stderr }
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {self:?}"))
    }

    /// One key of each result.
    pub fn field(&self, key: &str) -> Vec<Value> {
        self.json()["results"].as_array().unwrap().iter().map(|result| result[key].clone()).collect()
    }

    pub fn verdicts(&self) -> Vec<String> {
        self.field("verdict").iter().map(|verdict| verdict.as_str().unwrap().to_owned()).collect()
    }

    /// Asserts a refusal whose message has `words`.
    #[track_caller]
    pub fn assert_refused(&self, words: &str) {
        assert!(self.status == 2 && self.stdout.is_empty() && self.stderr.contains(words), "no `{words}` in {self:?}");
    }
}
