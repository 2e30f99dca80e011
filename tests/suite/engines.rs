//! Where Oxigraph's engine alone would give wrong rows. `tests/peers` has the seeded tests of these.

use crate::support::{DATASETS, Desk, PROTOCOL};

const GRAPHS: &str =
    "<urn:x:g> { <urn:x:a> <urn:x:p> 1, 2, 'aa' } <urn:x:h> { <urn:x:a> <urn:x:p> 2 }";
const SHAPE: &str = "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix tg: <urn:trialgraph:> .
    @prefix odm: <https://cdisc.org/odm2/> . @prefix usdm: <https://cdisc.org/usdm/> . <urn:x:S> ";

fn rows(desk: &Desk, query: &str, files: &[&str]) -> String {
    let answer = desk.ok(&[&["query", query, "--format", "csv"], files].concat());
    let mut rows: Vec<_> = answer.lines().skip(1).collect();
    rows.sort_unstable();
    rows.join(" ").replace("urn:x:", "")
}

/// The expected rows follow SPARQL 1.1, section 18.
#[test]
fn a_graph_pattern_is_answered_graph_by_graph() {
    let desk = Desk::new();
    desk.write("d.trig", GRAPHS);
    desk.ok(&["load", "d.trig", "--checks", "none"]);
    for (pattern, expected) in [
        (
            "GRAPH ?g { SELECT (COUNT(*) AS ?x) { ?s <urn:x:p> ?o } }",
            "g,3 h,1",
        ),
        (
            "GRAPH ?g { ?s <urn:x:p> ?x MINUS { ?a <urn:x:p> ?b } }",
            "g,1 g,2 g,aa h,2",
        ),
        ("GRAPH ?g { VALUES ?x { 7 } }", "g,7 h,7"),
        ("GRAPH ?g { GRAPH ?x { ?s <urn:x:p> 1 } }", "g,g h,g"),
        (
            "GRAPH ?g { ?s <urn:x:p> ?x FILTER REGEX(?x, '(a)\\\\1') }",
            "g,aa",
        ),
        ("GRAPH ?g { <urn:x:none> <urn:x:p>* ?x }", "g,none h,none"),
        ("?g <urn:x:p>|<urn:x:p> ?x FILTER (?x = 1)", "a,1 a,1"),
    ] {
        let query = format!("SELECT ?g ?x {{ {pattern} FILTER STRSTARTS(STR(?g), 'urn:x:') }}");
        assert_eq!(rows(&desk, &query, &["d.trig"]), expected, "{pattern}");
        assert_eq!(rows(&desk, &query, &[]), expected, "{pattern}");
    }
    assert_eq!(
        rows(&desk, "SELECT ?x { ?s <urn:x:p> ?x }", &["d.trig"]),
        "1 2 aa"
    );
    assert_eq!(
        rows(
            &desk,
            "SELECT (1 AS ?x) { GRAPH tg:links {} }",
            &[PROTOCOL, DATASETS]
        ),
        "1"
    );
    desk.refuses(
        &["query", "ASK { ?s ?p ?o FILTER REGEX(?o, '(') }"],
        &["is not a regular expression"],
    );
}

#[test]
fn no_property_has_two_kinds_in_two_releases() {
    let desk = Desk::new();
    for model in ["usdm-3", "usdm-4", "odm2"] {
        desk.ok(&["ontology", model, "-o", &format!("{model}.ttl")]);
    }
    let query = "SELECT ?p { ?p a ?one, ?other FILTER (STR(?one) < STR(?other) && STRENDS(STR(?one), 'Property')) }";
    assert_eq!(rows(&desk, query, &["."]), "");
    assert_ne!(
        rows(&desk, "SELECT ?p { ?p a owl:ObjectProperty }", &["."]),
        ""
    );
}

#[test]
fn a_constraint_sees_a_literal_as_it_is_written() {
    let desk = Desk::new();
    desk.write(
        "d.ttl",
        "<urn:x:a> <urn:x:p> 1.50, 0.5; <urn:x:q> 'aa', 'a_b' .",
    );
    for (pattern, status) in [
        (
            "{ SELECT $this (MAX(?v) AS ?m) { $this <urn:x:p> ?v } GROUP BY $this } $this <urn:x:p> ?m",
            1,
        ),
        (
            "$this <urn:x:p> ?v FILTER (STR(?v) = '1.50' && ?v = 1.5 && ?v + 1 > 2)",
            1,
        ),
        ("$this <urn:x:p> ?v FILTER (STR(?v) = '1.5')", 0),
        ("$this <urn:x:q> ?v FILTER REGEX(?v, '(a)\\\\\\\\1')", 1),
        ("$this <urn:x:q> ?v FILTER REGEX(?v, '^\\\\\\\\w{3}$')", 0),
    ] {
        desk.write("s.ttl", format!("{SHAPE} sh:targetNode <urn:x:a>; sh:sparql [ sh:select \"SELECT $this {{ {pattern} }}\" ] ."));
        let ran = desk.run(&["validate", "d.ttl", "--checks", "none", "--shapes", "s.ttl"]);
        assert_eq!(ran.status, status, "{pattern}: {ran:?}");
    }
}

#[test]
fn shapes_see_the_links_among_the_studies_that_are_together() {
    let desk = Desk::new();
    let findings = |shape: &str, command: &[&str]| {
        desk.write("s.ttl", format!("{SHAPE} {shape} ."));
        let ran = desk.run(
            &[
                command,
                &["--checks", "none", "--shapes", "s.ttl", "--format", "csv"],
            ]
            .concat(),
        );
        assert!(ran.status < 2, "{ran:?}");
        ran.out.lines().count() - 1
    };
    // The example's two occurrences are at visits of the protocol.
    let at_visit = "sh:targetClass odm:NominalOccurrence; sh:property [ sh:path tg:occursAt; sh:minCount 1; sh:nodeKind sh:IRI ],
        [ sh:path (tg:occursAt usdm:name); sh:minCount 1 ]";
    let both = ["validate", PROTOCOL, DATASETS];
    assert_eq!(findings(at_visit, &both), 0);
    assert_eq!(findings(at_visit, &["validate", DATASETS]), 4);
    // A node is checked once, with its own study.
    let never = "sh:targetSubjectsOf tg:occursAt; sh:targetObjectsOf tg:occursAt; sh:in ()";
    assert_eq!(findings(never, &both), 4);

    desk.write("s.ttl", format!("{SHAPE} {at_visit} ."));
    assert_eq!(
        desk.run(&["load", DATASETS, "--strict", "--shapes", "s.ttl"])
            .status,
        1
    );
    desk.ok(&["load", DATASETS, PROTOCOL, "--strict", "--shapes", "s.ttl"]);
    assert_eq!(findings(at_visit, &["validate", "--study", "AUR-201-M"]), 0);
}
