//! Each conformance and terminology rule passes on a valid study, and fires on a small change to
//! it.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde_json::{Value, json};
use trialgraph::{Check, Model, Report, RuleStatus, Severity, Validator};

use crate::edits::edited;
use crate::support::{
    DATASETS, DEFINE, Open, PROTOCOL, convert, convert_text, corpus, descendants, project,
    read_json, read_yaml,
};

fn data(name: &str) -> String {
    std::fs::read_to_string(project("tests/data/rules").join(name)).unwrap()
}

pub(crate) fn valid_study(model: &str) -> Value {
    match model {
        "usdm-4" => {
            let mut protocol = read_json(PROTOCOL);
            protocol["study"]["id"] = "Study".into();
            edited(&protocol, &data("usdm-4-study.txt"))
        }
        "usdm-3" => edited(&json!({}), &data("usdm-3-study.txt")),
        _ => read_yaml(DATASETS),
    }
}

fn report(document: &Value) -> Report {
    convert(document).validate().unwrap()
}

fn messages(report: &Report) -> Vec<String> {
    report
        .findings()
        .iter()
        .map(|finding| format!("{} {}", finding.rule, finding.message))
        .collect()
}

/// Runs a model's table of cases, and gives the rules that it covers.
fn run_cases(model: &str) -> BTreeSet<String> {
    let (valid, table) = (valid_study(model), data(&format!("{model}.txt")));
    let base = report(&valid);
    assert_eq!(messages(&base), [""; 0]);
    let cases: Vec<_> = table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(' '))
        .collect();
    let wrong = cases.par_iter().filter_map(|(rule, case)| {
        let (setup, change) = case.split_once(" => ").unwrap_or(("", case));
        let prepared = edited(&valid, setup);
        let before = if setup.is_empty() {
            base.status(rule)
        } else {
            report(&prepared).status(rule)
        };
        let after = report(&edited(&prepared, change)).status(rule);
        ((before, after) != (Some(RuleStatus::Passed), Some(RuleStatus::Failed)))
            .then(|| format!("{rule} {before:?} {after:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
    cases.into_iter().map(|(rule, _)| rule.to_owned()).collect()
}

fn ids(model: &str, check: Check) -> BTreeSet<String> {
    let rules = Validator::new().rules().unwrap().into_iter();
    rules
        .filter(|rule| rule.check == check && rule.models.iter().any(|name| name == model))
        .map(|rule| rule.id)
        .collect()
}

#[test]
fn each_usdm_4_rule_passes_and_fires() {
    let written = &ids("usdm-4", Check::Rules) | &ids("usdm-4", Check::Structure);
    let cdisc: BTreeSet<_> = written
        .into_iter()
        .filter(|id| id.starts_with("DDF"))
        .collect();
    assert_eq!(
        run_cases("usdm-4"),
        &cdisc | &BTreeSet::from(["template-reference".to_owned()])
    );
    assert_eq!(
        cdisc.len()
            + ids("usdm-4", Check::Terminology)
                .iter()
                .filter(|id| id.starts_with("DDF"))
                .count(),
        210
    );
}

#[test]
fn each_rule_of_usdm_3_alone_passes_and_fires() {
    assert_eq!(
        run_cases("usdm-3"),
        &ids("usdm-3", Check::Rules) - &ids("usdm-4", Check::Rules)
    );
}

#[test]
fn each_odm2_rule_passes_and_fires() {
    let mut covered = run_cases("odm2");
    let order = |xml: &str| convert_text(xml).validate().unwrap().status("unique-order");
    assert_eq!(order(DEFINE), Some(RuleStatus::Passed));
    assert_eq!(
        order(&DEFINE.replace("OrderNumber=\"2\"", "OrderNumber=\"1\"")),
        Some(RuleStatus::Failed)
    );
    covered.insert("unique-order".into());
    // `everyday.rs` tests these.
    covered.extend(crate::everyday::RULES.map(String::from));
    assert_eq!(covered, ids("odm2", Check::Rules));
}

/// The first code under an attribute of a class, whether it is there directly, in an alias or as a
/// unit.
fn first_code(study: &Value, class: &str, attribute: &str) -> Option<String> {
    let owners = descendants(study)
        .into_iter()
        .filter(|value| value["instanceType"] == class);
    let code = owners
        .flat_map(|owner| descendants(&owner[attribute]))
        .find(|value| value["instanceType"] == "Code")?;
    Some(code["id"].as_str()?.to_owned())
}

#[test]
fn each_terminology_rule_passes_and_fires() {
    let validator = Validator::new().with_checks([Check::Terminology]);
    let lists = include_str!("../../terminology/codelists.tsv");
    for model in ["usdm-4", "usdm-3"] {
        let valid = valid_study(model);
        let base = convert(&valid).validate_with(&validator).unwrap();
        let bindings: Vec<Vec<_>> = include_str!("../../terminology/bindings.tsv")
            .lines()
            .map(|line| line.split('\t').collect())
            .collect();
        let covered = bindings
            .par_iter()
            .filter(|row| row[0] == model)
            .filter_map(|row| {
                let (code, rule) = (
                    first_code(&valid, row[1], row[2])?,
                    if row[4].is_empty() {
                        "terminology"
                    } else {
                        row[4]
                    },
                );
                assert_eq!(base.status(rule), Some(RuleStatus::Passed), "{row:?}");
                let found = |edits: String| {
                    let report = convert(&edited(&valid, &edits))
                        .validate_with(&validator)
                        .unwrap();
                    report
                        .findings()
                        .iter()
                        .map(|one| (one.rule.clone(), one.kind, one.severity))
                        .collect::<Vec<_>>()
                };
                assert!(
                    found(format!("{code}.decode = Else")).contains(&(
                        rule.into(),
                        "wrong-decode",
                        Severity::Violation
                    )),
                    "{row:?}"
                );
                let mut lines = lists.lines().skip_while(|line| !line.starts_with(row[3]));
                let is_open = lines.nth(1).unwrap().contains("\ttrue\t");
                let outside = if is_open {
                    ("extension".into(), "extension", Severity::Warning)
                } else {
                    (rule.into(), "not-in-list", Severity::Violation)
                };
                assert!(
                    found(format!("{code}.decode = Else | {code}.code = X9")).contains(&outside),
                    "{row:?}"
                );
                Some(rule.to_owned())
            });
        let covered: BTreeSet<_> = covered.chain(["extension".to_owned()]).collect();
        assert_eq!(covered, ids(model, Check::Terminology));
    }
}

#[test]
fn the_examples_have_no_finding() {
    assert_eq!(messages(&report(&read_json(PROTOCOL))), [""; 0]);
    assert_eq!(messages(&report(&read_yaml(DATASETS))), [""; 0]);
}

#[test]
fn a_rule_that_did_not_run_is_not_passed() {
    let study = convert(&read_json(PROTOCOL));
    let full = study.validate().unwrap();
    let none = study
        .validate_with(&Validator::new().with_checks([]))
        .unwrap();
    let rules = |report: &Report| {
        report
            .rules()
            .map(|(rule, _)| (rule.id.clone(), rule.severity))
            .collect::<Vec<_>>()
    };
    assert_eq!(rules(&none), rules(&full));
    assert!(none.rules().all(|(_, status)| status == RuleStatus::NotRun));
    assert_eq!(full.status("DDF00231"), Some(RuleStatus::NotApplicable));
}

#[test]
fn the_committed_terminology_shapes_are_current() {
    for name in ["usdm-4", "usdm-3"] {
        let path = format!("shapes/{name}-terminology.ttl");
        let shapes = Validator::new()
            .with_checks([Check::Terminology])
            .shapes(&Model::built_in(name).unwrap())
            .unwrap();
        assert!(
            std::fs::read_to_string(project(&path)).unwrap() == shapes,
            "run: cargo run -- shapes {name} --checks terminology -o {path}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_pilots_placeholder_title_types_are_violations() {
    let report = corpus("usdm-4/pilot.json").validate().unwrap();
    let titles: Vec<_> = report
        .findings()
        .iter()
        .filter(|finding| finding.rule == "DDF00146")
        .collect();
    for code in ["C99905x1", "C99905x2", "C99905x3"] {
        assert!(
            titles
                .iter()
                .any(|finding| finding.severity == Severity::Violation
                    && finding.message.contains(code)),
            "{code}"
        );
    }
}

#[test]
#[ignore = "needs CDISC's cases"]
fn cdiscs_own_cases_agree() {
    let folder = tempfile::tempdir().unwrap();
    let mut unpack = std::process::Command::new("tar");
    unpack
        .arg("-xf")
        .arg(crate::support::shared("cases/usdm-rule-cases.tar.xz"))
        .current_dir(&folder);
    assert!(unpack.status().unwrap().success());
    let table = std::fs::read_to_string(folder.path().join("expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let differs = |row: &&Vec<&str>| {
        let report = trialgraph::Converter::new()
            .open_file(folder.path().join(row[0]))
            .unwrap()
            .validate()
            .unwrap();
        (report.status(row[1]) == Some(RuleStatus::Failed)) != (row[3] == "yes")
    };
    // docs/validation.md says why this one is wrong.
    assert_eq!(
        rows.par_iter()
            .filter(differs)
            .map(|row| row[0])
            .collect::<Vec<_>>(),
        ["DDF00081-positive-01.json"]
    );
    assert_eq!(rows.len(), 140);
}

#[test]
fn only_the_main_timeline_needs_epochs() {
    let study = edited(
        &valid_study("usdm-4"),
        "ScheduledActivityInstance_1.epochId = null",
    );
    assert_eq!(report(&study).status("DDF00080"), Some(RuleStatus::Failed));
    let study = edited(&study, "ScheduleTimeline_1.mainTimeline = false");
    assert_eq!(report(&study).status("DDF00080"), Some(RuleStatus::Passed));
}
