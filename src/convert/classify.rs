//! Which class an object has, and whether two objects say the same.

use sha2::{Digest, Sha256};

use crate::model::{ClassId, Schema};
use crate::read::{Kind, Value};

/// The class that the object names, if the model has it and it is concrete.
pub(super) fn stated(schema: &Schema, object: &Value) -> Option<ClassId> {
    let name = object.get(schema.dialect.class_key)?.as_text()?;
    schema.class_named(name).filter(|class| schema[*class].is_concrete)
}

/// The candidates that fit the object's keys best, in their order. A subclass must fit better than its parent.
pub(super) fn best_fits(schema: &Schema, object: &Value, candidates: &[ClassId]) -> Vec<ClassId> {
    if candidates.len() < 2 {
        return candidates.to_vec();
    }
    let misfit = |class: &ClassId| {
        let class = &schema[*class];
        let unknown = object.present().filter(|member| class.slot(&member.key).is_none()).count();
        let missing = class.slots.iter().filter(|slot| slot.min > 0 && object.get(&slot.name).is_none()).count();
        (unknown, missing)
    };
    let misfits: Vec<_> = candidates.iter().map(misfit).collect();
    let least = misfits.iter().min();
    let best: Vec<_> =
        candidates.iter().zip(&misfits).filter(|(_, misfit)| Some(*misfit) == least).map(|(class, _)| *class).collect();
    best.iter()
        .copied()
        .filter(|class| !schema[*class].lineage[1..].iter().any(|ancestor| best.contains(ancestor)))
        .collect()
}

/// The class that a key such as `_reifiedConcepts` is named after. Producers add these where the model has no
/// slot to define objects in, and refer to what they hold.
pub(super) fn named_by_key(schema: &Schema, key: &str, object: &Value) -> Option<ClassId> {
    let key = key.trim_start_matches('_').to_ascii_lowercase();
    let singulars = [
        Some(key.clone()),
        key.strip_suffix('s').map(str::to_owned),
        key.strip_suffix("ies").map(|stem| format!("{stem}y")),
    ];
    schema.class_ids().find(|id| {
        let class = &schema[*id];
        class.is_concrete
            && singulars.iter().flatten().any(|singular| class.name.eq_ignore_ascii_case(singular))
            && class.identifier().is_some_and(|slot| object.text(&slot.name).is_some())
    })
}

pub(super) type Fingerprint = [u8; 32];

/// Equal for values that differ only in key order, `null` and `[]`.
pub(super) fn fingerprint(value: &Value) -> Fingerprint {
    let mut hasher = Sha256::new();
    feed(&mut hasher, value);
    hasher.finalize().into()
}

fn feed(hasher: &mut Sha256, value: &Value) {
    let mut part = |tag: u8, text: &str| {
        hasher.update([tag]);
        hasher.update(text.len().to_le_bytes());
        hasher.update(text);
    };
    match &value.kind {
        Kind::Null => part(b'0', ""),
        Kind::Text(text) | Kind::Untyped(text) => part(b'"', text),
        Kind::Bool(_) | Kind::Number(_) => part(b'1', value.as_text().unwrap_or_default()),
        Kind::List(items) => {
            part(b'[', "");
            items.iter().for_each(|item| feed(hasher, item));
            hasher.update(b"]");
        }
        Kind::Object(_) => {
            part(b'{', "");
            let mut members: Vec<_> = value.present().collect();
            members.sort_unstable_by_key(|member| &member.key);
            for member in members {
                hasher.update(member.key.len().to_le_bytes());
                hasher.update(&*member.key);
                feed(hasher, &member.value);
            }
            hasher.update(usize::MAX.to_le_bytes());
        }
    }
}
