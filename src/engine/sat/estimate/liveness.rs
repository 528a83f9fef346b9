//! Whether a fair infinite path starts in a state.

use rustc_hash::FxHashSet;

use super::steady::SteadyRegion;
use super::system::{MonitoredSystem, State};
use super::trap::trap;
use super::window::{Window, WindowSolvers};
use crate::engine::sat::prover::Futures;
use crate::model::Bit;
use crate::tuning;

#[derive(Default)]
pub(super) struct Liveness {
    /// Some states that are proved live.
    live: FxHashSet<State>,
    regions: Vec<SteadyRegion>,
    /// Replaced after some `questions`, since each leaves clauses behind.
    futures: Option<Futures>,
    questions: usize,
    traps: usize,
}

impl Liveness {
    /// Some position must have `state`. True only if it is live. False means that it is dead or unreachable, and that a
    /// useless cube now contains it.
    pub fn is_live(&mut self, system: &MonitoredSystem, solvers: &mut WindowSolvers, state: State) -> bool {
        if self.live.len() > tuning::monitor_live_states() {
            self.live.clear();
        }
        if self.regions.len() > tuning::monitor_steady_regions() {
            self.regions.clear();
        }
        system.is_all_live || self.walk(system, solvers, &state).unwrap_or_else(|| self.prove(system, solvers, state))
    }

    /// The ways of deciding that have been used.
    #[cfg(test)]
    pub fn signs(&self) -> [(&'static str, bool); 3] {
        [
            ("trap", self.traps > 0),
            ("steady region", !self.regions.is_empty()),
            ("proof of liveness", self.questions > 0),
        ]
    }

    /// Walks from `state` and backs out of dead ends and traps, until a live state or a fair loop is met. A solver repeats its
    /// last choices, and under constant inputs most systems soon settle. No answer if this one does not.
    fn walk(&mut self, system: &MonitoredSystem, solvers: &mut WindowSolvers, state: &State) -> Option<bool> {
        // The states before `here`, each with the fairness conditions that its position meets.
        let (mut path, mut here) = (Vec::<(State, Vec<bool>)>::new(), state.clone());
        let (fair, any) = (&system.fairness, &Vec::new());
        let wishes = [[fair, fair], [any, fair], [any, any]].map(|wish| wish.map(Vec::clone));
        let wishes = &wishes[if fair.is_empty() { 2 } else { 0 }..];
        for _ in 0..tuning::monitor_walk_steps() {
            let cycle = path.iter().position(|step| step.0 == here).map(|start| &path[start..]);
            let missed = cycle.and_then(|cycle| (0..fair.len()).find(|&index| cycle.iter().all(|step| !step.1[index])));
            if let Some(missed) = missed {
                let cube = trap(system, solvers, &here, fair[missed])?;
                solvers.useless.push(cube);
                self.traps += 1;
                here = path.pop().expect("a loop has a step").0;
                continue;
            }
            let is_steady = || self.regions.iter().any(|region| region.contains(system, &here));
            if cycle.is_some() || self.live.contains(&here) || is_steady() {
                self.live.extend(path.into_iter().map(|step| step.0));
                return Some(true);
            }
            let from = system.parts(&here);
            let mut step = |conditions| solvers.path(system, Window { outside: &[], from: &from, conditions, to: &[] });
            match wishes[1..].iter().fold(step(&wishes[0]), |found, wish| found.or_else(|_| step(wish))) {
                Ok(positions) => {
                    path.push((here, system.evaluate(&positions[0], fair)));
                    here = system.state_of(&positions[1]);
                    if path.len() >= tuning::monitor_settling_steps() && path.len().is_power_of_two() {
                        self.regions.extend(SteadyRegion::around(system, &positions[0]));
                    }
                }
                Err(core) => {
                    solvers.useless.push(core.from.into_iter().collect());
                    let Some((earlier, _)) = path.pop() else { return Some(false) };
                    here = earlier;
                }
            }
        }
        None
    }

    fn prove(&mut self, system: &MonitoredSystem, solvers: &mut WindowSolvers, state: State) -> bool {
        log::trace!("after {} traps, the provers are asked whether a state is live", self.traps);
        self.questions += 1;
        self.futures.take_if(|_| self.questions.is_multiple_of(tuning::monitor_prover_questions()));
        let futures = self.futures.get_or_insert_with(|| Futures::new(system.netlist()));
        let parts = system.parts(&state);
        let values: Vec<(Bit, bool)> = parts.iter().map(|part| (part.bit(), part.value())).collect();
        let Some(core) = futures.dead_part(&values) else {
            self.live.insert(state);
            return true;
        };
        solvers.useless.push(core.into_iter().map(|place| parts[place]).collect());
        false
    }
}
