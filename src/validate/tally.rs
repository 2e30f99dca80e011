//! Counts the faults of structure without naming them, so that `convert` can say how many and stay instant.
//!
//! The shapes are the authority. Tests hold this count to theirs, on the corpus and for every constraint.

use oxigraph::model::TermRef;
use oxigraph::model::vocab::{rdf, xsd};
use rustc_hash::FxHashMap;

use super::{Counts, Severity};
use crate::generate::remarks::Remark;
use crate::generate::shapes::known_properties;
use crate::model::{ClassId, Range, Schema, Slot};
use crate::rdf::graph::{Graph, TermId, term_language};
use crate::rdf::vocabulary::tg;

/// What a property is to a class.
#[derive(Clone, Copy)]
enum Role {
    Slot(usize),
    Remark(Severity),
    Known,
    Unknown,
}

pub(crate) fn tally(schema: &Schema, graph: &Graph) -> Counts {
    let classes: FxHashMap<TermId, ClassId> =
        graph.subjects().iter().filter_map(|node| Some((*node, schema.class_of(graph, *node)?))).collect();
    let mut counts =
        Counts { nodes: classes.values().filter(|class| **class != schema.document()).count(), ..Counts::default() };
    let mut roles = FxHashMap::default();
    let mut values: Vec<Vec<TermRef<'_>>> = Vec::new();
    for node in graph.subjects() {
        let class = classes.get(node).copied();
        let slots = class.map_or(&[][..], |class| &schema[class].slots);
        values.resize(values.len().max(slots.len()), Vec::new());
        for statement in graph.about(*node) {
            match *roles
                .entry((class, statement.predicate))
                .or_insert_with(|| role(schema, class, graph.text(statement.predicate)))
            {
                Role::Slot(index) => {
                    let value = graph.term(statement.object);
                    counts.violations +=
                        usize::from(!fits(schema, &slots[index], value, classes.get(&statement.object)));
                    values[index].push(value);
                }
                Role::Remark(Severity::Violation) => counts.violations += 1,
                Role::Remark(_) | Role::Unknown => counts.warnings += 1,
                Role::Known => {}
            }
        }
        for (slot, values) in slots.iter().zip(&mut values) {
            let is_excused = || {
                schema.dialect.file_slots.contains(&slot.name.as_str()) && graph.object(*node, tg::FRAGMENT).is_some()
            };
            counts.violations += usize::from(values.len() < slot.min && !is_excused())
                + usize::from(slot.has_too_many(values))
                + repeated_languages(slot, values);
            values.clear();
        }
    }
    counts
}

fn role(schema: &Schema, class: Option<ClassId>, property: &str) -> Role {
    if let Some(remark) = Remark::with_property(property) {
        return Role::Remark(remark.severity(schema));
    }
    let Some(class) = class else { return Role::Known };
    match schema[class].slots.iter().position(|slot| slot.iri.as_str() == property) {
        Some(index) => Role::Slot(index),
        None if known_properties(schema, class).any(|known| known.as_str() == property) => Role::Known,
        None => Role::Unknown,
    }
}

fn fits(schema: &Schema, slot: &Slot, value: TermRef<'_>, class: Option<&ClassId>) -> bool {
    let TermRef::Literal(literal) = value else {
        return slot.ranges.is_empty() || class.is_some_and(|class| slot.classes.contains(class));
    };
    let in_range = |range: &Range| match range {
        Range::Literal(datatype) => literal.datatype() == datatype.iri(),
        Range::Enumeration(index) => {
            literal.datatype() == xsd::STRING
                && schema.enumerations[*index].values.iter().any(|(allowed, _)| allowed == literal.value())
        }
        Range::Class(class) => slot.translated == Some(*class) && literal.datatype() == rdf::LANG_STRING,
    };
    slot.ranges.is_empty() || slot.ranges.iter().any(in_range)
}

fn repeated_languages(slot: &Slot, values: &[TermRef<'_>]) -> usize {
    if slot.translated.is_none() || slot.max != Some(1) || values.len() < 2 {
        return 0;
    }
    let mut languages: Vec<_> = values.iter().filter_map(|value| term_language(*value)).collect();
    languages.sort_unstable();
    languages.chunk_by(PartialEq::eq).filter(|same| same.len() > 1).count()
}
