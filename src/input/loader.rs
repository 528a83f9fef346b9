//! Gathers the inputs of a problem.

use std::path::PathBuf;

use crate::{Error, Problem, Recall};

#[derive(Clone, Debug)]
enum Input {
    File(PathBuf),
    Text { name: String, text: String },
}

/// Builds a [`Problem`] from files and texts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    inputs: Vec<Input>,
    agents: Vec<String>,
    formulas: Vec<String>,
    recall: Option<Recall>,
    initial: Option<String>,
    order: Option<PathBuf>,
}

impl Loader {
    /// A loader without any input.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Adds a file: one `.smv` or `.hoa`, or any number of `.fsm` and `.gen`, and any number of `.kmtl`.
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

    /// Sets the recall of the agents that are not declared `SYNC` or `ASYNC`.
    pub fn recall(mut self, recall: Recall) -> Loader {
        self.recall = Some(recall);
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

    /// Adds a KMTL formula. Once there is one, the properties in the files are left out.
    pub fn formula(mut self, text: impl Into<String>) -> Loader {
        self.formulas.push(text.into());
        self
    }

    /// Reads all inputs.
    ///
    /// # Errors
    /// If an input cannot be read, is wrong, or is past a limit.
    pub fn load(&self) -> Result<Problem, Error> {
        Err(Error::Internal("no parser yet".into()))
    }
}
