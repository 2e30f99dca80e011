//! `validate --baseline`: a finding is still recognised after other parts of the file have changed.

use serde_json::{Value, json};
use trialgraph::{Baseline, Converter, Report, ReportFormat};

use crate::support::{DATASETS, Desk, Open, PROTOCOL, cases, read_json, read_yaml, shared};

/// Lists whose order says nothing.
const UNORDERED: [&str; 12] = [
    "itemGroups",
    "items",
    "codeLists",
    "codeListItems",
    "methods",
    "conditions",
    "whereClauses",
    "concepts",
    "activities",
    "biomedicalConcepts",
    "encounters",
    "organizations",
];

fn report(file: &str, text: &str) -> Report {
    Converter::new()
        .open_bytes(file, text.as_bytes())
        .unwrap()
        .validate()
        .unwrap()
}

fn baseline_of(report: &Report) -> Baseline {
    let mut json = Vec::new();
    report.write(ReportFormat::Json, &mut json).unwrap();
    Baseline::from_bytes("baseline.json", &json).unwrap()
}

fn shuffle(value: &mut Value, random: &mut fastrand::Rng) {
    if let Value::Object(members) = value {
        let mut all = Vec::from_iter(std::mem::take(members));
        random.shuffle(&mut all);
        for (key, mut member) in all {
            if let Some(list) = member
                .as_array_mut()
                .filter(|_| UNORDERED.contains(&key.as_str()))
            {
                random.shuffle(list);
            }
            shuffle(&mut member, random);
            members.insert(key, member);
        }
    }
    value
        .as_array_mut()
        .into_iter()
        .flatten()
        .for_each(|item| shuffle(item, random));
}

/// The JSON pointer of each object that stands in a list.
fn listed_objects(value: &Value, pointer: &str) -> Vec<String> {
    let children = match value {
        Value::Array(items) => Vec::from_iter(
            items
                .iter()
                .enumerate()
                .map(|(index, item)| (index.to_string(), item)),
        ),
        Value::Object(members) => members
            .iter()
            .map(|(key, member)| (key.clone(), member))
            .collect(),
        _ => Vec::new(),
    };
    let each = children.into_iter().flat_map(|(step, child)| {
        let pointer = format!("{pointer}/{step}");
        let own = (value.is_array() && child.is_object()).then(|| pointer.clone());
        listed_objects(child, &pointer).into_iter().chain(own)
    });
    each.collect()
}

fn add_fault(document: &mut Value, key: &str, random: &mut fastrand::Rng) {
    let mut pointers = listed_objects(document, "");
    random.shuffle(&mut pointers);
    // A fault in one of two equal copies of an object would be two faults, since the copies would then differ too.
    let is_single = |pointer: &&String| {
        let object = document.pointer(pointer);
        pointers
            .iter()
            .filter(|other| document.pointer(other) == object)
            .count()
            == 1
    };
    let pointer = pointers.iter().find(is_single).unwrap().clone();
    document.pointer_mut(&pointer).unwrap()[key] = json!(1);
}

fn only_the_added_fault_is_new(mut document: Value, known_faults: usize, rounds: u32) {
    let mut random = fastrand::Rng::with_seed(1);
    (0..known_faults).for_each(|_| add_fault(&mut document, "known", &mut random));
    let earlier = report("earlier.json", &format!("{document:#}"));
    assert!(earlier.findings().len() > 15);
    for round in 0..rounds {
        let mut later = document.clone();
        add_fault(&mut later, "added", &mut random);
        shuffle(&mut later, &mut random);
        let text = if random.bool() {
            format!("{later}")
        } else {
            format!("\n\n{later:#}")
        };
        let compared = report("later.json", &text).with_baseline(&baseline_of(&earlier));
        let new = Vec::from_iter(compared.new_findings().map(|finding| &finding.message));
        assert!(
            matches!(new[..], [only] if only.contains("\"added\"")),
            "round {round}: {new:#?}"
        );
        assert_eq!(compared.baseline_counts().unwrap().fixed, 0);
    }
}

