//! The three severities of SHACL.

use oxigraph::model::NamedNodeRef;

use super::sh;
use crate::base::diagnostic::Severity;
use crate::rdf::graph::{Graph, TermId};

impl Severity {
    pub(crate) fn iri(self) -> NamedNodeRef<'static> {
        match self {
            Self::Error | Self::Violation => sh::VIOLATION,
            Self::Warning => sh::WARNING,
            Self::Info | Self::Hint => sh::INFO,
        }
    }

    pub(crate) fn of_shape(shapes: &Graph, shape: TermId) -> Self {
        let stated = shapes
            .object(shape, sh::SEVERITY)
            .map(|iri| NamedNodeRef::new_unchecked(shapes.text(iri)));
        stated.map_or(Self::Violation, Self::from_iri)
    }

    /// A severity that SHACL does not define counts as a violation, to be safe.
    pub(crate) fn from_iri(iri: NamedNodeRef<'_>) -> Self {
        [Self::Warning, Self::Info]
            .into_iter()
            .find(|known| known.iri() == iri)
            .unwrap_or(Self::Violation)
    }
}
