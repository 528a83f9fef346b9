//! A monitor as a Graphviz graph.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::verdict;
use crate::input::log::{Channel, Domain};
use crate::model::Recall;
use crate::questions::monitor::{Automaton, Target, Test};
use crate::report::table::{WIDTH, wrap};
use crate::report::wording::{assignment, one_line};

/// A test with more paths than this is drawn as a node, instead of having them all written on edges.
const WRITTEN_PATHS: usize = 200;
/// Graphviz refuses a quoted string of more than 16 KB, so a longer label is a sum of strings of this many bytes.
const STRING_BYTES: usize = 8000;

impl Automaton {
    /// A graph with a box for each state. An edge lists the readings that take it; those without one are impossible.
    pub fn to_dot(&self) -> String {
        let mut drawing = Drawing { automaton: self, paths: Vec::new(), text: String::new(), waiting: BTreeSet::new() };
        for test in &self.machine.tests {
            let paths = test.ranges.iter().map(|range| drawing.paths(range.target)).fold(0, usize::saturating_add);
            drawing.paths.push(paths);
        }
        let title = label([format!("What {} knows", self.agent)]);
        drawing.text = format!("digraph monitor {{\n  label={title};\n  node [shape=box, style=rounded];\n");
        drawing.text += "  start [shape=point];\n  start -> s0;\n";
        for (state, known) in self.machine.known.iter().enumerate() {
            let lines = self.labels.iter().zip(known).map(|(f, &known)| format!("{} is {}", f.text, verdict(known)));
            let style = if known.contains(&Some(true)) { ", style=\"rounded,bold\"" } else { "" };
            drawing.text +=
                &format!("  s{state} [label={}{style}];\n", label([state.to_string()].into_iter().chain(lines)));
        }
        for (state, &root) in self.machine.roots.iter().enumerate() {
            drawing.edges(&format!("s{state}"), root);
        }
        while let Some(number) = drawing.waiting.pop_last() {
            let test = &self.machine.tests[number as usize];
            let channel = &self.alphabet.channels[test.channel];
            drawing.text += &format!("  t{number} [shape=diamond, label={}];\n", label([channel.name.clone()]));
            for (condition, target) in cases(channel, test) {
                drawing.edge(&format!("t{number}"), target, vec![condition]);
            }
        }
        drawing.text + "}\n"
    }
}

struct Drawing<'a> {
    automaton: &'a Automaton,
    /// For each test, the number of its paths to a state.
    paths: Vec<usize>,
    text: String,
    /// The tests that edges lead to, and that are not drawn yet.
    waiting: BTreeSet<u32>,
}

impl Drawing<'_> {
    fn paths(&self, target: Target) -> usize {
        match target {
            Target::Impossible => 0,
            Target::State(_) => 1,
            Target::Test(test) => self.paths[test as usize],
        }
    }

    fn edge(&mut self, from: &str, target: Target, lines: Vec<String>) {
        let to = match target {
            Target::Impossible => return,
            Target::State(state) => format!("s{state}"),
            Target::Test(test) => {
                self.waiting.insert(test);
                format!("t{test}")
            }
        };
        self.text += &format!("  {from} -> {to} [label={}];\n", label(lines));
    }

    fn edges(&mut self, from: &str, root: Target) {
        if self.paths(root) > WRITTEN_PATHS {
            return self.edge(from, root, Vec::new());
        }
        let (alphabet, tests) = (&self.automaton.alphabet, &self.automaton.machine.tests);
        let mut guards: BTreeMap<Target, Vec<String>> = BTreeMap::new();
        // Each path so far: where it stands, how many channels are behind it, and what it asks of them.
        let mut todo = vec![(root, 0, Vec::<String>::new())];
        while let Some((target, passed, mut asked)) = todo.pop() {
            let test = if let Target::Test(number) = target { Some(&tests[number as usize]) } else { None };
            let events = alphabet.recall == Recall::Async;
            // Events that are not named do not happen, so one that may has to be named.
            let skipped = &alphabet.channels[passed..test.map_or(alphabet.channels.len(), |test| test.channel)];
            asked.extend(skipped.iter().filter(|_| events).map(|channel| format!("[{}]", channel.name)));
            match test {
                Some(test) => {
                    let branches = cases(&alphabet.channels[test.channel], test).into_iter().enumerate().rev();
                    for (index, (condition, next)) in branches.filter(|(_, case)| case.1 != Target::Impossible) {
                        let asked = asked.iter().cloned().chain((!events || index > 0).then_some(condition));
                        todo.push((next, test.channel + 1, asked.collect()));
                    }
                }
                None if asked.is_empty() && events => {}
                None if asked.is_empty() => guards.entry(target).or_default().push("any".to_owned()),
                None => guards.entry(target).or_default().push(asked.join(", ")),
            }
        }
        guards.into_iter().for_each(|(target, lines)| self.edge(from, target, lines));
    }
}

/// The condition for each range of a test.
fn cases(channel: &Channel, test: &Test) -> Vec<(String, Target)> {
    let case = |(codes, target): (RangeInclusive<u64>, Target)| {
        let (first, last) = codes.into_inner();
        let values = || (first..=last).map(|code| channel.value_of(code).to_string()).collect::<Vec<_>>();
        let condition = match channel.domain {
            _ if first == last => assignment(&channel.name, &channel.value_of(last)),
            Domain::Enum(_) => format!("{} in {{{}}}", channel.name, values().join(", ")),
            _ => format!("{} in {}..{}", channel.name, channel.value_of(first), channel.value_of(last)),
        };
        (condition, target)
    };
    test.cases().map(case).collect()
}

/// What Graphviz shows as these lines. It would read `\` and `&` as the start of an escape, and it cannot lay out a
/// very wide label, so long lines are broken.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escape = |row: &String| row.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let rows: Vec<String> = lines.into_iter().flat_map(|line| broken(&one_line(&line))).collect();
    let mut strings = vec![String::new()];
    for (number, row) in rows.iter().map(escape).enumerate() {
        let string = strings.last_mut().expect("there is a first string");
        string.extend([if number > 0 { "\\n" } else { "" }, &row]);
        if string.len() > STRING_BYTES {
            strings.push(String::new());
        }
    }
    format!("\"{}\"", strings.join("\" +\n    \""))
}

/// Breaks a line between its words, and inside those that fill a row.
fn broken(line: &str) -> Vec<String> {
    let pieces = |word: &str| word.chars().collect::<Vec<_>>().chunks(WIDTH).map(String::from_iter).collect::<Vec<_>>();
    let words: Vec<String> = line.split(' ').flat_map(pieces).collect();
    wrap(words.iter().map(String::as_str), " ", WIDTH)
}
