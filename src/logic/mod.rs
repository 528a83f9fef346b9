//! What can be asked of a model: KMTL formulas, invariants and fair CTL.

mod ctl;
mod formula;
mod polarity;

pub(crate) use ctl::{Ctl, CtlNode};
pub(crate) use formula::{Formula, Formulas, Interval, MAX_BOUND, Node};
pub(crate) use polarity::{Occurrences, WitnessFit};

use crate::model::{Lit, Model, Signal};

/// `G (trigger -> F[0,D] goal)`, with `D` left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Response {
    pub trigger: Formula,
    pub goal: Formula,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// True at the first position of every word.
    Kmtl(Formula),
    /// True at every reachable position, fair or not. One that reads an input (as one about `next`
    /// does) counts only at positions that have a successor.
    Invariant(Lit),
    /// True in every initial state that starts a fair path.
    Ctl(Ctl),
    /// Not checked, for this reason.
    Skipped(String),
}

/// The left side of an implication in a property.
#[derive(Clone, Debug)]
pub(crate) struct Premise {
    /// That it holds nowhere where the property asks for it.
    pub never: Claim,
    /// The premise itself, if it is a condition on one position.
    pub trigger: Option<Lit>,
    pub text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    /// The source text.
    pub text: String,
    pub claim: Claim,
    /// The source text of each temporal and K subformula, and of each K's body, outermost first.
    pub labels: Vec<(Formula, String)>,
    /// The same for a CTL property: the source text of its subformulas, atoms included, outermost first. One may
    /// occur negated in the claim. A huge formula has only some.
    pub ctl_labels: Vec<(Ctl, String)>,
    /// The DEFINEs that the text names, over one position.
    pub defines: Vec<Signal>,
    pub premises: Vec<Premise>,
    /// Asks also for the least `D` with which this response holds.
    pub least_delay: Option<Response>,
}

impl Property {
    /// A property without labels.
    pub fn new(name: String, text: String, claim: Claim) -> Property {
        let (labels, ctl_labels, defines, premises) = Default::default();
        Property { name, text, claim, labels, ctl_labels, defines, premises, least_delay: None }
    }

    /// A property that is only to be decided, and never reported.
    pub fn unnamed(claim: Claim) -> Property {
        Property::new(String::new(), String::new(), claim)
    }

    /// The nodes of a KMTL property. A response may have some that the formula has lost in simplification.
    pub fn nodes(&self, formulas: &Formulas) -> Vec<Node> {
        let Claim::Kmtl(root) = self.claim else { return Vec::new() };
        let roots = [root].into_iter().chain(self.least_delay.iter().flat_map(|parts| [parts.trigger, parts.goal]));
        roots.flat_map(|root| formulas.subformulas(root)).map(|formula| formulas.node(formula)).collect()
    }

    /// Its atoms, and all that its agents observe.
    pub fn reads(&self, formulas: &Formulas, model: &Model) -> Vec<Lit> {
        let mut found = Vec::new();
        match &self.claim {
            Claim::Kmtl(_) => {
                let mut agents = Vec::new();
                for node in self.nodes(formulas) {
                    match node {
                        Node::Atom(lit) => found.push(lit),
                        Node::Knows(agent, _) if !agents.contains(&agent) => agents.push(agent),
                        _ => {}
                    }
                }
                found.extend(agents.into_iter().flat_map(|agent| model.agent(agent).observation()));
            }
            Claim::Invariant(lit) => found.push(*lit),
            Claim::Ctl(formula) => {
                found = formula.atoms();
                found.extend(formula.agents().into_iter().flat_map(|agent| model.agent(agent).observation()));
            }
            Claim::Skipped(_) => {}
        }
        found
    }
}
