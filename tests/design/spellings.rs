//! Random logs, each written in all accepted spellings. The monitor must read the values that were written.

use fastrand::Rng;
use kmtl::monitor::{Monitor, Question};
use kmtl::{Loader, Options};

const PANEL: &str = "MODULE part VAR mode : {idle, busy};
MODULE main
VAR lit : boolean; level : -3..200; unit : part; code : unsigned word[70]; v : array -1..1 of boolean;
AGENT plc OBSERVES lit, level, unit.mode, code, v[-1], v[1];";
const SENSORS: [&str; 6] = ["lit", "level", "unit.mode", "code", "v[-1]", "v[1]"];
/// Each sensor has one of two values here, and its formula is true for the second.
const FORMULAS: [&str; 6] =
    ["lit", "level = 120", "unit.mode = busy", "code = 0ud70_590295810358705651713", "v[-1]", "v[1]"];
const BOOLEAN: [&[&str]; 2] =
    [&["false", "0", "0.0", "FALSE", "no", "Off"], &["true", "1", "1.0", "True", "YES", "on"]];
const VALUES: [[&[&str]; 2]; 6] = [
    BOOLEAN,
    [&["-3", "-3.0", "-3E+00", "\u{2212}3"], &["120", "+120", "120.00", "1.20E+02", "0x78"]],
    [&["idle", "IDLE"], &["busy", "Busy"]],
    [
        &["590295810358705651712", "0x200000000000000000"],
        &["590295810358705651713", "0uh70_200000000000000001", "0ud70_590295810358705651713"],
    ],
    BOOLEAN,
    BOOLEAN,
];
const NOTES: [&str; 6] = ["", "10:00", "#N/A", "#DIV/0!", "a, \"b\"; c\td|e", "two\n\n# lines"];
const REMARKS: [&str; 4] = ["# lunch", "// cover off,\"open", "#", "  # shift change,,;;"];

type Entry = [Option<bool>; 6];

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

fn spell(random: &mut Rng, sensor: usize, value: bool) -> &'static str {
    pick(random, VALUES[sensor][usize::from(value)])
}

fn record(random: &mut Rng, cells: &[&str], delimiter: &str) -> String {
    let write = |cell: &&str| match random.u8(..4) {
        choice if choice == 0 || cell.contains([',', '\n']) => format!("\"{}\"", cell.replace('"', "\"\"")),
        1 => format!(" {cell} "),
        _ => (*cell).to_owned(),
    };
    cells.iter().map(write).collect::<Vec<_>>().join(delimiter)
}

/// The lines above the entries, and a text for each entry. Column 6 is for notes.
fn table(random: &mut Rng, log: &[Entry], delimiter: &str) -> (String, Vec<String>) {
    let mut columns: Vec<usize> = (0..random.usize(6..8)).collect();
    random.shuffle(&mut columns);
    let note = pick(random, &["note", "time\n(s)"]);
    let names: Vec<&str> = columns.iter().map(|&column| *SENSORS.get(column).unwrap_or(&note)).collect();
    let mut header = record(random, &names, delimiter);
    if random.bool() {
        header = header.to_uppercase();
    }
    let title = pick(random, &["", "Shift report\n\n", "# lit,level,unit.mode,code,v[-1],v[1],was\n", "# "]);
    let title = if title == "# " && header.contains(['\n', '"']) { "" } else { title };
    let row = |entry: &Entry| {
        let cell = |&column: &usize| match entry.get(column) {
            Some(&Some(value)) => spell(random, column, value),
            Some(None) => pick(random, &["", "null", "NULL"]),
            None => pick(random, &NOTES),
        };
        let cells: Vec<&str> = columns.iter().map(cell).collect();
        record(random, &cells, delimiter)
    };
    (format!("{title}{header}\n"), log.iter().map(row).collect())
}

fn object(random: &mut Rng, entry: &Entry) -> String {
    let mut json = |sensor: usize| match entry[sensor].map(|value| spell(random, sensor, value)) {
        Some(text) if serde_json::from_str::<serde_json::Value>(text).is_ok() && random.bool() => text.to_owned(),
        Some(text) => format!("\"{text}\""),
        None => pick(random, &["null", "\"\""]).to_owned(),
    };
    let values: Vec<String> = (0..6).map(&mut json).collect();
    let mut members: Vec<String> =
        (0..6).map(|sensor| format!("\"{}\": {}", SENSORS[sensor], values[sensor])).collect();
    if random.bool() {
        members.splice(4.., [format!("\"v\": [{}, {}, {}]", values[4], random.bool(), values[5])]);
    }
    if random.bool() {
        members[2] = format!("\"unit\": {{\"mode\": {}}}", values[2]);
    }
    members.retain(|member| !member.ends_with("null") || random.bool());
    members.push(format!("\"note\": {}", pick(random, &["NaN", "-Infinity", "1e999", "{\"lit\": 7}", "\"NaN \\\"\""])));
    random.shuffle(&mut members);
    format!("{{{}}}", members.join(", "))
}

