//! Logs in JSON Lines: one object for each entry.
//!
//! Values stay text until a sensor reads them, so no number is rounded and an ignored key may hold anything.

use std::fmt;

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Alphabet, Reading, quoted};
use crate::model::Recall;

/// Reads one line. `{"a": {"b": [1]}}` gives a value to `a.b[0]`. The result is a warning, if one is due.
pub(super) fn read(line: &str, alphabet: &Alphabet, reading: &mut Reading) -> Result<Option<String>, String> {
    if !line.starts_with('{') {
        return Err(format!("expected a JSON object on each line, but found {}", quoted(line)));
    }
    let mended;
    let members = match members(line) {
        Ok(members) => members,
        Err(_) => {
            mended = quote_non_finite(line);
            members(&mended).map_err(malformed)?
        }
    };
    let mut entry = Entry { alphabet, reading, given: Vec::new(), names_event: false, doubt: None };
    members.iter().try_for_each(|(key, value)| entry.member(key, value.get()))?;
    let Entry { mut given, names_event, doubt, .. } = entry;
    if given.is_empty() && !names_event {
        alphabet.refuse_stray_event(line.split('"'))?;
        let is_known = |(key, _): &(String, _)| alphabet.is_event(key) || alphabet.names_events(key);
        if alphabet.recall == Recall::Async && !members.is_empty() && !members.iter().any(is_known) {
            return Ok(Some("no key here is `event` or an event, so this and such entries count as silence".into()));
        }
    }
    // A key with the very name of a sensor goes before one that is only like it.
    given.sort_by_key(|given| (given.channel, given.loosely));
    for values in given.chunk_by(|a, b| a.channel == b.channel) {
        let (first, channel) = (&values[0], &alphabet.channels[values[0].channel]);
        if values.iter().any(|other| other.loosely == first.loosely && other.json != first.json) {
            return Err(format!("the entry has several values for `{}`", channel.name));
        }
        match first.json {
            "null" => continue,
            // In JSON, `12.000` is surely twelve.
            number if number.contains('.') && number.bytes().all(|byte| b"-.0123456789".contains(&byte)) => {
                channel.read(&format!("{number}e0"), reading).or_else(|_| channel.read(number, reading))?;
            }
            json => _ = channel.read_cell(text(json)?.trim(), reading)?,
        }
    }
    Ok(doubt.or_else(|| alphabet.doubt_silence(reading, members.iter().flat_map(|(_, value)| value.get().split('"')))))
}

/// The value that an object has for a sensor.
struct Given<'j> {
    channel: usize,
    /// The key is only like the sensor's name.
    loosely: bool,
    json: &'j str,
}

struct Entry<'a, 'j> {
    alphabet: &'a Alphabet,
    reading: &'a mut Reading,
    given: Vec<Given<'j>>,
    names_event: bool,
    doubt: Option<String>,
}

impl<'j> Entry<'_, 'j> {
    fn member(&mut self, key: &str, json: &'j str) -> Result<(), String> {
        let alphabet = self.alphabet;
        if let Some(channel) = alphabet.find(key) {
            self.given.push(Given { channel, loosely: alphabet.find_exactly(key).is_none(), json });
        } else if json.starts_with('{') && alphabet.has_members(key) {
            for (name, value) in members(json).map_err(malformed)? {
                self.member(&format!("{key}.{name}"), value.get())?;
            }
        } else if json.starts_with('[')
            && let Some(indices) = alphabet.indices(key)
        {
            let cells: Vec<&RawValue> = serde_json::from_str(json).map_err(malformed)?;
            let (low, high) = indices.into_inner();
            let (length, size) = (cells.len() as u64, high.abs_diff(low).saturating_add(1));
            // A list may stop early only where nobody could count its cells in another way.
            let starts_at_zero = low == 0 && alphabet.find(&format!("{key}[0]")).is_some();
            if length > size || 0 < length && length < size && !starts_at_zero {
                return Err(format!("the list `{key}` has {length} cells, but must have those from {low} to {high}"));
            }
            for (index, cell) in (low..=high).zip(cells) {
                self.member(&format!("{key}[{index}]"), cell.get())?;
            }
        } else if alphabet.names_events(key) && json != "null" {
            if json.starts_with(['{', '[', 't', 'f']) {
                return Err(format!("`{key}` must be the name of one event, but is {}", quoted(json)));
            }
            self.names_event |= alphabet.read_event(text(json)?.trim(), self.reading)?;
        } else if json != "null" && (alphabet.indices(key).is_some() || alphabet.has_members(key)) {
            let shape = if alphabet.has_members(key) { "an object" } else { "a list" };
            self.doubt = Some(format!("{} is ignored where it is not {shape}", quoted(key)));
        }
        Ok(())
    }
}

/// The content of a string, or any other value as it is written.
fn text(json: &str) -> Result<String, String> {
    if json.starts_with('"') { serde_json::from_str(json).map_err(malformed) } else { Ok(json.to_owned()) }
}

fn malformed(error: serde_json::Error) -> String {
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    format!("this is not one JSON object: {cause} at column {}", error.column())
}

/// The members of an object in their order, with any key that is repeated.
fn members(json: &str) -> serde_json::Result<Vec<(String, &RawValue)>> {
    struct Members;

    impl<'j> Visitor<'j> for Members {
        type Value = Vec<(String, &'j RawValue)>;

        fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("an object")
        }

        fn visit_map<A: MapAccess<'j>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    let mut parser = serde_json::Deserializer::from_str(json);
    let members = parser.deserialize_map(Members)?;
    parser.end().map(|()| members)
}

/// `line` with quotes around `NaN`, `Infinity` and `-Infinity`, which Python writes though JSON has no such numbers.
fn quote_non_finite(line: &str) -> String {
    let (mut mended, mut in_string) = (String::new(), false);
    for piece in line.split_inclusive('"') {
        if in_string {
            mended.push_str(piece);
        } else {
            let piece = piece.replace("NaN", "\"NaN\"").replace("Infinity", "\"Infinity\"");
            mended.push_str(&piece.replace("-\"Infinity", "\"-Infinity"));
        }
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string ^= backslashes % 2 == 0;
    }
    mended
}
