//! The rules of `docs/graph.md`. IRIs are a promise, so they are spelled out.

use oxigraph::io::RdfFormat;
use serde_json::{Value, json};
use sophia_api::prelude::*;
use sophia_api::term::SimpleTerm;
use trialgraph::{Converter, Exporter, Format, MappingMode};

use crate::support::{
    DATASETS, GRAPH, Input, Open, PROTOCOL, convert, convert_as, faults, protocol_with, select,
    triples,
};

const NONE: [&str; 0] = [];

fn item(oid: &str, name: &str) -> Value {
    json!({"OID": oid, "name": name, "dataType": "text"})
}

fn own_triples(study: &Input) -> String {
    study
        .export(Format::NTriples, MappingMode::None)
        .replace(&format!("{GRAPH}/"), "")
        .replace("https://cdisc.org/odm2/", "odm:")
}

#[test]
fn the_name_comes_from_the_content() {
    let name = |file| {
        Converter::new()
            .open_bytes("other.txt", &std::fs::read(file).unwrap())
            .unwrap()
            .name()
            .to_owned()
    };
    assert_eq!(
        [name(PROTOCOL), name(DATASETS)],
        ["AUR-201-v2-usdm-4", "AUR-201-MDV.1-odm2"]
    );
    let registry_first = protocol_with(|version| {
        version["studyIdentifiers"]
            .as_array_mut()
            .unwrap()
            .reverse()
    });
    assert_eq!(
        Converter::new()
            .open_bytes("p", registry_first.to_string().as_bytes())
            .unwrap()
            .name(),
        "AUR-201-v2-usdm-4"
    );
}

#[test]
fn nodes_are_named_by_id_or_by_place() {
    let study = convert_as(
        "ItemGroup",
        &json!({"OID": "a b/^$#[é]", "items": [{"dataType": "text", "origin": {"type": "Derived"}}]}),
    );
    let group = "ItemGroup/a%20b%2F%5E%24%23%5B%C3%A9%5D";
    let nodes = select(
        &study,
        "SELECT ?g ?i ?o { ?g odm:items ?i . ?i odm:origin ?o }",
    );
    assert_eq!(
        nodes,
        [format!("{group}|{group}/items/1|{group}/items/1/origin/1")]
    );
    assert!(!own_triples(&study).contains("_:"));
}

#[test]
fn equal_repeats_are_one_node_and_unequal_ones_two() {
    let same = json!({"name": "A", "dataType": "text", "OID": "I", "label": null, "coding": []});
    let study = convert_as(
        "ItemGroup",
        &json!({"OID": "G", "items": [item("I", "A"), same, item("I", "B"), item("I", "B")]}),
    );
    let listed = "SELECT ?n ?i { ?g tg:entry [ tg:property odm:items; tg:position ?n; tg:value ?i ] } ORDER BY ?n";
    assert_eq!(
        select(&study, listed),
        ["1|Item/I", "2|Item/I", "3|Item/I/2", "4|Item/I/2"]
    );
    assert_eq!(faults(&study), ["conflicting-id"]);
}

#[test]
fn one_id_in_two_classes_is_resolved_by_range() {
    let group = json!({"OID": "G", "items": [
        {"OID": "I", "dataType": "text", "codeList": "X", "method": "X"},
        {"OID": "J", "dataType": "text", "codeList": {"OID": "X"}, "method": {"OID": "X"}},
    ]});
    let study = convert_as("ItemGroup", &group);
    assert_eq!(
        select(
            &study,
            "SELECT ?c ?m { [] odm:OID 'I'; odm:codeList ?c; odm:method ?m }"
        ),
        ["CodeList/X|Method/X"]
    );
    assert_eq!(faults(&study), ["shared-id"]);
}

#[test]
fn usdm_ids_are_unique_only_within_a_version() {
    let mut protocol = protocol_with(|_| {});
    let mut later: Value = serde_json::from_str(
        &protocol["study"]["versions"][0]
            .to_string()
            .replace("StudyVersion_1", "StudyVersion_2"),
    )
    .unwrap();
    later["studyDesigns"][0]["activities"][1]["name"] = "CHANGED".into();
    protocol["study"]["versions"]
        .as_array_mut()
        .unwrap()
        .push(later);
    let study = convert(&protocol);
    assert_eq!(faults(&study), NONE);
    let next =
        "SELECT ?a ?name { ?a usdm:id 'Activity_1'; usdm:nextId/usdm:name ?name } ORDER BY ?a";
    assert_eq!(
        select(&study, next),
        ["Activity/Activity_1|DEMOG", "Activity/Activity_1/2|CHANGED"]
    );

    protocol["study"]["versions"][1]["bcSurrogates"]
        .as_array_mut()
        .unwrap()
        .pop();
    assert_eq!(faults(&convert(&protocol)), ["dangling-reference"]);
}

