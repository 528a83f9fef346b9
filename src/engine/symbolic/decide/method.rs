//! The methods for the outermost K's of a question, and when what they find is exact.

use std::rc::Rc;

use super::Notes;
use super::attempt::Context;
use super::question::WORST;

use crate::engine::symbolic::compiler::Meanings;
use crate::engine::symbolic::knowledge::{
    Antichain, BodySystem, Brackets, Form, Knowledge, Observers, Recollections, Variant,
};
use crate::engine::symbolic::system::Components;
use crate::logic::{Formula, Occurrences};
use crate::model::Lit;
use crate::tuning;

pub(super) enum Judgement {
    Exact,
    /// The method has other meanings to try.
    Refined,
    Inconclusive,
}

pub(super) trait Method {
    /// The meanings to try next, unless the method does not apply after all. It may be interrupted.
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings>;

    /// What to make of the `value` of the question under those meanings.
    fn judge(&mut self, value: u64) -> Judgement;

    /// A factor on the method's share of the effort, from how it has fared so far.
    fn prospect(&self, _context: &Context) -> f64 {
        1.0
    }

    fn note(&self, _notes: &mut Notes) {}
}

/// The method for a question whose K's all have witness runs.
#[derive(Default)]
pub(super) struct ByWitnesses {
    /// The K's whose bodies have first to be proved stable.
    pub unproved: Vec<(Formula, Occurrences)>,
}

impl Method for ByWitnesses {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        let bodies = bodies(context.knowledge, &self.unproved, Form::Plain);
        bodies.iter().all(|body| body.prove_stable()).then(Meanings::default)
    }

    fn judge(&mut self, _: u64) -> Judgement {
        Judgement::Exact
    }
}

fn bodies(knowledge: &mut Knowledge, knows: &[(Formula, Occurrences)], form: Form) -> Vec<Rc<BodySystem>> {
    knows.iter().map(|entry| knowledge.body(entry.0, form)).collect()
}

/// Each occurrence gets the side of the bracket that its polarity calls for, which bounds the value from one side.
pub(super) struct ByBracket {
    knows: Vec<(Formula, Occurrences)>,
    brackets: Brackets,
    /// The present reading under-approximates the negated property. The other one over-approximates it.
    surely: bool,
    /// What the other reading found, if it came first.
    other: Option<u64>,
}

impl ByBracket {
    /// Starts with the reading that needs no simulation, if there is one.
    pub fn new(knows: &[(Formula, Occurrences)]) -> ByBracket {
        let surely = knows.iter().all(|entry| !entry.1.is_needed_false());
        ByBracket { knows: knows.to_vec(), brackets: Brackets::default(), surely, other: None }
    }
}

impl Method for ByBracket {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        let bodies = bodies(context.knowledge, &self.knows, Form::Plain);
        self.brackets.complete(&context.knowledge.body_sets.of(&bodies));
        let mut meanings = Meanings::default();
        for (&(k, occurrences), body) in self.knows.iter().zip(&bodies) {
            meanings.extend(occurrences.is_needed_true().then(|| (k, !self.brackets.doubt(body, !self.surely))));
            meanings.extend(occurrences.is_needed_false().then(|| (!k, self.brackets.doubt(body, self.surely))));
        }
        Some(meanings)
    }

    fn judge(&mut self, value: u64) -> Judgement {
        let extreme = if self.surely { WORST } else { 0 };
        match self.other.replace(value) {
            other if value == extreme || other == Some(value) => Judgement::Exact,
            Some(_) => Judgement::Inconclusive,
            None => {
                self.surely = !self.surely;
                Judgement::Refined
            }
        }
    }

    fn note(&self, notes: &mut Notes) {
        notes.method(format!("bracket ({} BDD nodes)", self.brackets.nodes()));
    }
}

/// Each K is simply false, once it is proved that its agent never knows.
pub(super) struct ByAntichains {
    knows: Vec<(Formula, Occurrences)>,
    antichains: Option<Vec<Antichain>>,
}

impl ByAntichains {
    pub fn new(knows: &[(Formula, Occurrences)]) -> ByAntichains {
        ByAntichains { knows: knows.to_vec(), antichains: None }
    }

    fn size(&self) -> usize {
        self.antichains.iter().flatten().map(Antichain::size).sum()
    }
}

impl Method for ByAntichains {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        let knowledge = &mut *context.knowledge;
        let bodies = bodies(knowledge, &self.knows, Form::Plain);
        let pin = knowledge.pin(context.negation);
        let antichain = |family| Antichain::new(family, &mut knowledge.compiler.systems, &pin);
        let body_sets = knowledge.body_sets.of(&bodies);
        self.antichains
            .get_or_insert_with(|| body_sets.iter().map(antichain).collect())
            .iter_mut()
            .all(Antichain::never_knows)
            .then_some(())?;
        let signs = self.knows.iter().flat_map(|entry| [(entry.0, Lit::FALSE), (!entry.0, Lit::TRUE)]);
        Some(signs.map(|(k, value)| (k, knowledge.compiler.testers.atom(value))).collect())
    }

    fn judge(&mut self, _: u64) -> Judgement {
        Judgement::Exact
    }

    fn prospect(&self, context: &Context) -> f64 {
        let due = *context.subsets >= tuning::antichain_from_subsets() as u64;
        f64::from(due)
            * if self.size() < tuning::antichain_expansions() {
                tuning::antichain_share()
            } else {
                tuning::unlikely_method_share()
            }
    }

    fn note(&self, notes: &mut Notes) {
        notes.method(format!("antichain ({} subsets)", self.size()));
    }
}

