//! A store's columns only save time: whole, missing or damaged, they give the answers of Oxigraph's own store.

use fastrand::Rng;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use trialgraph::{Query, Store, Studies};

use crate::support::{DATASETS, DEFINE, Desk, PROTOCOL, PROTOCOL_NAME, cases, project};

const COLUMNS: &str = ".trialgraph/columns";

fn damage(desk: &Desk, random: &mut Rng) {
    let files = desk.snapshot(COLUMNS);
    let (path, bytes) = &files[random.usize(..files.len())];
    let (mut bytes, place) = (bytes.clone(), random.usize(..bytes.len()));
    match random.u8(..4) {
        0 => return std::fs::remove_file(path).unwrap(),
        1 => bytes.truncate(place.max(1)),
        2 => bytes.clone_from(&files[random.usize(..files.len())].1),
        _ => bytes
            .iter_mut()
            .skip(place % 300)
            .step_by(300)
            .for_each(|byte| *byte ^= 1),
    }
    std::fs::write(path, bytes).unwrap();
}

/// Patterns around a triple of the data, so that most queries have rows.
fn random_query(triples: &[[String; 3]], random: &mut Rng) -> String {
    let [subject, property, object] = &triples[random.usize(..triples.len())];
    let near = Vec::from_iter(
        triples
            .iter()
            .filter(|[other, ..]| other == subject || other == object),
    );
    let [_, other, value] = near[random.usize(..near.len())];
    let body = match random.u8(..9) {
        0 => format!("?a {property} {object}"),
        1 => format!("{subject} ?a ?b"),
        2 => format!("?a ?b {object}"),
        3 => format!("?a {property} {object} OPTIONAL {{ ?a {other} ?b }}"),
        4 => format!("?a {property} ?b FILTER NOT EXISTS {{ ?a {other} {value} }}"),
        5 => format!("{{ ?a {property} {object} }} UNION {{ ?b {other} {value} }}"),
        6 => format!("?a {property} {object}. ?a ({other}|^{other}) ?b"),
        7 => format!("GRAPH ?b {{ ?a {property} {object} }}"),
        _ => format!("?a {property} {object}; {other}* ?b"),
    };
    format!("SELECT DISTINCT ?a ?b {{ {body} }}")
}

#[test]
fn any_query_has_the_same_rows_from_columns_in_any_state_as_from_oxigraphs_store() {
    let (desk, mut random) = (Desk::new(), Rng::with_seed(1));
    // RDF from outside names a node of another study, and spells one number in two ways.
    desk.write("A.ttl", format!(
        "<https://example.org/study/{PROTOCOL_NAME}/StudyArm/StudyArm_1> <urn:weight> 01, 1, 'a'@en; a <urn:Class>."
    ));
    // The definition needs another name than that of the example.
    desk.write("define.xml", DEFINE.replace("MDV.1", "MDV.2"));
    let files = [
        PROTOCOL.into(),
        DATASETS.into(),
        desk.path("define.xml"),
        project("tests/data/edc.xml"),
        desk.path("A.ttl"),
    ];
    for file in &files {
        desk.ok(&["load", file.to_str().unwrap(), "--checks", "none"]);
    }
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let oxigraph = oxigraph::store::Store::new().unwrap();
    let all = Studies::open(files).unwrap().query(
        &Query::parse("SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g ?s ?p ?o").unwrap(),
    );
    let mut table = Vec::new();
    all.unwrap()
        .write(trialgraph::AnswerFormat::Tsv, &mut table)
        .unwrap();
    let rows = Vec::from_iter(
        std::str::from_utf8(&table)
            .unwrap()
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split('\t'))),
    );
    let trig = String::from_iter(
        rows.iter()
            .map(|row| format!("{} {{ {} }}\n", row[3], row[..3].join(" "))),
    );
    oxigraph
        .load_from_slice(oxigraph::io::RdfFormat::TriG, &trig)
        .unwrap();
    let triples = |graph: &str| {
        Vec::from_iter(
            rows.iter()
                .filter(|row| row[3] == graph)
                .map(|row| [0, 1, 2].map(|place| row[place].to_owned())),
        )
    };
    let graphs = Vec::from_iter(
        std::collections::BTreeSet::from_iter(rows.iter().map(|row| row[3]))
            .into_iter()
            .map(triples),
    );
    let mut found = 0;
    for _ in 0..cases(70) {
        let text = random_query(&graphs[random.usize(..graphs.len())], &mut random);
        let mut peer = SparqlEvaluator::new().parse_query(&text).unwrap();
        peer.dataset_mut().set_default_graph_as_union();
        let QueryResults::Solutions(solutions) = peer.on_store(&oxigraph).execute().unwrap() else {
            unreachable!()
        };
        let text_of = |term: &oxrdf::Term| match term {
            oxrdf::Term::Literal(literal) => literal.value().to_owned(),
            other => other.to_string().trim_matches(['<', '>']).to_owned(),
        };
        let mut expected = Vec::from_iter(solutions.map(|row| {
            Vec::from_iter(
                row.unwrap()
                    .values()
                    .iter()
                    .map(|term| term.as_ref().map(text_of)),
            )
        }));
        expected.sort();
        for _ in 0..2 {
            let answer = Studies::stored(&store)
                .unwrap()
                .query(&Query::parse(&text).unwrap())
                .unwrap();
            let mut ours = Vec::from_iter(answer.rows().iter().map(|row| {
                Vec::from_iter(
                    row.iter()
                        .map(|value| value.as_ref().map(|value| value.as_str().to_owned())),
                )
            }));
            ours.sort();
            assert_eq!(ours, expected, "{text}");
            damage(&desk, &mut random);
        }
        found += usize::from(!expected.is_empty());
    }
    assert!(found > 50, "{found}");
}

