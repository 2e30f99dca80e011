//! The formats of a lookup.

use std::collections::BTreeSet;
use std::io::{BufWriter, Write};

use super::{Derivation, Lookup};
use crate::base::error::Result;
use crate::base::text::printable;
use crate::rdf::vocabulary;

/// A way to write a [`Lookup`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LookupFormat {
    /// For people, at most this many characters wide.
    Table(Option<u16>),
    /// `{"mappings": […], "leads": […], "routes": […], "unmapped": […]}`, and `"matches"` after a search.
    Json,
    /// SSSOM TSV, with the mappings that hold: no leads, routes or near misses.
    Sssom,
    /// For spreadsheets: a row for each match of a search, or else for each mapping.
    Csv,
    /// As CSV, with tabs between the cells.
    Tsv,
}

impl Lookup {
    /// Writes the lookup.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write(&self, format: LookupFormat, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        match format {
            LookupFormat::Table(width) => out.write_all(self.tables(width).as_bytes())?,
            LookupFormat::Csv => self.spreadsheet(b',', &mut out)?,
            LookupFormat::Tsv => self.spreadsheet(b'\t', &mut out)?,
            LookupFormat::Json => writeln!(
                out,
                "{}",
                serde_json::to_string_pretty(self).map_err(std::io::Error::from)?
            )?,
            LookupFormat::Sssom => self.sssom(&mut out)?,
        }
        Ok(out.flush()?)
    }

    fn sssom(&self, out: &mut impl Write) -> Result<()> {
        let mut rows = BTreeSet::new();
        let mut used = BTreeSet::from(["skos"]);
        let mut table = csv::WriterBuilder::new()
            .delimiter(b'\t')
            .from_writer(Vec::new());
        let headings = [
            "subject_id",
            "predicate_id",
            "object_id",
            "mapping_justification",
            "object_label",
            "comment",
        ];
        table.write_record(headings).map_err(std::io::Error::from)?;
        for mapping in self
            .mappings
            .iter()
            .filter(|mapping| mapping.near_miss.is_none())
        {
            used.extend(
                [&mapping.subject, &mapping.object]
                    .into_iter()
                    .filter_map(|curie| curie.split(':').next()),
            );
            let justification = match mapping.derivation {
                Derivation::Asserted => "semapv:UnspecifiedMatching",
                Derivation::Inverted => "semapv:MappingInversion",
                Derivation::Chained => "semapv:MappingChaining",
            };
            let comment = [
                Some(format!(
                    "{} in {}",
                    mapping.how(),
                    mapping.sources.join(", ")
                )),
                mapping.comment.clone(),
            ];
            let row = [
                mapping.subject.clone(),
                vocabulary::curie(mapping.relation.property().as_str()),
                mapping.object.clone(),
                justification.to_owned(),
                mapping.object_label.clone().unwrap_or_default(),
                comment.into_iter().flatten().collect::<Vec<_>>().join("; "),
            ];
            let row = row.map(|cell| printable(&cell).into_owned());
            if rows.insert(row.clone()) {
                table.write_record(row).map_err(std::io::Error::from)?;
            }
        }
        writeln!(
            out,
            "# curie_map:\n#   semapv: \"https://w3id.org/semapv/vocab/\""
        )?;
        for (prefix, namespace) in self
            .source
            .term_index()?
            .prefixes
            .iter()
            .filter(|(prefix, _)| used.contains(prefix.as_str()))
        {
            writeln!(
                out,
                "#   {}: {}",
                serde_json::Value::from(prefix.as_str()),
                serde_json::Value::from(namespace.as_str())
            )?;
        }
        writeln!(
            out,
            "# mapping_set_id: \"urn:trialgraph:mappings:export\"\n# license: \"https://w3id.org/sssom/license/unspecified\""
        )?;
        Ok(out.write_all(
            &table
                .into_inner()
                .map_err(csv::IntoInnerError::into_error)?,
        )?)
    }
}
