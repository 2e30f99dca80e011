//! The queries about data definitions and casebooks. Expected rows are read off the source.

use serde_json::json;

use crate::define_rules::VALID;
use crate::queries::ask;
use crate::support::{EDC, convert, convert_text, corpus, shared};

pub(crate) const CASEBOOK: &str = include_str!("../data/casebook.xml");

#[test]
fn a_casebook_has_its_visits_and_questions_in_their_order() {
    let study = convert_text(CASEBOOK);
    assert_eq!(
        ask(&[&study], "casebook", "version visit form mandatory skip"),
        [
            "V.1|Screening|History|true|",
            "V.1|Screening|Vitals|true|",
            "V.1|Week 4|Vitals|false|The visit was by phone",
            "V.1|Unplanned|||",
            "V.1||Death||"
        ]
    );
    assert_eq!(
        ask(
            &[&study],
            "forms",
            "form section position variable question type unit mandatory codelist skip"
        ),
        [
            "Vitals|Readings|1|WEIGHT|Weight?|float|kg, lb|true||",
            "Vitals|Readings|2|TAKEN|When?|partialTime||false||",
            "Vitals|Habits|3|SMOKES|Does the subject smoke?|text||false|No or yes|The visit was by phone; or age < 18",
            "History|Habits|1|SMOKES|Does the subject smoke?|text||false|No or yes|age < 18",
        ]
    );
    assert_eq!(
        ask(&[&study], "datasets type=Form", "dataset variables"),
        ["Vitals|3", "History|1", "Death|0"]
    );
}

#[test]
fn odm_2_has_its_visits_in_groups_and_its_sections_nested() {
    let groups = r#"<StudyEventGroupRef StudyEventGroupOID="G" Mandatory="Yes"/></Protocol>
        <StudyEventGroupDef OID="G" Name="All"><StudyEventRef StudyEventOID="SE.D1" OrderNumber="2" Mandatory="Yes"/><StudyEventRef StudyEventOID="SE.W4" OrderNumber="1" Mandatory="Yes"/></StudyEventGroupDef>"#;
    let nested = r#"<ItemRef ItemOID="IT" OrderNumber="2" Mandatory="Yes" UnitsItemOID="U"/><ItemGroupRef ItemGroupOID="IN" OrderNumber="1" Mandatory="No"/></ItemGroupDef>
        <ItemGroupDef OID="IN" Name="Inner" Repeating="No" Type="Section"><ItemRef ItemOID="U" Mandatory="No" PreSpecifiedValue="kg"/><ItemGroupRef ItemGroupOID="IG" Mandatory="No"/></ItemGroupDef>
        <ItemDef OID="U" Name="UNIT" DataType="text"/>"#;
    let xml = EDC.replace("</Protocol>", groups).replacen(
        r#"<ItemRef ItemOID="IT" Mandatory="Yes"/></ItemGroupDef>"#,
        nested,
        1,
    );
    let study = convert_text(xml);
    assert_eq!(
        ask(&[&study], "casebook", "visit form")[..2],
        ["Week 4|", "Day 1|Form"]
    );
    assert_eq!(
        ask(&[&study], "forms", "section variable question unit")[..2],
        ["Inner|UNIT||", "|WEIGHT|Weight in kg?|kg"]
    );
}

