//! Builds the guide for a question: the live part of the product for the negated property, in which each K may have
//! either value. Each counterexample is a path of it, so an observer need only follow its histories.

use std::rc::Rc;

use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Place, Var};
use crate::engine::symbolic::compiler::{Meanings, Scope};
use crate::engine::symbolic::knowledge::{BodySystem, Guide, Knowledge};
use crate::engine::symbolic::system::{Component, Components, Direction, Reach, Role, System};
use crate::engine::symbolic::temporal::Compiled;
use crate::logic::Formula;
use crate::model::Lit;
use crate::tuning;

/// The searches for the guides of one question. Its observers share them, and an interruption loses little.
#[derive(Default)]
pub(super) struct Guides(Vec<GuideSearch>);

struct GuideSearch {
    /// What the observers read, and the K's that they decide.
    reads: Components,
    observed: Vec<Formula>,
    /// The free bit that claims each of those K's. There are none if they are many.
    claims: Vec<Var>,
    system: Rc<System>,
    reach: Reach,
    live: Option<Bdd>,
}

impl Guides {
    /// The guide for observers that read the components in `reads`, and decide the `observed` K's.
    pub fn guide(
        &mut self,
        knowledge: &mut Knowledge,
        negation: Formula,
        reads: &Components,
        observed: &[(Formula, Rc<BodySystem>)],
    ) -> Guide {
        let (observed, bodies): (Vec<Formula>, Vec<_>) = observed.iter().cloned().unzip();
        let known = self.0.iter().position(|search| search.reads == *reads && search.observed == observed);
        let known = known.unwrap_or_else(|| {
            self.0.push(GuideSearch::new(knowledge, negation, reads, observed));
            self.0.len() - 1
        });
        let GuideSearch { claims, system, reach, live, .. } = &mut self.0[known];
        let live = live.get_or_insert_with(|| {
            reach.find(&system.graph, &Bdd::FALSE);
            system.fair_states(reach.reached())
        });
        let claims = bodies.into_iter().zip(claims.iter().copied()).collect();
        Guide::new(system.graph.clone(), reach.start().clone(), live.clone(), claims)
    }
}

impl GuideSearch {
    fn new(knowledge: &mut Knowledge, negation: Formula, reads: &Components, observed: Vec<Formula>) -> GuideSearch {
        let (pin, compiler) = (knowledge.pin(negation), &mut knowledge.compiler);
        let signs = compiler.formulas.outermost_knowledge(negation).into_iter().flat_map(|entry| [entry.0, !entry.0]);
        let mut meanings: Meanings = signs.map(|k| (k, compiler.testers.atom(Lit::TRUE))).collect();
        let few = tuning::use_claims() && observed.len() <= tuning::most_claims();
        let slots: Vec<Slot> = observed.iter().filter(|_| few).map(|_| Slot::new(Place::Top)).collect();
        let claims: Vec<Var> = slots.iter().map(|slot| slot.now).collect();
        let free = compiler.systems.model.with(Component::new(Role::Monitor, slots, Constraints::default()));
        for (&k, bit) in observed.iter().zip(&claims) {
            let claim = Compiled { components: free.clone(), truth: bit.bdd() };
            meanings.extend([(k, claim.clone()), (!k, !claim)]);
        }
        let (start, obligations) = compiler.promise(negation, &mut Scope::new(&compiler.formulas, negation, meanings));
        let system = Rc::new(System::new(&obligations.on(&start.components.union(reads).union(&free).union(&pin))));
        let reach = Reach::new(Direction::Forward, &system.graph.init.and(&start.truth), &Bdd::TRUE);
        GuideSearch { reads: reads.clone(), observed, claims, system, reach, live: None }
    }
}
