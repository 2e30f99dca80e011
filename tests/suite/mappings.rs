//! Lookups, users' sets and users' models. Expected values are those of the class pages and of
//! `dds.yaml`.

use std::collections::BTreeSet;

use serde_json::Value;
use trialgraph::{Converter, Derivation, Lookup, Mappings, Model, Query, Relation};

use crate::instances::Linkml;
use crate::support::{DATASETS, Desk, Open, PROTOCOL, dataset, project, rows, shared};

const HEADER: &str = "# curie_map:\n#   acme: https://acme.example/\nsubject_id\tpredicate_id\tobject_id\tpredicate_modifier\n";

fn told(found: &Lookup) -> Vec<String> {
    found
        .mappings
        .iter()
        .map(|one| format!("{:?} {:?} {}", one.derivation, one.relation, one.object))
        .collect()
}

fn lookup(term: &str, to: &str) -> Vec<String> {
    told(&Mappings::new().search(term).unwrap().to(to).unwrap())
}

fn with_rows(rows: &[&str]) -> Mappings {
    let desk = Desk::new();
    desk.write(
        "set.tsv",
        HEADER.to_owned() + &rows.join("\n").replace(' ', "\t"),
    );
    Mappings::new().with_set(desk.path("set.tsv")).unwrap()
}

#[test]
fn direction_is_that_of_the_class_pages() {
    let asserted = |term, relation| {
        let found = Mappings::new().search(term).unwrap();
        found
            .mappings
            .into_iter()
            .filter(|one| (one.derivation, one.relation) == (Derivation::Asserted, relation))
            .filter(|one| !one.model_labelled)
            .collect::<Vec<_>>()
    };
    let narrower = asserted("odm:NominalOccurrence", Relation::Narrow);
    assert_eq!(narrower.len(), 10);
    assert!(
        narrower
            .iter()
            .any(|one| one.sentence == "fhir:Encounter is narrower than odm:NominalOccurrence")
    );
    assert_eq!(
        lookup("omop:Visit_occurrence", "odm"),
        ["Inverted Broad odm:NominalOccurrence"]
    );
    assert_eq!(
        [Relation::Narrow, Relation::Close, Relation::Related].map(|relation| asserted(
            "ConceptProperty",
            relation
        )
        .len()),
        [3, 2, 7]
    );
}

#[test]
fn a_term_is_found_by_each_of_its_names() {
    for name in [
        "usdm:SubjectEnrollment",
        "subjectENROLLMENT",
        "<https://cdisc.org/usdm/SubjectEnrollment>",
        "https://example.org/usdm/v4/linkml/SubjectEnrollment",
        "https://w3id.org/cdisc/usdm/v4/SubjectEnrollment",
    ] {
        assert_eq!(
            lookup(name, "ncit"),
            ["Asserted Exact ncit:C37948"],
            "{name}"
        );
    }
    for name in [
        "C37948",
        "NCIT:c37948",
        "http://purl.obolibrary.org/obo/NCIT_C37948",
    ] {
        assert_eq!(
            lookup(name, "usdm"),
            ["Inverted Exact usdm:SubjectEnrollment"],
            "{name}"
        );
    }
    for name in ["usdm:SubjectEnrollment/name", "SubjectEnrollment.name"] {
        assert_eq!(
            lookup(name, "ncit"),
            ["Asserted Exact ncit:C215540"],
            "{name}"
        );
    }
    assert_eq!(
        lookup("https://cdisc.org/odm2/class/Coding", "fhir"),
        ["Asserted Exact fhir:Coding"]
    );
    assert_eq!(
        lookup("not available", "ncit"),
        ["Asserted Exact ncit:C126101"]
    );
    Desk::new().refuses(
        &["map", "odm:NominalOcurrence"],
        &["did you mean odm:NominalOccurrence"],
    );
    Desk::new().refuses(
        &["map", "Item", "--to", "hl7"],
        &["no prefix \"hl7\"", "fhir"],
    );
}

