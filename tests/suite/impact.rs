//! What a change between two versions touches.

use std::collections::BTreeSet;

use crate::support::{DATASETS, Desk, PROTOCOL};
use crate::versions::{definition, table, write_version};

#[test]
fn impact_names_the_variables_that_record_what_was_removed() {
    let desk = Desk::new();
    let recorded = table(
        &desk,
        &[
            "trace",
            PROTOCOL,
            DATASETS,
            "--param",
            "concept=Systolic Blood Pressure",
        ],
        "dataset variable",
    );
    write_version(&desk, "3.json", "3", |version| {
        let concepts = version["biomedicalConcepts"].as_array_mut().unwrap();
        let place = concepts
            .iter()
            .position(|concept| concept["code"]["standardCode"]["code"] == "C25298");
        let id = concepts.remove(place.unwrap())["id"].clone();
        for activity in version["studyDesigns"][0]["activities"]
            .as_array_mut()
            .unwrap()
        {
            if let Some(ids) = activity["biomedicalConceptIds"].as_array_mut() {
                ids.retain(|other| *other != id);
            }
        }
    });
    let files = [PROTOCOL, "3.json", DATASETS];
    let touched = table(
        &desk,
        &[&["impact", "--param", "change=removed"], &files[..]].concat(),
        "dataset variable",
    );
    assert!(!recorded.is_empty());
    assert_eq!(BTreeSet::from_iter(touched), BTreeSet::from_iter(recorded));

    let from_files = desk.ok(&[&["query", "impact"], &files[..]].concat());
    desk.ok(&[&["load"], &files[..]].concat());
    desk.ok(&["query", "versions"]);
    assert!(!desk.path(".trialgraph/columns/revisions").exists());
    desk.ok(&["export", "-o", "all.ttl"]);
    for more in [&[][..], &[], &["all.ttl"], &["--param", "version=3"]] {
        assert_eq!(
            desk.ok(&[&["query", "impact"], more].concat()),
            from_files,
            "{more:?}"
        );
    }
    assert_eq!(
        desk.ok(&["convert", "all.ttl", "--mappings", "none"])
            .matches("evisionOf")
            .count(),
        0
    );
    assert!(
        desk.run(&["query", "impact", "--latest"])
            .err
            .contains("hint")
    );
}

#[test]
fn a_changed_term_touches_the_variables_that_use_its_list() {
    let desk = Desk::new();
    let datasets =
        "[{OID: G, name: DM, items: [{OID: S, name: SEX, codeList: L}, {OID: A, name: AGE}]}]";
    for (file, year, terms) in [
        ("a.yaml", 2025, "{codedValue: F}"),
        ("b.yaml", 2026, "{codedValue: F}, {codedValue: M}"),
    ] {
        let names = format!(
            "studyName: ZED-1\ncodeLists: [{{OID: L, name: Sex, codeListItems: [{terms}]}}]"
        );
        desk.write(
            file,
            definition(&names, &format!("{year}-01-01T00:00:00"), datasets),
        );
    }
    assert_eq!(
        table(
            &desk,
            &["impact", "a.yaml", "b.yaml", "--param", "what=term"],
            "change name dataset variable"
        ),
        ["added|M|DM|SEX"]
    );
}

#[test]
fn a_change_in_one_place_touches_no_other_user_of_a_shared_thing() {
    let desk = Desk::new();
    let casebook = |year, forms: &str, items: &str| {
        format!(
            r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" ODMVersion="1.3.2" FileOID="F" FileType="Snapshot" CreationDateTime="{year}-01-01T00:00:00">
            <Study OID="S"><MetaDataVersion OID="M" Name="M"><Protocol><StudyEventRef StudyEventOID="E" Mandatory="Yes"/></Protocol>
            <StudyEventDef OID="E" Name="Visit" Repeating="No" Type="Scheduled"><FormRef FormOID="F1" Mandatory="Yes"/>{forms}</StudyEventDef>
            <FormDef OID="F1" Name="One" Repeating="No"><ItemGroupRef ItemGroupOID="G1" Mandatory="Yes"/></FormDef>
            <FormDef OID="F2" Name="Two" Repeating="No"><ItemGroupRef ItemGroupOID="G2" Mandatory="Yes"/></FormDef>
            <ItemGroupDef OID="G1" Name="G1" Repeating="No"><ItemRef ItemOID="I" Mandatory="Yes"/></ItemGroupDef>
            <ItemGroupDef OID="G2" Name="G2" Repeating="No"><ItemRef ItemOID="J" Mandatory="Yes"/>{items}</ItemGroupDef>
            <ItemDef OID="I" Name="DATE" DataType="date"/><ItemDef OID="J" Name="PULSE" DataType="integer"/></MetaDataVersion></Study></ODM>"#
        )
        .replace("<Study OID=\"S\">", "<Study OID=\"S\"><GlobalVariables><StudyName>Z-1</StudyName></GlobalVariables>")
    };
    let (form, item) = (
        r#"<FormRef FormOID="F2" Mandatory="Yes"/>"#,
        r#"<ItemRef ItemOID="I" Mandatory="Yes"/>"#,
    );
    desk.write("a.xml", casebook(2025, form, item));
    for later in [casebook(2026, "", item), casebook(2026, form, "")] {
        desk.write("b.xml", later);
        assert_eq!(
            table(
                &desk,
                &["impact", "a.xml", "b.xml", "--param", "change=removed"],
                "form"
            ),
            ["Two"]
        );
    }
}
