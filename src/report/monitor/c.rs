//! A monitor as C99: constant tables and two functions, with no allocation and no call into a library.

use rustc_hash::FxHashSet;

use super::names::Identifiers;
use crate::input::log::{Channel, Domain};
use crate::model::{Recall, Value};
use crate::questions::monitor::{Automaton, Target};
use crate::report::table::{WIDTH, wrap};
use crate::report::wording::{counted, one_line};

/// `@` stands for the prefix of all identifiers.
const USE: &str = " *
 *   @_state state = @_START;
 *   for (;;) {
 *     @_value reading[@_SENSORS];
 *     ... set reading[@_sensor_...] for every sensor ...
 *     state = @_step(state, reading);
 *     if (state == @_IMPOSSIBLE) ... the model allows no such readings ...
 *     if (@_known(state, @_formula_...) == @_KNOWN_TRUE) ... raise the alarm ...
 *   }
 *
 * To use this file as a header, define @_DECLARATIONS_ONLY before including it.
 */
#include <stdint.h>
";

const PROTOTYPES: &str = "enum { @_KNOWN_FALSE = -1, @_NOT_KNOWN = 0, @_KNOWN_TRUE = 1 };

/* The state after one more entry. It looks at each sensor at most twice. A value outside its type is impossible. */
@_state @_step(@_state state, const @_value reading[]);
/* What the agent knows of a formula in a state. */
int @_known(@_state state, int formula);

#ifndef @_DECLARATIONS_ONLY

/* A target above @_IMPOSSIBLE is a test. It takes the first of its branches whose bound the sensor's code does not
   exceed. The code of a value is its place in the sensor's list, or the value itself if that list is empty. */";

const FUNCTIONS: &str = "
static @_value @_code(const @_value reading[], uint32_t sensor) {
  const uint32_t first = @_lists[sensor], end = @_lists[sensor + 1];
  uint32_t index = first;
  if (first == end) return reading[sensor];
  while (index != end && @_listed[index] != reading[sensor]) index++;
  return (@_value)(index - first);
}

@_state @_step(@_state state, const @_value reading[]) {
  uint32_t target, index;
  if (state >= @_IMPOSSIBLE) return @_IMPOSSIBLE;
  for (index = 0; index != @_SENSORS; index++) {
    const @_value code = @_code(reading, index);
    if (code < @_lows[index] || code > @_highs[index]) return @_IMPOSSIBLE;
  }
  target = @_roots[state];
  while (target > @_IMPOSSIBLE) {
    const uint32_t test = target - @_IMPOSSIBLE - 1;
    const @_value code = @_code(reading, @_tested[test]);
    index = @_branches[test];
    while (code > @_bounds[index]) index++;
    target = @_targets[index];
  }
  return (@_state)target;
}

int @_known(@_state state, int formula) {
  if (state >= @_IMPOSSIBLE || formula < 0 || formula >= @_FORMULAS) return @_NOT_KNOWN;
  return @_answers[(uint32_t)state * @_FORMULAS + (uint32_t)formula];
}

#endif
";

impl Automaton {
    /// One C99 file, whose identifiers all start with the letters and digits of `name`. Its first comment shows
    /// how it is used.
    pub fn to_c(&self, name: &str) -> String {
        let prefix = Identifiers::default().make("", name);
        let filled = |template: &str| template.replace('@', &prefix);
        let (agent, states) = (comment(&self.agent), counted(self.states() as u128, "state"));
        let mut text = format!("/* The minimal monitor for what {agent} knows: {states}. Written by kmtl.\n");
        if self.alphabet.recall == Recall::Async {
            text += " * An entry in which every sensor is 0 changes nothing.\n";
        }
        text += &filled(USE);
        [text, self.declarations(&prefix), filled(PROTOTYPES), self.tables(&prefix), filled(FUNCTIONS)].join("\n")
    }

    fn declarations(&self, prefix: &str) -> String {
        let (channels, mut taken) = (&self.alphabet.channels, Identifiers::default());
        let extremes = channels.iter().flat_map(|channel| [number(channel, 0), number(channel, channel.top)]);
        let mut lines = vec![
            format!("typedef {} {prefix}_state;", unsigned(self.states())),
            format!("typedef {} {prefix}_value;", signed(extremes.chain(channels.iter().flat_map(listed)))),
            format!("#define {prefix}_START 0u\n#define {prefix}_IMPOSSIBLE {}u\n\nenum {{", self.states()),
        ];
        for channel in channels {
            let values = match channel.domain {
                Domain::Enum(_) => "one of the values below".to_owned(),
                _ => format!("{} to {}", number(channel, 0), number(channel, channel.top)),
            };
            let identifier = taken.make(&format!("{prefix}_sensor_"), &channel.name);
            lines.push(format!("  {identifier}, /* {}: {values} */", comment(&channel.name)));
        }
        lines.push(format!("  {prefix}_SENSORS\n}};"));
        for channel in channels {
            let Domain::Enum(values) = &channel.domain else { continue };
            lines.push(format!("/* the values of {} */", comment(&channel.name)));
            for (value, number) in values.iter().zip(enumeration_numbers(values)) {
                let identifier = taken.make(&format!("{prefix}_value_"), &format!("{} {value}", channel.name));
                lines.push(format!(
                    "#define {identifier} ({}) /* {} */",
                    constant(number),
                    comment(&value.to_string())
                ));
            }
        }
        lines.push("enum {".to_owned());
        for label in &self.labels {
            let identifier = taken.make(&format!("{prefix}_formula_"), label.name.trim_start_matches("formula_"));
            lines.push(format!("  {identifier}, /* {} */", comment(&label.text)));
        }
        lines.push(format!("  {prefix}_FORMULAS\n}};"));
        lines.join("\n")
    }

