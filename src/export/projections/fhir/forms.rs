//! A form as a Questionnaire.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Builder;
use super::codes::identifier;
use super::questions::{captions, language_of, set_text};
use crate::base::error::{Error, Result};
use crate::base::limits::DEPTH;
use crate::base::wording::quoted;
use crate::enrich::annotations::Allowance;
use crate::enrich::odm::casebook::{FormPart, FormReader, PartKind};
use crate::model::node::Node;
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;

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

/// The parts of each form.
pub(crate) type Forms<'a> = FxHashMap<TermId, Vec<FormPart<'a>>>;

/// A Questionnaire nests its items, so sections that are nested too deeply are refused.
pub(crate) fn forms(document: Node<'_>) -> Result<Forms<'_>> {
    let (mut reader, mut allowance) = (FormReader::default(), Allowance::of(document.graph));
    let mut forms = Forms::default();
    for form in document.study_nodes() {
        if form.ours(tg::FORM_OF).next().is_none() {
            continue;
        }
        let parts = reader.parts(form, &mut allowance)?;
        if parts.iter().any(|part| part.depth > DEPTH) {
            return Err(Error::input(format!(
                "the sections of the form {} are nested deeper than the limit of {DEPTH} levels for FHIR",
                quoted(&form.called())
            )));
        }
        forms.insert(form.id, parts);
    }
    Ok(forms)
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn questionnaire(&mut self, form: Node<'a>) -> Value {
        let parts = self.forms.remove(&form.id).unwrap_or_default();
        let language = language_of(parts.iter().flat_map(|part| captions(part.node)));
        if repeats(form) == Some(true) {
            self.account.note_about(
                "a form that repeats takes a QuestionnaireResponse for each time",
                form,
            );
        }
        let mut questionnaire = json!({
            "language": language,
            "identifier": [identifier(form.text("OID"))],
            "version": form.text("version"),
            "title": form.called(),
            "description": form.text("description"),
            "code": self.codings(form, "coding"),
            "item": self.items(&parts, language, &mut LinkIds::default(), false),
        });
        set_text(&mut questionnaire, "title", &captions(form), language, "");
        questionnaire
    }

    fn items(
        &mut self,
        parts: &[FormPart<'a>],
        language: Option<&str>,
        ids: &mut LinkIds,
        may_be_skipped: bool,
    ) -> Vec<Value> {
        let mut items = Vec::new();
        let depth = parts.first().map(|first| first.depth);
        for run in parts.chunk_by(|_, next| Some(next.depth) > depth) {
            let [part, parts @ ..] = run else { continue };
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
                self.account.note_about(
                    "a skip condition stands as text, and what it may skip is not required",
                    node,
                );
            }
            let is_quoted = |code: &Node<'_>| {
                code.text("expression")
                    .is_some_and(|code| part.skips.iter().any(|skip| skip.contains(code)))
            };
            if let Some(condition) = part.condition
                && !condition.is_literal()
            {
                let expressions = self.account.carry(condition).all("expressions");
                self.account.carry_all(expressions.filter(is_quoted));
            }
            let stated = part
                .reference
                .and_then(|reference| reference.text("Mandatory"));
            let mandatory = match &part.kind {
                PartKind::Question(units) => {
                    self.question(node, units, language, &mut item);
                    // Nobody can be required to answer what is computed.
                    match node.text("mandatory") {
                        Some(text) if item["readOnly"].is_null() => Some(text == "true"),
                        _ => None,
                    }
                }
                PartKind::Section => {
                    item["text"] = node.naming().map(Node::as_str).into();
                    set_text(&mut item, "text", &captions(node), language, "");
                    // A section's description often holds the instruction for all its questions.
                    let mut instruction = json!({"type": "display"});
                    set_text(
                        &mut instruction,
                        "text",
                        &node.at("description"),
                        language,
                        "",
                    );
                    if instruction["text"]
                        .as_str()
                        .is_some_and(|text| !text.is_empty() && item["text"] != text)
                    {
                        instruction["linkId"] = ids.next("instruction").into();
                        inner.push(instruction);
                    }
                    let members = self.items(parts, language, ids, may_be_skipped);
                    if members.is_empty() {
                        self.account
                            .note_about("a section without questions is a line of text", node);
                        item["type"] = "display".into();
                    } else {
                        (item["type"], item["repeats"]) = ("group".into(), repeats(node).into());
                    }
                    inner.extend(members);
                    stated.map(|text| text.eq_ignore_ascii_case("Yes"))
                }
            };
            // FHIR lets a line of text have no code and no items, and require nothing.
            if item["type"] == "display" {
                items.extend([item].into_iter().chain(inner));
                continue;
            }
            item["code"] = self.codings(node, "coding").into();
            if !may_be_skipped {
                item["required"] = mandatory.into();
            }
            item["item"] = inner.into();
            items.push(item);
        }
        items
    }
}

fn repeats(group: Node<'_>) -> Option<bool> {
    group
        .text("xml/Repeating")
        .map(|text| !text.eq_ignore_ascii_case("No"))
}
