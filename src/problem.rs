//! A loaded model with its agents and properties.

use crate::logic::{Formulas, Property};
use crate::model::Model;

/// A model, its agents and the properties to check.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) formulas: Formulas,
    pub(crate) properties: Vec<Property>,
    pub(crate) warnings: Vec<String>,
}