    fn tables(&self, prefix: &str) -> String {
        let (channels, machine, sink) = (&self.alphabet.channels, &self.machine, self.states());
        let place = |target: Target| match target {
            Target::State(state) => state as usize,
            Target::Impossible => sink,
            Target::Test(test) => sink + 1 + test as usize,
        };
        let ranges = || machine.tests.iter().flat_map(|test| test.ranges.iter().map(|range| (test.channel, range)));
        let lists: Vec<Vec<i64>> = channels.iter().map(listed).collect();
        let indices = |name: &str, entries: Vec<usize>| {
            let kind = unsigned(entries.iter().copied().max().unwrap_or(0));
            table(&format!("{kind} {prefix}_{name}"), entries.iter().map(usize::to_string))
        };
        let values = |name: &str, entries: Vec<i64>| {
            table(&format!("{prefix}_value {prefix}_{name}"), entries.into_iter().map(constant))
        };
        let answers = machine.known.iter().flatten().map(|known| known.map_or(0, |value| if value { 1 } else { -1 }));
        [
            indices("lists", offsets(lists.iter().map(Vec::len))),
            values("listed", lists.concat()),
            values("lows", channels.iter().map(|channel| number(channel, 0)).collect()),
            values("highs", channels.iter().map(|channel| number(channel, channel.top)).collect()),
            indices("roots", machine.roots.iter().map(|&root| place(root)).collect()),
            indices("tested", machine.tests.iter().map(|test| test.channel).collect()),
            indices("branches", offsets(machine.tests.iter().map(|test| test.ranges.len()))),
            values("bounds", ranges().map(|(channel, range)| number(&channels[channel], range.last)).collect()),
            indices("targets", ranges().map(|(_, range)| place(range.target)).collect()),
            table(&format!("int8_t {prefix}_answers"), answers.map(|answer: i8| answer.to_string())),
        ]
        .join("\n")
    }
}

/// Where each part of a table starts, and then where the last one ends.
fn offsets(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let starts = lengths.chain([0]).scan(0, |next, length| Some(std::mem::replace(next, *next + length)));
    starts.collect()
}

/// The numbers that the caller passes for the values of an enumeration. An integer stands for itself. Symbols count
/// from 0, or beside integers from the bottom of the 32-bit range, where a wrong reading is unlikely to fall.
fn enumeration_numbers(values: &[Value]) -> Vec<i64> {
    let integer = |value: &Value| if let Value::Int(integer) = *value { Some(integer) } else { None };
    let integers: FxHashSet<i64> = values.iter().filter_map(integer).collect();
    let first = if integers.is_empty() { 0 } else { -i64::from(i32::MAX) };
    let mut spare = (first..).filter(|number| !integers.contains(number));
    values.iter().filter_map(|value| integer(value).or_else(|| spare.next())).collect()
}

/// The numbers that the caller may pass for a sensor, if they have to be looked up to find their codes.
fn listed(channel: &Channel) -> Vec<i64> {
    let Domain::Enum(values) = &channel.domain else { return Vec::new() };
    let numbers = enumeration_numbers(values);
    if numbers.iter().copied().eq(0..values.len() as i64) { Vec::new() } else { numbers }
}

/// The least 64-bit number has no literal in C.
fn constant(number: i64) -> String {
    if number == i64::MIN { "INT64_MIN".to_owned() } else { number.to_string() }
}

/// The number that stands for a code in the tables: the value itself, unless the type is an enumeration.
fn number(channel: &Channel, code: u64) -> i64 {
    let low = match channel.domain {
        Domain::Int { low } => low,
        Domain::Word { signed: true } => -1 << (channel.lits.len() - 1),
        _ => 0,
    };
    low.wrapping_add_unsigned(code)
}

fn unsigned(greatest: usize) -> &'static str {
    match greatest {
        ..=0xff => "uint8_t",
        0x100..=0xffff => "uint16_t",
        _ => "uint32_t",
    }
}

/// At least 32 bits, so that a reading outside its type is seen to be, and does not wrap round.
fn signed(mut values: impl Iterator<Item = i64>) -> &'static str {
    if values.all(|value| i32::try_from(value).is_ok()) { "int32_t" } else { "int64_t" }
}

/// C has no empty array, so a table without entries gets a 0.
fn table(declaration: &str, entries: impl Iterator<Item = String>) -> String {
    let entries: Vec<String> = entries.map(|entry| entry + ",").collect();
    let rows = wrap(entries.iter().map(String::as_str), " ", WIDTH);
    let rows = if rows.is_empty() { "0".to_owned() } else { rows.join("\n  ") };
    format!("static const {declaration}[] = {{\n  {rows}\n}};")
}

/// `text` with nothing that could end or start a comment, and no trigraph.
fn comment(text: &str) -> String {
    let mut safe = String::new();
    for character in one_line(text).chars() {
        if matches!((safe.chars().next_back(), character), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            safe.push(' ');
        }
        safe.push(character);
    }
    safe
}
