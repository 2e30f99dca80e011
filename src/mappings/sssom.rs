//! Mappings as an SSSOM file.

use serde_json::json;

use super::{Derivation, Lookup, Mapping};
use crate::base::{Result, distinct, first_part, printable};
use crate::rdf::vocabulary;
use crate::records::{Delimited, Records};

const HEADINGS: [&str; 6] = [
    "subject_id",
    "predicate_id",
    "object_id",
    "mapping_justification",
    "object_label",
    "comment",
];

/// A set whose metadata has those of the prefixes that its rows use. `name` ends the set's id.
pub(super) fn sssom(
    name: &str,
    prefixes: &[(String, String)],
    rows: Vec<[String; HEADINGS.len()]>,
) -> Result<Vec<u8>> {
    let curies = rows
        .iter()
        .flat_map(|[subject, _, object, ..]| [subject, object]);
    let used = distinct(curies.map(|curie| first_part(curie, ":")));
    let mut header = "# curie_map:\n#   semapv: \"https://w3id.org/semapv/vocab/\"\n".to_owned();
    for (prefix, namespace) in prefixes {
        if prefix == "skos" || used.contains(&prefix.as_str()) {
            header += &format!("#   {}: {}\n", json!(prefix), json!(namespace));
        }
    }
    header += &format!(
        "# mapping_set_id: \"urn:trialgraph:mappings:{name}\"\n# license: \"https://w3id.org/sssom/license/unspecified\"\n"
    );
    let mut table = Records::with_headings(HEADINGS);
    rows.into_iter().for_each(|row| table.push(row));
    Ok([header.into(), table.to_delimited(Delimited::Tsv)?].concat())
}

impl Lookup {
    pub(super) fn sssom(&self) -> Result<Vec<u8>> {
        let sure = self
            .mappings
            .iter()
            .filter(|mapping| mapping.near_miss.is_none());
        sssom(
            "export",
            &self.source.term_index()?.prefixes,
            distinct(sure.map(Mapping::sssom_row)),
        )
    }
}

impl Mapping {
    fn sssom_row(&self) -> [String; 6] {
        let justification = match self.derivation {
            Derivation::Asserted => "semapv:UnspecifiedMatching",
            Derivation::Inverted => "semapv:MappingInversion",
            Derivation::Chained => "semapv:MappingChaining",
        };
        let mut comments = vec![format!("{} in {}", self.how(), self.sources.join(", "))];
        comments.extend(self.comment.clone());
        [
            &self.subject,
            &vocabulary::curie(self.relation.property().as_str()),
            &self.object,
            justification,
            self.object_label.as_deref().unwrap_or_default(),
            &comments.join("; "),
        ]
        .map(|cell| printable(cell).into_owned())
    }
}
