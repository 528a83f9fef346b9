//! All that an agent observes, under the names by which a log knows it.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Channel, Domain, Reading, is_null, quoted, unquoted};
use crate::error::suggestion;
use crate::model::{Agent, Lit, Model, Recall, Term, Value};

#[derive(Clone, Debug)]
pub(crate) struct Alphabet {
    pub channels: Vec<Channel>,
    pub recall: Recall,
    /// The model's names for variables, constants and events.
    pub vocabulary: FxHashSet<String>,
    events: FxHashSet<String>,
    by_name: FxHashMap<String, usize>,
    /// `None` where two channels have the same loose name.
    by_loose_name: FxHashMap<String, Option<usize>>,
    /// The loose names of the instances that have a channel inside.
    instances: FxHashSet<String>,
    /// The same for arrays, each with its indices.
    arrays: FxHashMap<String, RangeInclusive<i64>>,
    blank: Reading,
}

impl Alphabet {
    pub fn new(model: &Model, agent: &Agent) -> Alphabet {
        let (mut channels, mut by_name, mut bits) = (Vec::<Channel>::new(), FxHashMap::default(), 0);
        for (mut name, domain, lits) in agent.observes.iter().flat_map(|signal| parts(&signal.name, &signal.term)) {
            let mut channel = Channel::new(name.clone(), domain, lits, bits);
            // The name `"a.b"` and the member `a.b` are two things.
            while by_name.get(&name).is_some_and(|&earlier: &usize| channels[earlier].lits != channel.lits) {
                name = format!("\"{name}\"");
            }
            if *by_name.entry(name.clone()).or_insert(channels.len()) == channels.len() {
                (channel.name, bits) = (name, channel.bits().end);
                channels.push(channel);
            }
        }
        let mut by_loose_name = FxHashMap::default();
        for (index, channel) in channels.iter().enumerate() {
            by_loose_name.entry(loose(&channel.name)).and_modify(|other| *other = None).or_insert(Some(index));
        }
        let (mut vocabulary, mut events) = (FxHashSet::default(), FxHashSet::default());
        for signal in &model.signals {
            vocabulary.insert(signal.name.clone());
            match &signal.term {
                Term::Enum { values, .. } => vocabulary.extend(values.iter().map(Value::to_string)),
                Term::OneHot(cases) => events.extend(cases.iter().map(|case| case.1.to_string())),
                _ => {}
            }
        }
        vocabulary.extend(events.iter().cloned());
        let mut blank = Reading::unread(bits);
        (0..bits).filter(|_| agent.recall == Recall::Async).for_each(|bit| blank.set(bit, Some(false)));
        let owners = by_loose_name.keys().flat_map(|name| name.match_indices('.').map(|(at, _)| name[..at].to_owned()));
        let (instances, arrays, recall) = (owners.collect(), arrays(model, &channels), agent.recall);
        Alphabet { channels, recall, vocabulary, events, by_name, by_loose_name, instances, arrays, blank }
    }

    /// The functions whose values a [`Reading`] holds.
    pub fn lits(&self) -> Vec<Lit> {
        self.channels.iter().flat_map(|channel| channel.lits.iter().copied()).collect()
    }

    /// The entry that mentions nothing: nothing was read, or for an asynchronous agent, nothing happened.
    pub fn blank(&self) -> Reading {
        self.blank.clone()
    }

    pub fn clear(&self, reading: &mut Reading) {
        reading.copy(&self.blank);
    }

