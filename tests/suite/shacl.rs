//! Users' shapes, in what the W3C suite does not try: recursion, depth, and mistakes. `tests/peers`
//! runs that suite.

use trialgraph::{Report, Result, Studies, Validator};

const PREFIXES: &str = "@prefix : <urn:x:> . @prefix sh: <http://www.w3.org/ns/shacl#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .\n";

fn validator(shapes: &str) -> Result<Validator> {
    Validator::new()
        .with_checks([])
        .with_shapes_from_reader("shapes.ttl", format!("{PREFIXES}{shapes}").as_bytes())
}

fn report(data: &str, shapes: &str) -> Report {
    let desk = crate::support::Desk::new();
    desk.write("data.ttl", format!("{PREFIXES}{data}"));
    let studies = Studies::open([desk.path("data.ttl")]).unwrap();
    studies.validate(&validator(shapes).unwrap()).unwrap()
}

/// The focus node of each result, without its namespace.
fn faulty(data: &str, shapes: &str) -> Vec<String> {
    let mut nodes: Vec<_> = report(data, shapes)
        .findings()
        .iter()
        .map(|one| one.node.replace("urn:x:", ""))
        .collect();
    nodes.sort();
    nodes
}

fn refusal(shapes: &str) -> String {
    validator(shapes).unwrap_err().to_string()
}

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count)
        .map(|number| line(number, number + 1) + "\n")
        .collect()
}

#[test]
fn a_recursive_shape_holds_unless_a_constraint_fails_somewhere() {
    let shapes = ":S sh:targetNode :a, :x; sh:property [ sh:path :name; sh:minCount 1 ], [ sh:path :knows; sh:node :S ] .";
    let circles = ":a :name 1; :knows :b . :b :name 2; :knows :a . :x :name 3; :knows :y . :y :name 4; :knows :x, :z .";
    assert_eq!(faulty(circles, shapes), ["x"]);
}

#[test]
fn long_chains_in_the_data_need_no_stack() {
    let chain = lines(50_000, |own, next| format!(":n{own} :next :n{next} ."));
    let through_node =
        ":S sh:targetNode :n0; sh:property [ sh:path :next; sh:minCount 1; sh:node :S ] .";
    assert_eq!(faulty(&chain, through_node), ["n0"]);
    assert_eq!(
        faulty(
            &chain,
            ":P sh:targetNode :n0; sh:path :next; sh:minCount 1; sh:property :P ."
        ),
        ["n50000"]
    );
    assert_eq!(
        faulty(
            &chain,
            ":S sh:targetNode :n0; sh:path [ sh:oneOrMorePath :next ]; sh:maxCount 49999 ."
        ),
        ["n0"]
    );
}

#[test]
fn shapes_and_paths_that_share_their_parts_take_no_exponential_time() {
    let shapes = lines(100, |own, next| {
        format!(":S{own} sh:and (:S{next} :S{next}) .")
    });
    assert_eq!(
        faulty(
            ":a :p 1 .",
            &format!("{shapes} :S0 sh:targetNode :a . :S100 sh:nodeKind sh:IRI .")
        ),
        [""; 0]
    );
    let path = lines(100, |own, next| {
        format!("_:p{own} sh:zeroOrMorePath _:p{next} .")
    });
    let shapes = format!(
        "{path} _:p100 sh:inversePath :p . :S sh:targetNode :a; sh:path _:p0; sh:maxCount 2 ."
    );
    assert_eq!(faulty(":a :p :b . :b :p :c . :c :p :a .", &shapes), ["a"]);
}

