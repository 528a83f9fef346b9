//! What names stand for.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{At, Lowering, OldBooleans, Reads, Shape, Value};
use crate::error::Error;
use crate::input::blast::{Constant, Domain, Int, Scalar, Type, lits_of};
use crate::input::syntax::{Expr, ExprId, Modality, REALS, Symbol};
use crate::model::{Kind, Lit, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct InstanceId(u32);

impl InstanceId {
    pub const MAIN: InstanceId = InstanceId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SlotId(u32);

/// A member's name. It is an index where a flattened model declares `a[0]` without an array `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Name(Symbol),
    Index(i64),
}

#[derive(Clone, Debug)]
pub(crate) enum Binding {
    Variable(VarId, Type),
    /// With the first index.
    Array(i64, Vec<SlotId>),
    Instance(InstanceId),
    /// With the instance in whose names the body is written.
    Define(ExprId, InstanceId),
    Parameter(ExprId, InstanceId),
    /// A Boolean that we made, such as an event. It has no next value if it reads an input.
    Condition {
        now: Lit,
        next: Option<Lit>,
        reads_input: bool,
    },
}

impl Binding {
    /// It is an array, and `key` one of its indices.
    pub fn has_cell(&self, key: Key) -> bool {
        matches!((self, key), (Binding::Array(low, cells), Key::Index(index)) if (0..cells.len() as i64).contains(&(index - low)))
    }
}

#[derive(Clone, Debug, Default)]
enum Memo {
    #[default]
    Unknown,
    Underway,
    Known(Box<(Value, Reads)>),
}

#[derive(Clone, Debug)]
struct Slot {
    binding: Binding,
    /// See [`Value::parts`].
    parts: Option<InstanceId>,
    /// At this position and at the next.
    memo: [Memo; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    /// Empty for `main`.
    pub path: String,
    pub members: FxHashMap<Key, SlotId>,
    /// Not of a module: made to hold `b` where a flattened model declares `a.b`.
    implied: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    instances: Instances,
    slots: Vec<Slot>,
    pub constants: FxHashSet<Symbol>,
    /// The state variables of event automata, by their quoted names. Events may have the same names.
    pub components: FxHashMap<Symbol, (SlotId, Arc<Domain>)>,
    /// The model is made of automata, whose names may have dots and brackets in them.
    pub flat: bool,
    /// An agent that is not well defined, and why.
    pub unusable_agent: Option<(String, String)>,
    /// The values of the variable being assigned: a `case` is best coded in these.
    pub expected: Option<Arc<Domain>>,
    /// The members of each group of agents, for `EK`, `DK` and `CK`. No name here is quoted.
    pub groups: FxHashMap<Symbol, Vec<Symbol>>,
    /// The preprocessor's macros with their values as integers, for texts that it has not seen.
    pub macros: FxHashMap<String, Option<i64>>,
    pub old_booleans: OldBooleans,
    /// For an automaton with `Fin`: what a path of CTL must end up meeting, beside the model's fairness.
    pub steady: Option<Lit>,
    /// Some DEFINE or parameter has a temporal or knowledge operator.
    pub has_formulas: bool,
    pub(super) modalities: FxHashMap<(ExprId, InstanceId), Modality>,
    pub(super) related: FxHashSet<(VarId, VarId)>,
    pub(super) forbidden: FxHashSet<Lit>,
    /// A warning about the first operation on words that is given a value where NuSMV has none.
    pub totalised: Option<String>,
    /// For a condition on a step, the generated input that equals it.
    pub(super) previews: FxHashMap<Lit, Lit>,
}

/// The instances, of which `main` is the first.
#[derive(Clone, Debug)]
struct Instances(Vec<Instance>);

impl Default for Instances {
    fn default() -> Self {
        Instances(vec![Instance::default()])
    }
}

impl Names {
    pub fn add_instance(&mut self, path: String) -> InstanceId {
        self.instances.0.push(Instance { path, ..Instance::default() });
        InstanceId(self.instances.0.len() as u32 - 1)
    }

    pub fn add_slot(&mut self, binding: Binding) -> SlotId {
        self.slots.push(Slot { binding, parts: None, memo: Default::default() });
        SlotId(self.slots.len() as u32 - 1)
    }

    /// Adds a member, unless there is one with this key. Only SMV tells the spellings of a name apart.
    pub fn bind(&mut self, instance: InstanceId, key: Key, binding: Binding) -> Option<SlotId> {
        let respelt = matches!(key, Key::Name(name) if self.flat && self.member(instance, name).is_some());
        let parts = match self.instance(instance).members.get(&key).map(|&slot| self.binding(slot)) {
            None if !respelt => None,
            Some(&Binding::Instance(parts))
                if self.instance(parts).members.keys().any(|&key| binding.has_cell(key)) =>
            {
                return None;
            }
            Some(&Binding::Instance(parts))
                if self.instance(parts).implied && !matches!(binding, Binding::Instance(_)) =>
            {
                Some(parts)
            }
            _ => return None,
        };
        let slot = self.add_slot(binding);
        self.slots[slot.0 as usize].parts = parts;
        self.instances.0[instance.0 as usize].members.insert(key, slot);
        Some(slot)
    }

    /// Makes sure that the member `key`, whose full name is `path`, can have parts.
    pub fn imply(&mut self, instance: InstanceId, key: Key, path: String) {
        let slot = self.instance(instance).members.get(&key).copied();
        let is_plain =
            |slot| matches!(self.binding(slot), Binding::Variable(..) | Binding::Array(..) | Binding::Define(..));
        if slot.is_none_or(|slot| is_plain(slot) && self.parts(slot).is_none()) {
            let made = self.add_instance(path);
            self.instances.0[made.0 as usize].implied = true;
            match slot {
                Some(slot) => self.slots[slot.0 as usize].parts = Some(made),
                None => drop(self.bind(instance, key, Binding::Instance(made))),
            }
        }
    }

    /// The instance that holds what is declared as `slot.x` or `slot[i]`.
    pub fn parts(&self, slot: SlotId) -> Option<InstanceId> {
        let Slot { binding, parts, .. } = &self.slots[slot.0 as usize];
        if let Binding::Instance(instance) = *binding { Some(instance) } else { *parts }
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances.0[id.0 as usize]
    }

    pub(super) fn instances(&self) -> impl Iterator<Item = InstanceId> + use<> {
        (0..self.instances.0.len() as u32).map(InstanceId)
    }

    pub fn binding(&self, slot: SlotId) -> &Binding {
        &self.slots[slot.0 as usize].binding
    }

    pub fn slots(&self) -> impl Iterator<Item = SlotId> + use<> {
        (0..self.slots.len() as u32).map(SlotId)
    }

    /// The member called `name`, in either spelling.
    pub fn member(&self, instance: InstanceId, name: Symbol) -> Option<SlotId> {
        name.spellings().into_iter().find_map(|name| self.instance(instance).members.get(&Key::Name(name)).copied())
    }

    /// The full name of a member.
    pub fn path(&self, instance: InstanceId, member: &str) -> String {
        let path = &self.instance(instance).path;
        format!("{path}{}{member}", if path.is_empty() || member.starts_with('[') { "" } else { "." })
    }

    fn memo(&mut self, slot: SlotId, next: bool) -> &mut Memo {
        &mut self.slots[slot.0 as usize].memo[usize::from(next)]
    }
}

impl Lowering<'_> {
    pub(super) fn name(&mut self, name: Symbol, id: ExprId, at: At) -> Result<Value, Error> {
        for spelling in name.spellings() {
            let member = self.names.instance(at.instance).members.get(&Key::Name(spelling));
            match (member, self.names.constants.contains(&spelling)) {
                (Some(&slot), true) => {
                    if let Binding::Instance(instance) = *self.names.binding(slot) {
                        return Ok(Value { parts: Some(instance), ..Scalar::Symbol(spelling).into() });
                    }
                    return self.ambiguous(id);
                }
                (Some(&slot), false) => return self.read(slot, id, at.next),
                (None, true) => return Ok(Scalar::Symbol(spelling).into()),
                (None, false) => {}
            }
        }
        let components = &self.names.components;
        if let Some(&(slot, _)) = components.get(&name.quoted()) {
            self.read(slot, id, at.next)
        } else if components.values().any(|component| component.1.code(Constant::Symbol(name.quoted())).is_some()) {
            Ok(Scalar::Symbol(name.quoted()).into())
        } else if let Some(&Some(number)) = self.names.macros.get(self.syntax.symbols.text(name)) {
            Ok(Scalar::Int(Int::constant(number)).into())
        } else {
            Err(self.undefined(name, id, at.instance))
        }
    }

    /// The member `name`, written at `id`, of the instance `base`.
    pub fn field(&mut self, base: ExprId, name: Symbol, id: ExprId, at: At) -> Result<SlotId, Error> {
        if matches!(self.syntax.expr(base), Expr::Number(_)) && !self.names.flat {
            return self.refuse(base, REALS);
        }
        let instance = self.instance(base, at)?;
        self.names.member(instance, name).ok_or_else(|| {
            let near = self.nearest(self.syntax.symbols.text(name), self.member_names(instance));
            self.syntax.error(id, format!("{} has no member {}{near}", self.quote(base), self.quote(id)))
        })
    }

    pub fn instance(&mut self, id: ExprId, at: At) -> Result<InstanceId, Error> {
        let value = self.evaluate(id, at)?;
        value.owner().map_or_else(|| self.mistyped(id, "a module instance", &value.shape), Ok)
    }

    /// The value of `slot`, which is named at `id`. It is worked out once for each position.
    pub fn read(&mut self, slot: SlotId, id: ExprId, next: bool) -> Result<Value, Error> {
        if matches!(self.names.memo(slot, next), Memo::Unknown) {
            *self.names.memo(slot, next) = Memo::Underway;
            let outer = std::mem::take(&mut self.reads);
            let value = match *self.names.binding(slot) {
                Binding::Define(body, _) | Binding::Parameter(body, _)
                    if self.syntax.modality(body) != Modality::None =>
                {
                    let rule = "it can stand only in a temporal property, under nothing but temporal operators and Boolean connectives";
                    self.refuse(id, format!("{} has a temporal or knowledge operator, so {rule}", self.quote(id)))
                }
                Binding::Define(body, instance) | Binding::Parameter(body, instance) => {
                    self.evaluate(body, At { instance, next })
                }
                _ => self.stored(slot, id, next),
            };
            let reads = std::mem::replace(&mut self.reads, outer);
            *self.names.memo(slot, next) = Memo::Unknown;
            *self.names.memo(slot, next) = Memo::Known(Box::new((value?, reads)));
        }
        let parts = self.names.slots[slot.0 as usize].parts;
        let Memo::Known(known) = self.names.memo(slot, next) else {
            return self.refuse(id, format!("circular definition: {} depends on itself", self.quote(id)));
        };
        self.reads.input = self.reads.input.or(known.1.input.and(Some(id)));
        self.reads.next = self.reads.next.or(known.1.next.and(Some(id)));
        self.reads.step |= known.1.step;
        Ok(Value { parts: parts.or(known.0.parts), ..known.0.clone() })
    }

    /// The value of a slot that has no expression.
    fn stored(&mut self, slot: SlotId, id: ExprId, next: bool) -> Result<Value, Error> {
        let (value, is_input) = match self.names.binding(slot).clone() {
            Binding::Variable(variable, kind) => {
                let role = self.model.variable(variable).kind;
                let bits = lits_of(self.model, variable, next && role != Kind::Frozen);
                self.reads.step |= !bits.is_empty() && (role == Kind::Input || next && role == Kind::State);
                let origin = (bits.len() > 1).then_some(variable);
                (Some(Value { origin, ..kind.decode(bits).into() }), role == Kind::Input)
            }
            Binding::Array(low, cells) => {
                let cells = cells.into_iter().map(|cell| self.read(cell, id, next)).collect::<Result<_, _>>()?;
                (Some(Value::array(low, cells)), false)
            }
            Binding::Instance(instance) => (Some(Shape::Instance(instance).into()), false),
            Binding::Condition { now, next: then, reads_input } => {
                self.reads.step |= reads_input || next;
                ((if next { then } else { Some(now) }).map(|lit| Scalar::Bool(lit).into()), reads_input)
            }
            Binding::Define(..) | Binding::Parameter(..) => unreachable!("this slot has an expression"),
        };
        self.reads.input = self.reads.input.or(is_input.then_some(id));
        match value {
            Some(value) if !(next && is_input) => Ok(value),
            _ => self.refuse(id, format!("{} is an input, and so cannot be read under `next`", self.quote(id))),
        }
    }
}