    pub fn find_exactly(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Case, spaces and quotes do not count, unless `name` means something else in the model.
    pub fn find(&self, name: &str) -> Option<usize> {
        let loosely =
            || self.by_loose_name.get(&loose(name)).copied()?.filter(|_| !self.vocabulary.contains(unquoted(name)));
        self.find_exactly(name).or_else(|| self.find_exactly(unquoted(name))).or_else(loosely)
    }

    /// The end of a message about a `name` that is not found.
    pub fn suggestion(&self, name: &str) -> String {
        suggestion(name, self.channels.iter().map(|channel| &channel.name))
    }

    /// Whether a column or key of this name holds the name of an event.
    pub(super) fn names_events(&self, key: &str) -> bool {
        let key = key.strip_prefix('@').unwrap_or(key);
        self.recall == Recall::Async && key.eq_ignore_ascii_case("event") && self.find(key).is_none()
    }

    pub(super) fn is_event(&self, name: &str) -> bool {
        self.find(name).is_some() || self.events.contains(name) || self.events.contains(unquoted(name))
    }

    /// Whether `text` is a name of the model, and so no comment whatever it starts with.
    pub(super) fn is_name(&self, text: &str) -> bool {
        self.is_event(text) || self.vocabulary.contains(text)
    }

    /// Whether the agent observes a member of the instance `name`.
    pub(super) fn has_members(&self, name: &str) -> bool {
        !self.instances.is_empty() && self.instances.contains(&loose(name))
    }

    /// The indices of the array `name`, if the agent observes a cell of it.
    pub(super) fn indices(&self, name: &str) -> Option<RangeInclusive<i64>> {
        self.arrays.get(&loose(name)).cloned()
    }

    /// Notes in `reading` that an event happens, and says whether `name` is one: it may also be empty or `null`.
    /// An event that the agent does not observe leaves the reading silent.
    pub(super) fn read_event(&self, name: &str, reading: &mut Reading) -> Result<bool, String> {
        match self.find(name) {
            Some(index) => self.channels[index].read_cell("1", reading),
            None if self.is_event(name) => Ok(true),
            None if name.is_empty() || is_null(name) => Ok(false),
            None => Err(format!("{} is not an event that the agent observes{}", quoted(name), self.suggestion(name))),
        }
    }

    /// Refuses an entry that would count as "nothing happened", though one of its ignored `texts` is an observed event.
    pub(super) fn refuse_stray_event<'t>(&self, texts: impl Iterator<Item = &'t str>) -> Result<(), String> {
        let refuse = |name| Err(format!("the event {name} is not read here: put it under `event`"));
        self.event_among(texts).map_or(Ok(()), refuse)
    }

    /// A warning if `reading` is silent, though one of the entry's `values` is an observed event.
    pub(super) fn doubt_silence<'t>(&self, reading: &Reading, values: impl Iterator<Item = &'t str>) -> Option<String> {
        let name = reading.is_silent().then(|| self.event_among(values))??;
        Some(format!("this entry mentions the event {name}, but this and such entries count as silence"))
    }

    /// The first of `texts` that is an event of an asynchronous agent, in backquotes.
    fn event_among<'t>(&self, mut texts: impl Iterator<Item = &'t str>) -> Option<String> {
        // In a model whose events are numbers, a number is more likely a time.
        let is_event = |text: &&str| self.find(text).is_some() && text.parse::<u64>().is_err();
        (self.recall == Recall::Async).then(|| texts.find(is_event))?.map(quoted)
    }
}

/// The arrays of which `channels` are cells. Their other cells are among the signals of `model`.
fn arrays(model: &Model, channels: &[Channel]) -> FxHashMap<String, RangeInclusive<i64>> {
    let (mut arrays, mut declared) = (FxHashMap::default(), FxHashSet::default());
    let observed = channels.iter().map(|channel| (&channel.name, true));
    for (name, is_observed) in observed.chain(model.signals.iter().map(|signal| (&signal.name, false))) {
        for (at, _) in name.match_indices('[') {
            let index = name[at + 1..].split(']').next().and_then(|index| index.trim().parse::<i64>().ok());
            let (Some(index), array) = (index, loose(&name[..at])) else { continue };
            if is_observed || arrays.contains_key(&array) {
                declared.extend((!is_observed).then(|| array.clone()));
                let indices = arrays.entry(array).or_insert(index..=index);
                *indices = index.min(*indices.start())..=index.max(*indices.end());
            }
        }
    }
    // The size of a DEFINE is not known here. It starts at 0, unless it may stand for an array that starts lower.
    if !model.signals.iter().any(|signal| signal.name.contains("[-")) {
        let open = arrays.iter_mut().filter(|(name, indices)| *indices.start() == 0 && !declared.contains(*name));
        open.for_each(|(_, indices)| *indices = 0..=i64::MAX);
    }
    arrays
}

/// The channels that carry a term.
fn parts(name: &str, term: &Term) -> Vec<(String, Domain, Vec<Lit>)> {
    let domain = match term {
        Term::Bool(_) => Domain::Bool,
        Term::Int { offset, .. } => Domain::Int { low: *offset },
        Term::Word { signed, .. } => Domain::Word { signed: *signed },
        Term::Enum { values, .. } => Domain::Enum(values.clone()),
        Term::OneHot(cases) => {
            return cases.iter().map(|(lit, of)| (of.to_string(), Domain::Bool, vec![*lit])).collect();
        }
    };
    vec![(name.to_owned(), domain, term.lits())]
}

fn loose(name: &str) -> String {
    name.chars().filter(|&c| !c.is_whitespace() && c != '"').flat_map(char::to_lowercase).collect()
}
