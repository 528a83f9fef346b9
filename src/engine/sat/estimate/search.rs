//! The search for a run that fits a log, one window of entries at a time, from the last entry backwards.
//!
//! A window starts at a checkpoint. A path through it from a state that is known to fit there is part of a run. If no
//! path starts outside the checkpoint's lemmas, there is no run. Otherwise a path starts in a state of which neither
//! is known, and the window before decides: it adds a fitting state to the checkpoint, or a lemma that excludes this
//! one. States are finitely many, so that ends. This is the blocking of IC3 with a frame for each checkpoint. Lemmas
//! are learnt when an answer needs them, and later searches stop at the latest checkpoint that has them.

use super::commitments::Commitments;
use super::history::{FittingRun, History};
use super::liveness::Liveness;
use super::reachability::Reachability;
use super::system::{MonitoredSystem, State, missing_part};
use super::window::{Core, Window, WindowSolvers};
use crate::engine::sat::prover::{Cube, LatchValue, Lifter};
use crate::model::{Lit, Position};
use crate::{budget, tuning};

/// All that searches share, whichever log they are about. The budget may unwind anywhere: what has been noted is true.
pub(super) struct Searcher {
    pub system: MonitoredSystem,
    pub solvers: WindowSolvers,
    pub liveness: Liveness,
    reachability: Reachability,
    pub lifter: Lifter,
    commitments: Commitments,
}

/// A path through the window that starts at the time `start`.
pub(super) struct Path {
    start: usize,
    pub conditions: Vec<Vec<Lit>>,
    pub positions: Vec<Position>,
    /// Its first state is known to fit.
    fits: bool,
}

impl Searcher {
    pub fn new(system: MonitoredSystem) -> Searcher {
        let (solvers, liveness, reachability, lifter) = Default::default();
        Searcher { commitments: Commitments::new(&system), system, solvers, liveness, reachability, lifter }
    }

    /// The last position of a live run that fits `history`, and then takes a position that meets `wanted`. The
    /// `likely` runs of the history are first extended by that position.
    pub fn find(&mut self, history: &mut History, wanted: &[Lit], likely: &[usize]) -> Option<Position> {
        let now = history.now();
        // The position beyond the wanted one keeps most dead states out of the paths.
        let conditions_from = |history: &History, system: &MonitoredSystem, start| {
            [history.conditions(system, start..now), vec![wanted.to_vec(), Vec::new()]].concat()
        };
        for &run in likely {
            let FittingRun { state, .. } = &history.runs[run];
            let (from, conditions) = (self.system.parts(state), conditions_from(history, &self.system, now - 1));
            let window = Window { outside: &[], from: &from, conditions: &conditions, to: &[] };
            loop {
                match self.solve(window) {
                    Ok(positions) if self.is_live(&positions[2]) => {
                        self.record(history, now - 1, &positions);
                        return positions.into_iter().nth(1);
                    }
                    Ok(_) => {}
                    Err(core) if core.from.is_empty() => return None,
                    Err(_) => break,
                }
            }
        }
        let mut failures = 0;
        loop {
            let start = window_start(history, now, failures);
            let conditions = conditions_from(history, &self.system, start);
            let mut path = self.path(history, start, conditions, &[]).ok()?;
            let beyond = now + 1 - start;
            if !self.is_live(&path.positions[beyond]) {
                continue;
            }
            if !self.connect(history, &mut path, None) {
                failures += 1;
            } else if self.is_live(&path.positions[beyond]) {
                return Some(path.positions.swap_remove(beyond - 1));
            }
        }
    }

    /// A path through `window` with few needless commitments.
    fn solve(&mut self, window: Window) -> Result<Vec<Position>, Core> {
        let kept = window.from.iter().copied().filter(|&part| self.commitments.is_lost_for_good(part));
        self.solvers.preferring(&self.system, window, kept.collect())
    }

    fn record(&mut self, history: &mut History, start: usize, path: &[Position]) {
        self.commitments.watch(path);
        history.record(&self.system, start, path);
    }

