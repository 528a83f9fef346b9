//! The words that the forms have in common.

use std::cmp::Reverse;

use crate::engine::{Delay, Info};
use crate::error::printable;
use crate::evidence::{Cause, Counterexample, Coverage, EstimateHistory, Evidence, FOREVER, Index, Note, Track};
use crate::model::{Memory, Value};
use crate::portfolio::{Report, Verdict};

/// The most characters of a formula that a sentence quotes.
const QUOTED: usize = 80;
/// The most variables that describe a possible state.
const DESCRIBED: usize = 5;

/// Source text on one line.
pub(super) fn one_line(text: &str) -> String {
    printable(&text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}

/// [`one_line`], with the middle left out if it has more than `limit` characters.
pub(super) fn shortened(text: &str, limit: usize) -> String {
    let line: Vec<char> = one_line(text).chars().collect();
    if line.len() <= limit {
        return String::from_iter(line);
    }
    format!("{} ... {}", String::from_iter(&line[..limit * 2 / 3]), String::from_iter(&line[line.len() - limit / 4..]))
}

/// `x=3`, or for a Boolean `x` or `!x`.
pub(super) fn assignment(name: &str, value: &Value) -> String {
    let compound = name.contains(|c: char| c.is_whitespace() || "=<>&|+*!".contains(c));
    let name = if compound { format!("({})", one_line(name)) } else { printable(name) };
    match value {
        Value::Bool(true) => name,
        Value::Bool(false) => format!("!{name}"),
        _ => format!("{name}={}", printable(&value.to_string())),
    }
}

/// A long decimal number as `1.26e30`.
pub(super) fn shortened_count(digits: &str) -> String {
    if digits.len() <= 12 {
        digits.to_owned()
    } else {
        format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
    }
}

pub(super) fn rounds(times: Index) -> String {
    if times == FOREVER { "repeats for ever".into() } else { format!("{times} times over") }
}

/// A set of positions, not empty, in words.
fn when(positions: &Track<bool>) -> String {
    let (first, end) = (positions.first().unwrap_or(0), positions.end());
    let unbroken = positions.find(first, |&member| !member).is_none_or(|gap| gap >= end);
    match (end, unbroken) {
        (FOREVER, true) => format!("from step {} on", first + 1),
        (FOREVER, false) => format!("again and again from step {} on", first + 1),
        _ if end == first + 1 => format!("at step {end}"),
        (_, true) => format!("at steps {}-{end}", first + 1),
        (_, false) => format!("at some of the steps {}-{end}", first + 1),
    }
}

pub(super) fn counted(count: impl Into<u128>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

impl Verdict {
    pub(super) fn word(&self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::Unknown(_) => "unknown",
            Verdict::Skipped(_) => "skipped",
        }
    }

    pub(super) fn reason(&self) -> Option<&str> {
        match self {
            Verdict::Holds | Verdict::Fails => None,
            Verdict::Unknown(reason) | Verdict::Skipped(reason) => Some(reason),
        }
    }
}

impl Delay {
    pub(super) fn sentence(self) -> String {
        match self {
            Delay::Steps(steps) => format!("Every fault is known within {}, and no fewer.", counted(steps, "step")),
            Delay::Unbounded => "A fault is known always eventually, but with no bound on the delay.".into(),
            Delay::Never => "The fault is not diagnosable: on some run it is never known.".into(),
        }
    }
}

impl Report {
    /// Such as `3 properties: 2 hold, 1 fails`.
    pub(super) fn tally(&self) -> String {
        let kinds = [("holds", "hold"), ("fails", "fail"), ("unknown", "unknown"), ("skipped", "skipped")];
        let part = |(one, many): (&str, &str)| match self.outcomes.iter().filter(|o| o.verdict.word() == one).count() {
            0 => None,
            1 => Some(format!("1 {one}")),
            count => Some(format!("{count} {many}")),
        };
        let parts = kinds.into_iter().filter_map(part).collect::<Vec<_>>().join(", ");
        match self.outcomes.len() {
            0 => "no properties".into(),
            1 => format!("1 property: {parts}"),
            count => format!("{count} properties: {parts}"),
        }
    }
}

impl Info {
    /// Each measure's name and value.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let facts = [
            ("variables", Some(self.variables.to_string())),
            ("inputs", Some(self.inputs.to_string())),
            ("bits", Some(self.bits.to_string())),
            ("reachable states", self.reachable_states.clone()),
            ("diameter", self.diameter.map(|layers| layers.to_string())),
            ("dead ends", self.dead_ends.clone()),
            ("fair path", self.fair_path.map(|exists| if exists { "yes" } else { "no" }.to_owned())),
        ];
        let facts = facts.into_iter().map(|(name, value)| (name, value.unwrap_or_else(|| "unknown".into())));
        facts.chain(self.unknown.as_deref().map(|reason| ("stopped", printable(reason)))).collect()
    }
}

