//! A model as a JSON-LD context.

use crate::model::{Datatype, Range, Schema, Slot};
use crate::rdf::json_ld::{Coercion, Context, TermDefinition};
use crate::rdf::write::known_prefixes;
use crate::rdf::{dcterms, tg};

/// The model's classes and slots under their own names. Classes share slots, so a definition covers
/// every use of its property.
pub(crate) fn context(schema: &Schema) -> Context {
    let mut context = Context::new(&known_prefixes(&schema.prefixes));
    let mut uses = indexmap::IndexMap::<&str, Vec<&Slot>>::new();
    for id in schema.class_ids() {
        context.define(
            &schema[id].name,
            schema[id].iri.as_str(),
            TermDefinition::default(),
        );
        for slot in &schema[id].slots {
            uses.entry(slot.iri.as_str()).or_default().push(slot);
        }
    }
    for (iri, slots) in uses {
        let first = coercion(slots[0]);
        let is_shared = slots.iter().all(|slot| coercion(slot) == first);
        let definition = TermDefinition {
            coercion: if is_shared { first } else { Coercion::None },
            is_set: slots.iter().any(|slot| slot.multivalued),
            holds_objects: slots.iter().any(|slot| slot.inlined),
        };
        context.define(&slots[0].name, iri, definition);
    }
    for property in [tg::ROOT, tg::CONCEPT, tg::PROPERTY, dcterms::IS_PART_OF] {
        let definition = TermDefinition {
            coercion: Coercion::Node,
            is_set: false,
            holds_objects: property == tg::ROOT,
        };
        context.define_curie(property.as_str(), definition);
    }
    context
}

fn coercion(slot: &Slot) -> Coercion {
    match slot.ranges[..] {
        // JSON has values of its own for these datatypes.
        [] | [Range::Literal(Datatype::String | Datatype::Boolean | Datatype::Integer)] => {
            Coercion::None
        }
        [Range::Literal(datatype)] => Coercion::Datatype(datatype.iri()),
        _ if slot.translated.is_none()
            && slot
                .ranges
                .iter()
                .all(|range| matches!(range, Range::Class(_))) =>
        {
            Coercion::Node
        }
        _ => Coercion::None,
    }
}

/// The context that compact JSON-LD has for a model's studies, as a JSON document.
pub fn json_ld_context(model: &crate::model::Model) -> String {
    format!(
        "{:#}\n",
        serde_json::json!({ "@context": context(&model.0).to_json() })
    )
}
