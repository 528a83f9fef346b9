//! From a run of the product to words of the model.
//!
//! The product does not ask that its runs be live, which would take a fixpoint. So each run that it gives, unless it
//! is a fair lasso already, is continued on its own to one. That makes all its earlier positions live. If it cannot
//! be, its state is dead, and so is every state that agrees with it on what that proof needed.

use super::family::Family;
use super::prover::{Goal, GoalSearch, Prover};
use crate::evidence::Alternative;
use crate::model::{Bit, Lasso, Lit, Model, Position, Stretch};
use crate::product::Rules;
use crate::product::netlist::{Netlist, Trace};
use crate::product::twin::{Cube, Run, System};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

/// A prover for one system alone, which may start anywhere.
pub(super) struct Futures {
    prover: Prover,
    first: Lit,
    state: Vec<Bit>,
}

impl Futures {
    pub fn new(system: &System) -> Futures {
        let (machine, state) = (&system.machine, system.state());
        let mut netlist = Netlist {
            circuit: machine.circuit.clone(),
            bits: machine.latches.len(),
            invar: machine.invar.clone(),
            fairness: system.fairness.clone(),
            ..Netlist::default()
        };
        state.iter().for_each(|&bit| netlist.define(bit, None, machine.latch(bit).expect("it is a latch").next));
        let first = netlist.add_bit();
        netlist.define(first, Some(true), Lit::FALSE);
        Futures { first: netlist.circuit.now(first), prover: Prover::new(netlist), state }
    }

    /// If no fair lasso starts from a `state`, a part of it that is enough for that.
    pub fn dead_part(&mut self, state: &Cube) -> Option<Cube> {
        let circuit = self.prover.circuit();
        let pin = |&(bit, value): &(Bit, bool)| {
            let now = circuit.now(bit);
            circuit.implies(self.first, now.negate_if(!value))
        };
        let pins: Vec<Lit> = state.iter().map(pin).collect();
        let answer = self.prover.solve(Goal::lasso([]).assuming(pins.iter().copied()));
        let needed = state.iter().zip(&pins).filter(|(_, pin)| answer.core.contains(pin));
        answer.trace.is_none().then(|| needed.map(|(&value, _)| value).collect())
    }
}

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

    /// The real word and the witnesses of a confirmed candidate, unless they are too long to write.
    pub fn words(&self, family: &Family, model: &Model, rules: &Rules) -> Option<(Lasso, Vec<Alternative>)> {
        let mut completion = family.completion(model, rules);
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
            let lasso = completion.complete(run, None)?.lasso(model.bit_count());
            let mut exit = None;
            if let Some(ending) = course.ending.as_ref().filter(|_| !course.cycle.is_empty()) {
                let (run, _) = play(state, &then(&course.cycle, ending))?;
                exit = Some(completion.complete(run, Some(&lasso.cycle[0]))?.lasso(model.bit_count()));
            }
            runs.push(Alternative { lasso, exit, ..Alternative::default() });
        }
        let Alternative { lasso: mut real, exit, .. } = runs.remove(0);
        if let Some(exit) = exit {
            let span = family.product.questions[self.question].plan.violation.span.expect("an endless wait is fair");
            let positions = std::mem::replace(&mut real.cycle, exit.cycle);
            real.prefix.push(Stretch { times: span / positions.len() as u64 + 2, positions });
            real.prefix.extend(exit.prefix);
        }
        runs.iter_mut().map(|witness| &mut witness.lasso).chain([&mut real]).for_each(roll_up);
        Some((real, runs))
    }
}

/// The same word, with as little as possible before its loop. Monitors may repeat later than the model does.
fn roll_up(lasso: &mut Lasso) {
    while let Some(last) = lasso.prefix.last_mut().filter(|stretch| stretch.times == 1) {
        if last.positions.last() != lasso.cycle.last() {
            return;
        }
        last.positions.pop();
        lasso.cycle.rotate_right(1);
        lasso.prefix.pop_if(|stretch| stretch.positions.is_empty());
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
        let latches = futures.state.iter().map(|&bit| (circuit.now(bit), run.bit(bit), at[bit.index()]));
        let reads =
            duty.reads.iter().filter(|_| self.cycle.is_empty()).map(|&lit| (lit, run.gate(lit), values.of(lit)));
        let pinned: Vec<_> = latches.chain(reads).collect();
        let pin = |(own, copy, value): (Lit, Option<Lit>, bool)| {
            let copy = copy.expect("the product has all that a question reads");
            (circuit.implies(futures.first, own.negate_if(!value)), copy.negate_if(!value))
        };
        let pins: Vec<(Lit, Lit)> = pinned.into_iter().map(pin).collect();
        let assumed = duty.always.iter().copied().chain(pins.iter().map(|pin| pin.0));
        Pending { search: GoalSearch::new(Goal::lasso(duty.recurring.iter().copied()).assuming(assumed)), pins }
    }
}
