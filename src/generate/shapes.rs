//! SHACL Core for a model's structure.
//!
//! Each concrete class has all of its constraints, inherited constraints too, so that no engine
//! needs inference.

use std::sync::OnceLock;

use indexmap::IndexSet;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedNodeRef, Term};

use super::wording::{
    any_of, how_many, in_range, namespace, of_class, of_what_kind, shape, targeting,
};
use crate::base::{Error, Result};
use crate::generate::conditions;
use crate::generate::remarks::REMARKS;
use crate::mappings;
use crate::model::standard::rule_id;
use crate::model::{Class, ClassId, ROOT_SLOT, Range, Schema, Slot, Standard};
use crate::rdf::nested::{count, text, yes};
use crate::rdf::vocabulary::OF_VERSIONS;
use crate::rdf::{NestedGraph, Properties, dcterms, iri, named_node, prov, tg};
use crate::shacl::{Shapes, severity_iri, sh};

/// What the converter may add to any node.
const OUR_PROPERTIES: [NamedNodeRef<'static>; 20] = [
    rdf::TYPE,
    rdfs::LABEL,
    dcterms::IS_PART_OF,
    prov::WAS_DERIVED_FROM,
    prov::WAS_REVISION_OF,
    rdfs::SEE_ALSO,
    tg::MAY_DERIVE_FROM,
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

pub(crate) fn turtle(schema: &Schema) -> String {
    let mut graph = NestedGraph::default();
    for class in concrete_classes(schema) {
        add_class(&mut graph, schema, class, Purpose::Publishing);
    }
    add_remarks(&mut graph, schema);
    document(schema, "structure", &graph)
}

pub(crate) fn document(schema: &Schema, what: &str, graph: &NestedGraph) -> String {
    let prefixes = [
        schema.prefixes.as_slice(),
        &[("shape".to_owned(), namespace(schema))],
    ]
    .concat();
    let title = crate::base::printable(&schema.title);
    format!(
        "# The {what} of {title}, written by `trialgraph shapes`.\n{}",
        graph.turtle(&prefixes)
    )
}

/// The classes that have shapes, the document's too.
fn concrete_classes(schema: &Schema) -> impl Iterator<Item = ClassId> {
    (0..schema.classes.len())
        .map(ClassId)
        .filter(|class| schema[*class].is_concrete)
}

/// What shapes are made for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Publishing,
    /// They are quicker to make without their types, messages and rule ids, which our own findings
    /// do not need.
    Running,
}

fn add_class(graph: &mut NestedGraph, schema: &Schema, id: ClassId, purpose: Purpose) {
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
        let (count, kind) = (how_many(slot), of_what_kind(schema, slot));
        text(format!(
            "{}.{} takes {count}: {kind}.",
            class.name, slot.name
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
        let mut properties = targeting(class);
        properties.extend([
            (operator, graph.list_of_blanks(options)),
            (sh::MESSAGE, message()),
        ]);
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
            if max == 1 {
                constraints.push((sh::UNIQUE_LANG, yes()));
            }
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
    let mut known = IndexSet::<_>::from_iter(known_properties(schema, id));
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
        let mut options = vec![vec![(sh::PATH, property.into()), (sh::MAX_COUNT, count(0))]];
        options.extend(
            subclasses
                .iter()
                .map(|subclass| vec![of_class(schema, *subclass)]),
        );
        let constraints = [targeting(class), any_of(graph, options), warning.clone()].concat();
        graph.describe(
            named_node([closed.as_str(), "/", &iri::segment(property.as_str())].concat()),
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
    Some(named_node(iri::unescape(shape.split_once("-closed/")?.1)))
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
fn known_properties(schema: &Schema, id: ClassId) -> Vec<NamedNodeRef<'_>> {
    let slots = &schema[id].slots;
    let mut known = Vec::from_iter(slots.iter().map(|slot| slot.iri.as_ref()));
    known.extend(
        slots
            .iter()
            .flat_map(|slot| mappings::targets::equivalent_properties(slot)),
    );
    known.extend(OUR_PROPERTIES);
    known.extend(Standard::of(schema).annotated);
    if id == schema.document() {
        known.extend(DOCUMENT_PROPERTIES);
        known.extend(OF_VERSIONS);
    }
    if !schema.is_built_in() {
        known.push(tg::KEYED);
    }
    known.extend(REMARKS.iter().map(|remark| remark.property));
    known
}

fn value_constraints(graph: &mut NestedGraph, schema: &Schema, slot: &Slot) -> Properties {
    let mut options = Vec::new();
    for range in slot
        .ranges
        .iter()
        .filter(|range| !matches!(range, Range::Class(_)))
    {
        options.push(in_range(graph, schema, *range));
    }
    if slot.translated.is_some() {
        options.push((sh::DATATYPE, rdf::LANG_STRING.into()));
    }
    options.extend(slot.classes.iter().map(|class| of_class(schema, *class)));
    if options.len() < 2 {
        return options;
    }
    any_of(graph, options.into_iter().map(|option| vec![option]))
}

/// Each remark's shape says that its property is disjoint with itself, so that every value is one
/// result.
fn add_remarks(graph: &mut NestedGraph, schema: &Schema) {
    for remark in REMARKS {
        let properties = vec![
            (sh::TARGET_SUBJECTS_OF, remark.property.into()),
            (sh::PATH, remark.property.into()),
            (sh::DISJOINT, remark.property.into()),
            (rdf::TYPE, sh::PROPERTY_SHAPE.into()),
            (sh::SEVERITY, severity_iri(remark.severity(schema)).into()),
            (sh::MESSAGE, text(remark.message)),
            (tg::RULE, text(rule_id(schema, remark.rule, None))),
        ];
        graph.describe(shape(schema, &[remark.rule]), properties);
    }
}

// A model's structure shapes, ready to run. Each class's are made when first needed, and kept with
// the model.

/// The shapes of a class. Without a class, the shapes of the converter's remarks.
pub(crate) fn shapes_of(schema: &Schema, class: Option<ClassId>) -> Result<&Shapes> {
    let classes = schema.classes.len();
    let kept =
        (schema.compiled_shapes).get_or_init(|| (0..=classes).map(|_| OnceLock::new()).collect());
    let compile = || {
        let mut graph = NestedGraph::default();
        match class {
            Some(class) => add_class(&mut graph, schema, class, Purpose::Running),
            None => add_remarks(&mut graph, schema),
        }
        Shapes::compile(graph.to_graph())
    };
    kept[class.map_or(classes, |class| class.0)]
        .get_or_init(compile)
        .as_ref()
        .map_err(Error::clone)
}

/// Makes the shapes of every class ahead of their use.
pub(crate) fn prepare(schema: &Schema) -> Result<()> {
    concrete_classes(schema)
        .map(Some)
        .chain([None])
        .try_for_each(|class| shapes_of(schema, class).map(drop))
}
