//! Witness runs as gates: the twin plant (Cimatti, Pecheur and Cavada, "Formal verification of diagnosability via
//! symbolic model checking", 2003), for any formula.
//!
//! `!K body` is read as "the witness has looked the same so far, and falsifies the body". A [`TwinPlan`] says which
//! witnesses a violation needs. Each run, the real one too, has a [`RunSystem`]: the model with the testers of its own
//! formula. A [`TwinProduct`] is those systems side by side. A K that has to be true gets [`Deviations`].

mod deviations;
mod plan;
mod product;
mod run;
mod system;

pub(crate) use deviations::{Cube, Deviations};
pub(crate) use plan::{Facts, NEEDS_SUBSETS, TwinPlan};
pub(crate) use product::{Query, TwinProduct};
pub(crate) use run::TwinRun;
pub(crate) use system::{ClaimedK, RunSystem};
