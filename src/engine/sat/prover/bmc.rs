//! Bounded model checking (Biere, Cimatti, Clarke and Zhu, "Symbolic model checking without BDDs", 1999), with the
//! linear encoding of loops of Heljanko, Junttila and Latvala ("Incremental and complete bounded model checking for
//! full PLTL", 2005).

use std::ops::RangeInclusive;

use super::lemmas::Lemmas;
use super::{Goal, MachineAnswer, Target};
use crate::budget;
use crate::model::{Bit, Lit};
use crate::product::netlist::{Machine, Trace};
use crate::sat::{Literal, Unroller};
use crate::tuning;

/// The frames of a machine, which goals of any depth can share.
pub(super) struct Unrolling {
    /// Lemmas that are asserted in every frame.
    pub lemmas: Lemmas,
    pub frames: Unroller,
    /// For each frame, an activation literal for all constraints up to it. They are not simply true, as runs may end.
    alive: Vec<Literal>,
}

impl Unrolling {
    /// An unrolling that starts in an initial state.
    pub fn anchored() -> Unrolling {
        Unrolling { lemmas: Lemmas::default(), frames: Unroller::anchored(), alive: Vec::new() }
    }

    /// An unrolling that starts in any state that meets `lemmas`.
    pub fn within(lemmas: Lemmas) -> Unrolling {
        Unrolling { lemmas, frames: Unroller::default(), alive: Vec::new() }
    }

    /// The assumptions that make the frames up to `depth` a run on which `assuming` holds.
    pub fn path(&mut self, machine: &Machine, depth: usize, assuming: &[Lit]) -> Vec<Literal> {
        while self.alive.len() <= depth {
            let (frame, switch) = (self.alive.len(), self.frames.solver.fresh());
            self.lemmas.require(machine, &mut self.frames, frame, switch);
            machine.invar.iter().for_each(|&rule| self.frames.require_if(machine, frame, rule, switch));
            if let Some(&earlier) = self.alive.last() {
                machine.step.iter().for_each(|&rule| self.frames.require_if(machine, frame - 1, rule, switch));
                self.frames.solver.add([!switch, earlier]);
            }
            self.alive.push(switch);
        }
        let mut path = vec![self.alive[depth]];
        for &lit in assuming {
            path.extend((0..=depth).map(|frame| self.frames.literal(machine, frame, lit)));
        }
        path
    }

    /// Those of `assuming` that the last refutation of a [`Unrolling::path`] needed.
    pub fn core(&mut self, machine: &Machine, depth: usize, assuming: &[Lit]) -> Vec<Lit> {
        let mut needed = |lit: Lit, frame| {
            let literal = self.frames.literal(machine, frame, lit);
            self.frames.solver.needed(literal)
        };
        assuming.iter().copied().filter(|&lit| (0..=depth).any(|frame| needed(lit, frame))).collect()
    }

    /// The first `length` frames of the solver's model.
    pub fn stimulus(&self, machine: &Machine, length: usize, loop_start: Option<usize>) -> Trace {
        let position = |frame| self.frames.position(frame, machine.latches.len());
        Trace { positions: (0..length).map(position).collect(), loop_start }
    }
}

pub(super) struct Bmc {
    goal: Goal,
    /// No run with fewer steps, among the `depths`, meets the goal.
    depth: usize,
    /// The number of turns that the search has begun beyond the shallow depths.
    deep_turns: usize,
    depths: RangeInclusive<usize>,
    lasso: Option<Loop>,
}

/// The clauses that close a loop. They force nothing until a depth is asked for.
struct Loop {
    /// The latches that matter, each with its value where the loop starts.
    anchor: Vec<(Bit, Literal)>,
    /// For each frame, a literal that says that the loop starts there.
    starts: Vec<Literal>,
    /// At the last frame: that the loop has started, and then for each fairness condition that it has been met since.
    progress: Vec<Literal>,
}

impl Bmc {
    pub fn new(goal: Goal, depths: RangeInclusive<usize>) -> Bmc {
        debug_assert!(
            *depths.start() == 0 || matches!(goal.target, Target::Reach(_)),
            "a loop is built frame by frame"
        );
        Bmc { goal, depth: *depths.start(), deep_turns: 0, depths, lasso: None }
    }

