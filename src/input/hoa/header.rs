//! All that comes before `--BODY--`.

use std::collections::BTreeSet;
use std::sync::Arc;

use pest::iterators::Pair;
use rustc_hash::FxHashSet;

use super::{Grammar, Rule, number, number_below, state_number, too_many_states, unsupported};
use crate::error::{Error, Source};
use crate::input::limits::{MAX_ACCEPTANCE_SETS, MAX_BITS, MAX_STATES};
use crate::input::parse::{Language, take, unquote};

pub(super) struct Header<'s> {
    pub states: Option<u64>,
    pub starts: BTreeSet<u64>,
    pub propositions: Vec<String>,
    /// Names and formulas.
    pub aliases: Vec<(&'s str, Pair<'s, Rule>)>,
    pub sets: u64,
    pub acceptance: Pair<'s, Rule>,
}

impl<'s> Header<'s> {
    pub fn read(source: &'s Arc<Source>, offset: &mut usize) -> Result<Self, Error> {
        let (mut states, mut acceptance, mut body) = (None, None, "");
        let (mut starts, mut propositions, mut aliases) = (Vec::new(), Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        for item in Grammar::step(Rule::header, source, offset)? {
            let (rule, text) = (item.as_rule(), item.as_str());
            if matches!(rule, Rule::states | Rule::propositions | Rule::acceptance) && !seen.insert(rule) {
                return source.refuse(text, "this header item may occur only once");
            }
            let mut parts = item.clone().into_inner();
            match rule {
                Rule::version => {
                    let version = take(&mut parts).as_str();
                    if version != "v1" && !version.starts_with("v1.") {
                        return source.refuse(version, "only version v1 of HOA is supported");
                    }
                }
                Rule::states => match take(&mut parts) {
                    count if number(&count) > MAX_STATES => return too_many_states(source, &count),
                    count => states = Some(number(&count)),
                },
                Rule::start => {
                    starts.push(take(&mut parts));
                    parts.next().map_or(Ok(()), |and| unsupported(source, &and))?;
                }
                Rule::propositions => propositions = read_propositions(source, item)?,
                Rule::alias => aliases.push((take(&mut parts).as_str(), take(&mut parts))),
                Rule::acceptance => acceptance = Some((number(&take(&mut parts)), take(&mut parts))),
                // By the format's rule, only an item with a capital can change what the automaton means.
                Rule::other if text.starts_with(char::is_uppercase) => {
                    return source.refuse(text, format!("the header `{}` is not supported", take(&mut parts).as_str()));
                }
                Rule::other => {}
                Rule::body => body = text,
                _ => return unsupported(source, &item),
            }
        }
        let Some((sets, acceptance)) = acceptance else {
            return source.refuse(body, "the header has no `Acceptance:`; to accept all runs, add `Acceptance: 0 t`");
        };
        let starts = starts.iter().map(|start| state_number(source, start, states)).collect::<Result<_, _>>()?;
        Ok(Header { states, starts, propositions, aliases, sets, acceptance })
    }

    /// The acceptance sets that the condition mentions.
    pub fn used_sets(&self, source: &Arc<Source>) -> Result<Vec<u64>, Error> {
        let numbers = self.acceptance.clone().into_inner().flatten().filter(|part| part.as_rule() == Rule::integer);
        let sets = numbers.map(|set| number_below(source, &set, self.sets, "acceptance set"));
        let sets: BTreeSet<u64> = sets.collect::<Result<_, _>>()?;
        if sets.len() > MAX_ACCEPTANCE_SETS {
            let message = format!("too many acceptance sets: the limit is {MAX_ACCEPTANCE_SETS}");
            return source.refuse(self.acceptance.as_str(), message);
        }
        Ok(sets.into_iter().collect())
    }
}

fn read_propositions(source: &Arc<Source>, item: Pair<'_, Rule>) -> Result<Vec<String>, Error> {
    let mut parts = item.into_inner();
    let count = take(&mut parts);
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    for part in parts {
        let name = unquote(part.as_str());
        if name == "@state" || !seen.insert(name.clone()) {
            return source.refuse(part.as_str(), format!("the name {} is already taken", part.as_str()));
        }
        names.push(name);
    }
    if names.len() > MAX_BITS {
        source.refuse(count.as_str(), format!("too many atomic propositions: the limit is {MAX_BITS}"))
    } else if number(&count) != names.len() as u64 {
        source.refuse(count.as_str(), format!("`AP:` announces {} names, but has {}", count.as_str(), names.len()))
    } else {
        Ok(names)
    }
}
