//! `export`: the AIGER circuit of a question.

use std::fmt::Write;
use std::sync::atomic::Ordering;

use kmtl::export::Format;
use kmtl::{Loader, Options, Problem, Verdict};

use crate::sat::LATE_ALARM;
use crate::util::Scratch;

/// It counts up to 3, where it stays if `stops`.
const COUNTER: &str = "MODULE main
VAR n : 0..3; FROZENVAR stops : boolean;
ASSIGN init(n) := 0; next(n) := n < 3 ? n + 1 : stops ? 3 : 0;
AGENT a OBSERVES n = 0;
";

fn problem(model: &str, formula: &str) -> Problem {
    Loader::new().text("m.smv", model).formula(formula).load().unwrap()
}

fn holds(model: &str, formula: &str) -> bool {
    problem(model, formula).check(&Options::default()).unwrap().outcomes[0].verdict == Verdict::Holds
}

fn file(problem: &Problem, format: Format) -> Vec<u8> {
    let mut file = Vec::new();
    problem.export().unwrap().write(format, &mut file).unwrap();
    file
}

/// A text file, read back. Each row is one line of numbers.
struct Aag {
    inputs: Vec<Vec<u32>>,
    latches: Vec<Vec<u32>>,
    safety: bool,
    conditions: Vec<Vec<u32>>,
    ands: Vec<Vec<u32>>,
    /// Each name with the literal that has it.
    symbols: Vec<(String, u32)>,
}

impl Aag {
    fn of(problem: &Problem) -> Aag {
        let text = String::from_utf8(file(problem, Format::Ascii)).unwrap();
        let mut lines = text.strip_prefix("aag ").unwrap().lines();
        let mut rows = |count: u32| -> Vec<Vec<u32>> {
            let row = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
            lines.by_ref().take(count as usize).map(row).collect()
        };
        let header = rows(1).remove(0);
        let (inputs, latches, safety) = (rows(header[1]), rows(header[2]), header[5] == 1);
        let count = if safety { 1 } else { rows(1)[0][0] };
        let (conditions, ands, mut symbols) = (rows(count), rows(header[4]), Vec::new());
        for (kind, rows) in [('i', &inputs), ('l', &latches)] {
            for (index, row) in rows.iter().enumerate() {
                let names = lines.next().unwrap().strip_prefix(&format!("{kind}{index} ")).unwrap();
                for name in names.split(' ') {
                    symbols.push((name.trim_start_matches('!').to_owned(), row[0] ^ u32::from(name.starts_with('!'))));
                }
            }
        }
        assert_eq!(lines.next(), Some("c"));
        Aag { inputs, latches, safety, conditions, ands, symbols }
    }

    /// The circuit as a model, in which `l7` is literal 7.
    fn smv(&self) -> String {
        let mut text = String::from("MODULE main DEFINE l0 := FALSE; l1 := TRUE;\n");
        for row in self.inputs.iter().chain(&self.latches) {
            writeln!(text, "VAR l{0} : boolean; DEFINE l{1} := !l{0};", row[0], row[0] + 1).unwrap();
        }
        for row in &self.latches {
            writeln!(text, "ASSIGN init(l{0}) := FALSE; next(l{0}) := l{1};", row[0], row[1]).unwrap();
        }
        for row in &self.ands {
            writeln!(text, "DEFINE l{0} := l{1} & l{2}; l{3} := !l{0};", row[0], row[1], row[2], row[0] + 1).unwrap();
        }
        text
    }

    fn has_no_run(&self) -> bool {
        let operator = if self.safety { "F" } else { "G F" };
        let conditions: Vec<String> = self.conditions.iter().map(|row| format!("({operator} l{})", row[0])).collect();
        holds(&self.smv(), &format!("!({})", conditions.join(" & ")))
    }

    fn named(&self, name: &str) -> String {
        let symbol = self.symbols.iter().find(|symbol| symbol.0 == name);
        format!("l{}", symbol.unwrap_or_else(|| panic!("no `{name}` in {:?}", self.symbols)).1)
    }
}

#[test]
fn a_circuit_has_a_run_exactly_if_the_property_fails() {
    let formulas = [
        ("F G n = 3", false),
        ("stops -> F G n = 3", true),
        ("G F n = 0 -> G !stops", true),
        ("G F n = 3 -> G !stops", false),
        ("G n < 3 -> X n = 2", true),
        ("G !stops -> X n = 2", false),
        ("F n = 3 | G n = 0", true),
        ("G F n = 0 -> G (n = 3 -> K[a] O n = 3)", true),
        ("G F n = 3 -> G (stops -> F[0,2] K[a] stops)", false),
        ("G (stops -> F[0,4] K[a] stops)", true),
    ];
    for (formula, expected) in formulas {
        let aag = Aag::of(&problem(COUNTER, formula));
        assert_eq!((holds(COUNTER, formula), aag.has_no_run()), (expected, expected), "{formula}");
    }
}

