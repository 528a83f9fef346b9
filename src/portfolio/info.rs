//! The size and shape of a model.

use super::engines::Clock;
use super::worker::Worker;
use super::{Engine, NO_WORD, Options, unknown};
use crate::budget;
use crate::engine::Info;
use crate::error::Error;
use crate::evidence;
use crate::input::Problem;
use crate::model::Kind;

const NO_DIAMETER: &str = "the diameter takes far longer than the rest; give it more time with --timeout";

impl Problem {
    /// Measures the model, with the symbolic engine.
    ///
    /// # Errors
    ///
    /// If some values make the model wrong.
    pub fn info(&self, options: &Options) -> Result<Info, Error> {
        let (inputs, state): (Vec<_>, Vec<_>) = self
            .model
            .variables
            .iter()
            .filter(|variable| !variable.generated)
            .partition(|variable| variable.kind == Kind::Input);
        let mut info = Info {
            variables: state.len(),
            inputs: inputs.len(),
            bits: state.iter().map(|variable| variable.bits.len()).sum(),
            warnings: self.warnings.clone(),
            ..Info::default()
        };
        budget::on_deep_stack(|| {
            let options = &options.for_call();
            let mut worker = Worker::new(self, options, Engine::Symbolic);
            let mut dead_end = None;
            let surveyed = match worker.validate() {
                Ok(valid) => valid.map(|()| {
                    worker.govern(Clock::start(""), None, |worker| {
                        worker.symbolic().survey(&mut info, &mut dead_end, options.timeout.is_some())
                    })
                })?,
                Err(exhausted) => Err(exhausted),
            };
            let dead_end = dead_end.and_then(|runs| runs.complete(worker.completion()));
            info.dead_end_run = dead_end.map(|(run, _)| evidence::finite_run(&self.model, &run.lasso)).transpose()?;
            info.unknown = surveyed.err().map(|exhausted| unknown::reason(&exhausted, options));
            if info.diameter.is_none() {
                info.unknown.get_or_insert_with(|| NO_DIAMETER.to_owned());
            }
            info.warnings.extend((info.fair_path == Some(false)).then(|| NO_WORD.to_owned()));
            Ok(info)
        })
    }
}
