//! Errors, and where in the input they are.

use std::fmt;
use std::sync::Arc;

/// A decoded input: a file, or the text of a flag.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(crate) source: Arc<Source>,
    /// In bytes.
    pub(crate) offset: usize,
}

/// Why there is no verdict.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong, unsupported or past a limit.
    #[error("{message}")]
    Input {
        /// What is wrong.
        message: String,
        /// Where, unless the fault is not in any text.
        location: Option<Location>,
    },
    /// A bug in this crate, such as a counterexample that does not replay.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn at(location: Location, message: impl fmt::Display) -> Error {
        Error::Input { message: message.to_string(), location: Some(location) }
    }

    pub(crate) fn usage(message: impl fmt::Display) -> Error {
        Error::Input { message: message.to_string(), location: None }
    }
}
