//! What is generated from a model: SHACL shapes, an OWL ontology and a JSON-LD context.

pub(crate) mod conditions;
pub(crate) mod context;
pub(crate) mod ontology;
pub(crate) mod remarks;
pub(crate) mod shapes;
pub(crate) mod terminology;
pub(crate) mod wording;
