//! The symbolic engine: temporal types, counters and observer subsets are BDD variables.
//!
//! `session` cuts the model down for a case, `compiler` and `temporal` turn its temporal operators into
//! components, `knowledge` gives its K's a meaning, and `decide` searches the product
//! with the fixpoints of `system`.

mod body;
mod calm;
mod census;
mod compiler;
mod ctl;
mod decide;
pub(crate) mod estimate;
mod knowledge;
mod localisations;
mod memoryless;
mod modes;
mod session;
mod subset;
mod survey;
mod system;
mod temporal;
mod totality;

pub(crate) use session::Session;
