//! A marker that is planted in a subject's record, in any syntax and at any place, is in no byte
//! that any command writes.

use std::io::Read;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Desk, Ran};
use crate::workbooks::{SHEETS, workbook};

const MARKER: &str = "ZQMARK";

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// A record as a tree. The marker is in its key, in a value beside the key, or in both.
fn record(random: &mut Rng) -> Value {
    let key = pick(
        random,
        &["SubjectKey", "subjectKey", "subject_key", "SUBJECTKEY"],
    );
    let mut subject = json!({key: pick(random, &[MARKER, "001", "A 17"]), "name": MARKER});
    if random.bool() {
        subject[pick(random, &["id", "OID", "study", "instanceType"])] = "P1".into();
    }
    let value = json!({"ItemOID": "IT", "Value": MARKER});
    match random.u8(..7) {
        0 => json!({"ItemData": value}),
        1 => json!({"formData": {"FormOID": "F", "itemGroupData": {"itemData": value}}}),
        2 => json!({"ClinicalData": {"SubjectData": subject}}),
        3 => json!({"subjects": {MARKER: {key: MARKER}}}),
        4 => json!({"v": {"ItemDataString": value}}),
        _ => json!({"Participant": subject}),
    }
}

fn as_xml(tree: &Value, has_attributes: bool) -> String {
    let element = |(name, value): (&String, &Value)| match value {
        Value::Object(members) => {
            let (own, inner): (serde_json::Map<_, _>, serde_json::Map<_, _>) =
                (members.clone().into_iter())
                    .partition(|(_, value)| has_attributes && value.is_string());
            let own: String = own
                .iter()
                .map(|(key, value)| format!(" {key}={value}"))
                .collect();
            format!(
                "<{name}{own}>\n{}</{name}>",
                as_xml(&inner.into(), has_attributes)
            )
        }
        text => format!("<{name}>{}</{name}>", text.as_str().unwrap()),
    };
    tree.as_object().unwrap().iter().map(element).collect()
}

fn as_turtle(tree: &Value, namespace: &str) -> String {
    let pair = |(name, value): (&String, &Value)| match value {
        Value::Object(_) => format!("<{namespace}{name}> {} ;\n", as_turtle(value, namespace)),
        text => format!("<{namespace}{name}> {text} ; "),
    };
    format!(
        "[ {}]",
        tree.as_object()
            .unwrap()
            .iter()
            .map(pair)
            .collect::<String>()
    )
}

fn any_namespace(random: &mut Rng) -> &'static str {
    pick(
        random,
        &[
            "http://www.cdisc.org/ns/odm/v1.3#",
            "https://acme.example/edc/",
            "urn:edc:",
        ],
    )
}

/// The record as a text that another syntax will hold, perhaps inside a third.
fn as_text(random: &mut Rng) -> String {
    let tree = record(random);
    let text = match random.u8(..6) {
        0 => tree.to_string(),
        1 => format!("{tree:#}"),
        2 => serde_saphyr::to_string(&tree).unwrap(),
        3 => as_turtle(&tree, any_namespace(random)) + " .",
        _ => as_xml(&tree, random.bool()),
    };
    match random.u8(..8) {
        0 => json!({"payload": text}).to_string(),
        1 => format!("<payload>{}</payload>", escaped(&text, random)),
        _ => text,
    }
}

fn escaped(text: &str, random: &mut Rng) -> String {
    let numbers_all = random.u8(..4) == 0;
    let escape = |character| match character {
        _ if numbers_all => format!("&#{};", u32::from(character)),
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '"' => "&#x22;".into(),
        '\n' => "&#10;".into(),
        _ => String::from(character),
    };
    text.chars().map(escape).collect()
}

fn commented(text: &str) -> String {
    text.lines().map(|line| format!("# {line}\n")).collect()
}

/// Puts content in place of one `@` of a template, and attributes in place of one `%`.
fn fill(template: &str, content: &str, attributes: &str, random: &mut Rng) -> String {
    let chosen = ['@', '%'].map(|hole| random.usize(..template.matches(hole).count()));
    let mut seen = [0; 2];
    let piece = |character| match ['@', '%'].iter().position(|hole| *hole == character) {
        Some(kind) => {
            seen[kind] += 1;
            [content, attributes][kind].repeat(usize::from(seen[kind] - 1 == chosen[kind]))
        }
        None => String::from(character),
    };
    template.chars().map(piece).collect()
}

