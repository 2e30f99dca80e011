//! What `--mappings` adds to a study's graph. It is worked out on the way out, so a stored graph
//! serves every mode.

use indexmap::IndexSet;
use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, NamedNode, NamedNodeRef, TermRef, Triple, TripleRef};
use rustc_hash::FxHashMap;

use super::annotations::{annotations, concept_labels};
use crate::base::error::Result;
use crate::mappings::Mappings;
use crate::mappings::network::{Link, TEXT_PROPERTIES};
use crate::mappings::targets::{can_be_type, is_rdf_property};
use crate::model::standard::Standard;
use crate::model::{ClassId, Model, Relation, Schema};
use crate::rdf::graph::{Added, Graph, Statement, TermId, triple_of};
use crate::rdf::vocabulary;
use crate::rdf::vocabulary::{skos, tg};

/// How much of the mappings an output holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum MappingMode {
    /// The model's own terms only.
    None,
    /// Also labels, the links between studies, the SKOS mappings of the classes and attributes in use, and the RDF properties that
    /// slots match exactly.
    #[default]
    Links,
    /// Also `rdf:type` for each exact or broad match in an outside vocabulary.
    Types,
}

/// A study's graph together with what the mappings add.
pub(crate) struct MappedGraph<'a> {
    pub(super) schema: &'a Schema,
    pub(super) graph: &'a Graph,
    /// By the class's term in the graph.
    additions: FxHashMap<TermId, Additions>,
    /// The annotations, and the terms that the graph lacks.
    added: Added<'a>,
    /// The graph's own, then those of the annotations.
    subjects: Vec<TermId>,
    /// The mappings and the labels of the classes and attributes in use.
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

/// A user's set may have our term on either side.
fn applies(link: &Link<'_>) -> bool {
    !link.inverted || link.set.is_users()
}

/// For each class of the model, the classes of outside vocabularies that the class or an ancestor
/// matches exactly or falls under.
pub(crate) fn outside_classes(
    model: &Model,
    mappings: &Mappings,
) -> Result<Vec<IndexSet<NamedNode>>> {
    outside_classes_by(model, mappings, |_| true)
}

/// The same, without what only a model-labelled set says.
pub(crate) fn published_outside_classes(
    model: &Model,
    mappings: &Mappings,
) -> Result<Vec<IndexSet<NamedNode>>> {
    outside_classes_by(model, mappings, |link| !link.set.is_model_labelled)
}

fn outside_classes_by(
    model: &Model,
    mappings: &Mappings,
    counts: fn(&Link<'_>) -> bool,
) -> Result<Vec<IndexSet<NamedNode>>> {
    let (schema, network) = (&*model.0, mappings.network_for(model)?);
    let is_implied = |link: &Link<'_>| {
        let is_outside =
            Standard::of_term(link.to).is_none() && schema.class_with_iri(link.to).is_none();
        applies(link)
            && counts(link)
            && matches!(link.relation, Relation::Exact | Relation::Broad)
            && is_outside
            && (link.set.is_users() || can_be_type(link.to))
    };
    let of_class = |class: ClassId| {
        let links = schema[class]
            .lineage
            .iter()
            .flat_map(|ancestor| network.links(schema[*ancestor].iri.as_str()));
        links
            .filter(is_implied)
            .map(|link| NamedNode::new_unchecked(link.to))
            .collect()
    };
    Ok(schema.class_ids().map(of_class).collect())
}

