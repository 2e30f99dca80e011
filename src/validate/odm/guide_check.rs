//! Holds a definition's datasets against the implementation guides that it names, or against a company's standard.

use indexmap::IndexMap;

use super::compare::Comparison;
use super::own_standard::OwnStandard;
use super::wanted::WantedDataset;
use crate::base::{Diagnostic, Result, Severity, alternatives, counted, distinct, joined, quoted};
use crate::enrich::odm::guide::{GuidedGroup, NamedGuide, groups, name_of};
use crate::enrich::odm::value_lists;
use crate::model::Node;
use crate::model::odm::terms;
use crate::study::Study;
use crate::terminology::Family;
use crate::validate::catalog::{Check, RUST, Rule};
use crate::validate::findings::Fault;

const UNKNOWN_GUIDE: &str = "unknown-guide";
/// Each rule's id, and what the rule asks for.
const RULES: &[(&str, &str)] = &[
    (
        UNKNOWN_GUIDE,
        "A dataset can be checked only against a guide that is built in, or that was given.",
    ),
    (
        "guide-version",
        "A standard's version should be that of its guide, and not that of the model.",
    ),
    (
        "guide-class",
        "A dataset should have the class that its guide gives.",
    ),
    (
        "guide-expected",
        "A dataset should have each variable that its guide expects.",
    ),
    (
        "guide-variable",
        "A dataset should have only the variables that its guide or the guide's model allows.",
    ),
    (
        "guide-order",
        "A dataset's variables should stand in the order of its guide.",
    ),
    (
        "guide-role",
        "A variable should have the role that its guide gives.",
    ),
    (
        "guide-length",
        "A variable should have the length that a company's standard gives.",
    ),
    (
        "guide-term",
        "A variable's code list should have only the terms that a company's standard gives.",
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
        "A variable should have the type that its guide gives.",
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

/// The faults, and whether any dataset was checked. A company's standards take the place of the built-in guides.
pub(crate) fn check<'a>(document: Node<'a>, standards: &'a [Study]) -> Result<(Vec<Fault>, bool)> {
    let mut checker = Checker::default();
    if standards.is_empty() {
        checker.against_named_guides(document);
    } else {
        checker.against(standards, document)?;
    }
    for ((place, reason, hint), names) in checker.unchecked {
        let message = format!(
            "{reason}, so the guide check leaves out {}: {}",
            counted(names.len(), "dataset"),
            names.join(", ")
        );
        let diagnostic = Diagnostic::warning(UNKNOWN_GUIDE, message).with_hint(hint);
        checker.comparison.report(place, terms::NAME, diagnostic);
    }
    Ok((checker.comparison.faults, checker.has_checked))
}

#[derive(Default)]
struct Checker<'a> {
    comparison: Comparison<'a>,
    has_checked: bool,
    /// The names of the datasets that are left out, by the place, the reason and the hint of their finding.
    unchecked: IndexMap<(Node<'a>, String, Option<String>), Vec<String>>,
}

impl<'a> Checker<'a> {
    fn against(&mut self, studies: &'a [Study], document: Node<'a>) -> Result<()> {
        let mut standards = Vec::new();
        for study in studies {
            if let Some(document) = Node::document(&study.model.0, &study.graph) {
                let standard = OwnStandard::new(document, study.file());
                standards.push(standard.map_err(|error| error.in_file(study.file()))?);
            }
        }
        for group in groups(document) {
            if let Some((wanted, is_whole)) = standards
                .iter()
                .find_map(|standard| standard.dataset(&group))
            {
                self.has_checked = true;
                self.comparison.dataset(&group, wanted, is_whole);
            } else {
                let titles = alternatives(standards.iter().map(|standard| standard.title));
                self.leave_out(
                    &group,
                    group.version,
                    format!("{titles} has no such dataset"),
                    None,
                );
            }
        }
        for row in value_lists::rows(document)? {
            let Some(standard) = standards
                .iter()
                .find(|standard| standard.has_value_list(&row))
            else {
                continue;
            };
            let mut called = format!("{}.{}", row.dataset, row.variable);
            if !row.condition.is_empty() {
                called += &format!(" where {}", row.condition);
            }
            if let Some(wanted) = standard.value_level(&row) {
                self.comparison.variable(row.item, &called, wanted, false);
            } else {
                let message = format!(
                    "{called} is no value-level item of {}, so it is not compared",
                    standard.title
                );
                let diagnostic =
                    Diagnostic::warning("guide-variable", message).naming([row.condition]);
                self.comparison.report(row.item, terms::NAME, diagnostic);
            }
        }
        Ok(())
    }

    fn leave_out(
        &mut self,
        group: &GuidedGroup<'a>,
        place: Node<'a>,
        reason: String,
        hint: Option<String>,
    ) {
        let left_out = self.unchecked.entry((place, reason, hint)).or_default();
        left_out.push(group.group.text_or_label("name"));
    }

    fn against_named_guides(&mut self, document: Node<'a>) {
        let mut best_fits = IndexMap::new();
        for group in groups(document) {
            if group.family == Some(Family::Cdash) {
                continue;
            }
            if group.is_non_standard() && self.is_defined_by_guide(&group) {
                continue;
            }
            let items = group.group.all("items");
            let names =
                Vec::from_iter(items.map(|item| item.text_or_empty("name").trim().to_uppercase()));
            let followed = group.followed.as_ref();
            if let Some(wanted) = followed
                .and_then(|followed| WantedDataset::of_guide(followed, &group.dataset, &names))
            {
                if wanted.variables.is_empty() {
                    let reason = format!(
                        "{} has no such dataset, and its class is not one of findings, events or interventions",
                        wanted.title
                    );
                    self.leave_out(&group, group.version, reason, None);
                    continue;
                }
                self.has_checked = true;
                self.comparison.dataset(&group, &wanted, true);
                for named in group.standards.iter().filter(|named| named.is_best_fit) {
                    best_fits.insert(named.standard, *named);
                }
            } else if !group.is_non_standard() {
                self.leave_out_for_its_standard(&group);
            }
        }
        for named in best_fits.into_values() {
            let message = format!(
                "{} is ADaM's model and no version of its guide, so the datasets are checked against {}, which fits them best",
                title(&named),
                named.guide.map_or("", |guide| &guide.title)
            );
            let diagnostic = Diagnostic::warning("guide-version", message);
            self.comparison
                .report(named.standard, terms::VERSION, diagnostic);
        }
    }

    /// Reports a dataset that is marked as non-standard although one of the file's guides defines it.
    fn is_defined_by_guide(&mut self, group: &GuidedGroup<'a>) -> bool {
        let (name, mut guides) = (
            &group.dataset.name,
            group.standards.iter().filter_map(|named| named.guide),
        );
        let Some(guide) = guides.find(|guide| guide.dataset(name).is_some()) else {
            return false;
        };
        let message = format!(
            "{name} is marked as non-standard, but {} defines that dataset",
            guide.title
        );
        self.comparison.report(
            group.group,
            terms::NAME,
            Diagnostic::warning("guide-non-standard", message),
        );
        true
    }

    fn leave_out_for_its_standard(&mut self, group: &GuidedGroup<'a>) {
        let titles = alternatives(group.standards.iter().map(title));
        let (place, reason) = match group.standards[..] {
            [] => (group.version, "no implementation guide is named".to_owned()),
            [only] => (only.standard, format!("{titles} is not built in")),
            _ => (group.version, format!("the guide may be {titles}")),
        };
        let mut hint = "--guide FILE checks against a definition of your own".to_owned();
        if let Some(family) = group.family {
            let titles = distinct(family.guides().map(|guide| guide.title.as_str()));
            hint = format!("{} are built in, and {hint}", joined(titles, ", "));
        }
        self.leave_out(group, place, reason, Some(hint));
    }
}

/// A standard as the file names it.
fn title(named: &NamedGuide<'_>) -> String {
    let name = named
        .standard
        .text("label")
        .unwrap_or(name_of(named.standard));
    let version = named
        .standard
        .text("version")
        .unwrap_or("without a version");
    quoted(&format!("{name} {version}"))
}
