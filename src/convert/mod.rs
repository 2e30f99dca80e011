//! From a document to a graph, driven by the model alone, and from a graph back to its XML.
//!
//! Converting takes two passes, because a reference may stand before the object that it refers to.

pub(crate) mod classify;
pub(crate) mod dictionaries;
pub(crate) mod emit;
pub(crate) mod index;
pub(crate) mod layout;
pub(crate) mod literal;
pub(crate) mod name;
pub(crate) mod node;
pub(crate) mod private;
pub(crate) mod provenance;
pub(crate) mod resolve;
pub(crate) mod same_id;
pub(crate) mod xml_layout;

use oxigraph::model::NamedNode;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::rdf::graph::{Graph, GraphBuilder};
use crate::syntax::{Places, Source, Value};

/// Takes the root by value, so that later steps can reuse its memory.
pub(crate) fn graph_of(
    root: Value,
    places: &Places,
    layout: &layout::Layout,
    iri: &NamedNode,
    source: &Source,
    notes: &mut Vec<Diagnostic>,
) -> Result<Graph> {
    let mut builder = GraphBuilder::with_capacity(places.len());
    provenance::add(&mut builder, iri.as_str(), source, layout);
    let index = index::Index::build(&root, layout, iri.as_str(), places.len())?;
    emit::Emitter::run(&index, &mut builder);
    notes.extend(index.doubt_about_classes(places));
    drop(index);
    drop(root);
    Ok(builder.finish())
}
