//! Seeded loads, pairs and removals, some of which are killed, against a map that stands for the store.

use std::collections::BTreeMap;
use std::path::Path;

use super::crash_tests::{STOPPED, run_until_step};
use super::{LoadOptions, Store, parts};
use crate::query::Query;
use crate::study::converter::Converter;
use crate::validate::Validator;

/// By name: the study's description, and the protocol that it is paired with.
type Model = BTreeMap<String, (String, Option<String>)>;

fn change(folder: &Path, job: &str) -> bool {
    let store = Store::open(folder).unwrap();
    match Vec::from_iter(job.split(' '))[..] {
        ["load", name, text] => {
            let json = if name.starts_with('p') {
                format!(
                    r#"{{"usdmVersion": "4.0.0", "study": {{"name": "P", "description": "{text}", "instanceType": "Study"}}}}"#
                )
            } else {
                format!(r#"{{"OID": "M", "description": "{text}", "itemGroups": []}}"#)
            };
            let study = Converter::new()
                .with_name(name)
                .convert_reader("s.json", json.as_bytes());
            let options = LoadOptions::default()
                .with_replace(true)
                .with_validator(Validator::new().with_checks([]));
            store.load(&study.unwrap(), &options).is_ok()
        }
        ["pair", protocol, definition] => store
            .pair(&format!("{protocol}={definition}").parse().unwrap())
            .is_ok(),
        ["remove", name] => store.remove(&[name]).is_ok(),
        _ => {
            let _ = std::fs::remove_dir_all(folder.join(parts::DERIVED));
            read(folder);
            true
        }
    }
}

/// What the job makes of the model, or `None` if the job must fail.
fn expected(model: &Model, job: &str) -> Option<Model> {
    let mut model = model.clone();
    match Vec::from_iter(job.split(' '))[..] {
        ["load", name, text] => model.entry(name.to_owned()).or_default().0 = text.to_owned(),
        ["pair", protocol, definition] => {
            model.get(protocol)?;
            model.get_mut(definition)?.1 = Some(protocol.to_owned());
        }
        ["remove", name] => {
            model.remove(name)?;
            for (_, protocol) in model.values_mut() {
                protocol.take_if(|protocol| protocol == name);
            }
        }
        _ => {}
    }
    Some(model)
}

fn read(folder: &Path) -> Model {
    let store = Store::open(folder).unwrap();
    let query = "SELECT ?graph ?text { GRAPH ?graph { ?node odm:description|usdm:description ?text FILTER STRSTARTS(?text, 'TEXT') } }";
    let answer = crate::studies::Studies::stored(&store)
        .unwrap()
        .query(&Query::parse(query).unwrap())
        .unwrap();
    let text_of = |graph: &str| {
        let rows = answer
            .rows()
            .iter()
            .map(|row| [0, 1].map(|column| row[column].as_ref().unwrap().as_str()));
        String::from_iter(rows.filter(|[own, _]| *own == graph).map(|[_, text]| text))
    };
    let entries = store.list().unwrap().into_iter();
    entries
        .map(|entry| (entry.name, (text_of(&entry.graph), entry.implements)))
        .collect()
}

/// The texts of this test that any file of the store has. A graph has the text of its source.
fn texts_on_disk(folder: &Path) -> Vec<String> {
    let pattern = regex::bytes::Regex::new("TEXT[0-9]{3}").unwrap();
    let mut texts = Vec::new();
    for file in walkdir::WalkDir::new(folder).into_iter().flatten() {
        let bytes = std::fs::read(file.path()).unwrap_or_default();
        texts.extend(
            pattern
                .find_iter(&bytes)
                .map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned()),
        );
    }
    texts
}

#[test]
fn seeded_changes_and_kills_leave_what_the_model_has() {
    if let (Ok(folder), Ok(job)) = (std::env::var("STORE"), std::env::var("JOB")) {
        return assert!(change(Path::new(&folder), &job));
    }
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    let steps = std::env::var("CASES").map_or(60, |cases| cases.parse().unwrap());
    for (format, seed) in [(1, 1), (2, 2), (2, 3)] {
        let (scratch, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let folder = &scratch.path().join("store");
        if format == 2 {
            let zipped = std::fs::File::open(data.join("release-3/stores.zip")).unwrap();
            zip::ZipArchive::new(zipped)
                .unwrap()
                .extract(scratch.path())
                .unwrap();
        } else {
            let frozen = data.join("store-release-2");
            for file in walkdir::WalkDir::new(&frozen).into_iter().flatten() {
                let copy = folder.join(file.path().strip_prefix(&frozen).unwrap());
                if file.file_type().is_dir() {
                    std::fs::create_dir(copy).unwrap();
                } else {
                    std::fs::copy(file.path(), copy).unwrap();
                }
            }
        }
        let (mut model, mut kills) = (read(folder), 0);
        for step in 0..steps {
            let protocol = random.choice(["p1", "p2", "KIT-1-v1-usdm-4"]).unwrap();
            let definition = random.choice(["d1", "d2", "d3", "F002-M-odm2"]).unwrap();
            let job = match random.u8(..10) {
                0..2 => format!("load p{} TEXT{:03}", random.u8(1..3), step % 1000),
                2..5 => format!("load d{} TEXT{:03}", random.u8(1..4), step % 1000),
                5..7 => format!("pair {protocol} {definition}"),
                7..9 => format!("remove {}", [protocol, definition][random.usize(..2)]),
                _ => "query".to_owned(),
            };
            let after = expected(&model, &job);
            let is_killed = match &after {
                // The first change is what turns format 2 into format 1.
                Some(_) if step == 0 || random.bool() => {
                    let status = run_until_step(
                        "seeded_changes_and_kills",
                        folder,
                        &job,
                        random.usize(..14),
                    );
                    assert!([0, STOPPED].contains(&status), "{job}");
                    status == STOPPED
                }
                _ => {
                    assert_eq!(
                        change(folder, &job),
                        after.is_some(),
                        "seed {seed}, step {step}: {job}"
                    );
                    false
                }
            };
            let found = read(folder);
            let is_right =
                found == *after.as_ref().unwrap_or(&model) || is_killed && found == model;
            assert!(is_right, "seed {seed}, step {step}: {job}");
            model = found;
            kills += usize::from(is_killed);
            if job.starts_with("remove") && !is_killed {
                let is_stored = |text: &String| model.values().any(|(own, _)| own == text);
                assert!(
                    texts_on_disk(folder).iter().all(is_stored),
                    "seed {seed}, step {step}"
                );
            }
        }
        let store = Store::open(folder).unwrap();
        assert!(kills > 5 && store.verify().unwrap().is_empty());
        assert!(
            std::fs::read_to_string(folder.join(parts::MANIFEST))
                .unwrap()
                .contains("\"format\": 1")
        );
        // The copies of the entries must bring back neither a removed study nor an old pair.
        assert!(change(folder, "load d1 TEXT999"));
        let model = read(folder);
        std::fs::remove_file(folder.join(parts::MANIFEST)).unwrap();
        Store::repair(folder).unwrap();
        assert_eq!(read(folder), model);
    }
}
