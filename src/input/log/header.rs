//! The header of a CSV log: which column holds which sensor.

use super::Alphabet;
use super::cells::Cells;
use crate::error::closest;

pub(super) const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// A text, split into what may be the names of columns.
pub(super) struct Header {
    pub delimiter: char,
    pub names: Vec<String>,
    /// For each channel, the columns that have its name.
    pub columns: Vec<Vec<usize>>,
    /// The column with the name of an event, which stands for all channels.
    pub event: Option<usize>,
}

impl Header {
    /// Splits `text` by the delimiter that finds the most channels. It has no names unless it is exactly one record.
    pub fn new(text: &str, alphabet: &Alphabet) -> Header {
        let headers = DELIMITERS.into_iter().rev().map(|delimiter| Header::split(text, delimiter, alphabet));
        let best = headers.max_by_key(|header| (header.event.is_some(), header.found(), header.names.len()));
        best.expect("there are delimiters")
    }

    fn split(text: &str, delimiter: char, alphabet: &Alphabet) -> Header {
        let (mut cells, mut lines) = (Cells::new(delimiter), text.split('\n'));
        let is_record = lines.any(|line| cells.resume(line)) && lines.next().is_none();
        let names: Vec<String> = cells.iter().filter(|_| is_record).map(str::to_owned).collect();
        let mut columns = vec![Vec::new(); alphabet.channels.len()];
        for (column, name) in names.iter().enumerate() {
            let commented = || alphabet.find(name.strip_prefix('#').filter(|_| column == 0)?.trim());
            if let Some(channel) = alphabet.find(name).or_else(commented) {
                columns[channel].push(column);
            }
        }
        for (channel, columns) in alphabet.channels.iter().zip(&mut columns) {
            if columns.iter().any(|&column| names[column] == channel.name) {
                columns.retain(|&column| names[column] == channel.name);
            }
        }
        let incomplete = columns.iter().any(Vec::is_empty);
        let event = names.iter().position(|name| incomplete && alphabet.names_events(name));
        Header { delimiter, names, columns, event }
    }

    /// The number of channels that have a column.
    pub fn found(&self) -> usize {
        self.columns.iter().filter(|columns| !columns.is_empty()).count()
    }

    /// Whether it names all columns that the agent needs, which are at least one.
    pub fn is_complete(&self) -> bool {
        self.event.is_some() || !self.columns.is_empty() && self.found() == self.columns.len()
    }

    /// Why rows cannot be read under this header, if they cannot.
    pub fn flaw(&self, alphabet: &Alphabet) -> Option<String> {
        let mut channels = alphabet.channels.iter().zip(&self.columns).filter(|_| self.event.is_none());
        let (channel, columns) = channels.find(|(_, columns)| columns.len() != 1)?;
        if !columns.is_empty() {
            return Some(format!("the header has {} columns for `{}`", columns.len(), channel.name));
        }
        let others = match self.columns.len() - self.found() {
            1 => String::new(),
            missing => format!(", nor for {} more that the agent observes", missing - 1),
        };
        let unused = self.names.iter().filter(|name| alphabet.find(name).is_none());
        let hint = closest(&channel.name, unused).map_or(String::new(), |name| format!("; is it `{name}`?"));
        Some(format!("the header has no column for `{}`{others}{hint}", channel.name))
    }
}
