//! `describe`, against counts taken from the source file and from the export.

use serde_json::Value;

use crate::support::{Desk, project};

fn describe(words: &[&str]) -> (i32, String, String) {
    let file = project("examples/protocol.json");
    let ran = Desk::new().run(&[&["describe", file.to_str().unwrap()], words].concat());
    (ran.status, ran.out.replace('\r', ""), ran.err)
}

fn source() -> String {
    std::fs::read_to_string(project("examples/protocol.json")).unwrap()
}

#[test]
fn each_class_has_as_many_nodes_as_the_source_has_objects() {
    let (source, listed) = (source(), describe(&["--format", "csv"]).1);
    let rows = Vec::from_iter(listed.lines().filter(|row| row.contains("usdm")));
    assert!(rows.len() > 40, "{listed}");
    let void = describe(&["--format", "ntriples"]).1;
    for row in rows {
        let class = row
            .split(',')
            .next()
            .unwrap()
            .rsplit(['/', '#'])
            .next()
            .unwrap();
        let count = source
            .matches(&format!("\"instanceType\": \"{class}\""))
            .count();
        assert!(
            count == 0 || row.ends_with(&format!(",{count},1")),
            "{row}: {count}"
        );
        assert!(
            count == 0
                || void.contains(&format!(
                    "{class}> <http://rdfs.org/ns/void#entities> \"{count}\""
                )),
            "{class}"
        );
    }
}

#[test]
fn a_class_has_its_properties_both_ways_and_a_query_that_runs() {
    let protocol: Value = serde_json::from_str(&source()).unwrap();
    let visits = protocol["study"]["versions"][0]["studyDesigns"][0]["encounters"]
        .as_array()
        .unwrap();
    let with_next = visits
        .iter()
        .filter(|visit| visit["nextId"].is_string())
        .count();
    let (_, table, note) = describe(&["--class", "usdm:Encounter"]);
    let has_row = |cells: &[&str]| {
        table
            .lines()
            .any(|line| Vec::from_iter(line.split_whitespace()).starts_with(cells))
    };
    assert!(
        has_row(&[
            "out",
            "usdm:nextId",
            "usdm:Encounter",
            &with_next.to_string()
        ]),
        "{table}"
    );
    assert!(
        has_row(&["out", "usdm:name", "xsd:string", &visits.len().to_string()]),
        "{table}"
    );
    assert!(
        has_row(&["in", "usdm:encounterId", "usdm:ScheduledActivityInstance"]),
        "{table}"
    );
    let (query, file) = (
        &note[note.find("SELECT").unwrap()..],
        project("examples/protocol.json"),
    );
    let ran = Desk::new().run(&["query", query, file.to_str().unwrap(), "--format", "csv"]);
    assert_eq!(
        (ran.out.lines().count(), ran.err.as_str()),
        (visits.len() + 1, "")
    );
}

#[test]
fn a_class_that_no_node_has_is_an_error_with_the_likely_class() {
    for class in ["usdm:Encountr", "Encounter", "odm:encounter"] {
        let (status, _, error) = describe(&["--class", class]);
        assert_eq!(status, 2);
        assert!(error.contains("did you mean"), "{error}");
        assert!(error.contains("usdm:Encounter"), "{error}");
    }
}
