//! Images under a partitioned transition relation.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::PathSearch;
use super::{Components, Reach};
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Part, Product, Renaming, Var, VarSet};
use crate::{budget, tuning};

/// The states and steps of a system.
///
/// A bit is *free* if no constraint reads its next value: an input, or a choice made afresh at each
/// position. Backward fixpoints quantify free bits at once and so never carry them. A bit is *transient* if no
/// constraint reads its present value: an output, or the last event. No future depends on it.
#[derive(Clone)]
pub(crate) struct Graph {
    pub slots: Vec<Slot>,
    pub init: Bdd,
    /// All variables of a state.
    pub now: VarSet,
    pub free: VarSet,
    pub transient: VarSet,
    /// The bit patterns that stand for values, in all components but the model.
    pub valid: Bdd,
    /// The valid values of the free bits.
    pub valid_free: Bdd,
    pub prime: Renaming,
    pub unprime: Renaming,
    /// Exchanges the present and the next variable of each bit that has them far apart in the order. Such a relation is
    /// quick to search only from the upper variables, so preimages are taken with the two exchanged.
    mirror: Renaming,
    pub moves: Vec<Bdd>,
    relation: RefCell<Rc<Relation>>,
    pub(super) reach: RefCell<Option<Reach>>,
    pub(super) interrupted: RefCell<Option<PathSearch>>,
    /// The graph has an observer in it, so no other property will use its reachable states.
    pub(super) is_temporary: bool,
    pub(super) is_mostly_frozen: bool,
    is_localised: bool,
}

/// The clusters under one variable order, and the plans for products with them.
#[derive(Default)]
struct Relation {
    reorderings: u64,
    parts: Vec<Part>,
    /// As [`Component::in_sequence`](super::Component::in_sequence).
    in_sequence: bool,
    post: OnceCell<Product>,
    post_any: OnceCell<Product>,
    pre: OnceCell<Product>,
    pre_any: OnceCell<Product>,
    by_move: RefCell<FxHashMap<usize, Rc<Relation>>>,
}

impl Relation {
    fn new(parts: impl IntoIterator<Item = Bdd>) -> Rc<Relation> {
        Relation::clustered(parts, false)
    }

    fn clustered(parts: impl IntoIterator<Item = Bdd>, in_sequence: bool) -> Rc<Relation> {
        let parts = if in_sequence { bdd::cluster_in_sequence(parts) } else { bdd::cluster(parts) };
        Rc::new(Relation { reorderings: bdd::reorderings(), parts, in_sequence, ..Relation::default() })
    }
}

impl Graph {
    pub fn new(components: &Components) -> Graph {
        budget::phase("building the transition relation");
        let slots: Vec<Slot> = components.slots().collect();
        let prime: Renaming = slots.iter().map(|slot| (slot.now, slot.next)).collect();
        let mut parts: Vec<Bdd> = components.iter().flat_map(|component| component.clusters(&prime)).collect();
        let mut bound: FxHashSet<Var> = parts.iter().flat_map(Bdd::support).collect();
        bound.extend(slots.iter().filter(|slot| slot.is_frozen()).map(|slot| slot.next));

        let all = || components.iter().map(|component| &component.constraints);
        let mut valid_free = Vec::new();
        for valid in all().flat_map(|constraints| &constraints.valid) {
            let next = valid.rename(&prime);
            if next.support().iter().any(|var| bound.contains(var)) {
                bound.extend(next.support());
                parts.push(next);
            } else {
                parts.push(valid.clone());
                valid_free.push(valid.clone());
            }
        }
        let moves: Vec<Bdd> = components.iter().flat_map(|component| component.moves.clone()).collect();
        let relation = Relation::clustered(parts, components.iter().any(|component| component.in_sequence));
        let sizes = || relation.parts.iter().map(|part| part.bdd.size()).collect::<Vec<_>>();
        log::trace!("system of {} bits, clusters {:?}", slots.len(), sizes());
        let read: VarSet = relation.parts.iter().flat_map(|part| part.support.iter().copied()).collect();
        let apart = || slots.iter().filter(|slot| slot.is_apart());
        Graph {
            transient: slots
                .iter()
                .filter(|slot| !slot.is_frozen() && !read.contains(slot.now))
                .map(|slot| slot.now)
                .collect(),
            init: Bdd::all(all().flat_map(|all| all.init.iter().chain(&all.invar).chain(&all.valid)).cloned()),
            now: slots.iter().map(|slot| slot.now).collect(),
            free: slots.iter().filter(|slot| !bound.contains(&slot.next)).map(|slot| slot.now).collect(),
            valid: Bdd::all(components.iter().skip(1).flat_map(|component| component.constraints.valid.clone())),
            valid_free: Bdd::all(valid_free),
            unprime: slots.iter().map(|slot| (slot.next, slot.now)).collect(),
            mirror: apart().flat_map(|slot| [(slot.now, slot.next), (slot.next, slot.now)]).collect(),
            moves,
            relation: RefCell::new(relation),
            reach: RefCell::new(None),
            interrupted: RefCell::new(None),
            is_mostly_frozen: 2 * slots.iter().filter(|slot| slot.is_frozen()).count() > slots.len(),
            is_localised: components.iter().any(|component| component.is_localised),
            is_temporary: components.has_observer(),
            prime,
            slots,
        }
    }

    /// Whether there are enough moves for taking them in turns to pay.
    pub fn is_interleaved(&self) -> bool {
        self.moves.len() > 2
    }