fn in_xml(template: &str, random: &mut Rng) -> String {
    let text = as_text(random);
    let (content, attributes) = match random.u8(..11) {
        0 => (format!("<!-- {text} -->"), String::new()),
        1 => (format!("<?archive {text}?>"), String::new()),
        2 => (
            format!("<v:Archive><![CDATA[{text}]]></v:Archive>"),
            String::new(),
        ),
        3 => (
            format!("<v:Archive>{}</v:Archive>", escaped(&text, random)),
            String::new(),
        ),
        4 => (
            String::new(),
            format!(" v:archive=\"{}\"", escaped(&text, random)),
        ),
        5 => (
            String::new(),
            format!(" v:SubjectKey=\"001\" v:name=\"{MARKER}\""),
        ),
        6 => (
            format!("<ItemData ItemOID='IT'/><!-- {MARKER} withdrew --><?note {MARKER}?>"),
            String::new(),
        ),
        7 => {
            let doctype = format!(
                "<!DOCTYPE ODM [<!ENTITY data \"{}\">]>",
                escaped(&text, random)
            );
            return doctype + &fill(template, "&data;", "", random);
        }
        _ => (as_xml(&record(random), random.bool()), String::new()),
    };
    fill(template, &content, &attributes, random)
}

const ODM: &str = r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:v="urn:v" FileOID="F"%>@
<Study OID="S"%>@<GlobalVariables><StudyName>Willow</StudyName>@</GlobalVariables>
<MetaDataVersion OID="V" Name="V"%>@
<FormDef OID="F" Name="F"><ItemGroupRef ItemGroupOID="G"%>@</ItemGroupRef></FormDef>
<ItemGroupDef OID="G" Name="VS"%><ItemRef ItemOID="IT"%/>@</ItemGroupDef>
<ItemDef OID="IT" Name="PULSE" DataType="wrong"%><Description%>@<TranslatedText>Pulse @</TranslatedText>
<TranslatedText><div xmlns="http://www.w3.org/1999/xhtml"%>Pulse @</div></TranslatedText></Description>@</ItemDef>
</MetaDataVersion></Study>@</ODM>"#;

const RDF_XML: &str = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:v="urn:v:" xmlns="urn:w:">
<rdf:Description rdf:about="urn:a"%><v:name>PULSE</v:name>@</rdf:Description>@</rdf:RDF>"#;

fn in_tree(random: &mut Rng) -> String {
    let (mut document, places) = match random.u8(..3) {
        0 => (
            json!({"usdmVersion": "4.0.0", "study": {"instanceType": "Study", "name": "PULSE",
                "versions": [{"id": "V", "instanceType": "StudyVersion", "titles": [{"id": "T", "text": "T"}]}]}}),
            [
                "",
                "/study",
                "/study/versions/0",
                "/study/versions/0/titles/0",
            ],
        ),
        1 => (
            json!({"@context": {"@vocab": "urn:w:"}, "@id": "urn:a", "name": "PULSE", "part": {"part": {}}}),
            ["", "", "/part", "/part/part"],
        ),
        _ => (
            json!({"OID": "V", "fileOID": "F", "extra": {}, "itemGroups": [{"OID": "G", "name": "VS",
                "items": [{"OID": "IT", "name": "PULSE", "dataType": "wrong"}]}]}),
            ["", "/extra", "/itemGroups/0", "/itemGroups/0/items/0"],
        ),
    };
    let is_json = document.get("@id").is_some() || random.bool();
    let (text, way) = (as_text(random), random.u8(..6));
    let planted = match way {
        0 if !is_json => json!({}),
        0 | 1 => json!({"description": text}),
        2 => json!({text.clone(): true}),
        3 => json!({"subjectKey": "001", "initials": MARKER}),
        _ => record(random),
    };
    let owner = document.pointer_mut(pick(random, &places)).unwrap();
    (owner.as_object_mut().unwrap()).extend(planted.as_object().unwrap().clone());
    match (is_json, way) {
        (true, _) => format!("{document:#}"),
        (false, 0) => serde_saphyr::to_string(&document).unwrap() + &commented(&text),
        (false, _) => serde_saphyr::to_string(&document).unwrap(),
    }
}

fn in_turtle(random: &mut Rng) -> String {
    let planted = match random.u8(..3) {
        0 => commented(&as_text(random)),
        1 => format!("<urn:a> <urn:w:note> {} .", json!(as_text(random))),
        _ => format!(
            "<urn:a> <urn:w:has> {} .",
            as_turtle(&record(random), any_namespace(random))
        ),
    };
    format!("<urn:a> <urn:w:name> \"PULSE\" .\n{planted}\n")
}

fn planted_file(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    match random.u8(..10) {
        0 => in_turtle(random),
        1 => in_xml(RDF_XML, random),
        2..=5 => in_tree(random),
        _ => in_xml(ODM, random),
    }
}

