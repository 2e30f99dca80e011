//! CDISC's rules for Define-XML: each passes on a valid file, and fires on a small change to it.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use regex::Regex;
use trialgraph::{Check, Format, MappingMode, Report, Rule, RuleStatus, Severity, Validator};

use crate::support::{Desk, convert_text, shared};

pub(crate) const VALID: &str = include_str!("../data/rules/define.xml");

/// The valid file has code lists that are there only for the rules on lists.
pub(crate) fn validator() -> Validator {
    Validator::new().with_skipped("unused").unwrap()
}

pub(crate) fn report(xml: &str) -> Report {
    convert_text(xml).validate_with(&validator()).unwrap()
}

pub(crate) fn found(report: &Report) -> Vec<String> {
    let findings = report.findings().iter();
    findings
        .map(|one| format!("{} {} {}", one.severity, one.rule, one.kind))
        .collect()
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    let lines = table.lines().filter(|line| line.starts_with("DEFINE-"));
    lines.map(|line| line.split('\t').chain([""; 3]).collect())
}

fn rules() -> Vec<Rule> {
    let mut rules = Validator::new().rules().unwrap();
    rules.retain(|rule| rule.id.starts_with("DEFINE-"));
    rules
}

/// The valid file with this fault at the first element or attribute that has this path.
fn with_fault(fault: &str, at: &str) -> Option<String> {
    let local = |step: &str| step.rsplit([':', '@']).next().unwrap().to_owned();
    let (path, attribute) = at
        .split_once("/@")
        .map_or((at, None), |(path, name)| (path, Some(local(name))));
    let tree = roxmltree::Document::parse(VALID).unwrap();
    let mut elements = tree.descendants().filter(|node| {
        let mut names = node.ancestors().map(|one| one.tag_name().name());
        path.rsplit('/')
            .all(|step| names.next() == Some(&local(step)))
    });
    let (range, value) = elements.find_map(|element| match &attribute {
        Some(name) => element
            .attributes()
            .find(|one| one.name() == name)
            .map(|one| (one.range(), one.range_value())),
        // Where there are several, all must go.
        None if fault == "missing" => {
            let alike = element
                .next_siblings()
                .filter(|one| one.tag_name() == element.tag_name());
            Some((element.range().start..alike.last()?.range().end, 0..0))
        }
        None => Some((element.range(), 0..0)),
    })?;
    let mut edited = VALID.to_owned();
    match fault {
        "missing" if at != "ODM" => edited.replace_range(range, ""),
        "too-many" => edited.insert_str(range.end, &VALID[range]),
        "value" | "dangling-reference" if attribute.is_some() => {
            edited.replace_range(value, "9 wrong")
        }
        _ => return None,
    }
    Some(edited)
}

#[test]
fn each_define_rule_that_runs_passes_and_fires() {
    let valid = report(VALID);
    assert_eq!(found(&valid), [""; 0]);
    let by_path = rows(include_str!("../../shapes/define-rules.tsv"))
        .filter_map(|row| Some((row[0], with_fault(row[3], row[4])?)));
    let written = rows(include_str!("../data/rules/define.tsv")).map(|row| {
        (
            row[0],
            Regex::new(row[1])
                .unwrap()
                .replace(VALID, row[2])
                .into_owned(),
        )
    });
    let cases: Vec<_> = by_path.chain(written).collect();
    let is_wrong = |(id, xml): &&(&str, String)| {
        (valid.status(id), report(xml).status(id))
            != (Some(RuleStatus::Passed), Some(RuleStatus::Failed))
    };
    let wrong: Vec<_> = cases
        .par_iter()
        .filter(is_wrong)
        .map(|(id, _)| *id)
        .collect();
    assert_eq!(wrong, [""; 0]);

    let (not_run, run): (Vec<_>, Vec<_>) = rules()
        .into_iter()
        .partition(|rule| rule.language == "none");
    // `guides.rs` tests the rules that need an implementation guide.
    let (of_guides, run): (Vec<_>, Vec<_>) =
        run.into_iter().partition(|rule| rule.check == Check::Guide);
    let run: BTreeSet<_> = run.iter().map(|rule| rule.id.as_str()).collect();
    assert_eq!(
        cases.iter().map(|(id, _)| *id).collect::<BTreeSet<_>>(),
        run
    );
    assert_eq!(run.len() + of_guides.len() + not_run.len(), 225);
    assert!(not_run.len() <= 15);
    for rule in not_run {
        assert_eq!(valid.status(&rule.id), Some(RuleStatus::NotRun));
        assert!(rule.description.contains("Not run: it needs"));
    }
}

#[test]
fn a_rule_of_2_1_alone_is_not_run_on_2_0() {
    let older = VALID
        .replace("def/v2.1", "def/v2.0")
        .replace("\"Units\"", "\"Sex\"");
    let report = report(&older);
    assert_eq!(
        (report.status("DEFINE-172"), report.status("DEFINE-141")),
        (None, Some(RuleStatus::Passed))
    );
}