#[test]
fn a_slot_has_its_mappings_in_the_classes_that_inherit_it() {
    let found = Mappings::new()
        .search("odm:NominalOccurrence/label")
        .unwrap()
        .to("skos")
        .unwrap();
    assert_eq!(told(&found), ["Asserted Exact skos:prefLabel"]);
    assert_eq!(
        found.mappings[0].inherited_from.as_deref(),
        Some("odm:Labelled/label")
    );
    // A code of its own replaces the ancestor's, and CDISC's table for the ancestor still applies.
    assert_eq!(
        lookup("usdm:Condition/name", "ncit"),
        ["Asserted Exact ncit:C207483"]
    );
    assert_eq!(
        lookup("usdm:InterventionalStudyDesign/studyPhase", "sdtm"),
        ["Asserted Related sdtm:TSPARMCD/TPHASE"]
    );
}

#[test]
fn only_what_sssom_composes_is_chained() {
    assert_eq!(lookup("usdm:Code", "fhir"), ["Chained Exact fhir:Coding"]);
    let relations = ["exact", "close", "narrow", "broad", "related"];
    let pairs: Vec<_> = relations
        .iter()
        .flat_map(|first| relations.map(|second| (*first, second)))
        .collect();
    let rows: Vec<_> = pairs
        .iter()
        .map(|(p, q)| {
            format!(
                "acme:a{p}{q} skos:{p}Match acme:b{p}{q}\nacme:b{p}{q} skos:{q}Match acme:c{p}{q}"
            )
        })
        .collect();
    let mappings = with_rows(&rows.iter().map(String::as_str).collect::<Vec<_>>());
    for (first, second) in pairs {
        let expected = match (first, second) {
            ("exact", other) | (other, "exact") => vec![other],
            ("narrow", "narrow") | ("broad", "broad") => vec![first],
            _ => vec![],
        };
        let found = mappings
            .search(&format!("acme:a{first}{second}"))
            .unwrap()
            .mappings;
        let chained: Vec<_> = found
            .iter()
            .filter(|one| one.derivation == Derivation::Chained)
            .map(|one| format!("{:?}", one.relation).to_lowercase())
            .collect();
        assert_eq!(chained, expected, "{first} then {second}");
    }
}

#[test]
fn a_shared_broader_term_gives_leads_and_no_mapping() {
    let found = Mappings::new()
        .search("usdm:Encounter")
        .unwrap()
        .to("omop")
        .unwrap();
    assert_eq!(
        (found.mappings.len(), &found.unmapped[..]),
        (0, &["usdm:Encounter".to_owned()][..])
    );
    let leads: Vec<_> = found
        .leads
        .iter()
        .map(|lead| lead.object.as_str())
        .collect();
    assert_eq!(
        leads,
        [
            "omop:Condition_occurrence",
            "omop:Procedure_occurrence",
            "omop:Visit_occurrence"
        ]
    );
    assert!(
        !Desk::new()
            .ok(&["map", "usdm:Encounter", "--format", "sssom"])
            .contains("omop:")
    );
}

#[test]
fn a_crosswalk_names_what_has_no_counterpart() {
    let crosswalk = Mappings::new().crosswalk("usdm", "sdtm").unwrap();
    let age = crosswalk
        .mappings
        .iter()
        .find(|one| one.object == "sdtm:TSPARMCD/AGEMIN")
        .unwrap();
    assert_eq!(
        (age.subject.as_str(), age.relation),
        ("usdm:Range/minValue", Relation::Related)
    );
    assert!(age.comment.as_ref().unwrap().contains("@plannedAge"));
    assert!(crosswalk.unmapped.contains(&"usdm:Abbreviation".to_owned()));
}

#[test]
fn the_audit_names_the_faults_and_the_right_spelling_finds_the_near_miss() {
    let faults = with_rows(&[
        "odm:Timing skos:narrowMatch acme:T",
        "usdm:Timing skos:broadMatch acme:T",
    ])
    .audit()
    .unwrap();
    for (kind, term) in [
        ("missing-term", "prov:wasAssociatedBy"),
        ("missing-term", "skos:broaderMatch"),
        ("missing-term", "usdm:DerivationConceptProperty"),
        ("near-miss", "usdm:InterCurrentEvent"),
        ("self-mapping", "odm:CodeList"),
        ("contradiction", "acme:T"),
        ("contradiction", "odm:DataProduct"),
    ] {
        assert!(
            faults
                .iter()
                .any(|fault| fault.kind == kind && fault.term == term),
            "{kind} {term}"
        );
    }
    let found = Mappings::new()
        .search("IntercurrentEvent")
        .unwrap()
        .to("odm")
        .unwrap();
    assert_eq!(told(&found), ["Inverted Broad odm:NominalOccurrence"]);
    assert_eq!(
        found.mappings[0].near_miss.as_deref(),
        Some("usdm:InterCurrentEvent")
    );
}

