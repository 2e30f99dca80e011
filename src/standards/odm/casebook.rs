//! A casebook as rows: the forms of each visit, and the questions of each form, in their order.

use indexmap::IndexMap;
use oxigraph::model::Literal;
use rustc_hash::FxHashSet;

use super::annotate::{definition, uses};
use super::conditions::ConditionTexts;
use crate::base::limits;
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;
use crate::standards::annotations::Annotator;
use crate::standards::node::Node;

/// Sections may share their parts, so a small file could ask for endless rows. Past this many, a
/// section stands only once in a form.
const MOST_REPEATED: usize = 100_000;

pub(super) fn annotate<'a>(annotator: &mut Annotator<'a>, version: Node<'a>) {
    let mut reader = FormReader::default();
    let is_form = |group: &Node<'_>| group.text("type") == Some("Form");
    let mut forms: IndexMap<_, _> = version
        .all("itemGroups")
        .filter(is_form)
        .map(|form| (form.id, form))
        .collect();
    let (mut rows, mut placed) = (Vec::new(), FxHashSet::default());
    for visit in visits(version) {
        let references = in_order(visit.at("FormRef|ItemGroupRef"));
        rows.extend(references.is_empty().then_some((Some(visit), None, None)));
        for reference in references {
            let form = reference.one("FormOID|ItemGroupOID");
            forms.extend(
                form.filter(|form| !form.is_literal())
                    .map(|form| (form.id, form)),
            );
            placed.extend(form.map(|form| form.id));
            rows.push((Some(visit), form, Some(reference)));
        }
    }
    rows.extend(
        forms
            .values()
            .filter(|form| !placed.contains(&form.id))
            .map(|form| (None, Some(*form), None)),
    );
    for ((visit, form, reference), position) in rows.into_iter().zip(1..) {
        let row = annotator.row(tg::CASEBOOK_ROW, version, position);
        let skip = reference
            .and_then(|reference| reader.skip(reference.one("CollectionExceptionConditionOID")));
        let added = &mut annotator.added;
        for (property, node) in [(tg::VISIT, visit), (tg::FORM, form)] {
            node.into_iter()
                .for_each(|node| added.link(row, property, node.id));
        }
        if let Some(written) = reference.and_then(|reference| reference.text("Mandatory")) {
            added.add(
                row,
                tg::MANDATORY,
                &Literal::from(written.eq_ignore_ascii_case("Yes")),
            );
        }
        added.text(row, tg::SKIP_WHEN, &skip.unwrap_or_default());
    }
    for (form, ordinal) in forms.into_values().zip(1..) {
        annotator.added.link(form.id, tg::FORM_OF, version.id);
        annotator.number(form.id, tg::ORDINAL, ordinal);
        question_rows(annotator, (form, &mut 0), None, &reader.parts(form), &[]);
    }
}

