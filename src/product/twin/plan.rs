//! Which witness runs a violation needs, and whether they find every counterexample.
//!
//! [`WitnessFit`] says when one witness is enough for a K. A K inside the body gets a witness of that witness, on the
//! same terms.

use crate::logic::{Formula, Formulas, Interval, Node, WitnessFit};
use crate::model::{AgentId, Memory, Model, Recall};
use crate::product::violation::{Violation, is_plain};
use crate::tuning;

/// Facts about the model that take a solver to find out. An answer may be no for lack of effort.
pub(crate) trait Facts {
    /// Whether no word makes `body`, which has no K, true at one position and false at the next.
    fn is_stable(&mut self, body: Formula) -> bool;

    /// Whether an asynchronous agent notices the first position of every run, or of none.
    fn starts_alike(&mut self, agent: AgentId) -> bool;
}

#[derive(Clone, Debug)]
pub(crate) struct WitnessRun {
    pub knows: Formula,
    pub agent: AgentId,
    pub body: Formula,
    /// The run that the witness looks like. The real run is 0, and the witnesses count from 1.
    pub parent: usize,
    pub asynchronous: bool,
    pub stable: bool,
    /// The witness may be needed at infinitely many positions. Then it follows for ever, and need only stay live.
    pub endless: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct TwinPlan {
    pub violation: Violation,
    /// Each comes after its parent.
    pub witnesses: Vec<WitnessRun>,
    /// The K's that the real run may need true. Each has a synchronous agent, and a body about the past without K's.
    pub claims: Vec<Formula>,
    /// No counterexample is lost, so a proof that there is none counts.
    pub complete: bool,
}

pub(crate) const NEEDS_SUBSETS: &str = "a K in it needs subsets, since no witness run decides it";

impl TwinPlan {
    /// `root` is the violation's `trigger & G wait`. The error is the reason why witnesses cannot even find counterexamples.
    pub fn new(
        model: &Model,
        formulas: &Formulas,
        violation: Violation,
        root: Formula,
        facts: &mut dyn Facts,
    ) -> Result<TwinPlan, String> {
        // A wait of finite span has its K's at finitely many positions.
        let finite = violation.span.is_some() && !formulas.has_future(violation.trigger);
        let mut builder =
            Builder { model, formulas, facts, finite, witnesses: Vec::new(), claims: Vec::new(), complete: true };
        builder.serve(0, root, false)?;
        let Builder { witnesses, claims, complete, .. } = builder;
        // Claims are checked on a finite run without pauses.
        let counted = violation.span.is_some_and(|span| span <= tuning::large_bound());
        if !claims.is_empty() && (!counted || witnesses.iter().any(|witness| witness.asynchronous)) {
            return Err(NEEDS_SUBSETS.to_owned());
        }
        Ok(TwinPlan { violation, witnesses, claims, complete })
    }

    /// Whether its testers and witnesses constrain no run and soon repeat, so that other plans can share a product.
    pub fn is_shareable(&self, formulas: &Formulas) -> bool {
        let simple = |f: Formula| !formulas.has_future(f) && formulas.largest_bound(f) <= tuning::large_bound();
        self.claims.is_empty()
            && self.violation.parts().all(simple)
            && self.witnesses.iter().all(|one| one.stable || !one.asynchronous)
    }

    /// The tree of its runs. Plans that share a product have the same.
    pub fn shape(&self) -> Vec<(usize, AgentId)> {
        self.witnesses.iter().map(|witness| (witness.parent, witness.agent)).collect()
    }

    /// The witnesses of one run, each with its number.
    pub fn children(&self, run: usize) -> impl Iterator<Item = (usize, &WitnessRun)> {
        (1..).zip(&self.witnesses).filter(move |(_, witness)| witness.parent == run)
    }
}

struct Builder<'a> {
    model: &'a Model,
    formulas: &'a Formulas,
    facts: &'a mut dyn Facts,
    finite: bool,
    witnesses: Vec<WitnessRun>,
    claims: Vec<Formula>,
    complete: bool,
}

impl Builder<'_> {
    /// Adds the witnesses with which run `parent` can make `root` true, once or at `several` positions.
    fn serve(&mut self, parent: usize, root: Formula, several: bool) -> Result<(), String> {
        for (knows, occurrences) in self.formulas.outermost_knowledge(root) {
            let Node::Knows(agent, body) = self.formulas.node(knows) else { unreachable!("it is a K") };
            let observer = self.model.agent(agent);
            if observer.memory != Memory::Perfect {
                return Err(format!("`{}` does not have perfect recall", observer.name));
            }
            let (asynchronous, claimed) = (observer.recall == Recall::Async, occurrences.is_needed_true());
            let fit = occurrences.witness_fit();
            if fit == WitnessFit::Never || claimed && (parent > 0 || asynchronous || !is_plain(self.formulas, body)) {
                return Err(NEEDS_SUBSETS.to_owned());
            }
            self.claims.extend(claimed.then_some(knows));
            if !occurrences.is_needed_false() {
                continue;
            }
            let repeated = several || fit == WitnessFit::IfStable;
            let stable = self.is_stable(body, repeated);
            // A body that looks ahead at a K may need another inner witness for each position at which it is falsified.
            let branches = self.formulas.has_future(body) && !self.formulas.outermost_knowledge(body).is_empty();
            self.complete &= !repeated || stable && !branches;
            let endless = repeated && !branches && !self.finite;
            // A run whose first position is noticed cannot look like the empty history, which then needs a second witness.
            let late = repeated && asynchronous && !self.facts.starts_alike(agent);
            for _ in 0..=usize::from(late) {
                if self.witnesses.len() == tuning::most_witnesses() {
                    return Err(format!("it needs more than {} witness runs", tuning::most_witnesses()));
                }
                let stable = stable && (repeated || !asynchronous);
                self.witnesses.push(WitnessRun { knows, agent, body, parent, asynchronous, stable, endless });
                self.serve(self.witnesses.len(), !body, repeated)?;
            }
        }
        Ok(())
    }

    /// Whether `formula` stays true once it is: by its form or, if it is worth asking, in this model.
    fn is_stable(&mut self, formula: Formula, ask: bool) -> bool {
        let negated = formula.is_negated();
        let by_form = match self.formulas.node(formula) {
            Node::Atom(lit) => lit.as_constant().is_some(),
            Node::Since(Formula::TRUE, _, Interval::ALL) if !negated => true,
            Node::Until(Formula::TRUE, _, Interval::ALL) if negated => true,
            Node::Until(_, goal, Interval { low: 0, .. }) | Node::Since(_, goal, Interval { low: 0, .. }) => {
                !negated && self.is_stable(goal, false)
            }
            Node::And(f, g) => {
                let ask = ask && !is_plain(self.formulas, formula);
                [f, g].into_iter().all(|f| self.is_stable(f.negate_if(negated), ask))
            }
            Node::Next(f) => self.is_stable(f.negate_if(negated), false),
            Node::Yesterday(f) => !negated && self.is_stable(f, false),
            Node::Knows(agent, body) => {
                let observer = self.model.agent(agent);
                !negated
                    && observer.memory == Memory::Perfect
                    && self.is_stable(body, ask)
                    && (observer.recall == Recall::Sync || self.facts.starts_alike(agent))
            }
            _ => false,
        };
        by_form || ask && self.formulas.outermost_knowledge(formula).is_empty() && self.facts.is_stable(formula)
    }
}
