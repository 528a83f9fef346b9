//! What can be asked of a model: KMTL formulas, invariants and fair CTL.

mod formula;

pub(crate) use formula::{Formula, Formulas, Interval, MAX_BOUND, Node};

use crate::model::Lit;

/// Fair CTL, in its existential core. Atoms read no inputs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ctl {
    Atom(Lit),
    Not(Box<Ctl>),
    And(Vec<Ctl>),
    Xor(Box<Ctl>, Box<Ctl>),
    Ex(Box<Ctl>),
    Eu(Box<Ctl>, Box<Ctl>),
    Eg(Box<Ctl>),
}

/// `G (trigger -> F[0,D] goal)`, with `D` left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Response {
    pub trigger: Formula,
    pub goal: Formula,
}

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    /// The source text.
    pub text: String,
    pub claim: Claim,
    /// The source text of each temporal and K subformula, and of each K's body, outermost first.
    pub labels: Vec<(Formula, String)>,
    /// Asks also for the least `D` with which this response holds.
    pub least_delay: Option<Response>,
}
