//! From text to a [`Problem`].

mod loader;

pub use loader::Loader;

use crate::logic::Property;
use crate::model::Lit;
use crate::{Error, Problem};

/// The names of a loaded problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope;

impl Problem {
    /// Reads the KMTL formula `text` as a property, without adding it. Errors call the text `source`.
    pub(crate) fn parse_property(&mut self, _name: &str, _source: &str, _text: &str) -> Result<Property, Error> {
        Err(Error::Internal("no parser yet".into()))
    }

    /// Reads `text` as a condition on one position.
    pub(crate) fn parse_condition(&mut self, _source: &str, _text: &str) -> Result<Lit, Error> {
        Err(Error::Internal("no parser yet".into()))
    }

    /// Gives `lit` a name that is not yet in use, close to `wish`, and returns it as formulas spell it.
    pub(crate) fn bind(&mut self, wish: &str, _lit: Lit) -> String {
        wish.to_owned()
    }
}

/// `name` as formulas spell it: in quotes unless it is a plain identifier.
pub(crate) fn spell(name: &str) -> String {
    name.to_owned()
}
