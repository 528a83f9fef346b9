//! The agents' variables, and who sees which.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{self, ENVIRONMENT, Values};
use crate::budget;
use crate::error::{Error, Location, Source, suggestion};
use crate::input::blast::{Constant, Domain, Scalar, Type, lits_of};
use crate::input::limits::{MAX_BITS, MAX_GATES};
use crate::input::syntax::{Symbol, Symbols};
use crate::model::{Kind, Model, Signal, VarId};

/// The name of an agent's action, as if it were one of its variables.
pub(super) const ACTION: &str = "Action";

#[derive(Clone)]
pub(super) struct Variable {
    pub id: VarId,
    pub values: Type,
    /// Its value at this position.
    pub now: Scalar,
}

pub(super) struct Agent<'s> {
    pub name: &'s str,
    /// With [`ACTION`], if it has any action.
    pub variables: FxHashMap<&'s str, Variable>,
    /// Its local state: its own variables, and those of the Environment that it sees.
    pub sees: FxHashSet<VarId>,
}

/// An interpreted system (Fagin, Halpern, Moses and Vardi, "Reasoning about Knowledge", 1995) as it becomes a model.
pub(super) struct System<'a, 's> {
    pub source: &'s Arc<Source>,
    pub model: &'a mut Model,
    pub symbols: &'a mut Symbols,
    pub agents: Vec<Agent<'s>>,
    /// Where the first division stands whose divisor may be zero.
    pub zero_divisor: Option<Location>,
    numbers: FxHashMap<&'s str, usize>,
    /// The names of propositions. A value of such a name is spelt in quotes outside ISPL.
    pub taken: FxHashSet<&'s str>,
    /// Enumerations with the same values share their codes, so that they compare bit by bit.
    domains: FxHashMap<Vec<Symbol>, Arc<Domain>>,
    related: FxHashSet<(VarId, VarId)>,
}

impl<'a, 's> System<'a, 's> {
    /// Declares every variable and action of `file`. Variable number `n` of the model has signal number `n`.
    pub fn declare(
        source: &'s Arc<Source>,
        file: &tree::File<'s>,
        model: &'a mut Model,
        symbols: &'a mut Symbols,
    ) -> Result<Self, Error> {
        let taken = file.propositions.iter().map(|named| named.0).collect();
        let (agents, numbers, domains, related) = Default::default();
        let mut system =
            System { source, model, symbols, agents, zero_divisor: None, numbers, taken, domains, related };
        for agent in &file.agents {
            if system.numbers.insert(agent.name, system.agents.len()).is_some() {
                return source.refuse(agent.name, format!("the agent `{}` is declared twice", agent.name));
            }
            let mut own = Agent { name: agent.name, variables: FxHashMap::default(), sees: FxHashSet::default() };
            for &tree::Variable { name, ref values, .. } in &agent.variables {
                let values = match *values {
                    Values::Boolean => Type::Bool,
                    Values::Range(low, high) => Type::Range(low, high),
                    Values::Enumeration(ref names) => system.enumeration(names),
                };
                let variable = system.add(agent.name, name, Kind::State, values);
                own.sees.insert(variable.id);
                if own.variables.insert(name, variable).is_some() {
                    return source.refuse(name, format!("`{}` has two variables called `{name}`", agent.name));
                }
                system.check_size(name)?;
            }
            if !agent.actions.is_empty() {
                let values = system.enumeration(&agent.actions);
                own.variables.insert(ACTION, system.add(agent.name, ACTION, Kind::Input, values));
            }
            let public =
                file.agents[0].variables.iter().filter(|variable| variable.public && agent.name != ENVIRONMENT);
            for name in public.map(|variable| variable.name).chain(agent.visible.iter().copied()) {
                let Some(&environment) = system.numbers.get(ENVIRONMENT) else {
                    return source.refuse(name, "`Lobsvars` are variables of the `Environment`, and there is none");
                };
                own.sees.insert(system.variable(environment, name)?.id);
            }
            system.agents.push(own);
        }
        Ok(system)
    }

    fn add(&mut self, agent: &str, name: &str, kind: Kind, values: Type) -> Variable {
        debug_assert_eq!(self.model.variables.len(), self.model.signals.len());
        let name = format!("{agent}.{name}");
        let id = values.declare(self.model, name.clone(), kind, false);
        let now = values.decode(lits_of(self.model, id, false));
        self.model.signals.push(Signal { name, term: now.term(self.symbols) });
        Variable { id, values, now }
    }

    fn enumeration(&mut self, names: &[&str]) -> Type {
        let symbols: Vec<Symbol> = names.iter().map(|name| self.constant(name)).collect();
        let mut set = symbols.clone();
        set.sort_unstable();
        set.dedup();
        let domain = self.domains.entry(set).or_insert_with(|| {
            let mut domain = Domain::default();
            for symbol in symbols {
                domain.insert(Constant::Symbol(symbol));
            }
            Arc::new(domain)
        });
        Type::Enum(Arc::clone(domain))
    }

    pub fn constant(&mut self, name: &str) -> Symbol {
        let symbol = self.symbols.intern(name);
        if self.taken.contains(name) { symbol.quoted() } else { symbol }
    }

    /// The values of all enumerations, and all actions.
    pub fn constants(&self) -> impl Iterator<Item = Symbol> {
        self.domains.keys().flatten().copied()
    }

    pub fn agent(&self, name: &str) -> Result<usize, Error> {
        self.numbers.get(name).copied().map_or_else(
            || self.source.refuse(name, format!("there is no agent `{name}`{}", suggestion(name, self.numbers.keys()))),
            Ok,
        )
    }

    pub fn variable(&self, agent: usize, name: &str) -> Result<&Variable, Error> {
        let Agent { name: owner, variables, .. } = &self.agents[agent];
        match variables.get(name) {
            Some(variable) => Ok(variable),
            None if name == ACTION => self.source.refuse(name, format!("`{owner}` has no actions")),
            None => self
                .source
                .refuse(name, format!("`{owner}` has no variable `{name}`{}", suggestion(name, variables.keys()))),
        }
    }

    /// What `agent` sees, in the order of declaration.
    pub fn local_state(&self, agent: usize) -> Vec<Signal> {
        let mut seen: Vec<VarId> = self.agents[agent].sees.iter().copied().collect();
        seen.sort_unstable();
        seen.into_iter().map(|id| self.model.signals[id.index()].clone()).collect()
    }

    /// Notes that the values of two variables meet, and returns one of them.
    pub fn relate(&mut self, a: Option<VarId>, b: Option<VarId>) -> Option<VarId> {
        if let (Some(a), Some(b)) = (a, b)
            && a != b
            && self.related.insert((a.min(b), a.max(b)))
        {
            self.model.related.push((a, b));
        }
        a.or(b)
    }

    /// `at` is a part of the text.
    pub fn check_size(&self, at: &str) -> Result<(), Error> {
        budget::spend(1);
        if self.model.bit_count() > MAX_BITS {
            self.source.refuse(at, format!("the model is too large: the limit is {MAX_BITS} bits of variables"))
        } else if self.model.circuit.size() > MAX_GATES {
            self.source.refuse(at, format!("the model is too large: the limit is {MAX_GATES} gates"))
        } else {
            Ok(())
        }
    }
}
