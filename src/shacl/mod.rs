//! SHACL Core and SHACL-SPARQL on any graph. Nothing here knows a standard.
//!
//! `compile` turns a shapes graph into [`Shapes`], once. [`Shapes::on`] joins them to the [`Data`]
//! of one graph, and `evaluate` then gives each targeted shape's [`Outcome`]s.

mod compile;
mod data;
mod evaluate;
mod literals;
mod outcome;
mod path;
mod plan;

mod sparql;
mod validation;
mod vocabulary;

pub(crate) use data::Data;
pub(crate) use outcome::{Outcome, severity_iri, severity_of};
pub(crate) use path::Path;
pub(crate) use plan::{ShapeId, Shapes};
pub(crate) use validation::Validation;
pub(crate) use vocabulary::sh;
