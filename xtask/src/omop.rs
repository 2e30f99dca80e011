//! The names of the OMOP Common Data Model's tables and fields.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use crate::Output;

const CREDIT: &str = "# Written by `cargo xtask`. Names from OHDSI's OMOP Common Data Model 5.4 (Apache-2.0): a table, then its fields.\n";

pub(crate) fn import(folder: &Path) -> Result<Output> {
    let mut tables = BTreeMap::<_, String>::new();
    for row in csv::Reader::from_path(folder.join("cdm-5.4-fields.csv"))?.byte_records() {
        let row = row?;
        let name = |column| {
            String::from_utf8_lossy(&row[column])
                .trim_matches('"')
                .to_lowercase()
        };
        *tables.entry(name(0)).or_default() += &format!(" {}", name(1));
    }
    let lines: String = tables
        .iter()
        .map(|(table, fields)| format!("{table}{fields}\n"))
        .collect();
    Ok((
        "vocabularies/omop-5.4.txt".into(),
        format!("{CREDIT}{lines}"),
    ))
}
