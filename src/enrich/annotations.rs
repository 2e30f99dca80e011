//! What makes a study's graph easy to read and to query: labels, each object's document, and the
//! rows that a query could not work out for itself.
//!
//! Annotations are added on the way out and never stored, so a study that an earlier version stored
//! has annotations too.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, LiteralRef, NamedNodeRef, TripleRef};
use rustc_hash::FxHashSet;

use crate::base::{Budget, Result, shortened};
use crate::mappings::Mappings;
use crate::model::{Node, Schema, Standard, StudyKind};
use crate::rdf::{Graph, Overlay, TermId, dcterms, named_node, segment, split_name, tg, unescape};
use crate::terminology::CodeSystems;

/// A text that stands for a label is cut to this length.
const LABEL_CHARACTERS: usize = 120;
const ROW_CLASSES: [NamedNodeRef<'static>; 5] = [
    tg::CROSSWALK_ROW,
    tg::VALUE_LIST_ROW,
    tg::SCHEDULE_ROW,
    tg::FORM_ROW,
    tg::CASEBOOK_ROW,
];

pub(crate) struct Annotator<'a> {
    pub(super) added: Overlay<'a>,
    pub(super) document: Node<'a>,
    pub(super) allowance: Allowance,
}

/// What the annotations of one study may still come to.
pub(crate) struct Allowance {
    rows: Budget,
    /// The sections and questions of forms, which are gone through before any is a row.
    pub(super) parts: Budget,
    pub(super) text: Budget,
}

impl Allowance {
    pub(crate) fn of(graph: &Graph) -> Self {
        Self {
            rows: Budget::of_rows(graph.len()),
            parts: Budget::of_rows(graph.len()),
            text: Budget::of_bytes(
                "its conditions and the texts of its rows expand to",
                graph.len() << 10,
            ),
        }
    }
}

/// The annotations of a study that trialgraph converted. A lean export already has its annotations.
/// Only with `mappings` do they include the crosswalk's rows.
pub(crate) fn annotations<'a>(
    schema: &'a Schema,
    graph: &'a Graph,
    mappings: Option<&Mappings>,
) -> Result<Overlay<'a>> {
    if is_lean(graph) {
        return Ok(Overlay::on(graph));
    }
    worked_out(schema, graph, mappings)
}

/// The entries of a lean study's lists, which the named queries need. The values are numbered in the
/// order in which the graph has them, which need not be the order of the source.
pub(crate) fn stand_in_entries(schema: &Schema, graph: &Graph) -> Result<Graph> {
    let mut added = Overlay::on(graph);
    for &subject in graph.subjects() {
        for slot in schema
            .slots_of(graph, subject)
            .filter(|slot| schema.wants_list(slot))
        {
            for (value, position) in graph.objects(subject, slot.iri.as_ref()).zip(1..) {
                let iri = format!("{}/{}@{position}", graph.text(subject), segment(&slot.name));
                let entry = added.id(&named_node(iri));
                added.link(subject, tg::ENTRY, entry);
                added.add(entry, tg::PROPERTY, &slot.iri);
                added.add(entry, tg::POSITION, &Literal::from(position));
                added.link(entry, tg::VALUE, value);
            }
        }
    }
    let entries = Graph::from_iter(added.added_triples());
    let whole = added.into_graph();
    let annotated = worked_out(schema, &whole, None)?;
    let keys = whole
        .triples()
        .chain(annotated.added_triples())
        .filter(|triple| triple.predicate == tg::KEY);
    Ok(entries.triples().chain(keys).collect())
}

fn worked_out<'a>(
    schema: &'a Schema,
    graph: &'a Graph,
    mappings: Option<&Mappings>,
) -> Result<Overlay<'a>> {
    let Some(document) = Node::document(schema, graph) else {
        return Ok(Overlay::on(graph));
    };
    let mut annotator = Annotator::of(document);
    annotator.labels();
    match Standard::of(schema).kind {
        StudyKind::Protocol => super::usdm::schedule::annotate(&mut annotator)?,
        StudyKind::DataDefinition => super::odm::annotate::annotate(&mut annotator)?,
    }
    if let Some(mappings) = mappings {
        super::crosswalk::annotate(&mut annotator, mappings)?;
    }
    Ok(annotator.added)
}

/// Whether a graph was exported without its bookkeeping.
pub(crate) fn is_lean(graph: &Graph) -> bool {
    graph.id(tg::PROFILE).is_some()
}

