//! SHACL Core for a model's structure.
//!
//! Each concrete class has all of its constraints, inherited ones too, so that no engine needs inference.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, NamedNodeRef, Term};

use crate::shacl::sh;
use crate::Result;
use crate::base::wording::{alternatives, with_article};
use crate::generate::remarks::REMARKS;
use crate::mappings;
use crate::model::{Class, ClassId, ROOT_SLOT, Range, Schema, Slot};
use crate::rdf::iri;
use crate::rdf::nested::{NestedGraph, Properties, count, text, yes};
use crate::rdf::vocabulary::{TG, prov, tg};
use crate::standards::rule_id;

/// What the converter may add to any node.
const OUR_PROPERTIES: [NamedNodeRef<'static>; 9] = [
    rdf::TYPE,
    tg::PLAIN_TEXT,
    tg::ORDINAL,
    tg::TIMES_WRITTEN,
    tg::XML,
    tg::FRAGMENT,
    tg::CONCEPT,
    tg::ENTRY,
    tg::CLASS_STATED,
];
const DOCUMENT_PROPERTIES: [NamedNodeRef<'static>; 4] =
    [tg::MODEL, tg::BARE, prov::WAS_DERIVED_FROM, prov::WAS_GENERATED_BY];
/// Ends the name of the shape that counts a translated text's values.
pub(crate) const COUNT_SUFFIX: &str = "-count";

/// Ends the name of the shape that requires a slot unless the node is a fragment.
pub(crate) const REQUIRED_SUFFIX: &str = "-required";

pub(crate) fn turtle(schema: &Schema) -> Result<String> {
    let mut graph = NestedGraph::default();
    for class in schema.class_ids().chain([schema.document()]).filter(|class| schema[*class].is_concrete) {
        add_class(&mut graph, schema, class);
    }
    add_remarks(&mut graph, schema);
    document(schema, "structure", &graph)
}

pub(crate) fn document(schema: &Schema, what: &str, graph: &NestedGraph) -> Result<String> {
    let prefixes = [schema.prefixes.as_slice(), &[("shape".to_owned(), namespace(schema))]].concat();
    let title = crate::base::text::printable(&schema.title);
    Ok(format!("# The {what} of {title}, written by `trialgraph shapes`.\n{}", graph.turtle(&prefixes)))
}

fn namespace(schema: &Schema) -> String {
    format!("{TG}shape:{}:", iri::segment(&schema.name))
}

pub(crate) fn shape(schema: &Schema, parts: &[&str]) -> NamedNode {
    NamedNode::new_unchecked(format!("{}{}", namespace(schema), iri::segment(&parts.concat())))
}

pub(crate) fn add_class(graph: &mut NestedGraph, schema: &Schema, id: ClassId) {
    let class = &schema[id];
    let targeted =
        || -> Properties { vec![(rdf::TYPE, sh::NODE_SHAPE.into()), (sh::TARGET_CLASS, class.iri.clone().into())] };
    let mut properties = targeted();
    for slot in class.slots.iter().filter(|slot| slot.name != ROOT_SLOT) {
        let message = text(format!("{}.{} takes {}.", class.name, slot.name, expectation(schema, slot)));
        let mut constraints = vec![
            (rdf::TYPE, sh::PROPERTY_SHAPE.into()),
            (sh::PATH, slot.iri.clone().into()),
            (sh::MESSAGE, message.clone()),
        ];
        constraints.extend(value_constraints(graph, schema, slot));
        constraints.extend(rule_ids(schema, class, slot).into_iter().map(|id| (tg::RULE, text(id))));
        let either = |graph: &mut NestedGraph,
                      suffix,
                      options: [(NamedNodeRef<'_>, NamedNodeRef<'static>, Term); 2]| {
            let options = options.map(|(path, key, value)| graph.blank(vec![(sh::PATH, path.into()), (key, value)]));
            let properties = [targeted(), vec![(sh::OR, graph.list(options)), (sh::MESSAGE, message.clone())]].concat();
            graph.describe(shape(schema, &[&class.name, ".", &slot.name, suffix]), properties);
        };
        let path = slot.iri.as_ref();
        if slot.min > 0 && schema.dialect.file_slots.contains(&slot.name.as_str()) {
            either(
                graph,
                REQUIRED_SUFFIX,
                [(path, sh::MIN_COUNT, count(slot.min)), (tg::FRAGMENT, sh::MIN_COUNT, count(1))],
            );
        } else if slot.min > 0 {
            constraints.push((sh::MIN_COUNT, count(slot.min)));
        }
        match slot.max {
            // One text in several languages is several literals.
            Some(max) if slot.translated.is_some() => {
                if max == 1 {
                    constraints.push((sh::UNIQUE_LANG, yes()));
                }
                either(
                    graph,
                    COUNT_SUFFIX,
                    [(path, sh::MAX_COUNT, count(max)), (path, sh::DATATYPE, rdf::LANG_STRING.into())],
                );
            }
            Some(max) => constraints.push((sh::MAX_COUNT, count(max))),
            None => {}
        }
        properties.push((sh::PROPERTY, graph.describe(shape(schema, &[&class.name, ".", &slot.name]), constraints)));
    }
    graph.describe(shape(schema, &[&class.name]), properties);

    // A shape of its own, because an unknown property is only a warning.
    let known = graph.list(known_properties(schema, id).map(Term::from));
    let message = text(format!("{} has no such attribute in {}.", class.name, schema.title));
    let closed = vec![
        (sh::CLOSED, yes()),
        (sh::IGNORED_PROPERTIES, known),
        (sh::SEVERITY, sh::WARNING.into()),
        (tg::RULE, text(rule_id(schema, "unknown-key", None))),
        (sh::MESSAGE, message),
    ];
    graph.describe(shape(schema, &[&class.name, "-closed"]), [targeted(), closed].concat());
}

/// The ids of CDISC's rules that a slot's shape is.
fn rule_ids(schema: &Schema, class: &Class, slot: &Slot) -> std::collections::BTreeSet<&'static str> {
    let of_values = if slot.classes.is_empty() {
        "datatype"
    } else if slot.inlined {
        "wrong-class"
    } else {
        "dangling-reference"
    };
    let kinds = [Some(of_values), (slot.min > 0).then_some("required"), slot.max.map(|_| "too-many")];
    kinds
        .into_iter()
        .flatten()
        .filter_map(|kind| Some(rule_id(schema, kind, Some((class, slot)))).filter(|id| *id != kind))
        .collect()
}

