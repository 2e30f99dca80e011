//! CDISC's tables from USDM attributes to other standards.

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};

use crate::sssom::{self, Row, Set};
use crate::{Output, members, sheet, usdm};

struct Table {
    file: &'static str,
    prefix: &'static str,
    standard: &'static str,
    /// The parts of the other standard's name for a row, and its label.
    term: fn(&str, &sheet::Row) -> (Vec<String>, String),
}

pub(crate) fn term(parts: &[&str], label: &str) -> (Vec<String>, String) {
    let word = |part: &&str| {
        let words = part
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
            .map(|word| word.trim_matches('.'));
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    };
    (parts.iter().map(word).collect(), label.to_owned())
}

const TABLES: [Table; 5] = [
    Table {
        file: "sdtm",
        prefix: "sdtm",
        standard: "the SDTM trial design variables and trial summary parameters",
        term: |sheet, row| match row.get("TSPARAMCD") {
            "" => term(
                &[sheet, row.get("Variable Name")],
                row.get("Variable Label"),
            ),
            parameter => term(&["TSPARMCD", parameter], row.get("TSPARAM")),
        },
    },
    Table {
        file: "m11",
        prefix: "m11",
        standard: "ICH M11",
        term: |_, row| term(&[row.get("Short Name")], row.get("ElementName")),
    },
    Table {
        file: "ct-gov",
        prefix: "ctgov",
        standard: "ClinicalTrials.gov",
        term: |_, row| {
            let section = row
                .get("Name")
                .rsplit(['.', ','])
                .next()
                .unwrap_or_default();
            term(&[section, row.get("Variable")], row.get("Variable"))
        },
    },
    Table {
        file: "ctis",
        prefix: "ctis",
        standard: "CTIS",
        term: |_, row| term(&[row.get("ID")], row.get("Field Name")),
    },
    Table {
        file: "cpt",
        prefix: "cpt",
        standard: "the Common Protocol Template",
        term: |_, row| {
            term(
                &[row
                    .get("CPT Variable Name (compacted)")
                    .trim_start_matches("CPT:")],
                row.get("CPT Variable Display Name"),
            )
        },
    },
];

pub(crate) fn import(folder: &Path, structure: &Value) -> Result<Vec<Output>> {
    TABLES
        .iter()
        .map(|table| import_table(table, folder, structure))
        .collect()
}

fn import_table(table: &Table, folder: &Path, structure: &Value) -> Result<Output> {
    let mut rows = Vec::new();
    for (sheet, lines) in sheet::tables(
        &folder.join(format!("{}_mapping.xlsx", table.file)),
        "Target Path",
    )? {
        let mut current = Default::default();
        for line in &lines {
            // A row that names no term goes on with the one above it.
            let named = (table.term)(&sheet, line);
            if named.0.last().is_some_and(|name| !name.is_empty()) {
                current = named;
            }
            if !["Mapped", "Partially Mapped"].contains(&line.get("Status"))
                || line.get("Class").is_empty()
            {
                continue;
            }
            for attribute in attributes(&structure[line.get("Class")], line.get("Attribute")) {
                let row = Row {
                    subject: format!(
                        "usdm:{}/{}",
                        sssom::encode(line.get("Class")),
                        sssom::encode(attribute)
                    ),
                    kind: "related",
                    object: format!("{}:{}", table.prefix, current.0.join("/")),
                    subject_label: String::new(),
                    object_label: current.1.clone(),
                    comment: comment(line),
                };
                if !rows.contains(&row) {
                    rows.push(row);
                }
            }
        }
    }
    let description = format!(
        "CDISC's table from USDM 4 attributes to {}: its rows marked as mapped, spelled as published. The table states no \
         SKOS relation, so each row is skos:relatedMatch, and its comment keeps the USDM path and the condition. The \
         standard publishes no IRIs, so its terms are named in a namespace of trialgraph's.",
        table.standard
    );
    let prefixes = json!({"usdm": "https://cdisc.org/usdm/", table.prefix: format!("urn:trialgraph:{}:", table.prefix)});
    Set {
        name: &format!("usdm-4-{}", table.prefix),
        description: &description,
        license: usdm::LICENSE,
        prefixes: &prefixes,
        rows,
    }
    .write()
}

/// The JSON names of the attributes in a cell such as `next` or `value + @unit`; the first as
/// written if none is known.
pub(crate) fn attributes<'a>(class: &'a Value, cell: &'a str) -> Vec<&'a str> {
    let written: Vec<_> = cell
        .split([' ', '+', ',', '@'])
        .filter(|name| !name.is_empty())
        .collect();
    let known = |name: &&str| {
        let mut attributes = members(&class["Attributes"]);
        attributes
            .find(|(key, attribute)| key == name || attribute["Model Name"] == *name)
            .map(|(key, _)| key.as_str())
    };
    let found: Vec<_> = written.iter().filter_map(known).collect();
    if found.is_empty() {
        written.into_iter().take(1).collect()
    } else {
        found
    }
}

fn comment(line: &sheet::Row) -> String {
    let partly = if line.get("Status") == "Mapped" {
        ""
    } else {
        "partial"
    };
    let parts = [
        ("path", line.get("Target Path")),
        ("condition", line.get("Condition Path")),
        ("coverage", partly),
    ];
    parts
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(name, text)| format!("{name}: {text}"))
        .collect::<Vec<_>>()
        .join("; ")
}
