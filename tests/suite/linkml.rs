//! A user's model means what it means in LinkML.

use serde_json::{Value, json};
use trialgraph::{Converter, Format, MappingMode, Model};

use crate::support::{Input, Open, project, read_yaml, shared, structure};

const NAMESPACE: &str = "https://example.org/m/";

fn model(body: &Value) -> Model {
    let mut schema = json!({
        "id": "https://example.org/m", "name": "m", "default_prefix": "m", "imports": ["linkml:types"],
        "prefixes": {"m": NAMESPACE, "linkml": "https://w3id.org/linkml/"},
    });
    schema
        .as_object_mut()
        .unwrap()
        .extend(body.as_object().unwrap().clone());
    Model::from_reader("m.json", schema.to_string().as_bytes()).unwrap()
}

fn convert(model: &Model, document: &Value) -> Input {
    let converter = Converter::new().with_model(model.clone()).with_class("A");
    converter
        .open_bytes("a.json", document.to_string().as_bytes())
        .unwrap()
}

fn messages(study: &Input) -> Vec<String> {
    structure(study)
        .findings()
        .iter()
        .map(|finding| finding.message.clone())
        .collect()
}

#[test]
fn documents_are_valid_where_linkml_says_so_and_come_back_whole() {
    for case in read_yaml(project("tests/data/linkml.yaml"))
        .as_array()
        .unwrap()
    {
        let (name, model) = (&case["name"], model(&case["schema"]));
        assert!(
            model.diagnostics().is_empty(),
            "{name}: {:?}",
            model.diagnostics()
        );
        for (key, is_valid) in [("valid", true), ("invalid", false)] {
            for document in case[key].as_array().unwrap() {
                let study = convert(&model, document);
                let found = messages(&study);
                assert_eq!(
                    structure(&study).conforms(),
                    is_valid,
                    "{name}: {document}: {found:?}"
                );
                assert!(!is_valid || found.is_empty(), "{name}: {found:?}");
                assert_eq!(
                    &serde_json::from_str::<Value>(&study.to_json().unwrap()).unwrap(),
                    document,
                    "{name}"
                );
            }
        }
        let triples =
            convert(&model, &case["valid"][0]).export(Format::NTriples, MappingMode::None);
        for local in case["iris"].as_array().into_iter().flatten() {
            assert!(
                triples.contains(&format!("<{NAMESPACE}{}>", local.as_str().unwrap())),
                "{name}: {local}"
            );
        }
    }
}

#[test]
fn findings_name_the_condition_and_the_value() {
    let attributes = json!({"x": {"pattern": "^a"}, "y": {"range": "integer", "maximum_value": 5}});
    let study = convert(
        &model(&json!({"classes": {"A": {"attributes": attributes}}})),
        &json!({"x": "b", "y": 6}),
    );
    assert_eq!(
        messages(&study),
        [
            r#"A: x must match ^a, found "b""#,
            r#"A: y must be at most 5, found "6""#
        ]
    );
}

#[test]
fn a_key_may_not_stand_twice_in_one_list() {
    let model = model(&json!({"classes": {
        "A": {"attributes": {"items": {"range": "I", "multivalued": true, "inlined_as_list": true}}},
        "I": {"attributes": {"k": {"key": true}, "v": {}}},
    }}));
    let study = convert(
        &model,
        &json!({"items": [{"k": "a", "v": "1"}, {"k": "a", "v": "2"}]}),
    );
    assert_eq!(structure(&study).findings()[0].kind, "conflicting-id");
}

#[test]
fn what_is_not_enforced_gets_a_warning() {
    let attributes =
        json!({"x": {"pattern": "(", "any_of": [{"has_member": {}, "required": true}]}});
    let model = model(
        &json!({"classes": {"A": {"attributes": attributes, "unique_keys": {"k": {"unique_key_slots": ["x"]}}}}}),
    );
    let constructs: Vec<_> = model
        .diagnostics()
        .iter()
        .map(|warning| warning.message.split('`').nth(1).unwrap())
        .collect();
    assert_eq!(
        constructs,
        ["has_member", "pattern", "required", "unique_keys"]
    );
}

#[test]
#[ignore = "needs the shared cases"]
fn the_shared_cases_agree_with_linkml() {
    let table = std::fs::read_to_string(shared("cases/linkml/expected.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [case, class, valid, iri, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let model = Model::from_file(shared(&format!("cases/linkml/{case}.yaml"))).unwrap();
        let converter = Converter::new().with_model(model).with_class(class);
        let study = converter
            .open_file(shared(&format!("cases/linkml/{case}.json")))
            .unwrap();
        assert_eq!(
            study.validate().unwrap().conforms(),
            valid == "yes",
            "{case}: {:?}",
            messages(&study)
        );
        let triples = study.export(Format::NTriples, MappingMode::Links);
        assert!(
            iri.is_empty() || triples.contains(&format!("<{iri}>")),
            "{case}"
        );
    }
}
