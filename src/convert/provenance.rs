//! What a graph says about where it came from.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{LiteralRef, NamedNodeRef};

use super::emit::boolean;
use super::layout::Layout;
use crate::rdf::graph::GraphBuilder;
use crate::rdf::vocabulary::{prov, tg};
use crate::syntax::{PlaceId, Source};

pub(super) fn add(graph: &mut GraphBuilder, graph_iri: &str, source: &Source, layout: &Layout) {
    let (file_iri, conversion_iri) = (
        format!("{graph_iri}/source"),
        format!("{graph_iri}/conversion"),
    );
    let (node, text) = (NamedNodeRef::new_unchecked, LiteralRef::new_simple_literal);
    let [document, file, conversion] =
        [graph_iri, &file_iri, &conversion_iri].map(|iri| graph.term(node(iri)));
    let place = PlaceId::default();

    graph.add(
        document,
        rdf::TYPE,
        layout.model.0.dialect.document_class,
        place,
    );
    graph.add(document, rdf::TYPE, prov::ENTITY, place);
    graph.add(document, tg::MODEL, text(layout.model.name()), place);
    graph.add(document, prov::WAS_DERIVED_FROM, node(&file_iri), place);
    graph.add(
        document,
        prov::WAS_GENERATED_BY,
        node(&conversion_iri),
        place,
    );
    if layout.bare {
        graph.add(document, tg::BARE, boolean(true), place);
    }
    graph.add(file, rdf::TYPE, prov::ENTITY, place);
    graph.add(file, tg::FILE_NAME, text(source.file_name()), place);
    graph.add(file, tg::SHA256, text(&source.sha256), place);
    graph.add(conversion, rdf::TYPE, prov::ACTIVITY, place);
    graph.add(conversion, prov::USED, node(&file_iri), place);
    graph.add(conversion, prov::USED, &layout.model.0.iri(), place);
}
