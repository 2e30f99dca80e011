//! The store after failed writes, damage and company. `store/crash_tests.rs` and
//! `peers/test_kills.py` stop processes.

use trialgraph::{Store, Studies, Validator};

use crate::support::{DATASETS, Desk, PROTOCOL, project};

const SMALL: &str = r#"{"@type": "Item", "OID": "I", "name": "AGE", "dataType": "integer"}"#;

/// Each study's name and size, from reading it whole.
fn contents(desk: &Desk) -> Vec<(String, usize)> {
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    assert!(store.verify().unwrap().is_empty());
    let studies = Studies::stored(&store).unwrap();
    let sizes = studies.each(|study| Ok((study.name().to_owned(), study.triples().count())));
    sizes.map(Result::unwrap).collect()
}

#[cfg(unix)]
#[test]
fn a_failed_write_changes_nothing() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, "--name", "kept"]);
    let before = (contents(&desk), desk.snapshot(".trialgraph/files"));
    // A limit on the size of files fails a write part of the way, as a full disk does.
    for blocks in [0, 1, 30, 90] {
        let script = format!(
            "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" load \"$1\" --name kept --replace"
        );
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_trialgraph"), PROTOCOL])
            .current_dir(desk.path(""))
            .env_remove("TRIALGRAPH_STORE");
        assert_eq!(shell.output().unwrap().status.code(), Some(2));
        assert_eq!(
            (contents(&desk), desk.snapshot(".trialgraph/files")),
            before
        );
    }
}

#[test]
fn writers_take_turns_and_readers_see_whole_studies() {
    let desk = &Desk::new();
    desk.write("small.json", SMALL);
    desk.ok(&["load", "small.json", "--name", "contested"]);
    let count = [
        "query",
        "SELECT (COUNT(*) AS ?n) { GRAPH <https://example.org/study/contested> { ?x a odm:Item } }",
        "--format",
        "csv",
    ];
    std::thread::scope(|scope| {
        for writer in ["a", "b", "c"] {
            scope.spawn(move || {
                for (round, file) in [DATASETS, "small.json", DATASETS].into_iter().enumerate() {
                    desk.ok(&[
                        "load",
                        file,
                        "--name",
                        "contested",
                        "--replace",
                        "--checks",
                        "none",
                    ]);
                    desk.ok(&[
                        "load",
                        "small.json",
                        "--name",
                        &format!("{writer}{round}"),
                        "--checks",
                        "none",
                    ]);
                }
            });
        }
        for _ in 0..2 {
            scope.spawn(|| {
                (0..6).map(|_| desk.ok(&count)).for_each(|out| {
                    assert!(
                        ["n\r\n1\r\n", "n\r\n14\r\n"].contains(&out.as_str()),
                        "{out}"
                    )
                })
            });
        }
    });
    assert_eq!(contents(desk).len(), 10);
}

#[test]
fn verify_names_damage_and_a_load_mends_it() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    assert_eq!(desk.ok(&["verify"]), "1 study: every file is whole.\n");
    let files = desk.snapshot(".trialgraph/files");
    std::fs::write(&files[0].0, &files[0].1[1..]).unwrap();
    std::fs::remove_file(&files[1].0).unwrap();
    let ran = desk.run(&["verify"]);
    assert!(ran.status == 1, "{ran:?}");
    assert!(ran.out.contains("2 damaged files"), "{ran:?}");
    assert!(ran.err.contains("AUR-201-MDV.1-odm2"), "{ran:?}");
    desk.ok(&["load", DATASETS]);
    desk.ok(&["verify"]);
}

fn copy_of_fixture() -> Desk {
    copy_of("store-format-1")
}

fn copy_of(name: &str) -> Desk {
    let (desk, fixture) = (Desk::new(), project("tests/data").join(name));
    for file in walkdir::WalkDir::new(&fixture)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
    {
        let copy = desk
            .path(".trialgraph")
            .join(file.path().strip_prefix(&fixture).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file.path(), copy).unwrap();
    }
    desk
}

