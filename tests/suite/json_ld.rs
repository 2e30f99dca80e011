//! JSON-LD, flat and compact. `tests/peers/test_exports.py` has PyLD read and frame it.

use std::collections::BTreeSet;

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfParser};
use serde_json::Value;

use crate::support::{DATASETS, DEFINE, Desk, PROTOCOL, descendants};

const JSON_LD: RdfFormat = RdfFormat::JsonLd {
    profile: JsonLdProfileSet::empty(),
};

fn quads(text: &str, format: RdfFormat) -> BTreeSet<String> {
    RdfParser::from_format(format)
        .for_slice(text)
        .map(|quad| quad.unwrap().to_string())
        .collect()
}

#[test]
fn both_forms_hold_the_quads_of_studies_in_several_models() {
    let desk = Desk::new();
    desk.write("define.xml", DEFINE);
    desk.write("odd.ttl", r#"<urn:a> a "text", [ <urn:p> 01, 9007199254740993, 1.50, 1e3, "1"^^<http://www.w3.org/2001/XMLSchema#boolean>, "x"@de ] ."#);
    let convert = |flags: &[&str]| {
        desk.ok(&[
            &["convert", PROTOCOL, DATASETS, "define.xml", "odd.ttl"],
            flags,
        ]
        .concat())
    };
    let expected = quads(&convert(&["--format", "nquads"]), RdfFormat::NQuads);
    for flags in [&["--format", "jsonld"][..], &["--compact"]] {
        let found = quads(&convert(flags), JSON_LD);
        assert_eq!(
            Vec::from_iter(found.symmetric_difference(&expected).take(5)),
            [""; 0],
            "{flags:?}"
        );
    }
}

#[test]
fn compact_is_nested_with_the_models_context_and_goes_back_to_the_source() {
    let desk = Desk::new();
    for (file, model) in [(PROTOCOL, "usdm-4"), (DATASETS, "odm2")] {
        desk.ok(&["convert", file, "--compact", "-o", "study.json"]);
        let document: Value = desk.read("study.json").parse().unwrap();
        let context: Value = desk
            .ok(&["ontology", model, "--format", "context"])
            .parse()
            .unwrap();
        assert_eq!(document["@context"], context["@context"]);
        let json = |file| {
            desk.ok(&["convert", file, "--format", "json"])
                .parse::<Value>()
                .unwrap()
        };
        assert_eq!(json("study.json"), json(file));
    }
    let document: Value = desk
        .ok(&["convert", PROTOCOL, "--compact"])
        .parse()
        .unwrap();
    let version = &document["@graph"][0]["@graph"][0]["tg:root"]["versions"][0];
    assert_eq!(version["studyDesigns"][0]["arms"][1]["@type"], "StudyArm");
    let instance = descendants(version)
        .into_iter()
        .find(|node| node["@type"] == "ScheduledActivityInstance")
        .unwrap();
    assert_eq!(instance["encounterId"], "Encounter/Encounter_1");
}

#[test]
fn what_json_ld_cannot_hold_is_refused() {
    let desk = Desk::new();
    desk.write("odd.nt", "<urn:a> <urn:p> <schema:thing> .");
    desk.refuses(
        &["convert", "odd.nt", "--compact", "-o", "odd.jsonld"],
        &["<schema:thing>"],
    );
    desk.refuses(
        &["convert", PROTOCOL, "--compact", "-o", "study.ttl"],
        &["JSON-LD"],
    );
}
