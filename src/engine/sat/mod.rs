//! The SAT engine. A case becomes a *query* on a twin product, which may be `shared` with other cases. The search for
//! its `violation` races one `run_search` for each shape of run. Those give `goals` to the `prover`, and check the
//! `liveness` of what it finds, and in a `leak` also the K's that are claimed to be true. A monitor's
//! `estimate` uses the provers too.

mod delay;
pub(crate) mod estimate;
mod export;
mod goals;
mod instance;
mod invariant;
mod leak;
mod liveness;
pub(crate) mod prover;
mod run_search;
mod session;
mod shared;
mod violation;

pub(crate) use export::Exported;
pub(crate) use session::Session;
