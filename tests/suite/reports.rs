//! `validate`: its reports, its options, and a user's own shapes and terminology.

use serde_json::Value;

use crate::edits::edited;
use crate::support::{DATASETS, Desk, PROTOCOL, read_json};

const PREFIXES: &str = "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix usdm: <https://cdisc.org/usdm/> . @prefix : <urn:my:> .\n";

fn desk_with(edits: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "s.json",
        format!("{:#}", edited(&read_json(PROTOCOL), edits)),
    );
    desk
}

fn findings(desk: &Desk, arguments: &[&str]) -> Vec<String> {
    let report: Value = serde_json::from_str(
        &desk
            .run(&[&["validate", "--format", "json"], arguments].concat())
            .out,
    )
    .unwrap();
    let words = |finding: &Value| {
        format!(
            "{} {} {}",
            finding["severity"], finding["rule"], finding["kind"]
        )
        .replace('"', "")
    };
    report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(words)
        .collect()
}

#[test]
fn the_text_shows_the_line_and_a_hint() {
    let desk = desk_with(
        "Encounter_1.contactModes = [code X1 IN PERSN] | Activity_1.lable = x | Activity_3.timelineId = ScheduleTimelin_1",
    );
    let text = desk.run(&["validate", "s.json"]).out;
    for words in [
        "did you mean \"IN PERSON\"",
        "did you mean \"label\"",
        "did you mean \"ScheduleTimeline_1\"",
        "| \"lable\": \"x\"",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn warnings_fail_only_when_asked_and_rules_can_be_skipped() {
    let desk = desk_with("Range_1.isApproximate = true");
    assert_eq!(findings(&desk, &["s.json"]), ["warning DDF00042 rule"]);
    let status = |more: &[&str]| desk.run(&[&["validate", "s.json"], more].concat()).status;
    assert_eq!(
        [
            status(&[]),
            status(&["--fail-on", "warning"]),
            status(&["--fail-on", "warning", "--skip", "DDF00042"])
        ],
        [0, 1, 0]
    );
    desk.refuses(
        &["validate", "s.json", "--skip", "DDF0042"],
        &["no rule", "DDF00042"],
    );
    assert!(desk.ok(&["validate", "--list-rules"]).contains("DDF00042"));
}

#[test]
fn csv_and_sarif_carry_the_place() {
    let desk = desk_with("StudyTitle_2.id = \"=1 + 1\"");
    let line = desk
        .read("s.json")
        .lines()
        .position(|line| line.contains("=1 + 1"))
        .unwrap()
        + 1;
    let csv = desk.run(&["validate", "s.json", "--format", "csv"]).out;
    let row = csv::Reader::from_reader(csv.as_bytes())
        .records()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        (&row[1], &row[5], &row[8]),
        ("DDF00260", line.to_string().as_str(), "'=1 + 1")
    );
    let sarif: Value =
        serde_json::from_str(&desk.run(&["validate", "s.json", "--format", "sarif"]).out).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(
        (&sarif["version"], &result["ruleId"]),
        (&"2.1.0".into(), &"DDF00260".into())
    );
    assert_eq!(
        result["locations"][0]["physicalLocation"]["region"]["startLine"],
        line
    );
}

#[test]
fn a_users_shapes_run_on_studies_and_on_any_rdf() {
    let desk = Desk::new();
    desk.write(
        "arms.ttl",
        format!(
            "{PREFIXES}:Arm sh:targetClass usdm:StudyArm; sh:property [ sh:path usdm:description; sh:minCount 1 ] ."
        ),
    );
    assert_eq!(
        findings(&desk, &[PROTOCOL, "--shapes", "arms.ttl"]),
        ["violation urn:my:Arm shape"; 2]
    );
    desk.write(
        "data.ttl",
        format!("{PREFIXES}:a a :Thing . [] a :Thing; :size 2 ."),
    );
    desk.write(
        "things.ttl",
        format!("{PREFIXES}:S sh:targetClass :Thing; sh:path :size; sh:minCount 1; sh:severity sh:Warning ."),
    );
    assert_eq!(
        findings(
            &desk,
            &["data.ttl", "--shapes", "things.ttl", "--checks", "none"]
        ),
        ["warning urn:my:S shape"]
    );
}

#[test]
fn ill_formed_shapes_are_refused() {
    let desk = Desk::new();
    for (shapes, cause) in [
        (":S sh:targetClass", "bad.ttl:2"),
        (
            ":S sh:targetClass :T; sh:property [ sh:path :p; sh:minCount \"one\" ] .",
            "minCount",
        ),
        (
            ":S sh:targetClass :T; sh:property [ sh:minCount 1 ] .",
            "path",
        ),
        (":S sh:targetClass :T; sh:pattern \"(\" .", "pattern"),
        (":S sh:targetClass :T; sh:node :S .", "itself"),
        (
            ":S sh:targetClass :T; sh:sparql [ sh:select \"SELECT $this WHERE {\" ] .",
            "select",
        ),
    ] {
        desk.write("bad.ttl", format!("{PREFIXES}{shapes}"));
        desk.refuses(&["validate", PROTOCOL, "--shapes", "bad.ttl"], &[cause]);
    }
}

#[test]
fn another_release_is_read_in_both_forms_and_checks_odm2() {
    let desk = Desk::new();
    let heading = "Code\tCodelist Code\tCodelist Extensible (Yes/No)\tCodelist Name\tCDISC Submission Value\n";
    desk.write("ct.txt", format!("{heading}C66731\t\tNo\tSex\tSEX\nC16576\tC66731\t\tSex\tF\nC66732\t\tNo\tSex of Participants\tSEXPOP\nC16576\tC66732\t\tSex of Participants\tFemale\n"));
    let list = |code, value| {
        format!(
            r#"<CodeList Name="Sex" nci:ExtCodeID="{code}" nci:CodeListExtensible="No"><EnumeratedItem CodedValue="{value}" nci:ExtCodeID="C16576"/></CodeList>"#
        )
    };
    desk.write(
        "ct.xml",
        format!(
            r#"<ODM xmlns:nci="http://ncicb.nci.nih.gov/xml/odm/EVS/CDISC">{}{}</ODM>"#,
            list("C66731", "F"),
            list("C66732", "Female")
        ),
    );
    for release in ["ct.txt", "ct.xml"] {
        assert_eq!(
            findings(&desk, &[DATASETS, "--terminology", release]),
            ["violation terminology not-in-list"]
        );
        assert_eq!(
            findings(&desk, &[PROTOCOL, "--terminology", release]),
            ["violation DDF00141 not-in-list"]
        );
    }
    desk.refuses(
        &["validate", PROTOCOL, "--terminology", DATASETS],
        &["NCI EVS"],
    );
}

#[test]
fn findings_name_the_offending_value_and_show_its_line() {
    let desk = Desk::new();
    let mut study = read_json(PROTOCOL);
    let design = &mut study["study"]["versions"][0]["studyDesigns"][0];
    design["activities"][1]["name"] = "CONSENT".into();
    design["encounters"][0]["type"]["decode"] = "Vsit".into();
    design["arms"][0]["type"]["code"] = "X1".into();
    desk.write("s.json", format!("{study:#}"));
    let text = desk.run(&["validate", "s.json"]).out;
    for expected in [
        r#"which repeats "CONSENT""#,
        r#"| "name": "CONSENT""#,
        r#"| "decode": "Vsit""#,
        r#"| "code": "X1""#,
    ] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}
