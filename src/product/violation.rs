//! The normal form of a negated formula, in which waiting needs no counter.
//!
//! `G (p -> F[0,D] q)` is violated by a word on which `p` is followed by `D` steps without `q`. Both the symbolic and
//! the SAT engine look for such a wait directly, so their cost hardly depends on `D`.

use crate::logic::{Formula, Formulas, Interval, Node, Response};
use crate::tuning;

/// `G always & G F recurring & F (trigger & G[0,span] wait)`.
///
/// `always` and `recurring` have neither future operators nor K's. Every formula fits, if only as the trigger at the
/// first position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Violation {
    pub always: Vec<Formula>,
    pub recurring: Vec<Formula>,
    pub trigger: Formula,
    pub wait: Formula,
    /// `None` is for ever.
    pub span: Option<u64>,
}

impl Violation {
    /// The violation of a response without a deadline.
    pub fn unanswered(response: Response) -> Violation {
        Violation { always: vec![], recurring: vec![], trigger: response.trigger, wait: !response.goal, span: None }
    }

    /// The normal form of `negation`. Future operators stay in a wait, or in its trigger, only if the span is large.
    pub fn of(formulas: &mut Formulas, negation: Formula) -> Violation {
        let (mut always, mut recurring, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        for conjunct in formulas.conjuncts(negation) {
            let invariant = formulas.eventual(!conjunct).map(|f| !f);
            match (invariant, invariant.and_then(|f| formulas.eventual(f))) {
                (Some(f), _) if is_plain(formulas, f) => always.push(f),
                (_, Some(f)) if is_plain(formulas, f) => recurring.push(f),
                _ => rest.push(conjunct),
            }
        }
        let first = !formulas.yesterday(Formula::TRUE);
        let (now, mut later) = by_tense(formulas, rest);
        let start = formulas.and(first, now);
        if later.is_empty() {
            later.extend(always.pop().map(|f| formulas.always(f)));
        }
        let eventual = if let [only] = later[..] { formulas.eventual(only) } else { None };
        let conjuncts = match eventual {
            Some(f) if now == Formula::TRUE => formulas.conjuncts(f),
            Some(f) => [formulas.conjuncts(f), vec![formulas.since(Formula::TRUE, start, Interval::ALL)]].concat(),
            None => [later, vec![start]].concat(),
        };

        let (now, later) = by_tense(formulas, conjuncts);
        let is_worth_it = |wait: &Wait| is_large(wait.span) || later.len() == 1 && !formulas.has_future(wait.during);
        let chosen = later.iter().map(|&conjunct| Wait::of(formulas, conjunct)).find(is_worth_it);
        let Wait { whole, after, during, span } = chosen.unwrap_or(Wait::of(formulas, Formula::TRUE));
        let beside = later.into_iter().filter(|&f| f != whole).fold(now, |all, f| formulas.and(all, f));
        let trigger = (0..after).fold(beside, |f, _| formulas.yesterday(f));
        match span {
            Some(0) => {
                Violation { always, recurring, trigger: formulas.and(trigger, during), wait: Formula::TRUE, span }
            }
            _ => Violation { always, recurring, trigger, wait: during, span },
        }
    }

    /// Whether the wait has an end, but one that is too far to count to.
    pub fn has_large_span(&self) -> bool {
        is_large(self.span)
    }

    /// Whether its trigger or its wait has a future operator.
    pub fn looks_ahead(&self, formulas: &Formulas) -> bool {
        formulas.has_future(self.trigger) || formulas.has_future(self.wait)
    }

    /// The same violation with a span of 0. The wait becomes a part of the trigger, and so gets a counter.
    pub fn counted(self, formulas: &mut Formulas) -> Violation {
        if self.span == Some(0) {
            return self;
        }
        let waits = !formulas.eventually(!self.wait, Interval::up_to(self.span));
        Violation { trigger: formulas.and(self.trigger, waits), wait: Formula::TRUE, span: Some(0), ..self }
    }

    /// The response that is violated, with the span as its deadline.
    pub fn response(&self, formulas: &mut Formulas) -> Response {
        let mut trigger = self.trigger;
        for &f in &self.always {
            let (so_far, from_now) = (!formulas.since(Formula::TRUE, !f, Interval::ALL), formulas.always(f));
            trigger = [so_far, from_now].into_iter().fold(trigger, |all, f| formulas.and(all, f));
        }
        for &f in &self.recurring {
            let comes = formulas.eventually(f, Interval::ALL);
            let recurs = formulas.always(comes);
            trigger = formulas.and(trigger, recurs);
        }
        Response { trigger, goal: !self.wait }
    }

    /// All its formulas.
    pub fn parts(&self) -> impl Iterator<Item = Formula> + '_ {
        [self.trigger, self.wait].into_iter().chain(self.always.iter().chain(&self.recurring).copied())
    }
}

/// Whether `formula` has neither a future operator nor a K, so that monitors alone give its truth.
pub(crate) fn is_plain(formulas: &Formulas, formula: Formula) -> bool {
    let is_special = |f: Formula| matches!(formulas.node(f), Node::Next(_) | Node::Until(..) | Node::Knows(..));
    !formulas.down_to(formula, is_special).into_iter().any(is_special)
}

/// The conjunction of those without future operators, and the others.
fn by_tense(formulas: &mut Formulas, conjuncts: Vec<Formula>) -> (Formula, Vec<Formula>) {
    let (later, now): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(|&f| formulas.has_future(f));
    (now.into_iter().fold(Formula::TRUE, |all, f| formulas.and(all, f)), later)
}

fn is_large(span: Option<u64>) -> bool {
    span.is_some_and(|span| span > tuning::large_bound())
}

/// The formula `whole`, read as `X^after G[0,span] during`.
struct Wait {
    whole: Formula,
    after: usize,
    during: Formula,
    span: Option<u64>,
}

impl Wait {
    fn of(formulas: &Formulas, whole: Formula) -> Wait {
        let (mut inner, mut after) = (whole, 0);
        while let Node::Next(f) = formulas.node(inner) {
            (inner, after) = (f.negate_if(inner.is_negated()), after + 1);
        }
        let (during, span) = match formulas.node(inner) {
            Node::Until(Formula::TRUE, goal, Interval { low: 0, high }) if inner.is_negated() => (!goal, high),
            _ => (inner, Some(0)),
        };
        Wait { whole, after, during, span }
    }
}
