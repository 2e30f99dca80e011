//! A protocol as SDTM's trial design datasets, by CDISC's table from USDM to SDTM.

mod arms;
mod dataset;
mod parameters;
mod rules;
mod summary;

pub(super) use dataset::DesignDataset;

use super::account::Account;
use super::protocol::{Design, criterion_text, excludes, printed};
use crate::base::{distinct, quoted};
use crate::enrich::usdm::days::StudyDays;
use crate::enrich::usdm::values::{has_code, in_order};
use crate::model::Node;

type Row = Vec<String>;

/// Types of organization whose identifier for a study is not the sponsor's: a registry, a regulator.
const AUTHORITIES: [&str; 2] = [parameters::REGISTRY, "C188863"];

/// The numbers in a version's identifier, by which `10` and `2.1` both come after `2`.
fn numbers(identifier: &str) -> Vec<u64> {
    identifier
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok())
        .collect()
}

/// The datasets of the latest version. Each design after the first has its datasets in a folder.
pub(super) fn datasets(
    mut designs: Vec<Design<'_>>,
    account: &mut Account,
) -> Result<Vec<DesignDataset>, &'static str> {
    let latest = designs
        .iter()
        .copied()
        .max_by_key(|design| numbers(design.version_name()));
    let latest = latest
        .ok_or("SDTM's trial design is made from a version of a USDM study, and it has none")?;
    for other in designs.extract_if(.., |design| design.version != latest.version) {
        let note = format!(
            "only version {} is projected, as the last with the highest number, and not",
            quoted(latest.version_name())
        );
        account.note_on(&note, other.version_name());
    }
    let mut all = Vec::new();
    for (design, number) in designs.into_iter().zip(1..) {
        design.carry(account);
        let mut folder = String::new();
        if number > 1 {
            folder = format!("design-{number}/");
            account.note_on(
                "a later design's datasets are in a folder of their own",
                &folder,
            );
        }
        let study = study_identifier(design, account);
        let [arms, elements] = arms::rows(design, account);
        // Each dataset with its key variables after STUDYID.
        let tables = [
            ("TA", &["ARMCD", "TAETORD"][..], arms),
            ("TE", &["ETCD"], elements),
            ("TV", &["VISITNUM"], visits(design, account)),
            ("TI", &["IETESTCD"], criteria(design, account)),
            (
                "TS",
                &["TSPARMCD", "TSSEQ"],
                parameters::rows(design, account),
            ),
        ];
        for (name, keys, rows) in tables {
            let dataset = DesignDataset::new(name, keys, &folder, &study, rows)
                .ok_or("the built-in SDTMIG lacks a trial design dataset")?;
            dataset.check(account);
            all.push(dataset);
        }
    }
    for dataset in &all {
        rules::check(dataset, account);
    }
    Ok(all)
}

/// The identifier that the sponsor gave. Failing that, the first identifier that is not a registry's or
/// a regulator's.
fn study_identifier(design: Design<'_>, account: &mut Account) -> String {
    let (identifiers, sponsors) = (
        design.version.at("studyIdentifiers"),
        design.sponsors(account),
    );
    let rank = |identifier: &Node<'_>| match identifier.first("scopeId|studyIdentifierScope") {
        Some(scope) if sponsors.contains(&scope) => 0,
        Some(scope) if has_code(scope, "type|organizationType", &AUTHORITIES) => 2,
        _ => 1,
    };
    let Some(chosen) = identifiers.iter().copied().min_by_key(rank) else {
        return String::new();
    };
    let name = text(account.carry(chosen), "text|studyIdentifier");
    match (rank(&chosen), identifiers.iter().filter(|identifier| rank(identifier) == 0).count()) {
        (0, 1) => {}
        (0, _) => account.note_on("the sponsors have several identifiers, so STUDYID is the first", &name),
        (1, _) => account.note_on("no identifier is known to be the sponsor's, so STUDYID is the first that is not a registry's or a regulator's", &name),
        _ => account.note_on("no identifier is the sponsor's, so STUDYID is a registry's or a regulator's", &name),
    }
    name
}

fn text(node: Node<'_>, path: &str) -> String {
    node.text_or_empty(path).to_owned()
}

/// The rules for the start and for the end of an element or a visit.
fn transition_rules(owner: Node<'_>, account: &mut Account) -> [String; 2] {
    let rules = [
        owner.first("transitionStartRule"),
        owner.first("transitionEndRule"),
    ];
    rules.map(|rule| {
        rule.and_then(|rule| printed(account.carry(rule)))
            .unwrap_or_default()
            .to_owned()
    })
}

/// The days for VISITDY, with notes on how the days were counted.
fn study_days<'a>(design: Design<'a>, account: &mut Account) -> StudyDays<'a> {
    let days = design
        .main_timeline()
        .map(StudyDays::of)
        .unwrap_or_default();
    account.carry_all(days.timings.iter().copied());
    for instance in &days.after_loops {
        account.note_on(
            "no day is known from the first visit after a loop of unknown length, which is",
            &instance.first("encounterId").unwrap_or(*instance).called(),
        );
    }
    if let Some(first) = &days.first_day {
        let which = match first.candidates {
            1 => "the main timeline's anchor".to_owned(),
            count if first.is_treatment => {
                format!("the first of {count} anchors that is in a treatment epoch")
            }
            count => format!("the first of {count} anchors"),
        };
        account.note(&format!(
            "VISITDY counts {} as day 1: {which}",
            quoted(&first.instance.called())
        ));
    }
    for instance in &days.conflicts {
        account.note_on(
            "two timings give different days, and VISITDY follows only one, for",
            &instance.called(),
        );
    }
    days
}

fn visits<'a>(design: Design<'a>, account: &mut Account) -> Vec<Row> {
    let days = study_days(design, account);
    let encounters = in_order(account.objects(design.node, "encounters", "Encounter"));
    let row = |(encounter, number): (Node<'a>, usize)| {
        let day = days.of_encounter(encounter).map(|day| day.to_string());
        if day.is_none() {
            account.note_on(
                "the timings give no whole day, so VISITDY is empty for",
                &encounter.called(),
            );
        }
        let [start, end] = transition_rules(encounter, account);
        vec![
            number.to_string(),
            account.carry(encounter).called(),
            day.unwrap_or_default(),
            String::new(),
            String::new(),
            start,
            end,
        ]
    };
    encounters.into_iter().zip(1..).map(row).collect()
}

fn criteria<'a>(design: Design<'a>, account: &mut Account) -> Vec<Row> {
    let mut criteria = account.objects(design.node, "eligibilityCriteria", "EligibilityCriterion");
    for path in ["population/criteria", "population/cohorts/criteria"] {
        criteria.extend(account.objects(design.node, path, "EligibilityCriterion"));
    }
    let row = |criterion: Node<'a>| {
        let category =
            excludes(criterion).map(|excludes| if excludes { "EXCLUSION" } else { "INCLUSION" });
        account.carry_all(criterion.all("category").chain([criterion]));
        vec![
            text(criterion, "identifier"),
            criterion_text(criterion, account)
                .unwrap_or_default()
                .to_owned(),
            category.unwrap_or_default().to_owned(),
            text(criterion, "notes/codes/decode"),
            String::new(),
            text(design.version, "versionIdentifier"),
        ]
    };
    in_order(distinct(criteria)).into_iter().map(row).collect()
}
