//! One thread's work on one model, and what its properties share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::delay::least_delay;
use super::goals::RunShape;
use super::instance::Instance;
use super::invariant::Invariants;
use super::leak::Abstraction;
use super::shared::{SharedProduct, cone_of};
use super::violation::ViolationSearch;
use crate::budget;
use crate::engine::{Decide, Decision, Delay};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Formulas, Property, Response};
use crate::model::{AgentId, Lit};
use crate::product::twin::{Facts, NEEDS_SUBSETS, TwinPlan};
use crate::product::violation::Violation;
use crate::product::{Cone, Paths, Rules};
use crate::sat::Unroller;
use crate::tuning;

pub(crate) struct Session<'p> {
    pub(super) problem: &'p Problem,
    /// The problem's formulas, and those that have been made from them.
    pub(super) formulas: Rc<Formulas>,
    pub(super) rules: Rules,
    invariants: Option<Invariants>,
    /// The plans of all cases that can share a product, each with the cone of that product.
    shareable: Option<Vec<(TwinPlan, Cone)>>,
    /// Most recently used last.
    products: Vec<Rc<SharedProduct>>,
    /// The searches that have been interrupted.
    open: FxHashMap<Violation, ViolationSearch>,
    /// The last violation that no word has. A least delay goes on from its proof.
    proved: Option<Proof>,
    starts_alike: FxHashMap<AgentId, bool>,
    /// Whether each body that was tried is stable, or `None` if a brief try did not tell.
    stable: FxHashMap<Formula, Option<bool>>,
}

struct Proof {
    instance: Instance,
    /// A number of steps for which no run waits, if the proof shows one.
    impossible_wait: Option<u64>,
}

/// Answers what a plan asks about the model. A question that takes a search gets a no, unless this is `thorough`.
struct ModelFacts<'s, 'p> {
    session: &'s mut Session<'p>,
    thorough: bool,
}

