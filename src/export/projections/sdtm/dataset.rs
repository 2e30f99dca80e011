//! A dataset's variables, the limits that SDTM sets on them, and its two formats.

use rustc_hash::FxHashSet;
use serde_json::json;

use super::Row;
use crate::base::{Error, Result, is_identifier, joined, on_one_line, quoted, spreadsheet_text};
use crate::export::projections::account::Account;
use crate::records::{Delimited, Records};
use crate::terminology::{Family, Variable};

/// In bytes, as SAS transport files count.
const LONGEST_TEXT: usize = 200;
/// Dataset-JSON requires a time, and the same study must give the same bytes.
const NO_TIME: &str = "1970-01-01T00:00:00";
const LONGEST_TEST_CODE: usize = 8;

pub(crate) struct DesignDataset {
    pub(super) name: &'static str,
    label: &'static str,
    /// As SDTMIG has them.
    variables: &'static [Variable],
    /// The key variables after STUDYID.
    keys: &'static [&'static str],
    /// Without its extension.
    pub(crate) path: String,
    records: Records,
}

/// One row of a dataset.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    dataset: &'a DesignDataset,
    row: usize,
}

impl<'a> Record<'a> {
    pub(super) fn get(self, variable: &str) -> &'a str {
        self.dataset.records.text(self.row, variable)
    }

    pub(super) fn length(self, variable: &str) -> usize {
        self.get(variable).chars().count()
    }

    /// The values of the key variables, by which a note names the row.
    pub(super) fn key(self) -> String {
        joined(self.dataset.keys.iter().map(|key| self.get(key)), " ")
    }
}

/// A long text in pieces that SDTM allows. They break between words, if there is a place to.
fn pieces(mut text: &str) -> Vec<String> {
    let mut pieces = Vec::new();
    while text.len() > LONGEST_TEXT {
        let most = text.floor_char_boundary(LONGEST_TEXT);
        let space = text[most..]
            .starts_with(' ')
            .then_some(most)
            .or_else(|| text[..most].rfind(' '));
        let (piece, rest) = text.split_at(space.unwrap_or(most));
        pieces.push(piece.to_owned());
        text = rest.trim_start();
    }
    pieces.push(text.to_owned());
    pieces
}

/// Lets a long TSVAL go on in TSVAL1 and later.
fn continue_values(names: &mut Vec<String>, rows: &mut [Row]) {
    let Some(column) = names.iter().position(|name| name == "TSVAL") else {
        return;
    };
    let all = Vec::from_iter(rows.iter().map(|row| pieces(&row[column])));
    let most = all.iter().map(Vec::len).max().unwrap_or(1);
    for (row, mut pieces) in rows.iter_mut().zip(all) {
        pieces.resize(most, String::new());
        row.splice(column..=column, pieces);
    }
    for number in 1..most {
        names.insert(column + number, format!("TSVAL{number}"));
    }
}

