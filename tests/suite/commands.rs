//! The command, as a user meets it.

use std::io::Read;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{DATASETS, Desk, PROTOCOL, PROTOCOL_NAME, project, protocol_with};

fn faulty() -> String {
    format!(
        "{:#}",
        protocol_with(
            |version| version["amendments"][0]["enrollments"][1]["forStudySiteId"] =
                "StudySite_9".into()
        )
    )
}

#[test]
fn the_examples_load_and_the_suggested_query_answers() {
    let desk = Desk::new();
    let ran = desk.run(&["load", project("examples").to_str().unwrap()]);
    assert_eq!(
        (
            ran.status,
            ran.out.matches("0 violations, 0 warnings").count()
        ),
        (0, 2),
        "{ran:?}"
    );
    let suggested = ran
        .err
        .lines()
        .find_map(|line| line.strip_prefix("Try: trialgraph query "))
        .unwrap();
    assert!(desk.ok(&["query", suggested]).contains("Week 12"));

    let occurrences =
        "SELECT ?l { ?x a/skos:narrowMatch fhir:Encounter; skos:prefLabel ?l } ORDER BY STR(?l)";
    assert_eq!(
        desk.ok(&["query", occurrences, "--format", "tsv"]),
        "?l\n\"Day 1\"\n\"Week 12\"@en\n\"Woche 12\"@de\n"
    );
    assert!(
        desk.ok(&["validate"])
            .contains("Conforms: 385 nodes checked in 2 studies")
    );
}

#[test]
fn two_studies_share_no_node_and_double_no_count() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL]);
    desk.ok(&["load", PROTOCOL, "--name", "copy"]);
    let count = |pattern: &str, more: &[&str]| {
        desk.ok(&[
            &[
                "query",
                &format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"),
                "--format",
                "tsv",
            ],
            more,
        ]
        .concat())
            .replace("?n\n", "")
    };
    assert_eq!(count("?a usdm:id 'Activity_1'", &[]), "2\n");
    assert_eq!(count("?a a/skos:exactMatch ncit:C71473", &[]), "14\n");
    assert_eq!(count("?a a usdm:Activity", &["--study", "copy"]), "7\n");
    desk.ok(&["remove", "copy"]);
    let listed: Value = serde_json::from_str(&desk.ok(&["list", "--format", "json"])).unwrap();
    assert_eq!(
        (listed.as_array().unwrap().len(), &listed[0]["name"]),
        (1, &json!(PROTOCOL_NAME))
    );
}

#[test]
fn export_gives_the_bytes_that_convert_gives() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, PROTOCOL]);
    for (format, mode) in [("turtle", "links"), ("nquads", "types"), ("jsonld", "none")] {
        let options = ["--format", format, "--mappings", mode];
        assert!(
            desk.ok(&[&["export"], &options[..]].concat())
                == desk.ok(&[&["convert", DATASETS, PROTOCOL], &options[..]].concat())
        );
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    let desk = Desk::new();
    desk.write("faulty.json", faulty());
    for command in ["convert", "validate"] {
        let on = |threads| {
            desk.command(&[command, PROTOCOL, "faulty.json", DATASETS, PROTOCOL])
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
        };
        assert_eq!(on("1"), on("7"));
    }
    assert!(
        desk.run(&["convert", PROTOCOL, PROTOCOL])
            .err
            .contains("named AUR-201-v2-usdm-4-2")
    );
}

#[test]
fn a_finding_names_its_place_in_a_file_and_in_the_store() {
    let desk = Desk::new();
    desk.write("faulty.json", faulty());
    let line = faulty()
        .lines()
        .position(|line| line.contains("StudySite_9"))
        .unwrap()
        + 1;
    assert!(
        desk.run(&["convert", "faulty.json"])
            .err
            .contains("1 violation")
    );
    desk.ok(&["load", "faulty.json"]);
    for arguments in [
        &["validate", "--format", "json", "faulty.json"][..],
        &["validate", "--format", "json"],
    ] {
        let ran = desk.run(arguments);
        let report: Value = serde_json::from_str(&ran.out).unwrap();
        let finding = &report["findings"][0];
        assert_eq!(
            (ran.status, &report["conforms"], &finding["severity"]),
            (1, &json!(false), &json!("violation"))
        );
        assert_eq!(
            (&finding["file"], &finding["line"]),
            (&json!("faulty.json"), &json!(line))
        );
        assert_eq!(
            finding["path"],
            "$.study.versions[0].amendments[0].enrollments[1].forStudySiteId"
        );
        assert_eq!(
            finding["node"],
            "https://example.org/study/AUR-201-v2-usdm-4/SubjectEnrollment/SubjectEnrollment_2"
        );
        let message = finding["message"].as_str().unwrap();
        assert!(
            [
                "SubjectEnrollment \"SubjectEnrollment_2\"",
                "StudySite_9",
                "a StudySite"
            ]
            .iter()
            .all(|part| message.contains(part))
        );
    }
}

