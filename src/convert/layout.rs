//! Tells from a document's content which model the document follows, and where its root is.

use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, did_you_mean, quoted};
use crate::model::standard::Standard;
use crate::model::{ClassId, Model, ROOT_SLOT, Schema};
use crate::read::recognise::{is_envelope, model_for};
use crate::syntax::{Document, Kind, Member, Value};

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
        members
            .iter_mut()
            .filter(|member| &*member.key == schema.dialect.root_key)
            .for_each(|member| member.key = ROOT_SLOT.into());
    }
    if !schema.is_built_in() {
        super::dictionaries::unfold(root, schema, &root_classes);
    }
    Ok(Layout {
        model,
        root_classes,
        bare,
    })
}

fn concrete_class(schema: &Schema, name: &str) -> Result<ClassId> {
    let name = name.rsplit(':').next().unwrap_or(name);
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