impl DesignDataset {
    /// Each row has the values of the guide's variables after STUDYID and DOMAIN.
    pub(super) fn new(
        name: &str,
        keys: &'static [&'static str],
        folder: &str,
        study: &str,
        mut rows: Vec<Row>,
    ) -> Option<Self> {
        let domain = Family::Sdtm.dataset(name)?;
        for row in &mut rows {
            row.splice(..0, [study, name].map(str::to_owned));
            for text in row {
                *text = on_one_line(text);
            }
        }
        let mut names = Vec::from_iter(
            domain
                .variables
                .iter()
                .map(|variable| variable.name.to_owned()),
        );
        continue_values(&mut names, &mut rows);
        let mut records = Records::with_headings(names);
        rows.into_iter().for_each(|row| records.push(row));
        let path = format!("{folder}{}", name.to_lowercase());
        Some(Self {
            name: domain.name,
            label: domain.label,
            variables: &domain.variables,
            keys,
            path,
            records,
        })
    }

    fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.records.row_count()).map(|row| Record { dataset: self, row })
    }

    /// Each cell, and each TSVAL whole, with its continuations.
    pub(crate) fn values(&self) -> Vec<String> {
        let mut values = Vec::new();
        for row in self.rows() {
            values.extend(self.records.headings().map(|name| row.get(name).to_owned()));
            let names = self
                .records
                .headings()
                .filter(|name| name.trim_end_matches(char::is_numeric) == "TSVAL");
            let pieces = Vec::from_iter(names.map(|name| row.get(name)));
            if pieces.len() > 1 {
                values.push(pieces.join(" "));
            }
        }
        values
    }

    /// Notes the values that SDTM would not accept. The values stay as the protocol has them.
    pub(super) fn check(&self, account: &mut Account) {
        let (domain, mut seen) = (self.name, FxHashSet::default());
        if self.records.row_count() == 0 {
            account.note_on("the protocol gives no rows for", domain);
        }
        for row in self.rows().filter(|row| !seen.insert(row.key())) {
            account.note_on(
                &format!("{domain} has more than one row for a key"),
                &row.key(),
            );
        }
        for name in self.records.headings() {
            let full = format!("{domain}.{name}");
            let longest = if name == "IETESTCD" {
                LONGEST_TEST_CODE
            } else {
                LONGEST_TEXT
            };
            let is_required = self
                .variable(name)
                .is_some_and(|variable| variable.core == "Req");
            for row in self.rows() {
                let value = row.get(name);
                let mut note =
                    |fault: &str| account.note_on(&format!("{full} {fault}"), &row.key());

                if !value.is_ascii() {
                    note("has characters outside ASCII, which a transport file cannot hold");
                }
                if value.is_empty() && is_required {
                    note("is required, and empty");
                } else if value.len() > longest {
                    note(&format!(
                        "is over SDTM's limit of {longest} bytes, and is not cut"
                    ));
                } else if name == "IETESTCD" && !value.is_empty() && !is_identifier(value) {
                    note("must be letters, digits and _, and not start with a digit");
                }
            }
        }
    }

    pub(crate) fn csv(&self) -> Result<Vec<u8>> {
        for row in self.rows() {
            // An apostrophe would guard a spreadsheet, but would change the text for SAS.
            let is_formula = |name: &&str| spreadsheet_text(row.get(name)) != row.get(name);
            if let Some(name) = self.records.headings().find(is_formula) {
                let message = format!(
                    "{}.{name} of {} is {}, which a spreadsheet would run as a formula, so it cannot go into CSV",
                    self.name,
                    row.key(),
                    quoted(row.get(name))
                );
                return Err(Error::input(message)
                    .with_remedy("formula-in-csv", "write Dataset-JSON, which holds any text"));
            }
        }
        self.records.to_delimited(Delimited::Csv)
    }

    pub(crate) fn json(&self) -> Vec<u8> {
        let (domain, mut columns) = (self.name, Vec::new());
        let mut rows = vec![Vec::new(); self.records.row_count()];
        for name in self.records.headings() {
            let variable = self.variable(name);
            let label = match variable {
                // The guide's label has a "the", which the files that users already have lack.
                _ if name == "TSVCDREF" => "Name of Reference Terminology",
                Some(variable) => variable.label,
                None => &name.replace("TSVAL", "Parameter Value "),
            };
            let mut column = json!({"itemOID": format!("IT.{domain}.{name}"), "name": name, "label": label, "dataType": "integer"});
            let is_number = variable.is_some_and(|variable| variable.kind == "Num");
            if !is_number {
                column["dataType"] = "string".into();
                column["length"] = self
                    .rows()
                    .map(|row| row.get(name).len())
                    .fold(1, usize::max)
                    .into();
            }
            if let Some(key) = ["STUDYID"]
                .iter()
                .chain(self.keys)
                .position(|key| *key == name)
            {
                column["keySequence"] = (key + 1).into();
            }
            columns.push(column);
            for (cells, row) in rows.iter_mut().zip(self.rows()) {
                let text = row.get(name);
                cells.push(if is_number {
                    json!(text.parse::<i64>().ok())
                } else {
                    json!(text)
                });
            }
        }
        let dataset = json!({
            "datasetJSONCreationDateTime": NO_TIME,
            "datasetJSONVersion": "1.1.0",
            "itemGroupOID": format!("IG.{domain}"),
            "records": rows.len(),
            "name": domain,
            "label": self.label,
            "columns": columns,
            "rows": rows,
        });
        format!("{dataset}\n").into_bytes()
    }
}
