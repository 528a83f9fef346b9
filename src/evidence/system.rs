//! The transition system of the body of a K, which the symbolic engine supplies as plain BDDs, and the replay's own
//! image operators for it.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checked_run::Sight;
use super::track::{FOREVER, Index, Track};
use crate::bdd::{Bdd, Part, Product, Renaming, Var, VarSet};
use crate::budget;
use crate::logic::{Formula, Property};
use crate::model::{Agent, Bit, Lit, Position};
use crate::product::Cone;
use crate::tuning;

/// A source of [`Body`]s. It is asked only where runs and a SAT solver do not settle a K, or where it costs little.
pub(crate) trait Bodies {
    /// Whether the model's BDDs have been built already.
    fn is_ready(&self) -> bool;

    /// The body of a K of `property`.
    fn body(&mut self, property: &Property, knows: Formula) -> Body;
}

/// Single states: blocks, each gone through some number of times, then a cycle.
pub(crate) type StateLasso = (Vec<(Vec<Bdd>, u64)>, Vec<Bdd>);

/// The model's cone, with the testers and observers inside one K. Its sets are exact on reachable states.
pub(crate) struct Body {
    /// Equal for bodies over one system, for as long as they live.
    pub key: usize,
    /// Each bit's variable at this position and at the next, which is the same if it is frozen.
    pub slots: Vec<(Var, Var)>,
    pub cone: Cone,
    /// The bits of the cone.
    pub bits: Vec<(Bit, Var)>,
    pub init: Bdd,
    /// The conjuncts of the transition relation.
    pub relation: Vec<Part>,
    pub fairness: Vec<Bdd>,
    pub live: Bdd,
    /// Where the body is true, if the state is live.
    pub truth: Bdd,
    /// Each literal of the agent's observation.
    pub observed: FxHashMap<Lit, Bdd>,
    /// A fair lasso that starts with a live state. It is checked.
    pub continuation: Box<dyn Fn(&Bdd) -> StateLasso>,
}

/// The states and steps of a [`Body`].
pub(super) struct BodyGraph {
    pub body: Body,
    now: VarSet,
    unprime: Renaming,
    /// Exchanges the two variables of each bit that has them far apart. Such a relation is a search tree from the
    /// upper ones, so preimages are taken in its mirror image.
    mirror: Renaming,
    /// From the present variables to the mirror images of the next ones.
    prime: Renaming,
    post: OnceCell<Product>,
    pre: OnceCell<Product>,
}

impl BodyGraph {
    pub fn new(body: Body) -> Rc<BodyGraph> {
        let apart = body.slots.iter().filter(|(now, next)| next.level() > now.level() + 1);
        let mirror: Renaming = apart.flat_map(|&(now, next)| [(now, next), (next, now)]).collect();
        Rc::new(BodyGraph {
            now: body.slots.iter().map(|slot| slot.0).collect(),
            unprime: body.slots.iter().map(|&(now, next)| (next, now)).collect(),
            prime: body.slots.iter().map(|&(now, next)| (now, mirror.of(next))).collect(),
            post: OnceCell::new(),
            pre: OnceCell::new(),
            mirror,
            body,
        })
    }

    fn changing(&self) -> impl Iterator<Item = &(Var, Var)> {
        self.body.slots.iter().filter(|slot| slot.0 != slot.1)
    }

    pub fn post(&self, states: &Bdd) -> Bdd {
        let plan = || Product::new(&self.body.relation, &self.changing().map(|slot| slot.0).collect::<Vec<_>>(), &[]);
        if states.is_false() { Bdd::FALSE } else { self.post.get_or_init(plan).apply(states).rename(&self.unprime) }
    }

    pub fn pre(&self, states: &Bdd) -> Bdd {
        let plan = || {
            let parts: Vec<_> =
                self.body.relation.iter().map(|part| Part::new(part.bdd.rename(&self.mirror))).collect();
            Product::new(&parts, &self.changing().map(|slot| self.mirror.of(slot.1)).collect::<Vec<_>>(), &[])
        };
        self.pre.get_or_init(plan).apply(&states.rename(&self.prime)).rename(&self.mirror)
    }

    /// One of `states` that agrees with the cube `near` on as many variables as a greedy choice allows.
    pub fn pick(&self, mut states: Bdd, near: &Bdd) -> Bdd {
        debug_assert!(!states.is_false(), "there is a state to pick");
        let literals = near.path();
        let mut todo = vec![literals.as_slice()];
        while let Some(literals) = todo.pop() {
            let agreeing = states.and(&Bdd::cube(literals.iter().copied()));
            if !agreeing.is_false() {
                states = agreeing;
            } else if literals.len() > 1 {
                let (upper, lower) = literals.split_at(literals.len() / 2);
                todo.extend([lower, upper]);
            }
        }
        states.pick(&self.now)
    }

    /// The functions that make up an observation of `agent`.
    pub fn observation(&self, agent: &Agent) -> Vec<Bdd> {
        agent.observation().iter().map(|lit| self.body.observed[lit].clone()).collect()
    }

    /// The states with the model's bits of `position`.
    pub fn cube(&self, position: &Position) -> Bdd {
        let extended = self.body.cone.cut_points.as_ref().map(|cut_points| cut_points.extend(position));
        let position = extended.as_ref().unwrap_or(position);
        Bdd::cube(self.body.bits.iter().map(|&(bit, var)| (var, position[bit.index()])))
    }

    /// A position of `width` bits, and any cut points, with those of one `state`. The others are false.
    pub fn position(&self, state: &Bdd, width: usize) -> Position {
        let values: FxHashMap<Var, bool> = state.path().into_iter().collect();
        let cut_points = self.body.cone.cut_points.as_ref().map_or(0, |cut_points| cut_points.gates.len());
        let mut position = Position::with_capacity(width + cut_points);
        position.extend(self.body.bits.iter().filter(|bit| values.get(&bit.1) == Some(&true)).map(|bit| bit.0.index()));
        position
    }

    /// A path of single states, continued fairly if it is finite.
    pub fn continued(&self, states: Track<Bdd>) -> Track<Bdd> {
        if states.len() == FOREVER {
            return states;
        }
        let (blocks, cycle) = (self.body.continuation)(states.at(states.len() - 1));
        let mut rest = Track::default();
        for (block, times) in blocks {
            let len = block.len() as Index * Index::from(times);
            rest.push(block, len);
        }
        rest.push(cycle, FOREVER);
        states.then(&rest.slice(1, FOREVER))
    }
}

/// Those of `states` in which `observation` has the value `sight`.
pub(super) fn seeing(states: &Bdd, observation: &[Bdd], sight: &Sight) -> Bdd {
    let seen = observation.iter().zip(sight.iter()).map(|(what, &is)| what.clone().negate_if(!is));
    // Small conditions are cheapest taken together, but a conjunction of larger ones may blow up.
    let (small, large): (Vec<Bdd>, Vec<Bdd>) =
        seen.partition(|condition| condition.size() <= tuning::small_condition_nodes());
    let together = budget::attempt(tuning::small_condition_effort() * small.len() as u64, || {
        vec![Bdd::all(small.iter().cloned())]
    });
    together.unwrap_or(small).iter().chain(&large).fold(states.clone(), |states, condition| states.and(condition))
}
