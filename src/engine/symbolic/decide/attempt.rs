//! One attempt at a question: witnesses for some of its K's, a method for the others, and the search of the product.

use super::guidance::Guides;
use super::method::{Judgement, Method};
use super::question::{ProductSearch, Question};
use super::{Answer, Notes};
use crate::engine::symbolic::compiler::{Meanings, Scope};
use crate::engine::symbolic::knowledge::{Form, Knowledge};
use crate::engine::symbolic::system::Components;
use crate::logic::{Formula, Occurrences};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

/// What the attempts at a question share.
pub(super) struct Context<'k> {
    pub knowledge: &'k mut Knowledge,
    pub question: Question,
    pub negation: Formula,
    /// The outermost K's of agents without perfect recall, which no method has a say in.
    pub memoryless: &'k [Formula],
    /// The most subsets that an `index` observer has had.
    pub subsets: &'k mut u64,
    pub guides: &'k mut Guides,
}

pub(super) struct MethodAttempt {
    method: Box<dyn Method>,
    /// The K's that get a witness, and the form of their bodies.
    witnessed: Vec<Formula>,
    form: Form,
    share: f64,
    meanings: Option<Meanings>,
    search: Option<Box<dyn ProductSearch>>,
}

impl MethodAttempt {
    pub fn new(method: Box<dyn Method>, witnessed: &[(Formula, Occurrences)], form: Form, share: f64) -> Self {
        let witnessed = witnessed.iter().map(|entry| entry.0).collect();
        MethodAttempt { method, witnessed, form, share, meanings: None, search: None }
    }

    fn prepare(&self, context: &mut Context, mut meanings: Meanings) -> Box<dyn ProductSearch> {
        let (knowledge, negation) = (&mut *context.knowledge, context.negation);
        meanings.extend(knowledge.exact(context.memoryless));
        let mut until_violation = Components::default();
        for (number, &k) in self.witnessed.iter().enumerate() {
            let witness = knowledge.witness(k, self.form, number);
            meanings.insert(!k, witness.doubt.clone());
            // A twin that the violation needs must be following on the whole way there.
            let formulas = &knowledge.compiler.formulas;
            if formulas.eventual(negation).is_some_and(|violation| formulas.requires(violation, !k)) {
                until_violation = until_violation.union(&witness.following);
            }
        }
        let pin = knowledge.pin(negation);
        meanings.values_mut().for_each(|meaning| meaning.components = meaning.components.union(&pin));
        let scope = Scope::new(&knowledge.compiler.formulas, negation, meanings);
        context.question.search(&mut knowledge.compiler, scope, &until_violation)
    }

    fn notes(&self, context: &mut Context) -> Notes {
        let witness = |(&k, number)| context.knowledge.witness(k, self.form, number);
        let mut notes = Notes { witnesses: self.witnessed.iter().zip(0..).map(witness).collect(), ..Notes::default() };
        match (self.witnessed.len(), self.form) {
            (0, _) => {}
            (_, Form::Chained) => notes.method("chain of witness runs"),
            (1, _) => notes.method("witness run"),
            (count, _) => notes.method(format!("{count} witness runs")),
        }
        self.method.note(&mut notes);
        if !context.knowledge.pin(context.negation).is_empty() {
            notes.method("bystanders pinned");
        }
        if !context.memoryless.is_empty() {
            notes.method("quantification over states");
        }
        if self.form != Form::Chained {
            context.knowledge.nested_by.describe().for_each(|method| notes.method(method));
        }
        if matches!(context.question, Question::Wait(..)) {
            notes.method("longest wait");
        }
        notes
    }
}

impl Attempt<Context<'_>> for MethodAttempt {
    type Answer = Answer;

    fn name(&self) -> String {
        let mut notes = Notes::default();
        notes.methods.extend((!self.witnessed.is_empty()).then(|| "witness run".to_owned()));
        self.method.note(&mut notes);
        notes.describe()
    }

    fn share(&self, context: &Context) -> f64 {
        if tuning::use_method_turns() { self.share * self.method.prospect(context) } else { 1.0 }
    }

    fn resume(&mut self, context: &mut Context) -> Turn<Self::Answer> {
        loop {
            if self.search.is_none() {
                if self.meanings.is_none() {
                    self.meanings = self.method.meanings(context);
                }
                let Some(meanings) = self.meanings.clone() else { return Turn::Withdrawn };
                self.search = Some(self.prepare(context, meanings));
            }
            let finding = self.search.as_mut().expect("it was just prepared").run();
            (self.meanings, self.search) = (None, None);
            match self.method.judge(finding.value) {
                Judgement::Exact => return Turn::Answer(Answer { finding, notes: self.notes(context) }),
                Judgement::Refined => {}
                Judgement::Inconclusive => return Turn::Withdrawn,
            }
        }
    }
}
