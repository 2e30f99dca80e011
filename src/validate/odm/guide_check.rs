//! Holds a definition's datasets against the implementation guide that the definition names.

use indexmap::IndexMap;
use oxrdf::NamedNodeRef;

use crate::base::{Diagnostic, Severity, alternatives, counted, quoted};
use crate::enrich::odm::guide::{GuidedGroup, groups, name_of};
use crate::enrich::odm::items::uses;
use crate::enrich::odm::value_lists;
use crate::enrich::outline::codes;
use crate::model::Node;
use crate::model::odm::terms;
use crate::terminology::guide::{BASIC_STRUCTURE, Dataset};
use crate::terminology::{Guide, ncit};
use crate::validate::catalog::{Check, RUST, Rule};
use crate::validate::findings::Fault;

const UNKNOWN_GUIDE: &str = "unknown-guide";
/// Each rule's id, and what the rule asks for.
const RULES: &[(&str, &str)] = &[
    (
        UNKNOWN_GUIDE,
        "A dataset can be checked only against SDTMIG 3.4 or ADaMIG 1.3.",
    ),
    (
        "guide-required",
        "A dataset should have each variable that its guide requires.",
    ),
    (
        "guide-mandatory",
        "A variable that its guide requires should be mandatory.",
    ),
    (
        "guide-label",
        "A variable should have the label that its guide gives.",
    ),
    (
        "guide-dataset-label",
        "A dataset should have the label that its guide gives.",
    ),
    (
        "guide-type",
        "A variable should be text or a number, as its guide says.",
    ),
    (
        "guide-no-list",
        "A variable should have a code list if its guide gives a list.",
    ),
    (
        "guide-list-code",
        "A variable's code list should have an NCIt code if the guide gives a list.",
    ),
    (
        "guide-list-mark",
        "In Define-XML 2.1, a list that stands in for the guide's list should be marked as non-standard.",
    ),
    (
        "guide-other-list",
        "A variable's code list should be a list that its guide gives.",
    ),
    (
        "guide-non-standard",
        "A dataset that a guide defines should not be marked as non-standard.",
    ),
];

pub(crate) fn rules() -> impl Iterator<Item = Rule> {
    RULES
        .iter()
        .map(|(id, text)| Rule::new(id, Severity::Warning, Check::Guide, RUST, text))
}

/// The faults, and whether any dataset was checked.
pub(crate) fn check(document: Node<'_>) -> (Vec<Fault>, bool) {
    let (mut faults, mut has_checked, mut unchecked) =
        (Vec::new(), false, IndexMap::<_, Vec<_>>::new());
    for group in groups(document) {
        let is_non_standard = group.group.text("isNonStandard") == Some("true");
        let mut standards = group.standards.clone();
        if standards.is_empty() && is_non_standard {
            standards = group.version.at("standards");
        }
        let is_ours = |standard: &Node<'_>| {
            let version = standard.text_or_empty("version").trim();
            group
                .guide
                .is_some_and(|guide| guide.release() == [name_of(*standard), version])
        };
        match group.guide {
            Some(Guide::Cdash) => {}
            Some(guide) if is_non_standard => {
                if standards.iter().any(is_ours) && guide.dataset(&group.name).is_some() {
                    let message = format!(
                        "{} is marked as non-standard, but {} defines that dataset",
                        group.name,
                        guide.title()
                    );
                    faults.push(fault(
                        group.group,
                        terms::NAME,
                        Diagnostic::warning("guide-non-standard", message),
                    ));
                }
            }
            Some(guide) if !standards.is_empty() && standards.iter().all(is_ours) => {
                has_checked = true;
                check_dataset(&group, guide, &mut faults);
            }
            _ => {
                let titles = alternatives(standards.iter().map(|standard| {
                    let version = standard.text("version").unwrap_or("without a version");
                    quoted(&format!("{} {version}", name_of(*standard)))
                }));
                let place_and_reason = match standards[..] {
                    [] => (
                        group.version.id,
                        "no implementation guide is named".to_owned(),
                    ),
                    [only] => (only.id, format!("{titles} is not built in")),
                    _ => (group.version.id, format!("the guide may be {titles}")),
                };
                unchecked
                    .entry(place_and_reason)
                    .or_default()
                    .push(group.name);
            }
        }
    }
    for ((place, reason), names) in unchecked {
        let message = format!(
            "{reason}, so the guide check leaves out {}: {}",
            counted(names.len(), "dataset"),
            names.join(", ")
        );
        let hint = format!(
            "{} and {} are built in",
            Guide::Sdtm.title(),
            Guide::Adam.title()
        );
        let diagnostic = Diagnostic::warning(UNKNOWN_GUIDE, message).with_hint(hint);
        faults.push(fault(document.with_id(place), terms::NAME, diagnostic));
    }
    (faults, has_checked)
}

/// The diagnostic's kind is also the id of its rule.
fn fault(node: Node<'_>, property: NamedNodeRef<'_>, mut diagnostic: Diagnostic) -> Fault {
    // A label may stand under another property.
    if property == terms::LABEL {
        diagnostic.names.push(label(node).to_owned());
    }
    Fault::in_code(node.graph, node.id, property, diagnostic.kind, diagnostic)
}

