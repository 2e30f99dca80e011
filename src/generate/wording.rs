//! The IRIs, targets and phrases that all the generated shapes share.

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term};

use crate::base::{alternatives, with_article};
use crate::model::{Class, ClassId, Range, Schema, Slot};
use crate::rdf::nested::text;
use crate::rdf::{NestedGraph, Properties, TG, iri, named_node};
use crate::shacl::sh;

pub(super) fn namespace(schema: &Schema) -> String {
    format!("{TG}shape:{}:", iri::segment(&schema.name))
}

pub(crate) fn shape(schema: &Schema, parts: &[&str]) -> NamedNode {
    named_node(format!(
        "{}{}",
        namespace(schema),
        iri::segment(&parts.concat())
    ))
}

pub(super) fn targeting(class: &Class) -> Properties {
    vec![
        (rdf::TYPE, sh::NODE_SHAPE.into()),
        (sh::TARGET_CLASS, class.iri.clone().into()),
    ]
}

/// The constraint that a value is in a range, without its subclasses.
pub(super) fn in_range(
    graph: &mut NestedGraph,
    schema: &Schema,
    range: Range,
) -> (NamedNodeRef<'static>, Term) {
    match range {
        Range::Literal(datatype) => (sh::DATATYPE, datatype.iri().into()),
        Range::Class(class) => of_class(schema, class),
        Range::Enumeration(index) => {
            let values = schema.enumerations[index].values.iter();
            (sh::IN, graph.list(values.map(|(value, _)| text(value))))
        }
    }
}

pub(super) fn of_class(schema: &Schema, class: ClassId) -> (NamedNodeRef<'static>, Term) {
    (sh::CLASS, schema[class].iri.clone().into())
}

pub(super) fn any_of(
    graph: &mut NestedGraph,
    options: impl IntoIterator<Item = Properties>,
) -> Properties {
    vec![(sh::OR, graph.list_of_blanks(options))]
}

pub(crate) fn how_many(slot: &Slot) -> String {
    let values = |number| {
        if number == 1 {
            "one value".to_owned()
        } else {
            format!("{number} values")
        }
    };
    match (slot.min, slot.max) {
        (0, None) => "any number of values".to_owned(),
        (min, None) => format!("at least {}", values(min)),
        (0, Some(max)) => format!("at most {}", values(max)),
        (min, Some(max)) if min == max => format!("exactly {}", values(min)),
        (min, Some(max)) => format!("{min} to {max} values"),
    }
}

pub(crate) fn of_what_kind(schema: &Schema, slot: &Slot) -> String {
    if slot.ranges.is_empty() {
        return "any value".to_owned();
    }
    alternatives(slot.ranges.iter().map(|range| match range {
        Range::Class(class) if Some(*class) == slot.translated => "translated text".to_owned(),
        range => range_in_words(schema, *range),
    }))
}

pub(super) fn range_in_words(schema: &Schema, range: Range) -> String {
    const LISTED_VALUES: usize = 12;
    match range {
        Range::Literal(datatype) => datatype.in_words().to_owned(),
        Range::Class(class) => with_article(&schema[class].name),
        Range::Enumeration(index) => match &schema.enumerations[index] {
            many if many.values.len() > LISTED_VALUES => {
                format!("one of the {} values of {}", many.values.len(), many.name)
            }
            few => format!(
                "one of {}",
                alternatives(few.values.iter().map(|(value, _)| value))
            ),
        },
    }
}
