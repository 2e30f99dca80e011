//! Define-XML, ODM-XML and ODM 2.0 JSON.

use serde_json::json;
use trialgraph::{Format, MappingMode};

use crate::corpus::texts;
use crate::support::{DEFINE, Desk, EDC, Input, convert, convert_text, faults, select, structure};

const NONE: [&str; 0] = [];

/// Every attribute value and run of text outside subject data is a literal, a language tag, or a
/// boolean.
pub(crate) fn assert_nothing_lost(xml: &str, study: &Input) {
    let tree = roxmltree::Document::parse(xml).unwrap();
    let kept: std::collections::BTreeSet<_> = texts(study)
        .iter()
        .map(|text| text.trim().to_owned())
        .collect();
    let triples = study.export(Format::NTriples, MappingMode::None);
    let metadata = tree.descendants().filter(|node| {
        !node
            .ancestors()
            .any(|above| above.tag_name().name() == "ClinicalData")
    });
    for node in metadata {
        let attributes = node
            .attributes()
            .map(|attribute| (attribute.name(), attribute.value()));
        for (name, value) in attributes.chain(
            node.text()
                .filter(|_| node.is_text())
                .map(|text| ("", text)),
        ) {
            let is_kept = match (name, value.trim()) {
                (_, value) if value.is_empty() || kept.contains(value) => true,
                ("lang", tag) => triples.contains(&format!("\"@{tag} ")),
                (_, "Yes") => kept.contains("true"),
                (_, "No") => kept.contains("false"),
                _ => false,
            };
            assert!(
                is_kept,
                "{}: {name}={value:?} in {:?}",
                study.file(),
                node.tag_name()
            );
        }
    }
}

#[test]
fn sound_files_lose_nothing_and_have_no_finding() {
    for xml in [DEFINE, EDC] {
        let study = convert_text(xml);
        assert_nothing_lost(xml, &study);
        assert_eq!(faults(&study), NONE);
        assert_eq!(
            faults(&convert_text(study.to_json().unwrap())),
            NONE,
            "as ODM2 JSON"
        );
    }
}

#[test]
fn items_have_their_order_keys_and_uses() {
    let study = convert_text(DEFINE);
    let items = "SELECT ?g ?item ?key ?method ?shared { ?group odm:type 'Table'; odm:name ?g; tg:entry [ tg:property odm:items; tg:position ?n; tg:value ?item ]
        OPTIONAL { ?group tg:entry [ tg:property odm:keySequence; tg:position ?key; tg:value ?item ] }
        OPTIONAL { ?item odm:method/odm:OID ?method } OPTIONAL { ?item prov:wasDerivedFrom ?shared } } ORDER BY ?g ?n";
    let expected = [
        "DM|Item/IT.USUBJID.IG.DM|1|MT.USUBJID|Item/IT.USUBJID",
        "DM|Item/IT.BRTHDTC|||",
        "VS|Item/IT.USUBJID.IG.VS|2||Item/IT.USUBJID",
        "VS|Item/IT.VSTESTCD|1||",
        "VS|Item/IT.VSORRES|||",
    ];
    assert_eq!(select(&study, items), expected);
    let value_level = "SELECT ?of ?test ?value { [] odm:name 'VS'; odm:slices [ odm:wasDerivedFrom ?of;
        odm:items/odm:applicableWhen/odm:conditions/odm:rangeChecks [ odm:item ?test; odm:checkValues ?value ] ] }";
    assert_eq!(
        select(&study, value_level),
        ["Item/IT.VSORRES|Item/IT.VSTESTCD|SYSBP"]
    );
}

