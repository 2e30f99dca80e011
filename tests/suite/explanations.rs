//! Hints on empty answers and syntax errors, and inference.

use std::collections::BTreeSet;

use fastrand::Rng;
use regex::Regex;
use trialgraph::{Diagnostic, Query, Severity, Studies};

use crate::support::{Desk, project};

type Rows = Vec<Vec<Option<String>>>;

fn ask(query: &str) -> (Rows, Vec<Diagnostic>) {
    let studies = Studies::open([project("examples")]).unwrap();
    let answer = studies.query(&Query::parse(query).unwrap()).unwrap();
    let cells = |row: &Vec<_>| {
        row.iter()
            .map(|cell: &Option<trialgraph::Value>| Some(cell.as_ref()?.as_str().to_owned()))
            .collect()
    };
    let mut rows: Rows = answer.rows().iter().map(cells).collect();
    rows.sort();
    (rows, studies.take_diagnostics())
}

fn is_full(rows: &Rows) -> bool {
    !rows.is_empty()
        && (0..rows[0].len()).all(|column| rows.iter().any(|row| row[column].is_some()))
}

/// The query as a user would correct it after reading the hint.
fn corrected(query: &str, hints: &[Diagnostic]) -> Option<String> {
    let hint = hints.iter().find(|hint| hint.kind == "empty-answer")?;
    let [old, new] = &hint.names[..] else {
        return None;
    };
    let Some((line, column)) = hint.line.zip(hint.column) else {
        return Some(query.replace(old, new));
    };
    let start = query
        .split_inclusive('\n')
        .take(line - 1)
        .map(str::len)
        .sum::<usize>()
        + column
        - 1;
    assert!(query[start..].starts_with(old), "{hint}");
    Some(format!(
        "{}{new}{}",
        &query[..start],
        &query[start + old.len()..]
    ))
}

fn cookbook() -> Vec<String> {
    let manual = std::fs::read_to_string(project("docs/cookbook.md")).unwrap();
    let blocks = manual.split("```sparql\n").skip(1);
    blocks
        .map(|block| block.split("```").next().unwrap().to_owned())
        .collect()
}

fn misspelt(word: &str, random: &mut Rng) -> String {
    let start = word.find([':', '?']).unwrap() + 1;
    let (mut letters, at) = (
        Vec::from_iter(word.chars()),
        random.usize(start..word.len() - 1),
    );
    match random.u8(..3) {
        0 => letters.swap(at, at + 1),
        1 => drop(letters.remove(at)),
        _ => letters[at] = letters[at].to_ascii_uppercase(),
    }
    String::from_iter(letters)
}

/// For each kind of mistake, where a query can have it and how it is made.
#[allow(clippy::type_complexity)]
const MISTAKES: [(&str, fn(&str, &mut Rng) -> String); 7] = [
    (r"\b(usdm|odm|tg|rdfs):\w{3,}", misspelt),
    (r"\?\w{3,}", misspelt),
    (r"\b(usdm|odm):[a-z]\w+", |word, _| {
        word.strip_prefix("usdm").map_or_else(
            || word.replace("odm:", "usdm:"),
            |rest| format!("odm{rest}"),
        )
    }),
    (r"\w+:\w+/", |_, _| String::new()),
    (r"\w+Ids?\b", |word, _| {
        word.trim_end_matches(['I', 'd', 's']).to_owned()
    }),
    (r#""\w[^"]*""#, |text, random| {
        if random.bool() {
            text.to_lowercase()
        } else {
            format!("{text}@en")
        }
    }),
    (r"ncit:C\d+", |code, _| {
        format!("<http://purl.obolibrary.org/obo/NCIT_{}>", &code[5..])
    }),
];