impl<'a> MappedGraph<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        model: &'a Model,
        mode: MappingMode,
        mappings: &Mappings,
    ) -> Result<Self> {
        let schema = &*model.0;
        let mut mapped = Self {
            schema,
            graph,
            additions: FxHashMap::default(),
            added: Added::to(graph),
            subjects: graph.subjects().to_vec(),
            vocabulary: Vec::new(),
        };
        if mode == MappingMode::None {
            return Ok(mapped);
        }
        mapped.added = annotations(schema, graph)?;
        mapped.added.sort();
        mapped.subjects.extend(mapped.added.new_subjects());
        let network = mappings.network_for(model)?;
        // A user's model may use the classes of another vocabulary, and we must not label those
        // classes.
        let label = |term: NamedNodeRef<'_>, title: &Option<String>, name: &str| {
            let text = Literal::new_simple_literal(title.as_deref().unwrap_or(name));
            Standard::of_term(term.as_str()).map(|_| Triple::new(term, rdfs::LABEL, text))
        };
        let outside = match mode {
            MappingMode::Types => outside_classes(model, mappings)?,
            _ => Vec::new(),
        };
        let class_links =
            |class: ClassId| network.links(schema[class].iri.as_str()).filter(applies);
        for (class, (term, properties)) in in_use(graph, schema) {
            let mut additions = Additions::default();
            let used_class = &schema[class];
            mapped.vocabulary.extend(label(
                used_class.iri.as_ref(),
                &used_class.title,
                &used_class.name,
            ));
            mapped.vocabulary.extend(
                class_links(class)
                    .flat_map(Link::triples)
                    .map(TripleRef::into_owned),
            );
            for (property, slot) in properties
                .into_iter()
                .filter_map(|id| Some((id, schema[class].slot_with_iri(graph.text(id))?)))
            {
                mapped
                    .vocabulary
                    .extend(label(slot.iri.as_ref(), &None, &slot.name));
                for link in network
                    .attribute_links(schema, class, slot)
                    .into_iter()
                    .filter(applies)
                {
                    mapped
                        .vocabulary
                        .extend(link.triples().map(TripleRef::into_owned));
                    let attribute = NamedNodeRef::new_unchecked(link.from);
                    mapped.vocabulary.extend(
                        label(attribute, &slot.title, &slot.name).filter(|_| attribute != slot.iri),
                    );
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
            // A preferred label must be known first, because an alternative label may not repeat
            // the preferred label.
            additions
                .equivalents
                .sort_by_key(|equivalent| !equivalent.is_preferred_label);
            let implied = outside.get(class.0).into_iter().flatten();
            additions.types = implied.map(|class| mapped.id(class.as_str())).collect();
            if !additions.types.is_empty() || !additions.equivalents.is_empty() {
                mapped.additions.insert(term, additions);
            }
        }
        Ok(mapped)
    }

    fn id(&mut self, iri: &str) -> TermId {
        self.added.id(NamedNodeRef::new_unchecked(iri))
    }

    /// Says something of the study as a whole, if trialgraph converted the study.
    pub(crate) fn mark_document(&mut self, property: NamedNodeRef<'_>, text: &str) {
        let mut subjects = self.graph.subjects().iter();
        if let Some(&document) =
            subjects.find(|node| self.graph.object(**node, tg::MODEL).is_some())
        {
            self.added.text(document, property, text);
            self.added.sort();
        }
    }

    pub(crate) fn term_count(&self) -> usize {
        self.added.term_count()
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        self.added.term(id)
    }

    pub(crate) fn subjects(&self) -> &[TermId] {
        &self.subjects
    }

    /// The IRIs that may occur in the triples, for choosing prefixes.
    pub(crate) fn iris(&self) -> impl Iterator<Item = &str> {
        let terms = (0..self.term_count()).map(|index| self.term(TermId::at(index)));
        terms.filter_map(crate::rdf::write::prefixable)
    }

    /// The labels of the NCIt concepts that the study and its mappings use.
    pub(crate) fn concept_labels(&self) -> Vec<Triple> {
        concept_labels(
            self.graph,
            self.vocabulary.iter().map(|triple| triple.object.as_ref()),
        )
    }

    fn is_own(&self, subject: TermId) -> bool {
        subject.index() < self.graph.terms().len()
    }

    /// The triples about these subjects, without the triples that the mappings add.
    pub(crate) fn unmapped(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        subjects.iter().flat_map(|&subject| {
            self.stated(subject)
                .chain(self.added.about(subject).iter().copied())
        })
    }

    /// The triples about these subjects.
    pub(crate) fn about(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        subjects.iter().flat_map(|&subject| {
            self.stated(subject)
                .chain(self.added_about(subject))
                .chain(self.added.about(subject).iter().copied())
        })
    }

    fn stated(&self, subject: TermId) -> impl Iterator<Item = [TermId; 3]> {
        let statements = if self.is_own(subject) {
            self.graph.about(subject)
        } else {
            &[]
        };
        statements.iter().map(Statement::ids)
    }

    fn added_about(&self, subject: TermId) -> Vec<[TermId; 3]> {
        if !self.is_own(subject) {
            return Vec::new();
        }
        let additions = self
            .graph
            .type_ids(subject)
            .find_map(|class| self.additions.get(&class));
        additions
            .map(|additions| self.added(subject, additions))
            .unwrap_or_default()
    }

    /// Only the triples that are added to the study's own.
    pub(crate) fn added_triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.graph
            .subjects()
            .iter()
            .flat_map(|subject| self.added_about(*subject))
            .chain(self.added.triples().iter().copied())
            .filter_map(|ids| self.triple(ids))
    }

    /// The study's triples, each subject's together.
    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.about(&self.subjects)
            .filter_map(|ids| self.triple(ids))
    }

    pub(crate) fn triple(&self, ids: [TermId; 3]) -> Option<TripleRef<'_>> {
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
pub(super) fn in_use(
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