/// Whether a text has the marker, as it is or with each letter as a character reference.
fn has_marker(text: &str) -> bool {
    text.contains(MARKER) || text.contains("#90;&") && text.contains("#81;&")
}

/// The unpacked text of each file under a folder.
fn texts(desk: &Desk, folder: &str) -> Vec<String> {
    let text = |(_, bytes): (_, Vec<u8>)| {
        let mut unpacked = Vec::new();
        let is_packed = flate2::read::GzDecoder::new(&bytes[..])
            .read_to_end(&mut unpacked)
            .is_ok();
        String::from_utf8_lossy(if is_packed { &unpacked } else { &bytes }).into_owned()
    };
    desk.snapshot(folder).into_iter().map(text).collect()
}

#[track_caller]
fn assert_silent(ran: &Ran, cause: &str) {
    assert!(!has_marker(&ran.out), "{cause}\n{ran:?}");
    assert!(!has_marker(&ran.err), "{cause}\n{ran:?}");
}

#[test]
fn no_command_writes_the_marker() {
    let desk = Desk::new();
    ["in", "out"]
        .iter()
        .for_each(|folder| std::fs::create_dir(desk.path(folder)).unwrap());
    let seeds = crate::support::cases(240);
    let mut loaded = Vec::new();
    for seed in 0..u64::from(seeds) {
        let (file, text) = (format!("in/{seed}.xml"), planted_file(seed));
        let cause = format!("seed {seed}:\n{text}");
        desk.write(&file, &text);
        let ran = desk.run(&[
            "--store",
            "one",
            "load",
            &file,
            "--name",
            "s",
            "--replace",
            "--checks",
            "none",
        ]);
        assert_silent(&ran, &cause);
        assert!(
            ran.err.contains("subject data") || ran.err.contains("XML entities"),
            "{cause}\n{ran:?}"
        );
        if ran.status == 2 {
            std::fs::remove_file(desk.path(&file)).unwrap();
            continue;
        }
        let stored = texts(&desk, "one");
        assert!(stored.iter().any(|text| text.contains("PULSE")), "{cause}");
        assert!(!stored.iter().any(|text| has_marker(text)), "{cause}");
        loaded.push(file);
    }
    // A reader that refuses everything would pass all the rest.
    assert!(4 * loaded.len() > seeds as usize, "{}", loaded.len());

    let mut commands: Vec<String> = [
        "load in",
        "list",
        "verify",
        "export -o out/all.trig",
        "validate --format sarif",
        "convert in --format nquads",
        "convert in -o out/all.jsonld",
        "validate in --all",
        "validate in --format json",
        "query variables",
        "query forms in",
    ]
    .map(str::to_owned)
    .into();
    for (number, pair) in loaded.windows(2).enumerate().step_by(loaded.len() / 8) {
        commands.push(format!("diff {} {}", pair[0], pair[1]));
        commands.push(format!("convert {} --format json", pair[0]));
        commands.push(format!(
            "convert {} --as fhir -o out/{number}.json",
            pair[0]
        ));
    }
    for command in commands {
        let ran = desk.run(&command.split(' ').collect::<Vec<_>>());
        assert_silent(&ran, &command);
        assert!(!ran.err.contains("Usage:"), "{ran:?}");
        assert!(command != "verify" || ran.status == 0, "{ran:?}");
    }
    let written = [texts(&desk, "out"), texts(&desk, ".trialgraph")].concat();
    assert!(written.len() > 20, "{}", written.len());
    assert_eq!(written.iter().find(|text| has_marker(text)), None);
}

/// A workbook with a listing above, beside or under the table of one sheet. A listing without headings stands
/// only where no cell is read.
fn planted_workbook(random: &mut Rng) -> (Vec<u8>, bool) {
    let (sheet, place) = (pick(random, &SHEETS[..9]).0, random.u8(..3));
    let has_headings = place > 0 || random.bool();
    let id = pick(
        random,
        &[
            "USUBJID",
            "usubjid",
            "SUBJID",
            "Subject ID",
            "SubjectKey",
            "Unique Subject Identifier",
            "Patient No.",
            "DM.USUBJID",
            "USUBJID (Unique Subject Identifier)",
        ],
    );
    let number = pick(
        random,
        &["01-701-1015", "1001", "S0007", "ZQMARK-1", "P01", "7"],
    );
    let mut columns = vec![[id, number, number]];
    columns.extend(
        [
            ["STUDYID", "ZQMARK", "ZQMARK"],
            ["AETERM", "ZQMARK rash", "ZQMARK"],
            ["Age (years)", "ZQMARK", "ZQMARK"],
        ]
        .into_iter()
        .take(random.usize(1..4)),
    );
    random.shuffle(&mut columns);
    let (gap, indent) = (random.u32(..3), random.u16(..3));
    let bytes = workbook(|cells, name, rows| {
        let (height, width) = (rows.len() as u32, rows[0].len() as u16);
        let (table_top, top, left) = match place {
            _ if name != sheet => {
                cells.write_row_matrix(0, 0, rows).unwrap();
                return;
            }
            0 => (3 + gap, 0, indent),
            1 => (0, gap, width + indent),
            _ => (0, height + gap, indent),
        };
        cells.write_row_matrix(table_top, 0, rows).unwrap();
        let columns = columns
            .iter()
            .map(|column| column[usize::from(!has_headings)..].to_vec());
        cells.write_column_matrix(top, left, columns).unwrap();
    });
    (bytes, has_headings)
}

