//! The bracket: bounds on the subset that depend only on the real state.
//!
//! After any history that ends in `x`, the subset includes `every(x, .)` and is included in `some(x, .)`.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Subject;
use super::twin::Twin;
use crate::bdd::{self, Bdd, Product, Renaming, Var, VarSet};
use crate::budget;
use crate::encoding::Constraints;
use crate::symbolic::compiler::Compiler;
use crate::symbolic::system::{Component, Graph, Role};
use crate::symbolic::temporal::Compiled;

/// The bracket of some K's of one agent over one system.
pub(crate) struct Bracket {
    pub subjects: Vec<Rc<Subject>>,
    twin: Twin,
    pairs: Graph,
    copies: VarSet,
    /// `every` so far, and the real states whose row has shrunk since their successors were last looked at.
    refining: std::cell::RefCell<Option<(Bdd, Bdd)>>,
    images: OnceCell<[Product; 2]>,
}

impl Bracket {
    pub fn new(compiler: &mut Compiler, subjects: Vec<Rc<Subject>>) -> Bracket {
        let keep = compiler.kept(&subjects);
        let twin = Twin::new(&subjects[0], &keep, &mut compiler.knowledge.copies, 0);
        let invar = twin.constraints.invar.iter().chain(&twin.agree).cloned().collect();
        let follower =
            Component::new(Role::Prophet, twin.slots.clone(), Constraints { invar, ..twin.constraints.clone() });
        let pairs = Graph::new(&subjects[0].components.with(follower));
        let copies = twin.slots.iter().map(|slot| slot.now).collect();
        Bracket { subjects, twin, pairs, copies, refining: None.into(), images: OnceCell::new() }
    }

    /// States where the agent may doubt the body (a superset of `!K body`) or, if `surely`, must (a subset).
    pub fn doubt(&self, subject: &Subject, surely: bool) -> Compiled {
        let pairs = if surely { self.every() } else { self.pairs.reachable() };
        let truth = pairs.and_exists(&subject.falsifying.rename(&self.twin.copy), &self.copies);
        Compiled { components: subject.components.clone(), truth: truth.simplify(&subject.system.graph.reachable()) }
    }

    /// The greatest backward simulation among the reachable pairs: if `x` is initial then `y` can start with it,
    /// and each predecessor of `x` is related to a state from which the twin can step to `y`. By induction on the
    /// history, `y` is then possible whichever way `x` was reached.
    fn every(&self) -> Bdd {
        let graph = &self.subjects[0].system.graph;
        let (some, reachable) = (self.pairs.reachable(), graph.reachable());
        budget::phase("backward simulation");
        let [follow, lead] = self.images.get_or_init(|| {
            let leaving: Vec<Var> =
                self.twin.slots.iter().filter(|slot| !slot.is_frozen()).map(|slot| slot.now).collect();
            let steps = bdd::cluster(self.twin.constraints.trans.iter().cloned());
            [Product::new(&steps, &leaving, &[]), Product::new(&graph.parts(), &graph.changing(false), &[])]
        });
        let prime: Renaming = self.twin.slots.iter().map(|slot| (slot.now, slot.next)).collect();
        let mut refining = self.refining.borrow_mut();
        let (every, changed) =
            refining.get_or_insert_with(|| (some.and(&graph.init.implies(&self.pairs.init)), reachable));
        let held = some.exists(&graph.now).rename(&prime);
        while !changed.is_false() {
            budget::iterate();
            let unfollowed = changed.minus(&follow.apply(&every.and(changed)));
            let unfollowed = unfollowed.simplify(&held);
            let spoiled = lead.apply(&unfollowed).rename(&self.pairs.unprime).and(every);
            (*every, *changed) = (every.minus(&spoiled), spoiled.exists(&self.copies));
        }
        every.clone()
    }

    pub fn nodes(&self) -> usize {
        self.pairs.reach().reached().size()
    }
}
