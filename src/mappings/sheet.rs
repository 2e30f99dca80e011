//! Lookups as rows for a spreadsheet or a data frame.

use std::io::Write;
use std::iter::once;

use rustc_hash::FxHashMap;

use super::Lookup;
use super::lookup::Layout;
use super::matches::few;
use crate::base::error::{Error, Result};
use crate::base::wording::spreadsheet_text;
use crate::records::Records;

pub(super) const COLUMNS: [&str; 18] = [
    "typed",
    "match",
    "term",
    "name",
    "kind",
    "code",
    "synonyms",
    "lists",
    "terms",
    "sdtm",
    "variables",
    "units",
    "loinc",
    "studies",
    "mappings",
    "rivals",
    "guide",
    "routes",
];

impl Lookup {
    pub(super) fn rows(&self) -> impl Iterator<Item = [String; COLUMNS.len()]> {
        let mut by_subject = FxHashMap::<_, indexmap::IndexSet<_>>::default();
        for mapping in &self.mappings {
            by_subject
                .entry(&mapping.subject)
                .or_default()
                .insert(mapping.counterpart());
        }
        let mut routes = FxHashMap::<_, Vec<_>>::default();
        for route in &self.routes {
            let mark = if route.model_labelled {
                ", model-labelled"
            } else {
                ""
            };
            routes.entry(&route.subject).or_default().push(format!(
                "{} (through {}{mark})",
                route.object, route.through
            ));
        }
        self.matches.iter().map(move |found| {
            let distinct = |texts: Vec<&String>| {
                Vec::from_iter(
                    indexmap::IndexSet::<_>::from_iter(texts)
                        .into_iter()
                        .cloned(),
                )
            };
            let mappings = distinct(
                found
                    .subjects
                    .iter()
                    .filter_map(|subject| by_subject.get(subject))
                    .flatten()
                    .collect(),
            );
            let routes = distinct(
                found
                    .subjects
                    .iter()
                    .filter_map(|subject| routes.get(subject))
                    .flatten()
                    .collect(),
            );
            let joined = |values: &[String]| values.join("; ");
            [
                found.typed.clone(),
                found.quality.in_words(),
                found.term.clone(),
                found.name.clone(),
                found.kind.clone(),
                found.code.clone().unwrap_or_default(),
                joined(&found.synonyms),
                joined(&found.lists),
                joined(&few(&found.terms)),
                joined(&found.sdtm),
                joined(&found.variables),
                joined(&found.units),
                joined(&found.loinc),
                joined(found.studies.as_deref().unwrap_or_default()),
                joined(&mappings),
                joined(&found.rivals),
                joined(&found.guide),
                joined(&routes),
            ]
        })
    }

    /// The headings, and then a row for each match of a search, or else for each mapping.
    fn sheet(&self) -> Box<dyn Iterator<Item = Vec<String>> + '_> {
        if self.layout == Layout::List || !self.matches.is_empty() {
            let rows = self.rows().map(Vec::from);
            return Box::new(once(COLUMNS.map(str::to_owned).into()).chain(rows));
        }
        let mapped = self.mappings.iter().map(|mapping| {
            [
                mapping.subject.clone(),
                mapping.counterpart(),
                mapping.how(),
                mapping.sources.join(", "),
                mapping.details(),
            ]
        });
        let unmapped = self
            .unmapped
            .iter()
            .map(|term| [term, "", "", "", ""].map(str::to_owned));
        let headings = ["term", "counterpart", "how", "source", "details"].map(str::to_owned);
        Box::new(once(headings).chain(mapped).chain(unmapped).map(Vec::from))
    }

    /// The rows that [`LookupFormat::Csv`](crate::LookupFormat::Csv) has.
    pub fn records(&self) -> Records {
        let mut rows = self.sheet();
        let headings = rows.next().unwrap_or_default();
        let cells = |row: Vec<String>| {
            row.into_iter()
                .map(|cell| Some(cell).filter(|text| !text.is_empty()))
                .collect()
        };
        Records::new("Terms", headings, rows.map(cells).collect())
    }

    pub(super) fn spreadsheet(&self, delimiter: u8, out: impl Write) -> Result<()> {
        let mut table = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .from_writer(out);
        for row in self.sheet() {
            // CSV is for spreadsheets, and TSV is exact.
            let cells = row.into_iter().map(|cell| {
                if delimiter == b',' {
                    spreadsheet_text(&cell).into_owned()
                } else {
                    cell
                }
            });
            table.write_record(cells).map_err(Error::of_csv_output)?;
        }
        Ok(table.flush()?)
    }
}
