//! What a name that is not defined was likely meant to be.

use super::{InstanceId, Key, Lowering};
use crate::error::{Error, closest};
use crate::input::syntax::{ExprId, Symbol, is_reserved, operators, respelling, spell};

/// The most full names that a message lists.
const LISTED: usize = 3;

impl Lowering<'_> {
    pub(super) fn undefined(&self, name: Symbol, id: ExprId, instance: InstanceId) -> Error {
        if self.probing {
            return self.syntax.error(id, "not defined");
        }
        let text = self.syntax.symbols.text(name);
        let others = self.names.constants.iter().chain(self.names.components.keys()).copied();
        let near = self.nearest(text, self.member_names(instance).chain(others));
        let known =
            |part: &str| self.syntax.symbols.find(part).is_some_and(|part| self.names.member(instance, part).is_some());
        let (glued, rest) = operators(text);
        let hint = match self.inside_instances(name, instance) {
            _ if matches!(&*text.to_lowercase(), "true" | "false") && !name.is_quoted() => {
                format!("; write `{}`", text.to_uppercase())
            }
            _ if self.names.macros.contains_key(text) => {
                "; it is a macro, which is not replaced here unless it is an integer; a `DEFINE` can name it".to_owned()
            }
            Some(full) => format!("; did you mean {full}?"),
            None if name.is_quoted() => near,
            None if is_reserved(text) => "; it is a reserved word".to_owned(),
            None if text.ends_with('-') => "; `-` can be part of a name, so put a space before it".to_owned(),
            None if !glued.is_empty() && (known(rest) || rest.strip_suffix('-').is_some_and(known)) => {
                format!("; an operator needs a space after it: write `{} {rest}`", glued.join(" "))
            }
            None if !near.is_empty() => near,
            None if text.split_once('-').is_some_and(|(left, _)| known(left)) => {
                "; to subtract, put spaces around `-`".into()
            }
            None => respelling(text).map_or_else(String::new, |advice| format!("; {advice}")),
        };
        self.syntax.error(id, format!("{} is not defined{hint}", self.quote(id)))
    }

    pub(super) fn ambiguous<T>(&self, id: ExprId) -> Result<T, Error> {
        let fault = "is ambiguous: it is both a constant of an enumeration and a declared name";
        self.refuse(id, format!("{} {fault}", self.quote(id)))
    }

    /// The members called `name` of the instances below `outer`, as they are written there.
    fn inside_instances(&self, name: Symbol, outer: InstanceId) -> Option<String> {
        let prefix = self.names.path(outer, "");
        let owners = self.names.instances().filter(|&owner| self.names.member(owner, name).is_some());
        let full = owners.map(|owner| self.names.path(owner, &spell(self.syntax.symbols.text(name))));
        let mut found: Vec<String> =
            full.filter_map(|full| Some(format!("`{}`", full.strip_prefix(&prefix)?))).take(LISTED).collect();
        let last = found.pop()?;
        Some(if found.is_empty() { last } else { format!("{} or {last}", found.join(", ")) })
    }

    pub(super) fn member_names(&self, instance: InstanceId) -> impl Iterator<Item = Symbol> {
        let name = |key: &Key| if let Key::Name(name) = *key { Some(name) } else { None };
        self.names.instance(instance).members.keys().filter_map(name)
    }

    pub(super) fn nearest(&self, text: &str, known: impl Iterator<Item = Symbol>) -> String {
        if self.probing {
            return String::new();
        }
        let found = closest(text, known.map(|name| self.syntax.symbols.text(name)));
        found.map_or_else(String::new, |name| format!("; did you mean `{}`?", spell(&name)))
    }
}
