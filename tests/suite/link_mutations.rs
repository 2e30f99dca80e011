//! A link stops being sure when one identifying fact changes on one side, and an unrelated study
//! changes no sure link.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{DATASETS, Desk, PROTOCOL, cases, descendants, read_json, read_yaml, shared};

const LINKS: &str = "SELECT ?relation ?from ?to ?weak ?evidence {
    ?link tg:from ?from; tg:relation ?relation; tg:to ?to; tg:evidence ?evidence OPTIONAL { ?link tg:weak ?weak } }";

/// A relation's name and its two ends, without their studies, whose names a mutation may change.
type Link = [String; 3];

fn sure_links(desk: &Desk, files: &[&str]) -> BTreeSet<Link> {
    let answer = desk.ok(&[&["query", LINKS, "--format", "tsv"], files].concat());
    let link = |line: &str| {
        let cells: Vec<_> = line
            .split('\t')
            .map(|cell| cell.trim_matches(['<', '>']))
            .collect();
        let end = |iri: &str| iri.splitn(6, '/').nth(5).unwrap_or_default().to_owned();
        let relation = cells[0].rsplit([':', '#']).next().unwrap().to_owned();
        cells[3]
            .is_empty()
            .then(|| [relation, end(cells[1]), end(cells[2])])
    };
    answer.lines().skip(1).filter_map(link).collect()
}

fn sure_between(protocol: &Value, definition: &Value) -> BTreeSet<Link> {
    let desk = Desk::new();
    desk.write("p.json", protocol.to_string());
    desk.write("d.json", definition.to_string());
    sure_links(&desk, &["p.json", "d.json"])
}

fn of<'a>(links: &'a BTreeSet<Link>, relation: &str) -> Vec<&'a Link> {
    links.iter().filter(|link| link[0] == relation).collect()
}

/// A copy of a document in which each object with this id is edited.
fn with(document: &Value, id: &str, edit: &dyn Fn(&mut Value)) -> Value {
    let mut copy = match document {
        Value::Array(items) => items.iter().map(|item| with(item, id, edit)).collect(),
        Value::Object(members) => {
            let member = |(key, value): (&String, _)| (key.clone(), with(value, id, edit));
            Value::Object(members.iter().map(member).collect())
        }
        scalar => scalar.clone(),
    };
    if copy
        .get("id")
        .or(copy.get("OID"))
        .is_some_and(|own| own == id)
    {
        edit(&mut copy);
    }
    copy
}

fn id(node: &str) -> &str {
    node.rsplit('/').next().unwrap()
}

fn examples() -> [Value; 2] {
    [read_json(PROTOCOL), read_yaml(DATASETS)]
}

fn pilot() -> [Value; 2] {
    ["usdm-4", "dds"]
        .map(|folder| read_json(shared(&format!("corpus/{folder}/lzzt-workbench.json"))))
}

/// The protocol's concept that has a property.
fn concept_of<'a>(protocol: &'a Value, property: &str) -> &'a Value {
    let has_it = |node: &&Value| {
        (node["properties"].as_array())
            .is_some_and(|all| all.iter().any(|one| one["id"] == property))
    };
    descendants(protocol).into_iter().find(has_it).unwrap()
}

/// The protocol with all its ids, codes and other titles, but without its identifiers or the
/// definition's name for it.
fn another_study(protocol: &Value, definition: &Value) -> Value {
    let identifier = &protocol["study"]["versions"][0]["studyIdentifiers"][0]["text"];
    let rename = |text: String, name: &Value| text.replace(&name.to_string(), "\"ZED-909\"");
    let renamed = [identifier, &definition["studyName"]]
        .into_iter()
        .fold(protocol.to_string(), rename);
    renamed.parse().unwrap()
}

