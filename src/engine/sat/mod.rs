//! The SAT engine: a question becomes a netlist, which the provers unroll.

mod delay;
mod export;
mod family;
mod goals;
mod inquiry;
mod invariant;
mod leak;
mod liveness;
mod probe;
pub(crate) mod prover;
mod session;

pub(crate) use export::Exported;
pub(crate) use session::Session;
