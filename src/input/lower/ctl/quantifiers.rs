//! The path quantifiers, in terms of `EX`, `EU` and `EG`.

use crate::logic::{Ctl, CtlNode};
use crate::model::Lit;

/// Makes the existential operators, which for an automaton with `Fin` must see to its acceptance themselves.
///
/// There the model's fairness accepts a path only if it is also `steady` from some point on (see
/// [`monitor::Claims`](crate::input::monitor::Claims)), which each operator demands of its path.
#[derive(Clone, Copy)]
pub(super) struct Quantifiers {
    pub steady: Option<Lit>,
}

impl Quantifiers {
    /// `f`, in a state in which an accepted path starts.
    fn live(self, f: Ctl) -> Ctl {
        if self.steady.is_some() { Ctl::all([f, self.globally(Ctl::atom(Lit::TRUE))]) } else { f }
    }

    /// `f`, or no accepted path starts here.
    pub fn if_live(self, f: Ctl) -> Ctl {
        let universal = f.is_negated() && matches!(f.node(), CtlNode::Ex(_) | CtlNode::Eu(_));
        if universal { f } else { !self.live(!f) }
    }

    /// `AX f` if `universal`, and else `EX f`.
    pub fn next(self, f: Ctl, universal: bool) -> Ctl {
        if universal { !self.next(!f, false) } else { Ctl::new(CtlNode::Ex(self.live(f))) }
    }

    /// `E [f U g]`.
    pub fn until(self, f: Ctl, g: Ctl) -> Ctl {
        Ctl::new(CtlNode::Eu([f, self.live(g)]))
    }

    /// `EG f`.
    pub fn globally(self, f: Ctl) -> Ctl {
        let Some(steady) = self.steady else { return Ctl::new(CtlNode::Eg(f)) };
        let ending = Ctl::new(CtlNode::Eg(Ctl::all([f.clone(), Ctl::atom(steady)])));
        Ctl::new(CtlNode::Eu([f, ending]))
    }
}
