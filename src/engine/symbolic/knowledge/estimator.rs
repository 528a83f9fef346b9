//! One step of the subset construction, for all observations at once.

use super::groups::Group;
use super::simulation::Simulation;
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Product, Renaming, Var, VarSet};

/// Disjoint conditions on what the agent sees, each with the subset that it leads to. The subset may be empty.
pub(super) type Cases = Vec<(Bdd, Bdd)>;

/// How an agent's estimate, a set of values of the `hidden` variables, follows its observations.
pub(super) trait Estimator {
    fn hidden(&self) -> &[Slot];

    /// All that a subset of these `states` can have in it.
    fn members(&self, states: Bdd) -> Bdd {
        states
    }

    /// The conditions are on the first position.
    fn initial(&self) -> Cases;

    /// The conditions are on a step, and cover at least the real steps within `context`.
    fn successors(&self, subset: &Bdd, context: &Bdd) -> Cases;

    /// The `context` of the first step, after one of the initial conditions.
    fn first_context(&self, _seen: &Bdd) -> Bdd {
        Bdd::TRUE
    }

    /// The `context` of the step that follows one of these.
    fn arrival(&self, _steps: &Bdd) -> Bdd {
        Bdd::TRUE
    }
}

/// What an estimator makes of the frozen variables that the agent sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frozen {
    /// They are observed like any others.
    Told,
    /// They are parameters, and all their values take the same step between relations.
    Public,
    /// They are parameters, and a step between relations may depend on their values.
    Pointwise,
}

/// The estimate of a synchronous agent. Visible variables are shared with the real run.
///
/// Frozen visible variables may be left as *parameters*. A subset is then a relation between their values and the
/// hidden ones: the worlds that the changing observations leave, sorted by what the agent has seen from the start.
/// That is the model of public announcements (Plaza, "Logics of public communications", 1989), and there is one for
/// each public history, however many worlds there are.
pub(super) struct Synchronous {
    pub group: Group,
    /// The visible variables that changing hidden ones depend on, at the position that a step leaves.
    pub read: Vec<Var>,
    /// The visible variables that a step reads at the position that it enters, but for the parameters.
    pub read_next: Vec<Var>,
    pub parameters: Vec<Slot>,
    frozen: Frozen,
    init: Bdd,
    image: Product,
    /// The variables of a subset: the hidden ones, and the parameters if those are `Public`.
    hidden: VarSet,
    /// The other visible ones.
    first_control: VarSet,
    /// `read`, and those at the next position.
    control: VarSet,
    leaving: VarSet,
    /// From the next position to this, for the hidden variables and for the visible ones.
    settle: Renaming,
    advance: Renaming,
    simulation: Option<Simulation>,
}

impl Synchronous {
    /// Subsets are cut down to `keep`, a set over the group's variables.
    pub fn new(group: Group, keep: &Bdd, simulation: Option<Simulation>, frozen: Frozen) -> Synchronous {
        let nows = |slots: &[Slot]| -> Vec<Var> { slots.iter().filter(|s| !s.is_frozen()).map(|s| s.now).collect() };
        let back = |slots: &[Slot]| -> Renaming { slots.iter().map(|slot| (slot.next, slot.now)).collect() };
        let prime = group.hidden.iter().chain(&group.visible).map(|slot| (slot.now, slot.next)).collect();
        let covert: VarSet = group.hidden.iter().flat_map(|slot| [slot.now, slot.next]).collect();
        let supports = group.step.iter().map(Bdd::support).filter(|vars| vars.iter().any(|&var| covert.contains(var)));
        let entangled: VarSet = supports.flatten().collect();
        let (read, mut gone): (Vec<Var>, Vec<Var>) =
            nows(&group.visible).into_iter().partition(|&v| entangled.contains(v));
        gone.extend(nows(&group.hidden));
        let parts = bdd::cluster(group.step.iter().cloned().chain([keep.rename(&prime)]));
        let (parameters, told): (Vec<Slot>, Vec<Slot>) =
            group.visible.iter().partition(|s| frozen != Frozen::Told && s.is_frozen());
        let mentioned: VarSet = parts.iter().flat_map(|part| part.support.iter().copied()).collect();
        let public = parameters.iter().filter(|_| frozen == Frozen::Public);
        Synchronous {
            init: Bdd::all(group.init.iter().cloned()).and(keep),
            image: Product::new(&parts, &gone, &[]),
            hidden: group.hidden.iter().chain(public).map(|slot| slot.now).collect(),
            first_control: told.iter().map(|slot| slot.now).collect(),
            control: read.iter().copied().chain(told.iter().map(|slot| slot.next)).collect(),
            leaving: nows(&group.visible).into_iter().collect(),
            settle: back(&group.hidden),
            advance: back(&group.visible),
            simulation,
            read,
            read_next: told.iter().map(|slot| slot.next).filter(|&var| mentioned.contains(var)).collect(),
            parameters,
            frozen,
            group,
        }
    }

    /// Sorts the values of `control` by their cofactor in `joint`. Picks one, and finds all that agree with it.
    /// Where parameters are taken pointwise, one is picked for each of their values, and the cofactors are put together.
    fn classify(&self, joint: &Bdd, control: &VarSet, context: &Bdd) -> Cases {
        let mut rest = joint.exists(&self.hidden);
        let mut cases = vec![(context.minus(&rest), Bdd::FALSE)];
        while !rest.is_false() {
            let subset = match self.frozen {
                Frozen::Pointwise => joint.and_exists(&least(&rest, control), control),
                _ => joint.simplify(&rest.pick(control)),
            };
            let lacking = subset.and_exists(&!joint, &self.hidden);
            let same = rest.minus(&lacking).minus(&joint.and_exists(&!&subset, &self.hidden));
            debug_assert!(!same.is_false() && !subset.is_false(), "the value that was picked is among them");
            rest = rest.minus(&same);
            cases.push((same, subset));
        }
        cases
    }
}

/// Keeps one value of `vars` in `relation` for each value of its other variables that has any.
fn least(relation: &Bdd, vars: &VarSet) -> Bdd {
    vars.vars().iter().fold(relation.clone(), |kept, var| {
        let can_be_false = kept.and_exists(&var.is(false), vars);
        kept.minus(&can_be_false.and(&var.bdd()))
    })
}

impl Estimator for Synchronous {
    fn hidden(&self) -> &[Slot] {
        &self.group.hidden
    }

    fn initial(&self) -> Cases {
        let joint = self.simulation.as_ref().map_or(self.init.clone(), |simulation| simulation.close_first(&self.init));
        self.classify(&joint, &self.first_control, &Bdd::TRUE)
    }

    fn successors(&self, subset: &Bdd, context: &Bdd) -> Cases {
        let image = self.image.apply(&subset.and(context)).rename(&self.settle);
        let joint = self.simulation.as_ref().map_or(image.clone(), |simulation| simulation.close(&image));
        self.classify(&joint, &self.control, context)
    }

    fn first_context(&self, seen: &Bdd) -> Bdd {
        seen.clone()
    }

    fn arrival(&self, steps: &Bdd) -> Bdd {
        steps.exists(&self.leaving).rename(&self.advance)
    }
}
