//! Holds a definition's datasets against the implementation guide that the definition names.

use indexmap::IndexMap;
use oxigraph::model::NamedNodeRef;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::base::wording::{alternatives, quoted};
use crate::enrich::odm::guide::{GuidedGroup, groups, name_of};
use crate::enrich::odm::items::uses;
use crate::enrich::odm::value_lists;
use crate::enrich::outline::codes;
use crate::model::node::Node;
use crate::model::odm::terms;
use crate::terminology::guide::{BASIC_STRUCTURE, Dataset, Guide, Variable};
use crate::terminology::{Fault, Faults, ncit};

const UNKNOWN_GUIDE: &str = "unknown-guide";
/// Each rule's id, and what the rule asks for.
pub(crate) const RULES: &[(&str, &str)] = &[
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

pub(crate) fn check(document: Node<'_>) -> Faults {
    let (mut found, mut unchecked) = (Faults::default(), IndexMap::<_, Vec<_>>::new());
    for group in groups(document)
        .iter()
        .filter(|group| group.guide != Some(Guide::Cdash))
    {
        let is_non_standard = group.group.text("isNonStandard") == Some("true");
        let standards = if group.standards.is_empty() && is_non_standard {
            group.version.at("standards")
        } else {
            group.standards.clone()
        };
        let is_ours = |standard: &Node<'_>| {
            group.guide.is_some_and(|guide| {
                guide.release()
                    == [
                        name_of(*standard),
                        standard.text("version").unwrap_or_default().trim(),
                    ]
            })
        };
        match group.guide {
            Some(guide) if is_non_standard => {
                if standards.iter().any(is_ours) && guide.dataset(&group.name).is_some() {
                    let message = format!(
                        "{} is marked as non-standard, but {} defines that dataset",
                        group.name,
                        guide.title()
                    );
                    found.faults.push(fault(
                        group.group,
                        terms::NAME,
                        "guide-non-standard",
                        message,
                    ));
                }
            }
            Some(guide) if !standards.is_empty() && standards.iter().all(is_ours) => {
                found.checked += 1;
                check_dataset(group, guide, &mut found.faults);
            }
            _ => {
                let title = |standard: &Node<'_>| {
                    quoted(&format!(
                        "{} {}",
                        name_of(*standard),
                        standard.text("version").unwrap_or("without a version")
                    ))
                };
                let reason = match standards[..] {
                    [] => "no implementation guide is named".to_owned(),
                    [only] => format!("{} is not built in", title(&only)),
                    _ => format!(
                        "the guide may be {}",
                        alternatives(standards.iter().map(title))
                    ),
                };
                let place = match standards[..] {
                    [only] => only,
                    _ => group.version,
                };
                unchecked
                    .entry((place.id, reason))
                    .or_default()
                    .push(group.name.clone());
            }
        }
    }
    for ((place, reason), names) in unchecked {
        let message = format!(
            "{reason}, so the guide check leaves out {}: {}",
            counted(names.len(), "dataset"),
            names.join(", ")
        );
        let mut unknown = fault(document.with_id(place), terms::NAME, UNKNOWN_GUIDE, message);
        unknown.diagnostic = unknown.diagnostic.with_hint(format!(
            "{} and {} are built in",
            Guide::Sdtm.title(),
            Guide::Adam.title()
        ));
        found.faults.push(unknown);
    }
    found
}

fn fault(
    node: Node<'_>,
    property: NamedNodeRef<'static>,
    rule: &'static str,
    message: String,
) -> Fault {
    let mut diagnostic = Diagnostic::warning(rule, message);
    // A label may stand under another property.
    if property == terms::LABEL {
        diagnostic.names.push(label(node).to_owned());
    }
    Fault {
        node: node.id,
        property,
        rule,
        diagnostic,
    }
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
    let class = group
        .group
        .text("observationClass/name")
        .unwrap_or_default();
    (dataset.name != BASIC_STRUCTURE || class.eq_ignore_ascii_case(dataset.label))
        .then_some(dataset)
}

