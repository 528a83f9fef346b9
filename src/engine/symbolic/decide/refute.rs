//! Breaks a property into questions, and avoids counting up to its large bounds.

use super::question::{Finding, Question};
use super::{Miniature, Notes, race};
use crate::budget;
use crate::engine::symbolic::knowledge::Knowledge;
use crate::engine::symbolic::system::Trace;
use crate::logic::{Formula, Formulas, Node, Response};
use crate::tuning;

/// A formula as a response with its deadline, and a rest.
type Reading = Option<(Response, u64, Formula)>;

pub(super) struct Refuter<'k> {
    knowledge: &'k mut Knowledge,
    may_stay_open: bool,
    pub notes: Notes,
    pub miniatures: Vec<Miniature>,
}

impl<'k> Refuter<'k> {
    pub fn new(knowledge: &'k mut Knowledge, may_stay_open: bool) -> Self {
        Refuter { knowledge, may_stay_open, notes: Notes::default(), miniatures: Vec::new() }
    }

    fn formulas(&mut self) -> &mut Formulas {
        &mut self.knowledge.compiler.formulas
    }

    fn answer(&mut self, question: Question) -> Option<Trace> {
        let (finding, notes) = race::answer(self.knowledge, question);
        self.notes.append(notes);
        finding.trace
    }

    /// A word that violates `formula`, if there is one.
    pub fn refute(&mut self, formula: Formula) -> Option<Trace> {
        if let Some(parts) = self.parts(formula).filter(|_| tuning::use_splitting()) {
            return parts.into_iter().find_map(|part| self.refute(part));
        }
        let Some(limit) = self.exceeded_limit(formula) else { return self.refute_exactly(formula, None) };
        let reading = self.formulas().as_response(formula, limit);
        let is_small = |f: Formula| self.exceeded_limit(f).is_none();
        if tuning::use_cut_bounds()
            && !reading.is_some_and(|(response, ..)| is_small(response.trigger) && is_small(response.goal))
            && let Some(answer) = self.refute_by_cuts(formula, reading, (limit / tuning::bound_cut_growth()).max(1))
        {
            return answer;
        }
        self.refute_exactly(formula, reading)
    }

    /// The limit for large bounds, if `formula` has one.
    fn exceeded_limit(&self, formula: Formula) -> Option<u64> {
        Some(tuning::large_bound()).filter(|&limit| {
            tuning::use_longest_wait() && self.knowledge.compiler.formulas.largest_bound(formula) > limit
        })
    }

    /// Conjuncts with a future or a large bound are checked one by one, the others together.
    fn parts(&mut self, formula: Formula) -> Option<Vec<Formula>> {
        let large = self.exceeded_limit(formula).is_some();
        let conjuncts = match self.formulas().eventual(!formula).filter(|_| large) {
            Some(body) => self.formulas().conjuncts(!body).into_iter().map(|f| self.formulas().always(f)).collect(),
            None => self.formulas().conjuncts(formula),
        };
        let future = self.formulas().containing(formula, |node| matches!(node, Node::Until(..)));
        let (alone, plain): (Vec<_>, Vec<_>) =
            conjuncts.iter().partition(|&&f| large || future.contains(&f.positive()));
        (conjuncts.len() > 1 && !alone.is_empty()).then(|| {
            let together = plain.into_iter().fold(Formula::TRUE, |all, f| self.formulas().and(all, f));
            [together].into_iter().chain(alone).filter(|&f| f != Formula::TRUE).collect()
        })
    }

    fn refute_exactly(&mut self, formula: Formula, reading: Reading) -> Option<Trace> {
        let Some((response, deadline, rest)) = reading else {
            return self.answer(Question::Violation(formula));
        };
        let late = self.answer(Question::Wait(response, Some(deadline)));
        late.or_else(|| (rest != Formula::TRUE).then(|| self.refute(rest)).flatten())
    }

    /// Tries versions with bounds up to an ever larger `limit`. If a weaker one fails, so does `formula`; if a
    /// stronger one holds, so does `formula`. Returns the answer, if that gives it.
    fn refute_by_cuts(&mut self, formula: Formula, reading: Reading, mut limit: u64) -> Option<Option<Trace>> {
        let (largest, start) = (self.formulas().largest_bound(formula), budget::spent());
        let mut tried = vec![formula];
        while limit < largest {
            let (weaker, stronger) = (self.formulas().weaken(formula, limit), !self.formulas().weaken(!formula, limit));
            for (version, decides_if_failing) in [(weaker, true), (stronger, false)] {
                if !tried.contains(&version) {
                    tried.push(version);
                    let (Finding { trace, .. }, notes) = race::answer(self.knowledge, Question::Violation(version));
                    if trace.is_some() == decides_if_failing {
                        self.notes.method(format!("bounds cut to {limit} or lifted"));
                        self.notes.append(notes);
                        return Some(trace);
                    }
                }
            }
            if self.may_stay_open
                && tuning::use_pumping()
                && limit == tuning::large_bound()
                && largest > tuning::pumped_from_bound()
            {
                let (miniature, mut gaps) = self.formulas().miniature(formula);
                if let (Finding { trace: Some(trace), .. }, notes) =
                    race::answer(self.knowledge, Question::Violation(miniature))
                {
                    // Operators that are nested may have to be waited out one after the other.
                    gaps.reverse();
                    gaps.extend(gaps.first().and_then(|gap| gap.checked_mul(tuning::pumped_nesting())));
                    let witnesses = notes.witness_runs(&trace);
                    self.miniatures.push(Miniature { runs: [trace].into_iter().chain(witnesses).collect(), gaps });
                    return Some(None);
                }
            }
            // Reachability often takes a counter in few steps, so the formula itself gets a turn too.
            if limit >= tuning::large_bound()
                && let Some(answer) = budget::attempt(budget::spent() - start, || self.refute_exactly(formula, reading))
            {
                return Some(answer);
            }
            limit = limit.saturating_mul(tuning::bound_cut_growth());
        }
        None
    }
}
