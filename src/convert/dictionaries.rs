//! LinkML's inlined dictionaries, such as `{"en": {"text": "Hello"}}`, as the lists of objects that
//! they stand for.

use super::classify;
use crate::model::{Class, ClassId, EntryForm, Schema};
use crate::syntax::{Kind, Member, Value, reserved};

/// Rewrites every dictionary in a document's envelope. Each entry keeps its form, so that the JSON
/// can be rebuilt.
pub(super) fn unfold(envelope: &mut Value, schema: &Schema, root_classes: &[ClassId]) {
    let has_any = schema
        .classes
        .iter()
        .any(|class| class.slots.iter().any(|slot| slot.is_dictionary));
    if let (true, Kind::Object(members)) = (has_any, &mut envelope.kind) {
        members
            .iter_mut()
            .for_each(|member| unfold_within(&mut member.value, schema, root_classes));
    }
}

fn unfold_within(value: &mut Value, schema: &Schema, candidates: &[ClassId]) {
    let class = classify::stated(schema, value).or_else(|| {
        classify::best_fits(schema, value, candidates)
            .first()
            .copied()
    });
    match (&mut value.kind, class) {
        (Kind::List(items), _) => items
            .iter_mut()
            .for_each(|item| unfold_within(item, schema, candidates)),
        (Kind::Object(members), Some(class)) => {
            for Member { key, value, .. } in members {
                let Some(slot) = schema[class].slot(key) else {
                    continue;
                };
                let entries = slot
                    .classes
                    .first()
                    .filter(|_| slot.is_dictionary)
                    .and_then(|class| entries(value, &schema[*class]));
                if let Some(entries) = entries {
                    value.kind = Kind::List(entries);
                }
                unfold_within(value, schema, &slot.classes);
            }
        }
        _ => {}
    }
}

/// Gives `None` if the value is no dictionary of this class. The value then stays unchanged, and
/// validation says what is wrong.
fn entries(dictionary: &Value, class: &Class) -> Option<Vec<Value>> {
    let identifier = class.identifier()?.name.as_str();
    if !dictionary.is_object()
        || dictionary.text(identifier).is_some() && class.value_slot().is_none()
    {
        return None;
    }
    let entry = |Member { key, value, .. }: &Member| {
        let text = |kind| Value {
            place: value.place,
            kind,
        };
        let (form, mut members) = match (&value.kind, value.get(identifier)) {
            (_, Some(stated)) if stated.as_text() == Some(key) => {
                (EntryForm::Whole, value.members().to_vec())
            }
            (_, Some(_)) => return None,
            (Kind::Object(members), None) => (EntryForm::WithoutKey, members.clone()),
            (Kind::Null, None) => (EntryForm::Null, Vec::new()),
            (_, None) => (
                EntryForm::Value,
                vec![Member::new(
                    class.value_slot()?.name.as_str(),
                    value.clone(),
                )],
            ),
        };
        if form != EntryForm::Whole {
            members.retain(|member| &*member.key != identifier);
            members.insert(
                0,
                Member::new(identifier, text(Kind::Untyped((**key).into()))),
            );
        }
        members.push(Member::new(
            reserved::KEYED,
            text(Kind::Text(form.name().into())),
        ));
        Some(text(Kind::Object(members)))
    };
    dictionary.members().iter().map(entry).collect()
}
