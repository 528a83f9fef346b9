//! What a subexpression means, and the type checks on it.

use super::fraction::Fraction;
use super::system::{ACTION, System, Variable};
use crate::error::{Error, suggestion};
use crate::input::blast::{Constant, Domain, Int, Scalar, Type};
use crate::model::{Lit, VarId};

pub(super) enum Meaning<'s> {
    Condition(Lit),
    Boolean(Lit),
    Literal(i64),
    /// With a variable that it comes from.
    Number(Fraction, Option<VarId>),
    /// With its name, if that has no agent in front.
    Variable(Variable, Option<&'s str>),
    /// A name that is no variable. What it is compared with says whether it is a value.
    Word(&'s str),
}

pub(super) struct Value<'s> {
    pub meaning: Meaning<'s>,
    pub text: &'s str,
}

impl<'s> System<'_, 's> {
    /// `value`, which meets `of`, whose values are `domain`.
    pub fn symbolic(&mut self, value: &Value<'s>, domain: &Domain, of: &str) -> Result<Scalar, Error> {
        let text = value.text;
        let name =
            if let Meaning::Word(name) | Meaning::Variable(_, Some(name)) = value.meaning { Some(name) } else { None };
        let symbol =
            name.map(|name| self.constant(name)).filter(|&symbol| domain.code(Constant::Symbol(symbol)).is_some());
        match (&value.meaning, symbol) {
            (Meaning::Word(_), Some(symbol)) => Ok(Scalar::Symbol(symbol)),
            // Actions are compared with nothing but their names, so a variable may share one.
            (_, Some(symbol)) if of.rsplit('.').next().map(str::trim) == Some(ACTION) => Ok(Scalar::Symbol(symbol)),
            (_, Some(_)) => self.source.refuse(text, format!("`{text}` is both a variable and a value of `{of}`")),
            (Meaning::Word(_), None) => {
                let near = suggestion(text, domain.values().iter().map(|value| value.value(self.symbols).to_string()));
                self.source.refuse(text, format!("`{text}` is not a value of `{of}`{near}"))
            }
            (Meaning::Variable(Variable { values: Type::Enum(other), now, .. }, _), None) => {
                if includes(domain, other) || includes(other, domain) {
                    return Ok(now.clone());
                }
                self.source
                    .refuse(text, format!("the values of `{of}` and `{text}` differ, and neither include the other's"))
            }
            _ => self.mistyped(value, &format!("a value of `{of}`")),
        }
    }

    pub fn truth(&self, value: &Value<'s>) -> Result<Lit, Error> {
        match value.meaning {
            Meaning::Condition(lit) => Ok(lit),
            Meaning::Boolean(_) | Meaning::Variable(Variable { values: Type::Bool, .. }, _) => {
                self.source.refuse(value.text, "a Boolean alone is no condition: compare it, as in `x = true`")
            }
            _ => self.mistyped(value, "a condition"),
        }
    }

    pub fn boolean(&self, value: &Value<'s>) -> Result<Lit, Error> {
        match value.meaning {
            Meaning::Boolean(lit) | Meaning::Variable(Variable { now: Scalar::Bool(lit), .. }, _) => Ok(lit),
            _ => self.mistyped(value, "a Boolean"),
        }
    }

    pub fn number(&self, value: &Value<'s>) -> Result<(Fraction, Option<VarId>), Error> {
        match &value.meaning {
            &Meaning::Literal(number) => Ok((Int::constant(number).into(), None)),
            Meaning::Number(number, origin) => Ok((number.clone(), *origin)),
            Meaning::Variable(Variable { id, now: Scalar::Int(int), .. }, _) => Ok((int.clone().into(), Some(*id))),
            _ => self.mistyped(value, "a number"),
        }
    }

    fn mistyped<T>(&self, value: &Value<'s>, expected: &str) -> Result<T, Error> {
        let found = match &value.meaning {
            Meaning::Word(name)
                if self.taken.contains(name) && !self.agents.iter().any(|a| a.variables.contains_key(name)) =>
            {
                let rule = "only formulas can read it; repeat its condition here";
                return self.source.refuse(name, format!("`{name}` is a proposition, and {rule}"));
            }
            Meaning::Word(name) => {
                let owners = self.agents.iter().filter(|agent| agent.variables.contains_key(name));
                let hint = owners.map(|agent| format!("; did you mean `{}.{name}`?", agent.name)).next();
                let hint =
                    hint.unwrap_or_else(|| suggestion(name, self.agents.iter().flat_map(|a| a.variables.keys())));
                return self.source.refuse(name, format!("there is no variable `{name}` here{hint}"));
            }
            Meaning::Condition(_) => "a condition".to_owned(),
            Meaning::Boolean(_) => "a Boolean".to_owned(),
            Meaning::Literal(_) | Meaning::Number(..) => "a number".to_owned(),
            Meaning::Variable(variable, _) => variable.now.describe(),
        };
        self.source.refuse(value.text, format!("type error: expected {expected}, but this is {found}"))
    }

    pub fn check_range(&self, variable: &Variable, value: &Value<'s>) -> Result<(), Error> {
        match (&variable.values, &value.meaning) {
            (&Type::Range(low, high), Meaning::Literal(number)) if !(low..=high).contains(number) => {
                let name = &self.model.variable(variable.id).name;
                self.source.refuse(value.text, format!("{number} is outside the range {low}..{high} of `{name}`"))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn includes(domain: &Domain, other: &Domain) -> bool {
    std::ptr::eq(domain, other) || other.values().iter().all(|&value| domain.code(value).is_some())
}
