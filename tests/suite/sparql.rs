//! Parameters, limits and formats of users' own queries, here and through an endpoint.

use std::time::Duration;

use fastrand::Rng;
use trialgraph::{Dataset, Endpoint, ErrorKind, Query, Server, Studies};

use crate::support::{DATASETS, Desk, PROTOCOL, dataset, rows};

fn examples() -> (Dataset, Endpoint) {
    let here = dataset(&crate::queries::examples().each_ref());
    let listening = Server::new(&Studies::open([PROTOCOL, DATASETS]).unwrap())
        .unwrap()
        .with_port(0)
        .listen()
        .unwrap();
    (
        here,
        Endpoint::new(&format!("http://{}/sparql", listening.address())).unwrap(),
    )
}

fn number(random: &mut Rng, depth: u8) -> String {
    match random.u8(..if depth == 0 { 3 } else { 8 }) {
        0 => "$x".to_owned(),
        1 => "?n".to_owned(),
        2 => random.u8(1..5).to_string(),
        3 => format!("-({})", number(random, depth - 1)),
        _ => format!(
            "({} {} {})",
            number(random, depth - 1),
            random.choice(["+", "-", "*"]).unwrap(),
            number(random, depth - 1)
        ),
    }
}

fn pattern(random: &mut Rng, depth: u8) -> String {
    let inner = |random: &mut Rng| pattern(random, depth - 1);
    match if depth == 0 {
        random.u8(..3)
    } else {
        random.u8(3..11)
    } {
        0 => "?v a usdm:Encounter; tg:ordinal ?n .".to_owned(),
        1 => "?v tg:ordinal $x; usdm:type/usdm:code 'C25716' .".to_owned(),
        2 => "?arm a usdm:StudyArm .".to_owned(),
        3 => format!(
            "{} FILTER ({} > {})",
            inner(random),
            number(random, 2),
            number(random, 2)
        ),
        4 => format!("{} OPTIONAL {{ {} }}", inner(random), inner(random)),
        5 => format!("{{ {} }} UNION {{ {} }}", inner(random), inner(random)),
        6 => format!(
            "{} MINUS {{ ?other a usdm:Encounter }} FILTER ($x = 2)",
            inner(random)
        ),
        7 => format!(
            "{{ SELECT DISTINCT ?v ?n {{ {} }} ORDER BY ?v ?n LIMIT 4 }}",
            inner(random)
        ),
        8 => format!(
            "{{ SELECT ?v (COUNT(*) AS ?n) {{ {} }} GROUP BY ?v HAVING (COUNT(*) < $x + 1) }}",
            inner(random).replace("?n", "?m")
        ),
        9 => format!("{} FILTER NOT EXISTS {{ ?v tg:ordinal $x }}", inner(random)),
        _ => format!("{{ {} }} {{ {} }}", inner(random), inner(random)),
    }
}

#[test]
fn a_parameter_means_what_its_value_would_mean_written_in_its_place() {
    let (here, endpoint) = examples();
    let mut with_rows = 0;
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let text = format!(
            "SELECT ?v ?arm ({} + $x AS ?sum) {{ {} }} ORDER BY ?v ?arm ?sum",
            number(random, 3),
            pattern(random, 2)
        );
        let expected = here
            .query(&Query::parse(&text.replace("$x", "2")).unwrap())
            .unwrap();
        let query = Query::parse(&text)
            .unwrap()
            .with_parameter("x", "2")
            .unwrap();
        assert_eq!(
            here.query(&query).unwrap().rows(),
            expected.rows(),
            "{text}"
        );
        assert_eq!(
            endpoint.query(&query, &[]).unwrap().rows(),
            expected.rows(),
            "{text}"
        );
        with_rows += usize::from(!expected.rows().is_empty());
    }
    assert!(with_rows > 80);
}

#[test]
fn a_chosen_study_also_limits_from() {
    let (_, endpoint) = examples();
    let query = Query::parse(
        "SELECT ?arm FROM <https://example.org/study/AUR-201-v2-usdm-4> { ?arm a usdm:StudyArm }",
    )
    .unwrap();
    let count = |study: &str| {
        endpoint
            .query(&query, &[study.to_owned()])
            .unwrap()
            .rows()
            .len()
    };
    assert_eq!(
        (count("AUR-201-v2-usdm-4"), count("AUR-201-MDV.1-odm2")),
        (2, 0)
    );
}

