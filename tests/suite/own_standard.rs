//! A definition against a company's standard.

use crate::guides::demographics;
use crate::support::{DATASETS, Desk, PROTOCOL, project, shared};

/// The kind of each finding on a study.
fn departures(standard: &str, study: &str) -> Vec<String> {
    let desk = Desk::new();
    desk.write("standard", standard);
    desk.write("study", study);
    let report = desk.ok(&[
        "validate", "study", "--checks", "none", "--guide", "standard", "--format", "json",
    ]);
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .map(|finding| finding["kind"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
#[rustfmt::skip]
fn a_study_may_leave_things_out_and_may_change_nothing() {
    let term = r#"<EnumeratedItem CodedValue="F"/>"#;
    let standard = demographics()
        .replace(r#""AGE" Mandatory="Yes""#, r#""AGE" Mandatory="No""#)
        .replace(r#"Name="SEX""#, r#"Name="SEX" Length="1""#)
        .replace(">Sex<", ">Sex at Birth<")
        .replace(term, &format!(r#"{term}<EnumeratedItem CodedValue="M"/>"#));
    for (old, new, kinds) in [
        ("", "", &[][..]),
        (r#"<ItemRef ItemOID="AGE" Mandatory="No"/>"#, "", &[]),
        (term, "", &[]),
        (r#"Name="COUNTRY""#, r#"Name="COUNTRY" Length="3""#, &[]),
        (r#"<ItemRef ItemOID="SITEID" Mandatory="Yes"/>"#, "", &["guide-required"]),
        (">Sex at Birth<", ">Sex<", &["guide-label"]),
        ("integer", "float", &["guide-type"]),
        (r#"Length="1""#, r#"Length="2""#, &["guide-length"]),
        ("C66731", "C66742", &["guide-other-list"]),
        (r#"<CodeListRef CodeListOID="L"/>"#, "", &["guide-no-list"]),
        (r#"<EnumeratedItem CodedValue="F"/><EnumeratedItem CodedValue="M"/>"#, r#"<ExternalCodeList Dictionary="ISO 5218"/>"#, &["guide-other-list"]),
        (r#"CodedValue="M""#, r#"CodedValue="U""#, &["guide-term"]),
        (r#"Name="AGE""#, r#"Name="AGETXT""#, &["guide-variable"]),
    ] {
        assert_eq!(departures(&standard, &standard.replace(old, new)), kinds, "{old}");
    }
}

#[test]
fn any_definition_is_a_standard_for_itself_down_to_its_value_level() {
    for file in [
        DATASETS.into(),
        project("tests/data/define.xml"),
        project("tests/data/casebook.xml"),
    ] {
        let text = std::fs::read_to_string(&file).unwrap();
        assert_eq!(departures(&text, &text), [""; 0], "{file:?}");
    }
    let standard = std::fs::read_to_string(DATASETS).unwrap();
    let (before, after) = standard.split_once("OID: IT.VS.VSORRES.SYSBP").unwrap();
    let study = format!(
        "{before}OID: IT.VS.VSORRES.SYSBP{}",
        after.replacen("integer", "float", 1)
    );
    let reworded = study.replace("EQ, checkValues: [SYSBP]", "IN, checkValues: [SYSBP]");
    for study in [study, reworded] {
        assert_eq!(departures(&standard, &study), ["guide-type"]);
    }
    let other_test = standard.replace("checkValues: [SYSBP]", "checkValues: [PULSE]");
    assert_eq!(departures(&standard, &other_test), ["guide-variable"]);
}

#[test]
fn what_a_standard_cannot_check_is_said() {
    let desk = Desk::new();
    desk.write("dm.xml", demographics());
    let partly = desk.ok(&["validate", DATASETS, "--guide", "dm.xml"]);
    assert!(
        partly.contains(
            "dm.xml has no such dataset, so the guide check leaves out 2 datasets: VS, ADBP"
        ),
        "{partly}"
    );
    desk.refuses(
        &["validate", "dm.xml", "--guide", PROTOCOL],
        &["protocol.json", "cannot be a guide"],
    );
    desk.refuses(
        &["validate", "dm.xml", "--guide", "absent.xml"],
        &["absent.xml"],
    );
}

#[test]
#[ignore = "needs the corpus"]
fn each_real_definition_keeps_to_itself() {
    let mut checked = 0;
    for folder in ["define-xml", "dds", "odm-1.3", "odm-2.0"] {
        for file in std::fs::read_dir(shared("corpus").join(folder)).unwrap() {
            let file = file.unwrap().path();
            let file = file.to_str().unwrap();
            let ran = Desk::new().run(&[
                "validate",
                file,
                "--checks",
                "none",
                "--guide",
                file,
                "--fail-on",
                "warning",
            ]);
            assert!(
                ran.status == 0 || ran.err.contains("cannot be a guide"),
                "{file}: {ran:?}"
            );
            checked += usize::from(ran.status == 0);
        }
    }
    assert!(checked > 12);
}
