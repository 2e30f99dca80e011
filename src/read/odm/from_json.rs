//! Elements from ODM 2.0 JSON, whose keys are the XML names, as they are or in camel case.

use super::element::{Attribute, Element, Name, XLINK, XML};
use crate::syntax::Value;
use crate::syntax::places::Keys;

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
    let has = |object, name| member(object, name).is_some();
    let is_study = |study: &Value| {
        member(study, "OID").is_some()
            && ["MetaDataVersion", "StudyName"]
                .iter()
                .any(|key| member(study, key).is_some())
    };
    let has_study =
        member(object, "Study").is_some_and(|studies| studies.items().iter().any(is_study));
    let name = if has_study
        || (has(object, "FileOID")
            && !has(object, "OID")
            && !has(object, "studyOID")
            && !has(object, "metaDataVersion"))
    {
        "ODM"
    } else if DEFINITIONS
        .iter()
        .any(|key| member(object, key).is_some_and(Value::is_list))
        && !has(object, "dataType")
        && has(object, "OID")
    {
        "MetaDataVersion"
    } else {
        return None;
    };
    Some(element(name, object, &mut Keys::default()))
}

fn element(key: &str, value: &Value, names: &mut Keys) -> Element {
    let texts = value.as_text().map(str::to_owned).into_iter().collect();
    let mut element = Element {
        name: name(key, names),
        place: value.place,
        attributes: Vec::new(),
        children: Vec::new(),
        texts,
        markup: None,
    };
    if value.is_list() {
        element.children.extend(
            value
                .items()
                .iter()
                .map(|item| self::element(key, item, names)),
        );
    }
    for member in value.present() {
        match member.value.as_text() {
            Some(text) if TEXT_KEYS.contains(&&*member.key) => element.texts.push(text.to_owned()),
            Some(text) => element.attributes.push(Attribute {
                name: name(&member.key, names),
                value: text.to_owned(),
                place: member.value.place,
            }),
            None => {
                let items = member.value.items().iter().filter(|item| !item.is_absent());
                element
                    .children
                    .extend(items.map(|item| self::element(&member.key, item, names)));
            }
        }
    }
    element
}

fn name(key: &str, names: &mut Keys) -> Name {
    let (namespace, local) = match key {
        "lang" | "language" | "xml:lang" => (XML, "lang".to_owned()),
        "xlink:href" => (XLINK, "href".to_owned()),
        "href" | "ref" => (NAMESPACE, key.to_owned()),
        _ => (
            NAMESPACE,
            key.chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(key.chars().skip(1))
                .collect(),
        ),
    };
    Name {
        namespace: names.get(namespace),
        local: names.get(&local),
    }
}
