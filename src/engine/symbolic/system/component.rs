//! The pieces from which systems are made: the model, testers, observers and twins.

use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{self, Bdd, Renaming};
use crate::model::AgentId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// `total`: every position has a successor.
    Model { total: bool },
    /// Can follow every path of what it reads, and has no fairness.
    Monitor,
    /// A monitor whose state is a function of what this agent has observed.
    Observer(AgentId),
    /// Guesses the future (Abadi and Lamport, "The existence of refinement mappings", 1991).
    /// Wrong guesses end in dead ends or unfair paths.
    Prophecy,
}

/// Some variables, and constraints that may also read those of earlier components.
pub(crate) struct Component {
    id: u64,
    pub role: Role,
    pub slots: Vec<Slot>,
    pub constraints: Constraints,
    /// Cases that cover every step, one for each interleaved process. May be empty.
    pub moves: Vec<Bdd>,
    /// Includes every state that is on a cycle.
    pub recurrent: Bdd,
    /// Images should take the conjuncts of `trans` in the order in which they are given.
    pub in_sequence: bool,
    /// The component is a localised model.
    pub is_localised: bool,
    clusters: RefCell<Option<Vec<Bdd>>>,
}

thread_local! {
    static COMPONENTS_MADE: Cell<u64> = const { Cell::new(0) };
}

impl Component {
    pub fn new(role: Role, slots: Vec<Slot>, constraints: Constraints) -> Component {
        let id = COMPONENTS_MADE.replace(COMPONENTS_MADE.get() + 1);
        Component {
            id,
            role,
            slots,
            constraints,
            moves: Vec::new(),
            in_sequence: false,
            recurrent: Bdd::TRUE,
            is_localised: false,
            clusters: RefCell::new(None),
        }
    }

    /// `trans`, and `invar` at the next position, in few parts. `prime` must cover all that they read.
    pub fn clusters(&self, prime: &Renaming) -> Vec<Bdd> {
        let mut clusters = self.clusters.borrow_mut();
        let made = clusters.get_or_insert_with(|| {
            let invar = self.constraints.invar.iter().map(|bdd| bdd.rename(prime));
            let conjuncts = self.constraints.trans.iter().cloned().chain(invar);
            // Each graph clusters a sequence for itself, and would only repeat what is done here.
            if self.in_sequence {
                return conjuncts.collect();
            }
            bdd::cluster(conjuncts).into_iter().map(|part| part.bdd).collect()
        });
        made.clone()
    }
}

/// A set of components, oldest first.
#[derive(Clone, Default)]
pub(crate) struct Components(Vec<Rc<Component>>);

impl Components {
    pub fn iter(&self) -> impl Iterator<Item = &Rc<Component>> + Clone {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        self.iter().flat_map(|component| component.slots.iter().copied())
    }

    pub fn union(&self, other: &Components) -> Components {
        self.iter().chain(other.iter()).cloned().collect()
    }

    pub fn with(&self, component: Component) -> Components {
        self.iter().cloned().chain([Rc::new(component)]).collect()
    }

    /// The model alone.
    pub fn model(&self) -> Components {
        self.iter().filter(|component| matches!(component.role, Role::Model { .. })).cloned().collect()
    }

    pub fn has_observer(&self) -> bool {
        self.iter().any(|component| matches!(component.role, Role::Observer(_)))
    }

    /// Whether a state is live exactly if its part in the model is.
    pub fn only_monitor(&self) -> bool {
        self.iter().all(|component| component.role != Role::Prophecy)
    }
}

impl FromIterator<Rc<Component>> for Components {
    fn from_iter<I: IntoIterator<Item = Rc<Component>>>(components: I) -> Components {
        let mut components: Vec<_> = components.into_iter().collect();
        components.sort_by_key(|component| component.id);
        components.dedup_by_key(|component| component.id);
        Components(components)
    }
}

impl PartialEq for Components {
    fn eq(&self, other: &Components) -> bool {
        self.iter().map(|component| component.id).eq(other.iter().map(|component| component.id))
    }
}

impl Eq for Components {}

impl Hash for Components {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.iter().for_each(|component| component.id.hash(state));
    }
}
