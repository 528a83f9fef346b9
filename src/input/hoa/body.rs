//! States and edges.

use std::collections::BTreeMap;
use std::sync::Arc;

use pest::iterators::Pair;
use rustc_hash::FxHashMap;

use super::formula::{Algebra, evaluate};
use super::header::Header;
use super::{Grammar, Rule, check_gates, number_below, state_number, unsupported};
use crate::error::{Error, Source, suggestion};
use crate::input::blast::vector;
use crate::input::parse::{Language, take};
use crate::model::{Circuit, Lit};

pub(super) struct Edge {
    pub label: Lit,
    pub target: u64,
    marks: Vec<u64>,
}

pub(super) struct State {
    pub edges: Vec<Edge>,
    marks: Vec<u64>,
}

impl State {
    /// `edge`, one of this state's, is in the acceptance set.
    pub fn has(&self, edge: &Edge, set: u64) -> bool {
        self.marks.contains(&set) || edge.marks.contains(&set)
    }
}

/// Hands each `state` to `visit`, and makes sure that the file ends after `--END--`.
fn each_state<'s>(
    source: &'s Arc<Source>,
    mut offset: usize,
    mut visit: impl FnMut(Pair<'s, Rule>) -> Result<(), Error>,
) -> Result<(), Error> {
    loop {
        let block = take(&mut Grammar::step(Rule::block, source, &mut offset)?);
        match block.as_rule() {
            Rule::state => visit(block)?,
            Rule::end => break,
            _ => return unsupported(source, &block),
        }
    }
    match Grammar::step(Rule::trailer, source, &mut offset)?.find(|part| part.as_rule() == Rule::rest) {
        Some(rest) if rest.as_str().starts_with("HOA:") => {
            source.refuse(rest.as_str(), "a second automaton starts here; a file may hold only one")
        }
        Some(rest) => source.refuse(rest.as_str(), "there is text after `--END--`"),
        None => Ok(()),
    }
}

/// The number of states. Without a `States:` header, that takes a pass over the body.
pub(super) fn count_states(source: &Arc<Source>, offset: usize, header: &Header<'_>) -> Result<u64, Error> {
    if let Some(count) = header.states {
        return Ok(count);
    }
    let mut count = header.starts.last().map_or(0, |last| last + 1);
    each_state(source, offset, |state| {
        let edges = state.clone().into_inner().filter(|part| part.as_rule() == Rule::edge).flat_map(Pair::into_inner);
        for number in state.into_inner().chain(edges).filter(|part| part.as_rule() == Rule::integer) {
            count = count.max(state_number(source, &number, None)? + 1);
        }
        Ok(())
    })?;
    Ok(count)
}

/// The states that the body lists. `letters` are the atomic propositions.
pub(super) fn read<'s>(
    source: &'s Arc<Source>,
    offset: usize,
    header: &Header<'s>,
    letters: &[Lit],
    circuit: &mut Circuit,
) -> Result<BTreeMap<u64, State>, Error> {
    let mut reader = Reader { source, header, letters, circuit, aliases: FxHashMap::default() };
    for (name, formula) in &header.aliases {
        let lit = evaluate(source, formula.clone(), &mut reader)?;
        if reader.aliases.insert(name, lit).is_some() {
            return source.refuse(name, format!("the alias `{name}` is defined twice"));
        }
    }
    let mut states = BTreeMap::new();
    each_state(source, offset, |pair| {
        let text = pair.as_str();
        let (number, state) = reader.state(pair)?;
        if states.insert(number, state).is_some() {
            return source.refuse(text, format!("state {number} is listed twice"));
        }
        check_gates(source, reader.circuit.size())
    })?;
    Ok(states)
}

struct Reader<'a, 's> {
    source: &'s Arc<Source>,
    header: &'a Header<'s>,
    letters: &'a [Lit],
    circuit: &'a mut Circuit,
    aliases: FxHashMap<&'s str, Lit>,
}

impl Reader<'_, '_> {
    fn state(&mut self, pair: Pair<'_, Rule>) -> Result<(u64, State), Error> {
        let (own_label, number, marks) = self.parts(&pair)?;
        let (mut edges, mut explicit) = (Vec::new(), None);
        for part in pair.clone().into_inner().filter(|part| part.as_rule() == Rule::edge) {
            let (label, target, marks) = self.parts(&part)?;
            if label.is_some() && own_label.is_some() {
                return self.source.refuse(part.as_str(), "an edge cannot have a label if its state has one");
            }
            if *explicit.get_or_insert(label.is_some()) != label.is_some() {
                return self.source.refuse(part.as_str(), "either all edges of a state have labels, or none has");
            }
            edges.push(Edge { label: label.or(own_label).unwrap_or(Lit::TRUE), target, marks });
        }
        if explicit == Some(false) && own_label.is_none() {
            let (width, count) = (self.letters.len(), edges.len());
            if 1usize.checked_shl(width as u32) != Some(count) {
                let message = format!("implicit labels need 2^{width} edges, but state {number} has {count}");
                return self.source.refuse(pair.as_str(), message);
            }
            (0..)
                .zip(&mut edges)
                .for_each(|(letter, edge)| edge.label = vector::is(self.circuit, self.letters, letter));
        }
        Ok((number, State { edges, marks }))
    }

    /// The label, the state number and the marks of a state or an edge.
    fn parts(&mut self, pair: &Pair<'_, Rule>) -> Result<(Option<Lit>, u64, Vec<u64>), Error> {
        let (source, header) = (self.source, self.header);
        let (mut label, mut number, mut marks) = (None, 0, Vec::new());
        for part in pair.clone().into_inner() {
            match part.as_rule() {
                Rule::formula => label = Some(evaluate(source, part, self)?),
                Rule::integer => number = state_number(source, &part, header.states)?,
                Rule::and => return unsupported(source, &part),
                Rule::marks => {
                    let sets = part.into_inner().filter(|set| set.as_rule() == Rule::integer);
                    let sets = sets.map(|set| number_below(source, &set, header.sets, "acceptance set"));
                    marks = sets.collect::<Result<_, _>>()?;
                }
                _ => {}
            }
        }
        Ok((label, number, marks))
    }
}

impl Algebra for Reader<'_, '_> {
    type Value = Lit;

    fn atom(&mut self, atom: Pair<'_, Rule>) -> Result<Lit, Error> {
        let text = atom.as_str();
        match (atom.as_rule(), self.aliases.get(text)) {
            (Rule::constant, _) => Ok(Lit::constant(text == "t")),
            (Rule::integer, _) => {
                let index = number_below(self.source, &atom, self.letters.len() as u64, "atomic proposition")?;
                Ok(self.letters[index as usize])
            }
            (Rule::alias_name, Some(&lit)) => Ok(lit),
            (Rule::alias_name, None) => {
                let near = suggestion(text, self.aliases.keys());
                self.source.refuse(text, format!("the alias `{text}` is not defined before this{near}"))
            }
            _ => self.source.refuse(text, "`Inf` and `Fin` belong in the acceptance condition, not in a label"),
        }
    }

    fn not(&mut self, value: Lit, _: &str) -> Result<Lit, Error> {
        Ok(!value)
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.circuit.and(a, b)
    }

    fn or(&mut self, a: Lit, b: Lit) -> Lit {
        self.circuit.or(a, b)
    }
}
