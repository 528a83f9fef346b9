//! The meanings that a K operator can be given: an observer, a witness run, a bracket, a recollection, or, once a
//! game has been won, plain falsehood.

mod antichain;
mod bits;
mod body;
mod body_set;
mod bracket;
mod bystanders;
mod copies;
mod estimator;
mod exact;
mod frontier;
mod game;
mod groups;
mod guide;
mod index;
mod local;
mod observation;
mod observer;
mod recollection;
mod silent;
mod simulation;
mod twin;
mod witness;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use antichain::Antichain;
pub(crate) use body::BodySystem;
pub(crate) use body_set::BodySets;
pub(crate) use bracket::Brackets;
pub(crate) use copies::{Copies, CopyId};
pub(crate) use exact::Exact;
pub(crate) use game::Game;
pub(crate) use guide::Guide;
pub(crate) use observation::Observation;
pub(crate) use observer::{Observers, Variant};
pub(crate) use recollection::Recollections;
pub(crate) use witness::Witness;

use super::compiler::{Compiler, Meanings, Scope};
use super::memoryless::Memoryless;
use super::modes::LastTwin;
use super::system::Components;
use super::temporal::Compiled;
use crate::bdd::encoding::Encoding;
use crate::logic::{Formula, Node, Occurrences, WitnessFit};
use crate::model::{AgentId, Recall};
use crate::schedule::Scheduler;
use crate::tuning;

/// The scheduler for a race between methods for knowledge.
pub(crate) fn method_scheduler(question: &'static str) -> Scheduler {
    let effort = if tuning::use_method_turns() {
        tuning::method_first_efforts() * tuning::search_first_effort()
    } else {
        u64::MAX
    };
    Scheduler::new(question, effort, tuning::method_growth())
}

/// The systems that the body of a K can be given. All make the K true at the same positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Plain,
    /// Past operators are distributed over independent groups, so as not to tie them together.
    Distributed,
    /// The K's inside have witness runs where those are exact. The body is then false where a run *and some
    /// witnesses* falsify it, and a copy of that system is a chain of runs.
    Chained,
}

/// What has been built for the K's of some cases on one cone, whichever method decides it.
pub(crate) struct Knowledge {
    pub compiler: Compiler,
    pub body_sets: BodySets,
    pub last_twin: LastTwin,
    observations: FxHashMap<AgentId, Rc<Observation>>,
    memoryless: Memoryless,
    bodies: FxHashMap<(Formula, Form), Rc<BodySystem>>,
    /// By K, form and number.
    witnesses: FxHashMap<(Formula, Form, usize), Rc<Witness>>,
    /// By negated property.
    pins: FxHashMap<Formula, Components>,
    /// The exact meanings of the Boolean connectives in bodies that have no temporal operator outside their K's.
    connectives: Meanings,
    /// The exact meanings of K's that are inside others or have no memory, and the races for those that are still open.
    nested: Meanings,
    races: FxHashMap<Vec<Formula>, Rc<RefCell<Exact>>>,
    /// How those were found.
    pub nested_by: exact::Tally,
}

impl Knowledge {
    pub fn new(compiler: Compiler, copies: Copies, last_twin: LastTwin) -> Knowledge {
        let (observations, memoryless, bodies, witnesses, nested, races, nested_by) = Default::default();
        let (body_sets, pins, connectives) = (BodySets::new(copies), FxHashMap::default(), Meanings::default());
        Knowledge {
            compiler,
            body_sets,
            last_twin,
            observations,
            memoryless,
            bodies,
            witnesses,
            pins,
            connectives,
            nested,
            races,
            nested_by,
        }
    }

    /// Encodes the atoms among `nodes`, and what the agents of their K's observe.
    pub fn admit(&mut self, encoding: &mut Encoding, nodes: &[Node]) {
        let mut atoms = Vec::new();
        for &node in nodes {
            match node {
                Node::Atom(lit) => atoms.push(lit),
                Node::Knows(agent, _) if !self.observations.contains_key(&agent) => {
                    self.memoryless.add(encoding, agent);
                    let observation = Observation::of(encoding, agent, &self.compiler.systems.model);
                    self.observations.insert(agent, Rc::new(observation));
                }
                _ => {}
            }
        }
        self.compiler.testers.atoms.extend(atoms.iter().copied().zip(encoding.lits(&atoms)));
    }

    fn parts(&self, knows: Formula) -> (AgentId, Formula) {
        let Node::Knows(agent, body) = self.compiler.formulas.node(knows) else { unreachable!("only a K has a body") };
        (agent, body)
    }

