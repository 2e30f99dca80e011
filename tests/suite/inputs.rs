//! Files as they are saved, files that are not what they say, RDF, limits, and mangled files.

use std::io::Write;

use serde_json::json;
use trialgraph::{Converter, ErrorKind, Format, MappingMode};

use crate::support::{
    DATASETS, DEFINE, Desk, EDC, Open, PROTOCOL, convert, convert_text, faults, protocol_with,
    select,
};

fn graph(bytes: impl AsRef<[u8]>) -> String {
    convert_text(bytes)
        .export(Format::NTriples, MappingMode::None)
        .lines()
        // A file's layout keeps the spaces around a reference, so that the file can come back.
        .filter(|line| !line.contains("sha256") && !line.contains(":layout>"))
        .collect()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    Converter::new()
        .convert_reader("f", bytes.as_ref())
        .unwrap_err()
        .to_string()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn however_a_file_is_saved_it_gives_the_same_graph() {
    let [protocol, datasets] =
        [PROTOCOL, DATASETS].map(|file| std::fs::read_to_string(file).unwrap());
    for text in [DEFINE, &protocol, &datasets] {
        let marked = format!("\u{feff}{text}");
        let saved = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r\n").into_bytes(),
            format!("\n{text}").into_bytes(),
            gzip(text.as_bytes()),
        ];
        assert!(saved.iter().all(|bytes| graph(bytes) == graph(text)));
    }
    let latin = DEFINE.replace("UTF-8", "ISO-8859-1");
    let saved = [
        encoding_rs::WINDOWS_1252.encode(&latin).0.into_owned(),
        DEFINE.replace("UTF-8", "UTF-16").into_bytes(),
        DEFINE.split_once('\n').unwrap().1.into(),
        DEFINE
            .replace("ItemOID=\"", "ItemOID=\" ")
            .replace("CodeListOID=\"CL.TEST", "CodeListOID=\"CL.TEST ")
            .into_bytes(),
    ];
    assert!(saved.iter().all(|bytes| graph(bytes) == graph(DEFINE)));
}

#[test]
fn an_encoding_that_is_not_declared_is_not_guessed() {
    assert_eq!(
        refusal(encoding_rs::WINDOWS_1252.encode(DEFINE).0),
        "f:9: has bytes that are not UTF-8"
    );
    assert!(refusal(&gzip(DEFINE.as_bytes())[..400]).contains("damaged gzip"));
}

#[test]
fn the_shape_of_a_usdm_file_outweighs_its_label() {
    let mut protocol = protocol_with(|_| {});
    protocol["usdmVersion"] = "3.0".into();
    let mislabelled = convert(&protocol);
    assert_eq!(
        (mislabelled.model_name(), mislabelled.notes().len()),
        ("usdm-4", 1)
    );

    let identifier =
        json!({"id": "I", "instanceType": "StudyIdentifier", "studyIdentifier": "OLD-1"});
    let study = json!({"name": "S", "instanceType": "Study", "versions": [{"id": "V", "instanceType": "StudyVersion", "versionIdentifier": "1", "studyIdentifiers": [identifier]}]});
    for (label, notes) in [("3.0.0", 0), ("2.11.0", 1), ("3.6", 1), ("4.0", 1)] {
        let old = Converter::new()
            .open_bytes(
                "f",
                json!({"usdmVersion": label, "study": study})
                    .to_string()
                    .as_bytes(),
            )
            .unwrap();
        assert_eq!(
            (old.name(), old.notes().len()),
            ("OLD-1-v1-usdm-3", notes),
            "{label}"
        );
    }
}

#[test]
fn entities_outside_the_study_and_repeated_keys_are_kept_and_reported() {
    let outside = r#"{"extra": [{"id": "M", "text": "a", "text": "b", "isMasked": true, "instanceType": "Masking"}],"#;
    let study = convert_text(
        std::fs::read_to_string(PROTOCOL)
            .unwrap()
            .replacen('{', outside, 1),
    );
    assert_eq!(
        select(
            &study,
            "SELECT ?text { [] key:extra [ a usdm:Masking; usdm:text ?text ] } ORDER BY ?text"
        ),
        ["a", "b"]
    );
    assert_eq!(faults(&study), ["unknown-key", "repeated-key", "too-many"]);
}

