//! What the XML schemas' findings say. `tests/peers/test_lxml.py` holds the verdicts to libxml2's.

use crate::define_rules::{VALID, found, report};
use crate::support::EDC;

#[test]
fn a_fault_is_one_finding_with_its_line_and_what_may_be_meant() {
    for (old, new, expected) in [
        (
            "KeySequence=\"2\"",
            "Keysequence=\"2\"",
            r#"ItemGroup "IG.DM": ItemRef takes no attribute "Keysequence"; did you mean "KeySequence"?"#,
        ),
        (
            "<CodeListRef",
            "<CodelistRef",
            r#"Item "IT.SEX": ItemDef takes no element "CodelistRef"; did you mean "CodeListRef"?"#,
        ),
        (
            "def:IsNonStandard=\"Yes\"><Ext",
            "IsNonStandard=\"Yes\"><Ext",
            r#"CodeList "CL.AE": CodeList takes no attribute "IsNonStandard"; did you mean "def:IsNonStandard"?"#,
        ),
        (
            "<ProtocolName>",
            "<StudyName>Twice</StudyName><ProtocolName>",
            "GlobalVariables takes only one StudyName; ",
        ),
        (
            "<StudyName>Rowan</StudyName><StudyDescription>Rowan</StudyDescription>",
            "<StudyDescription>Rowan</StudyDescription><StudyName>Rowan</StudyName>",
            "StudyDescription is out of place in GlobalVariables, whose order is StudyName, StudyDescription, ProtocolName; ",
        ),
        (
            "\"SEX\" def:Comm",
            "\"SEXATBIRTH\" def:Comm",
            r#"Item "IT.SEX": SASFieldName of ItemDef takes text of at most 8 characters that matches [A-Za-z_][A-Za-z0-9_]*, found "SEXATBIRTH"; "#,
        ),
        (
            "2026-05-31T",
            "2026-02-30T",
            r#"AsOfDateTime of ODM takes a date and time such as 2026-01-31T09:30:00, found "2026-02-30T09:00:00"; "#,
        ),
        (
            "<def:AnnotatedCRF>",
            "<def:AnnotatedCRF>see",
            r#"MetaDataVersion "V": def:AnnotatedCRF takes no text, found "see"; "#,
        ),
    ] {
        let line = VALID[..VALID.find(old).unwrap()].lines().count();
        let report = report(&VALID.replacen(old, new, 1));
        let said = |one: &trialgraph::Finding| {
            (
                one.line,
                format!(
                    "{}; {}",
                    one.message,
                    one.hint.as_deref().unwrap_or_default()
                ),
            )
        };
        assert_eq!(
            report.findings().iter().map(said).collect::<Vec<_>>(),
            [(Some(line), expected.to_owned())]
        );
    }
}

#[test]
fn a_vendors_namespace_is_no_fault_but_another_version_of_define_is() {
    let with = |namespace: &str| {
        let element = format!(
            "<def:AnnotatedCRF xmlns:v=\"{namespace}\" v:Note=\"x\"><v:Review>seen</v:Review>"
        );
        found(&report(&VALID.replace("<def:AnnotatedCRF>", &element)))
    };
    assert_eq!(with("urn:vendor"), [""; 0]);
    assert_eq!(
        with("http://www.cdisc.org/ns/def/v2.0"),
        ["violation schema schema", "violation DEFINE-001 schema"]
    );
}

#[test]
fn a_file_in_no_namespace_is_one_fault() {
    let bare = VALID.replace("xmlns=\"http://www.cdisc.org/ns/odm/v1.3\"", "");
    assert_eq!(found(&report(&bare)), ["violation DEFINE-001 schema"]);
}

#[test]
fn odm_2_is_checked_against_its_own_schema() {
    assert_eq!(found(&report(EDC)), [""; 0]);
    assert_eq!(
        found(&report(&EDC.replacen(" Type=\"Form\"", "", 1))),
        ["violation schema schema"]
    );
}

#[test]
fn send_writes_its_origins_in_capitals_and_a_blank_check_value_means_empty() {
    let xml = VALID
        .replace("def/v2.1", "def/v2.0")
        .replace("\"Protocol\"/>", "\"NOT AVAILABLE\"/>")
        .replace(">F</Check", "> </Check");
    let report = report(&xml);
    for rule in ["enumeration", "where-value-in-code-list"] {
        assert_eq!(
            report.status(rule),
            Some(trialgraph::RuleStatus::Passed),
            "{rule}"
        );
    }
}

#[test]
fn staff_are_noted() {
    let has_note = |xml: &str| {
        let study = trialgraph::Converter::new()
            .convert_reader("s.xml", xml.as_bytes())
            .unwrap();
        study
            .diagnostics()
            .iter()
            .any(|note| note.kind == "staff-details")
    };
    let login = "<UserName>monitor-1</UserName>";
    let unaffiliated = EDC.replace(" OrganizationOID=\"ORG.1\"", "");
    assert!(has_note(&unaffiliated));
    assert!(has_note(
        &unaffiliated.replace(login, "<Telecom TelecomType=\"Phone\" Value=\"0\"/>")
    ));
    assert!(!has_note(
        &unaffiliated.replace(login, "<FullName>Site Monitor</FullName>")
    ));
}
