//! Ontologies in OWL: of a model, and of the `tg:` terms.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{Literal, LiteralRef, NamedNode, NamedNodeRef, Term, TermRef, TripleRef};
use rustc_hash::FxHashSet;

use crate::base::Result;
use crate::mappings::Mappings;
use crate::model::{ClassId, Model, Range, Relation, Release, Schema, Slot, Standard};
use crate::rdf::vocabulary::{ALIASES, expand, namespace, schema, schema as includes};
use crate::rdf::{Format, Graph, GraphBuilder, NCIT, TG, named_node, owl, skos, tg, write_graph};

/// Every property that an ontology has, apart from those of mappings.
pub(crate) const PROPERTIES: [NamedNodeRef<'static>; 11] = [
    rdfs::COMMENT,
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

/// A model as OWL in Turtle, with the mappings of its terms.
///
/// # Errors
/// If a mapping set cannot be read.
pub fn ontology(model: &Model, mappings: &Mappings) -> Result<String> {
    let schema = &model.0;
    let mut builder = GraphBuilder::default();
    describe(schema, &mut |triple| builder.insert(triple));
    let model_terms = terms_of(schema);
    mappings
        .clone()
        .with_model(model)
        .for_each_triple(|triple| {
            if model_terms.contains(&triple.subject.into_owned().into()) {
                builder.insert(triple);
            }
        })?;
    with_declarations(&builder.finish(), &schema.prefixes)
}

/// An ontology as Turtle. OWL 2 DL wants a declaration for each class and property in use, even for
/// those of other vocabularies.
fn with_declarations(ontology: &Graph, prefixes: &[(String, String)]) -> Result<String> {
    let mut whole = GraphBuilder::default();
    ontology.triples().for_each(|triple| whole.insert(triple));
    let mut declare = |term: TermRef<'_>, kind: NamedNodeRef<'_>| {
        if let TermRef::NamedNode(iri) = term
            && !is_reserved(iri)
        {
            whole.insert(TripleRef::new(iri, rdf::TYPE, kind));
        }
    };
    for triple in ontology.triples() {
        declare(triple.predicate.into(), owl::ANNOTATION_PROPERTY);
        if triple.predicate == owl::EQUIVALENT_CLASS {
            declare(triple.subject.into(), owl::CLASS);
        }
        if [rdf::TYPE, owl::EQUIVALENT_CLASS].contains(&triple.predicate) {
            declare(triple.object, owl::CLASS);
        }
    }
    let mut turtle = Vec::new();
    write_graph(
        Format::Turtle,
        oxrdf::GraphNameRef::DefaultGraph,
        &whole.finish(),
        prefixes,
        &mut turtle,
    )?;
    Ok(String::from_utf8_lossy(&turtle).into_owned())
}

/// Whether OWL itself gives the term a meaning.
fn is_reserved(term: NamedNodeRef<'_>) -> bool {
    let mut namespaces = ["rdf", "rdfs", "owl", "xsd"]
        .into_iter()
        .filter_map(namespace);
    namespaces.any(|namespace| term.as_str().starts_with(namespace))
}

fn terms_of(schema: &Schema) -> FxHashSet<Term> {
    let mut terms = FxHashSet::default();
    for class in schema.class_ids().map(|id| &schema[id]) {
        terms.insert(class.iri.clone().into());
        for slot in &class.slots {
            terms.insert(class.attribute_iri(slot).into());
        }
    }
    for enumeration in &schema.enumerations {
        for (value, _) in &enumeration.values {
            terms.insert(enumeration.value_iri(value).into());
        }
    }
    terms
}

struct OntologyWriter<'a>(&'a mut dyn FnMut(TripleRef<'_>));

impl OntologyWriter<'_> {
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
        self.add(subject, rdfs::LABEL, LiteralRef::from(label));
    }

    fn other_iris(&mut self, class: &NamedNode) {
        for (alias, ours) in ALIASES {
            if let Some(local) = class.as_str().strip_prefix(ours) {
                self.add(
                    class,
                    owl::EQUIVALENT_CLASS,
                    &named_node(format!("{alias}{local}")),
                );
            }
        }
    }
}

