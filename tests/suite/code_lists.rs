//! A definition's code lists against the built-in terminology, and against a user's.

use trialgraph::{Check, Validator};

use crate::define_rules::{VALID, found, report, validator};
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
fn a_mismatch_names_its_term_its_release_and_its_variables() {
    let wrong = VALID
        .replace("CodedValue=\"M\"", "CodedValue=\"Male\"")
        .replace("Length=\"1\"", "Length=\"4\"");
    for release in ["2025-03-28", "2019-12-20"] {
        let fault = format!(
            r#"violation: CodeListItem "Male" of CodeList "CL.SEX": the value is "Male" with the code "C20197", but in the closed list Sex (C66731, SDTM {release}) that code is "M"; the list is used by DM.SEX"#
        );
        assert_eq!(messages(&wrong.replace("2025-03-28", release)), [fault]);
    }
}

#[test]
fn a_list_that_is_not_known_is_said_to_be_unchecked() {
    assert_eq!(
        found(&report(&VALID.replace("C66731", "C1"))),
        ["warning unknown-list unknown-list"]
    );
}

#[test]
fn a_marked_extension_that_the_release_has_is_a_warning() {
    let marked = VALID.replace("\"stone\"", "\"kg\"");
    assert_eq!(found(&report(&marked)), ["warning extension no-extension"]);
}

#[test]
fn each_set_is_built_in() {
    for (set, list, release) in [
        ("SDTM", "C66770", "SDTM 2025-03-28"),
        ("SEND", "C66770", "SEND 2025-03-28"),
        ("SDTM", "C81223", "ADaM 2025-03-28"),
        ("SDTM", "C78418", "CDASH 2025-03-28"),
        ("DEFINE-XML", "C66788", "Define-XML 2025-03-28"),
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
    let validator = validator()
        .with_terminology_from_reader("ct.csv", csv.as_bytes())
        .unwrap();
    let of = |xml: &str| found(&convert_text(xml).validate_with(&validator).unwrap());
    assert_eq!(of(VALID), ["violation DEFINE-179 not-in-list"]);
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
    let built_in = built_in.with_terminology_release("2025-03-28").unwrap();
    let study = crate::support::corpus("define-xml/sdtm-2.1.xml");
    let [ours, theirs] =
        [built_in, given].map(|validator| found(&study.validate_with(&validator).unwrap()));
    assert!(!ours.is_empty());
    assert_eq!(ours, theirs);
}