/// `skips` are the conditions under which the whole section is skipped.
fn question_rows(
    annotator: &mut Annotator<'_>,
    (form, rows): (Node<'_>, &mut usize),
    section: Option<Node<'_>>,
    parts: &[FormPart<'_>],
    skips: &[String],
) {
    for part in parts {
        let skips = [skips, &part.skips].concat();
        match &part.kind {
            PartKind::Section(inner) => {
                question_rows(annotator, (form, rows), Some(part.node), inner, &skips)
            }
            PartKind::Question(units) => {
                *rows += 1;
                let row = annotator.row(tg::FORM_ROW, form, *rows);
                let added = &mut annotator.added;
                added.link(row, tg::QUESTION, part.node.id);
                section
                    .into_iter()
                    .for_each(|section| added.link(row, tg::SECTION, section.id));
                added.text(row, tg::UNIT, &units.join(", "));
                added.text(row, tg::SKIP_WHEN, &skips.join("; or "));
            }
        }
    }
}

/// By `OrderNumber`, if each has one. Otherwise the order in the file stands.
fn in_order(mut references: Vec<Node<'_>>) -> Vec<Node<'_>> {
    if references
        .iter()
        .all(|reference| order_number(*reference).is_some())
    {
        references.sort_by_key(|reference| order_number(*reference));
    }
    references
}

fn order_number(reference: Node<'_>) -> Option<i64> {
    reference.text("OrderNumber")?.trim().parse().ok()
}

/// The study events in the protocol's order, then those that it leaves out.
fn visits(version: Node<'_>) -> Vec<Node<'_>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut left = version.at("xml/Protocol|StudyEventGroupDef|StudyEventDef");
    left.reverse();
    while let Some(node) = left.pop() {
        if seen.insert(node.id) {
            found.extend((node.is_a("StudyEventDef") || node.is_literal()).then_some(node));
            let references = in_order(node.at("StudyEventGroupRef|StudyEventRef"));
            left.extend(
                references
                    .iter()
                    .rev()
                    .filter_map(|one| one.one("StudyEventGroupOID|StudyEventOID")),
            );
        }
    }
    found.retain(|visit| !visit.as_str().is_empty());
    found
}

/// A question or a section of a form.
pub(crate) struct FormPart<'a> {
    pub(crate) node: Node<'a>,
    /// In words: the conditions of its own under which it is skipped.
    pub(crate) skips: Vec<String>,
    pub(crate) kind: PartKind<'a>,
}

pub(crate) enum PartKind<'a> {
    /// With its units.
    Question(Vec<String>),
    Section(Vec<FormPart<'a>>),
}

#[derive(Default)]
pub(crate) struct FormReader {
    texts: ConditionTexts,
    sections: usize,
}

impl FormReader {
    /// A person's words for the condition, if it has any beyond its name.
    fn skip(&mut self, condition: Option<Node<'_>>) -> Option<String> {
        let condition = condition?;
        let description = condition
            .text("description")
            .filter(|text| Some(*text) != condition.text("name"));
        Some(description.map_or_else(|| self.texts.of(condition), str::to_owned))
    }

    pub(crate) fn parts<'a>(&mut self, form: Node<'a>) -> Vec<FormPart<'a>> {
        self.parts_of(form, &mut vec![form.id], &mut FxHashSet::default())
    }

    /// `open` are the groups from the form down to this one, and `seen` all that the form has had.
    fn parts_of<'a>(
        &mut self,
        group: Node<'a>,
        open: &mut Vec<TermId>,
        seen: &mut FxHashSet<TermId>,
    ) -> Vec<FormPart<'a>> {
        let references = group.at("xml/ItemGroupRef");
        let mut parts = uses(group);
        if references.is_empty() {
            parts.extend(
                group
                    .all("slices")
                    .filter(|slice| slice.text("type") != Some("ValueList"))
                    .map(|slice| (slice, None)),
            );
        }
        parts.extend(
            references
                .into_iter()
                .filter_map(|one| Some((one.one("ItemGroupOID")?, Some(one)))),
        );
        if parts
            .iter()
            .all(|(_, reference)| reference.and_then(order_number).is_some())
        {
            parts.sort_by_key(|(_, reference)| reference.and_then(order_number));
        }
        let mut found = Vec::new();
        for (node, reference) in parts {
            if !node.is_a("ItemGroup") {
                found.push(self.question(node, reference));
                continue;
            }
            self.sections += 1;
            let may_repeat = seen.insert(node.id) || self.sections < MOST_REPEATED;
            if may_repeat && open.len() < limits::DEPTH && !open.contains(&node.id) {
                let skip =
                    self.skip(reference.and_then(|one| one.one("CollectionExceptionConditionOID")));
                open.push(node.id);
                let kind = PartKind::Section(self.parts_of(node, open, seen));
                open.pop();
                found.push(FormPart {
                    node,
                    skips: skip.into_iter().collect(),
                    kind,
                });
            }
        }
        found
    }

    fn question<'a>(&mut self, item: Node<'a>, reference: Option<Node<'a>>) -> FormPart<'a> {
        let skip = self.skip(item.one("collectionExceptionCondition"));
        // REDCap says when a question is shown.
        let hidden = definition(item)
            .text("xml/BranchingLogic")
            .map(|shown| format!("not ({shown})"));
        FormPart {
            node: item,
            skips: skip.into_iter().chain(hidden).collect(),
            kind: PartKind::Question(units(item, reference)),
        }
    }
}

/// ODM 1.3 refers to units. ODM 2.0 refers to the item that holds the unit.
fn units(item: Node<'_>, reference: Option<Node<'_>>) -> Vec<String> {
    let symbol = |unit: Node<'_>| {
        unit.text("Symbol/TranslatedText")
            .map_or_else(|| unit.called(), str::to_owned)
    };
    let own = definition(item).at("xml/MeasurementUnitRef/MeasurementUnitOID");
    let mut units: Vec<_> = own.into_iter().map(symbol).collect();
    if let Some(holder) = reference.and_then(|reference| reference.one("UnitsItemOID")) {
        let mut values = ["preSpecifiedValue", "codeList/codeListItems/codedValue"]
            .into_iter()
            .map(|path| holder.at(path));
        match values.find(|values| !values.is_empty()) {
            Some(values) => units.extend(values.iter().map(|value| value.as_str().to_owned())),
            None => units.push(format!(
                "as in {}",
                holder
                    .text("name")
                    .map_or_else(|| holder.called(), str::to_owned)
            )),
        }
    }
    units
}
