//! Exported monitors, compiled or model-checked, against the monitor that they were made from.

use std::process::Command;

use fastrand::Rng;

use super::monitor::Followed;
use super::seeds;
use crate::input::log::Channel;
use crate::tuning::Tuning;
use crate::{Loader, Options, Value, Verdict};

fn followed_logs() -> Vec<(u64, Followed)> {
    let logs: Vec<_> =
        seeds(100).filter_map(|seed| Some((seed, Followed::random(&mut Rng::with_seed(seed), 25)?))).collect();
    assert!(logs.len() >= seeds(100).count() * 9 / 10, "too many monitors ran out of budget");
    logs
}

#[test]
fn summaries_and_auxiliary_variables_leave_the_automaton_as_it_is() {
    let exported = |seed, tuning: Tuning| {
        tuning.adopt();
        Followed::random(&mut Rng::with_seed(seed), 0).map(|followed| followed.automaton.to_c("m"))
    };
    let mut compared = 0;
    for seed in seeds(200) {
        let Some(plain) = exported(seed, Tuning { monitor_summary_effort: 0, ..Tuning::DEFAULT }) else { continue };
        // The small effort runs out in the middle of some exports.
        for (monitor_narrow_bits, monitor_summary_effort) in [(8, u64::MAX), (0, u64::MAX), (0, 400)] {
            let other = exported(seed, Tuning { monitor_narrow_bits, monitor_summary_effort, ..Tuning::DEFAULT });
            assert!(other.as_ref().is_none_or(|other| *other == plain), "seed {seed}");
            compared += usize::from(other.is_some());
        }
    }
    assert!(compared >= 2 * seeds(200).count(), "too many monitors ran out of budget");
}

#[test]
fn the_compiled_c_answers_as_the_monitor_does() {
    let (logs, mut program, mut main) = (followed_logs(), String::from("#include <stdio.h>\n"), String::new());
    for (seed, Followed { automaton, log, .. }) in &logs {
        program += &automaton.to_c(&format!("m{seed}"));
        main += &format!("{{ m{seed}_state state = m{seed}_START;\n");
        for (codes, _) in log {
            let number = |(channel, &code): (&Channel, &u64)| match channel.value_of(code) {
                Value::Int(value) => format!("{value}, "),
                _ => format!("{code}, "),
            };
            main += &format!(
                "{{ const @_value reading[] = {{{}0}}; state = @_step(state, reading);\n\
                 putchar(state == @_IMPOSSIBLE ? '!' : \"f?t\"[@_known(state, @_formula_1) + 1]); }}\n",
                automaton.alphabet.channels.iter().zip(codes).map(number).collect::<String>()
            )
            .replace('@', &format!("m{seed}"));
        }
        main += "putchar('\\n'); }\n";
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.c"), format!("{program}int main(void) {{\n{main}return 0; }}\n")).unwrap();
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "all.c", "-o", "all"];
    let compiler = Command::new("cc").args(flags).current_dir(folder.path()).output().unwrap();
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));

    let output = String::from_utf8(Command::new(folder.path().join("all")).output().unwrap().stdout).unwrap();
    assert_eq!(output.lines().count(), logs.len());
    for (line, (seed, followed)) in output.lines().zip(&logs) {
        let letter = |known: Option<bool>| known.map_or('?', |value| if value { 't' } else { 'f' });
        let expected: String = followed.log.iter().map(|entry| entry.1.map_or('!', letter)).collect();
        assert_eq!(line, expected, "seed {seed}\n{followed}");
    }
}

#[test]
fn the_smv_module_answers_as_the_monitor_does() {
    for (seed, followed) in followed_logs() {
        let Followed { automaton, log, .. } = &followed;
        let sensor = |(index, channel): (usize, &Channel)| {
            let at = |(time, entry): (usize, &(Vec<u64>, _))| {
                format!("t <= {time} : {}; ", channel.value_of(entry.0[index]))
            };
            format!("case {}esac", log.iter().enumerate().map(at).collect::<String>())
        };
        let sensors: Vec<String> = automaton.alphabet.channels.iter().enumerate().map(sensor).collect();
        let (last, sensors) =
            (log.len() - 1, if sensors.is_empty() { String::new() } else { format!("({})", sensors.join(", ")) });
        let mut text = automaton.to_smv("a");
        text += &format!("MODULE main\nVAR t : 0..{last}; m : a_monitor{sensors};\n");
        text += &format!("ASSIGN init(t) := 0; next(t) := min(t + 1, {last});\nLTLSPEC TRUE\n");
        for (time, (_, answer)) in log.iter().enumerate() {
            let [no, yes, impossible] =
                [Some(Some(false)), Some(Some(true)), None].map(|kind| if *answer == kind { "" } else { "!" });
            text += &format!(
                "& ({}({no}m.formula_1_false & {yes}m.formula_1_true & {impossible}m.impossible))\n",
                "X ".repeat(time)
            );
        }
        let report = Loader::new().text("m.smv", &text).load().and_then(|problem| problem.check(&Options::default()));
        let report = report.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        assert_eq!(report.outcomes[0].verdict, Verdict::Holds, "seed {seed}\n{followed}\n{text}");
    }
}
