//! Lookups for people and for machines.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufWriter, Write};

use super::{Derivation, Lookup, Mapping};
use crate::base::text::printable;
use crate::base::wording::spreadsheet_text;
use crate::rdf::vocabulary;
use crate::{Result, Table};

/// A way to write a [`Lookup`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LookupFormat {
    /// For people, at most this many characters wide.
    Table(Option<u16>),
    /// `{"mappings": […], "leads": […], "unmapped": […]}`.
    Json,
    /// SSSOM TSV, with the mappings that hold: no leads and no near misses.
    Sssom,
}

impl Lookup {
    /// Writes the lookup.
    pub fn write(&self, format: LookupFormat, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        match format {
            LookupFormat::Table(width) => self.tables(width, &mut out)?,
            LookupFormat::Json => writeln!(
                out,
                "{}",
                serde_json::to_string_pretty(self).map_err(std::io::Error::from)?
            )?,
            LookupFormat::Sssom => self.sssom(&mut out)?,
        }
        Ok(out.flush()?)
    }

    fn tables(&self, width: Option<u16>, out: &mut impl Write) -> Result<()> {
        let mut sections = Vec::new();
        if !self.mappings.is_empty() {
            let has_details = self
                .mappings
                .iter()
                .any(|mapping| !details(mapping).is_empty());
            let columns = if has_details { 4 } else { 3 };
            let mut table =
                Table::new(&["mapping", "how", "source", "details"][..columns]).with_width(width);
            for mapping in &self.mappings {
                table.push(
                    &[
                        mapping.sentence.clone(),
                        how(mapping),
                        mapping.sources.join(", "),
                        details(mapping),
                    ][..columns],
                );
            }
            sections.push(table.to_string());
        }
        if !self.unmapped.is_empty() {
            sections.push(self.unmapped_in_brief(width));
        }
        if !self.leads.is_empty() {
            let mut table =
                Table::new(["term", "lead", "both are narrower than"]).with_width(width);
            self.leads
                .iter()
                .for_each(|lead| table.push([&lead.subject, &lead.object, &lead.broader]));
            sections.push(format!("Leads, which are not mappings:\n{table}"));
        }
        Ok(out.write_all(sections.join("\n").as_bytes())?)
    }

    fn unmapped_in_brief(&self, width: Option<u16>) -> String {
        if let [only] = &self.unmapped[..] {
            return format!("No counterpart for {}.\n", printable(only));
        }
        let mut by_owner: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for term in &self.unmapped {
            let (owner, part) = term.split_once('/').unwrap_or((term, "(itself)"));
            by_owner.entry(owner).or_default().push(part);
        }
        let mut table = Table::new(["term", "parts"]).with_width(width);
        by_owner.iter().for_each(|(owner, parts)| {
            table.push([*owner, &crate::rdf::iri::unescape(&parts.join(", "))])
        });
        format!("No counterpart for:\n{table}")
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
                    how(mapping),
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
            let row = row.map(|cell| spreadsheet_text(&printable(&cell)).into_owned());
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

fn how(mapping: &Mapping) -> String {
    let derivation = match (mapping.derivation, &mapping.path[..]) {
        (Derivation::Chained, [_, between @ .., _]) => {
            format!("chained through {}", between.join(", "))
        }
        (Derivation::Inverted, _) => "inverted".to_owned(),
        _ => "asserted".to_owned(),
    };
    match (&mapping.near_miss, &mapping.inherited_from) {
        (Some(spelling), _) => format!("{derivation}, near miss: spelled {spelling}"),
        (None, Some(ancestor)) => format!("{derivation}, inherited from {ancestor}"),
        (None, None) => derivation,
    }
}

fn details(mapping: &Mapping) -> String {
    [&mapping.object_label, &mapping.comment]
        .into_iter()
        .flatten()
        .cloned()
        .collect::<Vec<_>>()
        .join("; ")
}
