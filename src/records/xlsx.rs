//! Rows as an Excel workbook. Text is always written as text, and what passes a limit of Excel's goes on
//! in another sheet.

use std::io::Write;

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError, utility,
};

use super::{ColumnType, MICROSECONDS_A_DAY, Records, Scalar};
use crate::base::{Diagnostic, Error, Result, counted, first_part};

/// Excel counts a cell's characters in UTF-16.
const CELL_UNITS: usize = 32_767;
/// What a sheet holds below its heading.
const SHEET_ROWS: usize = if cfg!(test) { 3 } else { 1_048_575 };
pub(crate) const LONG_TEXTS: &str = "Long texts";
const GOES_ON: &str = " […goes on in the sheet Long texts]";
/// Excel keeps only this many digits of a number.
const DIGITS: usize = 15;
/// Excel's number for 1970-01-01, and for the first day from which its calendar is right.
const DAY_1970: f64 = 25_569.0;
const FIRST_DAY: f64 = 61.0;
const COLUMN_WIDTHS: (usize, usize) = (10, 60);

impl Records {
    /// Writes a workbook: a sheet with the summary, if there is a summary, and the rows under a frozen
    /// heading with filters. The same rows always give the same bytes.
    ///
    /// It gives a warning for texts or rows that had to go on in another sheet.
    ///
    /// # Errors
    /// If there are more columns than a sheet has, or writing fails.
    pub fn write_xlsx(&self, out: impl Write) -> Result<Vec<Diagnostic>> {
        self.sheets()?.finish(out)
    }

    pub(crate) fn sheets(&self) -> Result<Sheets> {
        let mut sheets = Sheets::default();
        if !self.summary.is_empty() {
            let mut summary = Self::new("Summary", ["what", "value"], Vec::new());
            for (label, value) in &self.summary {
                summary.push([label, value]);
            }
            sheets.add(&summary)?;
        }
        sheets.add(self)?;
        Ok(sheets)
    }
}

/// A workbook that is being put together.
#[derive(Default)]
pub(crate) struct Sheets {
    workbook: Workbook,
    /// For each further part of a long text: the text's cell, and the part.
    continued: Vec<Vec<Option<String>>>,
    warnings: Vec<Diagnostic>,
}

fn failed(error: XlsxError) -> Error {
    Error::usage(format!("the workbook cannot be written: {error}"))
}

impl Sheets {
    /// Adds a sheet that is named after the rows, or several such sheets if the rows are too many.
    pub(crate) fn add(&mut self, records: &Records) -> Result<()> {
        let count = records.rows.len().div_ceil(SHEET_ROWS).max(1);
        for number in 1..=count {
            let name = match number {
                1 => records.title.to_owned(),
                _ => format!("{} {number}", records.title),
            };
            let rows = (number - 1) * SHEET_ROWS..records.rows.len().min(number * SHEET_ROWS);
            let sheet = self.sheet(&name, records, rows).map_err(failed)?;
            self.workbook.push_worksheet(sheet);
        }
        if count > 1 {
            let rows = counted(records.rows.len(), "row");
            let message =
                format!("{rows} are more than a sheet holds, so they fill {count} sheets");
            self.warnings
                .push(Diagnostic::warning("excel-limit", message));
        }
        Ok(())
    }

