//! The search for a violation of a [diagnosis](super::diagnosis) among some pairs of modes of the twin.

use std::rc::Rc;

use super::ending::continuation;
use super::question::{Finding, WORST};
use super::wait::WaitLayers;
use crate::bdd::Bdd;
use crate::bdd::encoding::Constraints;
use crate::engine::symbolic::modes::ModeTwin;
use crate::engine::symbolic::system::{Component, Components, Role, System};

pub(super) struct ModePairs {
    twin: Rc<ModeTwin>,
    fault: Bdd,
    wanted: Bdd,
    /// The twin within the wanted modes.
    system: System,
    /// The states that start a fair path on which the agent never knows, once they are found.
    fair: Option<Bdd>,
    /// The real run's system under the assumptions, and the layers of the wait.
    waits: Option<(Rc<System>, WaitLayers)>,
}

impl ModePairs {
    /// The real run is in the modes that can lead to the `fault`. The copy is in those that falsify the `body`: in
    /// `all` of them, or only in initial ones. Both sets are stable, so every earlier mode of a run is wanted too.
    pub fn new(twin: Rc<ModeTwin>, fault: &Bdd, body: &Bdd, all: bool) -> ModePairs {
        let modes = &twin.plant.modes;
        let possible = modes.reachable();
        let real = modes.until(&possible, &possible.and(fault));
        let copy = if all { possible } else { modes.until(&possible, &modes.init) }.minus(body);
        let wanted = real.and(&copy.rename(&twin.copy));
        let system = twin.stages.within(&wanted);
        ModePairs { twin, fault: fault.clone(), wanted, system, fair: None, waits: None }
    }

    /// A fair lasso of the twin on which the agent never learns of the fault.
    pub fn lasso(&mut self) -> Finding {
        // Without fairness, a copy that goes on for ever is live.
        let plant = &self.twin.plant;
        let waiting = self.waiting(&if plant.system.fairness.is_empty() { Bdd::TRUE } else { plant.live() });
        let cycles = self.twin.stages.leaving(&waiting, &self.system.graph);
        let fair = self.fair.get_or_insert_with(|| cycles.fair_states(&waiting)).clone();
        if fair.is_false() {
            return Finding { value: 0, trace: None };
        }
        let path = path_to(&self.system, &self.reached(), &fair);
        let lasso = continuation(&cycles, &fair, path.last().expect("a path has a state"));
        Finding { value: WORST, trace: Some(lasso.after(path)) }
    }

    /// The answer to a [`Question::Wait`](super::Question::Wait).
    pub fn wait(&mut self, deadline: Option<u64>) -> Finding {
        let (waiting, reached) = (self.waiting(&self.twin.plant.live()), self.reached());
        let (host, layers) = self.waits.get_or_insert_with(|| {
            let host = assuming(&self.twin);
            (host.clone(), WaitLayers::new(self.twin.stages.leaving(&waiting, &self.system.graph), host, deadline))
        });
        let live = self.twin.plant.live_in(host);
        layers.run(&waiting, || waiting.and(&live), |target| path_to(&self.system, &reached, target))
    }

    fn reached(&self) -> Bdd {
        self.twin.stages.reachable(&self.wanted, &self.system.graph)
    }

    /// The reachable states after the fault in which the copy is `live`. The agent does not know in those.
    fn waiting(&self, live: &Bdd) -> Bdd {
        self.reached().and(&self.fault).and(&live.rename(&self.twin.copy))
    }
}

fn path_to(system: &System, reached: &Bdd, target: &Bdd) -> Vec<Bdd> {
    system.graph.connect(&system.graph.init, target, reached).expect("the target is reachable")
}

/// The plant with only the words that meet the twin's assumptions.
fn assuming(ModeTwin { plant, key, .. }: &ModeTwin) -> Rc<System> {
    if key.always.is_empty() && key.recurring.is_empty() {
        return plant.system.clone();
    }
    let assumed = Constraints { invar: key.always.clone(), fairness: key.recurring.clone(), ..Constraints::default() };
    let components = Components::from_iter([plant.stages.component.clone()]);
    Rc::new(System::new(&components.with(Component::new(Role::Prophecy, Vec::new(), assumed))))
}