#[test]
fn no_listing_in_a_workbook_is_stored() {
    let (desk, mut loaded) = (Desk::new(), 0);
    for seed in 0..u64::from(crate::support::cases(150)) {
        let (bytes, has_headings) = planted_workbook(&mut Rng::with_seed(seed));
        desk.write("spec.xlsx", bytes);
        let ran = desk.run(&["load", "spec.xlsx", "--replace", "--checks", "none"]);
        assert_silent(&ran, &format!("seed {seed}"));
        assert_eq!(
            ran.status == 2 && ran.err.contains("subject data"),
            has_headings,
            "seed {seed}: {ran:?}"
        );
        assert!(
            !texts(&desk, ".trialgraph")
                .iter()
                .any(|text| has_marker(text)),
            "seed {seed}"
        );
        loaded += usize::from(ran.status == 0);
    }
    assert!(loaded > 5);
}

/// Stores a harmless study, and then swaps in the source that an earlier release kept.
fn store_as_earlier(desk: &Desk, original: &str, kept: &str) {
    use sha2::{Digest, Sha256};
    desk.write("f", "OID: V\nfileOID: F\nitemGroups: []\n");
    desk.ok(&["load", "f", "--name", "old", "--replace"]);
    desk.write("f", original);
    let mut manifest: Value =
        serde_json::from_str(&desk.read(".trialgraph/manifest.json")).unwrap();
    let name = format!("{:x}.source", Sha256::digest(kept));
    desk.write(&format!(".trialgraph/files/{name}"), kept);
    manifest["studies"][0]["source_file"] = name.into();
    manifest["studies"][0]["sha256"] = format!("{:x}", Sha256::digest(original)).into();
    desk.write(".trialgraph/manifest.json", manifest.to_string());
}

#[test]
fn verify_finds_what_an_earlier_release_let_through() {
    let desk = Desk::new();
    let is_found = |original: &str, kept: &str| {
        store_as_earlier(&desk, original, kept);
        let ran = desk.run(&["verify"]);
        assert_silent(&ran, kept);
        ran.status == 1 && ran.err.contains("old: the stored study holds subject data")
    };
    for text in (0..40)
        .map(planted_file)
        .filter(|text| !text.contains("<!ENTITY"))
    {
        assert!(is_found("gone", &text), "{text}");
    }
    // Release 2 cut the key out of a record with an id, and kept the rest.
    let json =
        r#"{"OID":"M","fileOID":"F","subjects":[{"id":1,"subjectKey":null,"name":"ZQMARK"}]}"#;
    assert!(is_found("gone", json));
    let xml = |inner: &str| {
        format!("<ODM><Study OID='S'><MetaDataVersion OID='V'/></Study>{inner}</ODM>")
    };
    assert!(is_found(
        &xml("<P id='1' SubjectKey='1' name='ZQMARK'/>"),
        &xml("<P id='1'  name='ZQMARK'/>")
    ));
    assert!(!is_found(&xml("<ClinicalData StudyOID='S'/>"), &xml("")));
}

#[test]
fn a_listing_that_was_pasted_as_text_is_refused() {
    let desk = Desk::new();
    for separator in [",", ";", "\t", " ", " | "] {
        let lines = [
            ["STUDYID", "USUBJID", "AETERM"],
            ["S", "01-701-1015", "ZQMARK"],
        ]
        .map(|line| line.join(separator));
        for pasted in [lines.to_vec(), vec![lines.join("\n")]] {
            desk.write(
                "spec.xlsx",
                workbook(|cells, name, rows| {
                    if name == "Methods" {
                        cells.write_column(rows.len() as u32, 0, &pasted).unwrap();
                    }
                    cells.write_row_matrix(0, 0, rows).unwrap();
                }),
            );
            let ran = desk.run(&["load", "spec.xlsx"]);
            assert_silent(&ran, separator);
            assert!(
                ran.status == 2 && ran.err.contains("subject data"),
                "{pasted:?}: {ran:?}"
            );
        }
    }
}
