//! From a run of the product to words of the model.
//!
//! The product does not ask that its runs be live, which would take a fixpoint. So the real run and each witness are
//! continued separately to a fair lasso, their *ending*, which makes all their earlier positions live. If a run has no
//! ending, its last state is dead, and so is every state that agrees with it on the bits that the proof needed.

use super::prover::{Futures, Goal, GoalSearch};
use super::shared::SharedProduct;
use crate::engine::ConeRuns;
use crate::evidence::Alternative;
use crate::model::{Lit, Model, Position, Stretch};
use crate::product::netlist::Trace;
use crate::product::twin::{RunSystem, TwinRun};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

/// The positions that one run has taken, on the bits of its own machine.
struct RunPath {
    stem: Vec<Position>,
    /// Empty if the product's run is finite, or if this run pauses for ever.
    cycle: Vec<Position>,
    /// A fair lasso from the start of the cycle, or else in place of the stem's last position.
    ending: Option<Trace>,
}

/// The search for an ending.
struct Pending {
    search: GoalSearch,
    pins: Vec<Pin>,
}

/// One fact about the position from which an ending starts.
struct Pin {
    /// The fact as an assumption of the search, and as a gate of the product.
    assumption: Lit,
    in_product: Lit,
}

/// A run of the product, which is a counterexample if all its runs are live.
pub(super) struct Candidate {
    query: usize,
    paths: Vec<RunPath>,
    /// The number of runs that are known to be live.
    live: usize,
    pending: Option<Pending>,
}

impl Candidate {
    pub fn new(shared: &SharedProduct, query: usize, trace: &Trace) -> Candidate {
        let circuit = &shared.product.netlist.circuit;
        let (stem, cycle) = trace.positions.split_at(trace.loop_start.unwrap_or(trace.positions.len()));
        let path = |run: &TwinRun| {
            let taken = |steps: &[Position]| steps.iter().filter_map(|step| run.position(circuit, step)).collect();
            RunPath { stem: taken(stem), cycle: taken(cycle), ending: None }
        };
        Candidate { query, paths: shared.product.runs.iter().map(path).collect(), live: 0, pending: None }
    }

    /// Goes on until all runs are live, or gives a cube of the product's gates in which one is dead.
    pub fn confirm(&mut self, shared: &SharedProduct) -> Result<(), Vec<Lit>> {
        while let Some(path) = self.paths.get_mut(self.live) {
            let run = &shared.product.runs[self.live];
            if path.needs_ending(&run.system, self.query) {
                let mut futures = shared.futures(self.live);
                let pending = self.pending.get_or_insert_with(|| path.search(run, self.query, &mut futures));
                let Turn::Answer(answer) = pending.search.resume(&mut futures.prover) else {
                    unreachable!("the provers together are complete")
                };
                let pins = self.pending.take().map(|pending| pending.pins).unwrap_or_default();
                if answer.trace.is_none() {
                    let needed = pins.into_iter().filter(|pin| answer.core.contains(&pin.assumption));
                    return Err(needed.map(|pin| pin.in_product).chain([run.moves]).collect());
                }
                path.ending = answer.trace;
            }
            self.live += 1;
        }
        Ok(())
    }

    /// The real word and the witnesses of a confirmed candidate, unless they are too long to write out.
    pub fn words(&self, shared: &SharedProduct, model: &Model) -> Option<ConeRuns> {
        let mut runs = Vec::new();
        for (path, TwinRun { system, .. }) in self.paths.iter().zip(&shared.product.runs) {
            let Some(first) = path.stem.first().or(path.cycle.first()) else { continue };
            let then = |before: &[Position], ending: &Trace| Trace {
                positions: [before, &ending.positions].concat(),
                loop_start: ending.loop_start.map(|start| before.len() + start),
            };
            let stimulus = match &path.ending {
                Some(ending) if path.cycle.is_empty() => then(&path.stem[..path.stem.len() - 1], ending),
                _ => then(&path.stem, &Trace { positions: path.cycle.clone(), loop_start: Some(0) }),
            };
            let play = |state, stimulus: &Trace| system.machine.play(state, stimulus, tuning::longest_written_run());
            let (run, state) = play(system.machine.start(first), &stimulus)?;
            let lasso = run.lasso(model.bit_count());
            let mut exit = None;
            if let Some(ending) = path.ending.as_ref().filter(|_| !path.cycle.is_empty()) {
                let (run, _) = play(state, &then(&path.cycle, ending))?;
                exit = Some(run.lasso(model.bit_count()));
            }
            runs.push(Alternative { lasso, exit, ..Alternative::default() });
        }
        // The real run must be a word, so it leaves an unfair loop once it has waited there for the whole span.
        if let Some(exit) = runs[0].exit.take() {
            let real = &mut runs[0].lasso;
            let span = shared.product.queries[self.query].plan.violation.span.expect("an endless wait is fair");
            let positions = std::mem::replace(&mut real.cycle, exit.cycle);
            real.prefix.push(Stretch { times: span / positions.len() as u64 + 2, positions });
            real.prefix.extend(exit.prefix);
        }
        Some(ConeRuns { cone: shared.cone.clone(), runs })
    }
}

impl RunPath {
    fn needs_ending(&self, system: &RunSystem, query: usize) -> bool {
        let met = |&condition: &Lit| {
            let holds = |at: &Position| system.machine.circuit.simulate(|bit| at[bit.index()], |_| false).of(condition);
            self.cycle.iter().any(holds)
        };
        match self.cycle.is_empty() {
            true => !self.stem.is_empty(),
            false => !system.fairness.iter().chain(&system.duties[query].recurring).all(met),
        }
    }

    /// The search for this run's ending.
    ///
    /// A finite run's last inputs were chosen without regard to what follows. So only what the query reads of
    /// that position is pinned, beside the latches.
    fn search(&self, run: &TwinRun, query: usize, futures: &mut Futures) -> Pending {
        let duty = &run.system.duties[query];
        let at = self.cycle.first().or(self.stem.last()).expect("the run has started");
        let values = run.system.machine.circuit.simulate(|bit| at[bit.index()], |_| false);
        let circuit = futures.prover.circuit();
        let latches = run.system.state().into_iter().map(|bit| (circuit.now(bit), run.bit(bit), at[bit.index()]));
        let reads =
            duty.reads.iter().filter(|_| self.cycle.is_empty()).map(|&lit| (lit, run.gate(lit), values.of(lit)));
        let pinned: Vec<_> = latches.chain(reads).collect();
        let pin = |(own, copy, value): (Lit, Option<Lit>, bool)| {
            let copy = copy.expect("the product has all that a query reads");
            Pin { assumption: futures.starting_with(own.negate_if(!value)), in_product: copy.negate_if(!value) }
        };
        let pins: Vec<Pin> = pinned.into_iter().map(pin).collect();
        let assumed = duty.always.iter().copied().chain(pins.iter().map(|pin| pin.assumption));
        Pending { search: GoalSearch::new(Goal::lasso(duty.recurring.iter().copied()).assuming(assumed)), pins }
    }
}