    fn sheet(
        &mut self,
        name: &str,
        records: &Records,
        rows: std::ops::Range<usize>,
    ) -> Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        let heading = Format::new().set_bold().set_background_color(0xE8EEF4);
        for (index, (title, column_type)) in records.columns.iter().enumerate() {
            let column = u16::try_from(index).map_err(|_| XlsxError::RowColumnLimitError)?;
            sheet.write_string_with_format(0, column, title, &heading)?;
            let number_format = match column_type {
                ColumnType::Date => Format::new().set_num_format("yyyy-mm-dd"),
                ColumnType::DateTime => Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
                _ => Format::new(),
            };
            let mut width = title.len() + 4;
            for (row, cells) in (1..).zip(&records.rows[rows.clone()]) {
                let Some(text) = cells[index].as_deref() else {
                    continue;
                };
                width = width.max(text.len() + 2);
                if let Some(Scalar::Boolean(value)) = column_type.read(text) {
                    sheet.write_boolean(row, column, value)?;
                } else if let Some(number) = excel_number(text, *column_type) {
                    sheet.write_number_with_format(row, column, number, &number_format)?;
                } else {
                    let cell = || format!("{name}!{}", utility::row_col_to_cell(row, column));
                    sheet.write_string(row, column, self.first_part(text, cell))?;
                }
            }
            sheet.set_column_width(column, width.clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1) as f64)?;
            if records.hidden.contains(title) {
                sheet.set_column_hidden(column)?;
            }
        }
        if let Some(last) = records.columns.len().checked_sub(1) {
            sheet.autofilter(0, 0, rows.len() as u32, last as u16)?;
        }
        Ok(sheet)
    }

    /// As much of a text as its cell holds. The other parts are kept for the sheet of long texts.
    fn first_part(&mut self, text: &str, cell: impl Fn() -> String) -> String {
        if text.len() <= CELL_UNITS || split(text, CELL_UNITS).1.is_empty() {
            return text.to_owned();
        }
        let (first, mut rest) = split(text, CELL_UNITS - GOES_ON.len());
        while !rest.is_empty() {
            let part;
            (part, rest) = split(rest, CELL_UNITS);
            self.continued
                .push(vec![Some(cell()), Some(part.to_owned())]);
        }
        [first, GOES_ON].concat()
    }

    /// Writes the workbook, and gives the warnings about Excel's limits.
    pub(crate) fn finish(mut self, mut out: impl Write) -> Result<Vec<Diagnostic>> {
        let continued = std::mem::take(&mut self.continued);
        if let Some(Some(first)) = continued.first().and_then(|row| row.first()) {
            let message = format!(
                "a cell of Excel holds 32,767 characters, so each longer text goes on in the sheet {LONG_TEXTS}; the first is in {first}"
            );
            self.warnings
                .push(Diagnostic::warning("excel-limit", message));
            self.add(&Records::new(
                LONG_TEXTS,
                ["cell", "goes on with"],
                continued,
            ))?;
        }
        // The time of writing would make the bytes differ from run to run.
        let created = ExcelDateTime::from_ymd(1980, 1, 1).map_err(failed)?;
        self.workbook
            .set_properties(&DocProperties::new().set_creation_datetime(&created));
        out.write_all(&self.workbook.save_to_buffer().map_err(failed)?)?;
        Ok(self.warnings)
    }
}

/// The start of a text that has at most this many units of UTF-16, and the rest.
fn split(text: &str, most: usize) -> (&str, &str) {
    let mut units = 0;
    for (offset, c) in text.char_indices() {
        units += c.len_utf16();
        if units > most {
            return text.split_at(offset);
        }
    }
    (text, "")
}

/// The digits of a number from the first that is not 0, without the zeros that end a fraction.
fn significant_digits(number: &str) -> usize {
    let mantissa = first_part(number, "eE");
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction.trim_end_matches('0')].concat();
    digits.trim_start_matches(['+', '-', '0']).len()
}

/// Excel's number for the value, unless Excel would change the value.
fn excel_number(text: &str, column_type: ColumnType) -> Option<f64> {
    let day = |since_1970: f64| Some(since_1970 + DAY_1970).filter(|day| *day >= FIRST_DAY);
    Some(match column_type.read(text)? {
        Scalar::Integer(number) if number.unsigned_abs() < 10_u64.pow(DIGITS as u32) => {
            number as f64
        }
        Scalar::Decimal(number) if number.is_finite() && significant_digits(text) <= DIGITS => {
            number
        }
        Scalar::Date(days) => day(days.into())?,
        // Excel has no time zones, and nothing finer than a millisecond.
        Scalar::DateTime(time) if column_type == ColumnType::DateTime && time % 1000 == 0 => {
            day(time as f64 / MICROSECONDS_A_DAY as f64)?
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use calamine::{Reader, Xlsx};

    use super::*;

    #[test]
    fn rows_and_texts_past_a_limit_go_on_in_other_sheets() {
        let long = "𝛼".repeat(CELL_UNITS);
        let texts = ["=1+1", "b", "c", &long];
        let rows = texts.map(|text| vec![Some(text.to_owned())]).into();
        let mut bytes = Vec::new();
        let warnings = Records::new("Rows", ["a"], rows)
            .write_xlsx(&mut bytes)
            .unwrap();
        assert_eq!(warnings.len(), 2);
        let mut workbook = Xlsx::new(Cursor::new(bytes)).unwrap();
        let mut column = |sheet, column: usize| {
            let range = workbook.worksheet_range(sheet).unwrap();
            Vec::from_iter(range.rows().skip(1).map(|row| row[column].to_string()))
        };
        assert_eq!(column("Rows", 0), texts[..3]);
        let first = column("Rows 2", 0).concat();
        assert_eq!(
            first.replace(GOES_ON, &column(LONG_TEXTS, 1).concat()),
            long
        );
    }
}
