//! Tells from a document's content which model the document follows, and where its root is.

use super::classify;
use crate::base::{Error, Result, alternatives, did_you_mean, last_part, quoted};
use crate::model::{Class, ClassId, EntryForm, Model, ROOT_SLOT, Schema, Standard};
use crate::read::recognise::{is_envelope, model_for};
use crate::syntax::{Document, Kind, Member, Value, reserved};

pub(crate) struct Layout {
    pub(crate) model: Model,
    /// The classes that a root may have.
    pub(crate) root_classes: Vec<ClassId>,
    /// The file holds the root object alone, with no envelope around the root.
    pub(crate) bare: bool,
}

/// Finds the layout, and puts the document in the only form that the converter knows: an envelope
/// with a root.
pub(crate) fn arrange(
    document: &mut Document,
    class: Option<&str>,
    chosen: Option<&Model>,
) -> Result<Layout> {
    let root = &mut document.root;
    // `--model` is used unless the file is recognised as one of the other standard.
    let model = match (model_for(root, class), chosen) {
        (Ok(told), Some(chosen))
            if class.is_none() && Standard::of(&told.0) != Standard::of(&chosen.0) =>
        {
            told
        }
        (_, Some(chosen)) => chosen.clone(),
        (told, None) => told?,
    };
    let schema = &model.0;
    let root_class = class.map(|name| concrete_class(schema, name)).transpose()?;
    let is_tree_root = root_class.is_none() || root_class == schema.root;
    let bare = !(is_tree_root && is_envelope(root, schema.dialect));
    let root_classes = match (root_class, schema.root) {
        (Some(class), _) => vec![class],
        (None, Some(class)) => schema.concrete(class),
        (None, None) => {
            return Err(Error::usage("the model has no tree_root class")
                .with_remedy("no-root-class", "name the file's class"));
        }
    };
    if bare {
        if root.is_absent() || !root.items().iter().all(Value::is_object) {
            return Err(Error::input("holds no object"));
        }
        for stated in root
            .items()
            .iter()
            .filter_map(|object| object.text(schema.dialect.class_key))
        {
            concrete_class(schema, stated)?;
        }
        let content = Value {
            place: root.place,
            kind: std::mem::replace(&mut root.kind, Kind::Null),
        };
        root.kind = Kind::Object(vec![Member::new(ROOT_SLOT, content)]);
    } else if let Kind::Object(members) = &mut root.kind {
        for member in members {
            if &*member.key == schema.dialect.root_key {
                member.key = ROOT_SLOT.into();
            }
        }
    }
    let mut slots = schema.classes.iter().flat_map(|class| &class.slots);
    if !schema.is_built_in()
        && slots.any(|slot| slot.is_dictionary)
        && let Kind::Object(members) = &mut root.kind
    {
        for member in members {
            unfold(&mut member.value, schema, &root_classes);
        }
    }
    Ok(Layout {
        model,
        root_classes,
        bare,
    })
}

fn concrete_class(schema: &Schema, name: &str) -> Result<ClassId> {
    let name = last_part(name, ":");
    let Some(class) = schema.class_named(name) else {
        let hint = did_you_mean(name, schema.class_ids().map(|id| schema[id].name.as_str()));
        return Err(
            Error::usage(format!("{} has no class {}", schema.title, quoted(name)))
                .with_optional_hint(hint),
        );
    };
    if schema[class].is_concrete {
        return Ok(class);
    }
    let choices = alternatives(schema.concrete(class).iter().map(|id| &schema[*id].name));
    Err(
        Error::usage(format!("{name} is abstract, so nothing is just a {name}"))
            .with_hint(format!("its concrete classes are {choices}")),
    )
}

/// Rewrites LinkML's inlined dictionaries, such as `{"en": {"text": "Hello"}}`, as the lists of objects that they
/// stand for. Each entry keeps its form, so that the JSON can be rebuilt.
fn unfold(value: &mut Value, schema: &Schema, candidates: &[ClassId]) {
    let class = classify::stated(schema, value).or_else(|| {
        classify::best_fits(schema, value, candidates)
            .first()
            .copied()
    });
    match (&mut value.kind, class) {
        (Kind::List(items), _) => {
            for item in items {
                unfold(item, schema, candidates);
            }
        }
        (Kind::Object(members), Some(class)) => {
            for Member { key, value, .. } in members {
                let Some(slot) = schema[class].slot(key) else {
                    continue;
                };
                if slot.is_dictionary
                    && let Some(class) = slot.classes.first()
                    && let Some(entries) = entries(value, &schema[*class])
                {
                    value.kind = Kind::List(entries);
                }
                unfold(value, schema, &slot.classes);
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
