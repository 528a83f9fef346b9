//! Questions about the model alone: its size, its dead ends, and whether it has a word.

use super::Session;
use super::system::StateLasso;
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::engine::{ConeRuns, Info};
use crate::model::{Kind, VarId};
use crate::product::Paths;
use crate::tuning;

impl Session<'_> {
    /// Fills in `info` item by item, so that a limit leaves what was found before it. Unless `patient`, a
    /// diameter that takes long is left open, and so is the `dead_end`: a finite run into one.
    pub fn survey(&mut self, info: &mut Info, dead_end: &mut Option<ConeRuns>, patient: bool) {
        let cone = self.encoding.cone([], Paths::Fair).everything();
        if self.encoding.is_wide(&cone)
            && budget::attempt(tuning::census_after_effort(), || self.slice(cone.clone()).system.graph.reachable())
                .is_none()
            && let Some(census) = self.encoding.census()
        {
            return self.take_census(&census, info, dead_end, patient);
        }
        let model = &self.problem.model;
        let counted = |id: &VarId| model.variable(*id).kind != Kind::Input && !model.variable(*id).generated;
        let own = (0..model.variables.len() as u32).map(VarId).filter(counted);
        let state: VarSet =
            own.flat_map(|id| &model.variable(id).bits).map(|&bit| self.encoding.slot(bit).now).collect();
        let system = self.slice(cone.clone()).system;
        let graph = &system.graph;
        let rest: VarSet = graph.now.vars().iter().copied().filter(|&var| !state.contains(var)).collect();

        let reachable = graph.reachable();
        info.reachable_states = Some(reachable.exists(&rest).count(&state).to_string());
        let stuck = self.dead_ends(graph, &reachable);
        info.dead_ends = Some(stuck.exists(&rest).count(&state).to_string());
        info.fair_path = Some(self.has_word());
        let allowed = tuning::diameter_effort() + budget::spent();
        if !stuck.is_false() {
            let search = || graph.path_to(&stuck);
            let path = if patient { search() } else { budget::attempt(allowed, search).flatten() };
            *dead_end = path.map(|path| ConeRuns::new(&cone, [self.lasso(StateLasso::finite(path))]));
        }

        // Breadth-first layers can cost far more than the states did.
        let diameter = || {
            let mut reach = graph.reach();
            budget::phase("diameter");
            let mut sets: Vec<Bdd> = reach.layers(graph).iter().map(|ring| ring.exists(&rest)).collect();
            sets.dedup();
            sets.iter().filter(|set| !set.is_false()).count() as u64
        };
        info.diameter = if patient { Some(diameter()) } else { budget::attempt(allowed, diameter) };
    }

    /// The states `among` those given from which no input leads on or, in event automata, no event.
    fn dead_ends(&mut self, graph: &super::system::Graph, among: &Bdd) -> Bdd {
        let model = &self.problem.model;
        if self.encoding.cone([], Paths::Any).total && model.stutters.is_none() {
            return Bdd::FALSE;
        }
        let moving = model.stutters.map_or(Bdd::TRUE, |stutters| !self.encoding.lit(stutters));
        among.minus(&graph.pre(&moving.and(&graph.post(among))).exists(&self.encoding.inputs()))
    }

    /// Any slice has a word exactly if the model does. That of the last case is chosen, since its searches may be done.
    fn any_slice(&mut self) -> super::session::Slice {
        let least = self.encoding.cone([], Paths::Fair);
        self.slice(self.slices.last().map_or(least.clone(), |slice| least.union(&slice.cone)))
    }

    pub fn has_word(&mut self) -> bool {
        let system = self.for_roots(Vec::new()).any_slice().system;
        let init = &system.graph.init;
        if let Some(live) = system.known_live() {
            return init.meets(&live);
        }
        system.quick_lasso(init).is_some() || init.meets(&system.live())
    }

    /// A run to a state that has no successor, if there is one.
    pub fn run_into_dead_end(&mut self) -> Option<ConeRuns> {
        if self.problem.model.stutters.is_some() || self.encoding.cone([], Paths::Any).total {
            return None;
        }
        let session = self.for_roots(Vec::new());
        let (slice, inputs) = (session.any_slice(), session.encoding.inputs());
        let graph = &slice.system.graph;
        let stuck = graph.with_care(|care| care.minus(&graph.pre(&Bdd::TRUE).exists(&inputs)));
        graph.path_to(&stuck).map(|path| ConeRuns::new(&slice.cone, [session.lasso(StateLasso::finite(path))]))
    }
}