/// The model's hierarchy, properties, attributes and enumerations. Mappings are not among them.
pub(crate) fn describe(schema: &Schema, each: &mut dyn FnMut(TripleRef<'_>)) {
    let mut out = OntologyWriter(each);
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
        for parent in &class.parents {
            out.add(&class.iri, rdfs::SUB_CLASS_OF, &schema[*parent].iri);
        }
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
    for uses in properties.values() {
        property(schema, uses, &mut out);
    }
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
    let mut codes = Vec::new();
    for class in &schema.classes {
        let of_slots = class.slots.iter().flat_map(|slot| &slot.mappings);
        codes.extend(
            class
                .mappings
                .iter()
                .chain(of_slots)
                .map(|(_, target)| target),
        );
    }
    for enumeration in &schema.enumerations {
        codes.extend(enumeration.values.iter().flat_map(|(_, meaning)| meaning));
    }
    for code in codes {
        if code.as_str().starts_with(NCIT) {
            out.other_iris(code);
        }
    }
}

fn property(schema: &Schema, uses: &[(ClassId, &Slot)], out: &mut OntologyWriter<'_>) {
    let Some((_, Slot { iri, name, .. })) = uses.first() else {
        return;
    };
    let ranges = || {
        uses.iter()
            .flat_map(|(_, slot)| slot.ranges.iter().map(move |range| (slot, range)))
    };
    let is_node = |(slot, range): (&&Slot, &Range)| matches!(range, Range::Class(class) if slot.translated != Some(*class));
    // Releases share their IRIs, so a property must have the same kind in every release.
    let is_mixed = schema.is_built_in()
        && Standard::of(schema)
            .mixed_attributes
            .contains(&name.as_str());
    // A user's slot may be written with a property that the ontology itself uses for annotations.
    let annotates = is_reserved(iri.as_ref())
        || PROPERTIES.contains(&iri.as_ref())
        || Relation::ALL
            .iter()
            .any(|relation| relation.property() == *iri);
    let kind = match (
        is_mixed || annotates,
        ranges().all(is_node),
        ranges().any(is_node),
    ) {
        (false, true, _) => owl::OBJECT_PROPERTY,
        (false, _, false) => owl::DATATYPE_PROPERTY,
        // In OWL 2 DL, no other kind of property takes both nodes and literals.
        _ => owl::ANNOTATION_PROPERTY,
    };
    out.declare(iri, kind, name);
    for (class, _) in uses {
        out.add(iri, includes::DOMAIN_INCLUDES, &schema[*class].iri);
    }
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

// The `tg:` terms as an ontology, from their table `vocabularies/tg.tsv`.

const TABLE: &str = include_str!("../../vocabularies/tg.tsv");

/// Each term with its kind, label and comment, the classes that have the term, and its values.
pub(crate) static OWN_TERMS: LazyLock<Graph> = LazyLock::new(|| {
    let mut graph = GraphBuilder::default();
    let mut add = |name: &str, property: NamedNodeRef<'_>, value: Term| {
        let subject = named_node([TG, name].concat());
        graph.insert(TripleRef::new(&subject, property, &value));
    };
    add("ontology", rdf::TYPE, owl::ONTOLOGY.into());
    add(
        "ontology",
        rdfs::LABEL,
        Literal::from("The terms of trialgraph").into(),
    );
    for line in TABLE.lines().skip(1) {
        let [name, kind, subjects, values, comment] = Vec::from_iter(line.split('\t'))[..] else {
            continue;
        };
        let class = match kind {
            "class" => owl::CLASS,
            "graph" => owl::NAMED_INDIVIDUAL,
            "object" => owl::OBJECT_PROPERTY,
            "data" => owl::DATATYPE_PROPERTY,
            // In OWL 2 DL, no other kind of property takes both nodes and literals.
            _ => owl::ANNOTATION_PROPERTY,
        };
        add(name, rdf::TYPE, class.into());
        add(name, rdfs::LABEL, Literal::from(in_words(name)).into());
        add(name, rdfs::COMMENT, Literal::from(comment).into());
        for (property, classes) in [
            (schema::DOMAIN_INCLUDES, subjects),
            (schema::RANGE_INCLUDES, values),
        ] {
            for class in classes.split(' ').filter_map(|curie| expand(curie, &[])) {
                add(name, property, named_node(class).into());
            }
        }
    }
    graph.finish()
});

/// The `tg:` terms as OWL in Turtle.
///
/// # Errors
/// If writing fails.
pub fn tg_ontology() -> Result<String> {
    with_declarations(&OWN_TERMS, &[])
}

/// `plainText` as `plain text`, and `notAList` as `not a list`.
fn in_words(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}
