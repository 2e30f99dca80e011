//! The names of the OMOP Common Data Model's tables and fields.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use crate::Output;

const CREDIT: &str = "# Written by `cargo xtask`. Names from OHDSI's OMOP Common Data Model 5.4 (Apache-2.0): a table, then its fields.\n";

/// Each table with its fields.
pub(crate) struct Tables(BTreeMap<String, Vec<String>>);

impl Tables {
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let mut tables = BTreeMap::<_, Vec<_>>::new();
        for row in csv::Reader::from_path(folder.join("cdm-5.4-fields.csv"))?.byte_records() {
            let row = row?;
            let name = |column| {
                String::from_utf8_lossy(&row[column])
                    .trim_matches('"')
                    .to_lowercase()
            };
            tables.entry(name(0)).or_default().push(name(1));
        }
        Ok(Self(tables))
    }

    /// The table that a name such as `DrugExposure` stands for.
    pub(crate) fn table(&self, name: &str) -> Option<&str> {
        self.0
            .keys()
            .map(String::as_str)
            .find(|table| table.replace('_', "").eq_ignore_ascii_case(name))
    }

    /// The CURIE of a table or a field, if the model has it. CDISC's sets start a table's name with a capital.
    pub(crate) fn term(&self, table: &str, field: Option<&str>) -> Option<String> {
        let fields = self.0.get(table)?;
        let table = format!("omop:{}{}", table[..1].to_uppercase(), &table[1..]);
        match field {
            Some(field) => fields
                .iter()
                .any(|known| known == field)
                .then(|| format!("{table}/{field}")),
            None => Some(table),
        }
    }

    pub(crate) fn write(&self) -> Output {
        let lines = self
            .0
            .iter()
            .map(|(table, fields)| format!("{table} {}\n", fields.join(" ")));
        (
            "vocabularies/omop-5.4.txt".into(),
            format!("{CREDIT}{}", String::from_iter(lines)),
        )
    }
}
