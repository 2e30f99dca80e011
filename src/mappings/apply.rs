//! What `--mappings` adds to a study's graph. It is worked out on the way out, so a stored graph
//! serves every mode.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNodeRef, TermRef, Triple, TripleRef};
use rustc_hash::FxHashMap;

use super::network::Link;
use super::{Mappings, Relation};
use crate::model::{ClassId, Schema, Slot};
use crate::rdf::graph::{Graph, Statement, TermId, term_text, triple_of};
use crate::rdf::vocabulary::{self, skos};
use crate::standards::Standard;
use crate::{Model, Result};

/// How much of the mappings an output holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum MappingMode {
    /// The model's own terms only.
    None,
    /// Also the SKOS mappings of the classes and attributes in use, and the RDF properties that
    /// slots match exactly.
    #[default]
    Links,
    /// Also `rdf:type` for each exact or broad match in an outside vocabulary.
    Types,
}

/// Vocabularies that are published as RDF, so that their lower-case terms are real properties.
const RDF_VOCABULARIES: [&str; 7] = ["skos", "prov", "dcat", "dcterms", "qb", "rdfs", "dprod"];
/// Their properties that take text; the rest take nodes.
const TEXT_PROPERTIES: [&str; 24] = [
    "skos:prefLabel",
    "skos:altLabel",
    "skos:hiddenLabel",
    "skos:notation",
    "skos:definition",
    "skos:note",
    "skos:scopeNote",
    "rdfs:label",
    "rdfs:comment",
    "dcterms:title",
    "dcterms:alternative",
    "dcterms:description",
    "dcterms:abstract",
    "dcterms:identifier",
    "dcterms:created",
    "dcterms:modified",
    "dcterms:issued",
    "dcterms:date",
    "dcat:keyword",
    "dcat:version",
    "prov:value",
    "prov:generatedAtTime",
    "prov:startedAtTime",
    "prov:endedAtTime",
];

/// A study's graph together with what the mappings add.
pub(crate) struct MappedGraph<'a> {
    graph: &'a Graph,
    /// By the class's term in the graph.
    additions: FxHashMap<TermId, Additions>,
    /// The IRIs that only the additions have. Their ids follow those of the graph's terms.
    iris: Vec<String>,
    /// The mapping triples of the classes and attributes in use.
    pub(crate) vocabulary: Vec<Triple>,
}

#[derive(Default)]
struct Additions {
    types: Vec<TermId>,
    equivalents: Vec<EquivalentProperty>,
}

/// An outside property that says what a slot says.
struct EquivalentProperty {
    slot: TermId,
    property: TermId,
    is_preferred_label: bool,
    takes_text: bool,
}

