//! What joins a study to other graphs: outside IRIs, the exported vocabulary, and a user's own triples.

use oxigraph::io::RdfFormat;
use serde_json::json;

use crate::support::{
    DATASETS, DEFINE, Desk, PROTOCOL, PROTOCOL_NAME, convert_as, protocol_with, select, triples,
};

const PREFIXES: &str = "@prefix ex: <https://zed.example/ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix sh: <http://www.w3.org/ns/shacl#> . @prefix usdm: <https://cdisc.org/usdm/> .";

#[test]
fn a_code_of_the_right_form_links_to_its_systems_iri() {
    for (system, code, iri) in [
        (
            "http://snomed.info/sct",
            "38341003",
            "http://snomed.info/id/38341003",
        ),
        ("SNOMED-CT", " 73211009", "http://snomed.info/id/73211009"),
        ("SNOMED", "12345678", ""),
        (
            "urn:oid:2.16.840.1.113883.6.1",
            "8480-6",
            "http://loinc.org/rdf/8480-6",
        ),
        (
            "MedDRA v26.0",
            "10020772",
            "http://purl.bioontology.org/ontology/MEDDRA/10020772",
        ),
        ("ICD10", "G30.9", "http://id.who.int/icd/release/10/G30.9"),
        ("ICD 11", "G30.9", ""),
        ("UCUM", "mg/dL", "https://units-of-measurement.org/mg%2FdL"),
        (
            "UNII",
            "R16CO5Y76E",
            "https://precision.fda.gov/uniisearch/srs/unii/R16CO5Y76E",
        ),
        (
            "ISO 3166 1 alpha3",
            "DEU",
            "https://www.iso.org/obp/ui/#iso:code:3166:DE",
        ),
        (
            "ISO 3166 1 Numeric Code",
            "276",
            "https://www.iso.org/obp/ui/#iso:code:3166:DE",
        ),
        ("ISO 3166 1 alpha3", "150", ""),
        ("Sponsor", "38341003", ""),
    ] {
        let study = convert_as("Coding", &json!({"code": code, "codeSystem": system}));
        assert_eq!(
            select(&study, "SELECT ?iri { [] tg:concept ?iri }").concat(),
            iri,
            "{system} {code}"
        );
    }
}

#[test]
fn a_user_adds_systems_and_registries_as_a_mapping_set() {
    let desk = Desk::new();
    let protocol = protocol_with(|version| {
        version["studyIdentifiers"] =
            json!([{"id": "I", "text": "AUR-201"}, {"id": "J", "text": "NCT04573309"}]);
        version["studyDesigns"][0]["therapeuticAreas"] =
            json!([{"id": "K", "code": "X1", "codeSystem": "Acme"}]);
    });
    desk.write("p.json", protocol.to_string());
    let rows = "system,spellings,pattern,iri\nACME,,X[0-9],urn:acme:{code}\nOurs,study identifier,AUR-[0-9]+,urn:ours:{code}\n";
    desk.write("systems.csv", rows);
    desk.ok(&["load", "p.json", "--mapping-set", "systems.csv"]);
    let turtle = desk.ok(&["export"]);
    for iri in [
        "tg:concept <urn:acme:X1>",
        "<urn:ours:AUR-201>",
        "rdfs:seeAlso <https://clinicaltrials.gov/study/NCT04573309>",
    ] {
        assert!(turtle.contains(iri), "{iri}");
    }
    desk.write("systems.csv", rows.replace("X[0-9]", "X[0-9"));
    desk.refuses(
        &["convert", "p.json", "--mapping-set", "systems.csv"],
        &["systems.csv:2", "regular expression"],
    );
}

#[test]
fn an_export_has_the_vocabulary_that_a_query_sees() {
    let desk = Desk::new();
    desk.write("define.xml", DEFINE);
    let files = [PROTOCOL, DATASETS, "define.xml"];
    let run = |start: &[&str]| desk.ok(&[start, &files].concat());
    let seen = run(&[
        "query",
        "CONSTRUCT { ?s ?p ?o } { GRAPH tg:vocabulary { ?s ?p ?o } }",
        "--format",
        "ntriples",
    ]);
    let quads = run(&["convert", "--format", "nquads"]);
    let (vocabulary, others): (Vec<_>, Vec<_>) = quads
        .lines()
        .partition(|line| line.ends_with(":vocabulary> ."));
    let [seen, vocabulary, others] = [seen, vocabulary.join("\n"), others.join("\n")]
        .map(|text| triples(&text, RdfFormat::NQuads));
    assert!(seen == vocabulary);
    let turtle = triples(&run(&["convert"]), RdfFormat::Turtle);
    assert_eq!(
        turtle
            .iter()
            .find(|triple| !seen.contains(*triple) && !others.contains(*triple)),
        None
    );
    let of_concept = |triple: &&String| {
        triple.starts_with("<http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#C25298>")
    };
    let facts = Vec::from_iter(turtle.iter().filter(of_concept));
    assert_eq!(facts, Vec::from_iter(seen.iter().filter(of_concept)));
    assert!(
        facts
            .iter()
            .any(|fact| fact.ends_with("exactMatch> <http://purl.obolibrary.org/obo/NCIT_C25298>"))
    );
}

