//! What `--mappings` adds to a study's graph. It is worked out on the way out, so a stored graph
//! serves every mode.

use std::collections::BTreeMap;
use std::ops::Deref;

use indexmap::IndexSet;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, NamedNode, NamedNodeRef, TermRef, Triple, TripleRef};
use rustc_hash::FxHashMap;

use super::annotations::annotations;
use super::outside;
use crate::base::{Result, distinct};
use crate::mappings::Mappings;
use crate::mappings::network::{Link, TEXT_PROPERTIES};
use crate::mappings::targets::{can_be_type, is_rdf_property};
use crate::model::{ClassId, Model, Node, Relation, Schema, Standard};
use crate::rdf::write::prefixable;
use crate::rdf::{
    Graph, NCIT, Overlay, TermId, named_node, named_ref, skos, term_text, tg, triple_of, vocabulary,
};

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
    /// The graph with its annotations and what the mappings give its nodes.
    overlay: Overlay<'a>,
    /// The mappings and the labels of the classes and attributes in use.
    pub(crate) vocabulary: Vec<Triple>,
}

impl<'a> Deref for MappedGraph<'a> {
    type Target = Overlay<'a>;

    fn deref(&self) -> &Overlay<'a> {
        &self.overlay
    }
}

/// What each node of one class gets.
#[derive(Default)]
struct Additions {
    /// `rdf:type` with each outside class.
    types: Vec<[TermId; 2]>,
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
            .map(|link| named_node(link.to))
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
        let mut mapped = Self {
            schema: &model.0,
            graph,
            overlay: Overlay::on(graph),
            vocabulary: Vec::new(),
        };
        if mode != MappingMode::None {
            mapped.overlay = annotations(&model.0, graph, Some(mappings))?;
            if let Some(document) = Node::document(&model.0, graph) {
                for (subject, property, object) in
                    outside::links(document, &mappings.code_systems())
                {
                    if let Some(triple) =
                        triple_of([graph.term(subject), property.into(), object.as_ref().into()])
                    {
                        mapped.overlay.insert(triple);
                    }
                }
            }
            let by_class = mapped.use_mappings(model, mode, mappings)?;
            let mut added = Vec::new();
            for &node in graph.subjects() {
                if let Some(additions) = graph.type_ids(node).find_map(|class| by_class.get(&class))
                    && graph.term(node).is_named_node()
                {
                    added.extend(mapped.additions_to(node, additions));
                }
            }
            mapped.overlay.put_first(added);
        }
        mapped.overlay.sort();
        Ok(mapped)
    }

    /// Fills the vocabulary, and gives the additions by the term of each class.
    fn use_mappings(
        &mut self,
        model: &Model,
        mode: MappingMode,
        mappings: &Mappings,
    ) -> Result<FxHashMap<TermId, Additions>> {
        let (schema, network) = (self.schema, mappings.network_for(model)?);
        let outside = match mode {
            MappingMode::Types => outside_classes(model, mappings)?,
            _ => Vec::new(),
        };
        let mut by_class = FxHashMap::default();
        for (id, (term, properties)) in in_use(self.graph, schema) {
            let (class, mut additions) = (&schema[id], Additions::default());
            self.label(
                class.iri.as_str(),
                class.title.as_ref().unwrap_or(&class.name),
            );
            for link in network.links(class.iri.as_str()).filter(applies) {
                self.vocabulary.extend(link.triples().map(Triple::from));
            }
            for property in properties {
                let Some(slot) = class.slot_with_iri(self.graph.text(property)) else {
                    continue;
                };
                self.label(slot.iri.as_str(), &slot.name);
                for link in network
                    .attribute_links(schema, id, slot)
                    .into_iter()
                    .filter(applies)
                {
                    self.vocabulary.extend(link.triples().map(Triple::from));
                    if let Some(title) = attribute_title(schema, id, &slot.name, link.from) {
                        self.label(link.from, title);
                    }
                    if link.relation == Relation::Exact && is_rdf_property(link.to) {
                        additions.equivalents.push(EquivalentProperty {
                            slot: property,
                            property: self.overlay.id(named_ref(link.to)),
                            is_preferred_label: skos::PREF_LABEL == link.to,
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
            for implied in outside.get(id.0).into_iter().flatten() {
                additions
                    .types
                    .push([self.overlay.id(rdf::TYPE), self.overlay.id(implied)]);
            }
            if !additions.types.is_empty() || !additions.equivalents.is_empty() {
                by_class.insert(term, additions);
            }
        }
        Ok(by_class)
    }

    /// A user's model may use the terms of another vocabulary, and we must not label those terms.
    fn label(&mut self, term: &str, text: &str) {
        if Standard::of_term(term).is_some() {
            self.vocabulary.push(Triple::new(
                named_node(term),
                rdfs::LABEL,
                Literal::from(text),
            ));
        }
    }

    fn additions_to(&self, node: TermId, additions: &Additions) -> Vec<[TermId; 3]> {
        let mut added = Vec::from_iter(
            additions
                .types
                .iter()
                .map(|&[has_type, class]| [node, has_type, class]),
        );
        for equivalent in &additions.equivalents {
            let earlier = added.len();
            for value in self.graph.values(node, Some(equivalent.slot)) {
                let ids = [node, equivalent.property, value];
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
                if self.term(value).is_literal() == equivalent.takes_text
                    && !rivals.iter().any(is_excluded)
                {
                    added.push(ids);
                }
            }
        }
        added.retain(|ids| self.graph.place(*ids).is_none());
        added
    }

    /// Says something of the study as a whole, if trialgraph converted the study.
    pub(crate) fn mark_document(&mut self, property: NamedNodeRef<'_>, text: &str) {
        if let Some(document) = Node::document(self.schema, self.graph) {
            self.overlay.text(document.id, property, text);
            self.overlay.sort();
        }
    }

    /// The IRIs that may occur in the triples, for choosing prefixes.
    pub(crate) fn iris(&self) -> impl Iterator<Item = &str> {
        (0..self.term_count()).filter_map(|index| prefixable(self.term(TermId::at(index))))
    }

    /// The NCIt concepts that the study and its mappings use, each with whether the study itself does.
    pub(crate) fn concepts(&self) -> Vec<(&str, bool)> {
        let own = self
            .graph
            .with_predicate(tg::CONCEPT)
            .map(|coded| (self.graph.text(coded.object), true));
        let mapped = self
            .vocabulary
            .iter()
            .map(|triple| (term_text(&triple.object), false));
        distinct(own.chain(mapped).filter(|(iri, _)| iri.starts_with(NCIT)))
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
pub(crate) fn in_use(graph: &Graph, schema: &Schema) -> BTreeMap<ClassId, (TermId, Vec<TermId>)> {
    let mut classes = BTreeMap::new();
    for &subject in graph.subjects() {
        let with_class = |term| Some((term, schema.class_with_iri(graph.text(term))?));
        let Some((term, class)) = graph.type_ids(subject).find_map(with_class) else {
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

/// The title of the attribute with this IRI, which is the slot's in the class or in an ancestor.
fn attribute_title<'a>(
    schema: &'a Schema,
    class: ClassId,
    slot: &str,
    iri: &str,
) -> Option<&'a str> {
    schema[class].lineage.iter().find_map(|ancestor| {
        let slot = schema[*ancestor].slot(slot)?;
        (schema[*ancestor].attribute_iri(slot) == iri)
            .then(|| slot.title.as_deref().unwrap_or(&slot.name))
    })
}
