//! Writes a form's question as a Questionnaire item, with the question's text, type, choices and limits.

use serde_json::{Value, json};

use super::codes::{has_terms, number};
use super::{Builder, Kind};
use crate::enrich::odm::vendors;
use crate::enrich::odm::vendors::Field;
use crate::model::node::Node;
use crate::rdf::vocabulary::tg;
use crate::syntax::markup::plain;

const EXTENSIONS: &str = "http://hl7.org/fhir/StructureDefinition/";

/// Whether a language tag such as `en-GB` is of this language.
fn is_in(text: Node<'_>, language: Option<&str>) -> bool {
    let primary = |tag: &str| tag.split('-').next().map(str::to_lowercase);
    text.language().and_then(primary) == language.and_then(primary)
}

/// A Questionnaire has one language: English if any of the texts is English, else the first language.
pub(super) fn language_of<'a>(texts: impl Iterator<Item = Node<'a>>) -> Option<&'a str> {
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
