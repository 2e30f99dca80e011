//! `diff`: new ids are no difference, and each edit is one.

use serde_json::Value;

use crate::edits::{edited, ids, rewrite};
use crate::support::{
    DATASETS, DEFINE, Desk, PROTOCOL, convert, convert_text, read_json, read_yaml, shared,
};

/// The document with its ids dealt out anew, in templates too.
fn renumbered(document: &Value) -> Value {
    let mut old = ids(document);
    old.sort();
    old.dedup();
    let mut new = old.clone();
    fastrand::Rng::with_seed(3).shuffle(&mut new);
    let swap = |text: &str| {
        old.binary_search(&text.to_owned())
            .map_or(text, |index| &new[index])
            .to_owned()
    };
    let mut copy = document.clone();
    rewrite(&mut copy, &|text| {
        text.split('"').map(swap).collect::<Vec<_>>().join("\"")
    });
    copy
}

fn changes(old: &Value, new: &Value) -> Vec<String> {
    convert(old)
        .diff(&convert(&renumbered(new)))
        .unwrap()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn five_edits_to_a_protocol_are_five_differences() {
    let (desk, protocol) = (Desk::new(), read_json(PROTOCOL));
    desk.ok(&["load", PROTOCOL, "--name", "stored"]);
    desk.write("same.json", renumbered(&protocol).to_string());
    assert_eq!(desk.ok(&["diff", "stored", "same.json"]), "");
    let edits = "InterventionalStudyDesign_1.activities += {a: Activity, id: New, name: ECG, previousId: Activity_7} | Activity_7.nextId = New
ScheduledActivityInstance_3.activityIds += Activity_4
Encounter_4.name = WEEK8
EligibilityCriterionItem_3.text = <p>Known renal hypertension.</p>
Objective_2.endpoints = []";
    desk.write(
        "new.json",
        renumbered(&edited(&protocol, edits)).to_string(),
    );
    let ran = desk.run(&["diff", PROTOCOL, "new.json"]);
    let mut lines: Vec<_> = ran.out.lines().collect();
    lines.sort_unstable();
    let expected = [
        "added activity ECG",
        "added schedule cell WEIGHT (Weight) at W4 (Week 4)",
        r#"changed criterion EX01: text "<p>Known secondary hypertension.</p>" → "<p>Known renal hypertension.</p>""#,
        r#"changed visit WEEK8 (Week 8): name "W8" → "WEEK8""#,
        "removed endpoint END2 in OBJ2",
    ];
    assert_eq!((ran.status, lines), (1, expected.into()));
    let json: Value = serde_json::from_str(
        &desk
            .run(&["diff", PROTOCOL, "new.json", "--format", "json"])
            .out,
    )
    .unwrap();
    assert_eq!(json["changes"].as_array().unwrap().len(), 5);
    desk.refuses(&["diff", PROTOCOL, DATASETS], &["cannot be compared"]);
}

#[test]
fn values_and_orders_change_as_wholes() {
    let protocol = read_json(PROTOCOL);
    let after = |edits| changes(&protocol, &edited(&protocol, edits));
    assert_eq!(
        after("Endpoint_2.level = code C170559"),
        [
            r#"changed endpoint END2 in OBJ2: level "Secondary Endpoint (C139173)" → "Exploratory Endpoint (C170559)""#
        ]
    );
    assert_eq!(
        after("ScheduledActivityInstance_6.encounterId = Encounter_5").len(),
        1
    );
    assert_eq!(after("Code_2.codeSystemVersion = other").len(), 1);
    let last_first = "Activity_7.previousId = null | Activity_7.nextId = Activity_1 | Activity_1.previousId = Activity_7 | Activity_6.nextId = null";
    assert_eq!(
        after(last_first),
        ["moved activity AE (Adverse events): now number 1 of activities"]
    );
}

#[test]
fn variables_and_terms_are_matched_by_name() {
    let datasets = read_yaml(DATASETS);
    assert_eq!(changes(&datasets, &datasets), [""; 0]);
    let edits = "IG.DM.items += {OID: IT.AGE, name: AGE, dataType: integer} | CL.SEX.codeListItems += {codedValue: U} | IT.VS.VISIT.dataType = integer";
    let expected = [
        "added variable AGE in DM (Demographics)",
        r#"changed variable VISIT (Visit Name) in VS (Vital Signs): dataType "text" → "integer""#,
        "added term U in Sex",
    ];
    assert_eq!(changes(&datasets, &edited(&datasets, edits)), expected);
    let other_oids = convert_text(
        DEFINE
            .replace("\"IT.", "\"ITEM.")
            .replace("\"CL.", "\"LIST."),
    );
    assert_eq!(convert_text(DEFINE).diff(&other_oids).unwrap(), []);
}

#[test]
#[ignore = "needs the corpus"]
fn renumbering_the_corpus_is_no_difference() {
    for folder in ["usdm-4", "usdm-3", "dds"] {
        for file in std::fs::read_dir(shared("corpus").join(folder))
            .unwrap()
            .flatten()
        {
            let document = read_json(file.path());
            let found = changes(&document, &document);
            assert!(
                found.is_empty(),
                "{file:?}: {} such as {:?}",
                found.len(),
                &found[..found.len().min(3)]
            );
        }
    }
}

#[test]
fn a_reference_in_a_text_is_compared_by_what_it_prints() {
    let protocol = read_json(PROTOCOL);
    let replaced = |old: &str, new: &str| {
        changes(
            &protocol,
            &serde_json::from_str(&protocol.to_string().replace(old, new)).unwrap(),
        )
    };
    assert_eq!(
        replaced(r#"id=\"Quantity_7\""#, r#"id=\"Quantity_8\""#),
        [r#"changed criterion IN01: min_age "18" → "75""#]
    );
    let narrative = replaced(
        r#"Quantity_9\" attribute=\"value"#,
        r#"Quantity_7\" attribute=\"value"#,
    );
    assert!(
        matches!(&narrative[..], [line] if line.contains("→ \"About 18 participants")),
        "{narrative:?}"
    );
    let release = replaced("2026-03-27", "2025-03-28");
    let count = protocol.to_string().matches("2026-03-27").count();
    let expected = format!("in {count} codes: codeSystemVersion \"2026-03-27\" → \"2025-03-28\"");
    assert!(
        matches!(&release[..], [line] if line.ends_with(&expected)),
        "{release:?}"
    );
}

#[test]
fn each_line_says_what_changed_and_where() {
    let protocol = read_json(PROTOCOL);
    let long = |dose, limit| {
        let filler = "Filler words here. ".repeat(30);
        edited(
            &protocol,
            &format!(
                "EligibilityCriterionItem_3.text = {filler}Dose {dose} mg. {filler}Limit {limit} mg."
            ),
        )
    };
    let line = &changes(&long(10, 5), &long(20, 50))[0];
    assert!(line.len() < 300);
    assert!(
        ["Dose 10 mg", "Limit 5 mg", "Dose 20 mg", "Limit 50 mg"]
            .iter()
            .all(|one| line.contains(one))
    );

    let after = |edits| changes(&protocol, &edited(&protocol, edits));
    let owner = crate::support::descendants(&protocol)
        .into_iter()
        .find(|one| one["responseCodes"][0]["id"] == "ResponseCode_1");
    let removed = after(&format!(
        "{}.responseCodes = []",
        owner.unwrap()["id"].as_str().unwrap()
    ));
    assert!(
        removed[0].starts_with("removed response code"),
        "{removed:?}"
    );
    assert!(
        removed[0].contains("Systolic Blood Pressure"),
        "{removed:?}"
    );
    let visit = "ScheduleTimeline_1.instances += {a: ScheduledActivityInstance, name: EXTRA, encounterId: Encounter_4, activityIds: [Activity_4]}";
    let added = changes(&protocol, &edited(&protocol, visit));
    assert!(
        added.contains(&"added schedule cell WEIGHT (Weight) at W8 (Week 8)".to_owned()),
        "{added:?}"
    );
}

#[test]
fn swapped_where_clauses_are_two_changes_to_their_variables() {
    let item = |number, clause| {
        format!(
            r#"<ItemRef ItemOID="V{number}" Mandatory="No"><def:WhereClauseRef WhereClauseOID="{clause}"/></ItemRef>"#
        )
    };
    let clause = |name| {
        format!(
            r#"<def:WhereClauseDef OID="{name}"><RangeCheck Comparator="EQ" def:ItemOID="P"><CheckValue>{name}</CheckValue></RangeCheck></def:WhereClauseDef>"#
        )
    };
    let define = |first, second, page| {
        convert_text(format!(
            r#"<MetaDataVersion xmlns:def="http://www.cdisc.org/ns/def/v2.1" OID="M" def:DefineVersion="2.1.0">
            <def:ValueListDef OID="L">{}{}</def:ValueListDef>{}{}
            <ItemGroupDef OID="G" Name="ADVS"><ItemRef ItemOID="P"/><ItemRef ItemOID="V"/></ItemGroupDef>
            <ItemDef OID="P" Name="PARAM"><def:Origin Type="Collected"><def:DocumentRef leafID="D"><def:PDFPageRef Type="NamedDestination" PageRefs="{page}"/></def:DocumentRef></def:Origin></ItemDef>
            <ItemDef OID="V" Name="AVAL"><def:ValueListRef ValueListOID="L"/></ItemDef>
            <ItemDef OID="V1" Name="AVAL" DataType="integer"/><ItemDef OID="V2" Name="AVAL" DataType="float"/></MetaDataVersion>"#,
            item(1, first),
            item(2, second),
            clause("Pulse"),
            clause("Weight")
        ))
    };
    let found = define("Pulse", "Weight", "a")
        .diff(&define("Weight", "Pulse", "b"))
        .unwrap();
    let expected = [
        r#"changed page reference in PARAM in ADVS: PageRefs "a" → "b""#,
        r#"changed variable AVAL where PARAM EQ Weight in AVAL in ADVS: applicableWhen "PARAM EQ Pulse" → "PARAM EQ Weight""#,
        r#"changed variable AVAL where PARAM EQ Pulse in AVAL in ADVS: applicableWhen "PARAM EQ Weight" → "PARAM EQ Pulse""#,
    ];
    assert_eq!(
        found.iter().map(ToString::to_string).collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn a_renamed_dataset_is_known_by_its_variables() {
    let datasets = read_yaml(DATASETS);
    let renamed = changes(
        &datasets,
        &edited(&datasets, "IG.VS.name = VITALS | IG.VS.label = Vitals"),
    );
    assert!(renamed.len() == 2, "{renamed:?}");
    assert!(
        renamed
            .iter()
            .all(|line| line.starts_with("changed dataset")),
        "{renamed:?}"
    );
}

#[test]
fn a_new_version_number_hides_no_renaming() {
    let [old, new] = [("1", "ECG"), ("2", "12-lead ECG")].map(|(number, name)| {
        let concept = |count| serde_json::json!({"id": format!("B{count}"), "name": format!("Lead {count}x")});
        let activities = serde_json::json!([
            {"id": "A", "name": name, "label": "ECG", "biomedicalConceptIds": Vec::from_iter((0..9).map(|count| format!("B{count}")))},
            {"id": "Other", "name": "Other"},
        ]);
        let version = serde_json::json!({"id": "V", "versionIdentifier": number, "biomedicalConcepts": Vec::from_iter((0..9).map(concept)),
            "studyDesigns": [{"id": "D", "instanceType": "InterventionalStudyDesign", "activities": activities}]});
        crate::support::convert(&serde_json::json!({"usdmVersion": "4.0.0", "study": {"versions": [version]}}))
    });
    let attributes = Vec::from_iter(
        old.diff(&new)
            .unwrap()
            .into_iter()
            .map(|change| change.attribute.unwrap_or_default()),
    );
    assert_eq!(attributes, ["versionIdentifier", "name"]);
}