#[test]
fn loading_keeps_what_is_stored_unless_told_otherwise() {
    let desk = Desk::new();
    desk.write("faulty.json", faulty());
    assert_eq!(desk.run(&["load", "--strict", "faulty.json"]).status, 1);
    assert!(!desk.path(".trialgraph").exists());
    desk.ok(&["load", PROTOCOL]);
    let before = desk.snapshot(".trialgraph");
    assert!(desk.ok(&["load", PROTOCOL]).starts_with("Unchanged"));
    desk.refuses(&["load", "faulty.json"], &[PROTOCOL_NAME, "--replace"]);
    desk.refuses(
        &["remove", PROTOCOL_NAME, "absent"],
        &["no study \"absent\""],
    );
    assert_eq!(
        desk.run(&["load", "--strict", "--replace", "faulty.json"])
            .status,
        1
    );
    assert!(before == desk.snapshot(".trialgraph"));
    assert!(
        desk.ok(&["load", "--replace", "faulty.json"])
            .starts_with("Replaced")
    );
    assert_eq!(desk.snapshot(".trialgraph/files").len(), 2);
}

#[test]
fn a_failure_names_cause_and_place_and_changes_nothing() {
    let desk = Desk::new();
    desk.write("broken.json", "{\"study\": {\n  \"name\": oops }}");
    desk.write("other.json", r#"{"resourceType": "Patient"}"#);
    desk.write("out.ttl", "precious");
    desk.refuses(
        &["convert", PROTOCOL, "broken.json", "-o", "out.ttl"],
        &["broken.json:2:11", "malformed JSON"],
    );
    desk.refuses(
        &["convert", "other.json"],
        &["other.json", "not a known kind of file"],
    );
    desk.refuses(&["convert", "absent.json"], &["absent.json"]);
    desk.refuses(
        &["convert", "other.json", "-o", "other.json"],
        &["is an input too"],
    );
    desk.refuses(
        &["convert", PROTOCOL, "--base", "no iri"],
        &["absolute IRI"],
    );
    desk.refuses(
        &["convert", PROTOCOL, DATASETS, "--name", "one"],
        &["one name"],
    );
    desk.refuses(
        &["query", "SELECT ?x {\n ?x a }", PROTOCOL, "-o", "out.ttl"],
        &["query:2:"],
    );
    desk.refuses(&["load", "broken.json"], &["broken.json:2:11"]);
    desk.refuses(&["load", PROTOCOL, "--store", "."], &["not a store"]);
    for arguments in [
        &["list"][..],
        &["validate"],
        &["export"],
        &["query", "ASK {}"],
        &["remove", "x"],
    ] {
        desk.refuses(arguments, &[".trialgraph", "no store"]);
    }
    assert_eq!(
        (desk.read("out.ttl").as_str(), desk.snapshot("").len()),
        ("precious", 3)
    );
}

#[test]
fn each_form_of_query_has_its_formats() {
    let desk = Desk::new();
    let ask = |query, more: &[&str]| desk.ok(&[&["query", query, PROTOCOL], more].concat());
    assert_eq!(ask("ASK { [] a usdm:StudyAmendment }", &[]), "true\n");
    assert_eq!(
        ask("ASK { [] a odm:Item }", &["--format", "json"]),
        "{\"head\":{},\"boolean\":false}\n"
    );
    assert!(
        ask(
            "CONSTRUCT { ?a rdfs:label ?l } { ?a a usdm:StudyArm; usdm:label ?l }",
            &[]
        )
        .contains("rdfs:label \"Placebo\"")
    );
    assert!(
        ask(
            "DESCRIBE ?a { ?a usdm:id 'StudyArm_2' }",
            &["--format", "ntriples"]
        )
        .contains("<https://cdisc.org/usdm/name> \"PBO\"")
    );
    ask(
        "SELECT ?n { [] usdm:id 'StudyArm_2'; usdm:name ?n }",
        &["-o", "arms.xml"],
    );
    assert!(desk.read("arms.xml").contains("<literal>PBO</literal>"));
}

#[test]
fn text_from_a_study_stays_text() {
    let desk = Desk::new();
    desk.write(
        "o.json",
        r#"{"type": "\u001b[2J", "source": "=1+1", "n": -1}"#,
    );
    let ask = |format| {
        desk.ok(&[
            "query",
            "SELECT * { [] odm:type ?a; odm:source ?b; key:n ?c }",
            "o.json",
            "--class",
            "Origin",
            "--format",
            format,
        ])
    };
    assert!(ask("csv").ends_with(",'=1+1,-1\r\n"));
    assert!(ask("table").contains("\\u{1b}[2J"));
    assert!(
        !desk
            .run(&["validate", "o.json", "--class", "Origin"])
            .out
            .contains('\u{1b}')
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    let mut child = desk
        .command(&["convert", PROTOCOL, "--format", "nquads"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
