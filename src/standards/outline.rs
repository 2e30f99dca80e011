//! The little of a study that is needed to join it to others, so that they need not be in memory
//! together.

use serde::{Deserialize, Serialize};

use super::STANDARDS;
use super::node::Node;
use crate::rdf::graph::Graph;
use crate::rdf::vocabulary::NCIT;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// The IRI of the study's document.
    pub(crate) document: String,
    pub(crate) is_protocol: bool,
    /// What its sponsor and the registries call it.
    pub(crate) identifiers: Vec<String>,
    /// Its titles and other descriptions, which are less sure to be its own.
    pub(crate) titles: Vec<String>,
    pub(crate) visits: Vec<Visit>,
    pub(crate) concepts: Vec<Concept>,
    pub(crate) datasets: Vec<Group>,
    pub(crate) derivations: Vec<Derivation>,
}

/// A protocol's encounter or scheduled instance, or a definition's occurrence or study event.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Visit {
    pub(crate) iri: String,
    /// Its own id in a protocol, and the id that it refers to in a definition.
    pub(crate) id: String,
    pub(crate) names: Vec<String>,
}

/// A biomedical concept of a protocol, or as a definition describes it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Concept {
    pub(crate) iri: String,
    pub(crate) codes: Vec<String>,
    pub(crate) reference: Option<String>,
    /// The ids of the SDTM specializations that it names.
    pub(crate) specializations: Vec<String>,
    pub(crate) properties: Vec<Named>,
}

/// A concept's property, or a variable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Named {
    pub(crate) iri: String,
    pub(crate) name: String,
    pub(crate) codes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Group {
    /// The IRI of its MetaDataVersion.
    pub(crate) version: String,
    pub(crate) name: String,
    pub(crate) domain: String,
    /// The concepts that it is about as a whole, or has a test code for.
    pub(crate) codes: Vec<String>,
    /// The values of its test code's list.
    pub(crate) tests: Vec<String>,
    /// The values that its value-level conditions ask for.
    pub(crate) conditions: Vec<String>,
    /// Each with the concepts' properties that it, or one of its value-level items, names.
    pub(crate) variables: Vec<(Named, Vec<String>)>,
}

/// An item that comes from another.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Derivation {
    pub(crate) version: String,
    pub(crate) item: String,
    pub(crate) source: Source,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Source {
    Item(String),
    Named { dataset: String, variable: String },
}

impl Outline {
    /// A graph that we did not convert has none.
    pub(crate) fn of(graph: &Graph) -> Option<Self> {
        let document = Node::document(graph)?;
        let is_its = |class: &str| graph.types(document.id).any(|own| own == class);
        let standard = STANDARDS
            .iter()
            .find(|one| is_its(one.dialect.document_class.as_str()))?;
        let mut outline = Self {
            document: document.as_str().to_owned(),
            ..Self::default()
        };
        (standard.outline)(document, &mut outline);
        Some(outline)
    }
}

/// The texts at the end of a path.
pub(super) fn texts(node: Node<'_>, path: &str) -> Vec<String> {
    let values = node.at(path).into_iter().filter(|value| value.is_literal());
    values
        .map(|value| value.as_str().trim().to_owned())
        .filter(|text| !text.is_empty())
        .collect()
}

/// The NCIt codes of the concepts at the end of a path.
pub(super) fn codes(node: Node<'_>, path: &str) -> Vec<String> {
    let concepts = node.at(path).into_iter();
    concepts
        .filter_map(|concept| Some(concept.as_str().strip_prefix(NCIT)?.to_owned()))
        .collect()
}

impl Named {
    pub(super) fn new(node: Node<'_>, path_to_codes: &str) -> Self {
        Self {
            iri: node.as_str().to_owned(),
            name: node.text("name").unwrap_or_default().to_owned(),
            codes: codes(node, path_to_codes),
        }
    }
}
