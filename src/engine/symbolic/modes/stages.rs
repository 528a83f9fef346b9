//! Reachability, for one *stage* of modes after another.
//!
//! Breadth-first layers must tell, for each fault, how long ago it came. Here the states of a mode are complete before
//! a fault is added to it, as in saturation (Ciardo, Lüttgen and Siminiceanu, "Saturation: an efficient iteration strategy
//! for symbolic state-space generation", 2001). Within a stage the sticky bits are constants, so its relation has only
//! the faults of that stage in it.

use std::cell::RefCell;
use std::rc::Rc;

use super::sequence::in_sequence;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Renaming, Var, VarSet};
use crate::budget;
use crate::engine::symbolic::system::{Component, Components, Direction, Graph, Reach, Sticky, System};

/// A system with sticky bits, and as much of its search as has been asked for.
pub(crate) struct Stages {
    /// It has no `invar`.
    pub component: Rc<Component>,
    pub sticky: Vec<Sticky>,
    /// The other variables of a state.
    others: VarSet,
    /// From the sticky bits to their next variables.
    prime: Renaming,
    /// The pairs of states that differ in a sticky bit.
    changes: Bdd,
    search: RefCell<Search>,
    /// What [`Stages::leaving`] was last asked for, and its answer. A least delay asks for the same as its verdict did.
    last_leaving: RefCell<Option<(Bdd, Rc<System>)>>,
}

struct Search {
    /// The modes of each stage so far, and its states: reachable ones, with all that follow from them in the same mode.
    /// They are kept apart, so that a question does not have to go through those of all earlier ones.
    closed: Vec<(Bdd, Bdd)>,
    /// The modes whose reachable states are all among those.
    complete: Bdd,
    stage: Option<Stage>,
    /// The modes that were last wanted, and the closed states of those.
    wanted: Bdd,
    reached: Bdd,
    /// The states whose successors in the wanted modes are either reached or pending.
    expanded: Bdd,
    pending: Bdd,
}

/// A stage that is being searched, without its `constants`.
struct Stage {
    modes: Bdd,
    constants: Bdd,
    graph: Rc<Graph>,
    reach: Reach,
}

impl Stages {
    pub fn new(mut component: Component, sticky: Vec<Sticky>) -> Stages {
        debug_assert!(component.constraints.invar.is_empty(), "invariants constrain the first position and the steps");
        let is_other = |slot: &&Slot| sticky.iter().all(|bit| bit.slot != **slot);
        let others: Vec<Slot> = component.slots.iter().filter(is_other).copied().collect();
        component.constraints.trans = in_sequence(std::mem::take(&mut component.constraints.trans), &others);
        component.in_sequence = true;
        let others = others.iter().map(|slot| slot.now).collect();
        let changes = Bdd::any(sticky.iter().map(|bit| bit.slot.now.bdd().xor(&bit.slot.next.bdd())));
        let prime = sticky.iter().map(|bit| (bit.slot.now, bit.slot.next)).collect();
        let [reached, complete, wanted, expanded, pending] = [Bdd::FALSE; 5];
        let search =
            RefCell::new(Search { closed: Vec::new(), complete, stage: None, wanted, reached, expanded, pending });
        Stages {
            component: Rc::new(component),
            sticky,
            others,
            prime,
            changes,
            search,
            last_leaving: RefCell::new(None),
        }
    }

    /// A system that has the same steps between states of `modes`. It leaves their [constants](Stages::constants) free.
    pub fn within(&self, modes: &Bdd) -> System {
        let (constants, after) = (self.constants(modes), modes.rename(&self.prime));
        let (fixed, both) = (constants.and(&constants.rename(&self.prime)), modes.and(&after));
        let trans = self.component.constraints.trans.iter().map(|bdd| bdd.simplify(&fixed).simplify(&both));
        self.with_steps(
            self.component.slots.clone(),
            [after.simplify(&fixed)].into_iter().chain(trans).collect(),
            &constants,
        )
    }

    /// The values of the sticky bits on which all `modes` agree. Sets are searched without those, since a constant in the
    /// middle of a BDD costs as many nodes as any other bit.
    fn constants(&self, modes: &Bdd) -> Bdd {
        let value = |var: Var| [true, false].into_iter().find(|&value| !modes.meets(&var.is(!value)));
        Bdd::cube(self.sticky.iter().filter_map(|bit| Some((bit.slot.now, value(bit.slot.now)?))))
    }

