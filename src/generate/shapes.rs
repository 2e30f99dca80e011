//! SHACL Core for a model's structure.
//!
//! Each concrete class has all of its constraints, inherited constraints too, so that no engine
//! needs inference.

use indexmap::IndexSet;
use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{NamedNode, NamedNodeRef, Term};

use super::wording::{expectation, namespace, shape, targeting};
use crate::base::error::Result;
use crate::generate::conditions;
use crate::generate::remarks::REMARKS;
use crate::mappings;
use crate::model::standard::{Standard, rule_id};
use crate::model::{Class, ClassId, ROOT_SLOT, Range, Schema, Slot};
use crate::rdf::iri;
use crate::rdf::nested::{NestedGraph, Properties, count, text, yes};
use crate::rdf::vocabulary::{dcterms, prov, tg};
use crate::shacl::{severity_iri, sh};

/// What the converter may add to any node.
const OUR_PROPERTIES: [NamedNodeRef<'static>; 17] = [
    rdf::TYPE,
    rdfs::LABEL,
    dcterms::IS_PART_OF,
    prov::WAS_DERIVED_FROM,
    tg::GUIDE_DATASET,
    tg::GUIDE_VARIABLE,
    tg::OCCURS_AT,
    tg::RECORDS,
    tg::SPECIALIZATION,
    tg::PLAIN_TEXT,
    tg::ORDINAL,
    tg::TIMES_WRITTEN,
    tg::XML,
    tg::FRAGMENT,
    tg::CONCEPT,
    tg::ENTRY,
    tg::CLASS_STATED,
];
const DOCUMENT_PROPERTIES: [NamedNodeRef<'static>; 5] = [
    tg::MODEL,
    tg::BARE,
    tg::PROFILE,
    tg::IMPLEMENTS,
    prov::WAS_GENERATED_BY,
];
/// Ends the name of the node shape that limits a slot's values, where a property shape cannot.
pub(crate) const COUNT_SUFFIX: &str = "-count";

/// Ends the name of the node shape that requires a slot to have values, where a property shape cannot.
pub(crate) const REQUIRED_SUFFIX: &str = "-required";

pub(crate) fn turtle(schema: &Schema) -> Result<String> {
    let mut graph = NestedGraph::default();
    for class in schema
        .class_ids()
        .chain([schema.document()])
        .filter(|class| schema[*class].is_concrete)
    {
        add_class(&mut graph, schema, class, Purpose::Publishing);
    }
    add_remarks(&mut graph, schema);
    document(schema, "structure", &graph)
}

pub(crate) fn document(schema: &Schema, what: &str, graph: &NestedGraph) -> Result<String> {
    let prefixes = [
        schema.prefixes.as_slice(),
        &[("shape".to_owned(), namespace(schema))],
    ]
    .concat();
    let title = crate::base::text::printable(&schema.title);
    Ok(format!(
        "# The {what} of {title}, written by `trialgraph shapes`.\n{}",
        graph.turtle(&prefixes)
    ))
}

/// What shapes are made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Publishing,
    /// They are quicker to make without their types, messages and rule ids, which our own findings
    /// do not need.
    Running,
}

pub(super) fn add_class(graph: &mut NestedGraph, schema: &Schema, id: ClassId, purpose: Purpose) {
    let class = &schema[id];
    let mut properties = targeting(class);
    for slot in class.slots.iter().filter(|slot| slot.name != ROOT_SLOT) {
        properties.push((sh::PROPERTY, add_slot(graph, schema, class, slot, purpose)));
    }
    graph.describe(shape(schema, &[&class.name]), properties);
    add_closed(graph, schema, id);
    conditions::add(graph, schema, id);
}