#[test]
fn references_that_fail_keep_their_value() {
    let study = convert_as(
        "Item",
        &json!({"OID": "I", "dataType": "text", "codeList": "gone", "method": "I", "roleCodeList": "", "owner": "Ann"}),
    );
    let text = own_triples(&study);
    for kept in [
        r#"<odm:codeList> "gone""#,
        r#"<odm:method> "I""#,
        r#"<odm:owner> "Ann""#,
    ] {
        assert!(text.contains(kept), "{text}");
    }
    assert!(!text.contains("roleCodeList"));
    assert_eq!(
        faults(&study),
        ["dangling-reference", "wrong-class-reference"]
    );
}

#[test]
fn keys_given_by_name_link_only_where_the_name_is_unique() {
    let study = convert_as(
        "ItemGroup",
        &json!({"OID": "G", "keySequence": ["A", "B"], "items": [item("1", "A"), item("2", "B"), item("3", "B")]}),
    );
    assert_eq!(
        select(&study, "SELECT ?k { [] odm:keySequence ?k } ORDER BY ?k"),
        ["Item/1", "B"]
    );
    assert_eq!(faults(&study), ["reference-by-name", "dangling-reference"]);
}

#[test]
fn literals_have_the_datatype_of_the_model_and_keep_their_digits() {
    let text = br#"{"OID": "L", "name": "", "lastUpdated": "yesterday", "mandatory": true, "codeListItems": [{"codedValue": "1", "weight": 1.50}]}"#;
    let study = Converter::new()
        .with_name("s")
        .with_class("CodeList")
        .open_bytes("l.json", text)
        .unwrap();
    let text = own_triples(&study).replace("http://www.w3.org/2001/XMLSchema#", "");
    for literal in [
        r#"name> "" ."#,
        r#"lastUpdated> "yesterday" ."#,
        r#""true"^^<boolean>"#,
        r#"codedValue> "1" ."#,
        r#""1.50"^^<decimal>"#,
    ] {
        assert!(text.contains(literal), "{literal} in {text}");
    }
    assert_eq!(faults(&study), ["datatype"]);
}

#[test]
fn yaml_scalars_take_their_type_from_the_slot() {
    let yaml =
        b"OID: 007\nname: NO\nversion: 1.10\nmandatory: yes\nlastUpdated: 2026-01-02 03:04:05";
    let study = Converter::new()
        .with_class("CodeList")
        .open_bytes("l.yaml", yaml)
        .unwrap();
    let values = "SELECT ?a ?b ?c ?d ?e { [] odm:OID ?a; odm:name ?b; odm:version ?c; odm:mandatory ?d; odm:lastUpdated ?e }";
    assert_eq!(
        select(&study, values),
        ["007|NO|1.10|true|2026-01-02T03:04:05"]
    );
    assert_eq!(faults(&study), NONE);
}

#[test]
fn labels_keep_to_the_rules_of_skos_and_links_to_those_of_prov() {
    let label = json!({"translations": [{"language": "en", "value": "Age"}, {"language": "en", "value": "Years"}, {"language": "de_DE", "value": "Alter"}]});
    let alias = json!({"translations": [{"language": "en", "value": "Age"}]});
    let study = convert_as(
        "Condition",
        &json!({"OID": "C", "label": label, "aliases": [alias, "AGE"], "wasDerivedFrom": "a paper form"}),
    );
    assert_eq!(
        select(
            &study,
            "SELECT ?l { [] skos:prefLabel ?l } ORDER BY STR(?l)"
        ),
        ["Age@en", "Alter@de-de"]
    );
    assert_eq!(select(&study, "SELECT ?l { [] skos:altLabel ?l }"), ["AGE"]);
    assert_eq!(
        select(
            &study,
            "SELECT ?x { [] a odm:Condition; prov:wasDerivedFrom ?x }"
        ),
        NONE
    );
    assert_eq!(faults(&study), ["bad-language", "too-many"]);
}

#[test]
fn only_ncit_codes_link_to_concepts() {
    let codes = [
        ("C25298", "http://www.cdisc.org"),
        ("C1", "nci:ExtCodeID"),
        ("C2", "/mdr/ct/packages/sdtmct-2025-09-26"),
        ("C50", "ICD-10-CM"),
        ("C3", "Cincinnati"),
        ("C99905x1", "http://www.cdisc.org"),
        ("CNEW", "NCI"),
        ("No Concept Code", "NCI"),
    ];
    let coding: Value = codes
        .iter()
        .map(|(code, system)| json!({"code": code, "codeSystem": system}))
        .collect();
    let study = convert_as(
        "Item",
        &json!({"OID": "I", "dataType": "text", "coding": coding, "origin": {"type": "Derived"}}),
    );
    let linked = "SELECT ?code { [] tg:concept ?c FILTER STRSTARTS(STR(?c), STR(ncit:)) BIND(STRAFTER(STR(?c), STR(ncit:)) AS ?code) } ORDER BY ?code";
    assert_eq!(select(&study, linked), ["C1", "C170549", "C2", "C25298"]);
}

