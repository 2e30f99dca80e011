//! Codes, amounts and code lists.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::tidy::is_code;
use super::{Builder, Kind};
use crate::base::{joined, plain_name};
use crate::enrich::usdm::values::Amount;
use crate::model::Node;
use crate::rdf::NCIT;

pub(super) const UCUM: &str = "http://unitsofmeasure.org";
const SNOMED: &str = "http://snomed.info/sct";
/// How producers' names for a code system start, in lower case and without punctuation, and its URI.
const SYSTEMS: [(&str, &str); 9] = [
    ("snomed", SNOMED),
    ("loinc", "http://loinc.org"),
    ("httploincorg", "http://loinc.org"),
    ("icd10cm", "http://hl7.org/fhir/sid/icd-10-cm"),
    ("icd10", "http://hl7.org/fhir/sid/icd-10"),
    ("meddra", "http://terminology.hl7.org/CodeSystem/mdr"),
    ("iso31661", "urn:iso:std:iso:3166"),
    ("iso639", "urn:ietf:bcp:47"),
    ("ucum", UCUM),
];

/// A whole number has no decimal point, which in FHIR would claim a precision.
pub(super) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return (value as i64).into();
    }
    value.into()
}

pub(super) fn identifier(text: Option<&str>) -> Value {
    json!({"value": text})
}

fn system_uri(written: &str) -> Option<&str> {
    let plain = plain_name(written);
    for (start, uri) in SYSTEMS {
        // ICD-10-PCS and the national editions are code systems of their own.
        if plain == start || plain.starts_with(start) && start != "icd10" {
            return Some(uri);
        }
    }
    let is_uri = ["http://", "https://", "urn:"]
        .iter()
        .any(|start| written.starts_with(start));
    is_uri.then_some(written)
}

impl<'a> Builder<'_, 'a> {
    /// From a Code of USDM or a Coding of ODM2.
    pub(super) fn coding(&mut self, code: Node<'a>) -> Value {
        if code.is_literal() {
            return json!({"display": code.as_str()});
        }
        self.account.carry(code);
        // The version that CDISC gives is that of its own release, and not NCIt's.
        if let Some(ncit_code) = code
            .first("concept")
            .and_then(|concept| concept.as_str().strip_prefix(NCIT))
        {
            return json!({"system": NCIT.trim_end_matches('#'), "code": ncit_code, "display": code.text("decode")});
        }
        let written = code.text("codeSystem").map(str::trim);
        let system = written.and_then(system_uri);
        if let (Some(written), None) = (written, system) {
            self.account.note_on(
                "a code system that has no known URI is left out of its codes",
                written,
            );
        }
        // FHIR takes only the URI of an edition as a version of SNOMED CT.
        let is_valid = |version: &&str| system != Some(SNOMED) || version.starts_with(SNOMED);
        let version = system.and(code.text("codeSystemVersion")).filter(is_valid);
        json!({"system": system, "version": version, "code": code.text("code"), "display": code.text("decode")})
    }

    /// The codings at the end of a path. An AliasCode gives its standard code and then its aliases.
    pub(super) fn codings(&mut self, owner: Node<'a>, path: &str) -> Vec<Value> {
        owner
            .at(path)
            .into_iter()
            .flat_map(|code| self.with_aliases(code))
            .collect()
    }

    fn with_aliases(&mut self, code: Node<'a>) -> Vec<Value> {
        let mut codes = self
            .account
            .carry(code)
            .at("standardCode|standardCodeAliases");
        if codes.is_empty() {
            codes.push(code);
        }
        codes.into_iter().map(|code| self.coding(code)).collect()
    }

    pub(super) fn concept(&mut self, owner: Node<'a>, path: &str) -> Value {
        json!({"coding": self.codings(owner, path)})
    }

    /// A CodeableConcept for each code.
    pub(super) fn concepts(&mut self, codes: Vec<Node<'a>>) -> Vec<Value> {
        codes
            .into_iter()
            .map(|code| json!({"coding": self.with_aliases(code)}))
            .collect()
    }

    pub(super) fn quantity(amount: Amount<'_>) -> Value {
        let code = amount.time_unit().map(|unit| unit.ucum);
        let unit = amount.unit.and_then(|unit| unit.text("decode"));
        json!({"value": number(amount.value), "unit": unit, "system": code.and(Some(UCUM)), "code": code})
    }

    pub(super) fn value_set(&mut self, list: Node<'a>) -> Value {
        let system = has_terms(list).then(|| self.url(Kind::CodeSystem, list));
        let external = list.first("externalCodeList").map(|dictionary| {
            let version = self.account.carry(dictionary).text_or_empty("version");
            format!("{} {version}", dictionary.called())
        });
        if system.is_none() {
            self.account.note_about(
                "a code list without terms of its own is a ValueSet without members",
                list,
            );
        }
        let mut identifiers = vec![identifier(list.text("OID"))];
        for coding in self.codings(list, "coding") {
            if !coding["code"].is_null() {
                identifiers.push(json!({"system": coding["system"], "value": coding["code"]}));
            }
        }
        json!({
            "identifier": identifiers,
            "version": list.text("version"),
            "title": list.called(),
            "description": joined(list.text("description").into_iter().chain(external.as_deref()), "\n\n"),
            "compose": {"include": [{"system": system}]},
        })
    }

    pub(super) fn code_system(&mut self, list: Node<'a>) -> Value {
        let (mut concepts, mut seen, mut has_codings) = (Vec::new(), FxHashSet::default(), false);
        let terms = self.account.objects(list, "codeListItems", "CodeListItem");
        for &term in &terms {
            let code = term.text_or_empty("codedValue");
            if !is_code(code) || !seen.insert(code) {
                let note = "a coded value that is empty, repeated or oddly spaced cannot be a code, and is left out";
                self.account.note_on(note, code);
                continue;
            }
            let mut codings = Vec::new();
            for coding in self.codings(term, "coding") {
                if coding["code"].is_string() {
                    codings.push(json!({"code": "coding", "valueCoding": coding}));
                }
            }
            has_codings |= !codings.is_empty();
            let term = self.account.carry(term);
            concepts.push(json!({"code": code, "display": term.text("decode"), "definition": term.text("description"), "designation": designations(term), "property": codings}));
        }
        json!({
            "identifier": [identifier(list.text("OID"))],
            "version": list.text("version"),
            "title": list.called(),
            "description": list.text("description"),
            "caseSensitive": true,
            "content": if concepts.len() == terms.len() { "complete" } else { "fragment" },
            "property": has_codings.then(|| json!([{"code": "coding", "description": "The term in another code system", "type": "Coding"}])),
            "concept": concepts,
        })
    }
}

/// A term's decode in each language, if the file has several languages.
fn designations(term: Node<'_>) -> Vec<Value> {
    let texts = term.at("xml/Decode/TranslatedText");
    let mut designations = Vec::new();
    for text in &texts {
        if texts.len() > 1
            && let Some(language) = text.language()
            && !text.content().trim().is_empty()
        {
            designations.push(json!({"language": language, "value": text.content()}));
        }
    }
    designations
}

pub(super) fn has_terms(list: Node<'_>) -> bool {
    list.at("codeListItems/codedValue")
        .iter()
        .any(|value| is_code(value.as_str()))
}