    /// Whether there is no shallow run, while the other methods have not yet had their time for a quick proof.
    pub fn is_unpromising(&self) -> bool {
        self.depth > self.depths.start() + tuning::shallow_depth() && self.deep_turns < tuning::quick_proof_rounds()
    }

    pub fn run(&mut self, machine: &Machine, unrolling: &mut Unrolling) -> Option<MachineAnswer> {
        self.deep_turns += usize::from(self.depth > self.depths.start() + tuning::shallow_depth());
        budget::phase("bounded search");
        while self.depths.contains(&self.depth) {
            budget::report(|progress| progress.iteration = self.depth as u64);
            let (depth, assuming) = (self.depth, &self.goal.assuming);
            let (mut assumptions, wanted) = match &self.goal.target {
                &Target::Reach(bad) => {
                    (unrolling.path(machine, depth, assuming), vec![unrolling.frames.literal(machine, depth, bad)])
                }
                Target::Lasso(fair) => {
                    let path = unrolling.path(machine, depth + 1, assuming);
                    let roots = fair.iter().chain(assuming).copied();
                    let frames = &mut unrolling.frames;
                    let lasso = self.lasso.get_or_insert_with(|| Loop::new(machine, frames, roots, fair.len()));
                    (path, lasso.close(machine, frames, fair, depth))
                }
            };
            assumptions.extend(&wanted);
            let solver = &mut unrolling.frames.solver;
            if solver.solve(&assumptions) {
                let start = self.lasso.as_ref().and_then(|lasso| lasso.starts.iter().position(|&at| solver.value(at)));
                return Some(MachineAnswer::Stimulus(unrolling.stimulus(machine, depth + 1, start)));
            }
            if !wanted.iter().any(|&literal| solver.needed(literal)) {
                // No run is this long. The core is all of `assuming`, since shorter runs may have needed any of it.
                return (*self.depths.start() == 0).then(|| MachineAnswer::Proof(assuming.clone()));
            }
            match self.lasso {
                Some(_) => solver.add([!wanted[0]]),
                None => solver.add(assumptions.iter().map(|&literal| !literal)),
            }
            self.depth += 1;
        }
        None
    }
}

impl Loop {
    fn new(machine: &Machine, frames: &mut Unroller, roots: impl Iterator<Item = Lit>, conditions: usize) -> Loop {
        let latches = machine.cone(roots).into_iter().filter(|&bit| machine.latch(bit).is_some());
        let anchor = latches.map(|bit| (bit, frames.solver.fresh())).collect();
        Loop { anchor, starts: Vec::new(), progress: vec![Literal::FALSE; conditions + 1] }
    }

    /// A new literal which implies that `frame` has the state of the anchor.
    fn anchored_at(&self, machine: &Machine, frames: &mut Unroller, frame: usize) -> Literal {
        let switch = frames.solver.fresh();
        for &(bit, anchor) in &self.anchor {
            let value = frames.bit(machine, frame, bit);
            frames.solver.add([!switch, !value, anchor]);
            frames.solver.add([!switch, value, !anchor]);
        }
        switch
    }

    /// The assumptions under which frame `depth` steps back into a fair loop. The first is fresh for each call.
    fn close(&mut self, machine: &Machine, frames: &mut Unroller, fair: &[Lit], depth: usize) -> Vec<Literal> {
        if self.starts.len() == depth {
            let start = self.anchored_at(machine, frames, depth);
            let inside = !frames.all(vec![!self.progress[0], !start]);
            let mut progress = vec![inside];
            for (&condition, &earlier) in fair.iter().zip(&self.progress[1..]) {
                let condition = frames.literal(machine, depth, condition);
                let met = frames.all(vec![inside, condition]);
                progress.push(!frames.all(vec![!earlier, !met]));
            }
            self.starts.push(start);
            self.progress = progress;
        }
        [self.anchored_at(machine, frames, depth + 1)].into_iter().chain(self.progress.iter().copied()).collect()
    }
}
