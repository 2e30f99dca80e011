//! What `map` knows of the concepts and variables that a study uses, as triples of the vocabulary.

use indexmap::IndexSet;
use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, NamedNode, NamedNodeRef, Term, Triple, TripleRef};
use sha2::{Digest, Sha256};

use super::apply::MappedGraph;
use super::matches::{of_concept, related_to_concept};
use super::network::Network;
use super::{Mappings, Relation, set};
use crate::base::error::{Error, Result};
use crate::rdf::graph::term_text;
use crate::rdf::vocabulary::{self, LOINC, MAPPING, NCIT, dcterms, owl, skos, tg};
use crate::standards::Standard;
use crate::standards::node::Node;
use crate::standards::terminology::glossary::glossary;
use crate::standards::terminology::guide::{self, Variable};
use crate::standards::terminology::ncit;

const OF_VARIABLES: [NamedNodeRef<'_>; 7] = [
    rdfs::LABEL,
    skos::NOTATION,
    tg::VARIABLE_OF,
    tg::DATA_TYPE,
    tg::ROLE,
    tg::CORE,
    tg::CODE_LIST,
];
const OF_MAPPINGS: [NamedNodeRef<'_>; 6] = [
    rdf::TYPE,
    owl::ANNOTATED_SOURCE,
    owl::ANNOTATED_PROPERTY,
    owl::ANNOTATED_TARGET,
    dcterms::SOURCE,
    rdfs::COMMENT,
];
const OF_CONCEPTS: [NamedNodeRef<'_>; 3] =
    [skos::ALT_LABEL, skos::RELATED_MATCH, tg::PERMITTED_UNIT];

/// Whether an export has this triple because of [`MappedGraph::variable_facts`].
pub(crate) fn is_fact(triple: TripleRef<'_>) -> bool {
    let subject = term_text(triple.subject.into());
    let is_mapping = || {
        Relation::ALL
            .iter()
            .any(|relation| relation.property() == triple.predicate)
    };
    subject.starts_with(MAPPING)
        || guide::split(subject).is_some()
            && (OF_VARIABLES.contains(&triple.predicate) || is_mapping())
}

fn node(iri: impl Into<String>) -> NamedNode {
    NamedNode::new_unchecked(iri)
}

impl MappedGraph<'_> {
    /// All that the vocabulary says because this study is there, as far as `is_wanted` accepts its
    /// properties. Triples with other properties may come too.
    pub(crate) fn vocabulary_in_use(
        &self,
        mappings: &Mappings,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
    ) -> Result<Vec<Triple>> {
        let labels = if is_wanted(rdfs::LABEL) {
            self.concept_labels()
        } else {
            Vec::new()
        };
        Ok([
            labels,
            self.variable_facts(mappings, &is_wanted)?,
            self.concept_facts(&is_wanted),
        ]
        .concat())
    }

    /// The guides' variables that the study's items are, with their FHIR and OMOP targets. What has no
    /// property that `is_wanted` accepts may be left out.
    pub(crate) fn variable_facts(
        &self,
        mappings: &Mappings,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
    ) -> Result<Vec<Triple>> {
        let wants_mappings = OF_MAPPINGS.into_iter().any(&is_wanted);
        let guides = Standard::of(self.schema)
            .guides
            .as_ref()
            .filter(|_| wants_mappings || OF_VARIABLES.into_iter().any(&is_wanted));
        let links = guides
            .zip(Node::document(self.schema, self.graph))
            .map(|(guides, document)| (guides.links)(document));
        let variables = IndexSet::<_>::from_iter(
            links
                .iter()
                .flatten()
                .filter_map(|link| guide::variable_with_iri(&link.variable)),
        );
        let mut triples = Vec::new();
        for variable in variables {
            describe(variable, &mut triples);
            if wants_mappings {
                add_targets(variable, mappings.network_of_guides()?, &mut triples);
            }
        }
        Ok(triples)
    }

    /// The synonyms, LOINC codes, SDTM variables and units of the study's concepts. These need all the
    /// terminology unpacked, so a file's export leaves them out.
    fn concept_facts(&self, is_wanted: impl Fn(NamedNodeRef<'_>) -> bool) -> Vec<Triple> {
        let concept = self
            .graph
            .id(tg::CONCEPT)
            .filter(|_| OF_CONCEPTS.into_iter().any(is_wanted));
        let coded = self
            .graph
            .statements()
            .iter()
            .filter(|statement| Some(statement.predicate) == concept);
        let mut triples = Vec::new();
        for iri in
            IndexSet::<_>::from_iter(coded.map(|statement| self.graph.text(statement.object)))
        {
            let Some((code, entry)) = iri
                .strip_prefix(NCIT)
                .and_then(|code| Some(glossary().at(glossary().place(code)?)))
            else {
                continue;
            };
            let known = of_concept(code, entry);
            let names = [known.name]
                .into_iter()
                .chain(known.synonyms)
                .filter(|name| Some(name.as_str()) != ncit::name(code));
            let texts = names.map(|name| (skos::ALT_LABEL, name)).chain(
                known
                    .units
                    .into_iter()
                    .map(|unit| (tg::PERMITTED_UNIT, unit)),
            );
            triples.extend(
                texts.map(|(property, text)| Triple::new(node(iri), property, Literal::from(text))),
            );
            let prefixes = [("loinc".to_owned(), LOINC.to_owned())];
            let related = related_to_concept(code, entry)
                .into_iter()
                .filter_map(|(curie, _)| {
                    NamedNode::new(vocabulary::expand(&curie, &prefixes)?).ok()
                });
            triples.extend(related.map(|other| Triple::new(node(iri), skos::RELATED_MATCH, other)));
        }
        triples
    }
}

fn describe(variable: &Variable, triples: &mut Vec<Triple>) {
    let texts = [
        (rdfs::LABEL, variable.label),
        (skos::NOTATION, variable.name),
        (tg::DATA_TYPE, variable.kind),
        (tg::ROLE, variable.role),
        (tg::CORE, variable.core),
    ];
    let texts = texts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(property, text)| (property, Term::from(Literal::from(text))));
    let lists = variable
        .lists()
        .map(|code| (tg::CODE_LIST, node([NCIT, code].concat()).into()));
    let facts = texts
        .chain([(tg::VARIABLE_OF, node(variable.dataset_iri()).into())])
        .chain(lists);
    triples
        .extend(facts.map(|(property, value)| Triple::new(node(variable.iri()), property, value)));
}