#[test]
fn a_negated_row_blocks_its_result_from_both_sides() {
    let mappings = with_rows(&[
        "usdm:Code skos:exactMatch fhir:Coding Not",
        "acme:X skos:exactMatch odm:Item Not",
    ]);
    assert_eq!(
        told(&mappings.search("usdm:Code").unwrap().to("fhir").unwrap()),
        [""; 0]
    );
    assert_eq!(
        told(&mappings.search("fhir:Coding").unwrap().to("usdm").unwrap()),
        [""; 0]
    );
    assert_eq!(
        told(&mappings.search("odm:Coding").unwrap().to("fhir").unwrap()),
        ["Asserted Exact fhir:Coding"]
    );
    assert!(mappings.search("acme:X").is_err());
}

#[test]
fn a_users_set_reaches_conversion_and_the_store() {
    let desk = Desk::new();
    desk.write(
        "acme.tsv",
        format!(
            "{HEADER}acme:Visit\tskos:exactMatch\tusdm:Encounter\nodm:Labelled/name\tskos:exactMatch\tdcterms:title\n"
        ),
    );
    let typed = desk.ok(&[
        "convert",
        PROTOCOL,
        "--mapping-set",
        "acme.tsv",
        "--mappings",
        "types",
        "--format",
        "nt",
    ]);
    assert_eq!(
        typed.matches("#type> <https://acme.example/Visit>").count(),
        6
    );
    desk.ok(&["load", PROTOCOL, DATASETS, "--mapping-set", "acme.tsv"]);
    let both = "ASK { <https://acme.example/Visit> skos:broadMatch odm:NominalOccurrence . [] a odm:Item; dcterms:title 'CHG' }";
    assert_eq!(desk.ok(&["query", both]), "true\n");
    assert!(
        desk.ok(&["map", "acme:Visit"])
            .contains("odm:NominalOccurrence is broader than acme:Visit")
    );
    desk.ok(&["remove", "acme.tsv"]);
    assert_eq!(desk.ok(&["query", both]), "false\n");

    desk.write(
        "bad.tsv",
        format!("{HEADER}zzz:A\tskos:exactMatch\todm:Item\n"),
    );
    desk.refuses(
        &["map", "Item", "--mapping-set", "bad.tsv"],
        &["bad.tsv:4", "curie_map"],
    );
}

#[test]
fn sparql_and_lookups_agree() {
    let dataset = dataset(&[&Converter::new().open_file(DATASETS).unwrap()]);
    let ask = |query: &str| rows(&dataset, &Query::parse(query).unwrap());
    for (term, iri) in [
        ("usdm:Code", "usdm:Code"),
        ("fhir:Encounter", "fhir:Encounter"),
        ("odm:Item/owner", "odm:Item\\/owner"),
    ] {
        let found = ask(&format!(
            "SELECT ?p ?o {{ {iri} ?p ?o FILTER STRENDS(STR(?p), 'Match') }}"
        ));
        assert_eq!(
            found.len(),
            Mappings::new().search(term).unwrap().mappings.len(),
            "{term}"
        );
    }
    let governed = ask("SELECT ?oid { ?x a/rdfs:subClassOf* odm:GovernedElement; odm:OID ?oid }");
    assert!(governed.contains(&"MEAS.CHG".to_owned()));
    assert!(!governed.contains(&"TIM.D1".to_owned()));
}

#[test]
fn the_ontology_lets_no_reasoner_infer_a_type_from_a_property() {
    let ontology = Desk::new().ok(&["ontology", "usdm-4"]);
    assert!(!ontology.contains("rdfs:domain"));
    assert!(!ontology.contains("rdfs:range"));
    let triples = crate::support::triples(&ontology, oxigraph::io::RdfFormat::Turtle);
    let has = |parts: [&str; 3]| {
        triples.iter().any(|triple| {
            triple
                .split("> ")
                .map(|term| term.trim_end_matches('>'))
                .zip(parts)
                .all(|(term, part)| term.ends_with(part))
        })
    };
    assert!(has(["/StudyCohort", "subClassOf", "/PopulationDefinition"]));
    assert!(has([
        "/SubjectEnrollment",
        "equivalentClass",
        "w3id.org/cdisc/usdm/v4/SubjectEnrollment"
    ]));
    assert!(has(["#C37948", "equivalentClass", "NCIT_C37948"]));
    assert!(has(["/Code", "exactMatch", "fhir/Coding"]));
}

