//! The `tg:` terms are all defined.

use std::collections::BTreeSet;

use regex::Regex;

use crate::support::{DATASETS, Desk, PROTOCOL, project};

fn defined(desk: &Desk) -> BTreeSet<String> {
    desk.ok(&["ontology", "tg", "-o", "tg.ttl"]);
    let query = "SELECT ?term { GRAPH ?file { ?term a ?kind; rdfs:label []; rdfs:comment [] } FILTER (?file != tg:vocabulary)
      FILTER (?kind IN (owl:Class, owl:NamedIndividual) || EXISTS { ?term schema:domainIncludes []; schema:rangeIncludes [] }) }";
    let terms = desk.ok(&["query", query, "tg.ttl", "--format", "csv"]);
    terms
        .lines()
        .filter_map(|iri| iri.strip_prefix("urn:trialgraph:"))
        .map(str::to_owned)
        .collect()
}

#[test]
fn every_term_that_the_queries_or_the_shapes_use_is_defined() {
    let defined = defined(&Desk::new());
    let named = Regex::new(r"(?:\btg:|urn:trialgraph:)([A-Za-z]\w*)([:-]?)").unwrap();
    let mut used = BTreeSet::new();
    for folder in ["queries", "shapes"] {
        for file in walkdir::WalkDir::new(project(folder)).into_iter().flatten() {
            let text = std::fs::read_to_string(file.path()).unwrap_or_default();
            used.extend(
                named
                    .captures_iter(&text)
                    .filter(|found| found[2].is_empty())
                    .map(|found| found[1].to_owned()),
            );
        }
    }
    assert!(used.len() > 50, "{used:?}");
    let undefined = Vec::from_iter(used.difference(&defined));
    assert_eq!(undefined, [""; 0]);
}

#[test]
fn the_vocabulary_defines_each_term_of_the_studies_with_the_right_kind_of_value() {
    let desk = Desk::new();
    desk.write("casebook.xml", include_str!("../data/casebook.xml"));
    desk.write("define.xml", crate::support::DEFINE);
    let misfits = "SELECT DISTINCT ?term { [] ?term ?value FILTER REGEX(STR(?term), '^urn:trialgraph:[^:]+$')
      OPTIONAL { GRAPH tg:vocabulary { ?term a ?kind } }
      FILTER (!BOUND(?kind) || ?kind = IF(isLiteral(?value), owl:ObjectProperty, owl:DatatypeProperty)) }";
    let found = desk.ok(&[
        "query",
        misfits,
        PROTOCOL,
        DATASETS,
        "casebook.xml",
        "define.xml",
        "--format",
        "csv",
    ]);
    assert_eq!(found.trim(), "term");
}
