//! From a run of the product to words of the model.
//!
//! The product does not ask that its runs be live, which would take a fixpoint. So each run that it gives, unless it
//! is a fair lasso already, is continued on its own to one. That makes all its earlier positions live. If it cannot
//! be, its state is dead, and so is every state that agrees with it on what that proof needed.

use super::family::Family;
use super::prover::{Futures, Goal, GoalSearch};
use crate::engine::ConeRuns;
use crate::evidence::Alternative;
use crate::model::{Lit, Model, Position, Stretch};
use crate::product::netlist::Trace;
use crate::product::twin::{Run, System};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

/// The positions that one run has taken, on the bits of its own machine.
struct Course {
    stem: Vec<Position>,
    /// Empty if the product's run is finite, or if this one pauses for ever.
    cycle: Vec<Position>,
    /// A fair lasso from the start of the cycle, or else in place of the stem's last position.
    ending: Option<Trace>,
}

/// The search for an ending. Each pin is an assumption of its goal, with the same condition in the product.
struct Pending {
    search: GoalSearch,
    pins: Vec<(Lit, Lit)>,
}

/// A run of the product, which is a counterexample if all its runs are live.
pub(super) struct Candidate {
    question: usize,
    courses: Vec<Course>,
    /// The number of runs that are known to be live.
    live: usize,
    pending: Option<Pending>,
}

impl Candidate {
    pub fn new(family: &Family, question: usize, trace: &Trace) -> Candidate {
        let circuit = &family.product.netlist.circuit;
        let (stem, cycle) = trace.positions.split_at(trace.loop_start.unwrap_or(trace.positions.len()));
        let course = |run: &Run| {
            let taken = |steps: &[Position]| steps.iter().filter_map(|step| run.position(circuit, step)).collect();
            Course { stem: taken(stem), cycle: taken(cycle), ending: None }
        };
        Candidate { question, courses: family.product.runs.iter().map(course).collect(), live: 0, pending: None }
    }

    /// Goes on until all runs are live, or gives a cube of the product's gates in which one is dead.
    pub fn confirm(&mut self, family: &Family) -> Result<(), Vec<Lit>> {
        while let Some(course) = self.courses.get_mut(self.live) {
            let run = &family.product.runs[self.live];
            if course.needs_ending(&run.system, self.question) {
                let mut futures = family.futures(self.live);
                let pending = self.pending.get_or_insert_with(|| course.search(run, self.question, &mut futures));
                let Turn::Answer(answer) = pending.search.resume(&mut futures.prover) else {
                    unreachable!("the provers together are complete")
                };
                let pins = self.pending.take().map(|pending| pending.pins).unwrap_or_default();
                if answer.trace.is_none() {
                    let needed = pins.into_iter().filter(|pin| answer.core.contains(&pin.0));
                    return Err(needed.map(|pin| pin.1).chain([run.moves]).collect());
                }
                course.ending = answer.trace;
            }
            self.live += 1;
        }
        Ok(())
    }

    /// The real word and the witnesses of a confirmed candidate, unless they are too long to write out.
    pub fn words(&self, family: &Family, model: &Model) -> Option<ConeRuns> {
        let mut runs = Vec::new();
        for (course, Run { system, .. }) in self.courses.iter().zip(&family.product.runs) {
            let Some(first) = course.stem.first().or(course.cycle.first()) else { continue };
            let then = |before: &[Position], ending: &Trace| Trace {
                positions: [before, &ending.positions].concat(),
                loop_start: ending.loop_start.map(|start| before.len() + start),
            };
            let stimulus = match &course.ending {
                Some(ending) if course.cycle.is_empty() => then(&course.stem[..course.stem.len() - 1], ending),
                _ => then(&course.stem, &Trace { positions: course.cycle.clone(), loop_start: Some(0) }),
            };
            let play = |state, stimulus: &Trace| system.machine.play(state, stimulus, tuning::longest_written_run());
            let (run, state) = play(system.machine.start(first), &stimulus)?;
            let lasso = run.lasso(model.bit_count());
            let mut exit = None;
            if let Some(ending) = course.ending.as_ref().filter(|_| !course.cycle.is_empty()) {
                let (run, _) = play(state, &then(&course.cycle, ending))?;
                exit = Some(run.lasso(model.bit_count()));
            }
            runs.push(Alternative { lasso, exit, ..Alternative::default() });
        }
        // The real run must be a word, so it leaves an unfair loop once it has waited there for the whole span.
        if let Some(exit) = runs[0].exit.take() {
            let real = &mut runs[0].lasso;
            let span = family.product.questions[self.question].plan.violation.span.expect("an endless wait is fair");
            let positions = std::mem::replace(&mut real.cycle, exit.cycle);
            real.prefix.push(Stretch { times: span / positions.len() as u64 + 2, positions });
            real.prefix.extend(exit.prefix);
        }
        Some(ConeRuns { cone: family.cone.clone(), runs })
    }
}

impl Course {
    fn needs_ending(&self, system: &System, question: usize) -> bool {
        let met = |&condition: &Lit| {
            let holds = |at: &Position| system.machine.circuit.simulate(|bit| at[bit.index()], |_| false).of(condition);
            self.cycle.iter().any(holds)
        };
        match self.cycle.is_empty() {
            true => !self.stem.is_empty(),
            false => !system.fairness.iter().chain(&system.duties[question].recurring).all(met),
        }
    }

    /// A finite run's last inputs were chosen without regard to what follows. So only what the question reads of
    /// that position is pinned, beside the latches.
    fn search(&self, run: &Run, question: usize, futures: &mut Futures) -> Pending {
        let duty = &run.system.duties[question];
        let at = self.cycle.first().or(self.stem.last()).expect("the run has started");
        let values = run.system.machine.circuit.simulate(|bit| at[bit.index()], |_| false);
        let circuit = futures.prover.circuit();
        let latches = run.system.state().into_iter().map(|bit| (circuit.now(bit), run.bit(bit), at[bit.index()]));
        let reads =
            duty.reads.iter().filter(|_| self.cycle.is_empty()).map(|&lit| (lit, run.gate(lit), values.of(lit)));
        let pinned: Vec<_> = latches.chain(reads).collect();
        let pin = |(own, copy, value): (Lit, Option<Lit>, bool)| {
            let copy = copy.expect("the product has all that a question reads");
            (futures.starting_with(own.negate_if(!value)), copy.negate_if(!value))
        };
        let pins: Vec<(Lit, Lit)> = pinned.into_iter().map(pin).collect();
        let assumed = duty.always.iter().copied().chain(pins.iter().map(|pin| pin.0));
        Pending { search: GoalSearch::new(Goal::lasso(duty.recurring.iter().copied()).assuming(assumed)), pins }
    }
}
