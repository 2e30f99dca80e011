//! No check is no pass, no input is overwritten, and no two studies are merged.

use serde_json::{Value, json};
use trialgraph::{Check, Converter, Dataset, Exporter, Format, Model, Studies, Validator};

use crate::support::{DATASETS, Desk, Open, PROTOCOL, convert_text};

const SHAPES: &str = "[] <http://www.w3.org/ns/shacl#targetClass> <https://cdisc.org/odm2/Item>; <http://www.w3.org/ns/shacl#nodeKind> <http://www.w3.org/ns/shacl#IRI> .";
const HEADING: &str =
    "# curie_map:\n#   ex: http://example.org/\nsubject_id\tpredicate_id\tobject_id\tcomment\n";

#[test]
fn when_nothing_was_checked_the_status_is_2() {
    let desk = Desk::new();
    desk.write("plain.ttl", "<urn:a> a <urn:B> .");
    desk.write(
        "misspelt.ttl",
        "<urn:a> a <https://cdisc.org/usdm/Studdy> .",
    );
    desk.write("shapes.ttl", SHAPES);
    desk.refuses(
        &["validate", "plain.ttl"],
        &["nothing was checked", "follows no model"],
    );
    desk.refuses(
        &["validate", "misspelt.ttl"],
        &["nothing was checked", "no node has a class"],
    );
    desk.write("edc.xml", crate::support::EDC);
    desk.refuses(
        &["validate", "edc.xml", "--checks", "terminology"],
        &["nothing was checked", "NCIt code"],
    );
    desk.refuses(
        &[
            "validate",
            PROTOCOL,
            "--checks",
            "none",
            "--shapes",
            "shapes.ttl",
        ],
        &["no shape", "focus node"],
    );
    desk.refuses(
        &["load", PROTOCOL, "--checks", "none", "--strict"],
        &["nothing was checked"],
    );
    let ran = desk.run(&["validate", PROTOCOL, "plain.ttl"]);
    assert!(ran.status == 2, "{ran:?}");
    assert!(!ran.out.contains("Conforms"), "{ran:?}");
    assert!(ran.out.contains("282 nodes checked in 1 study"), "{ran:?}");
    assert!(
        !convert_text("<urn:a> a <urn:B> .")
            .validate()
            .unwrap()
            .conforms()
    );
    desk.ok(&["load", DATASETS, "--name", "s"]);
    desk.ok(&["remove", "s"]);
    desk.refuses(&["validate"], &["nothing was checked"]);
}

#[test]
fn the_list_has_the_counts_of_the_last_check() {
    let desk = Desk::new();
    desk.write(
        "item.json",
        r#"{"@type": "Item", "OID": "I", "dataType": "wrong"}"#,
    );
    let after = |options: &[&str]| {
        desk.ok(&[&["load", "item.json"], options].concat());
        let list: Value = serde_json::from_str(&desk.ok(&["list", "--format", "json"])).unwrap();
        (
            list[0]["violations"].clone(),
            desk.ok(&["list"]).contains("not checked"),
        )
    };
    assert_eq!(after(&["--checks", "none"]), (Value::Null, true));
    assert_eq!(after(&["--replace"]), (json!(1), false));
    assert_eq!(after(&["--checks", "none"]), (json!(1), false));
    assert_eq!(after(&["--skip", "enumeration"]), (json!(0), false));
}

#[test]
fn a_mapping_set_that_is_empty_or_has_an_open_quote_is_refused_with_its_line() {
    let desk = Desk::new();
    let map = ["map", "--all", "--mapping-set", "s.tsv"];
    for (rows, words) in [
        ("", ["s.tsv:3", "no mapping"]),
        (
            "ex:a\tskos:exactMatch\tex:b\t\"open\nex:c\tskos:exactMatch\tex:d\tfine\n",
            ["s.tsv:4", "quote"],
        ),
        (
            "ex:a\tskos:exactMatch\tex:b\t\"open\nex:c\tskos:exactMatch\tex:d\t\"too\n",
            ["s.tsv:4", "quote"],
        ),
    ] {
        desk.write("s.tsv", HEADING.to_owned() + rows);
        desk.refuses(&map, &words);
    }
    desk.write(
        "s.tsv",
        HEADING.to_owned() + "ex:a\tskos:exactMatch\tex:b\t\"two\nlines\"\n",
    );
    assert!(desk.ok(&map).contains("ex:b"));
}

