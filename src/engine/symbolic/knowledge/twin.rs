//! The twin: the product of a body's system with a copy, which runs an alternative (Jiang, Huang, Chandra and Kumar, "A
//! polynomial algorithm for testing diagnosability of discrete-event systems", 2001).

use super::BodySystem;
use super::body_set::BodySet;
use super::copies::CopyId;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Place, Renaming, VarSet};
use crate::budget;
use crate::model::Recall;

/// The copy follows the real run step for step. After any history, the states that it can be in are exactly those of
/// the agent's estimate that the body set keeps.
pub(super) struct Twin {
    pub slots: Vec<Slot>,
    /// From the real variables to the copy's.
    pub copy: Renaming,
    /// Constraints that read the copy, and what the agent sees of the real run.
    pub constraints: Constraints,
    /// For a synchronous agent: invariants which say that both runs look the same.
    pub agree: Vec<Bdd>,
    /// The copy is at some position, and not still waiting for its first.
    started: Bdd,
}

impl Twin {
    /// Twins in one product need different numbers.
    pub fn new(body_set: &BodySet, number: usize) -> Twin {
        budget::phase("building the twin");
        let (body, keep) = (body_set.first(), &body_set.keep);
        let graph = &body.system.graph;
        // An asynchronous twin compares observations as it steps, and need not remember the last event.
        let asked: VarSet = body_set.bodies.iter().flat_map(|body| body.falsifying.support()).collect();
        let asynchronous = body.observation.recall == Recall::Async;
        let forgets = |slot: &Slot| asynchronous && graph.transient.contains(slot.now) && !asked.contains(slot.now);
        let (forgotten, mut kept): (Vec<Slot>, Vec<Slot>) = graph.slots.iter().copied().partition(forgets);
        // A synchronous twin needs no copy of a variable that the agent sees.
        let shared = if asynchronous { VarSet::from_iter([]) } else { body.observation.variables() };
        kept.retain(|slot| !shared.contains(slot.now));
        let pairs = body_set.copies.of(&kept, CopyId { depth: body.depth(), number });
        let copy: Renaming =
            pairs.iter().flat_map(|(real, copy)| [(real.now, copy.now), (real.next, copy.next)]).collect();
        let gone: VarSet = forgotten.iter().map(|slot| slot.now).collect();
        let all = || body.components.iter();
        let valid = all().flat_map(|component| &component.constraints.valid).map(|bdd| bdd.exists(&gone).rename(&copy));
        let constraints = Constraints { valid: valid.collect(), ..Constraints::default() };
        let mut twin = Twin {
            slots: pairs.iter().map(|pair| pair.1).collect(),
            constraints,
            agree: Vec::new(),
            started: Bdd::TRUE,
            copy,
        };
        if asynchronous {
            twin.follow_silently(body, keep, &pairs, &forgotten);
            return twin;
        }
        let clusters = all().flat_map(|component| component.clusters(&graph.prime));
        // The copy stays within `keep`, which takes all failure modes out of its steps if the body is about any fault.
        let care = keep.and(&keep.rename(&graph.prime));
        let within_keep =
            |bdd: Bdd| [bdd.simplify(&care), bdd].into_iter().min_by_key(Bdd::size).expect("there are two");
        twin.constraints.trans = clusters.map(|bdd| within_keep(bdd).rename(&twin.copy)).collect();
        twin.constraints.init = vec![graph.init.rename(&twin.copy)];
        twin.constraints.invar = vec![keep.rename(&twin.copy)];
        twin.agree = body.observation.functions.iter().map(|seen| seen.iff(&seen.rename(&twin.copy))).collect();
        twin
    }

    /// The states in which the copy falsifies the body.
    pub fn falsifies(&self, body: &BodySystem) -> Bdd {
        body.falsifying.rename(&self.copy).and(&self.started)
    }

    /// The copy for an asynchronous agent. While the real run is silent, the copy waits. When the real run shows
    /// something, the copy takes one step that shows the same, and then any number of silent ones.
    fn follow_silently(&mut self, body: &BodySystem, keep: &Bdd, pairs: &[(Slot, Slot)], forgotten: &[Slot]) {
        let graph = &body.system.graph;
        let changing = || pairs.iter().copied().filter(|pair| !pair.0.is_frozen());
        let silent = body.observation.silent();
        let quiet = silent.rename(&graph.prime);
        let sources = graph.reachable().and_exists(keep, &graph.transient);
        budget::phase("building the twin");
        let step = graph.relation_from(&sources, None).and(&keep.rename(&graph.prime));
        let stay = Bdd::all(changing().map(|(real, _)| real.now.bdd().iff(&real.next.bdd())));

        // Least fixpoint by iterative squaring: `drift` relates a state to those that silent steps lead to.
        let mut drift =
            step.and_exists(&quiet, &forgotten.iter().map(|slot| slot.next).collect()).or(&stay.and(&sources));
        // The middle state of a product is held in variables that lie between those of its ends, which keeps BDDs
        // small.
        let nexts: VarSet = changing().map(|pair| pair.0.next).collect();
        let later: Renaming =
            changing().flat_map(|(real, copy)| [(real.now, real.next), (real.next, copy.now)]).collect();
        let back: Renaming = changing().map(|(real, copy)| (copy.now, real.next)).collect();
        loop {
            budget::iterate();
            let twice = drift.and_exists(&drift.rename(&later), &nexts).rename(&back);
            debug_assert!(drift.is_within(&twice), "staying is among the steps");
            if twice == std::mem::replace(&mut drift, twice.clone()) {
                break;
            }
        }

        // The state of the noticed step is held in the copy's present variables. A forgotten bit has no copy, so it is
        // held in its own present variable, which is unused.
        let held = pairs.iter().map(|(real, copy)| (real.next, copy.now));
        let arriving: Renaming = held.chain(forgotten.iter().map(|slot| (slot.next, slot.now))).collect();
        let between: VarSet = changing().map(|pair| pair.1.now).chain(forgotten.iter().map(|slot| slot.now)).collect();
        let onward = drift.rename(&self.copy);
        let seen = body.observation.functions.iter();
        let same = Bdd::all(seen.map(|seen| seen.rename(&graph.prime).iff(&seen.rename(&self.copy))));
        let leaving: Renaming = changing().map(|(real, copy)| (real.now, copy.now)).collect();
        let matched = step.rename(&arriving).and(&same.minus(&quiet)).and_exists(&onward, &between).rename(&leaving);
        let mut trans = quiet.ite(&stay.rename(&self.copy), &matched);

        let first = graph.init.and(keep).rename(&self.copy);
        let settle: Renaming = graph.slots.iter().chain(&self.slots).map(|slot| (slot.next, slot.now)).collect();
        let at_once = first.and(&same).and_exists(&onward, &between);
        let unnoticed = first.and(&silent.rename(&self.copy)).and_exists(&onward, &between).rename(&settle);
        let mut init = at_once.or(&unnoticed.and_exists(&matched, &between)).rename(&settle);
        if body.may_start_late() {
            let slot = Slot::new(Place::Top);
            let (started, starting) = (slot.now.bdd(), slot.next.bdd());
            trans = started.ite(&starting.and(&trans), &quiet.ite(&!&starting, &starting.and(&at_once)));
            init = started.ite(&init, &silent);
            self.slots.push(slot);
            self.started = started;
        }
        (self.constraints.init, self.constraints.trans) = (vec![init], vec![trans]);
    }
}
