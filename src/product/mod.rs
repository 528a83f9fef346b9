//! What a question makes of the model, as gates: no BDDs and no solver.

pub(crate) mod cone;
pub(crate) mod netlist;
pub(crate) mod temporal;
pub(crate) mod twin;
pub(crate) mod union_find;
pub(crate) mod violation;

pub(crate) use cone::{Cone, CutPoints, Paths, Rules};
