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
use crate::budget;
use crate::engine::{Decide, Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Property, Response};
use crate::model::{AgentId, Lit};
use crate::product::twin::{Facts, NEEDS_SUBSETS, Plan};
use crate::product::violation::Violation;
use crate::product::{Cone, Paths, Rules};
use crate::sat::Unroller;
use crate::tuning;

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
    /// The searches that have been interrupted.
    open: FxHashMap<Violation, Inquiry>,
    /// The last violation that no word has. A least delay goes on from its proof.
    proved: Option<Proof>,
    starts_alike: FxHashMap<AgentId, bool>,
}

struct Proof {
    case: Case,
    /// A number of steps for which no run waits, if the proof shows one.
    impossible_wait: Option<u64>,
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
            open: FxHashMap::default(),
            proved: None,
            starts_alike: FxHashMap::default(),
        }
    }

    fn decide_invariant(&mut self, lit: Lit) -> Decision {
        let (model, rules) = (&self.problem.model, &self.rules);
        let invariant = |property: &Property| if let Claim::Invariant(lit) = property.claim { Some(lit) } else { None };
        let widest = Cone::new(model, rules, self.problem.properties.iter().filter_map(invariant), Paths::Any);
        let cone = Cone::new(model, rules, [lit], Paths::Any).widened(model, &widest, tuning::sat_widening_share());
        self.invariants.take_if(|known| known.cone != cone);
        self.invariants.get_or_insert_with(|| Invariants::new(model, rules, cone)).decide(model, lit)
    }

    /// The normal form of the negated `formula`. The monitors of a wait cannot look ahead, but a counter can.
    pub(super) fn violation(&mut self, formula: Formula) -> Violation {
        let violation = Violation::of(&mut self.formulas, !formula);
        if violation.looks_ahead(&self.formulas) { violation.counted(&mut self.formulas) } else { violation }
    }

    fn decide_kmtl(&mut self, formula: Formula) -> Result<Decision, String> {
        let (model, violation) = (&self.problem.model, self.violation(formula));
        if !self.open.contains_key(&violation) {
            let inquiry = Inquiry::new(self.case(violation.clone())?);
            self.open.insert(violation.clone(), inquiry);
        }
        let conclusion = self.open.get_mut(&violation).expect("the search has begun").run();
        let inquiry = self.open.remove(&violation).expect("the search has begun");
        let (method, case) = (inquiry.describe(&conclusion), inquiry.case);
        let Family { product, cone, .. } = &*case.family;
        let mut statistics =
            vec![("cone_bits", cone.bits(model).count() as u64), ("gates", product.netlist.circuit.size() as u64)];
        statistics.extend(case.abstraction.as_ref().map(|observer| ("deviations", observer.size() as u64)));
        let mut decision = Decision { method, statistics, ..Decision::default() };
        match conclusion.counterexample {
            Some(candidate) => decision.runs = candidate.words(&case.family, model),
            None if !case.question().plan.complete => return Err(NEEDS_SUBSETS.to_owned()),
            None => {
                let impossible_wait = if let Aim::Wait(steps) = conclusion.aim { Some(steps) } else { None };
                (decision.holds, self.proved) = (true, Some(Proof { case, impossible_wait }));
            }
        }
        Ok(decision)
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
                let all_live = case.family.cone.is_all_live(model, &self.rules);
                case.abstraction = Some(Abstraction::new(model, &case.family, 0, all_live));
            }
            return Ok(case);
        };
        self.families.drain(..(self.families.len() + 1).saturating_sub(tuning::families_kept()));
        self.families.push(family.clone());
        let index = index_in(&family).expect("the family was chosen for it");
        Ok(Case::new(family, index))
    }

    /// The question for a plan, in a product of its own.
    pub(super) fn case_apart(&self, plan: Plan) -> Case {
        let model = &self.problem.model;
        let cone = cone_of(model, &self.rules, &self.formulas, &plan);
        Case::new(Rc::new(Family::new(model, &self.rules, &self.formulas, cone, vec![plan])), 0)
    }

    fn shareable_plans(&mut self) -> Vec<(Plan, Cone)> {
        let (Problem { model, properties, .. }, mut plans) = (self.problem, Vec::<(Plan, Cone)>::new());
        for property in properties.iter().filter(|_| tuning::use_shared_products()) {
            let Claim::Kmtl(formula) = property.claim else { continue };
            let violation = self.violation(formula);
            if plans.iter().all(|(known, _)| known.violation != violation)
                && let Ok(plan) = self.plan(violation, false)
                && plan.complete
                && plan.is_shareable(&self.formulas)
            {
                let cone = cone_of(model, &self.rules, &self.formulas, &plan);
                plans.push((plan, cone));
            }
        }
        let widest = plans.iter().map(|entry| entry.1.clone()).reduce(|all, cone| all.union(&cone));
        let Some(widest) = widest else { return plans };
        plans
            .into_iter()
            .map(|(plan, cone)| (plan, cone.widened(model, &widest, tuning::sat_widening_share())))
            .collect()
    }
}

impl Decide for Session<'_> {
    fn decide(&mut self, case: &Property, _: bool) -> Result<Decision, String> {
        let decision = match case.claim {
            Claim::Kmtl(formula) => self.decide_kmtl(formula),
            Claim::Invariant(lit) => Ok(self.decide_invariant(lit)),
            Claim::Ctl(_) => Err("it is CTL".to_owned()),
            Claim::Skipped(_) => unreachable!("skipped properties reach no engine"),
        };
        decision.map_err(|why| format!("the SAT engine cannot decide it: {why}"))
    }

    fn least_delay(&mut self, _: &Property, response: Response) -> Result<Delay, String> {
        let (violation, declined) = (Violation::unanswered(response), "the SAT engine cannot find it");
        let waits_alike =
            |proof: &Proof| Violation { span: None, ..proof.case.question().plan.violation.clone() } == violation;
        let Proof { case, impossible_wait } = match self.proved.take().filter(waits_alike) {
            Some(proof) => proof,
            None if violation.looks_ahead(&self.formulas) => return Err(declined.to_owned()),
            None => {
                Proof { case: Inquiry::new(self.case(violation).map_err(|_| declined)?).case, impossible_wait: None }
            }
        };
        case.question().plan.complete.then(|| least_delay(case, impossible_wait)).ok_or_else(|| declined.to_owned())
    }

    fn forget_cases(&mut self) {
        self.open.clear();
        self.proved = None;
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
