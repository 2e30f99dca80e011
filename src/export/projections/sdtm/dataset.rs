//! A dataset's variables, the limits that SDTM sets on them, and its two formats.

use rustc_hash::FxHashSet;
use serde_json::json;

use super::Row;
use crate::base::error::{Error, Result};
use crate::base::wording::{quoted, spreadsheet_text};
use crate::export::projections::account::Account;
use crate::records::{Delimited, Records};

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
pub(crate) struct DesignDataset {
    domain: &'static Domain,
    /// Without its extension.
    pub(crate) path: String,
    /// The label of each column of `records`.
    labels: Vec<String>,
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

/// Lets a long TSVAL go on in TSVAL1 and later.
fn continue_values(columns: &mut Vec<(String, String)>, rows: &mut [Row]) {
    let Some(column) = columns.iter().position(|(name, _)| name == "TSVAL") else {
        return;
    };
    let all = Vec::from_iter(rows.iter().map(|row| pieces(&row[column])));
    let most = all.iter().map(Vec::len).max().unwrap_or(1);
    for (row, mut pieces) in rows.iter_mut().zip(all) {
        pieces.resize(most, String::new());
        row.splice(column..=column, pieces);
    }
    for number in 1..most {
        columns.insert(
            column + number,
            (
                format!("TSVAL{number}"),
                format!("Parameter Value {number}"),
            ),
        );
    }
}

impl DesignDataset {
    pub(super) fn new(
        domain: &'static Domain,
        folder: &str,
        study: &str,
        mut rows: Vec<Row>,
    ) -> Self {
        let first = [
            ("STUDYID", "Study Identifier"),
            ("DOMAIN", "Domain Abbreviation"),
        ];
        let variables = first.iter().chain(domain.variables);
        let mut columns =
            Vec::from_iter(variables.map(|&(name, label)| (name.to_owned(), label.to_owned())));
        for row in &mut rows {
            row.splice(..0, [study, domain.name].map(str::to_owned));
            for text in row {
                *text = Vec::from_iter(text.split_whitespace()).join(" ");
            }
        }
        continue_values(&mut columns, &mut rows);
        let (names, labels): (Vec<_>, _) = columns.into_iter().unzip();
        let mut records = Records::with_headings(names);
        rows.into_iter().for_each(|row| records.push(row));
        let path = format!("{folder}{}", domain.name.to_lowercase());
        Self {
            domain,
            path,
            labels,
            records,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        self.domain.name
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
        let (domain, mut seen) = (self.name(), FxHashSet::default());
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
            let is_required = REQUIRED.contains(&name) || REQUIRED.contains(&full.as_str());
            for row in self.rows() {
                let value = row.get(name);
                let mut note =
                    |fault: &str| account.note_on(&format!("{full} {fault}"), &row.key());
                let is_name = !value.starts_with(|c: char| c.is_ascii_digit())
                    && value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                if !value.is_ascii() {
                    note("has characters outside ASCII, which a transport file cannot hold");
                }
                if value.is_empty() && is_required {
                    note("is required, and empty");
                } else if value.len() > longest {
                    note(&format!(
                        "is over SDTM's limit of {longest} bytes, and is not cut"
                    ));
                } else if name == "IETESTCD" && !is_name {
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
                    self.name(),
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
        let (domain, mut columns) = (self.name(), Vec::new());
        let mut rows = vec![Vec::new(); self.records.row_count()];
        for (name, label) in self.records.headings().zip(&self.labels) {
            let mut column = json!({"itemOID": format!("IT.{domain}.{name}"), "name": name, "label": label, "dataType": "integer"});
            let is_number = NUMBERS.contains(&name);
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
                .chain(self.domain.keys)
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
            "label": self.domain.label,
            "columns": columns,
            "rows": rows,
        });
        format!("{dataset}\n").into_bytes()
    }
}
