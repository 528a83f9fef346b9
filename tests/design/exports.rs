//! The minimal monitor, written out.

use std::process::Command;

use crate::util::Scratch;

/// The example's model without its properties.
fn pump() -> &'static str {
    include_str!("../../examples/pump.smv").split("-- Every leak").next().unwrap()
}

#[test]
fn the_smv_module_in_the_model_says_what_the_agent_knows() {
    let folder = Scratch::with(&[("m.smv", pump())]);
    let export =
        ["monitor", "m.smv", "--agent", "plc=pump,level / 3", "--formula", "X level < 2", "--export", "low.smv"];
    assert_eq!(folder.run(&export).status, 0);
    let module = std::fs::read_to_string(folder.path().join("low.smv")).unwrap();
    let both = Scratch::with(&[("m.smv", format!("{module}{}VAR m : low_monitor(pump, level / 3);", pump()))]);
    let claim =
        "G (!m.impossible & (m.formula_1_true <-> K[plc] X level < 2) & (m.formula_1_false <-> K[plc] X level >= 2))";
    let run = both.run(&["check", "m.smv", "--agent", "plc=pump,level / 3", "--formula", claim, "--json"]);
    assert_eq!(run.verdicts(), ["holds"]);
}

#[test]
fn the_smv_module_follows_the_steps_of_every_process() {
    let plant = "MODULE flip(x) ASSIGN next(x) := !x;
        MODULE main VAR x : boolean; p : process flip(x); ASSIGN init(x) := FALSE; AGENT a OBSERVES x;";
    let folder = Scratch::with(&[("m.smv", plant)]);
    assert_eq!(folder.run(&["monitor", "m.smv", "--fault", "x", "--export", "once.smv"]).status, 0);
    let module = std::fs::read_to_string(folder.path().join("once.smv")).unwrap();
    let claim = "LTLSPEC G (!m.impossible & (m.formula_1_true <-> O x))";
    let both = Scratch::with(&[("m.smv", format!("{module}{plant} VAR m : once_monitor(x); {claim}"))]);
    assert_eq!(both.run(&["check", "m.smv", "--json"]).verdicts(), ["holds"]);
}

#[test]
fn the_c_monitor_takes_the_values_of_an_enumeration() {
    let model = "MODULE main VAR gear : {5, 1, 2}; mode : {off, 0, 2000000000}; idle : {-4, 7}; lamp : {red, green};
        AGENT a OBSERVES gear, mode, idle, lamp;";
    let program = r#"#include <stdio.h>
        #include "m.c"
        int main(void) {
          const m_value readings[][4] = {
            {2, 0, 7, 0}, {5, 0, -4, 1}, {1, m_value_mode_off, 7, 0}, {m_value_gear_1, 2000000000, 7, m_value_lamp_green},
            {0, 0, 7, 0}, {3, 0, 7, 0}, {2, 1, 7, 0}, {2, 0, 0, 0}, {2, 0, 7, 2},
          };
          for (int index = 0; index < 9; index++) {
            const m_state state = m_step(m_START, readings[index]);
            putchar(state == m_IMPOSSIBLE ? '!' : "f?t"[m_known(state, m_formula_1) + 1]);
          }
          return 0;
        }
    "#;
    let folder = Scratch::with(&[("m.smv", model), ("main.c", program)]);
    let run = folder.run(&["monitor", "m.smv", "--formula", "gear = 2 | mode = off", "--export", "m.c"]);
    assert_eq!(run.status, 0, "{run:?}");
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "main.c", "-o", "main"];
    let compiler = Command::new("cc").args(flags).current_dir(folder.path()).output().unwrap();
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));
    assert_eq!(Command::new(folder.path().join("main")).output().unwrap().stdout, b"tftf!!!!!");
}

#[test]
fn a_long_label_is_written_as_strings_that_graphviz_reads() {
    let values: Vec<String> = (0..3000).map(|number| format!("value_{number}")).collect();
    let name = "n".repeat(20_000);
    let model = format!("MODULE main VAR {name} : {{{}}}; AGENT a OBSERVES {name};", values.join(", "));
    let folder = Scratch::with(&[("m.smv", model)]);
    assert_eq!(
        folder.run(&["monitor", "m.smv", "--fault", &format!("{name} = value_0"), "--export", "m.dot"]).status,
        0
    );
    let graph = std::fs::read_to_string(folder.path().join("m.dot")).unwrap();
    assert!(graph.split('"').all(|string| string.len() < 16_000));
    assert!(values.iter().all(|value| graph.contains(value)));
}

