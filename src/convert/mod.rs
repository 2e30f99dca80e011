//! From a document to a graph, driven by the model alone, and from a graph back to its XML.
//!
//! Converting takes two passes, because a reference may stand before the object that it refers to.

mod classify;
mod emit;
mod index;
pub(crate) mod layout;
mod literal;
pub(crate) mod name;
mod node;
pub(crate) mod private;
mod resolve;
pub(crate) mod xml_layout;

use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNode, TermRef};

use crate::base::{Diagnostic, Result};
use crate::rdf::{Graph, GraphBuilder, TermId, named_ref, prov, tg};
use crate::syntax::{PlaceId, Places, Source, Value};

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
    add_provenance(&mut builder, iri.as_str(), source, layout);
    let index = index::Index::build(&root, layout, iri.as_str(), places.len())?;
    emit::Emitter::run(&index, &mut builder);
    notes.extend(index.doubt_about_classes(places));
    drop(index);
    drop(root);
    Ok(builder.finish())
}

/// What a `tg:entry` says about one value of its owner.
pub(crate) struct Entry {
    pub(crate) node: TermId,
    pub(crate) property: TermId,
    pub(crate) value: TermId,
    pub(crate) position: Option<usize>,
}

pub(crate) fn entries(graph: &Graph, owner: TermId) -> impl Iterator<Item = Entry> {
    graph.objects(owner, tg::ENTRY).filter_map(|node| {
        Some(Entry {
            node,
            property: graph.object(node, tg::PROPERTY)?,
            value: graph.object(node, tg::VALUE)?,
            position: graph
                .object(node, tg::POSITION)
                .and_then(|position| graph.text(position).parse().ok()),
        })
    })
}

/// What a graph says about where it came from.
fn add_provenance(graph: &mut GraphBuilder, iri: &str, source: &Source, layout: &layout::Layout) {
    let (file_iri, conversion_iri) = (format!("{iri}/source"), format!("{iri}/conversion"));
    let node = |iri| TermRef::from(named_ref(iri));
    let text = |text| TermRef::from(LiteralRef::from(text));
    let [document, file, conversion] =
        [iri, &file_iri, &conversion_iri].map(|iri| graph.term(node(iri)));
    let (model, model_iri) = (&layout.model, layout.model.0.iri());
    let mut add =
        |subject, property, value| graph.add(subject, property, value, PlaceId::default());
    add(document, rdf::TYPE, model.0.dialect.document_class.into());
    add(document, rdf::TYPE, prov::ENTITY.into());
    add(document, tg::MODEL, text(model.name()));
    add(document, prov::WAS_DERIVED_FROM, node(&file_iri));
    add(document, prov::WAS_GENERATED_BY, node(&conversion_iri));
    if layout.bare {
        add(document, tg::BARE, emit::boolean(true).into());
    }
    add(file, rdf::TYPE, prov::ENTITY.into());
    add(file, tg::FILE_NAME, text(source.file_name()));
    add(file, tg::SHA256, text(&source.sha256));
    add(conversion, rdf::TYPE, prov::ACTIVITY.into());
    add(conversion, prov::USED, node(&file_iri));
    add(conversion, prov::USED, node(model_iri.as_str()));
}