#[test]
fn what_is_too_deep_or_runs_in_a_circle_is_refused_by_name() {
    let deep_shapes = lines(50_000, |own, next| format!(":S{own} sh:not :S{next} ."));
    let deep_path = lines(50_000, |own, next| {
        format!("_:p{own} sh:inversePath _:p{next} .")
    });
    let wide_path = lines(60, |own, next| {
        format!("_:p{own} sh:alternativePath (_:p{next} _:p{next}) .")
    });
    for (shapes, cause) in [
        (format!("{deep_shapes} :S sh:node :S0 ."), "nested deeper"),
        (format!("{deep_path} :S sh:path _:p0 ."), "limit"),
        (
            format!("{wide_path} _:p60 sh:inversePath :p . :S sh:path _:p0 ."),
            "limit",
        ),
        (
            ":S sh:in _:list . _:list rdf:first 1; rdf:rest _:list .".to_owned(),
            "well-formed list",
        ),
        (
            ":S sh:path (:p _:loop) . _:loop sh:zeroOrMorePath _:loop .".to_owned(),
            "contains itself",
        ),
        (":S sh:or (:S) .".to_owned(), "without following a sh:path"),
        (":S sh:path :p; sh:not :S .".to_owned(), "through sh:not"),
    ] {
        let refusal = refusal(&format!(":S sh:targetNode :a . {shapes}"));
        assert!(refusal.contains("ill-formed shape urn:x:S"), "{refusal}");
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_misspelt_property_gets_a_hint_and_other_triples_are_ignored() {
    let fine = ":S sh:targetNode :a; sh:nodeKind sh:IRI . [] sh:focusNode :a; sh:value 1 . :unused sh:minCount \"x\" .";
    assert!(report(":a :p 1 .", fine).conforms());
    for (shape, hint) in [
        (
            ":T sh:targetNode :a; sh:property [ sh:path :p; sh:mincount 1 ] .",
            "at the path urn:x:p: sh:mincount",
        ),
        (
            ":T sh:targetclass :C; sh:class :D .",
            "did you mean \"targetClass\"",
        ),
        (
            ":T sh:targetNode :a; sh:path [ sh:inversepath :p ] .",
            "did you mean \"inversePath\"",
        ),
    ] {
        assert!(
            refusal(&format!("{fine} {shape}")).contains(hint),
            "{shape}"
        );
    }
}

#[test]
fn what_would_check_nothing_gets_a_warning() {
    let shapes = ":o owl:imports :other . :S sh:targetNode :a; sh:node :Elsewhere; sh:path :p; sh:qualifiedMinCount 1 .";
    let warnings = validator(shapes).unwrap().diagnostics();
    assert_eq!(warnings.len(), 3);
    for cause in ["owl:imports", "urn:x:Elsewhere", "qualifiedValueShape"] {
        assert!(
            warnings
                .iter()
                .any(|warning| warning.message.contains(cause)),
            "{cause}"
        );
    }
}

#[test]
fn a_query_sees_one_focus_node_at_a_time() {
    let data = ":a :n 1, 2 . :b :n 3, 4 . :c :m 1 . [] :n 5 .";
    for (pattern, expected) in [
        ("$this <urn:x:n> ?n FILTER ((?n + 3) * 4 = 20)", vec!["a"]),
        (
            "{ SELECT $this ?n { $this <urn:x:n> ?n } ORDER BY ?n LIMIT 1 } FILTER (?n < 5)",
            vec!["a", "b"],
        ),
        (
            "OPTIONAL { $this <urn:x:n> ?n } FILTER (!BOUND(?n))",
            vec!["c"],
        ),
        (
            "$this <urn:x:m> ?m { ?other <urn:x:n> ?n FILTER (?n = 1) }",
            vec!["c"],
        ),
        ("?other <urn:x:m> ?m FILTER (?other = $this)", vec!["c"]),
    ] {
        let shapes = format!(
            ":S sh:targetSubjectsOf :n, :m; sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ] ."
        );
        assert_eq!(faulty(data, &shapes), expected, "{pattern}");
    }
    let blank =
        ":S sh:targetSubjectsOf :n; sh:sparql [ sh:select 'SELECT $this { $this <urn:x:n> 5 }' ] .";
    assert_eq!(faulty(data, blank).len(), 1);
}

#[test]
fn a_component_takes_its_parameter_into_groups_and_messages() {
    let shapes = ":Total a sh:ConstraintComponent; sh:parameter [ sh:path :limit ]; sh:propertyValidator [
            sh:message 'the sum {?sum} is above {$limit}';
            sh:select 'SELECT $this (SUM(?n) AS ?sum) { $this $PATH ?n } GROUP BY $this HAVING (SUM(?n) > $limit)' ] .
        :S sh:targetNode :a, :b; sh:path (:p [ sh:inversePath :q ] :n); :limit 4 .";
    let report = report(
        ":a :p :x . :y :q :x; :n 2, 3 . :b :p :x2 . :z :q :x2; :n 4 .",
        shapes,
    );
    let messages: Vec<_> = report
        .findings()
        .iter()
        .map(|finding| finding.message.as_str())
        .collect();
    assert_eq!(messages, ["<urn:x:a>: the sum 5 is above 4"]);
}

#[test]
fn values_compare_exactly_and_only_with_their_like() {
    for (value, constraint, conforms) in [
        ("0.99999999999999999999999", "sh:maxExclusive 1", true),
        (
            "123456789012345678901234567890",
            "sh:minExclusive 123456789012345678901234567889",
            true,
        ),
        ("-0.0", "sh:minInclusive 0", true),
        ("-2", "sh:minExclusive -10", true),
        ("'NaN'^^xsd:double", "sh:minInclusive 0", false),
        ("'5'", "sh:minInclusive 0", false),
        ("'2024-01-01'^^xsd:date", "sh:minInclusive '2023'", false),
        ("'P'^^xsd:duration", "sh:datatype xsd:duration", false),
        ("'inf'^^xsd:double", "sh:datatype xsd:double", false),
        ("'128'^^xsd:byte", "sh:datatype xsd:byte", false),
    ] {
        let shapes = format!(":S sh:targetNode :a; sh:path :p; {constraint} .");
        assert_eq!(
            report(&format!(":a :p {value} ."), &shapes).conforms(),
            conforms,
            "{value} {constraint}"
        );
    }
}

#[test]
fn named_graphs_are_validated_as_their_union() {
    let data = ":g1 { :a a :C; :p :b } :g2 { :b a :C; :p :c }";
    assert_eq!(
        faulty(data, ":S sh:targetSubjectsOf :p; sh:path :p; sh:class :C ."),
        ["b"]
    );
}
