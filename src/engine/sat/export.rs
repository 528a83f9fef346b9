//! The circuit that the provers would be given, for another checker.

use super::Session;
use super::goals::{MonitoredProver, RunShape};
use super::prover::Target;
use crate::error::printable;
use crate::logic::{Claim, Formula, Property};
use crate::model::{Bit, Lit, Model};
use crate::product::netlist::{Aiger, Netlist};
use crate::product::twin::{NEEDS_SUBSETS, TwinProduct};
use crate::product::violation::Violation;
use crate::product::{Cone, Paths};

pub(crate) struct Exported {
    pub circuit: Aiger,
    /// It has a bad state, and not a justice property.
    pub safety: bool,
    /// If the checker finds no run, the property holds.
    pub proves: bool,
    /// If it finds one, the property fails. Otherwise that run, or one of its witnesses, may not be live.
    pub refutes: bool,
}

impl Session<'_> {
    /// The circuit for `property`, or the reason why it has none.
    pub fn export(&mut self, property: &Property) -> Result<Exported, String> {
        match &property.claim {
            Claim::Kmtl(formula) => self.export_kmtl(*formula),
            Claim::Invariant(lit) => Ok(self.export_invariant(*lit)),
            Claim::Ctl(_) => Err("it is CTL".to_owned()),
            Claim::Skipped(reason) => Err(reason.clone()),
        }
    }

    fn export_invariant(&self, invariant: Lit) -> Exported {
        let (model, rules) = (&self.problem.model, &self.rules);
        let mut netlist = Netlist::of(model, rules, &Cone::new(model, rules, [invariant], Paths::Any));
        let mut bad = !invariant;
        if model.reads_input(invariant) {
            let left = netlist.add_bit();
            netlist.define(left, Some(false), bad);
            bad = netlist.circuit.now(left);
        }
        let names: Vec<_> = bit_names(model).map(|(bit, name)| (netlist.circuit.now(bit), name)).collect();
        Exported { circuit: Aiger::reach(&netlist, &names, bad), safety: true, proves: true, refutes: true }
    }

    fn export_kmtl(&mut self, formula: Formula) -> Result<Exported, String> {
        let mut violation = self.violation(formula);
        if violation.has_large_span() {
            violation = violation.counted(self.formulas_mut());
        }
        let plan = self.plan(violation, true)?;
        if !plan.claims.is_empty() {
            return Err(NEEDS_SUBSETS.to_owned());
        }
        let instance = self.instance_apart(plan);
        let (query, all_live) = (instance.query(), instance.shared.cone.is_all_live(&self.problem.model, &self.rules));
        let Violation { always, recurring, span, .. } = &query.plan.violation;
        // What the violation demands for ever, or again and again, only a lasso can show.
        let (shape, refutes) = match span.filter(|_| query.finite && always.is_empty() && recurring.is_empty()) {
            Some(span) => (RunShape::Wait(span), all_live),
            None => {
                let live = all_live && query.finite || query.fairness == query.strict_fairness;
                (RunShape::Word { strict: false }, live)
            }
        };
        let mut monitored = MonitoredProver::new(&instance.shared.product, Vec::new());
        let goal = monitored.goal(query, shape, &[]);
        let mut netlist = monitored.prover.netlist().clone();
        netlist.invar.extend(goal.assuming);
        let names = run_names(&self.problem.model, &instance.shared.product);
        let circuit = match &goal.target {
            Target::Reach(bad) => Aiger::reach(&netlist, &names, *bad),
            Target::Lasso(fairness) => Aiger::lasso(&netlist, &names, fairness),
        };
        Ok(Exported { circuit, safety: matches!(shape, RunShape::Wait(_)), proves: query.plan.complete, refutes })
    }
}

/// Each bit of the model, as its variable with its place there.
fn bit_names(model: &Model) -> impl Iterator<Item = (Bit, String)> {
    model.variables.iter().flat_map(|variable| {
        let name = printable(&variable.name).replace(' ', "\\x20");
        variable.bits.iter().enumerate().map(move |(place, &bit)| (bit, format!("{name}[{place}]")))
    })
}

/// The gates of `product` for the model's bits on each run, and for whether that run moves.
fn run_names(model: &Model, product: &TwinProduct) -> Vec<(Lit, String)> {
    let mut names = Vec::new();
    for (number, run) in product.runs.iter().enumerate() {
        let prefix = if number == 0 { String::new() } else { format!("@alternative{number}.") };
        let images = &run.system.machine.images;
        let bits = bit_names(model).filter_map(|(bit, name)| Some((run.gate(images[bit.index()])?, name)));
        let moves = (run.moves, "@moves".to_owned());
        names.extend(bits.chain([moves]).map(|(lit, name)| (lit, format!("{prefix}{name}"))));
    }
    names
}