#[test]
fn types_keys_conditions_and_expressions_are_as_written() {
    let xml = VALID
        .replace("KeySequence=\"2\"", "KeySequence=\"3\"")
        .replace(
            "\"IT.HAND\" OrderNumber",
            "\"IT.HAND\" KeySequence=\"2\" OrderNumber",
        )
        .replace(
            "\"EQ\" SoftHard=\"Soft\" def:ItemOID=\"IT.QNAM\">",
            "\"IN\" SoftHard=\"Soft\" def:ItemOID=\"IT.QNAM\"><CheckValue>Z, \"left\"</CheckValue>",
        )
        .replace(
            "</FormalExpression>",
            "</FormalExpression><FormalExpression Context=\"SAS\">catx(a)</FormalExpression>",
        );
    let study = convert_text(xml);
    assert_eq!(
        ask(
            &[&study],
            "variables dataset=DM",
            "variable type key version"
        ),
        ["USUBJID|text|1|V", "SEX|text|3|V", "BRTHDTC|partialDate||V"]
    );
    assert_eq!(
        ask(&[&study], "value-level", "dataset variable where key"),
        [r#"SUPPDM|QVAL|QNAM IN ("Z, ""left""", "HAND") and SEX EQ "F"|2"#]
    );
    assert_eq!(
        ask(&[&study], "methods", "context expression variables"),
        ["R|paste(study, number)|USUBJID", "SAS|catx(a)|USUBJID"]
    );
}

#[test]
fn a_value_list_or_specialization_may_stand_beside_its_dataset() {
    let item = |oid: &str, name: &str| json!({"OID": oid, "name": name, "dataType": "text"});
    let check = |value: &str| json!({"item": "TESTCD", "comparator": "EQ", "checkValues": [value]});
    let study = convert(&json!({
        "OID": "V", "fileOID": "F",
        "itemGroups": [
            {"OID": "G", "name": "VS", "items": [item("TESTCD", "VSTESTCD"), item("ORRES", "VSORRES")]},
            {"OID": "L", "type": "ValueList", "wasDerivedFrom": "ORRES", "items": [{"OID": "A", "name": "A", "applicableWhen": ["W"]}]},
            {"OID": "S", "type": "DatasetSpecialization", "domain": "VS", "applicableWhen": ["W"], "items": [item("B", "VSPOS")]},
        ],
        "whereClauses": [{"OID": "W", "conditions": ["C"]}],
        "conditions": [{"OID": "C", "operator": "OR", "rangeChecks": [check("HR"), check("PULSE")]}],
    }));
    let condition = r#"VSTESTCD EQ "HR" or VSTESTCD EQ "PULSE""#;
    assert_eq!(
        ask(&[&study], "value-level", "dataset variable where"),
        [
            format!("VS|VSORRES|{condition}"),
            format!("VS|VSPOS|{condition}")
        ]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_casebooks_have_a_row_for_each_reference() {
    for file in [
        "odm-1.3/openedc.xml",
        "odm-1.3/redcap-survey.xml",
        "odm-2.0/workflow.xml",
        "odm-2.0/vital-signs.xml",
    ] {
        let xml = std::fs::read_to_string(shared("corpus").join(file)).unwrap();
        let tree = roxmltree::Document::parse(&xml).unwrap();
        fn questions(group: roxmltree::Node<'_, '_>) -> usize {
            let of_child = |child: roxmltree::Node<'_, '_>| match child.attribute("ItemGroupOID") {
                Some(oid) => questions(
                    group
                        .parent()
                        .unwrap()
                        .children()
                        .find(|one| {
                            one.has_tag_name("ItemGroupDef") && one.attribute("OID") == Some(oid)
                        })
                        .unwrap(),
                ),
                None => usize::from(child.has_tag_name("ItemRef")),
            };
            group.children().map(of_child).sum()
        }
        let forms = tree
            .descendants()
            .filter(|node| node.has_tag_name("FormDef") || node.attribute("Type") == Some("Form"));
        let uses = tree.descendants().filter(|node| {
            node.has_attribute("Mandatory") && node.parent().unwrap().has_tag_name("StudyEventDef")
        });
        let study = corpus(file);
        assert_eq!(
            ask(&[&study], "forms", "form").len(),
            forms.map(questions).sum::<usize>(),
            "{file}"
        );
        assert_eq!(
            ask(&[&study], "casebook", "mandatory")
                .iter()
                .filter(|cell| !cell.is_empty())
                .count(),
            uses.count(),
            "{file}"
        );
    }
}