impl<'a> MappedGraph<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        model: &Model,
        mode: MappingMode,
        mappings: &Mappings,
    ) -> Result<Self> {
        let schema = &*model.0;
        let mut mapped = Self {
            graph,
            additions: FxHashMap::default(),
            iris: Vec::new(),
            vocabulary: Vec::new(),
        };
        if mode == MappingMode::None {
            return Ok(mapped);
        }
        let network = mappings.network_for(model)?;
        // A user's set may have our term on either side.
        let applies = |link: &Link<'_>| !link.inverted || link.set.text.is_some();
        let class_links =
            |class: ClassId| network.links(schema[class].iri.as_str()).filter(applies);
        for (class, (term, properties)) in in_use(graph, schema) {
            let mut additions = Additions::default();
            mapped
                .vocabulary
                .extend(class_links(class).map(|link| link.triple().into_owned()));
            for (property, slot) in properties
                .into_iter()
                .filter_map(|id| Some((id, schema[class].slot_with_iri(graph.text(id))?)))
            {
                for link in network
                    .attribute_links(schema, class, slot)
                    .into_iter()
                    .filter(applies)
                {
                    mapped.vocabulary.push(link.triple().into_owned());
                    if link.relation == Relation::Exact && is_rdf_property(link.to) {
                        additions.equivalents.push(EquivalentProperty {
                            slot: property,
                            property: mapped.id(link.to),
                            is_preferred_label: link.to == skos::PREF_LABEL.as_str(),
                            takes_text: TEXT_PROPERTIES
                                .contains(&vocabulary::curie(link.to).as_str()),
                        });
                    }
                }
            }
            // A preferred label must be known before an alternative one, which may not repeat it.
            additions
                .equivalents
                .sort_by_key(|equivalent| !equivalent.is_preferred_label);
            for link in schema[class]
                .lineage
                .iter()
                .filter(|_| mode == MappingMode::Types)
                .flat_map(|ancestor| class_links(*ancestor))
            {
                let is_outside = Standard::of_term(link.to).is_none()
                    && schema.class_with_iri(link.to).is_none();
                let is_new = !additions
                    .types
                    .iter()
                    .any(|known| term_text(mapped.term(*known)) == link.to);
                if matches!(link.relation, Relation::Exact | Relation::Broad)
                    && is_outside
                    && is_new
                {
                    additions.types.push(mapped.id(link.to));
                }
            }
            if !additions.types.is_empty() || !additions.equivalents.is_empty() {
                mapped.additions.insert(term, additions);
            }
        }
        Ok(mapped)
    }

    fn id(&mut self, iri: &str) -> TermId {
        self.graph
            .id(NamedNodeRef::new_unchecked(iri))
            .unwrap_or_else(|| {
                let index = self
                    .iris
                    .iter()
                    .position(|known| known == iri)
                    .unwrap_or(self.iris.len());
                self.iris
                    .extend((index == self.iris.len()).then(|| iri.to_owned()));
                TermId::at(self.graph.terms().len() + index)
            })
    }

    pub(crate) fn term_count(&self) -> usize {
        self.graph.terms().len() + self.iris.len()
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        match id.index().checked_sub(self.graph.terms().len()) {
            Some(index) => NamedNodeRef::new_unchecked(&self.iris[index]).into(),
            None => self.graph.term(id),
        }
    }

    /// The IRIs that may occur in the triples, for choosing prefixes.
    pub(crate) fn iris(&self) -> impl Iterator<Item = &str> {
        self.graph
            .terms()
            .filter_map(crate::rdf::write::prefixable)
            .chain(self.iris.iter().map(String::as_str))
    }

    /// The triples about these subjects.
    pub(crate) fn about(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        subjects.iter().flat_map(move |&subject| {
            self.graph
                .about(subject)
                .iter()
                .map(Statement::ids)
                .chain(self.added_about(subject))
        })
    }

    fn added_about(&self, subject: TermId) -> Vec<[TermId; 3]> {
        let additions = self
            .graph
            .type_ids(subject)
            .find_map(|class| self.additions.get(&class));
        additions
            .map(|additions| self.added(subject, additions))
            .unwrap_or_default()
    }

    /// Only the triples that the mappings add to the study's nodes.
    pub(crate) fn added_triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.graph
            .subjects()
            .iter()
            .flat_map(|subject| self.added_about(*subject))
            .filter_map(|ids| self.triple(ids))
    }

    /// The study's triples, each subject's together.
    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.about(self.graph.subjects())
            .filter_map(|ids| self.triple(ids))
    }

    fn triple(&self, ids: [TermId; 3]) -> Option<TripleRef<'_>> {
        triple_of(ids.map(|id| self.term(id)))
    }

    fn added(&self, subject: TermId, additions: &Additions) -> Vec<[TermId; 3]> {
        let Some(type_property) = self
            .graph
            .id(rdf::TYPE)
            .filter(|_| self.graph.term(subject).is_named_node())
        else {
            return Vec::new();
        };
        let mut added: Vec<_> = additions
            .types
            .iter()
            .map(|class| [subject, type_property, *class])
            .collect();
        for equivalent in &additions.equivalents {
            let earlier = added.len();
            for statement in self
                .graph
                .about(subject)
                .iter()
                .filter(|statement| statement.predicate == equivalent.slot)
            {
                let ids = [subject, equivalent.property, statement.object];
                let rivals = if equivalent.is_preferred_label {
                    &added[..]
                } else {
                    &added[..earlier]
                };
                let is_excluded = |rival: &_| {
                    self.triple(*rival)
                        .zip(self.triple(ids))
                        .is_some_and(|(a, b)| excludes(a, b))
                };
                if self.graph.term(statement.object).is_literal() == equivalent.takes_text
                    && !rivals.iter().any(is_excluded)
                {
                    added.push(ids);
                }
            }
        }
        added.retain(|ids| self.graph.place(*ids).is_none());
        added
    }
}

fn is_rdf_property(iri: &str) -> bool {
    let mut locals = RDF_VOCABULARIES
        .iter()
        .filter_map(|prefix| iri.strip_prefix(vocabulary::namespace(prefix)?));
    locals.any(|local| local.starts_with(char::is_lowercase))
}

/// The outside properties that the model has a slot written with too.
pub(crate) fn equivalent_properties(slot: &Slot) -> impl Iterator<Item = NamedNodeRef<'_>> {
    let exact = slot.mappings.iter().filter(|(relation, target)| {
        *relation == Relation::Exact && is_rdf_property(target.as_str())
    });
    exact.map(|(_, target)| target.as_ref())
}

/// SKOS allows one preferred label for each language, and no text as two kinds of label.
fn excludes(earlier: TripleRef<'_>, later: TripleRef<'_>) -> bool {
    let is_label = |property: NamedNodeRef<'_>| {
        [skos::PREF_LABEL, skos::ALT_LABEL, skos::HIDDEN_LABEL].contains(&property)
    };
    match (earlier.object, later.object) {
        _ if earlier == later => true,
        (TermRef::Literal(a), TermRef::Literal(b))
            if is_label(earlier.predicate) && is_label(later.predicate) =>
        {
            a == b
                || (later.predicate == skos::PREF_LABEL
                    && earlier.predicate == later.predicate
                    && a.language() == b.language())
        }
        _ => false,
    }
}

/// Each class in the graph, with its term and the properties that its nodes have.
fn in_use(
    graph: &Graph,
    schema: &Schema,
) -> std::collections::BTreeMap<ClassId, (TermId, Vec<TermId>)> {
    let mut classes = std::collections::BTreeMap::new();
    for &subject in graph.subjects() {
        let Some(class) = schema.class_of(graph, subject) else {
            continue;
        };
        let Some(term) = graph
            .type_ids(subject)
            .find(|term| graph.text(*term) == schema[class].iri.as_str())
        else {
            continue;
        };
        let (_, properties) = classes.entry(class).or_insert((term, Vec::new()));
        for statement in graph.about(subject) {
            if !properties.contains(&statement.predicate) {
                properties.push(statement.predicate);
            }
        }
    }
    classes
}
