//! What a store keeps only to save time must change no answer.

use std::path::PathBuf;

use trialgraph::{Converter, LoadOptions, Query, Store, Validator, find_files};

use crate::support::{DATASETS, DEFINE, Desk, PROTOCOL, dataset, project, shared};

/// Asks for one in `step` of all the codes that the files have.
fn where_used_is_the_same_from_summaries(files: &[PathBuf], step: usize) {
    let (desk, options) = (
        Desk::new(),
        LoadOptions::default().with_validator(Validator::new().with_checks([])),
    );
    let store = Store::open_or_new(desk.path("store")).unwrap();
    let studies: Vec<_> = Converter::new()
        .convert_each(files, Ok)
        .map(Result::unwrap)
        .collect();
    studies
        .iter()
        .for_each(|study| _ = store.load(study, &options).unwrap());
    let whole = dataset(&Vec::from_iter(&studies));
    let codes = Query::parse(
        "SELECT DISTINCT ?code { [] usdm:code|odm:code|odm:codedValue ?code FILTER isLiteral(?code) } ORDER BY ?code",
    );
    let (codes, mut rows) = (whole.query(&codes.unwrap()).unwrap(), 0);
    let quoted = codes
        .rows()
        .iter()
        .flatten()
        .flatten()
        .map(|code| oxrdf::Literal::from(code.as_str()).to_string());
    for code in quoted.step_by(step).chain(["ncit:C25298".to_owned()]) {
        let query = Query::named("where-used")
            .unwrap()
            .with_parameter("code", &code)
            .unwrap();
        let (own, expected) = (
            store.query_index(&query).unwrap().unwrap(),
            whole.query(&query).unwrap(),
        );
        assert_eq!(own.rows(), expected.rows(), "{code}");
        rows += own.rows().len();
    }
    assert!(rows > 30);
}

#[test]
fn where_used_is_the_same_on_the_examples() {
    let files = [
        "examples/protocol.json",
        "examples/datasets.yaml",
        "tests/data/define.xml",
        "tests/data/edc.xml",
    ];
    where_used_is_the_same_from_summaries(&files.map(project), 2);
}

#[test]
#[ignore = "needs ../shared"]
fn where_used_is_the_same_on_the_corpus() {
    where_used_is_the_same_from_summaries(&find_files([shared("corpus")]).unwrap(), 11);
}

#[test]
fn a_damaged_or_missing_summary_costs_only_time() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, DATASETS]);
    let answers = || {
        [
            &["query", "where-used", "--param", "code=C25298"][..],
            &["map", "C25298"],
        ]
        .map(|command| desk.ok(command))
    };
    let (expected, summaries) = (answers(), desk.snapshot(".trialgraph/summaries"));
    let [(first, bytes), (second, _)] = &summaries[..] else {
        panic!("{summaries:?}")
    };
    let place = memchr::memmem::rfind(bytes, b"C25298").unwrap();
    std::fs::write(first, [&bytes[..place], b"X", &bytes[place + 1..]].concat()).unwrap();
    std::fs::write(second, bytes).unwrap();
    assert_eq!(answers(), expected);
    std::fs::remove_dir_all(desk.path(".trialgraph/summaries")).unwrap();
    assert_eq!(answers(), expected);
    desk.ok(&["load", PROTOCOL]);
    assert_eq!(desk.snapshot(".trialgraph/summaries").len(), 1);
    desk.ok(&["remove", "AUR-201-v"]);
    assert!(desk.snapshot(".trialgraph/summaries").is_empty());
}

#[test]
fn a_load_passes_over_only_what_it_would_store_again() {
    let desk = Desk::new();
    let protocol = std::fs::read_to_string(PROTOCOL).unwrap();
    // Reading this file gives a note, which tells that it was read.
    desk.write(
        "a.xml",
        std::fs::read(project("tests/data/casebook.xml")).unwrap(),
    );
    desk.write("b.json", &protocol);
    desk.write("c.xml", DEFINE);
    let load = |more: &[&str]| {
        let ran = desk.run(&[&["load", "a.xml", "b.json"], more].concat());
        let verbs =
            Vec::from_iter(ran.out.lines().filter_map(|line| line.split(' ').next())).join(" ");
        (verbs, ran.err.contains("note: a.xml"))
    };
    assert_eq!(load(&[]), ("Loaded Loaded".into(), true));
    assert_eq!(
        load(&["c.xml"]),
        ("Unchanged Unchanged Loaded".into(), false)
    );
    assert_eq!(
        load(&["--checks", "structure"]),
        ("Unchanged Unchanged".into(), true)
    );
    desk.write("b.json", protocol.replace("Week 4", "Week 5"));
    assert_eq!(
        load(&["--checks", "structure", "--replace"]),
        ("Unchanged Replaced".into(), false)
    );
    std::fs::remove_dir_all(desk.path(".trialgraph/files")).unwrap();
    assert_eq!(
        load(&["c.xml", "--checks", "structure"]),
        ("Replaced Replaced Replaced".into(), true)
    );
    desk.write("0.json", &protocol);
    let ran = desk.run(&[
        "load",
        "0.json",
        "b.json",
        "--checks",
        "structure",
        "--replace",
    ]);
    assert!(ran.status == 2, "{ran:?}");
    assert!(ran.err.contains("but other content"), "{ran:?}");
    assert_eq!(
        ran.out.contains("from b.json"),
        desk.ok(&["query", "schedule"]).contains("Week 5")
    );
}
