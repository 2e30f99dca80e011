//! The store after kills, failed writes, damage and company.

use std::process::Stdio;
use std::time::Instant;

use trialgraph::Store;

use crate::support::{DATASETS, Desk, PROTOCOL, project};

const SMALL: &str = r#"{"@type": "Item", "OID": "I", "name": "AGE", "dataType": "integer"}"#;

/// Each study's name and size, from reading it whole.
fn contents(desk: &Desk) -> Vec<(String, usize)> {
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    assert!(store.verify().unwrap().is_empty());
    let read = |entry: trialgraph::StoredStudy| (entry.name.clone(), store.study(&entry.name).unwrap().triple_count());
    store.list().unwrap().into_iter().map(read).collect()
}

fn size(file: impl AsRef<std::path::Path>) -> usize {
    trialgraph::Converter::new().convert_file(file).unwrap().triple_count()
}

#[test]
fn a_killed_load_leaves_each_study_whole_or_absent() {
    let desk = Desk::new();
    desk.write("small.json", SMALL);
    desk.ok(&["load", "small.json", "--name", "earlier"]);
    let load = |name: &str| {
        let arguments = ["load", DATASETS, "--name", name, "--replace", "--checks", "none"];
        desk.command(&arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    };
    let start = Instant::now();
    load("new").wait().unwrap();
    let (duration, small, large) = (start.elapsed(), size(desk.path("small.json")), size(DATASETS));
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let old = trialgraph::Converter::new().with_name("new").convert_file(desk.path("small.json")).unwrap();
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..100 {
        // Odd rounds replace a study, and even ones add it.
        store.load(&old, &trialgraph::LoadOptions::default().with_replace(true)).unwrap();
        let before = (round % 2 == 1).then_some(small);
        before.is_none().then(|| store.remove(&["new"]).unwrap());
        let mut child = load("new");
        // The writing is at the end of a load.
        std::thread::sleep(duration.mul_f64(1.15 * random.f64().sqrt()));
        child.kill().unwrap();
        let was_reported = !child.wait_with_output().unwrap().stdout.is_empty();
        let found = contents(&desk);
        let new = found.get(1).map(|(_, triples)| *triples);
        assert_eq!(found[0], ("earlier".to_owned(), small));
        assert!(new == Some(large) || new == before && !was_reported, "round {round}: {found:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_changes_nothing() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, "--name", "kept"]);
    let before = (contents(&desk), desk.snapshot(".trialgraph/files"));
    // A limit on the size of files fails a write part of the way, as a full disk does.
    for blocks in [0, 1, 30, 90] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" load \"$1\" --name kept --replace");
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_trialgraph"), PROTOCOL])
            .current_dir(desk.path(""))
            .env_remove("TRIALGRAPH_STORE");
        assert_eq!(shell.output().unwrap().status.code(), Some(2));
        assert_eq!((contents(&desk), desk.snapshot(".trialgraph/files")), before);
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
                    desk.ok(&["load", file, "--name", "contested", "--replace", "--checks", "none"]);
                    desk.ok(&["load", "small.json", "--name", &format!("{writer}{round}"), "--checks", "none"]);
                }
            });
        }
        for _ in 0..2 {
            scope.spawn(|| {
                (0..6)
                    .map(|_| desk.ok(&count))
                    .for_each(|out| assert!(["n\r\n1\r\n", "n\r\n14\r\n"].contains(&out.as_str()), "{out}"))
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
    assert!(
        ran.status == 1 && ran.out.contains("2 damaged files") && ran.err.contains("AUR-201-MDV.1-odm2"),
        "{ran:?}"
    );
    desk.ok(&["load", DATASETS]);
    desk.ok(&["verify"]);
}

fn copy_of_fixture() -> Desk {
    let desk = Desk::new();
    let fixture = project("tests/data/store-format-1");
    std::fs::create_dir_all(desk.path(".trialgraph/files")).unwrap();
    for file in walkdir::WalkDir::new(&fixture).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
        std::fs::copy(file.path(), desk.path(".trialgraph").join(file.path().strip_prefix(&fixture).unwrap())).unwrap();
    }
    desk
}

#[test]
fn a_store_of_format_1_opens_whole() {
    let desk = copy_of_fixture();
    assert_eq!(contents(&desk).len(), 2);
    let column = |query| desk.ok(&["query", query, "--format", "csv"]).replace('\r', "");
    assert_eq!(column("SELECT ?arm { [] a usdm:StudyArm; usdm:name ?arm } ORDER BY ?arm"), "arm\nAUR10\nPBO\n");
    assert_eq!(column("SELECT ?colour { [] <https://example.org/acme/colour> ?colour }"), "colour\nblue\n");
    assert!(desk.ok(&["map", "odm:Method"]).contains("fhir:Library"));
    assert!(desk.ok(&["validate"]).contains("Conforms"));
}

#[test]
fn a_store_of_a_newer_format_is_refused_untouched() {
    let desk = copy_of_fixture();
    desk.write(
        ".trialgraph/manifest.json",
        desk.read(".trialgraph/manifest.json").replace("\"format\": 1", "\"format\": 2"),
    );
    let before = desk.snapshot(".trialgraph");
    for command in [&["load", DATASETS][..], &["list"], &["verify"], &["remove", "acme"], &["query", "arms"]] {
        desk.refuses(command, &["format 2"]);
    }
    assert_eq!(desk.snapshot(".trialgraph"), before);
}

/// With the feature `rocksdb`, the command reads the index, and the library's changes here do not touch it.
#[test]
fn queries_follow_changes_that_were_made_without_the_index() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, "--name", "a"]);
    assert_eq!(desk.path(".trialgraph/index").exists(), cfg!(feature = "rocksdb"));
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let put = |name: &str, file| {
        let study = trialgraph::Converter::new().with_name(name).convert_file(file).unwrap();
        store.load(&study, &trialgraph::LoadOptions::default().with_replace(true)).unwrap();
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
    assert!(ran.status == 0 && ran.out.contains("Placebo"), "{ran:?}");
    assert_eq!(ran.err.contains("without the index"), cfg!(feature = "rocksdb"));
}
