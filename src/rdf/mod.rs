//! RDF itself: our interned graph, IRIs and vocabulary, readers and writers, and SPARQL as text.

mod format;
pub(crate) mod graph;
pub(crate) mod iri;
pub(crate) mod json_ld;
pub(crate) mod turtle;

pub(crate) mod nested;
pub(crate) mod read;
pub(crate) mod sparql;
pub(crate) mod vocabulary;
pub(crate) mod write;

pub use format::Format;
pub(crate) use graph::{
    Graph, GraphBuilder, Overlay, Statement, TermId, Terms, term_language, term_text, terms_of,
    triple_of,
};
pub(crate) use iri::{
    graph_of, named_node, named_ref, property_key, segment, split_name, unescape,
};
pub(crate) use nested::{NestedGraph, Properties};
pub(crate) use vocabulary::{
    KEY, LINK, NCIT, ODM, PREFIXES, TG, USDM, canonical, curie, dcterms, owl, prov, skos,
    stated_links, tg,
};
pub(crate) use write::write_graph;