fn check_dataset(group: &GuidedGroup<'_>, guide: Guide, faults: &mut Vec<Fault>) {
    let (items, dataset, title) = (
        Vec::from_iter(group.items()),
        structure(group, guide),
        guide.title(),
    );
    let required = dataset
        .iter()
        .flat_map(|dataset| &dataset.variables)
        .filter(|variable| variable.core == "Req");
    for missing in required.filter(|required| {
        items
            .iter()
            .all(|(.., variable)| *variable != Some(*required))
    }) {
        let message = format!(
            "{} lacks the variable {}, which {title} requires",
            group.name, missing.name
        );
        let mut lack = fault(group.group, terms::NAME, "guide-required", message);
        lack.diagnostic.names.push(missing.name.to_owned());
        faults.push(lack);
    }
    if let Some(dataset) =
        dataset.filter(|dataset| dataset.name == group.name && dataset.label != label(group.group))
    {
        let message = format!(
            "{} has the label {}, where {title} has {}",
            group.name,
            quoted(label(group.group)),
            quoted(dataset.label)
        );
        faults.push(fault(
            group.group,
            terms::LABEL,
            "guide-dataset-label",
            message,
        ));
    }
    let with_lists = Vec::from_iter(group.group.at("slices/wasDerivedFrom"));
    let references = uses(group.group);
    // A variable that is copied from SDTM follows a version of SDTMIG that an analysis definition does not name.
    let standard = items.iter().filter_map(|(item, name, variable)| {
        Some((
            *item,
            name,
            variable.filter(|variable| variable.guide == guide && !variable.core.is_empty())?,
        ))
    });
    for (item, name, variable) in standard {
        let mut report = |property, rule, text: String| {
            faults.push(fault(
                item,
                property,
                rule,
                format!("{}.{name} {text}", group.name),
            ))
        };
        let written = references
            .iter()
            .find(|(used, _)| *used == item)
            .and_then(|(_, reference)| reference.as_ref()?.text("Mandatory"));
        let is_mandatory = written.map_or(item.text("mandatory") == Some("true"), |written| {
            written == "Yes"
        });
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
            && !(variable.name != *name && variable.has_label(label(item), |a, b| a == b))
        {
            report(
                terms::LABEL,
                "guide-label",
                format!(
                    "has the label {}, where {title} has {}",
                    quoted(label(item)),
                    quoted(variable.label)
                ),
            );
        }
        if let Some(written) = item.text("dataType").filter(|written| {
            ["integer", "float", "double", "decimal"].contains(written) != (variable.kind == "Num")
        }) {
            report(
                terms::DATA_TYPE,
                "guide-type",
                format!(
                    "has the type {}, where {title} has {}",
                    quoted(written),
                    variable.kind
                ),
            );
        }
        let has_value_list = with_lists.contains(&item) || !value_lists::lists_of(item).is_empty();
        let is_2_1 = group
            .version
            .text("defineVersion")
            .is_some_and(|version| version.starts_with("2.1"));
        for (rule, text) in list_faults(item, variable, has_value_list, is_2_1) {
            report(terms::CODE_LIST, rule, text);
        }
    }
}

fn list_faults(
    item: Node<'_>,
    variable: &Variable,
    has_value_list: bool,
    needs_mark: bool,
) -> Vec<(&'static str, String)> {
    if variable.lists().next().is_none() {
        return Vec::new();
    }
    let named =
        |code: &str| ncit::name(code).map_or(code.to_owned(), |name| format!("{code} ({name})"));
    let (wanted, title) = (
        alternatives(variable.lists().map(named)),
        variable.guide.title(),
    );
    let Some(list) = item.first("codeList") else {
        return Vec::from_iter((!has_value_list).then(|| {
            (
                "guide-no-list",
                format!("lacks the code list {wanted}, which {title} gives it"),
            )
        }));
    };
    match &codes(list, "coding/concept")[..] {
        // The check of structure reports a reference that names nothing.
        [] if list.is_literal() || list.text("isNonStandard") == Some("true") => Vec::new(),
        [] => {
            let lacks_code = (
                "guide-list-code",
                format!("has a code list without an NCIt code, where {title} has {wanted}"),
            );
            let lacks_mark = (
                "guide-list-mark",
                format!("has a code list in place of {wanted} that is not marked as non-standard"),
            );
            [lacks_code]
                .into_iter()
                .chain(needs_mark.then_some(lacks_mark))
                .collect()
        }
        stated
            if variable
                .lists()
                .any(|code| stated.iter().any(|other| other == code)) =>
        {
            Vec::new()
        }
        [first, ..] => vec![(
            "guide-other-list",
            format!(
                "has the code list {}, where {title} has {wanted}",
                named(first)
            ),
        )],
    }
}