#[test]
fn states_that_answer_alike_are_one() {
    // There are 256 estimates, but only the parity of the count matters.
    let model = "MODULE main VAR n : 0..255; ASSIGN init(n) := 0; next(n) := (n + 1) mod 256; AGENT a OBSERVES;";
    let folder = Scratch::with(&[("m.smv", model)]);
    let run = folder.run(&["monitor", "m.smv", "--formula", "n mod 2 = 0", "--export", "m.dot", "--json"]);
    assert_eq!(run.json()["states"], 2);
}

#[test]
fn a_wide_sensor_costs_only_the_distinctions_that_matter() {
    let states = |declarations: &str, sensors: &str, fault: &str| {
        let folder = Scratch::with(&[("m.smv", format!("MODULE main {declarations} AGENT a OBSERVES {sensors};"))]);
        let run = folder.run(&["monitor", "m.smv", "--fault", fault, "--export", "m.c", "--json"]);
        assert_eq!(run.status, 0, "{run:?}");
        run.json()["states"].clone()
    };
    let word = "VAR level : unsigned word[32];";
    let alarm = "VAR alarm : boolean; ASSIGN init(alarm) := FALSE; next(alarm) := level > 0ud32_3000000001;";
    assert_eq!(states(word, "level", "level > 0ud32_3000000001"), 2);
    assert_eq!(states(&format!("{word} {alarm}"), "level", "alarm"), 3);
    assert_eq!(states("VAR level : -2147483647..2147483647;", "level", "level < -77777"), 2);
    // The tenths leave it open whether 3,000,000,001 has been passed.
    assert_eq!(states(word, "level / 0ud32_10", "level > 0ud32_3000000001"), 3);
    let any = (0..40).map(|index| format!("bits[{index}]")).collect::<Vec<_>>().join(" | ");
    assert_eq!(states("VAR bits : array 0..39 of boolean;", "bits", &any), 2);
}

#[test]
fn names_stay_text() {
    let names = ["a*/b", "c\\", "??/", "int", "MODULE", "x-y", "x_y", "<b>&amp;", "--"];
    let transitions: String = names.iter().map(|name| format!("{name}\ts\tuc\to\n")).collect();
    let automaton = format!("1\n\ns\t0\t{}\n{transitions}", names.len());
    let folder = Scratch::with(&[("m.fsm", automaton)]);
    let exported = |file: &str| {
        let run = folder.run(&["monitor", "m.fsm", "--fault", "\"a*/b\"", "--export", file]);
        assert_eq!(run.status, 0, "{run:?}");
        std::fs::read_to_string(folder.path().join(file)).unwrap()
    };

    exported("1 é.c");
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "1 é.c"];
    let compiler = Command::new("cc").args(flags).current_dir(folder.path()).output().unwrap();
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));

    let (module, flags) = (exported("a.smv"), vec!["FALSE"; names.len()].join(", "));
    let model = format!("{module}MODULE main VAR m : a_monitor({flags}); INVARSPEC m.formula_1_false");
    assert_eq!(Scratch::with(&[("m.smv", model)]).run(&["check", "m.smv", "--json"]).verdicts(), ["holds"]);

    let graph = exported("a.dot");
    assert!(graph.contains("c\\\\") && graph.contains("&amp;amp;") && graph.contains("O (\\\"a*/b\\\")"), "{graph}");
}

#[test]
fn a_monitor_past_the_limits_is_refused_and_nothing_is_written() {
    let wide = "MODULE main VAR w : unsigned word[64]; AGENT a OBSERVES w;";
    let folder = Scratch::with(&[("wide.smv", wide), ("ragged.smv", &wide.replace("64", "40"))]);
    let export = |model, file| folder.run(&["monitor", model, "--formula", "w[0:0] = 0ud1_0", "--export", file]);
    export("wide.smv", "m.c").assert_refused("limit of 63 bits");
    export("ragged.smv", "m.c").assert_refused("limit of 2000000 branches");
    assert!(!folder.path().join("m.c").exists());
    export("wide.smv", "m.txt").assert_refused("must end in .dot, .smv or .c");
    export("wide.smv", "wide.smv").assert_refused("would overwrite the input");
}