#[test]
fn a_mistake_in_a_cookbook_query_gets_the_correction_that_undoes_it() {
    let (mut random, mut tried, mut missed) = (Rng::with_seed(26), 0, Vec::new());
    for query in cookbook() {
        let (original, hints) = ask(&query);
        assert_eq!(hints, [], "{query}");
        for (pattern, mistake) in MISTAKES {
            let mut places = Vec::from_iter(Regex::new(pattern).unwrap().find_iter(&query));
            random.shuffle(&mut places);
            for place in places.into_iter().take(2) {
                let wrong = [
                    &query[..place.start()],
                    &mistake(place.as_str(), &mut random),
                    &query[place.end()..],
                ]
                .concat();
                if Query::parse(&wrong).is_err() {
                    continue;
                }
                let (rows, hints) = ask(&wrong);
                if is_full(&rows) {
                    assert!(
                        hints.iter().all(|hint| hint.severity != Severity::Hint),
                        "{wrong}"
                    );
                    continue;
                }
                tried += 1;
                if corrected(&wrong, &hints).is_none_or(|query| ask(&query).0 != original) {
                    missed.push(format!(
                        "{wrong}{:?}",
                        Vec::from_iter(hints.iter().map(|hint| &hint.message))
                    ));
                }
            }
        }
    }
    eprintln!("{} of {tried} were missed: {missed:#?}", missed.len());
    assert!(tried > 40, "{tried}");
    assert!(missed.len() * 20 <= tried);
}

#[test]
fn each_kind_of_mistake_is_named_with_its_correction() {
    let criteria = "SELECT ?x { [] a usdm:EligibilityCriterion; usdm:text ?x }";
    for (query, cause, new) in [
        (
            "SELECT ?x { [] tg:plaintext ?x }",
            "after `[] tg:plaintext ?x`",
            "tg:plainText",
        ),
        (
            "SELECT ?lable { [] usdm:label ?label }",
            "stands only once",
            "?lable",
        ),
        (
            "SELECT ?x { [] a usdm:ScheduledActivityInstance; usdm:encounter ?x }",
            "no such property",
            "usdm:encounterId",
        ),
        (
            "SELECT ?x { ?i usdm:name ?x . ?i a odm:Item }",
            "the subject is odm:Item",
            "odm:name",
        ),
        (
            "SELECT * { ?i a odm:Item OPTIONAL { ?i usdm:name ?x } }",
            "?x has no value in any row",
            "odm:name",
        ),
        (
            criteria,
            "the subject is usdm:EligibilityCriterion",
            "usdm:criterionItemId/usdm:text",
        ),
        (
            "SELECT ?x { [] a usdm:Encounter; usdm:activityIds ?x }",
            "no such property",
            "^usdm:encounterId/usdm:activityIds",
        ),
        (
            "SELECT ?x { ?x a usdm:Timing; usdm:value ?v FILTER (?v > 28) }",
            "FILTER",
            "tg:days",
        ),
        (
            "SELECT ?x { ?x a usdm:Timing; usdm:type 'Before' }",
            "after `?x usdm:type",
            "usdm:type/usdm:decode",
        ),
        (
            "SELECT (MIN(?n) AS ?x) { ?i a odm:Item OPTIONAL { ?i usdm:name ?n } }",
            "no such property",
            "odm:name",
        ),
        (
            "SELECT ?x { ?x a odm:GovernedElement }",
            "only its subclasses",
            "a/rdfs:subClassOf*",
        ),
        (
            "SELECT ?x { ?x usdm:label 'week 4' }",
            "the values are",
            "\"Week 4\"",
        ),
        (
            "SELECT ?x { ?x odm:length ?n FILTER (?n > '1') }",
            "FILTER",
            "1",
        ),
        (
            "SELECT ?x { ?x usdm:label ?l FILTER CONTAINS(?l, 'placebo d') }",
            "FILTER",
            "\"Placebo d\"",
        ),
        (
            "SELECT ?x { ?x a usdm:Timing; usdm:value 'P28D' }",
            "the values are",
            "\"P4W\"",
        ),
        (
            "SELECT ?x { ?x tg:concept <http://purl.obolibrary.org/obo/NCIT_C25298> }",
            "another IRI",
            "ncit:C25298",
        ),
        (
            "PREFIX rdfs: <http://www.w3.org/rdfs#> SELECT ?x { ?x rdfs:label [] }",
            "another IRI",
            "<http://www.w3.org/2000/01/rdf-schema#>",
        ),
        (
            "SELECT (GROUP_CONCAT(?length) AS ?all) { ?item odm:length ?length }",
            "needs a text",
            "STR(?length)",
        ),
        (
            "SELECT (GROUP_CONCAT(?b) AS ?all) { ?v a usdm:Encounter OPTIONAL { ?v usdm:previousId/usdm:name ?b } }",
            "needs a text",
            "COALESCE(STR(?b), \"\")",
        ),
    ] {
        let hints = ask(query).1;
        let hint = hints
            .iter()
            .find(|hint| hint.kind == "empty-answer")
            .unwrap();
        assert!(hint.message.contains(cause), "{query}: {hint}");
        assert_eq!(
            hint.names.last().map(String::as_str),
            Some(new),
            "{query}: {hint}"
        );
        assert!(
            is_full(&ask(&corrected(query, &hints).unwrap()).0),
            "{query}"
        );
    }
}

