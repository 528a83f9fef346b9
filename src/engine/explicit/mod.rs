//! The explicit engine: the paper's construction, one state at a time and on the fly.
//!
//! It shares no tester, observer or emptiness check with the other engines, so it is a check on them.

mod bodies;
mod check;
mod closure;
mod conditions;
mod ctl;
mod delay;
mod graph;
mod interner;
mod knowledge;
mod lasso;
mod positions;
mod product;
mod scc;
mod space;
mod stepper;
mod tester;
mod window;

use std::cell::RefCell;

use check::Check;
use positions::Positions;
use space::Space;
use stepper::Stepper;

use crate::bdd::encoding::Encoding;
use crate::budget;
use crate::engine::{Decide, Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formulas, Property, Response};
use crate::model::Lit;
use crate::product::{Cone, Paths};

/// One thread's work on one model. It holds BDDs, so drop it before anything else starts this thread's afresh.
/// After an unwinding it is fit for the next property.
pub(crate) struct Session<'p> {
    formulas: &'p Formulas,
    encoding: Encoding<'p>,
    /// The positions that the last property visited.
    explored: Option<(Cone, Space)>,
}

impl<'p> Session<'p> {
    pub fn new(Problem { model, formulas, .. }: &'p Problem) -> Session<'p> {
        budget::phase("encoding");
        Session { formulas, encoding: Encoding::new(model), explored: None }
    }
}

impl Decide for Session<'_> {
    fn least_delay(&mut self, case: &Property, _: Response) -> Result<Delay, String> {
        Ok(self.decide(case, false)?.delay.expect("the case asks for its least delay"))
    }

    fn decide(&mut self, property: &Property, _: bool) -> Result<Decision, String> {
        let (model, formulas) = (self.encoding.model, self.formulas);
        let paths = match property.claim {
            Claim::Invariant(_) => Paths::Any,
            Claim::Ctl(_) => Paths::Just,
            _ => Paths::Fair,
        };
        let mut conditions = property.reads(formulas, model);
        if matches!(property.claim, Claim::Ctl(_)) {
            // Read as linear formulas, the atoms of CTL lose their signs and gain the constants.
            conditions = conditions.into_iter().flat_map(|lit| [lit, lit.positive()]).chain([Lit::FALSE]).collect();
        }
        conditions.sort_unstable();
        conditions.dedup();

        budget::phase("encoding");
        let cone = self.encoding.cone(conditions.iter().copied(), paths);
        let fairness: Vec<Lit> = paths.fairness(model).collect();
        let observed = model.circuit.support(conditions.iter().chain(&fairness).copied());
        let space = match self.explored.take().filter(|(old, space)| *old == cone && space.stepper.suits(&observed)) {
            Some((_, space)) => space,
            None => Space::new(Stepper::new(&mut self.encoding, &cone, &observed)),
        };
        let positions = RefCell::new(Positions::new(model, space, &fairness, &conditions));

        budget::phase("explicit search");
        let check = Check { model, cone: &cone, positions: &positions };
        let mut decision = match &property.claim {
            Claim::Kmtl(formula) => check.kmtl(formulas, *formula, property.least_delay),
            Claim::Invariant(lit) => check.invariant(*lit),
            Claim::Ctl(formula) => check.ctl(formula),
            Claim::Skipped(_) => unreachable!("a skipped property goes to no engine"),
        };

        let positions = positions.into_inner();
        decision.statistics.insert(0, ("positions", positions.count() as u64));
        let sizes: Vec<_> = decision.statistics.iter().map(|(what, count)| format!("{count} {what}")).collect();
        decision.method = format!("explicit {} ({})", decision.method, sizes.join(", "));
        self.explored = Some((cone, positions.space));
        Ok(decision)
    }
}
