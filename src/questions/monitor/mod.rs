//! Follows one agent through a log, and says after each entry what it knows.
//!
//! The controller of a tank sees only whether the pump runs. Once it has run for three steps in a row, the tank is
//! known to leak:
//!
//! ```
//! use kmtl::monitor::{Monitor, Question};
//! use kmtl::{Loader, Options, Value};
//!
//! let problem = Loader::new().file("examples/pump.smv").load()?;
//! let mut question = Question::default();
//! question.faults.push("leak".into());
//! let mut monitor = Monitor::new(&problem, &question, &Options::default())?;
//!
//! let mut log = monitor.log("log", "pump\n0\n0\n0\n0\n1\n1\n".as_bytes(), None);
//! while let Some(step) = monitor.advance(&mut log)? {
//!     assert_ne!(step.known(), [Some(true)]);
//! }
//! let step = monitor.observe([("pump", Value::Bool(true))])?;
//! assert_eq!((step.number(), step.known()), (7, &[Some(true)][..]));
//!
//! let controller = monitor.automaton()?.to_c("leak");
//! assert!(controller.contains("leak_step"));
//! # Ok::<(), kmtl::monitor::Stop>(())
//! ```

mod automaton;
mod diagnoser;
mod estimates;
mod explore;
mod follower;
mod front;
mod lassos;
mod minimise;
mod possible;
mod race;
mod step;
mod subject;

pub use automaton::Automaton;
pub(crate) use automaton::{Target, Test};
pub use front::Monitor;
pub use step::{Contradiction, Step};
use subject::Subject;

use crate::error::Error;
use crate::input::Problem;
pub use crate::input::log::{Log, LogError, LogFormat};
use crate::logic::Claim;
use crate::portfolio::Options;

/// What to monitor. Start from `Question::default()`, which follows the problem's properties, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Question {
    /// The agent, if there are several.
    pub agent: Option<String>,
    /// Conditions on one position. If there are any, the formula `O fault` for each replaces the properties.
    pub faults: Vec<String>,
    /// Where in a run the log starts.
    pub start: Start,
    /// After an impossible entry, forget it and all before it, and take the next one as from [`Start::Anywhere`].
    pub resync: bool,
}

/// The position of a run at which a log starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// The first.
    #[default]
    Initial,
    /// Any. The run has an unseen prefix from an initial state, over which past operators range too.
    Anywhere,
}

/// Why a monitor has no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The model, the question or a reading is wrong, or the automaton would be too large.
    #[error(transparent)]
    Error(#[from] Error),
    /// The log is wrong, or cannot be read.
    #[error(transparent)]
    Log(#[from] LogError),
    /// A limit of the options was reached; the text says which. The monitor is as it was before the call.
    #[error("{0}")]
    Limit(String),
}

impl Monitor {
    /// Starts a monitor. The time limit of `options` is for this call, and for each later one on the monitor.
    ///
    /// [`Engine::Symbolic`](crate::Engine::Symbolic) keeps all states that fit the log as a BDD, and
    /// [`Engine::Sat`](crate::Engine::Sat) a few runs that a solver extends. With the others, the two compete. An
    /// asynchronous agent and a formula with `K` need BDDs whatever the engine.
    ///
    /// # Errors
    /// If the agent or a fault is wrong, if there is nothing to follow or a property is no KMTL formula, if some
    /// values make the model wrong, or if a limit is reached.
    pub fn new(problem: &Problem, question: &Question, options: &Options) -> Result<Monitor, Stop> {
        let mut problem = problem.clone();
        let agent = problem.chosen_agent(question.agent.as_deref(), |_| false)?;
        let mut properties = std::mem::take(&mut problem.properties);
        if !question.faults.is_empty() {
            let once = |(number, fault): (usize, &String)| {
                let formula = format!("O {}", problem.read_condition("fault", fault)?.text);
                problem.parse_property(&format!("formula_{}", number + 1), "--fault", &formula)
            };
            properties = question.faults.iter().enumerate().map(once).collect::<Result<_, Error>>()?;
        }
        if let Some(other) = properties.iter().find(|property| !matches!(property.claim, Claim::Kmtl(_))) {
            return Err(Error::usage(format!("{} is no KMTL formula, and cannot be monitored", other.name)).into());
        }
        if properties.is_empty() {
            return Err(Error::usage("nothing to monitor: give a formula or a fault").into());
        }
        // Without properties, this looks for values that make the model wrong.
        let warnings = problem.check(options)?.warnings;
        problem.properties = properties;
        Monitor::start(Subject::new(problem, agent), question, warnings, options)
    }
}
