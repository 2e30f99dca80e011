//! JSON to Turtle to JSON gives the source back.

use serde_json::{Value, json};
use trialgraph::{Converter, Format, MappingMode};

use crate::corpus::files;
use crate::instances::{Linkml, MODELS, Maker};
use crate::support::{DATASETS, Desk, Input, Open, PROTOCOL, convert_as, read_json, read_yaml};

/// The value without what a graph does not keep: `null`, `[]` and empty references. Objects compare
/// in any key order.
fn essence(value: &Value) -> Value {
    match value {
        Value::Array(items) => items
            .iter()
            .filter(|item| !item.is_null())
            .map(essence)
            .collect(),
        Value::Object(members) => {
            let is_reference = |key: &str| key.ends_with("Id") || key.ends_with("Ids");
            let without_empty = |key: &str, value: Value| match value {
                Value::Array(items) if is_reference(key) => {
                    items.into_iter().filter(|item| item != "").collect()
                }
                _ if is_reference(key) && value == "" => Value::Null,
                other => other,
            };
            let members = members
                .iter()
                .map(|(key, value)| (key.clone(), without_empty(key, essence(value))));
            members
                .filter(|(_, value)| !value.is_null() && *value != json!([]))
                .collect()
        }
        other => other.clone(),
    }
}

#[track_caller]
fn assert_comes_back(study: &Input, source: &Value) {
    let turtle = study.export(Format::Turtle, MappingMode::Types);
    let json = Converter::new()
        .with_private()
        .open_bytes("graph.ttl", turtle.as_bytes())
        .unwrap()
        .to_json()
        .unwrap();
    let (back, source) = (
        essence(&serde_json::from_str(&json).unwrap()),
        essence(source),
    );
    assert!(
        back == source,
        "{}: {:?}",
        study.file(),
        first_difference(&back, &source)
    );
}

fn first_difference(ours: &Value, theirs: &Value) -> Option<String> {
    match (ours, theirs) {
        _ if ours == theirs => None,
        (Value::Object(a), Value::Object(b)) => a.keys().chain(b.keys()).find_map(|key| {
            Some(format!(
                "{key}.{}",
                first_difference(&ours[key], &theirs[key])?
            ))
        }),
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).find_map(|(a, b)| first_difference(a, b))
        }
        _ => Some(format!(
            "{:.200} instead of {:.200}",
            ours.to_string(),
            theirs.to_string()
        )),
    }
}

#[test]
fn the_examples_come_back_from_a_file_and_from_the_store() {
    assert_comes_back(
        &Converter::new().open_file(DATASETS).unwrap(),
        &read_yaml(DATASETS),
    );
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, "--name", "p"]);
    desk.ok(&["export", "-o", "p.trig"]);
    for json in [
        desk.ok(&["export", "p", "--format", "json"]),
        desk.ok(&["convert", "p.trig", "--format", "json"]),
    ] {
        assert_eq!(
            essence(&serde_json::from_str(&json).unwrap()),
            essence(&read_json(PROTOCOL))
        );
    }
}

#[test]
fn generated_instances_of_every_class_come_back() {
    for model in MODELS.map(Linkml::new) {
        for (class, seed) in model.concrete().into_iter().zip(100..) {
            let mut maker = Maker::new(&model, seed);
            let object = maker.object(class, true);
            let document = maker.document(object);
            assert_comes_back(&model.convert(class, &document), &document);
        }
    }
}

#[test]
fn faults_come_back_as_they_were_written() {
    let group = json!({
        "OID": 7, "name": ["one"], "aliases": "bare", "mandatory": "yes", "keySequence": ["A", "gone", "A"], "domain": {"not": "text"},
        "label": {"translations": [{"language": "en_GB", "value": "a"}, {"language": "de"}]}, "purpose": {"translations": []},
        "items": [{"OID": "I", "name": "A", "length": 8.0, "origin": [{"type": true}]}, "I", {"OID": "I", "name": "B"}, {"@type": "Thing"}],
        "odd key": [[1, [2.5]], {"": {}}, 1e40, "1", false],
    });
    assert_comes_back(&convert_as("ItemGroup", &group), &group);
}

#[test]
#[ignore = "needs the corpus"]
fn every_usdm_and_dds_file_comes_back() {
    for file in files(&["usdm-4", "usdm-3", "dds"]) {
        assert_comes_back(
            &Converter::new().with_private().open_file(&file).unwrap(),
            &read_json(&file),
        );
    }
}
