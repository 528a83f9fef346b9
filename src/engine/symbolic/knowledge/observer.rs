//! Exact observers for some K's: one for each body set, split into independent groups.
//!
//! An observer is the subset construction on what an agent cannot see (van der Meyden and Shilov, "Model checking
//! knowledge and time in systems with perfect recall", 1999). Its state is the agent's *estimate*.

use std::rc::Rc;

use super::BodySystem;
use super::bits::{self, Bits};
use super::body_set::BodySet;
use super::estimator::{Estimator, Frozen, Synchronous};
use super::groups::View;
use super::guide::{Guide, GuideImage};
use super::index::Index;
use super::local::Local;
use super::silent::Asynchronous;
use super::simulation::Simulation;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{self, Bdd, Place, Product, Var, VarSet};
use crate::budget::{self, Limit};
use crate::engine::symbolic::system::{Component, Components, Role};
use crate::engine::symbolic::temporal::Compiled;
use crate::model::Recall;
use crate::tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    Index,
    /// `Index`, on estimates closed under simulation.
    Subsuming,
    /// `Index`, on the estimates for all values of the frozen visible variables at once.
    Relation,
    /// `Index`, on the few components that matter to an asynchronous agent.
    Local,
    Bits,
}

impl Variant {
    pub fn name(self) -> &'static str {
        match self {
            Variant::Index | Variant::Subsuming => "index",
            Variant::Relation => "relation",
            Variant::Local => "local",
            Variant::Bits => "bits",
        }
    }

    /// What [`Observers::size`] counts.
    pub fn unit(self) -> &'static str {
        match self {
            Variant::Index | Variant::Subsuming | Variant::Local => "subsets",
            Variant::Relation => "relations",
            Variant::Bits => "bits",
        }
    }
}

/// An observer as BDDs. `member` relates each value of its `slots` to the hidden states of that estimate.
pub(super) struct EncodedObserver {
    pub slots: Vec<Slot>,
    pub constraints: Constraints,
    pub member: Bdd,
    /// Includes the values of `slots` that are on a cycle.
    pub recurrent: Bdd,
}

/// The observer of one group, under construction.
pub(super) trait GroupObserver {
    /// Goes on until `limit` estimates have been expanded in all. Returns whether the observer is complete.
    fn explore(&mut self, limit: usize) -> bool;

    fn size(&self) -> usize;

    /// Encodes the explored part. Its variables are placed `above` or `below` those of its group.
    fn encode(&mut self, above: Place, below: Place) -> EncodedObserver;
}

/// The observer of one body set.
struct SetObserver {
    body_set: Rc<BodySet>,
    reads: Components,
    hidden: Vec<Var>,
    /// The values of `hidden` that are states.
    states: Bdd,
    /// The observer of each group, with the group's variables.
    per_group: Vec<(Box<dyn GroupObserver>, Vec<Var>)>,
    /// The components of the explored part, and the product that applies their `member` relations.
    encoded: Option<(Components, Product)>,
}

pub(crate) struct Observers {
    shared: Vec<SetObserver>,
    guide: Option<Rc<Guide>>,
    /// The limit up to which all groups have been explored, and whether they are complete.
    explored: Option<(usize, bool)>,
}

/// Makes a guide, given the components that its system has to include.
type MakeGuide<'a> = &'a mut dyn FnMut(&Components) -> Guide;

impl Observers {
    /// `None` if the variant does not apply, or if it is `bits` with too many hidden states and `index` is there
    /// instead. A `sample` that is not empty confines the words to some first observations of synchronous agents.
    pub fn new(
        body_sets: &[Rc<BodySet>],
        variant: Variant,
        guide: Option<MakeGuide>,
        sample: &Components,
    ) -> Option<Self> {
        let view = |body: &BodySystem| (body.observation.recall == Recall::Sync).then(|| View::of(body).within(sample));
        let views: Vec<Option<View>> = body_sets.iter().map(|body_set| view(body_set.first())).collect();
        let reads = views.iter().flatten().fold(Components::default(), |all, view| all.union(&view.shared));
        let guide = guide.map(|guide| Rc::new(guide(&reads)));
        let shared =
            body_sets.iter().zip(views).map(|(body_set, view)| SetObserver::new(body_set, view, variant, &guide));
        Some(Observers { shared: shared.collect::<Option<_>>()?, guide, explored: None })
    }

    /// Whether the guide has been held to the true value of a K.
    pub fn is_pruned(&self) -> bool {
        self.guide.as_deref().is_some_and(Guide::has_pruned)
    }

    fn per_group(&self) -> impl Iterator<Item = &dyn GroupObserver> {
        self.shared.iter().flat_map(|shared| &shared.per_group).map(|entry| &*entry.0)
    }

    /// Takes each group up to `limit` expansions. Returns whether all are complete.
    pub fn explore(&mut self, limit: usize) -> bool {
        if let Some((_, complete)) = self.explored.filter(|explored| explored.0 == limit) {
            return complete;
        }
        let mut complete = true;
        for shared in &mut self.shared {
            shared.encoded = None;
            shared.per_group.iter_mut().for_each(|(observer, _)| complete &= observer.explore(limit));
        }
        self.explored = Some((limit, complete));
        complete
    }

    /// The number of estimates, or of bits, over all groups.
    pub fn size(&self) -> u64 {
        self.per_group().map(|observer| observer.size() as u64).sum()
    }

