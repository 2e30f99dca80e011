//! A dataset's variables, the limits that SDTM sets on them, and its two formats.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::Row;
use crate::base::error::{Error, Result};
use crate::base::wording::{quoted, spreadsheet_text};
use crate::export::projections::account::Account;

/// In bytes, as SAS transport files count.
const LONGEST_TEXT: usize = 200;
/// Dataset-JSON requires a time, and the same study must give the same bytes.
const NO_TIME: &str = "1970-01-01T00:00:00";
const NUMBERS: [&str; 4] = ["TAETORD", "VISITNUM", "VISITDY", "TSSEQ"];
const REQUIRED: [&str; 12] = [
    "STUDYID",
    "TA.ARMCD",
    "TA.ARM",
    "ETCD",
    "TE.ELEMENT",
    "EPOCH",
    "TESTRL",
    "VISIT",
    "TVSTRL",
    "IETESTCD",
    "IETEST",
    "IECAT",
];
const LONGEST_TEST_CODE: usize = 8;

#[derive(Debug)]
pub(super) struct Domain {
    name: &'static str,
    label: &'static str,
    /// The variables after STUDYID and DOMAIN, each with its label.
    variables: &'static [(&'static str, &'static str)],
    /// The key variables after STUDYID.
    keys: &'static [&'static str],
}

pub(super) static TA: Domain = Domain {
    name: "TA",
    label: "Trial Arms",
    variables: &[
        ("ARMCD", "Planned Arm Code"),
        ("ARM", "Description of Planned Arm"),
        ("TAETORD", "Planned Order of Element within Arm"),
        ("ETCD", "Element Code"),
        ("ELEMENT", "Description of Element"),
        ("TABRANCH", "Branch"),
        ("TATRANS", "Transition Rule"),
        ("EPOCH", "Epoch"),
    ],
    keys: &["ARMCD", "TAETORD"],
};
pub(super) static TE: Domain = Domain {
    name: "TE",
    label: "Trial Elements",
    variables: &[
        ("ETCD", "Element Code"),
        ("ELEMENT", "Description of Element"),
        ("TESTRL", "Rule for Start of Element"),
        ("TEENRL", "Rule for End of Element"),
        ("TEDUR", "Planned Duration of Element"),
    ],
    keys: &["ETCD"],
};
pub(super) static TV: Domain = Domain {
    name: "TV",
    label: "Trial Visits",
    variables: &[
        ("VISITNUM", "Visit Number"),
        ("VISIT", "Visit Name"),
        ("VISITDY", "Planned Study Day of Visit"),
        ("ARMCD", "Planned Arm Code"),
        ("ARM", "Description of Planned Arm"),
        ("TVSTRL", "Visit Start Rule"),
        ("TVENRL", "Visit End Rule"),
    ],
    keys: &["VISITNUM"],
};
pub(super) static TI: Domain = Domain {
    name: "TI",
    label: "Trial Inclusion/Exclusion Criteria",
    variables: &[
        ("IETESTCD", "Incl/Excl Criterion Short Name"),
        ("IETEST", "Inclusion/Exclusion Criterion"),
        ("IECAT", "Inclusion/Exclusion Category"),
        ("IESCAT", "Inclusion/Exclusion Subcategory"),
        ("TIRL", "Inclusion/Exclusion Criterion Rule"),
        ("TIVERS", "Protocol Criteria Versions"),
    ],
    keys: &["IETESTCD"],
};
pub(super) static TS: Domain = Domain {
    name: "TS",
    label: "Trial Summary",
    variables: &[
        ("TSSEQ", "Sequence Number"),
        ("TSGRPID", "Group ID"),
        ("TSPARMCD", "Trial Summary Parameter Short Name"),
        ("TSPARM", "Trial Summary Parameter"),
        ("TSVAL", "Parameter Value"),
        ("TSVALNF", "Parameter Value Null Flavor"),
        ("TSVALCD", "Parameter Value Code"),
        ("TSVCDREF", "Name of Reference Terminology"),
        ("TSVCDVER", "Version of the Reference Terminology"),
    ],
    keys: &["TSPARMCD", "TSSEQ"],
};

