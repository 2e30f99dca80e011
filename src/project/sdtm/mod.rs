//! A protocol as SDTM's trial design datasets, by CDISC's table from USDM to SDTM.

mod dataset;
mod days;
mod parameters;
mod summary;

pub(super) use dataset::Dataset;
use rustc_hash::FxHashMap;

use super::account::Account;
use super::protocol::{Design, criterion_text, distinct, excludes, in_order, printed};
use crate::standards::node::Node;
use crate::standards::usdm::schedule::routes;

type Row = Vec<String>;

/// Each later design of the last version has its datasets in a folder of its own.
pub(super) fn datasets<'a>(
    document: Node<'a>,
    account: &mut Account<'a>,
) -> Result<Vec<Dataset>, &'static str> {
    let mut designs = Design::each(document, account);
    let last = designs
        .last()
        .ok_or("SDTM's trial design is made from a version of a USDM study, and it has none")?
        .version;
    for earlier in designs.extract_if(.., |design| design.version != last) {
        let name = earlier
            .version
            .text("versionIdentifier")
            .unwrap_or_default();
        account.note_on("only the last version is projected, and not", name);
    }
    let mut all = Vec::new();
    for (design, number) in designs.into_iter().zip(1..) {
        design.carry(account);
        let folder = if number == 1 {
            String::new()
        } else {
            format!("design-{number}/")
        };
        if number > 1 {
            account.note_on(
                "a later design's datasets are in a folder of their own",
                &folder,
            );
        }
        let study = study_identifier(design, account);
        let tables = [
            (&dataset::TA, arms(design, account)),
            (&dataset::TE, elements(design, account)),
            (&dataset::TV, visits(design, account)),
            (&dataset::TI, criteria(design, account)),
            (&dataset::TS, parameters::rows(design, account)),
        ];
        all.extend(
            tables.map(|(domain, rows)| Dataset::new(domain, &folder, &study, rows, account)),
        );
    }
    Ok(all)
}

fn study_identifier<'a>(design: Design<'a>, account: &mut Account<'a>) -> String {
    let (identifiers, sponsors) = (design.version.at("studyIdentifiers"), design.sponsors());
    let is_sponsors = |one: &&Node<'_>| {
        one.one("scopeId|studyIdentifierScope")
            .is_some_and(|scope| sponsors.contains(&scope))
    };
    let chosen = identifiers.iter().find(is_sponsors).or_else(|| {
        let first = identifiers.first()?;
        account.note("no identifier is known to be the sponsor's, so STUDYID is the first");
        Some(first)
    });
    chosen
        .map(|one| text(account.carry(*one), "text|studyIdentifier"))
        .unwrap_or_default()
}

fn text(node: Node<'_>, path: &str) -> String {
    node.text(path).unwrap_or_default().to_owned()
}

/// Its description, or else what it is called.
fn described(node: Node<'_>) -> String {
    node.text("description")
        .map_or_else(|| node.called(), str::to_owned)
}

fn rule<'a>(owner: Node<'a>, path: &str, account: &mut Account<'a>) -> String {
    owner
        .one(path)
        .and_then(|rule| printed(account.carry(rule)))
        .unwrap_or_default()
        .to_owned()
}

fn arms<'a>(design: Design<'a>, account: &mut Account<'a>) -> Vec<Row> {
    let mut transitions = FxHashMap::<_, Vec<_>>::default();
    for decision in design.node.at("scheduleTimelines/instances") {
        if let Some(epoch) = decision
            .one("epochId")
            .filter(|_| decision.one("conditionAssignments").is_some())
        {
            transitions.entry(epoch.id).or_default().push(decision);
        }
    }
    let mut cells = FxHashMap::<_, Vec<_>>::default();
    for cell in account.objects(design.node, "studyCells", "StudyCell") {
        if let Some(arm) = account.object(cell, "armId", "StudyArm") {
            cells
                .entry(arm.id)
                .or_default()
                .push((account.object(cell, "epochId", "StudyEpoch"), cell));
        }
    }
    let mut rows = Vec::new();
    for arm in account.objects(design.node, "arms", "StudyArm") {
        let (mut own, earlier) = (cells.remove(&arm.id).unwrap_or_default(), rows.len());
        own.sort_by_key(|(epoch, _)| epoch.and_then(Node::ordinal).unwrap_or(usize::MAX));
        for (epoch, cell) in own {
            let elements = account.objects(cell, "elementIds", "StudyElement");
            let decisions = epoch
                .and_then(|epoch| transitions.get(&epoch.id))
                .map_or(&[][..], Vec::as_slice);
            for (element, place) in elements.iter().zip(1..) {
                let decisions = if place == elements.len() {
                    decisions
                } else {
                    &[]
                };
                let parts = decisions
                    .iter()
                    .flat_map(|one| one.all("conditionAssignments").chain([*one]));
                account.carry_all(parts.chain([arm, cell]).chain(epoch));
                rows.push(vec![
                    arm.called(),
                    described(arm),
                    (rows.len() - earlier + 1).to_string(),
                    element.called(),
                    described(*element),
                    String::new(),
                    Vec::from_iter(decisions.iter().filter_map(|decision| routes(*decision)))
                        .join(". "),
                    epoch.map(Node::called).unwrap_or_default(),
                ]);
            }
        }
        if rows.len() == earlier {
            account.note_on("an arm without elements has no row in TA", &arm.called());
        }
    }
    rows
}

fn elements<'a>(design: Design<'a>, account: &mut Account<'a>) -> Vec<Row> {
    let elements = account.objects(design.node, "elements", "StudyElement");
    let row = |element: Node<'a>| {
        let [start, end] =
            ["transitionStartRule", "transitionEndRule"].map(|path| rule(element, path, account));
        if end.is_empty() {
            account.note_on(
                "TE needs TEENRL or TEDUR, and an element has no end rule",
                &element.called(),
            );
        }
        vec![
            account.carry(element).called(),
            described(element),
            start,
            end,
            String::new(),
        ]
    };
    elements.into_iter().map(row).collect()
}

fn visits<'a>(design: Design<'a>, account: &mut Account<'a>) -> Vec<Row> {
    let days = days::of_encounters(design, account);
    let encounters = in_order(account.objects(design.node, "encounters", "Encounter"));
    let row = |(encounter, number): (Node<'a>, usize)| {
        let day = days.get(&encounter.id).map(i64::to_string);
        match day {
            Some(_) => account.note("VISITDY counts the main timeline's anchor as day 1"),
            None => account.note_on(
                "the timings give no whole day, so VISITDY is empty for",
                &encounter.called(),
            ),
        }
        let [start, end] =
            ["transitionStartRule", "transitionEndRule"].map(|path| rule(encounter, path, account));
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

fn criteria<'a>(design: Design<'a>, account: &mut Account<'a>) -> Vec<Row> {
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
