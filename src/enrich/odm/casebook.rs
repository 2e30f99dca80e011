//! A casebook as rows: the forms of each visit, and the questions of each form, in their order.

use indexmap::{IndexMap, IndexSet};
use oxrdf::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::ConditionTexts;
use super::items::{definition, sort_by_number, uses};
use super::vendors::shown_when;
use crate::base::{Budget, Result};
use crate::enrich::annotations::{Allowance, Annotator};
use crate::model::Node;
use crate::rdf::tg;

pub(crate) fn annotate<'a>(annotator: &mut Annotator<'a>, version: Node<'a>) -> Result<()> {
    let mut reader = FormReader::default();
    let is_form = |group: &Node<'_>| group.text("type") == Some("Form");
    let mut forms = IndexSet::<_>::from_iter(version.all("itemGroups").filter(is_form));
    let (mut rows, mut placed) = (Vec::new(), FxHashSet::default());
    let mut visit_conditions = FxHashMap::default();
    for (visit, conditions) in visits(version, &mut annotator.allowance)? {
        visit_conditions.insert(visit.id, conditions);
        let references = in_order(visit.at("FormRef|ItemGroupRef"));
        if references.is_empty() {
            rows.push((Some(visit), None, None));
        }
        for reference in references {
            let form = reference.first("FormOID|ItemGroupOID");
            forms.extend(form.filter(|form| !form.is_literal()));
            placed.extend(form);
            rows.push((Some(visit), form, Some(reference)));
        }
    }
    rows.extend(
        forms
            .iter()
            .filter(|form| !placed.contains(*form))
            .map(|form| (None, Some(*form), None)),
    );
    for ((visit, form, reference), position) in rows.into_iter().zip(1..) {
        let row = annotator.row(tg::CASEBOOK_ROW, version, position)?;
        let condition =
            reference.and_then(|reference| reference.first("CollectionExceptionConditionOID"));
        let of_visit = visit.and_then(|visit| visit_conditions.get(&visit.id));
        let mut skips = Vec::new();
        for condition in of_visit.into_iter().flatten().copied().chain(condition) {
            skips.push(reader.skip(condition, &mut annotator.allowance.text)?);
        }
        annotator.links(row, tg::VISIT, visit);
        annotator.links(row, tg::FORM, form);
        let added = &mut annotator.added;
        if let Some(written) = reference.and_then(|reference| reference.text("Mandatory")) {
            added.add(
                row,
                tg::MANDATORY,
                &Literal::from(written.eq_ignore_ascii_case("Yes")),
            );
        }
        added.text(row, tg::SKIP_WHEN, &skips.join("; or "));
    }
    for (form, ordinal) in forms.into_iter().zip(1..) {
        annotator.added.link(form.id, tg::FORM_OF, version.id);
        annotator.number(form.id, tg::ORDINAL, ordinal);
        let parts = reader.parts(form, &mut annotator.allowance)?;
        question_rows(annotator, form, &parts)?;
    }
    Ok(())
}

fn question_rows(
    annotator: &mut Annotator<'_>,
    form: Node<'_>,
    parts: &[FormPart<'_>],
) -> Result<()> {
    // The sections around a part, each with the number of `skips` that hold outside that section.
    let (mut sections, mut skips, mut position) = (Vec::new(), Vec::new(), 0);
    for part in parts {
        if let Some((_, outside)) = sections.drain(part.depth..).next() {
            skips.truncate(outside);
        }
        let outside = skips.len();
        skips.extend(part.skips.iter().map(String::as_str));
        let PartKind::Question(units) = &part.kind else {
            sections.push((part.node, outside));
            continue;
        };
        position += 1;
        let row = annotator.row(tg::FORM_ROW, form, position)?;
        annotator.added.link(row, tg::QUESTION, part.node.id);
        if let Some((section, _)) = sections.last() {
            annotator.added.link(row, tg::SECTION, section.id);
        }
        annotator.added.text(row, tg::UNIT, &units.join(", "));
        annotator.text(row, tg::SKIP_WHEN, &skips.join("; or "))?;
        skips.truncate(outside);
    }
    Ok(())
}

fn in_order(mut references: Vec<Node<'_>>) -> Vec<Node<'_>> {
    sort_by_number(&mut references, |reference| Some(*reference));
    references
}

/// The study events in the protocol's order, then the events that the protocol leaves out. Each comes
/// with the conditions under which the event, or a group of events around it, is skipped.
fn visits<'a>(
    version: Node<'a>,
    allowance: &mut Allowance,
) -> Result<Vec<(Node<'a>, Vec<Node<'a>>)>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let tops = version.at("xml/Protocol|StudyEventGroupDef|StudyEventDef");
    let mut left = Vec::from_iter(tops.into_iter().rev().map(|top| (top, Vec::new())));
    while let Some((node, conditions)) = left.pop() {
        if !seen.insert(node) {
            continue;
        }
        for reference in in_order(node.at("StudyEventGroupRef|StudyEventRef"))
            .into_iter()
            .rev()
        {
            let conditions = [
                conditions.clone(),
                reference.at("CollectionExceptionConditionOID"),
            ]
            .concat();
            allowance.text.spend(size_of_val(&conditions[..]))?;
            left.extend(
                reference
                    .first("StudyEventGroupOID|StudyEventOID")
                    .map(|inner| (inner, conditions)),
            );
        }
        if (node.is_a("StudyEventDef") || node.is_literal()) && !node.as_str().is_empty() {
            found.push((node, conditions));
        }
    }
    Ok(found)
}

