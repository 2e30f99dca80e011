//! A store remembers its base, and `export --base` changes the base.

use crate::support::{DATASETS, Desk, PROTOCOL};

const ACME: &str = "https://acme.example/";

fn graphs(desk: &Desk) -> Vec<String> {
    let list: serde_json::Value = desk.ok(&["list", "--format", "json"]).parse().unwrap();
    list.as_array()
        .unwrap()
        .iter()
        .map(|study| study["graph"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_later_load_takes_the_base_of_the_stored_studies() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, "--base", ACME]);
    let ran = desk.run(&["load", DATASETS, PROTOCOL]);
    assert!(ran.out.contains("Unchanged AUR-201-v2"), "{ran:?}");
    assert!(!ran.err.contains("mixes"), "{ran:?}");
    assert_eq!(
        graphs(&desk),
        [
            format!("{ACME}AUR-201-MDV.1-odm2"),
            format!("{ACME}AUR-201-v2-usdm-4")
        ]
    );
}

#[test]
fn another_base_gets_a_warning_and_each_study_keeps_its_own() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL]);
    let ran = desk.run(&["load", DATASETS, "--base", ACME]);
    assert_eq!(ran.status, 0);
    assert!(ran.err.contains("the store mixes bases"), "{ran:?}");
    let before = graphs(&desk);
    assert_eq!(
        desk.ok(&["load", PROTOCOL, DATASETS])
            .matches("Unchanged")
            .count(),
        2
    );
    assert_eq!(graphs(&desk), before);
}

#[test]
fn a_graph_from_outside_sets_no_base() {
    let desk = Desk::new();
    desk.write(
        "other.trig",
        "<https://other.example/g> { <urn:a> a <https://cdisc.org/usdm/StudyArm> }",
    );
    desk.ok(&["load", "other.trig"]);
    desk.ok(&["load", PROTOCOL]);
    assert_eq!(
        graphs(&desk)[0],
        "https://example.org/study/AUR-201-v2-usdm-4"
    );
}

#[test]
fn an_export_with_a_base_is_what_converting_with_that_base_gives() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, "--base", "urn:old:"]);
    desk.ok(&["load", DATASETS, "--base", "https://older.example/"]);
    let stored = desk.snapshot(".trialgraph");
    for options in [
        &["--format", "nquads"][..],
        &["--as", "fhir", "--format", "json"],
    ] {
        let lines = |words: &[&str]| {
            let text = desk.ok(&[words, options, &["--base", ACME]].concat());
            std::collections::BTreeSet::from_iter(text.lines().map(str::to_owned))
        };
        assert_eq!(lines(&["export"]), lines(&["convert", DATASETS, PROTOCOL]));
    }
    assert_eq!(desk.snapshot(".trialgraph"), stored);
    desk.refuses(&["export", "--base", "no base"], &["absolute IRI"]);
}