#[test]
fn durations_are_compared_by_their_days() {
    let hints =
        ask("SELECT ?x { ?x a usdm:Timing; usdm:value ?v FILTER (?v > 'P2W'^^xsd:duration) }").1;
    assert_eq!(
        hints[0].names,
        ["usdm:value", "tg:days", "'P2W'^^xsd:duration", "14"],
        "{hints:?}"
    );
}

#[test]
fn a_misspelt_term_that_keeps_every_row_gets_a_warning() {
    let (rows, said) =
        ask("SELECT ?x { ?x a usdm:StudyArm FILTER NOT EXISTS { ?x tg:plaintext [] } }");
    assert_eq!(rows.len(), 2);
    assert_eq!(said[0].severity, Severity::Warning);
    assert!(
        said[0].message.ends_with("did you mean tg:plainText?"),
        "{said:?}"
    );
}

#[test]
fn a_hint_changes_neither_the_rows_nor_the_status() {
    let examples = project("examples");
    let ran = Desk::new().run(&[
        "query",
        "SELECT ?x { ?x a odm:GovernedElement }",
        examples.to_str().unwrap(),
        "--format",
        "csv",
    ]);
    assert_eq!((ran.status, ran.out.trim()), (0, "x"));
    assert!(
        ran.err.contains("hint: the query works with --infer"),
        "{}",
        ran.err
    );
}

#[test]
fn a_syntax_error_is_marked_and_its_cause_is_named() {
    let lines = |query| Query::parse(query).unwrap_err().diagnostic().lines();
    assert_eq!(
        lines("SELECT * {\n ?x a usdm:Encounter\n ?x usdm:name ?n }")[1..],
        [
            "  |  ?x usdm:name ?n }",
            "  |  ^",
            "hint: a dot is missing before ?x"
        ]
    );
    assert_eq!(
        lines("SELECT * { ?x a usdm:Encounter usdm:name ?n }")[3],
        "hint: a semicolon is missing before usdm:name"
    );
    assert_eq!(
        lines("SELECT * { ?x ?y ?z")[3],
        "hint: a closing brace is missing at the end"
    );
    let grouped = lines("SELECT ?x ?y (COUNT(*) AS ?n) { ?x ?y ?z } GROUP BY ?x");
    assert_eq!(grouped[2], "  |           ^");
    assert!(grouped[3].contains("add ?y to GROUP BY"), "{grouped:?}");
}

#[test]
fn inference_gives_the_classes_of_the_ontology_and_of_the_exported_types() {
    let (desk, examples) = (Desk::new(), project("examples"));
    let run = |words: &[&str]| {
        let ran = desk.run(&[words, &[examples.to_str().unwrap()]].concat());
        assert_eq!(ran.status, 0, "{}", ran.err);
        ran.out
    };
    let typed = |path: &str, flags: &[&str]| {
        let query =
            format!("CONSTRUCT {{ ?x a ?class }} {{ ?x dcterms:isPartOf []; {path} ?class }}");
        BTreeSet::from_iter(
            run(&[&["query", &query, "--format", "ntriples"], flags].concat())
                .lines()
                .map(str::to_owned),
        )
    };
    let (inferred, inherited) = (typed("a", &["--infer"]), typed("a/rdfs:subClassOf*", &[]));
    let nodes = BTreeSet::from_iter(inherited.iter().map(|line| line.split(' ').next().unwrap()));
    let export = run(&["convert", "--mappings", "types", "--format", "ntriples"]);
    let is_type = |line: &&str| {
        line.contains("-ns#type> ") && nodes.contains(line.split(' ').next().unwrap())
    };
    let expected = BTreeSet::from_iter(
        export
            .lines()
            .filter(is_type)
            .map(str::to_owned)
            .chain(inherited.iter().cloned()),
    );
    assert!(expected.len() > inherited.len());
    assert_eq!(inferred, expected);
}
