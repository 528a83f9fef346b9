//! The `.fsm` files of UMDES and DESUMA, and their VEiP dialect.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Automaton;
use crate::error::{Error, Source, suggestion};
use crate::input::limits::MAX_STATES;
use crate::input::parse::Language;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/fsm.pest"]
struct Grammar;

impl Language<Rule> for Grammar {
    fn describe(_: Rule) -> &'static str {
        ""
    }
}

struct Reader<'s> {
    source: &'s Arc<Source>,
    offset: usize,
    automaton: Automaton,
    /// The events that some line calls `o`.
    called_observable: BTreeSet<usize>,
}

pub(crate) fn read_fsm(source: &Arc<Source>) -> Result<Automaton, Error> {
    let mut reader =
        Reader { source, offset: 0, automaton: Automaton::new(source), called_observable: BTreeSet::new() };
    let count = reader.header()?;
    reader.states(count)?;
    reader.trailer(count)?;
    let Reader { mut automaton, called_observable, .. } = reader;
    automaton.contradictions =
        called_observable.into_iter().filter(|&event| !automaton.events[event].observable).collect();
    Ok(automaton)
}

impl<'s> Reader<'s> {
    /// The fields of the next line that has any; none at the end of the file.
    fn line(&mut self) -> Result<Vec<&'s str>, Error> {
        let fields = Grammar::step(Rule::line, self.source, &mut self.offset)?;
        Ok(fields.filter(|field| field.as_rule() != Rule::EOI).map(|field| field.as_str()).collect())
    }

    fn truncated(&self, lack: &str) -> Error {
        self.source.error(self.source.text.trim_end().len(), format!("the file ends too early: {lack}"))
    }

    /// Reads the number of states, and perhaps that of the initial ones.
    fn header(&mut self) -> Result<usize, Error> {
        let fields = self.line()?;
        let is_number = |field: &&str| field.bytes().all(|byte| byte.is_ascii_digit());
        let number = |field: &str| field.parse().unwrap_or(u64::MAX);
        let (count, initial) = match fields[..] {
            [count] if is_number(&count) => (number(count), 1),
            [count, initial] if fields.iter().all(is_number) => (number(count), number(initial)),
            [first, ..] => return self.source.refuse(first, "expected the number of states"),
            [] => return Err(self.truncated("it has no states")),
        };
        if count == 0 {
            self.source.refuse(fields[0], "the automaton is empty: it has no states")
        } else if count > MAX_STATES {
            self.source.refuse(fields[0], format!("too many states: the limit is {MAX_STATES}"))
        } else if initial > count {
            self.source.refuse(fields[1], "there are more initial states than states")
        } else {
            self.automaton.initial = (0..initial as usize).collect();
            Ok(count as usize)
        }
    }

    fn states(&mut self, count: usize) -> Result<(), Error> {
        let (mut numbers, mut edges) = (FxHashMap::default(), Vec::new());
        let mut all_flagged = true;
        for state in 0..count {
            let (name, outgoing) = match self.line()?[..] {
                [] => return Err(self.truncated(&format!("it announces {count} states, but has {state}"))),
                [name, "0" | "1", outgoing] if outgoing.parse::<usize>().is_ok() => {
                    (name, outgoing.parse().unwrap_or(0))
                }
                [first, ..] => {
                    let form = "expected a state: its name, 0 or 1 for marked, and the count of its transitions";
                    let doubt = if state > 0 { "; is the count of the state before too low?" } else { "" };
                    return self.source.refuse(first, format!("{form}{doubt}"));
                }
            };
            if numbers.insert(name, state).is_some() {
                return self.source.refuse(name, format!("the state `{name}` is listed twice"));
            }
            self.automaton.states.push(name.to_owned());
            for done in 0..outgoing {
                let announced =
                    || format!("the state `{name}` announces a count of {outgoing} transitions, but has {done}");
                let fields = self.line()?;
                let (event, target, flags) = match fields[..] {
                    [] => return Err(self.truncated(&announced())),
                    [first, "0" | "1", third] if third.parse::<usize>().is_ok() => {
                        return self.source.refuse(first, announced());
                    }
                    [first] => return self.source.refuse(first, "expected a transition: an event, a target and flags"),
                    [event, target, ref flags @ ..] => (event, target, flags),
                };
                let (event, flagged) = self.event(event, flags)?;
                // Flags may be left out, so a cut in the last line shows only by comparison with the others.
                if !flagged && all_flagged && !edges.is_empty() && !self.source.text[..self.offset].ends_with('\n') {
                    return Err(self.truncated("only the last transition lacks its `o` or `uo`"));
                }
                all_flagged &= flagged;
                edges.push((state, event, target));
            }
        }
        for (state, event, target) in edges {
            let Some(&target) = numbers.get(target) else {
                let near = suggestion(target, numbers.keys());
                let message =
                    format!("the target `{target}` is not among the {count} states that the file announces{near}");
                return self.source.refuse(target, message);
            };
            self.automaton.transitions.push((state, event, target));
        }
        Ok(())
    }

    /// The number of the event, and whether `flags` speak of its observability.
    fn event(&mut self, name: &'s str, flags: &[&'s str]) -> Result<(usize, bool), Error> {
        let (event, mut flagged) = (self.automaton.event(name, name), false);
        for (place, flag) in flags.iter().enumerate() {
            let is_probability = || flag.bytes().all(|byte| byte.is_ascii_digit() || b".,/eE-+".contains(&byte));
            match flag.to_ascii_lowercase().as_str() {
                "c" | "uc" => continue,
                "o" => drop(self.called_observable.insert(event)),
                "uo" => {
                    let event = &mut self.automaton.events[event];
                    if std::mem::replace(&mut event.observable, false) {
                        event.at = self.source.find(name);
                    }
                }
                _ if place > 0 && is_probability() => continue,
                _ => return self.source.refuse(flag, format!("expected `c`, `uc`, `o` or `uo`, not `{flag}`")),
            }
            flagged = true;
        }
        Ok((event, flagged))
    }

    /// The optional list of further events.
    fn trailer(&mut self, count: usize) -> Result<(), Error> {
        let fault = match self.line()?[..] {
            [] => return Ok(()),
            ["EVENTS"] => None,
            [first] if first.parse::<u64>().is_ok() => Some((first, "a second automaton starts here".to_owned())),
            [first, ..] => Some((first, format!("all {count} announced states are over: is a count too low?"))),
        };
        if let Some((at, message)) = fault {
            return self.source.refuse(at, message);
        }
        while let [name, ref flags @ ..] = self.line()?[..] {
            self.event(name, flags)?;
        }
        Ok(())
    }
}
