//! Subject data reaches no output, no message and no store, however it is spelled and wherever it
//! stands.

use std::io::Read;

use fastrand::Rng;
use serde_json::{Value, json};
use trialgraph::{Converter, Format, LoadOptions, MappingMode, ReportFormat, Store};

use crate::support::{Desk, Open};

/// An element, to be written in any of the formats.
#[derive(Clone)]
struct Element(String, Vec<(String, String)>, Vec<Element>);

fn element(name: &str, attributes: &[(&str, &str)], children: Vec<Element>) -> Element {
    Element(
        name.into(),
        attributes
            .iter()
            .map(|(key, value)| ((*key).into(), (*value).into()))
            .collect(),
        children,
    )
}

fn metadata() -> Element {
    let item = element(
        "ItemDef",
        &[("OID", "IT"), ("Name", "PULSE"), ("DataType", "integer")],
        vec![],
    );
    let last = element(
        "ItemDef",
        &[("OID", "IT2"), ("Name", "LAST"), ("DataType", "wrong")],
        vec![],
    );
    let version = element(
        "MetaDataVersion",
        &[("OID", "V"), ("Name", "Première")],
        vec![item, last],
    );
    element(
        "ODM",
        &[("FileOID", "F")],
        vec![element(
            "Study",
            &[("OID", "S"), ("StudyName", "Willow")],
            vec![version],
        )],
    )
}

fn spelled(name: &str, random: &mut Rng) -> String {
    let snake = || {
        name.chars()
            .flat_map(|c| c.is_uppercase().then_some('_').into_iter().chain([c]))
            .skip(1)
            .collect::<String>()
    };
    match random.u8(..6) {
        0 => name.to_lowercase(),
        1 => name.to_uppercase(),
        2 => name[..1].to_lowercase() + &name[1..],
        3 => snake().to_lowercase(),
        4 if name.ends_with("Data") => format!("x:{name}"),
        _ => name.to_owned(),
    }
}

/// Subject data from any level down.
fn data(random: &mut Rng) -> Element {
    let key = spelled("SubjectKey", random);
    let mut levels = vec![
        element(
            random.choice(["ItemData", "ItemDataString"]).unwrap(),
            &[("ItemOID", "IT"), ("Value", "SECRET é")],
            vec![],
        ),
        element(
            "ItemGroupData",
            &[("ItemGroupOID", "IG"), ("ItemGroupRepeatKey", "SECRET")],
            vec![],
        ),
        element("FormData", &[("FormRepeatKey", "SECRET")], vec![]),
        element(
            "StudyEventData",
            &[("StudyEventRepeatKey", "SECRET")],
            vec![],
        ),
        element(
            random.choice(["SubjectData", "Participant"]).unwrap(),
            &[(&key, "SECRET-1")],
            vec![],
        ),
        element(
            random.choice(["ClinicalData", "ReferenceData"]).unwrap(),
            &[("StudyOID", "S")],
            vec![],
        ),
    ];
    levels.truncate(random.usize(1..=levels.len()));
    levels
        .iter_mut()
        .for_each(|level| level.0 = spelled(&level.0, random));
    let query = element(
        "Query",
        &[("OID", "Q"), ("State", "Open"), ("Value", "SECRET")],
        vec![],
    );
    let nested = levels
        .into_iter()
        .reduce(|inner, outer| Element(outer.0, outer.1, vec![inner]))
        .unwrap();
    if random.u8(..10) == 0 { query } else { nested }
}

fn insert(into: &mut Element, data: Element, random: &mut Rng) {
    match into
        .2
        .iter_mut()
        .find(|child| ["Study", "MetaDataVersion", "ItemDef"].contains(&child.0.as_str()))
    {
        Some(child) if random.bool() => insert(child, data, random),
        _ => into.2.insert(random.usize(..=into.2.len()), data),
    }
}

fn xml(Element(name, attributes, children): &Element) -> String {
    let own: String = attributes
        .iter()
        .map(|(key, value)| format!(" {key}=\"{value}\""))
        .collect();
    let prefix = if name == "ODM" {
        " xmlns:x=\"urn:x\""
    } else {
        ""
    };
    format!(
        "<{name}{prefix}{own}>\n{}</{name}>\n",
        children.iter().map(xml).collect::<String>()
    )
}

fn tree(Element(_, attributes, children): &Element) -> Value {
    let mut object: Value = attributes.iter().cloned().collect();
    for child in children {
        object
            .as_object_mut()
            .unwrap()
            .entry(&child.0)
            .or_insert(json!([]))
            .as_array_mut()
            .unwrap()
            .push(tree(child));
    }
    object
}

fn written(document: &Element, random: &mut Rng) -> String {
    let tree = if random.bool() {
        tree(document)
    } else {
        json!({"ODM": tree(document)})
    };
    match random.u8(..7) {
        0 => xml(document),
        1 => xml(document)
            .replace("<ODM", "<odm")
            .replace("</ODM", "</odm"),
        2 => format!("{tree:#}"),
        3 => format!("{tree:#}")
            .replace("ta\":", "t\\u0061\":")
            .replace("ey\":", "e\\u0079\":"),
        4 => format!("# A comment\n{tree:#}"),
        5 => serde_saphyr::to_string(&tree)
            .unwrap()
            .replace('\n', "\r\n"),
        _ => serde_saphyr::to_string(&tree).unwrap(),
    }
}

/// The text of every file under a folder, unpacked.
fn stored(desk: &Desk) -> String {
    let text = |(_, bytes): (_, Vec<u8>)| {
        let mut unpacked = String::new();
        let is_packed = flate2::read::GzDecoder::new(&bytes[..])
            .read_to_string(&mut unpacked)
            .is_ok();
        if is_packed {
            unpacked
        } else {
            String::from_utf8_lossy(&bytes).into_owned()
        }
    };
    desk.snapshot(".trialgraph").into_iter().map(text).collect()
}

