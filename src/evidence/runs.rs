//! What an engine hands to the replay for a failure. The runs are checked, and the CTL facts are taken on trust.

use crate::logic::Ctl;
use crate::model::Lasso;

/// A CTL formula that is true at this position of a run, counted from 0, although the run cannot show it.
pub(crate) type Fact = (u64, Ctl);

/// A run that some agent may be unable to tell from the real one. The replay finds out which K it refutes, and where.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alternative {
    /// A word, unless there is an `exit`. For CTL it may be finite.
    pub lasso: Lasso,
    /// For a run whose cycle is unfair: a fair lasso that starts at a position of that cycle.
    pub exit: Option<Lasso>,
    pub facts: Vec<Fact>,
}

impl From<Lasso> for Alternative {
    fn from(lasso: Lasso) -> Alternative {
        Alternative { lasso, ..Alternative::default() }
    }
}

/// The run on which a property is said to fail, and what helps to show that it does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Runs<'a> {
    pub lasso: &'a Lasso,
    pub alternatives: &'a [Alternative],
    pub facts: &'a [Fact],
}

impl<'a> From<&'a Lasso> for Runs<'a> {
    fn from(lasso: &'a Lasso) -> Runs<'a> {
        Runs { lasso, alternatives: &[], facts: &[] }
    }
}