    /// The system with the steps that change no sticky bit. It is right only on the states of `modes`, and reads
    /// none of their constants.
    fn holding(&self, modes: &Bdd) -> System {
        let hold: Renaming = self.sticky.iter().map(|bit| (bit.slot.next, bit.slot.now)).collect();
        let slots = self.component.slots.iter().map(|slot| Slot { next: hold.of(slot.next), ..*slot }).collect();
        let (trans, constants) = (self.component.constraints.trans.iter(), self.constants(modes));
        self.with_steps(
            slots,
            trans.map(|bdd| bdd.rename(&hold).simplify(&constants).simplify(modes)).collect(),
            &constants,
        )
    }

    /// The system with the steps of `graph` from `states`, as one BDD. A preimage by the conjuncts would have to go through
    /// all the unreachable states from which they define the same values.
    pub fn leaving(&self, states: &Bdd, graph: &Graph) -> Rc<System> {
        let mut last = self.last_leaving.borrow_mut();
        last.take_if(|last| last.0 != *states);
        let steps = || vec![graph.relation_from(&states.exists(&graph.transient), None)];
        let constants = || self.constants(states);
        let system = || (states.clone(), Rc::new(self.with_steps(self.component.slots.clone(), steps(), &constants())));
        last.get_or_insert_with(system).1.clone()
    }

    fn with_steps(&self, slots: Vec<Slot>, trans: Vec<Bdd>, constants: &Bdd) -> System {
        let valid = self.component.constraints.valid.iter().map(|bdd| bdd.simplify(constants)).collect();
        let constraints = Constraints { valid, trans, ..self.component.constraints.clone() };
        let mut component = Component::new(self.component.role, slots, constraints);
        (component.moves, component.in_sequence) = (self.component.moves.clone(), true);
        System::new(&Components::default().with(component))
    }

    /// Least fixpoint: the reachable states of the `wanted` modes. Those must include every mode that a run can be in
    /// before one of them, and `graph` must have the same steps between them.
    ///
    /// A round adds to `pending` the successors of the states last closed, and closes those of its earliest modes under
    /// the steps that keep the mode. So only reachable states are added, and it ends when no step adds any.
    pub fn reachable(&self, wanted: &Bdd, graph: &Graph) -> Bdd {
        let search = &mut *self.search.borrow_mut();
        if search.wanted != *wanted {
            let among = search.closed.iter().filter(|stage| stage.0.meets(wanted));
            (search.reached, search.pending, search.expanded, search.wanted) =
                (Bdd::any(among.map(|stage| stage.1.and(wanted))), graph.init.and(wanted), Bdd::FALSE, wanted.clone());
        }
        while !wanted.is_within(&search.complete) {
            budget::phase("reachability by modes");
            if let Some(Stage { modes, constants, graph, reach }) = &mut search.stage {
                reach.find(graph, &Bdd::FALSE);
                log::trace!("a stage of {} nodes", reach.reached().size());
                let states = reach.reached().and(constants);
                search.reached = search.reached.or(&states.and(wanted));
                search.closed.push((modes.clone(), states));
                search.stage = None;
            }
            // The successors of a closed state are new only if they are in a later mode.
            let open = wanted.minus(&search.complete);
            let sources = search.reached.and(&self.beyond(&open, false)).minus(&search.expanded);
            let changes = self.changes.simplify(&wanted.and(&wanted.rename(&self.prime)));
            let entered = graph.post(&sources.exists(&graph.transient).and(&changes)).and(&open);
            (search.pending, search.expanded) =
                (search.pending.or(&entered).minus(&search.reached), search.expanded.or(&sources));
            let modes = search.pending.exists(&self.others);
            if modes.is_false() {
                search.complete = search.complete.or(wanted);
            } else {
                let earliest = modes.minus(&self.beyond(&modes, true));
                let constants = self.constants(&earliest);
                let start = search.pending.and(&earliest).simplify(&constants);
                let reach = Reach::new(Direction::Forward, &start, &Bdd::TRUE).stepwise();
                search.stage = Some(Stage { graph: self.holding(&earliest).graph, modes: earliest, constants, reach });
            }
        }
        search.reached.clone()
    }

    /// The modes that differ from one of `modes` in that more bits have their last value or, unless `later`, fewer.
    fn beyond(&self, modes: &Bdd, later: bool) -> Bdd {
        let mut found = Bdd::FALSE;
        for Sticky { slot, last } in &self.sticky {
            let changed = slot.now.is(*last == later);
            found = found.or(&found.or(modes).simplify(&!&changed).and(&changed));
        }
        found
    }
}