fn label(node: Node<'_>) -> &str {
    node.text("label")
        .or_else(|| node.text("description"))
        .unwrap_or_default()
        .trim()
}

/// The guide's dataset whose rules a study's dataset must keep. ADaMIG has no rules for the other classes.
fn structure(group: &GuidedGroup<'_>, guide: Guide) -> Option<&'static Dataset> {
    let dataset = guide.dataset_for(&group.name, &group.domain)?;
    let class = group.group.text_or_empty("observationClass/name");
    (dataset.name != BASIC_STRUCTURE || class.eq_ignore_ascii_case(dataset.label))
        .then_some(dataset)
}

fn check_dataset(group: &GuidedGroup<'_>, guide: Guide, faults: &mut Vec<Fault>) {
    let (items, dataset, title) = (
        Vec::from_iter(group.items()),
        structure(group, guide),
        guide.title(),
    );
    let other_label = |node, wanted| {
        format!(
            "has the label {}, where {title} has {}",
            quoted(label(node)),
            quoted(wanted)
        )
    };
    if let Some(dataset) = dataset {
        for wanted in &dataset.variables {
            if wanted.core == "Req" && items.iter().all(|(.., variable)| *variable != Some(wanted))
            {
                let message = format!(
                    "{} lacks the variable {}, which {title} requires",
                    group.name, wanted.name
                );
                let diagnostic =
                    Diagnostic::warning("guide-required", message).naming([wanted.name]);
                faults.push(fault(group.group, terms::NAME, diagnostic));
            }
        }
        if dataset.name == group.name && dataset.label != label(group.group) {
            let message = format!("{} {}", group.name, other_label(group.group, dataset.label));
            faults.push(fault(
                group.group,
                terms::LABEL,
                Diagnostic::warning("guide-dataset-label", message),
            ));
        }
    }
    let (with_lists, references) = (group.group.at("slices/wasDerivedFrom"), uses(group.group));
    for (item, name, variable) in items {
        // A variable that is copied from SDTM follows a version of SDTMIG that an analysis definition does not name.
        let Some(variable) =
            variable.filter(|variable| variable.guide == guide && !variable.core.is_empty())
        else {
            continue;
        };
        let mut report = |property, rule, text: String| {
            let message = format!("{}.{name} {text}", group.name);
            faults.push(fault(item, property, Diagnostic::warning(rule, message)));
        };
        let reference = references.iter().find(|(used, _)| *used == item);
        let is_mandatory =
            match reference.and_then(|(_, reference)| reference.as_ref()?.text("Mandatory")) {
                Some(written) => written == "Yes",
                None => item.text("mandatory") == Some("true"),
            };
        if variable.core == "Req"
            && dataset.is_some_and(|dataset| dataset.name == variable.dataset)
            && !is_mandatory
        {
            report(
                terms::NAME,
                "guide-mandatory",
                format!("is not mandatory, but {title} requires it"),
            );
        }
        if label(item) != variable.label
            && (variable.name == name || !variable.has_label(label(item), |a, b| a == b))
        {
            report(
                terms::LABEL,
                "guide-label",
                other_label(item, variable.label),
            );
        }
        if let Some(written) = item.text("dataType")
            && ["integer", "float", "double", "decimal"].contains(&written)
                != (variable.kind == "Num")
        {
            let text = format!(
                "has the type {}, where {title} has {}",
                quoted(written),
                variable.kind
            );
            report(terms::DATA_TYPE, "guide-type", text);
        }
        if variable.lists().next().is_none() {
            continue;
        }
        let wanted = alternatives(variable.lists().map(named));
        let mut report = |rule, text| report(terms::CODE_LIST, rule, text);
        let Some(list) = item.first("codeList") else {
            if !with_lists.contains(&item) && value_lists::lists_of(item).is_empty() {
                report(
                    "guide-no-list",
                    format!("lacks the code list {wanted}, which {title} gives it"),
                );
            }
            continue;
        };
        let stated = codes(list, "coding/concept");
        match stated.first() {
            // The check of structure reports a reference that names nothing.
            None if list.is_literal() || list.text("isNonStandard") == Some("true") => {}
            None => {
                report(
                    "guide-list-code",
                    format!("has a code list without an NCIt code, where {title} has {wanted}"),
                );
                if group
                    .version
                    .text("defineVersion")
                    .is_some_and(|version| version.starts_with("2.1"))
                {
                    report(
                        "guide-list-mark",
                        format!(
                            "has a code list in place of {wanted} that is not marked as non-standard"
                        ),
                    );
                }
            }
            Some(_)
                if variable
                    .lists()
                    .any(|code| stated.iter().any(|other| other == code)) => {}
            Some(first) => report(
                "guide-other-list",
                format!(
                    "has the code list {}, where {title} has {wanted}",
                    named(first)
                ),
            ),
        }
    }
}

fn named(code: &str) -> String {
    ncit::name(code).map_or(code.to_owned(), |name| format!("{code} ({name})"))
}