#[test]
fn a_users_own_file_is_replaced_by_name_and_moves_with_the_studies() {
    let desk = Desk::new();
    for status in ["draft", "final"] {
        let facts = format!(
            "{PREFIXES} <https://example.org/study/{PROTOCOL_NAME}> ex:status '{status}' . <https://example.org/study/studies/AUR-201> ex:owner ex:us ."
        );
        desk.write("facts.ttl", facts);
        desk.ok(&["load", PROTOCOL, "facts.ttl", "--replace"]);
    }
    for start in [&["export"][..], &["convert", PROTOCOL, "facts.ttl"]] {
        desk.write(
            "moved.nq",
            desk.ok(&[
                start,
                &["--base", "https://zed.example/", "--format", "nquads"],
            ]
            .concat()),
        );
        assert!(!desk.read("moved.nq").contains("example.org/study"));
        let query = "SELECT ?status ?owner { ?document <https://zed.example/ns#status> ?status; tg:study/<https://zed.example/ns#owner> ?owner }";
        assert_eq!(
            desk.ok(&["query", query, "moved.nq", "--format", "csv"]),
            "status,owner\r\nfinal,https://zed.example/ns#us\r\n"
        );
    }
}

#[test]
fn inference_and_shapes_follow_a_users_own_classes() {
    let desk = Desk::new();
    let visit = format!("<https://example.org/study/{PROTOCOL_NAME}/Encounter/Encounter_1>");
    desk.write("classes.ttl", format!("{PREFIXES} usdm:Encounter rdfs:subClassOf ex:Visit . ex:Visit rdfs:subClassOf ex:Event . ex:Event rdfs:subClassOf ex:Visit ."));
    desk.write(
        "facts.ttl",
        format!("{PREFIXES} {visit} ex:cost 100 . ex:audit a ex:Audit; ex:of {visit} ."),
    );
    desk.write("shapes.ttl", format!("{PREFIXES} ex:V sh:targetClass ex:Visit; sh:property [ sh:path ex:cost; sh:minCount 1 ] .
        ex:A sh:targetClass ex:Audit; sh:property [ sh:path ex:of; sh:class usdm:Encounter ] ."));
    let visits = protocol_with(|_| ())["study"]["versions"][0]["studyDesigns"][0]["encounters"]
        .as_array()
        .unwrap()
        .len();
    let files = [PROTOCOL, "classes.ttl", "facts.ttl"];
    desk.ok(&[&["load"], &files[..]].concat());
    for files in [&files[..], &[]] {
        let count = [
            "query",
            "--infer",
            "SELECT (COUNT(*) AS ?n) { ?v a <https://zed.example/ns#Event> }",
            "--format",
            "csv",
        ];
        assert_eq!(
            desk.ok(&[&count, files].concat()),
            format!("n\r\n{visits}\r\n")
        );
        let ran = desk.run(
            &[
                &["validate", "--checks", "none", "--shapes", "shapes.ttl"],
                files,
            ]
            .concat(),
        );
        assert!(
            ran.status == 1 && ran.out.contains(&format!(" {} violations", visits - 1)),
            "{ran:?}"
        );
    }
    assert!(desk.ok(&["validate"]).contains("Conforms"));
}

#[test]
fn a_query_says_what_stands_under_a_key_of_the_same_name() {
    let desk = Desk::new();
    desk.write(
        "p.json",
        protocol_with(|version| version["arms"] = json!([{"id": "X"}, {"id": "Y"}])).to_string(),
    );
    desk.ok(&["load", "p.json"]);
    for files in [&["p.json"][..], &[]] {
        let told = |query: &str| desk.run(&[&["query", query], files].concat()).err;
        for query in ["arms", "ASK { ?design usdm:arms ?arm }"] {
            assert!(told(query).contains("2 values under key:arms"), "{query}");
        }
        assert_eq!(told("ASK { ?design usdm:arms|key:arms ?arm }"), "");
        assert!(told("SELECT (COUNT(*) AS ?n) { ?d a usdm:StudyDesign }").contains("subclasses"));
        assert_eq!(
            told("SELECT (MIN(?zero) AS ?n) { ?d a usdm:StudyArm BIND (0 AS ?zero) }"),
            ""
        );
    }
}

#[test]
fn either_a_study_or_the_triples_about_it_may_come_through_a_pipe() {
    let desk = Desk::new();
    desk.write(
        "facts.ttl",
        format!("{PREFIXES} <https://example.org/study/{PROTOCOL_NAME}> ex:status 'final' ."),
    );
    desk.write("shapes.ttl", format!("{PREFIXES} ex:S sh:targetClass <urn:trialgraph:UsdmDocument>; sh:property [ sh:path ex:status; sh:minCount 1 ] ."));
    for (piped, named) in [
        (PROTOCOL.into(), "facts.ttl"),
        (desk.path("facts.ttl"), PROTOCOL),
    ] {
        let mut command = desk.command(&[
            "validate",
            "--checks",
            "none",
            "--shapes",
            "shapes.ttl",
            "-",
            named,
        ]);
        let output = command
            .stdin(std::fs::File::open::<std::path::PathBuf>(piped).unwrap())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}
