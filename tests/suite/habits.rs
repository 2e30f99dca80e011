//! Names, folders and files as users and their systems make them.

use std::io::Read;

use oxigraph::io::{RdfFormat, RdfParser};
use serde_json::Value;

use crate::support::{DATASETS, Desk, PROTOCOL, protocol_with};

fn copy(desk: &Desk, from: &str, to: &str) {
    std::fs::create_dir_all(desk.path(to).parent().unwrap()).unwrap();
    std::fs::copy(from, desk.path(to)).unwrap();
}

#[test]
fn an_extension_or_a_flag_gets_its_format_or_a_refusal() {
    let desk = Desk::new();
    for command in ["ontology", "shapes"] {
        let sizes = ["ttl", "nt", "nq", "trig", "jsonld", "rdf"].map(|extension| {
            desk.ok(&[command, "odm2", "-o", &format!("x.{extension}")]);
            let parser = RdfParser::from_format(RdfFormat::from_extension(extension).unwrap());
            parser
                .for_slice(&desk.read(&format!("x.{extension}")))
                .map(Result::unwrap)
                .count()
        });
        assert!(sizes[0] > 500, "{sizes:?}");
        assert!(sizes.iter().all(|size| *size == sizes[0]), "{sizes:?}");
    }
    desk.ok(&["load", PROTOCOL]);
    for command in [
        "query arms -o x.xls",
        "query --list -o x.XLS",
        "query --show arms -o x.json",
        "export -o x.csv",
        "export -o x.yaml",
        "export --as sdtm -o x.xpt",
        "export --as fhir -o x.html",
        "validate -o x.xml",
        "diff AUR AUR -o x.csv",
        "map C25298 -o x.ttl",
        "ontology odm2 -o x.json",
        "query --show arms --format json",
    ] {
        let before = desk.snapshot("");
        desk.refuses(&command.split(' ').collect::<Vec<_>>(), &[]);
        assert!(desk.snapshot("") == before, "{command}");
    }
    desk.ok(&["query", "arms", "-o", "x.xlsx", "--format", "csv"]);
    desk.ok(&["query", "arms", "-o", "x.out"]);
    let list: Value = desk
        .ok(&["query", "--list", "--format", "json"])
        .parse()
        .unwrap();
    assert_eq!(
        list["results"]["bindings"].as_array().unwrap().len(),
        trialgraph::NamedQuery::ALL.len()
    );
}

#[test]
fn a_folder_is_read_without_the_stores_in_it() {
    let desk = Desk::new();
    copy(&desk, PROTOCOL, "p.json");
    copy(&desk, DATASETS, "files/d.yaml");
    copy(&desk, DATASETS, "db/.DS_Store");
    copy(&desk, DATASETS, "db/Desktop.ini");
    desk.ok(&["--store", "db", "load", "."]);
    desk.write(
        "p.json",
        protocol_with(|version| version["rationale"] = "Edited".into()).to_string(),
    );
    assert_eq!(
        desk.ok(&["--store", "db", "load", ".", "--replace"])
            .lines()
            .count(),
        2
    );
    assert!(desk.ok(&["--store", "db", "export"]).contains("Edited"));
    // cmd.exe passes a pattern on as it is.
    assert_eq!(desk.ok(&["load", "*.json", "*/?.yaml"]).lines().count(), 2);
    desk.refuses(&["load", "*.xml"], &["*.xml"]);
    let ran = desk.run(&["--store", "my store", "load", "p.json"]);
    assert!(ran.err.contains("--store \"my store\""), "{ran:?}");
}

#[test]
fn loading_again_follows_a_moved_folder() {
    let desk = Desk::new();
    copy(&desk, PROTOCOL, "old/p.json");
    copy(&desk, DATASETS, "old/d.yaml");
    desk.ok(&["load", "old"]);

    std::fs::rename(desk.path("old"), desk.path("new")).unwrap();
    desk.ok(&["load", "new"]);
    let list: Value = desk.ok(&["list", "--format", "json"]).parse().unwrap();
    assert!(
        list.as_array()
            .unwrap()
            .iter()
            .all(|study| study["file"].as_str().unwrap().starts_with("new"))
    );
}

