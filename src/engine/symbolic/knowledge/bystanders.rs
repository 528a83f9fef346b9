//! *Bystanders* are the parts of a model that only the bodies of K's speak of: no constraint ties them to anything that
//! the property reads outside its K's, or that the agents of those K's observe. The existentially quantified copies of
//! a hyperproperty are an example.
//!
//! Alternatives range over all their behaviours, but the truth of the property on a word does not depend on what they
//! do in that word. So the real run may keep them on one fair lasso, which spares it a factor of their states.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::BodySystem;
use crate::bdd::encoding::{Constraints, Slot};
use crate::bdd::{Bdd, Var};
use crate::budget;
use crate::engine::symbolic::system::{Component, Components, Graph, Role, System};
use crate::tuning;

/// A component that confines the bystanders to the states of one fair lasso, if there are any and one is soon found.
/// `real` has the conditions that are read of the real run, and `all` those that are read of any run.
///
/// Each of those states starts a fair path among them, so the component leaves liveness to the model, as a monitor does.
pub(super) fn pin(model: &Components, real: Vec<Bdd>, all: impl Iterator<Item = Bdd>) -> Components {
    let ties = Ties::of(model);
    let needed = ties.connected(real.into_iter().collect::<FxHashSet<_>>().iter().flat_map(Bdd::support));
    let unneeded = all.flat_map(|condition| condition.support()).filter(|var| !needed.contains(var));
    let bystanders = ties.connected(unneeded);
    if bystanders.is_empty() {
        return Components::default();
    }
    let own = |section: fn(&Constraints) -> &Vec<Bdd>| -> Vec<Bdd> {
        let all = model.iter().flat_map(|component| section(&component.constraints));
        all.filter(|bdd| bdd.support().iter().any(|var| bystanders.contains(var))).cloned().collect()
    };
    let constraints = Constraints {
        valid: own(|all| &all.valid),
        init: own(|all| &all.init),
        invar: own(|all| &all.invar),
        trans: own(|all| &all.trans),
        fairness: own(|all| &all.fairness),
    };
    let slots: Vec<Slot> = model.slots().filter(|slot| bystanders.contains(&slot.now)).collect();
    let alone = Components::default().with(Component::new(Role::Model { total: false }, slots, constraints));
    let lasso = || {
        let system = System::new(&alone);
        let init = &system.graph.init;
        system.lasso(init, &Bdd::TRUE).or_else(|| system.lasso(init, &system.live()))
    };
    let Some(lasso) = budget::attempt(tuning::bystander_lasso_effort(), lasso).flatten() else {
        return Components::default();
    };
    let constraints =
        Constraints { invar: vec![Bdd::any(lasso.states().into_iter().cloned())], ..Constraints::default() };
    Components::default().with(Component::new(Role::Monitor, Vec::new(), constraints))
}

/// A set that includes the live states from which one of the `bodies` can still become false. It takes no step of the
/// model, whose parts multiply: only the testers are followed, while all that is not frozen changes freely.
pub(super) fn relevant(bodies: &[Rc<BodySystem>]) -> Bdd {
    let BodySystem { components, live, .. } = &*bodies[0];
    let testers: Components =
        components.iter().filter(|one| !matches!(one.role, Role::Model { .. })).cloned().collect();
    let free =
        Component::new(Role::Model { total: true }, components.model().slots().collect(), Constraints::default());
    let reaching =
        || Graph::new(&testers.with(free)).until(&Bdd::TRUE, &Bdd::any(bodies.iter().map(|body| !&body.truth)));
    budget::attempt(tuning::body_reduction_effort(), reaching).unwrap_or(Bdd::TRUE).and(live)
}

/// The sets of variables that belong together: those of a constraint, and the two of a bit.
struct Ties {
    sets: Vec<Vec<Var>>,
    /// The sets that each variable is in.
    of_var: FxHashMap<Var, Vec<usize>>,
}

impl Ties {
    fn of(model: &Components) -> Ties {
        let constraints = model.iter().flat_map(|component| {
            let Constraints { valid, init, invar, trans, fairness } = &component.constraints;
            [valid, init, invar, trans, fairness].into_iter().flatten()
        });
        let bits = model.slots().map(|slot| vec![slot.now, slot.next]);
        let sets: Vec<Vec<Var>> = constraints.map(Bdd::support).chain(bits).collect();
        let mut of_var: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (number, set) in sets.iter().enumerate() {
            set.iter().for_each(|&var| of_var.entry(var).or_default().push(number));
        }
        Ties { sets, of_var }
    }

    /// The variables that a chain of ties joins to one of `seeds`.
    fn connected(&self, seeds: impl Iterator<Item = Var>) -> FxHashSet<Var> {
        let (mut todo, mut found, mut used) =
            (Vec::from_iter(seeds), FxHashSet::default(), vec![false; self.sets.len()]);
        while let Some(var) = todo.pop() {
            budget::spend(1);
            for &number in self.of_var.get(&var).filter(|_| found.insert(var)).into_iter().flatten() {
                if !std::mem::replace(&mut used[number], true) {
                    todo.extend(&self.sets[number]);
                }
            }
        }
        found
    }
}