#[test]
fn definitions_become_their_classes() {
    let study = convert_text(DEFINE);
    for (pattern, expected) in [
        (
            "[] odm:codedValue 'SYSBP'; odm:decode ?x; odm:coding/tg:concept ncit:C25298",
            &["Systolic"][..],
        ),
        (
            "[] odm:externalCodeList [ odm:name 'MedDRA'; odm:version ?x ]",
            &["28.0"],
        ),
        (
            "[] odm:name 'DM'; odm:comments/odm:text ?x; odm:standard/odm:label 'ADaMIG-NCA'",
            &["One row for each subject"],
        ),
        (
            "[] odm:origin/odm:documents [ odm:href 'acrf.pdf'; odm:pages ?x ]",
            &["3", "4", "5"],
        ),
        (
            "[] a odm:Method; odm:expressions/odm:expression ?x",
            &["paste(a, \"<&>\", b)"],
        ),
        (
            "[] odm:analysis [ odm:inputData ?x; odm:applicableWhen/odm:OID 'WC.SYSBP'; odm:expressions/odm:expression 'mean(x)' ]",
            &["ItemGroup/IG.VS"],
        ),
        (
            "[] odm:name 'BRTHDTC'; odm:dataType 'text'; tg:xml/odm13:DataType ?x",
            &["partialDate"],
        ),
        (
            "[] tg:xml/<urn:vendor#Review>/<urn:vendor#ItemOID> ?x",
            &["Item/IT.VSORRES"],
        ),
    ] {
        assert_eq!(
            select(&study, &format!("SELECT ?x {{ {pattern} }} ORDER BY ?x")),
            expected,
            "{pattern}"
        );
    }
}

#[test]
fn each_version_has_its_own_oids_and_what_it_includes() {
    let study = convert_text(EDC);
    let items = "SELECT ?study ?version ?item ?from { ?v odm:studyName ?study; odm:OID ?version; odm:itemGroups/odm:items/odm:name ?item
        OPTIONAL { ?v odm:wasDerivedFrom/odm:studyName ?from } } ORDER BY ?study ?version";
    assert_eq!(
        select(&study, items),
        ["Alpha|V1|WEIGHT|", "Beta|V1|HEIGHT|", "Beta|V2|MASS|Alpha"]
    );
    assert_eq!(
        select(
            &study,
            "SELECT ?label { [] odm:name 'WEIGHT'; odm:label ?label }"
        ),
        ["Weight in kg?"]
    );
    assert_eq!(
        select(
            &study,
            "SELECT ?o { [] a odm:User; odm:userName 'monitor-1'; odm:organization/odm:name ?o }"
        ),
        ["Example CRO"]
    );
}

#[test]
fn a_timed_event_stays_an_element_and_gives_an_occurrence() {
    let study = convert_text(EDC);
    let timed = "SELECT DISTINCT ?name ?type ?value ?after { [] a odm:NominalOccurrence; odm:name ?name; odm:timing ?t . ?t odm:type ?type; odm:value ?value
        OPTIONAL { ?t odm:relativeTo/odm:name ?after } } ORDER BY ?name";
    assert_eq!(
        select(&study, timed),
        ["Day 1|Fixed|P0D|", "Week 4|After|P28D|Day 1"]
    );
    let forms = "SELECT ?event ?form { ?event a odm20:StudyEventDef; odm20:ItemGroupRef/odm20:ItemGroupOID ?form } ORDER BY ?event";
    assert_eq!(
        select(&study, forms),
        [
            "StudyEventDef/SE.D1|ItemGroup/IG",
            "StudyEventDef/SE.D1/2|ItemGroup/IG/3"
        ]
    );
}

#[test]
fn a_form_and_a_group_may_share_an_oid() {
    let form = r#"<o:FormDef OID="IG.DM" Name="Page"><o:ItemGroupRef ItemGroupOID="IG.DM"/></o:FormDef><d:leaf "#;
    let study = convert_text(DEFINE.replace("<d:leaf ", form));
    assert_eq!(faults(&study), NONE);
    assert_eq!(
        select(
            &study,
            "SELECT ?name { [] odm:type 'Form'; odm:slices/odm:name ?name }"
        ),
        ["DM"]
    );
}