#[test]
fn a_store_of_format_1_gives_the_answers_of_today_and_its_graphs_read_back() {
    let desk = copy_of_fixture();
    let stored = desk.snapshot(".trialgraph/files");
    let with_ending = |ending: &'static str| {
        stored
            .iter()
            .filter(move |(path, _)| path.to_str().unwrap().ends_with(ending))
    };
    let (source, _) = with_ending(".source")
        .max_by_key(|(_, bytes)| bytes.len())
        .unwrap();
    // Release 1 wrote this file with its exporter.
    let (export, _) = with_ending(".nt.gz")
        .max_by_key(|(_, bytes)| bytes.len())
        .unwrap();
    let [source, export] = [source, export].map(|path| path.to_str().unwrap());
    for query in ["schedule", "estimands", "expected-variables"] {
        let expected = desk.ok(&["query", query, source]);
        assert!(expected.lines().count() > 2);
        assert_eq!(desk.ok(&["query", query]), expected);
        assert_eq!(desk.ok(&["query", query, "--study", "AUR-201"]), expected);
        assert_eq!(desk.ok(&["query", query, export]), expected);
    }
    assert_eq!(
        desk.ok(&["convert", export, "--format", "json"]),
        desk.ok(&["convert", source, "--format", "json"])
    );
    desk.ok(&["load", crate::support::DATASETS]);
    let visits = "SELECT ?visit { [] a odm:NominalOccurrence; tg:occursAt/rdfs:label ?visit } ORDER BY ?visit";
    assert_eq!(
        desk.ok(&["query", visits, "--format", "csv"]),
        "visit\r\nDay 1\r\nWeek 12\r\n"
    );
}

#[test]
fn a_store_of_format_1_opens_whole() {
    let desk = copy_of_fixture();
    assert_eq!(contents(&desk).len(), 2);
    let column = |query| {
        desk.ok(&["query", query, "--format", "csv"])
            .replace('\r', "")
    };
    assert_eq!(
        column("SELECT ?arm { [] a usdm:StudyArm; usdm:name ?arm } ORDER BY ?arm"),
        "arm\nAUR10\nPBO\n"
    );
    assert_eq!(
        column("SELECT ?colour { [] <https://example.org/acme/colour> ?colour }"),
        "colour\nblue\n"
    );
    assert!(desk.ok(&["map", "odm:Method"]).contains("fhir:Library"));
    assert!(desk.ok(&["validate"]).contains("Conforms"));
}

#[test]
fn a_store_of_a_newer_format_is_refused_untouched() {
    let desk = copy_of_fixture();
    desk.write(
        ".trialgraph/manifest.json",
        desk.read(".trialgraph/manifest.json")
            .replace("\"format\": 1", "\"format\": 2"),
    );
    let before = desk.snapshot(".trialgraph");
    for command in [
        &["load", DATASETS][..],
        &["list"],
        &["verify"],
        &["remove", "acme"],
        &["query", "arms"],
    ] {
        desk.refuses(command, &["format 2"]);
    }
    assert_eq!(desk.snapshot(".trialgraph"), before);
    desk.write(".trialgraph/manifest.json", "{\"format\": 3}");
    desk.refuses(&["verify", "--repair"], &["format 3", "upgrade"]);
}

#[test]
#[ignore = "needs git"]
fn a_store_survives_the_line_end_conversion_of_git() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, "--store", "s"]);
    for command in [
        "init -q .",
        "add s",
        "-c user.name=t -c user.email=t@example.org commit -qm t",
        "clone -q -c core.autocrlf=true . clone",
    ] {
        let mut git = std::process::Command::new("git");
        assert!(
            git.args(command.split(' '))
                .current_dir(desk.path(""))
                .status()
                .unwrap()
                .success()
        );
    }
    desk.ok(&["verify", "--store", "clone/s"]);
}

#[test]
fn xml_that_was_stored_without_its_layout_goes_back_to_xml() {
    let (desk, file) = (copy_of("store-release-2"), project("tests/data/edc.xml"));
    let from_file = desk.run(&["convert", file.to_str().unwrap(), "--format", "xml"]);
    assert!(from_file.out.contains("ItemDef"));
    assert_eq!(
        desk.run(&["export", "Alpha", "--format", "xml"]).out,
        from_file.out
    );
}

