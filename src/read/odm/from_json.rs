//! Elements from ODM 2.0 JSON, whose keys are the XML names, as they are or in camel case.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::xml::{XLINK, XML};
use crate::syntax::{Attribute, Element, Member, Name, RunKind, Value};

const NAMESPACE: &str = "http://www.cdisc.org/ns/odm/v2.0";
const TEXT_KEYS: [&str; 2] = ["_content", "content"];
/// Keys that only the XML model's MetaDataVersion has, and not ODM2's.
const DEFINITIONS: [&str; 6] = [
    "ItemGroupDef",
    "ItemDef",
    "StudyEventDef",
    "CodeList",
    "MethodDef",
    "StudyEventGroupDef",
];

fn member<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object
        .members()
        .iter()
        .find(|member| member.key.eq_ignore_ascii_case(name))
        .map(|member| &member.value)
}

/// The root element, if the document is ODM 2.0 JSON.
pub(super) fn root(document: &Value) -> Option<Element> {
    let object = member(document, "ODM")
        .filter(|inner| inner.is_object() && document.members().len() == 1)
        .unwrap_or(document);
    let has = |name| member(object, name).is_some();
    let is_study = |study: &Value| {
        member(study, "OID").is_some()
            && ["MetaDataVersion", "StudyName"]
                .iter()
                .any(|key| member(study, key).is_some())
    };
    let has_study =
        member(object, "Study").is_some_and(|studies| studies.items().iter().any(is_study));
    let name = if has_study
        || (has("FileOID") && !has("OID") && !has("studyOID") && !has("metaDataVersion"))
    {
        "ODM"
    } else if DEFINITIONS
        .iter()
        .any(|key| member(object, key).is_some_and(Value::is_list))
        && !has("dataType")
        && has("OID")
    {
        "MetaDataVersion"
    } else {
        return None;
    };
    Some(element(name, object, &mut FxHashMap::default()))
}

fn element(key: &str, value: &Value, names: &mut FxHashMap<String, Arc<Name>>) -> Element {
    let mut own = Element::named(name(key, names), value.place)
        .with_text(value.as_text().unwrap_or_default());
    if value.is_list() {
        own.add(value.items().iter().map(|item| element(key, item, names)));
    }
    for Member { key, value, .. } in value.present() {
        match value.as_text() {
            Some(text) if TEXT_KEYS.contains(&&**key) => own.push_run(RunKind::Text, text),
            Some(text) => own.attributes.push(Attribute {
                name: name(key, names),
                value: text.into(),
                place: value.place,
            }),
            None => {
                let items = value.items().iter().filter(|item| !item.is_absent());
                own.add(items.map(|item| element(key, item, names)));
            }
        }
    }
    own
}

fn name(key: &str, names: &mut FxHashMap<String, Arc<Name>>) -> Arc<Name> {
    let new = || {
        Arc::new(match key {
            "lang" | "language" | "xml:lang" => Name::new(XML, "lang"),
            "xlink:href" => Name::new(XLINK, "href"),
            "href" | "ref" => Name::new(NAMESPACE, key),
            _ => {
                let (first, rest) = key.split_at(key.ceil_char_boundary(1));
                Name::new(NAMESPACE, &(first.to_uppercase() + rest))
            }
        })
    };
    names.entry(key.to_owned()).or_insert_with(new).clone()
}
