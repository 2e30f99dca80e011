//! A form as a Questionnaire.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::codes::{has_terms, identifier, number};
use super::{Builder, Kind};
use crate::base::limits::DEPTH;
use crate::base::{Error, Identifiers, Result, quoted};
use crate::enrich::annotations::Allowance;
use crate::enrich::odm::casebook::{FormPart, FormReader, PartKind};
use crate::enrich::odm::vendors;
use crate::enrich::odm::vendors::Field;
use crate::model::Node;
use crate::rdf::{TermId, tg};
use crate::syntax::markup::plain;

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
            "item": self.items(&parts, language, &mut Identifiers::default(), false),
        });
        set_text(&mut questionnaire, "title", &captions(form), language, "");
        questionnaire
    }

    fn items(
        &mut self,
        parts: &[FormPart<'a>],
        language: Option<&str>,
        ids: &mut Identifiers,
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
            let mut item =
                json!({"linkId": ids.fresh(node.text("OID").unwrap_or("item").trim(), '~')});
            // A condition is words, or code in any language, so it cannot be an enableWhen.
            let mut inner: Vec<_> = (part.skips.iter())
                .map(|skip| json!({"linkId": ids.fresh("skip", '~'), "text": format!("Skipped when: {skip}"), "type": "display"}))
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
                        instruction["linkId"] = ids.fresh("instruction", '~').into();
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

// Writes a form's question as a Questionnaire item, with the question's text, type, choices and limits.

const EXTENSIONS: &str = "http://hl7.org/fhir/StructureDefinition/";

/// Whether a language tag such as `en-GB` is of this language.
fn is_in(text: Node<'_>, language: Option<&str>) -> bool {
    let primary = |tag: &str| tag.split('-').next().map(str::to_lowercase);
    text.language().and_then(primary) == language.and_then(primary)
}

/// A Questionnaire has one language: English if any of the texts is English, else the first language.
fn language_of<'a>(texts: impl Iterator<Item = Node<'a>>) -> Option<&'a str> {
    let tagged = texts.filter(|text| text.language().is_some());
    tagged
        .min_by_key(|text| !is_in(*text, Some("en")))?
        .language()
}

