//! The bracket: a lower and an upper bound on an agent's estimate that depend only on the real state `x`.
//!
//! The upper bound has the states `y` such that the twin can reach `(x, y)`: the agent holds `y` possible after *some*
//! history that ends in `x`. The lower bound is a backward simulation, and has states that are possible after *every*
//! such history. Where both give a K the same value, no observer is needed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::BodySystem;
use super::body_set::BodySet;
use super::twin::Twin;
use crate::bdd::encoding::Constraints;
use crate::bdd::{self, Bdd, Product, Var, VarSet};
use crate::budget;
use crate::engine::symbolic::system::{Component, Graph, Role, Worklist};
use crate::engine::symbolic::temporal::Compiled;

/// The brackets of some body sets.
#[derive(Default)]
pub(crate) struct Brackets(Vec<Bracket>);

impl Brackets {
    /// Builds the brackets that are still missing. `body_sets` must be the same in each call.
    pub fn complete(&mut self, body_sets: &[Rc<BodySet>]) {
        for body_set in &body_sets[self.0.len()..] {
            self.0.push(Bracket::new(body_set.clone()));
        }
    }

    /// An over-approximation of `!K body` or, if `surely`, an under-approximation.
    pub fn doubt(&mut self, body: &Rc<BodySystem>, surely: bool) -> Compiled {
        let bracket = self.0.iter_mut().find(|bracket| bracket.body_set.has(body)).expect("the body has a bracket");
        bracket.doubt(body, surely)
    }

    /// `!K body`, if the bracket closes: on the reachable live states, it is then a matter of the state alone.
    pub fn exact_doubt(&mut self, body: &Rc<BodySystem>) -> Option<Compiled> {
        let [maybe, surely] = [false, true].map(|surely| self.doubt(body, surely));
        let reachable = body.system.graph.reachable().and(&body.live);
        debug_assert!(surely.truth.and(&reachable).is_within(&maybe.truth), "the lower bound is within the upper");
        maybe.truth.and(&reachable).is_within(&surely.truth).then_some(maybe)
    }

    /// The size of the reachable pairs.
    pub fn nodes(&self) -> usize {
        self.0.iter().map(|bracket| bracket.nodes).sum()
    }
}

struct Bracket {
    body_set: Rc<BodySet>,
    /// The BDD size of the reachable `pairs`, once they have all been found.
    nodes: usize,
    twin: Twin,
    pairs: Graph,
    copies: VarSet,
    /// The products that take the twin, and then the real run, one step on: for all steps, or for one move.
    images: FxHashMap<Option<usize>, [Product; 2]>,
    refining: Option<Refining>,
    /// The upper and the lower bound, projected on the variables of the twin that the bodies read.
    bounds: [Option<Bdd>; 2],
}

/// The backward simulation so far.
#[derive(Clone)]
struct Refining {
    /// The related pairs, for every value of the real state's transient bits and some value of the twin's.
    related: Bdd,
    /// The real states that have lost partners since their successors were last looked at.
    changed: Bdd,
    /// For interleaved components, this replaces `changed`: their moves take turns, as in chaining.
    worklist: Option<Worklist>,
}

impl Bracket {
    fn new(body_set: Rc<BodySet>) -> Bracket {
        let twin = Twin::new(&body_set, 0);
        let invar = twin.constraints.invar.iter().chain(&twin.agree).cloned().collect();
        let follower =
            Component::new(Role::Prophecy, twin.slots.clone(), Constraints { invar, ..twin.constraints.clone() });
        let pairs = Graph::new(&body_set.first().components.with(follower));
        let copies = twin.slots.iter().map(|slot| slot.now).collect();
        Bracket {
            body_set,
            nodes: 0,
            twin,
            pairs,
            copies,
            images: FxHashMap::default(),
            refining: None,
            bounds: [None, None],
        }
    }

