//! Which sensors to fit, or which to hide: the cheapest sets of candidates that make a property hold.
//!
//! A die in a press may crack unseen. Of four possible sensors, the one for vibration is enough to tell:
//!
//! ```
//! use kmtl::sensors::{Goal, Question};
//! use kmtl::{Loader, Options};
//!
//! let problem = Loader::new().file("examples/press.fsm").agent("plc=").load()?;
//! let mut question = Question::new(Goal::Diagnosis { faults: vec!["crack".into()], delay: None });
//! question.candidates = ["load@1", "eject@1", "burr@2", "rattle@5"].map(String::from).into();
//!
//! let answer = problem.sensors(&question, &Options::default())?;
//! assert_eq!(answer.unknown, None);
//! let cheapest = &answer.sets[0];
//! assert_eq!((cheapest.sensors[0].name.as_str(), cheapest.cost), ("rattle", 5));
//! assert!(cheapest.sensors[0].without.as_ref().unwrap().counterexample.is_some());
//! # Ok::<(), kmtl::Error>(())
//! ```

mod agreement;
mod answer;
mod candidates;
mod generalise;
mod hitting;
mod oracle;
mod polarity;
mod search;
mod selection;

pub use answer::{Answer, Sensor, Set};

use super::Notion;
use crate::budget;
use crate::error::Error;
use crate::input::Problem;
use crate::portfolio::Options;

/// What a set of candidates has to bring about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Once the set is added, the agent comes to know of every fault.
    Diagnosis {
        /// Conditions on one position. Each must be diagnosable on its own.
        faults: Vec<String>,
        /// The most steps from a fault until it is known.
        delay: Option<u64>,
    },
    /// Once the set is hidden, and with all other candidates seen, the secret is opaque.
    Opacity {
        /// A condition on one position.
        secret: String,
        /// What the agent must never know about it.
        notion: Notion,
    },
    /// The properties of the problem hold. The set is added if they ask the agent to know, and hidden if they
    /// ask it not to.
    Properties,
}

/// A request for sensors. Start from [`Question::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// What a set has to bring about.
    pub goal: Goal,
    /// Each is written `EXPR` or `EXPR@COST`. Without any, the choice is among what the agent observes.
    pub candidates: Vec<String>,
    /// The agent, if there are several.
    pub agent: Option<String>,
    /// Asks for every inclusion-minimal set, not just for a cheapest one.
    pub all: bool,
}

impl Question {
    /// Asks for a cheapest subset of what the one agent observes.
    pub fn new(goal: Goal) -> Question {
        Question { goal, candidates: Vec::new(), agent: None, all: false }
    }
}

impl Problem {
    /// Finds the cheapest sets of candidates that meet a goal.
    ///
    /// The time limit of `options` is for the whole search. Reaching a limit is no error: the answer then has the
    /// sets that are known to work.
    ///
    /// # Errors
    /// If the agent, a candidate or the goal is wrong, or asks both for knowledge and for its absence; and as
    /// [`Problem::check`].
    pub fn sensors(&self, question: &Question, options: &Options) -> Result<Answer, Error> {
        budget::on_deep_stack(|| {
            search::run(&selection::SelectionProblem::new(self.clone(), question)?, question.all, options)
        })
    }
}