#[test]
fn after_a_shuffle_only_the_added_fault_is_new() {
    for document in [read_json(PROTOCOL), read_yaml(DATASETS)] {
        only_the_added_fault_is_new(document, 40, cases(15));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn after_a_shuffle_of_a_real_file_only_the_added_fault_is_new() {
    for file in [
        "dds/lzzt-workbench.json",
        "dds/placeholders.json",
        "dds/lzzt-adam.json",
        "usdm-4/pilot.json",
    ] {
        only_the_added_fault_is_new(read_json(shared("corpus").join(file)), 20, cases(3));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_findings_of_real_xml_outlast_a_shuffle_of_its_definitions() {
    let mut random = fastrand::Rng::with_seed(1);
    for file in ["adam-2.0-dangling.xml", "sdtm-2.1.xml", "arm-2.0.xml"] {
        let text = std::fs::read_to_string(shared("corpus/define-xml").join(file)).unwrap();
        let mut shuffled = text.clone();
        for element in ["ItemDef", "CodeList", "MethodDef"] {
            let pattern =
                regex::Regex::new(&format!("(?s)<{element}\\s[^>]*[^/]>.*?</{element}>")).unwrap();
            let mut found = Vec::from_iter(
                pattern
                    .find_iter(&shuffled)
                    .map(|one| one.as_str().to_owned()),
            );
            random.shuffle(&mut found);
            shuffled = pattern
                .replace_all(&shuffled, |_: &regex::Captures<'_>| found.pop().unwrap())
                .into_owned();
        }
        let compared =
            report("later.xml", &shuffled).with_baseline(&baseline_of(&report(file, &text)));
        assert_eq!(
            Vec::from_iter(compared.new_findings().map(|finding| &finding.message)),
            [""; 0]
        );
        assert!(compared.baseline_counts().unwrap().known > 0);
    }
}

#[test]
fn a_gate_fails_only_on_a_new_finding_of_its_own_study() {
    let desk = Desk::new();
    let item = |oid: &str, kind: &str| {
        json!({"@type": "Item", "OID": "I", "name": oid, "dataType": kind}).to_string()
    };
    let validate =
        |files: &[&str]| desk.run(&[&["validate", "--baseline", "known.xlsx"], files].concat());
    let protocol = std::fs::read_to_string(PROTOCOL).unwrap();
    let broken = protocol.replace(
        r#""encounterId": "Encounter_2""#,
        r#""encounterId": "Encounter_9""#,
    );
    desk.write("a.json", &broken);
    desk.write("b.json", protocol.replace("AUR-201", "AUR-202"));
    desk.write("c.json", item("A", "wrong"));
    desk.run(&["validate", "a.json", "b.json", "c.json", "-o", "known.xlsx"]);
    let ran = validate(&["a.json", "b.json"]);
    assert!(
        ran.status == 0 && ran.out.ends_with("0 new, 1 known, 0 fixed.\n"),
        "{ran:?}"
    );
    // The same fault has moved to the other study.
    desk.write("a.json", &protocol);
    desk.write("b.json", broken.replace("AUR-201", "AUR-202"));
    let ran = validate(&["a.json", "b.json"]);
    assert!(
        ran.status == 1 && ran.out.ends_with("1 new, 0 known, 1 fixed.\n"),
        "{ran:?}"
    );
    let sarif: Value =
        serde_json::from_str(&validate(&["c.json", "--format", "sarif"]).out).unwrap();
    let json: Value =
        serde_json::from_str(&desk.run(&["validate", "c.json", "--format", "json"]).out).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(result["baselineState"], "unchanged");
    assert_eq!(
        result["partialFingerprints"]["trialgraph/v1"],
        json["findings"][0]["fingerprint"]
    );
    desk.refuses(
        &["validate", "c.json", "--baseline", "a.json"],
        &["a.json", "is not a report of findings"],
    );
    assert!(result.get("fingerprints").is_none());
    desk.run(&["validate", "c.json", "-o", "known.json"]);
    desk.refuses(
        &[
            "validate",
            "c.json",
            "--baseline",
            "known.json",
            "-o",
            "known.json",
        ],
        &["is an input too"],
    );
}

#[test]
fn a_report_without_fingerprints_is_a_baseline_too() {
    let report = report(
        "a.json",
        r#"{"@type": "Item", "OID": "I", "name": "A", "dataType": "wrong"}"#,
    );
    let mut json = serde_json::to_value(&report.findings()[0]).unwrap();
    json.as_object_mut().unwrap().remove("fingerprint");
    let baseline = Baseline::from_bytes(
        "old.json",
        json!({"findings": [json]}).to_string().as_bytes(),
    )
    .unwrap();
    assert_eq!(report.with_baseline(&baseline).new_findings().count(), 0);
}