    pub fn observation(&self, knows: Formula) -> &Rc<Observation> {
        &self.observations[&self.parts(knows).0]
    }

    /// Whether the agent of `knows` has perfect recall. If not, the K has only its [exact](Knowledge::exact) meaning.
    pub fn recalls(&self, knows: Formula) -> bool {
        !self.memoryless.covers(self.parts(knows).0)
    }

    /// Whether `knows` has a K inside it.
    pub fn is_nested(&self, knows: Formula) -> bool {
        !self.compiler.formulas.outermost_knowledge(self.parts(knows).1).is_empty()
    }

    pub fn body(&mut self, knows: Formula, form: Form) -> Rc<BodySystem> {
        if let Some(known) = self.bodies.get(&(knows, form)) {
            return known.clone();
        }
        let body = self.build(knows, form).map_or_else(|| self.body(knows, Form::Plain), Rc::new);
        self.bodies.insert((knows, form), body.clone());
        body
    }

    /// The body of `knows`, unless this `form` comes to the same as the plain one.
    fn build(&mut self, knows: Formula, form: Form) -> Option<BodySystem> {
        let ((agent, body), observation) = (self.parts(knows), self.observation(knows).clone());
        if form != Form::Chained
            && let Some(holds) = self.combination(body)
        {
            return (form == Form::Plain).then(|| self.body_system(agent, holds));
        }
        let Compiler { formulas, systems, .. } = &self.compiler;
        let inner = formulas.outermost_knowledge(!body);
        let has_since = || formulas.subformulas(body).into_iter().any(|f| matches!(formulas.node(f), Node::Since(..)));
        let (mut groups, mut witnessed) = (Vec::new(), Vec::new());
        match form {
            Form::Distributed if observation.recall == Recall::Sync && has_since() => {
                groups = groups::complements(&systems.model, agent, &observation);
            }
            Form::Chained if inner.len() <= tuning::few_witnesses() => {
                witnessed.extend(inner.iter().filter(|(k, seen)| self.admits_witness(*k, *seen, form)).map(|k| k.0));
            }
            _ => {}
        }
        if form != Form::Plain && groups.is_empty() && witnessed.is_empty() {
            return None;
        }
        let others: Vec<Formula> = inner.iter().map(|entry| entry.0).filter(|k| !witnessed.contains(k)).collect();
        let mut meanings = self.exact(&others);
        let witnesses: Vec<_> =
            witnessed.iter().enumerate().map(|(number, &k)| self.witness(k, form, number)).collect();
        meanings.extend(witnessed.iter().zip(&witnesses).map(|(&k, witness)| (!k, witness.doubt.clone())));
        let mut scope = Scope::new(&self.compiler.formulas, !body, meanings);
        let holds = !self.compiler.test_by_groups(!body, &mut scope, &groups);
        // Under perfect recall, knowledge of what is stable is stable.
        let inherits = witnessed == [body] && witnesses[0].body.is_stable();
        Some(self.body_system(agent, holds).with_witnesses(witnesses, inherits))
    }

    fn body_system(&mut self, agent: AgentId, holds: Compiled) -> BodySystem {
        let systems = &mut self.compiler.systems;
        let system = systems.of(&holds.components);
        let live = if holds.components.only_monitor() { systems.of_model().live() } else { system.live() };
        BodySystem::new(agent, self.observations[&agent].clone(), holds, system, live)
    }

    /// The exact meaning of `formula`, if it is a Boolean combination of atoms and K's. Each connective is translated
    /// once for all bodies: after n public announcements, every body has the n - 1 earlier ones in it.
    fn combination(&mut self, formula: Formula) -> Option<Compiled> {
        let formulas = &self.compiler.formulas;
        let is_open = |f: Formula| {
            matches!(formulas.node(f), Node::And(..) | Node::Xor(..)) && !self.connectives.contains_key(&f)
        };
        let nodes = formulas.down_to(formula, |f| !is_open(f));
        let mut knows = Vec::new();
        for &f in &nodes {
            match formulas.node(f) {
                Node::Knows(..) => knows.push(f),
                Node::Atom(_) | Node::And(..) | Node::Xor(..) => {}
                _ => return None,
            }
        }
        self.exact(&knows);
        let meaning = |this: &Knowledge, f: Formula| {
            let positive = match this.compiler.formulas.node(f) {
                Node::Atom(lit) => this.compiler.testers.atom(lit),
                Node::Knows(..) => this.nested[&f.positive()].clone(),
                _ => this.connectives[&f.positive()].clone(),
            };
            positive.negate_if(f.is_negated())
        };
        for f in nodes {
            let node = self.compiler.formulas.node(f);
            if let Node::And(left, right) | Node::Xor(left, right) = node
                && !self.connectives.contains_key(&f)
            {
                let (left, right) = (meaning(self, left), meaning(self, right));
                let truth = if matches!(node, Node::And(..)) {
                    left.truth.and(&right.truth)
                } else {
                    left.truth.xor(&right.truth)
                };
                self.connectives.insert(f, Compiled { components: left.components.union(&right.components), truth });
            }
        }
        Some(meaning(self, formula))
    }

