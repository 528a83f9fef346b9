//! What an engine finds out about a property.

use crate::evidence::{Alternative, Fact, Runs};
use crate::model::Lasso;

/// The least delay of a diagnosis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// Every fault is known within this many steps, and no fewer will do.
    Steps(u64),
    /// Every fault is known in the end, but there is no bound on when.
    Unbounded,
    /// Some fault is never known.
    Never,
}

/// An engine's answer, before it is replayed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decision {
    pub holds: bool,
    pub method: String,
    pub statistics: Vec<(&'static str, u64)>,
    pub delay: Option<Delay>,
    /// A run that shows the failure. Every failing KMTL property and invariant has one.
    pub lasso: Option<Lasso>,
    /// Other runs that agents hold possible, in any order. With enough of them the replay needs no BDDs.
    pub witnesses: Vec<Alternative>,
    /// For CTL, what `lasso` leaves unshown.
    pub facts: Vec<Fact>,
}

impl Decision {
    /// What there is to replay.
    pub fn runs(&self) -> Option<Runs<'_>> {
        self.lasso.as_ref().map(|lasso| Runs { lasso, alternatives: &self.witnesses, facts: &self.facts })
    }
}