#[test]
fn our_exports_come_in_again_and_outside_graphs_join_them() {
    let desk = Desk::new();
    for file in ["both.ttl", "both.nq", "both.jsonld", "both.rdf"] {
        desk.ok(&["convert", DATASETS, PROTOCOL, "-o", file]);
        assert!(
            desk.ok(&["validate", file])
                .contains("385 nodes checked in 2 studies, 0 violations, 0 warnings"),
            "{file}"
        );
    }
    desk.ok(&["load", "both.ttl"]);
    let lines = |text: String| {
        text.lines()
            .map(str::to_owned)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert!(lines(desk.ok(&["export", "--format", "nquads"])) == lines(desk.read("both.nq")));

    desk.write("ncit.ttl", "@prefix n: <http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#> . n:C25208 <urn:note> [ <urn:text> 'heavy' ] .");
    desk.ok(&["load", "ncit.ttl", "--name", "notes"]);
    let joined = "SELECT ?name { [] a usdm:BiomedicalConcept; usdm:name ?name; usdm:code/usdm:standardCode/tg:concept/<urn:note>/<urn:text> 'heavy' }";
    assert_eq!(
        desk.ok(&["query", joined, "--format", "csv"]),
        "name\r\nWeight\r\n"
    );
    desk.write("bad.ttl", "<urn:a> <urn:b> 1 .\n<urn:a> <urn:b> .");
    desk.refuses(&["load", "bad.ttl"], &["bad.ttl:2:", "Turtle"]);
}

#[test]
fn limits_refuse_and_nothing_is_fetched() {
    assert!(refusal("[".repeat(100_000)).contains("nested deeper"));
    assert!(refusal("<ODM>".repeat(100_000)).contains("nested deeper"));
    assert!(refusal("- ".repeat(100_000)).contains("nested deeper"));
    let aliases: String = (1..20)
        .map(|level| {
            format!(
                "a{level}: &a{level} [{}]\n",
                vec![format!("*a{}", level - 1); 9].join(", ")
            )
        })
        .collect();
    assert!(refusal(format!("a0: &a0 x\n{aliases}")).contains("aliases expand"));
    assert!(
        refusal(r#"<!DOCTYPE ODM [<!ENTITY x SYSTEM "other.xml">]><ODM>&x;</ODM>"#)
            .contains("entities")
    );
    assert!(
        refusal(r#"{"@context": "http://127.0.0.1:9/context.jsonld", "name": "x"}"#)
            .contains("JSON-LD")
    );
    // Gzip members follow one another, so a small file can unpack to any size.
    let bomb = [
        gzip(b"{\"fileOID\": \""),
        gzip(&[b'a'; 1 << 20]).repeat(300),
    ]
    .concat();
    assert!(refusal(bomb).contains("256 MiB"));
}

fn mangle(text: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const PIECES: [&str; 22] = [
        "\"",
        "{",
        "}",
        "[",
        "]",
        "<",
        ">",
        "&",
        ":",
        "\n",
        "\u{0}",
        "é",
        "null",
        "[[]]",
        "{}",
        "-1e999",
        "@ref",
        "@xml",
        "@type",
        "OID",
        "*a",
        "ClinicalData",
    ];
    let mut bytes = text.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(0..=bytes.len());
        let end = (start + random.usize(0..40)).min(bytes.len());
        let mut quoted: Vec<Vec<u8>> = bytes
            .split(|byte| *byte == b'"')
            .map(<[u8]>::to_vec)
            .collect();
        let [a, b] = [(); 2].map(|()| (random.usize(0..quoted.len()) | 1).min(quoted.len() - 1));
        match random.u8(0..8) {
            0 => drop(bytes.drain(start..end)),
            1 => drop(bytes.splice(start..start, random.choice(PIECES).unwrap().bytes())),
            2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            // These keep the syntax whole, and so reach the later phases.
            kind => {
                quoted[a] = if kind == 3 {
                    random.choice(PIECES).unwrap().into()
                } else {
                    quoted[b].clone()
                };
                bytes = quoted.join(&b'"');
            }
        }
    }
    bytes
}

/// `FUZZ_ROUNDS` makes it a longer run.
#[test]
fn mangled_files_are_read_or_refused_without_a_panic() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    let define = convert_text(DEFINE);
    let seeds = [
        DEFINE.to_owned(),
        EDC.to_owned(),
        std::fs::read_to_string(PROTOCOL).unwrap(),
        std::fs::read_to_string(DATASETS).unwrap(),
        define.to_json().unwrap(),
        define.export(Format::Turtle, MappingMode::Links),
    ];
    let mut read = 0;
    for (seed, round) in seeds
        .iter()
        .flat_map(|seed| (0..rounds).map(move |round| (seed, round)))
    {
        match Converter::new().open_bytes(
            "f",
            &mangle(seed.as_bytes(), &mut fastrand::Rng::with_seed(round)),
        ) {
            Ok(study) => {
                study.validate().unwrap();
                crate::support::triples(
                    &study.export(Format::Turtle, MappingMode::Types),
                    oxigraph::io::RdfFormat::Turtle,
                );
                let _ = study.to_json();
                read += 1;
            }
            Err(error) => assert_ne!(error.kind(), ErrorKind::Io, "round {round}: {error}"),
        }
    }
    assert!(read > rounds);
}