#[test]
fn two_mapping_sets_cannot_share_a_name() {
    let desk = Desk::new();
    for (folder, class) in [("a", "Encounter"), ("b", "Activity")] {
        std::fs::create_dir(desk.path(folder)).unwrap();
        let set = format!(
            "subject_id\tpredicate_id\tobject_id\nusdm:{class}\tskos:closeMatch\tfhir:Task\n"
        );
        desk.write(&format!("{folder}/m.tsv"), set);
    }
    let load = [
        "load",
        "--replace",
        "--mapping-set",
        "a/m.tsv",
        "--mapping-set",
        "b/m.tsv",
    ];
    desk.refuses(&load, &["two mapping sets have the name"]);
}

#[test]
fn each_study_gets_a_folder_that_windows_and_macos_can_hold() {
    let desk = Desk::new();
    for name in ["CON", "v1", "v1.", "Abc", "abc", "nul.txt", "COM1"] {
        desk.ok(&["load", PROTOCOL, "--name", name, "--checks", "none"]);
    }
    copy(&desk, DATASETS, "out/v1/design-2/ta.csv");
    let ran = desk.run(&["export", "--as", "sdtm", "-o", "out"]);
    assert!(ran.status == 0, "{ran:?}");
    assert!(
        ran.err
            .contains("design-2: has datasets from an earlier run"),
        "{ran:?}"
    );
    assert_eq!(ran.err.matches("earlier run").count(), 1);
    let folders = std::fs::read_dir(desk.path("out")).unwrap();
    let mut folders: Vec<_> = folders
        .map(|one| one.unwrap().file_name().into_string().unwrap())
        .collect();
    folders.sort();
    assert_eq!(
        folders,
        [
            "%43OM1",
            "%43ON",
            "%6Eul.txt",
            "Abc",
            "abc~2",
            "v1",
            "v1%2E"
        ]
    );
}

/// The URIs are those of RFC 8089, appendices D.2 and E.3.1.
/// Only other systems let a test give a file such a name.
#[cfg(unix)]
#[test]
fn sarif_gives_a_windows_path_as_a_file_uri() {
    for (path, uri) in [
        (r"C:\Users\me\my d.json", "file:///C:/Users/me/my%20d.json"),
        (r"\\host\share\d.json", "file://host/share/d.json"),
        (r"..\d.json", "../d.json"),
    ] {
        let desk = Desk::new();
        desk.write(path, r#"{"OID": "V", "fileOID": "F", "x": 1}"#);
        let out = desk.run(&["validate", path, "--format", "sarif"]).out;
        let run = &serde_json::from_str::<Value>(&out).unwrap()["runs"][0];
        assert_eq!(
            run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
            uri
        );
        for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
            assert!(
                ["fullDescription", "help"]
                    .iter()
                    .all(|key| rule[key]["text"].as_str().unwrap().len() > 5)
            );
        }
    }
}

#[test]
fn a_list_of_terms_may_come_from_excel_and_go_to_head() {
    let desk = Desk::new();
    desk.write("terms.csv", "\u{feff}test\r\nCafé – heart rate\r\n");
    let ran = desk.run(&[
        "map",
        "--file",
        "terms.csv",
        "--column",
        "test",
        "--format",
        "csv",
    ]);
    assert!(ran.out.contains("Café – heart rate"), "{ran:?}");

    desk.write("terms.csv", b"caf\xc3\xa9\ncaf\xe9\n");
    desk.refuses(&["map", "--file", "terms.csv"], &["not UTF-8"]);

    desk.write("long.txt", "C25298\n".repeat(3000));
    for format in ["table", "csv", "tsv", "json"] {
        let mut command = desk.command(&["map", "--file", "long.txt", "--format", format]);
        let piped = std::process::Stdio::piped;
        let mut child = command.stdout(piped()).stderr(piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success(), "{ended:?}");
        assert!(
            !String::from_utf8_lossy(&ended.stderr).contains("error"),
            "{ended:?}"
        );
    }
}
