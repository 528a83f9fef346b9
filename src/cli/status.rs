//! How a command ends.

use std::process::ExitCode;

use kmtl::monitor::Stop;
use kmtl::{Error, LoadError, Outcome, Report, Verdict};

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    Fails = 1,
    BadInput = 2,
    Unknown = 3,
    Bug = 4,
}

impl Status {
    /// With `strict`, a property that was skipped or holds vacuously counts as unknown.
    pub fn of(report: &Report, strict: bool) -> Status {
        let idle = |outcome: &Outcome| outcome.vacuous || matches!(outcome.verdict, Verdict::Skipped(_));
        let verdicts = || report.outcomes.iter().map(|outcome| &outcome.verdict);
        if verdicts().any(|verdict| *verdict == Verdict::Fails) {
            Status::Fails
        } else if verdicts().any(|verdict| matches!(verdict, Verdict::Unknown(_)))
            || strict && report.outcomes.iter().any(idle)
        {
            Status::Unknown
        } else {
            Status::Success
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

/// Why a command has no result.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Monitor(#[from] Stop),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {target}: {cause}")]
    Write { target: String, cause: std::io::Error },
    #[error("cannot write the output: {0}")]
    Stdout(#[from] std::io::Error),
}

impl Failure {
    pub fn status(&self) -> Status {
        match self {
            Failure::Library(Error::Internal(_)) | Failure::Monitor(Stop::Error(Error::Internal(_))) => Status::Bug,
            Failure::Load(LoadError::Limit { .. }) | Failure::Monitor(Stop::Limit(_)) => Status::Unknown,
            _ => Status::BadInput,
        }
    }
}
