//! Small jobs whose plainest form must give the right result, or say why there is none.

use calamine::{Data, Reader};
use trialgraph::NamedQuery;

use crate::support::{DATASETS, Desk, PROTOCOL, project, protocol_with};

const DAYS: &str = "<urn:a> a <urn:V>; <urn:day> 8; <urn:code> '3' . <urn:b> a <urn:V>; <urn:day> 15; <urn:code> 3 . <urn:c> a <urn:V>; <urn:code> 'Week 2' .";

fn rows(desk: &Desk, arguments: &[&str]) -> Vec<String> {
    let mut rows = Vec::from_iter(
        desk.ok(&[&["query", "--format", "csv"], arguments].concat())
            .lines()
            .skip(1)
            .map(str::to_owned),
    );
    rows.sort();
    rows
}

#[test]
fn xml_is_the_studys_own_xml_or_a_refusal() {
    let (desk, hints) = (crate::released::desk(), ["--as define", "--format rdfxml"]);
    desk.ok(&["convert", "casebook.xml", "-o", "o.xml"]);
    assert_eq!(desk.read("o.xml"), crate::released::casebook(&desk));
    for start in [
        "spec.xlsx",
        "protocol.json",
        "casebook.xml --profile lean",
        "casebook.xml o.xml",
        "protocol.json --as fhir",
    ] {
        for end in [["-o", "new.xml"], ["--format", "xml"]] {
            desk.refuses(
                &Vec::from_iter(["convert"].into_iter().chain(start.split(' ')).chain(end)),
                &hints,
            );
        }
    }
}

#[test]
fn a_folder_has_no_study_that_is_passed_over_in_silence() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("in")).unwrap();
    for (from, to) in [
        ("spec.xlsx", "macros.xlsm"),
        ("baseline.xlsx", "report.xlsx"),
        ("casebook.xml", "casebook.odm"),
        ("protocol.json", ".draft.json"),
        ("spec.xlsx", "~$macros.xlsm"),
    ] {
        std::fs::copy(
            project("tests/data/release-3").join(from),
            desk.path("in").join(to),
        )
        .unwrap();
    }
    desk.write("in/README.md", "# Studies\n");
    let ran = desk.run(&["query", "datasets", "in"]);
    assert!(ran.out.contains("Demographics"), "{ran:?}");
    let named = ran
        .err
        .lines()
        .filter(|line| line.contains("passed over"))
        .map(|line| {
            line.split(['/', '\\'])
                .nth(1)
                .unwrap()
                .split(':')
                .next()
                .unwrap()
        });
    assert_eq!(
        Vec::from_iter(named),
        [".draft.json", "casebook.odm", "report.xlsx"]
    );
}

#[test]
fn a_text_is_never_changed_in_tsv_or_in_a_dataset() {
    let desk = Desk::new();
    desk.write("terms.txt", "--ORRES\n");
    assert!(
        desk.ok(&["map", "--file", "terms.txt", "--format", "tsv"])
            .contains("\n--ORRES\t")
    );
    assert!(
        desk.ok(&["map", "--file", "terms.txt", "--format", "csv"])
            .contains("\n'--ORRES,")
    );
    desk.write(
        "p.json",
        protocol_with(|version| {
            version["eligibilityCriterionItems"][0]["text"] = "-2 or lower".into()
        })
        .to_string(),
    );
    desk.refuses(
        &["convert", "p.json", "--as", "sdtm", "-o", "o"],
        &["TI.IETEST", "-2 or lower", "--format json"],
    );
    assert!(!desk.path("o").exists());
    desk.ok(&[
        "convert", "p.json", "--as", "sdtm", "-o", "o", "--format", "json",
    ]);
    assert!(desk.read("o/ti.json").contains("\"-2 or lower\""));
}

#[test]
fn a_number_that_excel_would_round_is_text() {
    let desk = Desk::new();
    desk.ok(&[
        "query",
        "SELECT ?a { VALUES ?a { 1234567890123456 0.1234567890123456 0.000123456789012345 } }",
        DATASETS,
        "-o",
        "o.xlsx",
    ]);
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(desk.path("o.xlsx")).unwrap();
    let cells = Vec::from_iter(
        book.worksheet_range("Rows")
            .unwrap()
            .rows()
            .skip(1)
            .map(|row| row[0].clone()),
    );
    assert_eq!(
        cells,
        [
            Data::from("1234567890123456"),
            "0.1234567890123456".into(),
            0.000123456789012345.into()
        ]
    );
}