fn other_identifiers_end_the_pairing([protocol, definition]: [Value; 2]) {
    assert_eq!(
        of(&sure_between(&protocol, &definition), "implements").len(),
        1
    );
    let titles = protocol["study"]["versions"][0]["titles"]
        .as_array()
        .unwrap();
    let title = &titles.last().unwrap()["text"];
    let renumbered = another_study(&protocol, &definition);
    let changed = |changes: Value| {
        let mut copy = definition.clone();
        copy.as_object_mut()
            .unwrap()
            .extend(changes.as_object().unwrap().clone());
        copy
    };
    for (protocol, definition) in [
        (&protocol, changed(json!({"protocolName": "ZED-909"}))),
        (
            &protocol,
            changed(
                json!({"protocolName": "ZED-909", "studyName": "ZED-909", "studyDescription": title}),
            ),
        ),
        (&renumbered, changed(json!({"studyDescription": title}))),
    ] {
        let left = sure_between(protocol, &definition);
        for relation in ["implements", "records", "occursAt"] {
            assert!(
                of(&left, relation).is_empty(),
                "{relation} of {}",
                definition["protocolName"]
            );
        }
    }
}

fn another_variable_name_ends_the_link([protocol, definition]: [Value; 2], times: u32) {
    let (links, mut random) = (
        sure_between(&protocol, &definition),
        fastrand::Rng::with_seed(1),
    );
    let records = of(&links, "records");
    let mut tried = 0;
    while tried < times {
        let link = records[random.usize(..records.len())];
        let properties = concept_of(&protocol, id(&link[2]))["properties"]
            .as_array()
            .unwrap();
        let other = &properties[random.usize(..properties.len())];
        if other["id"] != id(&link[2]) {
            let renamed = with(&definition, id(&link[1]), &|item| {
                item["name"] = other["name"].clone()
            });
            assert!(
                !sure_between(&protocol, &renamed).contains(link),
                "{link:?} as {}",
                other["name"]
            );
            tried += 1;
        }
    }
}

