//! Summarises estimates for a report: the number of states in each, and a few examples.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::counterexample::{EVENT, EstimateHistory, EstimateSummary};
use super::salience::read_signals;
use super::system::BodyGraph;
use super::track::Track;
use crate::bdd::{Bdd, Var, VarSet};
use crate::model::{Agent, Bit, Kind, Lit, Model, Signal};
use crate::product::Cone;

/// The most states that are given as examples.
const SAMPLES: usize = 3;

/// Summarises the estimates `possible` of `agent`, for a body with the atoms `read`. Only state variables in `cone` are
/// counted, so not inputs or generated variables.
pub(super) fn estimate_history(
    model: &Model,
    agent: &Agent,
    read: &[Lit],
    cone: &Cone,
    graph: &BodyGraph,
    possible: &Track<Bdd>,
) -> EstimateHistory {
    let is_state = |bit: Bit| cone.keeps(model.owners[bit.index()]) && model.owner(bit).kind != Kind::Input;
    let vars: FxHashMap<Bit, Var> = graph.body.bits.iter().copied().filter(|&(bit, _)| is_state(bit)).collect();
    let mut shown: Vec<(&Signal, bool)> = Vec::new();
    let mut counted = Vec::new();
    for (signal, is_read) in model.signals.iter().zip(read_signals(model, model.circuit.support(read.to_vec()))) {
        let bits = model.circuit.support(signal.term.lits());
        if bits.iter().all(|bit| vars.contains_key(bit)) && signal.name != EVENT {
            counted.extend(bits.iter().map(|bit| vars[bit]));
            shown.extend(agent.observes.iter().all(|seen| seen.name != signal.name).then_some((signal, is_read)));
        }
    }
    shown.sort_by_key(|&(_, is_read)| !is_read);
    let counted: VarSet = counted.into_iter().collect();
    let others: VarSet = possible.values().flat_map(Bdd::support).filter(|&var| !counted.contains(var)).collect();

    let values = |state: &Bdd| {
        let position = graph.position(state, model.bit_count());
        let gates = model.simulate(&position, &position);
        shown.iter().map(|(signal, _)| signal.term.value(|lit| gates.of(lit))).collect()
    };
    let estimates = possible.map(|states| {
        let mut states = states.exists(&others);
        let count = states.count(&counted).to_string();
        let take = || {
            let state = (!states.is_false()).then(|| states.pick(&counted))?;
            states = states.minus(&state);
            Some(values(&state))
        };
        Arc::new(EstimateSummary { count, samples: std::iter::from_fn(take).take(SAMPLES).collect() })
    });
    let names = shown.iter().map(|(signal, _)| signal.name.clone()).collect();
    EstimateHistory { names, read: shown.iter().filter(|(_, is_read)| *is_read).count(), estimates }
}