/// Each mapping, and beside it an axiom with the mapping's source, as SSSOM writes a mapping in RDF.
fn add_targets(variable: &Variable, network: &Network, triples: &mut Vec<Triple>) {
    let is_target = |iri: &str| {
        ["fhir", "omop"]
            .into_iter()
            .filter_map(vocabulary::namespace)
            .any(|namespace| iri.starts_with(namespace))
    };
    for link in network
        .links(&variable.iri())
        .filter(|link| is_target(link.to))
    {
        let (property, source) = (link.relation.property(), &link.set.name);
        triples.push(Triple::new(node(link.from), property, node(link.to)));
        let digest = format!(
            "{:x}",
            Sha256::digest(format!("{} {property} {} {source}", link.from, link.to))
        );
        let parts: [(_, Term); 5] = [
            (rdf::TYPE, owl::AXIOM.into()),
            (owl::ANNOTATED_SOURCE, node(link.from).into()),
            (owl::ANNOTATED_PROPERTY, property.into()),
            (owl::ANNOTATED_TARGET, node(link.to).into()),
            (dcterms::SOURCE, Literal::from(source.as_str()).into()),
        ];
        let comment = (!link.row.comment.is_empty()).then(|| {
            (
                rdfs::COMMENT,
                Literal::from(link.row.comment.as_str()).into(),
            )
        });
        triples.extend(parts.into_iter().chain(comment).map(|(property, value)| {
            Triple::new(node([MAPPING, &digest[..16]].concat()), property, value)
        }));
    }
}

impl Mappings {
    /// The sets that may name a guide's variable, without the models, which are slow to read.
    fn network_of_guides(&self) -> Result<&Network> {
        let network = || Ok(Network::new([set::crosswalks()?, &self.added].concat()));
        self.prepared
            .of_guides
            .get_or_init(network)
            .as_ref()
            .map_err(Error::clone)
    }
}
