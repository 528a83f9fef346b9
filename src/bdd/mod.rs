//! Binary decision diagrams (Bryant, "Graph-based algorithms for Boolean function manipulation", 1986). This is the
//! only module that names a BDD package.
//!
//! All other code holds [`Bdd`]s, which are handles into this thread's [`kernel`]. There are two, with no operation
//! in common: the `native` arena, and `biodivine`, which computes with biodivine-lib-bdd. That library's values own
//! their nodes, so it keeps no cache between calls and cannot reorder. Fixpoints gain much from both, which is why
//! the arena is the default. Under either kernel, sets are counted and enumerated by the library.

mod biodivine;
mod count;
mod detached;
pub(crate) mod encoding;
mod gates;
mod kernel;
mod native;
mod order;
mod product;
mod stored;
#[cfg(test)]
mod tests;
mod value;
mod vars;

pub(crate) use count::count_conjunction;
pub(crate) use detached::Detached;
pub use kernel::Package;
use kernel::{Kernel, with_kernel};
pub(crate) use kernel::{reset, select};
pub(crate) use order::Place;
pub(crate) use product::{Part, Product, cluster, cluster_in_sequence};
pub(crate) use value::Bdd;
pub(crate) use vars::{Renaming, Steps, Var, VarSet, variable_count};

/// Allows or forbids changes of the variable order.
pub(crate) fn set_reordering(allowed: bool) {
    with_kernel!(|kernel| kernel.order_mut().may_change = allowed);
}

/// Forbids changes of the variable order for as long as it lives.
pub(crate) struct FixedOrder {
    could_change: bool,
}

impl FixedOrder {
    pub fn hold() -> FixedOrder {
        FixedOrder { could_change: with_kernel!(|kernel| std::mem::take(&mut kernel.order_mut().may_change)) }
    }
}

impl Drop for FixedOrder {
    fn drop(&mut self) {
        set_reordering(self.could_change);
    }
}

/// How often the order has been changed.
pub(crate) fn reorderings() -> u64 {
    with_kernel!(|kernel| kernel.order().reorderings)
}

/// The most nodes in use at once since the last call, garbage included.
pub(crate) fn take_peak_nodes() -> u64 {
    with_kernel!(|kernel| kernel.take_peak() as u64)
}
