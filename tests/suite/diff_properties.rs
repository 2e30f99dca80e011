//! Whatever changes the meaning is a difference: each value is edited, and each reference is
//! repointed.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rayon::prelude::*;
use serde_json::Value;
use trialgraph::Converter;

use crate::support::{DATASETS, DEFINE, EDC, PROTOCOL, descendants, read_json, read_yaml};

/// Ids count for nothing, and neither does the spelling of an order.
const NO_MEANING: [&str; 9] = [
    "id",
    "OID",
    "ID",
    "fileOID",
    "FileOID",
    "studyOID",
    "OrderNumber",
    "orderNumber",
    "KeySequence",
];

/// One change to a file's text.
struct Edit {
    /// The key and its owner's, by which edits are sampled.
    kind: String,
    description: String,
    apply: Box<dyn Fn() -> String + Send + Sync>,
}

/// The things that have ids, by id: their class, and what they say with ids taken out.
type Things = BTreeMap<String, (String, String)>;

/// The id of another thing of the same class, which says something else.
fn other_id(things: &Things, id: &str, random: &mut Rng) -> Option<String> {
    let (class, content) = things.get(id)?;
    let others: Vec<_> = things
        .iter()
        .filter(|(_, (kind, says))| kind == class && says != content)
        .collect();
    random.choice(others).map(|(id, _)| id.clone())
}

/// The texts that a text becomes: another text, and if it is or holds a reference, one to something
/// else.
fn variants(text: &str, things: &Things, random: &mut Rng) -> Vec<String> {
    let mut variants = vec![format!("{text}7x")];
    variants.extend(other_id(things, text, random));
    for reference in text
        .split("<usdm:ref ")
        .skip(1)
        .take(3)
        .filter_map(|rest| rest.split('>').next())
    {
        let id = reference
            .split("id=\"")
            .nth(1)
            .and_then(|rest| rest.split('"').next())
            .unwrap_or_default();
        let repointed = other_id(things, id, random)
            .map(|other| reference.replace(&format!("\"{id}\""), &format!("\"{other}\"")));
        let edits = repointed
            .into_iter()
            .chain([reference.replace("attribute=\"", "attribute=\"x")]);
        variants.extend(
            edits
                .filter(|edit| edit != reference)
                .map(|edit| text.replacen(reference, &edit, 1)),
        );
    }
    variants
}

fn scalars<'a>(
    value: &'a Value,
    pointer: String,
    keys: [&'a str; 2],
    found: &mut Vec<(String, [&'a str; 2], &'a Value)>,
) {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(index, item)| scalars(item, format!("{pointer}/{index}"), keys, found)),
        Value::Object(members) => {
            for (key, member) in members {
                scalars(
                    member,
                    format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")),
                    [keys[1], key],
                    found,
                );
            }
        }
        Value::Null => {}
        _ => found.push((pointer, keys, value)),
    }
}

fn json_edits(document: Value, random: &mut Rng) -> Vec<Edit> {
    let document = std::sync::Arc::new(document);
    let id = |object: &Value| Some(object["id"].as_str().or(object["OID"].as_str())?.to_owned());
    let ids: BTreeSet<_> = descendants(&document).into_iter().filter_map(id).collect();
    let thing = |object: &Value| {
        let words = descendants(object)
            .into_iter()
            .filter(|value| !value.is_object() && !value.is_array());
        let words = words.filter(|value| value.as_str().is_none_or(|text| !ids.contains(text)));
        let own = id(object)?;
        let class = object["instanceType"]
            .as_str()
            .unwrap_or(own.split('.').next()?)
            .to_owned();
        Some((own, (class, words.map(Value::to_string).collect())))
    };
    let things: Things = descendants(&document)
        .into_iter()
        .filter(|value| id(value).is_some())
        .filter_map(thing)
        .collect();
    let (mut found, mut edits) = (Vec::new(), Vec::new());
    scalars(&document, String::new(), ["", ""], &mut found);
    for (pointer, keys, old) in found
        .into_iter()
        .filter(|(_, keys, _)| !NO_MEANING.contains(&keys[1]))
    {
        let values: Vec<Value> = match old {
            Value::Bool(value) => vec![(!value).into()],
            Value::Number(number) => vec![(number.as_f64().unwrap() as i64 + 7).into()],
            _ => variants(old.as_str().unwrap(), &things, random)
                .into_iter()
                .map(Value::from)
                .collect(),
        };
        for (number, new) in values.into_iter().enumerate() {
            let (document, pointer, description) = (
                document.clone(),
                pointer.clone(),
                format!("{pointer}: {old} to {new}"),
            );
            let apply = move || {
                let mut copy = Value::clone(&document);
                *copy.pointer_mut(&pointer).unwrap() = new.clone();
                copy.to_string()
            };
            // Some producers use OIDs as keys.
            let owner = if ids.contains(keys[0]) { "" } else { keys[0] };
            edits.push(Edit {
                kind: format!("{owner}.{} {number}", keys[1]),
                description,
                apply: Box::new(apply),
            });
        }
    }
    edits
}