#[test]
fn the_sets_hold_what_the_models_state() {
    let rows = |set: &str| -> BTreeSet<String> {
        let text = std::fs::read_to_string(project(&format!("mappings/{set}.sssom.tsv"))).unwrap();
        text.lines()
            .filter(|line| line.contains("\tskos:"))
            .map(|line| line.split('\t').take(3).collect::<Vec<_>>().join(" "))
            .collect()
    };
    assert_eq!(rows("odm2").len(), 211);
    let usdm = Linkml::new("usdm-4");
    let coded = crate::support::descendants(&usdm.schema)
        .into_iter()
        .filter(|element| element.get("exact_mappings").is_some());
    assert_eq!(rows("usdm-4-ncit").len(), coded.count());
}

const EXTENSION: &str = "id: https://acme.example/model
name: acme
prefixes: {acme: 'https://acme.example/'}
default_prefix: acme
imports: ['linkml:types', odm2]
slots:
  reviewers: {multivalued: true, minimum_cardinality: 1, maximum_cardinality: 2, ifabsent: 'string(A)'}
classes:
  ReviewedItem:
    is_a: Item
    slots: [reviewers]
    slot_usage: {length: {required: true}}
    exact_mappings: ['fhir:ElementDefinition']
";

#[test]
fn an_extension_of_ours_serves_every_command() {
    let desk = Desk::new();
    desk.write("acme.yaml", EXTENSION);
    desk.write(
        "study.yaml",
        std::fs::read_to_string(DATASETS).unwrap().replace(
            "method: MT.CHG",
            "method: MT.CHG\n        reviewers: [A, B, C]",
        ),
    );
    let ran = desk.run(&["load", "study.yaml", "--model", "acme.yaml"]);
    assert!(
        ran.err.contains("acme.yaml:7: `ifabsent` is not enforced"),
        "{ran:?}"
    );
    assert!(
        desk.ok(&["shapes", "--model", "acme.yaml"])
            .contains("sh:targetClass acme:ReviewedItem")
    );
    assert!(
        desk.ok(&["ontology", "acme.yaml"])
            .contains("rdfs:subClassOf odm:Item")
    );
    assert!(
        desk.ok(&["map", "revieweditem", "--model", "acme.yaml"])
            .contains("fhir:ElementDefinition is an exact match of acme:ReviewedItem")
    );

    // The store keeps the model.
    std::fs::remove_file(desk.path("acme.yaml")).unwrap();
    let report: Value =
        serde_json::from_str(&desk.run(&["validate", "--format", "json"]).out).unwrap();
    let findings: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| format!("{} {}", one["class"], one["rule"]))
        .collect();
    assert_eq!(
        findings,
        [
            r#""ReviewedItem" "required""#,
            r#""ReviewedItem" "too-many""#
        ]
    );

    desk.write("bad.yaml", EXTENSION.replace("is_a: Item", "is_a: Iten"));
    desk.refuses(
        &["shapes", "bad.yaml"],
        &["bad.yaml:9", "did you mean \"Item\""],
    );
    desk.write(
        "loop.yaml",
        EXTENSION.replace("is_a: Item", "is_a: ReviewedItem"),
    );
    desk.refuses(&["shapes", "loop.yaml"], &["inherits from itself"]);
}

#[test]
#[ignore = "needs CDISC's release"]
fn the_published_schema_reads_a_real_file() {
    let model = Model::from_file(shared("standards/dds/dds.yaml")).unwrap();
    assert!(
        model
            .diagnostics()
            .iter()
            .any(|warning| warning.message.contains("ifabsent"))
    );
    let file = shared("corpus/dds/sdtm.json");
    let [theirs, ours] = [Converter::new().with_model(model), Converter::new()]
        .map(|converter| converter.open_file(&file).unwrap());
    assert_eq!(theirs.triples().count(), ours.triples().count());
    assert_eq!(
        crate::support::select(&theirs, "SELECT ?group { ?group a odm:ItemGroup }").len(),
        11 + 8
    );
}
