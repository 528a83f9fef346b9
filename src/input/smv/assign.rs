//! ASSIGN: each variable's assignments become the constraints that define it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cycles::{self, Dependency};
use super::premises::Premises;
use crate::error::Error;
use crate::input::blast::{Constant, Scalar, Type, lits_of, vector};
use crate::input::lower::{At, Binding, InstanceId, Key, Lowering, Member, Reach, Shape, SlotId, Value, select_bits};
use crate::input::syntax::{Expr, ExprId, Moment};
use crate::model::{Kind, Lit, VarId};

/// What an assignment allows its variable to be.
#[derive(Clone)]
enum Allowed {
    Bits(Vec<Lit>),
    /// Any value that meets this condition.
    Any(Lit),
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub moment: Moment,
    pub process: usize,
    pub target: ExprId,
    pub value: ExprId,
}

struct Made {
    site: Site,
    allowed: Allowed,
    faulty: Lit,
}

pub(super) struct Assignments {
    running: Vec<Lit>,
    made: BTreeMap<VarId, Vec<Made>>,
    dependencies: Vec<Dependency>,
}

impl Assignments {
    pub fn new(running: Vec<Lit>) -> Self {
        Assignments { running, made: BTreeMap::new(), dependencies: Vec::new() }
    }

    pub fn add(
        &mut self,
        lowering: &mut Lowering<'_>,
        premises: &mut Premises,
        site: Site,
        instance: InstanceId,
    ) -> Result<(), Error> {
        let Site { moment, target, value, .. } = site;
        // Evaluation reports undefined names and circular parameters.
        let current = lowering.evaluate(target, At::now(instance))?;
        lowering.forbid_faults(&current.faults)?;
        let slot = locate(lowering, target, instance, target)?;
        let (reach, place) = match moment {
            Moment::Initial => (Reach::State, "an `init` assignment"),
            Moment::Always => (Reach::State, "an assignment without `next`"),
            Moment::Next => (Reach::Next, "a `next` assignment"),
        };
        if let Binding::Variable(_, Type::Enum(domain)) = lowering.names.binding(slot) {
            lowering.names.expected = Some(Arc::clone(domain));
        }
        let assigned = lowering.whole(value, instance, reach, place)?;
        lowering.names.expected = None;
        self.assign(lowering, premises, site, slot, assigned)
    }

    /// The condition under which an assignment applies.
    fn runs(&self, site: Site) -> Lit {
        self.running.get(site.process).filter(|_| site.moment == Moment::Next).copied().unwrap_or(Lit::TRUE)
    }

    fn assign(
        &mut self,
        lowering: &mut Lowering<'_>,
        premises: &mut Premises,
        site: Site,
        slot: SlotId,
        mut value: Value,
    ) -> Result<(), Error> {
        match (lowering.names.binding(slot).clone(), &value.shape) {
            (Binding::Variable(variable, kind), _) => {
                self.check_unique(lowering, site, variable)?;
                lowering.relate((kind.width() > 1).then_some(variable), value.origin);
                value.mask(lowering.circuit(), self.runs(site));
                let faulty = premises.faults(lowering, site.moment, &value)?;
                let allowed = self.allowed(lowering, site, (variable, &kind), value.shape, faulty)?;
                self.made.entry(variable).or_default().push(Made { site, allowed, faulty });
                Ok(())
            }
            (Binding::Array(low, slots), Shape::Array(array))
                if (low, slots.len()) == (array.low, array.cells.len()) =>
            {
                for (slot, mut cell) in slots.into_iter().zip(array.cells.iter().cloned()) {
                    cell.inherit(lowering.circuit(), &value.faults, Lit::TRUE);
                    self.assign(lowering, premises, site, slot, cell)?;
                }
                Ok(())
            }
            (Binding::Array(low, slots), other) => {
                lowering.mistyped(site.value, &format!("an array {low}..{}", low + slots.len() as i64 - 1), other)
            }
            _ => not_a_variable(lowering, site.target),
        }
    }

