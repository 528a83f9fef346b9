//! Removes from a model the variables that latch correspondence finds to be constant, or copies of others.
//!
//! A *latch* is a bit with a fixed first value, whose next value is a function of the present position. A variable
//! whose bits all copy a constant or another latch is defined by them, and no other constraint reads it any more.
//! The runs stay the same, and the variable leaves every cone that does not ask for it.

use rustc_hash::FxHashMap;

use super::Rules;
use crate::model::{Bit, Circuit, Constraint, Gate, Kind, Lit, Model, VarId};
use crate::product::netlist::{Equality, SignedLatch, Substitution, equal_latches};

/// What a redundant bit equals: another latch, or false if `bit` is `None`; perhaps negated.
#[derive(Clone, Copy)]
struct Source {
    bit: Option<Bit>,
    negated: bool,
}

/// The model without its redundant variables, if it has any.
pub(crate) fn merge(model: &Model) -> Option<Model> {
    let rules = Rules::of(model);
    let mut sources = sources(model, &rules);
    let is_redundant = |id: &VarId| {
        let variable = model.variable(*id);
        // A definition must give a valid value, whatever the other variables hold.
        let fits = |source: Bit| variable.valid == Lit::TRUE && model.owners[source.index()] != *id;
        let is_copy = |bit| sources.get(bit).is_some_and(|source| source.bit.is_none_or(fits));
        let is_valid = || {
            let value = |bit| sources.get(&bit).is_some_and(|source| source.negated);
            model.circuit.simulate(value, value).of(variable.valid)
        };
        !variable.bits.is_empty() && variable.bits.iter().all(is_copy) && is_valid()
    };
    let redundant: Vec<VarId> = (0..model.variables.len() as u32).map(VarId).filter(is_redundant).collect();
    if redundant.is_empty() {
        return None;
    }
    let goes = |id: VarId| redundant.binary_search(&id).is_ok();
    sources.retain(|bit, _| goes(model.owners[bit.index()]));
    log::debug!("{} variables are constant, or copies of others", redundant.len());

    let (mut merged, mut images) = (model.clone(), Substitution::default());
    let circuit = &mut merged.circuit;
    let mut image = |lit| images.apply(None, circuit, lit, |circuit, gate| leaf(circuit, &sources, gate));
    [merged.init, merged.invar, merged.trans] = rules.sections.map(|section| {
        let staying = section.into_iter().filter(|rule| !rule.defines.is_some_and(goes));
        staying.map(|rule| Constraint { holds: image(rule.holds), ..rule }).collect()
    });
    merged.fairness.iter_mut().for_each(|fairness| fairness.holds = image(fairness.holds));
    merged.moves.iter_mut().for_each(|condition| *condition = image(*condition));
    for &id in &redundant {
        let variable = model.variable(id);
        for &bit in &variable.bits {
            let (own, source) = (circuit.now(bit), leaf(circuit, &sources, Gate::Now(bit)));
            let section = if variable.kind == Kind::Frozen { &mut merged.init } else { &mut merged.invar };
            section.push(Constraint { holds: circuit.iff(own, source), defines: Some(id) });
        }
    }
    merged.checks.clear();
    Some(merged)
}

fn sources(model: &Model, rules: &Rules) -> FxHashMap<Bit, Source> {
    let bit = |lit: Lit| if let Gate::Now(bit) = model.circuit.gate(lit) { Some(bit) } else { None };
    let source = |Equality { latch, leader }| {
        Some((bit(latch)?, Source { bit: bit(leader), negated: latch.is_negated() != leader.is_negated() }))
    };
    equal_latches(&model.circuit, &latches(model, rules), usize::MAX).into_iter().filter_map(source).collect()
}

/// The bits that have a rule `b` or `!b` in `init`, and either a rule `next(b) = f` in `trans` or are frozen.
fn latches(model: &Model, rules: &Rules) -> Vec<SignedLatch> {
    let (circuit, [init, _, trans]) = (&model.circuit, &rules.sections);
    let reads_next = circuit.reads_next();
    // The rules that fix a latch must be definitions: then they never block, and go if the latch does.
    let own = |rule: &Constraint, bit: Bit| rule.defines == Some(model.owners[bit.index()]);
    let mut nexts = FxHashMap::default();
    for rule in trans {
        let sides = match circuit.gate(rule.holds) {
            Gate::Xor(a, b) => [(a, b), (b, a)],
            _ => [(rule.holds.positive(), Lit::FALSE); 2],
        };
        nexts.extend(sides.into_iter().find_map(|(target, value)| match circuit.gate(target) {
            Gate::Next(bit) if own(rule, bit) && !reads_next[value.index()] => {
                Some((bit, Some(value.negate_if(!rule.holds.is_negated()))))
            }
            _ => None,
        }));
    }
    let latch = |rule: &Constraint| match circuit.gate(rule.holds) {
        Gate::Now(bit) if own(rule, bit) => {
            let frozen = model.owner(bit).kind == Kind::Frozen;
            let next = if frozen { Some(rule.holds.positive()) } else { nexts.get_mut(&bit)?.take() };
            Some(SignedLatch::new(rule.holds.positive(), !rule.holds.is_negated(), next?))
        }
        _ => None,
    };
    init.iter().filter_map(latch).collect()
}

/// The gate that replaces a `Now` or `Next` gate.
fn leaf(circuit: &mut Circuit, sources: &FxHashMap<Bit, Source>, gate: Gate) -> Lit {
    let (Gate::Now(bit) | Gate::Next(bit)) = gate else { unreachable!("only bits are leaves") };
    let source = sources.get(&bit).copied().unwrap_or(Source { bit: Some(bit), negated: false });
    let read = if matches!(gate, Gate::Now(_)) { Circuit::now } else { Circuit::next };
    source.bit.map_or(Lit::FALSE, |bit| read(circuit, bit)).negate_if(source.negated)
}
