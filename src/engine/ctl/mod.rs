//! The runs that show why a CTL formula is false. An engine labels; this module only reads the labels.

mod alternatives;
mod linear;
mod runs;

pub(super) use linear::{as_linear, shown_by_one_run};
pub(super) use runs::{FailingRuns, failing_runs, is_partial};

use crate::logic::Ctl;
use crate::model::AgentId;

/// The tree of fair runs, folded into a finite graph that an engine has labelled.
///
/// A *node* is a position, with whatever the agents of the formula remember there. Labels and observations do not
/// depend on a node's inputs. A set with one member stands for that node.
pub(super) trait LabelledGraph {
    type Set: Clone + PartialEq;

    /// The fair nodes. It may have unreachable ones too, unless the formula has a `K`.
    fn nodes(&mut self) -> Self::Set;
    /// The fair initial nodes.
    fn initial(&mut self) -> Self::Set;
    /// The fair successors.
    fn after(&mut self, nodes: &Self::Set) -> Self::Set;
    /// The members of `among` with a successor in `nodes`.
    fn before(&mut self, among: &Self::Set, nodes: &Self::Set) -> Self::Set;
    /// The fair nodes that differ from `node` in their inputs at most.
    fn siblings(&mut self, node: &Self::Set) -> Self::Set;

    /// The members of `among` in which `formula` is true.
    fn select(&mut self, among: &Self::Set, formula: &Ctl) -> Self::Set;
    /// The members of `among` in which `agent` observes what it does in some member of `nodes`.
    fn alike(&mut self, agent: AgentId, among: &Self::Set, nodes: &Self::Set) -> Self::Set;
    /// The members of `among` in which all that `agent` observes is false.
    fn silent(&mut self, agent: AgentId, among: &Self::Set) -> Self::Set;

    /// A path from `start` to `goal` that stays `within`. There is one.
    fn connect(&mut self, start: &Self::Set, goal: &Self::Set, within: &Self::Set) -> Vec<Self::Set>;
    /// The prefix and the cycle of a fair path from `start` that stays `within`, which is the label of an `EG`.
    fn lasso(&mut self, start: &Self::Set, within: &Self::Set) -> (Vec<Self::Set>, Vec<Self::Set>);

    fn is_empty(nodes: &Self::Set) -> bool;
    fn union(left: &Self::Set, right: &Self::Set) -> Self::Set;
    fn minus(left: &Self::Set, right: &Self::Set) -> Self::Set;
    /// One member of a set that has some.
    fn pick(&mut self, nodes: &Self::Set) -> Self::Set;

    fn meets(left: &Self::Set, right: &Self::Set) -> bool {
        Self::minus(left, right) != *left
    }
}