#[test]
fn a_changed_fact_ends_a_link_of_the_examples() {
    other_identifiers_end_the_pairing(examples());
    another_variable_name_ends_the_link(examples(), 3);
    let [protocol, definition] = examples();
    let links = sure_between(&protocol, &definition);
    assert_eq!(of(&links, "occursAt").len(), 2);
    for link in of(&links, "occursAt") {
        let rename =
            |visit: &mut Value| (visit["name"], visit["label"]) = ("W99".into(), "Week 99".into());
        assert!(
            !sure_between(&with(&protocol, id(&link[2]), &rename), &definition).contains(link),
            "{link:?}"
        );
        assert!(
            !sure_between(&protocol, &with(&definition, id(&link[1]), &rename)).contains(link),
            "{link:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn other_identifiers_end_the_pilots_pairing() {
    other_identifiers_end_the_pairing(pilot());
}

#[test]
#[ignore = "needs the corpus"]
fn another_variable_name_ends_a_link_of_the_pilot() {
    another_variable_name_ends_the_link(pilot(), cases(12));
}

#[test]
#[ignore = "needs the corpus"]
fn another_specialization_or_specimen_ends_the_links_of_a_concept() {
    let [protocol, definition] = pilot();
    let links = sure_between(&protocol, &definition);
    let mut named = of(&links, "specialization");
    named.retain(|link| link[2].contains("/LB/"));
    fastrand::Rng::with_seed(2).shuffle(&mut named);
    let mut tried = [0; 2];
    for link in named.into_iter().take(cases(12) as usize) {
        let concept = descendants(&protocol)
            .into_iter()
            .find(|node| node["id"] == id(&link[1]))
            .unwrap();
        let properties = concept["properties"].as_array().unwrap();
        let is_its = |link: &&Link| {
            link[1] == format!("BiomedicalConcept/{}", concept["id"].as_str().unwrap())
                || properties.iter().any(|one| one["id"] == id(&link[2]))
        };
        let left = |protocol: &Value| {
            Vec::from_iter(
                sure_between(protocol, &definition)
                    .iter()
                    .filter(is_its)
                    .cloned(),
            )
        };
        // The concept keeps its code, and names a specialization of another concept.
        let path = format!("datasetspecializations/{}\"", id(&link[2]));
        if concept.to_string().contains(&path) {
            let other: Value = concept
                .to_string()
                .replace(&path, "datasetspecializations/SYSBP\"")
                .parse()
                .unwrap();
            let left = left(&with(&protocol, id(&link[1]), &|own| *own = other.clone()));
            assert!(
                left.iter().all(|link| link[0] != "specialization"),
                "{left:?}"
            );
            tried[0] += 1;
        }
        if let Some(specimen) = properties.iter().find(|one| one["name"] == "LBSPEC") {
            let code = json!({"id": "Code_S", "code": "C13275", "decode": "SALIVA", "instanceType": "Code"});
            let saliva = json!([{"id": "Response_S", "isEnabled": true, "code": code, "instanceType": "ResponseCode"}]);
            let edit = |own: &mut Value| own["responseCodes"] = saliva.clone();
            let left = left(&with(&protocol, specimen["id"].as_str().unwrap(), &edit));
            assert!(left.is_empty(), "{}: {left:?}", concept["name"]);
            tried[1] += 1;
        }
    }
    assert!(tried.iter().all(|times| *times >= 3), "{tried:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn another_protocol_name_ends_the_lineage_between_two_files() {
    let desk = Desk::new();
    let read =
        |name: &str| std::fs::read_to_string(shared(&format!("corpus/define-xml/{name}"))).unwrap();
    let names = regex::Regex::new("<(StudyName|ProtocolName)>[^<]*").unwrap();
    let named = |text: &str, protocol: &str| {
        let name = |found: &regex::Captures<'_>| {
            format!(
                "<{}>{}",
                &found[1],
                if &found[1] == "StudyName" {
                    "Pilot"
                } else {
                    protocol
                }
            )
        };
        names.replace_all(text, name).into_owned()
    };
    desk.write("adam.xml", named(&read("adam-arm-2.1.xml"), "ZED-101"));
    let alone = sure_links(&desk, &["adam.xml"]);
    let across = |protocol: &str| {
        desk.write("sdtm.xml", named(&read("sdtm-2.1.xml"), protocol));
        sure_links(&desk, &["adam.xml", "sdtm.xml"])
            .difference(&alone)
            .filter(|link| link[1].contains(".AD"))
            .count()
    };
    assert!(across("ZED-101") > 5);
    assert_eq!(across("ZED-202"), 0);
}

#[test]
#[ignore = "needs the corpus"]
fn an_unrelated_study_changes_no_sure_link() {
    let (desk, [protocol, definition]) = (Desk::new(), pilot());
    desk.write("p.json", protocol.to_string());
    desk.write("d.json", definition.to_string());
    let pair = sure_links(&desk, &["p.json", "d.json"]);
    // Each of the pair's 160 concepts has one specialization, and 530 variables record their properties.
    assert_eq!(
        ["specialization", "records"].map(|relation| of(&pair, relation).len()),
        [160, 530]
    );
    desk.write(
        "other.json",
        another_study(&protocol, &definition).to_string(),
    );
    let ask = |files: &[&str]| {
        let query = LINKS.replace("OPTIONAL { ?link tg:weak ?weak }", "MINUS { ?link tg:weak true } FILTER (CONTAINS(STR(?from), '/H2Q-MC-LZZT-v1') || CONTAINS(STR(?from), '/LZZT-Pilot-MDV.LZZT'))");
        let answer = desk.ok(&[
            &["query", &query, "--format", "tsv", "p.json", "d.json"],
            files,
        ]
        .concat());
        BTreeSet::from_iter(answer.lines().map(str::to_owned))
    };
    let (before, defines) = (ask(&[]), shared("corpus/define-xml"));
    assert_eq!(before.len(), pair.len() + 1);
    for more in [
        &["other.json"][..],
        &[PROTOCOL, DATASETS],
        &[defines.to_str().unwrap()],
    ] {
        assert!(ask(more) == before, "{more:?}");
    }
}
