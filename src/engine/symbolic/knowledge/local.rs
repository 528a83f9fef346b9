//! The local estimate of an asynchronous agent: the subset construction on a few components of a composition.
//!
//! If components synchronise only on events that the agent tells apart, the observer of their composition is the
//! composition of their observers. That is tested here on the relation itself, whatever the input was. Split the
//! variables into *local* ones and the rest, and project the reachable steps on either. If, from each reachable state,
//!
//! - any two projected steps with the same observation combine to a step, and
//! - any projected silent step is a step that leaves the other part as it is,
//!
//! then by induction each estimate is a product, whose local factor is the estimate of the local projection. The local
//! part starts as what the bodies read, and takes in the variables that make a combination fail.

use super::body_set::BodySet;
use super::estimator::{Cases, Estimator};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Renaming, Var, VarSet};
use crate::budget;

/// An estimator whose estimates are sets of local states, closed under silent steps.
pub(super) struct Local {
    hidden: Vec<Slot>,
    leaving: VarSet,
    settle: Renaming,
    init: Bdd,
    silent_steps: Bdd,
    /// Pairs of some observations, at the next position, and the local steps that they share. Silence is not among
    /// them.
    letters: Cases,
    /// The steps that the agent does not notice.
    quiet: Bdd,
}

/// The live steps from reachable states, without the transient bits, which name the event.
struct Steps {
    slots: Vec<Slot>,
    sources: Bdd,
    init: Bdd,
    silent: Bdd,
    /// The steps that the agent notices, each labelled at the next position with every event that looks like its own.
    noticed: Bdd,
    events: VarSet,
}

impl Local {
    /// `None` unless the agent sees only events, the bodies read no event, and at most half of the variables are local.
    pub fn new(body_set: &BodySet) -> Option<Local> {
        let body = body_set.first();
        let (graph, functions, silent) = (&body.system.graph, &body.observation.functions, body.observation.silent());
        let asked: Vec<Var> = body_set.bodies.iter().flat_map(|body| body.falsifying.support()).collect();
        let is_event = |var: &Var| graph.transient.contains(*var);
        if asked.iter().any(is_event)
            || !functions.iter().flat_map(Bdd::support).all(|var| is_event(&var))
            || !graph.init.is_within(&silent)
        {
            return None;
        }
        let (events, slots): (Vec<Slot>, Vec<Slot>) = graph.slots.iter().partition(|slot| is_event(&slot.now));
        let earlier: Renaming = events.iter().map(|slot| (slot.next, slot.now)).collect();
        let (events, quiet) = (events.iter().map(|slot| slot.next).collect(), silent.rename(&graph.prime));
        let sources = graph.reachable().and_exists(&body.live, &graph.transient);
        budget::phase("finding the local components");
        let all = graph.relation_from(&sources, None).and(&body.live.rename(&graph.prime));
        let noticed = all.minus(&quiet);
        let observed: VarSet = functions.iter().flat_map(Bdd::support).map(|var| graph.prime.of(var)).collect();
        let possible = noticed.exists(&noticed.support().into_iter().filter(|&var| !observed.contains(var)).collect());
        let alike = Bdd::all(functions.iter().map(|seen| seen.iff(&seen.rename(&graph.prime))).chain([possible]));
        let steps = Steps {
            init: graph.init.and_exists(&body.live, &graph.transient),
            silent: all.and_exists(&quiet, &events),
            noticed: noticed.rename(&earlier).and_exists(&alike, &graph.transient),
            slots,
            sources,
            events,
        };
        let mut local = asked;
        loop {
            budget::iterate();
            let values: VarSet = local.iter().map(|var| var.family()).collect();
            let (hidden, rest): (Vec<Slot>, Vec<Slot>) =
                steps.slots.iter().partition(|slot| values.contains(slot.now.family()));
            if hidden.len() > rest.len() {
                return None;
            }
            match steps.project(hidden, &rest, &quiet) {
                Ok(estimator) => return Some(estimator),
                Err(culprits) => {
                    debug_assert!(culprits.iter().any(|var| !values.contains(var.family())), "the local part grows");
                    local.extend(culprits);
                }
            }
        }
    }

    fn post(&self, states: &Bdd, steps: &Bdd) -> Bdd {
        states.and_exists(steps, &self.leaving).rename(&self.settle)
    }

