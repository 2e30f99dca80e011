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

pub(super) fn annotate<'a>(
    annotator: &mut Annotator<'a>,
    version: Node<'a>,
    texts: &mut ConditionTexts,
) {
    let mut casebook = Casebook {
        annotator,
        texts,
        sections: 0,
    };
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
        let row = casebook.annotator.row(tg::CASEBOOK_ROW, version, position);
        let skip = reference
            .and_then(|reference| casebook.skip(reference.one("CollectionExceptionConditionOID")));
        let added = &mut casebook.annotator.added;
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
        casebook
            .annotator
            .added
            .link(form.id, tg::FORM_OF, version.id);
        casebook.annotator.number(form.id, tg::ORDINAL, ordinal);
        casebook.questions(
            &mut Form {
                node: form,
                rows: 0,
                seen: FxHashSet::default(),
            },
            &mut vec![(form, None)],
        );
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

struct Casebook<'c, 'a> {
    annotator: &'c mut Annotator<'a>,
    texts: &'c mut ConditionTexts,
    sections: usize,
}

struct Form<'a> {
    node: Node<'a>,
    rows: usize,
    seen: FxHashSet<TermId>,
}

impl<'a> Casebook<'_, 'a> {
    /// A person's words for the condition, if it has any beyond its name.
    fn skip(&mut self, condition: Option<Node<'_>>) -> Option<String> {
        let condition = condition?;
        let description = condition
            .text("description")
            .filter(|text| Some(*text) != condition.text("name"));
        Some(description.map_or_else(|| self.texts.of(condition), str::to_owned))
    }

    /// `open` are the groups from the form down to the one that is read, each with the condition
    /// under which it is skipped.
    fn questions(&mut self, form: &mut Form<'a>, open: &mut Vec<(Node<'a>, Option<String>)>) {
        let Some(&(group, _)) = open.last() else {
            return;
        };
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
        for (part, reference) in parts {
            if !part.is_a("ItemGroup") {
                self.question(form, open, part, reference);
                continue;
            }
            self.sections += 1;
            let may_repeat = form.seen.insert(part.id) || self.sections < MOST_REPEATED;
            if may_repeat
                && open.len() < limits::DEPTH
                && open.iter().all(|(outer, _)| *outer != part)
            {
                open.push((
                    part,
                    self.skip(reference.and_then(|one| one.one("CollectionExceptionConditionOID"))),
                ));
                self.questions(form, open);
                open.pop();
            }
        }
    }

    fn question(
        &mut self,
        form: &mut Form<'a>,
        open: &[(Node<'a>, Option<String>)],
        item: Node<'a>,
        reference: Option<Node<'a>>,
    ) {
        form.rows += 1;
        let row = self.annotator.row(tg::FORM_ROW, form.node, form.rows);
        let mut skips: Vec<_> = open.iter().filter_map(|(_, skip)| skip.clone()).collect();
        skips.extend(self.skip(item.one("collectionExceptionCondition")));
        // REDCap says when a question is shown.
        skips.extend(
            definition(item)
                .text("xml/BranchingLogic")
                .map(|shown| format!("not ({shown})")),
        );
        let added = &mut self.annotator.added;
        added.link(row, tg::QUESTION, item.id);
        open.last()
            .filter(|_| open.len() > 1)
            .into_iter()
            .for_each(|(section, _)| added.link(row, tg::SECTION, section.id));
        added.text(row, tg::UNIT, &units(item, reference).join(", "));
        added.text(row, tg::SKIP_WHEN, &skips.join("; or "));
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
