//! Turns each property into *cases*: smaller questions, any of which any engine may answer.
//!
//! `reduction` simplifies the model, and `split` breaks a property into parts that must all hold. A part with large
//! metric bounds also gets versions with small ones (`bounds`), whose verdicts settle it one way. `pump` stretches a
//! counterexample for small bounds to the real ones. Nothing here runs an engine.

mod bounds;
mod pump;
mod reduction;
mod split;
#[cfg(test)]
mod tests;

pub(crate) use pump::pumped;

use crate::budget::{self, Limits};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Property};
use crate::product::violation::Violation;
use crate::tuning;
use reduction::Reductions;

/// The plans for all properties of a problem.
pub(crate) struct Plans {
    /// What the engines work on: first the model as it was read, then its reductions. The properties of each are the
    /// cases that are likely to be asked of it, so that an engine can prepare what they share.
    pub problems: Vec<Problem>,
    /// One for each property.
    pub plans: Vec<Plan>,
}

/// The cases of one property.
pub(crate) struct Plan {
    /// An index into [`Plans::problems`].
    pub problem: usize,
    /// The property holds if all its parts do, and fails if one does.
    pub parts: Vec<Part>,
    /// For a least delay: the case that each trigger is answered at some time.
    pub without_deadline: Option<Property>,
    /// A failure should come with its witness runs. Without them, the replay would count through the bounds in a K.
    pub needs_witnesses: bool,
}

/// Lists of cases, the likeliest list first. The lists take turns, and each is tried from its start.
pub(crate) type Part = Vec<Vec<Case>>;

pub(crate) struct Case {
    pub property: Property,
    pub version: Version,
}

/// How a case stands to its part.
pub(crate) enum Version {
    Exact,
    /// The part implies the case, so a failure settles it. Bounds over this limit are cut or lifted.
    Weaker(u64),
    /// The case implies the part, so a proof settles it.
    Stronger(u64),
    /// The case has small bounds in the same order. A counterexample to it may become one to the part if it is
    /// [pumped] by one of these numbers of positions.
    Miniature(Vec<u64>),
}

impl Version {
    /// Whether its bounds are as large as those that the versions are there to avoid.
    pub fn counts_far(&self) -> bool {
        matches!(*self, Version::Weaker(limit) | Version::Stronger(limit) if limit > tuning::large_bound())
    }
}

impl Plans {
    /// If the reductions reach one of the `limits`, the model stays as it is.
    pub fn new(problem: &Problem, limits: &Limits) -> Plans {
        let Reductions { models, chosen } = budget::govern(limits, "", || Reductions::of(problem)).unwrap_or_default();
        let mut formulas = problem.formulas.clone();
        let mut plan = |(number, property)| Plan::new(&mut formulas, property, chosen.get(number).copied().flatten());
        let plans: Vec<Plan> = problem.properties.iter().enumerate().map(&mut plan).collect();
        let on_model = |model| Problem { model, formulas: formulas.clone(), ..Problem::default() };
        let mut problems: Vec<Problem> = [problem.model.clone()].into_iter().chain(models).map(on_model).collect();
        for (plan, property) in plans.iter().zip(&problem.properties) {
            let premises = property.premises.iter().map(|premise| Property::unnamed(premise.never.clone()));
            let exact = plan.parts.iter().flatten().flatten().filter(|case| matches!(case.version, Version::Exact));
            let likely = exact.map(|case| &case.property).chain(&plan.without_deadline).cloned();
            problems[plan.problem].properties.extend(premises.chain(likely));
        }
        Plans { problems, plans }
    }
}

impl Plan {
    /// `reduction` is the number of the reduced model that serves `property`, if one does.
    fn new(formulas: &mut Formulas, property: &Property, reduction: Option<usize>) -> Plan {
        let case = |claim| Property { least_delay: property.least_delay, ..Property::unnamed(claim) };
        let exact = |claim| vec![Case { property: case(claim), version: Version::Exact }];
        let (parts, needs_witnesses) = match property.claim {
            Claim::Kmtl(root) => {
                let parts = split::parts(formulas, root);
                let part = |formula| with_versions(formulas, formula, exact(Claim::Kmtl(formula)));
                (parts.into_iter().map(part).collect(), formulas.largest_bound(root) > tuning::pumped_from_bound())
            }
            _ => (vec![vec![exact(property.claim.clone())]], false),
        };
        let without_deadline = property.least_delay.map(|response| case(Claim::Kmtl(formulas.respond(response, None))));
        Plan { problem: reduction.map_or(0, |number| number + 1), parts, without_deadline, needs_witnesses }
    }
}

/// The `exact` case for `formula` and, if that has to count far, versions with bounds up to an ever larger limit.
fn with_versions(formulas: &mut Formulas, formula: Formula, exact: Vec<Case>) -> Part {
    let (largest, violation) = (formulas.largest_bound(formula), Violation::of(formulas, !formula));
    let only_waits = violation.parts().all(|part| formulas.largest_bound(part) <= tuning::large_bound());
    if only_waits && !(violation.has_large_span() && violation.looks_ahead(formulas)) {
        return vec![exact];
    }
    let case = |formula, version| Case { property: Property::unnamed(Claim::Kmtl(formula)), version };
    let (mut refuting, mut proving, mut known) = (Vec::new(), Vec::new(), vec![formula]);
    let mut limit = (tuning::large_bound() / tuning::bound_cut_growth()).max(1);
    while limit < largest && tuning::use_cut_bounds() {
        let (weaker, stronger) = (formulas.weaken(formula, limit), !formulas.weaken(!formula, limit));
        refuting.extend((!known.contains(&weaker)).then(|| case(weaker, Version::Weaker(limit))));
        proving.extend((!known.contains(&stronger)).then(|| case(stronger, Version::Stronger(limit))));
        known.extend([weaker, stronger]);
        limit = limit.saturating_mul(tuning::bound_cut_growth());
    }
    if largest > tuning::pumped_from_bound() && tuning::use_pumping() {
        let (miniature, mut gaps) = formulas.miniature(formula);
        // Operators that are nested may have to be waited out one after the other.
        gaps.reverse();
        gaps.extend(gaps.first().and_then(|gap| gap.checked_mul(tuning::pumped_nesting())));
        let place = refuting.partition_point(|case| !case.version.counts_far());
        refuting.insert(place, case(miniature, Version::Miniature(gaps)));
    }
    if only_waits { vec![exact, refuting, proving] } else { vec![refuting, proving, exact] }
}
