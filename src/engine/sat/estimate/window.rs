//! Solvers for a few consecutive positions.
//!
//! Readings, lemmas and the states at both ends are only assumed. So one solver serves every stretch of the log that
//! fits into it, and all that it learns stays true.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::system::MonitoredSystem;
use crate::engine::sat::prover::{Cube, LatchValue};
use crate::model::{Lit, Position};
use crate::sat::{Literal, Unroller};
use crate::{budget, tuning};

/// What is asked of some consecutive positions.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    /// Cubes that the first state is not in.
    pub outside: &'a [Cube],
    /// Values that the first state has.
    pub from: &'a [LatchValue],
    /// For each position, conditions that it meets.
    pub conditions: &'a [Vec<Lit>],
    /// Values of the state after the last position.
    pub to: &'a [LatchValue],
}

/// The values of `from` and of `to` that are enough to leave a window without a path.
pub(super) struct Core {
    pub from: Vec<LatchValue>,
    pub to: Vec<LatchValue>,
}

#[derive(Default)]
pub(super) struct WindowSolvers {
    /// Cubes without a state that is both reachable and live. No path enters them.
    pub useless: Vec<Cube>,
    /// By their number of frames, and by whether they decide on gates too.
    solvers: BTreeMap<(usize, bool), WindowSolver>,
    /// So many more calls go straight to a solver that decides on gates.
    hard_calls: usize,
}

struct WindowSolver {
    frames: Unroller,
    /// For each number of positions, an activation literal for their constraints.
    lengths: Vec<Literal>,
    /// For each lemma that has been used, an activation literal that keeps the first state outside it.
    lemmas: FxHashMap<Cube, Literal>,
    /// The number of useless cubes that it has as clauses.
    useless: usize,
}

impl WindowSolvers {
    /// A position for each of the window's, followed by the state after the last.
    ///
    /// Most calls are easy, and quickest if only bits are decided on. Where that takes long, as it does on adders, this
    /// call and some later ones decide on gates too.
    pub fn path(&mut self, system: &MonitoredSystem, window: Window) -> Result<Vec<Position>, Core> {
        // A search has a power of two of old entries, the new one, and a position beyond that.
        let length = window.conditions.len();
        let frames = if length <= 2 { length } else { (length - 2).next_power_of_two() + 2 };
        if self.hard_calls == 0 {
            let solver = self.solver(system, frames, false);
            let effort = tuning::monitor_easy_call_effort() * solver.frames.solver.variables() as u64;
            if let Some(answer) = budget::attempt(effort, || solver.path(system, window)) {
                return answer;
            }
            self.hard_calls = tuning::monitor_hard_calls();
        }
        self.hard_calls -= 1;
        self.solver(system, frames, true).path(system, window)
    }

    fn solver(&mut self, system: &MonitoredSystem, frames: usize, decides_gates: bool) -> &mut WindowSolver {
        let build = || WindowSolver::new(system, frames, decides_gates);
        let solver = self.solvers.entry((frames, decides_gates)).or_insert_with(build);
        solver.exclude(system, &self.useless);
        solver
    }

    /// A [path](Self::path) with a last state that has as many of the `wishes` as are easily had.
    pub fn preferring(
        &mut self,
        system: &MonitoredSystem,
        window: Window,
        mut wishes: Vec<LatchValue>,
    ) -> Result<Vec<Position>, Core> {
        wishes.retain(|wish| window.to.iter().all(|part| part.bit() != wish.bit()));
        let mut has_path = false;
        loop {
            let core = match self.path(system, Window { to: &[window.to, &wishes].concat(), ..window }) {
                Ok(positions) => return Ok(positions),
                Err(core) => core,
            };
            let Some(refused) = core.to.last().filter(|part| wishes.contains(part)) else { return Err(core) };
            wishes.retain(|wish| wish != refused);
            if !std::mem::replace(&mut has_path, true) {
                self.path(system, window)?;
            }
        }
    }

    /// Drops what has piled up. A search relies on the useless cubes to end, so none may be under way.
    pub fn tidy(&mut self) {
        self.solvers.retain(|_, solver| solver.lemmas.len() <= tuning::monitor_solver_cubes());
        if self.useless.len() > tuning::monitor_solver_cubes() {
            *self = WindowSolvers::default();
        }
    }
}

impl WindowSolver {
    fn new(system: &MonitoredSystem, length: usize, decides_gates: bool) -> WindowSolver {
        let machine = &system.machine;
        let mut frames = if decides_gates { Unroller::default() } else { Unroller::shallow(false) };
        let mut lengths = vec![Literal::TRUE];
        for frame in 0..=length {
            system.latches.iter().for_each(|&bit| _ = frames.bit(machine, frame, bit));
            if frame < length {
                let switch = if frame < length / 2 { Literal::TRUE } else { frames.solver.fresh() };
                machine.invar.iter().for_each(|&rule| frames.require_if(machine, frame, rule, switch));
                frames.solver.add([!switch, lengths[frame]]);
                lengths.push(switch);
            }
        }
        // Loading is done here, so that the effort of a call is that of its search.
        frames.solver.solve(&[Literal::FALSE]);
        WindowSolver { frames, lengths, lemmas: FxHashMap::default(), useless: 0 }
    }

    fn exclude(&mut self, system: &MonitoredSystem, useless: &[Cube]) {
        for cube in &useless[self.useless..] {
            for (frame, &switch) in self.lengths.iter().enumerate() {
                cube.exclude(&system.machine, &mut self.frames, frame, switch);
            }
        }
        self.useless = useless.len();
    }

    fn path(&mut self, system: &MonitoredSystem, window: Window) -> Result<Vec<Position>, Core> {
        let (machine, frames, length) = (&system.machine, &mut self.frames, window.conditions.len());
        debug_assert!(length >= (self.lengths.len() - 1) / 2, "the first half of the frames is always on");
        let mut assumed = vec![self.lengths[length]];
        assumed.extend(self.lengths.get(length + 1).map(|&longer| !longer));
        for cube in window.outside {
            assumed.push(self.lemmas.get(cube).copied().unwrap_or_else(|| {
                let switch = frames.solver.fresh();
                cube.exclude(machine, frames, 0, switch);
                self.lemmas.insert(cube.clone(), switch);
                switch
            }));
        }
        for (frame, conditions) in window.conditions.iter().enumerate() {
            assumed.extend(conditions.iter().map(|&condition| frames.literal(machine, frame, condition)));
        }
        let ends = [(0, window.from), (length, window.to)];
        for (frame, parts) in ends {
            assumed.extend(parts.iter().map(|part| part.literal(machine, frames, frame)));
        }
        if frames.solver.solve(&assumed) {
            return Ok((0..=length).map(|frame| frames.position(frame, machine.latches.len())).collect());
        }
        let [from, to] = ends.map(|(frame, parts)| {
            let is_needed = |part: &LatchValue| {
                let literal = part.literal(machine, frames, frame);
                frames.solver.needed(literal)
            };
            parts.iter().copied().filter(is_needed).collect()
        });
        Err(Core { from, to })
    }
}
