//! From a test or a value to FHIR and OMOP. The expected codes are those of LOINC, UCUM and OHDSI.

use std::collections::BTreeMap;

use serde_json::json;
use trialgraph::Mappings;

use crate::support::{DATASETS, Desk, PROTOCOL};

type Row = BTreeMap<String, String>;

fn rows(desk: &Desk, arguments: &[&str]) -> Vec<Row> {
    let text = desk.ok(&[&["query", "value-crosswalk", "--format", "csv"], arguments].concat());
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn row<'a>(rows: &'a [Row], kind: &str, value: &str) -> &'a Row {
    rows.iter()
        .find(|row| row["kind"] == kind && row["value"] == value)
        .unwrap()
}

/// An ODM 2.0 form that asks for one laboratory test, with fixed values for some of its fields.
fn form(test: &str, fields: &[(&str, &[&str])]) -> String {
    let (mut references, mut items, mut lists) = (String::new(), String::new(), String::new());
    for (field, values) in [("LBORRES", &[][..])].iter().chain(fields) {
        references += &format!(r#"<ItemRef ItemOID="{field}" Mandatory="No"/>"#);
        items += &format!(r#"<ItemDef OID="{field}" Name="{test}_{field}" DataType="text">"#);
        if !values.is_empty() {
            items += &format!(r#"<CodeListRef CodeListOID="L{field}"/>"#);
            let terms = String::from_iter(
                values
                    .iter()
                    .map(|value| format!(r#"<CodeListItem CodedValue="{value}"/>"#)),
            );
            lists += &format!(
                r#"<CodeList OID="L{field}" Name="{field}" DataType="text">{terms}</CodeList>"#
            );
        }
        items += "</ItemDef>";
    }
    format!(
        r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v2.0" FileOID="F" FileType="Snapshot" ODMVersion="2.0" CreationDateTime="2026-01-01T00:00:00">
        <Study OID="S" StudyName="S" ProtocolName="S"><MetaDataVersion OID="M" Name="m">
        <ItemGroupDef OID="F" Name="Laboratory" Repeating="No" Type="Form"><ItemGroupRef ItemGroupOID="G" Mandatory="Yes"/></ItemGroupDef>
        <ItemGroupDef OID="G" Name="Test" Repeating="No" Type="Concept">{references}</ItemGroupDef>
        {items}{lists}</MetaDataVersion></Study></ODM>"#
    )
}

#[test]
#[rustfmt::skip]
fn a_loinc_code_is_chosen_only_where_the_study_states_enough() {
    let desk = Desk::new();
    let glucose = |fields: &[(&str, &[&str])]| {
        desk.write("form.xml", form("GLUC", fields));
        row(&rows(&desk, &["form.xml"]), "test", "GLUC").clone()
    };
    let serum: (&str, &[&str]) = ("LBSPEC", &["SERUM"]);
    assert_eq!(glucose(&[serum, ("LBORRESU", &["g/L", "MG/DL"])])["loinc"], "2345-7");
    assert_eq!(glucose(&[serum, ("LBORRESU", &["µmol/L"])])["loinc"], "14749-6");
    assert_eq!(glucose(&[serum, ("LBORRESU", &["mg/dL"]), ("LBFAST", &["Y"])])["loinc"], "1558-6");
    assert_eq!(glucose(&[("LBSPEC", &["Urine"]), ("LBORRESU", &["mg/dL"]), ("LBMETHOD", &["TEST STRIP"])])["loinc"], "5792-7");
    for fields in [&[serum][..], &[("LBORRESU", &["mg/dL"])], &[serum, ("LBORRESU", &["mg/dL", "mmol/L"])]] {
        let found = glucose(fields);
        assert_eq!(found["loinc"], "");
        assert!(found["loincCandidates"].contains("2345-7 Glucose SerPl-mCnc (specimen: "), "{found:?}");
    }
    assert!(!glucose(&[serum])["loincCandidates"].contains("2350-7"));
    assert_eq!(glucose(&[("LBSPEC", &["WHOLE BLOOD"]), ("LBORRESU", &["g/L"])])["loinc"], "2339-0");
    assert_eq!(glucose(&[serum, ("LBORRESU", &["g/L", "mg/L", "IU/L", "odd"])])["ucum"], "g/L; mg/L; [IU]/L; none");
    // The table has the code for platelet-poor plasma, which this plasma may or may not be.
    desk.write("form.xml", form("INR", &[("LBSPEC", &["PLASMA"])]));
    assert!(row(&rows(&desk, &["form.xml"]), "test", "INR")["loincCandidates"].contains("6301-6"));
    let alias = r#"Name="Result" DataType="text"><Alias Context="SDTM" Name="LBORRES/LBORRESU when LB.LBTESTCD='BUN' and LBSPEC = SERUM"/>"#;
    desk.write("form.xml", form("BUN", &[("LBORRESU", &["mg/dL"])]).replace(r#"Name="BUN_LBORRES" DataType="text">"#, alias));
    assert_eq!(row(&rows(&desk, &["form.xml"]), "test", "BUN")["loinc"], "3094-0");
}

#[test]
fn a_form_reaches_omop_through_sdtm_without_a_mapping_being_stated() {
    let desk = Desk::new();
    desk.write("form.xml", form("GLUC", &[]));
    let target = "Measurement/value_as_number";
    let sheet = desk.ok(&["query", "crosswalk", "form.xml", "--format", "csv"]);
    assert!(
        sheet
            .lines()
            .any(|line| line.contains(target) && line.contains("through sdtm:LB/LBORRES")),
        "{sheet}"
    );
    let triples = desk.ok(&["convert", "form.xml", "--format", "ntriples"]);
    assert!(
        !triples
            .lines()
            .any(|line| line.contains("relatedMatch") && line.contains(target))
    );
}

#[test]
fn tests_terms_and_concepts_have_rows_in_the_store_and_in_an_export() {
    let desk = Desk::new();
    let all = rows(&desk, &[PROTOCOL, DATASETS]);
    for kind in ["test", "concept"] {
        let found = row(&all, kind, "SYSBP");
        assert_eq!([&found["code"], &found["loinc"]], ["C25298", "8480-6"]);
        assert!(
            found["fhir"].contains("Observation/code")
                && found["omop"].contains("Measurement/measurement_concept_id")
        );
    }
    assert_eq!(
        row(&all, "concept", "SYSBP")["ucum"].split(';').next(),
        Some("mm[Hg]")
    );
    let female = row(&all, "coded term", "F");
    assert_eq!(female["fhir"], "none");
    assert!(female["omop"].contains("Person/gender_concept_id"));
    desk.ok(&["load", PROTOCOL, DATASETS]);
    desk.ok(&["export", "-o", "all.trig"]);
    assert_eq!(rows(&desk, &[]), all);
    assert_eq!(rows(&desk, &["all.trig"]), all);
}

#[test]
fn a_lookup_gives_places_and_codes() {
    let first = |text| Mappings::new().search(text).unwrap().matches.remove(0);
    assert_eq!(first("mmHg").ucum, ["mm[Hg]"]);
    assert_eq!(first("g/L").ucum[0], "g/L");
    assert!(first("WEIGHT").loinc.contains(&"29463-7".to_owned()));
    assert_eq!(first("loinc:2345-7").term, "ncit:C105585");
    assert_eq!(first("2345-7").loinc[0], "2345-7");
    let white = first("C41261");
    assert!(
        white.omop_concepts[0].starts_with("8527")
            && white
                .omop
                .contains(&"omop:Person/race_concept_id".to_owned())
    );
    let interval = first("QTCFAG");
    assert_eq!([interval.fhir, interval.omop], [["none"], ["none"]]);
}

/// The concepts of standard vocabularies have their real ids. Those of CDISC's vocabulary are made up.
const CONCEPTS: &str = "concept_id\tconcept_name\tdomain_id\tvocabulary_id\tconcept_class_id\tstandard_concept\tconcept_code\n\
    3004249\tSystolic blood pressure\tMeasurement\tLOINC\tClinical Observation\tS\t8480-6\n\
    1\t\"Unclosed quote\tDrug\tNDC\tDrug\t\t8480-6\n\
    8876\tmillimeter mercury column\tUnit\tUCUM\tUnit\tS\tmm[Hg]\n\
    8645\tunit per liter\tUnit\tUCUM\tUnit\tS\t[U]/L\n\
    8532\tFEMALE\tGender\tGender\tGender\tS\tF\n\
    2\tFemale\tObservation\tCDISC\tQualifier\t\tC16576-F\n\
    3\tSmoker\tObservation\tCDISC\tQualifier\t\tC67147\n";
const RELATIONSHIPS: &str = "concept_id_1\tconcept_id_2\trelationship_id\tinvalid_reason\n\
    2\t8532\tMaps to\t\n2\t8507\tMaps to\tD\n2\t8876\tIs a\t\n3\t11\tMaps to\t\n3\t12\tMaps to value\t\n";

#[test]
fn athenas_download_becomes_a_set_that_the_store_keeps() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("athena")).unwrap();
    let command = ["map", "--from-athena", "athena", "-o", "omop.sssom.tsv"];
    desk.refuses(&command, &["athena", "CONCEPT.csv"]);
    desk.write("athena/CONCEPT.csv", CONCEPTS);
    desk.refuses(&command, &["CONCEPT_RELATIONSHIP.csv"]);
    desk.write(
        "athena/CONCEPT_RELATIONSHIP.csv",
        format!("{RELATIONSHIPS}4\t5"),
    );
    desk.refuses(&command, &["CONCEPT_RELATIONSHIP.csv:7", "2 cells"]);
    desk.write("athena/CONCEPT_RELATIONSHIP.csv", RELATIONSHIPS);
    desk.refuses(
        &["map", "--from-athena", "athena", "-o", "athena/CONCEPT.csv"],
        &["CONCEPT.csv"],
    );
    desk.ok(&command);
    assert!(desk.read("omop.sssom.tsv").contains("with the value: 12"));

    desk.ok(&["load", PROTOCOL, DATASETS]);
    assert_eq!(row(&rows(&desk, &[]), "test", "SYSBP")["omopConcept"], "");
    desk.ok(&["load", PROTOCOL, "--mapping-set", "omop.sssom.tsv"]);
    let all = rows(&desk, &[]);
    assert_eq!(row(&all, "test", "SYSBP")["omopConcept"], "3004249");
    assert_eq!(row(&all, "concept", "SYSBP")["omopUnitConcept"], "8876");
    assert_eq!(row(&all, "coded term", "F")["omopConcept"], "8532");
    assert!(
        desk.ok(&["map", "SYSBP", "--to", "omop"])
            .contains("3004249")
    );
    assert!(desk.ok(&["map", "U/L"]).contains("8645"));
}

#[test]
fn a_result_takes_the_unit_of_its_own_specimen() {
    let cases = [("SERUM", "mmol/L"), ("URINE", "mg/dL")];
    let check = |item, value| json!({"item": item, "comparator": "EQ", "checkValues": [value]});
    let list = |variable: &str| {
        let items = cases.map(|(specimen, unit)| {
            let mut item = json!({"OID": format!("{variable}.{specimen}"), "name": variable, "dataType": "text", "applicableWhen": [specimen]});
            if variable == "LBORRESU" {
                item["codeList"] = unit.into();
            }
            item
        });
        json!({"OID": format!("VL.LB.{variable}"), "type": "ValueList", "items": items})
    };
    let variables = ["LBTESTCD", "LBSPEC", "LBORRES", "LBORRESU"]
        .map(|name| json!({"OID": name, "name": name, "dataType": "text"}));
    let definition = json!({
        "OID": "M",
        "itemGroups": [{"OID": "LB", "name": "LB", "items": variables, "slices": [list("LBORRES"), list("LBORRESU")]}],
        "codeLists": cases.map(|(_, unit)| json!({"OID": unit, "name": unit, "codeListItems": [{"codedValue": unit}]})),
        "conditions": cases.map(|(specimen, unit)| json!({"OID": format!("C{unit}"), "rangeChecks": [check("LBTESTCD", "GLUC"), check("LBSPEC", specimen)]})),
        "whereClauses": cases.map(|(specimen, unit)| json!({"OID": specimen, "conditions": [format!("C{unit}")]})),
    });
    let desk = Desk::new();
    desk.write("lb.json", definition.to_string());
    let all = rows(&desk, &["lb.json"]);
    let results = all.iter().filter(|row| row["variable"] == "LBORRES");
    assert_eq!(
        Vec::from_iter(results.map(|row| &row["loinc"])),
        ["14749-6", "2350-7"]
    );
    assert_eq!(row(&all, "test", "GLUC")["loinc"], "");
}
