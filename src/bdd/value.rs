//! The handle through which all other code uses BDDs.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Not;

use super::kernel::{Diagram, Edge, Kernel, ONE, Operation, ZERO, with_kernel};
use super::{Renaming, Steps, Var, VarSet};
use crate::budget;

/// A Boolean function in this thread's kernel. Cloning, negating, comparing and hashing take constant time.
///
/// It may go to another thread only with its kernel, inside a [`Detached`](super::Detached).
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bdd(pub(super) Edge, PhantomData<Cell<()>>);

impl Clone for Bdd {
    fn clone(&self) -> Bdd {
        Bdd::hold(self.0)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        if self.0 > ZERO {
            with_kernel!(|kernel| kernel.release(self.0));
        }
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        Bdd::hold(self.0 ^ 1)
    }
}

impl Not for Bdd {
    type Output = Bdd;

    fn not(mut self) -> Bdd {
        self.0 ^= 1;
        self
    }
}

impl Bdd {
    pub const TRUE: Bdd = Bdd(ONE, PhantomData);
    pub const FALSE: Bdd = Bdd(ZERO, PhantomData);

    fn hold(edge: Edge) -> Bdd {
        if edge > ZERO {
            with_kernel!(|kernel| kernel.hold(edge));
        }
        Bdd(edge, PhantomData)
    }

    fn compute(operation: Operation<'_>) -> Bdd {
        budget::spend(4);
        Bdd::hold(with_kernel!(|kernel| kernel.apply(operation)))
    }

    pub fn constant(value: bool) -> Bdd {
        if value { Bdd::TRUE } else { Bdd::FALSE }
    }

    /// The conjunction of literals of distinct variables.
    pub fn cube(literals: impl IntoIterator<Item = (Var, bool)>) -> Bdd {
        let literals: Vec<_> = literals.into_iter().collect();
        budget::spend(literals.len() as u64);
        Bdd::compute(Operation::Cube(&literals))
    }

    /// The conjunction, taken as a balanced tree over neighbours in the order.
    pub fn all(terms: impl IntoIterator<Item = Bdd>) -> Bdd {
        let mut terms: Vec<Bdd> = terms.into_iter().filter(|term| !term.is_true()).collect();
        terms.sort_by_cached_key(Bdd::top_level);
        while terms.len() > 1 {
            let mut rest = terms.into_iter();
            terms = std::iter::from_fn(|| Some(rest.next()?.and(&rest.next().unwrap_or(Bdd::TRUE)))).collect();
        }
        terms.pop().unwrap_or(Bdd::TRUE)
    }

    pub fn any(terms: impl IntoIterator<Item = Bdd>) -> Bdd {
        !Bdd::all(terms.into_iter().map(Bdd::not))
    }

    pub fn is_true(&self) -> bool {
        self.0 == ONE
    }

    pub fn is_false(&self) -> bool {
        self.0 == ZERO
    }

    pub fn negate_if(self, negate: bool) -> Bdd {
        if negate { !self } else { self }
    }

    pub fn and(&self, other: &Bdd) -> Bdd {
        Bdd::compute(Operation::And(self.0, other.0))
    }

    pub fn or(&self, other: &Bdd) -> Bdd {
        !Bdd::compute(Operation::And(self.0 ^ 1, other.0 ^ 1))
    }

    pub fn minus(&self, other: &Bdd) -> Bdd {
        Bdd::compute(Operation::And(self.0, other.0 ^ 1))
    }

    pub fn implies(&self, other: &Bdd) -> Bdd {
        !self.minus(other)
    }

    pub fn xor(&self, other: &Bdd) -> Bdd {
        Bdd::compute(Operation::Xor(self.0, other.0))
    }

    pub fn iff(&self, other: &Bdd) -> Bdd {
        !self.xor(other)
    }

    pub fn ite(&self, then: &Bdd, otherwise: &Bdd) -> Bdd {
        Bdd::compute(Operation::Ite(self.0, then.0, otherwise.0))
    }

    /// Whether the two sets have an element in common.
    pub fn meets(&self, other: &Bdd) -> bool {
        Bdd::compute(Operation::Meets(self.0, other.0)).is_true()
    }

