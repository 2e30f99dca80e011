//! A file's encoding is the one that its byte-order mark or its declaration gives, and is never guessed.

use crate::support::{DEFINE, Desk};

const ACCENTED: &str = r#"<?xml version="1.0" encoding="LABEL"?>
<MetaDataVersion xmlns="http://www.cdisc.org/ns/odm/v1.3" OID="V" Name="Café"/>"#;

fn utf_16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

#[test]
fn a_mark_or_a_label_decides() {
    let desk = Desk::new();
    let [latin, wide] = ["ISO-8859-1", "UTF-16BE"].map(|label| ACCENTED.replace("LABEL", label));
    for (bytes, name) in [
        (
            encoding_rs::WINDOWS_1252.encode(&latin).0.into_owned(),
            "Café",
        ),
        (format!("\u{feff}{latin}").into_bytes(), "Café"),
        (utf_16(&format!("\u{feff}{latin}")), "Café"),
        (utf_16(&wide), "Café"),
    ] {
        desk.write("f.xml", bytes);
        let turtle = desk.ok(&["convert", "f.xml"]);
        assert!(turtle.contains(&format!("\"{name}\"")), "{turtle}");
    }
}

#[test]
fn bytes_that_do_not_fit_are_refused_at_their_line() {
    let desk = Desk::new();
    desk.write("terms.csv", b"test\r\nCaf\xe9 \x96 heart rate\r\n");
    desk.refuses(
        &["map", "--file", "terms.csv"],
        &[
            "terms.csv:2: has bytes that are not UTF-8",
            "save the file as UTF-8",
        ],
    );
    desk.write("wide.json", utf_16(r#"{"fileOID": "F"}"#));
    desk.refuses(
        &["convert", "wide.json"],
        &[
            "wide.json:1: is UTF-16 without a byte-order mark",
            "save it as UTF-8",
        ],
    );
}

#[test]
fn such_bytes_in_subject_data_are_not_quoted() {
    let desk = Desk::new();
    let metadata = &DEFINE[..DEFINE.rfind("</o:ODM>").unwrap()];
    // More than is read ahead, so that the fault is met while the data is skipped.
    let values = "<ItemData ItemOID='A' Value='private'/>\n".repeat(120_000);
    let before = format!("{metadata}<ClinicalData>{values}<ItemData Value='private ");
    desk.write(
        "f.xml",
        [before.as_bytes(), b"\xe9'/></ClinicalData></o:ODM>"].concat(),
    );
    let ran = desk.run(&["convert", "f.xml"]);
    let expected = format!(
        "f.xml:{}: has bytes that are not UTF-8",
        before.lines().count()
    );
    assert!(
        ran.err.contains(&expected) && !ran.err.contains("private"),
        "{ran:?}"
    );
}

#[test]
fn utf_8_under_a_label_of_single_bytes_is_refused_and_not_garbled() {
    let desk = Desk::new();
    for label in ["ISO-8859-1", "windows-1252", "US-ASCII", "ISO-8859-15"] {
        desk.write("f.xml", ACCENTED.replace("LABEL", label));
        desk.refuses(
            &["convert", "f.xml"],
            &[
                "f.xml:2: is UTF-8, but declares another encoding",
                "encoding=\"UTF-8\"",
            ],
        );
    }
}

#[test]
fn a_query_file_is_decoded_as_any_other_file() {
    let desk = Desk::new();
    desk.write("f.xml", ACCENTED.replace("LABEL", "UTF-8"));
    desk.write("wide.rq", utf_16("\u{feff}ASK { ?s odm:name 'Café' }"));
    assert_eq!(desk.ok(&["query", "wide.rq", "f.xml"]), "true\n");
    desk.write("latin.rq", b"ASK {\n?s odm:name 'Caf\xe9' }");
    desk.refuses(
        &["query", "latin.rq", "f.xml"],
        &["latin.rq:2: has bytes that are not UTF-8"],
    );
}