#[test]
fn unknown_keys_are_kept_with_a_warning() {
    let study = convert_as("Origin", &json!({"my key": {"depth": [[1.5, true]]}}));
    let kept = "SELECT ?v { [] key:my_x0020_key/key:depth/tg:entry [ tg:position ?n; tg:value ?v ] } ORDER BY ?n";
    assert_eq!(select(&study, kept), ["1.5", "true"]);
    assert_eq!(faults(&study), ["unknown-key"]);
    assert!(study.validate().unwrap().conforms());
}

#[test]
fn an_object_without_instance_type_takes_its_class_from_its_slot() {
    let quantity = |id, value| json!({"id": id, "value": value});
    let range = json!({"id": "R", "minValue": quantity("A", 1), "maxValue": quantity("B", 2), "isApproximate": false});
    let study = convert(
        &json!({"id": "D", "instanceType": "Duration", "durationWillVary": false, "quantity": range}),
    );
    assert_eq!(
        select(
            &study,
            "SELECT ?r ?q { [] usdm:quantity ?r . ?r usdm:minValue ?q }"
        ),
        ["Range/R|Quantity/A"]
    );
    assert_eq!(faults(&study), NONE);
}

#[test]
fn provenance_names_the_file_and_its_checksum() {
    let study = Converter::new()
        .with_class("Origin")
        .open_bytes("o.json", b"{}")
        .unwrap();
    let source = "SELECT ?m ?f ?h { GRAPH ?g { ?g tg:model ?m; prov:wasDerivedFrom [ tg:fileName ?f; tg:sha256 ?h ] } }";
    // From `printf '{}' | sha256sum`.
    assert_eq!(
        select(&study, source),
        ["odm2|o.json|44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a"]
    );
}

#[test]
fn each_mapping_mode_adds_what_it_says() {
    let study = Converter::new().open_file(DATASETS).unwrap();
    let [none, links, types] = [MappingMode::None, MappingMode::Links, MappingMode::Types]
        .map(|mode| triples(&study.export(Format::NTriples, mode), RdfFormat::NTriples));
    assert!(none.is_subset(&links));
    assert!(links.is_subset(&types));
    assert!(!none.iter().any(|triple| triple.contains("/skos/")));
    assert!(links.contains("<https://cdisc.org/odm2/NominalOccurrence> <http://www.w3.org/2004/02/skos/core#narrowMatch> <http://hl7.org/fhir/Encounter>"));
    let added: Vec<_> = types.difference(&links).collect();
    let has = |node: &str, class: &str| {
        added
            .iter()
            .any(|triple| triple.contains(node) && triple.ends_with(class))
    };
    assert!(has("/Timing/TIM.D1>", "fhir/Timing>"));
    assert!(has("/ORG.SPONSOR>", "prov#Agent>"));
    assert!(!added.iter().any(
        |triple| triple.contains("/NO.W12>") && triple.contains("/fhir/")
            || triple.contains("cdisc.org")
    ));
}

#[test]
fn all_six_formats_hold_the_same_graph() {
    let awkward = convert_as(
        "ItemGroup",
        &json!({"OID": "..", "name": " a\r\n\t\"\\<&]]> ", "label": " ", "1 $": {"": 1e3}, "items": [item("a:b.", "")]}),
    );
    for study in [
        awkward,
        Converter::new().open_file(PROTOCOL).unwrap(),
        Converter::new()
            .with_base("urn:x:")
            .open_file(DATASETS)
            .unwrap(),
    ] {
        let text = |format| study.export(format, MappingMode::Types);
        let expected = triples(&text(Format::NTriples), RdfFormat::NTriples);
        for (format, extension) in [
            (Format::Turtle, "ttl"),
            (Format::NQuads, "nq"),
            (Format::TriG, "trig"),
            (Format::JsonLd, "jsonld"),
            (Format::RdfXml, "rdf"),
        ] {
            let syntax = RdfFormat::from_extension(extension).unwrap();
            let mut found = triples(&text(format), syntax);
            // A graph of its own holds the whole vocabulary.
            if syntax.supports_datasets() {
                found.retain(|triple| {
                    expected.contains(triple) || triple.contains(study.graph_iri())
                });
            }
            assert_eq!(found, expected, "{format:?}");
        }
        // A second, independent parser.
        let turtle: Vec<[SimpleTerm<'_>; 3]> =
            sophia_turtle::parser::turtle::parse_str(&text(Format::Turtle))
                .collect_triples()
                .unwrap();
        let lines: Vec<[SimpleTerm<'_>; 3]> =
            sophia_turtle::parser::nt::parse_str(&text(Format::NTriples))
                .collect_triples()
                .unwrap();
        assert!(sophia_isomorphism::isomorphic_graphs(&turtle, &lines).unwrap());
    }
}

#[test]
fn a_character_that_xml_cannot_hold_is_refused_not_mangled() {
    let study = convert_as("Item", &item("I", "bell\u{7}"));
    assert!(
        study
            .studies
            .export(&Exporter::new(Format::RdfXml), Vec::new())
            .unwrap_err()
            .to_string()
            .contains("U+0007 in odm:name")
    );
}
