//! Tests through the real binary and the public API, in one executable to save link time.

mod aiger;
mod bounds;
mod cli;
mod counterexamples;
mod ctl;
mod design;
mod embedding;
mod epistemic;
mod inputs;
mod ispl;
mod layers;
mod lost_work;
mod manual;
mod paper;
mod planner;
mod portfolio;
mod questions;
mod sat;
mod util;