/// The properties that a node of this class may have without a warning.
pub(crate) fn known_properties(schema: &Schema, id: ClassId) -> impl Iterator<Item = NamedNodeRef<'_>> {
    let Class { slots, .. } = &schema[id];
    let of_document = DOCUMENT_PROPERTIES.into_iter().filter(move |_| id == schema.document());
    (slots.iter().map(|slot| slot.iri.as_ref()))
        .chain(slots.iter().flat_map(|slot| mappings::equivalent_properties(slot)))
        .chain(OUR_PROPERTIES)
        .chain(of_document)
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
                    graph.list(schema.enumerations[*index].values.iter().map(|(value, _)| text(value))),
                ));
            }
            Range::Class(_) => {}
        }
    }
    options.extend(slot.translated.map(|_| (sh::DATATYPE, rdf::LANG_STRING.into())));
    options.extend(slot.classes.iter().map(|class| (sh::CLASS, schema[*class].iri.clone().into())));
    if options.len() < 2 {
        return options;
    }
    let options: Vec<_> = options.into_iter().map(|option| graph.blank(vec![option])).collect();
    vec![(sh::OR, graph.list(options))]
}

/// Each remark's shape says that its property is disjoint with itself, so that every value is one result.
pub(crate) fn add_remarks(graph: &mut NestedGraph, schema: &Schema) {
    for remark in REMARKS {
        let mut properties: Properties =
            [sh::TARGET_SUBJECTS_OF, sh::PATH, sh::DISJOINT].map(|key| (key, remark.property.into())).into();
        properties.push((rdf::TYPE, sh::PROPERTY_SHAPE.into()));
        properties.push((sh::SEVERITY, remark.severity(schema).iri().into()));
        properties.push((sh::MESSAGE, text(remark.message)));
        properties.push((tg::RULE, text(rule_id(schema, remark.rule, None))));
        graph.describe(shape(schema, &[remark.rule]), properties);
    }
}

/// How many values of what kind, as in `exactly one value: a Code`.
fn expectation(schema: &Schema, slot: &Slot) -> String {
    format!("{}: {}", how_many(slot), of_what_kind(schema, slot))
}

pub(crate) fn how_many(slot: &Slot) -> String {
    let values = |number| if number == 1 { "one value".to_owned() } else { format!("{number} values") };
    match (slot.min, slot.max) {
        (0, None) => "any number of values".to_owned(),
        (min, None) => format!("at least {}", values(min)),
        (0, Some(max)) => format!("at most {}", values(max)),
        (min, Some(max)) if min == max => format!("exactly {}", values(min)),
        (min, Some(max)) => format!("{min} to {max} values"),
    }
}

pub(crate) fn of_what_kind(schema: &Schema, slot: &Slot) -> String {
    const LISTED_VALUES: usize = 12;
    alternatives(slot.ranges.iter().map(|range| match range {
        Range::Literal(datatype) => datatype.in_words().to_owned(),
        Range::Class(class) if Some(*class) == slot.translated => "translated text".to_owned(),
        Range::Class(class) => with_article(&schema[*class].name),
        Range::Enumeration(index) => match &schema.enumerations[*index] {
            many if many.values.len() > LISTED_VALUES => {
                format!("one of the {} values of {}", many.values.len(), many.name)
            }
            few => format!("one of {}", alternatives(few.values.iter().map(|(value, _)| value))),
        },
    }))
}
