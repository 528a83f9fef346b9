//! A second run of a body's system that the agent cannot tell from the real one.

use super::{Copies, Subject};
use crate::bdd::{Bdd, Renaming, VarSet};
use crate::budget;
use crate::encoding::{Constraints, Slot};
use crate::model::Recall;

/// The copy follows the real run step for step. After any history, the states that it can be in are exactly
/// the kept ones that the agent holds possible.
pub(super) struct Twin {
    pub slots: Vec<Slot>,
    /// From the real variables to the copy's.
    pub copy: Renaming,
    /// On the copy alone, but for an asynchronous agent, where `init` and `trans` read the real observation.
    pub constraints: Constraints,
    /// At every position, for a synchronous agent: both runs look the same.
    pub agree: Vec<Bdd>,
}

impl Twin {
    /// Uses the copies of this `number`, and stays within `keep`.
    pub fn new(subject: &Subject, keep: &Bdd, copies: &mut Copies, number: usize) -> Twin {
        budget::phase("building the twin");
        let graph = &subject.system.graph;
        let slots: Vec<Slot> = graph.slots.iter().map(|&slot| copies.of(slot, number)).collect();
        let pairs = graph.slots.iter().zip(&slots);
        let copy: Renaming = pairs.flat_map(|(real, copy)| [(real.now, copy.now), (real.next, copy.next)]).collect();
        let all = || subject.components.iter();
        let valid = all().flat_map(|component| &component.constraints.valid).map(|bdd| bdd.rename(&copy)).collect();
        let mut twin =
            Twin { slots, constraints: Constraints { valid, ..Constraints::default() }, agree: Vec::new(), copy };
        if subject.sight.recall == Recall::Async {
            twin.follow_silently(subject, keep);
            return twin;
        }
        let clusters = all().flat_map(|component| component.clusters(&graph.prime));
        twin.constraints.trans = clusters.map(|bdd| bdd.rename(&twin.copy)).collect();
        twin.constraints.init = vec![graph.init.rename(&twin.copy)];
        twin.constraints.invar = vec![keep.rename(&twin.copy)];
        twin.agree = subject.sight.observation.iter().map(|seen| seen.iff(&seen.rename(&twin.copy))).collect();
        twin
    }

    /// While the real run is silent the copy waits. When it shows something, the copy takes one step that shows
    /// the same, and then any number of silent ones.
    fn follow_silently(&mut self, subject: &Subject, keep: &Bdd) {
        let graph = &subject.system.graph;
        let pairs = || graph.slots.iter().copied().zip(self.slots.iter().copied());
        let changing = || pairs().filter(|pair| !pair.0.is_frozen());
        let silent = subject.sight.silent();
        let step = graph.relation_from(&graph.reachable().and(keep)).and(&keep.rename(&graph.prime));
        let stay = Bdd::all(changing().map(|(real, _)| real.now.bdd().iff(&real.next.bdd())));

        // `drift` relates a state to those that silent steps lead to. Each round doubles the number of steps.
        let mut drift = step.and(&silent.rename(&graph.prime)).or(&stay);
        let middle: VarSet = changing().map(|pair| pair.1.now).collect();
        let ending: Renaming = changing().map(|(real, copy)| (real.next, copy.now)).collect();
        let starting: Renaming = changing().map(|(real, copy)| (real.now, copy.now)).collect();
        loop {
            budget::iterate();
            let twice = drift.rename(&ending).and_exists(&drift.rename(&starting), &middle);
            if twice == std::mem::replace(&mut drift, twice.clone()) {
                break;
            }
        }

        // The real run's present variables are unused here, and hold the copy's state between step and drift.
        let between: VarSet = changing().map(|pair| pair.0.now).collect();
        let frozen = || pairs().filter(|pair| pair.0.is_frozen()).map(|(real, copy)| (real.now, copy.now));
        let at: Renaming = frozen().collect();
        let into: Renaming = changing().flat_map(|(r, c)| [(r.now, c.now), (r.next, r.now)]).chain(frozen()).collect();
        let onward = drift.rename(&changing().map(|(real, copy)| (real.next, copy.next)).chain(frozen()).collect());
        let same =
            Bdd::all(subject.sight.observation.iter().map(|seen| seen.rename(&graph.prime).iff(&seen.rename(&at))));
        let matched = step.rename(&into).and(&same).and_exists(&onward, &between);
        let quiet = silent.rename(&graph.prime);
        self.constraints.trans = vec![quiet.ite(&stay.rename(&self.copy), &matched)];

        let first = graph.init.and(keep).rename(&at);
        let settle: Renaming =
            pairs().flat_map(|(real, copy)| [(real.next, real.now), (copy.next, copy.now)]).collect();
        let at_once = first.and(&same).and_exists(&onward, &between);
        let unnoticed = first.and(&silent.rename(&at)).and_exists(&onward, &between).rename(&settle);
        let later = unnoticed.and_exists(&matched, &middle).minus(&quiet);
        self.constraints.init = vec![at_once.or(&later).rename(&settle)];
    }
}