    fn doubt(&mut self, body: &BodySystem, surely: bool) -> Compiled {
        if self.nodes == 0 {
            self.nodes = self.pairs.reachable().size();
        }
        let (reachable, several) = (body.system.graph.reachable(), self.body_set.bodies.len() > 1);
        if self.bounds[usize::from(surely)].is_none() {
            let mut pairs = if surely { self.simulate() } else { self.pairs.reachable() };
            // Variables that no body reads are quantified once for all bodies.
            if several {
                let asked: VarSet =
                    self.body_set.bodies.iter().flat_map(|b| self.twin.falsifies(b).support()).collect();
                let unasked = self.copies.vars().iter().copied().filter(|&var| !asked.contains(var)).collect();
                pairs = pairs.exists(&unasked).simplify(&reachable);
            }
            self.bounds[usize::from(surely)] = Some(pairs);
        }
        let pairs = self.bounds[usize::from(surely)].as_ref().expect("it was just set");
        let truth = pairs.and_exists(&self.twin.falsifies(body), &self.copies);
        Compiled {
            components: body.components.clone(),
            truth: if several { truth } else { truth.simplify(&reachable) },
        }
    }

    /// Greatest fixpoint: the backward simulation among the reachable pairs (Lynch and Vaandrager, "Forward and
    /// backward simulations", 1995). If `x` is initial then the twin can start in `y`, and each predecessor of `x` is
    /// related to a state from which the twin can step to `y`. By induction on the history, `y` is then possible
    /// however `x` was reached.
    fn simulate(&mut self) -> Bdd {
        let graph = self.body_set.first().system.graph.clone();
        let (some, reachable) = (self.pairs.reachable(), graph.reachable());
        budget::phase("backward simulation");
        let candidates = some.and(&graph.init.implies(&self.pairs.init));
        let cores = reachable.exists(&graph.transient);
        let twin_transient: VarSet =
            self.copies.vars().iter().copied().filter(|&var| self.pairs.transient.contains(var)).collect();
        let unmatched = |spoiled: &Bdd| reachable.minus(&candidates.and_exists(&!spoiled, &twin_transient));
        if self.refining.is_none() {
            let always = cores.minus(&unmatched(&Bdd::FALSE).exists(&graph.transient));
            let worklist = graph.is_interleaved().then(|| Worklist::new(graph.moves.len()));
            self.refining = Some(Refining { related: always, changed: cores.clone(), worklist });
        }
        loop {
            let Refining { related, mut changed, mut worklist } = self.refining.clone().expect("it was just set");
            let only = worklist.as_mut().and_then(Worklist::due);
            if only.is_none() && (worklist.is_some() || changed.is_false()) {
                let exact = graph.transient.vars().is_empty() && twin_transient.vars().is_empty();
                return candidates.minus(&if exact { !related } else { self.spoiled(None, &related, &cores) });
            }
            budget::iterate();
            let spoiled = self.spoiled(only, &related, &changed);
            let spoiled = if twin_transient.vars().is_empty() { spoiled } else { unmatched(&spoiled) };
            let lost = spoiled.and_exists(&related, &graph.transient);
            debug_assert!(lost.is_within(&related), "the simulation shrinks");
            match worklist.as_mut().zip(only) {
                Some((worklist, number)) => worklist.took(number, !lost.is_false()),
                None => changed = lost.exists(&self.copies),
            }
            self.refining = Some(Refining { related: related.minus(&lost), changed, worklist });
        }
    }

    /// The pairs `(x, y)` where `x` has a predecessor in `sources` none of whose related states steps to `y`.
    fn spoiled(&mut self, only: Option<usize>, related: &Bdd, sources: &Bdd) -> Bdd {
        let graph = &self.body_set.first().system.graph;
        let [follow, lead] = self.images.entry(only).or_insert_with(|| {
            let leaving: Vec<Var> =
                self.twin.slots.iter().filter(|slot| !slot.is_frozen()).map(|slot| slot.now).collect();
            let lasting = graph.slots.iter().filter(|slot| !graph.transient.contains(slot.now)).map(|slot| slot.next);
            let all_but_events = graph.now.vars().iter().copied().chain(lasting).collect();
            let case = only.map_or(Bdd::TRUE, |_| graph.relation_from(&Bdd::TRUE, only).exists(&all_but_events));
            let steps = bdd::cluster(self.twin.constraints.trans.iter().map(|part| part.simplify(&case)));
            [Product::new(&steps, &leaving, &[]), Product::new(&graph.parts(only), &graph.changing(false), &[])]
        });
        let unfollowed = sources.minus(&follow.apply(&related.and(sources)));
        lead.apply(&unfollowed).rename(&self.pairs.unprime)
    }
}
