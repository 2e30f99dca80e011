//! What is generated from a model: SHACL shapes and an OWL ontology.

pub(crate) mod compiled;
pub(crate) mod conditions;
pub(crate) mod ontology;
pub(crate) mod remarks;
pub(crate) mod shapes;
pub(crate) mod terminology;

use crate::{Mappings, Model, Result};

impl Model {
    /// The model's structure as SHACL Core, in Turtle.
    pub fn shapes(&self) -> Result<String> {
        shapes::turtle(&self.0)
    }

    /// The model as an OWL ontology with the mappings of its terms, in Turtle.
    pub fn ontology(&self, mappings: &Mappings) -> Result<String> {
        ontology::turtle(self, mappings)
    }
}
