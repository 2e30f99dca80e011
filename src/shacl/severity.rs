//! The three severities of SHACL.

use std::fmt;

use oxigraph::model::NamedNodeRef;
use serde::Serialize;

use super::sh;
use crate::rdf::graph::{Graph, TermId};

/// How much a finding weighs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The study breaks the standard.
    Violation,
    /// The study conforms, but someone should look.
    Warning,
    /// A user's shape has something to say.
    Info,
}

impl Severity {
    pub(crate) fn iri(self) -> NamedNodeRef<'static> {
        match self {
            Self::Violation => sh::VIOLATION,
            Self::Warning => sh::WARNING,
            Self::Info => sh::INFO,
        }
    }

    pub(crate) fn of_shape(shapes: &Graph, shape: TermId) -> Self {
        let stated = shapes
            .object(shape, sh::SEVERITY)
            .map(|iri| NamedNodeRef::new_unchecked(shapes.text(iri)));
        stated.map_or(Self::Violation, Self::from_iri)
    }

    /// A severity of someone's own counts as a violation, to be safe.
    pub(crate) fn from_iri(iri: NamedNodeRef<'_>) -> Self {
        [Self::Warning, Self::Info]
            .into_iter()
            .find(|known| known.iri() == iri)
            .unwrap_or(Self::Violation)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Violation => "violation",
            Self::Warning => "warning",
            Self::Info => "info",
        })
    }
}