/// A study's export as the graph that it was made from. A label that someone gave or changed stays.
pub(crate) fn without_annotations(schema: &Schema, graph: Graph) -> Graph {
    if is_lean(&graph) || graph.id(dcterms::IS_PART_OF).is_none() {
        return graph;
    }
    let Some(document) = Node::document(schema, &graph) else {
        return graph;
    };
    let is_row = |node: &Node<'_>| {
        graph
            .types(node.id)
            .any(|class| ROW_CLASSES.iter().any(|row| row.as_str() == class))
    };
    let rows: FxHashSet<_> = document
        .study_nodes()
        .filter(is_row)
        .map(|row| row.id)
        .collect();
    let properties: Vec<_> = Standard::of(schema)
        .annotated
        .iter()
        .filter_map(|property| graph.id(*property))
        .collect();
    let mut outside = FxHashSet::default();
    for (subject, property, object) in super::outside::links(document, &CodeSystems::built_in()) {
        outside.insert([Some(subject), graph.id(property), graph.id(&object)]);
    }
    let is_added = |subject: TermId, triple: TripleRef<'_>| {
        let node = document.with_id(subject);
        let is_ours = |property| triple.predicate == property && !has_slot(node, property);
        is_ours(dcterms::IS_PART_OF) && triple.object == graph.term(document.id)
            || is_ours(rdfs::LABEL)
                && label(node, document).is_some_and(|derived| {
                    triple.object == Literal::from(&*derived).as_ref().into()
                })
    };
    let kept = graph.statements().iter().filter(|statement| {
        !rows.contains(&statement.subject)
            && !properties.contains(&statement.predicate)
            && !outside.contains(&statement.ids().map(Some))
    });
    kept.filter_map(|statement| {
        graph
            .triple(statement)
            .filter(|triple| !is_added(statement.subject, *triple))
    })
    .collect()
}

/// A user's model may have a slot that is written with the property, or that matches it.
fn has_slot(node: Node<'_>, property: NamedNodeRef<'_>) -> bool {
    !node.schema.is_built_in()
        && node.schema.slots_of(node.graph, node.id).any(|slot| {
            slot.iri == property || slot.mappings.iter().any(|(_, target)| *target == property)
        })
}

fn label<'a>(node: Node<'a>, document: Node<'a>) -> Option<std::borrow::Cow<'a, str>> {
    if node == document {
        return Some(unescape(split_name(node.as_str()).1));
    }
    // An alias is called after its standard code.
    if let Some(naming) = node
        .naming()
        .or_else(|| node.all("standardCode").next()?.naming())
    {
        return Some(naming.as_str().into());
    }
    node.all("text").next()?;
    let plain = node.ours(tg::PLAIN_TEXT).next().map(Node::as_str);
    let first_line = plain.or_else(|| node.text("text"))?.trim().lines().next()?;
    Some(shortened(first_line, LABEL_CHARACTERS).into())
}

impl<'a> Annotator<'a> {
    pub(super) fn of(document: Node<'a>) -> Self {
        Self {
            added: Overlay::on(document.graph),
            document,
            allowance: Allowance::of(document.graph),
        }
    }

    fn labels(&mut self) {
        let document @ Node { schema, graph, .. } = self.document;
        let has_labels = graph.id(rdfs::LABEL).is_some();
        let [is_part_of, label_property] =
            [dcterms::IS_PART_OF, rdfs::LABEL].map(|property| self.added.id(property));
        for node in document
            .study_nodes()
            .filter(|node| graph.type_ids(node.id).next().is_some())
        {
            let is_object =
                schema.class_of(graph, node.id).is_some() || node.ours(tg::ID).next().is_some();
            let is_labelled = has_labels && node.ours(rdfs::LABEL).next().is_some()
                || has_slot(node, rdfs::LABEL);
            if !is_labelled && let Some(text) = label(node, document) {
                let text = self.added.id(LiteralRef::new_simple_literal(&text));
                self.added.push([node.id, label_property, text]);
            }
            if is_object && node != document && !has_slot(node, dcterms::IS_PART_OF) {
                self.added.push([node.id, is_part_of, document.id]);
            }
        }
    }

    /// A new node for the row at this position, from 1, of one of an owner's tables.
    pub(super) fn row(
        &mut self,
        class: NamedNodeRef<'_>,
        owner: Node<'_>,
        position: usize,
    ) -> Result<TermId> {
        self.allowance.rows.spend(1)?;
        self.allowance.text.spend(owner.as_str().len())?;
        let name = split_name(class.as_str()).1;
        let row = self
            .added
            .id(&named_node(format!("{}/{name}@{position}", owner.as_str())));
        self.added.add(row, rdf::TYPE, class);
        self.added.link(row, tg::ROW_OF, owner.id);
        self.number(row, tg::POSITION, position);
        Ok(row)
    }

    /// Adds a text, unless it is empty.
    pub(super) fn text(
        &mut self,
        subject: TermId,
        property: NamedNodeRef<'_>,
        text: &str,
    ) -> Result<()> {
        self.added.text(subject, property, text);
        self.allowance.text.spend(text.len())
    }

    /// Counts nodes that were reached through references, as if each were written out.
    pub(super) fn count(&mut self, nodes: &[Node<'_>]) -> Result<()> {
        (self.allowance.text).spend(nodes.iter().map(|node| node.as_str().len()).sum())
    }

    pub(super) fn links<'n>(
        &mut self,
        subject: TermId,
        property: NamedNodeRef<'_>,
        nodes: impl IntoIterator<Item = Node<'n>>,
    ) {
        for node in nodes {
            self.added.link(subject, property, node.id);
        }
    }

    pub(super) fn number(&mut self, subject: TermId, property: NamedNodeRef<'_>, number: usize) {
        self.added
            .add(subject, property, &Literal::from(number as i64));
    }
}
