//! The three severities of SHACL.

use oxigraph::model::NamedNodeRef;

use crate::base::diagnostic::Severity;
use crate::rdf::graph::{Graph, TermId};

impl Severity {
    pub(crate) fn iri(self) -> NamedNodeRef<'static> {
        super::severity_iri(self)
    }

    pub(crate) fn of_shape(shapes: &Graph, shape: TermId) -> Self {
        super::severity_of(shapes, shape)
    }
}
