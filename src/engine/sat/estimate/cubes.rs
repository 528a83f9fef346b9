//! From single states to cubes: of states that all lead on to a goal, and of states of which none fits the log.

use super::history::History;
use super::search::{Path, Searcher};
use super::system::missing_part;
use super::window::Window;
use crate::engine::sat::prover::{Cube, LatchValue};

impl Searcher {
    /// A cube of states that, on the inputs of `path`, all meet its conditions and end in the cube `to`. Without one,
    /// their last position stays out of the useless cubes instead, so that none of those is found again.
    pub fn lift(&mut self, path: &Path, to: Option<&Cube>) -> Cube {
        let (machine, length) = (&self.system.machine, path.conditions.len());
        let preferences = vec![0.0; machine.latches.len()];
        let mut cube = to.cloned().unwrap_or_else(|| Cube::from_iter([]));
        for (frame, (position, conditions)) in path.positions.iter().zip(&path.conditions).enumerate().rev() {
            let next = cube.parts().filter_map(|part| Some(machine.latch(part.bit())?.next.negate_if(!part.value())));
            let roots = machine.invar.iter().chain(conditions).copied().chain(next).collect();
            cube = self.lifter.lift(machine, position, &preferences, roots);
            if to.is_none() && frame + 1 == length {
                let apart = self.solvers.useless.iter().filter_map(|useless| missing_part(useless, position));
                let mut parts: Vec<_> = apart.map(|part| LatchValue::new(part.bit(), !part.value())).collect();
                parts.extend(cube.parts());
                parts.sort_unstable();
                parts.dedup();
                cube = parts.into_iter().collect();
            }
        }
        cube
    }

    /// If `history` has just come to a checkpoint, gives that the recent lemmas of the last one that still hold. A lemma
    /// that is needed at every entry then costs one call, and no search.
    pub fn hand_on(&mut self, history: &mut History) {
        let now = history.now();
        let Some(start) = now.checked_sub(history.spacing).filter(|start| start % history.spacing == 0) else { return };
        let conditions = history.conditions(&self.system, start..now);
        for (lemma, age) in history.recent_lemmas(start) {
            let to: Vec<LatchValue> = lemma.parts().collect();
            let window = Window { outside: history.lemmas(start), from: &[], conditions: &conditions, to: &to };
            if history.lemmas(now).iter().all(|known| !known.subsumes(&lemma))
                && let Err(core) = self.solvers.path(&self.system, window)
            {
                history.learn(now, core.to.into_iter().collect(), age + 1);
            }
        }
    }

    /// A large cube around `cube` that no path from `start` enters at `time`. The values of the `core` are such a cube.
    pub fn generalise(
        &mut self,
        history: &History,
        start: usize,
        time: usize,
        cube: &Cube,
        core: Vec<LatchValue>,
    ) -> Cube {
        let (outside, conditions) = (history.lemmas(start), history.conditions(&self.system, start..time));
        let mut refute = |to: &[LatchValue]| {
            let window = Window { outside, from: &[], conditions: &conditions, to };
            self.solvers.path(&self.system, window).err().map(|core| core.to)
        };
        // Most lemmas are handed on unchanged, and were generalised when they were first learnt.
        let mut earlier = outside.iter().filter(|lemma| lemma.subsumes(cube));
        if let Some(parts) = earlier.find_map(|lemma| refute(&lemma.parts().collect::<Vec<_>>())) {
            return parts.into_iter().collect();
        }
        let mut parts = core.clone();
        for dropped in core {
            let rest: Vec<LatchValue> = parts.iter().copied().filter(|&part| part != dropped).collect();
            if rest.len() < parts.len() {
                parts = refute(&rest).unwrap_or(parts);
            }
        }
        parts.into_iter().collect()
    }
}