#[test]
fn a_numbered_rule_keeps_its_earlier_name_and_either_skips_it() {
    for (old, new, id, name) in [
        (
            " MethodOID=\"MT.1\"",
            "",
            "DEFINE-073",
            "derived-has-method",
        ),
        (
            "KeySequence=\"2\"",
            "KeySequence=\"1\"",
            "DEFINE-071",
            "unique-key",
        ),
        (
            "CodeListOID=\"CL.SEX\"",
            "CodeListOID=\"CL.NONE\"",
            "DEFINE-151",
            "dangling-reference",
        ),
        (
            "Source=\"Vendor\"",
            "Source=\"Lab\"",
            "DEFINE-161",
            "enumeration",
        ),
    ] {
        let study = convert_text(VALID.replacen(old, new, 1));
        let report = study.validate_with(&validator()).unwrap();
        assert_eq!(found(&report), [format!("violation {id} {name}")]);
        assert_eq!(report.status(name), Some(RuleStatus::Failed));
        for skipped in [id, name] {
            let report = study
                .validate_with(&validator().with_skipped(skipped).unwrap())
                .unwrap();
            assert_eq!(found(&report), [""; 0], "{skipped}");
        }
    }
}

#[test]
fn a_stored_file_has_the_same_findings_and_an_export_says_that_its_schema_was_not_run() {
    let (desk, xml) = (
        Desk::new(),
        VALID
            .replace("KeySequence=\"2\"", "Keysequence=\"2\"")
            .replace(" Length=\"16\"", ""),
    );
    desk.write("s.xml", &xml);
    desk.ok(&["load", "s.xml"]);
    assert_eq!(
        desk.run(&["validate"]).out,
        desk.run(&["validate", "s.xml"]).out
    );
    let exported = report(&convert_text(&xml).export(Format::Turtle, MappingMode::Links));
    assert_eq!(found(&exported), ["violation DEFINE-141 rule"]);
    assert_eq!(exported.status("schema"), Some(RuleStatus::NotRun));
}

#[test]
fn a_value_that_cdisc_added_after_our_schema_is_a_warning_in_a_later_file() {
    let newer = VALID.replace("\"ADaMIG\"", "\"ADaMIG-NCA\"");
    let severities = |xml: &str| {
        report(xml)
            .findings()
            .iter()
            .map(|one| one.severity)
            .collect::<Vec<_>>()
    };
    assert_eq!(severities(&newer), [Severity::Violation]);
    assert_eq!(
        severities(&newer.replace("2.1.0", "2.1.9")),
        [Severity::Warning]
    );
}

#[test]
#[ignore = "needs CDISC's rules"]
fn the_ids_versions_and_attributes_are_cdiscs() {
    let path = shared("standards/define-xml/conformance-rules.tsv");
    let mut table = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .from_path(path)
        .unwrap();
    let theirs: BTreeMap<_, _> = table
        .records()
        .map(Result::unwrap)
        .map(|row| (format!("DEFINE-{:0>3}", &row[0]), row))
        .collect();
    let ours: BTreeMap<_, _> = rules()
        .into_iter()
        .map(|rule| (rule.id, rule.models.len()))
        .collect();
    let versions = |(id, row): (&String, &csv::StringRecord)| {
        (id.clone(), if row[1].starts_with("Both") { 2 } else { 1 })
    };
    assert_eq!(ours, theirs.iter().map(versions).collect());
    let mut seen = BTreeSet::new();
    for row in rows(include_str!("../../shapes/define-rules.tsv")).filter(|row| seen.insert(row[0]))
    {
        let about = [3, 4, 5, 6].map(|column| &theirs[row[0]][column]).join(" ");
        let mut names = row[4]
            .split('/')
            .filter_map(|step| step.rsplit([':', '@']).next());
        assert!(
            names.all(|name| name == "*" || about.contains(name)),
            "{row:?} {about}"
        );
    }
}

#[test]
#[ignore = "needs the cases"]
fn the_shared_cases_give_their_rules() {
    let read = |name: &str| std::fs::read_to_string(shared("cases/xml").join(name)).unwrap();
    let analysis = read("analysis.xml");
    for name in [
        "analysis.xml",
        "send-2.0.xml",
        "forms-1.3.xml",
        "methods-1.0.xml",
    ] {
        assert_eq!(found(&report(&read(name))), [""; 0], "{name}");
    }
    for line in read("analysis-faults.tsv").lines().skip(1) {
        let row: Vec<_> = line.split('\t').chain([""]).collect();
        let report = report(&analysis.replacen(row[1], row[2], 1));
        let rule = if row[0] == "schema" {
            row[0].to_owned()
        } else {
            format!("DEFINE-{:0>3}", row[0])
        };
        assert!(!report.conforms(), "{line}");
        assert!(report.status(&rule) == Some(RuleStatus::Failed), "{line}");
    }
}