fn xml_edits(text: &str, random: &mut Rng) -> Vec<Edit> {
    let (tree, text) = (
        roxmltree::Document::parse(text).unwrap(),
        std::sync::Arc::new(text.to_owned()),
    );
    let says = |element: roxmltree::Node<'_, '_>| {
        let attributes = element
            .descendants()
            .flat_map(|node| node.attributes())
            .filter(|one| !one.name().ends_with("ID"));
        let texts = element
            .descendants()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text())
            .map(str::trim);
        attributes
            .map(|one| one.value())
            .chain(texts)
            .collect::<Vec<_>>()
            .concat()
    };
    let things: Things = (tree.descendants())
        .filter_map(|node| {
            Some((
                node.attribute("OID").or(node.attribute("ID"))?.to_owned(),
                (node.tag_name().name().to_owned(), says(node)),
            ))
        })
        .collect();
    let is_data = |node: roxmltree::Node<'_, '_>| {
        ["ClinicalData", "ReferenceData"].contains(&node.tag_name().name())
    };
    let mut edits = Vec::new();
    for node in tree
        .descendants()
        .filter(|node| !node.ancestors().any(is_data))
    {
        let attributes = node
            .attributes()
            .filter(|one| !NO_MEANING.contains(&one.name()))
            .map(|one| (one.name(), one.range_value()));
        let is_text = node.is_text()
            && !node.text().unwrap().trim().is_empty()
            && !text[node.range()].contains("]]>");
        let owner = node
            .ancestors()
            .filter(|one| one.is_element())
            .take(2)
            .map(|one| one.tag_name().name())
            .collect::<Vec<_>>();
        for (name, range) in attributes.chain(is_text.then(|| ("text", node.range()))) {
            for (number, new) in variants(&text[range.clone()], &things, random)
                .into_iter()
                .enumerate()
            {
                let (text, range) = (text.clone(), range.clone());
                let description = format!(
                    "{owner:?} {name} at byte {}: {} to {new}",
                    range.start,
                    &text[range.clone()]
                );
                let apply =
                    Box::new(move || [&text[..range.start], &new, &text[range.end..]].concat());
                edits.push(Edit {
                    kind: format!("{owner:?} {name} {number}"),
                    description,
                    apply,
                });
            }
        }
    }
    edits
}

/// The edits that give no difference, or one that shows the same value twice. `each_kind` limits
/// the edits of a kind.
fn missed(text: &str, each_kind: usize) -> Vec<String> {
    let mut random = Rng::with_seed(12);
    let mut edits = match serde_json::from_str(text) {
        Ok(document) => json_edits(document, &mut random),
        Err(_) => xml_edits(text, &mut random),
    };
    random.shuffle(&mut edits);
    let mut taken = BTreeMap::new();
    edits.retain(|edit| {
        *taken
            .entry(edit.kind.clone())
            .and_modify(|count| *count += 1)
            .or_insert(1)
            <= each_kind
    });
    assert!(edits.len() > 10);
    let convert = |text: &str| {
        let desk = crate::support::Desk::new();
        desk.write("s", text);
        let converter = Converter::new().with_private().with_name("s");
        trialgraph::Studies::open_with([desk.path("s")], converter)?.kept_in_memory()
    };
    let original = convert(text).unwrap();
    assert_eq!(original.diff(&convert(text).unwrap()).unwrap(), []);
    let is_missed = |edit: &&Edit| {
        // A refusal is no silent answer.
        let Ok(changes) = convert(&(edit.apply)()).and_then(|edited| original.diff(&edited)) else {
            return false;
        };
        changes.is_empty()
            || changes
                .iter()
                .any(|change| change.before.is_some() && change.before == change.after)
    };
    edits
        .par_iter()
        .filter(is_missed)
        .map(|edit| edit.description.chars().take(300).collect())
        .collect()
}

fn examples() -> [String; 4] {
    [
        read_json(PROTOCOL).to_string(),
        read_yaml(DATASETS).to_string(),
        DEFINE.to_owned(),
        EDC.to_owned(),
    ]
}

#[test]
fn each_kind_of_edit_to_the_examples_is_a_difference() {
    assert_eq!(examples().map(|text| missed(&text, 1)).concat(), [""; 0]);
}

#[test]
#[ignore = "slow without optimisation"]
fn every_edit_to_the_examples_is_a_difference() {
    assert_eq!(
        examples().map(|text| missed(&text, usize::MAX)).concat(),
        [""; 0]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn each_kind_of_edit_to_the_corpus_is_a_difference() {
    let files = crate::corpus::files(&[
        "usdm-4",
        "usdm-3",
        "dds",
        "define-xml",
        "odm-1.3",
        "odm-2.0",
    ]);
    let of_file = |file: &std::path::PathBuf| {
        let bytes = std::fs::read(file).unwrap();
        let text = String::from_utf8(bytes.clone())
            .unwrap_or_else(|_| encoding_rs::WINDOWS_1252.decode(&bytes).0.into_owned());
        let text = text
            .trim_start_matches('\u{feff}')
            .replace("ISO-8859-1", "UTF-8");
        missed(&text, 1)
            .into_iter()
            .map(|edit| format!("{}: {edit}\n", file.display()))
            .collect::<String>()
    };
    let all: String = files.iter().map(of_file).collect();
    assert!(all.is_empty(), "{all}");
}
