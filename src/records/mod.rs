//! Rows with named columns, and each way to write them: for a terminal, as CSV, as an Excel workbook
//! or as a web page.

mod html;
mod text;
mod types;
mod xlsx;

pub(crate) use text::Delimited;
pub use types::{ColumnType, Scalar};
pub(crate) use xlsx::{LONG_TEXTS, Sheets};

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
    /// Each row has a cell for each column.
    rows: Vec<Vec<Option<String>>>,
}

impl Records {
    /// Rows in which every column is text.
    pub(crate) fn new(
        title: &'static str,
        headings: impl IntoIterator<Item = impl AsRef<str>>,
        rows: Vec<Vec<Option<String>>>,
    ) -> Self {
        let columns = headings
            .into_iter()
            .map(|name| (name.as_ref().to_owned(), ColumnType::Text));
        Self {
            title,
            summary: Vec::new(),
            columns: columns.collect(),
            hidden: Vec::new(),
            rows,
        }
    }

    /// Columns of text, without any row yet.
    pub fn with_headings(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::new("Rows", headings, Vec::new())
    }

    /// Adds a row. An empty text is a missing value, and so is each cell that the row lacks.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        let cell = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        let mut cells = Vec::from_iter(row.into_iter().map(|text| cell(text.as_ref())));
        cells.resize(self.columns.len(), None);
        self.rows.push(cells);
    }

    /// The place of the column with this heading. A new heading adds a column of text at the end.
    pub(crate) fn add_column(&mut self, heading: &str) -> usize {
        self.column(heading).unwrap_or_else(|| {
            self.columns.push((heading.to_owned(), ColumnType::Text));
            self.rows.iter_mut().for_each(|cells| cells.push(None));
            self.columns.len() - 1
        })
    }

    /// Sets a cell of a row, and adds its column if that is new.
    pub(crate) fn set(&mut self, row: usize, heading: &str, text: &str) {
        let column = self.add_column(heading);
        self.rows[row][column] = Some(text.to_owned());
    }

    /// Gives a column a type. A value that does not have the type counts as missing, but a workbook
    /// keeps such a value as text.
    pub(crate) fn with_type(mut self, heading: &str, column_type: ColumnType) -> Self {
        if let Some(column) = self.column(heading) {
            self.columns[column].1 = column_type;
        }
        self
    }

    pub(crate) fn with_hidden(mut self, headings: impl IntoIterator<Item = String>) -> Self {
        self.hidden.extend(headings);
        self
    }

    /// Adds a line to the summary of the workbook and of the page.
    pub(crate) fn summarise(&mut self, label: &str, value: impl ToString) {
        self.summary.push((label.to_owned(), value.to_string()));
    }

    /// Each column's name and type.
    pub fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    fn column(&self, heading: &str) -> Option<usize> {
        self.headings().position(|name| name == heading)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The text of a row under a heading. It is empty for a missing value.
    pub(crate) fn text(&self, row: usize, heading: &str) -> &str {
        let cell = self
            .column(heading)
            .and_then(|column| self.rows[row][column].as_deref());
        cell.unwrap_or_default()
    }

    /// The value in a row and a column, both from 0, unless the value is missing.
    pub fn value(&self, row: usize, column: usize) -> Option<Scalar<'_>> {
        let text = self.rows.get(row)?.get(column)?.as_deref()?;
        self.columns.get(column)?.1.read(text)
    }

    /// How many rows there are, and how many of them are shown.
    fn shown(&self, most_rows: usize) -> String {
        let count = counted(self.rows.len(), "row");
        if self.rows.len() > most_rows {
            return format!("The first {most_rows} of {count}");
        }
        count
    }
}

/// The text of each cell of a row, with an empty text for a missing value.
fn texts(row: &[Option<String>]) -> impl Iterator<Item = &str> {
    row.iter().map(|cell| cell.as_deref().unwrap_or_default())
}
