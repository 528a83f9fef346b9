//! Logs as people save them.

use super::{answers, fed};
use crate::util::{Run, Scratch};

/// The agent sees all, and the formula is true for just one reading.
const PANEL: &str = "MODULE main
VAR lit : boolean; level : -3..200; mode : {idle, busy}; code : unsigned word[8];
AGENT plc OBSERVES lit, level, mode, code;";
const FORMULA: &str = "lit & level = 120 & mode = busy & code = 0ud8_10";
const PLAIN: &str = "lit,level,mode,code\nFALSE,-3,idle,0\nTRUE,120,busy,10\n";

fn follow(log: impl AsRef<[u8]>) -> Run {
    fed(&Scratch::with(&[("m.smv", PANEL)]), &["monitor", "m.smv", "--formula", FORMULA, "--json"], log)
}

#[track_caller]
fn assert_like_plain(log: impl AsRef<[u8]>) {
    let run = follow(&log);
    let context = String::from_utf8_lossy(log.as_ref());
    assert_eq!((answers(&run).as_str(), run.status, run.stderr.as_str()), ("ft", 0, ""), "{context}");
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let objects =
        "{\"lit\": false, \"level\": -3}\n{\"lit\": true, \"level\": 120, \"mode\": \"busy\", \"code\": 10}\n";
    for text in [PLAIN, objects] {
        for end in ["\n", "\r\n", "\r", "\n\n", "\r\n \r\n"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", text.trim_end().replace('\n', end));
                assert_like_plain(&text);
                assert_like_plain(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
                assert_like_plain(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
            }
        }
    }
    assert_like_plain(b"\xb0C,lit,level,mode,code\n\xb1,0,-3,idle,0\n\xb1,1,120,busy,10\n");
}

#[test]
fn separators_columns_and_spellings_do_not_matter() {
    for separator in [";", "\t", "|", " , "] {
        assert_like_plain(PLAIN.replace(',', separator));
    }
    for log in [
        "code,note,mode,level,lit\n0,\"a, \"\"b\"\"\nc\",idle,-3,0\n10,,busy,120,1\n",
        "\"Lit\",\"LEVEL\",\"mode\",\"code\"\n\"false\",\"-3\",\"idle\",\"0\"\nTrue,+120,BUSY,0x0a\n",
        "lit;level;mode;code\nno;-3,0;idle;0ud8_0\nyes;120,00;busy;0ub8_00001010\n",
        "lit,level,mode,code\n0.0,-3E+00,idle,0\n1.0,1.20E+02,busy,1e1\n",
        "Shift report\n\n# panel 4\nlit,level,mode,code,\n0,-3,idle,0,\n# lunch\nlit,level,mode,code,\n1,120,busy,10,\n",
        "// panel 4\n{\"lit\": 0, \"time\": [1]}\n{\"code\": \"10\", \"lit\": \"TRUE\", \"mode\": \"busy\", \"level\": 120.0}",
    ] {
        assert_like_plain(log);
    }
}

#[test]
fn an_empty_cell_was_not_read() {
    let run = follow("lit,level,mode,code\n1,120,,10\n0,,,\n");
    assert_eq!(answers(&run), "?f");
    assert!(run.stderr.contains("no entry of <stdin> has a value for `mode`"), "{run:?}");
    assert_eq!(answers(&follow("{\"lit\": true, \"mode\": null}\n{}\n{\"level\": 0}\n")), "??f");

    let run = follow(format!("{PLAIN},,,\n"));
    assert_eq!(answers(&run), "ft?");
    assert!(run.stderr.contains("<stdin>:4: this empty row counts as a step"), "{run:?}");
}

#[test]
fn a_flaw_has_its_line_and_comes_after_the_answers_before_it() {
    for (row, complaint) in [
        ("2,0,idle,0", "`2` is not a value of `lit`"),
        ("1,201,idle,0", "an integer from -3 to 200"),
        ("1,1.5,idle,0", "`1.5` is not a value of `level`"),
        ("1,1.25E+01,idle,0", "is not a value of `level`"),
        ("1,1.000,idle,0", "is not a value of `level`"),
        ("1,0,bust,0", "one of idle, busy"),
        ("1,0,idle,256", "an unsigned word of 8 bits"),
        ("1,0,idle", "the column `code` is missing"),
        ("1,0,idle,0,7", "the row has 5 cells"),
        ("1,0,\"idle,0", "never closed"),
    ] {
        let run = follow(format!("{PLAIN}\n{row}\n1,0,idle,0\n"));
        assert_eq!((answers(&run).as_str(), run.status), ("ft", 2), "{row}");
        assert!(run.stderr.contains("<stdin>:5: ") && run.stderr.contains(complaint), "{row}: {run:?}");
    }
    let run = follow("{\"lit\": false}\n{\"lit\": tru\n");
    assert!(answers(&run) == "f" && run.status == 2 && run.stderr.contains("<stdin>:2: "), "{run:?}");
}

#[test]
fn what_is_no_log_of_the_agent_is_refused() {
    follow("lit,levl,mode,code\n").assert_refused("<stdin>:1: the header has no column for `level`; is it `levl`?");
    follow("lit,lit,level,mode,code\n").assert_refused("2 columns for `lit`");
    follow("[{\"lit\": true}]").assert_refused("expected a JSON object on each line");
    follow(b"PK\x03\x04....").assert_refused("save it as CSV");
    let run = follow("");
    assert!(run.status == 0 && run.stderr.contains("has no entries"), "{run:?}");
}

#[test]
fn events_come_by_name_in_a_column_or_as_flags() {
    let folder = Scratch::with_examples();
    let command = ["monitor", "examples/press.fsm", "--agent", "plc=load,rattle", "--fault", "crack", "--json"];
    for log in [
        "load\nload\nrattle\n",
        "time,event\n1,load\n2,load\n3,rattle\n",
        "load,rattle\n1,0\n1,\n0,1\n",
        "{\"event\": \"load\"}\n{\"load\": true}\n{\"rattle\": true, \"load\": false}\n",
    ] {
        assert_eq!(answers(&fed(&folder, &command, log)), "??t", "{log}");
    }
    assert_eq!(answers(&fed(&folder, &command, "load\nstroke\nload\nrattle\n")), "???t");
    let run = fed(&folder, &command, "load\nratle\n");
    assert!(run.status == 2 && run.stderr.contains("<stdin>:2: `ratle` is not an event"), "{run:?}");
}

#[test]
fn a_mutated_log_is_followed_or_refused_with_a_line() {
    use kmtl::monitor::{Monitor, Question, Stop};

    let problem = kmtl::Loader::new().text("m.smv", PANEL).formula(FORMULA).load().unwrap();
    let mut monitor = Monitor::new(&problem, &Question::default(), &kmtl::Options::default()).unwrap();
    let samples = [PLAIN, "{\"lit\": true, \"level\": 1.2e2, \"mode\": \"busy\", \"code\": \"0uh8_a\"}\n{}\n"];
    let (mut random, mut refused) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..2000 {
        let mut bytes = samples[round % 2].as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, byte) = (random.usize(..bytes.len()), *random.choice(b"\0\"\n\r,;-.e_9{[#\xff\xc3").unwrap());
            bytes.splice(at..at + random.usize(0..2), [byte]);
        }
        let mut log = monitor.log("log", &bytes[..], None);
        loop {
            match monitor.advance(&mut log) {
                Ok(Some(step)) => assert!(step.contradiction().is_none()),
                Ok(None) => break,
                Err(Stop::Log(flaw)) => {
                    assert!((1..=6).contains(&flaw.line), "{flaw}");
                    refused += 1;
                    break;
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
    assert!((500..1950).contains(&refused), "{refused}");
}

#[test]
fn what_is_skipped_but_could_be_a_step_gets_a_warning() {
    let folder = Scratch::with(&[("m.smv", "MODULE main VAR lit : boolean; AGENT a OBSERVES lit;")]);
    for (log, expected, warning) in [
        ("t,lit\n1,0\n#2,1\n3,0\n", "ff", "<stdin>:3: this looks like a row"),
        ("lit,t\n0,1\n#NENÍ_K_DISPOZICI,2\n1,3\n", "ft", "<stdin>:3: this looks like a row"),
        ("lit\n0\n####\n1\n", "ft", "<stdin>:3: this looks like a row"),
        ("lit\n0\n\n1\n", "ft", "<stdin>:3: this blank line is skipped"),
        ("{\"lit\": 0}\n// {\"lit\": 1}\n", "f", "<stdin>:2: this looks like an entry"),
        ("t,lit\n\"a,0\nb,1\nc\",0\n", "f", "<stdin>:3: this looks like a row, but is inside a quote of line 2"),
        ("lit\n0\n#null\n1\n", "ft", "<stdin>:3: this looks like a row"),
        ("t,lit\n#TODO!,\n1,1\n", "?t", "<stdin>:2: this empty row counts as a step"),
        ("t,lit\n-- 1,0\n2,1\n", "ft", "<stdin>:2: this and such rows count as steps"),
        ("lit\n0\n#1\nbad\n", "f", "<stdin>:3: this looks like a row"),
    ] {
        let run = fed(&folder, &["monitor", "m.smv", "--formula", "lit", "--json"], log);
        assert!(answers(&run) == expected && run.stderr.contains(warning), "{log}: {run:?}");
    }
}

#[test]
fn a_value_that_may_be_meant_otherwise_is_refused() {
    let model = "MODULE main VAR v : array -1..1 of boolean; w : word[64]; AGENT a OBSERVES v, w;";
    let folder = Scratch::with(&[("m.smv", model)]);
    for (log, complaint) in [
        ("w,v[-1],v[0],v[1]\n#N/A,0,0,0", "<stdin>:2: `#N/A` is not a value of `w`"),
        ("w,v[-1],v[0],v[1]\n1.23457E+11,0,0,0", "may have been rounded"),
        ("{\"v\": [true, false]}", "must have those from -1 to 1"),
        ("{\"w\": 1, \"w\": 2}", "several values for `w`"),
        ("{\"w\": 1.0000000000000000001}", "is not a value of `w`"),
    ] {
        fed(&folder, &["monitor", "m.smv", "--formula", "v[0]"], log).assert_refused(complaint);
    }
}

#[test]
fn an_array_or_an_instance_of_the_wrong_shape_gets_a_warning() {
    let model =
        "MODULE part VAR on : boolean; MODULE main VAR v : array 0..1 of boolean; u : part; AGENT a OBSERVES v, u;";
    let folder = Scratch::with(&[("m.smv", model)]);
    for (entry, warning) in [
        (r#"{"v": "[0, 0]"}"#, "<stdin>:2: `v` is ignored where it is not a list"),
        (r#"{"v": {"0": 0}}"#, "<stdin>:2: `v` is ignored where it is not a list"),
        (r#"{"u": [0]}"#, "<stdin>:2: `u` is ignored where it is not an object"),
    ] {
        let log = format!("{{\"v\": [1, 1], \"u\": {{\"on\": 1}}}}\n{entry}\n{entry}");
        let run = fed(&folder, &["monitor", "m.smv", "--formula", "v[0]", "--json"], &log);
        assert!(answers(&run) == "t??" && run.stderr == format!("warning: {warning}\n"), "{run:?}");
    }
}

#[test]
fn a_list_may_go_past_the_observed_cells_of_a_define() {
    let folder =
        Scratch::with(&[("m.smv", "MODULE main VAR a : boolean; DEFINE d := [a, !a]; AGENT x OBSERVES d[0];")]);
    assert_eq!(answers(&fed(&folder, &["monitor", "m.smv", "--formula", "a", "--json"], "{\"d\": [1, 0]}")), "t");
}

#[test]
fn a_misplaced_event_is_no_silence() {
    let folder = Scratch::with_examples();
    let command = ["monitor", "examples/press.fsm", "--agent", "plc=load,rattle", "--fault", "crack", "--json"];
    for log in
        ["{\"event\": [\"load\"]}", "{\"type\": \"load\"}", "{\"data\": {\"event\": \"load\"}}", "event,type\n,load"]
    {
        fed(&folder, &command, log).assert_refused("`event`");
    }
    for log in
        ["{\"rattle\": 0, \"type\": \"load\"}", "{\"event\": \"load\", \"load\": 0}", "event,load,rattle\nload,0,0"]
    {
        let run = fed(&folder, &command, log);
        assert!(run.status == 0 && run.stderr.contains("mentions the event `load`"), "{run:?}");
    }
    let run = fed(&folder, &command, "time,event\n(s),\n1,load");
    assert!(run.stderr.contains("<stdin>:2: this row has no event"), "{run:?}");
    let run = fed(&folder, &command, "{\"lod\": true}");
    assert!(run.stderr.contains("<stdin>:1: no key here is `event` or an event"), "{run:?}");
}