impl<'p> Session<'p> {
    pub fn new(problem: &'p Problem) -> Session<'p> {
        Session {
            problem,
            formulas: Rc::new(problem.formulas.clone()),
            rules: Rules::of(&problem.model),
            invariants: None,
            shareable: None,
            products: Vec::new(),
            open: FxHashMap::default(),
            proved: None,
            starts_alike: FxHashMap::default(),
            stable: FxHashMap::default(),
        }
    }

    /// A plan under construction holds the formulas as they were. They are copied only if they grow meanwhile.
    pub(super) fn formulas_mut(&mut self) -> &mut Formulas {
        Rc::make_mut(&mut self.formulas)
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
        let violation = Violation::of(self.formulas_mut(), !formula);
        if violation.looks_ahead(&self.formulas) { violation.counted(self.formulas_mut()) } else { violation }
    }

    fn decide_kmtl(&mut self, formula: Formula) -> Result<Decision, String> {
        let (model, violation) = (&self.problem.model, self.violation(formula));
        if !self.open.contains_key(&violation) {
            let search = ViolationSearch::new(self.instance(violation.clone())?);
            self.open.insert(violation.clone(), search);
        }
        let conclusion = self.open.get_mut(&violation).expect("the search has begun").run();
        let search = self.open.remove(&violation).expect("the search has begun");
        let (method, instance) = (search.describe(&conclusion), search.instance);
        let SharedProduct { product, cone, .. } = &*instance.shared;
        let mut statistics =
            vec![("cone_bits", cone.bits(model).count() as u64), ("gates", product.netlist.circuit.size() as u64)];
        statistics.extend(instance.abstraction.as_ref().map(|observer| ("deviations", observer.size() as u64)));
        let mut decision = Decision { method, statistics, ..Decision::default() };
        match conclusion.counterexample {
            Some(candidate) => decision.runs = candidate.words(&instance.shared, model),
            None if !instance.query().plan.complete => {
                let gains = self.settle_stability(&instance.query().plan);
                return if gains { self.decide_kmtl(formula) } else { Err(NEEDS_SUBSETS.to_owned()) };
            }
            None => {
                let impossible_wait = if let RunShape::Wait(steps) = conclusion.shape { Some(steps) } else { None };
                (decision.holds, self.proved) = (true, Some(Proof { instance, impossible_wait }));
            }
        }
        Ok(decision)
    }

    /// Whether no word makes `body` true at one position and false at the next.
    fn never_turns(&mut self, body: Formula) -> bool {
        let was = self.formulas_mut().yesterday(body);
        let trigger = self.formulas_mut().and(was, !body);
        let turns = Violation { always: vec![], recurring: vec![], trigger, wait: Formula::TRUE, span: Some(0) };
        let plan = self.plan(turns, false).expect("the body has no K");
        ViolationSearch::new(self.instance_apart(plan)).run().counterexample.is_none()
    }

    /// Tests the bodies in `plan` whose stability is open, whatever that takes, and says whether one has proved stable.
    fn settle_stability(&mut self, plan: &TwinPlan) -> bool {
        let parts: Vec<Formula> = plan.witnesses.iter().flat_map(|one| self.formulas.subformulas(one.body)).collect();
        parts.into_iter().flat_map(|part| [part, !part]).any(|body| {
            self.stable.get(&body) == Some(&None) && {
                let is_stable = self.never_turns(body);
                self.stable.insert(body, Some(is_stable));
                is_stable
            }
        })
    }

    pub(super) fn plan(&mut self, violation: Violation, thorough: bool) -> Result<TwinPlan, String> {
        let waits = self.formulas_mut().always(violation.wait);
        let root = self.formulas_mut().and_as_written(violation.trigger, waits);
        let (model, formulas) = (&self.problem.model, self.formulas.clone());
        TwinPlan::new(model, &formulas, violation, root, &mut ModelFacts { session: self, thorough })
    }

    /// The query for a violation, in a product that it shares with other cases if it can.
    fn instance(&mut self, violation: Violation) -> Result<Instance, String> {
        let model = &self.problem.model;
        if self.shareable.is_none() {
            self.shareable = Some(self.shareable_plans());
        }
        let index_in =
            |shared: &SharedProduct| shared.product.queries.iter().position(|one| one.plan.violation == violation);
        let shareable = self.shareable.as_deref().unwrap_or_default();
        let shared = if let Some(known) = self.products.iter().position(|shared| index_in(shared).is_some()) {
            self.products.remove(known)
        } else if let Some((plan, cone)) = shareable.iter().find(|(plan, _)| plan.violation == violation) {
            let alike = shareable.iter().filter(|other| other.1 == *cone && other.0.shape() == plan.shape());
            let plans = alike.map(|other| other.0.clone()).collect();
            Rc::new(SharedProduct::new(model, &self.rules, &self.formulas, cone.clone(), plans))
        } else {
            let plan = self.plan(violation, true)?;
            let mut instance = self.instance_apart(plan);
            if !instance.query().plan.claims.is_empty() {
                if !(instance.query().finite && tuning::use_deviations()) {
                    return Err(NEEDS_SUBSETS.to_owned());
                }
                let all_live = instance.shared.cone.is_all_live(model, &self.rules);
                instance.abstraction = Some(Abstraction::new(model, &instance.shared, 0, all_live));
            }
            return Ok(instance);
        };
        self.products.drain(..(self.products.len() + 1).saturating_sub(tuning::sat_products_kept()));
        self.products.push(shared.clone());
        let index = index_in(&shared).expect("the product was chosen for it");
        Ok(Instance::new(shared, index))
    }

    /// The query for a plan, in a product of its own.
    pub(super) fn instance_apart(&self, plan: TwinPlan) -> Instance {
        let model = &self.problem.model;
        let cone = cone_of(model, &self.rules, &self.formulas, &plan);
        Instance::new(Rc::new(SharedProduct::new(model, &self.rules, &self.formulas, cone, vec![plan])), 0)
    }

    fn shareable_plans(&mut self) -> Vec<(TwinPlan, Cone)> {
        let (Problem { model, properties, .. }, mut plans) = (self.problem, Vec::<(TwinPlan, Cone)>::new());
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
            |proof: &Proof| Violation { span: None, ..proof.instance.query().plan.violation.clone() } == violation;
        let Proof { instance, impossible_wait } = match self.proved.take().filter(waits_alike) {
            Some(proof) => proof,
            None if violation.looks_ahead(&self.formulas) => return Err(declined.to_owned()),
            None => Proof {
                instance: ViolationSearch::new(self.instance(violation).map_err(|_| declined)?).instance,
                impossible_wait: None,
            },
        };
        instance
            .query()
            .plan
            .complete
            .then(|| least_delay(instance, impossible_wait))
            .ok_or_else(|| declined.to_owned())
    }

    fn forget_cases(&mut self) {
        self.open.clear();
        self.proved = None;
    }
}

impl Facts for ModelFacts<'_, '_> {
    fn is_stable(&mut self, body: Formula) -> bool {
        if !self.thorough {
            return false;
        }
        let session = &mut *self.session;
        if !session.stable.contains_key(&body) {
            let found = budget::attempt(tuning::stability_effort(), || session.never_turns(body));
            session.stable.insert(body, found);
        }
        session.stable[&body] == Some(true)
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
