//! The RDF syntaxes.

use oxigraph::io::{JsonLdProfileSet, RdfFormat};
use oxrdf::{GraphNameRef, NamedNodeRef};

/// A syntax for graphs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Format {
    /// Turtle.
    #[default]
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads, with a named graph for each study.
    NQuads,
    /// TriG, with a named graph for each study.
    TriG,
    /// JSON-LD, with a named graph for each study.
    JsonLd,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD that is nested and indented, with the short names of the model's JSON-LD context.
    CompactJsonLd,
}

impl Format {
    pub(crate) fn syntax(self) -> RdfFormat {
        match self {
            Self::Turtle => RdfFormat::Turtle,
            Self::NTriples => RdfFormat::NTriples,
            Self::NQuads => RdfFormat::NQuads,
            Self::TriG => RdfFormat::TriG,
            Self::JsonLd | Self::CompactJsonLd => RdfFormat::JsonLd {
                profile: JsonLdProfileSet::empty(),
            },
            Self::RdfXml => RdfFormat::RdfXml,
        }
    }

    /// The graph's name, if the syntax has named graphs.
    pub(crate) fn graph_name(self, graph: NamedNodeRef<'_>) -> GraphNameRef<'_> {
        if self.syntax().supports_datasets() {
            graph.into()
        } else {
            GraphNameRef::DefaultGraph
        }
    }

    /// Whether two documents, one after the other, are a document. Then each study is written on
    /// its own core.
    pub(crate) fn concatenates(self) -> bool {
        !matches!(self, Self::JsonLd | Self::CompactJsonLd | Self::RdfXml)
    }
}
