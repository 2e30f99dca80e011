//! Which class an object has.

use crate::model::{ClassId, Schema};
use crate::syntax::Value;

/// The class that the object names, if that is a concrete class of the model.
pub(super) fn stated(schema: &Schema, object: &Value) -> Option<ClassId> {
    let name = object.get(schema.dialect.class_key)?.as_text()?;
    schema
        .class_named(name)
        .filter(|class| schema[*class].is_concrete)
}

/// The candidates that fit the object's keys best, in their order. A subclass must fit better than
/// its parent.
pub(super) fn best_fits(schema: &Schema, object: &Value, candidates: &[ClassId]) -> Vec<ClassId> {
    if candidates.len() < 2 {
        return candidates.to_vec();
    }
    let misfit = |class: &ClassId| {
        let class = &schema[*class];
        let unknown = object
            .present()
            .filter(|member| class.slot(&member.key).is_none())
            .count();
        let missing = class
            .slots
            .iter()
            .filter(|slot| slot.min > 0 && object.get(&slot.name).is_none())
            .count();
        (unknown, missing)
    };
    let misfits: Vec<_> = candidates.iter().map(misfit).collect();
    let least = misfits.iter().min();
    let best = Vec::from_iter(
        candidates
            .iter()
            .zip(&misfits)
            .filter(|(_, misfit)| Some(*misfit) == least)
            .map(|(class, _)| *class),
    );
    let is_topmost = |class: &ClassId| {
        !schema[*class].lineage[1..]
            .iter()
            .any(|ancestor| best.contains(ancestor))
    };
    best.iter().copied().filter(is_topmost).collect()
}

/// The class that a key such as `_reifiedConcepts` is named after. Producers add such keys where
/// the model has no slot to define objects in, and refer to the objects under those keys.
pub(super) fn named_by_key(schema: &Schema, key: &str, object: &Value) -> Option<ClassId> {
    let key = key.trim_start_matches('_').to_ascii_lowercase();
    let singular = key.strip_suffix("ies").map(|stem| format!("{stem}y"));
    let names = [
        Some(key.as_str()),
        key.strip_suffix('s'),
        singular.as_deref(),
    ];
    schema.class_ids().find(|id| {
        let class = &schema[*id];
        class.is_concrete
            && names.contains(&Some(&class.name.to_ascii_lowercase()))
            && class
                .identifier()
                .is_some_and(|slot| object.text(&slot.name).is_some())
    })
}
