//! What `map` knows of the concepts and variables that a study uses, as triples of the vocabulary.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, LiteralRef, NamedNode, NamedNodeRef, Term, Triple, TripleRef};
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::mapped::MappedGraph;
use crate::base::{Result, joined};
use crate::mappings::Mappings;
use crate::mappings::matches::related_to_concept;
use crate::mappings::network::Network;
use crate::model::{Node, Relation, Standard, StudyKind};
use crate::rdf::nested::text;
use crate::rdf::vocabulary::{LOINC, MAPPING, OBO_NCIT};
use crate::rdf::{NCIT, dcterms, named_node, named_ref, owl, skos, term_text, tg, vocabulary};
use crate::terminology::{Variable, cosmos, guide, ncit};

const OF_VARIABLES: [NamedNodeRef<'_>; 8] = [
    dcterms::IS_VERSION_OF,
    rdfs::LABEL,
    skos::NOTATION,
    tg::VARIABLE_OF,
    tg::DATA_TYPE,
    tg::ROLE,
    tg::CORE,
    tg::CODE_LIST,
];
const OF_MAPPINGS: [NamedNodeRef<'_>; 8] = [
    tg::ROUTE_FROM,
    tg::TARGET,
    rdf::TYPE,
    owl::ANNOTATED_SOURCE,
    owl::ANNOTATED_PROPERTY,
    owl::ANNOTATED_TARGET,
    dcterms::SOURCE,
    rdfs::COMMENT,
];
const OF_CONCEPTS: [NamedNodeRef<'_>; 3] =
    [skos::ALT_LABEL, skos::RELATED_MATCH, tg::PERMITTED_UNIT];

/// Whether [`InUse::describe`] gives such a triple for a guide's variable.
pub(crate) fn is_fact(triple: TripleRef<'_>) -> bool {
    let subject = term_text(triple.subject);
    let is_mapping = || {
        Relation::ALL
            .iter()
            .any(|relation| relation.property() == triple.predicate)
    };
    subject.starts_with(MAPPING)
        || guide::split(subject).is_some()
            && (OF_VARIABLES.contains(&triple.predicate) || is_mapping())
}

/// The things that the vocabulary describes because studies use them.
#[derive(Default)]
pub(crate) struct InUse {
    /// The IRIs of the guides' variables that the studies' items are.
    pub(crate) variables: FxHashSet<String>,
    /// The IRI of each NCIt concept in use, with whether a study has it, and not only a mapping.
    pub(crate) concepts: FxHashSet<(String, bool)>,
}

impl InUse {
    /// The things of which no wanted property says anything are left out.
    pub(crate) fn of(
        study: &MappedGraph<'_>,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
    ) -> Self {
        let mut in_use = Self::default();
        if Self::wants_variables(&is_wanted) {
            in_use.variables = guide_variables(study);
        }
        if Self::wants_concepts(is_wanted) {
            for (iri, is_own) in study.concepts() {
                in_use.concepts.insert((iri.to_owned(), is_own));
            }
        }
        in_use
    }

    /// Whether describing the variables can give a triple with a wanted property.
    pub(crate) fn wants_variables(is_wanted: impl Fn(NamedNodeRef<'_>) -> bool) -> bool {
        [&OF_VARIABLES[..], &OF_MAPPINGS, &OF_CONCEPTS]
            .concat()
            .into_iter()
            .any(is_wanted)
    }

    pub(crate) fn wants_concepts(is_wanted: impl Fn(NamedNodeRef<'_>) -> bool) -> bool {
        is_wanted(rdfs::LABEL)
            || is_wanted(skos::EXACT_MATCH)
            || OF_CONCEPTS.into_iter().any(is_wanted)
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.variables.extend(other.variables);
        self.concepts.extend(other.concepts);
    }

    /// Triples with properties that are not wanted may come too.
    pub(crate) fn describe(
        &self,
        mappings: &Mappings,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
        add: &mut dyn FnMut(TripleRef<'_>),
    ) -> Result<()> {
        let mut triples = Vec::new();
        let wants_mappings = OF_MAPPINGS.into_iter().any(&is_wanted);
        for variable in self
            .variables
            .iter()
            .filter_map(|iri| guide::variable_with_iri(iri))
        {
            describe(variable, &mut triples);
            if wants_mappings {
                add_targets(variable, mappings.network_of_guides()?, &mut triples);
            }
        }
        let wants_facts = OF_CONCEPTS.into_iter().any(&is_wanted);
        for (iri, is_own) in &self.concepts {
            if let Some(label) = concept_label(iri) {
                add(label);
            }
            if is_wanted(skos::EXACT_MATCH) {
                let in_obo = named_node(iri.replacen(NCIT, OBO_NCIT, 1));
                add(TripleRef::new(named_ref(iri), skos::EXACT_MATCH, &in_obo));
            }
            if *is_own && wants_facts {
                describe_concept(iri, &mut triples);
            }
        }
        triples.iter().for_each(|triple| add(triple.as_ref()));
        Ok(())
    }
}

/// A study's decode is no label of NCI's concept, so a concept that CDISC does not list has none.
pub(crate) fn concept_label(iri: &str) -> Option<TripleRef<'_>> {
    let name = ncit::name(iri.strip_prefix(NCIT)?)?;
    Some(TripleRef::new(
        named_ref(iri),
        rdfs::LABEL,
        LiteralRef::from(name),
    ))
}

fn guide_variables(study: &MappedGraph<'_>) -> FxHashSet<String> {
    match (
        Standard::of(study.schema).kind,
        Node::document(study.schema, study.graph),
    ) {
        (StudyKind::DataDefinition, Some(document)) => super::odm::guide::links(document)
            .into_iter()
            .map(|link| link.variable)
            .collect(),
        _ => FxHashSet::default(),
    }
}

/// A concept's synonyms, LOINC codes, SDTM variables and units.
fn describe_concept(iri: &str, triples: &mut Vec<Triple>) {
    let code = iri.strip_prefix(NCIT).unwrap_or_default();
    let units = cosmos::specializations()
        .units(code)
        .map(|unit| (tg::PERMITTED_UNIT, unit));
    let texts = ncit::synonyms(code)
        .map(|name| (skos::ALT_LABEL, name))
        .chain(units);
    triples.extend(
        texts.map(|(property, text)| Triple::new(named_node(iri), property, Literal::from(text))),
    );
    let prefixes = [("loinc".to_owned(), LOINC.to_owned())];
    let related = related_to_concept(code)
        .into_iter()
        .filter_map(|(curie, _)| NamedNode::new(vocabulary::expand(&curie, &prefixes)?).ok());
    triples.extend(related.map(|other| Triple::new(named_node(iri), skos::RELATED_MATCH, other)));
}

fn describe(variable: &Variable, triples: &mut Vec<Triple>) {
    let texts = [
        (rdfs::LABEL, variable.label),
        (skos::NOTATION, variable.name),
        (tg::DATA_TYPE, variable.kind),
        (tg::ROLE, variable.role),
        (tg::CORE, variable.core),
    ];
    let own = named_node(variable.own_iri());
    let mut add = |property, value: Term| triples.push(Triple::new(own.clone(), property, value));
    if own.as_str() != variable.iri() {
        add(dcterms::IS_VERSION_OF, named_node(variable.iri()).into());
    }
    for (property, value) in texts {
        if !value.is_empty() {
            add(property, text(value));
        }
    }
    add(tg::VARIABLE_OF, named_node(variable.dataset_iri()).into());
    for code in variable.lists() {
        add(tg::CODE_LIST, named_node([NCIT, code].concat()).into());
    }
}

/// Each mapping, and beside it an axiom with the mapping's source, as SSSOM writes a mapping in RDF. What a field
/// of CDASH has only through SDTM is a route, and no mapping.
fn add_targets(variable: &Variable, network: &Network, triples: &mut Vec<Triple>) {
    // What a set says of a variable holds in each version of its guide.
    let from = variable.own_iri();
    for target in network.targets(&variable.iri()) {
        let (property, source) = (target.relation.property(), target.sources.join(", "));
        let digest = Sha256::digest(format!("{from} {property} {} {source}", target.iri));
        let node = named_node(format!("{MAPPING}{digest:.16x}"));
        let mut add =
            |property, value: Term| triples.push(Triple::new(node.clone(), property, value));
        add(dcterms::SOURCE, text(source));
        if target.sources.len() > 1 {
            add(tg::ROUTE_FROM, named_node(&from).into());
            add(tg::TARGET, named_node(target.iri).into());
            let through = format!("through {}", vocabulary::curie(&target.through));
            add(
                rdfs::COMMENT,
                text(joined([through.as_str(), target.comment], "; ")),
            );
            continue;
        }
        add(rdf::TYPE, owl::AXIOM.into());
        add(owl::ANNOTATED_SOURCE, named_node(&from).into());
        add(owl::ANNOTATED_PROPERTY, property.into());
        add(owl::ANNOTATED_TARGET, named_node(target.iri).into());
        if !target.comment.is_empty() {
            add(rdfs::COMMENT, text(target.comment));
        }
        triples.push(Triple::new(
            named_node(&from),
            property,
            named_node(target.iri),
        ));
    }
}
