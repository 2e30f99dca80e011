//! Rows of a spreadsheet, by column heading.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use calamine::{Reader, Xlsx, open_workbook};

pub(crate) struct Row(BTreeMap<String, String>);

impl Row {
    /// The cell's text on one line, or nothing.
    pub(crate) fn get(&self, heading: &str) -> &str {
        self.0.get(heading).map_or("", String::as_str)
    }
}

/// The rows of a table, which may be gzipped. Only CSV has quoting, since NCI's tab-separated text has bare quotes.
pub(crate) fn rows_of(path: &Path, delimiter: u8) -> Result<Vec<Row>> {
    let context = || format!("reading {}", path.display());
    let file = std::fs::File::open(path).with_context(context)?;
    if path.extension().is_some_and(|extension| extension == "gz") {
        return rows(flate2::read::GzDecoder::new(file), delimiter).with_context(context);
    }
    rows(file, delimiter).with_context(context)
}

pub(crate) fn csv_rows(path: &Path) -> Result<Vec<Row>> {
    rows_of(path, b',')
}

fn rows(file: impl std::io::Read, delimiter: u8) -> Result<Vec<Row>> {
    let mut table = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .quoting(delimiter == b',')
        .trim(csv::Trim::All)
        .from_reader(file);
    table.deserialize().map(|row| Ok(Row(row?))).collect()
}

/// Each sheet that has a row with this heading, with the rows under that one.
pub(crate) fn tables(path: &Path, heading: &str) -> Result<Vec<(String, Vec<Row>)>> {
    let mut workbook: Xlsx<_> =
        open_workbook(path).with_context(|| format!("reading {}", path.display()))?;
    let mut tables = Vec::new();
    for (name, cells) in workbook.worksheets() {
        let text = |cell: &calamine::Data| {
            cell.to_string()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        };
        let mut rows = cells
            .rows()
            .map(|row| row.iter().map(text).collect::<Vec<_>>());
        if let Some(headings) = rows.find(|row| row.iter().skip(1).any(|cell| cell == heading)) {
            tables.push((
                name,
                rows.map(|row| Row(headings.iter().cloned().zip(row).collect()))
                    .collect(),
            ));
        }
    }
    Ok(tables)
}
