//! What is generated from a model: SHACL shapes and an OWL ontology.

pub(crate) mod compiled;
pub(crate) mod conditions;
pub(crate) mod ontology;
pub(crate) mod remarks;
pub(crate) mod shapes;
pub(crate) mod terminology;
pub(crate) mod wording;

use crate::base::error::Result;
use crate::mappings::Mappings;
use crate::model::Model;

impl Model {
    /// The model's structure as SHACL Core, in Turtle.
    ///
    /// # Errors
    /// If the shapes cannot be written as Turtle.
    pub fn shapes(&self) -> Result<String> {
        shapes::turtle(&self.0)
    }

    /// The model as an OWL ontology with the mappings of its terms, in Turtle.
    ///
    /// # Errors
    /// If a mapping set cannot be read.
    pub fn ontology(&self, mappings: &Mappings) -> Result<String> {
        ontology::turtle(self, mappings)
    }
}
