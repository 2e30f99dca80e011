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
    let paths: &[_] = if node.is_a("ItemGroup") {
        &["label"]
    } else {
        &["label", "description"]
    };
    let texts = |path: &&str| {
        let mut texts = node.at(path);
        texts.retain(|text| !text.content().trim().is_empty());
        Some(texts).filter(|texts| !texts.is_empty())
    };
    paths.iter().find_map(texts).unwrap_or_default()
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
    let texts = Vec::from_iter(
        texts
            .iter()
            .copied()
            .filter(|text| words(*text).trim() != suffix.trim()),
    );
    let Some(main) = texts
        .iter()
        .min_by_key(|text| (!is_in(**text, language), text.language().is_some()))
    else {
        return;
    };
    let translation = |text: &Node<'_>| {
        let parts = [
            json!({"url": "lang", "valueCode": text.language()?}),
            json!({"url": "content", "valueString": words(*text)}),
        ];
        Some(json!({"url": format!("{EXTENSIONS}translation"), "extension": parts}))
    };
    owner[key] = words(*main).into();
    let others = texts.iter().filter(|text| *text != main);
    owner[format!("_{key}")] = json!({"extension": Vec::from_iter(others.filter_map(translation))});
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
        let unit_extension = match kind {
            "quantity" => Some("questionnaire-unitOption"),
            "integer" | "decimal" => Some("questionnaire-unit"),
            _ => None,
        };
        if unit_extension.is_none() && !units.is_empty() {
            self.account.note_on(
                "only a number can have a unit, so the unit is left out",
                &node.called(),
            );
        }
        let units = units.iter().filter_map(|unit| {
            Some(json!({"url": format!("{EXTENSIONS}{}", unit_extension?), "valueCoding": {"code": unit, "display": unit}}))
        });
        let limits = node
            .all("rangeChecks")
            .filter_map(|check| self.limit(node, check, kind));
        item["extension"] = units.chain(limits).collect();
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
        item["answerValueSet"] = list
            .filter(|_| kind == "coding" && choices.is_empty())
            .map(|list| self.url(Kind::ValueSet, list))
            .into();
        let option = |(code, texts): (&str, Vec<Node<'_>>)| {
            let mut coding = json!({"code": code});
            set_text(&mut coding, "display", &texts, language, "");
            json!({"valueCoding": coding})
        };
        item["answerOption"] = choices.into_iter().map(option).collect();
    }

    /// FHIR's limits are inclusive, and refuse any other answer. So a soft check is not a limit.
    fn limit(&mut self, question: Node<'a>, check: Node<'a>, kind: &str) -> Option<Value> {
        let extension = || {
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
            let (url, text) = (format!("{EXTENSIONS}{name}"), value.as_str().trim());
            match kind {
                "integer" => Some(
                    json!({"url": url, "valueInteger": text.parse::<i32>().ok()?.checked_add(step)?}),
                ),
                "decimal" => Some(
                    json!({"url": url, "valueDecimal": number(text.parse().ok().filter(|value: &f64| value.is_finite())?)}),
                ),
                "date" if text.len() == "2000-01-01".len() => text
                    .parse::<oxsdatatypes::Date>()
                    .ok()
                    .map(|_| json!({"url": url, "valueDate": text})),
                _ => None,
            }
        };
        let is_hard = check.text("softHard") == Some("Hard")
            && check.first("item").is_none_or(|item| item == question);
        let limit = is_hard.then(extension).flatten();
        match limit {
            Some(_) => _ = self.account.carry(check),
            None => self.account.note_on(
                "a range check that is soft, or that sets no least or greatest value, is left out of",
                &question.called(),
            ),
        }
        limit
    }
}
