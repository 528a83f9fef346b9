//! A monitor as an SMV module.

use std::ops::RangeInclusive;

use super::names::Identifiers;
use crate::input::log::{Channel, Domain};
use crate::input::spell;
use crate::model::{Recall, Value};
use crate::questions::monitor::{Automaton, Target};
use crate::report::table::{WIDTH, wrap};
use crate::report::wording::one_line;

/// Words of NuSMV or nuXmv that are not reserved in our own SMV.
const RESERVED: [&str; 16] = [
    "main", "integer", "real", "clock", "time", "floor", "sin", "cos", "tan", "exp", "ln", "pi", "pow", "sqrt",
    "typeof", "until",
];

impl Automaton {
    /// A module with one parameter for each sensor, to be added to a model. Its name is made from `name`.
    ///
    /// At each position its DEFINEs `formula_1_true`, `formula_1_false` and so on say what is known once the
    /// parameters have been observed there, and `impossible` that no word fits.
    pub fn to_smv(&self, name: &str) -> String {
        let (channels, machine) = (&self.alphabet.channels, &self.machine);
        let mut taken = Identifiers::default();
        taken.0.extend(self.alphabet.vocabulary.iter().cloned().chain(RESERVED.map(String::from)));
        let module = taken.make("", &format!("{name} monitor").replace("monitor monitor", "monitor"));
        let [before, state, impossible] = ["before", "state", "impossible"].map(|name| taken.make("", name));
        let parameters: Vec<String> = channels.iter().map(|channel| taken.make("seen_", &channel.name)).collect();
        let tests: Vec<String> =
            (0..machine.tests.len()).map(|number| taken.make("test_", &number.to_string())).collect();
        let sink = machine.roots.len();
        let spelt = |target: Target| match target {
            Target::Impossible => sink.to_string(),
            Target::State(number) => number.to_string(),
            Target::Test(number) => tests[number as usize].clone(),
        };

        let mut lines =
            vec![format!("-- The minimal monitor for what {} knows. Written by kmtl.", one_line(&self.agent))];
        lines.extend(channels.iter().zip(&parameters).map(|(c, given)| format!("--   {given}: {}", one_line(&c.name))));
        if self.alphabet.recall == Recall::Async {
            lines.push("-- A position at which all parameters are false changes nothing.".to_owned());
        }
        let list = if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
        lines.push(format!("MODULE {module}{list}"));
        let mut symbols: Vec<String> = channels.iter().flat_map(symbols).collect();
        symbols.sort_unstable();
        symbols.dedup();
        lines.extend((!symbols.is_empty()).then(|| format!("CONSTANTS {};", symbols.join(", "))));
        lines.push(format!("VAR\n  {before} : 0..{sink};"));
        // In a model with processes, `ASSIGN` would apply only to the steps of the process that holds the monitor.
        lines.push(format!("INIT\n  {before} = 0\nTRANS\n  next({before}) = {state}\nDEFINE"));
        for (test, name) in machine.tests.iter().zip(&tests) {
            let (channel, parameter) = (&channels[test.channel], &parameters[test.channel]);
            let case = |(codes, target)| format!("{} : {};", condition(channel, parameter, codes), spelt(target));
            let cases: Vec<String> = test.cases().map(case).collect();
            lines.push(format!("  {name} := case {} esac;", wrapped(&cases, " ")));
        }
        lines.push(format!("  {state} := case"));
        lines.extend(
            machine.roots.iter().enumerate().map(|(from, &root)| format!("    {before} = {from} : {};", spelt(root))),
        );
        lines.push(format!("    TRUE : {sink};\n  esac;\n  {impossible} := {state} = {sink};"));
        for (index, label) in self.labels.iter().enumerate() {
            lines.push(format!("  -- {}", one_line(&label.text)));
            for value in [true, false] {
                let states = (0..sink).filter(|&number| machine.known[number][index] == Some(value));
                let states: Vec<String> = states.map(|number| format!("{number},")).collect();
                let set = format!("{state} in {{{}}}", wrapped(&states, " ").trim_end_matches(','));
                let output = taken.make("", &format!("{} {value}", label.name));
                lines.push(format!("  {output} := {};", if states.is_empty() { "FALSE" } else { &set }));
            }
        }
        lines.join("\n") + "\n"
    }
}

fn wrapped(parts: &[String], gap: &str) -> String {
    wrap(parts.iter().map(String::as_str), gap, WIDTH).join("\n    ")
}

fn constant(value: &Value) -> String {
    if let Value::Symbol(name) = value { spell(name) } else { value.to_string() }
}

fn symbols(channel: &Channel) -> Vec<String> {
    let Domain::Enum(values) = &channel.domain else { return Vec::new() };
    values.iter().filter(|value| matches!(value, Value::Symbol(_))).map(constant).collect()
}

/// That the code is one of `codes`, given that it is not below them.
fn condition(channel: &Channel, parameter: &str, codes: RangeInclusive<u64>) -> String {
    let last = *codes.end();
    match channel.domain {
        _ if last == channel.top => "TRUE".to_owned(),
        Domain::Bool => format!("!{parameter}"),
        Domain::Enum(_) => {
            let values: Vec<String> = codes.map(|code| constant(&channel.value_of(code))).collect();
            format!("{parameter} in {{{}}}", values.join(", "))
        }
        // The least signed word has no decimal constant.
        Domain::Word { .. } => format!("{parameter} < {}", channel.value_of(last + 1)),
        Domain::Int { .. } => format!("{parameter} <= {}", channel.value_of(last)),
    }
}
