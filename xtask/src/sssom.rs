//! Writes mapping sets as SSSOM TSV.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use crate::{Output, items, members};

pub(crate) const KINDS: [&str; 5] = ["exact", "close", "narrow", "broad", "related"];
const UNRESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

#[derive(Default, PartialEq)]
pub(crate) struct Row {
    pub(crate) subject: String,
    pub(crate) kind: &'static str,
    pub(crate) object: String,
    pub(crate) subject_label: String,
    pub(crate) object_label: String,
    pub(crate) comment: String,
}

impl Row {
    pub(crate) fn related(subject: String, object: String, comment: String) -> Self {
        Self {
            subject,
            kind: "related",
            object,
            comment,
            ..Self::default()
        }
    }
}

pub(crate) const CC0: &str = "https://creativecommons.org/publicdomain/zero/1.0/";

/// A set between the guides, FHIR, OMOP and their codes. Rows with the same ends become one row with all their comments.
pub(crate) fn crosswalk(
    name: &str,
    description: &str,
    license: &str,
    all: impl IntoIterator<Item = Row>,
) -> Result<Output> {
    let mut rows = Vec::<Row>::new();
    for new in all {
        match rows
            .iter_mut()
            .find(|old| (&old.subject, &old.object) == (&new.subject, &new.object))
        {
            Some(old)
                if old
                    .comment
                    .split(" | ")
                    .any(|comment| comment == new.comment) => {}
            // A row without a condition holds wherever a row with a condition does.
            Some(old) if old.comment.is_empty() || new.comment.is_empty() => old.comment.clear(),
            Some(old) => old.comment += &format!(" | {}", new.comment),
            None => rows.push(new),
        }
    }
    let prefixes = serde_json::json!({
        "sdtm": "urn:trialgraph:sdtm:", "cdash": "urn:trialgraph:cdash:", "fhir": "http://hl7.org/fhir/", "omop": "https://omop.org/omop-cdm/",
        "ncit": "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#", "loinc": "http://loinc.org/rdf/",
        "ucum": "https://units-of-measurement.org/", "athena": "https://athena.ohdsi.org/search-terms/terms/",
    });
    Set {
        name,
        description,
        license,
        prefixes: &prefixes,
        rows,
    }
    .write()
}

pub(crate) struct Set<'a> {
    pub(crate) name: &'a str,
    pub(crate) description: &'a str,
    pub(crate) license: &'a str,
    pub(crate) prefixes: &'a Value,
    pub(crate) rows: Vec<Row>,
}

impl Set<'_> {
    pub(crate) fn write(&self) -> Result<Output> {
        let mut used = BTreeMap::from([
            ("semapv", "https://w3id.org/semapv/vocab/"),
            ("skos", "http://www.w3.org/2004/02/skos/core#"),
        ]);
        let mut table = csv::WriterBuilder::new()
            .delimiter(b'\t')
            .from_writer(Vec::new());
        let has_subject_labels = self.rows.iter().any(|row| !row.subject_label.is_empty());
        let width = 6 + usize::from(has_subject_labels);
        let headings = [
            "subject_id",
            "predicate_id",
            "object_id",
            "mapping_justification",
            "object_label",
            "comment",
            "subject_label",
        ];
        table.write_record(&headings[..width])?;
        for row in &self.rows {
            for curie in [&row.subject, &row.object] {
                let (prefix, _) = curie
                    .split_once(':')
                    .with_context(|| format!("{curie} is not a CURIE"))?;
                used.insert(
                    prefix,
                    self.prefixes[prefix]
                        .as_str()
                        .with_context(|| format!("{curie} has an unknown prefix"))?,
                );
            }
            let predicate = format!("skos:{}Match", row.kind);
            let cells = [
                &row.subject,
                &predicate,
                &row.object,
                "semapv:UnspecifiedMatching",
                &row.object_label,
                &row.comment,
                &row.subject_label,
            ];
            table.write_record(&cells[..width])?;
        }
        let mut text = String::from("# curie_map:\n");
        for (prefix, namespace) in used {
            text.push_str(&format!("#   {prefix}: {}\n", Value::from(namespace)));
        }
        let id = format!("urn:trialgraph:mappings:{}", self.name);
        for (key, value) in [
            ("mapping_set_id", id.as_str()),
            ("mapping_set_description", self.description),
            ("license", self.license),
        ] {
            text.push_str(&format!("# {key}: {}\n", Value::from(value)));
        }
        text.push_str(&String::from_utf8(table.into_inner()?)?);
        Ok((format!("mappings/{}.sssom.tsv", self.name), text))
    }
}

/// The mappings that a LinkML schema states on its classes and their attributes.
pub(crate) fn schema_rows(schema: &Value, prefix: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for (class, definition) in members(&schema["classes"]) {
        element_rows(&format!("{prefix}:{class}"), definition, &mut rows);
        for (slot, definition) in
            members(&definition["attributes"]).chain(members(&definition["slot_usage"]))
        {
            element_rows(&format!("{prefix}:{class}/{slot}"), definition, &mut rows);
        }
    }
    rows
}

fn element_rows(subject: &str, definition: &Value, rows: &mut Vec<Row>) {
    for kind in KINDS {
        for object in items(&definition[format!("{kind}_mappings")]).filter_map(Value::as_str) {
            // USDM's titles are NCIt's preferred terms.
            let object_label = definition["title"].as_str().unwrap_or_default().to_owned();
            rows.push(Row {
                subject: subject.to_owned(),
                kind,
                object: object.to_owned(),
                object_label,
                ..Row::default()
            });
        }
    }
}

pub(crate) fn encode(segment: &str) -> String {
    utf8_percent_encode(segment, UNRESERVED).to_string()
}
