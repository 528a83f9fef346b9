//! Replays and explains counterexamples.

/// A run on which a property fails, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {}