    pub fn is_within(&self, other: &Bdd) -> bool {
        !self.meets(&!other)
    }

    pub fn exists(&self, vars: &VarSet) -> Bdd {
        self.and_exists(&Bdd::TRUE, vars)
    }

    pub fn and_exists(&self, other: &Bdd, vars: &VarSet) -> Bdd {
        Bdd::compute(Operation::AndExists(self.0, other.0, vars))
    }

    pub fn rename(&self, renaming: &Renaming) -> Bdd {
        Bdd::compute(Operation::Rename(self.0, renaming))
    }

    /// This set of states, and all that any number of steps of `relation` lead to.
    pub fn closure(&self, relation: &Bdd, steps: &Steps) -> Bdd {
        Bdd::compute(Operation::Closure(self.0, relation.0, steps))
    }

    /// A function, usually smaller, that agrees with this one inside `care` and reads no other variables. For a cube,
    /// the cofactor.
    pub fn simplify(&self, care: &Bdd) -> Bdd {
        Bdd::compute(Operation::Simplify(self.0, care.0))
    }

    /// Whether the function leaves at most one value to `vars`, whatever the other variables are.
    pub fn determines(&self, vars: &VarSet) -> bool {
        vars.vars()
            .iter()
            .all(|var| !self.and_exists(&var.is(true), vars).meets(&self.and_exists(&var.is(false), vars)))
    }

    /// Sorts the values of `vars` that are in `care` by their cofactor. Gives each class with that cofactor, unless
    /// there are more than `most`.
    pub fn cofactors(&self, vars: &VarSet, care: &Bdd, most: usize) -> Option<Vec<(Bdd, Bdd)>> {
        let others: VarSet = self.support().into_iter().filter(|&var| !vars.contains(var)).collect();
        let (mut rest, mut classes) = (care.clone(), Vec::new());
        while !rest.is_false() && classes.len() < most {
            let cofactor = self.simplify(&rest.pick(vars));
            let class = rest.minus(&self.xor(&cofactor).exists(&others));
            rest = rest.minus(&class);
            classes.push((class, cofactor));
        }
        rest.is_false().then_some(classes)
    }

    /// The level of the first variable that the function reads. A constant is below all levels.
    pub fn top_level(&self) -> u32 {
        if self.0 <= ZERO {
            return u32::MAX;
        }
        with_kernel!(|kernel| {
            let diagram = kernel.diagram(self.0);
            kernel.order().level(diagram.branch(diagram.root()).0.0)
        })
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.traverse(|_| size += 1);
        size
    }

    /// The variables on which the function depends, in the order of their creation.
    pub fn support(&self) -> Vec<Var> {
        let mut seen = fixedbitset::FixedBitSet::with_capacity(super::variable_count() + 1);
        self.traverse(|var| seen.insert(var.index()));
        seen.ones().map(|var| Var(var as u32)).collect()
    }

    fn traverse(&self, mut visit: impl FnMut(Var)) {
        let mut count = 0;
        with_kernel!(|kernel| {
            kernel.traverse(self.0, |var| {
                visit(var);
                count += 1;
            });
        });
        budget::spend(count / 4);
    }

    /// The literals of one path to true, which takes the low branch wherever it can. Every valuation
    /// that agrees with them satisfies the function, which must not be false.
    pub fn path(&self) -> Vec<(Var, bool)> {
        assert!(!self.is_false(), "nothing to pick from the empty set");
        with_kernel!(|kernel| {
            let diagram = kernel.diagram(self.0);
            let (mut edge, mut literals) = (diagram.root(), Vec::new());
            while edge != ONE {
                let (var, low, high) = diagram.branch(edge);
                let taken = low == ZERO;
                literals.push((var, taken));
                edge = if taken { high } else { low };
            }
            literals
        })
    }

    /// One valuation of `vars` that some element of this non-empty set has, as a cube.
    pub fn pick(&self, vars: &VarSet) -> Bdd {
        let mut set: Vec<Var> = self.path().into_iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
        set.sort_unstable();
        Bdd::cube(vars.vars().iter().map(|&var| (var, set.binary_search(&var).is_ok())))
    }
}