/// Gives the slot's property shape. A count that a property shape cannot state gets a node shape of
/// its own.
fn add_slot(
    graph: &mut NestedGraph,
    schema: &Schema,
    class: &Class,
    slot: &Slot,
    purpose: Purpose,
) -> Term {
    let message = || {
        text(format!(
            "{}.{} takes {}.",
            class.name,
            slot.name,
            expectation(schema, slot)
        ))
    };
    let mut constraints = vec![(sh::PATH, slot.iri.clone().into())];
    if purpose == Purpose::Publishing {
        constraints.insert(0, (rdf::TYPE, sh::PROPERTY_SHAPE.into()));
        constraints.push((sh::MESSAGE, message()));
    }
    constraints.extend(value_constraints(graph, schema, slot));
    if purpose == Purpose::Publishing {
        constraints.extend(
            rule_ids(schema, class, slot)
                .into_iter()
                .map(|id| (tg::RULE, text(id))),
        );
    }
    let add_own = |graph: &mut NestedGraph, suffix, operator, options: Vec<Properties>| {
        let options: Vec<_> = options
            .into_iter()
            .map(|option| graph.blank(option))
            .collect();
        let properties = [
            targeting(class),
            vec![(operator, graph.list(options)), (sh::MESSAGE, message())],
        ]
        .concat();
        graph.describe(
            shape(schema, &[&class.name, ".", &slot.name, suffix]),
            properties,
        );
    };
    let of_slot = |key, value| vec![(sh::PATH, slot.iri.clone().into()), (key, value)];
    // RDF holds a repeated value once, but LinkML counts it each time, and so do the list's
    // entries.
    let counts_entries = slot.multivalued && slot.translated.is_none() && !schema.is_built_in();
    let of_entries = |graph: &mut NestedGraph, key, number| {
        let entry = graph.blank(vec![
            (sh::PATH, tg::PROPERTY.into()),
            (sh::HAS_VALUE, slot.iri.clone().into()),
        ]);
        vec![
            (sh::PATH, tg::ENTRY.into()),
            (sh::QUALIFIED_VALUE_SHAPE, entry),
            (key, count(number)),
        ]
    };

    let mut enough = Vec::new();
    if slot.min > 0 && schema.dialect.file_slots.contains(&slot.name.as_str()) {
        enough.push(vec![
            (sh::PATH, tg::FRAGMENT.into()),
            (sh::MIN_COUNT, count(1)),
        ]);
    }
    if slot.min > 1 && counts_entries {
        enough.push(of_entries(graph, sh::QUALIFIED_MIN_COUNT, slot.min));
    }
    if slot.min > 0 && !slot.required {
        enough.push(of_slot(sh::MAX_COUNT, count(0)));
    }
    if !enough.is_empty() {
        enough.insert(0, of_slot(sh::MIN_COUNT, count(slot.min)));
        add_own(graph, REQUIRED_SUFFIX, sh::OR, enough);
    } else if slot.min > 0 {
        constraints.push((sh::MIN_COUNT, count(slot.min)));
    }
    match slot.max {
        // One text in several languages is several literals.
        Some(max) if slot.translated.is_some() => {
            constraints.extend((max == 1).then(|| (sh::UNIQUE_LANG, yes())));
            let options = vec![
                of_slot(sh::MAX_COUNT, count(max)),
                of_slot(sh::DATATYPE, rdf::LANG_STRING.into()),
            ];
            add_own(graph, COUNT_SUFFIX, sh::OR, options);
        }
        Some(max) if counts_entries => {
            let parts = vec![
                of_slot(sh::MAX_COUNT, count(max)),
                of_entries(graph, sh::QUALIFIED_MAX_COUNT, max),
            ];
            add_own(graph, COUNT_SUFFIX, sh::AND, parts);
        }
        Some(max) => constraints.push((sh::MAX_COUNT, count(max))),
        None => {}
    }
    graph.describe(shape(schema, &[&class.name, ".", &slot.name]), constraints)
}

/// The shapes that warn of a property that the class lacks.
///
/// An engine that is given our ontology runs a class's shapes on the objects of its subclasses too.
/// So the closed shape lets the subclasses' properties pass, and each such property has a shape
/// that allows the property only on objects of its subclass.
fn add_closed(graph: &mut NestedGraph, schema: &Schema, id: ClassId) {
    let class = &schema[id];
    let mut known: IndexSet<_> = known_properties(schema, id).collect();
    let warning = vec![
        (sh::SEVERITY, sh::WARNING.into()),
        (tg::RULE, text(rule_id(schema, "unknown-key", None))),
        (
            sh::MESSAGE,
            text(format!(
                "{} has no such attribute in {}.",
                class.name, schema.title
            )),
        ),
    ];
    let closed = shape(schema, &[&class.name, "-closed"]);
    let subclasses = schema.concrete(id).split_off(1);
    for property in subclasses
        .iter()
        .flat_map(|subclass| known_properties(schema, *subclass))
    {
        if !known.insert(property) {
            continue;
        }
        let mut options =
            vec![graph.blank(vec![(sh::PATH, property.into()), (sh::MAX_COUNT, count(0))])];
        options.extend(
            subclasses.iter().map(|subclass| {
                graph.blank(vec![(sh::CLASS, schema[*subclass].iri.clone().into())])
            }),
        );
        let constraints = [
            targeting(class),
            vec![(sh::OR, graph.list(options))],
            warning.clone(),
        ]
        .concat();
        graph.describe(
            NamedNode::new_unchecked(
                [closed.as_str(), "/", &iri::segment(property.as_str())].concat(),
            ),
            constraints,
        );
    }
    let known = graph.list(known.into_iter().map(Term::from));
    graph.describe(
        closed,
        [
            targeting(class),
            vec![(sh::CLOSED, yes()), (sh::IGNORED_PROPERTIES, known)],
            warning,
        ]
        .concat(),
    );
}

