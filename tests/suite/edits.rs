//! Short edits to a document, so that a table of rule cases stays readable.
//!
//! An edit is `Id.key = value` or `Id.key += value`, with the value in YAML. In a value, `a: Class`
//! gives the class, `code C1` and `alias C1` make a coded object, and `copy Id` is a copy in which
//! every id ends in `b`. The value `gone` removes the key.

use serde_json::{Value, json};

use crate::support::descendants;

const LISTS: &str = include_str!("../../terminology/codelists.tsv");

fn id_of(value: &Value) -> Option<&str> {
    value["id"].as_str().or(value["OID"].as_str())
}

fn find<'a>(value: &'a mut Value, id: &str) -> Option<&'a mut Value> {
    if id == "root" || id_of(value) == Some(id) {
        return Some(value);
    }
    match value {
        Value::Array(items) => items.iter_mut().find_map(|item| find(item, id)),
        Value::Object(members) => members.values_mut().find_map(|member| find(member, id)),
        _ => None,
    }
}

/// Rewrites every text that may hold an id. A name may be spelled like one.
pub(crate) fn rewrite(value: &mut Value, change: &impl Fn(&str) -> String) {
    match value {
        Value::String(text) => *text = change(text),
        Value::Array(items) => items.iter_mut().for_each(|item| rewrite(item, change)),
        Value::Object(members) => {
            let words = [
                "name",
                "label",
                "description",
                "codedValue",
                "decode",
                "checkValues",
                "domain",
                "formatName",
                "value",
            ];
            members
                .iter_mut()
                .filter(|(key, _)| !words.contains(&key.as_str()))
                .for_each(|(_, member)| rewrite(member, change));
        }
        _ => {}
    }
}

pub(crate) fn ids(value: &Value) -> Vec<String> {
    descendants(value)
        .into_iter()
        .filter_map(id_of)
        .map(str::to_owned)
        .collect()
}

fn expand(value: Value, document: &Value, made: &mut usize) -> Value {
    match value {
        Value::String(text) => match text.split_once(' ') {
            Some(("code", rest)) => {
                let listed = LISTS.lines().find_map(|line| {
                    line.strip_prefix(&format!("\t{rest}\t"))?
                        .split('\t')
                        .nth(3)
                });
                let (code, decode) = rest
                    .split_once(' ')
                    .unwrap_or((rest, listed.unwrap_or(rest)));
                let mut code = json!({"a": "Code", "code": code, "decode": decode, "codeSystem": "http://www.cdisc.org", "codeSystemVersion": "2026-03-27"});
                let used = descendants(document)
                    .into_iter()
                    .find(|other| other["code"] == code["code"]);
                if let Some(used) = used.filter(|_| !rest.contains(' ')) {
                    code["decode"] = used["decode"].clone();
                }
                expand(code, document, made)
            }
            Some(("alias", rest)) => expand(
                json!({"a": "AliasCode", "standardCode": format!("code {rest}")}),
                document,
                made,
            ),
            Some(("copy", id)) => {
                let mut copy = descendants(document)
                    .into_iter()
                    .find(|value| id_of(value) == Some(id))
                    .expect(id)
                    .clone();
                let own = ids(&copy);
                rewrite(&mut copy, &|text| {
                    text.to_owned()
                        + if own.iter().any(|id| id == text) {
                            "b"
                        } else {
                            ""
                        }
                });
                copy
            }
            _ => text.into(),
        },
        Value::Array(items) => items
            .into_iter()
            .map(|item| expand(item, document, made))
            .collect(),
        Value::Object(mut members) => {
            if let Some(class) = members.shift_remove("a") {
                *made += 1;
                members.entry("id").or_insert(format!("made_{made}").into());
                members.insert("instanceType".into(), class);
            }
            members
                .into_iter()
                .map(|(key, member)| (key, expand(member, document, made)))
                .collect()
        }
        other => other,
    }
}

/// Applies edits that are parted by ` | ` or stand on lines of their own.
pub(crate) fn edited(document: &Value, edits: &str) -> Value {
    let mut document = document.clone();
    let mut made = ids(&document)
        .iter()
        .filter_map(|id| id.strip_prefix("made_")?.parse().ok())
        .max()
        .unwrap_or(0);
    let edits = edits.replace("\n  ", " ");
    for edit in edits
        .lines()
        .flat_map(|line| line.split(" | "))
        .map(str::trim)
        .filter(|edit| !edit.is_empty() && !edit.starts_with('#'))
    {
        let [target, operator, value] = edit.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{edit}")
        };
        let value = expand(
            serde_saphyr::from_str(value).expect(edit),
            &document,
            &mut made,
        );
        let (id, key) = target.rsplit_once('.').expect(edit);
        let object = find(&mut document, id).expect(edit);
        if value == "gone" {
            object.as_object_mut().unwrap().shift_remove(key);
            continue;
        }
        match (operator, &mut object[key]) {
            ("+=", Value::Array(items)) => items.push(value),
            ("+=", slot) => *slot = json!([value]),
            (_, slot) => *slot = value,
        }
    }
    document
}