#[derive(Debug)]
pub(in crate::export::projections) struct Dataset {
    domain: &'static Domain,
    /// Without its extension.
    pub(in crate::export::projections) path: String,
    columns: Vec<(String, String)>,
    rows: Vec<Row>,
}

/// One row of a dataset.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    dataset: &'a Dataset,
    row: &'a Row,
}

impl<'a> Record<'a> {
    pub(super) fn get(self, variable: &str) -> &'a str {
        self.dataset
            .column(variable)
            .map_or("", |column| &self.row[column])
    }

    pub(super) fn length(self, variable: &str) -> usize {
        self.get(variable).chars().count()
    }

    /// The values of the key variables, by which a note names the row.
    pub(super) fn key(self) -> String {
        Vec::from_iter(self.dataset.domain.keys.iter().map(|key| self.get(key))).join(" ")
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

impl Dataset {
    pub(super) fn new(
        domain: &'static Domain,
        folder: &str,
        study: &str,
        rows: Vec<Row>,
        account: &mut Account,
    ) -> Self {
        let first = [
            ("STUDYID", "Study Identifier"),
            ("DOMAIN", "Domain Abbreviation"),
        ];
        let on_one_line = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        let whole = |row: &Row| {
            [study, domain.name]
                .into_iter()
                .chain(row.iter().map(String::as_str))
                .map(on_one_line)
                .collect()
        };
        let mut dataset = Self {
            domain,
            path: format!("{folder}{}", domain.name.to_lowercase()),
            columns: first
                .iter()
                .chain(domain.variables)
                .map(|(name, label)| ((*name).to_owned(), (*label).to_owned()))
                .collect(),
            rows: rows.iter().map(whole).collect(),
        };
        dataset.continue_values();
        dataset.check(account);
        dataset
    }

    pub(super) fn name(&self) -> &'static str {
        self.domain.name
    }

    pub(super) fn records(&self) -> Vec<Record<'_>> {
        self.rows
            .iter()
            .map(|row| Record { dataset: self, row })
            .collect()
    }

    /// Each cell, and each TSVAL whole, with its continuations.
    pub(in crate::export::projections) fn values(&self) -> impl Iterator<Item = String> {
        let pieces = self.column("TSVAL").zip(self.column("TSVALNF"));
        let whole = move |row: &Row| pieces.map(|(first, end)| row[first..end].join(" "));
        self.rows
            .iter()
            .flat_map(move |row| row.iter().cloned().chain(whole(row)))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|(column, _)| column == name)
    }

    /// A long TSVAL goes on in TSVAL1 and later.
    fn continue_values(&mut self) {
        let Some(column) = self.column("TSVAL") else {
            return;
        };
        let all: Vec<_> = self.rows.iter().map(|row| pieces(&row[column])).collect();
        let most = all.iter().map(Vec::len).max().unwrap_or(1);
        for (row, mut pieces) in self.rows.iter_mut().zip(all) {
            pieces.resize(most, String::new());
            row.splice(column..=column, pieces);
        }
        let more = (1..most).map(|number| {
            (
                format!("TSVAL{number}"),
                format!("Parameter Value {number}"),
            )
        });
        self.columns.splice(column + 1..column + 1, more);
    }

    /// Notes the values that SDTM would not accept. The values stay as the protocol has them.
    fn check(&self, account: &mut Account) {
        if self.rows.is_empty() {
            account.note_on("the protocol gives no rows for", self.domain.name);
        }
        let key_of = |row: &Row| Record { dataset: self, row }.key();
        let mut seen = FxHashSet::default();
        for row in self.rows.iter().filter(|row| !seen.insert(key_of(row))) {
            account.note_on(
                &format!("{} has more than one row for a key", self.domain.name),
                &key_of(row),
            );
        }
        for (column, (name, _)) in self.columns.iter().enumerate() {
            let full = format!("{}.{name}", self.domain.name);
            let longest = if name == "IETESTCD" {
                LONGEST_TEST_CODE
            } else {
                LONGEST_TEXT
            };
            let is_required =
                REQUIRED.contains(&name.as_str()) || REQUIRED.contains(&full.as_str());
            for row in &self.rows {
                let value = &row[column];
                let is_name = || {
                    !value.starts_with(|c: char| c.is_ascii_digit())
                        && value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                };
                if !value.is_ascii() {
                    account.note_on(&format!("{full} has characters outside ASCII, which a transport file cannot hold"), &key_of(row));
                }
                let fault = match () {
                    () if value.is_empty() && is_required => "is required, and empty".to_owned(),
                    () if value.len() > longest => {
                        format!("is over SDTM's limit of {longest} bytes, and is not cut")
                    }
                    () if name == "IETESTCD" && !is_name() => {
                        "must be letters, digits and _, and not start with a digit".to_owned()
                    }
                    () => continue,
                };
                account.note_on(&format!("{full} {fault}"), &key_of(row));
            }
        }
    }

    pub(in crate::export::projections) fn csv(&self) -> Result<Vec<u8>> {
        let mut table = csv::Writer::from_writer(Vec::new());
        table
            .write_record(self.columns.iter().map(|(name, _)| name))
            .map_err(std::io::Error::from)?;
        for row in &self.rows {
            // An apostrophe would guard a spreadsheet, but would change the text for SAS.
            if let Some(column) = row.iter().position(|cell| spreadsheet_text(cell) != *cell) {
                let message = format!(
                    "{}.{} of {} is {}, which a spreadsheet would run as a formula, so it cannot go into CSV",
                    self.domain.name,
                    self.columns[column].0,
                    Record { dataset: self, row }.key(),
                    quoted(&row[column])
                );
                return Err(Error::input(message)
                    .with_remedy("formula-in-csv", "write Dataset-JSON, which holds any text"));
            }
            table.write_record(row).map_err(std::io::Error::from)?;
        }
        Ok(table
            .into_inner()
            .map_err(csv::IntoInnerError::into_error)?)
    }

    pub(in crate::export::projections) fn json(&self) -> Vec<u8> {
        let Domain {
            name: domain,
            label,
            keys,
            ..
        } = self.domain;
        let is_number = |column: usize| NUMBERS.contains(&self.columns[column].0.as_str());
        let column = |(place, (name, label)): (usize, &(String, String))| {
            let kind = if is_number(place) {
                "integer"
            } else {
                "string"
            };
            let mut column = json!({"itemOID": format!("IT.{domain}.{name}"), "name": name, "label": label, "dataType": kind});
            if !is_number(place) {
                column["length"] = self
                    .rows
                    .iter()
                    .map(|row| row[place].len())
                    .fold(1, usize::max)
                    .into();
            }
            if let Some(key) = ["STUDYID"].iter().chain(*keys).position(|key| key == name) {
                column["keySequence"] = (key + 1).into();
            }
            column
        };
        let cell = |(place, text): (usize, &String)| match is_number(place) {
            true => Value::from(text.parse::<i64>().ok()),
            false => text.as_str().into(),
        };
        let dataset = json!({
            "datasetJSONCreationDateTime": NO_TIME,
            "datasetJSONVersion": "1.1.0",
            "itemGroupOID": format!("IG.{domain}"),
            "records": self.rows.len(),
            "name": domain,
            "label": label,
            "columns": Vec::from_iter(self.columns.iter().enumerate().map(column)),
            "rows": Vec::from_iter(self.rows.iter().map(|row| Value::from_iter(row.iter().enumerate().map(cell)))),
        });
        format!("{dataset}\n").into_bytes()
    }
}
