//! A definition's code lists against the built-in terminology, and against a user's.

use trialgraph::{Check, Validator};

use crate::define_rules::{VALID, found, report};
use crate::support::{convert_text, shared};

fn messages(xml: &str) -> Vec<String> {
    let report = report(xml);
    report
        .findings()
        .iter()
        .map(|one| format!("{}: {}", one.severity, one.message))
        .collect()
}

#[test]
fn a_mismatch_names_the_release_and_is_a_warning_if_the_file_follows_another() {
    let wrong = VALID
        .replace("CodedValue=\"M\"", "CodedValue=\"Male\"")
        .replace("Length=\"1\"", "Length=\"4\"");
    let fault = r#"CodeListItem: the value is "Male" with the code "C20197", but in the closed list Sex (C66731, SDTM 2025-03-28) that code is "M""#;
    assert_eq!(messages(&wrong), [format!("violation: {fault}")]);
    assert_eq!(
        messages(&wrong.replace("2025-03-28", "2019-12-20")),
        [format!(
            "warning: {fault}; the file declares another release, 2019-12-20"
        )]
    );
    let undeclared = wrong.replace("2025-03-28", "latest");
    assert_eq!(messages(&undeclared), [format!("violation: {fault}")]);
    assert_eq!(
        messages(&undeclared.replace("2026-06-01", "2020-06-01")),
        [format!(
            "warning: {fault}; the file is from 2020-06-01, and so follows an earlier release"
        )]
    );
}

#[test]
fn a_list_that_is_not_known_is_said_to_be_unchecked() {
    assert_eq!(
        found(&report(&VALID.replace("C66731", "C1"))),
        ["warning unknown-list unknown-list"]
    );
}

#[test]
fn each_set_is_built_in() {
    for (set, list, release) in [
        ("SDTM", "C66770", "SDTM 2025-03-28"),
        ("SEND", "C66770", "SEND 2025-09-26"),
        ("SDTM", "C81223", "ADaM 2025-09-26"),
        ("SDTM", "C78418", "CDASH 2025-03-28"),
        ("DEFINE-XML", "C66788", "Define-XML 2025-09-26"),
    ] {
        let xml = VALID
            .replace("Set=\"SDTM\"", &format!("Set=\"{set}\""))
            .replace("C66770", list);
        let messages = messages(&xml.replace("\"stone\" def:ExtendedValue=\"Yes\"", "\"stone\""));
        assert!(
            messages
                .iter()
                .any(|one| one.contains(&format!("({list}, {release})"))),
            "{messages:?}"
        );
    }
}

#[test]
fn a_release_in_csv_stands_before_the_built_in_one() {
    let csv = "\"Code\",\"Codelist Code\",\"Codelist Extensible (Yes/No)\",\"Codelist Name\",\"CDISC Submission Value\",\"CDISC Definition\",\"Standard and Date\"\r\n\
        \"C66731\",,\"No\",\"Sex\",\"SEX\",\"One, or\r\n\"\"another\"\"\",\"SDTM CT 2027-01-01\"\r\n\
        \"C16576\",\"C66731\",,\"Sex\",\"F\",,\"SDTM CT 2027-01-01\"\r\n";
    let validator = Validator::new()
        .with_terminology_from_reader("ct.csv", csv.as_bytes())
        .unwrap();
    let of = |xml: &str| found(&convert_text(xml).validate_with(&validator).unwrap());
    assert_eq!(of(VALID), ["warning DEFINE-179 not-in-list"]);
    assert_eq!(
        of(&VALID.replace("2025-03-28", "2027-01-01")),
        ["violation DEFINE-179 not-in-list"]
    );
}

#[test]
#[ignore = "needs the corpus and NCI's files"]
fn ncis_own_files_give_the_findings_of_the_built_in_lists() {
    let built_in = Validator::new().with_checks([Check::Terminology]);
    let files = [
        "SEND_2025-09-26.csv.gz",
        "ADaM_2025-09-26.csv.gz",
        "SDTM_2025-03-28.txt.gz",
    ];
    let given = files.iter().fold(built_in.clone(), |validator, file| {
        validator
            .with_terminology(shared("standards/terminology").join(file))
            .unwrap()
    });
    let study = crate::support::corpus("define-xml/sdtm-2.1.xml");
    let [ours, theirs] =
        [built_in, given].map(|validator| found(&study.validate_with(&validator).unwrap()));
    assert!(!ours.is_empty());
    assert_eq!(ours, theirs);
}