impl Counterexample {
    pub(super) fn summary(&self) -> String {
        let step = self.breaks_at();
        let branches = self.notes.iter().any(|note| matches!(note, Note::Unshown(..)));
        match self.bad_prefix() {
            Some(1) if branches => "The property is false in this initial state.".into(),
            Some(_) if branches => format!("The property breaks at step {step}."),
            None => format!("The property breaks at step {step} of this infinite run."),
            Some(steps) if steps <= step => format!("The property breaks at step {step}, however the run goes on."),
            Some(steps) => format!("The property breaks at step {step}; that is certain after step {steps}."),
        }
    }
}

impl Note {
    pub(super) fn sentence(&self) -> String {
        match self {
            Note::DeadEnd(at) => {
                format!("A dead end is the cause: after step {} no event is possible, and the run idles.", at + 1)
            }
            Note::SilentLoop(agent, from) => format!(
                "An unobservable loop is the cause: from step {} on the run can go on without {} seeing anything.",
                from + 1,
                printable(agent)
            ),
            Note::NoWord(agent, at) => format!(
                "{} knows at step {} only because the other paths reach a dead end or cannot go on fairly.",
                printable(agent),
                at + 1
            ),
            Note::Unshown(formula, value, at) => {
                format!(
                    "At step {}, `{}` is {value}, which this run alone cannot show.",
                    at + 1,
                    shortened(formula, QUOTED)
                )
            }
            Note::MoreCauses(count) => {
                format!("Also to blame, and left out: {}.", counted(*count as u64, "K subformula"))
            }
        }
    }
}

impl Cause {
    pub(super) fn headline(&self) -> String {
        let verb = if self.knows { "knows" } else { "does not know" };
        let remark = if self.untrue { ", where it is not even true" } else { "" };
        let (agent, body, when) = (printable(&self.agent), shortened(&self.body, QUOTED), when(&self.at));
        match self.memory {
            Memory::Common(_) => {
                let group = agent.trim_start_matches("CK[").trim_end_matches(']');
                format!(
                    "`{body}` is {}common knowledge of {group} {when}{remark}.",
                    if self.knows { "" } else { "not " }
                )
            }
            _ => format!("{agent} {verb} `{body}` {when}{remark}."),
        }
    }

    /// What the evidence shows.
    pub(super) fn reading(&self) -> String {
        let (agent, body) = (printable(&self.agent), shortened(&self.body, QUOTED));
        let companion = match &self.evidence {
            None | Some(Evidence::Estimates(_)) if self.knows => {
                return match self.memory {
                    Memory::Perfect => "These observations leave no other possibility.".into(),
                    Memory::Common(_) => "No chain of steps that look the same leads to one where it is false.".into(),
                    _ => format!("What it sees at step {} leaves no other possibility.", self.step()),
                };
            }
            None | Some(Evidence::Estimates(_)) => {
                return "The other run that it holds possible is left out: too costly.".into();
            }
            Some(Evidence::Chain(links)) => {
                let way =
                    if links.len() == 1 { "another step".into() } else { format!("a chain of {} steps", links.len()) };
                let end = if links.len() == 1 { "there" } else { "at the last" };
                return format!("Step {} is confused with {way}, and `{body}` is false {end}.", self.step());
            }
            Some(Evidence::Alternative(companion)) => companion,
        };
        let other = format!("The other run looks the same to {agent}, and `{body}` is false on it at each `>`.");
        let limit = match companion.coverage {
            Coverage::All => return other,
            Coverage::Several => "later steps need other runs",
            Coverage::Unfair => "any number of steps have such a run, but no fair run serves for all",
            Coverage::Unsettled => "the search for one run for all steps was too costly",
            Coverage::Part => "other runs serve for the later steps",
            Coverage::Live => "it can put off its fair continuation, and so serve for any number of steps",
        };
        format!("{other} It serves {}; {limit}.", when(&companion.serves))
    }
}

impl EstimateHistory {
    /// Puts states into words. Of many variables a few are chosen: those that the body of the K reads if they are
    /// few, those that tell the states apart, and those that change along the run.
    pub(super) fn describer(&self) -> impl Fn(&[Vec<Value>]) -> Vec<String> {
        let count = self.names.len();
        let varying = move |states: &[&Vec<Value>]| -> Vec<bool> {
            (0..count).map(|lane| states.iter().any(|state| state[lane] != states[0][lane])).collect()
        };
        let changes = varying(&self.estimates.values().flat_map(|estimate| &estimate.samples).collect::<Vec<_>>());
        move |states| {
            let differs = varying(&states.iter().collect::<Vec<_>>());
            let merit = |lane: usize| (lane < self.read && self.read <= 2, differs[lane], changes[lane]);
            let mut lanes: Vec<usize> = (0..count).collect();
            lanes.sort_by_key(|&lane| Reverse(merit(lane)));
            let telling = lanes.iter().filter(|&&lane| merit(lane) != (false, false, false)).count();
            lanes.truncate(if count <= DESCRIBED { count } else { telling.clamp(1, DESCRIBED) });
            lanes.sort_unstable();
            let more = (count > lanes.len()).then(|| "...".to_owned());
            let describe = |state: &Vec<Value>| {
                let shown = lanes.iter().map(|&lane| assignment(&self.names[lane], &state[lane]));
                shown.chain(more.clone()).collect::<Vec<_>>().join(" ")
            };
            states.iter().map(describe).filter(|text| !text.is_empty()).collect()
        }
    }
}