#[test]
fn no_query_overflows_the_stack() {
    let (desk, many) = (Desk::new(), 50_000);
    let deep = format!("{}1{}", "(".repeat(many), ")".repeat(many));
    for query in [
        format!("ASK{{FILTER(1<{deep}&&2>1)}}"),
        format!("ASK{{FILTER(1<'>'&&{deep}&&'a'='a')}}"),
        format!("ASK{{FILTER(1<2#>\n&&{deep})}}"),
        format!("ASK{{FILTER(1<1{}&&2>1)}}", "+1".repeat(many)),
        format!("ASK{{?a usdm:a\\# {deep}}}"),
        format!("ASK{{?a ?b ({0}x' {deep} \\q {0})}}", "'".repeat(3)),
        format!("ASK{{?a ?b {}1}}", "1,".repeat(many)),
        format!("ASK{{?a ?b ({})}}", "1 ".repeat(many)),
        format!("ASK{{{}}}", "FILTER(?a)".repeat(many)),
        format!("SELECT (COUNT(*) AS ?n) {{}} HAVING {}", "(1)".repeat(many)),
        format!("ASK{{?a {}a ?b}}", "a/".repeat(many)),
    ] {
        desk.write("q.rq", &query);
        assert_eq!(
            desk.run(&["query", "q.rq", DATASETS]).status,
            2,
            "{}",
            &query[..40]
        );
    }
    desk.write(
        "q.rq",
        format!("ASK {{ FILTER (0{} = 1400) }}", "+1".repeat(1400)),
    );
    assert_eq!(desk.ok(&["query", "q.rq", DATASETS]), "true\n");
}

#[test]
fn what_the_grammar_allows_is_accepted() {
    let (here, _) = examples();
    let count = |text: &str| rows(&here, &Query::parse(text).unwrap()).len();
    let list: String = (0..2000)
        .map(|number| format!("(usdm:a-{number} <urn:a(b)> -1.5) "))
        .collect();
    assert_eq!(
        count(&format!("SELECT ?x {{ VALUES (?x ?y ?z) {{ {list} }} }}")),
        2000
    );
    assert_eq!(
        count("SELECT ?arm { ?arm a usdm:StudyArm FILTER (TRUE && !False && 'TRUE' != 'true') }"),
        2
    );
    assert_eq!(
        count("SELECT ?n { VALUES ?n { 1 2 3 } FILTER (?n<3&&?n>1) FILTER (?n<=2&&?n>=2) }"),
        1
    );
    assert_eq!(
        count("SELECT * { FILTER NOT EXISTS { ?a ?b (1 <urn:a> <http://example.org/a#b(c)>) } }"),
        1
    );
}

#[test]
fn a_timeout_stops_any_product() {
    let (here, _) = examples();
    let three = "?a ?b ?c . ?d ?e ?f . ?g ?h ?i";
    let doubled = (0..6).fold("'aaaaaaaaaa'".to_owned(), |text, _| {
        format!("REPLACE({text}, 'a', '{}')", "a".repeat(999))
    });
    for text in [
        format!("SELECT DISTINCT ?b {{ {three} }}"),
        format!("SELECT ?a {{ {three} }} OFFSET 1000000000000 LIMIT 1"),
        "SELECT DISTINCT ?b { ?a ?b ?c OPTIONAL { ?d ?e ?f } OPTIONAL { ?g ?h ?i } }".to_owned(),
        format!("ASK {{ ?x ?y ?z MINUS {{ {three} . ?x ?k ?l }} FILTER (?x = 1) }}"),
        format!("SELECT ({doubled} AS ?text) {{}}"),
    ] {
        let query = Query::parse(&text)
            .unwrap()
            .with_timeout(Duration::from_millis(100));
        assert_eq!(
            here.query(&query).unwrap_err().kind(),
            ErrorKind::Limit,
            "{text}"
        );
    }
}

#[test]
fn xml_results_are_well_formed_or_refused() {
    let desk = Desk::new();
    let xml = desk.ok(&[
        "query",
        r#"SELECT ("a\rb" AS ?x) {}"#,
        DATASETS,
        "--format",
        "xml",
    ]);
    assert!(
        roxmltree::Document::parse(&xml)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("a\rb"))
    );
    desk.refuses(
        &[
            "query",
            r#"SELECT ("a\u0001" AS ?x) {}"#,
            DATASETS,
            "--format",
            "xml",
        ],
        &["U+0001", "?x of row 1"],
    );
}

#[test]
fn turtle_may_start_with_any_subject() {
    for (text, triples) in [
        ("[] <urn:p> 1 .", 1),
        ("# note\n[ a <urn:C> ] .", 1),
        ("(1) <urn:p> 2 .", 3),
        ("<s> <p> <o> .", 1),
        ("<s>\n<p> '</s>' .", 1),
        ("{ <s> <p> 1 }", 1),
    ] {
        assert_eq!(
            crate::support::convert_text(text).triples().count(),
            triples,
            "{text}"
        );
    }
    assert_eq!(
        crate::support::convert_text("<ODM><Study><MetaDataVersion OID='V'/></Study></ODM>")
            .model_name(),
        "odm2"
    );
}