/// A question or a section of a form.
pub(crate) struct FormPart<'a> {
    pub(crate) node: Node<'a>,
    /// The ItemRef or ItemGroupRef, if the file was XML.
    pub(crate) reference: Option<Node<'a>>,
    /// How many sections are around this part.
    pub(crate) depth: usize,
    /// The standard's own condition under which the part is skipped, as opposed to a vendor's.
    pub(crate) condition: Option<Node<'a>>,
    /// In words: the conditions on this part itself under which the part is skipped.
    pub(crate) skips: Vec<String>,
    pub(crate) kind: PartKind,
}

pub(crate) enum PartKind {
    /// With its units.
    Question(Vec<String>),
    /// A section, whose parts come next in the list.
    Section,
}

#[derive(Default)]
pub(crate) struct FormReader {
    texts: ConditionTexts,
}

impl FormReader {
    /// A person's words for the condition, if the condition has more than a name.
    fn skip(&mut self, condition: Node<'_>, budget: &mut Budget) -> Result<String> {
        match condition.text("description") {
            Some(words) if Some(words) != condition.text("name") => {
                budget.spend(words.len()).map(|()| words.to_owned())
            }
            _ => self.texts.of(condition, budget),
        }
    }

    /// All the sections and questions, in the order in which they are printed. A section within itself
    /// is left out there.
    pub(crate) fn parts<'a>(
        &mut self,
        form: Node<'a>,
        allowance: &mut Allowance,
    ) -> Result<Vec<FormPart<'a>>> {
        // The groups from the form down, each with the members that are still to come.
        let mut open = IndexMap::from([(form.id, members(form).into_iter())]);
        let mut parts = Vec::new();
        while let Some((_, rest)) = open.last_mut() {
            let Some((node, reference)) = rest.next() else {
                open.pop();
                continue;
            };
            allowance.parts.spend(1)?;
            let (depth, is_section) = (open.len() - 1, node.is_a("ItemGroup"));
            if is_section && open.contains_key(&node.id) {
                continue;
            }
            let condition = if is_section {
                reference.and_then(|reference| reference.first("CollectionExceptionConditionOID"))
            } else {
                node.first("collectionExceptionCondition")
            };
            let mut skips = Vec::new();
            if let Some(condition) = condition {
                skips.push(self.skip(condition, &mut allowance.text)?);
            }
            let kind = if is_section {
                open.insert(node.id, members(node).into_iter());
                PartKind::Section
            } else {
                let (hidden, units) = (
                    shown_when(node, form).map(|shown| format!("not ({shown})")),
                    units(node, reference),
                );
                allowance
                    .text
                    .spend(hidden.iter().chain(&units).map(String::len).sum())?;
                skips.extend(hidden);
                PartKind::Question(units)
            };
            parts.push(FormPart {
                node,
                reference,
                depth,
                condition,
                skips,
                kind,
            });
        }
        Ok(parts)
    }
}

/// A group's items and sections in their order, each with its XML reference, if the file was XML.
fn members(group: Node<'_>) -> Vec<(Node<'_>, Option<Node<'_>>)> {
    let references = group.at("xml/ItemGroupRef");
    let mut members = uses(group);
    if references.is_empty() {
        let sections = group
            .all("slices")
            .filter(|slice| slice.text("type") != Some("ValueList"));
        members.extend(sections.map(|slice| (slice, None)));
    }
    let section = |reference| Some((Node::first(reference, "ItemGroupOID")?, Some(reference)));
    members.extend(references.into_iter().filter_map(section));
    sort_by_number(&mut members, |(_, reference)| *reference);
    members
}

/// ODM 1.3 refers to units. ODM 2.0 refers to the item that holds the unit.
pub(super) fn units(item: Node<'_>, reference: Option<Node<'_>>) -> Vec<String> {
    let symbol = |unit: Node<'_>| unit.text_or_label("Symbol/TranslatedText");
    let stated_units = definition(item).at("xml/MeasurementUnitRef/MeasurementUnitOID");
    let mut units: Vec<_> = stated_units.into_iter().map(symbol).collect();
    if let Some(holder) = reference.and_then(|reference| reference.first("UnitsItemOID")) {
        let mut values = ["preSpecifiedValue", "codeList/codeListItems/codedValue"]
            .into_iter()
            .map(|path| holder.at(path));
        match values.find(|values| !values.is_empty()) {
            Some(values) => units.extend(values.iter().map(|value| value.as_str().to_owned())),
            None => units.push(format!("as in {}", holder.text_or_label("name"))),
        }
    }
    units
}
