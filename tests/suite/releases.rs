//! A study against the release of the terminology that it names. The dates are those of NCI's releases: BUN (C61019)
//! was last in 2015-12-18, UREAN (C125949) first in 2016-06-24, and CLINIC changed from C51282 to C211570 in 2025-03-28.

use serde_json::json;
use trialgraph::{Check, Mappings, Report, Severity, Validator};

use crate::support::{Desk, convert, convert_text, protocol_with};

/// A definition in ODM2's JSON with one list of one term, which two variables use.
fn definition(release: Option<&str>, list: &str, value: &str, code: &str) -> String {
    let coding = |code| json!({"code": code, "codeSystem": "nci:ExtCodeID"});
    let item = |name| json!({"OID": name, "name": name, "dataType": "text", "codeList": "L"});
    let standard = |date| json!({"OID": "CT", "name": "CDISC/NCI", "type": "CT", "publishingSet": "SDTM", "version": date});
    let mut term = json!({"codedValue": value});
    if !code.is_empty() {
        term["coding"] = coding(code);
    }
    json!({
        "@type": "MetaDataVersion", "OID": "M", "standards": Vec::from_iter(release.map(standard)),
        "itemGroups": [{"OID": "G", "name": "XA", "items": [item("ONE"), item("TWO")]}],
        "codeLists": [{"OID": "L", "name": "Own list", "coding": [coding(list)], "codeListItems": [term]}],
    })
    .to_string()
}

fn validator() -> Validator {
    Validator::new().with_checks([Check::Terminology])
}

/// The only finding, with its hint.
fn said(report: &Report) -> String {
    match report.findings() {
        [] => "nothing".to_owned(),
        [only] => format!("{}: {} ({:?})", only.severity, only.message, only.hint),
        several => panic!("{several:?}"),
    }
}

#[test]
#[rustfmt::skip]
fn a_term_weighs_by_the_release_that_its_file_names() {
    for (release, list, value, code, words) in [
        (Some("2015-12-18"), "C65047", "BUN", "C61019", &["nothing"][..]),
        (Some("2016-06-24"), "C65047", "BUN", "C61019", &["warning", "extends", "went in 2016-06-24", "UREAN (C125949)"]),
        (Some("2015-12-18"), "C65047", "UREAN", "C125949", &["warning", "came in 2016-06-24"]),
        (Some("2024-09-27"), "C127262", "CLINIC", "C51282", &["nothing"]),
        (Some("2024-09-27"), "C127262", "CLINIC", "C211570", &["violation", "came in 2025-03-28", "used by XA.ONE, XA.TWO"]),
        (Some("2025-03-28"), "C127262", "CLINIC", "C51282", &["violation", "its last release, 2024-09-27"]),
        (Some("2024-12-20"), "C127262", "CLINIC", "C51282", &["warning", "2024-12-20 is not built in"]),
        (Some("2024-12-20"), "C127262", "CLINIC", "C211570", &["warning", "2024-12-20 is not built in"]),
        (Some("2024-12-20"), "C66742", "MAYBE", "", &["violation", "2024-12-20 is not built in"]),
        (Some("2031-03-28"), "C66742", "MAYBE", "", &["violation", "2031-03-28 is not built in", "--terminology FILE"]),
        (Some("2031-03-28"), "C66742", "Y", "C49488", &["nothing"]),
        (Some("2009-05-01"), "C66742", "MAYBE", "", &["violation", "2009-05-01 is not built in"]),
        (Some("27SEP2024"), "C127262", "CLINIC", "C211570", &["violation", "SDTM 2024-09-27"]),
        (Some("9/27/2024"), "C127262", "CLINIC", "C211570", &["violation", "SDTM 2024-09-27"]),
        (Some("CT 20240927"), "C127262", "CLINIC", "C211570", &["violation", "SDTM 2024-09-27"]),
        (Some("2024-13-45"), "C66742", "Y", "C49488", &["warning", "is no date"]),
        (Some("2024-09-27"), "c66742", "Y", "C49488", &["warning", "c66742 is no list"]),
        (None, "C66742", "MAYBE", "", &["violation"]),
        (None, "C127262", "CLINIC", "C51282", &["warning", "names no date of a release"]),
        // Race was an open list in 2012, and never had this term.
        (None, "C74457", "MULTIPLE", "", &["violation"]),
        (None, "C74457", "ASIAN", "C41260", &["nothing"]),
        (Some("2015-12-18"), "C127262", "HOME", "C18002", &["violation", "has no list Environmental Setting", "the list came in"]),
        (Some("2025-03-28"), "C65047", "RAINFALL", "C25298", &["violation", "C25298 is \"Systolic Blood Pressure\""]),
        (Some("2025-03-28"), "C65047", "SYSBP2", "C25298", &["warning", "extends"]),
        (Some("2025-03-28"), "C25298", "Y", "", &["violation", "C25298 is \"Systolic Blood Pressure\""]),
    ] {
        let said = said(&convert_text(definition(release, list, value, code)).validate_with(&validator()).unwrap());
        assert!(said.starts_with(words[0]) && words.iter().all(|word| said.contains(word)), "{release:?} {value}: {said}");
    }
}

