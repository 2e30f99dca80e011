//! Stops a process at each step of a write in turn, and looks at the store that it leaves.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{LoadOptions, Store, parts};
use crate::query::Query;
use crate::study::Study;
use crate::study::converter::Converter;
use crate::validate::Validator;

pub(super) const STOPPED: i32 = 86;
const NAMES: &str = "SELECT ?name { ?item a odm:Item; odm:name ?name } ORDER BY ?item";

/// Ends the process without unwinding, as a kill would, at the step that the environment names.
pub(super) fn stop_if_due() {
    static STEPS: AtomicUsize = AtomicUsize::new(0);
    if std::env::var("STOP_AT_STEP") == Ok(STEPS.fetch_add(1, Ordering::Relaxed).to_string()) {
        std::process::exit(STOPPED);
    }
}

/// Has a test do a job in another process, which stops at this step. It gives the exit status.
pub(super) fn run_until_step(test: &str, folder: &Path, job: &str, step: usize) -> i32 {
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child
        .arg(test)
        .env("STORE", folder)
        .env("JOB", job)
        .env("STOP_AT_STEP", step.to_string());
    child.output().unwrap().status.code().unwrap()
}

fn item(name: &str, label: &str) -> Study {
    let json = format!(r#"{{"@type": "Item", "OID": "I", "name": "{label}", "dataType": "text"}}"#);
    Converter::new()
        .with_name(name)
        .convert_reader("item.json", json.as_bytes())
        .unwrap()
}

fn load(folder: &Path, name: &str, label: &str) {
    let options = LoadOptions::default()
        .with_replace(true)
        .with_validator(Validator::new().with_checks([]));
    Store::open_or_new(folder)
        .unwrap()
        .load(&item(name, label), &options)
        .unwrap();
}

/// Each study's name and label, from reading it whole. The columns must have the same labels.
fn contents(folder: &Path) -> String {
    let store = Store::open_or_new(folder).unwrap();
    assert!(store.verify().unwrap().is_empty());
    let label = |name: &str| {
        let json: serde_json::Value = serde_json::from_str(
            &crate::export::json::json_of(&store.study(name).unwrap()).unwrap(),
        )
        .unwrap();
        format!("{name}={}", json["name"].as_str().unwrap())
    };
    let labels = Vec::from_iter(store.list().unwrap().iter().map(|study| label(&study.name)));
    let names = crate::studies::Studies::stored(&store)
        .unwrap()
        .query(&Query::parse(NAMES).unwrap())
        .unwrap();
    let names = names
        .rows()
        .iter()
        .flatten()
        .flatten()
        .map(|name| name.as_str());
    assert!(names.eq(labels.iter().map(|label| &label[2..])));
    labels.join(" ")
}

fn change(folder: &Path, job: &str) {
    match job {
        "remove" => drop(Store::open(folder).unwrap().remove(&["b"]).unwrap()),
        "remove on a full disk" => Store::open(folder)
            .unwrap()
            .remove_without_room(&["b"])
            .unwrap(),
        "query" => drop(contents(folder)),
        "repair" => drop(Store::repair(folder).unwrap()),
        _ => load(folder, "b", "new"),
    }
}

#[test]
fn a_write_that_stops_at_any_step_leaves_the_old_store_or_the_new() {
    if let (Ok(folder), Ok(job)) = (std::env::var("STORE"), std::env::var("JOB")) {
        return change(Path::new(&folder), &job);
    }
    for (job, before, after) in [
        ("create", "", "b=new"),
        ("add", "a=old", "a=old b=new"),
        ("replace", "a=old b=old", "a=old b=new"),
        ("remove", "a=old b=old", "a=old"),
        ("remove on a full disk", "a=old b=old", "a=old"),
        ("repair", "a=old b=old", "a=old b=old"),
        ("query", "a=old b=old", "a=old b=old"),
    ] {
        let mut left_half_a_file = false;
        for step in 0.. {
            let scratch = tempfile::tempdir().unwrap();
            let folder = scratch.path();
            before
                .split_whitespace()
                .for_each(|study| load(folder, &study[..1], "old"));
            if job == "repair" {
                std::fs::remove_file(folder.join(parts::MANIFEST)).unwrap();
            }
            if job == "query" {
                std::fs::remove_dir_all(folder.join(parts::DERIVED)).unwrap();
            }
            let status = run_until_step("a_write_that_stops_at_any_step", folder, job, step);
            if status == 0 {
                assert!(left_half_a_file || job == "query" && step > 2, "{job}");
                assert_eq!(contents(folder), after);
                break;
            }
            assert_eq!(status, STOPPED);
            left_half_a_file |= folder
                .join(".unfinished")
                .metadata()
                .is_ok_and(|file| file.len() > 0);
            if job != "repair" {
                let found = contents(folder);
                assert!(
                    found == before || found == after,
                    "{job}, step {step}: {found}"
                );
            }
            if job == "repair" || contents(folder) != after {
                change(folder, job);
            }
            assert_eq!(contents(folder), after, "{job} again, after step {step}");
        }
    }
}
