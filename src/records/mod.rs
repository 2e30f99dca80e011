//! Results as typed rows, and those rows as an Excel workbook or a web page.

mod html;
mod types;
mod xlsx;

pub use types::{ColumnType, Scalar};
pub(crate) use xlsx::{LONG_TEXTS, Sheets};

use crate::base::table::Table;
use crate::base::text::counted;

/// An answer, findings, changes or a lookup as rows, with one type for each column.
///
/// ```
/// use trialgraph::{ColumnType, Query, Scalar, Studies};
///
/// let count = Query::parse("SELECT (COUNT(*) AS ?arms) { [] a usdm:StudyArm }")?;
/// let records = Studies::open(["examples"])?.query(&count)?.records();
/// assert_eq!(records.columns(), [("arms".to_owned(), ColumnType::Integer)]);
/// assert_eq!(records.value(0, 0), Some(Scalar::Integer(2)));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Records {
    /// What the rows are, which is also the name of their sheet.
    title: &'static str,
    /// Labels and values that stand before the rows.
    summary: Vec<(String, String)>,
    columns: Vec<(String, ColumnType)>,
    /// The names of the columns that a workbook hides.
    hidden: Vec<String>,
    rows: Vec<Vec<Option<String>>>,
}

impl Records {
    /// Rows in which every column is text.
    pub(crate) fn new(
        title: &'static str,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: Vec<Vec<Option<String>>>,
    ) -> Self {
        let columns = columns
            .into_iter()
            .map(|name| (name.into(), ColumnType::Text));
        Self {
            title,
            summary: Vec::new(),
            columns: columns.collect(),
            hidden: Vec::new(),
            rows,
        }
    }

    /// Gives a column a type, which each of the column's values must have.
    pub(crate) fn with_type(mut self, column: &str, column_type: ColumnType) -> Self {
        let named = self.columns.iter_mut().filter(|(name, _)| name == column);
        named.for_each(|(_, known)| *known = column_type);
        self
    }

    /// Adds columns of text at the end, with their cells for each row.
    pub(crate) fn with_columns<'a>(
        mut self,
        names: impl IntoIterator<Item = &'a str>,
        cells: Vec<Vec<Option<String>>>,
    ) -> Self {
        self.columns.extend(
            names
                .into_iter()
                .map(|name| (name.to_owned(), ColumnType::Text)),
        );
        for (row, cells) in self.rows.iter_mut().zip(cells) {
            row.extend(cells);
        }
        self
    }

    pub(crate) fn with_hidden(mut self, columns: impl IntoIterator<Item = String>) -> Self {
        self.hidden.extend(columns);
        self
    }

    /// Adds a line to the summary of the workbook and of the page.
    #[must_use]
    pub fn with_summary(mut self, label: impl Into<String>, value: impl ToString) -> Self {
        self.summary.push((label.into(), value.to_string()));
        self
    }

    /// Each column's name and type.
    pub fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// At most this many rows as a table for a terminal of this width, and then their number.
    pub fn to_text(&self, most_rows: usize, width: u16) -> String {
        let mut table =
            Table::new(self.columns.iter().map(|(name, _)| name)).with_width(Some(width));
        for row in self.rows.iter().take(most_rows) {
            table.push(row.iter().map(|cell| cell.as_deref().unwrap_or_default()));
        }
        format!("{table}{}", self.shown(most_rows))
    }

    fn shown(&self, most_rows: usize) -> String {
        let count = counted(self.rows.len(), "row");
        match self.rows.len() > most_rows {
            true => format!("The first {most_rows} of {count}"),
            false => count,
        }
    }

    /// The value in a row and a column, both from 0, unless the value is missing.
    pub fn value(&self, row: usize, column: usize) -> Option<Scalar<'_>> {
        let text = self.rows.get(row)?.get(column)?.as_deref()?;
        self.columns.get(column)?.1.read(text)
    }
}
