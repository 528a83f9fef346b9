//! What to tell the user when a limit is reached.

use super::race::Setback;
use super::{Engine, Observer, Options, UnknownReason};
use crate::budget::{Exhausted, Limit};

/// Which limit, where the work stood, and what to try.
pub(crate) fn reason(exhausted: &Exhausted, options: &Options) -> String {
    let (what, remedy) = match exhausted.limit {
        Limit::Cancelled | Limit::Dismissed => return format!("interrupted during {}", exhausted.progress),
        Limit::Time => ("the time limit", "a longer --timeout"),
        Limit::Memory => ("the memory limit", "a larger --memory-limit or --jobs 1"),
        Limit::Variables => ("the limit of 65,533 BDD variables", "a smaller model or formula"),
    };
    let other = if options.observer != Observer::Auto && options.sole_engine() == Some(Engine::Symbolic) {
        "--observer auto"
    } else if options.sole_engine().is_some() {
        "--engine auto"
    } else {
        "a variable order with --order"
    };
    format!("{what} was reached during {}; try {remedy}, or {other}", exhausted.progress)
}

/// The first limit among `setbacks` or, if none was reached, why the engines declined.
pub(super) fn explain(setbacks: &[Setback], options: &Options) -> (String, UnknownReason) {
    let mut declined = Vec::new();
    for setback in setbacks {
        match setback {
            Setback::Exhausted(exhausted) => return (reason(exhausted, options), exhausted.limit.into()),
            Setback::Declined(why) if !declined.contains(&why.as_str()) => declined.push(why.as_str()),
            Setback::Declined(_) => {}
        }
    }
    (declined.join("; "), UnknownReason::Unsupported)
}

impl From<Limit> for UnknownReason {
    fn from(limit: Limit) -> UnknownReason {
        match limit {
            Limit::Time => UnknownReason::Timeout,
            Limit::Memory => UnknownReason::MemoryLimit,
            Limit::Variables => UnknownReason::TooManyVariables,
            Limit::Cancelled | Limit::Dismissed => UnknownReason::Cancelled,
        }
    }
}