#[test]
fn the_symbols_spell_the_run_of_the_model() {
    let model = "MODULE main
VAR n : 5..8; s : {up, down}; coin : boolean; IVAR go : boolean; FROZENVAR k : boolean;
ASSIGN init(n) := 6; next(n) := go & n < 8 ? n + 1 : n; init(s) := down; next(s) := k & coin ? up : s;";
    let aag = Aag::of(&problem(model, "G !(n = 8 & s = up)"));
    let [low, high, down, go, k] = ["n[0]", "n[1]", "s[0]", "go[0]", "k[0]"].map(|name| aag.named(name));
    let starts = format!("{low} & !{high} & {down} & ({} <-> X {k})", aag.named("init(k[0])"));
    let steps = format!("G ({low} & !{high} -> ({go} <-> X (!{low} & {high})))");
    let fails = format!("G (l{} <-> {low} & {high} & !{down})", aag.conditions[0][0]);
    assert!(holds(&aag.smv(), &format!("{starts} & {steps} & {fails}")));

    Aag::of(&problem(COUNTER, "G (stops -> F[0,3] K[a] stops | n = 1)")).named("@alternative1.n[0]");
}

#[test]
fn the_binary_format_has_the_gates_of_the_text() {
    let model = "MODULE main VAR a : unsigned word[12]; ASSIGN init(a) := 0ud12_3; next(a) := a * a + 0ud12_1;";
    let problem = problem(model, "G a != 0ud12_7");
    let (aag, binary) = (Aag::of(&problem), file(&problem, Format::Binary));
    let mut bytes = binary.splitn(aag.latches.len() + 3, |&byte| byte == b'\n').last().unwrap().iter();
    let mut delta = || {
        let length = bytes.clone().position(|byte| *byte < 0x80).unwrap() + 1;
        bytes.by_ref().take(length).enumerate().map(|(place, byte)| u32::from(byte & 0x7f) << (7 * place)).sum::<u32>()
    };
    assert!(aag.ands.iter().any(|row| row[0] - row[1] > 0x7f));
    aag.ands.iter().for_each(|row| assert_eq!([delta(), delta()], [row[0] - row[1], row[1] - row[2]]));
}

#[test]
fn an_export_can_be_cancelled() {
    let options = Options::default();
    let problem = problem(COUNTER, "F G n = 3");
    assert!(!problem.export_with(&options).unwrap().is_safety());
    options.cancel.store(true, Ordering::Relaxed);
    assert!(problem.export_with(&options).err().unwrap().to_string().contains("interrupted"));
}

#[test]
fn export_writes_a_bad_state_or_a_justice_property_and_says_what_it_proves() {
    let scratch = Scratch::with(&[("m.smv", LATE_ALARM)]);
    let export = |question: &[&str], file: &str| {
        let run = scratch.run(&[&["export", "m.smv", "--output", file], question].concat());
        let text = String::from_utf8_lossy(&std::fs::read(scratch.path().join(file)).unwrap()).into_owned();
        assert!(run.status == 0 && text.ends_with(&format!("c\n{}", run.stdout)), "{run:?}");
        (text.lines().next().unwrap().split(' ').map(str::to_owned).collect::<Vec<_>>(), run.stdout)
    };
    let (header, meaning) = export(&["--fault", "s = broken", "--delay", "2"], "safe.aig");
    assert_eq!((&header[0][..], &header[6..]), ("aig", &["1".to_owned()][..]));
    assert!(meaning.contains("reachable, the property holds.") && meaning.contains("provided that"), "{meaning}");
    let (header, meaning) = export(&["--formula", "G F s = sound"], "live.aag");
    assert_eq!((&header[0][..], header[6..].join(" ")), ("aag", "0 0 1".to_owned()));
    assert!(meaning.ends_with("If it has one, the property fails.\n"), "{meaning}");
}

#[test]
fn export_refuses_what_has_no_circuit() {
    let scratch = Scratch::with_examples();
    let export = |arguments: &[&str]| scratch.run(&[&["export", "examples/pump.smv"], arguments].concat());
    export(&["--output", "a.aig"]).assert_refused("3 properties");
    export(&["--property", "at_once", "--output", "a.txt"]).assert_refused(".aig or .aag");
    export(&["--property", "best_alarm", "--output", "a.aig"]).assert_refused("subsets");
    export(&["--formula", "AG pump", "--output", "a.aig"]).assert_refused("CTL");
    export(&["--property", "at_once", "--output", "missing/a.aig"]).assert_refused("missing");
    assert!(!scratch.path().join("a.aig").exists());
}