/// What a question or a section says, in each language.
pub(super) fn captions(node: Node<'_>) -> Vec<Node<'_>> {
    let texts = |path| {
        let mut texts = node.at(path);
        texts.retain(|text| !text.content().trim().is_empty());
        texts
    };
    let labels = texts("label");
    if labels.is_empty() && !node.is_a("ItemGroup") {
        return texts("description");
    }
    labels
}

/// Sets a string element to the text in the given language, with the other languages as translations.
/// FHIR's strings are plain, so markup is taken out. `suffix` is added to each text.
pub(super) fn set_text(
    owner: &mut Value,
    key: &str,
    texts: &[Node<'_>],
    language: Option<&str>,
    suffix: &str,
) {
    let words = |text: Node<'_>| match text.content() {
        markup if markup.contains('<') => plain(markup, &mut |_, _| None) + suffix,
        words => words.trim().to_owned() + suffix,
    };
    // FHIR allows no empty string, and no extension without a value.
    let mut texts = texts.to_vec();
    texts.retain(|text| words(*text).trim() != suffix.trim());
    let Some(&main) = texts
        .iter()
        .min_by_key(|text| (!is_in(**text, language), text.language().is_some()))
    else {
        return;
    };
    let mut translations = Vec::new();
    for text in texts {
        if text != main
            && let Some(tag) = text.language()
        {
            let parts = json!([{"url": "lang", "valueCode": tag}, {"url": "content", "valueString": words(text)}]);
            translations
                .push(json!({"url": format!("{EXTENSIONS}translation"), "extension": parts}));
        }
    }
    owner[key] = words(main).into();
    owner[format!("_{key}")] = json!({"extension": translations});
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn question(
        &mut self,
        node: Node<'a>,
        units: &[String],
        language: Option<&str>,
        item: &mut Value,
    ) {
        let list = self
            .account
            .object(node, "codeList", "CodeList")
            .filter(|list| has_terms(*list));
        let (field, choices) = (vendors::field(node), self.choice_lists.of(node));
        let written = node.ours(tg::DATA_TYPE).next().map_or("", Node::as_str);
        let kind = match written.to_lowercase().as_str() {
            _ if field == Field::Descriptive => "display",
            _ if field == Field::File => "attachment",
            _ if list.is_some() || !choices.is_empty() => "coding",
            "integer" | "float" | "double" | "decimal" if units.len() > 1 => "quantity",
            "integer" => "integer",
            "float" | "double" | "decimal" => "decimal",
            "boolean" => "boolean",
            "date" | "partialdate" => "date",
            "datetime" | "partialdatetime" => "dateTime",
            "time" => "time",
            "uri" => "url",
            "base64binary" | "hexbinary" => "attachment",
            "text" | "string" if field == Field::LongText => "text",
            "text" | "string" => "string",
            _ => {
                self.account
                    .note_on("a type that a Questionnaire lacks is a string", written);
                "string"
            }
        };
        let mut extensions = Vec::new();
        for unit in units {
            let name = match kind {
                "quantity" => "questionnaire-unitOption",
                "integer" | "decimal" => "questionnaire-unit",
                _ => {
                    self.account.note_about(
                        "only a number can have a unit, so the unit is left out",
                        node,
                    );
                    break;
                }
            };
            extensions.push(json!({"url": format!("{EXTENSIONS}{name}"), "valueCoding": {"code": unit, "display": unit}}));
        }
        for check in node.all("rangeChecks") {
            if let Some(limit) = limit(node, check, kind) {
                self.account.carry(check);
                extensions.push(limit);
            } else {
                let note = "a range check that is soft, or that sets no least or greatest value, is left out of";
                self.account.note_about(note, node);
            }
        }
        item["extension"] = extensions.into();
        let option =
            vendors::checkbox_option(node).map_or(String::new(), |option| format!(": {option}"));
        item["text"] = (node.called() + &option).into();
        set_text(item, "text", &captions(node), language, &option);
        item["type"] = kind.into();
        if kind == "display" {
            return;
        }
        let length = node
            .text("length")
            .and_then(|text| text.parse::<i32>().ok());
        item["maxLength"] = length
            .filter(|length| *length > 0 && ["string", "text"].contains(&kind))
            .into();
        item["repeats"] = (!choices.is_empty()).then_some(true).into();
        let is_computed = field == Field::Computed
            || node
                .first("method")
                .is_some_and(|method| method.text("type") != Some("Imputation"));
        item["readOnly"] = is_computed.then_some(true).into();
        if kind == "coding"
            && choices.is_empty()
            && let Some(list) = list
        {
            item["answerValueSet"] = self.url(Kind::ValueSet, list).into();
        }
        let option = |(code, texts): (&str, Vec<Node<'_>>)| {
            let mut coding = json!({"code": code});
            set_text(&mut coding, "display", &texts, language, "");
            json!({"valueCoding": coding})
        };
        item["answerOption"] = choices.into_iter().map(option).collect();
    }
}

/// FHIR's limits are inclusive, and refuse any other answer. So a soft check is not a limit.
fn limit(question: Node<'_>, check: Node<'_>, kind: &str) -> Option<Value> {
    if check.text("softHard") != Some("Hard")
        || check.first("item").is_some_and(|item| item != question)
    {
        return None;
    }
    let [value] = check.at("checkValues")[..] else {
        return None;
    };
    let (name, step) = match check.text("comparator")? {
        "GE" => ("minValue", 0),
        "LE" => ("maxValue", 0),
        "GT" if kind == "integer" => ("minValue", 1),
        "LT" if kind == "integer" => ("maxValue", -1),
        _ => return None,
    };
    let text = value.as_str().trim();
    let (key, value) = match kind {
        "integer" => (
            "valueInteger",
            text.parse::<i32>().ok()?.checked_add(step)?.into(),
        ),
        "decimal" => (
            "valueDecimal",
            number(text.parse().ok().filter(|value: &f64| value.is_finite())?),
        ),
        "date"
            if text.len() == "2000-01-01".len() && text.parse::<oxsdatatypes::Date>().is_ok() =>
        {
            ("valueDate", text.into())
        }
        _ => return None,
    };
    Some(json!({"url": format!("{EXTENSIONS}{name}"), key: value}))
}