#[test]
fn columns_follow_each_change_to_the_store() {
    let desk = Desk::new();
    let is_true = |pattern: &str| {
        desk.ok(&["query", &format!("ASK {{ {pattern} }}")])
            .contains("true")
    };
    let has = |text: &str| {
        desk.snapshot(COLUMNS)
            .iter()
            .any(|(_, bytes)| memchr::memmem::find(bytes, text.as_bytes()).is_some())
    };
    desk.ok(&["load", PROTOCOL]);
    assert!(!is_true("[] tg:implements []"));
    desk.ok(&["load", DATASETS]);
    // The second answer is from the links that the first has kept.
    assert!(
        is_true("[] tg:implements []")
            && desk.path(COLUMNS).join("links").exists()
            && is_true("[] tg:implements []")
    );

    let used = ["query", "where-used", "--param", "code=C25298"];
    let paired = [&used[..], &["--pair", "AUR-201-v=AUR-201-MDV"]].concat();
    assert_eq!(desk.ok(&paired), desk.ok(&used));

    desk.write("ours.tsv", "subject_id\tpredicate_id\tobject_id\nusdm:StudyArm/label\tskos:exactMatch\tdcterms:title\n");
    assert!(!is_true("[] dcterms:title 'Placebo'"));
    desk.ok(&["load", PROTOCOL, "--mapping-set", "ours.tsv"]);
    assert!(is_true("[] dcterms:title 'Placebo'"));
    desk.ok(&["remove", "ours.tsv"]);
    assert!(!is_true("[] dcterms:title 'Placebo'"));

    assert!(is_true("[] tg:implements []") && has("MDV.1"));
    desk.ok(&["remove", "AUR-201-MDV"]);
    assert!(!has("MDV.1") && !is_true("[] tg:implements []"));
}

/// A store keeps the links of the studies that are paired by name, which must not stand in for those of all pairs.
#[test]
fn all_studies_are_paired_when_the_store_has_its_links_ready() {
    let desk = Desk::new();
    let datasets = std::fs::read_to_string(DATASETS).unwrap();
    desk.write("other.yaml", datasets.replace("AUR-201", "OTHER"));
    desk.ok(&["load", PROTOCOL, "other.yaml"]);
    let store = Store::open(desk.path(".trialgraph")).unwrap();
    let by_name = Query::named("trace")
        .unwrap()
        .with_parameter("concept", "Sex")
        .unwrap();
    let all = by_name.clone().with_parameter("pair", "all").unwrap();
    let stored = || Studies::stored(&store).unwrap();
    for studies in [stored(), stored().kept_in_memory().unwrap()] {
        assert!(studies.query(&by_name).unwrap().rows().is_empty());
        let answer = studies.query(&all).unwrap();
        let column = answer
            .columns()
            .iter()
            .position(|name| *name == "variable")
            .unwrap();
        let variables = answer
            .rows()
            .iter()
            .map(|row| row[column].as_ref().unwrap().as_str());
        assert_eq!(Vec::from_iter(variables), ["SEX"]);
    }
}
