//! One resource for a form or a code list that several MetaDataVersions include unchanged.

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::export::projections::account::Account;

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
