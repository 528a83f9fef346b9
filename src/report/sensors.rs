//! The answer of a search for sensors, for people and programs.

use serde_json::json;

use super::html::{self, FILTER, escape, page, prose};
use super::table::{WIDTH, wrap};
use super::text::{Ink, TextStyle, counterexample_lines, indented};
use super::wording::{counted, one_line};
use crate::portfolio::Outcome;
use crate::questions::sensors::{Answer, Sensor, Set};

/// The most candidates that a sentence names.
const NAMED: usize = 8;

impl Answer {
    /// The sets, and for the first what goes wrong without each member. The warnings are not included.
    pub fn to_text(&self, style: &TextStyle) -> String {
        let mut lines: Vec<String> = self.sets.iter().map(|set| self.set_line(set, style)).collect();
        if self.sets.is_empty() {
            let (ink, word) = if self.unknown.is_some() { (Ink::Yellow, "unknown") } else { (Ink::Red, "none") };
            lines.push(format!("{}: {}", style.paint(Ink::Bold, self.verb()), style.paint(ink, word)));
        }
        if !style.quiet || self.unknown.is_some() {
            lines.extend(paragraph(&self.summary()));
        }
        if style.verbose {
            lines.push(format!("  {}", style.paint(Ink::Faint, &format!("checks: {}", self.checks))));
        }
        if !style.quiet {
            lines.extend(self.obstacle.iter().flat_map(|outcome| failure_lines(outcome, true, style)));
            for (sensor, outcome) in self.reasons() {
                lines.extend([String::new(), style.paint(Ink::Bold, &self.lack(sensor))]);
                lines.extend(failure_lines(outcome, style.verbose, style));
                lines.extend(paragraph(&self.ways_out(sensor)));
            }
        }
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// One JSON document, with the keys `sets`, `complete` and `warnings` among others.
    pub fn to_json(&self) -> String {
        let names = |set: &Set| set.sensors.iter().map(|sensor| sensor.name.clone()).collect::<Vec<_>>();
        let sets: Vec<_> = self.sets.iter().map(|set| json!({"sensors": names(set), "cost": set.cost})).collect();
        let mut document = json!({"sets": sets, "complete": self.unknown.is_none(), "warnings": self.warnings});
        document["agent"] = json!(self.agent);
        document["action"] = json!(if self.hides { "hide" } else { "observe" });
        document["checks"] = json!(self.checks);
        if let Some(reason) = &self.unknown {
            document["reason"] = json!(reason);
            document["least_cost"] = json!(self.least_cost);
        }
        format!("{document:#}\n")
    }

    /// A page with the sets and the runs that explain them, which needs no other file and no network.
    pub fn to_html(&self) -> String {
        let row = |set: &Set| {
            let (verb, names) = (self.verb(), escape(&members(set)));
            format!("<tr><td><span class=\"badge holds\">{verb}</span><td><code>{names}</code><td>cost {}\n", set.cost)
        };
        let rows: String = self.sets.iter().map(row).collect();
        let summary = prose(&self.summary());
        let mut body = format!("<section><table class=\"verdicts\">\n{rows}</table>\n<p>{summary}</p></section>\n");
        body.extend(
            self.obstacle.iter().map(|outcome| failure_section("With all candidates this fails:", outcome, "")),
        );
        body.extend(
            self.reasons().map(|(one, outcome)| failure_section(&self.lack(one), outcome, &self.ways_out(one))),
        );
        let has_runs = self.obstacle.is_some() || self.reasons().next().is_some();
        page("sensors", if has_runs { FILTER } else { "" }, &self.warnings, &body)
    }

    fn verb(&self) -> &'static str {
        match (self.hides, self.among_own) {
            (true, _) => "hide",
            (false, true) => "keep",
            (false, false) => "add",
        }
    }

    fn set_line(&self, set: &Set, style: &TextStyle) -> String {
        let (verb, names) = (style.paint(Ink::Bold, self.verb()), style.paint(Ink::Green, &members(set)));
        format!("{verb}: {names} (cost {})", set.cost)
    }

    fn summary(&self) -> String {
        let (agent, count) = (one_line(&self.agent), self.sets.len() as u128);
        match (&self.unknown, self.sets.first()) {
            (Some(reason), _) => {
                let found = if count == 0 { "No set is known to work" } else { "There may be better sets, or more" };
                format!(
                    "The search is not complete: {}. {found}. None costs less than {}.",
                    one_line(reason),
                    self.least_cost
                )
            }
            (None, None) if self.hides => {
                format!("No set works. This fails even with all candidates hidden from {agent}:")
            }
            (None, None) => format!("No set works. This fails even if {agent} observes all candidates:"),
            (None, Some(set)) if set.sensors.is_empty() && self.hides => format!("{agent} may see all candidates."),
            (None, Some(set)) if set.sensors.is_empty() => format!("{agent} needs none of the candidates."),
            (None, Some(_)) if self.all && count == 1 => "This is the only minimal set.".to_owned(),
            (None, Some(_)) if self.all => format!("These are all {}.", counted(count, "minimal set")),
            (None, Some(_)) => "No set that works costs less.".to_owned(),
        }
    }

    /// The members of the first set, each with the failure that it prevents.
    fn reasons(&self) -> impl Iterator<Item = (&Sensor, &Outcome)> {
        let sensors = self.sets.iter().take(1).flat_map(|set| &set.sensors);
        sensors.filter_map(|sensor| Some((sensor, sensor.without.as_deref()?)))
    }

    fn lack(&self, sensor: &Sensor) -> String {
        let name = one_line(&sensor.name);
        if self.hides { format!("With `{name}` in view this fails:") } else { format!("Without `{name}` this fails:") }
    }

    fn ways_out(&self, sensor: &Sensor) -> String {
        let mut names: Vec<_> = sensor.instead.iter().take(NAMED).map(|name| format!("`{}`", one_line(name))).collect();
        names.extend((sensor.instead.len() > NAMED).then(|| format!("{} more", sensor.instead.len() - NAMED)));
        let (last, doing) = (names.pop(), if self.hides { "hiding " } else { "" });
        match last {
            None => "No other candidate prevents that.".to_owned(),
            Some(only) if names.is_empty() => format!("Of the others, only {doing}{only} might prevent that."),
            Some(last) => format!("Of the others, only {doing}{} or {last} might prevent that.", names.join(", ")),
        }
    }
}

fn members(set: &Set) -> String {
    let names: Vec<String> = set.sensors.iter().map(|sensor| one_line(&sensor.name)).collect();
    if names.is_empty() { "nothing".to_owned() } else { names.join(", ") }
}

fn paragraph(text: &str) -> Vec<String> {
    indented(wrap(text.split(' '), " ", WIDTH))
}

/// The formula, and either the runs or one sentence for each cause.
fn failure_lines(outcome: &Outcome, runs: bool, style: &TextStyle) -> Vec<String> {
    let mut lines = vec![one_line(&outcome.formula)];
    match &outcome.counterexample {
        Some(example) if runs => lines.extend(counterexample_lines(example, style)),
        Some(example) => lines.extend(example.causes().iter().map(|cause| cause.headline())),
        None => {}
    }
    indented(lines)
}

fn failure_section(title: &str, outcome: &Outcome, remark: &str) -> String {
    let runs = outcome.counterexample.as_ref().map(html::counterexample).unwrap_or_default();
    let (title, formula, remark) = (prose(title), escape(&one_line(&outcome.formula)), prose(remark));
    format!("<section><h2>{title} <code>{formula}</code></h2>\n<p>{remark}</p>\n{runs}</section>\n")
}