    fn check_unique(&self, lowering: &Lowering<'_>, site: Site, id: VarId) -> Result<(), Error> {
        let variable = lowering.model.variable(id);
        let clashes = |Made { site: other, .. }: &&Made| match (site.moment, other.moment) {
            (Moment::Next, Moment::Next) => site.process == other.process,
            (a, b) => a == b || a == Moment::Always || b == Moment::Always,
        };
        let fault = match (variable.kind, self.made.get(&id).and_then(|made| made.iter().find(clashes))) {
            (Kind::Input, _) => "is an input, and cannot be assigned".to_owned(),
            (Kind::Frozen, _) if site.moment != Moment::Initial => "is frozen: only `init` can assign it".to_owned(),
            (_, Some(Made { site: other, .. })) => {
                format!("is assigned twice: here and in line {}", lowering.syntax.location(other.target).line())
            }
            _ => return Ok(()),
        };
        lowering.refuse(site.target, format!("`{}` {fault}", variable.name))
    }

    fn allowed(
        &mut self,
        lowering: &mut Lowering<'_>,
        site: Site,
        (variable, kind): (VarId, &Type),
        mut shape: Shape,
        faulty: Lit,
    ) -> Result<Allowed, Error> {
        let bits = lits_of(lowering.model, variable, site.moment == Moment::Next);
        let mut own = Shape::Scalar(kind.decode(bits.clone()));
        let expected = own.describe();
        lowering.unify(vec![&mut own, &mut shape], site.value);
        // A Boolean that is given a number counts as one, with the same bit.
        let counted = matches!((kind, own), (Type::Bool, Shape::Scalar(Scalar::Int(_))));
        let kind = if counted { &Type::Range(0, 1) } else { kind };
        let own = kind.decode(bits);
        let members = lowering.members(shape, site.value)?;
        let name = lowering.model.variable(variable).name.clone();
        let (mut reads, mut coded) = (Vec::new(), Vec::new());
        for (guard, member) in &members {
            let sample = member.sample();
            let Some((bits, fits)) = kind.encode(lowering.circuit(), &sample) else {
                return lowering.mistyped(site.value, &format!("{expected} for `{name}`"), &Shape::Scalar(sample));
            };
            let (fits, constant) = match *member {
                Member::One(_) if sample.lits().is_empty() => (fits, sample.constants().first().copied()),
                Member::One(_) => (fits, None),
                Member::Range(low, high) => {
                    let outside = first_outside(kind, low, high);
                    (Lit::constant(outside.is_none()), outside)
                }
            };
            let violated = lowering.circuit().all([!fits, *guard, !faulty, self.runs(site)]);
            if violated != Lit::FALSE {
                let (value, shown) = match constant {
                    Some(constant) => (constant.value(&lowering.syntax.symbols).to_string(), Vec::new()),
                    None => ("this value".to_owned(), vec![lowering.signal("the value".to_owned(), &sample)]),
                };
                let range = match kind {
                    Type::Range(..) if counted => "type, boolean".to_owned(),
                    Type::Range(low, high) => format!("range {low}..{high}"),
                    _ => "type".to_owned(),
                };
                let syntax = &lowering.syntax;
                let loose =
                    syntax.loose_remainder_in(site.value).or(syntax.first_loose_remainder().filter(|_| counted));
                let advice = loose.map_or(String::new(), |id| format!(" ({})", syntax.remainder_advice(id)));
                let message = format!("cannot assign {value} to `{name}`: it is out of its {range}{advice}");
                lowering.forbid(violated, site.value, message, shown)?;
            }
            reads.extend(sample.lits().iter().chain([guard]));
            coded = bits;
        }
        self.dependencies.push(Dependency {
            variable,
            moment: site.moment,
            process: site.process,
            at: site.target,
            reads,
        });
        Ok(match members[..] {
            [(_, Member::One(_))] => Allowed::Bits(coded),
            _ => Allowed::Any(lowering.is_member(&own, &members)),
        })
    }

