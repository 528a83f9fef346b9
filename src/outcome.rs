//! What a check finds.

use std::time::Duration;

use crate::explain::Counterexample;
use crate::logic::{Claim, Property};
use crate::model::Lasso;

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

/// The least delay of a diagnosis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// Every fault is known within this many steps, and no fewer will do.
    Steps(u64),
    /// Every fault is known in the end, but there is no bound on when.
    Unbounded,
    /// Some fault is never known.
    Never,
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
}

impl Outcome {
    /// Skipped if the property is, else unknown for this `reason`.
    pub(crate) fn undecided(property: &Property, reason: String) -> Outcome {
        Outcome {
            name: property.name.clone(),
            formula: property.text.clone(),
            verdict: match &property.claim {
                Claim::Skipped(why) => Verdict::Skipped(why.clone()),
                _ => Verdict::Unknown(reason),
            },
            method: String::new(),
            statistics: Vec::new(),
            time: Duration::ZERO,
            explanation_time: Duration::ZERO,
            delay: None,
            counterexample: None,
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

/// The size and shape of a model. What a limit left open is `None`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Info {
    /// State variables, frozen ones included.
    pub variables: usize,
    /// Input variables.
    pub inputs: usize,
    /// Bits of the state variables.
    pub bits: usize,
    /// Reachable states, in decimal. Inputs do not count.
    pub reachable_states: Option<String>,
    /// The number of breadth-first layers.
    pub diameter: Option<u64>,
    /// Reachable states without a successor, in decimal.
    pub dead_ends: Option<String>,
    /// Whether the model has an infinite fair run.
    pub fair_path: Option<bool>,
    /// Why something is left open.
    pub unknown: Option<String>,
    /// Things about the input that the user should know.
    pub warnings: Vec<String>,
}

/// An engine's answer, before it is replayed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decision {
    pub holds: bool,
    pub method: String,
    pub statistics: Vec<(&'static str, u64)>,
    pub delay: Option<Delay>,
    /// A run that shows the failure. Every failing KMTL property and invariant has one.
    pub lasso: Option<Lasso>,
}
