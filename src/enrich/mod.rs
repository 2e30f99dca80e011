//! Every triple that is derived from one study: plain text, labels, rows and mappings.

pub(crate) mod annotations;
mod crosswalk;
pub(crate) mod edition;
pub(crate) mod facts;
pub(crate) mod mapped;
pub(crate) mod odm;
pub(crate) mod outline;
mod outside;
pub(crate) mod usdm;
pub(crate) mod vocabulary;

pub(crate) use annotations::is_lean;
pub(crate) use facts::InUse;
pub(crate) use mapped::{MappedGraph, MappingMode};
pub(crate) use outline::Outline;

use crate::base::Result;
use crate::model::{Schema, Standard, StudyKind};
use crate::rdf::Graph;

/// Adds the values that are derived once, and stored with the study.
pub(crate) fn with_stored_values(schema: &Schema, graph: Graph) -> Result<Graph> {
    match Standard::of(schema).kind {
        StudyKind::Protocol => usdm::derive::add(schema, graph),
        StudyKind::DataDefinition => Ok(graph),
    }
}
