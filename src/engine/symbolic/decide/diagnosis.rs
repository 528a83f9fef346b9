//! `G (fault -> F K[a] body)`, where the fault and the body are stable sets of [modes](crate::engine::symbolic::modes).
//!
//! The body is stable, so one witness run serves at all positions, and has falsified it from the start. The real run is
//! only ever in modes that can lead to the fault. So just a few pairs of modes matter, and a lasso ends in one of them.

use std::rc::Rc;

use super::mode_pairs::ModePairs;
use super::question::{Finding, Question, WORST};
use super::{Answer, Notes};
use crate::bdd::{Bdd, Renaming, VarSet};
use crate::engine::symbolic::compiler::{Meanings, Scope};
use crate::engine::symbolic::knowledge::Knowledge;
use crate::engine::symbolic::modes::{ModeTwin, Plant, TwinKey};
use crate::engine::symbolic::system::{Conjuncts, StateLasso};
use crate::logic::{Formula, Interval, Node};
use crate::model::Recall;
use crate::product::violation::Violation;
use crate::schedule::Turn;
use crate::tuning;

/// The search can be interrupted, and goes on where it was.
pub(super) struct ModeSearch {
    key: TwinKey,
    knows: Formula,
    fault: Bdd,
    body: Bdd,
    goal: Goal,
    twin: Option<Rc<ModeTwin>>,
    /// Whether the witness has been tried in its initial modes alone, which is where most failures are.
    has_tried_first_modes: bool,
    pairs: Option<ModePairs>,
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// A word on which the agent never knows.
    Lasso,
    /// As [`Question::Wait`].
    Wait(Option<u64>),
}

impl ModeSearch {
    /// The search, if the question has the right form. Whether the model suits it is found out in its first turn.
    pub fn new(knowledge: &mut Knowledge, question: Question) -> Option<ModeSearch> {
        let formulas = &mut knowledge.compiler.formulas;
        let (violation, goal) = match question {
            _ if !tuning::use_modes() => return None,
            Question::Violation(formula) => {
                let violation = Violation::of(formulas, !formula);
                let goal = violation.span.map_or(Goal::Lasso, |span| Goal::Wait(Some(span)));
                (violation, goal)
            }
            Question::Wait(response, deadline) => (Violation::unanswered(response), Goal::Wait(deadline)),
        };
        let knows = !violation.wait;
        let Node::Knows(agent, body) = formulas.node(knows) else { return None };
        if knows.is_negated() || !knowledge.recalls(knows) || knowledge.observation(knows).recall != Recall::Sync {
            return None;
        }
        // Of a stable condition, `O` says no more than the condition does.
        let now = |formula: Formula| match knowledge.compiler.formulas.node(formula) {
            Node::Since(Formula::TRUE, condition, Interval::ALL) if !formula.is_negated() => condition,
            _ => formula,
        };
        let (fault, body) = (now(violation.trigger), now(body));
        let mut all = |formulas: &[Formula]| formulas.iter().map(|&f| states(knowledge, f)).collect::<Option<Vec<_>>>();
        let (always, recurring) = (all(&violation.always)?, all(&violation.recurring)?);
        let (fault, body) = (states(knowledge, fault)?, states(knowledge, body)?);
        let key = TwinKey { model: knowledge.compiler.systems.model.clone(), agent, always, recurring };
        Some(ModeSearch { key, knows, fault, body, goal, twin: None, has_tried_first_modes: false, pairs: None })
    }

    /// Whether faults have been found to combine so freely that stages are unlikely to pay.
    pub fn has_many_modes(&self) -> bool {
        self.twin.as_ref().is_some_and(|twin| twin.plant.has_many_modes)
    }

    pub fn resume(&mut self, knowledge: &Knowledge) -> Turn<Answer> {
        if self.twin.is_none() {
            self.twin = self.suitable_twin(knowledge);
        }
        let Some(twin) = self.twin.clone() else { return Turn::Withdrawn };
        loop {
            let is_last = self.has_tried_first_modes || self.goal == Goal::Wait(None);
            let pairs =
                self.pairs.get_or_insert_with(|| ModePairs::new(twin.clone(), &self.fault, &self.body, is_last));
            let Finding { value, trace } = match self.goal {
                Goal::Lasso => pairs.lasso(),
                Goal::Wait(deadline) => pairs.wait(deadline),
            };
            if is_last || value == WORST {
                let mut notes = Notes::default();
                notes.method("witness run by modes");
                notes.methods.extend((self.goal != Goal::Lasso).then(|| "longest wait".to_owned()));
                notes.alternative = trace.as_ref().and_then(|trace| self.witness_run(&twin, trace));
                let trace = trace.map(|trace| twin.plant.complete(&trace, &Renaming::from_iter([])));
                return Turn::Answer(Answer { finding: Finding { value, trace }, notes });
            }
            (self.has_tried_first_modes, self.pairs) = (true, None);
        }
    }

    /// The twin, if the fault and the body are stable sets of modes.
    fn suitable_twin(&self, knowledge: &Knowledge) -> Option<Rc<ModeTwin>> {
        let twin = knowledge.last_twin.get(&self.key).or_else(|| self.new_twin(knowledge))?;
        let modes = &twin.plant.modes;
        let is_stable = |set: &&Bdd| {
            set.support().into_iter().all(|var| modes.now.contains(var))
                && modes.post(&set.and(&modes.reachable())).is_within(set)
        };
        [&self.fault, &self.body].iter().all(is_stable).then_some(twin)
    }

    fn new_twin(&self, knowledge: &Knowledge) -> Option<Rc<ModeTwin>> {
        let TwinKey { model, always, recurring, .. } = &self.key;
        let model = model.iter().next().expect("the model is a component");
        let conjuncts = Conjuncts::new(&model.slots, &model.constraints);
        let read: VarSet = [&self.fault, &self.body].into_iter().flat_map(Bdd::support).collect();
        let mut slots = model.slots.iter().filter(|slot| read.contains(slot.now));
        if read.vars().is_empty() || !slots.all(|&slot| conjuncts.sticks(slot).is_some()) {
            return None;
        }
        let observation = knowledge.observation(self.knows);
        let asked = observation.functions.iter().chain(always).chain(recurring).flat_map(Bdd::support).collect();
        let plant = Plant::new(model, &conjuncts, knowledge.compiler.systems.of_model(), &asked);
        let twin = Rc::new(ModeTwin::new(self.key.clone(), plant, observation, &knowledge.body_sets.copies));
        knowledge.last_twin.set(&twin);
        Some(twin)
    }

    /// The copy's run in `trace`, as a word. A lasso of the twin gives one only if the model has no fairness.
    fn witness_run(&self, twin: &ModeTwin, trace: &StateLasso) -> Option<StateLasso> {
        let is_word = self.goal == Goal::Lasso && twin.plant.system.fairness.is_empty();
        is_word.then(|| twin.plant.complete(trace, &twin.copy))
    }
}

/// The states in which `formula` is true, if it speaks of one position only.
fn states(knowledge: &mut Knowledge, formula: Formula) -> Option<Bdd> {
    let compiler = &mut knowledge.compiler;
    let is_boolean = |&f: &Formula| matches!(compiler.formulas.node(f), Node::Atom(_) | Node::And(..) | Node::Xor(..));
    compiler.formulas.subformulas(formula).iter().all(is_boolean).then_some(())?;
    let mut scope = Scope::new(&compiler.formulas, formula, Meanings::default());
    Some(compiler.test(formula, &mut scope).truth)
}