#[test]
fn a_decode_is_no_label_of_ncis_concept_and_a_guessed_class_is_named() {
    let desk = Desk::new();
    desk.write("code.json", r#"{"id": "K", "code": "C999991", "codeSystem": "http://www.cdisc.org", "codeSystemVersion": "1", "decode": "Banana", "instanceType": "Code"}"#);
    assert_eq!(
        rows(
            &desk,
            &[
                "SELECT ?label { [] tg:concept ?concept OPTIONAL { ?concept rdfs:label ?label } }",
                "code.json",
                "--class",
                "Code"
            ]
        ),
        [""]
    );
    assert!(
        !desk
            .ok(&["convert", "code.json", "--class", "Code"])
            .contains("ncit:C999991 rdfs:label")
    );
    desk.write(
        "owner.yaml",
        "OID: P\nname: result\nowner: {OID: T, name: Team Blue}\n",
    );
    let ran = desk.run(&[
        "convert",
        "owner.yaml",
        "--class",
        "ConceptProperty",
        "--profile",
        "lean",
    ]);
    assert!(
        ran.out.contains("Team Blue")
            && ran
                .err
                .contains("owner.yaml:3: the object may be User or Organization"),
        "{ran:?}"
    );
}

#[test]
fn a_parameter_matches_the_value_as_it_is_typed() {
    let desk = Desk::new();
    desk.write("days.ttl", DAYS);
    for pattern in [
        "?s <urn:code> ?v",
        "?s <urn:code> ?code FILTER (?code = ?v)",
        "VALUES ?v { UNDEF } ?s <urn:code>+ ?v",
        "?s <urn:code> ?code FILTER (?code IN (?v, 77))",
        "?s <urn:code> ?code FILTER (?code >= ?v && ?code <= ?v)",
    ] {
        let query = format!("SELECT ?s {{ {pattern} }}");
        assert_eq!(
            rows(&desk, &[&query, "days.ttl", "--param", "v=3"]),
            ["urn:a", "urn:b"],
            "{pattern}"
        );
        assert_eq!(
            rows(&desk, &[&query, "days.ttl", "--param", "v=\"3\""]),
            ["urn:a"],
            "{pattern}"
        );
    }
    assert_eq!(
        rows(
            &desk,
            &[
                "SELECT ?s { ?s <urn:day> ?day FILTER (?day > ?v) }",
                "days.ttl",
                "--param",
                "v=9"
            ]
        ),
        ["urn:b"]
    );
    for (filter, value, expected) in [
        ("?day > ?v", "v=8.50", &["urn:b"][..]),
        ("?day * ?v = 4", "v=0.5", &["urn:a"]),
        ("?code NOT IN (?v)", "v=3", &["urn:c"]),
        ("CONTAINS(?code, ?v)", "v=2", &["urn:c"]),
    ] {
        let query = format!(
            "SELECT ?s {{ ?s <urn:code> ?code OPTIONAL {{ ?s <urn:day> ?day }} FILTER ({filter}) }}"
        );
        assert_eq!(
            rows(&desk, &[&query, "days.ttl", "--param", value]),
            expected,
            "{filter}"
        );
    }
    desk.refuses(
        &[
            "query",
            "variables",
            DATASETS,
            "--param",
            "dataset=VS",
            "--param",
            "dataset=DM",
        ],
        &["dataset twice"],
    );
}

/// SPARQL 1.1, section 17.4.2.9.
#[test]
fn bnode_of_a_text_is_the_same_only_within_a_solution() {
    let query = "SELECT (COUNT(DISTINCT ?b) AS ?nodes) (MIN(?same) AS ?always) { VALUES ?x { 'a' 'a' 'Day 1' } BIND (BNODE(?x) AS ?b) BIND (?b = BNODE(?x) AS ?same) }";
    assert_eq!(rows(&Desk::new(), &[query, DATASETS]), ["3,true"]);
}

#[test]
fn inference_says_when_it_rests_on_a_model_labelled_set() {
    let err = |class: &str| {
        Desk::new()
            .run(&[
                "query",
                &format!("SELECT ?x {{ ?x a {class} }}"),
                PROTOCOL,
                DATASETS,
                "--infer",
            ])
            .err
    };
    assert!(err("prov:Plan").contains("model-labelled"));
    assert_eq!(err("odm:GovernedElement"), "");
}

#[test]
fn no_hint_leads_to_another_answer() {
    let desk = Desk::new();
    desk.write("days.ttl", DAYS);
    for query in [
        "SELECT (MAX(?d) AS ?last) { ?v a <urn:V> OPTIONAL { ?v <urn:day> ?d } }",
        "SELECT ?v { ?v <urn:code> 'Week 4' }",
        "SELECT ?v { ?v <urn:day> ?day FILTER (?day = 16) }",
    ] {
        let ran = desk.run(&["query", query, "days.ttl"]);
        assert!(!ran.err.contains("it works with"), "{ran:?}");
    }
}

#[test]
fn a_copy_of_a_named_query_that_has_rows_gets_no_hint() {
    let desk = Desk::new();
    desk.ok(&[
        "load",
        PROTOCOL,
        DATASETS,
        project("tests/data/casebook.xml").to_str().unwrap(),
    ]);
    for named in NamedQuery::ALL {
        let ran = desk.run(&[
            "query",
            &format!("# Mine\n{}", named.text),
            "--format",
            "tsv",
        ]);
        assert!(
            ran.err.is_empty() || ran.out.lines().count() == 1,
            "{}: {}",
            named.name,
            ran.err
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_answer_too_large_for_memory_is_an_error() {
    for end in ["", "ORDER BY ?c"] {
        let script = format!(
            "ulimit -v 2000000; exec \"$0\" query 'SELECT * {{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }} {end}' \"$1\" --format csv"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_trialgraph"), DATASETS])
            .env("RAYON_NUM_THREADS", "2")
            .output()
            .unwrap();
        let err = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && err.contains("more memory than is left"),
            "{err}"
        );
    }
}
