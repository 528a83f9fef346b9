//! How to check.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Outcome;
use crate::bdd::Package;
use crate::budget::{Limits, Listener, Progress, resident_bytes};
use crate::tuning::Tuning;

/// The algorithm that decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Sets of states as BDDs.
    Symbolic,
    /// One state at a time.
    Explicit,
    /// Bounded search, induction and IC3 on a SAT solver. What it cannot take is unknown.
    Sat,
    /// All of them compete, and the first answer wins.
    #[default]
    Auto,
}

impl Engine {
    /// As `--engine` spells it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Engine::Symbolic => "symbolic",
            Engine::Explicit => "explicit",
            Engine::Sat => "sat",
            Engine::Auto => "auto",
        }
    }
}

/// How the symbolic engine evaluates `K`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observer {
    /// The cheapest exact method.
    #[default]
    Auto,
    /// One BDD variable for each hidden state, and no shortcut.
    Bits,
    /// Subsets numbered in binary, and no shortcut.
    Index,
}

/// Settings of a check. Start from `Options::default()` and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The engine.
    pub engine: Engine,
    /// The symbolic engine's treatment of `K`. To force one is to choose that engine, in place of [`Engine::Auto`].
    pub observer: Observer,
    /// The package under the symbolic engine. The one that is not the default chooses that engine too.
    pub bdd: Package,
    /// The time for each property.
    pub timeout: Option<Duration>,
    /// The bytes by which a call may make the process grow. What the caller holds when it calls does not count, but what
    /// its other threads allocate meanwhile does. By default the process may take four fifths of the machine's memory.
    pub memory_limit: Option<u64>,
    /// The most threads at work at once; by default the number of cores. With one, a run takes the same course each time.
    pub jobs: Option<usize>,
    /// Set this from any thread to stop: what is not yet decided becomes unknown.
    pub cancel: Arc<AtomicBool>,
    pub(crate) listener: Option<Listener>,
    pub(crate) outcome_listener: Option<OutcomeListener>,
    /// The resident bytes that do not count against `memory_limit`. They are measured when the library is called.
    pub(crate) host_memory: Option<u64>,
    /// Give verdicts without the checks behind the warnings.
    pub(crate) bare: bool,
    /// The effort for one engine and case, after which the verdict is unknown.
    pub(crate) effort: Option<u64>,
}

pub(crate) type OutcomeListener = Arc<dyn Fn(&Outcome) + Send + Sync>;

impl Options {
    /// Has `listener` called many times a second during long work, from the threads that do it.
    pub fn on_progress(&mut self, listener: impl Fn(&Progress) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(listener));
    }

    /// Has `listener` called with each outcome, in source order, as soon as it and those before it are known.
    /// The calls come one at a time, and other properties are checked meanwhile.
    ///
    /// The report has the same outcomes, unless the model has no run and that took too long to prove when one of them
    /// was due. The report then marks that outcome as vacuous too.
    pub fn on_outcome(&mut self, listener: impl Fn(&Outcome) + Send + Sync + 'static) {
        self.outcome_listener = Some(Arc::new(listener));
    }

    /// Makes [`Options::memory_limit`] a limit on the whole process, as the command's flag is.
    pub fn limit_whole_process(&mut self) {
        self.host_memory = Some(0);
    }

    /// The one engine that these options ask for, if they do.
    pub(super) fn sole_engine(&self) -> Option<Engine> {
        match self.engine {
            Engine::Auto if self.observer == Observer::Auto && self.bdd == Package::Native => None,
            Engine::Auto => Some(Engine::Symbolic),
            engine => Some(engine),
        }
    }

    /// Has the calling thread use the chosen BDD package and observer.
    pub(crate) fn adopt(&self) {
        crate::bdd::select(self.bdd);
        match self.observer {
            Observer::Auto => {}
            Observer::Bits => Tuning { use_index: false, use_bits: true, ..Tuning::current().plain() }.adopt(),
            Observer::Index => Tuning::current().plain().adopt(),
        }
    }

    /// These options for one call into the library, which notes how much memory is the caller's. Calls within it keep that.
    pub(crate) fn for_call(&self) -> Options {
        let host_memory = self.host_memory.or_else(|| self.memory_limit.map(|_| resident_bytes()));
        Options { host_memory, ..self.clone() }
    }

    /// The limits of work that began at `start`.
    pub(crate) fn limits(&self, start: Instant) -> Limits {
        Limits {
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
            memory: self.memory_limit.map(|limit| limit.saturating_add(self.host_memory.unwrap_or(0))),
            cancel: self.cancel.clone(),
            listener: self.listener.clone(),
            pacer: None,
        }
    }
}