    /// If not, a useless cube has been added that has the state of this `position`.
    fn is_live(&mut self, position: &Position) -> bool {
        self.liveness.is_live(&self.system, &mut self.solvers, self.system.state_of(position))
    }

    /// A state of `cube` that fits at `time`. If there is no live one, a lemma that includes the cube may be learnt
    /// instead.
    fn reach(&mut self, history: &mut History, time: usize, cube: &Cube) -> Option<State> {
        if let Some(state) = history.states(time).iter().find(|state| missing_part(cube, state).is_none()) {
            return Some(state.clone());
        }
        if time == 0 {
            debug_assert!(history.starts_anywhere, "the lemmas at the start leave only initial states");
            return self.reachability.reach(&self.system, cube).map_err(|cube| self.solvers.useless.push(cube)).ok();
        }
        let to: Vec<LatchValue> = cube.parts().collect();
        for failures in 0.. {
            budget::iterate();
            let start = window_start(history, time, failures);
            match self.path(history, start, history.conditions(&self.system, start..time), &to) {
                Ok(mut path) => {
                    if self.connect(history, &mut path, Some(cube)) {
                        return path.positions.pop();
                    }
                }
                Err(core) => {
                    let lemma = self.generalise(history, start, time, cube, core);
                    log::trace!("after {time} entries, a lemma excludes {} values together", lemma.parts().len());
                    history.learn(time, lemma, 0);
                    break;
                }
            }
        }
        None
    }

    /// A path from the checkpoint at `start`, or else the values of `to` that rule it out. The path starts in a
    /// fitting state if it can, and else as close to one as is easily found, since the runs then soon meet.
    fn path(
        &mut self,
        history: &History,
        start: usize,
        conditions: Vec<Vec<Lit>>,
        to: &[LatchValue],
    ) -> Result<Path, Vec<LatchValue>> {
        let mut known = history.states(start).iter();
        let mut nearest: Option<Vec<LatchValue>> = None;
        loop {
            let (mut from, is_whole) = match known.next() {
                Some(state) => (self.system.parts(state), true),
                None => (nearest.take().unwrap_or_default(), false),
            };
            let window = Window { outside: history.lemmas(start), from: &from, conditions: &conditions, to };
            match self.solve(window) {
                Ok(positions) => {
                    let fits = is_whole || start == 0 && !history.starts_anywhere;
                    return Ok(Path { start, conditions, positions, fits });
                }
                Err(core) if core.from.is_empty() => return Err(core.to),
                Err(core) => {
                    // Values that come and go are given up first.
                    let mut dropped = core.from.clone();
                    dropped.retain(|&part| !self.commitments.is_lost_for_good(part));
                    dropped.extend(core.from.last().filter(|_| dropped.is_empty()));
                    from.retain(|part| !dropped.contains(part));
                    nearest.get_or_insert(from);
                }
            }
        }
    }

    /// Makes `path` start in a fitting state, with the same inputs and conditions, and still end in the cube `to`.
    /// If that fails, its first state is now excluded.
    fn connect(&mut self, history: &mut History, path: &mut Path, to: Option<&Cube>) -> bool {
        if !path.fits {
            let cube = self.lift(path, to);
            let reached = budget::with_stack(budget::stack_bytes() / 2, || self.reach(history, path.start, &cube));
            let Some(mut state) = reached else { return false };
            for position in &mut path.positions {
                self.system.move_to(position, &state);
                state = self.system.machine.after(position);
            }
        }
        self.record(history, path.start, &path.positions);
        true
    }
}

/// The checkpoint at which the window before `time` starts. It moves back as paths turn out not to fit, since one
/// long window is then cheaper than many lemmas.
fn window_start(history: &History, time: usize, failures: usize) -> usize {
    let latest = time.saturating_sub(1) / history.spacing;
    let doublings = (failures / tuning::monitor_window_failures()).min(tuning::monitor_window_doublings());
    (latest + 1).saturating_sub(1 << doublings) * history.spacing
}