    /// The share of a backward search beside the forward one. A localised model has outputs that all its components
    /// read. Forward sets have those and backward sets do not, so they are far smaller.
    pub fn backward_share(&self) -> f64 {
        if self.is_localised { tuning::localised_backward_share() } else { tuning::side_search_share() }
    }

    /// The clusters, made anew after a reordering, since more of them may then fit together.
    fn relation(&self) -> Rc<Relation> {
        let old = self.relation.borrow().clone();
        if old.reorderings != bdd::reorderings() && old.parts.len() > 1 {
            self.relation.replace(Relation::clustered(old.parts.iter().map(|part| part.bdd.clone()), old.in_sequence));
        }
        self.relation.borrow().clone()
    }

    /// The conjuncts of the transition relation, or of one of its moves, with the validity of both positions.
    pub fn parts(&self, only: Option<usize>) -> Vec<Part> {
        let mut parts = only.map_or_else(|| self.relation(), |number| self.by_move(number)).parts.clone();
        parts.extend((!self.valid_free.is_true()).then(|| Part::new(self.valid_free.rename(&self.prime))));
        parts
    }

    /// The graph with only the steps that meet all `limits`, which read no free bit's next value.
    pub fn restricted(&self, limits: impl IntoIterator<Item = Bdd>) -> Graph {
        let relation = Relation::new(self.relation().parts.iter().map(|part| part.bdd.clone()).chain(limits));
        let (reach, interrupted) = Default::default();
        Graph { relation: RefCell::new(relation), reach, interrupted, ..self.clone() }
    }

    /// The steps from `states`, or those of one move, as one BDD.
    pub fn relation_from(&self, states: &Bdd, only: Option<usize>) -> Bdd {
        self.parts(only).iter().fold(states.clone(), |steps, part| steps.and(&part.bdd))
    }

    /// The variables of the bits that can change, at this position or at the next.
    pub fn changing(&self, next: bool) -> Vec<Var> {
        self.slots.iter().filter(|slot| !slot.is_frozen()).map(|slot| if next { slot.next } else { slot.now }).collect()
    }

    pub fn post(&self, states: &Bdd) -> Bdd {
        self.post_in(&self.relation(), states)
    }

    /// The successors by the steps of one of [`Graph::moves`].
    pub fn post_by(&self, number: usize, states: &Bdd) -> Bdd {
        self.post_in(&self.by_move(number), states)
    }

    /// [`Graph::post_by`] with any value of the transient bits.
    pub fn post_any_by(&self, number: usize, states: &Bdd) -> Bdd {
        let relation = self.by_move(number);
        let product = relation.post_any.get_or_init(|| {
            let transient: Vec<Var> =
                self.slots.iter().filter(|slot| self.transient.contains(slot.now)).map(|slot| slot.next).collect();
            Product::new(&relation.parts, &self.changing(false), &transient)
        });
        product.apply(states).rename(&self.unprime).and(&self.valid_free)
    }

    fn by_move(&self, number: usize) -> Rc<Relation> {
        let relation = self.relation();
        let case = &self.moves[number];
        let narrow = || Relation::new(relation.parts.iter().map(|part| part.bdd.simplify(case)).chain([case.clone()]));
        relation.by_move.borrow_mut().entry(number).or_insert_with(narrow).clone()
    }

    fn post_in(&self, relation: &Relation, states: &Bdd) -> Bdd {
        let plan = || Product::plan(&relation.parts, &self.changing(false), &[], relation.in_sequence);
        let product = relation.post.get_or_init(plan);
        product.apply(states).rename(&self.unprime).and(&self.valid_free)
    }

    pub fn pre(&self, states: &Bdd) -> Bdd {
        self.pre_in(&self.relation(), states)
    }

    /// The predecessors by the steps of one of [`Graph::moves`].
    pub fn pre_by(&self, number: usize, states: &Bdd) -> Bdd {
        self.pre_in(&self.by_move(number), states)
    }

    fn pre_in(&self, relation: &Relation, states: &Bdd) -> Bdd {
        self.preimage(relation, &relation.pre, &[], states)
    }

    /// [`Graph::pre`] for some value of the free bits.
    pub fn pre_any(&self, states: &Bdd) -> Bdd {
        let relation = self.relation();
        self.preimage(&relation, &relation.pre_any, self.free.vars(), states)
    }

    /// The preimage without the variables `gone`, by the `plan` for those.
    fn preimage(&self, relation: &Relation, plan: &OnceCell<Product>, gone: &[Var], states: &Bdd) -> Bdd {
        let product = plan.get_or_init(|| {
            let mut parts: Vec<Part> =
                relation.parts.iter().map(|part| Part::new(part.bdd.rename(&self.mirror))).collect();
            if relation.in_sequence {
                parts.reverse();
            }
            let mirrored = |vars: &[Var]| -> Vec<Var> { vars.iter().map(|&var| self.mirror.of(var)).collect() };
            Product::plan(&parts, &mirrored(&self.changing(true)), &mirrored(gone), relation.in_sequence)
        });
        product.apply(&self.forget_free(states).rename(&self.prime).rename(&self.mirror)).rename(&self.mirror)
    }

    /// The states that some valid value of the free bits puts into `states`.
    pub fn forget_free(&self, states: &Bdd) -> Bdd {
        states.and_exists(&self.valid_free, &self.free)
    }

    /// One state of a set that is not empty.
    pub fn pick(&self, states: &Bdd) -> Bdd {
        states.pick(&self.now)
    }
}
