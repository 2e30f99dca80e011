//! A definition against its implementation guide. The expected facts are those of the guides.

use serde_json::json;
use trialgraph::{Check, Report, RuleStatus, Validator};

use crate::support::{Desk, convert_text};

/// The variables that SDTMIG 3.4 requires in DM, with their labels, and AGE.
const VARIABLES: [(&str, &str); 8] = [
    ("STUDYID", "Study Identifier"),
    ("DOMAIN", "Domain Abbreviation"),
    ("USUBJID", "Unique Subject Identifier"),
    ("SUBJID", "Subject Identifier for the Study"),
    ("SITEID", "Study Site Identifier"),
    ("AGE", "Age"),
    ("SEX", "Sex"),
    ("COUNTRY", "Country"),
];

pub(crate) fn demographics() -> String {
    let description =
        |text| format!("<Description><TranslatedText>{text}</TranslatedText></Description>");
    let references =
        VARIABLES.map(|(name, _)| format!(r#"<ItemRef ItemOID="{name}" Mandatory="Yes"/>"#));
    let items = VARIABLES.map(|(name, label)| {
        let kind = if name == "AGE" { "integer" } else { "text" };
        let list = if name == "SEX" {
            r#"<CodeListRef CodeListOID="L"/>"#
        } else {
            ""
        };
        format!(
            r#"<ItemDef OID="{name}" Name="{name}" DataType="{kind}">{}{list}</ItemDef>"#,
            description(label)
        )
    });
    format!(
        r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.1" FileOID="F">
<Study OID="S"><MetaDataVersion OID="M" Name="M" def:DefineVersion="2.1.0">
<def:Standards><def:Standard OID="IG" Name="SDTMIG" Type="IG" Version="3.4"/></def:Standards>
<ItemGroupDef OID="DM" Name="DM" Domain="DM" Purpose="Tabulation" def:StandardOID="IG">{}{}</ItemGroupDef>{}
<CodeList OID="L" Name="L" DataType="text"><EnumeratedItem CodedValue="F"/><Alias Context="nci:ExtCodeID" Name="C66731"/></CodeList>
</MetaDataVersion></Study></ODM>"#,
        description("Demographics"),
        references.concat(),
        items.concat()
    )
}

fn checked(xml: &str) -> Report {
    convert_text(xml)
        .validate_with(
            &Validator::new()
                .with_checks([Check::Guide])
                .with_skipped("guide-expected")
                .unwrap(),
        )
        .unwrap()
}

#[test]
#[rustfmt::skip]
fn each_departure_from_the_guide_is_a_warning_of_its_own() {
    let valid = checked(&demographics());
    assert_eq!(valid.findings().len(), 0, "{:?}", valid.findings());
    let alias = r#"<Alias Context="nci:ExtCodeID" Name="C66731"/>"#;
    for (old, new, rules) in [
        (r#"<ItemRef ItemOID="SITEID" Mandatory="Yes"/>"#, "", &["guide-required"][..]),
        (r#""SEX" Mandatory="Yes""#, r#""SEX" Mandatory="No""#, &["DEFINE-067"]),
        (r#""AGE" Mandatory="Yes""#, r#""AGE" Mandatory="No""#, &[]),
        (">Sex<", ">Gender<", &["DEFINE-266"]),
        (">Demographics<", ">People<", &["DEFINE-265"]),
        ("integer", "text", &["guide-type"]),
        (r#"Domain="DM""#, r#"Domain="DM" def:Class="EVENTS""#, &["guide-class"]),
        (r#"Name="AGE""#, r#"Name="WEIGHT""#, &["guide-variable"]),
        (r#""SEX" Mandatory"#, r#""SEX" Role="Topic" Mandatory"#, &["guide-role"]),
        (r#""SEX" Mandatory"#, r#""SEX" Role="RECORD QUALIFIER" Mandatory"#, &[]),
        (r#""DOMAIN" Mandatory="Yes"/><ItemRef ItemOID="USUBJID""#, r#""USUBJID" Mandatory="Yes"/><ItemRef ItemOID="DOMAIN""#, &["guide-order"]),
        (r#"<CodeListRef CodeListOID="L"/>"#, "", &["DEFINE-149"]),
        ("C66731", "C66742", &["guide-other-list"]),
        (alias, "", &["DEFINE-097", "DEFINE-153"]),
    ] {
        let report = checked(&demographics().replace(old, new));
        assert_eq!(Vec::from_iter(report.findings().iter().map(|finding| &finding.rule)), rules, "{old}");
        assert!(rules.iter().all(|rule| valid.status(rule) == Some(RuleStatus::Passed)), "{old}");
    }
    let marked = checked(&demographics().replace(r#"def:StandardOID="IG""#, r#"def:IsNonStandard="Yes""#));
    assert_eq!(marked.findings()[0].rule, "DEFINE-121");
}

#[test]
fn a_guide_that_is_not_built_in_is_named_and_its_rules_do_not_pass() {
    let desk = Desk::new();
    desk.write("old.xml", demographics().replace("3.4", "3.1.1"));
    desk.refuses(
        &["validate", "old.xml", "--checks", "guide"],
        &["nothing was checked", "\"SDTMIG 3.1.1\" is not built in"],
    );
    let both = desk.run(&["validate", "old.xml", "--checks", "structure,guide"]);
    assert!(
        both.out.contains("old.xml:3: ") && both.out.contains("leaves out 1 dataset: DM"),
        "{}",
        both.out
    );
    let unchosen = convert_text(demographics()).validate().unwrap();
    assert_eq!(unchosen.status("DEFINE-266"), Some(RuleStatus::NotRun));
}

#[test]
#[rustfmt::skip]
fn a_guide_is_known_as_files_spell_it() {
    for (name, version, guide) in [
        ("SDTM-IG", "3.2", "SDTMIG 3.2"), ("CDISC SDTM", "3.1.2", "SDTMIG 3.1.2"), ("sdtm ig", "v3.3 Final", "SDTMIG 3.3"),
        ("SDTM Implementation Guide", "3-1-3", "SDTMIG 3.1.3"), ("SDTMIG", "3.1.2 Amendment 1", "SDTMIG 3.1.3"), ("SDTM", "1.4", "SDTMIG 3.2"),
        ("SDTMIG v3.2", "", "SDTMIG 3.2"), ("CDISC", "3.2", "SDTMIG 3.2"), ("SEND-IG", "3", "SENDIG 3.0"), ("CDISC SEND", "3.1.1", "SENDIG 3.1.1"),
        ("SEND-IG-DART", "1.1", "SENDIG-DART 1.1"), ("SENDIG-AR", "1.0", "SENDIG-AR 1.0"),
    ] {
        let xml = demographics().replace("SDTMIG", name).replace("3.4", version).replace(">Sex<", ">Gender<");
        let wanted = format!("DM.SEX has the label \"Gender\", where {guide} has \"Sex\"");
        assert!(checked(&xml).findings().iter().any(|finding| finding.message.ends_with(&wanted)), "{name} {version}");
    }
    for name in ["ACME SDTM", "SDTMIG-PGx", "XYZ-IG"] {
        assert_eq!(checked(&demographics().replace("SDTMIG", name)).findings()[0].rule, "unknown-guide");
    }
}

#[test]
#[rustfmt::skip]
fn a_dataset_that_the_guide_does_not_list_is_held_to_its_structure() {
    for (guide, name, class, variables, faults) in [
        ("SDTMIG 3.4", "XV", "", "STUDYID DOMAIN USUBJID XVTESTCD FOO", &["the variable FOO", "lacks the variable XVSEQ"][..]),
        ("SDTMIG 3.4", "XV", "SPECIAL PURPOSE", "STUDYID", &["leaves out 1 dataset: XV"]),
        ("SDTMIG 3.4", "APXV", "EVENTS", "STUDYID DOMAIN APID XVSEQ XVTERM", &["lacks the variable SREL"]),
        ("ADaMIG 1.1", "ADAE", "OCCURRENCE DATA STRUCTURE", "STUDYID USUBJID AESEQ", &["lacks the variable AESER", "lacks the variable AETERM"]),
        ("ADaMIG 1.1", "ADCM", "OCCURRENCE DATA STRUCTURE", "STUDYID USUBJID CMSEQ", &["lacks the variable CMTRT"]),
        ("ADaMIG 1.1", "ADLB", "BASIC DATA STRUCTURE", "STUDYID USUBJID PARAM FOO", &["lacks the variable PARAMCD"]),
    ] {
        let items = Vec::from_iter(variables.split(' ').map(|name| json!({"OID": name, "name": name, "mandatory": true})));
        let group = json!({"OID": "G", "name": name, "observationClass": {"name": class}, "items": items});
        let definition = json!({"@type": "MetaDataVersion", "OID": "M", "standards": [{"OID": "IG", "label": guide}], "itemGroups": [group]});
        let report = checked(&definition.to_string());
        let found = Vec::from_iter(report.findings().iter().filter(|finding| finding.kind != "guide-label"));
        let is_found = |fault: &&str| found.iter().any(|finding| finding.message.contains(fault));
        assert!(found.len() == faults.len() && faults.iter().all(is_found), "{name}: {found:?}");
    }
}

#[test]
fn a_variable_has_the_facts_of_its_own_version() {
    let desk = Desk::new();
    let query = "SELECT ?variable ?core ?general { ?item odm:name 'ARMCD'; tg:guideVariable ?variable . ?variable tg:core ?core OPTIONAL { ?variable dcterms:isVersionOf ?general } }";
    for (name, version, row) in [
        ("SDTMIG", "3.4", "urn:trialgraph:sdtm:DM/ARMCD,Exp,"),
        (
            "SDTMIG",
            "3.2",
            "urn:trialgraph:sdtm:DM/ARMCD@SDTMIG-3.2,Req,urn:trialgraph:sdtm:DM/ARMCD",
        ),
        ("SENDIG", "3.1.1", "urn:trialgraph:send:DM/ARMCD,Exp,"),
    ] {
        let xml = demographics()
            .replace("AGE", "ARMCD")
            .replace("SDTMIG", name);
        desk.write("dm.xml", xml.replace("3.4", version));
        let answer = desk.ok(&["query", query, "dm.xml", "--format", "csv"]);
        assert_eq!(Vec::from_iter(answer.lines().skip(1)), [row]);
    }
}

#[test]
fn the_crosswalk_has_the_targets_that_map_gives() {
    let desk = Desk::new();
    desk.write("dm.xml", demographics());
    let answer = desk.ok(&["query", "crosswalk", "dm.xml", "--format", "csv"]);
    let rows = Vec::from_iter(
        csv::Reader::from_reader(answer.as_bytes())
            .into_records()
            .map(Result::unwrap),
    );
    for (name, _) in VARIABLES {
        let own = || rows.iter().filter(|row| &row[2] == name);
        assert!(
            own().count() > 0
                && own().all(|row| row[4] == format!("urn:trialgraph:sdtm:DM/{name}"))
        );
        let found = trialgraph::Mappings::new()
            .search(&format!("DM.{name}"))
            .unwrap();
        for (standard, prefix) in [("FHIR", "fhir:"), ("OMOP", "omop:")] {
            let targets = Vec::from_iter(
                found
                    .mappings
                    .iter()
                    .filter(|mapping| mapping.subject.starts_with("sdtm:"))
                    .filter_map(|mapping| mapping.object.strip_prefix(prefix)),
            );
            let listed = Vec::from_iter(own().filter(|row| &row[6] == standard));
            assert_eq!(listed.len(), targets.len(), "{name}");
            assert!(
                targets
                    .iter()
                    .all(|target| listed.iter().any(|row| row[7].ends_with(target)))
            );
        }
    }
    assert!(answer.contains("Person/gender_concept_id,sdtm-omop-ohdsi"));
    assert!(answer.contains("ResearchSubject/identifier,cdisc-fhir-hl7"));
}

#[test]
fn sparql_knows_what_map_knows_of_a_concept_in_use() {
    let desk = Desk::new();
    desk.ok(&["load", crate::support::PROTOCOL]);
    let query = "ASK { ncit:C25298 skos:altLabel 'SYSBP'; tg:permittedUnit 'mmHg'; skos:relatedMatch ?loinc FILTER STRENDS(STR(?loinc), '8480-6') }";
    assert!(desk.ok(&["query", query]).contains("true"));
}