    /// What confines the real run of a word for `negation` to one behaviour of its [`bystanders`]. It is empty if
    /// there are none.
    pub fn pin(&mut self, negation: Formula) -> Components {
        if let Some(known) = self.pins.get(&negation) {
            return known.clone();
        }
        let Compiler { formulas, systems, testers } = &self.compiler;
        let (mut real, mut recalls) = (Vec::new(), false);
        for f in formulas.outside_knowledge(negation) {
            match formulas.node(f) {
                Node::Atom(lit) => real.push(testers.atom(lit).truth),
                Node::Knows(agent, _) => {
                    real.extend(self.observations[&agent].functions.iter().cloned());
                    recalls |= self.recalls(f);
                }
                _ => {}
            }
        }
        let pin = match tuning::use_bystanders() && recalls {
            true => {
                let atoms = formulas.atoms(negation).into_iter().map(|lit| testers.atom(lit).truth);
                bystanders::pin(&systems.model, real, atoms)
            }
            false => Components::default(),
        };
        self.body_sets.has_bystanders |= !pin.is_empty();
        self.pins.insert(negation, pin.clone());
        pin
    }

    /// Whether a witness is exact for a K with these occurrences in a formula that is to be satisfied.
    pub fn admits_witness(&mut self, knows: Formula, occurrences: Occurrences, form: Form) -> bool {
        self.recalls(knows)
            && !occurrences.is_needed_true()
            && match occurrences.witness_fit() {
                WitnessFit::Always => true,
                WitnessFit::IfStable => self.body(knows, form).is_stable(),
                WitnessFit::Never => false,
            }
    }

    /// Whether all that a witness for this K lacks is a proof of stability, which a brief try has not found.
    pub fn may_admit_witness(&mut self, knows: Formula, occurrences: Occurrences) -> bool {
        self.recalls(knows)
            && !occurrences.is_needed_true()
            && occurrences.witness_fit() == WitnessFit::IfStable
            && self.body(knows, Form::Plain).stability().is_none()
    }

    /// Witnesses in one product need different numbers.
    pub fn witness(&mut self, knows: Formula, form: Form, number: usize) -> Rc<Witness> {
        if let Some(known) = self.witnesses.get(&(knows, form, number)) {
            return known.clone();
        }
        let body = self.body(knows, form);
        let body_set = self.body_sets.of_one(body);
        let witness = Rc::new(Witness::new(&body_set, &self.compiler.systems.model, number));
        self.witnesses.insert((knows, form, number), witness.clone());
        witness
    }

    /// The meanings of both signs of these K's, exact at every position of every word.
    pub fn exact(&mut self, knows: &[Formula]) -> Meanings {
        let form = if tuning::use_groups() { Form::Distributed } else { Form::Plain };
        for &first in knows {
            if self.nested.contains_key(&first) {
                continue;
            }
            if !self.recalls(first) {
                let body = self.body(first, Form::Plain);
                let (graph, model) = (&body.system.graph, &self.compiler.systems.model);
                let known = self.memoryless.knows(body.agent, graph, &body.live, &body.falsifying, model);
                self.nested.extend([(first, known.clone()), (!first, !known)]);
                continue;
            }
            let alike = |k: &Formula| !self.nested.contains_key(k) && self.parts(*k).0 == self.parts(first).0;
            let open: Vec<Formula> = knows.iter().copied().filter(alike).collect();
            let bodies = open.iter().map(|&k| self.body(k, form)).collect();
            let start = || Rc::new(RefCell::new(Exact::new(bodies)));
            let race = self.races.entry(open.clone()).or_insert_with(start).clone();
            let (doubts, tally) = race.borrow_mut().run(&mut self.body_sets);
            self.races.remove(&open);
            self.nested_by.add(tally);
            self.nested.extend(open.iter().zip(doubts).flat_map(|(&k, doubt)| [(k, !doubt.clone()), (!k, doubt)]));
        }
        knows.iter().flat_map(|&k| [k, !k]).map(|k| (k, self.nested[&k].clone())).collect()
    }
}
