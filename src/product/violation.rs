//! The negated property, split into cases of one normal form in which waiting needs no tester.

use rustc_hash::FxHashMap;

use crate::logic::{Formula, Formulas, Interval, Node, Response};
use crate::tuning;

/// `G always & G F recurring & F (trigger & G[0,span] wait)`.
///
/// `always` and `recurring` have neither future operators nor K's. `wait` has no future operators, not even inside
/// a K, and nor has `trigger` unless the span is 0. Every formula fits, if only as the trigger at the first position.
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
    /// A word satisfies `negation` exactly if it satisfies one of these.
    pub fn cases(formulas: &mut Formulas, negation: Formula) -> Vec<Violation> {
        let cases = disjuncts(formulas, negation, &mut FxHashMap::default());
        cases.into_iter().map(|case| Violation::of(formulas, case)).collect()
    }

    /// That the goal never comes. Neither side may speak of the future.
    pub fn unanswered(response: Response) -> Violation {
        Violation { always: vec![], recurring: vec![], trigger: response.trigger, wait: !response.goal, span: None }
    }

    /// The same as one case, and with a counter in place of a long span.
    pub fn whole(formulas: &mut Formulas, negation: Formula) -> Violation {
        let mut whole = Violation::of(formulas, negation);
        if let Some(span) = whole.span.filter(|&span| span > tuning::counted_bound()) {
            let waits = !formulas.eventually(!whole.wait, Interval::up_to(Some(span)));
            (whole.trigger, whole.wait, whole.span) = (formulas.and(whole.trigger, waits), Formula::TRUE, Some(0));
        }
        whole
    }

    fn of(formulas: &mut Formulas, negation: Formula) -> Violation {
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
        let waiting = if let [only] = later[..] { as_wait(formulas, only) } else { None };
        let (trigger, wait, span) = match waiting {
            Some((steps, wait, span)) => ((0..steps).fold(now, |f, _| formulas.yesterday(f)), wait, span),
            None => (later.into_iter().fold(now, |all, f| formulas.and(all, f)), Formula::TRUE, Some(0)),
        };
        match span {
            Some(0) => Violation { always, recurring, trigger: formulas.and(trigger, wait), wait: Formula::TRUE, span },
            _ => Violation { always, recurring, trigger, wait, span },
        }
    }

    /// All its formulas.
    pub fn parts(&self) -> impl Iterator<Item = Formula> + '_ {
        [self.trigger, self.wait].into_iter().chain(self.always.iter().chain(&self.recurring).copied())
    }
}

/// Whether `formula` has a future operator, inside a K or not.
pub(crate) fn has_future(formulas: &Formulas, formula: Formula) -> bool {
    has(formulas, formula, |node| matches!(node, Node::Next(_) | Node::Until(..)))
}

/// Whether `formula` has neither a future operator nor a K, so that monitors alone give its truth.
pub(crate) fn is_plain(formulas: &Formulas, formula: Formula) -> bool {
    !has(formulas, formula, |node| matches!(node, Node::Next(_) | Node::Until(..) | Node::Knows(..)))
}

fn has(formulas: &Formulas, formula: Formula, kind: impl Fn(Node) -> bool) -> bool {
    formulas.subformulas(formula).into_iter().any(|f| kind(formulas.node(f)))
}

/// The conjunction of those without future operators, and the others.
fn by_tense(formulas: &mut Formulas, conjuncts: Vec<Formula>) -> (Formula, Vec<Formula>) {
    let (later, now): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(|&f| has_future(formulas, f));
    (now.into_iter().fold(Formula::TRUE, |all, f| formulas.and(all, f)), later)
}

/// Reads `formula` as `X^steps G[0,span] wait`.
fn as_wait(formulas: &Formulas, mut formula: Formula) -> Option<(usize, Formula, Option<u64>)> {
    let mut steps = 0;
    while let Node::Next(f) = formulas.node(formula) {
        (formula, steps) = (f.negate_if(formula.is_negated()), steps + 1);
    }
    let (wait, span) = match formulas.node(formula) {
        Node::Until(Formula::TRUE, goal, Interval { low: 0, high }) if formula.is_negated() => (!goal, high),
        _ => (formula, Some(0)),
    };
    (!has_future(formulas, wait)).then_some((steps, wait, span))
}

/// `formula` as a disjunction, through `&`, `X` and `F`. What monitors can decide stays whole.
fn disjuncts(formulas: &mut Formulas, formula: Formula, known: &mut FxHashMap<Formula, Vec<Formula>>) -> Vec<Formula> {
    if let Some(cases) = known.get(&formula) {
        return cases.clone();
    }
    let negated = formula.is_negated();
    let mut cases = match formulas.node(formula) {
        Node::And(..) if is_plain(formulas, formula) => vec![formula],
        Node::And(f, g) if negated => [!f, !g].map(|f| disjuncts(formulas, f, known)).concat(),
        Node::And(f, g) => {
            let [left, right] = [f, g].map(|f| disjuncts(formulas, f, known));
            let pairs = left.iter().flat_map(|&f| right.iter().map(move |&g| (f, g)));
            pairs.take(tuning::most_cases() + 1).map(|(f, g)| formulas.and(f, g)).collect()
        }
        Node::Next(f) => {
            disjuncts(formulas, f.negate_if(negated), known).into_iter().map(|f| formulas.next(f)).collect()
        }
        Node::Until(Formula::TRUE, f, Interval::ALL) if !negated => {
            disjuncts(formulas, f, known).into_iter().map(|f| formulas.eventually(f, Interval::ALL)).collect()
        }
        Node::Until(hold, goal, within @ Interval { low: 0, high: Some(high) })
            if negated && hold != Formula::TRUE && high > tuning::counted_bound() =>
        {
            vec![!formulas.eventually(goal, within), !formulas.until(hold, goal, Interval::ALL)]
        }
        _ => vec![formula],
    };
    if cases.len() > tuning::most_cases() {
        cases = vec![formula];
    }
    known.insert(formula, cases.clone());
    cases
}