#[test]
fn a_protocols_code_is_held_to_its_own_version() {
    let checked = |code, decode, version, validator: &Validator| {
        let protocol = protocol_with(|version_of_study| {
            let setting = json!({"id": "S", "code": code, "decode": decode, "codeSystem": "http://www.cdisc.org", "codeSystemVersion": version, "instanceType": "Code"});
            version_of_study["studyDesigns"][0]["encounters"][0]["environmentalSettings"] =
                json!([setting]);
        });
        said(&convert(&protocol).validate_with(validator).unwrap())
    };
    assert_eq!(
        checked("C51282", "Clinic", "2024-09-27", &validator()),
        "nothing"
    );
    assert_eq!(
        checked("C211570", "Clinic", "2025-03-28", &validator()),
        "nothing"
    );
    let early = checked("C211570", "Clinic", "2024-09-27", &validator());
    assert!(
        early.starts_with("violation") && early.contains("came in 2025-03-28"),
        "{early}"
    );
    let moved = validator().with_terminology_release("2026-03-27").unwrap();
    assert!(checked("C51282", "Clinic", "2024-09-27", &moved).contains("went in 2025-03-28"));
    let other = checked("C98780", "Field Tent", "2026-03-27", &validator());
    assert!(
        other.starts_with("violation") && other.contains("Salivary Amylase Measurement"),
        "{other}"
    );
    assert!(
        checked("C98780", "Salivary amylase", "2026-03-27", &validator()).starts_with("warning")
    );
}

#[test]
fn a_baseline_shows_what_a_new_release_breaks() {
    let desk = Desk::new();
    desk.write(
        "s.json",
        definition(Some("2024-09-27"), "C127262", "CLINIC", "C51282"),
    );
    desk.run(&["validate", "s.json", "-o", "now.json"]);
    let moved = |date| {
        desk.run(&[
            "validate",
            "s.json",
            "--baseline",
            "now.json",
            "--terminology",
            date,
        ])
    };
    assert_eq!(moved("2024-03-29").status, 0);
    let broken = moved("2025-03-28");
    assert_eq!(broken.status, 1);
    assert!(
        broken.out.contains("1 new") && broken.out.contains("XA.ONE, XA.TWO"),
        "{}",
        broken.out
    );
    desk.write("s.json", definition(None, "C127262", "CLINIC", "C51282"));
    desk.run(&["validate", "s.json", "-o", "now.json"]);
    assert_eq!(
        [moved("2024-09-27").status, moved("2025-03-28").status],
        [0, 1]
    );
    desk.refuses(
        &["validate", "s.json", "--terminology", "2024-03-28"],
        &["2023-12-15 or 2024-03-29"],
    );
    desk.refuses(
        &["validate", "s.json", "--terminology", "20240329"],
        &["a date such as"],
    );
    desk.refuses(
        &[
            "validate",
            "s.json",
            "--terminology",
            "2024-03-29",
            "--terminology",
            "2025-03-28",
        ],
        &["one release"],
    );
}

#[test]
fn a_stored_studys_findings_are_not_reused_for_another_release() {
    let desk = Desk::new();
    desk.write(
        "s.json",
        definition(Some("2024-09-27"), "C127262", "CLINIC", "C51282"),
    );
    desk.ok(&["load", "s.json", "--checks", "terminology"]);
    assert_eq!(desk.run(&["validate", "--checks", "terminology"]).status, 0);
    let moved = desk.run(&[
        "validate",
        "--checks",
        "terminology",
        "--terminology",
        "2025-03-28",
    ]);
    assert_eq!(moved.status, 1);
    assert!(moved.out.contains(&Severity::Violation.to_string()));
}

#[test]
fn map_says_when_a_term_stood_and_what_became_of_it() {
    let best = |text| Mappings::new().search(text).unwrap().matches.remove(0);
    let (current, retired) = (best("CLINIC"), best("C51282"));
    assert_eq!((&*current.term, current.rivals.len()), ("ncit:C211570", 0));
    assert!(
        current.releases[0].contains("SDTM 2025-03-28 to "),
        "{current:?}"
    );
    assert!(
        retired.releases[0].ends_with(
            "SDTM 2018-09-28 to 2024-09-27, retired: that value now has the code C211570"
        )
    );
    assert!(best("BUN").releases[0].contains("UREAN (C125949)"));
    assert!(
        Desk::new()
            .ok(&["map", "BUN", "--codelist", "LBTESTCD"])
            .contains("C61019")
    );
    assert_eq!(best("BW.BWTESTCD").term, "send:BW/BWTESTCD");
    assert!(best("MO.MOTESTCD").guide[0].starts_with("SDTMIG 3.3"));
}