/// The property that a shape allows on subclasses alone, if it is such a shape.
pub(crate) fn subclass_property(shape: &str) -> Option<NamedNode> {
    Some(NamedNode::new_unchecked(iri::unescape(
        shape.split_once("-closed/")?.1,
    )))
}

/// The ids of CDISC's rules that a slot's shape is.
fn rule_ids(
    schema: &Schema,
    class: &Class,
    slot: &Slot,
) -> std::collections::BTreeSet<&'static str> {
    let of_values = if slot.classes.is_empty() {
        "datatype"
    } else if slot.inlined {
        "wrong-class"
    } else {
        "dangling-reference"
    };
    let kinds = [
        Some(of_values),
        (slot.min > 0).then_some("required"),
        slot.max.map(|_| "too-many"),
    ];
    kinds
        .into_iter()
        .flatten()
        .filter_map(|kind| {
            Some(rule_id(schema, kind, Some((class, slot)))).filter(|id| *id != kind)
        })
        .collect()
}

/// The properties that a node of this class may have without a warning.
fn known_properties(schema: &Schema, id: ClassId) -> impl Iterator<Item = NamedNodeRef<'_>> {
    let Class { slots, .. } = &schema[id];
    let of_document = DOCUMENT_PROPERTIES
        .into_iter()
        .filter(move |_| id == schema.document());
    (slots.iter().map(|slot| slot.iri.as_ref()))
        .chain(
            slots
                .iter()
                .flat_map(|slot| mappings::targets::equivalent_properties(slot)),
        )
        .chain(OUR_PROPERTIES)
        .chain(Standard::of(schema).annotated.iter().copied())
        .chain(of_document)
        .chain((!schema.is_built_in()).then_some(tg::KEYED))
        .chain(REMARKS.iter().map(|remark| remark.property))
}

fn value_constraints(graph: &mut NestedGraph, schema: &Schema, slot: &Slot) -> Properties {
    let mut options: Properties = Vec::new();
    for range in &slot.ranges {
        match range {
            Range::Literal(datatype) => options.push((sh::DATATYPE, datatype.iri().into())),
            Range::Enumeration(index) => {
                options.push((
                    sh::IN,
                    graph.list(
                        schema.enumerations[*index]
                            .values
                            .iter()
                            .map(|(value, _)| text(value)),
                    ),
                ));
            }
            Range::Class(_) => {}
        }
    }
    options.extend(
        slot.translated
            .map(|_| (sh::DATATYPE, rdf::LANG_STRING.into())),
    );
    options.extend(
        slot.classes
            .iter()
            .map(|class| (sh::CLASS, schema[*class].iri.clone().into())),
    );
    if options.len() < 2 {
        return options;
    }
    let options: Vec<_> = options
        .into_iter()
        .map(|option| graph.blank(vec![option]))
        .collect();
    vec![(sh::OR, graph.list(options))]
}

/// Each remark's shape says that its property is disjoint with itself, so that every value is one
/// result.
pub(super) fn add_remarks(graph: &mut NestedGraph, schema: &Schema) {
    for remark in REMARKS {
        let mut properties: Properties = [sh::TARGET_SUBJECTS_OF, sh::PATH, sh::DISJOINT]
            .map(|key| (key, remark.property.into()))
            .into();
        properties.push((rdf::TYPE, sh::PROPERTY_SHAPE.into()));
        properties.push((sh::SEVERITY, severity_iri(remark.severity(schema)).into()));
        properties.push((sh::MESSAGE, text(remark.message)));
        properties.push((tg::RULE, text(rule_id(schema, remark.rule, None))));
        graph.describe(shape(schema, &[remark.rule]), properties);
    }
}