    pub fn finish(self, lowering: &mut Lowering<'_>, premises: &mut Premises) -> Result<(), Error> {
        let acyclic = cycles::check(lowering, &self.dependencies)?;
        for (&variable, made) in &self.made {
            for moment in [Moment::Initial, Moment::Always, Moment::Next] {
                let of_moment = || made.iter().filter(|made| made.site.moment == moment);
                let mut arms: Vec<_> = of_moment().map(|made| (self.runs(made.site), made.allowed.clone())).collect();
                match arms.last() {
                    None => continue,
                    Some((Lit::TRUE, _)) => {}
                    // While none of its processes runs, the variable keeps its value.
                    Some(_) => arms.push((Lit::TRUE, Allowed::Bits(lits_of(lowering.model, variable, false)))),
                }
                let faulty = lowering.circuit().any(of_moment().map(|made| made.faulty));
                for holds in definition(lowering, variable, moment, arms).into_iter().filter(|&lit| lit != Lit::TRUE) {
                    premises.add(lowering, moment, holds, faulty, acyclic.then_some(variable));
                }
            }
        }
        Ok(())
    }
}

/// The conditions that give `variable` what the first arm whose guard holds allows: one for each bit if possible.
fn definition(lowering: &mut Lowering<'_>, variable: VarId, moment: Moment, arms: Vec<(Lit, Allowed)>) -> Vec<Lit> {
    let own = lits_of(lowering.model, variable, moment == Moment::Next);
    let circuit = lowering.circuit();
    let exact = arms.iter().all(|arm| matches!(arm.1, Allowed::Bits(_)));
    let arm = |(guard, allowed)| match allowed {
        Allowed::Bits(bits) if exact => (guard, bits),
        Allowed::Bits(bits) => (guard, vec![vector::equal(circuit, &own, &bits)]),
        Allowed::Any(condition) => (guard, vec![condition]),
    };
    let arms = arms.into_iter().map(arm).collect();
    let chosen = select_bits(circuit, arms);
    if exact { own.iter().zip(chosen).rev().map(|(&bit, value)| circuit.iff(bit, value)).collect() } else { chosen }
}

/// A number in `low..=high` that is not of the type.
fn first_outside(kind: &Type, low: i64, high: i64) -> Option<Constant> {
    match kind {
        Type::Enum(domain) => (low..=high).map(Constant::Int).find(|&value| domain.code(value).is_none()),
        Type::Range(least, greatest) => {
            [low, high].into_iter().find(|end| !(least..=greatest).contains(&end)).map(Constant::Int)
        }
        Type::Bool | Type::Word { .. } => Some(Constant::Int(low)),
    }
}

/// The slot that `id`, a part of `target`, names. Parameters stand for their arguments.
fn locate(lowering: &mut Lowering<'_>, id: ExprId, instance: InstanceId, target: ExprId) -> Result<SlotId, Error> {
    let slot = match *lowering.syntax.expr(id) {
        Expr::Name(name) => lowering.names.member(instance, name),
        Expr::Field(base, name) => Some(lowering.field(base, name.symbol, name.at, At::now(instance))?),
        Expr::Index(base, index) => {
            let (whole, index) =
                (locate(lowering, base, instance, target)?, lowering.constant(index, At::now(instance))?);
            let parts = lowering.names.parts(whole).map(|owner| &lowering.names.instance(owner).members);
            parts.and_then(|members| members.get(&Key::Index(index)).copied()).or(match lowering.names.binding(whole) {
                Binding::Array(low, cells) => usize::try_from(index - low).ok().and_then(|at| cells.get(at).copied()),
                _ => None,
            })
        }
        _ => None,
    };
    match slot.map(|slot| (slot, lowering.names.binding(slot))) {
        Some((_, &Binding::Parameter(argument, parent))) => locate(lowering, argument, parent, target),
        Some((slot, _)) => Ok(slot),
        None => not_a_variable(lowering, target),
    }
}

fn not_a_variable<T>(lowering: &Lowering<'_>, target: ExprId) -> Result<T, Error> {
    lowering.refuse(target, format!("{} is not a variable, and cannot be assigned", lowering.quote(target)))
}
