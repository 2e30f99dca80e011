//! A model as OWL.
//!
//! No property gets `rdfs:domain` or `rdfs:range`. Classes share properties, the two USDM releases
//! share IRIs, and faulty values stay in the graph, so either would make a reasoner infer wrong
//! types.

use std::collections::BTreeMap;

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{LiteralRef, NamedNode, NamedNodeRef, TermRef, TripleRef};

use crate::base::error::Result;
use crate::mappings::Mappings;
use crate::model::{ClassId, Model, Range, Schema, Slot};
use crate::rdf::format::Format;
use crate::rdf::graph::GraphBuilder;
use crate::rdf::vocabulary::{ALIASES, NCIT, owl, schema as includes, skos, tg};
use crate::rdf::write::write_graph;
use crate::standards::{Release, Standard};

/// Every property that [`describe`] writes.
pub(crate) const PROPERTIES: [NamedNodeRef<'static>; 10] = [
    rdf::TYPE,
    rdfs::LABEL,
    rdfs::SUB_CLASS_OF,
    owl::EQUIVALENT_CLASS,
    tg::ATTRIBUTE_OF,
    tg::WRITTEN_WITH,
    skos::NOTATION,
    skos::IN_SCHEME,
    includes::DOMAIN_INCLUDES,
    includes::RANGE_INCLUDES,
];

pub(crate) fn turtle(model: &Model, mappings: &Mappings) -> Result<String> {
    let schema = &model.0;
    let mut builder = GraphBuilder::default();
    describe(schema, &mut |triple| builder.insert(triple));
    let own_terms = own_terms(schema);
    mappings
        .clone()
        .with_model(model)
        .for_each_triple(|triple| {
            if own_terms.contains(crate::rdf::graph::term_text(triple.subject.into())) {
                builder.insert(triple);
            }
        })?;
    let mut turtle = Vec::new();
    write_graph(
        Format::Turtle,
        &builder.finish(),
        &schema.prefixes,
        &mut turtle,
    )?;
    Ok(String::from_utf8_lossy(&turtle).into_owned())
}

fn own_terms(schema: &Schema) -> rustc_hash::FxHashSet<String> {
    let classes = schema.class_ids().map(|id| &schema[id]);
    let attributes = classes
        .clone()
        .flat_map(|class| class.slots.iter().map(|slot| class.attribute_iri(slot)));
    let values = schema.enumerations.iter().flat_map(|enumeration| {
        enumeration
            .values
            .iter()
            .map(|(value, _)| enumeration.value_iri(value))
    });
    classes
        .map(|class| class.iri.clone())
        .chain(attributes)
        .chain(values)
        .map(NamedNode::into_string)
        .collect()
}

struct Writer<'a>(&'a mut dyn FnMut(TripleRef<'_>));

impl Writer<'_> {
    fn add<'t>(
        &mut self,
        subject: &'t NamedNode,
        property: NamedNodeRef<'t>,
        object: impl Into<TermRef<'t>>,
    ) {
        debug_assert!(
            PROPERTIES.contains(&property),
            "a query for {property} would not get the ontology"
        );
        (self.0)(TripleRef::new(subject, property, object));
    }

    fn declare(&mut self, subject: &NamedNode, kind: NamedNodeRef<'_>, label: &str) {
        self.add(subject, rdf::TYPE, kind);
        self.add(subject, rdfs::LABEL, LiteralRef::new_simple_literal(label));
    }

    fn other_iris(&mut self, class: &NamedNode) {
        for (alias, ours) in ALIASES {
            if let Some(local) = class.as_str().strip_prefix(ours) {
                self.add(
                    class,
                    owl::EQUIVALENT_CLASS,
                    &NamedNode::new_unchecked(format!("{alias}{local}")),
                );
            }
        }
    }
}

