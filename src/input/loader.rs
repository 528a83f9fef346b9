//! Gathers the inputs of a problem.

use std::path::PathBuf;

use super::assemble::{Texts, assemble};
use super::decode;
use crate::error::Error;
use crate::input::Problem;
use crate::model::{Memory, Recall};

/// An agent that does not remember what it has observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Memoryless {
    /// It knows the present observation, and the number of the position.
    Clock,
    /// It knows the present observation only.
    Observational,
}

#[derive(Clone, Debug)]
enum Input {
    File(PathBuf),
    Text { name: String, text: String },
}

/// Builds a [`Problem`] from files and texts.
///
/// ```
/// let problem = kmtl::Loader::new()
///     .text("lamp.smv", "MODULE main VAR on : boolean; ASSIGN next(on) := !on;")
///     .agent("eye=on")
///     .formula("G (on -> K[eye] X !on)")
///     .load()?;
/// assert_eq!(problem.properties().next(), Some(("formula_1", "G (on -> K[eye] X !on)")));
/// # Ok::<(), kmtl::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    inputs: Vec<Input>,
    agents: Vec<String>,
    formulas: Vec<String>,
    recall: Option<(Recall, Memory)>,
    initial: Option<String>,
    order: Option<PathBuf>,
}

impl Loader {
    /// A loader without any input.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Adds a file: one `.smv`, `.ispl` or `.hoa`, or any number of `.fsm` and `.gen`, and any number of `.kmtl`.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Loader {
        self.inputs.push(Input::File(path.into()));
        self
    }

    /// Adds `text` as if it were a file called `name`.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Loader {
        self.inputs.push(Input::Text { name: name.into(), text: text.into() });
        self
    }

    /// Adds an agent, written `NAME=EXPR,EXPR,...`. It replaces one of that name in the files.
    pub fn agent(mut self, declaration: impl Into<String>) -> Loader {
        self.agents.push(declaration.into());
        self
    }

    /// Sets the recall of the agents that are declared without one.
    pub fn recall(mut self, recall: Recall) -> Loader {
        self.recall = Some((recall, Memory::Perfect));
        self
    }

    /// Like [`Loader::recall`], for agents without perfect recall. The later of the two calls counts.
    pub fn memory(mut self, memory: Memoryless) -> Loader {
        let memory = match memory {
            Memoryless::Clock => Memory::Clock,
            Memoryless::Observational => Memory::Observational,
        };
        self.recall = Some((Recall::Sync, memory));
        self
    }

    /// Replaces the model's initial condition.
    pub fn initial(mut self, expression: impl Into<String>) -> Loader {
        self.initial = Some(expression.into());
        self
    }

    /// Takes the variable order from a file in NuSMV's `.ord` format.
    pub fn order(mut self, path: impl Into<PathBuf>) -> Loader {
        self.order = Some(path.into());
        self
    }

    /// Adds a KMTL formula, or with a path quantifier a CTL one. Once there is one, the properties in the files are left out.
    pub fn formula(mut self, text: impl Into<String>) -> Loader {
        self.formulas.push(text.into());
        self
    }

    /// All of [`Loader::load`] that needs no engine. It needs a deep stack.
    pub(crate) fn read(&self) -> Result<Problem, Error> {
        let read = |input: &Input| match input {
            Input::File(path) => decode::read(path),
            Input::Text { name, text } => decode::file(name, text),
        };
        let flags =
            |flag, texts: &[String]| texts.iter().map(|text| decode::flag(flag, text)).collect::<Result<_, _>>();
        let texts = Texts {
            files: self.inputs.iter().map(read).collect::<Result<_, _>>()?,
            agents: flags("--agent", &self.agents)?,
            formulas: flags("--formula", &self.formulas)?,
            initial: self.initial.as_deref().map(|text| decode::flag("--initial", text)).transpose()?,
            order: self.order.as_deref().map(decode::read).transpose()?.map(|file| file.source),
            recall: self.recall.clone(),
        };
        let mut problem = assemble(&texts)?;
        let files =
            self.inputs.iter().filter_map(|input| if let Input::File(path) = input { Some(path) } else { None });
        problem.files.splice(..0, files.chain(&self.order).cloned());
        Ok(problem)
    }
}
