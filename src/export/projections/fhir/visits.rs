//! A casebook's visits as a PlanDefinition: an action for each visit, and within that action an action
//! for each form.

use serde_json::{Value, json};

use super::codes::identifier;
use super::schedule::{Rows, condition, rows_by};
use super::{Builder, Kind};
use crate::model::node::Node;
use crate::rdf::vocabulary::tg;

/// The rows of the casebook that have a visit, by their MetaDataVersion.
pub(super) fn rows(document: Node<'_>) -> Rows<'_> {
    let mut rows = rows_by(document, tg::CASEBOOK_ROW, tg::ROW_OF);
    rows.retain(|_, rows| {
        rows.retain(|row| row.ours(tg::VISIT).any(|visit| !visit.is_literal()));
        !rows.is_empty()
    });
    rows
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn visit_plan(&mut self, version: Node<'a>) -> Value {
        let rows = self.casebook.remove(&Some(version.id)).unwrap_or_default();
        let visit_of = |row: &Node<'a>| row.ours(tg::VISIT).next();
        let mut visits = Vec::new();
        for rows in rows.chunk_by(|a, b| visit_of(a) == visit_of(b)) {
            let Some(visit) = visit_of(&rows[0]) else {
                continue;
            };
            // The rows were made from these attributes, so the account must count them as read.
            visit.mark_read("FormRef|ItemGroupRef/FormOID|ItemGroupOID|Mandatory|OrderNumber");
            let repeats = visit
                .text("Repeating")
                .is_some_and(|text| !text.eq_ignore_ascii_case("No"));
            visits.push(json!({
                "title": self.account.carry(visit).called(),
                "description": visit.text("Description/TranslatedText"),
                "cardinalityBehavior": repeats.then_some("multiple"),
                "action": Vec::from_iter(rows.iter().filter_map(|row| self.form_action(*row))),
            }));
        }
        json!({"identifier": [identifier(version.text("OID"))], "title": version.called(), "action": visits})
    }

    fn form_action(&mut self, row: Node<'a>) -> Option<Value> {
        let form = row.ours(tg::FORM).next()?;
        if form.is_literal() {
            self.account
                .note_on("a form that is not defined is left out", form.as_str());
            return None;
        }
        let skip = row.ours(tg::SKIP_WHEN).next();
        let is_mandatory = row
            .ours(tg::MANDATORY)
            .next()
            .map(|flag| flag.as_str() == "true");
        Some(json!({
            "title": form.called(),
            "condition": [skip.map(|skip| condition("applicability", &format!("Not when: {}", skip.as_str())))],
            "requiredBehavior": is_mandatory.map(|is_mandatory| if is_mandatory { "must" } else { "could" }),
            "definitionCanonical": self.url(Kind::Questionnaire, form),
        }))
    }
}
