//! Replays and explains counterexamples.

/// A run on which a property fails, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {}

pub(crate) fn explain(
    _: &mut crate::symbolic::Session,
    _: &crate::Problem,
    _: &crate::logic::Property,
    _: crate::model::Lasso,
) -> Result<Counterexample, crate::Error> {
    Ok(Counterexample {})
}