#[test]
fn a_finding_has_the_line_of_the_source_even_after_subject_data() {
    let xml = EDC
        .replace("Type=\"CRO\"", "Type=\"Shop\"")
        .replace("SuccessorOID=\"SE.W4\"", "SuccessorOID=\"SE.W5\"");
    let report = structure(&convert_text(&xml));
    let line = |text| {
        xml.lines()
            .position(|line| line.contains(text))
            .map(|index| index + 1)
    };
    let places: Vec<_> = report
        .findings()
        .iter()
        .map(|finding| (finding.rule.as_str(), finding.line))
        .collect();
    // The first fault is in the version that includes it too.
    assert_eq!(
        places,
        [
            ("dangling-reference", line("SE.W5")),
            ("dangling-reference", line("SE.W5")),
            ("enumeration", line("Shop"))
        ]
    );
    assert_eq!(
        report.findings()[2].path.as_deref(),
        Some("/ODM/AdminData[1]/Organization[1]/@Type")
    );
}

#[test]
fn both_json_dialects_read_as_the_xml_does() {
    let pascal = json!({"FileOID": "F", "FileType": "Snapshot", "CreationDateTime": "2026-01-01T00:00:00", "Study": [{"OID": "S", "MetaDataVersion": [{
        "OID": "V", "ItemGroupDef": [{"OID": "G", "ItemRef": [{"ItemOID": "I", "Mandatory": "Yes"}]}],
        "ItemDef": [{"OID": "I", "DataType": "text", "Length": 3, "Question": {"TranslatedText": [{"_content": "Why?", "lang": "en"}]}}]}]}]});
    let mut camel = pascal
        .to_string()
        .replace("_content", "content")
        .replace("\"lang\"", "\"language\"");
    for key in [
        "File",
        "Creation",
        "Study",
        "Meta",
        "Item",
        "Mandatory",
        "Data",
        "Length",
        "Question",
        "Translated",
    ] {
        camel = camel.replace(&format!("\"{key}"), &format!("\"{}", key.to_lowercase()));
    }
    for study in [convert(&pascal), convert_text(camel)] {
        assert_eq!(
            select(
                &study,
                "SELECT ?l ?n ?m { [] odm:items [ odm:label ?l; odm:length ?n; odm:mandatory ?m ] }"
            ),
            ["Why?@en|3|true"]
        );
        assert_eq!(faults(&study), NONE);
    }
}

#[test]
fn subject_data_reaches_no_output_and_no_store() {
    let desk = Desk::new();
    desk.write("edc.xml", EDC);
    let data = json!([{"subjectData": [{"subjectKey": "SECRET-\"]}", "itemData": [{"itemOID": "I", "value": "SECRET-2"}]}]}]);
    desk.write(
        "edc.json",
        format!(
            "{:#}",
            json!({"clinicalData": data, "fileOID": "F", "study": [{"OID": "S", "metaDataVersion": [{"OID": "V"}]}]})
        ),
    );
    let ran = desk.run(&["load", "edc.xml", "edc.json"]);
    assert_eq!(
        (ran.status, ran.err.matches("1 subject and 1 value").count()),
        (0, 2),
        "{ran:?}"
    );
    let stored = desk
        .snapshot(".trialgraph")
        .into_iter()
        .map(|(_, bytes)| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        !stored
            .chain([desk.ok(&["export"]), desk.run(&["validate", "--all"]).out])
            .any(|text| text.contains("SECRET"))
    );

    desk.write("data.xml", r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" FileOID="F"><ClinicalData><SubjectData/></ClinicalData></ODM>"#);
    desk.write(
        "data.json",
        json!({"FileOID": "F", "ClinicalData": data}).to_string(),
    );
    for file in ["data.xml", "data.json"] {
        desk.refuses(&["convert", file], &["holds no metadata"]);
    }
}