#[test]
fn no_command_overwrites_an_input() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    desk.write("shapes.ttl", SHAPES);
    desk.write(
        "s.tsv",
        HEADING.to_owned() + "ex:a\tskos:exactMatch\tex:b\n",
    );
    desk.write("q.rq", "ASK {}");
    desk.write("terms.txt", "kept");
    desk.write("model.yaml", "id: https://example.org/m\nimports: [part]");
    desk.write(
        "part.yaml",
        "id: https://example.org/p\nclasses: {A: {tree_root: true}}",
    );
    let before = desk.snapshot("");
    for command in [
        "validate --shapes shapes.ttl -o shapes.ttl",
        "validate --terminology terms.txt -o ./terms.txt",
        "export --mapping-set s.tsv -o s.tsv",
        "map --all --mapping-set s.tsv -o s.tsv",
        "ontology odm2 --mapping-set s.tsv -o s.tsv",
        "query q.rq -o q.rq",
        "shapes model.yaml -o model.yaml",
        "convert shapes.ttl --model model.yaml -o part.yaml",
    ] {
        desk.refuses(
            &command.split(' ').collect::<Vec<_>>(),
            &["is an input too"],
        );
    }
    desk.refuses(
        &[
            "export",
            "--format",
            "json",
            "-o",
            ".trialgraph/manifest.json",
        ],
        &["part of the store"],
    );
    let input = std::fs::File::open(desk.path("shapes.ttl")).unwrap();
    assert_eq!(
        desk.command(&["convert", "-", "-o", "shapes.ttl"])
            .stdin(input)
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
    assert!(desk.snapshot("") == before);
}

#[test]
fn two_studies_of_one_name_are_not_merged() {
    let [one, other] =
        [PROTOCOL, DATASETS].map(|file| Converter::new().with_name("s").open_file(file).unwrap());
    let dataset = Dataset::new().unwrap();
    dataset.add(&one).and_then(|()| dataset.add(&one)).unwrap();
    assert!(
        dataset
            .add(&other)
            .unwrap_err()
            .to_string()
            .contains("other content")
    );
    let both = Studies::open_with([PROTOCOL, DATASETS], Converter::new().with_name("s")).unwrap();
    assert!(
        both.export(&Exporter::new(Format::NQuads), std::io::sink())
            .is_err()
    );
    assert!(trialgraph::Server::new(&both).is_err());
}

#[test]
fn the_shapes_of_the_check_for_shapes_are_the_users_own() {
    let desk = Desk::new();
    desk.write("shapes.ttl", SHAPES);
    let (validator, model) = (
        Validator::new().with_checks([Check::Shapes]),
        Model::built_in("odm2").unwrap(),
    );
    assert_eq!(validator.shapes(&model).unwrap(), "");
    let own = validator
        .with_shapes(desk.path("shapes.ttl"))
        .unwrap()
        .shapes(&model)
        .unwrap();
    assert!(convert_text(&own).triples().count() == 2);
    assert!(own.contains("nodeKind"));
}

#[test]
fn a_key_that_is_written_twice_with_one_value_comes_back_once() {
    let study = convert_text(
        r#"{"@type": "Item", "OID": "I", "OID": "I", "name": null, "name": "N", "aliases": ["a"], "aliases": ["a"]}"#,
    );
    let back: Value = serde_json::from_str(
        &convert_text(study.export(Format::Turtle, Default::default()))
            .to_json()
            .unwrap(),
    )
    .unwrap();
    assert_eq!(
        back,
        json!({"@type": "Item", "OID": "I", "name": "N", "aliases": ["a"]})
    );
    assert!(
        study
            .validate()
            .unwrap()
            .findings()
            .iter()
            .any(|finding| finding.kind == "repeated-key")
    );
}
