//! Makes a resource what FHIR allows: without empty elements, and with text that fits each type.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use crate::export::projections::account::Account;
use crate::terminology::fhir::Element;

pub(super) fn resource(resource: Value, account: &mut Account) -> Value {
    let element = resource["resourceType"].as_str().and_then(Element::of_type);
    tidied(resource, element, account).unwrap_or_default()
}

pub(super) fn is_code(text: &str) -> bool {
    text.split(' ').all(|word| {
        !word.is_empty() && !word.contains(|c: char| c.is_whitespace() || c.is_control())
    })
}

fn tidied(value: Value, element: Option<Element>, account: &mut Account) -> Option<Value> {
    match value {
        Value::Null => None,
        Value::Array(items) => {
            let items: Vec<_> = items
                .into_iter()
                .filter_map(|item| tidied(item, element, account))
                .collect();
            (!items.is_empty()).then(|| items.into())
        }
        Value::Object(mut members) => {
            match element.map(Element::type_name) {
                Some("CodeableConcept") => keep_uncoded_text(&mut members),
                Some("Coding") if !has_code(&members) => {
                    let note =
                        "a coding without a usable code is left out, or is its concept's text";
                    let mut texts = ["code", "display"]
                        .into_iter()
                        .filter_map(|key| members.get(key)?.as_str());
                    account.note_on(note, texts.next().unwrap_or_default());
                    return None;
                }
                _ => {}
            }
            let mut kept = Map::new();
            for (key, value) in members.into_iter().filter(|(_, value)| !value.is_null()) {
                let part = element.and_then(|owner| owner.part(key.trim_start_matches('_')));
                if let Some(value) = tidied(value, part, account) {
                    kept.insert(key, value);
                }
            }
            (!kept.is_empty()).then(|| kept.into())
        }
        Value::String(text) => {
            text_of_type(text.trim(), element.map_or("", Element::type_name), account)
                .map(Value::from)
        }
        other => Some(other),
    }
}

fn has_code(coding: &Map<String, Value>) -> bool {
    coding
        .get("code")
        .and_then(Value::as_str)
        .is_some_and(|code| is_code(code.trim()))
}

fn keep_uncoded_text(concept: &mut Map<String, Value>) {
    let codings = concept
        .get("coding")
        .and_then(Value::as_array)
        .into_iter()
        .flatten();
    let uncoded = codings
        .filter_map(Value::as_object)
        .find(|coding| !has_code(coding));
    if let Some(display) = uncoded.and_then(|coding| coding.get("display")).cloned()
        && concept.get("text").is_none_or(Value::is_null)
    {
        concept.insert("text".into(), display);
    }
}

fn text_of_type(text: &str, name: &str, account: &mut Account) -> Option<String> {
    let fits = match name {
        _ if text.is_empty() => return None,
        "code" => is_code(text),
        "uri" | "canonical" => !text.contains(|c: char| c.is_whitespace() || c.is_control()),
        _ => true,
    };
    if !fits {
        account.note_on(
            &format!("what cannot be a {name} in FHIR is left out"),
            text,
        );
        return None;
    }
    let is_forbidden = |c: char| c < ' ' && !"\t\r\n".contains(c);
    if text.contains(is_forbidden) {
        account.note_on(
            "FHIR allows no control characters, so they are spaces",
            text,
        );
    }
    let text = text.replace(is_forbidden, " ");
    if text.trim().is_empty() {
        return None;
    }
    Some(if name == "markdown" {
        escaped(&text)
    } else {
        text
    })
}

/// Keeps Markdown from taking a study's text for a tag, a link or emphasis.
fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (place, c) in text.char_indices() {
        let rest = &text[place + c.len_utf8()..];
        let acts = match c {
            '<' => {
                rest.starts_with(|next: char| next.is_ascii_alphabetic() || "/!?".contains(next))
            }
            ']' => rest.starts_with(['(', ':']),
            '\\' | '*' | '`' => true,
            _ => false,
        };
        if acts {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

// One resource for a form or a code list that several MetaDataVersions include unchanged.

/// A resource of one kind refers only to the kinds before it.
const KINDS: [&str; 4] = ["CodeSystem", "ValueSet", "Questionnaire", "PlanDefinition"];

/// Keeps the first of the resources that differ only in their addresses, and points all references
/// at that first resource.
pub(super) fn merge(entries: &mut Vec<Value>, account: &mut Account) {
    let mut replaced = FxHashMap::default();
    for kind in KINDS {
        let mut first_urls = FxHashMap::default();
        entries.retain_mut(|entry| {
            if entry["resource"]["resourceType"] != kind {
                return true;
            }
            redirect(&mut entry["resource"], &replaced);
            let mut content = entry["resource"].clone();
            for key in ["id", "url", "meta"] {
                content[key] = Value::Null;
            }
            let url = entry["fullUrl"].as_str().unwrap_or_default();
            let first: &String = first_urls
                .entry(content.to_string())
                .or_insert_with(|| url.to_owned());
            if first != url {
                let note = format!("what several versions have unchanged is one {kind}");
                account.note_on(&note, content["title"].as_str().unwrap_or_default());
                replaced.insert(url.to_owned(), first.clone());
            }
            first == url
        });
    }
}

fn redirect(value: &mut Value, replaced: &FxHashMap<String, String>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| redirect(item, replaced)),
        Value::Object(members) => members
            .values_mut()
            .for_each(|member| redirect(member, replaced)),
        Value::String(url) if let Some(first) = replaced.get(url) => url.clone_from(first),
        _ => {}
    }
}
