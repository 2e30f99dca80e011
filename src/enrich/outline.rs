//! The small part of a study that is needed to link it to other studies, so that whole studies need
//! not be in memory together.

use serde::{Deserialize, Serialize};

use super::edition::{Edition, split_version};
use crate::model::standard::STANDARDS;
use crate::model::{Node, Schema, StudyKind};
use crate::rdf::{Graph, NCIT};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// The IRI of the study's document.
    pub(crate) document: String,
    pub(crate) is_protocol: bool,
    /// What the sponsor and the registries call the study.
    pub(crate) identifiers: Vec<String>,
    /// Those of the identifiers that are a protocol's study identifiers, or a definition's
    /// protocol name.
    pub(crate) protocol_names: Vec<String>,
    /// Its titles and other descriptions, which are less sure to be its own.
    pub(crate) titles: Vec<String>,
    pub(crate) edition: Edition,
    pub(crate) visits: Vec<Visit>,
    pub(crate) concepts: Vec<Concept>,
    pub(crate) datasets: Vec<Group>,
    pub(crate) derivations: Vec<Derivation>,
    pub(crate) guide_links: Vec<GuideLink>,
}

/// The IRIs of an item, of its group, and of the guide's variable that the item is in that group.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct GuideLink {
    pub(crate) group: String,
    pub(crate) item: String,
    pub(crate) variable: String,
}

/// A protocol's encounter or scheduled instance, or a definition's occurrence or study event.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Visit {
    pub(crate) iri: String,
    /// In a protocol, the thing's id. In a definition, the id that the thing refers to.
    pub(crate) id: String,
    pub(crate) names: Vec<String>,
    /// Names that may confirm a link, but that no link is looked for by.
    pub(crate) other_names: Vec<String>,
}

/// A biomedical concept of a protocol, or as a definition describes it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Concept {
    pub(crate) iri: String,
    pub(crate) codes: Vec<String>,
    pub(crate) reference: Option<String>,
    /// The ids of the SDTM specializations that it names.
    pub(crate) specializations: Vec<String>,
    pub(crate) specimens: Vec<String>,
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
    /// The values of its specimen variable's list.
    pub(crate) specimens: Vec<String>,
    pub(crate) clauses: Vec<Clause>,
    /// Each variable, with the concepts' properties that the variable, or one of its value-level
    /// items, names.
    pub(crate) variables: Vec<(Named, Vec<String>)>,
}

/// The tests and specimens that one value-level condition asks for together.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Clause {
    pub(crate) tests: Vec<String>,
    pub(crate) specimens: Vec<String>,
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
    Named {
        dataset: String,
        variable: String,
        naming: Naming,
    },
}

/// Where a source is named.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Naming {
    Predecessor,
    WholeDerivation,
    WithinDerivation,
}

impl Outline {
    /// Gives `None` for a graph that trialgraph did not convert.
    pub(crate) fn of(schema: &Schema, graph: &Graph) -> Option<Self> {
        let document = Node::document(schema, graph)?;
        let is_its = |class: &str| graph.types(document.id).any(|stated| stated == class);
        let standard = STANDARDS
            .iter()
            .find(|standard| is_its(standard.dialect.document_class.as_str()))?;
        let mut outline = Self {
            document: document.as_str().to_owned(),

            ..Self::default()
        };
        match standard.kind {
            StudyKind::Protocol => super::usdm::outline::fill(document, &mut outline),
            StudyKind::DataDefinition => {
                outline.guide_links = super::odm::guide::links(document);
                super::odm::outline::fill(document, &mut outline);
            }
        }
        for name in outline
            .protocol_names
            .iter_mut()
            .chain(&mut outline.identifiers)
            .chain(&mut outline.edition.identifier)
        {
            if let Some((identifier, version)) = split_version(name) {
                outline.edition.named_version = Some(version.to_owned());
                *name = identifier.to_owned();
            }
        }
        Some(outline)
    }

    /// With only what pairs and orders studies.
    pub(crate) fn names_only(&self) -> Self {
        Self {
            document: self.document.clone(),
            is_protocol: self.is_protocol,
            identifiers: self.identifiers.clone(),
            protocol_names: self.protocol_names.clone(),
            titles: self.titles.clone(),
            edition: self.edition.clone(),
            ..Self::default()
        }
    }
}

/// The texts at the end of a path.
pub(crate) fn texts(node: Node<'_>, path: &str) -> Vec<String> {
    let values = node.at(path).into_iter().filter(|value| value.is_literal());
    values
        .map(|value| value.as_str().trim().to_owned())
        .filter(|text| !text.is_empty())
        .collect()
}

/// The NCIt codes of the concepts at the end of a path.
pub(crate) fn codes(node: Node<'_>, path: &str) -> Vec<String> {
    let concepts = node.at(path).into_iter();
    concepts
        .filter_map(|concept| Some(concept.as_str().strip_prefix(NCIT)?.to_owned()))
        .collect()
}

/// The ids of the SDTM specializations that some links lead to.
pub(crate) fn specialization_ids(links: &[String]) -> Vec<String> {
    // The CDISC Library's path to a specialization ends so, before its id.
    let id = |link: &String| Some(link.split_once("/datasetspecializations/")?.1.to_owned());
    links.iter().filter_map(id).collect()
}

/// Whether a variable or a property has the name that SDTM writes as `--` and this suffix, such as
/// VSTESTCD for `--TESTCD`.
pub(crate) fn has_suffix(node: Node<'_>, suffix: &str) -> bool {
    node.text("name").is_some_and(|name| name.ends_with(suffix))
}

/// The specimens that some values allow, in capitals: `Serum or Plasma` allows two.
pub(crate) fn specimens(values: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let mut all = Vec::new();
    for value in values {
        let value = value.as_ref().to_uppercase();
        all.extend(
            value
                .split(" OR ")
                .map(|alternative| alternative.trim().to_owned()),
        );
    }
    // What has no letter, such as `-`, stands in for a value.
    all.retain(|alternative| alternative.starts_with(char::is_alphabetic));
    all
}

impl Named {
    pub(crate) fn new(node: Node<'_>, path_to_codes: &str) -> Self {
        Self {
            iri: node.as_str().to_owned(),
            name: node.text_or_empty("name").to_owned(),
            codes: codes(node, path_to_codes),
        }
    }
}

/// Whether a property goes by the name of a variable, such as `VSORRES`, and not by a description.
pub(crate) fn is_variable_name(name: &str) -> bool {
    !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}
