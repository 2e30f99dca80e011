//! The tables of a workbook's known sheets as text, which stands for the file wherever a study's source is
//! kept. No other sheet or cell is kept, since those may hold subject data.

use std::collections::BTreeMap;
use std::io::Read;

use serde::{Deserialize, Serialize};

use super::listing;
use super::sheets::{ALL, Column, REQUIRED, STUDY, Sheet};
use crate::base::{Error, Result, joined, limits, plain_name, quoted};
use crate::syntax::xlsx::{Cell, Grid, Workbook, cell_name};

/// The start of the text that stands for a workbook.
const START: &str = r#"{"workbookSheets":"#;

/// The kind of the error for a workbook with a listing of subjects.
pub(crate) const SUBJECT_LISTING: &str = "subject-listing";

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Cells {
    workbook_sheets: Vec<(String, Grid)>,
    pub(crate) unread_sheets: Vec<String>,
}

impl Sheet {
    fn is_named(&self, name: &str) -> bool {
        self.names
            .iter()
            .any(|own| plain_name(own) == plain_name(name))
    }

    pub(crate) fn is_row_of_headings(&self, cells: &BTreeMap<u32, Cell>) -> bool {
        let names = Vec::from_iter(cells.values().map(|cell| plain_name(&cell.text)));
        let headings = self.columns.iter().flat_map(Column::headings);
        self.keys.iter().all(|key| names.contains(&plain_name(key)))
            && headings
                .filter(|heading| names.contains(&plain_name(heading)))
                .count()
                > 1
    }

    pub(crate) fn headings<'a>(
        &self,
        grid: &'a Grid,
    ) -> Option<(&'a u32, &'a BTreeMap<u32, Cell>)> {
        grid.iter()
            .find(|(_, cells)| self.is_row_of_headings(cells))
    }

    /// The rows that are read, from the headings on. A sheet that lacks its headings is left for its reader to refuse.
    fn table(&self, grid: &Grid) -> Grid {
        let Some((top, headings)) = self.headings(grid) else {
            return grid.clone();
        };
        let mut table = grid.clone().split_off(top);
        let attributes = headings
            .iter()
            .find(|(_, cell)| plain_name(&cell.text) == "attribute");
        if std::ptr::eq(self, &STUDY)
            && let Some((column, _)) = attributes
        {
            // The sheet of the study's attributes has a legend, which can have several rows.
            let mut is_legend = false;
            table.retain(|_, cells| {
                if let Some(attribute) = cells.get(column) {
                    is_legend = plain_name(&attribute.text) == "legend";
                }
                !is_legend
            });
        }
        table
    }
}

fn open_specification(bytes: &[u8]) -> Result<Workbook<'_>> {
    let workbook = Workbook::open(bytes)?;
    let names = workbook.sheet_names();
    if REQUIRED
        .iter()
        .all(|sheet| names.iter().any(|name| sheet.is_named(name)))
    {
        return Ok(workbook);
    }
    let expected = joined(REQUIRED.iter().map(|sheet| sheet.names.join(" or ")), ", ");
    let found = joined(names.iter().map(|name| quoted(name)), ", ");
    Err(Error::input(format!(
        "is a workbook, but not in Pinnacle 21's layout: expected the sheets {expected}; found {found}"
    )))
}

/// Fails unless a file is a workbook with the sheets of a specification.
pub(crate) fn check_layout(bytes: &[u8]) -> Result<()> {
    open_specification(bytes).map(drop)
}

impl Cells {
    /// The text for a workbook's bytes.
    pub(crate) fn text_of(reader: impl Read) -> Result<String> {
        let mut bytes = Vec::new();
        if reader
            .take(limits::SIZE as u64 + 1)
            .read_to_end(&mut bytes)?
            > limits::SIZE
        {
            return Err(limits::too_large());
        }
        let mut workbook = open_specification(&bytes)?;
        let mut cells = Self::default();
        for name in workbook.sheet_names() {
            if ALL.iter().any(|sheet| sheet.is_named(&name)) {
                let grid = workbook.grid(&name)?;
                cells.workbook_sheets.push((name, grid));
            } else {
                cells.unread_sheets.push(name);
            }
        }
        Ok(serde_json::to_string(&cells.without_other_cells()?).map_err(std::io::Error::from)?)
    }

    fn without_other_cells(mut self) -> Result<Self> {
        for (name, grid) in &mut self.workbook_sheets {
            let Some(table) = ALL
                .iter()
                .find(|sheet| sheet.is_named(name))
                .map(|sheet| sheet.table(grid))
            else {
                continue;
            };
            if let Some((row, column, heading)) = listing::heading(grid, &table) {
                let message = format!(
                    "{} is the heading {}, so its sheet may hold subject data",
                    cell_name(name, row, column),
                    quoted(heading)
                );
                return Err(Error::input(message).with_remedy(
                    SUBJECT_LISTING,
                    "take that column or listing out, or move it to a sheet of its own",
                ));
            }
            *grid = table;
        }
        Ok(self)
    }

    pub(crate) fn are_in(text: &str) -> bool {
        text.starts_with(START)
    }

    /// A text that version 0.4 stored has every cell of the known sheets.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        serde_json::from_str::<Self>(text)
            .map_err(|_| Error::syntax("holds a workbook's cells, but those are damaged"))?
            .without_other_cells()
    }

    /// The sheet's name in the file, and its cells.
    pub(crate) fn sheet(&self, sheet: &Sheet) -> Result<Option<&(String, Grid)>> {
        let mut found = self
            .workbook_sheets
            .iter()
            .filter(|(name, _)| sheet.is_named(name));
        match (found.next(), found.next()) {
            (Some((first, _)), Some((second, _))) => {
                let message = format!(
                    "has the sheets {} and {}, which are for the same things",
                    quoted(first),
                    quoted(second)
                );
                Err(Error::input(message).with_hint("rename the sheet that should not be read"))
            }
            (only, _) => Ok(only),
        }
    }
}
