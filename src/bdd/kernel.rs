//! What a BDD package has to offer, and the one that this thread uses.

use std::cell::{Cell, RefCell};

use super::biodivine::Biodivine;
use super::native::Native;
use super::order::Order;
use super::{Renaming, Steps, Var, VarSet};

/// The BDD package under the symbolic engine. No verdict depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Package {
    /// Our own, with shared nodes, a cache that outlives each operation, and dynamic reordering.
    #[default]
    Native,
    /// biodivine-lib-bdd. It is slower, and gives a second opinion.
    Biodivine,
}

/// A kernel's number for a function, doubled; the low bit negates. Equal functions have equal edges.
pub(super) type Edge = u32;
pub(super) const ONE: Edge = 0;
pub(super) const ZERO: Edge = 1;

/// Each is described at the method of [`Bdd`](super::Bdd) that has its name.
#[derive(Clone, Copy)]
pub(super) enum Operation<'a> {
    /// The literals are sorted by the kernel.
    Cube(&'a [(Var, bool)]),
    And(Edge, Edge),
    Xor(Edge, Edge),
    Ite(Edge, Edge, Edge),
    /// Gives [`ONE`] or [`ZERO`].
    Meets(Edge, Edge),
    AndExists(Edge, Edge, &'a VarSet),
    Rename(Edge, &'a Renaming),
    Closure(Edge, Edge, &'a Steps),
    Simplify(Edge, Edge),
}

/// A diagram to read, node by node. Its nodes are numbered as edges are, but only [`ONE`] and [`ZERO`] mean the same
/// outside it.
pub(super) trait Diagram {
    fn root(&self) -> Edge;

    /// The variable of an inner node, and its low and high child.
    fn branch(&self, node: Edge) -> (Var, Edge, Edge);
}

/// A BDD package.
pub(super) trait Kernel {
    fn order(&self) -> &Order;

    /// For adding variables.
    fn order_mut(&mut self) -> &mut Order;

    /// The operands must be held, and the result must be held before the next call. A budget may unwind out of it,
    /// which leaves every held function as it was.
    fn apply(&mut self, operation: Operation<'_>) -> Edge;

    /// Counts one more handle to a function that is not constant.
    fn hold(&mut self, edge: Edge);

    fn release(&mut self, edge: Edge);

    /// Whether no function is held.
    fn is_idle(&self) -> bool;

    fn diagram(&self, edge: Edge) -> impl Diagram;

    /// Shows the variable of each inner node to `visit`.
    fn traverse(&mut self, edge: Edge, visit: impl FnMut(Var));

    /// The most nodes in use at once since the last call.
    fn take_peak(&mut self) -> usize;
}

/// An enum and no trait object, so that each call is compiled for its kernel.
pub(super) enum Selected {
    Native(Native),
    Biodivine(Biodivine),
}

thread_local! {
    static PACKAGE: Cell<Package> = const { Cell::new(Package::Native) };
    pub(super) static KERNEL: RefCell<Selected> = RefCell::new(Selected::new(PACKAGE.get()));
}

/// Runs a closure on this thread's kernel. It must not make, clone or drop a `Bdd`.
macro_rules! with_kernel {
    (|$kernel:ident| $work:expr) => {
        $crate::bdd::kernel::KERNEL.with_borrow_mut(|selected| match selected {
            $crate::bdd::kernel::Selected::Native($kernel) => $work,
            $crate::bdd::kernel::Selected::Biodivine($kernel) => $work,
        })
    };
}
pub(super) use with_kernel;

impl Selected {
    fn new(package: Package) -> Selected {
        match package {
            Package::Native => Selected::Native(Native::default()),
            Package::Biodivine => Selected::Biodivine(Biodivine::default()),
        }
    }
}

/// Chooses the package of this thread, from the next [`reset`] on.
pub(crate) fn select(package: Package) {
    PACKAGE.set(package);
}

/// Takes this thread's kernel, and leaves it a new one.
pub(super) fn take() -> Selected {
    KERNEL.replace(Selected::new(PACKAGE.get()))
}

/// Starts afresh, without variables, unless some `Bdd` of this thread is still alive.
pub(crate) fn reset() {
    if with_kernel!(|kernel| kernel.is_idle()) {
        take();
    }
}
