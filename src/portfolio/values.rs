//! Errors that depend on values: a `case` that is not exhaustive, an assignment out of range, and the like.

use rustc_hash::FxHashSet;

use super::Engine;
use super::worker::Worker;
use crate::bdd::encoding::Encoding;
use crate::bdd::{Bdd, Renaming, Var};
use crate::budget;
use crate::error::Error;
use crate::model::{Bit, Gate, Lit, Model, Signal, ValueCheck};
use crate::sat::Unroller;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

/// The most values that a message lists.
const SHOWN: usize = 12;

/// A way to go through the model's checks.
enum Checker {
    Bdds,
    /// With the number of checks that have been passed.
    Sat(Box<Unroller>, usize),
}

/// Fails if any valid values, reachable or not, violate one of the model's checks.
pub(super) fn validate(worker: &mut Worker) -> Result<(), Error> {
    let model = &worker.problem.model;
    if model.checks.is_empty() {
        return Ok(());
    }
    budget::phase("checking values");
    let sat = Checker::Sat(Box::default(), 0);
    let mut checkers = match worker.options.sole_engine() {
        Some(Engine::Sat) => vec![sat],
        Some(_) => vec![Checker::Bdds],
        None if model.bit_count() >= tuning::wide_model_bits() => vec![sat, Checker::Bdds],
        None => vec![Checker::Bdds, sat],
    };
    Scheduler::new("values", tuning::value_check_effort(), 4.0).run(&mut checkers, worker).expect("neither withdraws").1
}

impl Attempt<Worker<'_>> for Checker {
    type Answer = Result<(), Error>;

    fn name(&self) -> String {
        if matches!(self, Checker::Bdds) { "BDDs" } else { "SAT" }.to_owned()
    }

    fn resume(&mut self, worker: &mut Worker) -> Turn<Self::Answer> {
        Turn::Answer(match self {
            Checker::Bdds => with_bdds(&mut worker.symbolic().encoding),
            Checker::Sat(step, passed) => with_sat(&worker.problem.model, step, passed),
        })
    }
}

fn with_sat(model: &Model, step: &mut Unroller, passed: &mut usize) -> Result<(), Error> {
    let circuit = &model.circuit;
    while let Some(check) = model.checks.get(*passed) {
        let roots: Vec<Lit> = check.assuming.iter().copied().chain([check.violated]).collect();
        // Most checks pass without what they may assume, which can be large.
        let violated = [&roots[roots.len() - 1..], &roots].into_iter().all(|roots| {
            let valid = circuit.support(roots.iter().copied()).into_iter().map(|bit| model.owner(bit).valid);
            let lits = valid.flat_map(|valid| [(0, valid), (1, valid)]).chain(roots.iter().map(|&root| (0, root)));
            let assumed: Vec<_> = lits.map(|(frame, lit)| step.literal(circuit, frame, lit)).collect();
            step.solver.solve(&assumed)
        });
        if violated {
            return Err(describe(model, check, |bit| step.value(0, bit), |bit| step.value(1, bit)));
        }
        *passed += 1;
    }
    Ok(())
}

fn with_bdds(encoding: &mut Encoding) -> Result<(), Error> {
    let model = encoding.model;
    let violated: Vec<Lit> = model.checks.iter().map(|check| check.violated).collect();
    for (check, violation) in model.checks.iter().zip(encoding.lits(&violated)) {
        let Some(mut violation) = among_valid(encoding, violation, &[check.violated]) else { continue };
        for assumption in encoding.lits(&check.assuming) {
            violation = violation.and(&assumption);
        }
        if let Some(violation) = among_valid(encoding, violation, &check.assuming) {
            let set: FxHashSet<Var> =
                violation.path().into_iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
            let now = |bit: Bit| set.contains(&encoding.slot(bit).now);
            return Err(describe(model, check, now, |bit| set.contains(&encoding.slot(bit).next)));
        }
    }
    Ok(())
}

/// The part of `violation` in which the variables that `roots` read are valid at both positions, if there is any.
fn among_valid(encoding: &mut Encoding, mut violation: Bdd, roots: &[Lit]) -> Option<Bdd> {
    if violation.is_false() {
        return None;
    }
    let model = encoding.model;
    let bits = model.circuit.support(roots.iter().copied());
    let mut valid: Vec<Lit> = bits.iter().map(|&bit| model.owner(bit).valid).collect();
    valid.dedup();
    let slots = bits.iter().flat_map(|&bit| &model.owner(bit).bits).map(|&bit| encoding.slot(bit));
    let prime: Renaming = slots.map(|slot| (slot.now, slot.next)).collect();
    let read: FxHashSet<Var> = violation.support().into_iter().collect();
    let mut unread = Vec::new();
    for valid in encoding.lits(&valid).into_iter().flat_map(|valid| [valid.rename(&prime), valid]) {
        if valid.support().iter().any(|var| read.contains(var)) {
            violation = violation.and(&valid)
        } else {
            unread.push(valid)
        }
    }
    (!violation.is_false()).then(|| violation.and(&Bdd::all(unread)))
}

fn describe(
    model: &Model,
    check: &ValueCheck,
    now: impl Fn(Bit) -> bool + Copy,
    next: impl Fn(Bit) -> bool + Copy,
) -> Error {
    let circuit = &model.circuit;
    let (step, after) = (circuit.simulate(now, next), circuit.simulate(next, next));
    let leaves: FxHashSet<Gate> = circuit.fan_in([check.violated]).into_iter().map(|lit| circuit.gate(lit)).collect();
    let read = |signal: &Signal, leaf: fn(Bit) -> Gate| {
        circuit.support(signal.term.lits()).into_iter().any(|bit| leaves.contains(&leaf(bit)))
    };

    let present = check.shown.iter().chain(model.signals.iter().filter(|signal| read(signal, Gate::Now)));
    let present = present.map(|signal| format!("{} = {}", signal.name, signal.term.value(|lit| step.of(lit))));
    let coming = model.signals.iter().filter(|signal| read(signal, Gate::Next));
    let coming = coming.map(|signal| format!("next({}) = {}", signal.name, signal.term.value(|lit| after.of(lit))));
    let mut values: Vec<String> = present.chain(coming).take(SHOWN + 1).collect();
    if let Some(last) = values.get_mut(SHOWN) {
        *last = "...".to_owned();
    }
    let when = if values.is_empty() { String::new() } else { format!(", when {}", values.join(", ")) };
    Error::at(check.location.clone(), format!("{}{when}", check.message))
}
