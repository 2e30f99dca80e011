//! A user's own queries: parameters, errors and the time limit.

use std::time::Duration;

use trialgraph::{ErrorKind, NamedQuery, Query};

use crate::queries::examples;
use crate::support::{DATASETS, Desk, PROTOCOL, dataset};

#[test]
fn parameters_are_terms() {
    let desk = Desk::new();
    let count = |query: &str, parameter: &str| {
        desk.ok(&[
            "query", query, DATASETS, "--param", parameter, "--format", "csv",
        ])
        .lines()
        .count()
            - 1
    };
    assert_eq!(count("SELECT ?x { ?x odm:name $name }", "name=VSORRES"), 4);
    assert_eq!(
        count(
            "SELECT ?x { ?x odm:name $name }",
            "name=\" } UNION { ?x ?p ?o"
        ),
        0
    );
    assert_eq!(
        count(
            "SELECT ?x { ?x odm:length ?length FILTER (?length > $least) }",
            "least=14"
        ),
        4
    );
    assert_eq!(count("SELECT ?x { ?x a $class }", "class=odm:Method"), 2);
    let exists = "EXISTS { ?x odm:name $name }";
    for hidden in [
        format!("IF({exists}, true, false)"),
        format!("COALESCE({exists}) = true"),
    ] {
        assert_eq!(
            count(
                &format!("SELECT ?x {{ {{ SELECT ?x {{ ?x odm:OID [] }} }} FILTER ({hidden}) }}"),
                "name=VSORRES"
            ),
            4
        );
    }
    desk.refuses(
        &["query", "variables", DATASETS, "--param", "datset=DM"],
        &["no variable", "dataset"],
    );
    desk.refuses(&["query", "lineage", DATASETS], &["--param variable="]);
}

#[test]
fn a_query_that_cannot_work_says_why() {
    let desk = Desk::new();
    let ran = desk.run(&[
        "query",
        "SELECT ?x { ?x a usdm:Encouter; odm:nextId ?y }",
        PROTOCOL,
    ]);
    assert!(ran.err.contains("did you mean usdm:Encounter?"), "{ran:?}");
    assert!(ran.err.contains("did you mean usdm:nextId?"), "{ran:?}");
    desk.refuses(
        &["query", "SELECT ?x {\n ?x a usmd:Encounter }", PROTOCOL],
        &["query:2:", "\"usmd\" is not declared", "\"usdm\""],
    );
    desk.refuses(
        &["query", "shedule", PROTOCOL],
        &["did you mean \"schedule\""],
    );
    desk.refuses(
        &["query", &format!("ASK {}", "{".repeat(50_000)), PROTOCOL],
        &["nests"],
    );
    desk.refuses(
        &[
            "query",
            &format!("ASK {{ FILTER ({}1{}) }}", "!(".repeat(25), ")".repeat(25)),
            PROTOCOL,
        ],
        &["nests"],
    );
    assert_eq!(
        desk.ok(&["query", "--list"]).lines().count(),
        2 + NamedQuery::ALL.len()
    );
    assert_eq!(
        desk.ok(&["query", "--show", "arms"]),
        include_str!("../../queries/arms.rq")
    );
    assert_eq!(
        std::fs::read_dir(crate::support::project("queries"))
            .unwrap()
            .count(),
        NamedQuery::ALL.len()
    );
    assert!(
        NamedQuery::ALL
            .iter()
            .all(|named| Query::parse(named.text).unwrap().diagnostics().is_empty())
    );
}

#[test]
fn a_timeout_stops_queries_that_would_never_end() {
    let [protocol, _] = examples();
    let dataset = dataset(&[&protocol]);
    let lists: String = (0..12)
        .map(|n| format!("VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }} "))
        .collect();
    for text in [
        "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?c ?f ?i".to_owned(),
        "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }".to_owned(),
        format!(
            "ASK {{ {lists} FILTER (?v0 + ?v5 + ?v11 < 0 || ?v1 + ?v2 + ?v3 + ?v4 + ?v6 + ?v7 + ?v8 + ?v9 + ?v10 < 0) }}"
        ),
    ] {
        let query = Query::parse(&text)
            .unwrap()
            .with_timeout(Duration::from_millis(100));
        assert_eq!(dataset.query(&query).unwrap_err().kind(), ErrorKind::Limit);
    }
    let patient = Query::named("schedule")
        .unwrap()
        .with_timeout(Duration::from_secs(600));
    assert_eq!(
        dataset.query(&patient).unwrap().rows(),
        dataset
            .query(&Query::named("schedule").unwrap())
            .unwrap()
            .rows()
    );
}
