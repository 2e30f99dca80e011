//! A workbook of findings that a reviewer has written in: reading it, and writing a new report in its place.
//!
//! A reviewer may have sorted the rows, moved the columns, and added columns, rows or sheets. Nothing that the
//! reviewer wrote is lost.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use super::baseline::{KnownFinding, not_a_report};
use super::render::{COLUMNS, is_summary_row};
use super::{Baseline, Report};
use crate::base::{Diagnostic, Error, Result, counted, plain_name, quoted};
use crate::records::{LONG_TEXTS, Records};
use crate::syntax::xlsx::{Cell, Grid, Workbook, cell_name, is_archive};

/// The sheet for what a reviewer wrote about findings that the report does not have.
const EARLIER: &str = "Earlier findings";
/// The kind of the error for a workbook that is a report, but cannot be read whole.
const UNREADABLE: &str = "unreadable-finding";
/// A row with this many of a report's headings is a report's, even if a reviewer has deleted `fingerprint`.
const TELLING_HEADINGS: usize = 8;
/// The heading for a reviewer's own words in the column `status`.
const TYPED_STATUS: &str = "Reviewer's status";

type Row = BTreeMap<u32, Cell>;

impl Baseline {
    /// The report in a file, if the file is a workbook of findings in which a reviewer has written an explanation,
    /// or added anything else.
    ///
    /// # Errors
    /// If the file is a workbook of findings that cannot be read whole.
    pub fn reviewed_workbook(path: impl AsRef<Path>) -> Result<Option<Self>> {
        let mut start = [0; 4];
        let read = File::open(&path).and_then(|mut file| file.read_exact(&mut start));
        if read.is_err() || !is_archive(&start) {
            return Ok(None);
        }
        match Self::from_file(&path) {
            Ok(report)
                if !report.additions.is_empty()
                    || report.findings.iter().any(KnownFinding::is_reviewed) =>
            {
                Ok(Some(report))
            }
            Err(error) if error.diagnostic().kind == UNREADABLE => Err(error),
            _ => Ok(None),
        }
    }

    pub(super) fn from_workbook(bytes: &[u8]) -> Result<Self> {
        let (mut workbook, mut is_report) = (Workbook::open(bytes)?, false);
        let mut report = Self {
            findings: Vec::new(),
            additions: Vec::new(),
        };
        for sheet in workbook.sheet_names() {
            let grid = workbook.grid(&sheet)?;
            if let Some((top, _)) = grid.iter().find(|(_, cells)| is_row_of_headings(cells)) {
                is_report = true;
                report.add_findings(&sheet, &grid, *top)?;
            } else if sheet == "Summary" {
                for (row, cells) in &grid {
                    if !is_summary_row(&Vec::from_iter(
                        cells.values().map(|cell| cell.text.as_str()),
                    )) {
                        report.add_other_row(&sheet, *row, cells);
                    }
                }
            } else if !grid.is_empty() && sheet != LONG_TEXTS {
                report
                    .additions
                    .push(format!("the sheet {}", quoted(&sheet)));
            }
        }
        if workbook.has_comments() {
            report.additions.push("a comment on a cell".to_owned());
        }
        if !is_report {
            return Err(not_a_report("no sheet has the column fingerprint"));
        }
        Ok(report)
    }

    fn add_other_row(&mut self, sheet: &str, row: u32, cells: &Row) {
        if let Some((column, _)) = cells.last_key_value() {
            self.additions
                .push(format!("text in {}", cell_name(sheet, row, *column)));
        }
    }

    fn add_findings(&mut self, sheet: &str, grid: &Grid, top: u32) -> Result<()> {
        let headings = distinct_headings(&grid[&top]);
        let column_of =
            |wanted: &str| Some(*headings.iter().find(|(_, heading)| *heading == wanted)?.0);
        for needed in ["fingerprint", "rule", "file", "node", "Explanation"] {
            if column_of(needed).is_none() {
                let error = not_a_report(&format!("its sheet {sheet} has no column {needed}"));
                return Err(error.with_remedy(
                    UNREADABLE,
                    "give the column its heading back, or use another file",
                ));
            }
        }
        for (&row, cells) in grid.iter().filter(|(row, _)| **row != top) {
            let text = |heading: &str| {
                let Some((column, cell)) =
                    column_of(heading).and_then(|column| cells.get_key_value(&column))
                else {
                    return Ok(None);
                };
                let value = cell.value(|| cell_name(sheet, row, *column));
                value
                    .map(|text| Some(text.to_owned()))
                    .map_err(unreadable_row)
            };
            if row < top || text("rule")?.is_none() && text("fingerprint")?.is_none() {
                self.add_other_row(sheet, row, cells);
                continue;
            }
            if text("fingerprint")?.is_none() {
                let cell = cell_name(sheet, row, column_of("fingerprint").unwrap_or_default());
                return Err(unreadable_row(Error::input(format!(
                    "{cell} is empty, so its row stands for no finding"
                ))));
            }
            let with_heading = |(column, cell): (&u32, &Cell)| {
                let heading = match headings.get(column).map(String::as_str) {
                    Some("status") if !["new", "known"].contains(&cell.text.as_str()) => {
                        TYPED_STATUS.to_owned()
                    }
                    Some(heading) => heading.to_owned(),
                    None => format!("Column {}", u64::from(*column) + 1),
                };
                (heading, cell.text.clone())
            };
            let [severity, kind, message] = ["severity", "kind", "message"]
                .map(|heading| text(heading).ok().flatten().unwrap_or_default());
            let [rule, file, node] =
                [text("rule")?, text("file")?, text("node")?].map(Option::unwrap_or_default);
            self.findings.push(KnownFinding {
                rule,
                severity,
                kind,
                message,
                file,
                node,
                fingerprint: text("fingerprint")?,
                explanation: text("Explanation")?,
                cells: cells.iter().map(with_heading).collect(),
                is_gone: sheet == EARLIER,
            });
        }
        Ok(())
    }
}