/// The model's hierarchy, properties, attributes and enumerations. Mappings are not among them.
pub(crate) fn describe(schema: &Schema, each: &mut dyn FnMut(TripleRef<'_>)) {
    let mut out = Writer(each);
    let has_other_namespaces =
        Release::named(&schema.name).is_none_or(|release| release.has_other_namespaces);
    out.declare(&schema.iri(), owl::ONTOLOGY, &schema.title);
    let mut properties: BTreeMap<&str, Vec<(ClassId, &Slot)>> = BTreeMap::new();
    for id in schema.class_ids() {
        let class = &schema[id];
        out.declare(
            &class.iri,
            owl::CLASS,
            class.title.as_deref().unwrap_or(&class.name),
        );
        class
            .parents
            .iter()
            .for_each(|parent| out.add(&class.iri, rdfs::SUB_CLASS_OF, &schema[*parent].iri));
        if has_other_namespaces {
            out.other_iris(&class.iri);
        }
        for slot in schema.own_slots(id) {
            properties
                .entry(slot.iri.as_str())
                .or_default()
                .push((id, slot));
            let attribute = class.attribute_iri(slot);
            out.declare(
                &attribute,
                tg::ATTRIBUTE,
                slot.title.as_deref().unwrap_or(&slot.name),
            );
            out.add(&attribute, tg::ATTRIBUTE_OF, &class.iri);
            out.add(&attribute, tg::WRITTEN_WITH, &slot.iri);
        }
    }
    properties
        .values()
        .for_each(|uses| property(schema, uses, &mut out));
    for enumeration in &schema.enumerations {
        out.declare(&enumeration.iri, skos::CONCEPT_SCHEME, &enumeration.name);
        for (value, _) in &enumeration.values {
            let concept = enumeration.value_iri(value);
            out.declare(&concept, skos::CONCEPT, value);
            out.add(
                &concept,
                skos::NOTATION,
                LiteralRef::new_simple_literal(value),
            );
            out.add(&concept, skos::IN_SCHEME, &enumeration.iri);
        }
    }
    let mapped = schema.classes.iter().flat_map(|class| {
        class
            .mappings
            .iter()
            .chain(class.slots.iter().flat_map(|slot| &slot.mappings))
    });
    let meanings = schema
        .enumerations
        .iter()
        .flat_map(|enumeration| &enumeration.values)
        .filter_map(|(_, meaning)| meaning.as_ref());
    mapped
        .map(|(_, target)| target)
        .chain(meanings)
        .filter(|target| target.as_str().starts_with(NCIT))
        .for_each(|code| out.other_iris(code));
}

fn property(schema: &Schema, uses: &[(ClassId, &Slot)], out: &mut Writer<'_>) {
    let Some((_, Slot { iri, name, .. })) = uses.first() else {
        return;
    };
    let ranges = || {
        uses.iter()
            .flat_map(|(_, slot)| slot.ranges.iter().map(move |range| (slot, range)))
    };
    let is_node = |(slot, range): (&&Slot, &Range)| matches!(range, Range::Class(class) if slot.translated != Some(*class));
    // OWL has no kind for a property that takes both nodes and literals. Releases share their IRIs.
    let is_mixed = schema.is_built_in()
        && Standard::of(schema)
            .mixed_attributes
            .contains(&name.as_str());
    let kind = match (ranges().all(is_node), ranges().any(is_node)) {
        _ if is_mixed => rdf::PROPERTY,
        (true, _) => owl::OBJECT_PROPERTY,
        (false, false) => owl::DATATYPE_PROPERTY,
        (false, true) => rdf::PROPERTY,
    };
    out.declare(iri, kind, name);
    uses.iter()
        .for_each(|(class, _)| out.add(iri, includes::DOMAIN_INCLUDES, &schema[*class].iri));
    for (slot, range) in ranges() {
        let range = match range {
            Range::Literal(datatype) => datatype.iri(),
            Range::Enumeration(_) => xsd::STRING,
            Range::Class(class) if slot.translated == Some(*class) => rdf::LANG_STRING,
            Range::Class(class) => schema[*class].iri.as_ref(),
        };
        out.add(iri, includes::RANGE_INCLUDES, range);
    }
}
