//! What a check finds.

use std::time::Duration;

use crate::engine::Delay;
use crate::evidence::Counterexample;
use crate::logic::{Claim, Property};

/// The answer for one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The model satisfies the property.
    Holds,
    /// The model violates the property.
    Fails,
    /// A limit was reached first; the text says which, where, and what to try.
    Unknown(String),
    /// This kind of property is not checked; the text says why.
    Skipped(String),
}

/// Why a verdict is [`Verdict::Unknown`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnknownReason {
    /// [`Options::timeout`](crate::Options::timeout) was reached.
    Timeout,
    /// [`Options::memory_limit`](crate::Options::memory_limit) was reached, or the machine's.
    MemoryLimit,
    /// [`Options::cancel`](crate::Options::cancel) was set.
    Cancelled,
    /// The property needs more BDD variables than there are.
    TooManyVariables,
    /// The chosen engine cannot decide this kind of property.
    Unsupported,
}

/// The result for one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The property's name.
    pub name: String,
    /// The property's text.
    pub formula: String,
    /// The answer.
    pub verdict: Verdict,
    /// For an unknown verdict, the reason that its text gives in words.
    pub unknown_reason: Option<UnknownReason>,
    /// The methods that decided it, with their sizes.
    pub method: String,
    /// Sizes by name, such as `("subsets", 12)`.
    pub statistics: Vec<(&'static str, u64)>,
    /// Wall-clock time, the counterexample included.
    pub time: Duration,
    /// The part of `time` that went into replaying and explaining the counterexample.
    pub explanation_time: Duration,
    /// For a diagnosis that was decided, the least delay.
    pub delay: Option<Delay>,
    /// For a failure, a replayed run that shows it.
    pub counterexample: Option<Counterexample>,
    /// The property holds, but for no useful reason: its trigger is never true, say. A warning gives the reason.
    pub vacuous: bool,
    /// What the verdict took.
    pub(crate) effort: u64,
}

impl Outcome {
    /// Skipped if the property is, else unknown for the `reason` that `text` gives.
    pub(crate) fn undecided(property: &Property, text: String, reason: Option<UnknownReason>) -> Outcome {
        Outcome {
            name: property.name.clone(),
            formula: property.text.clone(),
            verdict: match &property.claim {
                Claim::Skipped(why) => Verdict::Skipped(why.clone()),
                _ => Verdict::Unknown(text),
            },
            unknown_reason: reason.filter(|_| !matches!(property.claim, Claim::Skipped(_))),
            method: String::new(),
            statistics: Vec::new(),
            time: Duration::ZERO,
            explanation_time: Duration::ZERO,
            delay: None,
            counterexample: None,
            vacuous: false,
            effort: 0,
        }
    }
}

/// The results of one call.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// One for each property, in source order.
    pub outcomes: Vec<Outcome>,
    /// Things about the input that the user should know.
    pub warnings: Vec<String>,
}