fn own_heading(text: &str) -> Option<&'static str> {
    let name = plain_name(text);
    COLUMNS
        .into_iter()
        .find(|own| own.eq_ignore_ascii_case(&name))
}

fn is_row_of_headings(cells: &Row) -> bool {
    let own = Vec::from_iter(cells.values().filter_map(|cell| own_heading(&cell.text)));
    own.len() >= TELLING_HEADINGS || own.contains(&"fingerprint") && own.contains(&"rule")
}

/// The heading of each column, with our own spelt as we spell them. A reviewer's column whose heading is
/// taken, as Status is, gets a number.
fn distinct_headings(cells: &Row) -> BTreeMap<u32, String> {
    let mut columns = Vec::from_iter(cells);
    columns.sort_by_key(|(_, cell)| own_heading(&cell.text) != Some(&cell.text));
    let mut headings = BTreeMap::new();
    let mut times_seen = BTreeMap::<_, usize>::new();
    for (column, cell) in columns {
        let heading = own_heading(&cell.text).unwrap_or(&cell.text);
        let times = times_seen.entry(heading).or_default();
        *times += 1;
        let heading = if *times == 1 {
            heading.to_owned()
        } else {
            format!("{} ({times})", cell.text)
        };
        headings.insert(*column, heading);
    }
    headings
}

fn unreadable_row(error: Error) -> Error {
    error.with_remedy(UNREADABLE, "mend that cell, or delete its row")
}

impl KnownFinding {
    /// The cells in the columns that the reviewer has added.
    fn added_cells(&self) -> impl Iterator<Item = &(String, String)> {
        self.cells
            .iter()
            .filter(|(heading, _)| !COLUMNS.contains(&heading.as_str()))
    }

    fn is_reviewed(&self) -> bool {
        self.explanation.is_some() || self.added_cells().next().is_some()
    }

    fn cell(&self, heading: &str) -> &str {
        let cell = self.cells.iter().find(|(own, _)| own == heading);
        cell.map_or("", |(_, text)| text)
    }
}

impl Report {
    /// Writes the workbook that is to replace a reviewed workbook, with that workbook's explanations and added
    /// columns. Those of findings that are gone stand in a sheet of their own, until the findings come back.
    ///
    /// It gives the warnings of [`Records::write_xlsx`], and a note on that sheet.
    ///
    /// # Errors
    /// If the reviewer has written outside the findings' rows, or writing fails.
    pub fn write_xlsx_over(&self, reviewed: &Baseline, out: impl Write) -> Result<Vec<Diagnostic>> {
        if let Some(addition) = reviewed.additions.first() {
            let error = Error::usage(format!("has {addition}, which a new report would lose"));
            return Err(
                error.with_hint("write the report to another file, with this file as its baseline")
            );
        }
        let mut records = self.records();
        let added = reviewed.findings.iter().flat_map(KnownFinding::added_cells);
        for (heading, _) in added {
            records.add_column(heading);
        }
        let mut gone = Records::new(EARLIER, records.headings(), Vec::new());
        let mut left = Vec::from_iter(reviewed.findings.iter().map(Some));
        for (row, place) in self.matches(reviewed).into_iter().enumerate() {
            let Some(known) = place.and_then(|place| left[place].take()) else {
                continue;
            };
            // The reviewer may have gone on in this workbook since the baseline was made of it.
            if let Some(explanation) = &known.explanation {
                records.set(row, "Explanation", explanation);
            }
            for (heading, _) in known.added_cells() {
                records.set(row, heading, known.cell(heading));
            }
        }
        for known in left
            .into_iter()
            .flatten()
            .filter(|known| known.is_reviewed())
        {
            gone.push(records.headings().map(|heading| known.cell(heading)));
        }
        let mut sheets = records.sheets()?;
        let mut notes = Vec::new();
        if gone.row_count() > 0 {
            sheets.add(&gone)?;
            let message = format!(
                "the sheet {EARLIER} keeps what was written about {} that this report lacks",
                counted(gone.row_count(), "finding")
            );
            notes.push(Diagnostic::note("earlier-findings", message));
        }
        notes.extend(sheets.finish(out)?);
        Ok(notes)
    }
}