/// Exact meanings without an observer, where the state and the time determine all that an agent has seen.
pub(super) struct ByRecollection {
    knows: Vec<(Formula, Occurrences)>,
    recollections: Recollections,
}

impl ByRecollection {
    pub fn new(knows: &[(Formula, Occurrences)]) -> ByRecollection {
        ByRecollection { knows: knows.to_vec(), recollections: Recollections::default() }
    }
}

impl Method for ByRecollection {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        let doubts = self.recollections.doubts(&bodies(context.knowledge, &self.knows, Form::Plain))?;
        Some(self.knows.iter().zip(doubts).flat_map(|(&(k, _), doubt)| [(k, !doubt.clone()), (!k, doubt)]).collect())
    }

    fn judge(&mut self, _: u64) -> Judgement {
        Judgement::Exact
    }

    fn prospect(&self, _: &Context) -> f64 {
        self.recollections.prospect()
    }

    fn note(&self, notes: &mut Notes) {
        notes.method(format!("recollection ({} moments)", self.recollections.moments()));
    }
}

/// Observers, explored ever further. Unexplored steps are blocked, so a counterexample is real at any stage.
pub(super) struct ByObservers {
    knows: Vec<(Formula, Occurrences)>,
    variant: Variant,
    guided: bool,
    /// Fixes some frozen variables that the agents see, or is empty.
    sample: Components,
    observers: Option<Observers>,
    limit: usize,
    complete: bool,
}

impl ByObservers {
    pub fn new(knows: &[(Formula, Occurrences)], variant: Variant, guided: bool) -> ByObservers {
        let limit = if tuning::use_early_stop() { tuning::observer_first_stop() } else { usize::MAX };
        ByObservers {
            knows: knows.to_vec(),
            variant,
            guided,
            sample: Components::default(),
            observers: None,
            limit,
            complete: false,
        }
    }

    /// The same for the words of a `sample` alone.
    pub fn within(self, sample: Components) -> ByObservers {
        ByObservers { sample, ..self }
    }

    /// The number of the observers' estimates or bits, and that of their groups.
    fn size(&self) -> (u64, u64) {
        self.observers.as_ref().map_or((0, 0), |observers| (observers.size(), observers.groups() as u64))
    }
}

impl Method for ByObservers {
    fn meanings(&mut self, context: &mut Context) -> Option<Meanings> {
        if self.variant == Variant::Index {
            *context.subsets = self.size().0.max(*context.subsets);
        }
        let knowledge = &mut *context.knowledge;
        let grouped = tuning::use_groups() && self.variant != Variant::Subsuming;
        let bodies = bodies(knowledge, &self.knows, if grouped { Form::Distributed } else { Form::Plain });
        if self.observers.is_none() {
            let body_sets = knowledge.body_sets.of(&bodies);
            let knows: Vec<_> = self.knows.iter().map(|entry| entry.0).zip(bodies.iter().cloned()).collect();
            let mut guide = |reads: &Components| context.guides.guide(knowledge, context.negation, reads, &knows);
            let guide = self.guided.then_some(&mut guide as _);
            self.observers = Observers::new(&body_sets, self.variant, guide, &self.sample);
        }
        let observers = self.observers.as_mut()?;
        self.complete = observers.explore(self.limit);
        let doubts = self.knows.iter().zip(&bodies).map(|(entry, body)| (entry.0, observers.doubt(body)));
        Some(doubts.flat_map(|(k, doubt)| [(k, !doubt.clone()), (!k, doubt)]).collect())
    }

    fn judge(&mut self, value: u64) -> Judgement {
        if self.complete || value == WORST {
            return Judgement::Exact;
        }
        self.limit = self.limit.saturating_mul(tuning::observer_stop_growth());
        Judgement::Refined
    }

    fn prospect(&self, context: &Context) -> f64 {
        let (size, groups) = self.size();
        let needed = *context.subsets >= tuning::antichain_from_subsets() as u64;
        match self.variant {
            Variant::Subsuming if !needed => 0.0,
            // The subsets have proved to be far more than the states.
            Variant::Bits if size > 0 && *context.subsets > tuning::subsets_per_bit() * size => {
                tuning::likely_bits_factor()
            }
            Variant::Bits => 1.0,
            Variant::Local | Variant::Relation if self.complete => 1.0 / tuning::unlikely_method_share(),
            _ if size > tuning::many_subsets() * groups => tuning::unlikely_method_share(),
            _ => 1.0,
        }
    }

    fn note(&self, notes: &mut Notes) {
        let (size, groups) = self.size();
        let grouped = format!(" in {groups} groups");
        let remarks = [
            (groups > 1, grouped.as_str()),
            (self.variant == Variant::Subsuming, ", subsumption"),
            (self.guided, ", guided"),
            (self.observers.as_ref().is_some_and(Observers::is_pruned), ", pruned"),
            (!self.complete, ", stopped early"),
        ];
        let remarks: String = remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
        notes.method(format!("{} observer ({size} {}{remarks})", self.variant.name(), self.variant.unit()));
        notes.statistics.push((if self.variant == Variant::Bits { "observer_bits" } else { "subsets" }, size));
    }
}