/// With the feature `rocksdb`, the command reads the index, and the library's changes here do not
/// touch it.
#[test]
fn queries_follow_changes_that_were_made_without_the_index() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, "--name", "a"]);
    assert_eq!(
        desk.path(".trialgraph/index").exists(),
        cfg!(feature = "rocksdb")
    );
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let put = |name: &str, file| {
        let converter = trialgraph::Converter::new().with_name(name);
        let options = trialgraph::LoadOptions::default().with_replace(true);
        let studies = Studies::open_with([file], converter).unwrap();
        studies
            .load_into(&store, &options)
            .unwrap()
            .remove(0)
            .unwrap();
    };
    let models = || {
        desk.ok(&[
            "query",
            "SELECT (GROUP_CONCAT(?m) AS ?all) { SELECT ?m { ?d tg:model ?m } ORDER BY ?d }",
            "--format",
            "csv",
        ])
        .replace("all\r\n", "")
    };
    put("b", DATASETS);
    put("c", PROTOCOL);
    assert_eq!(models().trim(), "usdm-4 odm2 usdm-4");
    put("a", DATASETS);
    assert_eq!(models().trim(), "odm2 odm2 usdm-4");
    store.remove(&["c"]).unwrap();
    assert_eq!(models().trim(), "odm2 odm2");
    let _ = std::fs::remove_dir_all(desk.path(".trialgraph/index/rocksdb"));
    assert_eq!(models().trim(), "odm2 odm2");
}

#[test]
fn a_store_works_when_its_index_cannot_be_written() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    let _ = std::fs::remove_dir_all(desk.path(".trialgraph/index"));
    desk.write(".trialgraph/index", "a file in the folder's place");
    desk.ok(&["load", PROTOCOL]);
    let ran = desk.run(&["query", "arms"]);
    assert!(ran.status == 0, "{ran:?}");
    assert!(ran.out.contains("Placebo"), "{ran:?}");
    assert_eq!(
        ran.err.contains("without the index"),
        cfg!(feature = "rocksdb")
    );
}

#[test]
fn a_lost_manifest_is_rebuilt_and_nothing_is_deleted() {
    let recorded = Desk::new();
    recorded.write(
        "utf16.yaml",
        in_utf16(&std::fs::read_to_string(DATASETS).unwrap()),
    );
    recorded.ok(&["load", PROTOCOL, "utf16.yaml"]);
    let unrecorded = Desk::new();
    unrecorded.write(
        "utf16.yaml",
        in_utf16(&std::fs::read_to_string(DATASETS).unwrap()),
    );
    unrecorded.ok(&["load", "utf16.yaml"]);
    std::fs::remove_dir_all(unrecorded.path(".trialgraph/entries")).unwrap();
    let listed = recorded.ok(&["list", "--format", "json"]);
    for desk in [&recorded, &unrecorded, &copy_of_fixture()] {
        let before = (
            desk.ok(&["export"]),
            desk.ok(&["validate"]),
            desk.snapshot(".trialgraph/files"),
        );
        std::fs::remove_file(desk.path(".trialgraph/manifest.json")).unwrap();
        for command in [
            &["load", PROTOCOL, "--name", "new"][..],
            &["list"],
            &["verify"],
            &["serve"],
            &["map", "Item"],
        ] {
            desk.refuses(command, &["damaged", "verify --repair"]);
        }
        desk.ok(&["verify", "--repair"]);
        assert!(
            (
                desk.ok(&["export"]),
                desk.ok(&["validate"]),
                desk.snapshot(".trialgraph/files")
            ) == before
        );
    }
    recorded.write(".trialgraph/manifest.json", "{\"format\": 1, \"stud");
    recorded.refuses(&["list"], &["verify --repair"]);
    recorded.ok(&["verify", "--repair"]);
    assert_eq!(recorded.ok(&["list", "--format", "json"]), listed);
}