    /// Least fixpoint: `states`, and what silent steps lead to from them.
    fn close(&self, mut states: Bdd) -> Bdd {
        loop {
            let more = states.or(&self.post(&states, &self.silent_steps));
            if more == std::mem::replace(&mut states, more.clone()) {
                return states;
            }
        }
    }
}

impl Steps {
    /// The estimator on `hidden`, or else some variables of the `rest` that are not independent of those.
    fn project(&self, hidden: Vec<Slot>, rest: &[Slot], quiet: &Bdd) -> Result<Local, Vec<Var>> {
        let stay = |slots: &[Slot]| Bdd::all(slots.iter().map(|slot| slot.now.bdd().iff(&slot.next.bdd())));
        let (inside, outside) = (both(&hidden), both(rest));
        let labelled: VarSet = inside.vars().iter().chain(self.events.vars()).copied().collect();
        // If a combined step is not `real`, the variables in which it differs from the nearest real one are to blame.
        let within = |combined: Bdd, real: &Bdd| {
            let spurious = combined.minus(real);
            if spurious.is_false() {
                return Ok(());
            }
            let step = spurious.pick(&labelled).and(&spurious);
            let alike = real.and_exists(&step.exists(&outside), &labelled);
            Err(differences(alike, &step.pick(&outside).path()))
        };
        let factor = |relation: &Bdd, from: &Bdd| {
            let local = relation.exists(&outside);
            within(relation.exists(&inside).and(from).and(&local), relation).map(|()| local)
        };

        let init = factor(&self.init, &Bdd::TRUE)?;
        let (stay_inside, stay_outside) = (stay(&hidden), stay(rest));
        let silent_steps = self.silent.exists(&outside).minus(&stay_inside);
        within(self.sources.and(&silent_steps).and(&stay_outside), &self.silent)?;
        let foreign = self.silent.exists(&inside).minus(&stay_outside);
        let spurious = foreign.and(&self.sources).and(&stay_inside).minus(&self.silent);
        if !spurious.is_false() {
            let step = spurious.pick(&outside);
            let changes = |slot: &&Slot| step.meets(&slot.now.bdd().xor(&slot.next.bdd()));
            return Err(rest.iter().filter(changes).map(|slot| slot.now).collect());
        }

        let noticed = factor(&self.noticed, &self.sources)?;
        let (mut events, mut letters) = (noticed.exists(&inside), Cases::new());
        while !events.is_false() {
            let steps = noticed.simplify(&events.pick(&self.events));
            let same = events.minus(&noticed.xor(&steps).exists(&inside));
            events = events.minus(&same);
            letters.push((same, steps));
        }
        let leaving = hidden.iter().filter(|slot| !slot.is_frozen()).map(|slot| slot.now).collect();
        let settle = hidden.iter().map(|slot| (slot.next, slot.now)).collect();
        Ok(Local { hidden, leaving, settle, init, silent_steps, letters, quiet: quiet.clone() })
    }
}

fn both(slots: &[Slot]) -> VarSet {
    slots.iter().flat_map(|slot| [slot.now, slot.next]).collect()
}

/// Chooses greedily a member of `set` that violates few `literals`, and returns the variables of those.
fn differences(mut set: Bdd, literals: &[(Var, bool)]) -> Vec<Var> {
    let (mut todo, mut violated) = (vec![literals], Vec::new());
    while let Some(literals) = todo.pop() {
        let agreeing = set.and(&Bdd::cube(literals.iter().copied()));
        match literals {
            _ if !agreeing.is_false() => set = agreeing,
            [(var, _)] => violated.push(*var),
            _ => todo.extend(literals.chunks(literals.len().div_ceil(2))),
        }
    }
    violated
}

impl Estimator for Local {
    fn hidden(&self) -> &[Slot] {
        &self.hidden
    }

    fn initial(&self) -> Cases {
        vec![(Bdd::TRUE, self.close(self.init.clone()))]
    }

    fn successors(&self, estimate: &Bdd, _: &Bdd) -> Cases {
        let noticed =
            self.letters.iter().map(|(letter, steps)| (letter.clone(), self.close(self.post(estimate, steps))));
        let impossible = !Bdd::any(self.letters.iter().map(|case| case.0.clone())).or(&self.quiet);
        noticed.chain([(self.quiet.clone(), estimate.clone()), (impossible, Bdd::FALSE)]).collect()
    }
}
