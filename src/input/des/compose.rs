//! The parallel composition of event automata, as constraints: no product is built.
//!
//! A position is a state of each component and the event that led there, if any. An event belongs to the first
//! component that has it, and each component has a variable for its own events. A shared event thus links only
//! the components that share it.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Automaton, Observer};
use crate::budget;
use crate::error::Error;
use crate::input::blast::{Constant, Domain, Type, lits_of, vector};
use crate::input::limits::MAX_GATES;
use crate::input::lower::{Binding, InstanceId, Key, Scope};
use crate::model::{Circuit, Constraint, Kind, Lit, Model, Signal, Term, Value};

/// An event of the composition.
struct Shared<'a> {
    name: &'a str,
    now: Lit,
    next: Lit,
    /// All components that have it, so far, can take it.
    enabled: Lit,
}

struct Composer<'a, 'm> {
    scope: &'m mut Scope,
    model: &'m mut Model,
    events: Vec<Shared<'a>>,
    numbers: FxHashMap<&'a str, usize>,
    /// For each component that owns events, that one of them is at this position.
    busy: Vec<Lit>,
}

pub(crate) fn compose(
    automata: &[Automaton],
    scope: &mut Scope,
    model: &mut Model,
    warnings: &mut Vec<String>,
) -> Result<Observer, Error> {
    scope.names.flat = true;
    let mut composer = Composer { scope, model, events: Vec::new(), numbers: FxHashMap::default(), busy: Vec::new() };
    for automaton in automata {
        let name = composer.name(automaton, warnings);
        warnings.extend_from_slice(&automaton.warnings);
        composer.own_events(automaton, &name);
        composer.component(automaton, name);
        if composer.model.circuit.size() > MAX_GATES {
            let file = &automaton.source.name;
            return Err(Error::usage(format!("with {file} the model is too large: the limit is {MAX_GATES} gates")));
        }
    }
    composer.interleave();
    Ok(Observer::new(automata, composer.events.iter().map(|event| (event.name, event.now))))
}

impl<'a> Composer<'a, '_> {
    /// The file's stem, with a number if another file has it.
    fn name(&mut self, automaton: &Automaton, warnings: &mut Vec<String>) -> String {
        let file = &automaton.source.name;
        let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let (mut name, mut number) = (stem.to_string(), 1);
        while self.scope.names.components.contains_key(&self.scope.syntax.symbols.intern(&name).quoted()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        if number > 1 {
            warnings.push(format!("two files are called `{stem}`; the automaton of {file} goes by `{name}`"));
        }
        name
    }

    /// Declares the events that no earlier component has.
    fn own_events(&mut self, automaton: &'a Automaton, component: &str) {
        let own: Vec<_> = automaton.events.iter().filter(|event| !self.numbers.contains_key(&*event.name)).collect();
        if own.is_empty() {
            return;
        }
        let model = &mut *self.model;
        let variable = Type::Range(0, own.len() as i64).declare(model, format!("{component}.event"), Kind::State, true);
        let (bits, next_bits) = (lits_of(model, variable, false), lits_of(model, variable, true));
        let circuit = &mut model.circuit;
        let idle = vector::is(circuit, &bits, 0);
        model.init.push(Constraint { holds: idle, defines: Some(variable) });
        model.moves.push(!vector::is(circuit, &next_bits, 0));
        self.busy.push(!idle);
        for (code, event) in (1..).zip(own) {
            let (now, next) = (vector::is(circuit, &bits, code), vector::is(circuit, &next_bits, code));
            let key = Key::Name(self.scope.syntax.symbols.intern(&event.name).quoted());
            self.scope.names.bind(
                InstanceId::MAIN,
                key,
                Binding::Condition { now, next: Some(next), reads_input: false },
            );
            self.numbers.insert(&event.name, self.events.len());
            self.events.push(Shared { name: &event.name, now, next, enabled: Lit::TRUE });
        }
    }

    /// Declares the state, and returns its bits now and next.
    fn state(&mut self, automaton: &Automaton, name: String) -> (Vec<Lit>, Vec<Lit>) {
        let Scope { syntax, names } = &mut *self.scope;
        let mut domain = Domain::default();
        for state in &automaton.states {
            domain.insert(Constant::Symbol(syntax.symbols.intern(state).quoted()));
        }
        let domain = Arc::new(domain);
        let values = Type::Enum(Arc::clone(&domain));
        let variable = values.declare(self.model, name.clone(), Kind::State, false);
        self.model.note_table(variable, automaton.transitions.iter().map(|step| (step.0 as u64, step.2 as u64)));
        let now = lits_of(self.model, variable, false);
        let term = values.decode(now.clone()).term(&syntax.symbols);
        let slot = names.add_slot(Binding::Variable(variable, values));
        names.components.insert(syntax.symbols.intern(&name).quoted(), (slot, domain));
        self.model.signals.push(Signal { name, term });
        (now, lits_of(self.model, variable, true))
    }

    /// A component follows each event of its alphabet, and stays where it is on any other.
    fn component(&mut self, automaton: &Automaton, name: String) {
        let (now, next) = self.state(automaton, name);
        let circuit = &mut self.model.circuit;
        let holds = among(circuit, &now, automaton.initial.clone());
        self.model.init.push(Constraint { holds, defines: None });

        let shared: Vec<usize> = automaton.events.iter().map(|event| self.numbers[&*event.name]).collect();
        let mut sources = vec![Vec::new(); shared.len()];
        let mut rows: Vec<_> = (0..automaton.states.len() as u64).map(|state| (state, Lit::FALSE)).collect();
        let arrives = vector::each_is(circuit, &next, 0..automaton.states.len() as u64);
        for &(source, event, target) in &automaton.transitions {
            budget::spend(1);
            let taken = circuit.and(self.events[shared[event]].next, arrives[target]);
            rows[source].1 = circuit.or(rows[source].1, taken);
            sources[event].push(source);
        }
        let concerned = circuit.any(shared.iter().map(|&event| self.events[event].next));
        let (follows, stays) = (vector::table(circuit, &now, &rows), vector::equal(circuit, &now, &next));
        self.model.trans.push(Constraint { holds: circuit.ite(concerned, follows, stays), defines: None });
        for (event, sources) in shared.into_iter().zip(sources) {
            let here = among(circuit, &now, sources);
            self.events[event].enabled = circuit.and(self.events[event].enabled, here);
        }
    }

    /// A step has one event, or at a dead end none.
    fn interleave(&mut self) {
        let Model { circuit, moves, trans, signals, stutters, .. } = &mut *self.model;
        let (mut none, mut at_most_one) = (Lit::TRUE, Lit::TRUE);
        for &moving in moves.iter().rev() {
            (none, at_most_one) = (circuit.and(!moving, none), circuit.ite(moving, none, at_most_one));
        }
        let stuck = !circuit.any(self.events.iter().map(|event| event.enabled));
        trans.extend([at_most_one, circuit.implies(none, stuck)].map(|holds| Constraint { holds, defines: None }));
        moves.push(none);
        *stutters = Some(!circuit.any(self.busy.iter().copied()));
        let cases = self.events.iter().map(|event| (event.now, Value::Symbol(event.name.to_owned())));
        signals.insert(0, Signal { name: "@event".to_owned(), term: Term::OneHot(cases.collect()) });
    }
}

/// `bits` hold one of `states`.
fn among(circuit: &mut Circuit, bits: &[Lit], mut states: Vec<usize>) -> Lit {
    states.sort_unstable();
    states.dedup();
    vector::table(circuit, bits, &states.into_iter().map(|state| (state as u64, Lit::TRUE)).collect::<Vec<_>>())
}
