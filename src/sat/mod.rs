//! Incremental SAT. This is the only module that names a solver.

mod completion;
mod cut;
mod solver;
#[cfg(test)]
mod tests;
mod unroller;

pub(crate) use completion::Completion;
pub(crate) use solver::{Literal, Solver};
pub(crate) use unroller::Unroller;
