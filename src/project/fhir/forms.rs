//! A form as a Questionnaire.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::codes::{has_terms, identifier};
use super::{Builder, Kind};
use crate::rdf::vocabulary::tg;
use crate::standards::casebook::{FormPart, PartKind};
use crate::standards::node::Node;

const UNIT: &str = "http://hl7.org/fhir/StructureDefinition/questionnaire-unit";
const UNIT_OPTION: &str = "http://hl7.org/fhir/StructureDefinition/questionnaire-unitOption";

/// How often each linkId has been asked for. An item may stand in a form more than once.
#[derive(Default)]
struct LinkIds(FxHashMap<String, usize>);

impl LinkIds {
    fn next(&mut self, wanted: &str) -> String {
        let count = self.0.entry(wanted.to_owned()).or_default();
        *count += 1;
        match *count {
            1 => wanted.to_owned(),
            count => self.next(&format!("{wanted}~{count}")),
        }
    }
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn questionnaire(&mut self, form: Node<'a>) -> Value {
        let parts = self.forms.parts(form);
        json!({
            "identifier": [identifier(form.text("OID"))],
            "version": form.text("version"),
            "title": form.called(),
            "description": form.text("description"),
            "code": self.codings(form, "coding"),
            "item": self.items(&parts, &mut LinkIds::default(), false),
        })
    }

    fn items(
        &mut self,
        parts: &[FormPart<'a>],
        ids: &mut LinkIds,
        may_be_skipped: bool,
    ) -> Vec<Value> {
        let mut items = Vec::new();
        for part in parts {
            if part.node.is_literal() {
                self.account.note_on(
                    "a question or a section that is not defined is left out",
                    part.node.as_str(),
                );
                continue;
            }
            let node = self.account.carry(part.node);
            let may_be_skipped = may_be_skipped || !part.skips.is_empty();
            let mut item = json!({"linkId": ids.next(node.text("OID").unwrap_or("item").trim())});
            // A condition is words, or code in any language, so it cannot be an enableWhen.
            let mut inner: Vec<_> = (part.skips.iter())
                .map(|skip| json!({"linkId": ids.next("skip"), "text": format!("Skipped when: {skip}"), "type": "display"}))
                .collect();
            if !inner.is_empty() {
                self.account.note_on(
                    "a skip condition stands as text, and what it may skip is not required",
                    &node.called(),
                );
            }
            let mandatory = match &part.kind {
                PartKind::Question(units) => {
                    self.question(node, units, &mut item);
                    node.text("mandatory").map(|text| text == "true")
                }
                PartKind::Section(parts) => {
                    inner.extend(self.items(parts, ids, may_be_skipped));
                    item["text"] = node.naming().map(Node::as_str).into();
                    if inner.is_empty() {
                        self.account.note_on(
                            "a section without questions is a line of text",
                            &node.called(),
                        );
                        item["type"] = "display".into();
                        items.push(item);
                        continue;
                    }
                    item["type"] = "group".into();
                    item["repeats"] = node
                        .text("xml/Repeating")
                        .map(|text| !text.eq_ignore_ascii_case("No"))
                        .into();
                    None
                }
            };
            item["code"] = self.codings(node, "coding").into();
            item["required"] = mandatory.filter(|_| !may_be_skipped).into();
            item["item"] = inner.into();
            items.push(item);
        }
        items
    }

    fn question(&mut self, node: Node<'a>, units: &[String], item: &mut Value) {
        let list = self
            .account
            .object(node, "codeList", "CodeList")
            .filter(|list| has_terms(*list));
        let written = node.ours(tg::DATA_TYPE).next().map_or("", Node::as_str);
        let kind = match written.to_lowercase().as_str() {
            _ if list.is_some() => "coding",
            "integer" | "float" | "double" | "decimal" if units.len() > 1 => "quantity",
            "integer" => "integer",
            "float" | "double" | "decimal" => "decimal",
            "boolean" => "boolean",
            "date" | "partialdate" => "date",
            "datetime" | "partialdatetime" => "dateTime",
            "time" => "time",
            "uri" => "url",
            "base64binary" | "hexbinary" => "attachment",
            "text" | "string" => "string",
            _ => {
                self.account
                    .note_on("a type that a Questionnaire lacks is a string", written);
                "string"
            }
        };
        let url = match kind {
            "quantity" => Some(UNIT_OPTION),
            "integer" | "decimal" => Some(UNIT),
            _ => None,
        };
        if url.is_none() && !units.is_empty() {
            self.account.note_on(
                "only a number can have a unit, so the unit is left out",
                &node.called(),
            );
        }
        let extensions = units.iter().filter_map(|unit| {
            Some(json!({"url": url?, "valueCoding": {"code": unit, "display": unit}}))
        });
        let length = node
            .text("length")
            .and_then(|text| text.parse::<i32>().ok())
            .filter(|length| *length > 0);
        item["extension"] = extensions.collect();
        item["text"] = node
            .ours(tg::CAPTION)
            .next()
            .map_or_else(|| node.called(), |one| one.as_str().to_owned())
            .into();
        item["type"] = kind.into();
        item["maxLength"] = length.filter(|_| kind == "string").into();
        item["answerValueSet"] = list.map(|list| self.url(Kind::ValueSet, list)).into();
    }
}
