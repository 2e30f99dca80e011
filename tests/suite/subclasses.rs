//! An object of a user's subclass gives the same rows and the same projections as an object of the
//! standard's own class.

use regex::Regex;
use serde_json::{Map, json};
use trialgraph::NamedQuery;

use crate::support::{DATASETS, Desk, PROTOCOL, project, read_yaml, shared};

/// A model with the subclass `AcmeX` for each concrete class `X` of a built-in model.
fn write_model(desk: &Desk, built_in: &str) -> Vec<String> {
    let model = read_yaml(project(&format!("models/{built_in}.yaml")));
    let classes = model["classes"].as_object().unwrap().iter();
    let concrete = classes.filter(|(_, class)| class["abstract"] != true && class["mixin"] != true);
    let parents: Vec<_> = concrete.map(|(name, _)| name.clone()).collect();
    let subclasses: Map<_, _> = (parents.iter())
        .map(|parent| (format!("Acme{parent}"), json!({"is_a": parent})))
        .collect();
    let model = json!({"id": "https://acme.example/m", "name": "acme", "default_prefix": "acme",
        "prefixes": {"acme": "https://acme.example/"}, "imports": [built_in], "classes": subclasses});
    desk.write("acme.yaml", serde_saphyr::to_string(&model).unwrap());
    parents
}

/// Each named query's rows and each projection, without the names of subclasses or the hashes of IRIs.
fn outputs(desk: &Desk, files: &[&str]) -> Vec<(String, String)> {
    let _ = std::fs::remove_dir_all(desk.path(".trialgraph"));
    for (file, name) in files.iter().zip(["first", "second"]) {
        let model: &[&str] = if file.starts_with("acme") {
            &["--model", "acme.yaml"]
        } else {
            &[]
        };
        desk.ok(&[&["load", file, "--name", name, "--checks", "none"], model].concat());
    }
    // `as-standard` and `studies` name classes and models.
    let queries = NamedQuery::ALL
        .iter()
        .filter(|query| !["as-standard", "studies"].contains(&query.name));
    let mut commands: Vec<_> = queries
        .map(|query| format!("query {} --format csv", query.name))
        .collect();
    commands.extend(
        [
            "query where-used --param code=C25298 --format csv",
            "export first --as fhir --format json",
            "export first --as cube",
            "export first --as sdtm -o sdtm",
        ]
        .map(String::from),
    );
    let varying = Regex::new(r"Acme|-[0-9a-f]{10}\b").unwrap();
    let output = |command: String| {
        let ran = desk.run(&command.split(' ').collect::<Vec<_>>());
        let files = desk
            .snapshot("sdtm")
            .into_iter()
            .map(|(_, bytes)| String::from_utf8(bytes).unwrap());
        let _ = std::fs::remove_dir_all(desk.path("sdtm"));
        let text = format!("{}\n{}{}", ran.status, ran.out, String::from_iter(files));
        (command, varying.replace_all(&text, "").into_owned())
    };
    commands.into_iter().map(output).collect()
}

#[track_caller]
fn assert_alike(plain: Vec<(String, String)>, subclassed: Vec<(String, String)>) {
    let with_rows = plain
        .iter()
        .filter(|(_, text)| text.lines().count() > 2)
        .count();
    assert!(with_rows >= 6, "{with_rows}");
    for ((command, expected), (_, found)) in plain.iter().zip(&subclassed) {
        let difference = expected
            .lines()
            .zip(found.lines())
            .find(|(expected, found)| expected != found);
        assert_eq!(difference, None, "{command}");
        assert_eq!(expected.len(), found.len(), "{command}");
    }
}

fn protocol_is_alike(protocol: &str, definition: &str) {
    let desk = Desk::new();
    write_model(&desk, "usdm-4");
    let text = std::fs::read_to_string(protocol).unwrap();
    let stated = Regex::new(r#"("instanceType":\s*")"#).unwrap();
    desk.write(
        "acme.json",
        stated.replace_all(&text, "${1}Acme").as_bytes(),
    );
    assert_alike(
        outputs(&desk, &[protocol, definition]),
        outputs(&desk, &["acme.json", definition]),
    );
}

/// XML cannot state a subclass, so the classes are changed in the definition's triples.
fn definition_is_alike(definition: &str) {
    let desk = Desk::new();
    let parents = write_model(&desk, "odm2");
    let triples = desk.ok(&[
        "convert",
        definition,
        "--mappings",
        "none",
        "--format",
        "ntriples",
    ]);
    desk.write("plain.nt", &triples);
    let class = Regex::new(&format!(
        "#type> <https://cdisc.org/odm2/({})>",
        parents.join("|")
    ))
    .unwrap();
    let subclassed = class.replace_all(&triples, "#type> <https://acme.example/Acme$1>");
    assert_ne!(subclassed, triples);
    desk.write(
        "acme.nt",
        subclassed.replace("model> \"odm2\"", "model> \"acme\""),
    );
    assert_alike(
        outputs(&desk, &["plain.nt", PROTOCOL]),
        outputs(&desk, &["acme.nt", PROTOCOL]),
    );
}

#[test]
fn a_protocol_of_subclasses_gives_the_same_outputs() {
    protocol_is_alike(PROTOCOL, DATASETS);
}

#[test]
fn a_definition_of_subclasses_gives_the_same_outputs() {
    definition_is_alike(DATASETS);
    for file in ["define.xml", "casebook.xml"] {
        definition_is_alike(project("tests/data").join(file).to_str().unwrap());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_pilot_of_subclasses_gives_the_same_outputs() {
    let [protocol, definition, analysis] = [
        "usdm-4/lzzt-workbench.json",
        "dds/lzzt-workbench.json",
        "define-xml/adam-arm-2.1.xml",
    ]
    .map(|file| shared("corpus").join(file).to_str().unwrap().to_owned());
    protocol_is_alike(&protocol, &definition);
    definition_is_alike(&definition);
    definition_is_alike(&analysis);
}

#[test]
fn an_export_leaves_out_the_details_of_a_subclass_of_user() {
    let desk = Desk::new();
    write_model(&desk, "odm2");
    desk.write("user.json", r#"{"OID": "U.1", "userName": "staff-login"}"#);
    let convert = [
        "convert",
        "user.json",
        "--model",
        "acme.yaml",
        "--class",
        "AcmeUser",
    ];
    assert!(!desk.ok(&convert).contains("staff-login"));
    assert!(
        desk.ok(&[&convert[..], &["--keep-private"]].concat())
            .contains("staff-login")
    );
}
