//! Labels, each object's document, the lean profile, and Turtle for people.

use oxigraph::io::RdfFormat;
use trialgraph::{Format, MappingMode, NamedQuery};

use crate::casebook::CASEBOOK;
use crate::queries::examples;
use crate::support::{DATASETS, Desk, PROTOCOL, convert_text, select, triples};

#[test]
fn each_node_with_a_name_has_one_label_and_each_object_its_document() {
    for study in examples().into_iter().chain([convert_text(CASEBOOK)]) {
        let named = "?node usdm:label|usdm:name|usdm:decode|usdm:text|odm:label|odm:name|odm:decode|odm:title|odm13:Name ?name FILTER (?name != '')";
        for faulty in [
            format!("{named} FILTER NOT EXISTS {{ ?node rdfs:label ?label }}"),
            "?node rdfs:label ?one, ?other FILTER (?one != ?other)".to_owned(),
            "?node a ?class FILTER (STRSTARTS(STR(?class), 'https://cdisc.org/') && NOT EXISTS { ?node dcterms:isPartOf/tg:model ?model })".to_owned(),
            "[] tg:concept ?node FILTER STRSTARTS(STR(?node), STR(ncit:)) FILTER NOT EXISTS { ?node rdfs:label ?label }".to_owned(),
        ] {
            assert_eq!(select(&study, &format!("SELECT ?node {{ {faulty} }}")), [""; 0], "{faulty}");
        }
    }
    let [protocol, _] = examples();
    let turtle = protocol.export(Format::Turtle, MappingMode::Links);
    assert!(turtle.contains("ncit:C25298 rdfs:label \"Systolic Blood Pressure\""));
    assert!(turtle.contains("usdm:StudyArm rdfs:label \"Study Arm\""));
    assert!(
        !protocol
            .export(Format::Turtle, MappingMode::None)
            .contains("rdfs:")
    );
}

#[test]
fn an_export_reads_back_without_what_was_added_but_with_a_users_own_label() {
    let desk = Desk::new();
    for format in ["turtle", "nquads"] {
        let both = desk.ok(&["convert", PROTOCOL, DATASETS, "--format", format]);
        desk.write("both", &both);
        let again = desk.ok(&["convert", "both", "--format", "nquads"]);
        let first = desk.ok(&["convert", PROTOCOL, DATASETS, "--format", "nquads"]);
        assert_eq!(
            triples(&again, RdfFormat::NQuads),
            triples(&first, RdfFormat::NQuads)
        );
        let bare = desk.ok(&["convert", "both", "--mappings", "none"]);
        assert!(
            [
                "rdfs:label",
                "isPartOf",
                "tg:Link",
                "tg:records",
                "ScheduleRow",
                "tg:caption"
            ]
            .iter()
            .all(|term| !bare.contains(term))
        );
    }
    let edited = desk
        .ok(&["convert", PROTOCOL])
        .replace("rdfs:label \"Week 4\"", "rdfs:label \"Month 1\"");
    assert_eq!(
        select(
            &convert_text(edited),
            "SELECT ?label { [] a usdm:Encounter; usdm:label 'Week 4'; rdfs:label ?label }"
        ),
        ["Month 1"]
    );
}

#[test]
fn lean_has_no_bookkeeping_and_cannot_go_back() {
    let desk = Desk::new();
    desk.write("casebook.xml", CASEBOOK);
    let files = [
        "convert",
        PROTOCOL,
        DATASETS,
        "casebook.xml",
        "--format",
        "nquads",
    ];
    let [full, lean] =
        ["full", "lean"].map(|profile| desk.ok(&[&files[..], &["--profile", profile]].concat()));
    let left_out = [
        ":entry> <https://example.org",
        ":inline> \"",
        ":bare> \"",
        ":classStated> \"",
        ":layout> \"",
    ];
    assert!(
        left_out
            .iter()
            .all(|text| full.contains(text) && !lean.contains(text))
    );
    let is_kept = |line: &&str| {
        !left_out.iter().any(|text| line.contains(text))
            && !line.split(' ').next().unwrap().contains('@')
    };
    let lines: std::collections::HashSet<_> = lean.lines().collect();
    assert_eq!(
        full.lines()
            .filter(is_kept)
            .find(|line| !lines.contains(line)),
        None
    );

    desk.write("lean.nq", &lean);
    desk.ok(&["validate", "lean.nq", "--fail-on", "warning"]);
    assert_eq!(
        desk.ok(&["query", "schedule", "lean.nq"]),
        desk.ok(&["query", "schedule", PROTOCOL])
    );
    desk.refuses(
        &["convert", PROTOCOL, "--profile", "lean", "--format", "json"],
        &["--profile lean has no effect"],
    );
    desk.ok(&["convert", PROTOCOL, "--profile", "lean", "-o", "one.ttl"]);
    desk.refuses(
        &["convert", "one.ttl", "--format", "json"],
        &["lean export", "cannot go back"],
    );
}

#[test]
fn a_lean_study_gives_the_rows_of_the_full_study_and_says_that_their_order_is_lost() {
    let desk = Desk::new();
    desk.write("define.xml", crate::support::DEFINE);
    let files = [PROTOCOL, DATASETS, "define.xml"];
    desk.ok(&[
        &["convert", "--profile", "lean", "-o", "lean.nq"],
        &files[..],
    ]
    .concat());
    let ordered = NamedQuery::ALL
        .iter()
        .filter(|query| query.text.contains("tg:entry"));
    assert_eq!(ordered.clone().count(), 11);
    for query in ordered {
        let full = desk.run(&[&["query", query.name], &files[..]].concat());
        let lean = desk.run(&["query", query.name, "lean.nq"]);
        assert_eq!(lean.out, full.out, "{}", query.name);
        assert!(lean.err.contains("may not be the source's"), "{lean:?}");
        assert!(!full.err.contains("lean"), "{full:?}");
    }
    let own = desk.ok(&[
        "query",
        "ASK { ?list tg:entry ?entry }",
        "lean.nq",
        "--format",
        "json",
    ]);
    assert!(own.contains("false"), "{own}");
}

#[test]
fn turtle_breaks_long_lists_and_has_its_bookkeeping_last() {
    let turtle = examples()[0].export(Format::Turtle, MappingMode::Links);
    let (content, bookkeeping) = turtle.split_once("\n# The order of lists").unwrap();
    assert!(!content.contains("tg:entry"));
    assert!(bookkeeping.contains("tg:entry"));
    assert!(!bookkeeping.contains("usdm:name \""));
    assert_eq!(
        turtle
            .lines()
            .find(|line| line.contains("> , <") && line.len() > 160),
        None
    );
}

#[test]
fn each_named_query_is_short_enough_to_learn_from() {
    assert_eq!(
        NamedQuery::ALL.iter().find(|query| query.text.len() > 3500),
        None
    );
    assert_eq!(
        NamedQuery::ALL.len(),
        std::fs::read_dir(crate::support::project("queries"))
            .unwrap()
            .count()
    );
}
