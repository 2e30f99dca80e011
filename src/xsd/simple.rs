//! The types of attributes and of text.

use std::borrow::Cow;
use std::sync::OnceLock;

use serde::Deserialize;

use crate::base::{Escapes, Pattern, alternatives, datatypes, did_you_mean, joined, quoted};

pub(super) const WHITE_SPACE: [char; 4] = [' ', '\t', '\n', '\r'];
/// A longer pattern would tell a reader nothing.
const LONGEST_PATTERN_SHOWN: usize = 60;

/// The forms that a value may have. Only a union has several forms.
#[derive(Deserialize)]
pub(super) struct SimpleType(Vec<Form>);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Form {
    /// The name of one of XML Schema's own types.
    base: String,
    values: Option<Vec<String>>,
    pattern: Option<String>,
    min_length: Option<usize>,
    max_length: Option<usize>,
    min_inclusive: Option<f64>,
    max_inclusive: Option<f64>,
    #[serde(skip)]
    compiled: OnceLock<Pattern>,
}

impl SimpleType {
    pub(super) fn admits(&self, text: &str) -> bool {
        self.0.iter().any(|form| form.admits(text))
    }

    pub(super) fn is_id(&self) -> bool {
        self.0.iter().any(|form| form.base == "ID")
    }

    /// What a value is compared by, unless it is not of this type.
    pub(super) fn key(&self, text: &str) -> Option<String> {
        let form = self.0.iter().find(|form| form.admits(text))?;
        Some(datatypes::canonical(&form.base, &form.normalized(text)))
    }

    pub(super) fn in_words(&self) -> String {
        let mut forms: Vec<_> = self.0.iter().map(Form::in_words).collect();
        forms.dedup();
        alternatives(forms)
    }

    pub(super) fn hint(&self, written: &str) -> Option<String> {
        if written.trim() != written && self.admits(written.trim()) {
            return Some("remove the spaces around it".to_owned());
        }
        let values = self
            .0
            .iter()
            .filter_map(|form| form.values.as_ref())
            .flatten();
        let starts_alike = |value: &&String| {
            let initials: String = value.split(' ').filter_map(|word| word.get(..1)).collect();
            initials.eq_ignore_ascii_case(written)
        };
        did_you_mean(written, values.clone().map(String::as_str)).or_else(|| {
            let [only] = values.filter(starts_alike).collect::<Vec<_>>()[..] else {
                return None;
            };
            did_you_mean(only, [only.as_str()])
        })
    }
}

impl Form {
    fn normalized<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.base == "string" || !text.contains(WHITE_SPACE) {
            return text.into();
        }
        let words = text.split(WHITE_SPACE).filter(|word| !word.is_empty());
        joined(words, " ").into()
    }

    fn admits(&self, text: &str) -> bool {
        let text = &*self.normalized(text);
        let length = || match self.base.as_str() {
            "hexBinary" => text.len() / 2,
            "base64Binary" => text.replace([' ', '='], "").len() * 3 / 4,
            _ => text.chars().count(),
        };
        let number = || text.parse().unwrap_or(f64::NAN);
        let matches = |source: &String| {
            let whole = || Pattern::new(&format!("^({source})$"), "", Escapes::XPath);
            self.compiled
                .get_or_init(whole)
                .matches(text)
                .is_ok_and(|matches| matches)
        };
        datatypes::admits_in_xml(&self.base, text)
            && self
                .values
                .as_ref()
                .is_none_or(|all| all.iter().any(|value| value == text))
            && self.min_length.is_none_or(|least| length() >= least)
            && self.max_length.is_none_or(|most| length() <= most)
            && self.min_inclusive.is_none_or(|least| number() >= least)
            && self.max_inclusive.is_none_or(|most| number() <= most)
            && self.pattern.as_ref().is_none_or(matches)
    }

    fn in_words(&self) -> String {
        if let Some(values) = &self.values {
            return alternatives(values.iter().map(|value| quoted(value)));
        }
        let length = match (self.min_length, self.max_length) {
            (Some(least), Some(most)) => Some(format!("of {least} to {most} characters")),
            (Some(1), None) => Some("that is not empty".to_owned()),
            (Some(least), None) => Some(format!("of at least {least} characters")),
            (None, Some(most)) => Some(format!("of at most {most} characters")),
            (None, None) => None,
        };
        let pattern = self.pattern.as_ref().map(|pattern| match pattern.len() {
            ..=LONGEST_PATTERN_SHOWN => format!("that matches {pattern}"),
            _ => "in the form that the schema gives".to_owned(),
        });
        let least = self.min_inclusive.map(|least| format!("from {least}"));
        let most = self.max_inclusive.map(|most| format!("up to {most}"));
        let parts = [
            Some(datatypes::in_words(&self.base).to_owned()),
            length,
            pattern,
            least,
            most,
        ];
        joined(parts.into_iter().flatten(), " ")
    }
}
