//! The frames of IC3, and the solvers that answer questions about them.
//!
//! Frame `i` holds every position that a run reaches within `i` steps. Frame 0 is the reset states, and a later one
//! is all that is outside the lemmas of its own level and of the higher ones.

use super::super::lemmas::Premises;
use super::cube::{Cube, LatchValue};
use crate::budget;
use crate::model::{Lit, Position};
use crate::product::netlist::Machine;
use crate::sat::{Literal, Unroller};
use crate::tuning;

#[derive(Default)]
struct Level {
    lemmas: Vec<Cube>,
    /// The solver for a step from this frame. Gates are loaded as calls need them.
    step: Option<Unroller>,
    /// After this many more calls, the solver is replaced by a fresh one.
    calls_left: usize,
}

pub(super) struct Frames {
    levels: Vec<Level>,
    pub premises: Premises,
    last: Option<BadSolver>,
}

/// The solver for one position, which need have no successor. `switch` activates the lemmas of frame `level`.
struct BadSolver {
    frames: Unroller,
    level: usize,
    switch: Literal,
}

impl Frames {
    pub fn new(premises: Premises) -> Frames {
        Frames { levels: vec![Level::default()], premises, last: None }
    }

    /// The highest level.
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn grow(&mut self) {
        self.levels.push(Level::default());
    }

    pub fn lemmas(&self, level: usize) -> &[Cube] {
        &self.levels[level].lemmas
    }

    pub fn lemmas_from(&self, level: usize) -> impl Iterator<Item = &Cube> {
        self.levels[level..].iter().flat_map(|level| &level.lemmas)
    }

    /// The highest level from `lowest` on at which a lemma subsumes `cube`.
    pub fn blocked_at(&self, lowest: usize, cube: &Cube) -> Option<usize> {
        (lowest..self.levels.len()).rev().find(|&level| {
            budget::spend(self.lemmas(level).len() as u64 / 16);
            self.lemmas(level).iter().any(|lemma| lemma.subsumes(cube))
        })
    }

    /// Adds a lemma at `level`. The solvers of the levels below `from` have it already.
    pub fn add(&mut self, machine: &Machine, lemma: Cube, from: usize, level: usize) {
        debug_assert!(from > 0 && lemma.excludes_reset(machine));
        // Latches of frame 0 are variables, so nothing here spends effort or unwinds.
        for frames in self.levels[from..=level].iter_mut().filter_map(|level| level.step.as_mut()) {
            lemma.exclude(machine, frames, 0, Literal::TRUE);
        }
        if let Some(BadSolver { frames, switch, .. }) =
            self.last.as_mut().filter(|last| (from..=level).contains(&last.level))
        {
            lemma.exclude(machine, frames, 0, *switch);
        }
        self.levels[1..=level].iter_mut().for_each(|level| level.lemmas.retain(|other| !lemma.subsumes(other)));
        self.levels[level].lemmas.push(lemma);
    }

    /// A position of frame `level` where `bad` holds.
    pub fn bad_position(&mut self, machine: &Machine, level: usize, bad: Lit) -> Option<Position> {
        if self.last.as_ref().is_none_or(|last| last.level == 0) {
            let mut frames = Unroller::shallow(level == 0);
            self.premises.position(machine, &mut frames, 0);
            self.last = Some(BadSolver { frames, level: 0, switch: Literal::FALSE });
        }
        let BadSolver { frames, level: loaded, switch } = self.last.as_mut()?;
        if *loaded != level || level == 0 {
            frames.solver.add([!*switch]);
            (*loaded, *switch) = (level, frames.solver.fresh());
            for lemma in self.levels[level..].iter().flat_map(|level| &level.lemmas) {
                lemma.exclude(machine, frames, 0, *switch);
            }
        }
        let bad = frames.literal(machine, 0, bad);
        frames.solver.solve(&[*switch, bad]).then(|| position(machine, frames, level))
    }

    fn step(&mut self, machine: &Machine, level: usize) -> &mut Unroller {
        if self.levels[level].calls_left == 0 {
            let mut frames = Unroller::shallow(level == 0);
            for lemma in self.lemmas_from(level).filter(|_| level > 0) {
                lemma.exclude(machine, &mut frames, 0, Literal::TRUE);
            }
            self.premises.step(machine, &mut frames);
            self.levels[level].calls_left = tuning::ic3_solver_calls().max(frames.solver.variables() / 2);
            self.levels[level].step = Some(frames);
        }
        self.levels[level].calls_left -= 1;
        self.levels[level].step.as_mut().expect("the solver has been made")
    }

    /// Relative induction. If no step from frame `level - 1` enters the cube `parts` from outside, returns a sub-cube
    /// of which the same is true and which excludes the reset states. Early parts are the likelier to stay.
    pub fn inductive(&mut self, machine: &Machine, level: usize, parts: &[LatchValue]) -> Option<Vec<LatchValue>> {
        let frames = self.step(machine, level - 1);
        let later: Vec<Literal> = parts.iter().map(|part| part.literal(machine, frames, 1)).collect();
        let outside: Vec<Literal> = parts.iter().map(|part| !part.literal(machine, frames, 0)).collect();
        if frames.solver.solve_with(&later, outside) {
            return None;
        }
        let needed = |index: usize| frames.solver.needed(later[index]);
        let excluding = || (0..parts.len()).filter(|&index| parts[index].excludes_reset(machine));
        let anchor = excluding().find(|&index| needed(index)).or(excluding().next());
        debug_assert!(anchor.is_some(), "the cube excludes the reset states");
        Some((0..parts.len()).filter(|&index| needed(index) || Some(index) == anchor).map(|at| parts[at]).collect())
    }

    /// After [`Frames::inductive`] has failed at `level`: the position from which the step enters the cube.
    pub fn predecessor(&self, machine: &Machine, level: usize) -> Position {
        position(machine, self.solver(level), level - 1)
    }

    /// Whether the [`Frames::predecessor`] has this latch value.
    pub fn predecessor_has(&self, level: usize, part: LatchValue) -> bool {
        self.solver(level).value(0, part.bit()) == part.value()
    }

    fn solver(&self, level: usize) -> &Unroller {
        self.levels[level - 1].step.as_ref().expect("the solver has been called")
    }
}

fn position(machine: &Machine, frames: &Unroller, level: usize) -> Position {
    let position = frames.position(0, machine.latches.len());
    if level == 0 { machine.start(&position) } else { position }
}
