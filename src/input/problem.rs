//! A loaded model with its agents and properties.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, suggestion};
use crate::input::{ModalFairness, Scope};
use crate::logic::{Formulas, Property};
use crate::model::Model;

/// A model, its agents and the properties to check. A [`Loader`](crate::Loader) makes one.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) formulas: Formulas,
    pub(crate) properties: Vec<Property>,
    pub(crate) warnings: Vec<String>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) scope: Arc<Scope>,
    /// Only while loading, which turns it into fairness of the model.
    pub(crate) modal_fairness: Option<ModalFairness>,
}

impl Problem {
    /// The name and the text of each property, in source order. No two have the same name.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.properties.iter().map(|property| (property.name.as_str(), property.text.as_str()))
    }

    /// Keeps only the properties with these names, in source order.
    ///
    /// # Errors
    /// If no property has one of the names. The problem is then unchanged.
    pub fn select<S: AsRef<str>>(&mut self, names: impl IntoIterator<Item = S>) -> Result<(), Error> {
        let names: Vec<S> = names.into_iter().collect();
        let known = || self.properties().map(|property| property.0);
        if let Some(name) = names.iter().map(S::as_ref).find(|&name| known().all(|other| other != name)) {
            return Err(Error::usage(format!("no property is called `{name}`{}", suggestion(name, known()))));
        }
        self.properties.retain(|property| names.iter().any(|name| name.as_ref() == property.name));
        Ok(())
    }

    /// The files that were read, with those that they include.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Things about the input that the user should know. A [`Report`](crate::Report) repeats them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