#[test]
fn no_spelling_or_place_gets_by() {
    let desk = Desk::new();
    let store = Store::open_or_new(desk.path(".trialgraph")).unwrap();
    for seed in 0..400 {
        let (mut random, mut document) = (Rng::with_seed(seed), metadata());
        (0..random.u8(1..3)).for_each(|_| insert(&mut document, data(&mut random), &mut random));
        let text = written(&document, &mut random);
        let study = Converter::new()
            .open_bytes("f", text.as_bytes())
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        let options = LoadOptions::default().with_replace(true);
        let outcomes = study.studies.load_into(&store, &options).unwrap();
        assert!(outcomes[0].is_ok(), "{text}");
        let (checked, mut report) = (study.validate().unwrap(), Vec::new());
        checked.write(ReportFormat::FullText, &mut report).unwrap();
        let outputs = [
            study.export(Format::NTriples, MappingMode::None),
            study.to_json().unwrap(),
            stored(&desk),
        ];
        assert!(
            outputs
                .iter()
                .all(|output| output.contains("PULSE") && !output.contains("SECRET")),
            "{text}"
        );
        assert!(
            !String::from_utf8(report).unwrap().contains("SECRET"),
            "{text}"
        );
        assert!(
            study.notes().concat().contains("subject data is left out"),
            "{text}"
        );
        // The lines after the data keep their numbers.
        let fault = checked
            .findings()
            .iter()
            .find(|finding| finding.kind == "enumeration")
            .unwrap();
        assert!(
            text.lines()
                .nth(fault.line.unwrap() - 1)
                .unwrap()
                .contains("wrong"),
            "{text}"
        );
        store.remove(&[study.name()]).unwrap();
    }
}

#[test]
fn what_cannot_be_separated_is_refused_without_a_quote() {
    let desk = Desk::new();
    for (text, options) in [
        (
            "FileOID: F\nnote: &v SECRET\nClinicalData: [{ItemData: [{Value: *v}]}]\nStudy: [{OID: S, MetaDataVersion: [{OID: V}]}]",
            &[][..],
        ),
        (
            r#"{"datasetJSONVersion": "1.1", "OID": "I", "rows": [["SECRET"]]}"#,
            &["--class", "ItemGroup"],
        ),
        (r#"{"SubjectKey": "SECRET"}"#, &["--class", "Item"]),
        (
            "<urn:a> <http://www.cdisc.org/ns/odm/v1.3#ItemData> \"SECRET\" .",
            &[],
        ),
    ] {
        desk.write("f", text);
        let ran = desk.run(&[&["load", "f"], options].concat());
        assert!(ran.status == 2, "{ran:?}");
        assert!(ran.err.contains("subject data"), "{ran:?}");
        assert!(!ran.err.contains("SECRET"), "{ran:?}");
    }
    desk.write(
        "f",
        xml(&metadata()).replace("</ODM>", "<!-- <ItemData Value='SECRET'/> --></ODM>"),
    );
    desk.ok(&["load", "f"]);
    assert!(stored(&desk).contains("PULSE"));
    assert!(!stored(&desk).contains("SECRET"));
}

#[test]
fn verify_names_a_study_that_was_stored_with_subject_data() {
    use sha2::Digest;
    let desk = Desk::new();
    let text = "FileOID: F\nStudy:\n- {OID: S, MetaDataVersion: [{OID: V}], clinicalData: [{subjectKey: SECRET}]}\n";
    desk.write("f.yaml", text);
    desk.ok(&["load", "f.yaml", "--name", "old"]);
    // Release 1 stored such a source whole.
    let mut manifest: Value =
        serde_json::from_str(&desk.read(".trialgraph/manifest.json")).unwrap();
    let name = format!("{:x}.source", sha2::Sha256::digest(text));
    desk.write(&format!(".trialgraph/files/{name}"), text);
    manifest["studies"][0]["source_file"] = name.into();
    desk.write(".trialgraph/manifest.json", manifest.to_string());
    let ran = desk.run(&["verify"]);
    assert!(ran.status == 1, "{ran:?}");
    assert!(
        ran.err.contains("old: the stored study holds subject data"),
        "{ran:?}"
    );
    assert!(ran.err.contains("load --replace"));
    assert!(!ran.err.contains("SECRET"));
    assert!(
        desk.ok(&["load", "f.yaml", "--replace", "--name", "old"])
            .starts_with("Replaced")
    );
    desk.ok(&["verify"]);
    assert!(!stored(&desk).contains("SECRET"));
}

#[test]
fn comments_beside_subject_data_are_not_stored() {
    let xml = "<!-- CANARY withdrew -->\n<ODM><Study OID='S'><MetaDataVersion OID='V' Name='V'/></Study><ClinicalData/></ODM>";
    let yaml = "# CANARY withdrew\nOID: V\nfileOID: F\nitemGroups: [{OID: G}]\nclinicalData: {studyOID: S} # CANARY\n";
    for (name, text) in [("s.xml", xml), ("s.yaml", yaml)] {
        let desk = Desk::new();
        desk.write(name, text);
        assert!(
            desk.run(&["load", name])
                .err
                .contains("subject data is left out")
        );
        for file in std::fs::read_dir(desk.path(".trialgraph/files")).unwrap() {
            let bytes = std::fs::read(file.unwrap().path()).unwrap();
            assert!(
                !String::from_utf8_lossy(&bytes).contains("CANARY"),
                "{name}"
            );
        }
        desk.ok(&["verify"]);
    }
}