    pub fn groups(&self) -> usize {
        self.per_group().count()
    }

    /// `!K body` is `exists hidden. member & falsifying`, over the observers as far as they are explored.
    pub fn doubt(&mut self, body: &Rc<BodySystem>) -> Compiled {
        let shared = self.shared.iter_mut().find(|shared| shared.body_set.has(body)).expect("the body has an observer");
        if shared.encoded.is_none() {
            shared.encoded = Some(shared.encode());
        }
        let (components, possible) = shared.encoded.as_ref().expect("it was just encoded");
        Compiled { components: components.clone(), truth: possible.apply(&body.falsifying.and(&shared.states)) }
    }
}

impl SetObserver {
    /// An asynchronous agent has no `view`.
    fn new(
        body_set: &Rc<BodySet>,
        view: Option<View>,
        variant: Variant,
        guide: &Option<Rc<Guide>>,
    ) -> Option<SetObserver> {
        let graph = &body_set.first().system.graph;
        let outside = |slots: &mut dyn Iterator<Item = &Slot>| -> VarSet {
            let inside: VarSet = slots.map(|slot| slot.now).collect();
            graph.now.vars().iter().copied().filter(|&var| !inside.contains(var)).collect()
        };
        let observe = |estimator: Rc<dyn Estimator>, guide: Option<GuideImage>| -> Option<Box<dyn GroupObserver>> {
            if variant != Variant::Bits {
                return Some(Box::new(Index::new(estimator, guide)));
            }
            let others = outside(&mut estimator.hidden().iter());
            let members = |states: &Bdd| estimator.members(states.and_exists(&body_set.keep, &others));
            let most = if tuning::use_index() { tuning::bits_observer_racing_states() } else { bits::MOST_STATES };
            // Too many states mostly show in the first layers, long before the search is complete.
            let near = graph.reach().at_least(graph, tuning::bits_observer_first_layers()).clone();
            let few = Bits::fit(&*estimator, &members(&near), most);
            match few.then(|| Bits::new(estimator.clone(), members(&graph.reachable()), most)).flatten() {
                None if !tuning::use_index() => budget::give_up(Limit::Variables),
                bits => Some(Box::new(bits?)),
            }
        };
        let nows = |slots: &[Slot]| -> Vec<Var> { slots.iter().map(|slot| slot.now).collect() };
        let Some(view) = view else {
            let (states, estimator): (Bdd, Rc<dyn Estimator>) = if variant == Variant::Local {
                (Bdd::TRUE, Rc::new(Local::new(body_set)?))
            } else {
                let estimator = Asynchronous::new(body_set.first(), body_set.keep.clone());
                (estimator.started.clone(), Rc::new(estimator))
            };
            let hidden = nows(estimator.hidden());
            let per_group = vec![(observe(estimator, None)?, hidden.clone())];
            let reads = body_set.first().components.model();
            return Some(SetObserver { body_set: body_set.clone(), reads, hidden, states, per_group, encoded: None });
        };
        let asked: VarSet = body_set.bodies.iter().flat_map(|body| body.falsifying.support()).collect();
        let grouped = tuning::use_groups() && variant != Variant::Subsuming;
        let groups = if grouped { view.groups(|var| asked.contains(var), guide.is_some()) } else { vec![view.whole()] };
        let decided = (groups.len() == 1).then_some(&**body_set);
        let per_group = groups.into_iter().map(|group| {
            let vars = [nows(&group.hidden), nows(&group.visible)].concat();
            let keep = body_set.keep.exists(&outside(&mut group.hidden.iter().chain(&group.visible)));
            let simulation = match variant {
                Variant::Subsuming => Some(Simulation::new(body_set, &group, &keep)),
                Variant::Index | Variant::Relation if body_set.has_bystanders && tuning::use_subsumption() => {
                    Simulation::of_testers(body_set, &group)
                }
                _ => None,
            };
            let frozen = match variant {
                Variant::Relation if guide.is_some() => Frozen::Pointwise,
                Variant::Relation => Frozen::Public,
                _ => Frozen::Told,
            };
            let estimator = Synchronous::new(group, &keep, simulation, frozen);
            let guide = guide.clone().map(|guide| GuideImage::new(guide, &estimator, decided));
            Some((observe(Rc::new(estimator), guide)?, vars))
        });
        let (per_group, hidden) = (per_group.collect::<Option<_>>()?, nows(&view.hidden));
        Some(SetObserver {
            body_set: body_set.clone(),
            reads: view.shared,
            hidden,
            states: Bdd::TRUE,
            per_group,
            encoded: None,
        })
    }

    fn encode(&mut self) -> (Components, Product) {
        budget::phase("encoding the observer");
        let (mut components, mut members) = (self.reads.clone(), Vec::new());
        for (observer, vars) in &mut self.per_group {
            let above = vars.iter().min_by_key(|var| var.level()).map_or(Place::Top, |&var| Place::Above(var));
            let below = vars.iter().max_by_key(|var| var.level()).map_or(Place::Bottom, |&var| Place::Below(var));
            let EncodedObserver { slots, constraints, member, recurrent } = observer.encode(above, below);
            let mut component = Component::new(Role::Observer(self.body_set.first().agent), slots, constraints);
            component.recurrent = recurrent;
            components = components.with(component);
            members.push(member);
        }
        (components, Product::new(&bdd::cluster(members), &self.hidden, &[]))
    }
}
