//! One thread's work on one model, and what its properties share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::delay::least_delay;
use super::family::{Family, cone_of};
use super::goals::Aim;
use super::inquiry::Inquiry;
use super::invariant::Invariants;
use super::leak::Abstraction;
use super::probe::Case;
use super::refutation::{self, Conclusions, Refutation, Version};
use crate::budget;
use crate::engine::{Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Property, Response};
use crate::model::{AgentId, Lit};
use crate::product::twin::{Facts, NEEDS_SUBSETS, Plan};
use crate::product::violation::{Violation, has_future};
use crate::product::{Cone, Paths, Rules};
use crate::sat::Unroller;
use crate::schedule::Scheduler;
use crate::tuning;

/// It stays fit for the next property when the budget unwinds.
pub(crate) struct Session<'p> {
    pub(super) problem: &'p Problem,
    /// The problem's, and those that have been made of them.
    pub(super) formulas: Formulas,
    pub(super) rules: Rules,
    invariants: Option<Invariants>,
    /// The plans of all properties that can share a product, each with the cone of that product.
    shareable: Option<Vec<(Plan, Cone)>>,
    /// Most recently used last.
    families: Vec<Rc<Family>>,
    /// The last response that was proved, with the wait that no run has if that is how.
    answered: Option<(Case, Option<u64>)>,
    starts_alike: FxHashMap<AgentId, bool>,
}

/// The facts about a model. Those that take a search are found out only if it is `thorough`.
struct Enquirer<'s, 'p> {
    session: &'s mut Session<'p>,
    thorough: bool,
}

