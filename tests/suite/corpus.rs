//! Real files from many producers.

use std::collections::BTreeSet;
use std::path::PathBuf;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Term;
use serde_json::Value;
use trialgraph::{Converter, Format, MappingMode, Study};

use crate::support::{corpus, descendants, export, faults, read_json, select, shared};

pub(crate) fn files(folders: &[&str]) -> Vec<PathBuf> {
    trialgraph::find_files(folders.iter().map(|folder| shared("corpus").join(folder))).unwrap()
}

/// The text of every literal, and the last part of every IRI.
pub(crate) fn texts(study: &Study) -> BTreeSet<String> {
    let text = export(study, Format::NTriples, MappingMode::None);
    let object = |term| match term {
        Term::Literal(literal) => literal.value().to_owned(),
        other => other.to_string().trim_end_matches('>').rsplit('/').next().unwrap().to_owned(),
    };
    RdfParser::from_format(RdfFormat::NTriples).for_slice(&text).map(|quad| object(quad.unwrap().object)).collect()
}

fn count(faults: &[String], rule: &str) -> usize {
    faults.iter().filter(|found| *found == rule).count()
}

#[test]
#[ignore = "needs the corpus"]
fn each_value_of_each_json_file_is_in_its_graph() {
    for file in files(&["usdm-4", "dds"]) {
        let study = Converter::new().convert_file(&file).unwrap();
        faults(&study);
        let texts = texts(&study);
        for value in descendants(&read_json(&file)) {
            let text = match value {
                Value::String(text) if !text.is_empty() => text.clone(),
                Value::Number(_) | Value::Bool(_) => value.to_string(),
                _ => continue,
            };
            assert!(texts.contains(&text), "{}: {text}", file.display());
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_pilot_study_is_sound() {
    let pilot = corpus("usdm-4/pilot.json");
    assert_eq!(faults(&pilot), [""; 0]);
    assert_eq!(
        select(
            &pilot,
            "SELECT (COUNT(*) AS ?n) { [] a ?class FILTER STRSTARTS(STR(?class), STR(usdm:)) FILTER(?class != usdm:) }"
        ),
        ["1953"]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn real_faults_are_found() {
    let wilsons = corpus("usdm-4/wilsons.json");
    assert_eq!(faults(&wilsons), ["required"; 2]);
    assert_eq!(
        select(&wilsons, "SELECT ?c { ?c a usdm:StudyChange FILTER NOT EXISTS { ?c usdm:changedSections [] } }").len(),
        2
    );

    assert_eq!(count(&faults(&corpus("dds/placeholders.json")), "enumeration"), 2 * 206);

    let adam = corpus("dds/lzzt-adam.json");
    assert_eq!(count(&faults(&adam), "shared-id"), 13);
    assert_eq!(
        select(&adam, "SELECT ?oid { [] a odm:Analysis; odm:OID ?oid . [] a odm:Method; odm:OID ?oid }").len(),
        13
    );

    let workbench = corpus("dds/lzzt-workbench.json");
    let source = read_json(shared("corpus/dds/lzzt-workbench.json"));
    let keys: usize = source["itemGroups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| group["keySequence"].as_array().unwrap().len())
        .sum();
    assert_eq!(count(&faults(&workbench), "reference-by-name"), keys);
    assert_eq!(select(&workbench, "SELECT ?key { [] odm:keySequence ?key; odm:items ?key }").len(), keys);
}
