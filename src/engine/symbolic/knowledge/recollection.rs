//! Perfect recall without an observer, where the state and the time determine all that a synchronous agent has seen.
//!
//! That is so in most puzzles: the facts never change, and each announcement is a function of them. Each past observation
//! is then a condition on the present state, a *memory*. Two runs of one length look the same exactly if their last
//! states agree on all memories, so the agent is one with a clock that observes those. The memories stay apart, and a K
//! is one relational product with early quantification. No estimate is built, which may be far larger than any of
//! its factors, as under many parity constraints.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::BodySystem;
use crate::bdd::{Bdd, VarSet};
use crate::budget;
use crate::engine::symbolic::memoryless::{Clocks, View};
use crate::engine::symbolic::temporal::Compiled;
use crate::tuning;

/// The meanings of some K's, as far as they have been found.
#[derive(Default)]
pub(crate) struct Recollections {
    /// One for each agent and body system.
    courses: Vec<Course>,
    clocks: Clocks,
    /// By memories.
    views: FxHashMap<Vec<Bdd>, View>,
    doubts: Vec<Compiled>,
    /// The doubt of the next body, at its first moments.
    begun: Vec<Bdd>,
}

impl Recollections {
    /// Where the K of each body is false, unless some state leaves the history open. `bodies` must be the same in each call.
    pub fn doubts(&mut self, bodies: &[Rc<BodySystem>]) -> Option<Vec<Compiled>> {
        for body in &bodies[self.doubts.len()..] {
            let serves = |course: &Course| course.body.agent == body.agent && course.body.components == body.components;
            let known = self.courses.iter().position(serves).unwrap_or_else(|| {
                self.courses.push(Course::new(body));
                self.courses.len() - 1
            });
            let course = &mut self.courses[known];
            let loop_start = course.complete()?;
            budget::phase("knowledge from memories");
            for Moment { states, memories, .. } in &course.moments[self.begun.len()..] {
                let view = self.views.entry(memories.clone()).or_insert_with(|| View::new(memories.clone(), true));
                self.begun.push(view.on(&body.system.graph).alike(&states.and(&body.falsifying)));
            }
            self.doubts.push(self.clocks.in_turn(self.begun.clone(), loop_start, &body.components.model()));
            self.begun.clear();
        }
        Some(self.doubts.clone())
    }

    /// A factor on the share of this method. Each K costs a product at each moment, so a short first turn shows whether
    /// the moments are few.
    pub fn prospect(&self) -> f64 {
        let is_long = |course: &Course| course.moments.len() > tuning::recollection_few_moments();
        match self.courses.is_empty() {
            true => tuning::unlikely_method_share(),
            false if self.courses.iter().any(is_long) => tuning::unlikely_method_share().powi(2),
            false => 1.0,
        }
    }

    pub fn moments(&self) -> usize {
        self.courses.iter().map(|course| course.moments.len()).sum()
    }
}

/// What is possible at one position number.
struct Moment {
    /// The live states of the body's system.
    states: Bdd,
    /// Conditions on the model's variables, which are exact within `states`.
    memories: Vec<Bdd>,
    /// For each memory, the part of `states` in which it is as it is in one fixed state. Memories that tell the same
    /// have the same part. It is dropped once no later moment will be compared with this one.
    parts: Vec<Bdd>,
}

impl Moment {
    /// Keeps one of each of the `conditions` that tell states apart.
    fn new(states: Bdd, conditions: impl IntoIterator<Item = Bdd>, variables: &VarSet) -> Moment {
        let (mut memories, mut parts, mut seen) = (Vec::new(), Vec::new(), FxHashSet::from_iter([states.clone()]));
        if !states.is_false() {
            let example = states.pick(variables);
            for condition in conditions {
                let part = states.and(&condition.clone().negate_if(!condition.meets(&example)));
                if seen.insert(part.clone()) {
                    memories.push(condition.simplify(&states));
                    parts.push(part);
                }
            }
        }
        Moment { states, memories, parts }
    }
}

/// The moments of one agent in one system. Each determines the next, and there are finitely many, so they repeat.
struct Course {
    body: Rc<BodySystem>,
    /// The variables of the testers and observers in the system, and the model's that never change.
    added: VarSet,
    frozen: VarSet,
    moments: Vec<Moment>,
    loop_start: Option<usize>,
    /// The moments and the computed memories so far.
    size: usize,
}

impl Course {
    fn new(body: &Rc<BodySystem>) -> Course {
        let model = body.components.model();
        let own: VarSet = model.slots().map(|slot| slot.now).collect();
        Course {
            body: body.clone(),
            added: body.system.graph.now.vars().iter().copied().filter(|&var| !own.contains(var)).collect(),
            frozen: model.slots().filter(|slot| slot.is_frozen()).map(|slot| slot.now).collect(),
            moments: Vec::new(),
            loop_start: None,
            size: 0,
        }
    }

    /// Finds all moments, and returns the number of the one that follows the last.
    fn complete(&mut self) -> Option<usize> {
        budget::phase("the memories at each time");
        let BodySystem { system, live, observation, .. } = &*self.body;
        while self.loop_start.is_none() {
            budget::iterate();
            let (states, memories) = match self.moments.last() {
                None => (system.graph.init.and(live), Vec::new()),
                Some(last) => {
                    let memories = last.memories.iter().map(|memory| self.carried(&last.states, memory));
                    (system.graph.post(&last.states).and(live), memories.collect::<Option<_>>()?)
                }
            };
            let conditions = memories.into_iter().chain(observation.functions.iter().cloned());
            let moment = Moment::new(states, conditions, &system.graph.now);
            self.size += 1 + moment.memories.iter().filter(|memory| memory.support().len() > 1).count();
            if self.size > tuning::recollection_most_memories() {
                return None;
            }
            // Brent's cycle detection: the last moment is compared, and the last whose number is a power of two.
            let compared =
                |count: usize| count.checked_sub(1).map(|last| [last, last.checked_ilog2().map_or(0, |log| 1 << log)]);
            let earlier = compared(self.moments.len()).into_iter().flatten();
            let repeats = |&number: &usize| {
                self.moments[number].states == moment.states && self.moments[number].parts == moment.parts
            };
            self.loop_start = earlier.clone().find(repeats);
            if self.loop_start.is_none() {
                self.moments.push(moment);
                let kept = compared(self.moments.len()).expect("there is a moment");
                earlier.filter(|number| !kept.contains(number)).for_each(|number| self.moments[number].parts.clear());
            }
        }
        self.loop_start
    }

    /// The condition on the successors of `states` that says whether `memory` was true one step before, if the model's
    /// part of a successor determines that.
    fn carried(&self, states: &Bdd, memory: &Bdd) -> Option<Bdd> {
        if memory.support().into_iter().all(|var| self.frozen.contains(var)) {
            return Some(memory.clone());
        }
        let after = |states: Bdd| self.body.system.graph.post(&states).and_exists(&self.body.live, &self.added);
        let (was, was_not) = (after(states.and(memory)), after(states.minus(memory)));
        if was.is_within(memory) && !was_not.meets(memory) {
            return Some(memory.clone());
        }
        (!was.meets(&was_not)).then(|| was.simplify(&was.or(&was_not)))
    }
}
