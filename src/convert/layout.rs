//! Tells from a document's content which model it follows and where its root is.

use super::usdm_release;
use crate::model::{ClassId, ROOT_SLOT, Schema, dialect};
use crate::read::{Document, Kind, Member, Value, reserved};
use crate::wording::{alternatives, did_you_mean, quoted};
use crate::{Error, Model, Result};

/// Keys that, among the files that users hold, only a MetaDataVersion has.
const METADATA_VERSION_KEYS: [&str; 7] =
    ["fileOID", "odmVersion", "studyOID", "itemGroups", "codeLists", "whereClauses", "defineVersion"];

pub(super) struct Layout {
    pub(super) model: Model,
    /// The classes that a root may have.
    pub(super) root_classes: Vec<ClassId>,
    /// The file is its root alone, with no envelope around it.
    pub(super) bare: bool,
}

/// Finds the layout, and puts the document in the one form that the converter knows: an envelope with a root.
pub(super) fn arrange(document: &mut Document, class: Option<&str>, chosen: Option<&Model>) -> Result<Layout> {
    let root = &mut document.root;
    // A chosen model serves the files of its own standard, and those that nothing else would read.
    let model = match (model_for(root, class), chosen) {
        (Ok(told), Some(chosen)) if class.is_none() && !std::ptr::eq(told.0.dialect, chosen.0.dialect) => told,
        (_, Some(chosen)) => chosen.clone(),
        (told, None) => told?,
    };
    let schema = &model.0;
    let root_class = class.map(|name| concrete_class(schema, name)).transpose()?;
    let is_tree_root = root_class.is_none() || root_class == schema.root;
    let is_envelope = has_objects(root, schema.dialect.root_key) || is_only_xml(root);
    let bare = !(is_tree_root && is_envelope);
    let root_classes = match (root_class, schema.root) {
        (Some(class), _) => vec![class],
        (None, Some(class)) => schema.concrete(class),
        (None, None) => {
            return Err(
                Error::usage("the model has no tree_root class").with_hint("name the file's class with --class")
            );
        }
    };
    if bare {
        if root.is_absent() || !root.items().iter().all(Value::is_object) {
            return Err(Error::input("holds no object"));
        }
        for stated in root.items().iter().filter_map(|object| object.text(schema.dialect.class_key)) {
            concrete_class(schema, stated)?;
        }
        let content = Value { place: root.place, kind: std::mem::replace(&mut root.kind, Kind::Null) };
        root.kind = Kind::Object(vec![Member::new(ROOT_SLOT, content)]);
    } else if let Kind::Object(members) = &mut root.kind {
        members
            .iter_mut()
            .filter(|member| &*member.key == schema.dialect.root_key)
            .for_each(|member| member.key = ROOT_SLOT.into());
    }
    Ok(Layout { model, root_classes, bare })
}

/// An ODM file with users and sites but no MetaDataVersion.
fn is_only_xml(root: &Value) -> bool {
    matches!(root.members(), [only] if &*only.key == reserved::XML)
}

fn has_objects(value: &Value, key: &str) -> bool {
    value.each(key).iter().any(Value::is_object)
}

fn model_for(root: &Value, class: Option<&str>) -> Result<Model> {
    let first = root.items().first().unwrap_or(root);
    let states = |key| first.get(key).is_some();
    let usdm_envelope = root.get(dialect::USDM.root_key).is_some_and(|study| {
        study.is_object()
            && (states("usdmVersion") || ["instanceType", "versions"].iter().any(|key| study.get(key).is_some()))
    });
    let is_usdm = usdm_envelope || states(dialect::USDM.class_key);
    if let Some(class) = class {
        let odm2 = Model::built_in("odm2")?;
        let either = !is_usdm && !class.starts_with("usdm:") && !class.starts_with("odm:");
        if class.starts_with("odm:") || (either && odm2.0.class_named(class).is_some()) {
            return Ok(odm2);
        }
        let usdm = usdm_release::nearest(root)?;
        return Ok(if either && usdm.0.class_named(class).is_none() { odm2 } else { usdm });
    }
    if is_usdm {
        return usdm_release::nearest(root);
    }
    let is_odm2 = has_objects(root, dialect::ODM2.root_key)
        || is_only_xml(root)
        || METADATA_VERSION_KEYS.iter().any(|key| first.members().iter().any(|member| &*member.key == *key));
    if is_odm2 || first.text(dialect::ODM2.class_key).is_some_and(|name| !name.contains(':')) {
        return Model::built_in("odm2");
    }
    let keys: Vec<_> = first.members().iter().take(5).map(|member| quoted(&member.key)).collect();
    let found =
        if keys.is_empty() { "it has no keys".to_owned() } else { format!("it starts with {}", keys.join(", ")) };
    Err(Error::input(format!(
        "is not a known kind of file: USDM has `study`, ODM has `Study`, ODM2 has `metaDataVersion` or `fileOID`, and {found}"
    ))
    .with_hint("for one object of a model, name its class, as in --class NominalOccurrence"))
}

fn concrete_class(schema: &Schema, name: &str) -> Result<ClassId> {
    let name = name.rsplit(':').next().unwrap_or(name);
    let Some(class) = schema.class_named(name) else {
        let hint = did_you_mean(name, schema.class_ids().map(|id| schema[id].name.as_str()));
        return Err(Error::usage(format!("{} has no class {}", schema.title, quoted(name))).with_optional_hint(hint));
    };
    if schema[class].is_concrete {
        return Ok(class);
    }
    let choices = alternatives(schema.concrete(class).iter().map(|id| &schema[*id].name));
    Err(Error::usage(format!("{name} is abstract, so nothing is just a {name}"))
        .with_hint(format!("its concrete classes are {choices}")))
}