/// The entries with blank lines and comments between them, and the lines of the entries that were commented out.
fn interleave(random: &mut Rng, mut text: String, entries: &[String]) -> (String, Vec<usize>) {
    let mut disabled = Vec::new();
    for entry in entries {
        text += &format!("{entry}\n");
        match random.u8(..6) {
            0 => text += pick(random, &["\n", " \n"]),
            1 => text += &format!("{}\n", pick(random, &REMARKS)),
            2 if !entry.contains('\n') => {
                disabled.push(text.lines().count() + 1);
                text += &format!("{}{entry}\n", pick(random, &["# ", "//"]));
            }
            _ => {}
        }
    }
    (text, disabled)
}

fn encodings(random: &mut Rng, text: &str) -> [Vec<u8>; 3] {
    let text = if random.bool() { text } else { text.strip_suffix('\n').unwrap() };
    let text =
        format!("{}{}", pick(random, &["", "\u{feff}"]), text.replace('\n', pick(random, &["\n", "\r\n", "\r"])));
    let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [wide(u16::to_le_bytes), wide(u16::to_be_bytes), text.into_bytes()]
}

fn follow(monitor: &mut Monitor, bytes: &[u8], text: &str) -> (Vec<Vec<Option<bool>>>, Vec<String>) {
    let (mut log, mut known) = (monitor.log("log", bytes, None), Vec::new());
    while let Some(step) = monitor.advance(&mut log).unwrap_or_else(|stop| panic!("{stop}\n{text}")) {
        known.push(step.known().to_vec());
    }
    (known, log.warnings())
}

#[test]
fn every_spelling_of_a_log_gives_its_values() {
    let loader = FORMULAS.into_iter().fold(Loader::new().text("m.smv", PANEL), Loader::formula);
    let mut monitor = Monitor::new(&loader.load().unwrap(), &Question::default(), &Options::default()).unwrap();
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut entry = || {
            let sure = random.usize(..6);
            std::array::from_fn(|sensor| (sensor == sure || random.u8(..4) > 0).then(|| random.bool()))
        };
        let log: Vec<Entry> = (0..1 + seed % 7).map(|_| entry()).collect();
        let mut formats = [",", ";", "\t", "|"].map(|delimiter| table(random, &log, delimiter)).to_vec();
        formats.push(("// panel 4\n".to_owned(), log.iter().map(|entry| object(random, entry)).collect()));
        for (head, entries) in formats {
            let (text, disabled) = interleave(random, head, &entries);
            for bytes in encodings(random, &text) {
                let (known, warnings) = follow(&mut monitor, &bytes, &text);
                assert_eq!(known, log, "seed {seed}:\n{text}");
                for line in &disabled {
                    let start = format!("log:{line}: this looks like");
                    assert!(warnings.iter().any(|warning| warning.starts_with(&start)), "{start}\n{text}");
                }
            }
        }
    }
}

#[test]
fn every_spelling_of_events_gives_them() {
    const EVENTS: [&str; 2] = ["ping", "pong"];
    let loader = Loader::new().text("m.fsm", "1\n\ns 0 2\nping s c o\npong s c o\n");
    let problem = EVENTS.into_iter().fold(loader, Loader::formula).load().unwrap();
    let mut monitor = Monitor::new(&problem, &Question::default(), &Options::default()).unwrap();
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let log: Vec<usize> = (0..1 + seed % 7).map(|_| random.usize(..2)).collect();
        let plain: String = log.iter().map(|&event| format!("{}\n", EVENTS[event])).collect();
        let expected = follow(&mut monitor, plain.as_bytes(), &plain).0;
        assert!(expected.len() == log.len() && expected.iter().zip(&log).all(|(known, &at)| known[at] != Some(false)));
        for (head, entries) in [
            ("# events\n", ["PING", " \"pong\" "]),
            ("Line 4 report\ntime;Event\n", ["1;ping", "#N/A;\"pong\""]),
            ("event\n", EVENTS),
            ("pong,ping\n", ["0,1", "yes,"]),
            ("", ["{\"event\": \"ping\", \"t\": 1}", "{\"ping\": false, \"pong\": 1}"]),
            ("", ["{\"ping\": true, \"event\": null}", "{\"@event\": \"pong\"}"]),
        ] {
            let entries: Vec<String> = log.iter().map(|&event| entries[event].to_owned()).collect();
            let text = interleave(random, head.to_owned(), &entries).0;
            for bytes in encodings(random, &text) {
                assert_eq!(follow(&mut monitor, &bytes, &text).0, expected, "seed {seed}:\n{text}");
            }
        }
    }
}
