//! Writing a report in place of a workbook that a reviewer has written in. Nothing that the reviewer wrote is lost.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use super::baseline::KnownFinding;
use super::baseline_workbook::{EARLIER, UNREADABLE};
use super::records::{BASELINE_COLUMNS, COLUMNS};
use super::{Baseline, Report};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::records::Records;
use crate::syntax::xlsx::is_archive;

impl KnownFinding {
    /// The cells in the columns that the reviewer has added.
    fn added_cells(&self) -> impl Iterator<Item = &(String, String)> {
        let is_ours =
            |heading: &str| COLUMNS.contains(&heading) || BASELINE_COLUMNS.contains(&heading);
        self.cells
            .iter()
            .filter(move |(heading, _)| !is_ours(heading))
    }

    fn is_reviewed(&self) -> bool {
        self.explanation.is_some() || self.added_cells().next().is_some()
    }

    fn cell(&self, heading: &str) -> Option<String> {
        let mut cells = self.cells.iter();
        cells
            .find(|(own, _)| own == heading)
            .map(|(_, text)| text.clone())
    }
}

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
                if report.additions.is_empty()
                    && !report.findings.iter().any(KnownFinding::is_reviewed) =>
            {
                Ok(None)
            }
            Ok(report) => Ok(Some(report)),
            Err(error) if error.diagnostic().kind == UNREADABLE => Err(error),
            Err(_) => Ok(None),
        }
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
        for (row, place) in self.matches(&reviewed.findings).into_iter().enumerate() {
            let Some(known) = place.and_then(|place| left[place].take()) else {
                continue;
            };
            // The reviewer may have gone on in this workbook since the baseline was made of it.
            if let Some(explanation) = &known.explanation {
                records.set(row, "Explanation", explanation);
            }
            for (heading, text) in known.added_cells() {
                records.set(row, heading, text);
            }
        }
        for known in left
            .into_iter()
            .flatten()
            .filter(|known| known.is_reviewed())
        {
            gone.push(
                records
                    .headings()
                    .map(|heading| known.cell(heading).unwrap_or_default()),
            );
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
