//! Answers a `question` about the words of a model. In a `race`, each `method` for knowledge gives the K's a meaning,
//! and `violation` or `wait` searches the product that results.

mod attempt;
mod cycle;
mod diagnosis;
mod ending;
mod games;
mod guidance;
mod method;
mod mode_pairs;
mod mode_race;
mod question;
mod race;
mod samples;
mod violation;
mod wait;

use std::rc::Rc;

pub(super) use question::{Question, WORST};
pub(super) use race::MethodRace;

use super::knowledge::Witness;
use super::system::StateLasso;
use question::Finding;

pub(super) struct Answer {
    pub finding: Finding,
    pub notes: Notes,
}

/// How a verdict came about.
#[derive(Default)]
pub(crate) struct Notes {
    pub methods: Vec<String>,
    pub statistics: Vec<(&'static str, u64)>,
    witnesses: Vec<Rc<Witness>>,
    /// A witness run that came with the counterexample.
    pub alternative: Option<StateLasso>,
}

impl Notes {
    /// The runs of the witnesses that a counterexample has in it.
    pub fn witness_runs(&self, trace: &StateLasso) -> Vec<StateLasso> {
        self.witnesses.iter().flat_map(|witness| witness.runs(trace)).collect()
    }

    fn method(&mut self, method: impl Into<String>) {
        let method = method.into();
        if !self.methods.contains(&method) {
            self.methods.push(method);
        }
    }

    pub fn describe(&self) -> String {
        if self.methods.is_empty() { "testers".to_owned() } else { self.methods.join(", ") }
    }
}