impl<'p> Session<'p> {
    pub fn new(problem: &'p Problem) -> Session<'p> {
        Session {
            problem,
            formulas: problem.formulas.clone(),
            rules: Rules::of(&problem.model),
            invariants: None,
            shareable: None,
            families: Vec::new(),
            answered: None,
            starts_alike: FxHashMap::default(),
        }
    }

    /// Decides a property that is not skipped, or says why this engine cannot.
    pub fn decide(&mut self, property: &Property) -> Result<Decision, String> {
        self.answered = None;
        match property.claim {
            Claim::Kmtl(formula) => self.decide_kmtl(formula),
            Claim::Invariant(lit) => Ok(self.decide_invariant(lit)),
            Claim::Ctl(_) => Err("it is CTL".to_owned()),
            Claim::Skipped(_) => unreachable!("skipped properties reach no engine"),
        }
    }

    /// The least deadline for the `response` of a property, given whether that `holds`; `None` if no witness decides it.
    pub fn least_delay(&mut self, property: &Property, response: Response, holds: bool) -> Option<Delay> {
        if [response.trigger, response.goal].into_iter().any(|f| has_future(&self.formulas, f)) {
            return None;
        }
        let eventually = self.formulas.respond(response, None);
        if !holds && matches!(property.claim, Claim::Kmtl(formula) if formula == eventually) {
            return Some(Delay::Never);
        }
        let violation = Violation::unanswered(response);
        let waits_alike = |other: &Violation| Violation { span: None, ..other.clone() } == violation;
        let answered = self.answered.take().filter(|known| holds && waits_alike(&known.0.question().plan.violation));
        let (case, proved) = match answered {
            Some(known) => known,
            None => {
                let mut inquiry = Inquiry::new(self.case(violation).ok()?);
                let conclusion = inquiry.run();
                if conclusion.counterexample.is_some() {
                    return Some(Delay::Never);
                }
                (inquiry.case, if let Aim::Wait(steps) = conclusion.aim { Some(steps) } else { None })
            }
        };
        case.question().plan.complete.then(|| least_delay(case, proved))
    }

    fn decide_invariant(&mut self, lit: Lit) -> Decision {
        let (model, rules) = (&self.problem.model, &self.rules);
        let invariant = |property: &Property| if let Claim::Invariant(lit) = property.claim { Some(lit) } else { None };
        let widest = Cone::new(model, rules, self.problem.properties.iter().filter_map(invariant), Paths::Any);
        let cone = self.widened(Cone::new(model, rules, [lit], Paths::Any), &widest);
        self.invariants.take_if(|known| known.cone != cone);
        self.invariants.get_or_insert_with(|| Invariants::new(model, rules, cone)).decide(model, rules, lit)
    }

    /// A cone that is a good part of the `widest` is widened, so that one product serves many.
    fn widened(&self, own: Cone, widest: &Cone) -> Cone {
        let (wide, bits) = (own.union(widest), |cone: &Cone| cone.bits(&self.problem.model).count());
        if tuning::widened_cone_part() * bits(&own) >= bits(&wide) { wide } else { own }
    }

    fn decide_kmtl(&mut self, formula: Formula) -> Result<Decision, String> {
        let (mut conclusions, version) = self.race(formula)?;
        let (model, method) = (&self.problem.model, refutation::method(&conclusions, version));
        let (case, conclusion) = conclusions.pop().expect("a formula has a case");
        let Family { product, cone, .. } = &*case.family;
        let mut decision = Decision { holds: conclusion.counterexample.is_none(), method, ..Decision::default() };
        decision.statistics =
            vec![("cone_bits", cone.bits(model).count() as u64), ("gates", product.netlist.circuit.size() as u64)];
        decision.statistics.extend(case.abstraction.as_ref().map(|observer| ("deviations", observer.size() as u64)));
        match conclusion.counterexample {
            Some(candidate) => {
                if let Some((lasso, witnesses)) = candidate.words(&case.family, model, &self.rules) {
                    (decision.lasso, decision.witnesses) = (Some(lasso), witnesses);
                }
            }
            None => {
                self.answered = Some((case, if let Aim::Wait(steps) = conclusion.aim { Some(steps) } else { None }))
            }
        }
        Ok(decision)
    }

    /// The race of the negated `formula` and, if it has to count far, of versions with smaller bounds.
    fn race(&mut self, formula: Formula) -> Result<(Conclusions, Version), String> {
        let mut race = vec![self.refutation(!formula, Version::Exact)?];
        let cases = Violation::cases(&mut self.formulas, !formula);
        if cases
            .iter()
            .flat_map(Violation::parts)
            .any(|part| self.formulas.largest_bound(part) > tuning::counted_bound())
        {
            for limit in [4, tuning::counted_bound()] {
                let (weaker, stronger) = (self.formulas.weaken(!formula, limit), !self.formulas.weaken(formula, limit));
                for (negation, version) in [(weaker, Version::Weaker), (stronger, Version::Stronger)] {
                    race.extend(self.refutation(negation, version).ok());
                }
            }
        }
        let mut scheduler = Scheduler::new("bounds", race[0].first_turn, 2);
        let (winner, conclusions) = scheduler.run(&mut race, &mut ()).ok_or(NEEDS_SUBSETS)?;
        Ok((conclusions, race[winner].version))
    }

    fn refutation(&mut self, negation: Formula, version: Version) -> Result<Refutation, String> {
        let cases = Violation::cases(&mut self.formulas, negation);
        let inquiries = cases.into_iter().map(|violation| self.case(violation).map(Inquiry::new));
        Ok(Refutation::new(version, inquiries.collect::<Result<_, _>>()?))
    }

    pub(super) fn plan(&mut self, violation: Violation, thorough: bool) -> Result<Plan, String> {
        let waits = self.formulas.always(violation.wait);
        let root = self.formulas.and_as_written(violation.trigger, waits);
        let (model, formulas) = (&self.problem.model, self.formulas.clone());
        Plan::new(model, &formulas, violation, root, &mut Enquirer { session: self, thorough })
    }

    /// The question for a violation, in the product of its family if it has one.
    fn case(&mut self, violation: Violation) -> Result<Case, String> {
        let model = &self.problem.model;
        if self.shareable.is_none() {
            self.shareable = Some(self.shareable_plans());
        }
        let index_in =
            |family: &Family| family.product.questions.iter().position(|one| one.plan.violation == violation);
        let shareable = self.shareable.as_deref().unwrap_or_default();
        let family = if let Some(known) = self.families.iter().position(|family| index_in(family).is_some()) {
            self.families.remove(known)
        } else if let Some((plan, cone)) = shareable.iter().find(|(plan, _)| plan.violation == violation) {
            let alike = shareable.iter().filter(|other| other.1 == *cone && other.0.shape() == plan.shape());
            let plans = alike.map(|other| other.0.clone()).collect();
            Rc::new(Family::new(model, &self.rules, &self.formulas, cone.clone(), plans))
        } else {
            let plan = self.plan(violation, true)?;
            let mut case = self.case_apart(plan);
            if !case.question().plan.claims.is_empty() {
                if !(case.question().finite && tuning::use_deviations()) {
                    return Err(NEEDS_SUBSETS.to_owned());
                }
                let all_live = self.is_all_live(&case.family.cone);
                case.abstraction = Some(Abstraction::new(model, &case.family, 0, all_live));
            }
            return Ok(case);
        };
        self.families.drain(..(self.families.len() + 1).saturating_sub(tuning::families_kept()));
        self.families.push(family.clone());
        let index = index_in(&family).expect("the family was chosen for it");
        Ok(Case::new(family, index))
    }

    /// Whether every position of a cone starts a word, as far as its constraints show by their form.
    pub(super) fn is_all_live(&self, cone: &Cone) -> bool {
        let model = &self.problem.model;
        cone.total && !self.rules.defines_input_of(model, cone) && model.fairness.is_empty()
    }

    /// The question for a plan, in a product of its own.
    pub(super) fn case_apart(&self, plan: Plan) -> Case {
        let model = &self.problem.model;
        let cone = cone_of(model, &self.rules, &self.formulas, &plan);
        Case::new(Rc::new(Family::new(model, &self.rules, &self.formulas, cone, vec![plan])), 0)
    }

    fn shareable_plans(&mut self) -> Vec<(Plan, Cone)> {
        let mut plans: Vec<(Plan, Cone)> = Vec::new();
        for property in &self.problem.properties {
            let mut violations: Vec<Violation> = property.least_delay.map(Violation::unanswered).into_iter().collect();
            for claim in property.premises.iter().map(|premise| &premise.never).chain([&property.claim]) {
                if let &Claim::Kmtl(formula) = claim {
                    violations.extend(Violation::cases(&mut self.formulas, !formula));
                }
            }
            for violation in violations {
                if plans.iter().all(|(known, _)| known.violation != violation)
                    && let Ok(plan) = self.plan(violation, false)
                    && tuning::use_shared_products()
                    && plan.complete
                    && plan.is_shareable(&self.formulas)
                {
                    let cone = cone_of(&self.problem.model, &self.rules, &self.formulas, &plan);
                    plans.push((plan, cone));
                }
            }
        }
        let widest = plans.iter().map(|entry| entry.1.clone()).reduce(|all, cone| all.union(&cone));
        let Some(widest) = widest else { return plans };
        plans.into_iter().map(|(plan, cone)| (plan, self.widened(cone, &widest))).collect()
    }
}

impl Facts for Enquirer<'_, '_> {
    fn is_stable(&mut self, body: Formula) -> bool {
        let session = &mut *self.session;
        let was = session.formulas.yesterday(body);
        let trigger = session.formulas.and(was, !body);
        let turns = Violation { always: vec![], recurring: vec![], trigger, wait: Formula::TRUE, span: Some(0) };
        let never_turns = || {
            let plan = session.plan(turns, false).expect("the body has no K");
            Inquiry::new(session.case_apart(plan)).run().counterexample.is_none()
        };
        self.thorough && budget::attempt(tuning::stability_effort(), never_turns).unwrap_or(false)
    }

    fn starts_alike(&mut self, agent: AgentId) -> bool {
        let Session { problem, rules, starts_alike, .. } = self.session;
        *starts_alike.entry(agent).or_insert_with(|| {
            let (model, mut start) = (&problem.model, Unroller::default());
            let [init, invar, _] = rules.select(|_| true);
            let valid = model.variables.iter().map(|variable| variable.valid);
            init.into_iter().chain(invar).chain(valid).for_each(|rule| start.require(&model.circuit, 0, rule));
            let observation = model.agent(agent).observation();
            let unseen = observation.into_iter().map(|lit| !start.literal(&model.circuit, 0, lit)).collect();
            let silent = start.all(unseen);
            !start.solver.solve(&[silent]) || !start.solver.solve(&[!silent])
        })
    }
}
