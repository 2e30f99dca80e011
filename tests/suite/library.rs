//! The library beside Rust's other RDF tools.

use std::collections::BTreeSet;
use std::error::Error as _;

use oxigraph::io::RdfFormat;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use trialgraph::{Converter, Format, MappingMode, Mappings, Model, NamedQuery, Query, Validator};

use crate::support::{DATASETS, Desk, Open, PROTOCOL, triples};

#[test]
fn a_studys_triples_are_those_of_its_export() {
    let study = Converter::new().open_file(DATASETS).unwrap();
    let exported = triples(
        &study.export(Format::Turtle, MappingMode::None),
        RdfFormat::Turtle,
    );
    assert_eq!(
        study
            .triples()
            .map(|triple| triple.to_string())
            .collect::<BTreeSet<_>>(),
        exported
    );
    assert!(
        study
            .quads()
            .all(|quad| quad.graph_name.to_string() == format!("<{}>", study.graph_iri()))
    );
    #[cfg(feature = "sophia")]
    {
        use sophia_api::serializer::{Stringifier, TripleSerializer};
        let mut serializer = sophia_turtle::serializer::nt::NTriplesSerializer::new_stringifier();
        assert_eq!(
            triples(
                serializer.serialize_graph(&*study).unwrap().as_str(),
                RdfFormat::NTriples
            ),
            exported
        );
    }
}

#[test]
fn a_named_query_runs_in_the_users_own_store() {
    let store = oxigraph::store::Store::new().unwrap();
    for file in [DATASETS, PROTOCOL] {
        Converter::new()
            .with_name("s")
            .open_file(file)
            .unwrap()
            .load_into(&store, &Mappings::new())
            .unwrap();
    }
    let rows = |name| {
        let mut query = SparqlEvaluator::new()
            .parse_query(NamedQuery::find(name).unwrap().text)
            .unwrap();
        query.dataset_mut().set_default_graph_as_union();
        let QueryResults::Solutions(rows) = query.on_store(&store).execute().unwrap() else {
            panic!()
        };
        rows.count()
    };
    // The protocol took the other study's place.
    assert_eq!((rows("arms"), rows("datasets")), (2, 0));
}

#[test]
fn a_bad_iri_is_refused_with_its_fault() {
    let desk = Desk::new();
    desk.refuses(
        &[
            "convert",
            DATASETS,
            "--base",
            "https://acme.example/my studies/",
        ],
        &["character 24, ' '", "%20"],
    );
    desk.refuses(
        &["convert", DATASETS, "--base", "acme.example/"],
        &["no scheme"],
    );
    desk.refuses(
        &[
            "query",
            "ASK { ?x a ?c }",
            DATASETS,
            "--param",
            "c=<urn:a%2>",
        ],
        &["'%'", "not an IRI"],
    );
    desk.refuses(&["map", "https://acme.example/a|b"], &["'|'", "%7C"]);
}

#[test]
fn models_shapes_terminology_and_mappings_load_from_readers() {
    let model = "id: https://acme.example/m\nname: acme\nimports: [odm2]\nclasses: {Painted: {is_a: Item, attributes: {colour: {}}}}";
    let converter = Converter::new()
        .with_model(Model::from_reader("m.yaml", model.as_bytes()).unwrap())
        .with_class("Painted");
    let text = b"OID: I\ndataType: text\ncolour: red";
    let study = converter.open_bytes("i.yaml", text).unwrap();
    let read = converter.convert_reader("i.yaml", &text[..]).unwrap();
    assert!(
        read.triples()
            .any(|triple| triple.predicate.as_str() == "https://acme.example/m/colour")
    );
    let shapes = "@prefix sh: <http://www.w3.org/ns/shacl#> . <urn:s> sh:targetObjectsOf <https://acme.example/m/colour>; sh:in ('blue') .";
    let validator = Validator::new()
        .with_shapes_from_reader("s.ttl", shapes.as_bytes())
        .unwrap();
    assert_eq!(
        study.validate_with(&validator).unwrap().findings()[0].rule,
        "urn:s"
    );

    let terms = "Code\tCodelist Code\tCodelist Extensible (Yes/No)\tCodelist Name\tCDISC Submission Value\nC66731\t\tNo\tSex\tSEX\nC16576\tC66731\t\tSex\tF\n";
    let validator = Validator::new()
        .with_terminology_from_reader("only-f", terms.as_bytes())
        .unwrap();
    let report = Converter::new()
        .open_file(DATASETS)
        .unwrap()
        .validate_with(&validator)
        .unwrap();
    assert!(
        report
            .findings()
            .iter()
            .any(|finding| finding.message.contains("only-f"))
    );

    let set = "subject_id\tpredicate_id\tobject_id\nodm:Method\tskos:closeMatch\tfhir:Library\n";
    let found = Mappings::new()
        .with_set_from_reader("ours", set.as_bytes())
        .unwrap()
        .search("odm:Method")
        .unwrap();
    assert!(
        found
            .mappings
            .iter()
            .any(|mapping| mapping.sources == ["ours"])
    );
}

#[test]
fn an_error_keeps_its_cause() {
    let error = Converter::new().open_file("absent.json").unwrap_err();
    assert_eq!(
        error
            .source()
            .unwrap()
            .downcast_ref::<std::io::Error>()
            .unwrap()
            .kind(),
        std::io::ErrorKind::NotFound
    );
    assert!(Query::parse("SELECT").unwrap_err().source().is_some());
    for text in ["{\"a\": }", "a: [", "<ODM a=1/>", "@prefix"] {
        assert!(
            Converter::new()
                .open_bytes("f", text.as_bytes())
                .unwrap_err()
                .source()
                .is_some(),
            "{text}"
        );
    }
}