/// A source that is stored in another form than its file has.
fn in_utf16(text: &str) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_study_that_is_replaced_after_it_was_chosen_is_read_whole() {
    let desk = Desk::new();
    desk.write("faulty.json", SMALL.replace("integer", "wrong"));
    desk.ok(&["load", "faulty.json", "--name", "s"]);
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let studies = Studies::stored(&store).unwrap();
    let report = || studies.validate(&Validator::new()).unwrap();
    assert_eq!(report().findings()[0].line, Some(1));
    desk.ok(&["load", DATASETS, "--name", "s", "--replace"]);
    assert!(report().conforms());
}

#[test]
fn one_damaged_study_stops_neither_the_list_nor_the_server() {
    for damages_entry in [false, true] {
        let desk = Desk::new();
        desk.ok(&["load", DATASETS, PROTOCOL]);
        let manifest = desk.read(".trialgraph/manifest.json");
        let file = serde_json::from_str::<serde_json::Value>(&manifest).unwrap()["studies"][0]["graph_file"]
            .as_str()
            .unwrap()
            .to_owned();
        if damages_entry {
            desk.write(
                ".trialgraph/manifest.json",
                manifest.replace(&file, "scribble"),
            );
        } else {
            std::fs::remove_file(desk.path(".trialgraph/files").join(file)).unwrap();
        }
        let ran = desk.run(&["list"]);
        assert!(ran.status == 0, "{ran:?}");
        assert!(ran.out.contains("AUR-201-v2"), "{ran:?}");
        assert!(ran.err.contains("AUR-201-MDV.1"), "{ran:?}");
        desk.refuses(&["validate"], &["AUR-201-MDV.1"]);
        let store = Store::open(desk.path(".trialgraph")).unwrap();
        let server = trialgraph::Server::for_store(store).unwrap();
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
        let mut home = agent
            .get(format!(
                "http://{}/",
                server.with_port(0).listen().unwrap().address()
            ))
            .call()
            .unwrap();
        assert_eq!(home.headers()["trialgraph-left-out"], "1");
        let page = home.body_mut().read_to_string().unwrap();
        assert!(page.contains("/studies/AUR-201-v2"));
        assert!(page.contains("Left out"));
        assert!(page.contains("AUR-201-MDV.1"));
    }
}

#[cfg(unix)]
#[test]
fn a_study_can_be_removed_when_no_byte_can_be_written() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, PROTOCOL]);
    let mut shell = std::process::Command::new("sh");
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" remove AUR-201-v2-usdm-4";
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_trialgraph")])
        .current_dir(desk.path(""))
        .env_remove("TRIALGRAPH_STORE");
    assert_eq!(shell.output().unwrap().status.code(), Some(0));
    assert_eq!(
        (
            contents(&desk).len(),
            desk.snapshot(".trialgraph/files").len()
        ),
        (1, 2)
    );
    desk.ok(&["load", PROTOCOL]);
    assert_eq!(contents(&desk).len(), 2);
}

/// The union of the graphs is a set, and with the feature `rocksdb` the index would count such a triple twice.
#[test]
fn a_triple_that_two_stored_graphs_have_counts_once() {
    let desk = Desk::new();
    let quads = "<urn:s> <urn:p> <urn:o> <urn:a> .\n<urn:s> <urn:p> <urn:o> <urn:b> .\n<urn:s> <urn:p> <urn:other> <urn:b> .\n";
    desk.write("two.nq", quads);
    desk.ok(&["load", "two.nq", "--checks", "none"]);
    let count = |pattern: &str| {
        let query = format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
        desk.ok(&["query", &query, "--format", "csv"])
    };
    assert_eq!(count("?s <urn:p> ?o"), "n\r\n2\r\n");
    assert_eq!(count("GRAPH ?g { ?s <urn:p> ?o }"), "n\r\n3\r\n");
    desk.ok(&["remove", "a"]);
    assert_eq!(count("?s <urn:p> ?o"), "n\r\n2\r\n");
}
